//! The geodesic of the metric `W (-dt^2 + dx^2)`, with `W = (1 - 2/r)/r^2`, from the base point to
//! a field point.
//!
//! Let `w = 1/r`, with dots for derivatives in the proper time eta, and let w0 and p be w and `w.`
//! at the base point. J and A are the Jacobi fields dw/dp and dw/dw0, and K and N are dJ/dp and
//! dJ/dw0:
//!
//! ```text
//! w.. = -w + 3w^2      J.. = (6w-1) J      A.. = (6w-1) A
//! K.. = (6w-1) K + 6 J^2                   N.. = (6w-1) N + 6 A J
//! ```
//!
//! The equations are integrated by Taylor series in t, in which they are polynomial and have no
//! singularity. Taylor steps reach round-off, which a Runge-Kutta method would not.

use crate::error::{Error, Result};
use crate::numerics::series::{horner, product_term};
use crate::numerics::stepper::{Recurrence, Stepper, accurate_step};
use crate::spacetime::schwarzschild::lapse;

/// The number of terms in the Taylor series of each integration step.
const TERMS: usize = 22;
/// The size of the last Taylor terms relative to the first, which sets the step size.
const STEP_ERROR: f64 = 1e-18;
/// A floor on the magnitudes in the step-size control, so that a quantity that has underflowed does
/// not shrink the step to zero.
const LEAST_SIZE: f64 = 1e-200;
/// The least depth `t - |x - x0|` of a field point behind the light cone, as a fraction of its lag
/// (time before the base point). A point on the light cone is moved inside by this amount.
const LEAST_DEPTH: f64 = 1e-30;
/// An upper bound on the geodesic's initial rapidity, valid even for a point at `LEAST_DEPTH`.
const MOST_RAPIDITY: f64 = 100.0;
/// The largest change in the initial rapidity in one Newton step of the shooting.
const LONGEST_NEWTON_STEP: f64 = 3.0;
/// The largest change in the initial rapidity in one bisection step of the shooting.
const LONGEST_BISECTION: f64 = 1.0;
const MOST_SHOTS: usize = 200;
/// The number of linear equations along the geodesic: those of the Jacobi fields J and A, and of
/// the variations K and N of J.
const DEVIATIONS: usize = 4;

type Series = [f64; TERMS];

/// A solution of a linear deviation equation along the geodesic, with its derivative in proper
/// time.
#[derive(Clone, Copy, Default)]
pub struct Deviation<T = f64> {
    pub value: T,
    pub rate: T,
}

/// The variables integrated along the geodesic: their values at one point, or their Taylor series.
#[derive(Clone, Copy, Default)]
pub struct State<T = f64> {
    w: T,
    f: T,
    /// `1 - side dx/dt`, the time derivative of the `depth` behind the light cone. `side` is the
    /// sign of `x - x0`.
    depth_rate: T,
    /// `t - side (x - x0)`, the depth of the point inside the light cone.
    depth: T,
    pub eta: T,
    /// The Jacobi field J minus the proper time eta, which keeps its precision near the light cone.
    pub j_less_eta: Deviation<T>,
    pub a: Deviation<T>,
    pub k: Deviation<T>,
    pub n: Deviation<T>,
    pub integrals: Integrals<T>,
}

/// Integrals over the proper time eta from the base point, which the
/// [step at the cone](super::cone_step) needs.
#[derive(Clone, Copy, Default)]
pub struct Integrals<T = f64> {
    /// I, the integral of `w = 1/r` over the proper time eta.
    pub of_w: T,
    pub of_j: T,
    pub of_a: T,
    /// `M = w J - (dw/d eta) integral J - integral w`, with `w = 1/r`, the proper time eta and the
    /// Jacobi field J. M has its own equation, since its terms nearly cancel near the light cone.
    pub m: T,
}

impl<T: Copy> State<T> {
    fn map<U>(&self, change: impl Fn(T) -> U) -> State<U> {
        let both = |pair: Deviation<T>| Deviation {
            value: change(pair.value),
            rate: change(pair.rate),
        };
        State {
            w: change(self.w),
            f: change(self.f),
            depth_rate: change(self.depth_rate),
            depth: change(self.depth),
            eta: change(self.eta),
            j_less_eta: both(self.j_less_eta),
            a: both(self.a),
            k: both(self.k),
            n: both(self.n),
            integrals: Integrals {
                of_w: change(self.integrals.of_w),
                of_j: change(self.integrals.of_j),
                of_a: change(self.integrals.of_a),
                m: change(self.integrals.m),
            },
        }
    }
}

impl State {
    pub fn jacobi(&self) -> f64 {
        self.eta + self.j_less_eta.value
    }
}

/// The field point that the shooting aims at, with the options of the integration.
#[derive(Clone, Copy)]
pub struct Target {
    pub base_radius: f64,
    pub lag: f64,
    pub depth: f64,
    /// The sign of `x - x0`.
    pub side: f64,
    /// Whether the [`Integrals`] are wanted. They are otherwise left at 0.
    pub has_integrals: bool,
    /// The proper time eta at which the integration gives up.
    pub last_eta: f64,
}

/// The derivatives of the proper time eta and of `w0 = 1/r0` in one coordinate of the base point,
/// with the field point fixed.
#[derive(Clone, Copy)]
pub struct BaseMove {
    pub d_eta: f64,
    pub d_w0: f64,
}

/// A geodesic from the base point, as far as it was followed.
pub struct DirectPath {
    /// The geodesic's conserved energy `E = (f/r^2) dt/d eta`, with the lapse f and proper time
    /// eta.
    energy: f64,
    /// `p = dw/d eta` at the base point, with `w = 1/r` and the proper time eta.
    first_momentum: f64,
    /// `dw/d eta` at the end of the path, with `w = 1/r` and the proper time eta.
    last_momentum: f64,
    pub end: State,
    lag: f64,
}

impl DirectPath {
    /// Finds the geodesic to the `target` by shooting on its initial rapidity. Returns `None` if
    /// its proper time eta is not below `last_eta`.
    ///
    /// The depth behind the light cone at time t falls as the initial rapidity rises, since this
    /// metric has no conjugate points, so the root can be bracketed. Near a horizon Newton's method
    /// can jump between the ends of the bracket for ever, so a Newton step past the bracket's
    /// middle is replaced by bisection.
    pub fn shoot(target: Target) -> Result<Option<Self>> {
        let depth = target.depth.max(LEAST_DEPTH * target.lag);
        let mut rapidity = 0.5 * ((2.0 * target.lag - depth) / depth).ln();
        let (mut low, mut high) = (-MOST_RAPIDITY, MOST_RAPIDITY);
        for _ in 0..MOST_SHOTS {
            let path = Self::trace(target, rapidity);
            let remaining = depth - path.end.depth;
            // No causal curve is longer than the geodesic. A trial path that has passed `last_eta`
            // and can still reach the target therefore shows that the geodesic passes it too.
            let can_reach_target = (0.0..=2.0 * (target.lag - path.lag)).contains(&remaining);
            if path.end.eta >= target.last_eta && can_reach_target {
                return Ok(None);
            }
            if remaining < 0.0 {
                low = rapidity;
            } else {
                high = rapidity;
            }

            // Near the light cone the depth `t - |x - x0|` goes as exp(-2 rapidity), so Newton's
            // method uses its log.
            let change =
                (path.end.depth / depth).ln() * path.end.depth * path.energy / path.end.jacobi();
            let is_whole = path.lag == target.lag;
            let is_hit = remaining.abs() <= 4.0 * f64::EPSILON * depth
                || change.abs() <= f64::EPSILON * rapidity.abs();
            let is_bracketed = high - low <= 2.0 * f64::EPSILON * rapidity.abs().max(1.0);
            if (is_whole && is_hit) || is_bracketed {
                return Ok((path.end.eta < target.last_eta).then_some(path));
            }

            let by_newton = rapidity + change.clamp(-LONGEST_NEWTON_STEP, LONGEST_NEWTON_STEP);
            let middle = (low + high) / 2.0;
            let is_in_near_half = (by_newton - rapidity) * (middle - by_newton) > 0.0;
            rapidity = if is_whole && is_in_near_half {
                by_newton
            } else {
                middle.clamp(rapidity - LONGEST_BISECTION, rapidity + LONGEST_BISECTION)
            };
        }
        Err(Error::Inaccurate(format!(
            "no geodesic was found for the direct part at t = {}; use `keep_direct = true`",
            target.lag
        )))
    }

    /// The derivatives of the proper time eta and of `w0 = 1/r0` in the base point's time t0.
    pub fn move_in_time(&self) -> BaseMove {
        BaseMove {
            d_eta: self.energy,
            d_w0: 0.0,
        }
    }

    /// The derivatives of the proper time eta and of `w0 = 1/r0` in the base point's radius r0.
    pub fn move_in_radius(&self, base_radius: f64) -> BaseMove {
        BaseMove {
            d_eta: -self.first_momentum / lapse(base_radius),
            d_w0: -base_radius.powi(-2),
        }
    }

    /// The change in the Jacobi field J, at a fixed proper time eta, when the base point moves:
    ///
    /// ```text
    /// K d_p + N d_w0          d_p = -(A d_w0 + w. d_eta) / J
    /// ```
    ///
    /// Here w0 and p are `w = 1/r` and its rate `w.` at the base point. A is dw/dw0, and K and N
    /// are dJ/dp and dJ/dw0.
    pub fn change_of_jacobi(&self, BaseMove { d_eta, d_w0 }: BaseMove) -> f64 {
        let end = &self.end;
        let d_p = -(end.a.value * d_w0 + self.last_momentum * d_eta) / end.jacobi();
        end.k.value * d_p + end.n.value * d_w0
    }

    /// Integrates the geodesic of this initial `rapidity` to the target's lag (time before the base
    /// point), or until its proper time passes `last_eta`.
    fn trace(target: Target, rapidity: f64) -> Self {
        let Target {
            base_radius, side, ..
        } = target;
        let energy = lapse(base_radius).sqrt() / base_radius * rapidity.cosh();
        let state = State {
            w: base_radius.recip(),
            f: lapse(base_radius),
            depth_rate: 2.0 / (1.0 + (2.0 * rapidity).exp()),
            a: Deviation {
                value: 1.0,
                rate: 0.0,
            },
            ..State::default()
        };

        let equations = Equations {
            side,
            energy,
            has_integrals: target.has_integrals,
        };
        let mut stepper = Stepper::new(equations, 0.0, state);
        while stepper.position < target.lag
            && stepper.state.eta < target.last_eta
            && stepper.step_toward(target.lag).is_some()
        {}
        let (lag, state) = (stepper.position, stepper.state);
        Self {
            energy,
            first_momentum: -side * energy * rapidity.tanh(),
            last_momentum: -side * energy * (1.0 - state.depth_rate),
            end: state,
            lag,
        }
    }
}

/// The equations of one geodesic and of its deviations, in the time t.
struct Equations {
    /// The sign of `x - x0`.
    side: f64,
    energy: f64,
    has_integrals: bool,
}

impl Recurrence for Equations {
    type Position = f64;
    type State = State;
    type Series = State<Series>;

    fn expand(&mut self, _: f64, state: &State) -> State<Series> {
        expand(state, self.side, self.energy, self.has_integrals)
    }

    fn longest_step(&self, series: &State<Series>) -> f64 {
        let judged: [(&[f64], f64); 4] = [
            (&series.w, series.w[0].abs()),
            (&series.f, series.f[0].abs() + LEAST_SIZE),
            (&series.depth_rate, series.depth_rate[0].abs() + LEAST_SIZE),
            (&series.a.value, 1.0),
        ];
        accurate_step(STEP_ERROR, f64::INFINITY, &judged)
    }

    fn sum(&mut self, series: &State<Series>, start: f64, end: f64) -> Option<State> {
        let mut state = series.map(|series| horner(&series, end - start));
        if state.depth_rate < 0.5 {
            // Near the speed of light, `1 - |dx/dt|` is recomputed without cancellation from
            // `1 - (dx/dt)^2 = W / E^2`, with `W = (1 - 2/r)/r^2` and the geodesic's energy E.
            state.depth_rate = (state.w / self.energy).powi(2) * state.f / (2.0 - state.depth_rate);
        }
        Some(state)
    }
}

fn expand(state: &State, side: f64, energy: f64, has_integrals: bool) -> State<Series> {
    let mut s = state.map(|value| {
        let mut series = [0.0; TERMS];
        series[0] = value;
        series
    });
    let [
        mut w_squared,
        mut eta_rate,
        mut force,
        mut tidal,
        mut jacobi,
    ] = [[0.0; TERMS]; 5];
    // The equations of the Jacobi fields J and A, and of J's variations K and N, share one linear
    // operator, so their series are stored together.
    let deviations = [state.j_less_eta, state.a, state.k, state.n];
    let [mut values, mut rates, mut accelerations] = [[[0.0; DEVIATIONS]; TERMS]; 3];
    values[0] = deviations.map(|deviation| deviation.value);
    rates[0] = deviations.map(|deviation| deviation.rate);
    for i in 0..TERMS - 1 {
        w_squared[i] = product_term(&s.w, &s.w, i);
        eta_rate[i] = product_term(&w_squared, &s.f, i) / energy;
        force[i] = s.w[i] - 3.0 * w_squared[i];
        tidal[i] = 6.0 * s.w[i] - if i == 0 { 1.0 } else { 0.0 };
        jacobi[i] = s.eta[i] + s.j_less_eta.value[i];

        let next = (i + 1) as f64;
        s.w[i + 1] =
            -side * energy * (eta_rate[i] - product_term(&eta_rate, &s.depth_rate, i)) / next;
        s.f[i + 1] = -2.0 * s.w[i + 1];
        s.depth_rate[i + 1] = -side * product_term(&eta_rate, &force, i) / energy / next;
        s.depth[i + 1] = s.depth_rate[i] / next;
        s.eta[i + 1] = eta_rate[i] / next;

        let sources = [
            product_term(&tidal, &s.eta, i),
            0.0,
            6.0 * product_term(&jacobi, &jacobi, i),
            6.0 * product_term(&s.a.value, &jacobi, i),
        ];
        let pulls = product_terms(&tidal, &values, i);
        accelerations[i] = std::array::from_fn(|which| pulls[which] + sources[which]);
        values[i + 1] = product_terms(&eta_rate, &rates, i).map(|term| term / next);
        rates[i + 1] = product_terms(&eta_rate, &accelerations, i).map(|term| term / next);
        let deviations = [&mut s.j_less_eta, &mut s.a, &mut s.k, &mut s.n];
        for (which, deviation) in deviations.into_iter().enumerate() {
            deviation.value[i + 1] = values[i + 1][which];
            deviation.rate[i + 1] = rates[i + 1][which];
        }
    }
    if has_integrals {
        expand_integrals(&mut s, &eta_rate, &force, &jacobi);
    }
    s
}

/// Fills in the Taylor series of the [`Integrals`] from the other series in `s`. With `w = 1/r`,
/// the Jacobi field J and dots for derivatives in proper time, `force` is `-w..`, and the integral
/// `m` has the rate `M. = w (J. - 1) - w.. integral J`.
fn expand_integrals(s: &mut State<Series>, eta_rate: &Series, force: &Series, jacobi: &Series) {
    let mut m_rate = [0.0; TERMS];
    let integrals = &mut s.integrals;
    for i in 0..TERMS - 1 {
        m_rate[i] =
            product_term(&s.w, &s.j_less_eta.rate, i) + product_term(force, &integrals.of_j, i);
        let next_term = |rate: &Series| product_term(eta_rate, rate, i) / (i + 1) as f64;
        integrals.of_w[i + 1] = next_term(&s.w);
        integrals.of_j[i + 1] = next_term(jacobi);
        integrals.of_a[i + 1] = next_term(&s.a.value);
        integrals.m[i + 1] = next_term(&m_rate);
    }
}

/// Term `j` of the product of one series with each of several.
fn product_terms(
    one: &Series,
    several: &[[f64; DEVIATIONS]; TERMS],
    j: usize,
) -> [f64; DEVIATIONS] {
    let mut sums = [0.0; DEVIATIONS];
    for (factor, terms) in one[..=j].iter().zip(several[..=j].iter().rev()) {
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum += factor * term;
        }
    }
    sums
}

/// `cot(eta) - 1/eta`, for a proper time eta. At small eta, where the two terms cancel, it is
/// computed from the continued fraction `-eta / (3 - eta^2 / (5 - ...))`.
pub fn cotangent_less_pole(eta: f64) -> f64 {
    const LEVELS: u32 = 12;
    if eta > 1.0 {
        return eta.tan().recip() - eta.recip();
    }
    let mut denominator = f64::from(2 * LEVELS + 1);
    for n in (1..LEVELS).rev() {
        denominator = f64::from(2 * n + 1) - eta * eta / denominator;
    }
    -eta / denominator
}
