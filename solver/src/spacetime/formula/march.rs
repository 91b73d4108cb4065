//! Solves `dr/dx = f` by Taylor steps, from an anchor to each end of the region where the lapse f
//! is positive.
//!
//! This integration is called the *march*. A horizon lies at infinite x, so the march approaches it
//! and never passes it. A small f does not prove a horizon, since a throat may lie just beyond. A
//! horizon is accepted only where the formula of f has become proportional to the distance from its
//! root.

use nullcone_formula::{Expansion, Tape, Variable, log_step_bound_for_exponential};

use super::arithmetic::{BoundFormula, Location, Radius};
use super::power_sum::{Form, PowerSum};
use super::root::{distance_to_root, measured_from_root};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Precision;
use crate::numerics::series::{horner, horner_with_slope, radius_from_terms};
use crate::numerics::stepper::{JUDGED_TERMS, Recurrence, Stepper, accurate_step};
use crate::wave::problem::coordinates::Side;

/// The number of terms in the Taylor series of each integration step.
const fn terms(precision: Precision) -> usize {
    precision.choose(26, 46)
}
/// The step size as a fraction of the radius of convergence, which makes the last Taylor term 4e-20
/// of the first, or 1e-35 in double-double.
const STEP_FRACTION: f64 = 1.0 / 6.0;
/// The relative tolerance between a step's dr/dx and the lapse f at the step's end. A larger
/// mismatch means that the step has jumped over a narrow feature.
const SLOPE_TOLERANCE: f64 = 1e-15;
/// The same tolerance, for a map that is wanted to 32 digits.
const PRECISE_SLOPE_TOLERANCE: f64 = 1e-29;
/// The absolute round-off error allowed in a lapse whose terms are of order 1.
const LAPSE_ROUNDING: f64 = 1e-30;
/// The cap on the size of term by which the round-off allowed in the lapse is scaled. With a larger
/// allowance, a horizon could not be told from round-off.
const LARGEST_TERM: f64 = 1e7;
/// The lapse f counts as linear in r once its other terms are under this fraction of the linear
/// one.
const NONLINEAR_FRACTION: f64 = 1e-17;
/// The closest approach, as a fraction of the length scale, to a root of the lapse f that could not
/// be located.
const NEAREST_TO_UNKNOWN_ROOT: f64 = 1e-22;
/// The smallest lapse f that is integrated. Below it, the Taylor terms would underflow.
pub const LEAST_LAPSE: f64 = 1e-250;
/// The |r| or distance in x, in units of the length scale, at which integrating r(x) from the lapse
/// f = dr/dx stops.
const FARTHEST: f64 = 1e14;
/// The step size, as a fraction of the larger of |x| and the length scale, below which integrating
/// r(x) from the lapse f = dr/dx stops.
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

/// Whether the integration of r(x) from the lapse f = dr/dx can continue from an expansion point,
/// and if not, why.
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
    series: Vec<DoubleDouble>,
    precision: Precision,
    pub kind: Kind,
    /// The longest step in x that resolves every subexpression of the lapse.
    step_for_parts: f64,
    /// The absolute round-off error of the lapse f at this point.
    rounding: f64,
}

impl Knot {
    /// Expands r(x) about `x` and `radius`, or returns `None` if the lapse f is not positive and
    /// analytic there.
    pub fn new(
        lapse: &BoundFormula,
        x: DoubleDouble,
        radius: Radius,
        scale: f64,
        precision: Precision,
    ) -> Option<Self> {
        let expand =
            |radius: Radius| lapse.precise_series(radius, Variable::Tortoise, terms(precision));
        let expansion = expand(radius);
        let to_root = distance_to_root(lapse.tape(), &expansion);
        let (radius, expansion) = match measured_from_root(lapse, radius, to_root, scale, precision)
        {
            Some(radius) => (radius, expand(radius)),
            None => (radius, expansion),
        };

        let series = expansion.of(lapse.tape().radius).to_vec();
        let is_sound = series[1].hi() > 0.0 && series.iter().all(|term| term.hi().is_finite());
        let mut values = (0..lapse.tape().steps.len()).map(|step| expansion.of(step)[0].hi().abs());
        let largest_term = values.clone().fold(1.0, f64::max).min(LARGEST_TERM);
        let is_about_to_underflow = |size: f64| size > 0.0 && size < LEAST_LAPSE;
        let kind = match lapse.result_near_root(Location::at_radius(radius)) {
            Some(sum) if is_linear(&sum, precision) => Kind::Horizon,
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
            precision,
            kind,
            step_for_parts: step_for_parts(lapse.tape(), &expansion),
        })
    }

    pub fn lapse(&self) -> f64 {
        self.series[1].hi()
    }

    /// At a horizon, `d ln f / dx` for the lapse f, which is twice the surface gravity.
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
        horner(&self.series[1..], offset) * offset
    }

    /// dr/dx at an `offset` in x from this expansion point.
    pub fn slope(&self, offset: DoubleDouble) -> DoubleDouble {
        horner_with_slope(&self.series, offset).slope
    }

    /// Whether a horizon lies on this `side`, with the lapse f a single exponential of x all the
    /// way to it.
    pub fn faces_horizon(&self, side: Side) -> bool {
        self.kind == Kind::Horizon && side.sign() * self.radius.offset.hi() < 0.0
    }
}

/// Whether a power `sum` is proportional to the distance from its root, from here to the root.
fn is_linear(sum: &PowerSum, precision: Precision) -> bool {
    let lead = sum.leading_term(precision.scaled(NONLINEAR_FRACTION));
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
/// two. A series that starts with two zeros gives no estimate.
fn radius_of_convergence(series: &[DoubleDouble]) -> f64 {
    let radius = radius_from_terms(series, 0..2, series.len() - JUDGED_TERMS..series.len());
    if radius > 0.0 { radius } else { f64::INFINITY }
}

/// A step in x over which the magnitude of an exponential's `argument` stays above
/// [`TAIL_ARGUMENT`].
fn step_in_tail(argument: &[DoubleDouble]) -> f64 {
    let log_sizes = argument.iter().map(|term| term.hi().abs().ln());
    log_step_bound_for_exponential(log_sizes, TAIL_ARGUMENT).exp()
}

/// The equation `dr/dx = f`, for the lapse f, as the Taylor stepper integrates it. Each step starts
/// from a `Knot`, which holds both r at one x and the Taylor series of r(x) about that x.
struct March<'a> {
    lapse: &'a BoundFormula,
    scale: f64,
    /// The number of steps that may still be tried.
    tries: usize,
}

impl Recurrence for March<'_> {
    type Position = DoubleDouble;
    type State = Knot;
    type Series = Knot;

    fn expand(&mut self, _: DoubleDouble, knot: &Knot) -> Knot {
        knot.clone()
    }

    /// The step is also limited so that r changes by at most half the larger of |r| and the scale.
    fn longest_step(&self, knot: &Knot) -> f64 {
        let limit = 0.5 * knot.radius.value().hi().abs().max(self.scale) / knot.lapse();
        let truncation = STEP_FRACTION.powi(knot.series.len() as i32 - 2);
        let of_slope = (&knot.series[1..], knot.lapse());
        accurate_step(truncation, limit.min(knot.step_for_parts), &[of_slope])
    }

    /// Rejects a step whose dr/dx at its end is not the lapse there.
    fn sum(&mut self, knot: &Knot, start: DoubleDouble, end: DoubleDouble) -> Option<Knot> {
        self.tries = self.tries.checked_sub(1)?;
        let next = Knot::new(
            self.lapse,
            end,
            knot.radius_at(end - start),
            self.scale,
            knot.precision,
        )?;
        let miss = (knot.slope(end - start) - next.series[1]).hi().abs();
        (miss
            <= knot
                .precision
                .choose(SLOPE_TOLERANCE, PRECISE_SLOPE_TOLERANCE)
                * knot.lapse().max(next.lapse())
                + knot.rounding)
            .then_some(next)
    }

    fn shortest_step(&self, x: DoubleDouble) -> f64 {
        SMALLEST_STEP * x.hi().abs().max(self.scale)
    }
}

/// Integrates `dr/dx = f`, for the lapse f, from an `anchor` toward one `side`. Returns the
/// expansion points in order of distance, without the anchor.
pub fn knots(lapse: &BoundFormula, anchor: &Knot, side: Side, scale: f64) -> Vec<Knot> {
    let tries = MOST_TRIES;
    let mut stepper = Stepper::new(
        March {
            lapse,
            scale,
            tries,
        },
        anchor.x,
        anchor.clone(),
    );
    let mut knots: Vec<Knot> = Vec::new();
    loop {
        let last = &stepper.state;
        let reach = f64::max(
            last.radius.value().hi().abs(),
            (last.x - anchor.x).hi().abs(),
        );
        if last.faces_horizon(side) || last.kind == Kind::Unresolved || reach > FARTHEST * scale {
            break;
        }
        if stepper
            .step_toward((side.sign() * f64::MAX).into())
            .is_none()
        {
            break;
        }
        knots.push(stepper.state.clone());
    }
    knots
}
