//! What the Fourier series of a bound orbit needs of G, whichever way that is computed.

use num_complex::Complex64;

use crate::error::Result;
use crate::numerics::series::largest;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::late_tail::WithSlope;

/// Evenly spaced frequencies.
#[derive(Clone, Copy)]
pub struct Band {
    pub first: f64,
    pub step: f64,
    pub count: usize,
}

impl Band {
    pub fn frequency(self, index: usize) -> f64 {
        self.first + self.step * index as f64
    }

    pub fn frequencies(self) -> impl Iterator<Item = f64> {
        (0..self.count).map(move |index| self.frequency(index))
    }

    /// The largest size of any.
    pub fn highest(self) -> f64 {
        largest([self.first, self.frequency(self.count - 1)])
    }
}

/// R and R_x at each of some places.
pub type Transform = Vec<WithSlope<Complex64>>;

/// What gives the [transforms](super::transforms) of G, for one observer or two.
pub trait Receiver: Sync {
    /// The side of each observer. The horizon is on the left, and infinity on the right.
    fn sides(&self) -> Vec<Side>;

    /// For each of those, for each frequency of a `band`, the transform at some `places`.
    fn transforms(
        &self,
        band: Band,
        places: &[Place],
        is_check: bool,
    ) -> Result<Vec<Vec<Transform>>>;
}
