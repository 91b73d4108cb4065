//! Solves `dr/dx = f` by Taylor steps, from an anchor to each end of the region where f is
//! positive.
//!
//! No root of f is needed. A horizon lies at infinite x, so the march nears it and never passes it.

use nullcone_formula::{Expansion, Tape, Variable, log_reach_in_tail};
use xprec::Df64;

use super::arithmetic::BoundFormula;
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
/// Below this, a lapse from double-double keeps only ten digits, and r is at a horizon to 22.
const SMALLEST_LAPSE: f64 = 1e-22;
/// A march ends once r is this many times the anchor's scale.
const FARTHEST: f64 = 1e14;
/// It also ends once a step is under this share of |x|, or of that scale.
const SMALLEST_STEP: f64 = 1e-13;
/// No lapse that has a limit at each end takes so many steps.
const MOST_KNOTS: usize = 20_000;

/// The series of a part past this size, or under its reciprocal, may be out of range.
const LARGEST_PART: f64 = 1e100;
/// An exponential whose argument is larger than this is lost in double-double, or is all there is.
pub const TAIL_ARGUMENT: f64 = 80.0;

/// The series of r about one place.
#[derive(Clone, Debug)]
pub struct Knot {
    pub x: Df64,
    series: [Df64; TERMS],
    /// The longest step that the parts of the lapse allow.
    step_for_parts: f64,
    /// The error that rounding leaves in f.
    rounding: f64,
}

impl Knot {
    /// The knot at `x` and `radius`, unless f is not positive and analytic there.
    pub fn new(lapse: &BoundFormula, x: Df64, radius: Df64) -> Option<Self> {
        let expansion = lapse.precise_series(radius, Variable::Tortoise, TERMS);
        let series: [Df64; TERMS] = expansion.of(lapse.tape().radius).try_into().ok()?;
        let is_sound = series[1].hi() > 0.0 && series.iter().all(|term| term.hi().is_finite());
        let values = (0..lapse.tape().steps.len()).map(|step| expansion.of(step)[0].hi().abs());
        let largest_term = values.fold(1.0, f64::max).min(LARGEST_TERM);
        is_sound.then_some(Self {
            rounding: LAPSE_ROUNDING * largest_term,
            x,
            series,
            step_for_parts: step_for_parts(lapse.tape(), &expansion),
        })
    }

    pub fn radius(&self) -> Df64 {
        self.series[0]
    }

    pub fn lapse(&self) -> f64 {
        self.series[1].hi()
    }

    /// `d ln f / dx`, which at a horizon is twice its surface gravity.
    pub fn rate(&self) -> f64 {
        2.0 * self.series[2].hi() / self.lapse()
    }

    /// How much r has changed at an `offset` in x.
    pub fn rise(&self, offset: Df64) -> Df64 {
        let mut sum = Df64::new(0.0);
        for &term in self.series[1..].iter().rev() {
            sum = (sum + term) * offset;
        }
        sum
    }

    /// dr/dx at an `offset` in x.
    pub fn slope(&self, offset: f64) -> Df64 {
        let mut sum = Df64::new(0.0);
        for j in (1..TERMS).rev() {
            sum = sum * offset + self.series[j] * j as f64;
        }
        sum
    }

    /// The length of the next step. It never changes r by more than half of r, or of the `scale`.
    fn step(&self, scale: f64) -> f64 {
        let mut step = 0.5 * self.radius().hi().abs().max(scale) / self.lapse();
        step = step.min(self.step_for_parts);
        for j in TERMS - JUDGED_TERMS..TERMS {
            let ratio = self.lapse() / self.series[j].hi().abs();
            step = step.min(STEP_SHARE * ratio.powf(1.0 / (j - 1) as f64));
        }
        step
    }

    /// The next knot on one `side` of this one, unless the steps have shrunk to nothing.
    fn next(&self, lapse: &BoundFormula, side: Side, scale: f64) -> Option<Self> {
        let mut step = side.sign() * self.step(scale);
        while step.abs() > SMALLEST_STEP * self.x.hi().abs().max(scale) {
            let radius = self.radius() + self.rise(Df64::new(step));
            if let Some(next) = Self::new(lapse, self.x + step, radius) {
                let miss = (self.slope(step) - next.series[1]).hi().abs();
                if miss <= SLOPE_TOLERANCE * self.lapse().max(next.lapse()) + self.rounding {
                    return Some(next);
                }
            }
            step /= 2.0;
        }
        None
    }

    /// Whether this knot is so near a horizon that r no longer gives f.
    pub fn is_at_horizon(&self) -> bool {
        self.lapse() < SMALLEST_LAPSE
    }
}

/// The longest step that resolves each part of a lapse that has a scale of its own. A thin shell is
/// lost in f until it is near, but the series of its own exponential or quotient shows where it is.
fn step_for_parts(tape: Tape, expansion: &Expansion<Df64>) -> f64 {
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
fn radius_of_convergence(series: &[Df64]) -> f64 {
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
fn step_in_tail(argument: &[Df64]) -> f64 {
    let log_sizes = argument.iter().map(|term| term.hi().abs().ln());
    log_reach_in_tail(log_sizes, TAIL_ARGUMENT).exp()
}

/// The knots on one `side` of an `anchor`, from the nearest outward. The anchor is not among them.
pub fn knots(lapse: &BoundFormula, anchor: &Knot, side: Side, scale: f64) -> Vec<Knot> {
    let mut knots: Vec<Knot> = Vec::new();
    while knots.len() < MOST_KNOTS {
        let last = knots.last().unwrap_or(anchor);
        if last.is_at_horizon() || last.radius().hi().abs() > FARTHEST * scale {
            break;
        }
        match last.next(lapse, side, scale) {
            Some(next) => knots.push(next),
            None => break,
        }
    }
    knots
}
