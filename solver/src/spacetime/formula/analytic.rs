//! What the radial equation needs of a formula beyond the real axis: the formula itself, and the
//! way in which its static region ends on each side.

use std::sync::Arc;

use nullcone_formula::{Operation, Variable};

use super::arithmetic::BoundFormula;
use super::complex_radius::ComplexFormula;
use super::laurent::{Laurent, LaurentArithmetic};
use crate::error::Error;
use crate::numerics::double_double::DoubleDouble;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::potential::{Continuation, Potential};

/// The most times that the common divisor of a formula's rates of decay may go into the least one.
const MOST_SUBDIVISIONS: u32 = 12;

/// The way in which a static region ends on one side.
#[derive(Clone, Debug)]
pub enum RegionEnd {
    /// A simple root of the lapse, at this radius.
    Horizon(DoubleDouble),
    /// A multiple root of the lapse, at this radius.
    ExtremalHorizon(DoubleDouble),
    /// Both r and x are infinite.
    Infinity,
    /// The radius is infinite at a finite x, as in anti-de Sitter space.
    Boundary,
    /// The potential has a pole at r = 0, where the lapse is regular.
    Centre,
    /// A throat or a naked singularity, where the formulas imply no condition. The error says so.
    Ambiguous(DoubleDouble, Error),
    /// None of these.
    Unknown,
}

/// A potential and a lapse that are formulas in r alone.
#[derive(Debug)]
pub struct Analytic {
    formula: BoundFormula,
    pub complex: ComplexFormula,
    pub ends: Sides<RegionEnd>,
}

impl Analytic {
    /// Wraps a `formula`, unless it uses x beside r.
    pub(super) fn continuation(
        formula: BoundFormula,
        ends: Sides<RegionEnd>,
    ) -> Option<Continuation> {
        let uses_x = formula
            .tape()
            .steps
            .iter()
            .any(|step| step.operation == Operation::Tortoise);
        let complex = ComplexFormula::new(formula.clone());
        (!uses_x).then(|| {
            Continuation(Arc::new(Self {
                formula,
                complex,
                ends,
            }))
        })
    }

    pub fn of(potential: &dyn Potential) -> Option<Arc<Self>> {
        potential.continuation()?.0.downcast().ok()
    }

    /// The Laurent series of the lapse and of the potential, from that of the `radius`.
    pub fn laurent_series(&self, radius: Laurent, length: usize) -> Option<[Laurent; 2]> {
        let constant = |value: DoubleDouble| Some(Laurent::monomial(value, 0, length));
        let values = self.formula.evaluate(
            &mut LaurentArithmetic { length },
            Some(radius),
            DoubleDouble::ZERO,
            constant,
        );
        let tape = self.formula.tape();
        Some([values[tape.lapse].clone()?, values[tape.result].clone()?])
    }

    /// The greatest rate c for which every exponential of the formula is a whole power of
    /// `exp(c r)`, judged from their slopes at one `radius`.
    pub fn common_rate(&self, radius: f64) -> Option<DoubleDouble> {
        let expansion =
            self.formula
                .precise_series(DoubleDouble::new(radius).into(), Variable::Radius, 2);
        let arguments = self
            .formula
            .tape()
            .steps
            .iter()
            .filter_map(|step| step.exponent());
        let rates = arguments.map(|argument| expansion.of(argument)[1].abs());
        let rates = Vec::from_iter(rates.filter(|&rate| rate > 0.0));
        let least = *rates
            .iter()
            .min_by(|one, other| one.hi().total_cmp(&other.hi()))?;
        let is_whole = |ratio: f64| (ratio - ratio.round()).abs() < 1e-13;
        let mut candidates = (1..=MOST_SUBDIVISIONS).map(|parts| least / f64::from(parts));
        candidates.find(|&common| rates.iter().all(|&rate| is_whole((rate / common).hi())))
    }
}
