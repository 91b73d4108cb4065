//! The built-in potentials in double-double and at complex radii. Their generated code is in real
//! doubles, so these come from the formulas that it was generated from.

use std::sync::LazyLock;

use nullcone_formula::{Equation, Program};
use nullcone_generated::{regge_wheeler, zerilli};

use super::analytic::{Analytic, RegionEnd};
use super::anchor::Anchor;
use super::arithmetic::BoundFormula;
use super::map::TortoiseMap;
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Precision;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::potential::Continuation;

pub static REGGE_WHEELER: LazyLock<BuiltIn> =
    LazyLock::new(|| BuiltIn::new(regge_wheeler::FORMULA));
pub static ZERILLI: LazyLock<BuiltIn> = LazyLock::new(|| BuiltIn::new(zerilli::FORMULA));

/// The formula of a potential outside a black hole of unit mass, in the parameters l and s.
pub struct BuiltIn {
    equation: Equation,
    program: Program,
}

/// Schwarzschild's tortoise map, to 32 digits.
pub fn map() -> &'static TortoiseMap {
    static MAP: LazyLock<TortoiseMap> = LazyLock::new(|| {
        let lapse = BoundFormula::parsed(&Program::for_lapse(&ZERILLI.equation), &[]);
        TortoiseMap::in_precision(
            lapse,
            Some(Anchor::SCHWARZSCHILD.decimal()),
            Precision::DoubleDouble,
        )
    });
    &MAP
}

impl BuiltIn {
    fn new(formula: &str) -> Self {
        let equation =
            Equation::parse(None, formula, &[]).expect("the generator has read this formula");
        Self {
            program: Program::for_potential(&equation),
            equation,
        }
    }

    fn bound(&self, l: u32, spin: u32) -> BoundFormula {
        let names = self.equation.parameters.iter();
        let values =
            Vec::from_iter(names.map(|name| f64::from(if name == "l" { l } else { spin })));
        BoundFormula::parsed(&self.program, &values)
    }

    pub fn continuation(&self, l: u32, spin: u32) -> Option<Continuation> {
        let ends = Sides {
            left: RegionEnd::Horizon(2.0.into()),
            right: RegionEnd::Infinity,
        };
        Analytic::continuation(self.bound(l, spin), ends)
    }

    /// Sets the Taylor `coefficients` about `x`, for one `l` and `spin`.
    pub fn taylor(&self, l: u32, spin: u32, x: DoubleDouble, coefficients: &mut [DoubleDouble]) {
        let location = map().location(x).filter(|location| !location.is_past_range);
        match location {
            Some(location) => self.bound(l, spin).precise_result(location, coefficients),
            None => coefficients.fill(DoubleDouble::ZERO),
        }
    }
}
