//! The flags that select the wave equation for a command.

use clap::Args;
use nullcone_codegen::default_lapse;
use nullcone_codegen::export_system::Subject;
use nullcone_codegen::model::{Model, Real, SystemModel, mode_number};
use nullcone_codegen::potentials::BuiltIn;
use nullcone_codegen::request::Error;
use nullcone_formula::{Setting, TestField, Texts, lapse_of_metric, looks_like_a_name};

use crate::values::{setting, spin, whole_number};

#[derive(Args)]
pub struct EquationArguments {
    /// regge-wheeler, zerilli, scalar, electromagnetic, dirac, or a formula in r, x, the lapse f
    /// and parameters. For a system it may be a matrix such as [[a, b], [c, d]], and may hold I.
    /// `hadamard` also takes `general`, which is an unspecified U(x) [default: regge-wheeler]
    #[arg(long, value_name = "NAME|FORMULA", allow_hyphen_values = true)]
    potential: Option<String>,
    /// f = dr/dx [default: 1 - 2/r, or 1 if the potential is in x alone]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    lapse: Option<String>,
    /// In place of --lapse: the A of -A dt^2 + dr^2/B + R^2 dOmega^2, or 'A=...; B=...; R=...'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, conflicts_with = "lapse", value_parser = lapse_of_metric)]
    metric: Option<String>,
    /// The mass of --potential scalar, as a number or a name [default: 0]
    #[arg(long, value_name = "VALUE")]
    mass: Option<String>,
    /// A formula or a matrix for the A of g_tt + 2 A g_t = g_xx + 2 B g_x - U g [default: 0]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    damping: Option<String>,
    /// A formula or a matrix for the B of that equation [default: 0]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    drift: Option<String>,
    /// In place of formulas: any real system with this many rows, with damping and drift
    #[arg(long, value_name = "N", value_parser = whole_number)]
    #[arg(conflicts_with_all = ["potential", "lapse", "metric", "mass", "damping", "drift", "set", "spin", "l"])]
    size: Option<u32>,
    /// Fix a parameter; repeat the flag for each. One that is not fixed stays a symbol
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<Setting>,
    /// Fix the spin
    #[arg(long, value_name = "S", allow_hyphen_values = true, value_parser = spin)]
    spin: Option<i32>,
    /// Fix l
    #[arg(long, value_parser = whole_number)]
    l: Option<u32>,
}

fn refuse<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::Refused(message.into()))
}

impl EquationArguments {
    fn lapse(&self) -> Option<&str> {
        self.lapse.as_deref().or(self.metric.as_deref())
    }

    /// The text of --potential, with the name of a test field replaced by its formula.
    fn potential(&self) -> Result<Option<String>, Error> {
        let field = self.potential.as_deref().and_then(TestField::named);
        if self.mass.is_some() && field != Some(TestField::Scalar) {
            return refuse("--mass is for --potential scalar; leave it out");
        }
        let Some(field) = field else {
            return Ok(self.potential.clone());
        };
        let formula = field.potential(self.metric.is_some(), self.mass.is_some());
        Ok(Some(formula.replace(
            TestField::MASS,
            &format!("({})", self.mass.as_deref().unwrap_or_default()),
        )))
    }

    fn has_details(&self) -> bool {
        self.lapse().is_some() || !self.set.is_empty() || self.spin.is_some() || self.l.is_some()
    }

    /// Whether `--potential general` was given, which means an unspecified U(x).
    pub fn is_general(&self) -> Result<bool, Error> {
        let is_general = self.potential.as_deref() == Some("general");
        if is_general && self.has_details() {
            return refuse(
                "a general potential has no lapse or parameter; leave out --lapse, --set, --l and \
                 --spin",
            );
        }
        Ok(is_general)
    }

    /// The system of equations, in the type `real`, or `None` if the flags give one real equation.
    pub fn system(&self, real: Real) -> Result<Option<Subject>, Error> {
        if let Some(size) = self.size {
            return Ok(Some(Subject::General(size)));
        }
        let formula = self.potential()?;
        let formula = formula.as_deref().filter(|text| !looks_like_a_name(text));
        let [damping, drift] = [&self.damping, &self.drift].map(Option::as_deref);
        let Some(potential) = formula else {
            return match damping.or(drift) {
                Some(_) => refuse(
                    "--damping and --drift need a formula for --potential; for any system, use --size",
                ),
                None => Ok(None),
            };
        };
        let texts = Texts {
            lapse: self.lapse(),
            potential,
            damping,
            drift,
        };
        let model = SystemModel {
            real,
            ..SystemModel::from_formulas(texts, self.settings(self.spin))?
        };
        if model.is_scalar() {
            return Ok(None);
        }
        default_lapse::check_system(&model)?;
        Ok(Some(Subject::Given(Box::new(model))))
    }

    fn settings(&self, spin: Option<i32>) -> Vec<Setting> {
        let mut settings = Vec::from_iter(self.l.map(|l| mode_number("l", l)));
        settings.extend(spin.map(|spin| mode_number("s", spin)));
        settings.extend(self.set.iter().cloned());
        settings
    }

    /// The equation, or `None` if no flag for the potential, lapse or parameters was given.
    pub fn model_if_given(&self) -> Result<Option<Model>, Error> {
        (self.potential.is_some() || self.has_details() || self.system(Real::Double)?.is_some())
            .then(|| self.model())
            .transpose()
    }

    /// The equation, in which parameters that have no value stay symbolic.
    pub fn model(&self) -> Result<Model, Error> {
        self.model_with(self.spin)
    }

    /// The equation for numerical evaluation. The Regge-Wheeler spin then defaults to 0.
    pub fn model_for_values(&self) -> Result<Model, Error> {
        let default_spin = (self.built_in() == Some(BuiltIn::ReggeWheeler)).then_some(0);
        self.model_with(self.spin.or(default_spin))
    }

    fn built_in(&self) -> Option<BuiltIn> {
        self.potential
            .as_deref()
            .map_or(Some(BuiltIn::ReggeWheeler), BuiltIn::named)
    }

    fn model_with(&self, spin: Option<i32>) -> Result<Model, Error> {
        if self.system(Real::Double)?.is_some() {
            return refuse(
                "this command takes one real equation; a system is for `stencil`, `hadamard` and \
                 `taylor`, and `verify` checks its schemes when it is given no equation",
            );
        }
        if let Some(potential) = self.built_in() {
            if self.lapse().is_some() || !self.set.is_empty() {
                return refuse(format!(
                    "the {} potential is fixed but for --l and --spin; with --metric, --lapse or --set, \
                     give --potential a formula, or scalar, electromagnetic or dirac",
                    potential.name()
                ));
            }
            let Ok(spin) = spin.map(u32::try_from).transpose() else {
                return refuse(
                    "the spin must be 0, 1 or 2; the potentials depend only on its size",
                );
            };
            return Model::built_in(potential, spin, self.l);
        }
        let formula = &self.potential()?.unwrap_or_default();
        if looks_like_a_name(formula) {
            return refuse(format!(
                "'{formula}' is not the name of a potential here; use regge-wheeler, zerilli, scalar, \
                 electromagnetic, dirac or a formula. If it is a formula, put it in brackets"
            ));
        }
        let model = Model::from_formulas(self.lapse(), formula, self.settings(spin))?;
        default_lapse::check(&model)?;
        Ok(model)
    }
}
