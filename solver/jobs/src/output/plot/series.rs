//! The curves of a panel, picked out of a table.

use crate::picture::{Panel, Picture, Scale};
use crate::table::{Column, Kind, Table};

/// More curves than this cannot be told apart, so an even selection is drawn.
pub const MOST_CURVES: usize = 8;

/// A point of a curve. On a log scale its coordinate is the logarithm, so a zero leaves a gap.
#[derive(Clone, Copy)]
pub struct Point {
    pub across: f64,
    pub up: f64,
}

/// One curve, with its points from left to right.
pub struct Series {
    pub label: String,
    pub points: Vec<Point>,
}

/// The curves of one panel.
///
/// One axis of the table runs along the bottom. A *slice* is the rows that share their entry on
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

    /// Returns how many curves are left out.
    pub fn omitted(&self) -> usize {
        (self.slices - self.shown_slices) * self.panel.columns.len()
    }

    /// Returns the curves that are drawn. They include those of the first and last slices.
    pub fn shown(&self) -> Vec<Series> {
        let against = self
            .panel
            .path_against
            .as_ref()
            .unwrap_or(&self.picture.against);
        let Some(against) = self.table.column(against) else {
            return Vec::new();
        };
        let mut shown = Vec::new();
        for column in self
            .panel
            .columns
            .iter()
            .filter_map(|name| self.table.column(name))
        {
            for index in 0..self.shown_slices {
                let slice = index * (self.slices - 1) / (self.shown_slices - 1).max(1);
                let first_row = self.first_row(slice);
                shown.push(Series {
                    label: self.label(column, first_row),
                    points: self.points(against, column, first_row),
                });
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

    /// Names a curve by whatever sets it apart from the others, as in "l = 3, r = 9".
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
                    Kind::Real | Kind::Whole => format!("{} = {value}", coordinate.name),
                });
            }
        }
        if self.panel.columns.len() > 1 || parts.is_empty() {
            parts.insert(0, column.name.clone());
        }
        parts.join(", ")
    }

    /// Returns the column that has the name of an `axis`, or else those that run over it alone.
    fn coordinates_of(&self, axis: usize) -> Vec<&Column> {
        if let Some(named) = self.table.column(&self.table.axes[axis].name) {
            return vec![named];
        }
        let columns = self.table.columns.iter();
        columns.filter(|column| column.axes == [axis]).collect()
    }

    fn points(&self, against: &Column, column: &Column, first_row: usize) -> Vec<Point> {
        let length = self.table.axes[self.bottom_axis].length;
        let stride = self.table.stride(self.bottom_axis);
        let mut points = Vec::with_capacity(length);
        for index in 0..length {
            let row = first_row + index * stride;
            points.push(Point {
                across: scaled(self.value(against, row), self.picture.scale),
                up: scaled(self.value(column, row), self.panel.scale),
            });
        }
        if self.panel.path_against.is_none() {
            points.sort_by(|one, other| one.across.total_cmp(&other.across));
        }
        points
    }
}

fn scaled(value: f64, scale: Scale) -> f64 {
    match scale {
        Scale::Linear => value,
        Scale::Log => value.abs().log10(),
    }
}
