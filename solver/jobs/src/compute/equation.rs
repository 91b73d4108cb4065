//! The wave equation of a request: a built-in potential, or formulas.

use nullcone::{DoubleDouble, Formula, Lorenz, ReggeWheeler, System, Teukolsky, Zerilli};
use nullcone_formula::{TestField, lapse_of_metric};
use serde_json::{Value, json};

use super::parameters::recorded;
use crate::failure::{Failure, Result, refuse};
use crate::input::equation::{Anchor, Assignment, PotentialChoice, PotentialName};
use crate::input::number::NEGATIVE_SPIN;
use crate::settings::modes::Family;

/// The spin of Zerilli's equation and of the Lorenz gauge.
const GRAVITY_SPIN: i32 = 2;

pub enum Equation {
    ReggeWheeler { spin: u32 },
    Zerilli,
    Teukolsky { spin: i32 },
    Lorenz { is_even: bool },
    Formulas(Box<Formulas>),
}

/// The parsed formulas of a wave equation, with the inputs that a file's metadata records.
pub struct Formulas {
    formula: Formula,
    potential: String,
    field: Option<TestField>,
    metric: Option<String>,
    lapse: Option<String>,
    damping: Option<String>,
    drift: Option<String>,
    anchor: Option<Anchor>,
    spin: Option<i32>,
}

impl Equation {
    /// Builds the wave equation of a `family`. `radius` selects the static region that contains it.
    pub fn new(family: &Family, radius: Option<f64>) -> Result<Self> {
        if family.mass.is_some()
            && !matches!(family.potential, PotentialChoice::Field(TestField::Scalar))
        {
            refuse!(
                "`mass` is for `potential = scalar`; in a formula, give a mass any name and use `set`"
            );
        }
        match &family.potential {
            PotentialChoice::Field(field) => {
                let has_mass = family.mass.is_some()
                    || family.set.iter().any(|each| each.name == TestField::MASS);
                Self::formulas(
                    family,
                    &field.potential(family.metric.is_some(), has_mass),
                    radius,
                )
            }
            PotentialChoice::Named(name) => Self::built_in(family, *name),
            PotentialChoice::Formula(text) => Self::formulas(family, text, radius),
        }
    }

    fn built_in(family: &Family, name: PotentialName) -> Result<Self> {
        if family.lapse()?.is_some() || !family.set.is_empty() || family.anchor.is_some() {
            refuse!(
                "the {name} potential is fixed but for `l` and `spin`; with `metric`, `lapse`, `set` or \
                 `anchor`, give `potential` a formula, or scalar, electromagnetic or dirac"
            );
        }
        if family.damping.is_some() || family.drift.is_some() {
            refuse!(
                "the {name} potential is fixed but for `l` and `spin`; with `damping` or `drift`, \
                 give `potential` a formula"
            );
        }
        let is_even = name == PotentialName::LorenzEven;
        match family.spin {
            _ if !is_even && name != PotentialName::LorenzOdd => Self::named(name, family.spin),
            None | Some(GRAVITY_SPIN) => Ok(Self::Lorenz { is_even }),
            Some(spin) => refuse!("the Lorenz gauge has spin 2, not {spin}; leave `spin` out"),
        }
    }

    /// Returns the single built-in equation with this `name` and `spin`.
    pub fn named(name: PotentialName, spin: Option<i32>) -> Result<Self> {
        Ok(match (name, spin) {
            (PotentialName::LorenzEven | PotentialName::LorenzOdd, _) => {
                refuse!(
                    "{name} is a system, and this needs one equation; use regge-wheeler, zerilli or teukolsky"
                )
            }
            (PotentialName::Teukolsky, Some(spin)) => Self::Teukolsky { spin },
            (PotentialName::Teukolsky, None) => {
                refuse!(
                    "Teukolsky's equation needs its spin weight: add `spin`, which is -2, -1, 1 or 2"
                )
            }
            (_, Some(..0)) => refuse!("{NEGATIVE_SPIN}, but for `potential = teukolsky`"),
            (PotentialName::ReggeWheeler, spin) => Self::ReggeWheeler {
                spin: spin.unwrap_or(0).unsigned_abs(),
            },
            (PotentialName::Zerilli, None | Some(GRAVITY_SPIN)) => Self::Zerilli,
            (PotentialName::Zerilli, Some(spin)) => {
                refuse!("the Zerilli potential has spin 2, not {spin}; leave `spin` out")
            }
        })
    }

    fn formulas(family: &Family, potential: &str, radius: Option<f64>) -> Result<Self> {
        let mut formula = match &family.lapse()? {
            Some(lapse) => Formula::with_lapse(lapse, potential)?,
            None => Formula::new(potential)?,
        };
        if let Some(damping) = &family.damping {
            formula = formula.damping(damping)?;
        }
        if let Some(drift) = &family.drift {
            formula = formula.drift(drift)?;
        }
        if let Some(Anchor { radius, x }) = family.anchor {
            formula = formula.precise_anchor(radius.precise, x.precise)?;
        }
        if let Some(radius) = radius {
            formula = formula.around(radius);
        }
        if family.spin.is_some() && !has_parameter(&formula, "s") {
            refuse!("`spin` sets the parameter s, and the formulas have none; leave it out");
        }
        Ok(Self::Formulas(Box::new(Formulas {
            formula,
            potential: on_one_line(&family.potential.to_string()),
            field: if let PotentialChoice::Field(field) = family.potential {
                Some(field)
            } else {
                None
            },
            metric: family.metric.as_deref().map(on_one_line),
            lapse: family.lapse.as_deref().map(on_one_line),
            damping: family.damping.as_deref().map(on_one_line),
            drift: family.drift.as_deref().map(on_one_line),
            anchor: family.anchor,
            spin: family.spin,
        })))
    }

    pub fn depends_on_l(&self) -> bool {
        match self {
            Self::Formulas(formulas) => has_parameter(&formulas.formula, "l"),
            _ => true,
        }
    }

    /// Whether this is the Lorenz gauge, or the user has written a matrix, a damping or a drift.
    pub fn has_matrices(&self) -> bool {
        match self {
            Self::Formulas(formulas) => formulas.formula.has_matrices(),
            other => matches!(other, Self::Lorenz { .. }),
        }
    }

    /// Returns the number by which a table names each row of the `system` of one `l`.
    pub fn row_numbers(&self, l: u32, system: &System) -> Result<Vec<usize>> {
        Ok(match self {
            Self::Lorenz { is_even } => lorenz(*is_even, l)?.fields().to_vec(),
            _ => (1..=system.size()).collect(),
        })
    }

    pub fn spin(&self) -> Option<i32> {
        match self {
            Self::ReggeWheeler { spin } => Some(spin.cast_signed()),
            Self::Zerilli | Self::Lorenz { .. } => Some(GRAVITY_SPIN),
            Self::Teukolsky { spin } => Some(*spin),
            Self::Formulas(formulas) => formulas.spin,
        }
    }

    /// The test field whose potential this is, if it was given by name.
    pub fn field(&self) -> Option<TestField> {
        if let Self::Formulas(formulas) = self {
            formulas.field
        } else {
            None
        }
    }

    /// The lowest l that the field has.
    pub fn least_l(&self) -> u32 {
        self.spin().map_or(
            u32::from(self.field() == Some(TestField::Electromagnetic)),
            i32::unsigned_abs,
        )
    }

    /// Refuses the use of the tortoise coordinate x if no anchor fixes its additive constant.
    pub fn check_has_x(&self) -> Result<()> {
        if let Self::Formulas(formulas) = self
            && (formulas.lapse.is_some() || formulas.metric.is_some())
            && formulas.anchor.is_none()
        {
            refuse!(
                "a place is given by its x, but a lapse leaves the zero of x open; give places by \
                 their radii, or add `anchor`, which is a radius and its x"
            );
        }
        Ok(())
    }

    /// Returns the equation of one `l`, at these `values` of the parameters.
    pub fn system(&self, l: u32, values: &[(&str, DoubleDouble)]) -> Result<System> {
        Ok(match self {
            Self::ReggeWheeler { spin } => ReggeWheeler::new(*spin, l)?.into(),
            Self::Zerilli => Zerilli::new(l)?.into(),
            Self::Teukolsky { spin } => Teukolsky::new(*spin, l)?.into(),
            Self::Lorenz { is_even } => lorenz(*is_even, l)?.into(),
            Self::Formulas(formulas) => {
                if l < self.least_l() && formulas.field.is_some() {
                    refuse!("the electromagnetic field needs l >= 1, not {l}");
                }
                let mut values = values.to_vec();
                values.extend(formulas.spin.map(|spin| ("s", f64::from(spin).into())));
                if self.depends_on_l() {
                    values.push(("l", f64::from(l).into()));
                }
                formulas.formula.precise_system(&values)?
            }
        })
    }

    /// Returns the equation's description for a file's metadata.
    pub fn record(&self, is_precise: bool) -> Value {
        let named =
            |name: PotentialName| json!({"potential": name.to_string(), "spin": self.spin()});
        match self {
            Self::ReggeWheeler { .. } => named(PotentialName::ReggeWheeler),
            Self::Zerilli => named(PotentialName::Zerilli),
            Self::Teukolsky { .. } => named(PotentialName::Teukolsky),
            Self::Lorenz { is_even: true } => named(PotentialName::LorenzEven),
            Self::Lorenz { is_even: false } => named(PotentialName::LorenzOdd),
            Self::Formulas(formulas) => json!({
                "potential": formulas.potential,
                "metric": formulas.metric,
                "lapse": formulas.lapse,
                "damping": formulas.damping,
                "drift": formulas.drift,
                "anchor": formulas.anchor.map(|anchor| [anchor.radius, anchor.x].map(|number| recorded(number, is_precise))),
                "spin": formulas.spin,
            }),
        }
    }
}

impl Family {
    /// Returns the formula of the lapse, if one was given or follows from a metric.
    pub(crate) fn lapse(&self) -> Result<Option<String>> {
        let of_metric = self
            .metric
            .as_deref()
            .map(lapse_of_metric)
            .transpose()
            .map_err(Failure::Refused)?;
        Ok(of_metric.or(self.lapse.clone()))
    }

    /// Returns the values of the parameters, the mass among them.
    pub(crate) fn assignments(&self) -> Vec<Assignment> {
        let mass = self.mass.clone().map(|values| Assignment {
            name: TestField::MASS.to_owned(),
            values,
        });
        self.set.iter().cloned().chain(mass).collect()
    }
}

fn lorenz(is_even: bool, l: u32) -> Result<Lorenz> {
    Ok(if is_even {
        Lorenz::even(l)
    } else {
        Lorenz::odd(l)?
    })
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
