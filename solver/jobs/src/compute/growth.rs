//! The warning that a potential is unstable, with the rate at which its mode grows.

use nullcone::growth_rate;
use rayon::prelude::*;

use super::mode_set::Mode;
use crate::session::Session;
use crate::settings::modes::Ends;
use crate::table::round_to_digits;
use crate::wording::listed;

/// The significant digits of each growth rate in a warning.
const DIGITS: usize = 8;
/// The limit on grid cells for finding the growth rate of one mode, which is a few seconds' work.
const MOST_CELLS: f64 = 2e9;

/// Returns the growth rate of each unstable mode, and `None` for the other `modes`. If any mode is
/// unstable, issues a warning that ends with the text `consequence`.
pub fn warn_of_growth(
    session: &Session,
    modes: &[Mode],
    ends: Ends,
    consequence: &str,
) -> Vec<Option<f64>> {
    // Errors are ignored: if the potential U has a distant pole or no limit, no growth rate can be
    // found, but the modes may still be computable.
    let mut limits = *session.limits();
    limits.cells = limits.cells.min(MOST_CELLS);
    let control = session.control().clone().with_limits(limits);
    let rate = |mode: &Mode| {
        let potential = mode.system.as_potential()?;
        let on_whole_line = ends
            .are_natural()
            .then(|| growth_rate(potential, &control).ok())
            .flatten();
        on_whole_line.unwrap_or_else(|| {
            ends.solver(*mode, &control)
                .ok()?
                .growth()
                .ok()
                .filter(|&rate| rate > 0.0)
        })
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

    if !named.is_empty() {
        session.warn(format!(
            "the potential is unstable: g grows as exp(k t), and the growth rate k is {}. \
             {consequence}",
            listed(named, "modes")
        ));
    }
    rates
}
