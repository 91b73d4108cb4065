//! The wave equation of a request, built-in or the user's, with any parameter values substituted.

use nullcone_formula::{Equation, FormulaError, NodeId, Setting, System, Texts};

pub use crate::describe::real::Real;
use crate::potentials::BuiltIn;
use crate::request::{Error, Limits};

/// A wave equation with its name.
#[derive(Clone, Debug)]
pub struct Model {
    /// The lapse and the potential.
    pub equation: Equation,
    /// The built-in potential, or `None` for a user's formula.
    pub built_in: Option<BuiltIn>,
    /// The parameter values that were substituted.
    pub settings: Vec<Setting>,
    /// The floating-point type of the exported routines.
    pub real: Real,
}

/// A system of wave equations from a user's formulas.
#[derive(Clone, Debug)]
pub struct SystemModel {
    /// The lapse and the entries of the matrices.
    pub system: System,
    /// The parameter values that were substituted.
    pub settings: Vec<Setting>,
    /// The floating-point type of the exported routines.
    pub real: Real,
}

impl SystemModel {
    /// The system with these `texts`, with the `settings` substituted.
    pub fn from_formulas(texts: Texts, settings: Vec<Setting>) -> Result<Self, Error> {
        let system =
            System::parse(texts, &settings).map_err(|error| Error::Refused(error.to_string()))?;
        Ok(Self {
            system,
            settings,
            real: Real::Double,
        })
    }

    /// The system with these `texts`, with all parameters symbolic. An error names the faulty
    /// formula.
    pub fn symbolic(texts: Texts) -> Result<Self, FormulaError> {
        Ok(Self {
            system: System::parse_symbolic(texts)?,
            settings: Vec::new(),
            real: Real::Double,
        })
    }

    /// The one real equation whose potential is the function with this `node` of the system.
    pub fn of_function(&self, node: NodeId) -> Model {
        Model {
            equation: Equation {
                potential: node,
                ..self.system.first.clone()
            },
            built_in: None,
            settings: self.settings.clone(),
            real: self.real,
        }
    }

    /// The one real equation whose potential is the real part of U's first entry.
    pub fn first(&self) -> Model {
        self.of_function(self.system.first.potential)
    }

    /// Whether this is one real equation, and was not written as a system.
    pub fn is_scalar(&self) -> bool {
        self.system.is_real_scalar() && !self.system.has_matrices
    }
}

/// The parameter setting `name = value` for a mode number, l or s.
pub fn mode_number(name: &str, value: impl ToString) -> Setting {
    Setting {
        name: name.to_owned(),
        value: value.to_string(),
    }
}

impl Model {
    /// A built-in potential, whose `spin` and `l` stay symbols unless they are given.
    pub fn built_in(potential: BuiltIn, spin: Option<u32>, l: Option<u32>) -> Result<Self, Error> {
        check_mode_numbers(potential, spin, l)?;
        let mut settings = Vec::from_iter(l.map(|l| mode_number("l", l)));
        if potential == BuiltIn::ReggeWheeler {
            settings.extend(spin.map(|spin| mode_number("s", spin)));
        }
        Ok(Self {
            built_in: Some(potential),
            ..Self::from_formulas(None, potential.formula(), settings)?
        })
    }

    /// The equation from a user's formulas, with the `settings` substituted.
    pub fn from_formulas(
        lapse: Option<&str>,
        potential: &str,
        settings: Vec<Setting>,
    ) -> Result<Self, Error> {
        let equation = Equation::parse(lapse, potential, &settings)
            .map_err(|error| Error::Refused(error.to_string()))?;
        Ok(Self {
            equation,
            built_in: None,
            settings,
            real: Real::Double,
        })
    }

    /// The same equation, with exported routines in the floating-point type `real`.
    pub fn in_type(self, real: Real) -> Self {
        Self { real, ..self }
    }

    /// The number of term-by-term multiplications that a derivation may use. It is unlimited for a
    /// built-in potential, where the limit on k bounds the work.
    pub fn budget(&self, limits: Limits) -> u64 {
        if self.built_in.is_some() {
            u64::MAX
        } else {
            limits.budget()
        }
    }

    /// The potential's name as it appears in messages and headers.
    pub fn name(&self) -> &'static str {
        self.built_in.map_or("given", BuiltIn::name)
    }

    /// The prefix of the names of the equation's exported functions.
    pub fn identifier(&self) -> &'static str {
        self.built_in.map_or("potential", BuiltIn::identifier)
    }
}

fn check_mode_numbers(potential: BuiltIn, spin: Option<u32>, l: Option<u32>) -> Result<(), Error> {
    let refuse = |message: String| Err(Error::Refused(message));
    let spin = match (potential, spin) {
        (BuiltIn::Zerilli, None | Some(2)) => 2,
        (BuiltIn::Zerilli, Some(other)) => {
            return refuse(format!(
                "the Zerilli potential has spin 2, not {other}; leave --spin out"
            ));
        }
        (BuiltIn::ReggeWheeler, Some(other @ 3..)) => {
            return refuse(format!("the spin must be 0, 1 or 2, not {other}"));
        }
        (BuiltIn::ReggeWheeler, spin) => spin.unwrap_or(0),
    };
    match l {
        Some(l) if l < spin => refuse(format!(
            "l must be at least the spin, but l = {l} and s = {spin}"
        )),
        _ => Ok(()),
    }
}
