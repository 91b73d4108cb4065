//! The time and width of the spike into which the filter smears the direct part's delta function.
//!
//! The direct part's modes go as `P_l(cos eta)`, where eta is the proper time between the two
//! points in the metric `W (-dt^2 + dx^2)`, with `W = (1 - 2/r) / r^2`. Summed up to some l, they
//! make a spike where eta equals the angle gamma between the points, which is about 1/l wide. With
//! the least and the greatest W between the points, `eta^2 = W (t^2 - (x - x0)^2)` bounds the
//! spike's centre and width in t.

use std::ops::RangeInclusive;

use crate::spacetime::light_ring::LIGHT_RING;
use crate::spacetime::schwarzschild::{lapse, tortoise};

/// The spacing in the proper time eta, in units of 1/l, that resolves the smeared light cone at a
/// large angle gamma. l is the highest multipole summed.
const SPACING_IN_ANGLE: f64 = 1.5;
/// The spacing in the proper time eta, in units of 1/l, that resolves the smeared light cone at the
/// angle gamma = 0. It is finer because the spike there begins with a jump.
const SPACING_AT_CONE: f64 = 0.5;
/// The half-width of the smeared light cone in the proper time eta, in units of 1/l.
const EXTENT: f64 = 10.0;

/// The smeared light cone at one radius and angle. See [`Green::spike`](crate::Green::spike).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spike {
    /// A range of lags (times before the base point) that contains the spike into which the mode
    /// sum smears the light cone.
    pub lags: RangeInclusive<f64>,
    /// A spacing of lags (times before the base point) that is fine enough to integrate over the
    /// smeared light cone's spike to a few per cent.
    pub spacing: f64,
}

impl Spike {
    /// The spike of a sum that reaches to about this `highest_l`.
    pub(super) fn new(base_radius: f64, radius: f64, angle: f64, highest_l: f64) -> Self {
        let weight = |radius: f64| lapse(radius) / (radius * radius);
        let (inner, outer) = (base_radius.min(radius), base_radius.max(radius));
        let least = weight(inner).min(weight(outer));
        let greatest = weight(LIGHT_RING.max(inner).min(outer));
        let distance = tortoise(outer) - tortoise(inner);
        let lag = |eta_squared: f64, weight: f64| distance.hypot((eta_squared / weight).sqrt());

        let gamma = angle.cos().acos();
        let growth_of_square =
            2.0 * gamma * SPACING_IN_ANGLE / highest_l + (SPACING_AT_CONE / highest_l).powi(2);
        let earliest = (gamma - EXTENT / highest_l).max(0.0);
        let latest = gamma + EXTENT / highest_l;
        Self {
            lags: lag(earliest * earliest, greatest)..=lag(latest * latest, least),
            spacing: lag(gamma * gamma + growth_of_square, greatest) - lag(gamma * gamma, greatest),
        }
    }
}
