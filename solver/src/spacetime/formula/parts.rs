//! The *parts* of a formula: its subexpressions that have their own length scale.
//!
//! A thin bump is invisible in the Taylor series of the potential U until it is near. The bump
//! comes from an exponential or a divisor, though, and the series of that part locates it from a
//! distance.

use nullcone_formula::{Expansion, Function, Operation, Tape, log_step_bound_for_exponential};

use super::march::TAIL_ARGUMENT;
use crate::numerics::series::{product_term, radius_of_convergence};

/// The number of Taylor terms computed for the potential and for each of its subexpressions.
pub const TERMS: usize = 17;
/// The step between samples of the potential, as a fraction of the local length scale.
pub const STEP_FRACTION: f64 = 0.125;
/// The magnitude above which, or below whose reciprocal, a value is taken to lie in the far tail of
/// an exponential.
const OUT_OF_RANGE: f64 = 1e120;

/// A subexpression with its own length scale, identified by indices into the formula's steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// A step that must not vanish: a divisor, or the argument of a root, a power or a logarithm.
    Divisor(usize),
    /// An exp, sinh, cosh, tanh or sech.
    Exponential { result: usize, argument: usize },
    /// A function that is neither an exponential nor a divisor.
    Function(usize),
}

/// The length scales of one subexpression of a formula at one x.
#[derive(Clone, Copy)]
pub struct PartSample {
    /// The distance in x over which the subexpression changes appreciably.
    pub scale: f64,
    /// For an exponential, the magnitude of its argument. NaN for any other subexpression.
    pub argument: f64,
    /// For an exponential, the distance over which its argument changes by 1.
    pub width: f64,
}

impl Part {
    pub fn all(tape: Tape) -> Vec<Self> {
        let mut parts = Vec::new();
        for (result, step) in tape.steps.iter().enumerate() {
            let part = match (step.operation, step.exponent()) {
                _ if !step.has_own_scale() => continue,
                (_, Some(argument)) => Self::Exponential { result, argument },
                (
                    Operation::Quotient(_, divisor)
                    | Operation::Power(divisor, _)
                    | Operation::Call(Function::Sqrt | Function::Log, divisor),
                    _,
                ) => Self::Divisor(divisor),
                _ => Self::Function(result),
            };
            let is_constant = matches!(part, Self::Divisor(step) if !tape.steps[step].varies);
            if !is_constant && !parts.contains(&part) {
                parts.push(part);
            }
        }
        parts
    }

    pub fn vanishes(self, expansion: &Expansion<f64>) -> bool {
        matches!(self, Self::Divisor(step) if expansion.of(step)[0] == 0.0)
    }

    pub fn sample(self, expansion: &Expansion<f64>) -> PartSample {
        let plain = |scale: f64| PartSample {
            scale,
            argument: f64::NAN,
            width: f64::NAN,
        };
        match self {
            Self::Divisor(step) => plain(distance_to_root(expansion.of(step))),
            Self::Function(step) => plain(radius_of_convergence(expansion.of(step))),
            Self::Exponential { result, argument } => {
                exponential(expansion.of(result), expansion.of(argument))
            }
        }
    }
}

fn is_in_range(value: f64) -> bool {
    (OUT_OF_RANGE.recip()..OUT_OF_RANGE).contains(&value.abs())
}

/// The distance to the nearest root or singularity of a `series`, estimated as the radius of
/// convergence of its reciprocal.
fn distance_to_root(series: &[f64]) -> f64 {
    if !is_in_range(series[0]) {
        return f64::INFINITY;
    }
    let mut reciprocal = [0.0; TERMS];
    reciprocal[0] = 1.0;
    for j in 1..TERMS {
        reciprocal[j] = -product_term(&reciprocal, series, j) / series[0];
    }
    radius_of_convergence(&reciprocal)
}

fn exponential(result: &[f64], argument: &[f64]) -> PartSample {
    let log_sizes: [f64; TERMS] = std::array::from_fn(|j| argument[j].abs().ln());
    let mut log_width = f64::INFINITY;
    for (j, log_size) in log_sizes.iter().enumerate().skip(1) {
        log_width = log_width.min(-log_size / j as f64);
    }
    let width = log_width.exp();

    let in_tail = log_step_bound_for_exponential(log_sizes, TAIL_ARGUMENT).exp() / STEP_FRACTION;
    // The series of a tanh that is almost 1 hides its scale, so the argument limits the scale too.
    let own = radius_of_convergence(result).min(width / STEP_FRACTION);
    PartSample {
        scale: if is_in_range(result[0]) || in_tail == 0.0 {
            own.max(in_tail)
        } else {
            in_tail
        },
        argument: argument[0].abs(),
        width,
    }
}
