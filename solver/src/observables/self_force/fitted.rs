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
/// The errors of the modes are partly random from one l to the next. Their root sum of squares
/// counts this many times.
pub const RANDOM_ERROR_FACTOR: f64 = 2.0;

// The late-time expansion. Its relative error has these forms, with factors of about twice the
// measured ones. Here `q = ((r + r0)/t)^2` and `z = -2 ln f`, at the smaller radius.

/// Past this q the expansion is of no use.
pub const LARGEST_Q: f64 = 0.9;
/// For l = 0: `(MIXED (1 + z)/t + SQUARED q) q + LOGARITHM ln(t)/t^3`.
pub const MONOPOLE_MIXED: f64 = 40.0;
pub const MONOPOLE_SQUARED: f64 = 2.0;
pub const MONOPOLE_LOGARITHM: f64 = 2500.0;
/// For other l: `(2l+3)(CONSTANT + REDSHIFT z)/t + (l+2) q`.
pub const MULTIPOLE_CONSTANT: f64 = 5.0;
pub const MULTIPOLE_REDSHIFT: f64 = 2.0;
/// Within its first period an orbit may swing farther out, so its radius is also read at this
/// multiple of the lag.
pub const LOOK_AHEAD: f64 = 1.3;
/// These bounds are integrated out to this multiple of the history's end or of the orbit's size.
/// Each falls at least as t^-3, and the sum over whole steps makes up for the rest.
pub const BOUND_HORIZON: f64 = 4.0;
/// The tails of all l together may use about this share of the tolerance.
pub const TAIL_SHARE: f64 = 0.1;
/// No tail is asked to be better than this over r0^2, which is the round-off of its mode's
/// integral.
pub const TAIL_FLOOR: f64 = 1e-13;
/// A whole tail that is below this share of its allowance is left out, and counted as an error.
pub const NEGLIGIBLE_TAIL: f64 = 0.1;
/// The mode less its expansion is integrated over this last share of the history. It falls at least
/// as t^-6, so all that follows is at most the next factor times that.
pub const MEASURED_SHARE: f64 = 0.1;
pub const MEASURED_FACTOR: f64 = 2.0;
/// The last correction of Richardson's method counts this many times.
pub const RICHARDSON_FACTOR: f64 = 4.0;

// The sum over l.

/// A particle with Lorentz factor gamma beams its field into harmonics up to this times
/// `gamma^2 - 1`.
pub const BEAMING: f64 = 12.0;
/// A fit starts no lower than this share of that l.
pub const FIT_START_SHARE: f64 = 0.45;
/// The largest difference from the neighbouring fits counts this many times.
pub const FIT_DISAGREEMENT_FACTOR: f64 = 2.0;
/// The mode sum needs about this many modes for each digit.
pub const MODES_PER_DIGIT: f64 = 6.0;
/// The sharp filter errs as l^-8, and needs about this many modes for a relative error of 1.
pub const FILTER_MODES: f64 = 12.0;
/// Round-off keeps the relative error above this. The least that was measured is 3e-10, at r0 = 6.
pub const ROUND_OFF_FLOOR: f64 = 1e-10;
/// The same for the mode sum alone, whose fit amplifies round-off. It stops near 1e-8.
pub const MODE_SUM_FLOOR: f64 = 1e-9;
