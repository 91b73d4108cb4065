//! What the solver returns.

use std::fmt;

use crate::wave::plan::InitialData;
use crate::wave::problem::derivative::Derivative;
use crate::wave::scheme::Stencil;

/// The grid on which a result was computed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The family of the stencil.
    pub stencil: Stencil,
    /// Its order.
    pub order: u32,
    /// The step h in each null coordinate.
    pub step: f64,
    /// The width of the strip of initial data beside the cone.
    pub strip: f64,
    /// Points of the interpolation in x.
    pub interpolation_width: u32,
    /// Where the initial data came from.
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

/// One mode at the points that were asked for, in their order.
#[derive(Clone, Debug)]
pub struct Solution {
    /// g first, then each derivative.
    pub(crate) derivatives: Vec<Derivative>,
    pub(crate) columns: Vec<Vec<f64>>,
    /// The columns of the checking run, for callers that carry errors through a sum.
    pub(crate) check: Vec<Vec<f64>>,
    pub(crate) error: f64,
    pub(crate) plan: Option<Plan>,
    /// With a step set by hand, points that are shallower than this came from no grid.
    pub(crate) collocated_depth: f64,
}

impl Solution {
    /// g at each point.
    pub fn values(&self) -> &[f64] {
        &self.columns[0]
    }

    /// g and its first few derivatives at one `point`.
    pub(crate) fn at<const COLUMNS: usize>(&self, point: usize) -> [f64; COLUMNS] {
        std::array::from_fn(|column| self.columns[column][point])
    }

    /// By how much the checking run differs from [`at`](Self::at). That run must have been kept.
    pub(crate) fn check_less_result<const COLUMNS: usize>(&self, point: usize) -> [f64; COLUMNS] {
        std::array::from_fn(|column| self.check[column][point] - self.columns[column][point])
    }

    /// A derivative at each point, if it was asked for.
    pub fn derivative(&self, derivative: Derivative) -> Option<&[f64]> {
        let place = self
            .derivatives
            .iter()
            .position(|&other| other == derivative)?;
        Some(&self.columns[place])
    }

    /// g, then each derivative in the order in which they were asked for.
    pub fn into_columns(self) -> Vec<Vec<f64>> {
        self.columns
    }

    /// The largest error at any point, in the sense of
    /// [`Solver::tolerance`](crate::Solver::tolerance).
    ///
    /// It is the difference from a coarser run, so it is usually far above the truth. With a step
    /// set by hand it is the difference from an automatic run, and may be above the tolerance. It
    /// may also be above it where g grows, since this error is absolute even there.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The grid, unless the points were so near the cone that collocation alone gave them.
    pub fn plan(&self) -> Option<Plan> {
        self.plan
    }
}
