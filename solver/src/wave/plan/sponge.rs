//! The sponge that ends soonest, past a single barrier.
//!
//! Its damping is a Gaussian of width w, `exp(-((end - x)/w)^2)`. What it sends back from a place
//! x, at the frequency omega, is weakened in three ways. In e-folds, they are
//!
//! ```text
//! ((end - x)/w)^2                        since the damping is slight at x,
//! 2 integral sqrt(U - omega^2) dx        by tunnelling from the last point to x and back, and
//! rate w sqrt(omega^2 - U(x))            since a short wave is hardly reflected by a smooth rise.
//! ```
//!
//! Their sum must reach the strength of the sponge at every x and omega. Low frequencies are held
//! back by the second, and high ones by the third.

use super::fitted;
use crate::wave::problem::coordinates::Side;

/// So many frequencies are tried, evenly from 0 to that of the peak. Higher ones reflect less.
const FREQUENCIES: usize = 13;
/// Each width that is tried is this many times the last.
const WIDTH_RATIO: f64 = 1.15;
/// The search for a width ends after so many, or when the end has moved this many times as far out
/// as the nearest one.
const MOST_WIDTHS: usize = 40;
const CLEARLY_FARTHER: f64 = 1.03;
/// A wave is followed in steps of half a width, and for no more than so many.
const STEPS_PER_WIDTH: f64 = 2.0;
const MOST_STEPS: usize = 40;

/// Waves are absorbed between two values of x, and come back weaker by `exp(-strength)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sponge {
    pub start: f64,
    pub end: f64,
    pub strength: f64,
}

/// U at a `distance` past the last point.
#[derive(Clone, Copy)]
pub struct Spot {
    pub distance: f64,
    pub value: f64,
}

/// The potential on one side, from the last point outward.
pub struct Flank {
    side: Side,
    last_point: f64,
    /// The spots from the highest one outward.
    beyond_peak: Vec<Spot>,
    waves: Vec<Wave>,
}

/// One of the frequencies that are tried.
struct Wave {
    omega_squared: f64,
    /// The e-folds that it loses from the last point to the peak and back.
    loss_to_peak: f64,
}

impl Wave {
    /// The e-folds that it loses from one spot to the next and back.
    fn loss(&self, inner: Spot, outer: Spot) -> f64 {
        let rate = |spot: Spot| (spot.value - self.omega_squared).max(0.0).sqrt();
        fitted::TUNNELLING_SHARE * (rate(inner) + rate(outer)) * (outer.distance - inner.distance)
    }
}

impl Flank {
    /// The flank with these `spots`, unless there are none or U is nowhere positive.
    pub fn new(side: Side, last_point: f64, mut spots: Vec<Spot>) -> Option<Self> {
        let height = |index: &usize| spots[*index].value;
        let peak =
            (0..spots.len()).max_by(|first, second| height(first).total_cmp(&height(second)))?;
        let mut waves = Vec::new();
        for index in 0..FREQUENCIES {
            let share = index as f64 / (FREQUENCIES - 1) as f64;
            let mut wave = Wave {
                omega_squared: share * share * height(&peak),
                loss_to_peak: 0.0,
            };
            for pair in spots[..=peak].windows(2) {
                wave.loss_to_peak += wave.loss(pair[0], pair[1]);
            }
            waves.push(wave);
        }
        (height(&peak) > 0.0).then(|| Self {
            side,
            last_point,
            beyond_peak: spots.split_off(peak),
            waves,
        })
    }

    /// The sponge of this `strength` that ends soonest, if there is room for any.
    pub fn nearest_sponge(&self, strength: f64) -> Option<Sponge> {
        let peak = self.beyond_peak[0];
        let needed = strength + fitted::SPONGE_SAFETY;
        // No narrower one would do for the frequency of the peak, even where U is 0.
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

    /// The least distance at which a sponge of this `width` can end, if every wave that it sends
    /// back is to lose the `needed` e-folds. It is infinite if there is none.
    fn nearest_end(&self, width: f64, needed: f64) -> f64 {
        let spots = self.evenly_spaced(width / STEPS_PER_WIDTH);
        let rate = fitted::SPONGE_REFLECTION_RATE;
        let mut end: f64 = 0.0;
        for wave in &self.waves {
            let mut tunnelling = wave.loss_to_peak;
            let mut is_harmless = false;
            for pair in spots.windows(2) {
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

    /// Spots from the peak outward at this `spacing`, by linear interpolation.
    fn evenly_spaced(&self, spacing: f64) -> Vec<Spot> {
        let mut spots = Vec::with_capacity(MOST_STEPS);
        let mut distance = self.beyond_peak[0].distance;
        for pair in self.beyond_peak.windows(2) {
            let (inner, outer) = (pair[0], pair[1]);
            while distance < outer.distance && spots.len() < MOST_STEPS {
                let share = (distance - inner.distance) / (outer.distance - inner.distance);
                let value = inner.value + share * (outer.value - inner.value);
                spots.push(Spot { distance, value });
                distance += spacing;
            }
        }
        spots
    }
}
