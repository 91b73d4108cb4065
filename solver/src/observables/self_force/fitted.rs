//! The constants behind the self-force's error estimates and its choice of modes.
//!
//! The constants were measured on seeded orbits, and never on the reference tables. Those that
//! enter a stated error are estimates with a margin, not proofs.

// The accuracy of the Green-function modes.

/// The tolerance of the modes, as a fraction of r0 times the force's absolute tolerance. It is
/// small because the modes are far larger than the force, and the sum over l amplifies their
/// errors.
pub const MODE_TOLERANCE_SHARE: f64 = 1e-3;
/// The tightest tolerance of a mode, at which its main run and its error-checking run are both
/// limited by round-off.
pub const SHARPEST_MODE: f64 = 1e-14;
/// The loosest tolerance of a Green-function mode in a self-force.
pub const LOOSEST_MODE: f64 = 1e-8;
/// The amplitude down to which the ring-down is resolved, as a fraction of the modes' tolerance.
pub const RINGING_SHARE: f64 = 0.01;
/// The smallest amplitude down to which the ring-down is resolved, which is the round-off level.
pub const QUIETEST_RINGING: f64 = 1e-15;

// The truncation of the integral over the distant past.

/// Richardson extrapolation does not remove the term `ln(t)/t^5` of the monopole's tail. That term
/// changes the field Phi by less than `MONOPOLE_LOGARITHM / T^4`, where T is the length of the
/// shortest window.
pub const MONOPOLE_LOGARITHM: f64 = 1600.0;
/// Windows of length T and longer leave an error of at most `MONOPOLE_LEFT_OUT / T^2` in the
/// monopole, per unit variation of `dtau/dt`. The bound follows from the leading tail, with the
/// absolute values of the windows' coefficients summed.
pub const MONOPOLE_LEFT_OUT: f64 = 1.2;
/// Windows of length T and longer leave an error of at most `DIPOLE_LEFT_OUT r r0 / T^4` in the
/// dipole. The bound is derived like `MONOPOLE_LEFT_OUT`.
pub const DIPOLE_LEFT_OUT: f64 = 0.3;
/// The allowed truncation error of the monopole, as a multiple of the modes' tolerance. No fit
/// amplifies the monopole's error.
pub const MONOPOLE_SLACK: f64 = 20.0;
/// The safety factor on the last Richardson correction, in the error of an integral over the whole
/// past.
pub const RICHARDSON_FACTOR: f64 = 4.0;

// The error of the filtered sum over l.

/// The cut-offs in l of the narrower filters that a flat filter is compared with, as fractions of
/// its own.
pub const NARROWER_FILTERS: [f64; 5] = [0.95, 0.9, 0.85, 0.8, 0.75];
/// In the error of a filtered sum, the difference from a filter whose cut-off is a fraction q of
/// its own is multiplied by `NARROWER_FILTER_FACTOR / (1 - q)`.
pub const NARROWER_FILTER_FACTOR: f64 = 0.25;
/// The safety factor on the difference between the sums under a flat filter and under the next
/// flatter one.
pub const FLATTER_FILTER_FACTOR: f64 = 2.0;

// The initial number of modes. Later rounds add more, so these values are on the low side.

/// The number of modes that the mode sum needs per digit of accuracy.
pub const MODES_PER_DIGIT: f64 = 3.4;
/// The relative tolerance below which round-off usually stops the mode sum from converging.
pub const MODE_SUM_USUAL_BEST: f64 = 1e-8;
/// The flat filters need `FLAT_FILTER_MODES + FLAT_FILTER_MODES_PER_DIGIT * digits` modes for that
/// number of correct digits.
pub const FLAT_FILTER_MODES: f64 = 10.0;
pub const FLAT_FILTER_MODES_PER_DIGIT: f64 = 5.5;
/// The l_max at which the sharp filter's relative error is about 1.
pub const SHARP_FILTER_MODES: f64 = 12.0;
/// The sharp filter's relative error falls as `l_max^-SHARP_FILTER_ORDER`.
pub const SHARP_FILTER_ORDER: f64 = 8.0;

// Accelerated worldlines.

/// The factor that tightens the modes' tolerance on an accelerated worldline, where the fit has one
/// more term and amplifies errors more.
pub const SHARE_IF_ACCELERATED: f64 = 0.03;
/// The modes resolve a piece of a brief event once l exceeds `RESOLVING_PHASE / angle`, where the
/// angle is the piece's width or its distance from the nearest light crossing, whichever is larger.
pub const RESOLVING_PHASE: f64 = 23.0;
/// The safety factor on the estimated contribution of a brief event that the modes do not yet
/// resolve.
pub const CROSSING_FACTOR: f64 = 4.0;
/// The terms of the mode sum reach their large-l form by `l = MODES_PER_ACCELERATION a r0`, for a
/// proper acceleration a.
pub const MODES_PER_ACCELERATION: f64 = 12.0;
/// The safety factor on the difference between a self-force and its checking integration on other
/// nodes.
pub const CROSS_CHECK_FACTOR: f64 = 2.0;
/// The safety factor on the change in the local force term when the velocity is differentiated over
/// the next longer and the next shorter time span.
pub const DIFFERENTIATION_FACTOR: f64 = 2.0;

// The limits set by round-off.

/// A field Phi below `ZERO_FIELD / r0` counts as zero.
pub const ZERO_FIELD: f64 = 1e-10;
/// A force below `ZERO_FORCE / (f r0^2)` counts as zero, where f = 1 - 2/r0.
pub const ZERO_FORCE: f64 = 5e-10;
/// The lower bound that round-off puts on a self-force's relative error. The smallest error
/// measured is 2e-10.
pub const ROUND_OFF_FLOOR: f64 = 1e-10;
/// The round-off floor on the relative error of the mode sum alone, whose fit amplifies round-off.
/// Its error stalls near 3e-9.
pub const MODE_SUM_FLOOR: f64 = 1e-9;
