//! The place that fixes the constant in x, and the search for one where none is given.
//!
//! The search looks in the outermost region where the lapse is positive. It takes twice the
//! region's inner end, or its middle if that is nearer. Giving that radius `x = r` then puts the
//! barrier near x = 0, and makes Schwarzschild's x the usual one.

use super::arithmetic::BoundFormula;
use crate::numerics::double_double::DoubleDouble;

/// The search runs from 2 to this power, down to 2 to minus this power.
const OCTAVES: i32 = 40;
/// It samples each octave at so many radii.
const SAMPLES_PER_OCTAVE: i32 = 32;
/// A minimum of f that is under this share of its greatest value farther out may hide a horizon.
const DEEP_MINIMUM: f64 = 0.01;
/// So many halvings reach round-off.
const HALVINGS: usize = 60;

/// A radius at which f is positive, and the x that is given to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anchor {
    /// r.
    pub radius: f64,
    /// x.
    pub x: f64,
}

impl Anchor {
    /// The anchor that gives a `radius` its own value as x.
    pub const fn at(radius: f64) -> Self {
        Self { radius, x: radius }
    }

    /// An anchor in the outermost region, unless f is nowhere positive.
    pub(super) fn find(lapse: &BoundFormula) -> Option<Self> {
        radius_in_outermost_region(lapse).map(Self::at)
    }
}

/// The radius that the search settles on, unless f is nowhere positive.
fn radius_in_outermost_region(lapse: &BoundFormula) -> Option<f64> {
    let f = |radius: f64| lapse.lapse(DoubleDouble::new(radius)).hi();
    let is_static = |radius: f64| f(radius) > 0.0 && f(radius).is_finite();
    let mut radii = samples(lapse)
        .into_iter()
        .skip_while(|&radius| !is_static(radius));

    let outer = radii.next()?;
    let inside = |inner: f64| (2.0 * inner).min((inner + outer) / 2.0);
    let (mut previous, mut previous_lapse, mut greatest) = (outer, f(outer), f(outer));
    let mut is_falling = false;
    for radius in radii {
        if !is_static(radius) {
            return Some(inside(boundary(radius, previous, is_static)));
        }
        let here = f(radius);
        if is_falling && here > previous_lapse && previous_lapse < DEEP_MINIMUM * greatest {
            return Some(inside(previous));
        }
        is_falling = here < previous_lapse;
        (previous, previous_lapse, greatest) = (radius, here, greatest.max(here));
    }
    // The region has no inner end. The lapse may be regular at r = 0, or fall to a horizon there.
    Some(if is_static(0.0) {
        0.0
    } else {
        (outer / 2.0).min(1.0)
    })
}

/// The radii that are tried, from the outside in. Each minimum and maximum of f is among them,
/// since two horizons may lie closer together than the others.
fn samples(lapse: &BoundFormula) -> Vec<f64> {
    let f = |radius: f64| lapse.lapse(DoubleDouble::new(radius));
    let last = OCTAVES * SAMPLES_PER_OCTAVE;
    let mut radii: Vec<f64> = (-last..=last)
        .map(|step| (f64::from(step) / f64::from(SAMPLES_PER_OCTAVE)).exp2())
        .collect();
    let values: Vec<f64> = radii.iter().map(|&radius| f(radius).hi()).collect();
    for i in 1..values.len() - 1 {
        if (values[i] - values[i - 1]) * (values[i] - values[i + 1]) > 0.0 {
            let is_minimum = values[i] < values[i - 1];
            let is_beyond = |radius: f64| (lapse.slope(radius) > 0.0) == is_minimum;
            radii.push(boundary(radii[i - 1], radii[i + 1], is_beyond));
        }
    }
    radii.sort_by(|first, second| second.total_cmp(first));
    radii.dedup();
    radii
}

/// The last radius that fails a `test`, between one that fails it and one that passes.
fn boundary(mut failing: f64, mut passing: f64, test: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..HALVINGS {
        let middle = (failing + passing) / 2.0;
        if test(middle) {
            passing = middle;
        } else {
            failing = middle;
        }
    }
    failing
}
