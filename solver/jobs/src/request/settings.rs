//! The groups of settings that several kinds of request share.

use std::path::PathBuf;

use nullcone::{Derivative, Filter, InitialData, Method, Moving, Stencil};

use crate::failure::{Result, refuse};
use crate::input::equation::{Anchor, Assignment, PotentialChoice};
use crate::input::list::List;
use crate::input::place::{Coordinate, Place};
use crate::input::points::PointSource;

/// Which modes are wanted: one potential, at several l and several values of its parameters.
#[derive(Clone, Debug, Default)]
pub struct Family {
    /// The potential.
    pub potential: Option<PotentialChoice>,
    /// The formula of f, for a potential that is a formula.
    pub lapse: Option<String>,
    /// The values of the formulas' parameters.
    pub set: Vec<Assignment>,
    /// What fixes the constant in x, for a lapse of one's own.
    pub anchor: Option<Anchor>,
    /// The spin of the field. In a formula it is the parameter s.
    pub spin: Option<u32>,
    /// The multipole numbers.
    pub l: Option<List>,
}

/// One or more places, which are given by their r or by their x.
#[derive(Clone, Debug)]
pub struct Whereabouts<T> {
    /// r, or r0 for a base point.
    pub radius: Option<T>,
    /// x, or x0.
    pub x: Option<T>,
}

impl<T> Whereabouts<T> {
    /// Returns whichever was given, with its coordinate.
    pub(crate) fn given(&self) -> Option<(Coordinate, &T)> {
        match (&self.radius, &self.x) {
            (Some(radius), _) => Some((Coordinate::Radius, radius)),
            (None, Some(x)) => Some((Coordinate::Tortoise, x)),
            (None, None) => None,
        }
    }
}

impl Whereabouts<f64> {
    /// Returns the base point that these name.
    pub(crate) fn base(&self) -> Result<Place> {
        match self.given() {
            Some((coordinate, &value)) => Ok(coordinate.at(value)),
            None => refuse!("the base point is missing: add `r0` or `x0`"),
        }
    }
}

/// Which field points are wanted: every lag at every place, or the rows of a table.
#[derive(Clone, Debug)]
pub struct Field {
    /// Without any, the place is that of the base point.
    pub places: Whereabouts<List>,
    /// The lags t behind the base point.
    pub lags: Option<List>,
    /// A table with the columns t and r, or t and x, in place of the two lists.
    pub points: Option<PointSource>,
}

/// The choices of the solver that a user has made by hand.
#[derive(Clone, Copy, Debug)]
pub struct ByHand {
    /// The family of the stencil.
    pub stencil: Option<Stencil>,
    /// The order of the stencil.
    pub order: Option<u32>,
    /// The step in each null coordinate.
    pub step: Option<f64>,
    /// The width of the strip of initial data.
    pub strip: Option<f64>,
    /// The source of the initial data.
    pub initial_data: Option<InitialData>,
}

/// Which modes are evolved, where they are read, and how.
#[derive(Clone, Debug)]
pub struct ModeSettings {
    /// The modes.
    pub family: Family,
    /// The field points.
    pub field: Field,
    /// The derivatives that are wanted beside g.
    pub derivatives: Vec<Derivative>,
    /// The choices that are not left to the solver.
    pub by_hand: ByHand,
}

/// Orbits r = p / (1 + e cos chi), and base points on them.
#[derive(Clone, Debug)]
pub struct Orbit {
    /// The semi-latus rectum of each orbit, which is the radius of a circular one.
    pub p: Option<List>,
    /// The eccentricity of them all.
    pub e: Option<f64>,
    /// The anomaly of each base point.
    pub chi: Option<List>,
}

/// A base point that is given by its radius, and not by its anomaly.
#[derive(Clone, Copy, Debug, Default)]
pub struct BasePoint {
    /// The radius r0.
    pub radius: Option<f64>,
    /// The way in which an eccentric orbit passes that radius.
    pub moving: Option<Moving>,
}

/// How the sum over l is ended.
#[derive(Clone, Copy, Debug)]
pub struct Sum {
    /// The last l.
    pub l_max: Option<u32>,
    /// The factor that fades the modes out.
    pub filter: Option<Filter>,
    /// The width of that factor in l.
    pub l_cut: Option<f64>,
}

/// How a self-force is computed.
#[derive(Clone, Copy, Debug)]
pub struct ForceSettings {
    /// The way in which the singular field is removed.
    pub method: Option<Method>,
    /// The sum over l.
    pub sum: Sum,
}

/// The files that a job writes.
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// The file for the table, or the folder of a job that writes several files.
    pub out: Option<PathBuf>,
    /// The file for the table's picture.
    pub plot: Option<PathBuf>,
}

/// What a job may use of the machine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resources {
    /// The number of threads. Without it, every core is used.
    pub threads: Option<u32>,
    /// Whether to use no vector instructions beyond the baseline.
    pub portable: bool,
    /// The limit on l.
    pub max_l: Option<u32>,
    /// The limit on points times modes.
    pub max_points: Option<f64>,
    /// The limit on grid cells.
    pub max_cells: Option<f64>,
    /// The limit on memory, in bytes.
    pub max_memory: Option<f64>,
}
