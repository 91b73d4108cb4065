//! One polynomial through any number of Chebyshev points.

use std::f64::consts::PI;

/// Chebyshev points on an interval, with both of its ends.
pub struct ChebyshevPoints {
    /// They rise.
    pub places: Vec<f64>,
}

impl ChebyshevPoints {
    /// So `many` points from a `start` to an `end`, or just one if those are the same.
    pub fn new(start: f64, end: f64, many: usize) -> Self {
        let last = (many.max(2) - 1) as f64;
        let place = |index: usize| (PI / 2.0 * index as f64 / last).sin().powi(2);
        let mut places = Vec::from_iter((0..many).map(|i| start + (end - start) * place(i)));
        places.dedup();
        if places.len() < many {
            // The interval is within rounding of a point.
            places.truncate(1);
        }
        Self { places }
    }

    /// The weight of each point in the polynomial's value at a `place`.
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
