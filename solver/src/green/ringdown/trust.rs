//! Which of the poles of a fit are given, judged by their errors.

use super::fit::{Pole, Settings};

/// A pole is trusted if its error is under this share of its damping.
const TRUSTED_SHARE: f64 = 0.02;
/// The same for one that does not oscillate, which is just what a tail would give.
const TRUSTED_SHARE_OF_DECAY: f64 = 3e-3;
/// One that is hardly damped is trusted if its error is under this many radians over the window.
const TRUSTED_PHASE: f64 = 1e-6;
/// The same for a tone or an offset in a series with unknown noise.
const TRUSTED_PHASE_IN_NOISE: f64 = 0.1;
/// One that is not trusted may still be real if its error is under this share of its damping.
const DOUBTFUL_SHARE: f64 = 0.2;

/// What bears on whether a pole is trusted, besides its error.
#[derive(Clone, Copy)]
pub struct Signs {
    /// Whether it overlaps a less damped pole that is not far weaker.
    pub is_overtone: bool,
    /// Whether noise explains its scatter.
    pub is_noise: bool,
}

/// Whether the error of a `pole` is small enough to tell it from the pencil's spare poles.
///
/// In a series with unknown noise a larger error is accepted for the kinds of pole that no spare
/// one resembles: a fundamental that turns faster than it decays, a decay whose scatter is noise,
/// an undamped tone, and an offset.
pub fn is_trusted(pole: &Pole, signs: Signs, duration: f64, settings: Settings) -> bool {
    let (frequency, error) = (pole.frequency, pole.error);
    let Signs {
        is_overtone,
        is_noise,
    } = signs;
    let is_lenient = settings.has_unknown_noise;
    let is_fundamental = !is_overtone && frequency.re.abs() > frequency.im.abs();
    let share = if is_lenient && is_fundamental {
        DOUBTFUL_SHARE
    } else if frequency.re != 0.0 || (is_lenient && is_noise) {
        TRUSTED_SHARE
    } else {
        TRUSTED_SHARE_OF_DECAY
    };
    let (is_tone, is_offset) = (frequency.re.abs() > error, frequency.norm() <= error);
    let phase = if is_lenient && (is_tone || is_offset) && !is_overtone {
        TRUSTED_PHASE_IN_NOISE
    } else {
        TRUSTED_PHASE
    };
    error < share * frequency.im.abs() || error * duration < phase
}

/// Whether a `pole` that is not trusted may still be a real one that oscillates.
pub fn is_doubtful(pole: &Pole) -> bool {
    pole.frequency.re.abs() > pole.error && pole.error < DOUBTFUL_SHARE * pole.frequency.im.abs()
}
