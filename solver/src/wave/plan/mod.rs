//! The choice of the numerical parameters of a run.
//!
//! In: a [`Problem`](super::problem::Problem), an accuracy, and whatever the user has fixed.
//! Out: a [`Design`], which is a [grid](grid) and the size of the collocation's patches.
//!
//! The choices rest on rough models, whose constants are in [`fitted`] and [`cost`]. An optimistic
//! model costs time and not accuracy, since each result is checked against a second run.
//!
//! | Module | What it does |
//! |---|---|
//! | [`planner`] | Searches for the cheapest run. Start reading here |
//! | [`designer`] | Works out the grid and the cost of each candidate |
//! | [`resolution`], [`patch_size`] | Bound the step size and the size of a patch |
//! | [`boundary`], [`sponge`] | Choose where the grid may stop short of the light cone |
//! | [`stability`] | Refuses an unstable step that was set by hand |

pub mod boundary;
pub mod cost;
mod designer;
pub mod fitted;
pub mod grid;
pub mod patch_size;
pub mod planner;
pub mod resolution;
pub mod sponge;
pub mod stability;

use self::grid::Grid;
use super::scheme::{Scheme, Stencil};
use crate::numerics::real::Precision;

/// The method that computes the grid's initial data, in the strip next to the light cone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InitialData {
    /// The Hadamard sum where its error estimate meets the tolerance and it is hardly slower, and
    /// otherwise collocation.
    #[default]
    Auto,
    /// The Hadamard sum `g = sum V_k (-ab/2)^k` for the mode in null coordinates a and b, as in the
    /// paper. It needs a narrow initial-data strip.
    Hadamard,
    /// Chebyshev collocation of the integral equation on patches.
    Collocation,
}

crate::names::named!(
    InitialData,
    "initial data",
    Auto = "auto",
    Hadamard = "hadamard",
    Collocation = "collocation"
);

/// The numerical parameters that the user has fixed, apart from the step size.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choices {
    pub stencil: Option<Stencil>,
    pub scheme: Option<Scheme>,
    pub strip: Option<f64>,
    pub initial_data: InitialData,
}

impl Choices {
    /// No choice, apart from the Hadamard sum being ruled out in double-double. It has too few
    /// terms there.
    pub fn default_in(precision: Precision) -> Self {
        Self {
            initial_data: precision.choose(InitialData::Auto, InitialData::Collocation),
            ..Self::default()
        }
    }

    /// The schemes to try, the most promising first.
    fn schemes(&self, precision: Precision) -> Vec<Scheme> {
        if let Some(only) = self.scheme {
            return vec![only];
        }
        let stencil = self.stencil.unwrap_or_default();
        let is_usual = |scheme: &Scheme| {
            stencil == Stencil::Centred || scheme.order() <= fitted::HIGHEST_USUAL_ONE_SIDED
        };
        // Neighbouring orders cost nearly the same, so every other one is enough.
        Scheme::available(stencil, precision)
            .into_iter()
            .rev()
            .filter(is_usual)
            .step_by(2)
            .collect()
    }

    /// Whether the user has fixed nothing that requires a grid, so that collocation alone may be
    /// used.
    pub fn is_free(&self) -> bool {
        self.stencil.is_none() && self.strip.is_none() && self.initial_data != InitialData::Hadamard
    }
}

/// The numerical parameters of one run, with its estimated cost.
#[derive(Clone, Debug)]
pub struct Design {
    /// The target absolute error of the run.
    pub accuracy: f64,
    /// The target absolute error of the collocation patches, which cannot be as loose as the
    /// grid's.
    pub patch_accuracy: f64,
    /// The grid, or `None` if every point is computed by collocation.
    pub grid: Option<Grid>,
    pub initial_data: InitialData,
    /// The estimated running time, in the cell updates that [`cost`] defines.
    pub cost: f64,
    /// The estimated memory, in bytes.
    pub memory: f64,
}

impl Design {
    /// The depth behind the cone below which points are computed by collocation, not from a grid.
    pub fn collocated_depth(&self) -> f64 {
        self.grid
            .as_ref()
            .map_or(f64::INFINITY, |grid| grid.collocated_depth)
    }
}
