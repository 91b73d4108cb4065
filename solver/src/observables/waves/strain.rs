//! The strain h_lm of a non-periodic orbit at many times, with error estimates.

use num_complex::Complex64;
use rayon::prelude::*;

use super::interpolation::{Panel, could_hide_burst, middle_of};
use super::waveform_integral::WaveformIntegral;
use crate::error::Result;
use crate::numerics::chebyshev::NODES;
use crate::numerics::runs::Runs;
use crate::numerics::series::largest;

/// The positions at which an interpolation panel is compared with the error-checking run, as
/// fractions of its length. They lie between its nodes.
const CHECKED_SHARES: [f64; 4] = [0.03, 0.31, 0.61, 0.93];
/// The safety factor on the difference in the strain h_lm between the main run and the
/// error-checking run.
const SAFETY: f64 = 2.0;

/// One strain mode h_lm at one time, with `mu/r` (particle mass over distance) scaled out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Strain {
    /// The complex strain h_lm.
    pub value: Complex64,
    /// The absolute error of the strain h_lm.
    pub error: f64,
}

/// The strain h_lm of every m, at each of the `times`, which must be in increasing order.
///
/// Where the times are dense, an interpolating polynomial with error `allowed` replaces the
/// integral.
pub fn at_sorted_times(
    waveforms: &Runs<WaveformIntegral>,
    times: &[f64],
    allowed: f64,
) -> Result<Vec<Vec<Strain>>> {
    if times.len() <= NODES {
        return times.par_iter().map(|&u| at_time(waveforms, u)).collect();
    }
    let range = times[0]..times[times.len() - 1];
    if !could_hide_burst(&waveforms.run, &range) {
        let panel = Panel::new(&waveforms.run, range.clone())?;
        if panel.resolves(allowed) {
            return from_panel(&panel, &waveforms.check, times);
        }
    }
    let middle = middle_of(&range);
    let before = times.partition_point(|&u| u < middle);
    let (earlier, later) = times.split_at(before.clamp(1, times.len() - 1));
    let (earlier, later) = rayon::join(
        || at_sorted_times(waveforms, earlier, allowed),
        || at_sorted_times(waveforms, later, allowed),
    );
    Ok([earlier?, later?].concat())
}

/// The strain h_lm of every m at one time `u`, directly from the worldline integral.
fn at_time(waveforms: &Runs<WaveformIntegral>, u: f64) -> Result<Vec<Strain>> {
    let (run, check) = (waveforms.run.at(u)?, waveforms.check.at(u)?);
    let strain = |(&value, other): (&Complex64, Complex64)| Strain {
        value,
        error: SAFETY * (value - other).norm() + run.noise,
    };
    Ok(run.values.iter().zip(check.values).map(strain).collect())
}

/// The strain h_lm of every m, interpolated on a `panel` at each of the `times`, with errors from
/// the `check` run.
fn from_panel(panel: &Panel, check: &WaveformIntegral, times: &[f64]) -> Result<Vec<Vec<Strain>>> {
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
