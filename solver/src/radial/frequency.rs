//! The Green function at one frequency, from the radial equation `psi'' = (U - omega^2) psi` with
//! the potential U.
//!
//! This method shares only the potential with the time evolution, so the two check each other.

use num_complex::Complex64;

use super::core_region::CoreRegion;
use super::on_line::{LineEquation, RADIAN_COST, Wave};
use crate::control::Control;
use crate::error::{Result, require};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::potential::Potential;

/// The least |Wronskian| times the length of the range in x, for two static solutions scaled to 1.
/// Below it, the solutions are the same to round-off.
const LEAST_STATIC_WRONSKIAN: f64 = 1e-9;

/// `integral g(t) exp(i omega t) dt` between the tortoise coordinates `base` and `field`.
///
/// It is `psi_in(x_<) psi_up(x_>) / (psi_in' psi_up - psi_in psi_up')`, good to about 1e-12. A
/// negative frequency gives the conjugate, and zero the static Green function. The potential must
/// settle to a limit on each side of its [core](Potential::core).
///
/// ```
/// use nullcone::{Complex64, Control, PoschlTeller, frequency_green};
///
/// let free = frequency_green(&PoschlTeller::new(0.0)?, 0.0, 0.0, 2.0, &Control::new())?;
/// assert!((free - Complex64::new(0.0, 0.25)).norm() < 1e-14);
/// # Ok::<(), nullcone::Error>(())
/// ```
pub fn frequency_green(
    potential: &dyn Potential,
    base: f64,
    field: f64,
    frequency: f64,
    control: &Control,
) -> Result<Complex64> {
    require!(
        base.is_finite() && field.is_finite(),
        "x0 and x must be finite, not {base} and {field}"
    );
    require!(
        frequency.is_finite(),
        "omega must be finite, not {frequency}"
    );
    let omega_squared = frequency * frequency;
    require!(
        frequency == 0.0 || omega_squared.is_normal(),
        "the square of omega = {frequency:e} is past the range of a double; use an `omega` that is \
         0, or between 1e-150 and 1e150 in size"
    );
    if let Some(l) = potential.multipole() {
        control.limits().check_l(l)?;
    }
    let points = Sides::between(base, field);
    let core_region = CoreRegion::new(potential)?;
    let equation = LineEquation::new(potential, &core_region, points, omega_squared, control)?;

    let start_on = |side: Side| {
        if frequency == 0.0 {
            equation.static_solution(side)
        } else {
            equation.leaving_wave(side)
        }
    };
    let (ingoing, outgoing) = (start_on(Side::Left)?, start_on(Side::Right)?);
    let wavenumber = frequency.abs().max(outgoing.solution.log_slope().norm());
    control
        .limits()
        .check_cells(RADIAN_COST * wavenumber * (outgoing.x - ingoing.x))?;

    // Both solutions are integrated to x_< = min(x, x0), with psi_up scaled to 1 at x_> = max(x,
    // x0).
    let ingoing = equation.carry(ingoing, points.left)?.solution;
    let outgoing = equation.carry(outgoing, points.right)?.solution;
    let outgoing = equation
        .carry(Wave::new(points.right, outgoing.log_slope()), points.left)?
        .solution;
    let wronskian = ingoing.log_slope() - outgoing.log_slope();

    let length = core_region.range.right - core_region.range.left + points.right - points.left;
    require!(
        frequency != 0.0 || wronskian.norm() * (length + base.abs()) > LEAST_STATIC_WRONSKIAN,
        "this mode tends to a constant, or all but does, so its integral over t diverges at \
         omega = 0; use another `omega`"
    );
    let transform =
        (outgoing.value * outgoing.factor).finv() / wronskian * (-outgoing.exponent as f64).exp2();
    Ok(if frequency < 0.0 {
        transform.conj()
    } else {
        transform
    })
}
