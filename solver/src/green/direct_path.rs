//! The geodesic of the metric `W (-dt^2 + dx^2)`, with `W = f/r^2`, from the base point to a field
//! point.
//!
//! With `w = 1/r`, proper time eta, and dots for `d/d eta`:
//!
//! ```text
//! w.. = -w + 3w^2      J.. = (6w-1) J      A.. = (6w-1) A
//! K.. = (6w-1) K + 6 J^2                   N.. = (6w-1) N + 6 A J
//! ```
//!
//! They are integrated in t, where they are polynomial and have no singularity, by Taylor series.
//! That reaches round-off, which a Runge-Kutta method would not.

use crate::error::{Error, Result};
use crate::numerics::series::{horner, product_term};
use crate::spacetime::schwarzschild::lapse;

/// Terms of each step's series.
const TERMS: usize = 22;
/// A step ends where the last terms are this share of the first.
const STEP_ERROR: f64 = 1e-18;
/// A size that keeps a step from shrinking to nothing where a quantity has underflowed.
const LEAST_SIZE: f64 = 1e-200;
/// A point on the cone is moved inside it by this share of its lag.
const LEAST_DEPTH: f64 = 1e-30;
/// No initial rapidity is larger than this, even at that depth.
const MOST_RAPIDITY: f64 = 100.0;
/// The most that one step of Newton's method, or of bisection, changes the rapidity.
const LONGEST_NEWTON_STEP: f64 = 3.0;
const LONGEST_BISECTION: f64 = 1.0;
const MOST_SHOTS: usize = 200;
/// The linear equations are those of J, A, K and N.
const DEVIATIONS: usize = 4;

type Series = [f64; TERMS];

/// A solution of one of the linear equations, with its derivative in eta.
#[derive(Clone, Copy, Default)]
pub struct Deviation<T = f64> {
    pub value: T,
    pub rate: T,
}

/// A point of the geodesic, or the series about one.
#[derive(Clone, Copy, Default)]
pub struct State<T = f64> {
    w: T,
    f: T,
    /// `1 - side dx/dt`, the rate of `depth`.
    slowness: T,
    /// `t - side (x - x0)`.
    depth: T,
    pub eta: T,
    /// `J - eta`, which keeps its digits beside the cone.
    pub j_less_eta: Deviation<T>,
    pub a: Deviation<T>,
    pub k: Deviation<T>,
    pub n: Deviation<T>,
    pub integrals: Integrals<T>,
}

/// Integrals over eta from the base point, which the [step at the cone](super::cone_step) needs.
#[derive(Clone, Copy, Default)]
pub struct Integrals<T = f64> {
    /// I, the integral of w.
    pub of_w: T,
    pub of_j: T,
    pub of_a: T,
    /// `M = w J - w. integral J - I`, which is a tiny difference beside the cone.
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
            slowness: change(self.slowness),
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
    /// The Jacobi field J.
    pub fn jacobi(&self) -> f64 {
        self.eta + self.j_less_eta.value
    }
}

/// The field point.
#[derive(Clone, Copy)]
pub struct Target {
    pub base_radius: f64,
    pub lag: f64,
    pub depth: f64,
    /// The sign of `x - x0`.
    pub side: f64,
    /// Whether the [`Integrals`] are wanted. They are otherwise left at 0.
    pub has_integrals: bool,
    /// The eta past which no path is wanted.
    pub last_eta: f64,
}

/// The rates at which eta and w0 change, as the base point moves and the field point stays.
#[derive(Clone, Copy)]
pub struct BaseMove {
    pub d_eta: f64,
    pub d_w0: f64,
}

/// A geodesic from the base point, as far as it was followed.
pub struct DirectPath {
    /// `E = W dt/d eta`.
    energy: f64,
    /// `p = w.` at the base point.
    first_momentum: f64,
    /// `w.` at the end.
    last_momentum: f64,
    pub end: State,
    /// t at the end.
    lag: f64,
}

impl DirectPath {
    /// Shoots for the `target`. There is no path if its eta is not below `last_eta`.
    ///
    /// The depth at time t falls as the initial rapidity rises, since this metric has no conjugate
    /// points. So the root is kept in a bracket. Near a horizon Newton's method can jump from one
    /// end of that to the other for ever, so a step past its middle gives way to bisection.
    pub fn shoot(target: Target) -> Result<Option<Self>> {
        let depth = target.depth.max(LEAST_DEPTH * target.lag);
        let mut rapidity = 0.5 * ((2.0 * target.lag - depth) / depth).ln();
        let (mut low, mut high) = (-MOST_RAPIDITY, MOST_RAPIDITY);
        for _ in 0..MOST_SHOTS {
            let path = Self::trace(target, rapidity);
            let remaining = depth - path.end.depth;
            // No causal curve is longer than the geodesic, so one past `last_eta` settles the
            // matter.
            let can_reach_target = (0.0..=2.0 * (target.lag - path.lag)).contains(&remaining);
            if path.end.eta >= target.last_eta && can_reach_target {
                return Ok(None);
            }
            if remaining < 0.0 {
                low = rapidity;
            } else {
                high = rapidity;
            }

            // The depth goes as exp(-2 rapidity) beside the cone, so its logarithm is solved for.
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

    /// A move of the base point in its time t0.
    pub fn move_in_time(&self) -> BaseMove {
        BaseMove {
            d_eta: self.energy,
            d_w0: 0.0,
        }
    }

    /// A move of the base point in its radius, which is `base_radius`.
    pub fn move_in_radius(&self, base_radius: f64) -> BaseMove {
        BaseMove {
            d_eta: -self.first_momentum / lapse(base_radius),
            d_w0: -base_radius.powi(-2),
        }
    }

    /// The change that a move of the base point makes in J at a fixed eta:
    ///
    /// ```text
    /// K d_p + N d_w0          d_p = -(A d_w0 + w. d_eta) / J
    /// ```
    pub fn change_of_jacobi(&self, BaseMove { d_eta, d_w0 }: BaseMove) -> f64 {
        let end = &self.end;
        let d_p = -(end.a.value * d_w0 + self.last_momentum * d_eta) / end.jacobi();
        end.k.value * d_p + end.n.value * d_w0
    }

    /// Follows the geodesic of this initial `rapidity` to the target's time, or until eta passes
    /// its limit.
    fn trace(target: Target, rapidity: f64) -> Self {
        let Target {
            base_radius, side, ..
        } = target;
        let energy = lapse(base_radius).sqrt() / base_radius * rapidity.cosh();
        let mut state = State {
            w: base_radius.recip(),
            f: lapse(base_radius),
            slowness: 2.0 / (1.0 + (2.0 * rapidity).exp()),
            a: Deviation {
                value: 1.0,
                rate: 0.0,
            },
            ..State::default()
        };

        let mut lag = 0.0;
        while lag < target.lag && state.eta < target.last_eta {
            let series = expand(&state, side, energy, target.has_integrals);
            let remaining = target.lag - lag;
            let step = longest_step(&series).min(remaining);
            state = series.map(|series| horner(&series, step));
            lag = if step == remaining {
                target.lag
            } else {
                lag + step
            };
            if state.slowness < 0.5 {
                // Near the speed of light it is taken from `1 - (dx/dt)^2 = W / E^2`, which has no
                // cancellation.
                state.slowness = (state.w / energy).powi(2) * state.f / (2.0 - state.slowness);
            }
        }
        Self {
            energy,
            first_momentum: -side * energy * rapidity.tanh(),
            last_momentum: -side * energy * (1.0 - state.slowness),
            end: state,
            lag,
        }
    }
}

/// The series in t of a `state`.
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
    // The four linear equations have one operator, so their series are kept side by side.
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
            -side * energy * (eta_rate[i] - product_term(&eta_rate, &s.slowness, i)) / next;
        s.f[i + 1] = -2.0 * s.w[i + 1];
        s.slowness[i + 1] = -side * product_term(&eta_rate, &force, i) / energy / next;
        s.depth[i + 1] = s.slowness[i] / next;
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

/// Fills in the series of the integrals, from the others in `s`. The `force` is `-w..`, and
/// `M. = w (J. - 1) - w.. integral J`.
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

/// How far the `series` reach round-off.
fn longest_step(series: &State<Series>) -> f64 {
    let within = |terms: &Series, size: f64| {
        let by_term =
            |power: usize| (STEP_ERROR * size.abs() / terms[power].abs()).powf(1.0 / power as f64);
        by_term(TERMS - 2).min(by_term(TERMS - 1))
    };
    within(&series.w, series.w[0])
        .min(within(&series.f, series.f[0] + LEAST_SIZE))
        .min(within(&series.slowness, series.slowness[0] + LEAST_SIZE))
        .min(within(&series.a.value, 1.0))
}

/// `cot(eta) - 1/eta`, by the continued fraction `-eta / (3 - eta^2 / (5 - ...))` where the two
/// cancel.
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
