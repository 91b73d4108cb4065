//! The potentials of a Schwarzschild black hole of unit mass.
//!
//! Their formulas are in the generator. Their Taylor coefficients and closed forms are its output.
//! Their late-time tails need the radial equation, so the conversions to `LateTail` are in
//! `radial`.

use nullcone_generated::{regge_wheeler, zerilli};

use super::formula::built_in;
use super::schwarzschild::{self, Place};
use super::{UNDERFLOW, closed_forms};
use crate::error::{Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::wave::problem::closed_form::ClosedForm;
use crate::wave::problem::late_tail::LateTail;
use crate::wave::problem::potential::{Continuation, Potential};
use crate::wave::problem::radial_map::Spacetime;

/// The radius r and the lapse f at tortoise coordinate `x`. An f below `UNDERFLOW` is set to zero.
fn radius_and_lapse(x: f64) -> (f64, f64) {
    let Place { radius, lapse, .. } = Place::at(x);
    (radius, if lapse < UNDERFLOW { 0.0 } else { lapse })
}

/// The Regge-Wheeler potential `U = f (l(l+1)/r^2 + 2(1 - s^2)/r^3)`, with the lapse `f = 1 - 2/r`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReggeWheeler {
    pub(crate) spin: u32,
    pub(crate) l: u32,
}

impl ReggeWheeler {
    /// The potential of spin 0, 1 or 2, and `l >= spin`.
    pub fn new(spin: u32, l: u32) -> Result<Self> {
        require!(spin <= 2, "the spin must be 0, 1 or 2, not {spin}");
        require!(
            l >= spin,
            "l must be at least the spin, but l = {l} and s = {spin}"
        );
        Ok(Self { spin, l })
    }
}

/// The Zerilli potential `U = f (2 lam^2 (lam+1) r^3 + 6 lam^2 r^2 + 18 lam r + 18) / (r^3 (lam
/// r + 3)^2)`, with `f = 1 - 2/r` and `lam = (l-1)(l+2)/2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Zerilli {
    pub(crate) l: u32,
}

impl Zerilli {
    /// The potential of `l >= 2`.
    pub fn new(l: u32) -> Result<Self> {
        require!(l >= 2, "the Zerilli potential needs l >= 2, not {l}");
        Ok(Self { l })
    }

    pub(crate) fn lambda(self) -> f64 {
        let l = f64::from(self.l);
        (l - 1.0) * (l + 2.0) / 2.0
    }
}

impl Potential for ReggeWheeler {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        let (radius, lapse) = radius_and_lapse(x);
        regge_wheeler::taylor(radius, lapse, self.l.into(), self.spin.into(), coefficients);
    }

    fn precise_taylor(&self, x: DoubleDouble, coefficients: &mut [DoubleDouble]) -> bool {
        built_in::REGGE_WHEELER.taylor(self.l, self.spin, x, coefficients);
        true
    }

    fn is_single_barrier(&self) -> bool {
        true
    }

    fn multipole(&self) -> Option<u32> {
        Some(self.l)
    }

    fn spacetime(&self) -> Option<Spacetime> {
        Some(schwarzschild::spacetime())
    }

    fn closed_form(&self) -> Option<ClosedForm> {
        Some(closed_forms::regge_wheeler(self.spin, self.l))
    }

    fn continuation(&self) -> Option<Continuation> {
        built_in::REGGE_WHEELER.continuation(self.l, self.spin)
    }

    fn late_tail(&self) -> Option<LateTail> {
        Some(LateTail::from(*self))
    }
}

impl Potential for Zerilli {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        let (radius, lapse) = radius_and_lapse(x);
        zerilli::taylor(radius, lapse, self.l.into(), coefficients);
    }

    fn precise_taylor(&self, x: DoubleDouble, coefficients: &mut [DoubleDouble]) -> bool {
        built_in::ZERILLI.taylor(self.l, 2, x, coefficients);
        true
    }

    fn is_single_barrier(&self) -> bool {
        true
    }

    fn multipole(&self) -> Option<u32> {
        Some(self.l)
    }

    fn spacetime(&self) -> Option<Spacetime> {
        Some(schwarzschild::spacetime())
    }

    fn closed_form(&self) -> Option<ClosedForm> {
        Some(closed_forms::zerilli(self.l))
    }

    fn continuation(&self) -> Option<Continuation> {
        built_in::ZERILLI.continuation(self.l, 2)
    }

    fn late_tail(&self) -> Option<LateTail> {
        Some(LateTail::from(*self))
    }
}
