//! Solves `dr/dx = f` by Taylor steps, from an anchor to each end of the region where f is
//! positive.
//!
//! This integration is called the *march*. A horizon lies at infinite x, so the march approaches it
//! and never passes it. A small f does not prove a horizon, since a throat may lie just beyond. A
//! horizon is accepted only where the formula of f has become proportional to the distance from its
//! root.

use nullcone_formula::{Expansion, Tape, Variable, log_reach_in_tail};

use super::arithmetic::{BoundFormula, Location, Radius};
use super::power_sum::{Form, PowerSum};
use super::root::{distance_to_root, measured_from_root};
use crate::numerics::double_double::DoubleDouble;
use crate::wave::problem::coordinates::Side;

/// The number of terms in the Taylor series of each integration step.
const TERMS: usize = 26;
/// The step size as a fraction of the radius of convergence, which makes the last Taylor term 4e-20
/// of the first.
const STEP_FRACTION: f64 = 1.0 / 6.0;
/// The number of final Taylor terms used to estimate the radius of convergence, since any single
/// term may vanish.
const JUDGED_TERMS: usize = 4;
/// The relative tolerance between a step's dr/dx and the lapse f at the step's end. A larger
/// mismatch means that the step has jumped over a narrow feature.
const SLOPE_TOLERANCE: f64 = 1e-15;
/// The absolute round-off error allowed in a lapse whose terms are of order 1.
const LAPSE_ROUNDING: f64 = 1e-30;
/// The cap on the size of term by which the round-off allowed in the lapse is scaled. With a larger
/// allowance, a horizon could not be told from round-off.
const LARGEST_TERM: f64 = 1e7;
/// The lapse f counts as linear in r once its other terms are under this fraction of the linear
/// one.
const NONLINEAR_FRACTION: f64 = 1e-17;
/// The closest approach, as a fraction of the length scale, to a root of f that could not be
/// located.
const NEAREST_TO_UNKNOWN_ROOT: f64 = 1e-22;
/// The smallest lapse f that is integrated. Below it, the Taylor terms would underflow.
pub const LEAST_LAPSE: f64 = 1e-250;
/// The |r| or distance in x, in units of the length scale, at which integrating `dr/dx = f` stops.
const FARTHEST: f64 = 1e14;
/// The step size, as a fraction of the larger of |x| and the length scale, below which integrating
/// `dr/dx = f` stops.
const SMALLEST_STEP: f64 = 1e-13;
/// The limit on the number of steps, including rejected ones. No lapse that has a limit at each end
/// needs as many.
const MOST_TRIES: usize = 30_000;

/// The magnitude above which (or below whose reciprocal) a subexpression of the lapse may have a
/// Taylor series that overflows or underflows.
const LARGEST_PART: f64 = 1e100;
/// The |argument| beyond which an exponential is *in its tail*: in a double-double sum it is either
/// negligible or the only term that counts.
pub const TAIL_ARGUMENT: f64 = 80.0;

/// Whether the integration of `dr/dx = f` can continue from an expansion point, and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Ordinary,
    /// The lapse f is proportional to the distance from a root, so from here to that root f is a
    /// single exponential of x.
    Horizon,
    /// The lapse f is too small to integrate further, and has not been shown to end in a horizon.
    Unresolved,
}

/// An expansion point of the tortoise map: the Taylor series of r(x) about one x.
#[derive(Clone, Debug)]
pub struct Knot {
    pub x: DoubleDouble,
    pub radius: Radius,
    /// The Taylor coefficients of r(x). The constant term is unused, since `radius` is more
    /// precise.
    series: [DoubleDouble; TERMS],
    pub kind: Kind,
    /// The longest step in x that resolves every subexpression of the lapse.
    step_for_parts: f64,
    /// The absolute round-off error of the lapse f at this point.
    rounding: f64,
}

impl Knot {
    /// Expands r(x) about `x` and `radius`, or returns `None` if f is not positive and analytic
    /// there.
    pub fn new(lapse: &BoundFormula, x: DoubleDouble, radius: Radius, scale: f64) -> Option<Self> {
        let expand = |radius: Radius| lapse.precise_series(radius, Variable::Tortoise, TERMS);
        let expansion = expand(radius);
        let to_root = distance_to_root(lapse.tape(), &expansion);
        let (radius, expansion) = match measured_from_root(lapse, radius, to_root, scale) {
            Some(radius) => (radius, expand(radius)),
            None => (radius, expansion),
        };

        let series: [DoubleDouble; TERMS] = expansion.of(lapse.tape().radius).try_into().ok()?;
        let is_sound = series[1].hi() > 0.0 && series.iter().all(|term| term.hi().is_finite());
        let mut values = (0..lapse.tape().steps.len()).map(|step| expansion.of(step)[0].hi().abs());
        let largest_term = values.clone().fold(1.0, f64::max).min(LARGEST_TERM);
        let is_about_to_underflow = |size: f64| size > 0.0 && size < LEAST_LAPSE;
        let kind = match lapse.result_near_root(Location::at_radius(radius)) {
            Some(sum) if is_linear(&sum) => Kind::Horizon,
            Some(sum) if sum.form != Form::Powers && values.any(is_about_to_underflow) => {
                Kind::Unresolved
            }
            None if to_root < NEAREST_TO_UNKNOWN_ROOT * scale => Kind::Unresolved,
            _ if series[1] < LEAST_LAPSE => Kind::Unresolved,
            _ => Kind::Ordinary,
        };
        is_sound.then_some(Self {
            rounding: LAPSE_ROUNDING * largest_term,
            x,
            radius,
            series,
            kind,
            step_for_parts: step_for_parts(lapse.tape(), &expansion),
        })
    }

    pub fn lapse(&self) -> f64 {
        self.series[1].hi()
    }

    /// At a horizon, `d ln f / dx`, which is twice the surface gravity.
    pub fn rate(&self) -> DoubleDouble {
        self.series[1] / self.radius.offset
    }

    pub fn radius_at(&self, offset: DoubleDouble) -> Radius {
        Radius {
            offset: self.radius.offset + self.rise(offset),
            ..self.radius
        }
    }

    /// The change in r at an `offset` in x from this expansion point.
    pub fn rise(&self, offset: DoubleDouble) -> DoubleDouble {
        let mut sum = DoubleDouble::ZERO;
        for &term in self.series[1..].iter().rev() {
            sum = (sum + term) * offset;
        }
        sum
    }

    /// dr/dx at an `offset` in x from this expansion point.
    pub fn slope(&self, offset: f64) -> DoubleDouble {
        let mut sum = DoubleDouble::ZERO;
        for j in (1..TERMS).rev() {
            sum = sum * offset + self.series[j] * j as f64;
        }
        sum
    }

    /// The size of the next step in x, limited so that r changes by at most half the larger of |r|
    /// and `scale`.
    fn step(&self, scale: f64) -> f64 {
        let mut step = 0.5 * self.radius.value().hi().abs().max(scale) / self.lapse();
        step = step.min(self.step_for_parts);
        for j in TERMS - JUDGED_TERMS..TERMS {
            let ratio = self.lapse() / self.series[j].hi().abs();
            step = step.min(STEP_FRACTION * ratio.powf(1.0 / (j - 1) as f64));
        }
        step
    }

    /// Takes one step toward `side`, halving it until it is accurate. Returns `None` if the step
    /// becomes too small, or the remaining `tries` run out.
    fn next(
        &self,
        lapse: &BoundFormula,
        side: Side,
        scale: f64,
        tries: &mut usize,
    ) -> Option<Self> {
        let mut step = side.sign() * self.step(scale);
        while step.abs() > SMALLEST_STEP * self.x.hi().abs().max(scale) {
            *tries = tries.checked_sub(1)?;
            if let Some(next) = Self::new(lapse, self.x + step, self.radius_at(step.into()), scale)
            {
                let miss = (self.slope(step) - next.series[1]).hi().abs();
                if miss <= SLOPE_TOLERANCE * self.lapse().max(next.lapse()) + self.rounding {
                    return Some(next);
                }
            }
            step /= 2.0;
        }
        None
    }

    /// Whether a horizon lies on this `side`, with f a single exponential of x all the way to it.
    pub fn faces_horizon(&self, side: Side) -> bool {
        self.kind == Kind::Horizon && side.sign() * self.radius.offset.hi() < 0.0
    }
}

/// Whether a power `sum` is proportional to the distance from its root, from here to the root.
fn is_linear(sum: &PowerSum) -> bool {
    let lead = sum.leading_term(NONLINEAR_FRACTION);
    sum.form == Form::Powers && lead.is_some_and(|term| term.has_power(1.0))
}

/// The longest step that resolves each subexpression of the lapse that has its own length scale. A
/// thin shell is invisible in the series of f until it is near, but the series of the exponential
/// or quotient that forms the shell reveals it from a distance.
fn step_for_parts(tape: Tape, expansion: &Expansion<DoubleDouble>) -> f64 {
    let mut longest = f64::INFINITY;
    for (index, step) in tape.steps.iter().enumerate() {
        if !step.has_own_scale() {
            continue;
        }
        let in_tail = step
            .exponent()
            .map_or(0.0, |argument| step_in_tail(expansion.of(argument)));
        let series = expansion.of(index);
        // The series of a subexpression that has underflowed or overflowed is meaningless, so only
        // its argument can limit the step.
        let is_in_range = (LARGEST_PART.recip()..LARGEST_PART).contains(&series[0].hi().abs());
        let own = if !is_in_range && in_tail > 0.0 {
            0.0
        } else {
            STEP_FRACTION * radius_of_convergence(series)
        };
        longest = longest.min(own.max(in_tail));
    }
    longest
}

/// Estimates the radius of convergence of a `series` by comparing its last terms with its first
/// two.
fn radius_of_convergence(series: &[DoubleDouble]) -> f64 {
    let mut radius = f64::INFINITY;
    for j in TERMS - JUDGED_TERMS..TERMS {
        let beside = |i: usize| {
            (series[i].hi() / series[j].hi())
                .abs()
                .powf(1.0 / (j - i) as f64)
        };
        let estimate = beside(0).max(beside(1));
        if estimate > 0.0 {
            radius = radius.min(estimate);
        }
    }
    radius
}

/// A step in x over which the magnitude of an exponential's `argument` stays above
/// [`TAIL_ARGUMENT`].
fn step_in_tail(argument: &[DoubleDouble]) -> f64 {
    let log_sizes = argument.iter().map(|term| term.hi().abs().ln());
    log_reach_in_tail(log_sizes, TAIL_ARGUMENT).exp()
}

/// Integrates `dr/dx = f` from an `anchor` toward one `side`. Returns the expansion points in order
/// of distance, without the anchor.
pub fn knots(lapse: &BoundFormula, anchor: &Knot, side: Side, scale: f64) -> Vec<Knot> {
    let mut knots: Vec<Knot> = Vec::new();
    let mut tries = MOST_TRIES;
    loop {
        let last = knots.last().unwrap_or(anchor);
        let reach = f64::max(
            last.radius.value().hi().abs(),
            (last.x - anchor.x).hi().abs(),
        );
        if last.faces_horizon(side) || last.kind == Kind::Unresolved || reach > FARTHEST * scale {
            break;
        }
        match last.next(lapse, side, scale, &mut tries) {
            Some(next) => knots.push(next),
            None => break,
        }
    }
    knots
}
