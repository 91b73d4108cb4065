//! What the solver returns.

use std::fmt;

use num_complex::Complex64;

use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Real;
use crate::wave::plan::InitialData;
use crate::wave::problem::Mode;
use crate::wave::problem::derivative::Derivative;
use crate::wave::scheme::Stencil;

/// The grid on which a result was computed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The family of the stencil.
    pub stencil: Stencil,
    /// The order of the stencil.
    pub order: u32,
    /// The step h in each null coordinate.
    pub step: f64,
    /// The width of the strip of initial data beside the cone.
    pub strip: f64,
    /// The number of nodes of the interpolation in x.
    pub interpolation_width: u32,
    /// The method that computed the initial data.
    pub initial_data: InitialData,
    /// About how many cells were evolved.
    pub cells: f64,
}

impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            stencil,
            order,
            step,
            strip,
            initial_data,
            ..
        } = self;
        write!(
            formatter,
            "{stencil} order {order}, step {step:.4}, strip {strip:.3} from {initial_data}"
        )
    }
}

/// The values of one mode at the requested points, in the order of the request.
///
/// A system has several values at each point. They come by row, then by computed column, and for a
/// complex system the real part before the imaginary one. [`entry`](Self::entry) picks one out.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The number of real values at each point.
    pub(crate) width: usize,
    /// The number of real parts of each value: 1, or 2 for a complex system.
    pub(crate) parts: usize,
    /// The columns of a system's mode that were computed.
    pub(crate) mode_columns: Vec<usize>,
    /// The scale of a transformed mode at each point. It is empty for any other mode.
    pub(crate) scales: Vec<f64>,
    pub(crate) derivatives: Vec<Derivative>,
    pub(crate) columns: Vec<Vec<f64>>,
    /// In double-double, the low words of the columns. It is empty in doubles.
    pub(crate) low_words: Vec<Vec<f64>>,
    /// The columns of the checking run, for callers that propagate errors through a sum.
    pub(crate) check: Vec<Vec<f64>>,
    pub(crate) error: f64,
    pub(crate) plan: Option<Plan>,
    /// For a step set by hand, the depth behind the light cone below which points came from
    /// collocation, not the grid.
    pub(crate) collocated_depth: f64,
}

impl Solution {
    /// A solution of a `mode` that has no values yet.
    pub(crate) fn empty(mode: &Mode, derivatives: Vec<Derivative>) -> Self {
        Self {
            width: mode.width(),
            parts: mode.fields.parts,
            mode_columns: mode.fields.columns.clone(),
            scales: Vec::new(),
            derivatives,
            columns: Vec::new(),
            low_words: Vec::new(),
            check: Vec::new(),
            error: 0.0,
            plan: None,
            collocated_depth: f64::INFINITY,
        }
    }

    /// The solution of one real equation that needed no grid, with a column for each derivative.
    pub(crate) fn of_columns(
        derivatives: Vec<Derivative>,
        columns: Vec<Vec<f64>>,
        error: f64,
    ) -> Self {
        Self {
            width: 1,
            parts: 1,
            mode_columns: vec![0],
            scales: Vec::new(),
            derivatives,
            columns,
            low_words: Vec::new(),
            check: Vec::new(),
            error,
            plan: None,
            collocated_depth: f64::INFINITY,
        }
    }

    /// The number of real values at each point, which is 1 for one real equation.
    pub fn values_at_each_point(&self) -> usize {
        self.width
    }

    /// One entry of the mode g at the `point` with this index. Rows and columns count from 0.
    ///
    /// # Panics
    /// If there is no such point or row, or the column was not computed.
    pub fn entry(&self, point: usize, row: usize, column: usize) -> Complex64 {
        self.entry_in(self.values(), point, row, column)
    }

    /// One entry of a `derivative`, as in [`entry`](Self::entry), if that was requested.
    pub fn derivative_entry(
        &self,
        derivative: Derivative,
        point: usize,
        row: usize,
        column: usize,
    ) -> Option<Complex64> {
        Some(self.entry_in(self.derivative(derivative)?, point, row, column))
    }

    pub(crate) fn entry_in(
        &self,
        values: &[f64],
        point: usize,
        row: usize,
        column: usize,
    ) -> Complex64 {
        let place = self.mode_columns.iter().position(|&own| own == column);
        let index = row * self.mode_columns.len() + place.expect("the column was computed");
        let parts = &values[point * self.width..][..self.width][index * self.parts..][..self.parts];
        Complex64::new(parts[0], parts.get(1).copied().unwrap_or(0.0))
    }

    /// The unit of the tolerance and of the [`error`](Self::error) at one `point`. It is 1 but for
    /// [Teukolsky's equation](crate::Teukolsky), where it is 0 outside the light cone.
    pub fn scale(&self, point: usize) -> f64 {
        self.scales.get(point).copied().unwrap_or(1.0)
    }

    /// The value of the Green function mode g at each point.
    pub fn values(&self) -> &[f64] {
        &self.columns[0]
    }

    pub(crate) fn at<const COLUMNS: usize>(&self, point: usize) -> [f64; COLUMNS] {
        std::array::from_fn(|column| self.columns[column][point])
    }

    /// The checking run's values minus those of [`at`](Self::at). The checking run must have been
    /// kept.
    pub(crate) fn check_minus_result<const COLUMNS: usize>(&self, point: usize) -> [f64; COLUMNS] {
        std::array::from_fn(|column| self.check[column][point] - self.columns[column][point])
    }

    /// The values of a `derivative` at each point, if it was requested.
    pub fn derivative(&self, derivative: Derivative) -> Option<&[f64]> {
        let place = self
            .derivatives
            .iter()
            .position(|&other| other == derivative)?;
        Some(&self.columns[place])
    }

    /// The [values](Self::values) of the mode g with all their digits. Those are 32 if the
    /// tolerance was below 1e-13.
    pub fn precise_values(&self) -> Vec<DoubleDouble> {
        self.precise_column(0)
    }

    /// The values of a `derivative` with all their digits, if it was requested.
    pub fn precise_derivative(&self, derivative: Derivative) -> Option<Vec<DoubleDouble>> {
        let place = self
            .derivatives
            .iter()
            .position(|&other| other == derivative)?;
        Some(self.precise_column(place))
    }

    pub(crate) fn precise_column(&self, column: usize) -> Vec<DoubleDouble> {
        (0..self.columns[column].len())
            .map(|index| self.precise_at(column, index))
            .collect()
    }

    pub(crate) fn precise_at(&self, column: usize, index: usize) -> DoubleDouble {
        let low = self.low_words.get(column).map_or(0.0, |low| low[index]);
        DoubleDouble::from_words(self.columns[column][index], low)
    }

    /// The values of the mode g, and then of each derivative in the order of the request. After a
    /// run in double-double, as many columns follow with the low words: the parts that the doubles
    /// leave out.
    pub fn into_columns(self) -> Vec<Vec<f64>> {
        let mut columns = self.columns;
        columns.extend(self.low_words);
        columns
    }

    /// The largest error at any point, in the sense of
    /// [`Solver::tolerance`](crate::Solver::tolerance).
    ///
    /// The estimate is the difference from a coarser run, so it is usually far above the true
    /// error. With a step set by hand it is the difference from an automatic run, and may exceed
    /// the tolerance. It may also exceed the tolerance where the mode g grows, since it stays an
    /// absolute error.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The grid, unless the points were so near the cone that collocation alone gave them.
    pub fn plan(&self) -> Option<Plan> {
        self.plan
    }
}
