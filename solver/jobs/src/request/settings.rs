//! The groups of settings that several kinds of request share.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use nullcone::{Derivative, Filter, InitialData, Method, Moving, Stencil};

use crate::input::list::List;
use crate::input::points::PointSource;
use crate::input::{Parsed, excerpt};

/// A built-in potential.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PotentialName {
    /// The Regge-Wheeler potential, for spin 0, 1 or 2.
    #[default]
    ReggeWheeler,
    /// The Zerilli potential, which has spin 2.
    Zerilli,
}

impl fmt::Display for PotentialName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::ReggeWheeler => "regge-wheeler",
            Self::Zerilli => "zerilli",
        })
    }
}

impl FromStr for PotentialName {
    type Err = String;

    fn from_str(word: &str) -> Parsed<Self> {
        match word.to_lowercase().replace('_', "-").as_str() {
            "regge-wheeler" => Ok(Self::ReggeWheeler),
            "zerilli" => Ok(Self::Zerilli),
            _ => Err(format!(
                "the potential must be one of regge-wheeler, zerilli, not '{}'",
                excerpt(word)
            )),
        }
    }
}

/// Which modes are wanted: one potential, at several l.
#[derive(Clone, Debug)]
pub struct Family {
    /// The potential.
    pub potential: Option<PotentialName>,
    /// The spin of the field.
    pub spin: Option<u32>,
    /// The multipole numbers.
    pub l: Option<List>,
}

/// Which field points are wanted: every lag at every radius, or the rows of a table.
#[derive(Clone, Debug)]
pub struct Field {
    /// The field radii r. Without any, the field radius is that of the base point.
    pub radii: Option<List>,
    /// The lags t behind the base point.
    pub lags: Option<List>,
    /// A table with the columns t and r, in place of the two lists.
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
