//! Initial data: the solution in the strip next to the light cone.
//!
//! In: a problem and a design. Out: the [`Rays`](rays::Rays) from which the grid starts, and the
//! samples of the points that are too near the cone for the grid.
//!
//! The rays come from the paper's [Hadamard sum](hadamard_sum) or from [`collocation`]. The points
//! always come from collocation, and so do a system's rays.

pub mod closed_form;
pub mod collocation;
mod cone;
pub mod hadamard;
mod hadamard_series;
pub mod hadamard_sum;
pub mod mesh;
pub mod patch;
pub mod patch_potential;
pub mod rays;
pub mod readout;
mod series_error;

use self::collocation::collocate;
use self::rays::Rays;
use super::plan::grid::Grid;
use super::plan::resolution::widest_hadamard_strip;
use super::plan::{Design, InitialData};
use super::problem::Problem;
use super::problem::coordinates::Sides;
use super::problem::quantities::Samples;
use crate::error::{Error, Result, require};
use crate::numerics::chebyshev::WithBasis;
use crate::numerics::real::Real;

/// The factor by which the Hadamard sum must beat the run's target error to be chosen
/// automatically. An error in the initial data propagates to many points.
const HADAMARD_GAIN: f64 = 100.0;

/// Solves the strip of initial data of a `grid`, and fills in the `samples` of the points in or
/// near it.
///
/// Returns the grid lines (rays) of initial data, and the method that computed them.
pub fn solve_strip<T: WithBasis<N>, const N: usize>(
    problem: &Problem,
    design: &Design,
    grid: &Grid,
    samples: &mut Samples<T>,
) -> Result<(Rays<T>, InitialData)> {
    let mut rays = Rays::new(grid, &problem.mode);
    let mut is_summed = false;
    if let Some(potential) = problem.mode.matrices.equation.as_potential()
        && let Some(allowed_error) = hadamard_allowance(problem, design, grid, &rays)?
    {
        is_summed = hadamard_sum::fill(problem, potential, &mut rays, allowed_error)?;
    }
    require!(
        is_summed || design.initial_data != InitialData::Hadamard,
        "the Hadamard sum diverges on this strip; narrow it, or use `initial_data = collocation`"
    );
    let unfilled = if is_summed { None } else { Some(&mut rays) };
    collocate(problem, design, unfilled, samples)?;
    let source = if is_summed {
        InitialData::Hadamard
    } else {
        InitialData::Collocation
    };
    Ok((rays, source))
}

/// The error allowed in the Hadamard sum, or `None` if the sum should not be tried.
fn hadamard_allowance<T: Real>(
    problem: &Problem,
    design: &Design,
    grid: &Grid,
    rays: &Rays<T>,
) -> Result<Option<f64>> {
    let (base, profile) = (problem.points.base, &problem.profile);
    let range = Sides::from_fn(|side| base + rays.far_corner(side).offset());
    // The Hadamard sum uses only the potential's Taylor series on the cone, which can miss a narrow
    // feature.
    match (design.initial_data, profile.feature_in(range)) {
        (InitialData::Hadamard, None) => Ok(Some(f64::INFINITY)),
        (InitialData::Hadamard, Some(feature)) => Err(Error::Invalid(format!(
            "the Hadamard sum cannot see the narrow feature of the potential near x = {:.3}; use \
             `initial_data = collocation`",
            feature.x
        ))),
        (InitialData::Auto, None) => {
            let integrals = Sides::from_fn(|side| profile.integral_of_u(base, range[side]));
            let widest =
                widest_hadamard_strip(integrals.left.max(integrals.right), design.accuracy);
            Ok((grid.strip() <= widest).then_some(design.accuracy / HADAMARD_GAIN))
        }
        (InitialData::Auto, Some(_)) | (InitialData::Collocation, _) => Ok(None),
    }
}
