//! A bound on the size of a Taylor step where an exponential has a large argument.
//!
//! Such an exponential is either below round-off or dominant. Its own Taylor series then gives no
//! warning of a bump or step ahead, but the series of its argument does.

use std::f64::consts::LN_2;

/// The logarithm of a step size over which the argument `a` of an exponential keeps `|a| > edge`.
///
/// `log_sizes` holds `ln |a_j|` for the Taylor coefficients a_j of the argument. Term j may
/// contribute at most `2^-j (|a_0| - edge)`. The step size is zero if `|a_0| <= edge`.
pub fn log_step_bound_for_exponential(log_sizes: impl IntoIterator<Item = f64>, edge: f64) -> f64 {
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
