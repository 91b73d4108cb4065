//! How far back a mode must be evolved, and what its late-time expansion adds beyond that.

use super::fitted;
use crate::control::Control;
use crate::error::Result;
use crate::green::terms::{Covector, ModeValue, PointPair, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::legendre::Legendre;
use crate::numerics::quadrature::window;
use crate::observables::past::{Node, Past};
use crate::spacetime::potentials::ReggeWheeler;
use crate::spacetime::schwarzschild::lapse;

/// The bounds are summed in steps that grow by this factor.
const BOUND_STEP: f64 = 1.2;
/// The end of a history is sought in steps that grow by this factor, up to the longest.
const SEARCH_STEP: f64 = 1.04;
const LONGEST_HISTORY: f64 = 1e18;
/// The tail is integrated under so many windows, each twice as long as the last.
const WINDOWS: usize = 4;
/// A window is flat for a fifth of its length, so the first is this many times as long as the
/// history.
const HISTORIES_IN_WINDOW: f64 = 5.0;
/// It spans this many periods of the orbit, of which none counts as longer than so many histories.
const PERIODS_IN_WINDOW: f64 = 25.0;
const LONGEST_PERIOD_IN_HISTORIES: f64 = 1e3;
/// For l = 0 it is at least this long, since Richardson's method does not remove the logarithm.
const SHORTEST_MONOPOLE_WINDOW: f64 = 2e4;

/// Bounds on a mode's term of G at late times, or on their integrals.
#[derive(Clone, Copy, Default)]
pub struct TailBounds {
    /// On the whole tail.
    pub whole: f64,
    /// On what the late-time expansion leaves out of it.
    pub left_out: f64,
}

/// What turns a mode at a `node` of a `past` into its part of Phi and of the force.
pub fn integrand(past: &Past, node: &Node) -> impl Fn(ModeValue) -> WithGradient + use<> {
    let points = PointPair::new(past.base_radius, node.event.radius, node.event.angle);
    let (legendre, weight) = (Legendre::of(past.l, node.event.angle), node.weight);
    move |mode| points.term(legendre, mode) * weight
}

/// The late-time expansion of the mode at a `node`.
pub fn expansion(past: &Past, node: &Node) -> Result<ModeValue> {
    let tail = ReggeWheeler::new(0, past.l)?.tail(past.base_radius, node.lag, node.event.radius)?;
    Ok(ModeValue {
        g: tail.g,
        g_t: tail.g_t,
        g_r0: tail.g_r0,
    })
}

/// The bounds at one `lag`. The expansion runs in `q = (r + r0)^2/t^2` and in `1/t`.
fn tail_bounds(past: &Past, lag: f64) -> TailBounds {
    let (worldline, r0, l) = (past.worldline, past.base_radius, f64::from(past.l));
    let r = if lag < worldline.period() {
        worldline
            .event(lag)
            .radius
            .max(worldline.event(fitted::LOOK_AHEAD * lag).radius)
    } else {
        worldline.outermost_radius()
    };
    let q = ((r + r0) / lag).powi(2);
    if q > fitted::LARGEST_Q {
        return TailBounds {
            whole: f64::INFINITY,
            left_out: f64::INFINITY,
        };
    }

    // This is the leading term, with t^2 - (r + r0)^2 for t^2 so that it holds up to the last echo.
    let radial = (r * r0 / (lag * lag * (1.0 - q))).powf(l) / (1.0 - q).powi(2);
    let whole = 8.0 * (2.0 * l + 1.0) * (l + 1.0).sqrt() * radial / lag.powi(3);

    let z = -2.0 * lapse(r0.min(r)).ln();
    let relative_error = if past.l == 0 {
        (fitted::MONOPOLE_MIXED * (1.0 + z) / lag + fitted::MONOPOLE_SQUARED * q) * q
            + fitted::MONOPOLE_LOGARITHM * lag.ln() / lag.powi(3)
    } else {
        (2.0 * l + 3.0) * (fitted::MULTIPOLE_CONSTANT + fitted::MULTIPOLE_REDSHIFT * z) / lag
            + (l + 2.0) * q
    };
    TailBounds {
        whole,
        left_out: whole * relative_error.min(1.0),
    }
}

/// The integrals of those bounds from `end` on, which bound errors in Phi.
pub fn bounds_beyond(past: &Past, end: f64) -> TailBounds {
    let horizon = fitted::BOUND_HORIZON * end.max(past.worldline.outermost_radius());
    let mut integrals = TailBounds::default();
    let mut lag = end;
    while lag < horizon {
        let (bounds, step) = (tail_bounds(past, lag), lag * (BOUND_STEP - 1.0));
        integrals.whole += bounds.whole * step;
        integrals.left_out += bounds.left_out * step;
        lag *= BOUND_STEP;
    }
    integrals
}

/// An `error` in Phi from beyond `end`, with the errors in the force that go with it.
///
/// What is left out goes as a power of t no steeper than 2l + 7, and as `r0^(l+2)` and `P_l`.
pub fn with_errors_in_force(past: &Past, error: f64, end: f64) -> WithGradient {
    let l = f64::from(past.l);
    let gradient = Covector {
        t: (2.0 * l + 7.0) / end,
        r: (l + 2.0) / (past.base_radius - 2.0),
        phi: l,
    };
    WithGradient {
        value: 1.0,
        gradient,
    } * error
}

/// The shortest history after which the ringing is over and the tail errs by less than `allowed`.
pub fn history_length(past: &Past, allowed: f64) -> f64 {
    let is_too_short = |end: f64| {
        past.is_ringing(end, past.worldline.event(end).radius)
            || bounds_beyond(past, end).left_out > allowed
    };
    let mut end = past.ringing_time;
    while end < LONGEST_HISTORY && is_too_short(end) {
        end *= SEARCH_STEP;
    }
    end
}

/// The integral of the expansion from `start` to infinity, along the true worldline.
///
/// A smooth window of length T removes all that oscillates, and leaves out powers of 1/T. Those are
/// taken away by Richardson's method.
pub fn integrate_tail(
    past: &Past,
    start: f64,
    control: &Control,
) -> Result<WithGradient<Estimate>> {
    let shortest = shortest_window(past, start);
    let lengths: [f64; WINDOWS] =
        std::array::from_fn(|doublings| shortest * 2_f64.powi(doublings as i32));
    let mut sums = [WithGradient::default(); WINDOWS];
    for node in past.nodes(start, lengths[WINDOWS - 1]) {
        control.check()?;
        let node = node?;
        let term = integrand(past, &node)(expansion(past, &node)?);
        for (sum, length) in sums.iter_mut().zip(lengths) {
            *sum = *sum + term * window(node.lag / length);
        }
    }
    // The tail goes as t^-(2l+3), so its integral leaves out 1/T^(2l+2) first.
    let first_power = 2 * past.l as i32 + 2;
    Ok(WithGradient::from_fn(|component| {
        extrapolate(sums.map(|sum| sum[component]), first_power)
    }))
}

fn shortest_window(past: &Past, start: f64) -> f64 {
    let period = past
        .worldline
        .period()
        .min(LONGEST_PERIOD_IN_HISTORIES * start);
    let length = f64::max(HISTORIES_IN_WINDOW * start, PERIODS_IN_WINDOW * period);
    if past.l == 0 {
        length.max(SHORTEST_MONOPOLE_WINDOW)
    } else {
        length
    }
}

/// The limit of `sums` whose windows double, and whose errors go as powers of 1/T from the first
/// on.
fn extrapolate(mut sums: [f64; WINDOWS], first_power: i32) -> Estimate {
    let mut last_correction = 0.0;
    for removed in 0..WINDOWS - 1 {
        let gain = 2_f64.powi(first_power + removed as i32) - 1.0;
        last_correction = (sums[WINDOWS - 1] - sums[WINDOWS - 2]) / gain;
        for i in (removed + 1..WINDOWS).rev() {
            sums[i] += (sums[i] - sums[i - 1]) / gain;
        }
    }
    Estimate::new(
        sums[WINDOWS - 1],
        fitted::RICHARDSON_FACTOR * last_correction.abs(),
    )
}
