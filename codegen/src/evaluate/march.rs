//! V_k of any formula, by Taylor series in x from one place to the next.
//!
//! A field point within the first step is reached by the series at coincidence. Farther off, the
//! A_j of the closed form are marched. With `' = d/dx` they obey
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
use super::question::{Places, Position, Question};
use super::stepper::{Bounds, Stepper, Watch, blocked};
use crate::algebra::Rational;
use crate::algebra::bounded::{Bounded, Bounding};
use crate::algebra::precise::{Float, Precision, log_size};
use crate::derive::hadamard::factors;
use crate::derive::series::{by_recurrence, coefficients_needed};
use crate::request::Error;

/// Each term of a series is to gain so many bits. More would mean shorter series, and more steps.
const BITS_PER_TERM: u32 = 4;
/// Each k uses up two terms of U's series, and so many are kept to spare.
const SPARE_TERMS: usize = 4;
/// Once a radius is right to this share of its bits, one more of Newton's steps gives the rest.
const NEWTON_SHARE: f64 = 0.75;
/// A value whose logarithm is larger than this would take too long to write in decimals.
const LARGEST_LOGARITHM: f64 = 1e5;

/// Where a march is to end.
enum Goal {
    Radius(Float),
    Tortoise(Float),
}

/// V_0 to V_`last`, to this many `bits`, in an arithmetic that has `guard` bits more.
pub fn values(
    question: &Question,
    anchor: &Position,
    last: usize,
    bits: u32,
    guard: u32,
) -> Result<Vec<Rational>, Stop> {
    let (precision, equation) = (Precision { bits: bits + guard }, &question.model.equation);
    let terms = (bits / BITS_PER_TERM) as usize;
    let lapse = Stepper::new(Program::for_lapse(equation), precision, bits, terms);
    let [base, field] = match &question.places {
        Places::Radii { base, field } => {
            [base, field].map(|radius| Goal::Radius(precision.rounded(radius)))
        }
        Places::Tortoise { base, field } => {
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
        // This refuses a field point at which U has no value before any step is taken towards it.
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

/// Whether a `value` is zero, or of a size that can be written in decimals.
fn is_printable(value: &Float) -> bool {
    let size = log_size(value);
    size == f64::NEG_INFINITY || (-LARGEST_LOGARITHM..LARGEST_LOGARITHM).contains(&size)
}

/// V_0 to V_`last` where the two points are one. No step is taken that could show a cancellation,
/// so the error of every number is carried to the end.
fn at_coincidence(
    question: &Question,
    potential: &Stepper,
    base: Position<Float>,
    last: usize,
) -> Result<Vec<Float>, Stop> {
    let mut arithmetic = Bounding::new(potential.precision);
    let [radius, x] = [&base.radius, &base.x].map(|value| arithmetic.rounded(value.clone()));
    let exact = |given: &Rational| Bounded::Exact(given.clone());
    let (radius, x) = match (&question.places, question.model.equation.geometry) {
        (Places::Radii { base, .. }, _) | (Places::Tortoise { base, .. }, Geometry::Line) => {
            (exact(base), x)
        }
        (Places::Tortoise { base, .. }, _) => (radius, exact(base)),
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

/// The position at a `goal`, by steps of the `lapse`.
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
    // The guard bits resolve f at both ends, so an f that is lost between them is a horizon's.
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
    // Near a horizon f is a small difference of terms that are about 1.
    const BOUNDS: Bounds = Bounds {
        log_reach: f64::INFINITY,
        log_floor: 0.0,
    };
    let (mut precision, mut watch) = (lapse.precision, Watch::default());
    loop {
        let local = lapse.expand(&position)?;
        // For a radius this is Newton's step, so the last few close in on it.
        let (remaining, is_last) = match goal {
            Goal::Tortoise(x) => (precision.subtract(x, &position.x), true),
            Goal::Radius(wanted) => {
                let gap = precision.subtract(wanted, &position.radius);
                let slope = &local.expansion.of(lapse.tape().lapse)[0];
                (
                    precision.divide(&gap, slope),
                    is_nearly_there(precision, &gap, wanted),
                )
            }
        };
        let step = lapse.step(&position, &local, &remaining, BOUNDS, &mut watch)?;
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

/// Whether a `gap` to the radius that is `wanted` is small enough for the next step to be the last.
fn is_nearly_there(precision: Precision, gap: &Float, wanted: &Float) -> bool {
    let scale = Some(log_size(wanted))
        .filter(|size| size.is_finite())
        .unwrap_or(0.0);
    log_size(gap) <= scale - NEWTON_SHARE * f64::from(precision.bits) * LN_2
}

/// V_0 to V_`last` between a `base` and the place `x`, by steps of the `potential`.
fn coefficients(
    potential: &Stepper,
    base: Position<Float>,
    x: &Float,
    last: usize,
) -> Result<Vec<Float>, Stop> {
    let (mut precision, mut watch) = (potential.precision, Watch::default());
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
            // An error in U counts against its mean so far, which A_1 holds.
            log_floor: log_size(&series[1][0]) - log_size(&offset),
        };
        let remaining = precision.subtract(x, &position.x);
        let step = potential.step(&position, &local, &remaining, bounds, &mut watch)?;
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

/// The series of A_0 to A_`last`, from their `values`. Those are `None` at the base point.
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
