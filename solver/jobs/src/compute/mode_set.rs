//! The modes of a request: one equation, at each l and each combination of its parameters.

use nullcone::{Points, Spacetime};
use rayon::prelude::*;
use serde_json::{Map, Value, json};

use super::equation::{Equation, ModePotential};
use super::parameters::Parameters;
use crate::failure::{Failure, Result, refuse};
use crate::input::place::{Coordinate, Place};
use crate::request::Family;
use crate::session::Session;
use crate::table::Table;

/// The names that any result may give to an axis, a coordinate or a record of its own.
const TAKEN_NAMES: [&str; 3] = ["point", "pole", "metadata"];

/// Every mode of one request.
pub struct ModeSet {
    pub equation: Equation,
    pub parameters: Parameters,
    pub l: Vec<u32>,
    /// One for each combination of the parameters. A built-in potential has just one.
    pub backgrounds: Vec<Background>,
}

/// The modes that have the same parameters, and so the same lapse.
pub struct Background {
    /// The values that tell it from the others, as in "Q = 0.4". It is empty if there are none.
    label: String,
    /// One for each l.
    pub potentials: Vec<ModePotential>,
}

/// One mode of a set.
#[derive(Clone, Copy)]
pub struct Mode<'a> {
    /// The index of its combination of the parameters.
    pub combination: usize,
    pub background: &'a Background,
    pub l: u32,
    pub potential: &'a ModePotential,
}

impl ModeSet {
    /// Sets up the modes of a `family`. A `base` point, if there is one, names the static region.
    pub fn new(session: &Session, family: &Family, base: Option<Place>) -> Result<Self> {
        let by_radius = base.filter(|base| base.coordinate == Coordinate::Radius);
        let equation = Equation::new(family, by_radius.map(|base| base.value))?;
        let l = multipoles(session, family, &equation)?;
        let parameters = Parameters::new(session, &family.set)?;
        session
            .limits()
            .check_points(parameters.count() as f64, l.len() as f64)?;


        let background = |index: usize| {
            session.control().check()?;
            let mut background = Background {
                label: label(&parameters.varied_in(index)),
                potentials: Vec::new(),
            };
            for &l in &l {
                let potential = equation.potential(l, &parameters.combination(index));
                let potential = potential.map_err(|failure| background.blame(failure))?;
                background.potentials.push(potential);
            }
            Ok(background)
        };
        let backgrounds = in_order((0..parameters.count()).into_par_iter().map(background))?;
        let set = Self {
            equation,
            parameters,
            l,
            backgrounds,
        };
        if let Some(base) = base {
            set.check_base(base)?;
        }
        Ok(set)
    }

    /// Returns every mode, in the order of a table's rows.
    pub fn modes(&self) -> Vec<Mode<'_>> {
        let mut modes = Vec::new();
        for (combination, background) in self.backgrounds.iter().enumerate() {
            for (&l, potential) in self.l.iter().zip(&background.potentials) {
                modes.push(Mode {
                    combination,
                    background,
                    l,
                    potential,
                });
            }
        }
        modes
    }

    pub fn count(&self) -> usize {
        self.backgrounds.len() * self.l.len()
    }

    /// Refuses a `base` point that the solver would refuse on any background.
    pub fn check_base(&self, base: Place) -> Result<()> {
        if base.coordinate == Coordinate::Tortoise {
            self.equation.check_has_x()?;
        }
        for background in &self.backgrounds {
            background.points(base, base.coordinate, &[])?;
        }
        Ok(())
    }

    /// Refuses a field point at this `place` if the solver would on any background.
    pub fn check_field_place(&self, place: Place) -> Result<()> {
        for background in &self.backgrounds {
            background.x_of(place)?;
        }
        Ok(())
    }

    /// Refuses a parameter with several values if its column would have the name of another. The
    /// others are `l`, the coordinates, and these `columns`.
    pub fn check_names(&self, columns: &[impl AsRef<str>]) -> Result<()> {
        for parameter in self.parameters.varied() {
            let name = parameter.name.as_str();
            if TAKEN_NAMES.contains(&name) || columns.iter().any(|column| column.as_ref() == name) {
                refuse!(
                    "the parameter {name} has several values, so it needs a column, but the result \
                     uses that name already; rename it in the formulas"
                );
            }
        }
        Ok(())
    }

    /// Starts a table that records the equation, and has no axis yet.
    pub fn start_record(&self, command: &str) -> Table {
        let mut table = Table::new(command);
        table.has_own_units = matches!(self.equation, Equation::Formulas(_));
        table.add_parameters(self.equation.record());
        let fixed = self.parameters.fixed();
        table.add_parameters(json!({"set": (!fixed.is_empty()).then_some(fixed)}));
        table
    }

    /// Starts a table with an axis for l and for each varied parameter, and the `base` point.
    pub fn start_table(&self, command: &str, base: Place) -> Table {
        let mut table = self.start_record(command);
        for parameter in self.parameters.varied() {
            table.add_coordinate(&parameter.name, &parameter.values);
        }
        let axis = table.add_axis("l", self.l.len());
        table.add_whole("l", &[axis], self.l.iter().copied());
        table.add_real(base.coordinate.base_name(), &[], [base.value]);
        table
    }

    /// Returns the entry of a `mode` in a table's plan: which mode it is, and then some `details`.
    pub fn plan(&self, mode: Mode, details: Value) -> Value {
        let mut entry = Map::new();
        let varied = self.parameters.varied_in(mode.combination);
        if !varied.is_empty() {
            let values = varied
                .into_iter()
                .map(|(name, value)| (name.to_owned(), value.into()));
            entry.insert("set".to_owned(), Value::Object(values.collect()));
        }
        entry.insert("l".to_owned(), mode.l.into());
        if let Value::Object(details) = details {
            entry.extend(details);
        }
        Value::Object(entry)
    }
}

impl Background {
    /// Adds to a `failure` which background it came from, if there are several.
    pub fn blame(&self, failure: impl Into<Failure>) -> Failure {
        if self.label.is_empty() {
            failure.into()
        } else {
            failure.into().within(&format!("with {}", self.label))
        }
    }

    /// Places some `pairs`, each a lag and a value of this `coordinate`, behind a `base` point.
    pub fn points(
        &self,
        base: Place,
        coordinate: Coordinate,
        pairs: &[(f64, f64)],
    ) -> Result<Points> {
        let points = pairs
            .iter()
            .map(|&(lag, value)| (lag, coordinate.at(value).position()));
        Points::at_positions(&self.potentials[0], base.position(), points)
            .map_err(|error| self.blame(error))
    }

    fn spacetime(&self) -> Spacetime {
        self.potentials[0]
            .spacetime()
            .expect("built-in potentials and formulas have a lapse")
    }

    pub fn x_of(&self, place: Place) -> Result<f64> {
        match place.coordinate {
            Coordinate::Radius => self
                .spacetime()
                .tortoise(place.value)
                .map_err(|error| self.blame(error)),
            Coordinate::Tortoise => Ok(place.value),
        }
    }

    pub fn radius_of(&self, place: Place) -> f64 {
        match place.coordinate {
            Coordinate::Radius => place.value,
            Coordinate::Tortoise => self.spacetime().radius(place.value),
        }
    }
}

impl Mode<'_> {
    /// Returns its name in a message, as in "Q = 0.4, l = 2".
    pub fn label(&self) -> String {
        self.label_with("l")
    }

    /// Returns its name in a plot.
    pub fn legend(&self) -> String {
        self.label_with("ℓ")
    }

    fn label_with(&self, letter: &str) -> String {
        match self.background.label.as_str() {
            "" => format!("{letter} = {}", self.l),
            parameters => format!("{parameters}, {letter} = {}", self.l),
        }
    }
}

/// Collects `results` that are computed in parallel. A failure that is returned is the first in
/// their order, so it does not depend on the threads.
pub fn in_order<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

fn label(values: &[(&str, f64)]) -> String {
    let each = values
        .iter()
        .map(|(name, value)| format!("{} = {value}", name.escape_debug()));
    each.collect::<Vec<_>>().join(", ")
}

/// Lists the l of a `family`. A formula without l needs none, and then has the one mode l = 0.
fn multipoles(session: &Session, family: &Family, equation: &Equation) -> Result<Vec<u32>> {
    let Some(list) = &family.l else {
        if equation.depends_on_l() {
            refuse!("the modes are missing: add `l`, as in `l = 2` or `l = 0:10`");
        }
        return Ok(vec![0]);
    };
    let l = session.multipoles(list)?;
    if !equation.depends_on_l() && l != [0] {
        session.warn("`l` changes nothing, since the formulas have no l");
    }
    Ok(l)
}
