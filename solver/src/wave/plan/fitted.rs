//! The constants of the planner's error models.
//!
//! "Fitted" means adjusted on random cases until the first two runs of a mode usually agreed, and
//! never on the reference tables. The models of running time are in [`super::cost`].

// The truncation error as a function of the step size.

/// The ratio of the absolute error of the mode g to the relative error of the stencil. Fitted.
pub const AMPLITUDE: f64 = 0.02;
/// The largest relative stencil error for which a step is planned. The error model fails above it.
pub const LOOSEST_RELATIVE_ERROR: f64 = 0.1;
/// The coefficients of the potential's contribution to the squared wavenumber,
/// `MIXED p sqrt(max U) + OWN p^2`. Here `p = n/s`, for a stencil of n nodes and a radius of
/// convergence s of U. Both are fitted.
pub const POTENTIAL_WAVENUMBER_MIXED: f64 = 0.4;
pub const POTENTIAL_WAVENUMBER_OWN: f64 = 0.085;
/// The lower bound on the squared wavenumber, as a fraction of the potential's maximum. Even from
/// the peak of the barrier, short waves take some time to leave. Fitted.
pub const LEAST_WAVENUMBER_SQUARED: f64 = 0.35;
/// The cap on kh/2 in the error model `sin(kh/2)^n`, so that the model never decreases with h.
pub const LARGEST_HALF_PHASE: f64 = 1.5;
/// The ratio of a one-sided step to a centred step of equal accuracy. It is below 1 because a
/// one-sided stencil extrapolates. Fitted.
pub const ONE_SIDED_STEP_FRACTION: f64 = 0.5;
/// The highest one-sided order that is chosen automatically. Higher ones are stable only on fine
/// grids.
pub const HIGHEST_USUAL_ONE_SIDED: usize = 6;

// Safety margins inside the stability limits that the code generator derives.

/// The largest centred step that is planned, as a fraction of the longest stable step.
pub const CENTRED_STABILITY_FRACTION: f64 = 0.93;
/// The fraction of the allowed exponent of error growth that a one-sided run uses. It permits
/// growth by a factor of 1e3.
pub const ONE_SIDED_GROWTH_FRACTION: f64 = 0.25;

// The width of the strip of initial data.

/// The largest phase change, in radians per step, at the strip's inner edge for the centred scheme
/// of [`REFERENCE_ORDER`]. It is just below pi, where the waves near the cone would alias. Fitted.
pub const CENTRED_EDGE_PHASE: f64 = 2.8;
/// Below [`REFERENCE_ORDER`], the phase per step allowed at the initial-data strip's edge scales as
/// this power of the order. Fitted.
pub const EDGE_PHASE_EXPONENT: f64 = 0.25;
/// The largest phase change, in radians per step, at the initial-data strip's edge for a one-sided
/// scheme. Fitted.
pub const ONE_SIDED_EDGE_PHASE: f64 = 0.5;
/// The least fraction of the allowed omega^2 at the initial-data strip's edge that is assigned to
/// the wavefront's term `I / (2 depth)`, where I is the integral of the potential U along the cone.
pub const LEAST_FRONT_FRACTION: f64 = 0.25;
/// The order of scheme at which [`CENTRED_EDGE_PHASE`] and the costs were measured.
pub const REFERENCE_ORDER: f64 = 24.0;
/// The least depth, in steps behind the initial-data strip, at which a point can be interpolated
/// from the grid.
pub const STEPS_BEHIND_STRIP: f64 = 8.0;
/// The widest initial-data strip that is planned for the Hadamard series, whose radius of
/// convergence is finite.
pub const WIDEST_HADAMARD_STRIP: f64 = 0.5;

// The interpolation from the grid to the points.

/// The ratio of the run's target error to that of the interpolation, so that the scheme's error
/// dominates.
pub const INTERPOLATION_GAIN: f64 = 100.0;
/// The increment in the number of interpolation nodes, which starts at `NARROWEST_INTERPOLATION`.
pub const WIDTH_STEP: usize = 4;
pub const NARROWEST_INTERPOLATION: usize = 8;
/// The most interpolation nodes in t. More gain nothing at stable step sizes.
pub const WIDEST_IN_TIME: usize = 32;
/// The most interpolation nodes in x, in doubles.
pub const WIDEST_IN_SPACE: usize = 40;
/// Bounds on the number of interpolation nodes minus the scheme's order: at least
/// `LEAST_EXTRA_NODES` in x, and at most `MOST_EXTRA_NODES` in x and t.
pub const LEAST_EXTRA_NODES: usize = 4;
pub const MOST_EXTRA_NODES: usize = 12;

// The search for the cheapest grid.

/// The number of trial depths behind the light cone down to which points are computed by
/// collocation. The depths form a geometric sequence with the ratio `DEPTH_RATIO`.
pub const DEPTHS_TRIED: i32 = 24;
pub const DEPTH_RATIO: f64 = 0.6;
/// A greater collocation depth behind the light cone is tried only if it cuts the grid's highest
/// frequency to this fraction.
pub const WORTHWHILE_FREQUENCY: f64 = 0.97;
/// The ratio of each trial step size to the previous one. A shorter step allows a narrower
/// initial-data strip.
pub const STEP_RATIO: f64 = 0.88;
/// The least number of steps from the cone to the deepest point. With fewer, collocation is
/// cheaper.
pub const FEWEST_STEPS: f64 = 40.0;
/// The least depth behind the light cone used to bound the step size. If all the points are
/// shallower, they go to collocation and do not force a shorter step.
pub const LEAST_GRID_DEPTH: f64 = 4.0;
/// The number of extra cells, per unit of order, by which a grid extends past the points, since a
/// centred stencil reads outside its cell's light cone. Measured to reach round-off.
pub const MARGIN_PER_ORDER: f64 = 2.0;

// The step of the finer of the two runs that check each other.

/// The least factor by which the finer run's step must reduce the error. With less, the difference
/// of the two runs is a poor error estimate.
pub const LEAST_GAIN_OF_FINER_STEP: f64 = 10.0;
/// The largest ratio of the finer run's step to the coarser's, so that their errors are
/// uncorrelated.
pub const LONGEST_FINER_STEP: f64 = 0.92;

// Lowering the scheme's order as the field decays.

/// The amount by which the scheme's order is lowered each time. Each change needs new weights, so
/// smaller drops are slower.
pub const ORDER_DROP: usize = 6;
/// The fraction of the target error that a lowered order of scheme may contribute.
pub const LOWER_ORDER_FRACTION: f64 = 0.6;
/// The largest relative error of a lowered order, so that even a field far below the tolerance
/// keeps its leading digits.
pub const WORST_LOWER_ORDER: f64 = 1e-2;

// The boundaries of the grid.

/// The fraction of the target error that may come from neglecting the potential U beyond an open
/// boundary.
pub const OPEN_SIDE_FRACTION: f64 = 0.1;
/// The largest reflection coefficient of a sponge (absorbing layer), however loose the accuracy.
pub const WEAKEST_SPONGE: f64 = 1e-4;
/// The rate in the model `exp(-rate w)` of the reflection from a Gaussian sponge (absorbing layer)
/// w radians wide. The true rate is about 2.2 where the potential is zero, and lower elsewhere.
/// This value is fitted to cover both.
pub const SPONGE_REFLECTION_RATE: f64 = 1.6;
/// The fraction of the WKB tunnelling exponent that the absorbing layer's design relies on. The
/// lowest frequencies are attenuated less than that short-wave formula predicts. Fitted.
pub const TUNNELLING_FRACTION: f64 = 0.8;
/// The margin, in e-folds, by which an absorbing layer's reflection is kept below its transmission.
pub const SPONGE_SAFETY: f64 = 3.0;
/// The further factor by which the finer run's sponge must reduce reflections, for a system that
/// has damping or drift or is not symmetric.
pub const SYSTEM_SPONGE_GAIN: f64 = 100.0;

// The patches of the collocation.

/// The weight of the damping and the drift in the frequency that sets a patch's width. Picard
/// iteration converges more slowly for them than for a potential.
pub const PATCH_DAMPING_WEIGHT: f64 = 1.5;
/// The largest target error of a collocation patch. It allows 11.5 radians of phase in a patch, and
/// with more the intermediate Picard iterates grow too large.
pub const LOOSEST_PATCH: f64 = 5e-9;
/// The divisor in a patch's error model `(phase/4)^16 / PATCH_ERROR_DIVISOR`. It is 200 times 16!:
/// the first omitted Chebyshev term of a wave is about `(phase/4)^16 / 16!`, and 1/200 of that is
/// measured to reach the grid.
pub const PATCH_ERROR_DIVISOR: f64 = 4e15;
/// The ratio of a patch's target error to that of the Taylor series of the potential U on the
/// patch.
pub const PATCH_SERIES_GAIN: f64 = 100.0;

// The constants that differ in double-double.

/// The largest target error of a collocation patch, which allows 11 radians of phase in it.
pub const LOOSEST_PRECISE_PATCH: f64 = 1e-21;
/// The divisor in a patch's error model `(phase/4)^32 / divisor`. It is about 32!, since the first
/// omitted Chebyshev term of a wave is about `(phase/4)^32 / 32!`.
pub const PRECISE_PATCH_ERROR_DIVISOR: f64 = 3e35;
/// The most interpolation nodes in t.
pub const PRECISE_WIDEST_IN_TIME: usize = 48;
/// The largest phase change, in radians per step, at the inner edge of the strip of initial data.
/// It is further below pi than in doubles, since far less aliasing can be allowed.
pub const PRECISE_EDGE_PHASE: f64 = 2.0;
