//! Exact calculus in the tortoise coordinate x, for rational functions of `u = 1/r`.
//!
//! Since the lapse is `dr/dx = f`, the derivative is `d/dx = -u^2 f d/du`.

use super::rational::{Constant, RationalEquation};
use crate::algebra::fraction::{Exact, Field, Fraction};
use crate::algebra::polynomial::{Polynomial, RADIAL};
use crate::algebra::{ratio, whole};

/// Differentiation and integration in x for the rational functions of one wave equation.
#[derive(Clone, Debug)]
pub struct Calculus {
    /// The shared denominators and the arithmetic of the rational functions.
    pub field: Field,
    /// The constants that serve as polynomial variables, after the first variable u = 1/r.
    pub constants: Vec<Constant>,
    /// The potential U.
    pub potential: Fraction,
    /// `du/dx = -u^2 f`, with u = 1/r and the lapse f.
    flow: Fraction,
    /// `U dx/du`, which converts an integral of the potential U over x to one over u = 1/r.
    density: Fraction,
}

impl Calculus {
    /// Sets up the calculus of an `equation`, with a `budget` of term-by-term multiplications.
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

    /// The first `terms` Taylor coefficients of the potential U in x.
    pub fn taylor(&self, terms: u32) -> Exact<Vec<Fraction>> {
        let mut coefficients = vec![self.potential.clone()];
        for j in 1..terms {
            let slope = self.slope(&coefficients[j as usize - 1])?;
            coefficients.push(self.field.cancelled(slope.scaled(&ratio(1, j)))?);
        }
        Ok(coefficients)
    }

    /// `integral U function dx` for the potential U, or `None` if that is not rational. The result
    /// vanishes at r = infinity if it is finite there.
    pub fn integral_with_potential(&mut self, function: &Fraction) -> Exact<Option<Fraction>> {
        let integrand = self.field.multiply(&self.density, function)?;
        self.field.integral(&integrand)
    }
}
