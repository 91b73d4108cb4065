//! The rate at which the Green function of an unstable potential grows.

use super::core_region::CoreRegion;
use super::on_line::LineEquation;
use crate::control::Control;
use crate::error::Result;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::potential::Potential;
use crate::wave::problem::profile::PotentialProfile;

/// The lowest growth rate sought, as a fraction of the upper bound that the minimum of the
/// potential U gives.
const LEAST_FRACTION: f64 = 1e-6;
/// The factor by which the trial growth rate is lowered at each step. The search goes downward,
/// since low rates take the longest to test.
const DESCENT: f64 = 10.0;
/// The least distance at which the limits of the potential U are evaluated, in lengths of the
/// potential's range.
const FAR_OUT: f64 = 1e4;
/// The relative margin above `sqrt(-limit)`, for a negative limit of the potential U, within which
/// no growth rate is sought. So near the continuous spectrum, the wave zone is too far away.
const ABOVE_BAND: f64 = 1e-5;
/// The relative tolerance of the bisection for the growth rate.
const PRECISION: f64 = 1e-10;

/// The k for which the mode g grows as `exp(k t)`, if the `potential` is unstable.
///
/// The potential is unstable if `psi'' = (U + k^2) psi` has a bound state, and k belongs to the
/// lowest one. k is good to about ten digits, or five if U has a negative limit. A rate under a few
/// millionths of `sqrt(-min U)` is not detected.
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
    let core_region = CoreRegion::new(potential)?;
    let middle = core_region.middle();
    let points = Sides::between(middle, middle);
    let mut equation = LineEquation::new(potential, &core_region, points, control)?;
    let limits = Sides::from_fn(|side| {
        equation.limit(
            side,
            FAR_OUT * (core_region.range.right - core_region.range.left),
        )
    });
    let least_limit = limits.left.min(limits.right);
    let profile = PotentialProfile::new(potential, middle, core_region.range)?;
    let floor = profile.extremes(core_region.range).floor.min(least_limit);
    if floor >= 0.0 {
        return Ok(None);
    }

    search_for_rate(floor, least_limit, |rate: f64| {
        equation.omega_squared = (-rate * rate).into();
        has_lower_state(&equation, middle)
    })
}

/// Finds the growth rate by bisection on the test `grows_faster_than`. `floor` is the minimum of
/// the potential U, and `least_limit` is the lower of its two limits at infinite |x|.
fn search_for_rate(
    floor: f64,
    least_limit: f64,
    mut grows_faster_than: impl FnMut(f64) -> Result<bool>,
) -> Result<Option<f64>> {
    // The growth rate is at most sqrt(-min U), for the potential U. The factor 2 allows for samples
    // that missed the minimum.
    let mut high = 2.0 * (-floor).sqrt();
    // A negative limit of the potential U gives a continuous band of growing modes. A U that only
    // tends to zero from below has no such band, and its value far out gives a rate under
    // `least_rate`.
    let least_rate = LEAST_FRACTION * high;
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
/// By Sturm's theorem, one does if either decaying solution has a node before x = `middle`, or if
/// the logarithmic derivative psi'/psi is smaller there for the left solution than for the right
/// one.
fn has_lower_state(equation: &LineEquation, middle: f64) -> Result<bool> {
    let left = equation.carry(equation.leaving_wave(Side::Left)?, middle)?;
    let right = equation.carry(equation.leaving_wave(Side::Right)?, middle)?;
    Ok(left.has_node
        || right.has_node
        || left.solution.log_slope().re < right.solution.log_slope().re)
}
