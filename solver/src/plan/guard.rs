//! The guard on a step that was set by hand. Its limits are those that the generator reports.

use nullcone_generated::{MOST_CENTRED_STEP, MOST_GROWTH};

use super::Design;
use crate::error::{Error, Result};
use crate::evolution::scheme::{Kind, Scheme};
use crate::modes::problem::Problem;

/// Refuses a `step` outside the range of stability. `remedy` is a run that works.
pub fn check_stability(
    problem: &Problem,
    scheme: Scheme,
    step: f64,
    remedy: &Design,
) -> Result<()> {
    let (base, [a, b]) = (problem.points.base, problem.reach.corner);
    let (left, right) = (base - a / 2.0, base + b / 2.0);
    let (cause, longest) = match scheme.kind {
        Kind::Centred { .. } => {
            let root = problem.survey.extremes(left, right).height.sqrt();
            (
                format!(
                    "h sqrt(max U) is {:.2}, past {MOST_CENTRED_STEP}",
                    step * root
                ),
                MOST_CENTRED_STEP / root,
            )
        }
        Kind::OneSided { table, .. } => {
            let rate = table.growth * problem.survey.area(left, right);
            (
                format!(
                    "errors could grow by e^{:.0}, past e^{MOST_GROWTH}",
                    step * rate
                ),
                MOST_GROWTH / rate,
            )
        }
    };
    if step <= longest {
        return Ok(());
    }
    Err(Error::Unstable(format!(
        "the {scheme:?} stencil is unstable with a step of {step}: {cause}, so the step must be below {}. {}",
        rounded(longest, f64::floor),
        advice(remedy)
    )))
}

/// Names settings that work.
pub fn advice(remedy: &Design) -> String {
    let automatic = "leave out the settings made by hand";
    let Some(grid) = &remedy.grid else {
        return format!("To get a result, {automatic}");
    };
    format!(
        "Use --stencil centred --order {} --step {} --strip {}, or {automatic}",
        grid.scheme.order(),
        rounded(grid.step, f64::floor),
        rounded(grid.strip as f64 * grid.step, f64::ceil)
    )
}

/// A value to two digits, rounded in one direction.
fn rounded(value: f64, round: fn(f64) -> f64) -> String {
    let places = (1.0 - value.log10().floor()).clamp(0.0, 300.0);
    format!(
        "{:.*}",
        places as usize,
        round(value * 10_f64.powf(places)) / 10_f64.powf(places)
    )
}
