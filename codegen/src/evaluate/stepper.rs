//! One Taylor step of a formula along x, at any precision.
//!
//! A step is short enough for the series of the result, and for that of each part with a scale of
//! its own: a distant bump is lost in the result until it is near. It is then held against the
//! formula at its end.

use std::f64::consts::LN_2;

use nullcone_formula::{
    Arithmetic, Expansion, Function, Functions, Operation, Place, Program, Tape, Variable,
    log_reach_in_tail,
};

use super::guard::Stop;
use super::question::Position;
use crate::algebra::bounded::{Bounded, Bounding};
use crate::algebra::number::{formula_number, scientific};
use crate::algebra::precise::{Float, Precision, log_size};
use crate::algebra::ratio;
use crate::request::Error;

/// The most steps of one march.
const MOST_STEPS: usize = 3000;
/// A march whose steps have shrunk by e to this power is closing in on a singularity.
const MOST_SHRINKING: f64 = 23.0;
/// The size of a series is judged from so many of its first terms, and its error from its last.
const JUDGED_TERMS: usize = 8;
/// A series must match its formula at the end of a step to this share of the bits.
const MATCHED_SHARE: f64 = 0.85;
/// A series is made longer by the highest whole power in its formula, up to this.
const HIGHEST_POWER: usize = 200;

/// Watches the steps of a march for a sign that it will never arrive.
#[derive(Default)]
pub struct Watch {
    steps: usize,
    /// The logarithm of the length of the first step.
    log_of_first: Option<f64>,
}

impl Watch {
    fn step(&mut self, log_length: f64, position: &Position<Float>) -> Result<(), Stop> {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return Err(Stop::Final(Error::Refused(format!(
                "the formulas vary too quickly to get from one point to the other in {MOST_STEPS} \
                 steps; bring the points closer"
            ))));
        }
        if log_length < *self.log_of_first.get_or_insert(log_length) - MOST_SHRINKING {
            return Err(blocked(position));
        }
        Ok(())
    }
}

/// The error of a march that cannot get past a `position`.
pub fn blocked(position: &Position<Float>) -> Stop {
    Stop::Final(Error::Refused(format!(
        "the way between the points ends near r = {}, at a horizon, a singularity or an overflow; \
         keep the points in one region where f is positive and U is analytic",
        scientific(&position.radius.to_rational(), 6)
    )))
}

/// A step that has been checked.
pub struct Step {
    pub length: Float,
    pub end: Position<Float>,
    /// Whether it is all that was asked for.
    pub is_whole: bool,
}

/// The bounds on a step that come from the caller's own series.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// The logarithm of the longest step.
    pub log_reach: f64,
    /// The logarithm of the least size against which an error in the result is judged.
    pub log_floor: f64,
}

/// The series of each step of a program about one position.
pub struct Local {
    pub expansion: Expansion<Float>,
    /// The logarithm of the rounding error in the value of the result.
    log_error: f64,
}

/// Takes Taylor steps of one program.
pub struct Stepper {
    program: Program,
    numbers: Vec<Bounded>,
    /// The arithmetic, which has guard bits.
    pub precision: Precision,
    /// The bits to which each step must be right.
    pub bits: u32,
    /// The terms of each series.
    length: usize,
}

/// The highest whole power of a coordinate that a program forms, which a shorter series would miss.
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
    /// Steps of a `program`, whose series have at least this many `terms`.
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

    /// Whether a `number` is right to all the bits that are wanted.
    pub fn is_resolved(&self, arithmetic: &Bounding, number: &Bounded) -> bool {
        number.log_error() <= log_size(&arithmetic.value(number)) - f64::from(self.bits) * LN_2
    }

    /// The value of each step with its error, unless one is not finite or f is not positive.
    pub fn bounded_values(
        &self,
        arithmetic: &mut Bounding,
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

    /// The same values at a rounded `position`, with the logarithm of the result's error.
    fn values(&self, position: &Position<Float>) -> Result<Option<(Vec<Float>, f64)>, Stop> {
        let mut arithmetic = Bounding::new(self.precision);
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

    pub fn expand(&self, position: &Position<Float>) -> Result<Local, Stop> {
        let (values, log_error) = self.values(position)?.ok_or_else(|| blocked(position))?;
        let mut precision = self.precision;
        Ok(Local {
            expansion: self
                .tape()
                .expand(&mut precision, values, Variable::Tortoise, self.length),
            log_error,
        })
    }

    /// The logarithm of the longest step at which the last terms of a series are lost in rounding.
    pub fn log_reach(&self, series: &[Float]) -> f64 {
        let first: Vec<f64> = series[..JUDGED_TERMS].iter().map(log_size).collect();
        let rounding = f64::from(self.bits) * LN_2;
        let mut reach = f64::INFINITY;
        for (j, term) in series.iter().enumerate().skip(series.len() - JUDGED_TERMS) {
            let size = log_size(term);
            let beside = |i: usize| (first[i] - size - rounding) / (j - i) as f64;
            let longest = (0..JUDGED_TERMS)
                .map(beside)
                .fold(f64::NEG_INFINITY, f64::max);
            if size > f64::NEG_INFINITY && longest > f64::NEG_INFINITY {
                reach = reach.min(longest);
            }
        }
        reach
    }

    /// The same for the lapse, and for every part that has a scale of its own.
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
                log_reach_in_tail(expansion.of(argument).iter().map(log_size), rounding)
            });
            let own = self.log_reach(expansion.of(index));
            reach = reach.min(in_tail.map_or(own, |in_tail| in_tail.max(own)));
        }
        reach
    }

    /// A step of the length `exp(log_reach)`, with the sign of `direction`.
    fn of_length(&self, log_reach: f64, direction: &Float) -> Float {
        /// The logarithm is rounded down to a multiple of one over this.
        const GRAIN: i64 = 16;
        let mut precision = self.precision;
        let logarithm = precision.rounded(&ratio((log_reach * GRAIN as f64).floor() as i64, GRAIN));
        let length = precision.call(Function::Exp, &logarithm);
        if *direction < precision.whole(0) {
            -length
        } else {
            length
        }
    }

    /// The longest sound step from a `position`, of at most the length that is `wanted`.
    pub fn step(
        &self,
        position: &Position<Float>,
        local: &Local,
        wanted: &Float,
        bounds: Bounds,
        watch: &mut Watch,
    ) -> Result<Step, Stop> {
        let (mut precision, expansion) = (self.precision, &local.expansion);
        let mut log_reach = bounds.log_reach.min(self.log_reach_of_parts(expansion));
        loop {
            let is_whole = log_size(wanted) <= log_reach;
            watch.step(log_reach.min(0.0), position)?;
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

    /// Whether the series of the result, after a step of this `length`, is its formula at the
    /// `end`.
    fn matches_formula(
        &self,
        local: &Local,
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
        // The result may vanish at both ends of the step, so its size between them counts too.
        let terms = (1..JUDGED_TERMS).map(|j| log_size(&series[j]) + j as f64 * log_size(length));
        if log_error.max(local.log_error) > terms.fold(size, f64::max) - rounding {
            return Err(Stop::Cancels(end.radius.clone()));
        }
        let summed = precision.horner(series, length);
        let miss = log_size(&precision.subtract(&summed, exact));
        Ok(miss <= size - MATCHED_SHARE * rounding)
    }
}
