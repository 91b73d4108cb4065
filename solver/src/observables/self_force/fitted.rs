//! The constants behind the self-force's error estimates and its choice of modes.
//!
//! They were measured on seeded orbits, and never on the reference tables. Those that enter a
//! stated error are estimates with a margin, not proofs.

// The modes.

/// The modes are far larger than the force and the sum amplifies their errors, so their tolerance
/// is this share of the force's absolute one, times r0.
pub const MODE_TOLERANCE_SHARE: f64 = 1e-3;
/// At this tolerance both runs of a mode are limited by round-off.
pub const SHARPEST_MODE: f64 = 1e-14;
pub const LOOSEST_MODE: f64 = 1e-8;
/// The ring-down is followed until it is this share of the modes' tolerance, or at round-off.
pub const RINGING_SHARE: f64 = 0.01;
pub const QUIETEST_RINGING: f64 = 1e-15;

// The distant past.

/// Richardson's method leaves the term `ln(t)/t^5` of the monopole's tail. That changes Phi by less
/// than this over the fourth power of the shortest window.
pub const MONOPOLE_LOGARITHM: f64 = 1600.0;
/// Windows from the length T on leave at most this over T^2 of the monopole, for each unit by which
/// `dtau/dt` varies. Of the dipole they leave at most the next, times `r r0 / T^4`. Both follow
/// from the leading tails, with the sizes of all the windows' shares added up.
pub const MONOPOLE_LEFT_OUT: f64 = 1.2;
pub const DIPOLE_LEFT_OUT: f64 = 0.3;
/// No fit amplifies the error of the monopole, so that may be this many times the modes' tolerance.
pub const MONOPOLE_SLACK: f64 = 20.0;
/// The last correction of Richardson's method counts this many times.
pub const RICHARDSON_FACTOR: f64 = 4.0;

// The sum over l.

/// A flat filter is held against those that end at these shares of its own end. Their differences
/// from it count the next figure times, over the share by which they fall short.
pub const NARROWER_FILTERS: [f64; 5] = [0.95, 0.9, 0.85, 0.8, 0.75];
pub const NARROWER_FILTER_FACTOR: f64 = 0.25;
/// Its difference from the next flatter filter counts this many times.
pub const FLATTER_FILTER_FACTOR: f64 = 2.0;

// The first number of modes. Rounds add more, so these are on the low side.

/// The mode sum needs this many for each digit.
pub const MODES_PER_DIGIT: f64 = 3.4;
/// Below this tolerance round-off usually stops the mode sum.
pub const MODE_SUM_USUAL_BEST: f64 = 1e-8;
/// The flat filters need so many, and so many more for each digit.
pub const FLAT_FILTER_MODES: f64 = 10.0;
pub const FLAT_FILTER_MODES_PER_DIGIT: f64 = 5.5;
/// The sharp filter needs about this many for a relative error of 1.
pub const SHARP_FILTER_MODES: f64 = 12.0;
/// That error then falls as this power of 1/l.
pub const SHARP_FILTER_ORDER: f64 = 8.0;

// Worldlines that are no geodesics.

/// The fit has one more term and amplifies more, so the modes' tolerance is this share of the
/// usual.
pub const SHARE_IF_ACCELERATED: f64 = 0.03;
/// The modes resolve a piece of an event once l exceeds this over its width in angle, or over its
/// angular distance from the nearest light crossing.
pub const RESOLVING_PHASE: f64 = 23.0;
/// Until then, the estimate of its part is multiplied by this.
pub const CROSSING_FACTOR: f64 = 4.0;
/// The terms of the mode sum settle by an l of this times `a r0`, for a proper acceleration a.
pub const MODES_PER_ACCELERATION: f64 = 12.0;
/// The difference from the force on a worldline's witness counts this many times.
pub const WITNESS_FACTOR: f64 = 2.0;
/// So does that of a local term from those with the next wider and narrower differences.
pub const DIFFERENTIATION_FACTOR: f64 = 2.0;

// Round-off.

/// A field under this over r0 counts as zero, and so does a force under the next over `f r0^2`.
pub const ZERO_FIELD: f64 = 1e-10;
pub const ZERO_FORCE: f64 = 5e-10;
/// Round-off keeps the relative error above this. The least that was measured is 2e-10.
pub const ROUND_OFF_FLOOR: f64 = 1e-10;
/// The same for the mode sum alone, whose fit amplifies round-off. It stops near 3e-9.
pub const MODE_SUM_FLOOR: f64 = 1e-9;
