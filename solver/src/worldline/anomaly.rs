//! Time and angle along the eccentric geodesic `r = p / (1 + e cos chi)`, with the anomaly chi.
//!
//! ```text
//! s         = p - 6 - 2e cos chi
//! dt/dchi   = r^2 sqrt((p-2)^2 - 4e^2) / ((s + 4) sqrt(s))
//! dphi/dchi = sqrt(p / s)
//! ```
//!
//! Both rates are integrated over half a radial period, on Chebyshev panels that shrink toward
//! their singularities in complex chi. Those lie near periapsis for an orbit near the separatrix,
//! and near apoapsis as e tends to 1.

use std::f64::consts::PI;

use super::Event;
use crate::numerics::chebyshev::{BASIS, LAST_NODE, Line};

/// The width of a Chebyshev panel in the anomaly chi, as a fraction of its distance to the nearest
/// singularity. This fraction makes the panel accurate to round-off.
const FRACTION_OF_DISTANCE: f64 = 0.25;
const WIDEST_PANEL: f64 = 0.5;
/// The factor by which the last panel may exceed its allowed width, to avoid a very thin panel.
const LAST_PANEL_SLACK: f64 = 1.1;
/// The Newton correction below which the iteration stops. Newton's method squares the error, so the
/// result is then at round-off.
const LAST_CHANGE: f64 = 1e-8;
const MOST_NEWTON_STEPS: usize = 8;

/// The time t and angle phi since a periapsis, or their derivatives in the anomaly chi.
#[derive(Clone, Copy, Debug, Default)]
pub struct Phase {
    pub time: f64,
    pub angle: f64,
}

/// The time t and angle phi since periapsis, at the Chebyshev nodes of an interval of the anomaly
/// chi.
#[derive(Clone, Debug)]
struct Panel {
    start: f64,
    half_width: f64,
    time: Line,
    angle: Line,
}

impl Panel {
    /// The anomaly chi at the local coordinate `position` of the panel, which runs from -1 to 1.
    fn chi(&self, position: f64) -> f64 {
        self.start + self.half_width * (position + 1.0)
    }
}

#[derive(Clone, Debug)]
pub struct Base {
    radius: f64,
    /// The t and phi of the base point, measured from the nearest periapsis.
    pub phase: Phase,
    /// A panel that runs back in time from the base point, with t and phi measured from that point.
    ///
    /// Without this panel, round-off in `phase` would shift the whole recent past relative to the
    /// base point. Such a shift biases every mode of a self-force the same way, by an amount
    /// growing as l^2.
    recent: Box<Panel>,
}

/// The integrals t(chi) and phi(chi) over the anomaly chi of one eccentric orbit.
#[derive(Clone, Debug)]
pub struct AnomalyIntegrals {
    p: f64,
    e: f64,
    /// The Chebyshev panels in the anomaly chi, in order from periapsis to apoapsis.
    panels: Vec<Panel>,
    at_apoapsis: Phase,
}

impl AnomalyIntegrals {
    pub fn new(p: f64, e: f64) -> Self {
        let mut orbit = Self {
            p,
            e,
            panels: Vec::new(),
            at_apoapsis: Phase::default(),
        };
        let mut start = 0.0;
        while start < PI {
            let width = orbit.widest_panel(start);
            let end = if start + LAST_PANEL_SLACK * width > PI {
                PI
            } else {
                start + width
            };
            orbit.add_panel(start, end);
            start = end;
        }
        orbit
    }

    /// The largest width allowed for a panel that starts at an anomaly `chi` in [0, pi], in either
    /// direction.
    fn widest_panel(&self, chi: f64) -> f64 {
        (FRACTION_OF_DISTANCE * self.distance_to_singularity(chi)).min(WIDEST_PANEL)
    }

    /// The distance in the complex plane from an anomaly `chi` in [0, pi] to the nearest
    /// singularity of dt/dchi and dphi/dchi.
    pub fn distance_to_singularity(&self, chi: f64) -> f64 {
        let Self { p, e, .. } = *self;
        // The imaginary parts of the singularities in the anomaly chi, near periapsis (0) and
        // apoapsis (pi).
        let at_periapsis = 2.0 * ((p - 6.0 - 2.0 * e) / (4.0 * e)).sqrt().asinh();
        let at_apoapsis = 2.0 * ((1.0 - e) / (2.0 * e)).sqrt().asinh();
        f64::min(chi.hypot(at_periapsis), (PI - chi).hypot(at_apoapsis))
    }

    /// Extends the integrals for t and phi by a panel from the anomaly chi = `start` to `end`.
    /// Until the last panel is added, `at_apoapsis` holds their running totals.
    fn add_panel(&mut self, start: f64, end: f64) {
        let panel = self.panel(start, (end - start) / 2.0, self.at_apoapsis);
        self.at_apoapsis = Phase {
            time: panel.time[LAST_NODE],
            angle: panel.angle[LAST_NODE],
        };
        self.panels.push(panel);
    }

    /// Integrates t and phi over the panel that begins at the anomaly chi = `start`, from initial
    /// values `from`.
    fn panel(&self, start: f64, half_width: f64, from: Phase) -> Panel {
        let rates = BASIS
            .nodes
            .map(|node| self.rates(start + half_width * (node + 1.0)));
        let integrate = |from: f64, rate: Line| {
            BASIS
                .integrate(&rate)
                .map(|integral| from + half_width * integral)
        };
        Panel {
            start,
            half_width,
            time: integrate(from.time, rates.map(|rate| rate.time)),
            angle: integrate(from.angle, rates.map(|rate| rate.angle)),
        }
    }

    pub fn radius(&self, chi: f64) -> f64 {
        self.p / (1.0 - self.e + 2.0 * self.e * (chi / 2.0).cos().powi(2))
    }

    pub fn period(&self) -> f64 {
        2.0 * self.at_apoapsis.time
    }

    /// The derivatives dt/dchi and dphi/dchi in the anomaly `chi`.
    pub fn rates(&self, chi: f64) -> Phase {
        let Self { p, e, .. } = *self;
        // This form of `s = p - 6 - 2e cos chi`, at the anomaly chi, has no cancellation near the
        // separatrix.
        let s = (p - 6.0 - 2.0 * e) + 4.0 * e * (chi / 2.0).sin().powi(2);
        Phase {
            time: self.radius(chi).powi(2) * (((p - 2.0).powi(2) - 4.0 * e * e) / s).sqrt()
                / (s + 4.0),
            angle: (p / s).sqrt(),
        }
    }

    /// The time t and angle phi since periapsis, at an anomaly `chi` between -pi and pi.
    pub fn phase_at(&self, chi: f64) -> Phase {
        let after = self
            .panels
            .partition_point(|panel| panel.start <= chi.abs());
        let panel = &self.panels[after - 1];
        let position = (chi.abs() - panel.start) / panel.half_width - 1.0;
        Phase {
            time: chi.signum() * BASIS.interpolate(&panel.time, position),
            angle: chi.signum() * BASIS.interpolate(&panel.angle, position),
        }
    }

    /// The local coordinate in [-1, 1] on a `panel` at which t equals `time`, by Newton's method.
    fn locate(&self, panel: &Panel, time: f64) -> f64 {
        let mut position =
            2.0 * (time - panel.time[0]) / (panel.time[LAST_NODE] - panel.time[0]) - 1.0;
        for _ in 0..MOST_NEWTON_STEPS {
            let miss = BASIS.interpolate(&panel.time, position) - time;
            let change = miss / (panel.half_width * self.rates(panel.chi(position)).time);
            position -= change;
            if change.abs() < LAST_CHANGE {
                break;
            }
        }
        position
    }

    /// The base point at an anomaly `chi` between -pi and pi, where r has been rounded to this
    /// `radius`.
    pub fn base_at(&self, chi: f64, radius: f64) -> Base {
        let half_width = -self.widest_panel(chi.abs()) / 2.0;
        Base {
            radius,
            phase: self.phase_at(chi),
            recent: Box::new(self.panel(chi, half_width, Phase::default())),
        }
    }

    pub fn event_before(&self, base: &Base, lag: f64) -> Event {
        if (0.0..-base.recent.time[LAST_NODE]).contains(&lag) {
            return self.recent_event(base, lag);
        }
        // The orbit is symmetric about each periapsis, so the nearest one is found first.
        let periods = ((base.phase.time - lag) / self.period()).round();
        let time = (-periods).mul_add(self.period(), -lag) + base.phase.time;
        let since = time.abs().min(self.at_apoapsis.time);
        let after = self.panels.partition_point(|panel| panel.time[0] <= since);
        let panel = &self.panels[after.max(1) - 1];
        let position = self.locate(panel, since);

        let chi = time.signum() * panel.chi(position);
        let since_periapsis = time.signum() * BASIS.interpolate(&panel.angle, position);
        let angle = base.phase.angle - since_periapsis - 2.0 * periods * self.at_apoapsis.angle;
        self.event(chi, self.radius(chi), angle)
    }

    /// The event a time `lag` before the `base` point, for a lag within the panel `base.recent`.
    /// Only differences from the base point are used, which keeps their precision.
    fn recent_event(&self, base: &Base, lag: f64) -> Event {
        let panel = &base.recent;
        if lag == 0.0 {
            return self.event(panel.start, base.radius, 0.0);
        }
        let position = self.locate(panel, -lag);
        let (chi, change) = (panel.chi(position), panel.half_width * (position + 1.0));
        // `fall` is cos(chi0) - cos(chi), without cancellation. chi0 is the base point's anomaly.
        let fall = 2.0 * (chi - change / 2.0).sin() * (change / 2.0).sin();
        let rise = self.radius(chi) * base.radius * self.e * fall / self.p;
        let angle = -BASIS.interpolate(&panel.angle, position);
        self.event(chi, base.radius + rise, angle)
    }

    fn event(&self, chi: f64, radius: f64, angle: f64) -> Event {
        let rates = self.rates(chi);
        let dr_dchi = radius * radius * self.e * chi.sin() / self.p;
        Event::new(
            radius,
            angle,
            dr_dchi / rates.time,
            rates.angle / rates.time,
        )
    }
}
