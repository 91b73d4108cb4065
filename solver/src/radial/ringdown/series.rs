//! Checks a series of the user's own, and chooses the window of it that is fitted.
//!
//! The fit drops a fixed fraction from the start of its window. If the series goes on long after
//! its ring-down, that fraction holds most of the signal, so windows without the quiet end are
//! tried too. If no window gives a pole, the prompt response may be to blame, and each is retried
//! with a later start.

use std::ops::Range;

use super::fit::{Fit, Settings, TimeSeries, fit};
use super::window::{COPIES, LEAST_SMOOTH_ERROR};
use crate::error::{Result, require};
use crate::numerics::pencil::Sample;
use crate::numerics::series::largest;

/// The least number of samples in a series that can be fitted.
const SHORTEST_SERIES: usize = 40;
const LONGEST_SERIES: usize = 20_000;
/// The largest deviation of a sample's time from even spacing, as a fraction of the step. It allows
/// for times that were rounded in printing.
const UNEVENNESS: f64 = 1e-3;
/// The fraction of a series' peak magnitude above which a value counts as near the peak.
const NEAR_PEAK: f64 = 0.5;
/// The second half of a window is quiet if its standard deviation is under this fraction of the
/// peak.
const QUIET: f64 = 0.02;
/// A fit that is retried with a later start drops the first `1 / LATER_START` of its window.
const LATER_START: usize = 8;
/// The factor by which a shorter window must reduce the smallest error of a pole to be preferred.
const WORTHWHILE_GAIN: f64 = 2.0;

/// The poles of some `values` at these `times`, and the window that they were fitted to.
pub fn fit_series<T: Sample>(times: &[f64], values: &[T]) -> Result<(Fit, TimeSeries<T>)> {
    let step = even_step(times, values)?;
    // The fit squares the values, so they are scaled to a maximum of 1 to avoid overflow and
    // underflow.
    let scale = largest(values.iter().map(|value| value.modulus())).max(f64::MIN_POSITIVE);
    let scaled = Vec::from_iter(values.iter().map(|value| value.unscale(scale)));
    let first = start_of_ringing(&scaled);
    let signal_of = |values: &[T], window: &Range<usize>| TimeSeries {
        start: times[0] + step * window.start as f64,
        step,
        values: values[window.clone()].to_vec(),
    };
    let settings = Settings {
        copies: COPIES,
        growth: 0.0,
        // The smooth error allows for the round-off of the series, and of the fit itself.
        smooth_error: LEAST_SMOOTH_ERROR,
        has_unknown_noise: true,
    };
    let fit_on = |window: &Range<usize>| fit(&signal_of(&scaled, window), None, settings);

    let whole = first..values.len();
    let halved = |window: &Range<usize>| {
        let count = window.len() / 2;
        (count >= SHORTEST_SERIES && has_quiet_half(&scaled[window.clone()]))
            .then_some(first..first + count)
    };
    let windows = Vec::from_iter(std::iter::successors(Some(whole.clone()), halved));
    let later = |window: &Range<usize>| first + window.len() / LATER_START..window.end;

    let (mut best, mut best_window) = (Fit::default(), whole);
    for candidates in [windows.clone(), windows.iter().map(later).collect()] {
        for window in candidates {
            let found = fit_on(&window);
            if is_better(&found, &best) {
                (best, best_window) = (found, window);
            }
        }
        if !best.trusted.is_empty() {
            break;
        }
    }
    for pole in &mut best.trusted {
        pole.amplitude *= scale;
    }
    Ok((best, signal_of(values, &best_window)))
}

/// The distance of each of the `values` from their constant offset, the mean of their second half.
fn excursions<T: Sample>(values: &[T]) -> Vec<f64> {
    let half = &values[values.len() / 2..];
    let sum = half.iter().fold(T::zero(), |sum, &value| sum + value);
    let mean = sum.unscale(half.len() as f64);
    Vec::from_iter(values.iter().map(|&value| (value - mean).modulus()))
}

/// The index at which the fit starts: the peak of the `values`, or 0 if the peak is in their second
/// half. If the values hardly decay, the peak's position is arbitrary, and the first value near the
/// peak's size is used.
fn start_of_ringing<T: Sample>(values: &[T]) -> usize {
    let (sizes, half) = (excursions(values), values.len() / 2);
    let (peak, late) = (largest(sizes.iter().copied()), &sizes[half..]);
    let persists = largest(late.iter().copied()) >= NEAR_PEAK * peak;
    let level = if persists { NEAR_PEAK * peak } else { peak };
    let first = sizes[..half].iter().position(|&size| size >= level);
    first.unwrap_or(0)
}

/// Whether the second half of some `values` is nearly constant.
fn has_quiet_half<T: Sample>(values: &[T]) -> bool {
    let sizes = excursions(values);
    let late = &sizes[values.len() / 2..];
    let mean_square = late.iter().map(|size| size * size).sum::<f64>() / late.len() as f64;
    mean_square.sqrt() < QUIET * largest(sizes.iter().copied())
}

/// Whether a fit to a `shorter` window is clearly more accurate than one to a `longer`, and lacks
/// none of its oscillating poles. More poles are no reason to prefer it, since a short window is
/// dominated by the early response, which need not be a sum of poles.
fn is_better(shorter: &Fit, longer: &Fit) -> bool {
    let [(count, error), (longer_count, longer_error)] = [shorter, longer].map(|fit| {
        let oscillating = fit.trusted.iter().filter(|pole| pole.frequency.re != 0.0);
        let errors = oscillating.clone().map(|pole| pole.error);
        (oscillating.count(), errors.fold(f64::INFINITY, f64::min))
    });
    let gains_a_decay = longer_count == 0 && shorter.trusted.len() > longer.trusted.len();
    gains_a_decay || (count >= longer_count && WORTHWHILE_GAIN * error < longer_error)
}

/// The time step of a series, or an error if its `times` or `values` are unsuitable for a fit.
fn even_step<T: Sample>(times: &[f64], values: &[T]) -> Result<f64> {
    let count = times.len();
    require!(
        count == values.len(),
        "there are {count} times but {} values; give one value for each time",
        values.len()
    );
    require!(
        count >= SHORTEST_SERIES,
        "a fit needs at least {SHORTEST_SERIES} samples, not {count}; sample more often"
    );
    require!(
        count <= LONGEST_SERIES,
        "a fit takes at most {LONGEST_SERIES} samples, not {count}; keep only one in every {}",
        count.div_ceil(LONGEST_SERIES)
    );
    require!(
        largest(times.iter().copied()).is_finite() && values.iter().all(T::is_finite),
        "the times and the values must all be finite"
    );
    let step = (times[count - 1] - times[0]) / (count - 1) as f64;
    for (index, time) in times.iter().enumerate() {
        require!(
            (time - times[0] - step * index as f64).abs() < UNEVENNESS * step,
            "the times must rise in even steps, but that at index {index} does not; interpolate \
             the series onto such steps"
        );
    }
    Ok(step)
}
