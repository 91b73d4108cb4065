//! Taylor steps of a geodesic, backward in t.
//!
//! With `u = 1/r`, `f = 1 - 2u` and `w = dr/dtau`, the equations of motion are polynomial:
//!
//! ```text
//! du/dt = -q w        dw/dt = q (L^2 u (1 - 3u) - 1)        dphi/dt = q L        q = u^2 f / E
//! ```
//!
//! The equations are regular at a turning point and down to the horizon. Circling near an unstable
//! orbit amplifies every error, so the steps are taken in double-double and only their results are
//! rounded.

use super::constants::ConstantsOfMotion;
use crate::error::{Error, Result};
use crate::numerics::bisection::last_where;
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::series::{horner, product_term};
use crate::numerics::stepper::{Recurrence, Stepper, accurate_step};
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::Event;

/// The number of terms in each Taylor series.
const TERMS: usize = 28;
/// The size of the last Taylor terms relative to the first, which sets the step size.
const STEP_ERROR: f64 = 1e-26;

type Series = [DoubleDouble; TERMS];

/// A point of a geodesic in phase space: `u = 1/r` and `w = dr/dtau`.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub u: DoubleDouble,
    pub w: DoubleDouble,
}

/// The Taylor series of `u = 1/r`, `w = dr/dtau` and the angle `gamma = phi0 - phi` about a point.
struct Expansion {
    u: Series,
    w: Series,
    angle: Series,
    /// The expansion point's lag (time before the base point), and the unit of time in which the
    /// series are expanded.
    lag: f64,
    unit: f64,
}

/// One Taylor step of a geodesic. Its series are in powers of `(lag - start) / unit`, where the lag
/// is the time before the base point.
#[derive(Clone, Debug)]
pub struct Step {
    pub start: f64,
    pub end: f64,
    unit: f64,
    radius: f64,
    u: [f64; TERMS],
    w: [f64; TERMS],
    angle: [f64; TERMS],
}

/// The Taylor integrator of a geodesic, which steps from the base point into the past.
pub struct Integrator {
    stepper: Stepper<Equations>,
    radius: f64,
}

impl Integrator {
    pub fn new(constants: ConstantsOfMotion, state: State, radius: f64) -> Self {
        let unit = radius.log2().round().exp2();
        let stepper = Stepper::new(
            Equations { constants, unit },
            0.0,
            (state, DoubleDouble::ZERO),
        );
        Self { stepper, radius }
    }

    pub fn state(&self) -> State {
        self.stepper.state.0
    }

    /// Takes one step into the past.
    pub fn step(&mut self) -> Result<Step> {
        let Some(step) = self.stepper.step_toward(f64::MAX) else {
            return Err(Error::Invalid(
                "this geodesic's past is too long to follow".to_owned(),
            ));
        };
        let Expansion {
            u, w, angle, unit, ..
        } = step.series;
        let [u, w, angle] = [u, w, angle].map(|series| series.map(DoubleDouble::hi));
        let later_radius = self.state().u.recip().hi();
        Ok(Step {
            start: step.start,
            end: step.end,
            unit,
            radius: std::mem::replace(&mut self.radius, later_radius),
            u,
            w,
            angle,
        })
    }
}

/// The equations of motion. Their state is the point in phase space, and the angle
/// gamma = phi0 - phi.
struct Equations {
    constants: ConstantsOfMotion,
    /// The unit of time for the next series: a power of two near the last step size, so that
    /// dividing by it is exact.
    unit: f64,
}

impl Recurrence for Equations {
    type Position = f64;
    type State = (State, DoubleDouble);
    type Series = Expansion;

    fn expand(&mut self, lag: f64, &(state, first_angle): &Self::State) -> Expansion {
        let ConstantsOfMotion { energy, momentum } = self.constants;
        let (rate, momentum_squared) = (self.unit / energy, momentum * momentum);
        let [mut u, mut w, mut angle, mut square, mut f, mut q, mut force] =
            [[DoubleDouble::ZERO; TERMS]; 7];
        (u[0], w[0], angle[0]) = (state.u, state.w, first_angle);
        for i in 0..TERMS - 1 {
            let one = f64::from(i == 0);
            square[i] = product_term(&u, &u, i);
            f[i] = one - u[i] * 2.0;
            q[i] = product_term(&square, &f, i) * rate;
            force[i] = momentum_squared * (u[i] - square[i] * 3.0) - one;

            let next = (i + 1) as f64;
            u[i + 1] = product_term(&q, &w, i) / next;
            w[i + 1] = -product_term(&q, &force, i) / next;
            angle[i + 1] = q[i] * momentum / next;
        }
        let unit = self.unit;
        Expansion {
            u,
            w,
            angle,
            lag,
            unit,
        }
    }

    fn longest_step(
        &self,
        Expansion {
            u, w, lag, unit, ..
        }: &Expansion,
    ) -> f64 {
        let (u0, w0) = (u[0].hi(), w[0].hi());
        // A tiny radial oscillation hardly shows in the series, so the step is also limited by its
        // frequency: no step may contain two turning points.
        let sideways = (self.constants.angular_momentum() * u0).powi(2) / u0;
        let stiffness = u0.powi(3) * (2.0 - sideways * (3.0 - 12.0 * u0));
        let frequency = (1.0 - 2.0 * u0) / self.constants.energy() * stiffness.abs().sqrt();
        let limit = frequency.abs().recip().min(lag + u0.recip());
        unit * accurate_step(
            STEP_ERROR,
            limit / unit,
            &[(u, u0), (w, w0.abs() + u0.sqrt())],
        )
    }

    fn sum(&mut self, series: &Expansion, start: f64, end: f64) -> Option<Self::State> {
        let offset = DoubleDouble::sum(end, -start) * series.unit.recip();
        let [u, w, angle] =
            [&series.u, &series.w, &series.angle].map(|terms| horner(terms, offset));
        self.unit = (end - start).log2().round().exp2();
        Some((State { u, w }, angle))
    }
}

impl Step {
    /// A single step that covers one whole revolution of the circular orbit at `radius`.
    pub fn round_circle(constants: ConstantsOfMotion, radius: f64) -> Self {
        let rate =
            constants.angular_momentum() * lapse(radius) / constants.energy() / radius.powi(2);
        let [mut u, w, mut angle] = [[0.0; TERMS]; 3];
        (u[0], angle[1]) = (radius.recip(), rate);
        Self {
            start: 0.0,
            end: std::f64::consts::TAU / rate.abs(),
            unit: 1.0,
            radius,
            u,
            w,
            angle,
        }
    }

    fn sum(&self, series: &[f64], lag: f64) -> f64 {
        horner(series, (lag - self.start) / self.unit)
    }

    /// The radius at a `lag` (time before the base point), computed as a change from the step's
    /// starting radius so that it matches that radius exactly at the start.
    pub fn radius(&self, lag: f64) -> f64 {
        let share = (lag - self.start) / self.unit;
        let growth = self.radius * share * horner(&self.u[1..], share);
        self.radius - self.radius * growth / (1.0 + growth)
    }

    pub fn event(&self, constants: ConstantsOfMotion, lag: f64) -> Event {
        let radius = self.radius(lag);
        // The lapse f is computed from the rounded radius, so that the event is timelike even at
        // the horizon.
        let proper_rate = lapse(radius) / constants.energy();
        Event::new(
            radius,
            self.sum(&self.angle, lag),
            self.sum(&self.w, lag) * proper_rate,
            constants.angular_momentum() * proper_rate / radius.powi(2),
        )
    }

    /// The lag (time before the base point) of a radial turning point after the start of this step,
    /// if the step contains one.
    pub fn turn(&self) -> Option<f64> {
        self.change_of_sign(self.end, |lag| self.sum(&self.w, lag))
    }

    /// The lag (time before the base point) at which the particle passes `radius`, if it does so in
    /// this step, after the start and before any turning point.
    pub fn crossing(&self, radius: f64) -> Option<f64> {
        self.change_of_sign(self.turn().unwrap_or(self.end), |lag| {
            self.radius(lag) - radius
        })
    }

    fn change_of_sign(&self, end: f64, value: impl Fn(f64) -> f64) -> Option<f64> {
        let first = value(self.start);
        let is_as_first = |lag: f64| value(lag) * first.signum() > 0.0;
        let has_changed = first != 0.0 && !is_as_first(end);
        has_changed.then(|| last_where(self.start, end, 0.0, is_as_first))
    }
}
