//! Regularisation by the mode sum.
//!
//! At large l each mode goes as `B + sum_k C_k / prod_{j<=k} ((2l+1)^2 - 4j^2)`. That is the
//! singular field, and each C_k term sums to zero over all l. So B and the C_k are fitted to the
//! last modes, and taken from all of them. On a geodesic B is [known](super::singular_field), and
//! only the C_k are fitted.

use super::mode_integrals::{ModeIntegral, weighted_sum};
use super::{fitted, singular_field};
use crate::green::terms::{Component, Covector, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::{Event, Worldline};

/// The most C_k.
const MOST_TERMS: usize = 10;
/// Fits end at these percentages of the modes. Fewer modes carry less round-off.
const FIT_ENDS: [usize; 3] = [100, 75, 50];
/// Fits begin at these percentages of their end.
const FIT_STARTS: [usize; 2] = [30, 45];

/// The l by which the modes have settled to their form at large l. Before that, neighbouring fits
/// or filters can agree and all be wrong.
///
/// It follows the sideways speed alone, since a radial motion does not beam the field in angle.
pub fn beamed_multipoles(base: Event) -> f64 {
    fitted::BEAMING * (base.radius * base.angular_velocity / base.proper_rate()).powi(2)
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

/// The sum from the best of many fits.
///
/// Few terms leave a bias, and many amplify the noise. The best fit is the one that its neighbours,
/// with a term more or fewer and with a narrower window, agree with best.
pub fn regularise(worldline: &dyn Worldline, modes: &[ModeIntegral]) -> WithGradient<Estimate> {
    let base = worldline.event(0.0);
    let mut modes = with_end_terms(base, modes);
    let mut first_shape = 0;
    if worldline.is_geodesic() {
        let constant = singular_field::constant(base);
        for mode in &mut modes {
            mode.integral.add(constant * -1.0);
        }
        first_shape = 1;
    } else {
        add_errors_of_offset(worldline, &mut modes);
    }

    let mut best = WithGradient::from_fn(|_| Estimate::UNKNOWN);
    for window in Window::candidates(modes.len(), base) {
        let (fits, narrower_fits) = (
            window.weights(first_shape),
            window.narrower().weights(first_shape),
        );
        for component in Component::ALL {
            let sum = |weights: &Vec<f64>| weighted_sum(&modes, component, weights);
            let sums: Vec<Estimate> = fits.iter().map(sum).collect();
            for terms in 1..sums.len().saturating_sub(1).min(narrower_fits.len()) {
                let own = sums[terms];
                let neighbours = [sums[terms - 1], sums[terms + 1], sum(&narrower_fits[terms])];
                let disagreement = largest(neighbours.map(|other| other.value - own.value));
                let error = own.error + fitted::FIT_DISAGREEMENT_FACTOR * disagreement;
                best[component] = best[component].better(Estimate::new(own.value, error));
            }
        }
    }
    best
}

/// Rounding may shift all the recent past of a `worldline` to one side of its base point. Mode l
/// feels that as l^2, and no fit would notice. This measures the shift, and adds to their errors.
fn add_errors_of_offset(worldline: &dyn Worldline, modes: &mut [ModeIntegral]) {
    const SAMPLES: u32 = 100;
    /// Over so many of these the worldline is straight to round-off.
    const SPACING: f64 = 1e-10;
    let base = worldline.event(0.0);
    let (mut in_radius, mut in_angle) = (0.0, 0.0);
    for sample in 1..=SAMPLES {
        let lag = SPACING * f64::from(sample);
        let event = worldline.event(lag);
        in_radius += event.radius - base.radius + lag * base.radial_velocity;
        in_angle += event.angle - lag * base.angular_velocity;
    }
    let radius = base.radius;
    let share =
        f64::hypot(in_radius / radius / lapse(radius).sqrt(), in_angle) / f64::from(SAMPLES);

    for (l, mode) in modes.iter_mut().enumerate() {
        let value = share * (l as f64 + 0.5) / radius;
        let phi = value * (l as f64 + 0.5);
        let gradient = Covector {
            t: phi / radius,
            r: phi / radius,
            phi,
        };
        mode.integral.check_difference =
            mode.integral.check_difference + WithGradient { value, gradient };
    }
}

/// The end of each integral moves with the base point. This adds its term, averaged over both
/// sides.
fn with_end_terms(base: Event, modes: &[ModeIntegral]) -> Vec<ModeIntegral> {
    let velocity = base.velocity();
    let end_term = base.proper_rate() / (2.0 * base.radius.powi(2) * (1.0 - velocity * velocity));
    let mut modes = modes.to_vec();
    for (l, mode) in modes.iter_mut().enumerate() {
        let force = &mut mode.integral.value.gradient;
        force.t += (2 * l + 1) as f64 * end_term;
        force.r -= (2 * l + 1) as f64 * end_term * velocity / lapse(base.radius);
    }
    modes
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
    fn candidates(modes: usize, base: Event) -> Vec<Self> {
        let settled = fitted::FIT_START_SHARE * beamed_multipoles(base);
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
