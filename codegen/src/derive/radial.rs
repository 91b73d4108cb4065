//! Exact calculus in the tortoise coordinate x, for rational functions of `u = 1/r`.
//!
//! Since `dr/dx = f`, it has `d/dx = -u^2 f d/du`.

use super::rational::{Constant, RationalEquation};
use crate::algebra::fraction::{Exact, Field, Fraction};
use crate::algebra::polynomial::{Polynomial, RADIAL};
use crate::algebra::{ratio, whole};

/// The rational functions of one equation.
#[derive(Clone, Debug)]
pub struct Calculus {
    /// Their denominators and arithmetic.
    pub field: Field,
    /// Their variables that follow u.
    pub constants: Vec<Constant>,
    /// U.
    pub potential: Fraction,
    /// du/dx.
    flow: Fraction,
    /// `U dx/du`.
    density: Fraction,
}

impl Calculus {
    /// The calculus of an `equation`, which may take so many products of two terms.
    pub fn new(equation: RationalEquation, budget: u64) -> Exact<Self> {
        let RationalEquation {
            mut field,
            constants,
            lapse,
            potential,
        } = equation;
        let minus_u_squared = Polynomial::variable(RADIAL, 2).scaled(&whole(-1));
        let flow = field.multiply(&lapse, &minus_u_squared.into())?;
        let over_flow = field.reciprocal(&flow)?;
        let density = field.cancelled(field.multiply(&potential, &over_flow)?)?;
        field.allow(budget);
        Ok(Self {
            field,
            constants,
            potential,
            flow,
            density,
        })
    }

    /// `d function / dx`.
    pub fn slope(&self, function: &Fraction) -> Exact<Fraction> {
        self.field
            .multiply(&self.flow, &self.field.derivative(function)?)
    }

    /// So many Taylor coefficients of U in x.
    pub fn taylor(&self, terms: u32) -> Exact<Vec<Fraction>> {
        let mut coefficients = vec![self.potential.clone()];
        for j in 1..terms {
            let slope = self.slope(&coefficients[j as usize - 1])?;
            coefficients.push(self.field.cancelled(slope.scaled(&ratio(1, j)))?);
        }
        Ok(coefficients)
    }

    /// An integral of `U function dx`, unless it is not rational. It vanishes at r = infinity
    /// wherever it is finite there.
    pub fn integral_with_potential(&mut self, function: &Fraction) -> Exact<Option<Fraction>> {
        let integrand = self.field.multiply(&self.density, function)?;
        self.field.integral(&integrand)
    }
}
