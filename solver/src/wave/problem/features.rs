//! Narrow features of a potential: bumps and steps that its Taylor series do not show from afar.
//!
//! A pole shows in every series about a nearby point. A Gaussian does not: ten widths away it has
//! underflowed from all the terms. So whatever takes long Taylor steps must be told where such a
//! feature is.

use super::coordinates::Sides;

/// A feature is felt this many widths from its centre. A Gaussian has fallen to 5e-22 there.
const EXTENT_IN_WIDTHS: f64 = 7.0;
/// On a feature, a Taylor series behaves as if a pole were this many widths away.
const SCALE_IN_WIDTHS: f64 = 2.0;
/// What lies within so many of its own scales of a barrier is too gentle to be told from it.
const SCALES_APART: f64 = 3.0;

/// A bump, dip or step in a potential that is far narrower than what surrounds it.
///
/// See [`Potential::narrow_features`](crate::Potential::narrow_features).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NarrowFeature {
    /// The x of its centre. It may be off by about a width.
    pub x: f64,
    /// Its width in x, which is the w of `exp(-(x/w)^2)` or `tanh(x/w)`.
    pub width: f64,
}

impl NarrowFeature {
    /// The feature at `x` with this `width`.
    pub fn new(x: f64, width: f64) -> Self {
        Self { x, width }
    }

    /// The feature that explains a series with this small radius of convergence at `x`.
    pub(crate) fn with_scale(x: f64, scale: f64) -> Self {
        Self::new(x, scale / SCALE_IN_WIDTHS)
    }

    /// The radius of convergence that a series on it seems to have.
    pub(crate) fn scale(&self) -> f64 {
        SCALE_IN_WIDTHS * self.width
    }

    /// How far from its centre it is felt.
    pub(crate) fn extent(&self) -> f64 {
        EXTENT_IN_WIDTHS * self.width
    }

    /// Whether it is a structure of its own, and not part of a barrier at `centre`.
    pub(crate) fn stands_apart_from(&self, centre: f64) -> bool {
        (self.x - centre).abs() > SCALES_APART * self.scale()
    }

    /// Whether it is felt anywhere in a `range` of x.
    pub(crate) fn is_felt_in(&self, range: Sides) -> bool {
        self.x + self.extent() > range.left && self.x - self.extent() < range.right
    }
}

/// The distance from `x` over which a Taylor series can be trusted not to miss one of the
/// `features`.
pub fn scale_limit(features: &[NarrowFeature], x: f64) -> f64 {
    let mut limit = f64::INFINITY;
    for feature in features {
        let gap = ((x - feature.x).abs() - feature.extent()).max(0.0);
        limit = limit.min(feature.scale() + gap);
    }
    limit
}
