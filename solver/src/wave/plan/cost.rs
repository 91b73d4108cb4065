//! What each part of a run costs in time and in memory.
//!
//! The unit of time is one cell update of the centred scheme of order 24, with one field. The
//! figures are rounded from the `stages` benchmark.

use super::fitted::REFERENCE_ORDER;
use super::grid::Grid;
use crate::wave::scheme::{Scheme, Stencil};

/// The cost of one collocation patch for one field, in cell updates.
pub const PATCH: f64 = 3000.0;
/// The cost of the centred weights of one site (grid value of x) at the reference order, in cell
/// updates. It grows as the square of the order.
pub const WEIGHTS_AT_SITE: f64 = 60.0;
/// The cost of the Hadamard initial data at one site (grid value of x) for one field, in cell
/// updates.
pub const HADAMARD_AT_SITE: f64 = 800.0;
/// The cost of interpolating the grid at one point, in cell updates.
pub const POINT: f64 = 100.0;
/// The fraction of a run's cost that is worth paying for initial data that are exact to round-off.
pub const EXACT_DATA_COST_FRACTION: f64 = 0.05;

/// The number of time levels that are computed, and stored, before any of them is sampled.
pub const LEVELS_IN_SPAN: usize = 64;

/// The overhead in the cost of a centred cell of order n, which is proportional to
/// `CENTRED_OVERHEAD + n`.
const CENTRED_OVERHEAD: f64 = 3.0;
/// The fraction of a centred cell's cost that goes to loading weights. A second field reuses them.
const WEIGHT_LOADING_FRACTION: f64 = 0.3;
/// A one-sided cell of order n costs `(ONE_SIDED_OVERHEAD + n^2) / ONE_SIDED_DIVISOR`.
const ONE_SIDED_OVERHEAD: f64 = 10.0;
const ONE_SIDED_DIVISOR: f64 = 60.0;
/// The count of doubles stored at each site (grid value of x) besides weights and fields: the
/// absorbing layer's damping factors, and the attenuation of the initial data.
const EXTRA_NUMBERS_AT_SITE: usize = 3;

/// The cost of updating one cell with a `scheme`, where `fields` is the number of evolved fields.
pub fn cell(scheme: Scheme, fields: usize) -> f64 {
    let (order, fields) = (scheme.order() as f64, fields as f64);
    match scheme.stencil() {
        Stencil::Centred => {
            let one_field = (CENTRED_OVERHEAD + order) / (CENTRED_OVERHEAD + REFERENCE_ORDER);
            one_field * (WEIGHT_LOADING_FRACTION + (1.0 - WEIGHT_LOADING_FRACTION) * fields)
        }
        Stencil::OneSided => (ONE_SIDED_OVERHEAD + order * order) / ONE_SIDED_DIVISOR * fields,
    }
}

pub fn evolution(grid: &Grid, fields: usize) -> f64 {
    let relative_order = grid.scheme.order() as f64 / REFERENCE_ORDER;
    let weights = WEIGHTS_AT_SITE * relative_order.powi(2) * grid.site_count();
    grid.cells() * cell(grid.scheme, fields) + weights
}

pub fn hadamard_data(grid: &Grid, fields: usize) -> f64 {
    let arms = grid.arm_lengths();
    HADAMARD_AT_SITE * (fields * (arms.left + arms.right)) as f64
}

/// The bytes that a `grid` takes: its weights or past levels, and its initial data.
pub fn memory(grid: &Grid, fields: usize) -> f64 {
    // While the scheme's order is being lowered, two sets of weights exist at once.
    let of_weights = 2 * grid.scheme.order();
    // A time level stores only every other site (grid value of x), hence `LEVELS_IN_SPAN / 2`.
    let at_each_site = of_weights + EXTRA_NUMBERS_AT_SITE + fields * (1 + LEVELS_IN_SPAN / 2);
    let arms = grid.arm_lengths();
    let on_rays = (arms.left + arms.right) as f64 * (grid.scheme.rays_read() * fields) as f64;
    size_of::<f64>() as f64 * (grid.site_count() * at_each_site as f64 + on_rays)
}
