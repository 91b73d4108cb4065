//! The warning that a potential is unstable, with the rate at which its mode grows.

use nullcone::growth_rate;
use rayon::prelude::*;

use super::mode_set::Mode;
use crate::session::Session;
use crate::table::round_to_digits;

/// The maximum number of unstable modes that a warning names, and (`DIGITS`) the significant digits
/// of each growth rate.
const MOST_NAMED: usize = 4;
const DIGITS: usize = 8;
/// The limit on grid cells for finding the growth rate of one mode, which is a few seconds' work.
const MOST_CELLS: f64 = 2e9;

/// Returns the growth rate of each unstable mode, and `None` for the other `modes`. If any mode is
/// unstable, issues a warning that ends with the text `consequence`.
pub fn warn_of_growth(session: &Session, modes: &[Mode], consequence: &str) -> Vec<Option<f64>> {
    // Errors are ignored: if the potential U has a distant pole or no limit, no growth rate can be
    // found, but the modes may still be computable.
    let mut limits = *session.limits();
    limits.cells = limits.cells.min(MOST_CELLS);
    let control = session.control().clone().with_limits(limits);
    let rate = |mode: &Mode| {
        growth_rate(mode.system.as_potential()?, &control)
            .ok()
            .flatten()
    };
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
