//! Barycentric polynomial interpolation on any number of Chebyshev points.

use std::f64::consts::PI;

/// Chebyshev points on an interval, with both of its ends.
pub struct ChebyshevPoints {
    /// The coordinates of the Chebyshev points, in increasing order.
    pub places: Vec<f64>,
}

impl ChebyshevPoints {
    /// `count` Chebyshev points from `start` to `end`, or a single point if the two ends coincide.
    pub fn new(start: f64, end: f64, count: usize) -> Self {
        let last = (count.max(2) - 1) as f64;
        let place = |index: usize| (PI / 2.0 * index as f64 / last).sin().powi(2);
        let mut places = Vec::from_iter((0..count).map(|i| start + (end - start) * place(i)));
        places.dedup();
        if places.len() < count {
            // The interval is so short that its points coincide after rounding, so keep one.
            places.truncate(1);
        }
        Self { places }
    }

    /// The interpolation weights w_i at the abscissa `place`, for which the interpolant is
    /// `sum_i w_i y_i` for the values y_i at the nodes.
    pub fn weights(&self, place: f64) -> Vec<f64> {
        let last = self.places.len() - 1;
        let mut weights = vec![0.0; last + 1];
        if let Some(same) = self.places.iter().position(|&own| own == place) {
            weights[same] = 1.0;
            return weights;
        }
        for (index, weight) in weights.iter_mut().enumerate() {
            let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
            let share = if index == 0 || index == last {
                0.5
            } else {
                1.0
            };
            *weight = sign * share / (place - self.places[index]);
        }
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }
}
