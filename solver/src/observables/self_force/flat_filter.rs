//! The default filters in l of the direct subtraction, and the choice among them.
//!
//! After the direct part is subtracted, the modes have a part that oscillates in l and a part that
//! falls as a power of l. A filter sums the first well if it is smooth, and the second if it is
//! flat near l = 0. These filters are both:
//!
//! ```text
//! w(l) = exp(-y) (sum_{j<n} y^j/j! + c y^n)          y = (32 + 2n) ((l + 1/2) / (end + 1/2))^4
//! ```
//!
//! The power law is the basis function of the regularisation parameter C_3 in the
//! [mode sum](crate::observables::mode_sum). The constant c makes it sum to zero under the filter,
//! as it does over all l. That amounts to an extrapolation in the width of the filter.

use super::fitted;
use super::one_mode::{ModeIntegral, weighted_sum};
use crate::green::terms::{Component, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;
use crate::observables::mode_sum::singular_shape;

/// The index k of the leading singular-field term (regularisation parameter C_k) that remains in
/// the modes after the direct part is subtracted.
const POWER_SHAPE: usize = 3;
/// The trial values of the filter's flatness order n. A flatter filter is better with many modes,
/// and worse with few.
const FLATNESSES: [u32; 3] = [2, 3, 4];
/// The trial cut-offs of the filter, as fractions of l_max. Fewer modes carry less round-off.
const ENDS: [f64; 3] = [1.0, 0.85, 0.7];
/// The lowest cut-off below l_max that is tried. Round-off is no reason to end a filter at a lower
/// l.
const LEAST_EARLY_END: f64 = 50.0;

/// One smooth filter w(l) for the sum over l.
#[derive(Clone, Copy)]
struct FlatFilter {
    /// The flatness order n: `1 - w(l)` vanishes as `(l + 1/2)^(4n)` at small l.
    flatness: u32,
    /// The cut-off: the l at which the filter has fallen to round-off.
    end: f64,
}

/// A comparison filter, used to estimate the error of a filtered sum over l.
struct Neighbour {
    weights: Vec<f64>,
    /// The safety factor on the difference between the sums under the main filter and this one.
    factor: f64,
}

/// The sum of the `modes` under the flat filter that gives the smallest error, chosen for each
/// component.
pub fn best_sum(modes: &[ModeIntegral]) -> WithGradient<Estimate> {
    let l_max = (modes.len() - 1) as f64;
    let mut best = WithGradient::from_fn(|_| Estimate::UNKNOWN);
    for end in ENDS.map(|share| share * l_max) {
        if end < l_max.min(LEAST_EARLY_END) {
            break;
        }
        for flatness in FLATNESSES {
            let sums = FlatFilter { flatness, end }.sum_with_bias(modes);
            for component in Component::ALL {
                best[component] = best[component].better(sums[component]);
            }
        }
    }
    best
}

impl FlatFilter {
    /// The filtered sum of the `modes`. Its error includes its differences from narrower and
    /// flatter filters.
    fn sum_with_bias(self, modes: &[ModeIntegral]) -> WithGradient<Estimate> {
        let neighbours = self.neighbours();
        let weights = self.weights();
        WithGradient::from_fn(|component| {
            let own = weighted_sum(modes, component, &weights);
            let changes = neighbours.iter().map(|Neighbour { weights, factor }| {
                factor * (weighted_sum(modes, component, weights).value - own.value)
            });
            Estimate::new(own.value, own.error + largest(changes))
        })
    }

    /// The comparison filters for the error estimate: the next flatter one, and several narrower
    /// ones.
    fn neighbours(self) -> Vec<Neighbour> {
        let flatness = self.flatness + 1;
        let mut neighbours = vec![Neighbour {
            weights: Self { flatness, ..self }.weights(),
            factor: fitted::FLATTER_FILTER_FACTOR,
        }];
        for share in fitted::NARROWER_FILTERS {
            let end = share * self.end;
            neighbours.push(Neighbour {
                weights: Self { end, ..self }.weights(),
                factor: fitted::NARROWER_FILTER_FACTOR / (1.0 - share),
            });
        }
        neighbours
    }

    /// The filter weights w(l), for each l up to the cut-off.
    fn weights(self) -> Vec<f64> {
        let last_y = 32.0 + 2.0 * f64::from(self.flatness);
        let (mut flat_parts, mut last_terms) = (Vec::new(), Vec::new());
        let (mut flat_sum, mut last_sum) = (0.0, 0.0);
        for l in 0..=self.end as usize {
            let y = last_y * ((l as f64 + 0.5) / (self.end + 0.5)).powi(4);
            let (mut flat_part, mut term) = (0.0, (-y).exp());
            for j in 1..=self.flatness {
                flat_part += term;
                term *= y / f64::from(j);
            }
            flat_sum += flat_part * singular_shape(POWER_SHAPE, l);
            last_sum += term * singular_shape(POWER_SHAPE, l);
            flat_parts.push(flat_part);
            last_terms.push(term);
        }

        let mut weights = flat_parts;
        for (weight, term) in weights.iter_mut().zip(last_terms) {
            *weight -= term * flat_sum / last_sum;
        }
        weights
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_sums_an_oscillation_and_leaves_nothing_of_the_power() {
        // Over all l, (-1)^l sums to 1/2 in the sense of a smooth filter.
        let mode = |l: usize| (-1_f64).powi(l as i32) + 1e3 * singular_shape(POWER_SHAPE, l);
        for flatness in FLATNESSES {
            let weights = FlatFilter {
                flatness,
                end: 80.0,
            }
            .weights();
            let sum: f64 = (0..).zip(weights).map(|(l, weight)| weight * mode(l)).sum();
            assert!((sum - 0.5).abs() < 1e-9, "{flatness}: {sum}");
        }
    }
}
