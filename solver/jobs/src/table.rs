//! A result: arrays on named axes, which can also be read as rows.
//!
//! For example, modes have the axes (l, r, t). The column g runs over all three, the column t over
//! the last alone, and the column r0 over none. In rows, the shorter columns repeat their values.

use nullcone::{DoubleDouble, Estimate};
use serde_json::{Map, Value, json};

use crate::picture::{Panel, Picture, Style};
use crate::wording::FrontEnd;

/// The version of the layout of stored files. A reader must open every version up to its own.
pub const FORMAT_VERSION: i64 = 1;
/// The release of nullcone, which every file records.
pub const PROGRAM_VERSION: &str = env!("CARGO_PKG_VERSION");

/// The factor by which an error estimate is raised before it is rounded to two digits. Rounding
/// lowers a number by less than 5%, so the error is never understated.
const ERROR_MARGIN: f64 = 1.05;

/// The maximum number of panels in the default plot that `guess_picture` makes.
const MOST_PANELS: usize = 4;
/// The candidates for the horizontal axis of a default plot, in order of preference.
const PLOTTED_AGAINST: [&str; 11] = [
    "t", "u", "depth", "omega", "chi", "p", "r0", "r", "x", "l", "m",
];
/// The coordinates outside `PLOTTED_AGAINST`, which a default plot does not draw as results.
const OTHER_COORDINATES: [&str; 3] = ["gamma", "e", "x0"];

/// The ending of the name of a column that holds what another column's doubles leave out.
const LOW_SUFFIX: &str = "_low";

/// The type of a column's values.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// Real numbers.
    Real,
    /// Integers.
    Whole,
    /// Words: each value of the column is an index into this list.
    Words(Vec<String>),
}

/// One dimension of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axis {
    /// The name of the axis, which is often also the name of its coordinate column.
    pub name: String,
    /// The number of entries along the axis.
    pub length: usize,
}

/// One named array of a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// The name of the column.
    pub name: String,
    /// The indices of the table's axes that the column runs over, in order.
    pub axes: Vec<usize>,
    /// The type of the column's values.
    pub kind: Kind,
    /// The values, in row-major order (the last axis varies fastest).
    pub values: Vec<f64>,
}

impl Column {
    /// Whether any value of the column differs from the first.
    pub(crate) fn varies(&self) -> bool {
        self.values.iter().any(|&value| value != self.values[0])
    }
}

/// A result, with the record of how it was computed.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The command that produced the table, or the title of a figure.
    pub command: String,
    /// Everything that the result depends on, apart from its coordinates.
    pub parameters: Map<String, Value>,
    /// How the result was computed, with an entry for each mode or base point.
    pub plan: Vec<Value>,
    /// The reasons why the result does not meet the request, one per line, if there are any.
    /// Setting names are in backticks, not yet reworded as flags or keywords.
    pub shortfall: Option<String>,
    /// A one-line summary of how the result was computed.
    pub method: String,
    /// The axes. The rows run over all of them, with the last varying fastest.
    pub axes: Vec<Axis>,
    /// The columns, from left to right.
    pub columns: Vec<Column>,
    /// Whether lengths and times are in the user's own units, instead of units of the mass M.
    pub has_own_units: bool,
    /// The absolute error of the mode g, if no column gives one. The error of a derivative of g is
    /// `tolerance * max(1, max |derivative|)`.
    pub tolerance: Option<f64>,
    /// The description of the table's plot.
    pub picture: Option<Picture>,
    /// A second table that is plotted instead of this one, such as the samples behind a fit.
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

    /// Adds a column of values for each of these `names`, and then a column `NAME_error` for each.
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

    /// Adds columns of values and errors as `add_estimates` does, with NaN for a row that is
    /// `None`.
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

    /// Adds the low `words` of the column with this `name`, as the column that follows it.
    pub(crate) fn add_low_words(&mut self, name: &str, words: Vec<f64>) {
        if let Some(place) = self.columns.iter().position(|column| column.name == name) {
            let axes = self.columns[place].axes.clone();
            self.columns.insert(
                place + 1,
                Column {
                    name: low_name(name),
                    axes,
                    kind: Kind::Real,
                    values: words,
                },
            );
        }
    }

    /// Makes the coordinate with this `name` hold all the digits of its `values`. It needs low
    /// words only if some value is not the shortest decimal of its double.
    pub(crate) fn keep_digits(&mut self, name: &str, values: &[DoubleDouble]) {
        if let Some(column) = self.columns.iter_mut().find(|column| column.name == name) {
            column.values = values.iter().map(|value| value.hi()).collect();
        }
        if !values.iter().all(|value| value.is_short_decimal()) {
            self.add_low_words(name, values.iter().map(|value| value.lo()).collect());
        }
    }

    /// Finds the low words of a `column`. A parameter that merely has such a name is too large to
    /// count.
    pub(crate) fn low_words(&self, column: &Column) -> Option<&Column> {
        let low = self.column(&low_name(&column.name))?;
        let is_too_large = |(high, low): (&f64, &f64)| low.abs() > f64::EPSILON * high.abs();
        (low.axes == column.axes && !column.values.iter().zip(&low.values).any(is_too_large))
            .then_some(low)
    }

    /// Returns the columns as text shows them: each with its low words, if it has any.
    pub(crate) fn text_columns(&self) -> Vec<(&Column, Option<&Column>)> {
        let mut all = Vec::from_iter(
            self.columns
                .iter()
                .map(|column| (column, self.low_words(column))),
        );
        let lows = Vec::from_iter(all.iter().filter_map(|&(_, low)| low));
        all.retain(|(column, _)| lows.iter().all(|low| low.name != column.name));
        all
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

    /// Returns the number of rows from one entry of an `axis` to the next.
    pub(crate) fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..]
            .iter()
            .map(|faster| faster.length)
            .product()
    }

    /// Returns the index into the values of a `column` for one `row` of the table.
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

    /// Removes each axis entry at which every case failed. The cases divide the rows into equal
    /// consecutive blocks, and `is_good` has a success flag for each block.
    ///
    /// With several axes, a failed case may share all its axis entries with successful cases. The
    /// rows of that case then stay, and hold NaN.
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

    /// Records the `reasons`, if any, why the table does not meet the request.
    pub(crate) fn mark_shortfall(&mut self, reasons: &[String]) {
        self.shortfall = (!reasons.is_empty()).then(|| reasons.join("\n"));
    }

    /// Returns the shortfall with settings named as flags, which files use whether the command line
    /// or Python wrote them.
    pub(crate) fn shortfall_for_file(&self) -> Option<String> {
        let reword = |message: &str| FrontEnd::Command.reword(message);
        self.shortfall.as_deref().map(reword)
    }

    /// Gives the table a default plot if it has none, as after it is read from a file.
    ///
    /// The plot shows up to `MOST_PANELS` result columns against the first coordinate of
    /// `PLOTTED_AGAINST` that varies, or else against the first column.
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

        // Rows can be joined into separate curves only if the horizontal coordinate is an axis.
        let has_axis = self.axes.iter().any(|axis| axis.name == against);
        let style = if has_axis {
            Style::Lines
        } else {
            Style::Scatter
        };
        self.picture = Some(Picture::new(against, style, panels));
    }

    /// Whether a `column` is real, runs over every axis, and is neither a coordinate nor an error.
    fn is_result(&self, column: &Column) -> bool {
        let name = column.name.as_str();
        let is_coordinate = PLOTTED_AGAINST.contains(&name) || OTHER_COORDINATES.contains(&name);
        column.kind == Kind::Real
            && column.axes.len() == self.axes.len()
            && !is_coordinate
            && !name.ends_with("error")
            && !name.ends_with(LOW_SUFFIX)
    }

    /// Returns the table's metadata (everything but the column values) as JSON.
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

/// Rounds a `value` to `digits` significant decimal digits.
pub(crate) fn round_to_digits(value: f64, digits: usize) -> f64 {
    let decimals = digits.saturating_sub(1);
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}

/// Rounds an `error` up to two significant digits.
pub(crate) fn round_error_up(error: f64) -> f64 {
    round_to_digits(ERROR_MARGIN * error, 2)
}

/// Returns the name of the column that holds the low words of the column `name`.
pub(crate) fn low_name(name: &str) -> String {
    format!("{name}{LOW_SUFFIX}")
}
