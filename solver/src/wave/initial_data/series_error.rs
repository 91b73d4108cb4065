//! The Taylor coefficients of a potential, each with an estimate of its error.
//!
//! Most potentials give each coefficient to a few roundings. One that cancels inside, as
//! `tanh(x)/x` does beside x = 0, loses more digits with every term. That loss is measured: the
//! series is taken again a little way off, where it is all but the same and its roundings are not.

use crate::numerics::estimate::Tracked;
use crate::numerics::series::{derivative, largest, radius_of_convergence};
use crate::wave::problem::potential::Potential;

/// Coefficient j is taken to have been rounded at least this many times, and j times more.
const ROUNDINGS: f64 = 4.0;
/// The series is taken again at these shares of its radius of convergence. Their squares are lost
/// in round-off.
const NUDGES: [f64; 4] = [-9e-11, -4e-11, 3e-11, 7e-11];
/// That radius is judged from so many terms.
const JUDGED_TERMS: usize = 17;
/// A scatter counts once it is this many times what the roundings explain.
const NOTICEABLE: f64 = 2.0;
/// The error is then this many times the scatter, since a few samples may happen to lie close.
const SAFETY: f64 = 8.0;

/// The first so many `terms` of the series of U about `x`.
pub fn tracked_series(potential: &dyn Potential, x: f64, terms: usize) -> Vec<Tracked> {
    let mut series = vec![0.0; terms + 1];
    potential.taylor(x, &mut series);
    with_errors(&series, &scatter(potential, x, &series))
}

/// For all but the last term of a `series` about `x`, the most by which a nearby series misses it.
fn scatter(potential: &dyn Potential, x: f64, series: &[f64]) -> Vec<f64> {
    let radius = radius_of_convergence(&series[..JUDGED_TERMS]).min(x.abs().max(1.0));
    let slopes = derivative(series);
    let mut scatter = vec![0.0; slopes.len()];
    let mut nearby = vec![0.0; slopes.len()];
    for share in NUDGES {
        let place = x + share * radius;
        potential.taylor(place, &mut nearby);
        for j in 0..scatter.len() {
            let miss = nearby[j] - series[j] - slopes[j] * (place - x);
            scatter[j] = largest([scatter[j], miss]);
        }
    }
    scatter
}

/// As many terms of a `series` as have a `scatter`. A term that happens to be small carries the
/// rounding of its neighbours.
fn with_errors(series: &[f64], scatter: &[f64]) -> Vec<Tracked> {
    let mut tracked = Vec::new();
    for (j, &scatter) in scatter.iter().enumerate() {
        let neighbours = series[j.saturating_sub(1)] * series[j + 1];
        let size = series[j].abs().max(neighbours.abs().sqrt());
        let rounding = (ROUNDINGS + j as f64) * f64::EPSILON * size;
        let is_rounding = scatter <= NOTICEABLE * rounding;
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
