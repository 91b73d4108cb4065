//! Finds the root of the lapse that a march is closing in on.
//!
//! From there on the march measures r from that root, and keeps its digits however near it comes.
//! The root may be a horizon, a throat, or a minimum at which f only just stays positive.

use nullcone_formula::{Expansion, Function, Operation, Tape, Variable};

use super::arithmetic::{BoundFormula, Radius, Root};
use super::power_sum::Form;
use crate::numerics::double_double::DoubleDouble;

/// A root is looked for once it seems to be within this share of the scale of r.
const NEAR: f64 = 1e-5;
/// Within this share of the scale from a root, a radius in double-double cannot find another.
const TOO_NEAR: f64 = 1e-20;
/// A root is this many times as far away as it seemed, at most.
const FARTHEST_FOUND: f64 = 10.0;
/// The highest multiplicity of a root.
const HIGHEST_MULTIPLICITY: usize = 4;
/// The most steps of Newton's method.
const NEWTON_STEPS: usize = 12;
/// Newton's method ends with the first step under this share of the scale.
const CONVERGED: f64 = 1e-22;
/// A root under this share of the scale is at r = 0.
const AT_ZERO: f64 = 1e-30;
/// A part of the lapse that has fallen to this keeps only 17 digits in plain double-double.
const LEAST_PLAIN_VALUE: f64 = 1e-15;

/// How far it seems to be in r to the nearest root of the lapse, or of one of its factors.
///
/// The `expansion` is in x, so the distance in x is multiplied by f.
pub fn distance_to_root(tape: Tape, expansion: &Expansion<DoubleDouble>) -> f64 {
    let in_x = factors(tape).into_iter();
    let in_x = in_x.map(|step| apparent_distance(expansion.of(step)));
    in_x.fold(f64::INFINITY, f64::min) * expansion.of(tape.lapse)[0].hi()
}

/// The same `radius`, measured from a new root if one lies at about this `distance` from it.
pub fn measured_from_root(
    lapse: &BoundFormula,
    radius: Radius,
    distance: f64,
    scale: f64,
) -> Option<Radius> {
    let scale = scale.max(radius.value().hi().abs());
    let from_present_root = radius.root.map_or(scale, |_| radius.offset.hi().abs());
    if distance > NEAR * scale.min(from_present_root) || from_present_root < TOO_NEAR * scale {
        return None;
    }

    // A factor may be singular at its own root. One of its parts then has the same root.
    let tape = lapse.tape();
    let expansion = lapse.precise_series(radius, Variable::Radius, 3);
    let distance_of = |step: usize| apparent_distance(expansion.of(step));
    let mut steps = factors(tape);
    steps.sort_by(|&one, &other| distance_of(one).total_cmp(&distance_of(other)));
    steps.extend((0..tape.steps.len()).filter(|&step| tape.steps[step].varies));
    steps.retain(|&step| distance_of(step) <= FARTHEST_FOUND * distance);

    steps.into_iter().find_map(|step| {
        let multiplicity = multiplicity(expansion.of(step))?;
        let root = root_of(lapse, step, multiplicity, radius.value(), scale)?;
        let offset = radius.value() - root.radius - root.shift;
        (offset.abs() <= FARTHEST_FOUND * distance).then_some(Radius {
            root: Some(root),
            offset,
        })
    })
}

/// The steps whose roots are those of f, with f itself last.
fn factors(tape: Tape) -> Vec<usize> {
    let mut is_factor = vec![false; tape.lapse + 1];
    is_factor[tape.lapse] = true;
    let mut factors = Vec::new();
    for step in (0..=tape.lapse).rev() {
        if !is_factor[step] || !tape.steps[step].varies {
            continue;
        }
        match tape.steps[step].operation {
            Operation::Product(a, b) => (is_factor[a], is_factor[b]) = (true, true),
            Operation::Quotient(a, _)
            | Operation::Power(a, _)
            | Operation::Call(Function::Sqrt, a) => is_factor[a] = true,
            _ => factors.push(step),
        }
    }
    if !factors.contains(&tape.lapse) {
        factors.push(tape.lapse);
    }
    factors
}

/// The distance at which the slope or the curvature of a `series` would match its value.
fn apparent_distance(series: &[DoubleDouble]) -> f64 {
    let ratio = |j: usize| (series[0].hi() / series[j].hi()).abs();
    ratio(1).min(ratio(2).sqrt()).min(f64::INFINITY)
}

/// The m for which a `series` looks like `(r - root)^m`, unless that is no whole number. A minimum
/// counts as a double root.
fn multiplicity(series: &[DoubleDouble]) -> Option<usize> {
    /// How far m may be from a whole number.
    const SLACK: f64 = 0.2;
    let [value, slope, curvature] = [0, 1, 2].map(|j| series[j].hi());
    let m = 1.0 / (1.0 - 2.0 * (value / slope) * (curvature / slope));
    let whole = (1..=HIGHEST_MULTIPLICITY).find(|&whole| (m - whole as f64).abs() < SLACK);
    whole.or((value.signum() == curvature.signum()).then_some(2))
}

/// The root of one `step` of a `lapse`, by Newton's method on the derivative that has a simple one.
fn root_of(
    lapse: &BoundFormula,
    step: usize,
    multiplicity: usize,
    mut radius: DoubleDouble,
    scale: f64,
) -> Option<Root> {
    for _ in 0..NEWTON_STEPS {
        let expansion = lapse.precise_series(radius.into(), Variable::Radius, multiplicity + 1);
        let series = expansion.of(step);
        let change = series[multiplicity - 1] / (series[multiplicity] * multiplicity as f64);
        radius -= change;
        if change.abs() <= CONVERGED * scale {
            let root = Root {
                radius: if radius.abs() < AT_ZERO * scale {
                    DoubleDouble::ZERO
                } else {
                    radius
                },
                shift: DoubleDouble::ZERO,
                step: None,
                zone: scale * LEAST_PLAIN_VALUE.powf(1.0 / multiplicity as f64),
            };
            return Some(match multiplicity {
                1 => made_exact(lapse, root, step, series[1]),
                _ => root,
            });
        }
    }
    None
}

/// Moves a simple `root` by any tiny constant in its `step`, such as a Gaussian's tail, so that the
/// step vanishes there exactly.
fn made_exact(lapse: &BoundFormula, root: Root, step: usize, slope: DoubleDouble) -> Root {
    let sum = &lapse.power_sums(root, root.zone.into(), 0.0)[step];
    if sum.form != Form::Powers {
        return root;
    }
    Root {
        shift: -sum.constant_part() / slope,
        step: Some(step),
        ..root
    }
}
