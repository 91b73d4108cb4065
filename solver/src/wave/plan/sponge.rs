//! The design of the sponge (absorbing layer) with the nearest outer end, outside a single barrier.
//!
//! The damping is a Gaussian of width w, `exp(-((end - x)/w)^2)`. A wave of frequency omega that is
//! reflected at x is attenuated in three ways. In e-folds, and with the potential U, they are
//!
//! ```text
//! ((end - x)/w)^2                        since the damping is slight at x,
//! 2 integral sqrt(U - omega^2) dx        by tunnelling from the last point to x and back, and
//! rate w sqrt(omega^2 - U(x))            since a short wave is hardly reflected by a smooth rise.
//! ```
//!
//! The sum of the three must reach the sponge's strength at every x and omega. The second term
//! suppresses low frequencies, and the third high ones.

use super::fitted;
use crate::wave::problem::coordinates::Side;

/// The number of frequencies at which an absorbing layer's reflection is tested, evenly spaced from
/// 0 to sqrt(max U), for the potential U. Higher frequencies reflect less.
const FREQUENCIES: usize = 13;
/// The ratio of each trial width of the sponge (absorbing layer) to the previous one.
const WIDTH_RATIO: f64 = 1.15;
/// The most trial widths of a sponge (absorbing layer). The search also stops once the sponge's end
/// is `CLEARLY_FARTHER` times as far from the peak as the nearest end found.
const MOST_WIDTHS: usize = 40;
const CLEARLY_FARTHER: f64 = 1.03;
/// The number of steps per width of the sponge (absorbing layer) at which a wave's reflection is
/// evaluated, up to `MOST_STEPS` in all.
const STEPS_PER_WIDTH: f64 = 2.0;
const MOST_STEPS: usize = 40;

/// An absorbing layer from x = `start` to `end`. Waves return from it attenuated by
/// `exp(-strength)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sponge {
    pub start: f64,
    pub end: f64,
    pub strength: f64,
}

/// The `value` of the potential U at a `distance` beyond the outermost field point.
#[derive(Clone, Copy)]
pub struct FlankSample {
    pub distance: f64,
    pub value: f64,
}

/// The potential on one side, from the outermost field point outward.
pub struct Flank {
    side: Side,
    last_point: f64,
    beyond_peak: Vec<FlankSample>,
    waves: Vec<Wave>,
}

struct Wave {
    omega_squared: f64,
    /// The attenuation by tunnelling, in e-folds, from the outermost point to the peak and back.
    loss_to_peak: f64,
}

impl Wave {
    /// The wave's attenuation by tunnelling, in e-folds, from `inner` to `outer` and back.
    fn loss(&self, inner: FlankSample, outer: FlankSample) -> f64 {
        let rate = |sample: FlankSample| (sample.value - self.omega_squared).max(0.0).sqrt();
        fitted::TUNNELLING_FRACTION
            * (rate(inner) + rate(outer))
            * (outer.distance - inner.distance)
    }
}

impl Flank {
    /// The flank with these `samples` of the potential U, or `None` if there are none or U is
    /// nowhere positive.
    pub fn new(side: Side, last_point: f64, mut samples: Vec<FlankSample>) -> Option<Self> {
        let height = |index: &usize| samples[*index].value;
        let peak =
            (0..samples.len()).max_by(|first, second| height(first).total_cmp(&height(second)))?;
        let mut waves = Vec::new();
        for index in 0..FREQUENCIES {
            let fraction = index as f64 / (FREQUENCIES - 1) as f64;
            let mut wave = Wave {
                omega_squared: fraction * fraction * height(&peak),
                loss_to_peak: 0.0,
            };
            for pair in samples[..=peak].windows(2) {
                wave.loss_to_peak += wave.loss(pair[0], pair[1]);
            }
            waves.push(wave);
        }
        (height(&peak) > 0.0).then(|| Self {
            side,
            last_point,
            beyond_peak: samples.split_off(peak),
            waves,
        })
    }

    /// The sponge (absorbing layer) of this `strength` with the nearest outer end, if one fits in
    /// the sampled range.
    pub fn nearest_sponge(&self, strength: f64) -> Option<Sponge> {
        let peak = self.beyond_peak[0];
        let needed = strength + fitted::SPONGE_SAFETY;
        // A narrower sponge (absorbing layer) would reflect too much at the frequency sqrt(max U),
        // even where the potential U is 0.
        let mut width = needed / (fitted::SPONGE_REFLECTION_RATE * peak.value.sqrt());
        let (mut best_width, mut best_end) = (width, f64::INFINITY);
        for _ in 0..MOST_WIDTHS {
            width *= WIDTH_RATIO;
            let end = self.nearest_end(width, needed);
            if end < best_end {
                (best_width, best_end) = (width, end);
            } else if end - peak.distance > CLEARLY_FARTHER * (best_end - peak.distance) {
                break;
            }
        }
        let x = |distance: f64| self.last_point + self.side.sign() * distance;
        best_end.is_finite().then(|| Sponge {
            start: x(best_end - best_width * strength.sqrt()),
            end: x(best_end),
            strength,
        })
    }

    /// The least distance at which a sponge (absorbing layer) of this `width` can end, if every
    /// reflected wave is to be attenuated by `needed` e-folds. The result is infinite if no
    /// distance suffices.
    fn nearest_end(&self, width: f64, needed: f64) -> f64 {
        let samples = self.evenly_spaced(width / STEPS_PER_WIDTH);
        let rate = fitted::SPONGE_REFLECTION_RATE;
        let mut end: f64 = 0.0;
        for wave in &self.waves {
            let mut tunnelling = wave.loss_to_peak;
            let mut is_harmless = false;
            for pair in samples.windows(2) {
                let wavenumber = (wave.omega_squared - pair[0].value).max(0.0).sqrt();
                let lacking = needed - tunnelling - rate * width * wavenumber;
                is_harmless = lacking <= 0.0;
                if is_harmless {
                    break;
                }
                end = end.max(pair[0].distance + width * lacking.sqrt());
                tunnelling += wave.loss(pair[0], pair[1]);
            }
            if !is_harmless {
                return f64::INFINITY;
            }
        }
        end
    }

    fn evenly_spaced(&self, spacing: f64) -> Vec<FlankSample> {
        let mut samples = Vec::with_capacity(MOST_STEPS);
        let mut distance = self.beyond_peak[0].distance;
        for pair in self.beyond_peak.windows(2) {
            let (inner, outer) = (pair[0], pair[1]);
            while distance < outer.distance && samples.len() < MOST_STEPS {
                let fraction = (distance - inner.distance) / (outer.distance - inner.distance);
                let value = inner.value + fraction * (outer.value - inner.value);
                samples.push(FlankSample { distance, value });
                distance += spacing;
            }
        }
        samples
    }
}
