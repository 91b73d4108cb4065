//! Evaluates the Hadamard coefficient V_k for any formula by marching: integrating in x with Taylor
//! steps.
//!
//! A field point within the first step is reached by the series at coincidence. Farther off, the
//! functions A_j(x) that multiply the powers of 1/(x - x0) in the closed form are marched. With the
//! potential U and `' = d/dx` they obey
//!
//! ```text
//! A_0 = 1        2 A_j' = A_{j-1}'' - U A_{j-1}
//! ```
//!
//! and at the base point A_j is 0 for odd j, and `A_{j-1}'` for even j.

use std::f64::consts::LN_2;

use nullcone_formula::{Arithmetic, Geometry, Program, Variable};

use super::closed_form::from_separated;
use super::guard::Stop;
use super::request::{EvaluationRequest, PointPair, Position};
use super::stepper::{Bounds, StepMonitor, Stepper, blocked};
use crate::algebra::Rational;
use crate::algebra::bounded::{Bounded, BoundedArithmetic};
use crate::algebra::precise::{Float, Precision, log_size};
use crate::derive::hadamard::factors;
use crate::derive::series::{by_recurrence, coefficients_needed};
use crate::request::Error;

/// The bits of accuracy gained per Taylor term. A larger value means shorter series and more steps.
const BITS_PER_TERM: u32 = 4;
/// The number of spare Taylor terms of the potential U, beyond the two that each k consumes.
const SPARE_TERMS: usize = 4;
/// The fraction of the bits to which a radius must be right before the last Newton step.
const NEWTON_FRACTION: f64 = 0.75;
/// The largest `|ln |V_k||` of a Hadamard coefficient V_k that is printed. Beyond it, conversion to
/// decimal takes too long.
const LARGEST_LOGARITHM: f64 = 1e5;

/// The end point of an integration along x, given as a radius or as a tortoise coordinate.
enum Goal {
    Radius(Float),
    Tortoise(Float),
}

/// The Hadamard coefficients V_0 to V_`last`, accurate to `bits` bits, computed with `guard` extra
/// bits.
pub fn values(
    question: &EvaluationRequest,
    anchor: &Position,
    last: usize,
    bits: u32,
    guard: u32,
) -> Result<Vec<Rational>, Stop> {
    let (precision, equation) = (Precision { bits: bits + guard }, &question.model.equation);
    let terms = (bits / BITS_PER_TERM) as usize;
    let lapse = Stepper::new(Program::for_lapse(equation), precision, bits, terms);
    let [base, field] = match &question.places {
        PointPair::Radii { base, field } => {
            [base, field].map(|radius| Goal::Radius(precision.rounded(radius)))
        }
        PointPair::Tortoise { base, field } => {
            [base, field].map(|x| Goal::Tortoise(precision.rounded(x)))
        }
    };
    let anchor = Position {
        radius: precision.rounded(&anchor.radius),
        x: precision.rounded(&anchor.x),
    };
    let base = travel(&lapse, anchor, &base)?;
    let field = travel(&lapse, base.clone(), &field)?;

    let potential = Stepper::new(
        Program::for_potential(equation),
        precision,
        bits,
        terms + 2 * last + SPARE_TERMS,
    );
    let values = if question.places.coincide() {
        at_coincidence(question, &potential, base, last)?
    } else {
        // Expand the potential U at the field point first, to fail before any step if U is
        // undefined there.
        potential.expand(&field)?;
        coefficients(&potential, base, &field.x, last)?
    };
    if !values.iter().all(is_printable) {
        return Err(Stop::Final(Error::Refused(format!(
            "a coefficient is past the range of exp(-{LARGEST_LOGARITHM}) to \
             exp({LARGEST_LOGARITHM}); move the points to where U is of ordinary size"
        ))));
    }
    Ok(values.iter().map(Float::to_rational).collect())
}

/// Whether a `value` is zero, or has `|ln |value||` below `LARGEST_LOGARITHM`.
fn is_printable(value: &Float) -> bool {
    let size = log_size(value);
    size == f64::NEG_INFINITY || (-LARGEST_LOGARITHM..LARGEST_LOGARITHM).contains(&size)
}

/// The Hadamard coefficients V_0 to V_`last` when the two points coincide. No Taylor step is taken
/// that could reveal cancellation, so rounding errors are propagated through the whole computation.
fn at_coincidence(
    question: &EvaluationRequest,
    potential: &Stepper,
    base: Position<Float>,
    last: usize,
) -> Result<Vec<Float>, Stop> {
    let mut arithmetic = BoundedArithmetic::new(potential.precision);
    let [radius, x] = [&base.radius, &base.x].map(|value| arithmetic.rounded(value.clone()));
    let exact = |given: &Rational| Bounded::Exact(given.clone());
    let (radius, x) = match (&question.places, question.model.equation.geometry) {
        (PointPair::Radii { base, .. }, _) | (PointPair::Tortoise { base, .. }, Geometry::Line) => {
            (exact(base), x)
        }
        (PointPair::Tortoise { base, .. }, _) => (radius, exact(base)),
    };
    let values = potential.bounded_values(&mut arithmetic, Position { radius, x })?;
    let values = values.ok_or_else(|| blocked(&base))?;
    let (tape, length) = (potential.tape(), coefficients_needed(last, 1));
    let expansion = tape.expand(&mut arithmetic, values, Variable::Tortoise, length);
    let rows = by_recurrence(&mut arithmetic, expansion.of(tape.result), last);
    let is_unresolved = |&&k: &&u32| !potential.is_resolved(&arithmetic, &rows[k as usize][0]);
    match question.indices.iter().find(is_unresolved) {
        Some(&k) => Err(Stop::Vanishes(k)),
        None => Ok(rows.iter().map(|row| arithmetic.value(&row[0])).collect()),
    }
}

/// Integrates dr/dx = f, where f is the lapse, from `start` to a `goal`, and returns r and x there.
fn travel(lapse: &Stepper, start: Position<Float>, goal: &Goal) -> Result<Position<Float>, Stop> {
    let Goal::Radius(radius) = goal else {
        return steps_to(lapse, start, goal);
    };
    let x = start.x.clone();
    lapse.expand(&start)?;
    if let Err(stop @ Stop::Cancels(_)) = lapse.expand(&Position {
        radius: radius.clone(),
        x: x.clone(),
    }) {
        return Err(stop);
    }
    // The guard bits resolve the lapse f at both ends, so if f cancels in between, a horizon lies
    // there.
    steps_to(lapse, start, goal).map_err(|stop| match stop {
        Stop::Cancels(radius) => blocked(&Position { radius, x }),
        other => other,
    })
}

fn steps_to(
    lapse: &Stepper,
    mut position: Position<Float>,
    goal: &Goal,
) -> Result<Position<Float>, Stop> {
    // Errors in the lapse f are measured against 1, since near a horizon f is a small difference of
    // such terms.
    const BOUNDS: Bounds = Bounds {
        log_reach: f64::INFINITY,
        log_floor: 0.0,
    };
    let (mut precision, mut monitor) = (lapse.precision, StepMonitor::default());
    loop {
        let local = lapse.expand(&position)?;
        // When the goal is a radius, the remaining x is Newton's estimate `(goal - r) / f`, where
        // f = dr/dx.
        let (remaining, is_last) = match goal {
            Goal::Tortoise(x) => (precision.subtract(x, &position.x), true),
            Goal::Radius(wanted) => {
                let gap = precision.subtract(wanted, &position.radius);
                let slope = &local.expansion.of(lapse.tape().lapse)[0];
                (
                    precision.divide(&gap, slope),
                    is_last_newton_step(precision, &gap, wanted),
                )
            }
        };
        let step = lapse.step(&position, &local, &remaining, BOUNDS, &mut monitor)?;
        if step.is_whole && is_last {
            return Ok(match goal {
                Goal::Tortoise(x) => Position {
                    x: x.clone(),
                    ..step.end
                },
                Goal::Radius(_) => step.end,
            });
        }
        if step.end.radius == position.radius {
            return Err(blocked(&position));
        }
        position = step.end;
    }
}

/// Whether the `gap` to the `wanted` radius is small enough for one last Newton step.
fn is_last_newton_step(precision: Precision, gap: &Float, wanted: &Float) -> bool {
    let scale = Some(log_size(wanted))
        .filter(|size| size.is_finite())
        .unwrap_or(0.0);
    log_size(gap) <= scale - NEWTON_FRACTION * f64::from(precision.bits) * LN_2
}

/// The Hadamard coefficients V_0 to V_`last` between the point `base` and the field point at `x`,
/// by Taylor steps.
fn coefficients(
    potential: &Stepper,
    base: Position<Float>,
    x: &Float,
    last: usize,
) -> Result<Vec<Float>, Stop> {
    let (mut precision, mut monitor) = (potential.precision, StepMonitor::default());
    let offset = precision.subtract(x, &base.x);
    let (mut position, mut separated) = (base, None);
    loop {
        let local = potential.expand(&position)?;
        let u = local.expansion.of(potential.tape().result);
        let series = separated_series(precision, u, separated.as_deref(), last.max(1));
        let bounds = Bounds {
            log_reach: potential
                .log_reach(&series[1])
                .min(potential.log_reach(&series[last])),
            // Errors in the potential U are measured against its mean so far, from the marched
            // function `A_1 = -integral U dx / 2`.
            log_floor: log_size(&series[1][0]) - log_size(&offset),
        };
        let remaining = precision.subtract(x, &position.x);
        let step = potential.step(&position, &local, &remaining, bounds, &mut monitor)?;
        if step.is_whole && separated.is_none() {
            let rows = by_recurrence(&mut precision, u, last);
            return Ok(rows
                .iter()
                .map(|row| precision.horner(row, &offset))
                .collect());
        }

        let values: Vec<Float> = series
            .iter()
            .map(|a| precision.horner(a, &step.length))
            .collect();
        if step.is_whole {
            return Ok(factors(last as u32)
                .iter()
                .map(|row| from_separated(precision, row, &values, &offset))
                .collect());
        }
        (position, separated) = (step.end, Some(values));
    }
}

/// The Taylor series of the functions A_0 to A_`last` in the Hadamard coefficients' closed form,
/// from their `values`, which are `None` at the base point.
fn separated_series(
    mut precision: Precision,
    u: &[Float],
    values: Option<&[Float]>,
    last: usize,
) -> Vec<Vec<Float>> {
    let mut series = vec![vec![precision.whole(0); u.len()]];
    series[0][0] = precision.whole(1);
    for j in 1..=last {
        let before = &series[j - 1];
        let mut own = vec![match values {
            Some(values) => values[j].clone(),
            None if j % 2 == 0 => before[1].clone(),
            None => precision.whole(0),
        }];
        for n in 0..before.len() - 2 {
            let (factor, divisor) = (
                precision.whole((n + 2) * (n + 1)),
                precision.whole(2 * (n + 1)),
            );
            let curvature = precision.multiply(&factor, &before[n + 2]);
            let product = precision.convolve(&u[..=n], &before[..=n]);
            let difference = precision.subtract(&curvature, &product);
            own.push(precision.divide(&difference, &divisor));
        }
        series.push(own);
    }
    series
}
