//! The four-dimensional Green function, and what is known of its modes by other means.

pub mod direct;
pub mod fourier;
pub mod frequency;
mod ray;
pub mod sum;
pub mod tail;

/// The peak of the light ring's potential `f/r^2`, at r = 3.
pub(crate) const PEAK: f64 = 1.0 / 27.0;

/// How long the ring-down takes to fade to `size`. The slowest mode of any l decays as exp(-0.089 t).
pub(crate) fn ringing_time(size: f64) -> f64 {
    11.3 * (0.1 / size).ln()
}

/// The time that light takes from one radius to the light ring, and on to another.
pub(crate) fn via_light_ring(first: f64, second: f64) -> f64 {
    [first, second]
        .iter()
        .map(|&radius| (crate::tortoise(radius) - crate::tortoise(3.0)).abs())
        .sum()
}
