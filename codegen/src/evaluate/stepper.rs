//! One Taylor step of a formula along x, at any precision.
//!
//! The step size is limited by the series of the result, and by the series of each subexpression
//! with its own length scale, since a distant bump is below round-off in the result. The summed
//! series is then checked against the formula at the end of the step.

use std::f64::consts::LN_2;

use nullcone_formula::{
    Arithmetic, Expansion, Function, Functions, Operation, Place, Program, Tape, Variable,
    log_step_bound_for_exponential,
};

use super::guard::Stop;
use super::request::Position;
use crate::algebra::bounded::{Bounded, BoundedArithmetic};
use crate::algebra::number::{formula_number, scientific};
use crate::algebra::precise::{Float, Precision, log_size};
use crate::algebra::ratio;
use crate::request::Error;

/// The maximum number of Taylor steps in one integration.
const MOST_STEPS: usize = 3000;
/// The logarithm of the factor by which steps may shrink before a singularity is assumed.
const MAX_LOG_SHRINKAGE: f64 = 23.0;
/// The number of leading terms that give a series' magnitude, and of final terms that give its
/// error.
const TESTED_TERMS: usize = 8;
/// The fraction of the bits to which a series must match its formula at the end of a step.
const MATCHED_FRACTION: f64 = 0.85;
/// The cap on the extra Taylor terms that are added for a high integer power in the formula.
const HIGHEST_POWER: usize = 200;

/// Stops an integration that takes too many steps, or whose steps shrink towards a singularity.
#[derive(Default)]
pub struct StepMonitor {
    steps: usize,
    /// The logarithm of the length of the first step.
    log_of_first: Option<f64>,
}

impl StepMonitor {
    fn step(&mut self, log_length: f64, position: &Position<Float>) -> Result<(), Stop> {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return Err(Stop::Final(Error::Refused(format!(
                "the formulas vary too quickly to get from one point to the other in {MOST_STEPS} \
                 steps; bring the points closer"
            ))));
        }
        if log_length < *self.log_of_first.get_or_insert(log_length) - MAX_LOG_SHRINKAGE {
            return Err(blocked(position));
        }
        Ok(())
    }
}

/// The error for an integration that meets a horizon, a singularity or an overflow at the radial
/// `position`.
pub fn blocked(position: &Position<Float>) -> Stop {
    Stop::Final(Error::Refused(format!(
        "the way between the points ends near r = {}, at a horizon, a singularity or an overflow; \
         keep the points in one region where f is positive and U is analytic",
        scientific(&position.radius.to_rational(), 6)
    )))
}

/// An accepted Taylor step, with its signed length and its end point.
pub struct Step {
    pub length: Float,
    pub end: Position<Float>,
    /// Whether the step covers the whole requested distance.
    pub is_whole: bool,
}

/// The caller's limit on the size of a Taylor step, and its scale for errors.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// The logarithm of the largest step size allowed.
    pub log_reach: f64,
    /// The logarithm of a lower bound on the magnitude against which the result's error is
    /// measured.
    pub log_floor: f64,
}

/// The Taylor series of every intermediate result of a formula, about one point.
pub struct LocalSeries {
    pub expansion: Expansion<Float>,
    /// The logarithm of the rounding error in the value of the result.
    log_error: f64,
}

/// Takes arbitrary-precision Taylor steps along x for one formula, the lapse f or the potential U.
pub struct Stepper {
    program: Program,
    numbers: Vec<Bounded>,
    /// The working precision, including the guard bits.
    pub precision: Precision,
    /// The number of bits to which each Taylor step must be accurate.
    pub bits: u32,
    /// The number of terms in each Taylor series.
    length: usize,
}

/// The highest integer power of r or x in a formula. A shorter Taylor series would miss that term.
fn highest_power(tape: Tape) -> usize {
    let mut degrees: Vec<usize> = Vec::new();
    for step in tape.steps {
        degrees.push(HIGHEST_POWER.min(match step.operation {
            Operation::Radius | Operation::Tortoise => 1,
            Operation::Sum(a, b) | Operation::Difference(a, b) => degrees[a].max(degrees[b]),
            Operation::Product(a, b) => degrees[a] + degrees[b],
            Operation::Quotient(a, _) | Operation::Power(a, _) | Operation::Call(_, a) => {
                degrees[a]
            }
            _ => 0,
        }));
    }
    degrees.into_iter().max().unwrap_or(0)
}

impl Stepper {
    /// A stepper for a `program`, whose Taylor series have at least `terms` terms.
    pub fn new(program: Program, precision: Precision, bits: u32, terms: usize) -> Self {
        let read = |text: &String| Bounded::Exact(formula_number(text));
        Self {
            numbers: program.numbers.iter().map(read).collect(),
            length: terms + highest_power(program.tape()),
            program,
            precision,
            bits,
        }
    }

    pub fn tape(&self) -> Tape<'_> {
        self.program.tape()
    }

    /// Whether the relative error of a `number` is at most `2^-bits`.
    pub fn is_resolved(&self, arithmetic: &BoundedArithmetic, number: &Bounded) -> bool {
        number.log_error() <= log_size(&arithmetic.value(number)) - f64::from(self.bits) * LN_2
    }

    /// Each intermediate value of the formula with its error, or `None` if one is not finite or the
    /// lapse f <= 0.
    pub fn bounded_values(
        &self,
        arithmetic: &mut BoundedArithmetic,
        Position { radius, x }: Position<Bounded>,
    ) -> Result<Option<Vec<Bounded>>, Stop> {
        let place = Place {
            radius,
            tortoise: x,
            numbers: &self.numbers,
            parameters: &[],
        };
        let values = self.tape().values(arithmetic, &place);
        let is_finite = values
            .iter()
            .all(|value| arithmetic.value(value).is_finite());
        let lapse = &values[self.tape().lapse];
        if arithmetic.is_lost || (is_finite && !self.is_resolved(arithmetic, lapse)) {
            return Err(Stop::Cancels(arithmetic.value(&place.radius)));
        }
        let is_positive = arithmetic.value(lapse) > { self.precision }.whole(0);
        Ok((is_finite && is_positive).then_some(values))
    }

    /// The formula's intermediate values at a radial `position`, and the logarithm of the result's
    /// error.
    fn values(&self, position: &Position<Float>) -> Result<Option<(Vec<Float>, f64)>, Stop> {
        let mut arithmetic = BoundedArithmetic::new(self.precision);
        let position = Position {
            radius: arithmetic.rounded(position.radius.clone()),
            x: arithmetic.rounded(position.x.clone()),
        };
        Ok(self
            .bounded_values(&mut arithmetic, position)?
            .map(|values| {
                let plain = values.iter().map(|value| arithmetic.value(value));
                (plain.collect(), values[self.tape().result].log_error())
            }))
    }

    pub fn expand(&self, position: &Position<Float>) -> Result<LocalSeries, Stop> {
        let (values, log_error) = self.values(position)?.ok_or_else(|| blocked(position))?;
        let mut precision = self.precision;
        Ok(LocalSeries {
            expansion: self
                .tape()
                .expand(&mut precision, values, Variable::Tortoise, self.length),
            log_error,
        })
    }

    /// The logarithm of the largest step size at which the last terms of a `series` are below
    /// round-off.
    pub fn log_reach(&self, series: &[Float]) -> f64 {
        let first: Vec<f64> = series[..TESTED_TERMS].iter().map(log_size).collect();
        let rounding = f64::from(self.bits) * LN_2;
        let mut reach = f64::INFINITY;
        for (j, term) in series.iter().enumerate().skip(series.len() - TESTED_TERMS) {
            let size = log_size(term);
            let beside = |i: usize| (first[i] - size - rounding) / (j - i) as f64;
            let longest = (0..TESTED_TERMS)
                .map(beside)
                .fold(f64::NEG_INFINITY, f64::max);
            if size > f64::NEG_INFINITY && longest > f64::NEG_INFINITY {
                reach = reach.min(longest);
            }
        }
        reach
    }

    /// The logarithm of the largest step size that the series of the lapse f, and of every
    /// subexpression with its own length scale, allow.
    fn log_reach_of_parts(&self, expansion: &Expansion<Float>) -> f64 {
        let tape = self.tape();
        let rounding = f64::from(self.bits) * LN_2;
        let mut reach = self.log_reach(expansion.of(tape.lapse));
        for (index, step) in tape
            .steps
            .iter()
            .enumerate()
            .filter(|(_, step)| step.has_own_scale())
        {
            let in_tail = step.exponent().map(|argument| {
                log_step_bound_for_exponential(
                    expansion.of(argument).iter().map(log_size),
                    rounding,
                )
            });
            let own = self.log_reach(expansion.of(index));
            reach = reach.min(in_tail.map_or(own, |in_tail| in_tail.max(own)));
        }
        reach
    }

    /// A signed step size of about `exp(log_reach)`, with the sign of `direction`.
    fn of_length(&self, log_reach: f64, direction: &Float) -> Float {
        /// The logarithm of the step size is rounded down to a multiple of `1/LOG_DIVISIONS`.
        const LOG_DIVISIONS: i64 = 16;
        let mut precision = self.precision;
        let logarithm = precision.rounded(&ratio(
            (log_reach * LOG_DIVISIONS as f64).floor() as i64,
            LOG_DIVISIONS,
        ));
        let length = precision.call(Function::Exp, &logarithm);
        if *direction < precision.whole(0) {
            -length
        } else {
            length
        }
    }

    /// The longest accurate Taylor step from a radial `position`, up to the signed length `wanted`.
    pub fn step(
        &self,
        position: &Position<Float>,
        local: &LocalSeries,
        wanted: &Float,
        bounds: Bounds,
        monitor: &mut StepMonitor,
    ) -> Result<Step, Stop> {
        let (mut precision, expansion) = (self.precision, &local.expansion);
        let mut log_reach = bounds.log_reach.min(self.log_reach_of_parts(expansion));
        loop {
            let is_whole = log_size(wanted) <= log_reach;
            monitor.step(log_reach.min(0.0), position)?;
            let length = if is_whole {
                wanted.clone()
            } else {
                self.of_length(log_reach, wanted)
            };
            let radius = precision.horner(expansion.of(self.tape().radius), &length);
            let end = Position {
                radius,
                x: precision.add(&position.x, &length),
            };
            if self.matches_formula(local, &length, &end, bounds.log_floor)? {
                return Ok(Step {
                    length,
                    end,
                    is_whole,
                });
            }
            log_reach = log_size(&length) - LN_2;
        }
    }

    /// Whether the result's Taylor series, summed at `length`, matches its formula at the step's
    /// `end`.
    fn matches_formula(
        &self,
        local: &LocalSeries,
        length: &Float,
        end: &Position<Float>,
        log_floor: f64,
    ) -> Result<bool, Stop> {
        let Some((values, log_error)) = self.values(end)? else {
            return Ok(false);
        };
        let (mut precision, rounding) = (self.precision, f64::from(self.bits) * LN_2);
        let (series, exact) = (
            local.expansion.of(self.tape().result),
            &values[self.tape().result],
        );
        let size = log_size(&series[0]).max(log_size(exact)).max(log_floor);
        // The result may vanish at both ends of the step, so its Taylor terms count in its
        // magnitude too.
        let terms = (1..TESTED_TERMS).map(|j| log_size(&series[j]) + j as f64 * log_size(length));
        if log_error.max(local.log_error) > terms.fold(size, f64::max) - rounding {
            return Err(Stop::Cancels(end.radius.clone()));
        }
        let summed = precision.horner(series, length);
        let miss = log_size(&precision.subtract(&summed, exact));
        Ok(miss <= size - MATCHED_FRACTION * rounding)
    }
}
