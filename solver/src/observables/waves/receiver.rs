//! The interface to the Fourier transforms of the Green function G that a bound orbit's harmonics
//! need, however G is computed.

use num_complex::Complex64;

use crate::error::Result;
use crate::numerics::series::WithSlope;
use crate::numerics::series::largest;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::coordinates::Side;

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

    /// The largest |omega| in the band.
    pub fn highest(self) -> f64 {
        largest([self.first, self.frequency(self.count - 1)])
    }
}

/// The Fourier transform R of the Green function, and its derivative R_x, at each of a list of
/// radii.
pub type Transform = Vec<WithSlope<Complex64>>;

/// A provider of the Fourier [transforms](super::transforms) of the Green function G, for an
/// observer at the horizon, at infinity, or both.
pub trait Receiver: Sync {
    /// The side of each observer. The horizon is on the left, and infinity on the right.
    fn sides(&self) -> Vec<Side>;

    /// The Fourier transforms of the Green function G, indexed by observer, by frequency in the
    /// `band`, and by the radii `places`.
    fn transforms(
        &self,
        band: Band,
        places: &[Place],
        is_check: bool,
    ) -> Result<Vec<Vec<Transform>>>;
}
