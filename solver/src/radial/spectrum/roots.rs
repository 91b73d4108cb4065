//! Several zeros of one function at once, by Aberth's method: Newton's, with a term that keeps the
//! estimates apart.

use num_complex::Complex64;

use super::wronskian::Wronskian;
use crate::error::Result;
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::scalar::Scalar;

const MOST_ITERATIONS: usize = 50;
/// The range of the relative step of the difference quotient.
const DIFFERENCE_STEPS: [f64; 2] = [1e-13, 1e-5];
/// The relative correction below which one that no longer shrinks is taken for noise.
const LARGEST_NOISE: f64 = 1e-6;
/// The largest relative correction. After a larger one the estimate has left its cell.
const LARGEST_CORRECTION: f64 = 0.5;
/// A bound on `|k W''/W'|` at a simple zero k, which sets the error after a correction.
const CURVATURE: f64 = 1e3;

/// A zero of the Wronskian.
#[derive(Clone, Copy, Debug)]
pub struct Root {
    pub place: Complex,
    /// The distance by which round-off may have moved it.
    pub noise: f64,
}

/// The correction to estimate `index` among the `places`, from Newton's correction `newton`.
fn aberth(places: &[Complex64], index: usize, newton: Complex64) -> Complex64 {
    let others = places
        .iter()
        .enumerate()
        .filter(|&(other, _)| other != index);
    let repulsion: Complex64 = others
        .map(|(_, place)| (places[index] - place).finv())
        .filter(|term| term.is_finite())
        .sum();
    newton / (1.0 - newton * repulsion)
}

/// The numbers whose first, second and further powers have these `sums`.
pub fn roots_from_power_sums(sums: &[Complex64]) -> Vec<Complex64> {
    // Newton's identities give the coefficients of their polynomial, highest first.
    let mut coefficients = vec![Complex64::ONE];
    for m in 1..=sums.len() {
        coefficients.push(
            -(1..=m)
                .map(|j| coefficients[m - j] * sums[j - 1])
                .sum::<Complex64>()
                / m as f64,
        );
    }
    coefficients.reverse();
    let mut roots = Vec::from_iter(
        (0..sums.len()).map(|index| Complex64::from_polar(0.3, 1.0 + 1.7 * index as f64)),
    );
    for _ in 0..MOST_ITERATIONS / 2 {
        for index in 0..roots.len() {
            let at = crate::numerics::series::horner_with_slope(&coefficients, roots[index]);
            let correction = aberth(&roots, index, at.value / at.slope);
            roots[index] -= if correction.is_finite() {
                correction
            } else {
                Complex64::ZERO
            };
        }
    }
    roots
}

/// The zeros of a `wronskian` near these `guesses`, or `None` if they do not converge.
///
/// `noise` is its relative round-off. The iteration goes on until only round-off is left, or until
/// the relative error is below `enough`.
pub fn refine(
    wronskian: &Wronskian,
    guesses: &[Complex],
    noise: f64,
    enough: f64,
) -> Result<Option<Vec<Root>>> {
    let mut roots = Vec::from_iter(guesses.iter().map(|&place| Root {
        place,
        noise: f64::INFINITY,
    }));
    let mut open = Vec::from_iter(0..roots.len());
    let step = (10.0 * noise.sqrt()).clamp(DIFFERENCE_STEPS[0], DIFFERENCE_STEPS[1]);
    for _ in 0..MOST_ITERATIONS {
        if open.is_empty() {
            return Ok(Some(roots));
        }
        let places = Vec::from_iter(roots.iter().map(|root| root.place));
        let offsets = |index: usize| {
            Vec::from_iter(
                places
                    .iter()
                    .map(|&place| (place - places[index]).rounded()),
            )
        };
        // The step must be small beside the distance to the next zero.
        let step_at = |index: usize| {
            let gaps = offsets(index)
                .into_iter()
                .map(Complex64::norm)
                .filter(|&gap| gap > 0.0);
            gaps.fold(step * places[index].modulus(), |least, gap| {
                least.min(gap / 20.0)
            })
        };
        let pairs = open
            .iter()
            .flat_map(|&index| [places[index], places[index] + step_at(index)]);
        let values = wronskian.at(&Vec::from_iter(pairs))?;
        let mut still_open = Vec::new();
        for (&index, pair) in open.iter().zip(values.chunks(2)) {
            let (size, root) = (places[index].modulus(), &mut roots[index]);
            let correction = aberth(
                &offsets(index),
                index,
                pair[0].over_change_to(pair[1]).rounded() * step_at(index),
            );
            let (length, previous) = (correction.norm(), root.noise);
            if !(0.0..LARGEST_CORRECTION * size).contains(&length) {
                match previous < LARGEST_NOISE * size {
                    true => continue,
                    false => return Ok(None),
                }
            }
            (root.place, root.noise) = (root.place - Complex::of_doubles(correction), length);
            let is_alone = step_at(index) == step * size;
            let left_over = CURVATURE * length * (step + length / size);
            if is_alone && left_over < enough * size {
                root.noise = left_over;
            } else if length > previous / 2.0
                && length < LARGEST_NOISE.min(100.0 * noise.sqrt()) * size
            {
                root.noise = length.max(previous);
            } else if length > 0.1 * noise.min(1e-15) * size {
                still_open.push(index);
            }
        }
        open = still_open;
    }
    Ok(None)
}
