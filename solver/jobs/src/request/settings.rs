//! The groups of settings that several kinds of request share.

use std::path::PathBuf;

use nullcone::{Derivative, Filter, InitialData, Method, Moving, Stencil};

use crate::failure::{Result, refuse};
use crate::input::equation::{Anchor, Assignment, PotentialChoice};
use crate::input::list::List;
use crate::input::place::{Coordinate, Place};
use crate::input::points::PointSource;
use crate::output::Destination;
use crate::picture::Scales;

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

/// Worldlines of one kind, and base points on them.
#[derive(Clone, Debug, Default)]
pub struct Orbit {
    /// The semi-latus rectum of each bound orbit `r = p / (1 + e cos chi)`.
    pub p: Option<List>,
    /// The eccentricity of them all.
    pub e: Option<f64>,
    /// The anomaly of each base point on those.
    pub chi: Option<List>,
    /// The energy of any geodesic.
    pub energy: Option<f64>,
    /// Its angular momentum.
    pub angular_momentum: Option<f64>,
    /// The speed at infinity of a geodesic that comes from there.
    pub speed: Option<f64>,
    /// Its impact parameter.
    pub impact: Option<f64>,
    /// Whether the base point is where such a geodesic comes closest.
    pub periapsis: bool,
    /// The radius r0 of each base point.
    pub radii: Option<List>,
    /// The way in which a geodesic passes those radii.
    pub moving: Option<Moving>,
    /// The dphi/dt of a circle at each of those radii.
    pub angular_velocity: Option<f64>,
    /// A table with the columns t, r and phi.
    pub worldline: Option<PointSource>,
    /// The time of each base point in that table.
    pub at: Option<List>,
}

impl Orbit {
    /// Whether it names a worldline otherwise than by p and e.
    pub(crate) fn is_general(&self) -> bool {
        let numbers = [
            self.energy,
            self.angular_momentum,
            self.speed,
            self.impact,
            self.angular_velocity,
        ];
        numbers.iter().any(Option::is_some) || self.worldline.is_some()
    }
}

/// Which modes of a gravitational wave are wanted.
#[derive(Clone, Debug)]
pub struct WaveModes {
    /// The multipole numbers.
    pub l: Option<List>,
    /// The azimuthal numbers. Without any, they run up to l.
    pub m: Option<List>,
    /// Whether the sum of all modes is wanted, in place of single ones.
    pub total: bool,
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
    /// The scales of that picture, in place of its own.
    pub scales: Option<Scales>,
    /// Whether CSV is written without the comments above it.
    pub no_comments: bool,
}

impl Files {
    /// Returns the files that a table goes to, once each has been found writable.
    pub fn destinations(&self) -> Result<Vec<Destination>> {
        let mut destinations = Vec::new();
        if let Some(out) = &self.out {
            destinations.push(Destination::data(out)?.with_comments(!self.no_comments));
        }
        if let Some(plot) = &self.plot {
            destinations.push(Destination::picture(plot)?.with_scales(self.scales));
        }
        Ok(destinations)
    }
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
