//! The flags that select the wave equation for a command.

use clap::Args;
use nullcone_codegen::default_lapse;
use nullcone_codegen::model::{Model, mode_number};
use nullcone_codegen::potentials::BuiltIn;
use nullcone_codegen::request::Error;
use nullcone_formula::{Setting, looks_like_a_name};

use crate::values::{setting, whole_number};

#[derive(Args)]
pub struct EquationArguments {
    /// regge-wheeler, zerilli, or a formula in r, x, the lapse f and parameters. For `hadamard` it
    /// may be general [default: regge-wheeler]
    #[arg(long, value_name = "NAME|FORMULA", allow_hyphen_values = true)]
    potential: Option<String>,
    /// f = dr/dx [default: 1 - 2/r, or 1 if the potential is in x alone]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    lapse: Option<String>,
    /// Fix a parameter; repeat the flag for each. One that is not fixed stays a symbol
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<Setting>,
    /// Fix the spin
    #[arg(long, value_name = "S", value_parser = whole_number)]
    spin: Option<u32>,
    /// Fix l
    #[arg(long, value_parser = whole_number)]
    l: Option<u32>,
}

fn refuse<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::Refused(message.into()))
}

impl EquationArguments {
    fn has_details(&self) -> bool {
        self.lapse.is_some() || !self.set.is_empty() || self.spin.is_some() || self.l.is_some()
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

    /// The equation, or `None` if no flag for the potential, lapse or parameters was given.
    pub fn model_if_given(&self) -> Result<Option<Model>, Error> {
        (self.potential.is_some() || self.has_details())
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

    fn model_with(&self, spin: Option<u32>) -> Result<Model, Error> {
        if let Some(potential) = self.built_in() {
            if self.lapse.is_some() || !self.set.is_empty() {
                return refuse(format!(
                    "the {} potential is fixed but for --l and --spin; with --lapse or --set, \
                     give --potential a formula, such as f*(l*(l+1)/r^2+diff(f)/r) for a scalar \
                     field",
                    potential.name()
                ));
            }
            return Model::built_in(potential, spin, self.l);
        }
        let formula = self.potential.as_deref().unwrap_or_default();
        if looks_like_a_name(formula) {
            return refuse(format!(
                "'{formula}' is not the name of a potential here; use regge-wheeler, zerilli or a \
                 formula. If it is a formula, put it in brackets"
            ));
        }
        let mut settings = Vec::from_iter(self.l.map(|l| mode_number("l", l)));
        settings.extend(spin.map(|spin| mode_number("s", spin)));
        settings.extend(self.set.iter().cloned());
        let model = Model::from_formulas(self.lapse.as_deref(), formula, settings)?;
        default_lapse::check(&model)?;
        Ok(model)
    }
}
