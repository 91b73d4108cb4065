//! The Taylor coefficients of a potential, each with an estimate of its error.
//!
//! Most potentials give each coefficient to a few rounding errors. One with internal cancellation,
//! such as `tanh(x)/x` near x = 0, loses more digits with every term. That loss is measured by
//! recomputing the series at nearby points, where the values barely change but the round-off does.

use crate::numerics::estimate::Tracked;
use crate::numerics::series::{derivative, largest, radius_of_convergence};
use crate::wave::problem::potential::Potential;

/// Taylor coefficient j of the potential U is assumed to carry at least `ROUNDINGS + j` rounding
/// errors.
const ROUNDINGS: f64 = 4.0;
/// The shifts in x, as fractions of the radius of convergence, at which the potential's series is
/// recomputed to measure its round-off. Their squares are below round-off.
const SHIFTS: [f64; 4] = [-9e-11, -4e-11, 3e-11, 7e-11];
/// The number of Taylor terms from which the radius of convergence of the potential U is estimated.
const TERMS_FOR_RADIUS: usize = 17;
/// The ratio of a coefficient's measured scatter to its expected round-off, above which the scatter
/// sets the error estimate.
const SIGNIFICANT_SCATTER: f64 = 2.0;
/// The ratio of the error estimate to the measured scatter. A few samples may agree by chance.
const SAFETY: f64 = 8.0;

pub fn tracked_series(potential: &dyn Potential, x: f64, terms: usize) -> Vec<Tracked> {
    let mut series = vec![0.0; terms + 1];
    potential.taylor(x, &mut series);
    with_errors(&series, &scatter(potential, x, &series))
}

/// The scatter of each coefficient of a `series` about `x`, except the last: its largest difference
/// from the series at nearby points, after the linear change is subtracted.
fn scatter(potential: &dyn Potential, x: f64, series: &[f64]) -> Vec<f64> {
    let radius = radius_of_convergence(&series[..TERMS_FOR_RADIUS]).min(x.abs().max(1.0));
    let slopes = derivative(series);
    let mut scatter = vec![0.0; slopes.len()];
    let mut nearby = vec![0.0; slopes.len()];
    for fraction in SHIFTS {
        let place = x + fraction * radius;
        potential.taylor(place, &mut nearby);
        for j in 0..scatter.len() {
            let miss = nearby[j] - series[j] - slopes[j] * (place - x);
            scatter[j] = largest([scatter[j], miss]);
        }
    }
    scatter
}

/// Attaches an error to each coefficient of a `series` that has a measured `scatter`. A coefficient
/// that happens to be small is given the round-off of its neighbours.
fn with_errors(series: &[f64], scatter: &[f64]) -> Vec<Tracked> {
    let mut tracked = Vec::new();
    for (j, &scatter) in scatter.iter().enumerate() {
        let neighbours = series[j.saturating_sub(1)] * series[j + 1];
        let size = series[j].abs().max(neighbours.abs().sqrt());
        let rounding = (ROUNDINGS + j as f64) * f64::EPSILON * size;
        let is_rounding = scatter <= SIGNIFICANT_SCATTER * rounding;
        tracked.push(Tracked {
            value: series[j],
            error: if is_rounding {
                rounding
            } else {
                SAFETY * scatter
            },
        });
    }
    tracked
}
