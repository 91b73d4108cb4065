//! A result: arrays on named axes, which can also be read as rows.
//!
//! Modes, for one, have the axes (l, r, t). The column g runs over all three, the column t over the
//! last alone, and the column r0 over none. As rows, the shorter columns repeat their values.

use nullcone::Estimate;
use serde_json::{Map, Value, json};

use crate::picture::{Panel, Picture, Style};
use crate::wording::FrontEnd;

/// The version of the layout of stored files. A reader must open every version up to its own.
pub const FORMAT_VERSION: i64 = 1;
/// The release of nullcone, which every file records.
pub const PROGRAM_VERSION: &str = env!("CARGO_PKG_VERSION");

/// Rounding to two digits lowers a number by less than 5%. An error is first raised by so much,
/// so that it is never understated.
const ERROR_MARGIN: f64 = 1.05;

/// A guessed picture has at most so many panels.
const MOST_PANELS: usize = 4;
/// The coordinates that a guessed picture may be drawn against, with the best first.
const PLOTTED_AGAINST: [&str; 11] = [
    "t", "u", "depth", "omega", "chi", "p", "r0", "r", "x", "l", "m",
];
/// These columns are no results either.
const OTHER_COORDINATES: [&str; 3] = ["gamma", "e", "x0"];

/// What the numbers of a column stand for.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// They are real numbers.
    Real,
    /// They are whole numbers.
    Whole,
    /// Each is an index into these words.
    Words(Vec<String>),
}

/// One direction in which a table extends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axis {
    /// Its name, which is often that of the column of its coordinates.
    pub name: String,
    /// How many entries it has.
    pub length: usize,
}

/// One named array of a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// The name at its head.
    pub name: String,
    /// The indices of the table's axes that it runs over, in order.
    pub axes: Vec<usize>,
    /// What its numbers stand for.
    pub kind: Kind,
    /// Its numbers, with the last of its axes varying fastest.
    pub values: Vec<f64>,
}

impl Column {
    /// Whether any of its values differs from the first.
    pub(crate) fn varies(&self) -> bool {
        self.values.iter().any(|&value| value != self.values[0])
    }
}

/// A result, with the record of how it was made.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The command that gives it, or the title of a figure.
    pub command: String,
    /// Everything that the result depends on, apart from its coordinates.
    pub parameters: Map<String, Value>,
    /// How it was computed, with an entry for each mode or base point.
    pub plan: Vec<Value>,
    /// Why it falls short of what was asked, with a line for each reason, if it does. It names
    /// settings by their neutral names.
    pub shortfall: Option<String>,
    /// The plan in one line.
    pub method: String,
    /// The rows run over all these axes, with the last varying fastest.
    pub axes: Vec<Axis>,
    /// The columns, from left to right.
    pub columns: Vec<Column>,
    /// Whether its lengths and times are in the user's own units, and not in those of the mass.
    pub has_own_units: bool,
    /// The error of g, if no column gives one. The error of a derivative is this times its largest
    /// size, if that size is above 1.
    pub tolerance: Option<f64>,
    /// What a plot of it shows.
    pub picture: Option<Picture>,
    /// Other numbers that a plot shows in its place, such as the samples behind a fit.
    pub figure: Option<Box<Table>>,
}

impl Table {
    /// Starts an empty table.
    pub fn new(command: &str) -> Self {
        Self {
            command: command.to_owned(),
            ..Self::default()
        }
    }

    /// Records the members of a JSON object as parameters, apart from those that are null.
    pub(crate) fn add_parameters(&mut self, parameters: Value) {
        let Value::Object(parameters) = parameters else {
            unreachable!("parameters are named")
        };
        for (name, value) in parameters {
            if !value.is_null() {
                self.parameters.insert(name, value);
            }
        }
    }

    /// Adds an axis, and returns its index.
    pub fn add_axis(&mut self, name: &str, length: usize) -> usize {
        self.axes.push(Axis {
            name: name.to_owned(),
            length,
        });
        self.axes.len() - 1
    }

    /// Adds an axis with a column of the same `name` for its `values`, and returns its index.
    pub(crate) fn add_coordinate(&mut self, name: &str, values: &[f64]) -> usize {
        let axis = self.add_axis(name, values.len());
        self.add_real(name, &[axis], values.iter().copied());
        axis
    }

    /// Adds a column of any `kind` that runs over these `axes`.
    pub(crate) fn add(
        &mut self,
        name: &str,
        axes: &[usize],
        kind: Kind,
        values: impl IntoIterator<Item = f64>,
    ) {
        let column = Column {
            name: name.to_owned(),
            axes: axes.to_vec(),
            kind,
            values: values.into_iter().collect(),
        };
        debug_assert_eq!(
            column.values.len(),
            self.shape(&column).iter().product::<usize>()
        );
        self.columns.push(column);
    }

    /// Adds a column of real numbers.
    pub fn add_real(&mut self, name: &str, axes: &[usize], values: impl IntoIterator<Item = f64>) {
        self.add(name, axes, Kind::Real, values);
    }

    /// Adds a column of whole numbers, or of 1 for true and 0 for false.
    pub(crate) fn add_whole(
        &mut self,
        name: &str,
        axes: &[usize],
        values: impl IntoIterator<Item = impl Into<f64>>,
    ) {
        self.add(name, axes, Kind::Whole, values.into_iter().map(Into::into));
    }

    /// Adds a column for each of these `names`, and then one for the errors of each.
    ///
    /// Each of the `rows` has an estimate for each name. Errors are rounded up to two digits.
    pub(crate) fn add_estimates<const N: usize>(
        &mut self,
        names: [&str; N],
        rows: &[[Estimate; N]],
    ) {
        let axes = self.all_axes();
        for (index, name) in names.into_iter().enumerate() {
            self.add_real(name, &axes, rows.iter().map(|row| row[index].value));
        }
        for (index, name) in names.into_iter().enumerate() {
            let errors = rows.iter().map(|row| round_error_up(row[index].error));
            self.add_real(&format!("{name}_error"), &axes, errors);
        }
    }

    /// Adds the same for rows that may have failed. Those hold NaN.
    pub(crate) fn add_optional_estimates<const N: usize>(
        &mut self,
        names: [&str; N],
        rows: impl IntoIterator<Item = Option<[Estimate; N]>>,
    ) {
        let mut unknown = Estimate::default();
        (unknown.value, unknown.error) = (f64::NAN, f64::NAN);
        let rows = rows.into_iter().map(|row| row.unwrap_or([unknown; N]));
        self.add_estimates(names, &Vec::from_iter(rows));
    }

    /// Adds a column of words.
    pub fn add_words(
        &mut self,
        name: &str,
        axes: &[usize],
        words: impl IntoIterator<Item = impl ToString>,
    ) {
        let words: Vec<String> = words.into_iter().map(|word| word.to_string()).collect();
        let indices = (0..words.len()).map(|index| index as f64);
        self.add(name, axes, Kind::Words(words), indices);
    }

    /// Finds the column with this `name`.
    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// Returns the indices of all the axes, for a column that has its own value in every row.
    pub(crate) fn all_axes(&self) -> Vec<usize> {
        (0..self.axes.len()).collect()
    }

    /// Returns the number of rows.
    pub(crate) fn rows(&self) -> usize {
        self.axes.iter().map(|axis| axis.length).product()
    }

    /// Returns the length of each axis of a `column`.
    pub fn shape(&self, column: &Column) -> Vec<usize> {
        column
            .axes
            .iter()
            .map(|&axis| self.axes[axis].length)
            .collect()
    }

    /// Returns the name of each axis of a `column`.
    pub(crate) fn dimensions(&self, column: &Column) -> Vec<String> {
        column
            .axes
            .iter()
            .map(|&axis| self.axes[axis].name.clone())
            .collect()
    }

    /// Returns how many rows lie between one entry of an `axis` and the next.
    pub(crate) fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..]
            .iter()
            .map(|faster| faster.length)
            .product()
    }

    /// Returns the index of the value of a `column` that stands in a `row`.
    pub(crate) fn value_index(&self, column: &Column, row: usize) -> usize {
        if column.axes.len() == self.axes.len() {
            return row;
        }
        let mut index = 0;
        for &axis in &column.axes {
            let length = self.axes[axis].length;
            index = index * length + row / self.stride(axis) % length;
        }
        index
    }

    /// Removes each entry of an axis that holds no good case. The cases divide the rows evenly, and
    /// `is_good` has a flag for each in turn.
    ///
    /// With several lists, a case that failed may share all its entries with good ones. Its rows
    /// then stay, and hold NaN.
    pub(crate) fn drop_failed(&mut self, is_good: &[bool]) {
        if !is_good.contains(&false) {
            return;
        }
        let rows_of_case = self.rows() / is_good.len();
        let mut is_kept = Vec::new();
        for (index, axis) in self.axes.iter().enumerate() {
            let stride = self.stride(index);
            let mut of_axis = vec![stride < rows_of_case; axis.length];
            for case in (0..is_good.len()).filter(|&case| is_good[case]) {
                of_axis[case * rows_of_case / stride % axis.length] = true;
            }
            is_kept.push(of_axis);
        }

        for Column { axes, values, .. } in &mut self.columns {
            let mut indices = 0..;
            values.retain(|_| {
                let mut index = indices.next().unwrap_or_default();
                axes.iter().rev().all(|&axis| {
                    let entry = index % is_kept[axis].len();
                    index /= is_kept[axis].len();
                    is_kept[axis][entry]
                })
            });
        }
        for (axis, is_kept) in self.axes.iter_mut().zip(is_kept) {
            axis.length = is_kept.into_iter().filter(|&is_kept| is_kept).count();
        }
    }

    /// Records the `reasons` for which it falls short, if there are any.
    pub(crate) fn mark_shortfall(&mut self, reasons: &[String]) {
        self.shortfall = (!reasons.is_empty()).then(|| reasons.join("\n"));
    }

    /// Returns its shortfall as every file words it, whichever front end writes the file.
    pub(crate) fn shortfall_for_file(&self) -> Option<String> {
        let reword = |message: &str| FrontEnd::Command.reword(message);
        self.shortfall.as_deref().map(reword)
    }

    /// Gives it a picture if it has none. A table that was read from a file has none.
    ///
    /// That picture shows the first few results, against the first of the usual coordinates that
    /// varies, or else against the first column.
    pub fn guess_picture(&mut self) {
        if self.picture.is_some() || self.columns.is_empty() {
            return;
        }
        let varies = |name: &&str| self.column(name).is_some_and(Column::varies);
        let coordinate = PLOTTED_AGAINST.into_iter().find(varies);
        let against = coordinate.unwrap_or(&self.columns[0].name);

        let mut panels = Vec::new();
        for column in &self.columns {
            if column.name != against && self.is_result(column) && panels.len() < MOST_PANELS {
                panels.push(Panel::linear(&column.name, &[&column.name]));
            }
        }
        if panels.is_empty() {
            return;
        }

        // Only an axis of its own keeps the rows of different curves apart.
        let has_axis = self.axes.iter().any(|axis| axis.name == against);
        let style = if has_axis {
            Style::Lines
        } else {
            Style::Scatter
        };
        self.picture = Some(Picture::new(against, style, panels));
    }

    /// Whether a `column` has its own real number in every row, and is no coordinate or error.
    fn is_result(&self, column: &Column) -> bool {
        let name = column.name.as_str();
        let is_coordinate = PLOTTED_AGAINST.contains(&name) || OTHER_COORDINATES.contains(&name);
        column.kind == Kind::Real
            && column.axes.len() == self.axes.len()
            && !is_coordinate
            && !name.ends_with("error")
    }

    /// Returns everything but the numbers, as JSON.
    pub fn metadata(&self) -> Value {
        let mut dimensions = Map::new();
        for column in &self.columns {
            dimensions.insert(column.name.clone(), self.dimensions(column).into());
        }
        json!({
            "format_version": FORMAT_VERSION,
            "program_version": PROGRAM_VERSION,
            "command": self.command,
            "parameters": self.parameters,
            "plan": self.plan,
            "shortfall": self.shortfall_for_file(),
            "dimensions": dimensions,
        })
    }
}

/// Rounds a `value` to so many significant decimal `digits`.
pub(crate) fn round_to_digits(value: f64, digits: usize) -> f64 {
    let decimals = digits.saturating_sub(1);
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}

/// Rounds an `error` up to two digits.
pub(crate) fn round_error_up(error: f64) -> f64 {
    round_to_digits(ERROR_MARGIN * error, 2)
}
