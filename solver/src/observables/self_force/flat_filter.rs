//! The filters that the direct subtraction uses unless one is set, and the choice among them.
//!
//! Once the direct part is taken away, the modes oscillate in l and also fall as a power of it. A
//! filter sums the oscillation well if it is smooth, and the power if it is flat. These are both:
//!
//! ```text
//! w(l) = exp(-y) (sum_{j<n} y^j/j! + c y^n)          y = (32 + 2n) ((l + 1/2) / (end + 1/2))^4
//! ```
//!
//! The power is the shape of C_3 in the [mode sum](crate::observables::mode_sum), and c makes it
//! sum to zero under the filter, as it does over all l. That is an extrapolation in the width of
//! the filter.

use super::fitted;
use super::one_mode::{ModeIntegral, weighted_sum};
use crate::green::terms::{Component, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;
use crate::observables::mode_sum::singular_shape;

/// The k of the first shape that the direct part leaves in the modes.
const POWER_SHAPE: usize = 3;
/// The values of n that are tried. A flatter filter is better with many modes, and worse with few.
const FLATNESSES: [u32; 3] = [2, 3, 4];
/// The shares of the modes at which filters end. Fewer modes carry less round-off.
const ENDS: [f64; 3] = [1.0, 0.85, 0.7];
/// Round-off is no reason to end a filter before this l.
const LEAST_EARLY_END: f64 = 50.0;

/// One filter w.
#[derive(Clone, Copy)]
struct FlatFilter {
    /// n.
    flatness: u32,
    /// The l at which it has fallen to round-off.
    end: f64,
}

/// A filter that another is held against.
struct Neighbour {
    weights: Vec<f64>,
    /// The difference between their sums counts so many times.
    factor: f64,
}

/// The sum of the `modes` under the filter that has the least error.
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
    /// The sum of the `modes`. Its error takes in how far narrower and flatter filters are from it.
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

    /// The next flatter filter, and some narrower ones.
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

    /// w, for each l up to the end.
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
