//! Mode-sum regularisation: the sum over l, with the singular field removed.
//!
//! At large l each mode goes as `B + sum_k C_k / prod_{j<=k} ((2l+1)^2 - 4j^2)`. That is the
//! singular field, with the regularisation parameters B and C_k, and each C_k term sums to zero
//! over all l. B and the C_k are fitted to the highest modes, and subtracted from every mode. Where
//! B is known, only the C_k are fitted.
//!
//! The constants in the error estimates were measured on seeded orbits, and never on the reference
//! tables.

use super::convolution::Integral;
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;
use crate::worldline::Event;

/// The largest number of regularisation parameters C_k in a fit to the modes.
const MOST_TERMS: usize = 10;
/// The upper ends of the fitted ranges of l, as percentages of the number of modes. Fewer modes
/// carry less round-off.
const FIT_ENDS: [usize; 3] = [100, 75, 50];
/// The lower ends of the fitted ranges of l, as percentages of their upper ends.
const FIT_STARTS: [usize; 2] = [30, 45];
/// A moving particle beams its field into multipoles up to `l = BEAMING (r dphi/dtau)^2`.
const BEAMING: f64 = 12.0;
/// The lowest l at which a fit may start, as a fraction of [`beamed_multipoles`].
const FIT_START_SHARE: f64 = 0.45;
/// The safety factor on the largest difference between a fit and its neighbouring fits, in the
/// error of the mode sum.
const FIT_DISAGREEMENT_FACTOR: f64 = 2.5;
/// The safety factor on the root sum of squares of the modes' errors, which are partly random from
/// one l to the next.
const RANDOM_ERROR_FACTOR: f64 = 2.0;

/// The l from which the modes follow their large-l expansion. At lower l, neighbouring fits or
/// filters can agree and all be wrong.
///
/// Only the tangential speed enters, since radial motion does not beam the field in angle.
pub fn beamed_multipoles(base: Event) -> f64 {
    BEAMING * (base.radius * base.angular_velocity / base.proper_rate()).powi(2)
}

/// The `l_max` of the next refinement of a mode sum: 25% more than the current one.
pub fn more_modes(l_max: u32) -> u32 {
    l_max + l_max / 4
}

/// The basis function `1 / prod_{j<=k} ((2l+1)^2 - 4j^2)`, which multiplies the regularisation
/// parameter C_k in mode `l`.
pub fn singular_shape(k: usize, l: usize) -> f64 {
    product(k, 2 * l + 1, 0.0).recip()
}

/// `prod_{j<=k} (n^2 - (2j - shift)^2)`.
fn product(k: usize, n: usize, shift: f64) -> f64 {
    (1..=k)
        .map(|j| (n as f64).powi(2) - (2.0 * j as f64 - shift).powi(2))
        .product()
}

/// One real term of a sum over l, with its error information.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub integral: Integral<f64>,
    /// A bound on the truncation error from ending the integral over the past at a finite time.
    pub truncation: f64,
}

impl Term {
    /// `self + factor * other`, with the errors propagated.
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

/// `sum_l weights[l] terms[l]`, with the error propagated from the `terms`.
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

/// Candidate fits of the singular field to one set of modes. Each fit is stored as the weight of
/// every mode in the regularised sum.
pub struct Fits(Vec<FitsOnWindow>);

/// The fits on one range of l and on a narrower range, for each number of basis functions.
struct FitsOnWindow {
    own: Vec<Vec<f64>>,
    narrower: Vec<Vec<f64>>,
}

impl Fits {
    /// The candidate fits for `modes` values of l, where the field is beamed up to l = `beamed`.
    /// The basis functions start at k = `first_shape`, which is 0 if the modes' large-l limit B is
    /// fitted too.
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

    /// The regularised sum with the smallest error over all fits. `sum` evaluates one fit's
    /// weights.
    ///
    /// Few fitted terms leave a bias, and many amplify the noise. The best fit agrees most closely
    /// with its neighbours: the fits with one term more, one term fewer, and a narrower range of l.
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

/// The range `first <= l < end` of fitted modes. All modes below `end` are summed.
#[derive(Clone, Copy)]
struct Window {
    first: usize,
    end: usize,
}

/// One basis function of the fit: its values on the fitted range of l, and its sum from l = 0 to
/// the end of that range.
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

    /// The fitted range of l without its first eighth and its last mode.
    fn narrower(self) -> Self {
        Self {
            first: self.first + (self.end - self.first) / 8 + 1,
            end: self.end - 1,
        }
    }

    /// The basis function that multiplies the regularisation parameter C_k. For k = 0 it is the
    /// constant 1.
    fn shape(self, k: usize) -> Shape {
        Shape {
            values: (self.first..self.end)
                .map(|l| singular_shape(k, l))
                .collect(),
            // The sum of the basis function over l < end telescopes to this closed form.
            sum: self.end as f64 / ((1.0 - 2.0 * k as f64) * product(k, 2 * self.end, 1.0)),
        }
    }

    /// The weight of each mode in the regularised sum, for fits with 1, 2, ... basis functions. The
    /// basis starts at k = `first_shape`.
    ///
    /// The sum is linear in the modes F_l:
    /// `sum_l F_l - sum_k (fitted coefficient k) (sum_l of basis function k)`. In an orthonormal
    /// basis, each coefficient is a dot product.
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

    /// Gram-Schmidt orthonormalisation, applied twice because the basis is nearly linearly
    /// dependent.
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

/// The weight of each mode in the regularised sum, for one fit of B and the first C_k to the modes
/// in a `range`. It has this many `terms` in all.
pub fn fit_weights(range: std::ops::Range<usize>, terms: usize) -> Vec<f64> {
    Window {
        first: range.start,
        end: range.end,
    }
    .weights(0)
    .swap_remove(terms - 1)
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
