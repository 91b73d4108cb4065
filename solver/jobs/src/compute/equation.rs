//! The wave equation of a request: a built-in potential, or formulas.

use nullcone::{Formula, Potential, ReggeWheeler, Zerilli};
use serde_json::{Value, json};

use crate::failure::{Result, refuse};
use crate::input::equation::{Anchor, PotentialChoice, PotentialName};
use crate::settings::modes::Family;

const ZERILLI_SPIN: u32 = 2;

/// The potential of one mode.
pub type ModePotential = Box<dyn Potential + Send>;

pub enum Equation {
    BuiltIn { name: PotentialName, spin: u32 },
    Formulas(Box<Formulas>),
}

/// The parsed formulas of a wave equation, with the inputs that a file's metadata records.
pub struct Formulas {
    formula: Formula,
    potential: String,
    lapse: Option<String>,
    anchor: Option<Anchor>,
    spin: Option<u32>,
}

impl Equation {
    /// Builds the wave equation of a `family`. `radius` selects the static region that contains it.
    pub fn new(family: &Family, radius: Option<f64>) -> Result<Self> {
        match &family.potential {
            PotentialChoice::Named(name) => Self::built_in(family, *name),
            PotentialChoice::Formula(text) => Self::formulas(family, text, radius),
        }
    }

    fn built_in(family: &Family, name: PotentialName) -> Result<Self> {
        if family.lapse.is_some() || !family.set.is_empty() || family.anchor.is_some() {
            refuse!(
                "the {name} potential is fixed but for `l` and `spin`; with `lapse`, `set` or \
                 `anchor`, give `potential` a formula, such as f*(l*(l+1)/r^2+diff(f)/r) for a \
                 scalar field"
            );
        }
        let spin = match (name, family.spin) {
            (PotentialName::ReggeWheeler, spin) => spin.unwrap_or(0),
            (PotentialName::Zerilli, None | Some(ZERILLI_SPIN)) => ZERILLI_SPIN,
            (PotentialName::Zerilli, Some(spin)) => {
                refuse!("the Zerilli potential has spin 2, not {spin}; leave `spin` out")
            }
        };
        Ok(Self::BuiltIn { name, spin })
    }

    fn formulas(family: &Family, potential: &str, radius: Option<f64>) -> Result<Self> {
        let mut formula = match &family.lapse {
            Some(lapse) => Formula::with_lapse(lapse, potential)?,
            None => Formula::new(potential)?,
        };
        if let Some(Anchor { radius, x }) = family.anchor {
            formula = formula.anchor(radius, x)?;
        }
        if let Some(radius) = radius {
            formula = formula.around(radius);
        }
        if family.spin.is_some() && !has_parameter(&formula, "s") {
            refuse!("`spin` sets the parameter s, and the formulas have none; leave it out");
        }
        Ok(Self::Formulas(Box::new(Formulas {
            formula,
            potential: on_one_line(potential),
            lapse: family.lapse.as_deref().map(on_one_line),
            anchor: family.anchor,
            spin: family.spin,
        })))
    }

    pub fn depends_on_l(&self) -> bool {
        match self {
            Self::BuiltIn { .. } => true,
            Self::Formulas(formulas) => has_parameter(&formulas.formula, "l"),
        }
    }

    pub fn spin(&self) -> Option<u32> {
        match self {
            Self::BuiltIn { spin, .. } => Some(*spin),
            Self::Formulas(formulas) => formulas.spin,
        }
    }

    /// Refuses the use of the tortoise coordinate x if no anchor fixes its additive constant.
    pub fn check_has_x(&self) -> Result<()> {
        if let Self::Formulas(formulas) = self
            && formulas.lapse.is_some()
            && formulas.anchor.is_none()
        {
            refuse!(
                "a place is given by its x, but a lapse leaves the zero of x open; give places by \
                 their radii, or add `anchor`, which is a radius and its x"
            );
        }
        Ok(())
    }

    /// Returns the potential of one `l`, at these `values` of the parameters.
    pub fn potential(&self, l: u32, values: &[(&str, f64)]) -> Result<ModePotential> {
        Ok(match self {
            Self::BuiltIn {
                name: PotentialName::ReggeWheeler,
                spin,
            } => Box::new(ReggeWheeler::new(*spin, l)?),
            Self::BuiltIn {
                name: PotentialName::Zerilli,
                ..
            } => Box::new(Zerilli::new(l)?),
            Self::Formulas(formulas) => {
                let mut values = values.to_vec();
                values.extend(formulas.spin.map(|spin| ("s", f64::from(spin))));
                if self.depends_on_l() {
                    values.push(("l", f64::from(l)));
                }
                Box::new(formulas.formula.set(&values)?)
            }
        })
    }

    /// Returns the equation's description for a file's metadata.
    pub fn record(&self) -> Value {
        match self {
            Self::BuiltIn { name, spin } => json!({"potential": name.to_string(), "spin": spin}),
            Self::Formulas(formulas) => json!({
                "potential": formulas.potential,
                "lapse": formulas.lapse,
                "anchor": formulas.anchor.map(|anchor| [anchor.radius, anchor.x]),
                "spin": formulas.spin,
            }),
        }
    }
}

fn has_parameter(formula: &Formula, name: &str) -> bool {
    formula
        .parameters()
        .iter()
        .any(|parameter| parameter == name)
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
