//! The stability check for a step size set by hand. The limits come from the code generator.

use nullcone_generated::{MAX_LOG_GROWTH, MOST_CENTRED_STEP};

use super::Design;
use crate::error::{Error, Result};
use crate::wave::problem::Problem;
use crate::wave::scheme::{Kernel, Scheme};

/// Refuses a `step` outside the range of stability. The message suggests the settings of `remedy`.
pub fn check(problem: &Problem, scheme: Scheme, step: f64, remedy: &Design) -> Result<()> {
    let range = problem.bounds.corner.x_range(problem.points.base);
    let (cause, longest_step) = match scheme.kernel {
        Kernel::Centred { .. } => {
            let root = problem.profile.extremes(range).height.sqrt();
            let cause = format!(
                "h sqrt(max U) is {:.2}, past {MOST_CENTRED_STEP}",
                step * root
            );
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
