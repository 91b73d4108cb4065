//! Locates a root of the lapse f that the integration of `dr/dx = f` is approaching.
//!
//! The integration then measures r from that root, which keeps full relative precision however near
//! it comes. The root may be a horizon, a throat, or a minimum at which f is barely positive.

use nullcone_formula::{Expansion, Function, Operation, Tape, Variable};

use super::arithmetic::{BoundFormula, Radius, Root};
use super::power_sum::Form;
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Precision;

/// The estimated distance, as a fraction of the scale of r, at which a root of the lapse is sought.
const NEAR: f64 = 1e-5;
/// The distance from a known root, as a fraction of the scale of r, within which double-double
/// cannot resolve a second root.
const TOO_NEAR: f64 = 1e-20;
/// The largest accepted ratio of a located root's distance to its estimated distance.
const FARTHEST_FOUND: f64 = 10.0;
/// The highest multiplicity of a root of the lapse that is recognised.
const HIGHEST_MULTIPLICITY: usize = 4;
/// The iteration limit of Newton's method for a root of the lapse.
const NEWTON_STEPS: usize = 12;
/// The Newton correction, as a fraction of the scale of r, at which a root has converged.
const CONVERGED: f64 = 1e-22;
/// A root of the lapse whose |r| is under this fraction of the scale of r is placed at r = 0.
const AT_ZERO: f64 = 1e-30;
/// The value of a subexpression of the lapse below which power sums take over. At this value,
/// cancellation leaves plain double-double only 17 digits.
const LEAST_PLAIN_VALUE: f64 = 1e-15;
/// The distance from a root, as a fraction of the scale of r, at which power sums take over when 32
/// digits are wanted. A square root of the lapse would magnify its round-off nearer in.
const PRECISE_ZONE: f64 = 5e-8;

/// The estimated distance in r to the nearest root of the lapse, or of one of its factors.
///
/// The `expansion` is in x, so the distance in x is multiplied by f.
pub fn distance_to_root(tape: Tape, expansion: &Expansion<DoubleDouble>) -> f64 {
    let in_x = factors(tape).into_iter();
    let in_x = in_x.map(|step| apparent_distance(expansion.of(step)));
    in_x.fold(f64::INFINITY, f64::min) * expansion.of(tape.lapse)[0].hi()
}

/// Re-expresses `radius` as an offset from a new root of the lapse, if one is found at about the
/// estimated `distance`.
pub fn measured_from_root(
    lapse: &BoundFormula,
    radius: Radius,
    distance: f64,
    scale: f64,
    precision: Precision,
) -> Option<Radius> {
    let scale = scale.max(radius.value().hi().abs());
    let from_present_root = radius.root.map_or(scale, |_| radius.offset.hi().abs());
    if distance > NEAR * scale.min(from_present_root) || from_present_root < TOO_NEAR * scale {
        return None;
    }

    // A factor of the lapse may be singular at its own root. One of its subexpressions then has the
    // same root, so those are tried after the factors.
    let tape = lapse.tape();
    let expansion = lapse.precise_series(radius, Variable::Radius, 3);
    let distance_of = |step: usize| apparent_distance(expansion.of(step));
    let mut steps = factors(tape);
    steps.sort_by(|&one, &other| distance_of(one).total_cmp(&distance_of(other)));
    steps.extend((0..tape.steps.len()).filter(|&step| tape.steps[step].varies));
    steps.retain(|&step| distance_of(step) <= FARTHEST_FOUND * distance);

    steps.into_iter().find_map(|step| {
        let multiplicity = multiplicity(expansion.of(step))?;
        let mut root = root_of(lapse, step, multiplicity, radius.value(), scale)?;
        root.zone = precision.choose(root.zone, root.zone.max(PRECISE_ZONE * scale));
        let offset = radius.value() - root.radius - root.shift;
        (offset.abs() <= FARTHEST_FOUND * distance).then_some(Radius {
            root: Some(root),
            offset,
        })
    })
}

/// The indices of the formula's steps that are factors of the lapse f, with f itself last.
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

/// Estimates the distance to a root, as the distance at which the linear or the quadratic term of a
/// `series` equals its constant term in size.
fn apparent_distance(series: &[DoubleDouble]) -> f64 {
    let ratio = |j: usize| (series[0].hi() / series[j].hi()).abs();
    ratio(1).min(ratio(2).sqrt()).min(f64::INFINITY)
}

/// The multiplicity m for which a `series` behaves as `(r - root)^m`, or `None` if m is not near an
/// integer. A minimum counts as a double root.
fn multiplicity(series: &[DoubleDouble]) -> Option<usize> {
    /// The largest distance of the estimated multiplicity from an integer.
    const SLACK: f64 = 0.2;
    let [value, slope, curvature] = [0, 1, 2].map(|j| series[j].hi());
    let m = 1.0 / (1.0 - 2.0 * (value / slope) * (curvature / slope));
    let whole = (1..=HIGHEST_MULTIPLICITY).find(|&whole| (m - whole as f64).abs() < SLACK);
    whole.or((value.signum() == curvature.signum()).then_some(2))
}

/// Finds the root of one `step` of the `lapse` formula, by Newton's method on its derivative of
/// order `multiplicity - 1`, for which the root is simple.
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

/// Shifts a simple `root` to absorb any tiny constant, such as a Gaussian's tail, in the
/// subexpression `step`. That subexpression then vanishes exactly at the root.
fn made_exact(lapse: &BoundFormula, root: Root, step: usize, slope: DoubleDouble) -> Root {
    let sum = &lapse.power_sums(root, root.zone.into(), 0.0.into())[step];
    if sum.form != Form::Powers {
        return root;
    }
    Root {
        shift: -sum.constant_part() / slope,
        step: Some(step),
        ..root
    }
}
