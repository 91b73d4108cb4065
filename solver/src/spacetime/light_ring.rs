//! The light ring at r = 3, which sets when an echo comes back and how long a mode rings.

use super::schwarzschild::tortoise;

/// The radius of the light ring.
pub const LIGHT_RING: f64 = 3.0;
/// The peak of `f/r^2`, at the light ring. A mode's potential peaks at about l^2 times this.
pub const PEAK: f64 = 1.0 / 27.0;
/// The time in which the ring-down falls by a factor e. The slowest mode of any l decays as
/// `exp(-0.089 t)`.
const DECAY_TIME: f64 = 11.3;
/// The ring-down starts at about this size.
const FIRST_AMPLITUDE: f64 = 0.1;

/// How long the ring-down takes to fade to `size`.
pub fn ringing_time(size: f64) -> f64 {
    DECAY_TIME * (FIRST_AMPLITUDE / size).ln()
}

/// The time that light takes from one radius to the light ring, and on to another.
pub fn via_light_ring(first: f64, second: f64) -> f64 {
    let ring = tortoise(LIGHT_RING);
    (tortoise(first) - ring).abs() + (tortoise(second) - ring).abs()
}
