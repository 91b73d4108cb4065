//! The rate at which the Green function of an unstable potential grows.

use super::landmarks::Landmarks;
use super::radial::RadialEquation;
use crate::control::Control;
use crate::error::Result;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::potential::Potential;
use crate::wave::problem::profile::PotentialProfile;

/// No rate is sought below this share of the highest that the depth of U would allow.
const LEAST_SHARE: f64 = 1e-6;
/// The search comes down by this factor at a time, since a low rate takes the longest to try.
const DESCENT: f64 = 10.0;
/// The limits of U are taken at least this many times the length of its range away.
const FAR_OUT: f64 = 1e4;
/// Nor is a rate sought within this share of that of a negative limit, where no wave zone is near.
const ABOVE_BAND: f64 = 1e-5;
/// The rate is found to this share of itself.
const PRECISION: f64 = 1e-10;

/// The k for which g grows as `exp(k t)`, if the `potential` is unstable.
///
/// It is unstable if `psi'' = (U + k^2) psi` has a bound state, and k belongs to the lowest one. It
/// is good to about ten digits, or five if U has a negative limit. A rate under a few millionths of
/// `sqrt(-min U)` is not seen.
///
/// ```
/// use nullcone::{Control, PoschlTeller, growth_rate};
///
/// let rate = growth_rate(&PoschlTeller::new(-2.0)?, &Control::new())?;
/// assert!(rate.is_some_and(|rate| (rate - 1.0).abs() < 1e-9));
/// # Ok::<(), nullcone::Error>(())
/// ```
pub fn growth_rate(potential: &dyn Potential, control: &Control) -> Result<Option<f64>> {
    if potential.is_single_barrier() && potential.narrow_features().is_empty() {
        return Ok(None);
    }
    let landmarks = Landmarks::new(potential)?;
    let middle = landmarks.middle();
    let points = Sides::between(middle, middle);
    let mut equation = RadialEquation::new(potential, &landmarks, points, 0.0, control)?;
    let limits = Sides::from_fn(|side| {
        equation.limit(
            side,
            FAR_OUT * (landmarks.range.right - landmarks.range.left),
        )
    });
    let least_limit = limits.left.min(limits.right);
    let profile = PotentialProfile::new(potential, middle, landmarks.range)?;
    let floor = profile.extremes(landmarks.range).floor.min(least_limit);
    if floor >= 0.0 {
        return Ok(None);
    }

    search_for_rate(floor, least_limit, |rate: f64| {
        equation.omega_squared = -rate * rate;
        has_lower_state(&equation, middle)
    })
}

/// The rate of growth, from a test of whether the mode `grows_faster_than` any given rate. The
/// least value of U is the `floor`, and the lower of its two limits is the `least_limit`.
fn search_for_rate(
    floor: f64,
    least_limit: f64,
    mut grows_faster_than: impl FnMut(f64) -> Result<bool>,
) -> Result<Option<f64>> {
    // The survey may have passed to one side of the very bottom.
    let mut high = 2.0 * (-floor).sqrt();
    // Below a limit of U that is negative, there is a whole band of growing modes. A U that only
    // tends to zero from below has none, and what is left of it far out is under the least rate.
    let least_rate = LEAST_SHARE * high;
    let of_band = (-least_limit > least_rate * least_rate).then(|| (-least_limit).sqrt());
    let lowest = of_band.map_or(least_rate, |rate| rate * (1.0 + ABOVE_BAND));

    let mut low = high;
    loop {
        low = (low / DESCENT).max(lowest);
        if grows_faster_than(low)? {
            break;
        } else if low == lowest {
            return Ok(of_band);
        }
        high = low;
    }

    while high - low > PRECISION * low {
        let between = (low * high).sqrt();
        if grows_faster_than(between)? {
            low = between;
        } else {
            high = between;
        }
    }
    Ok(Some(low))
}

/// Whether a bound state lies below the `equation`'s omega^2.
///
/// By Sturm's theorem one does if either decaying solution has a node before the `middle`, or if
/// the two meet there in a trough.
fn has_lower_state(equation: &RadialEquation, middle: f64) -> Result<bool> {
    let left = equation.carry(equation.leaving_wave(Side::Left)?, middle)?;
    let right = equation.carry(equation.leaving_wave(Side::Right)?, middle)?;
    Ok(left.has_node || right.has_node || left.log_slope.re < right.log_slope.re)
}
