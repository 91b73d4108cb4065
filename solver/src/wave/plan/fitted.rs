//! The constants of the planner's models of error.
//!
//! "Fitted" means adjusted on random cases until the first two runs of a mode usually agreed, and
//! never on the reference tables. The models of time are in [`super::cost`].

// The error of a step.

/// The absolute error of g for each unit of a stencil's relative error. Fitted.
pub const AMPLITUDE: f64 = 0.02;
/// No step is planned for a relative error above this, where the model stops holding.
pub const LOOSEST_RELATIVE_ERROR: f64 = 0.1;
/// n nodes see a potential of scale s as a wavenumber `p = n/s`. It adds `MIXED p sqrt(max U)` and
/// `OWN p^2` to the square of the field's wavenumber. Both are fitted.
pub const POTENTIAL_WAVENUMBER_MIXED: f64 = 0.4;
pub const POTENTIAL_WAVENUMBER_OWN: f64 = 0.085;
/// Even from the peak shorter waves take a while to leave, so the square of the wavenumber is never
/// taken below this share of max U. Fitted.
pub const LEAST_WAVENUMBER_SQUARED: f64 = 0.35;
/// The model of the error, `sin(kh/2)^n`, is held at this phase so that it never falls again.
pub const LARGEST_HALF_PHASE: f64 = 1.5;
/// A one-sided stencil extrapolates, so it takes this share of a centred one's step. Fitted.
pub const ONE_SIDED_STEP_SHARE: f64 = 0.5;
/// The one-sided orders above this are stable only on fine grids, so they are never chosen unasked.
pub const HIGHEST_USUAL_ONE_SIDED: usize = 6;

// Margins inside the limits of stability, which the generator derives.

/// The share of the longest stable centred step that is used.
pub const CENTRED_STABILITY_SHARE: f64 = 0.93;
/// The share of the allowed exponent of growth that a one-sided run uses. It leaves a factor of
/// 1e3.
pub const ONE_SIDED_GROWTH_SHARE: f64 = 0.25;

// The strip.

/// The most radians that a centred step may take at the strip's inner edge, at [`REFERENCE_ORDER`].
/// It is just short of pi, where the front's waves would alias. Fitted.
pub const CENTRED_EDGE_PHASE: f64 = 2.8;
/// Below that order the phase falls as this power of the order. Fitted.
pub const EDGE_PHASE_EXPONENT: f64 = 0.25;
/// The same phase for a one-sided step. Fitted.
pub const ONE_SIDED_EDGE_PHASE: f64 = 0.5;
/// At least this share of the square of the allowed frequency is left to the front.
pub const LEAST_FRONT_SHARE: f64 = 0.25;
/// The order at which the phase above, and the costs, were measured.
pub const REFERENCE_ORDER: f64 = 24.0;
/// The interpolation keeps the grid's points at least this many steps behind the strip.
pub const STEPS_BEHIND_STRIP: f64 = 8.0;
/// The Hadamard series has a finite radius, so no strip wider than this is planned for it.
pub const WIDEST_HADAMARD_STRIP: f64 = 0.5;

// The interpolation.

/// It aims this many times below the run, so that the scheme sets the error.
pub const INTERPOLATION_GAIN: f64 = 100.0;
/// Its widths are multiples of this, from the narrowest up.
pub const WIDTH_STEP: usize = 4;
pub const NARROWEST_INTERPOLATION: usize = 8;
/// The most nodes in t. More gain nothing at the steps that are stable.
pub const WIDEST_IN_TIME: usize = 32;
/// In x it has at least, and in x and t at most, this many nodes more than the scheme's order.
pub const LEAST_EXTRA_NODES: usize = 4;
pub const MOST_EXTRA_NODES: usize = 12;

// The search for the cheapest grid.

/// The depths down to which points are tried in the collocation: so many, each this share of the
/// next.
pub const DEPTHS_TRIED: i32 = 24;
pub const DEPTH_RATIO: f64 = 0.6;
/// A depth is tried only if it brings the highest frequency below this share of what it was.
pub const WORTHWHILE_FREQUENCY: f64 = 0.97;
/// A shorter step allows a narrower strip. Each trial takes this share of the last step.
pub const STEP_RATIO: f64 = 0.88;
/// With fewer steps than this down to the deepest point, collocation is cheaper.
pub const FEWEST_STEPS: f64 = 40.0;
/// Points that are all shallower than this do not force a shorter step, but go to the collocation.
pub const LEAST_GRID_DEPTH: f64 = 4.0;
/// A centred stencil reads past the cone of its cell, so the grid runs on by this many cells for
/// each unit of its order. Measured to reach round-off.
pub const MARGIN_PER_ORDER: f64 = 2.0;

// The finer of two runs.

/// Its step must make it at least this many times better, or their difference says too little.
pub const LEAST_GAIN_OF_FINER_STEP: f64 = 10.0;
/// Its step is at most this share of the other's, so that the two grids share no pattern of errors.
pub const LONGEST_FINER_STEP: f64 = 0.92;

// Lowering the order as the field fades.

/// Each lower order is this far below the last. Each needs new weights, so a smaller drop is
/// slower.
pub const ORDER_DROP: usize = 6;
/// A lower order may use this share of the accuracy.
pub const LOWER_ORDER_SHARE: f64 = 0.6;
/// Even a field far below the tolerance keeps its leading digits, to this relative error.
pub const WORST_LOWER_ORDER: f64 = 1e-2;

// The sides of the grid.

/// What lies past an open side may use this share of the accuracy.
pub const OPEN_SIDE_SHARE: f64 = 0.1;
/// A sponge reflects at most this much, however loose the accuracy.
pub const WEAKEST_SPONGE: f64 = 1e-4;
/// A Gaussian sponge that is w radians wide reflects about `exp(-2.2 w)` where U is 0, and more
/// where it is not. This rate is fitted to hold in both.
pub const SPONGE_REFLECTION_RATE: f64 = 1.6;
/// This share of the loss by tunnelling is counted on. The slowest waves lose less than a short
/// wave's formula says. Fitted.
pub const TUNNELLING_SHARE: f64 = 0.8;
/// A sponge reflects so many e-folds less than it lets through.
pub const SPONGE_SAFETY: f64 = 3.0;

// The patches of the collocation.

/// The loosest accuracy. It gives 11.5 radians, past which the iteration grows too much on its way.
pub const LOOSEST_PATCH: f64 = 5e-9;
/// The first Chebyshev term left out of a wave is about `(phase/4)^16 / 16!`, and a two-hundredth
/// of it is measured to reach the grid. This is 200 times 16!.
pub const PATCH_ERROR_DIVISOR: f64 = 4e15;
/// The series of U on a patch aims this many times below the patch.
pub const PATCH_SERIES_GAIN: f64 = 100.0;
