//! How far a Taylor step may go where an exponential is far out in its tail.
//!
//! There the exponential is lost in rounding, or is all that there is. Its own series then says
//! nothing of the bump or step that lies ahead, but the series of its argument does.

use std::f64::consts::LN_2;

/// The logarithm of a step over which the size of an argument stays above `edge`.
///
/// `log_sizes` are the logarithms of the sizes of the argument's Taylor coefficients. Term j may
/// use up `2^-j` of the distance to the edge. The step is zero if the argument is not past the edge
/// to begin with.
pub fn log_reach_in_tail(log_sizes: impl IntoIterator<Item = f64>, edge: f64) -> f64 {
    let mut log_sizes = log_sizes.into_iter();
    let room = log_sizes.next().map_or(0.0, f64::exp) - edge;
    if room <= 0.0 {
        return f64::NEG_INFINITY;
    }
    let mut log_reach = f64::INFINITY;
    for (j, log_size) in (1..).zip(log_sizes) {
        log_reach = log_reach.min((room.ln() - log_size) / f64::from(j) - LN_2);
    }
    log_reach
}
