//! How large a patch of the collocation may be.
//!
//! At a depth a behind a wavefront that has crossed `I = integral U dx` of the potential U, the
//! mode g is close to `J0(sqrt(2 I a))/2`. So the wavenumber across the wavefront is at most
//! `sqrt(max U + I/(2a))`, and along it half of `sqrt(U)`.

use super::fitted;
use crate::numerics::chebyshev::{NODES, PRECISE_NODES};
use crate::numerics::real::Precision;
use crate::wave::problem::coordinates::Null;
use crate::wave::problem::profile::PotentialProfile;

/// The number of terms in the Taylor series of the potential U about the centre of a collocation
/// patch.
pub const fn series_terms(precision: Precision) -> usize {
    precision.choose(20, 56)
}

/// The largest target error of a collocation patch.
pub fn loosest_patch(precision: Precision) -> f64 {
    precision.choose(fitted::LOOSEST_PATCH, fitted::LOOSEST_PRECISE_PATCH)
}

/// The limits on the size of one collocation patch.
#[derive(Clone, Copy)]
pub struct PatchSize {
    /// The largest phase change of the mode g across the patch in each direction, in radians.
    pub phase: f64,
    /// The largest width of the patch, as a fraction of the radius of convergence of the
    /// potential's series.
    pub fraction_of_scale: f64,
}

impl PatchSize {
    pub fn for_accuracy(accuracy: f64, precision: Precision) -> Self {
        let accuracy = accuracy.min(loosest_patch(precision));
        let divisor = precision.choose(
            fitted::PATCH_ERROR_DIVISOR,
            fitted::PRECISE_PATCH_ERROR_DIVISOR,
        );
        let series_error = accuracy / fitted::PATCH_SERIES_GAIN;
        Self {
            phase: 4.0
                * (accuracy * divisor).powf(1.0 / precision.choose(NODES, PRECISE_NODES) as f64),
            fraction_of_scale: 2.0 * series_error.powf(1.0 / series_terms(precision) as f64),
        }
    }

    /// About how many patches cover the rectangle from the base point to a far `corner`.
    pub fn count(self, profile: &PotentialProfile, base: f64, corner: Null) -> f64 {
        let depth = corner.a.min(corner.b);
        let extremes = profile.extremes(corner.x_range(base));
        let crossed = profile.integrals(base, base + corner.offset());

        let phase_across = (extremes.height * depth * depth + 2.0 * crossed.of_u * depth).sqrt();
        if phase_across.is_nan() {
            // The integral of the potential U has overflowed.
            return f64::INFINITY;
        }
        let across = 1.0
            + f64::max(
                phase_across / self.phase,
                depth / (self.fraction_of_scale * extremes.scale),
            );
        let along = f64::max(
            crossed.of_root_u / self.phase,
            2.0 * crossed.of_inverse_scale / self.fraction_of_scale,
        );
        across * (across + along)
    }
}
