//! The built-in potentials in double-double and at complex radii. Their generated code is in real
//! doubles, so these come from the formulas that it was generated from.

use std::sync::LazyLock;

use nullcone_formula::{Entry, Equation, Program, System, Texts};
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

/// The formulas of a system outside a black hole of unit mass, in the parameter l.
pub struct BuiltInSystem(Vec<(Entry, Program)>);

impl BuiltInSystem {
    pub fn new(potential: &str, damping: &str) -> Self {
        let texts = Texts {
            potential,
            damping: Some(damping),
            ..Texts::default()
        };
        let system = System::parse(texts, &[]).expect("the generator has read these formulas");
        Self(
            system
                .entries
                .iter()
                .map(|&entry| (entry, Program::new(&system.first, entry.node)))
                .collect(),
        )
    }

    /// The entries of the block that has these `rows`, each with its values at some `radii`. Their
    /// rows and columns are those within the block.
    pub fn entries<const N: usize>(
        &self,
        l: u32,
        rows: &[usize],
        radii: [f64; N],
    ) -> Vec<(Entry, [DoubleDouble; N])> {
        let within = |index: usize| rows.iter().position(|&row| row == index);
        let evaluate = |(entry, program): &(Entry, Program)| {
            let entry = Entry {
                row: within(entry.row)?,
                column: within(entry.column)?,
                ..*entry
            };
            let formula = BoundFormula::parsed(program, &[l.into()]);
            Some((entry, radii.map(|radius| formula.value(radius.into()))))
        };
        self.0.iter().filter_map(evaluate).collect()
    }
}
