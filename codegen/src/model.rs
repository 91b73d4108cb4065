//! The equation that a request is about: a built-in one or a user's, with any values put in.

use nullcone_formula::{Equation, FormulaError, Setting};

pub use crate::describe::real::Real;
use crate::potentials::BuiltIn;
use crate::request::{Error, Limits};

/// A wave equation with its name.
#[derive(Clone, Debug)]
pub struct Model {
    /// The lapse and the potential.
    pub equation: Equation,
    /// Which built-in potential it is, if any.
    pub built_in: Option<BuiltIn>,
    /// The values that were put in.
    pub settings: Vec<Setting>,
    /// The type in which its routines compute.
    pub real: Real,
}

/// The setting of a mode number.
pub fn mode_number(name: &str, value: u32) -> Setting {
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

    /// A user's formulas.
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

    /// A user's formulas with no value put in. The error says which of the two is at fault.
    pub fn symbolic(lapse: Option<&str>, potential: &str) -> Result<Self, FormulaError> {
        Ok(Self {
            equation: Equation::parse_symbolic(lapse, potential)?,
            built_in: None,
            settings: Vec::new(),
            real: Real::Double,
        })
    }

    /// The same equation, with routines that compute in another type.
    pub fn in_type(self, real: Real) -> Self {
        Self { real, ..self }
    }

    /// The budget of its algebra. A built-in potential needs none, since the limit on k bounds it.
    pub fn budget(&self, limits: Limits) -> u64 {
        if self.built_in.is_some() {
            u64::MAX
        } else {
            limits.budget()
        }
    }

    /// The name in prose.
    pub fn name(&self) -> &'static str {
        self.built_in.map_or("given", BuiltIn::name)
    }

    /// The start of the names of its exported functions.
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
