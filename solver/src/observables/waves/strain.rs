//! The modes of an orbit that does not repeat, at many times and with their errors.

use num_complex::Complex64;
use rayon::prelude::*;

use super::interpolation::{Panel, could_hide_burst, middle_of};
use super::signal::Signal;
use crate::error::Result;
use crate::numerics::chebyshev::NODES;
use crate::numerics::series::largest;
use crate::wave::distant::Runs;

/// A panel is held against the check at these shares of its length, which lie between its nodes.
const CHECKED_SHARES: [f64; 4] = [0.03, 0.31, 0.61, 0.93];
/// The difference from the check is multiplied by this.
const SAFETY: f64 = 2.0;

/// One mode h_lm at one time, with `mu/r` scaled out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Strain {
    /// h_lm.
    pub value: Complex64,
    /// The size of its error.
    pub error: f64,
}

/// For each of some `times`, which rise, every order of the `signals`.
///
/// Where the times lie thickly, a polynomial with this `allowed` error stands in for the integral.
pub fn at_sorted_times(
    signals: &Runs<Signal>,
    times: &[f64],
    allowed: f64,
) -> Result<Vec<Vec<Strain>>> {
    if times.len() <= NODES {
        return times.par_iter().map(|&u| at_time(signals, u)).collect();
    }
    let range = times[0]..times[times.len() - 1];
    if !could_hide_burst(&signals.run, &range) {
        let panel = Panel::new(&signals.run, range.clone())?;
        if panel.resolves(allowed) {
            return from_panel(&panel, &signals.check, times);
        }
    }
    let middle = middle_of(&range);
    let before = times.partition_point(|&u| u < middle);
    let (earlier, later) = times.split_at(before.clamp(1, times.len() - 1));
    let (earlier, later) = rayon::join(
        || at_sorted_times(signals, earlier, allowed),
        || at_sorted_times(signals, later, allowed),
    );
    Ok([earlier?, later?].concat())
}

/// Every order of the `signals` at one time `u`, from the integral itself.
fn at_time(signals: &Runs<Signal>, u: f64) -> Result<Vec<Strain>> {
    let (run, check) = (signals.run.at(u)?, signals.check.at(u)?);
    let strain = |(&value, other): (&Complex64, Complex64)| Strain {
        value,
        error: SAFETY * (value - other).norm() + run.noise,
    };
    Ok(run.values.iter().zip(check.values).map(strain).collect())
}

/// For each of some `times` on a `panel`, every order, with the errors that a `check` shows.
fn from_panel(panel: &Panel, check: &Signal, times: &[f64]) -> Result<Vec<Vec<Strain>>> {
    let mut misses = vec![0.0; check.orders.len()];
    for share in CHECKED_SHARES {
        let u = panel.times.start + share * (panel.times.end - panel.times.start);
        for (index, value) in check.at(u)?.values.into_iter().enumerate() {
            misses[index] = largest([misses[index], (value - panel.at(index, u)).norm()]);
        }
    }
    let error = |index: usize| SAFETY * (misses[index] + panel.noise) + panel.error(index);
    let errors = Vec::from_iter((0..misses.len()).map(error));
    let at_time = |&u: &f64| {
        let strain = |(index, &error)| Strain {
            value: panel.at(index, u),
            error,
        };
        errors.iter().enumerate().map(strain).collect()
    };
    Ok(times.iter().map(at_time).collect())
}
