//! The fluxes of a circular orbit, from the radial equation.
//!
//! Let `y_in` and `y_up` be `psi_x / psi` at the particle, for the waves that leave into the
//! horizon and to infinity with amplitude 1. The formulas below hold just outside the particle.
//! Just inside it, exchange `in` and `up` everywhere except in `y_in - y_up`.
//!
//! ```text
//! Psi  = (-s_1 + s_2 y_in) / (y_in - y_up)
//! flux = (l+2)!/(l-2)! / (64 pi) omega^2 |Psi / psi_up|^2
//! ```
//!
//! These formulas have no cancellation, so a weak mode has as many correct digits as a strong one.

use num_complex::Complex64;
use rayon::prelude::*;

use super::result::{CircularMode, Radiation};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::estimate::Estimate;
use crate::observables::master_function::{MasterFunction, flux_factor};
use crate::observables::source::Source;
use crate::observables::waves::transforms::CHECKING_STEP;
use crate::spacetime::radial::ingoing::Ingoing;
use crate::spacetime::radial::steps::{Equation, STEP_COST};
use crate::spacetime::radial::{Scaled, outgoing};
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::coordinates::{Side, Sides};

/// The safety factor on the difference from a check run with shorter radial steps.
const SAFETY: f64 = 3.0;
/// The model of Psi's relative round-off error counts `ROUNDINGS + ROUNDINGS_PER_L * l` roundings
/// for the radial integration.
const ROUNDINGS: f64 = 50.0;
const ROUNDINGS_PER_L: f64 = 10.0;
/// The cost model assumes that a radial solution takes `l + EXTRA_STEPS` steps per e-fold of r - 2.
const EXTRA_STEPS: f64 = 10.0;

/// The master function on one side of the particle, from one integration of the radial equation.
#[derive(Clone, Copy)]
struct Wave {
    /// The master function Psi at the particle.
    value: Complex64,
    /// The derivative of Psi in the tortoise coordinate, at the particle.
    slope: Complex64,
    /// The asymptotic amplitude |Psi|, at the horizon or at infinity.
    amplitude: f64,
    /// The relative round-off error of `value`, `slope` and `amplitude`.
    rounding: f64,
}

/// The radiation of each of the `modes`: into the horizon (`left`) and to infinity (`right`).
pub fn radiation(modes: &[CircularMode], control: &Control) -> Result<Vec<Sides<Radiation>>> {
    let cells = modes.iter().map(cost).sum();
    control.limits().check_cells(cells)?;
    control.expect(cells);
    let of_mode = |mode: &CircularMode| {
        let run = waves(*mode, 1.0, control)?;
        let check = waves(*mode, CHECKING_STEP, control)?;
        control.advance(cost(mode))?;
        Ok(Sides::from_fn(|side| {
            with_errors(*mode, run[side], check[side])
        }))
    };
    modes.par_iter().map(of_mode).collect()
}

/// The estimated work of a `mode` and its check run, in units of grid cells.
fn cost(mode: &CircularMode) -> f64 {
    let l = f64::from(mode.l);
    let e_folds = (l.powi(3) * mode.radius.powf(1.5) / f64::from(mode.m)).ln();
    2.0 * STEP_COST * (l + EXTRA_STEPS) * e_folds
}

fn frequency(mode: CircularMode) -> f64 {
    f64::from(mode.m) * mode.radius.powf(-1.5)
}

/// Solves the radial equation once for a `mode`, with `share` times the default step size.
fn waves(mode: CircularMode, share: f64, control: &Control) -> Result<Sides<Wave>> {
    let radial_mode = mode.sector().radial_mode();
    let (omega, place) = (frequency(mode), Place::at_radius(mode.radius));
    let equation = Equation {
        step_share: share,
        ..radial_mode.equation(-omega * omega)
    };
    let own = |psi: Scaled<Complex64>| radial_mode.own_solution(equation, psi, &place);
    let psi = Sides {
        left: own(Ingoing::new(equation, Complex64::I * omega, control).at(&place)?),
        right: own(outgoing::wave(equation, omega, &place)),
    };

    let Source { s_1, s_2 } = mode.source();
    let wronskian = psi.left.log_slope() - psi.right.log_slope();
    let wave = |leaving: Scaled<Complex64>, other: Scaled<Complex64>| {
        let (strength, log_size) = (-s_1 + s_2 * other.log_slope(), leaving.log_modulus());
        let cancellation = (s_1.norm() + (s_2 * other.log_slope()).norm()) / strength.norm();
        let roundings = ROUNDINGS + ROUNDINGS_PER_L * f64::from(mode.l) + log_size.abs();
        let value = strength / wronskian;
        Wave {
            value,
            slope: value * leaving.log_slope(),
            amplitude: value.norm() * (-log_size).exp(),
            rounding: f64::EPSILON * roundings * cancellation,
        }
    };
    Ok(Sides::from_fn(|side| match side {
        Side::Left => wave(psi.left, psi.right),
        Side::Right => wave(psi.right, psi.left),
    }))
}

/// The flux and master function of a `mode` from a `run`, with errors from its `check` run and
/// round-off.
fn with_errors(mode: CircularMode, run: Wave, check: Wave) -> Radiation {
    let error = |ours: Complex64, theirs: Complex64| {
        SAFETY * (ours - theirs).norm() + run.rounding * ours.norm()
    };
    let flux = |wave: Wave| flux_factor(mode.l) * (frequency(mode) * wave.amplitude).powi(2);
    // The flux is quadratic in Psi, so its relative round-off doubles. `underflow` covers a flux
    // too small for a double.
    let of_flux = error(flux(run).into(), flux(check).into()) + run.rounding * flux(run);
    let underflow = flux_factor(mode.l) * f64::MIN_POSITIVE;
    let master_function = MasterFunction {
        value: run.value,
        slope: run.slope,
        errors: [error(run.value, check.value), error(run.slope, check.slope)],
    };
    let energy = Estimate::new(flux(run), of_flux + underflow);
    Radiation::circular(energy, mode.radius.powf(-1.5), Some(master_function))
}
