//! What each part of a run costs in time and in memory.
//!
//! The unit of time is one cell update of the centred scheme of order 24, with one field. The
//! figures are rounded from the `stages` benchmark.

use super::fitted::REFERENCE_ORDER;
use super::grid::Grid;
use crate::wave::problem::Mode;
use crate::wave::scheme::{Scheme, Stencil};

/// The factors by which double-double raises the cost of a cell or of a site's weights, and that of
/// interpolating one point.
const PRECISE_CELL: f64 = 7.0;
const PRECISE_POINT: f64 = 15.0;
/// The factor by which double-double raises the cost of a collocation patch, which has more nodes.
const PRECISE_PATCH: f64 = 80.0;
/// The cost of one collocation patch for one field, in cell updates.
const PATCH: f64 = 3000.0;
/// The factor by which damping or drift raises the cost of a patch.
const PATCH_WITH_DAMPING: f64 = 5.0;
/// The cost of the centred weights of one site (grid value of x) at the reference order, in cell
/// updates. It grows as the square of the order.
const WEIGHTS_AT_SITE: f64 = 60.0;
/// The cost of the Hadamard initial data at one site (grid value of x) for one field, in cell
/// updates.
pub const HADAMARD_AT_SITE: f64 = 800.0;
/// The cost of interpolating the grid at one point, in cell updates.
const POINT: f64 = 100.0;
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

/// The number of real arrays of stencil weights that a `mode` has with a family of stencils.
fn couplings(mode: &Mode, stencil: Stencil) -> f64 {
    match stencil {
        Stencil::Centred => mode.couplings.count() as f64,
        Stencil::OneSided => mode.matrices.null_form.potential.len() as f64,
    }
}

/// The cost of updating one cell of all the fields of a `mode` with a `scheme`.
pub fn cell(scheme: Scheme, mode: &Mode) -> f64 {
    let (order, fields) = (scheme.order() as f64, &mode.fields);
    match scheme.stencil() {
        Stencil::Centred => {
            let one_field = (CENTRED_OVERHEAD + order) / (CENTRED_OVERHEAD + REFERENCE_ORDER);
            let loads = WEIGHT_LOADING_FRACTION * fields.in_row().div_ceil(2) as f64;
            let sums = (1.0 - WEIGHT_LOADING_FRACTION) * fields.in_row() as f64;
            one_field
                * mode.precision.choose(1.0, PRECISE_CELL)
                * (loads + sums)
                * couplings(mode, Stencil::Centred)
        }
        Stencil::OneSided => {
            (ONE_SIDED_OVERHEAD + order * order) / ONE_SIDED_DIVISOR * fields.count() as f64
        }
    }
}

/// The cost of one collocation patch for all the fields of a `mode`.
pub fn patch(mode: &Mode) -> f64 {
    let factor = if mode.matrices.has_first_derivatives() {
        PATCH_WITH_DAMPING
    } else {
        1.0
    };
    PATCH * mode.precision.choose(1.0, PRECISE_PATCH) * factor * mode.fields.count() as f64
}

/// The cost of interpolating a `mode` at one point.
pub fn point(mode: &Mode) -> f64 {
    POINT * mode.precision.choose(1.0, PRECISE_POINT) * (mode.fields.components() as f64).sqrt()
}

/// The cost of the centred weights of one site (grid value of x) at this `order`.
pub fn weights_at_site(order: usize, mode: &Mode) -> f64 {
    let matrices = &mode.matrices;
    let terms: usize = matrices.terms.iter().map(Vec::len).sum();
    let products = terms * mode.fields.size * mode.couplings.halves.pow(2);
    WEIGHTS_AT_SITE
        * mode.precision.choose(1.0, PRECISE_CELL)
        * (order as f64 / REFERENCE_ORDER).powi(2)
        * products as f64
}

pub fn evolution(grid: &Grid, mode: &Mode) -> f64 {
    let weights = weights_at_site(grid.scheme.order(), mode) * grid.site_count();
    grid.cells() * cell(grid.scheme, mode) + weights
}

pub fn hadamard_data(grid: &Grid, fields: usize) -> f64 {
    let arms = grid.arm_lengths();
    HADAMARD_AT_SITE * (fields * (arms.left + arms.right)) as f64
}

/// The bytes that a `grid` takes: its weights or past levels, and its initial data.
pub fn memory(grid: &Grid, mode: &Mode) -> f64 {
    let stencil = grid.scheme.stencil();
    let fields = mode.fields.count() * grid.halves(mode);
    // While the scheme's order is being lowered, two sets of weights exist at once.
    let of_weights = 2 * grid.scheme.order() * fields.max(couplings(mode, stencil) as usize);
    // A time level stores only every other site (grid value of x), hence `LEVELS_IN_SPAN / 2`.
    let at_each_site = of_weights + EXTRA_NUMBERS_AT_SITE + fields * (1 + LEVELS_IN_SPAN / 2);
    let arms = grid.arm_lengths();
    let on_rays = (arms.left + arms.right) as f64 * (grid.scheme.rays_read() * fields) as f64;
    mode.precision.words()
        * size_of::<f64>() as f64
        * (grid.site_count() * at_each_site as f64 + on_rays)
}
