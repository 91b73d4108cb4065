//! Narrow features of a potential: bumps and steps that a Taylor series about a distant point
//! misses.
//!
//! A pole affects the Taylor coefficients at every nearby point. A Gaussian does not: ten widths
//! away it has underflowed in every coefficient. Code that takes long Taylor steps must therefore
//! be told where such a feature is.

use super::coordinates::Sides;

/// The distance from its centre, in widths, beyond which a narrow feature of the potential is
/// negligible. A Gaussian has fallen to 5e-22 there.
const EXTENT_IN_WIDTHS: f64 = 7.0;
/// The apparent radius of convergence of a Taylor series on a narrow feature, in feature widths.
const SCALE_IN_WIDTHS: f64 = 2.0;
/// The distance from a barrier, in radii of convergence of a narrow feature, beyond which the
/// feature counts as separate from the barrier.
const SCALES_APART: f64 = 3.0;

/// A bump, dip or step in a potential that is far narrower than the rest of the potential.
///
/// See [`Potential::narrow_features`](crate::Potential::narrow_features).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NarrowFeature {
    /// The x of the feature's centre. It may be off by about one width.
    pub x: f64,
    /// The feature's width in x, which is the w of `exp(-(x/w)^2)` or `tanh(x/w)`.
    pub width: f64,
}

impl NarrowFeature {
    /// The feature at `x` with this `width`.
    pub fn new(x: f64, width: f64) -> Self {
        Self { x, width }
    }

    /// The feature at `x` on which a Taylor series has the radius of convergence `scale`.
    pub(crate) fn with_scale(x: f64, scale: f64) -> Self {
        Self::new(x, scale / SCALE_IN_WIDTHS)
    }

    pub(crate) fn scale(&self) -> f64 {
        SCALE_IN_WIDTHS * self.width
    }

    pub(crate) fn extent(&self) -> f64 {
        EXTENT_IN_WIDTHS * self.width
    }

    /// Whether the feature is separate from a barrier at x = `centre`, and not a part of it.
    pub(crate) fn is_separate_from(&self, centre: f64) -> bool {
        (self.x - centre).abs() > SCALES_APART * self.scale()
    }

    pub(crate) fn overlaps(&self, range: Sides) -> bool {
        self.x + self.extent() > range.left && self.x - self.extent() < range.right
    }
}

/// The longest Taylor step from `x` that cannot miss any of the potential's narrow `features`.
pub fn scale_limit(features: &[NarrowFeature], x: f64) -> f64 {
    let mut limit = f64::INFINITY;
    for feature in features {
        let gap = ((x - feature.x).abs() - feature.extent()).max(0.0);
        limit = limit.min(feature.scale() + gap);
    }
    limit
}
