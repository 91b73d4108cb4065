//! Bound geodesics of Schwarzschild, `r = p / (1 + e cos chi)`.
//!
//! ```text
//! dt/dchi   = p^2 sqrt((p-2)^2 - 4e^2) / ((p - 2 - 2e cos chi) (1 + e cos chi)^2 sqrt(p - 6 - 2e cos chi))
//! dphi/dchi = sqrt(p / (p - 6 - 2e cos chi))
//! ```
//!
//! Both are integrated over half a period, on Chebyshev panels that shrink toward their
//! singularities: those near periastron for an orbit near the separatrix, and near apastron as e -> 1.

use std::f64::consts::{PI, TAU};

use super::tortoise::{FARTHEST, require_exterior};
use super::worldline::{Event, Worldline};
use crate::error::{Result, require};
use crate::numerics::chebyshev::{BASIS, Line, NODES};

/// The direction of the radial motion at a base point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moving {
    /// The radius grows: 0 < chi < pi.
    Outward,
    /// The radius shrinks: pi < chi < 2 pi.
    Inward,
}

crate::names::named!(Moving, "direction", Outward = "outward", Inward = "inward");

/// t and phi since periastron, at the nodes of a range of chi.
#[derive(Clone, Debug)]
struct Panel {
    start: f64,
    half_width: f64,
    time: Line,
    angle: Line,
}

impl Panel {
    fn anomaly(&self, position: f64) -> f64 {
        self.start + self.half_width * (position + 1.0)
    }
}

/// A circular or eccentric geodesic `r = p / (1 + e cos chi)`, with a base point on it.
///
/// ```
/// use nullcone::{Geodesic, Moving, Worldline};
///
/// let orbit = Geodesic::through(7.2, 0.5, 6.0, Moving::Outward)?;
/// assert!((orbit.event(orbit.period()).radius - 6.0).abs() < 1e-12);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Geodesic {
    p: f64,
    e: f64,
    chi: f64,
    base_radius: f64,
    /// None for a circular orbit.
    panels: Vec<Panel>,
    /// t and phi of the base point, since the nearest periastron.
    base: (f64, f64),
}

impl Geodesic {
    /// The circular orbit at `radius` > 3.
    pub fn circular(radius: f64) -> Result<Self> {
        Self::new(radius, 0.0, 0.0)
    }

    /// The orbit with semi-latus rectum `p` and eccentricity `e`, with its base point at `chi`.
    ///
    /// It needs 0 <= e < 1, and p > 6 + 2e unless it is circular.
    pub fn new(p: f64, e: f64, chi: f64) -> Result<Self> {
        require!(
            p.is_finite() && e.is_finite() && chi.is_finite(),
            "p, e and chi must be finite, not {p}, {e} and {chi}"
        );
        require!(
            (0.0..1.0).contains(&e),
            "a bound orbit needs 0 <= e < 1, not e = {e:?}"
        );
        require!(
            e > 0.0 || p > 3.0,
            "a circular orbit needs r0 > 3, outside the photon sphere, not {p:?}"
        );
        require!(
            e == 0.0 || (p > 6.0 + 2.0 * e && p - 6.0 > 2.0 * e),
            "an eccentric orbit needs p > 6 + 2e = {:?}, outside the separatrix, not p = {p:?}",
            6.0 + 2.0 * e
        );
        require!(
            p / (1.0 - e) <= FARTHEST,
            "the orbit must stay within r = {FARTHEST:e}, but reaches {:e}",
            p / (1.0 - e)
        );
        let mut orbit = Self {
            p,
            e,
            chi,
            base_radius: p,
            panels: Vec::new(),
            base: (0.0, 0.0),
        };
        if e > 0.0 {
            orbit.tabulate();
            let reduced = chi.sin().atan2(chi.cos());
            let panel = &orbit.panels[orbit
                .panels
                .partition_point(|panel| panel.start <= reduced.abs())
                - 1];
            let position = (reduced.abs() - panel.start) / panel.half_width - 1.0;
            let [time, angle] = [&panel.time, &panel.angle]
                .map(|line| reduced.signum() * BASIS.interpolate(line, position));
            (orbit.base, orbit.base_radius) = ((time, angle), orbit.radius(reduced));
        }
        Ok(orbit)
    }

    /// The same orbit, with its base point where it passes `base_radius`.
    ///
    /// A radius within a few ulp of periastron or apastron is taken to be that point.
    pub fn through(p: f64, e: f64, base_radius: f64, moving: Moving) -> Result<Self> {
        Self::new(p, e, 0.0)?;
        require_exterior("r0", base_radius)?;
        let (inner, outer) = (p / (1.0 + e), p / (1.0 - e));
        // The rounding of e counts 1/(1 - e) times at apastron.
        let gap = |distance: f64, gain: f64| {
            if distance.abs() <= 4.0 * f64::EPSILON * gain * base_radius {
                0.0
            } else {
                distance
            }
        };
        let (above, below) = (
            gap(base_radius - inner, 1.0),
            gap(outer - base_radius, 1.0 / (1.0 - e)),
        );
        require!(
            above >= 0.0 && below >= 0.0,
            "the orbit never reaches r0 = {base_radius:?}; it stays between {inner:?} and {outer:?}"
        );
        let chi = 2.0 * (above * (1.0 + e)).sqrt().atan2((below * (1.0 - e)).sqrt());
        let chi = if moving == Moving::Inward && chi > 0.0 {
            TAU - chi
        } else {
            chi
        };
        let orbit = Self::new(p, e, chi)?;
        Ok(if e > 0.0 {
            Self {
                base_radius,
                ..orbit
            }
        } else {
            orbit
        })
    }

    /// The anomaly chi of the base point.
    pub fn chi(&self) -> f64 {
        self.chi
    }

    /// The radius r0 of the base point.
    pub fn base_radius(&self) -> f64 {
        self.base_radius
    }

    fn radius(&self, chi: f64) -> f64 {
        self.p / (1.0 - self.e + 2.0 * self.e * (chi / 2.0).cos().powi(2))
    }

    /// `(dt/dchi, dphi/dchi)`.
    fn rates(&self, chi: f64) -> (f64, f64) {
        let Self { p, e, .. } = *self;
        let separation = (p - 6.0 - 2.0 * e) + 4.0 * e * (chi / 2.0).sin().powi(2);
        let time = self.radius(chi).powi(2)
            * (((p - 2.0).powi(2) - 4.0 * e * e) / separation).sqrt()
            / (separation + 4.0);
        (time, (p / separation).sqrt())
    }

    fn tabulate(&mut self) {
        let Self { p, e, .. } = *self;
        // How far off the real axis the singularities are, at chi = 0 and at chi = pi.
        let near = [(p - 6.0 - 2.0 * e) / (4.0 * e), (1.0 - e) / (2.0 * e)]
            .map(|gap| 2.0 * gap.sqrt().asinh());
        let (mut start, mut reached) = (0.0, (0.0, 0.0));
        while start < PI {
            let width = (0.25 * start.hypot(near[0]).min((PI - start).hypot(near[1]))).min(0.5);
            let end = if start + 1.1 * width > PI {
                PI
            } else {
                start + width
            };
            let mut panel = Panel {
                start,
                half_width: (end - start) / 2.0,
                time: [0.0; NODES],
                angle: [0.0; NODES],
            };
            let rates = BASIS.nodes.map(|node| self.rates(panel.anomaly(node)));
            let integrate = |from: f64, rate: Line| {
                BASIS
                    .integrate(&rate)
                    .map(|integral| from + panel.half_width * integral)
            };
            (panel.time, panel.angle) = (
                integrate(reached.0, rates.map(|r| r.0)),
                integrate(reached.1, rates.map(|r| r.1)),
            );
            (start, reached) = (end, (panel.time[NODES - 1], panel.angle[NODES - 1]));
            self.panels.push(panel);
        }
    }

    /// `(chi, phi)` at a `time` since periastron of at most half a period.
    fn outbound(&self, time: f64) -> (f64, f64) {
        let panel = &self.panels[self
            .panels
            .partition_point(|panel| panel.time[0] <= time)
            .max(1)
            - 1];
        let mut position =
            2.0 * (time - panel.time[0]) / (panel.time[NODES - 1] - panel.time[0]) - 1.0;
        for _ in 0..8 {
            let miss = BASIS.interpolate(&panel.time, position) - time;
            let change = miss / (panel.half_width * self.rates(panel.anomaly(position)).0);
            position -= change;
            if change.abs() < 1e-8 {
                break;
            }
        }
        (
            panel.anomaly(position),
            BASIS.interpolate(&panel.angle, position),
        )
    }
}

impl Worldline for Geodesic {
    fn event(&self, lag: f64) -> Event {
        let Some(last) = self.panels.last() else {
            let frequency = self.p.powf(-1.5);
            return Event::new(self.p, frequency * lag, 0.0, frequency);
        };
        let orbits = ((self.base.0 - lag) / self.period()).round();
        let time = (-orbits).mul_add(self.period(), -lag) + self.base.0;
        let (chi, angle) = self.outbound(time.abs().min(self.period() / 2.0));
        let (time_rate, angle_rate) = self.rates(chi);
        let (radius, angle) = match lag {
            0.0 => (self.base_radius, 0.0),
            _ => (
                self.radius(chi),
                self.base.1 - time.signum() * angle - 2.0 * orbits * last.angle[NODES - 1],
            ),
        };
        let radial_rate = time.signum() * radius * radius * self.e * chi.sin() / self.p;
        Event::new(
            radius,
            angle,
            radial_rate / time_rate,
            angle_rate / time_rate,
        )
    }

    fn outermost_radius(&self) -> f64 {
        self.p / (1.0 - self.e)
    }

    /// The radial period, or the orbital one of a circular orbit.
    fn period(&self) -> f64 {
        self.panels
            .last()
            .map_or(TAU * self.p.powf(1.5), |last| 2.0 * last.time[NODES - 1])
    }
}
