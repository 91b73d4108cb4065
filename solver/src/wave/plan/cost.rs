//! What each part of a run costs in time and in memory.
//!
//! The unit of time is one cell of the centred scheme of order 24, with one field. The figures are
//! rounded from the `stages` benchmark.

use super::fitted::REFERENCE_ORDER;
use super::grid::Grid;
use crate::wave::scheme::{Scheme, Stencil};

/// One patch of the collocation, for one field.
pub const PATCH: f64 = 3000.0;
/// The centred weights of one site, at the reference order. They grow as the square of the order.
pub const WEIGHTS_AT_SITE: f64 = 60.0;
/// The march and the Hadamard sums at one site, for one field.
pub const HADAMARD_AT_SITE: f64 = 800.0;
/// Sampling one point.
pub const POINT: f64 = 100.0;
/// Initial data that are exact to round-off are worth this share of a run's cost.
pub const WORTH_OF_EXACT_DATA: f64 = 0.05;

/// So many levels are computed before any is sampled, and each of them is kept until then.
pub const LEVELS_IN_SPAN: usize = 64;

/// A centred cell costs as much as so many more weights than its order.
const CENTRED_OVERHEAD: f64 = 3.0;
/// The share of a centred cell that is loading its weights, which a second field does not repeat.
const CENTRED_SHARED: f64 = 0.3;
/// A one-sided cell costs `(OVERHEAD + n^2) / DIVISOR`.
const ONE_SIDED_OVERHEAD: f64 = 10.0;
const ONE_SIDED_DIVISOR: f64 = 60.0;
/// The numbers that a site holds beside its weights and fields: its damping and its share of the
/// front.
const EXTRA_NUMBERS_AT_SITE: usize = 3;

/// One cell of a `scheme`, with so many `fields`.
pub fn cell(scheme: Scheme, fields: usize) -> f64 {
    let (order, fields) = (scheme.order() as f64, fields as f64);
    match scheme.stencil() {
        Stencil::Centred => {
            let one_field = (CENTRED_OVERHEAD + order) / (CENTRED_OVERHEAD + REFERENCE_ORDER);
            one_field * (CENTRED_SHARED + (1.0 - CENTRED_SHARED) * fields)
        }
        Stencil::OneSided => (ONE_SIDED_OVERHEAD + order * order) / ONE_SIDED_DIVISOR * fields,
    }
}

/// The weights and the cells of a `grid`.
pub fn evolution(grid: &Grid, fields: usize) -> f64 {
    let relative_order = grid.scheme.order() as f64 / REFERENCE_ORDER;
    let weights = WEIGHTS_AT_SITE * relative_order.powi(2) * grid.site_count();
    grid.cells() * cell(grid.scheme, fields) + weights
}

/// The Hadamard sums along both arms of a `grid`.
pub fn hadamard_data(grid: &Grid, fields: usize) -> f64 {
    let arms = grid.arm_lengths();
    HADAMARD_AT_SITE * (fields * (arms.left + arms.right)) as f64
}

/// The bytes that a `grid` takes: its weights or past levels, and its rays of initial data.
pub fn memory(grid: &Grid, fields: usize) -> f64 {
    // While the order is lowered there are two sets of weights.
    let of_weights = 2 * grid.scheme.order();
    // A level has every other site.
    let at_each_site = of_weights + EXTRA_NUMBERS_AT_SITE + fields * (1 + LEVELS_IN_SPAN / 2);
    let arms = grid.arm_lengths();
    let on_rays = (arms.left + arms.right) as f64 * (grid.scheme.rays_read() * fields) as f64;
    size_of::<f64>() as f64 * (grid.site_count() * at_each_site as f64 + on_rays)
}
