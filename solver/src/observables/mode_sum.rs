//! The sum over l of modes that hold a singular field.
//!
//! At large l each mode goes as `B + sum_k C_k / prod_{j<=k} ((2l+1)^2 - 4j^2)`. That is the
//! singular field, and each C_k term sums to zero over all l. So B and the C_k are fitted to the
//! last modes, and taken from all of them. Where B is known, only the C_k are fitted.
//!
//! The constants that enter an error were measured on seeded orbits, and never on the reference
//! tables.

use super::convolution::Integral;
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;
use crate::worldline::Event;

/// The most C_k.
const MOST_TERMS: usize = 10;
/// Fits end at these percentages of the modes. Fewer modes carry less round-off.
const FIT_ENDS: [usize; 3] = [100, 75, 50];
/// Fits begin at these percentages of their end.
const FIT_STARTS: [usize; 2] = [30, 45];
/// A particle beams its field into harmonics up to this times `(r dphi/dtau)^2`.
const BEAMING: f64 = 12.0;
/// A fit starts no lower than this share of that l.
const FIT_START_SHARE: f64 = 0.45;
/// The largest difference from the neighbouring fits counts this many times.
const FIT_DISAGREEMENT_FACTOR: f64 = 2.5;
/// The errors of the modes are partly random from one l to the next. Their root sum of squares
/// counts this many times.
const RANDOM_ERROR_FACTOR: f64 = 2.0;

/// The l by which the modes have settled to their form at large l. Before that, neighbouring fits
/// or filters can agree and all be wrong.
///
/// It follows the sideways speed alone, since a radial motion does not beam the field in angle.
pub fn beamed_multipoles(base: Event) -> f64 {
    BEAMING * (base.radius * base.angular_velocity / base.proper_rate()).powi(2)
}

/// The last l of the round that follows one with this `l_max`. It adds a quarter.
pub fn more_modes(l_max: u32) -> u32 {
    l_max + l_max / 4
}

/// What C_k multiplies in mode `l`.
pub fn singular_shape(k: usize, l: usize) -> f64 {
    product(k, 2 * l + 1, 0.0).recip()
}

/// `prod_{j<=k} (n^2 - (2j - shift)^2)`.
fn product(k: usize, n: usize, shift: f64) -> f64 {
    (1..=k)
        .map(|j| (n as f64).powi(2) - (2.0 * j as f64 - shift).powi(2))
        .product()
}

/// One real number of one mode, with what is known of its error.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub integral: Integral<f64>,
    /// A bound on what the end of its history leaves out.
    pub truncation: f64,
}

impl Term {
    /// This term plus a `factor` times an `other`.
    pub fn plus(self, other: Self, factor: f64) -> Self {
        let (own, added) = (self.integral, other.integral);
        Self {
            integral: Integral {
                value: own.value + factor * added.value,
                check_difference: own.check_difference + factor * added.check_difference,
                noise: own.noise.hypot(factor * added.noise),
            },
            truncation: self.truncation + factor.abs() * other.truncation,
        }
    }
}

/// `sum_l weights[l] terms[l]`, with the error that the `terms` carry into it.
pub fn weighted_sum(terms: impl IntoIterator<Item = Term>, weights: &[f64]) -> Estimate {
    let (mut value, mut difference, mut squares, mut truncation) = (0.0, 0.0, 0.0, 0.0);
    for (term, weight) in terms.into_iter().zip(weights) {
        let integral = term.integral;
        value += weight * integral.value;
        difference += weight * integral.check_difference;
        squares += (weight * integral.check_difference.hypot(integral.noise)).powi(2);
        truncation += weight.abs() * term.truncation;
    }
    let error = difference.abs() + RANDOM_ERROR_FACTOR * f64::sqrt(squares) + truncation;
    Estimate::new(value, error)
}

/// Many fits to the same modes. Each is a weight for each mode.
pub struct Fits(Vec<FitsOnWindow>);

/// For each number of shapes, the fit on one window and that on a narrower one.
struct FitsOnWindow {
    own: Vec<Vec<f64>>,
    narrower: Vec<Vec<f64>>,
}

impl Fits {
    /// The fits to so many `modes`, of a field that is `beamed` up to this l. Their shapes begin
    /// with that of k = `first_shape`, which is 0 if B is fitted too.
    pub fn new(modes: usize, beamed: f64, first_shape: usize) -> Self {
        let mut fits = Vec::new();
        for window in Window::candidates(modes, beamed) {
            fits.push(FitsOnWindow {
                own: window.weights(first_shape),
                narrower: window.narrower().weights(first_shape),
            });
        }
        Self(fits)
    }

    /// The best of the results that `sum` gives for the weights of each fit.
    ///
    /// Few terms leave a bias, and many amplify the noise. The best fit is the one that its
    /// neighbours, with a term more or fewer and with a narrower window, agree with best.
    pub fn best(&self, sum: impl Fn(&[f64]) -> Estimate) -> Estimate {
        let mut best = Estimate::UNKNOWN;
        for FitsOnWindow { own, narrower } in &self.0 {
            let sums = Vec::from_iter(own.iter().map(|weights| sum(weights)));
            for terms in 1..sums.len().saturating_sub(1).min(narrower.len()) {
                let own = sums[terms];
                let neighbours = [sums[terms - 1], sums[terms + 1], sum(&narrower[terms])];
                let disagreement = largest(neighbours.map(|other| other.value - own.value));
                let error = own.error + FIT_DISAGREEMENT_FACTOR * disagreement;
                best = best.better(Estimate::new(own.value, error));
            }
        }
        best
    }
}

/// The modes `first <= l < end` are fitted, and all those below `end` are summed.
#[derive(Clone, Copy)]
struct Window {
    first: usize,
    end: usize,
}

/// A function of l on a window, with its sum over all l below the window's end.
struct Shape {
    values: Vec<f64>,
    sum: f64,
}

impl Window {
    fn candidates(modes: usize, beamed: f64) -> Vec<Self> {
        let settled = FIT_START_SHARE * beamed;
        let mut windows = Vec::new();
        for end in FIT_ENDS.map(|percent| modes * percent / 100) {
            windows.extend(FIT_STARTS.map(|percent| Self {
                first: end * percent / 100,
                end,
            }));
        }
        windows.retain(|window| (window.first + 1) as f64 >= settled);
        windows
    }

    /// The window without its first eighth and its last mode.
    fn narrower(self) -> Self {
        Self {
            first: self.first + (self.end - self.first) / 8 + 1,
            end: self.end - 1,
        }
    }

    /// The shape that C_k multiplies. That of k = 0 is the constant.
    fn shape(self, k: usize) -> Shape {
        Shape {
            values: (self.first..self.end)
                .map(|l| singular_shape(k, l))
                .collect(),
            // The sum telescopes.
            sum: self.end as f64 / ((1.0 - 2.0 * k as f64) * product(k, 2 * self.end, 1.0)),
        }
    }

    /// For each number of shapes from 1, the weight of each mode in the regularised sum. The shapes
    /// begin with that of k = `first_shape`.
    ///
    /// The sum is linear in the modes:
    /// `sum_l F_l - sum_k (fitted coefficient k) (sum_l of shape k)`. With shapes that are made
    /// orthonormal, each coefficient is a dot product.
    fn weights(self, first_shape: usize) -> Vec<Vec<f64>> {
        let mut basis: Vec<Shape> = Vec::new();
        let mut weights = vec![1.0; self.end];
        let mut for_each_fit = Vec::new();
        for k in first_shape..=MOST_TERMS.min(self.end.saturating_sub(self.first) / 2) {
            let shape = self.shape(k).orthonormal_to(&basis);
            for (weight, value) in weights[self.first..].iter_mut().zip(&shape.values) {
                *weight -= value * shape.sum;
            }
            basis.push(shape);
            for_each_fit.push(weights.clone());
        }
        for_each_fit
    }
}

impl Shape {
    fn dot(&self, other: &Self) -> f64 {
        self.values
            .iter()
            .zip(&other.values)
            .map(|(ours, theirs)| ours * theirs)
            .sum()
    }

    /// The Gram-Schmidt process. The shapes are nearly dependent, so it is applied twice.
    fn orthonormal_to(mut self, basis: &[Self]) -> Self {
        for earlier in basis.iter().chain(basis) {
            let overlap = self.dot(earlier);
            for (value, other) in self.values.iter_mut().zip(&earlier.values) {
                *value -= overlap * other;
            }
            self.sum -= overlap * earlier.sum;
        }
        let length = self.dot(&self).sqrt();
        Self {
            values: self.values.iter().map(|value| value / length).collect(),
            sum: self.sum / length,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_removes_the_singular_shapes_and_keeps_the_rest() {
        let mode = |l: usize| {
            let square = ((2 * l + 1) * (2 * l + 1)) as f64;
            let singular = 3.0 + 5.0 / (square - 4.0) - 70.0 / ((square - 4.0) * (square - 16.0));
            singular + if l == 1 { 0.25 } else { 0.0 }
        };
        let weights = &Window { first: 10, end: 30 }.weights(0)[2];
        let sum: f64 = weights
            .iter()
            .enumerate()
            .map(|(l, weight)| weight * mode(l))
            .sum();
        assert!((sum - 0.25).abs() < 1e-12, "{sum}");
    }
}
