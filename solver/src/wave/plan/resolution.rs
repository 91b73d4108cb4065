//! Models of the error that a step or a strip leaves.
//!
//! Interpolating a wave of wavenumber k half way between n nodes errs by about `sin(kh/2)^n`. The
//! potential adds wavenumbers of its own, which grow as n over its scale.

use nullcone_generated::{MOST_CENTRED_STEP, MOST_GROWTH};

use super::fitted;
use super::grid::InterpolationWidths;
use crate::numerics::lagrange::MOST_NODES;
use crate::wave::scheme::{Kernel, Scheme, Stencil};

/// The widest interpolation that is ever planned.
pub const WIDEST_INTERPOLATION: InterpolationWidths = InterpolationWidths {
    x: MOST_NODES,
    t: fitted::WIDEST_IN_TIME,
};

/// What a grid has to resolve.
#[derive(Clone, Copy, Debug)]
pub struct Waves {
    /// The highest frequency that arrives at a point on the grid.
    pub frequency: f64,
    /// The highest wavenumber on the way there.
    pub wavenumber: f64,
    /// The largest |U|.
    pub height: f64,
    /// The least scale of U.
    pub scale: f64,
    /// The larger of the integrals of |U| along the two fronts.
    pub integral_along_front: f64,
    /// The integral of |U| over the whole grid.
    pub integral_over_grid: f64,
}

impl Waves {
    /// A `wavenumber`, with what the potential adds to it as so many `nodes` see it.
    fn effective_wavenumber(&self, nodes: usize, wavenumber: f64) -> f64 {
        let of_potential = nodes as f64 / self.scale;
        let mixed = fitted::POTENTIAL_WAVENUMBER_MIXED * of_potential * self.height.sqrt();
        let own = fitted::POTENTIAL_WAVENUMBER_OWN * of_potential * of_potential;
        (wavenumber * wavenumber + mixed + own).sqrt()
    }

    /// The spacing at which so many `nodes` interpolate a wave of this `wavenumber`.
    fn spacing(&self, nodes: usize, wavenumber: f64, accuracy: f64) -> f64 {
        let relative_error = (accuracy / fitted::AMPLITUDE).min(fitted::LOOSEST_RELATIVE_ERROR);
        let half_phase = relative_error.powf(1.0 / nodes as f64).asin();
        2.0 * half_phase / self.effective_wavenumber(nodes, wavenumber)
    }

    /// The error of a centred scheme at this `step`, as a share of the field.
    pub fn relative_error(&self, scheme: Scheme, step: f64) -> f64 {
        let half_phase = self.effective_wavenumber(scheme.order(), self.wavenumber) * step / 2.0;
        half_phase
            .min(fitted::LARGEST_HALF_PHASE)
            .sin()
            .powi(scheme.order() as i32)
    }

    /// The longest step that is accurate and stable.
    pub fn longest_step(&self, scheme: Scheme, accuracy: f64) -> f64 {
        match scheme.kernel {
            Kernel::Centred { table, .. } => {
                let accurate = self.spacing(table.order.min(MOST_NODES), self.wavenumber, accuracy);
                let stable = MOST_CENTRED_STEP / self.height.sqrt();
                accurate.min(fitted::CENTRED_STABILITY_SHARE * stable)
            }
            Kernel::OneSided { table, .. } => {
                let accurate = fitted::ONE_SIDED_STEP_SHARE
                    * self.spacing(table.order, self.frequency, accuracy);
                let stable = MOST_GROWTH / (table.growth * self.integral_over_grid);
                accurate.min(fitted::ONE_SIDED_GROWTH_SHARE * stable)
            }
        }
    }

    /// The narrowest strip for a `step`. At depth A the frequency is below `sqrt(max U + I/(2A))`.
    pub fn narrowest_strip(&self, scheme: Scheme, step: f64) -> f64 {
        let allowed_squared = (edge_phase(scheme) / step).powi(2);
        let left_to_front =
            (allowed_squared - self.height).max(fitted::LEAST_FRONT_SHARE * allowed_squared);
        self.integral_along_front / (2.0 * left_to_front)
    }

    /// The longest step for a `strip`, which must hold all the rays that the stencil reads.
    pub fn step_for_strip(&self, scheme: Scheme, strip: f64) -> f64 {
        let frequency = (self.height + self.integral_along_front / (2.0 * strip)).sqrt();
        f64::min(
            edge_phase(scheme) / frequency,
            strip / scheme.rays_read() as f64,
        )
    }

    /// A strip for a step that was set by hand, at whose edge the front takes one radian a step. It
    /// is so wide that the step is what limits the error.
    pub fn generous_strip(&self, step: f64) -> f64 {
        self.integral_along_front * step * step / 2.0
    }

    /// The nodes of the interpolation, which is always of higher order than the scheme.
    pub fn widths(&self, scheme: Scheme, step: f64, accuracy: f64) -> InterpolationWidths {
        let accuracy = accuracy / fitted::INTERPOLATION_GAIN;
        let worthwhile =
            (scheme.order() + fitted::MOST_EXTRA_NODES).next_multiple_of(fitted::WIDTH_STEP);
        let fewest_nodes = |most: usize, wavenumber: f64, spacing: f64| {
            let most = most.min(worthwhile);
            let mut widths = (fitted::NARROWEST_INTERPOLATION..most).step_by(fitted::WIDTH_STEP);
            widths
                .find(|&nodes| self.spacing(nodes, wavenumber, accuracy) >= spacing)
                .unwrap_or(most)
        };
        let least_in_x = (scheme.order() + fitted::LEAST_EXTRA_NODES).min(WIDEST_INTERPOLATION.x);
        InterpolationWidths {
            x: fewest_nodes(WIDEST_INTERPOLATION.x, self.wavenumber, step).max(least_in_x),
            // Levels are half a step apart.
            t: fewest_nodes(WIDEST_INTERPOLATION.t, self.frequency, step / 2.0),
        }
    }
}

/// The most radians that a step may take across the strip's inner edge.
///
/// The front's frequency grows without bound toward the cone. What is faster than the waves of
/// interest need not be accurate, but it must not alias into them.
fn edge_phase(scheme: Scheme) -> f64 {
    match scheme.stencil() {
        Stencil::Centred => {
            let relative_order = (scheme.order() as f64 / fitted::REFERENCE_ORDER).min(1.0);
            fitted::CENTRED_EDGE_PHASE * relative_order.powf(fitted::EDGE_PHASE_EXPONENT)
        }
        Stencil::OneSided => fitted::ONE_SIDED_EDGE_PHASE,
    }
}

/// The widest strip on which the Hadamard sum reaches `accuracy`, behind a front that has crossed
/// an integral I of U. The terms are like those of `J0(sqrt(2 I a))`, which are
/// `(I a / 2)^k / k!^2`. It counts on half of the terms that are summed, which leaves the rest for
/// the slope of U and keeps the sum from cancelling.
pub fn widest_hadamard_strip(integral_of_u: f64, accuracy: f64) -> f64 {
    const TERMS: usize = nullcone_generated::march::COUNT / 2;
    let factorial: f64 = (1..=TERMS).map(|k| k as f64).product();
    (accuracy * factorial * factorial).powf(1.0 / TERMS as f64) / integral_of_u
}
