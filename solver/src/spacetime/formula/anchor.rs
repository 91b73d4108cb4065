//! The anchor, a pair (r, x) that fixes the constant in the tortoise coordinate, and its default.
//!
//! The default anchor lies in the outermost region r1 < r < r2 where the lapse is positive. It sets
//! x = r at r = min(2 r1, (r1 + r2)/2). That puts the barrier near x = 0, and gives Schwarzschild
//! its usual x.

use super::arithmetic::BoundFormula;
use crate::numerics::double_double::DoubleDouble;

/// The search for a positive lapse covers radii from `2^OCTAVES` down to `2^-OCTAVES`.
const OCTAVES: i32 = 40;
/// The number of radii at which the lapse is sampled for each factor of 2 in r.
const SAMPLES_PER_OCTAVE: i32 = 32;
/// A minimum of the lapse f is treated as a possible horizon if it is under `DEEP_MINIMUM` times
/// the greatest f farther out.
const DEEP_MINIMUM: f64 = 0.01;
/// The number of bisection steps, which is enough to reach round-off.
const HALVINGS: usize = 60;

/// A radius at which the lapse f is positive, and the tortoise coordinate x assigned to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anchor<T = f64> {
    /// The radius r of the anchor.
    pub radius: T,
    /// The tortoise coordinate x at that radius.
    pub x: T,
}

impl Anchor {
    /// The anchor of Schwarzschild's usual tortoise coordinate, which has x = r at r = 4.
    pub(super) const SCHWARZSCHILD: Self = Self::at(4.0);

    /// The anchor in which each of these two doubles stands for its shortest decimal.
    pub(super) fn decimal(self) -> Anchor<DoubleDouble> {
        Anchor {
            radius: DoubleDouble::decimal(self.radius),
            x: DoubleDouble::decimal(self.x),
        }
    }

    /// The anchor that sets x = r at this `radius`.
    pub const fn at(radius: f64) -> Self {
        Self { radius, x: radius }
    }

    /// The default anchor, in the outermost region of positive lapse, or `None` if there is none.
    pub(super) fn find(lapse: &BoundFormula) -> Option<Self> {
        radius_in_outermost_region(lapse).map(Self::at)
    }
}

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
    // No inner boundary of the region was found. The lapse may be regular at r = 0, or have a
    // horizon there.
    Some(if is_static(0.0) {
        0.0
    } else {
        (outer / 2.0).min(1.0)
    })
}

/// The radii at which the sign of the lapse is tested, in decreasing order. The extrema of the
/// lapse are included, since two horizons may lie between neighbouring samples.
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

/// Bisects between a radius that fails a `test` and one that passes, and returns the failing end.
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
