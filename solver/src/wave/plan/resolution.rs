//! Models of the error that results from a given step size or initial-data strip width.
//!
//! Interpolating a wave of wavenumber k at the centre of n nodes has an error of about
//! `sin(kh/2)^n`. The potential adds wavenumbers of order n/s, where s is its radius of
//! convergence.

use nullcone_generated::{MAX_LOG_GROWTH, MOST_CENTRED_STEP};

use super::fitted;
use super::grid::InterpolationWidths;
use crate::numerics::lagrange::MOST_NODES;
use crate::numerics::real::Precision;
use crate::wave::scheme::{Kernel, Scheme, Stencil};

/// The largest numbers of interpolation nodes, in x and in t, that the planner ever chooses.
pub const fn widest_interpolation(precision: Precision) -> InterpolationWidths {
    InterpolationWidths {
        x: precision.choose(fitted::WIDEST_IN_SPACE, MOST_NODES),
        t: precision.choose(fitted::WIDEST_IN_TIME, fitted::PRECISE_WIDEST_IN_TIME),
    }
}

/// The properties of the waves and of the potential that a grid must resolve.
#[derive(Clone, Copy, Debug)]
pub struct Waves {
    pub precision: Precision,
    /// The highest frequency that reaches a field point read from the grid.
    pub frequency: f64,
    /// The highest wavenumber of the waves on their way to the field points.
    pub wavenumber: f64,
    /// The largest absolute value of the potential U on the grid.
    pub height: f64,
    /// The sum of the largest moduli of the eigenvalues of the damping A and of the drift B.
    pub damping: f64,
    /// The least radius of convergence of the Taylor series of the potential U.
    pub scale: f64,
    /// The larger of the integrals of the potential's |U| along the two sides of the light cone.
    pub integral_along_front: f64,
    /// The integral of the potential's |U| over the whole grid.
    pub integral_over_grid: f64,
}

impl Waves {
    /// A `wavenumber`, increased by the potential's own variation on a stencil of width `nodes`.
    fn effective_wavenumber(&self, nodes: usize, wavenumber: f64) -> f64 {
        let of_potential = nodes as f64 / self.scale;
        let mixed = fitted::POTENTIAL_WAVENUMBER_MIXED * of_potential * self.height.sqrt();
        let own = fitted::POTENTIAL_WAVENUMBER_OWN * of_potential * of_potential;
        (wavenumber * wavenumber + mixed + own).sqrt()
    }

    /// The largest spacing at which a stencil of width `nodes` interpolates a wave of this
    /// `wavenumber` to `accuracy`.
    fn spacing(&self, nodes: usize, wavenumber: f64, accuracy: f64) -> f64 {
        let relative_error = (accuracy / fitted::AMPLITUDE).min(fitted::LOOSEST_RELATIVE_ERROR);
        let half_phase = relative_error.powf(1.0 / nodes as f64).asin();
        2.0 * half_phase / self.effective_wavenumber(nodes, wavenumber)
    }

    /// The error of a centred scheme at this `step`, relative to the size of the field.
    pub fn relative_error(&self, scheme: Scheme, step: f64) -> f64 {
        let half_phase = self.effective_wavenumber(scheme.order(), self.wavenumber) * step / 2.0;
        half_phase
            .min(fitted::LARGEST_HALF_PHASE)
            .sin()
            .powi(scheme.order() as i32)
    }

    /// The longest step that is accurate and stable.
    pub fn longest_step(&self, scheme: Scheme, accuracy: f64) -> f64 {
        let damped = fitted::CENTRED_STABILITY_FRACTION * scheme.most_damping() / self.damping;
        damped.min(match scheme.kernel {
            Kernel::Centred { table, .. } => {
                let accurate = self.spacing(
                    table.order.min(fitted::WIDEST_IN_SPACE),
                    self.wavenumber,
                    accuracy,
                );
                let stable = MOST_CENTRED_STEP / self.height.sqrt();
                accurate.min(fitted::CENTRED_STABILITY_FRACTION * stable)
            }
            Kernel::OneSided { table, .. } => {
                let accurate = fitted::ONE_SIDED_STEP_FRACTION
                    * self.spacing(table.order, self.frequency, accuracy);
                let stable = MAX_LOG_GROWTH / (table.growth * self.integral_over_grid);
                accurate.min(fitted::ONE_SIDED_GROWTH_FRACTION * stable)
            }
        })
    }

    /// The narrowest strip of initial data for a `step`. At depth A behind the light cone the
    /// frequency is below `sqrt(max U + I/(2A))`, where I is the integral of the potential U along
    /// the cone.
    pub fn narrowest_strip(&self, scheme: Scheme, step: f64) -> f64 {
        let allowed_squared = (edge_phase(scheme, self.precision) / step).powi(2);
        let left_to_front =
            (allowed_squared - self.height).max(fitted::LEAST_FRONT_FRACTION * allowed_squared);
        self.integral_along_front / (2.0 * left_to_front)
    }

    /// The longest step for a `strip` of initial data of this width, which must contain all the
    /// grid lines that the stencil reads.
    pub fn step_for_strip(&self, scheme: Scheme, strip: f64) -> f64 {
        let frequency = (self.height + self.integral_along_front / (2.0 * strip)).sqrt();
        f64::min(
            edge_phase(scheme, self.precision) / frequency,
            strip / scheme.rays_read() as f64,
        )
    }

    /// The initial-data strip width for a `step` set by hand. At its edge the wavefront's phase
    /// changes by one radian per step, so that the step, and not the strip, limits the error.
    pub fn generous_strip(&self, step: f64) -> f64 {
        self.integral_along_front * step * step / 2.0
    }

    /// The numbers of interpolation nodes in x and t. The interpolation's order always exceeds the
    /// scheme's.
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
        let widest = widest_interpolation(self.precision);
        let least_in_x = (scheme.order() + fitted::LEAST_EXTRA_NODES).min(widest.x);
        InterpolationWidths {
            x: fewest_nodes(widest.x, self.wavenumber, step).max(least_in_x),
            // The nodes in t are time levels, which are half a step apart.
            t: fewest_nodes(widest.t, self.frequency, step / 2.0),
        }
    }
}

/// The largest phase change, in radians per step, that a `scheme` allows at the initial-data
/// strip's inner edge.
///
/// The frequency of the mode g grows without bound toward the cone. Frequencies above those of
/// interest need not be accurate, but must not alias into them.
fn edge_phase(scheme: Scheme, precision: Precision) -> f64 {
    match scheme.stencil() {
        Stencil::Centred => {
            let relative_order = (scheme.order() as f64 / fitted::REFERENCE_ORDER).min(1.0);
            precision.choose(fitted::CENTRED_EDGE_PHASE, fitted::PRECISE_EDGE_PHASE)
                * relative_order.powf(fitted::EDGE_PHASE_EXPONENT)
        }
        Stencil::OneSided => fitted::ONE_SIDED_EDGE_PHASE,
    }
}

/// The widest initial-data strip on which the Hadamard sum reaches `accuracy`, given the integral I
/// of the potential U along the cone. The terms are like those of `J0(sqrt(2 I a))`, which are
/// `(I a / 2)^k / k!^2`. The estimate uses only half of the summed terms, which allows for the
/// slope of U and avoids cancellation.
pub fn widest_hadamard_strip(integral_of_u: f64, accuracy: f64) -> f64 {
    const TERMS: usize = nullcone_generated::march::COUNT / 2;
    let factorial: f64 = (1..=TERMS).map(|k| k as f64).product();
    (accuracy * factorial * factorial).powf(1.0 / TERMS as f64) / integral_of_u
}
