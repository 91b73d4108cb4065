//! The stability check for a step size set by hand, and the growth of round-off in a system. The
//! limits on the step come from the code generator.

use nullcone_generated::{MAX_LOG_GROWTH, MOST_CENTRED_STEP};

use super::Design;
use crate::error::{Error, Result};
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::Side;
use crate::wave::scheme::{Kernel, Scheme};

/// Refuses a `step` outside the range of stability. The message suggests the settings of `remedy`.
pub fn check(problem: &Problem, scheme: Scheme, step: f64, remedy: &Design) -> Result<()> {
    let range = problem.bounds.corner.x_range(problem.points.base);
    let extremes = problem.profile.extremes(range);
    let (mut cause, mut longest_step) = match scheme.kernel {
        Kernel::Centred { .. } => {
            let root = extremes.height.sqrt();
            let name = match problem.mode.matrices.has_first_derivatives() {
                true => "h (sqrt(|U + B' + B^2 - A^2|) + |A| + 2 |B|)",
                false => "h sqrt(max U)",
            };
            let cause = format!("{name} is {:.2}, past {MOST_CENTRED_STEP}", step * root);
            (cause, MOST_CENTRED_STEP / root)
        }
        Kernel::OneSided { table, .. } => {
            let rate = table.growth * problem.profile.integral_of_u(range.left, range.right);
            let cause = format!(
                "errors could grow by e^{:.0}, past e^{MAX_LOG_GROWTH}",
                step * rate
            );
            (cause, MAX_LOG_GROWTH / rate)
        }
    };
    let (damping, most) = (extremes.damping + extremes.drift, scheme.most_damping());
    if damping * longest_step > most {
        cause = format!("h (|A| + |B|) is {:.2}, past {most:.2}", step * damping);
        longest_step = most / damping;
    }
    if step <= longest_step {
        return Ok(());
    }
    Err(Error::Unstable(format!(
        "the {scheme:?} stencil is unstable with a step of {step}: {cause}, so the step must be \
         below {}. {}",
        to_two_digits(longest_step, f64::floor),
        advice(remedy)
    )))
}

/// The cause and the remedy of a miss, if the damping or the drift lets round-off grow past the
/// `tolerance`.
///
/// Where they are constant, round-off can grow as `exp(-(p1 + p2) t/2)`. Here p1 and p2 are the
/// least real parts of the eigenvalues of `A + B` and `A - B`.
pub fn growth_of_round_off(problem: &Problem, tolerance: f64) -> Option<String> {
    /// The round-off of a run before it grows.
    const SEED: f64 = 1e-14;
    let range = problem.bounds.corner.x_range(problem.points.base);
    let rate = Side::BOTH.map(|side| problem.profile.sample_at(range[side]).strengths.gain);
    let rate = rate[0].max(rate[1]);
    let last = (tolerance / problem.mode.precision.scaled(SEED)).ln() / rate;
    (rate > 0.0 && last < problem.bounds.latest).then(|| {
        format!(
            "Far from the base point the damping and the drift amplify round-off by up to \
             exp({rate:.3} t); keep t below about {last:.0}, or use fields in which they are \
             diagonal and damp the waves there. For Teukolsky's equation, use `potential = teukolsky`"
        )
    })
}

/// A sentence for error messages that suggests the settings of `remedy`, a design that works.
pub fn advice(remedy: &Design) -> String {
    let automatic = "leave out the settings made by hand";
    let Some(grid) = &remedy.grid else {
        return format!("To get a result, {automatic}");
    };
    format!(
        "Use `stencil = centred, order = {}, step = {}, strip = {}`, or {automatic}",
        grid.scheme.order(),
        to_two_digits(grid.step, f64::floor),
        to_two_digits(grid.strip(), f64::ceil)
    )
}

/// Formats a `value` to two significant digits, rounded up or down by `round`.
fn to_two_digits(value: f64, round: fn(f64) -> f64) -> String {
    let places = (1.0 - value.log10().floor()).clamp(0.0, 300.0);
    let unit = 10_f64.powf(places);
    format!("{:.*}", places as usize, round(value * unit) / unit)
}
