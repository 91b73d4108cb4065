//! The warning that a potential is unstable, with the rate at which its mode grows.

use nullcone::growth_rate;
use rayon::prelude::*;

use super::mode_set::Mode;
use crate::session::Session;
use crate::table::round_to_digits;

/// A warning names at most so many modes, and gives each rate to so many digits.
const MOST_NAMED: usize = 4;
const DIGITS: usize = 8;
/// The most work that is spent on the rate of one mode, which is a few seconds.
const MOST_CELLS: f64 = 2e9;

/// Returns the rate of each of the `modes` that grows. If any does, it warns of the `consequence`.
pub fn warn_of_growth(session: &Session, modes: &[Mode], consequence: &str) -> Vec<Option<f64>> {
    // No rate can be found if U has a distant pole or no limit, but it may still have modes.
    let mut limits = *session.limits();
    limits.cells = limits.cells.min(MOST_CELLS);
    let control = session.control().clone().with_limits(limits);
    let rate = |mode: &Mode| growth_rate(mode.potential, &control).ok().flatten();
    let rates: Vec<Option<f64>> = modes.par_iter().map(rate).collect();

    let mut named = Vec::new();
    for (mode, rate) in modes.iter().zip(&rates) {
        if let Some(rate) = rate {
            named.push(format!(
                "{} at {}",
                round_to_digits(*rate, DIGITS),
                mode.label()
            ));
        }
    }
    if named.len() > MOST_NAMED {
        let more = named.len() - MOST_NAMED;
        named.truncate(MOST_NAMED);
        named.push(format!("and {more} more modes grow"));
    }
    if !named.is_empty() {
        session.warn(format!(
            "the potential is unstable: g grows as exp(k t), and the growth rate k is {}. \
             {consequence}",
            named.join("; ")
        ));
    }
    rates
}
