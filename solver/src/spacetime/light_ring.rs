//! The light ring at r = 3, which sets when an echo comes back and how long a mode rings.

use super::schwarzschild::tortoise;

pub const LIGHT_RING: f64 = 3.0;
/// The peak of `(1 - 2/r)/r^2`, at the light ring. A mode's potential peaks at about l^2 times
/// this.
pub const PEAK: f64 = 1.0 / 27.0;
/// The tortoise coordinate of the light ring, to two digits. Every mode's potential peaks near it.
pub const PEAK_X: f64 = 1.6;
/// A range of x of this width, round the light ring, holds all of a mode's potential barrier.
pub const BARRIER_WIDTH: f64 = 40.0;
/// The e-folding time of the ring-down. The slowest mode of any l decays as `exp(-0.089 t)`.
const DECAY_TIME: f64 = 11.3;
/// The approximate initial amplitude of a mode's ring-down.
const FIRST_AMPLITUDE: f64 = 0.1;

/// The time that a mode's ring-down takes to decay to the amplitude `size`.
pub fn ringing_time(size: f64) -> f64 {
    DECAY_TIME * (FIRST_AMPLITUDE / size).ln()
}

/// The time that light takes from one radius to the light ring, and on to another.
pub fn via_light_ring(first: f64, second: f64) -> f64 {
    let ring = tortoise(LIGHT_RING);
    (tortoise(first) - ring).abs() + (tortoise(second) - ring).abs()
}
