//! Solves `dr/dx = f` by Taylor steps, from an anchor to each end of the region where f is
//! positive.
//!
//! A horizon lies at infinite x, so the march nears it and never passes it. A small f does not show
//! that there is one, since a throat may lie just beyond. The march ends at a horizon only where
//! the formula of f has settled into a multiple of the distance from its root.

use nullcone_formula::{Expansion, Tape, Variable, log_reach_in_tail};

use super::arithmetic::{BoundFormula, Location, Radius};
use super::power_sum::{Form, PowerSum};
use super::root::{distance_to_root, measured_from_root};
use crate::numerics::double_double::DoubleDouble;
use crate::wave::problem::coordinates::Side;

/// The terms of each step's series.
const TERMS: usize = 26;
/// A step is this share of the radius of convergence, so its last term is 4e-20 of its first.
const STEP_SHARE: f64 = 1.0 / 6.0;
/// That radius is judged from so many of the last terms, since single ones may vanish.
const JUDGED_TERMS: usize = 4;
/// A step whose slope at its end misses f by more than this share has jumped a narrow feature.
const SLOPE_TOLERANCE: f64 = 1e-15;
/// The rounding of a lapse whose terms are about 1.
const LAPSE_ROUNDING: f64 = 1e-30;
/// Larger terms are allowed more, up to this size. Past it a horizon could not be told from noise.
const LARGEST_TERM: f64 = 1e7;
/// f is linear in r once its other terms are under this share of the linear one.
const NONLINEAR_SHARE: f64 = 1e-17;
/// A root that was not found cannot be approached to less than this share of the scale.
const NEAREST_TO_UNKNOWN_ROOT: f64 = 1e-22;
/// No f below this is followed, since the terms of its series would underflow.
pub const LEAST_LAPSE: f64 = 1e-250;
/// A march ends once r, or the distance in x, is this many times the anchor's scale.
const FARTHEST: f64 = 1e14;
/// It also ends once a step is under this share of |x|, or of that scale.
const SMALLEST_STEP: f64 = 1e-13;
/// No lapse that has a limit at each end takes so many steps, with those that are tried and halved.
const MOST_TRIES: usize = 30_000;

/// The series of a part past this size, or under its reciprocal, may be out of range.
const LARGEST_PART: f64 = 1e100;
/// An exponential whose argument is larger than this is lost in double-double, or is all there is.
pub const TAIL_ARGUMENT: f64 = 80.0;

/// Whether a march can go on from a knot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Ordinary,
    /// f is a multiple of the distance from a root, so from here to that root it is one exponential
    /// of x.
    Horizon,
    /// f is too small to be followed, and has not been shown to end in a horizon.
    Unresolved,
}

/// The series of r about one place.
#[derive(Clone, Debug)]
pub struct Knot {
    pub x: DoubleDouble,
    pub radius: Radius,
    /// Its first term is not used, since `radius` holds that with more digits.
    series: [DoubleDouble; TERMS],
    pub kind: Kind,
    /// The longest step that the parts of the lapse allow.
    step_for_parts: f64,
    /// The error that rounding leaves in f.
    rounding: f64,
}

impl Knot {
    /// The knot at `x` and `radius`, unless f is not positive and analytic there.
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

    /// The radius at an `offset` in x.
    pub fn radius_at(&self, offset: DoubleDouble) -> Radius {
        Radius {
            offset: self.radius.offset + self.rise(offset),
            ..self.radius
        }
    }

    /// How much r has changed at an `offset` in x.
    pub fn rise(&self, offset: DoubleDouble) -> DoubleDouble {
        let mut sum = DoubleDouble::ZERO;
        for &term in self.series[1..].iter().rev() {
            sum = (sum + term) * offset;
        }
        sum
    }

    /// dr/dx at an `offset` in x.
    pub fn slope(&self, offset: f64) -> DoubleDouble {
        let mut sum = DoubleDouble::ZERO;
        for j in (1..TERMS).rev() {
            sum = sum * offset + self.series[j] * j as f64;
        }
        sum
    }

    /// The length of the next step. It never changes r by more than half of r, or of the `scale`.
    fn step(&self, scale: f64) -> f64 {
        let mut step = 0.5 * self.radius.value().hi().abs().max(scale) / self.lapse();
        step = step.min(self.step_for_parts);
        for j in TERMS - JUDGED_TERMS..TERMS {
            let ratio = self.lapse() / self.series[j].hi().abs();
            step = step.min(STEP_SHARE * ratio.powf(1.0 / (j - 1) as f64));
        }
        step
    }

    /// The next knot on one `side` of this one, unless the steps have shrunk to nothing or the
    /// `tries` that are left run out.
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

    /// Whether a horizon lies on this `side`, with nothing but one exponential before it.
    pub fn faces_horizon(&self, side: Side) -> bool {
        self.kind == Kind::Horizon && side.sign() * self.radius.offset.hi() < 0.0
    }
}

/// Whether a `sum` has settled into a multiple of the distance from its root.
fn is_linear(sum: &PowerSum) -> bool {
    let lead = sum.leading_term(NONLINEAR_SHARE);
    sum.form == Form::Powers && lead.is_some_and(|term| term.has_power(1.0))
}

/// The longest step that resolves each part of a lapse that has a scale of its own. A thin shell is
/// lost in f until it is near, but the series of its own exponential or quotient shows where it is.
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
        // A part that has underflowed or overflowed shows nothing, so only its argument can bound
        // the step.
        let is_in_range = (LARGEST_PART.recip()..LARGEST_PART).contains(&series[0].hi().abs());
        let own = if !is_in_range && in_tail > 0.0 {
            0.0
        } else {
            STEP_SHARE * radius_of_convergence(series)
        };
        longest = longest.min(own.max(in_tail));
    }
    longest
}

/// The radius of convergence that the last terms of a series show, against its first two.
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

/// A step over which an exponential of this `argument` stays in its tail.
fn step_in_tail(argument: &[DoubleDouble]) -> f64 {
    let log_sizes = argument.iter().map(|term| term.hi().abs().ln());
    log_reach_in_tail(log_sizes, TAIL_ARGUMENT).exp()
}

/// The knots on one `side` of an `anchor`, from the nearest outward. The anchor is not among them.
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
