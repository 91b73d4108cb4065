//! Decides, from their errors, which fitted poles are trusted and so reported.

use super::fit::{Pole, Settings};

/// A fitted pole is trusted if its error is under this fraction of its damping rate |Im omega|.
const TRUSTED_FRACTION: f64 = 0.02;
/// The largest trusted error, as a fraction of |Im omega|, for a pole that does not oscillate. The
/// limit is stricter because a late-time tail produces just such poles.
const TRUSTED_FRACTION_OF_DECAY: f64 = 3e-3;
/// A nearly undamped pole is trusted if its error times the window's duration is under this phase.
const TRUSTED_PHASE: f64 = 1e-6;
/// The largest trusted phase error over the window, in radians, for an undamped oscillation or a
/// constant offset in a series with unknown noise.
const TRUSTED_PHASE_IN_NOISE: f64 = 0.1;
/// An untrusted pole may still be genuine if its error is under this fraction of |Im omega|.
const DOUBTFUL_FRACTION: f64 = 0.2;

/// The evidence, besides its error, on whether a fitted pole is trusted.
#[derive(Clone, Copy)]
pub struct Evidence {
    /// Whether the pole's resonance overlaps that of a less damped pole that is not far weaker.
    pub is_overtone: bool,
    /// Whether the noise in the series explains the pole's scatter between fits.
    pub is_noise: bool,
}

/// Whether the error of a `pole` is small enough to tell it from the fit's spurious poles.
///
/// In a series with unknown noise, a larger error is accepted for the kinds of pole that no
/// spurious one resembles: a fundamental with |Re omega| > |Im omega|, a pure decay whose scatter
/// is explained by noise, an undamped oscillation, and a constant offset.
pub fn is_trusted(pole: &Pole, evidence: Evidence, duration: f64, settings: Settings) -> bool {
    let (frequency, error) = (pole.frequency, pole.error);
    let Evidence {
        is_overtone,
        is_noise,
    } = evidence;
    let is_lenient = settings.has_unknown_noise;
    let is_fundamental = !is_overtone && frequency.re.abs() > frequency.im.abs();
    let fraction = if is_lenient && is_fundamental {
        DOUBTFUL_FRACTION
    } else if frequency.re != 0.0 || (is_lenient && is_noise) {
        TRUSTED_FRACTION
    } else {
        TRUSTED_FRACTION_OF_DECAY
    };
    let (is_tone, is_offset) = (frequency.re.abs() > error, frequency.norm() <= error);
    let phase = if is_lenient && (is_tone || is_offset) && !is_overtone {
        TRUSTED_PHASE_IN_NOISE
    } else {
        TRUSTED_PHASE
    };
    error < fraction * frequency.im.abs() || error * duration < phase
}

/// Whether a `pole` that is not trusted may still be a genuine oscillating one.
pub fn is_doubtful(pole: &Pole) -> bool {
    pole.frequency.re.abs() > pole.error && pole.error < DOUBTFUL_FRACTION * pole.frequency.im.abs()
}
