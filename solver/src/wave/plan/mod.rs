//! Choosing how a run is made.
//!
//! In: a [`Problem`](super::problem::Problem), an accuracy, and whatever the user has fixed.
//! Out: a [`Design`], which is a [grid](grid) and the size of the collocation's patches.
//!
//! The choices rest on rough models, whose constants are in [`fitted`] and [`cost`]. A model that
//! is too hopeful costs time and not accuracy, since each result is checked against a second run.
//!
//! | Module | What it does |
//! |---|---|
//! | [`planner`] | Searches for the cheapest run. Start reading here |
//! | [`designer`] | Works out the grid and the cost of each candidate |
//! | [`resolution`], [`patch_size`] | Say how long a step, and how large a patch, may be |
//! | [`boundary`], [`sponge`] | Say where the grid may stop short of the light cone |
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

/// Where the rays beside the cone get their values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InitialData {
    /// The Hadamard sum where its error estimate meets the tolerance and it is hardly slower, and
    /// otherwise collocation.
    #[default]
    Auto,
    /// The Hadamard sum `g = sum V_k (-ab/2)^k`, as in the paper. It needs a narrow strip.
    Hadamard,
    /// Chebyshev collocation of the integral equation on patches.
    Collocation,
}

crate::named!(
    InitialData,
    "initial data",
    Auto = "auto",
    Hadamard = "hadamard",
    Collocation = "collocation"
);

/// What the user has fixed, apart from the step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choices {
    pub stencil: Option<Stencil>,
    pub scheme: Option<Scheme>,
    pub strip: Option<f64>,
    pub initial_data: InitialData,
}

impl Choices {
    /// The schemes to try, the most promising first.
    fn schemes(&self) -> Vec<Scheme> {
        if let Some(only) = self.scheme {
            return vec![only];
        }
        let stencil = self.stencil.unwrap_or_default();
        let is_usual = |scheme: &Scheme| {
            stencil == Stencil::Centred || scheme.order() <= fitted::HIGHEST_USUAL_ONE_SIDED
        };
        // Neighbouring orders cost nearly the same, so every other one is enough.
        Scheme::generated(stencil)
            .rev()
            .filter(is_usual)
            .step_by(2)
            .collect()
    }

    /// Whether nothing is fixed that calls for a grid.
    pub fn is_free(&self) -> bool {
        self.stencil.is_none() && self.strip.is_none() && self.initial_data != InitialData::Hadamard
    }
}

/// How one run is to be made.
#[derive(Clone, Debug)]
pub struct Design {
    /// The absolute error that it aims for.
    pub accuracy: f64,
    /// The same for its collocation, which cannot be made as loose.
    pub patch_accuracy: f64,
    /// Without a grid, every point is read from the collocation.
    pub grid: Option<Grid>,
    pub initial_data: InitialData,
    /// In the units of [`cost`].
    pub cost: f64,
    /// In bytes.
    pub memory: f64,
}

impl Design {
    /// Points that are shallower than this are read from the collocation, and not from a grid.
    pub fn collocated_depth(&self) -> f64 {
        self.grid
            .as_ref()
            .map_or(f64::INFINITY, |grid| grid.collocated_depth)
    }
}
