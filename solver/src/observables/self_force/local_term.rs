//! The local term of the self-force, which an accelerated particle feels in addition to the tail
//! integral.
//!
//! With the four-velocity u and `a = Du/dtau`, the term is `(Da/dtau - a^2 u) / 3`. The mode sum
//! gives the whole force, so only the direct subtraction needs this term.

use std::f64::consts::PI;

use super::fitted;
use crate::green::terms::{Covector, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::jet::Jet;
use crate::numerics::newton::taylor_coefficients;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::{Acceleration, Event, Worldline};

/// The number of events in the polynomial interpolation that differentiates a worldline's velocity.
const EVENTS: usize = 12;
/// The number of time spans that are tried for the numerical differentiation of the velocity.
const SPANS: i32 = 24;
/// The longest time span for differentiating the velocity, in units of `r0^1.5`, for the base
/// radius r0.
const LONGEST_SPAN: f64 = 4.0;
/// The ratio of each time span for differentiating the velocity to the previous one.
const SPAN_RATIO: f64 = 0.7;

/// The local term of the self-force at the base point of a `worldline`. It adds nothing to the
/// field Phi.
pub fn local_term(worldline: &dyn Worldline) -> WithGradient<Estimate> {
    if worldline.is_geodesic() {
        return WithGradient::default();
    }
    let base = worldline.event(0.0);
    if let Some(acceleration) = worldline.acceleration() {
        let term = from_acceleration(base, acceleration);
        return WithGradient::from_fn(|part| Estimate::new(term[part], 0.0));
    }

    let mut terms = Vec::new();
    for index in 0..SPANS {
        let span = span(base.radius, index);
        terms.push(from_acceleration(base, differentiated(worldline, span)));
    }

    // Differentiation over a long time span has truncation error, and over a short one round-off.
    // The span that agrees best with both its neighbours is chosen.
    let (mut term, mut discrepancy) = (WithGradient::default(), f64::INFINITY);
    for index in 1..terms.len() - 1 {
        let gap = |other: WithGradient| (terms[index] + other * -1.0).gradient.length(base.radius);
        let gaps = gap(terms[index - 1]) + gap(terms[index + 1]);
        if gaps < discrepancy {
            (term, discrepancy) = (terms[index], gaps);
        }
    }
    let errors = WithGradient {
        value: 0.0,
        gradient: Covector::each_of_length(
            fitted::DIFFERENTIATION_FACTOR * discrepancy,
            base.radius,
        ),
    };
    WithGradient::from_fn(|part| Estimate::new(term[part], errors[part]))
}

/// The size of `Du/dtau` at the base point of a `worldline`, to a few digits.
pub fn proper_acceleration(worldline: &dyn Worldline) -> f64 {
    if worldline.is_geodesic() {
        return 0.0;
    }
    let base = worldline.event(0.0);
    let given = worldline.acceleration();
    let given = given.unwrap_or_else(|| differentiated(worldline, span(base.radius, SPANS - 1)));
    let motion = Motion::new(base, given);
    let a = motion.covariant_derivative(motion.velocity());
    squared_length(a.map(Jet::value), base.radius).abs().sqrt()
}

/// The trial time span number `index` for differentiating the velocity, at this base `radius`.
fn span(radius: f64, index: i32) -> f64 {
    LONGEST_SPAN * radius.powf(1.5) * SPAN_RATIO.powi(index)
}

/// The squared norm of a covector `a` in the Schwarzschild metric at a `radius`.
fn squared_length(a: Covector, radius: f64) -> f64 {
    let f = lapse(radius);
    -a.t * a.t / f + f * a.r * a.r + (a.phi / radius).powi(2)
}

/// The coordinate acceleration and jerk of a `worldline`, by differentiating its velocity over a
/// time `span`.
fn differentiated(worldline: &dyn Worldline, span: f64) -> Acceleration {
    let (mut radial, mut angular) = (Vec::new(), Vec::new());
    for index in 0..EVENTS {
        // The lags (times before the base point) are Chebyshev points, which cluster toward both
        // ends of the time span.
        let angle = PI / 2.0 * index as f64 / (EVENTS - 1) as f64;
        let lag = span * angle.sin().powi(2);
        let event = worldline.event(lag);
        radial.push((-lag, event.radial_velocity));
        angular.push((-lag, event.angular_velocity));
    }
    let [radial, angular] = [radial, angular].map(taylor_coefficients);
    Acceleration::new(radial[1], angular[1], 2.0 * radial[2], 2.0 * angular[2])
}

/// The local force `(Da/dtau - a^2 u) / 3` at a `base` point with the `given` coordinate
/// acceleration.
fn from_acceleration(base: Event, given: Acceleration) -> WithGradient {
    let motion = Motion::new(base, given);
    let u = motion.velocity();
    let a = motion.covariant_derivative(u);
    let jerk = motion.covariant_derivative(a);

    let [u, a, jerk] = [u, a, jerk].map(|covector| covector.map(Jet::value));
    let a_squared = squared_length(a, base.radius);
    let [jerk, u] = [jerk, u].map(|gradient| WithGradient {
        value: 0.0,
        gradient,
    });
    (jerk + u * -a_squared) * (1.0 / 3.0)
}

/// The particle's motion near the base point, as truncated Taylor series in t.
struct Motion {
    r: Jet,
    f: Jet,
    dt_dtau: Jet,
    dr_dt: Jet,
    dphi_dt: Jet,
}

impl Motion {
    /// The Taylor series of the motion about a `base` point with the `given` coordinate
    /// acceleration.
    fn new(base: Event, given: Acceleration) -> Self {
        let r = Jet([base.radius, base.radial_velocity, given.radial / 2.0]);
        let dr_dt = Jet([base.radial_velocity, given.radial, given.radial_jerk / 2.0]);
        let dphi_dt = Jet([
            base.angular_velocity,
            given.angular,
            given.angular_jerk / 2.0,
        ]);
        let f = (r - Jet::constant(2.0)) * r.power(-1.0);
        let dt_dtau = (f - dr_dt * dr_dt * f.power(-1.0) - r * r * dphi_dt * dphi_dt).power(-0.5);

        Self {
            r,
            f,
            dt_dtau,
            dr_dt,
            dphi_dt,
        }
    }

    /// The covariant components u_a of the four-velocity.
    fn velocity(&self) -> Covector<Jet> {
        Covector {
            t: Jet::constant(-1.0) * self.f * self.dt_dtau,
            r: self.dr_dt * self.dt_dtau * self.f.power(-1.0),
            phi: self.r * self.r * self.dphi_dt * self.dt_dtau,
        }
    }

    /// The covariant derivative `DV_a/dtau = (dV_a/dt - Gamma^b_ac V_b dx^c/dt) dt/dtau`, for a
    /// covector `v` with components V_a.
    fn covariant_derivative(&self, v: Covector<Jet>) -> Covector<Jet> {
        let Self {
            r,
            f,
            dt_dtau,
            dr_dt,
            dphi_dt,
        } = *self;
        let (over_r, gravity) = (r.power(-1.0), r.power(-2.0));
        // `redshift` is the Christoffel symbol Gamma^t_tr, which equals -Gamma^r_rr.
        let redshift = gravity * f.power(-1.0);
        let turning = Covector {
            t: redshift * dr_dt * v.t + gravity * f * v.r,
            r: redshift * (v.t - dr_dt * v.r) + over_r * dphi_dt * v.phi,
            phi: over_r * dr_dt * v.phi - r * f * dphi_dt * v.r,
        };
        Covector {
            t: (v.t.derivative() - turning.t) * dt_dtau,
            r: (v.r.derivative() - turning.r) * dt_dtau,
            phi: (v.phi.derivative() - turning.phi) * dt_dtau,
        }
    }
}
