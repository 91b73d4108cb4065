//! The curves of a plot panel, extracted from a table.

use super::symbols::symbol;
use crate::output::errors::Errors;
use crate::picture::{Panel, Picture, Scale};
use crate::table::{Column, Kind, Table, round_to_digits};

/// The largest number of curves in a panel. More could not be told apart, so an evenly spaced
/// selection is drawn.
pub const MOST_CURVES: usize = 8;
/// The number of significant digits of a value in a plot's legend.
const LEGEND_DIGITS: usize = 10;

/// A point of a plotted curve. On a logarithmic scale it holds the absolute value.
#[derive(Clone, Copy)]
pub struct Point {
    pub horizontal: f64,
    pub vertical: f64,
}

/// The scales (linear or logarithmic) of a plot panel's two axes.
#[derive(Clone, Copy)]
pub struct Scales {
    pub horizontal: Scale,
    pub vertical: Scale,
}

/// One curve, with its points from left to right.
pub struct Curve {
    pub label: String,
    pub points: Vec<Point>,
    /// The points whose values are smaller than their own errors.
    pub doubtful: Vec<Point>,
}

/// The curves of one plot panel.
///
/// One axis of the table is the horizontal axis. A *slice* is the rows that share their entry on
/// every other axis, such as one l and one r. Each slice gives a curve for each column shown.
pub struct Curves<'a> {
    table: &'a Table,
    picture: &'a Picture,
    panel: &'a Panel,
    bottom_axis: usize,
    slices: usize,
    shown_slices: usize,
}

impl<'a> Curves<'a> {
    pub fn new(table: &'a Table, picture: &'a Picture, panel: &'a Panel) -> Self {
        let against = table.column(&picture.against);
        let bottom_axis = against
            .and_then(|column| column.axes.last().copied())
            .unwrap_or(0);
        let slices = table.rows() / table.axes[bottom_axis].length.max(1);
        let most_slices = (MOST_CURVES / panel.columns.len()).max(1);
        Self {
            table,
            picture,
            panel,
            bottom_axis,
            slices,
            shown_slices: slices.min(most_slices),
        }
    }

    /// Returns the number of curves left out of the plot panel because it would be too crowded.
    pub fn omitted(&self) -> usize {
        (self.slices - self.shown_slices) * self.panel.columns.len()
    }

    /// Returns the scales (linear or logarithmic) of the panel's axes. A path in the plane always
    /// has linear axes.
    pub fn scales(&self) -> Scales {
        let (horizontal, vertical) = if self.is_path() {
            (Scale::Linear, Scale::Linear)
        } else {
            (self.picture.scale, self.panel.scale)
        };
        Scales {
            horizontal,
            vertical,
        }
    }

    pub fn is_to_scale(&self) -> bool {
        self.panel.is_to_scale
    }

    fn is_path(&self) -> bool {
        self.panel.path_against.is_some()
    }

    fn columns(&self) -> impl Iterator<Item = &Column> {
        self.panel
            .columns
            .iter()
            .filter_map(|name| self.table.column(name))
    }

    /// Whether any negative value is drawn as its absolute value, because the vertical axis is
    /// logarithmic.
    pub fn has_lost_signs(&self) -> bool {
        let is_negative = |column: &Column| column.values.iter().any(|&value| value < 0.0);
        self.scales().vertical == Scale::Log && self.columns().any(is_negative)
    }

    /// Returns the solver's error bound, if all the values in a plot's panel share a single one.
    pub fn tolerance(&self) -> Option<f64> {
        match Errors::of(self.table, self.columns().next()?) {
            Errors::Uniform(error) => Some(error),
            Errors::Unknown | Errors::InColumn(_) => None,
        }
    }

    /// Returns the curves that are drawn. They are evenly spaced among the table's slices
    /// (combinations of l, r and so on), and include the first and the last.
    pub fn shown(&self) -> Vec<Curve> {
        let against = self
            .panel
            .path_against
            .as_ref()
            .unwrap_or(&self.picture.against);
        let Some(against) = self.table.column(against) else {
            return Vec::new();
        };
        let mut shown = Vec::new();
        for column in self.columns() {
            for index in 0..self.shown_slices {
                let slice = index * (self.slices - 1) / (self.shown_slices - 1).max(1);
                let first_row = self.first_row(slice);
                shown.push(self.curve(against, column, first_row));
            }
        }
        shown
    }

    fn first_row(&self, slice: usize) -> usize {
        let length = self.table.axes[self.bottom_axis].length;
        let stride = self.table.stride(self.bottom_axis);
        slice / stride * stride * length + slice % stride
    }

    fn value(&self, column: &Column, row: usize) -> f64 {
        column.values[self.table.value_index(column, row)]
    }

    /// Returns a curve's legend label: the values that set it apart from the others, as in "l = 3,
    /// r = 9".
    fn label(&self, column: &Column, first_row: usize) -> String {
        let mut parts = Vec::new();
        for (index, axis) in self.table.axes.iter().enumerate() {
            if index == self.bottom_axis || axis.length == 1 {
                continue;
            }
            for coordinate in self.coordinates_of(index) {
                let value = self.value(coordinate, first_row);
                parts.push(match &coordinate.kind {
                    Kind::Words(words) => words[value as usize].clone(),
                    Kind::Real | Kind::Whole => format!(
                        "{} = {}",
                        symbol(&coordinate.name),
                        round_to_digits(value, LEGEND_DIGITS)
                    ),
                });
            }
        }
        if self.panel.columns.len() > 1 || parts.is_empty() {
            parts.insert(0, symbol(&column.name));
        }
        parts.join(", ")
    }

    /// Returns the column that has the name of an `axis`, or else the columns that vary along it
    /// alone.
    fn coordinates_of(&self, axis: usize) -> Vec<&Column> {
        if let Some(named) = self.table.column(&self.table.axes[axis].name) {
            return vec![named];
        }
        let columns = self.table.columns.iter();
        columns
            .filter(|column| column.axes == [axis] && column.varies())
            .collect()
    }

    /// Returns the curve of one `column` along the horizontal axis, starting at the table's row
    /// `first_row`.
    fn curve(&self, against: &Column, column: &Column, first_row: usize) -> Curve {
        let length = self.table.axes[self.bottom_axis].length;
        let stride = self.table.stride(self.bottom_axis);
        let (scales, errors) = (self.scales(), Errors::of(self.table, column));
        let (mut points, mut doubtful) = (Vec::with_capacity(length), Vec::new());
        for index in 0..length {
            let row = first_row + index * stride;
            let (place, value) = (self.value(against, row), self.value(column, row));
            // A logarithmic horizontal axis cannot show a coordinate that is zero or negative.
            if scales.horizontal == Scale::Log && place <= 0.0 {
                continue;
            }
            let point = Point {
                horizontal: scaled(place, scales.horizontal),
                vertical: scaled(value, scales.vertical),
            };
            points.push(point);
            if matches!(errors, Errors::InColumn(errors) if value.abs() < self.value(errors, row)) {
                doubtful.push(point);
            }
        }
        if !self.is_path() {
            points.sort_by(|one, other| one.horizontal.total_cmp(&other.horizontal));
        }
        Curve {
            label: self.label(column, first_row),
            points,
            doubtful,
        }
    }
}

fn scaled(value: f64, scale: Scale) -> f64 {
    match scale {
        Scale::Linear => value,
        Scale::Log => value.abs(),
    }
}
