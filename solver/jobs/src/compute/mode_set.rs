//! The modes of a request: one equation, at each l and each combination of its parameters.

use nullcone::{Points, Potential, Spacetime, System};
use rayon::prelude::*;
use serde_json::{Map, Value, json};

use super::equation::Equation;
use super::parameters::{Parameter, Parameters};
use crate::cases::{Cases, case_name};
use crate::failure::{Result, refuse};
use crate::input::place::{Coordinate, Place};
use crate::session::Session;
use crate::settings::modes::Family;
use crate::table::Table;

/// The names reserved for axes and metadata, which a parameter's column must not use.
const TAKEN_NAMES: [&str; 3] = ["point", "pole", "metadata"];

/// Every mode of one request.
pub struct ModeSet {
    pub equation: Equation,
    pub parameters: Parameters,
    pub l: Vec<u32>,
    /// The modes of each valid combination of formula parameters. A built-in potential has just
    /// one.
    pub backgrounds: Vec<Background>,
    /// Whether the modes are computed in double-double, so that a table records 32 digits of each
    /// input.
    pub is_precise: bool,
}

/// The modes of one combination of formula parameters, which therefore share the lapse f.
pub struct Background {
    /// The index of this combination of formula parameters among all the combinations.
    pub combination: usize,
    /// The values of the varied parameters, as in "Q = 0.4". Empty if no parameter varies.
    pub label: String,
    /// The equation of each l.
    pub systems: Vec<System>,
}

/// One mode of a set.
#[derive(Clone, Copy)]
pub struct Mode<'a> {
    /// The index of this mode among all requested modes, including those whose formula parameters
    /// were refused.
    pub index: usize,
    pub background: &'a Background,
    pub l: u32,
    pub system: &'a System,
}

impl ModeSet {
    /// Sets up the modes of a `family`. A `base` point, if given, selects the static region.
    ///
    /// An invalid l or combination of parameters is left out, and reported to the session.
    pub fn new(session: &Session, family: &Family, base: Option<Place>) -> Result<Self> {
        let mut set = Self::in_region(session, family, base)?;
        if let Some(base) = base {
            let (mut cases, mut good) = (Cases::new(session), Vec::new());
            for background in std::mem::take(&mut set.backgrounds) {
                let checked = set.check_base(&background, base);
                if cases.add(checked, || background.label.clone())?.is_some() {
                    good.push(background);
                }
            }
            cases.finish()?;
            set.backgrounds = good;
        }
        Ok(set)
    }

    /// Sets up the modes of a `family` in the static region that contains `region`, without
    /// checking any base point. The caller checks each base point later.
    pub fn in_region(session: &Session, family: &Family, region: Option<Place>) -> Result<Self> {
        let by_radius = region.filter(|place| place.coordinate == Coordinate::Radius);
        let equation = Equation::new(family, by_radius.map(|place| place.value))?;
        let l = multipoles(session, family, &equation)?;
        let parameters = Parameters::new(session, &family.assignments())?;
        session
            .limits()
            .check_points(parameters.count() as f64, l.len() as f64)?;

        let systems = |combination: usize| -> Result<Vec<System>> {
            session.control().check()?;
            let values = parameters.combination(combination);
            l.iter().map(|&l| equation.system(l, &values)).collect()
        };
        let all: Vec<_> = (0..parameters.count())
            .into_par_iter()
            .map(systems)
            .collect();
        let (mut cases, mut backgrounds) = (Cases::new(session), Vec::new());
        for (combination, systems) in all.into_iter().enumerate() {
            let label = label(&parameters.varied_in(combination));
            if let Some(systems) = cases.add(systems, || label.clone())? {
                backgrounds.push(Background {
                    combination,
                    label,
                    systems,
                });
            }
        }
        cases.finish()?;
        Ok(Self {
            equation,
            parameters,
            l,
            backgrounds,
            is_precise: false,
        })
    }

    /// Returns every mode that has not been left out, in the order of a table's rows.
    pub fn modes(&self) -> Vec<Mode<'_>> {
        let mut modes = Vec::new();
        for background in &self.backgrounds {
            for (place, (&l, system)) in self.l.iter().zip(&background.systems).enumerate() {
                modes.push(Mode {
                    index: background.combination * self.l.len() + place,
                    background,
                    l,
                    system,
                });
            }
        }
        modes
    }

    /// Returns the number of modes in the table's layout, including those whose formula parameters
    /// were refused.
    pub fn count(&self) -> usize {
        self.parameters.count() * self.l.len()
    }

    /// Arranges the `results` of [`modes`](Self::modes) in the table's layout. A failed mode gives
    /// `None`, and is reported to the session.
    pub fn arrange<T>(
        &self,
        session: &Session,
        results: impl IntoIterator<Item = Result<T>>,
    ) -> Result<Vec<Option<(Mode<'_>, T)>>> {
        let mut cases = Cases::new(session);
        let mut entries = Vec::from_iter((0..self.count()).map(|_| None));
        for (mode, result) in self.modes().into_iter().zip(results) {
            entries[mode.index] = cases
                .add(result, || mode.label())?
                .map(|value| (mode, value));
        }
        cases.finish()?;
        Ok(entries)
    }

    /// Refuses a `base` point that the solver would refuse on one `background` (combination of
    /// formula parameters).
    pub fn check_base(&self, background: &Background, base: Place) -> Result<()> {
        if base.coordinate == Coordinate::Tortoise {
            self.equation.check_has_x()?;
        }
        background.points(base, base.coordinate, &[]).map(drop)
    }

    /// Returns the first failure if the validation `check` fails for every combination of formula
    /// parameters.
    pub fn check_on_any(&self, check: impl Fn(&Background) -> Result<()>) -> Result<()> {
        match self.backgrounds.iter().any(|each| check(each).is_ok()) {
            true => Ok(()),
            false => check(&self.backgrounds[0]),
        }
    }

    /// Refuses a field point at the radial position `place` if the solver would refuse it for every
    /// combination of formula parameters.
    pub fn check_field_place(&self, place: Place) -> Result<()> {
        self.check_on_any(|background| background.x_of(place).map(drop))
    }

    /// Returns the name of a `parameter`'s column in a table that also has these `columns`. A name
    /// that is already in use gets the prefix `parameter_`.
    pub fn column_of(&self, parameter: &Parameter, columns: &[impl AsRef<str>]) -> String {
        let mut name = parameter.name.clone();
        let is_taken = |name: &str| {
            let is_of_another = |other: &Parameter| other.name == name && name != parameter.name;
            TAKEN_NAMES.contains(&name)
                || columns.iter().any(|column| column.as_ref() == name)
                || self.parameters.varied().any(is_of_another)
        };
        while is_taken(&name) {
            name.insert_str(0, "parameter_");
        }
        name
    }

    /// Starts a table that records the equation, and has no axis yet.
    pub fn start_record(&self, command: &str) -> Table {
        let mut table = Table::new(command);
        table.has_own_units = matches!(self.equation, Equation::Formulas(_));
        table.add_parameters(self.equation.record(self.is_precise));
        let fixed = self.parameters.fixed(self.is_precise);
        table.add_parameters(json!({"set": (!fixed.is_empty()).then_some(fixed)}));
        table
    }

    /// Adds an axis for each varied parameter to a `table` that will also have these `columns`.
    pub fn add_parameter_axes(&self, table: &mut Table, columns: &[impl AsRef<str>]) {
        for parameter in self.parameters.varied() {
            let name = self.column_of(parameter, columns);
            table.add_coordinate(&name, &parameter.values);
            if self.is_precise {
                table.keep_digits(&name, &parameter.precise);
            }
        }
    }

    pub fn add_l_axis(&self, table: &mut Table) {
        let axis = table.add_axis("l", self.l.len());
        table.add_whole("l", &[axis], self.l.iter().copied());
    }

    /// Starts a table with an axis for each varied parameter and for l, and a column for the `base`
    /// point. `columns` names the columns that will follow.
    pub fn start_table(&self, command: &str, base: Place, columns: &[impl AsRef<str>]) -> Table {
        let mut table = self.start_record(command);
        self.add_parameter_axes(&mut table, columns);
        self.add_l_axis(&mut table);
        table.add_real(base.coordinate.base_name(), &[], [base.value]);
        if self.is_precise {
            table.keep_digits(base.coordinate.base_name(), &[base.precise_value()]);
        }
        table
    }

    /// Returns the entry of a `mode` in a table's plan: its varied parameters, l, and the
    /// `details`.
    pub fn plan(&self, mode: Mode, details: Value) -> Value {
        let mut entry = Map::new();
        let varied = self.parameters.varied_in(mode.background.combination);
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
    /// Converts `pairs` of (lag, value of `coordinate`) to the solver's `Points` for a `base`
    /// point. The lag is the time before the base point.
    pub fn points(
        &self,
        base: Place,
        coordinate: Coordinate,
        pairs: &[(f64, f64)],
    ) -> Result<Points> {
        let points = pairs
            .iter()
            .map(|&(lag, value)| (lag, coordinate.at(value).position()));
        Ok(Points::in_spacetime(
            &self.spacetime(),
            base.position(),
            points,
        )?)
    }

    pub fn spacetime(&self) -> Spacetime {
        self.systems[0]
            .spacetime()
            .expect("built-in potentials and formulas have a lapse")
    }

    pub fn x_of(&self, place: Place) -> Result<f64> {
        match place.coordinate {
            Coordinate::Radius => Ok(self.spacetime().tortoise(place.value)?),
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

impl<'a> Mode<'a> {
    /// Returns the mode's potential, for a job that takes no system.
    pub fn potential(&self) -> Result<&'a dyn Potential> {
        match self.system.as_potential() {
            Some(potential) => Ok(potential),
            None => refuse!(
                "this needs one real equation with only a potential; systems and Teukolsky's \
                 equation are for `modes` with a base point, `convergence`, `sweep`, `ringdown` and, with open \
                 ends, the radial equation of `frequency`"
            ),
        }
    }

    /// Returns the mode's label for messages, as in "Q = 0.4, l = 2".
    pub fn label(&self) -> String {
        self.label_with("l")
    }

    /// Returns the mode's label for a plot's legend.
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

/// Returns a success flag for each of the `entries`, which is false for `None`.
pub fn are_good<T>(entries: &[Option<T>]) -> Vec<bool> {
    entries.iter().map(Option::is_some).collect()
}

fn label(values: &[(&str, f64)]) -> String {
    let each = values
        .iter()
        .map(|&(name, value)| case_name(&name.escape_debug().to_string(), value));
    each.collect::<Vec<_>>().join(", ")
}

/// Lists the multipoles l of a `family`. For a formula without l, the default is l = 0 alone.
fn multipoles(session: &Session, family: &Family, equation: &Equation) -> Result<Vec<u32>> {
    let Some(list) = &family.l else {
        if equation.depends_on_l() {
            refuse!("the modes are missing: add `l`, as in `l = 2` or `l = 0:10`");
        }
        return Ok(vec![0]);
    };
    let mut l = session.multipoles(list)?;
    if !matches!(equation, Equation::Formulas(_)) {
        let (mut cases, mut good) = (Cases::new(session), Vec::new());
        for &l in &l {
            let system = cases.add(equation.system(l, &[]), || format!("l = {l}"))?;
            good.extend(system.map(|_| l));
        }
        cases.finish()?;
        l = good;
    }
    if !equation.depends_on_l() && l != [0] {
        session.warn("`l` changes nothing, since the formulas have no l");
    }
    Ok(l)
}
