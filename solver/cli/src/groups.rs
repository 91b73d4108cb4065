//! The groups of flags from which the commands are put together.
//!
//! The comment on a flag is its help. Which flags go together is for `nullcone-jobs` to say.

use std::path::PathBuf;

use clap::Args;
use nullcone::{Derivative, Filter, InitialData, Method, Moving, Stencil};
use nullcone_jobs::input::equation::{Anchor, Assignment, PotentialChoice, PotentialName};
use nullcone_jobs::input::list::List;
use nullcone_jobs::input::number;
use nullcone_jobs::input::observer::ObserverName;

use crate::values::{by, potential};

/// Which modes of a built-in potential.
#[derive(Args)]
pub struct BuiltInFamily {
    /// [default: regge-wheeler]
    #[arg(long, ignore_case = true, value_parser = potential())]
    pub potential: Option<PotentialName>,
    /// 0, 1 or 2 [default: 0, or 2 for Zerilli]
    #[arg(long, value_name = "S", value_parser = by(number::spin))]
    pub spin: Option<u32>,
    /// Multipole numbers
    #[arg(long, value_name = "LIST")]
    pub l: Option<List>,
}

/// Which modes of any potential.
#[derive(Args)]
pub struct Family {
    /// regge-wheeler, zerilli, or a formula for U in r, x, l, the lapse f and parameters
    /// [default: regge-wheeler]
    #[arg(long, value_name = "NAME|FORMULA", allow_hyphen_values = true)]
    pub potential: Option<PotentialChoice>,
    /// A formula for f = dr/dx [default: 1 - 2/r, or 1 if the potential is in x alone]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub lapse: Option<String>,
    /// A parameter of the formulas; repeat the flag for each. Several values add a column
    #[arg(long, value_name = "NAME=LIST")]
    pub set: Vec<Assignment>,
    /// A radius and its x, which a --lapse needs wherever x is used
    #[arg(long, value_name = "R,X", value_parser = by(Anchor::read))]
    pub anchor: Option<Anchor>,
    /// 0, 1 or 2. In a formula it is s [default: 0, or 2 for Zerilli]
    #[arg(long, value_name = "S", value_parser = by(number::spin))]
    pub spin: Option<u32>,
    /// Multipole numbers, unless a formula has no l
    #[arg(long, value_name = "LIST")]
    pub l: Option<List>,
}

/// The base point of modes.
#[derive(Args)]
pub struct Base {
    /// The radius of the base point
    #[arg(long, value_name = "R", value_parser = by(number::base_point))]
    pub r0: Option<f64>,
    /// Its tortoise coordinate, in place of --r0
    #[arg(long, value_name = "X", value_parser = by(number::base_point))]
    pub x0: Option<f64>,
}

/// An observer, in place of a base point.
#[derive(Args)]
#[command(next_help_heading = "Observer")]
pub struct Observer {
    /// infinity or horizon, in place of --r0
    #[arg(long, value_name = "PLACE")]
    pub observer: Option<ObserverName>,
    /// How far the points are behind the observer's past light cone, in place of --t
    #[arg(long, value_name = "LIST")]
    pub depth: Option<List>,
}

/// Which field points.
#[derive(Args)]
pub struct Field {
    /// Field radii [default: r0]
    #[arg(long, value_name = "LIST")]
    pub r: Option<List>,
    /// Lags behind the base point
    #[arg(long, value_name = "LIST")]
    pub t: Option<List>,
    /// A text file with columns named t and r, in place of --t and --r; - is standard input
    #[arg(long, value_name = "FILE")]
    pub points: Option<PathBuf>,
}

/// Which modes are evolved, where they are read, and how.
#[derive(Args)]
pub struct Modes {
    #[command(flatten)]
    pub family: Family,
    #[command(flatten)]
    pub field: Field,
    /// Tortoise coordinates, in place of --r. A file of points may have x in place of r too
    #[arg(long, value_name = "LIST")]
    pub x: Option<List>,
    /// Derivatives of g, each up to three of t, x, x0, r and r0 joined with _, as in t,x0,t_x0
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub derivatives: Vec<Derivative>,
    /// The absolute error allowed in g at every point [default: 1e-10]
    #[arg(long, value_name = "E", value_parser = by(number::real))]
    pub tolerance: Option<f64>,
    /// centred or one-sided
    #[arg(long, help_heading = "By hand")]
    pub stencil: Option<Stencil>,
    /// An even order
    #[arg(long, value_name = "N", value_parser = by(number::whole), help_heading = "By hand")]
    pub order: Option<u32>,
    /// The step in each null coordinate. The error is then measured, and held only to a
    /// --tolerance that is given
    #[arg(long, value_name = "H", value_parser = by(number::real), help_heading = "By hand")]
    pub step: Option<f64>,
    /// The width of the strip of initial data
    #[arg(long, value_name = "A", value_parser = by(number::real), help_heading = "By hand")]
    pub strip: Option<f64>,
    /// auto, hadamard or collocation
    #[arg(long, value_name = "SOURCE", help_heading = "By hand")]
    pub initial_data: Option<InitialData>,
}

/// A worldline, and base points on it.
#[derive(Args)]
#[command(next_help_heading = "Orbit")]
pub struct Orbit {
    /// The semi-latus rectum, which is the radius of a circular orbit
    #[arg(long, value_name = "LIST")]
    pub p: Option<List>,
    /// The eccentricity. From 1 on, the orbit is unbound [default: 0]
    #[arg(long, value_parser = by(number::real))]
    pub e: Option<f64>,
    /// Base points on r = p / (1 + e cos chi). The radius grows for 0 < chi < pi
    #[arg(long, value_name = "LIST")]
    pub chi: Option<List>,
    /// The energy of any geodesic, in place of --p
    #[arg(long, value_name = "E", value_parser = by(number::real))]
    pub energy: Option<f64>,
    /// The angular momentum that goes with --energy
    #[arg(long, value_name = "L", value_parser = by(number::real))]
    pub angular_momentum: Option<f64>,
    /// The speed of a geodesic that comes from infinity, in place of --p
    #[arg(long, value_name = "V", value_parser = by(number::real))]
    pub speed: Option<f64>,
    /// The impact parameter that goes with --speed
    #[arg(long, value_name = "B", value_parser = by(number::real))]
    pub impact: Option<f64>,
    /// outward or inward, at --r0
    #[arg(long, value_name = "WAY")]
    pub moving: Option<Moving>,
    /// Put the base point where the geodesic of --energy or --speed comes closest
    #[arg(long)]
    pub periapsis: bool,
    /// dphi/dt on a circle at --r0, in place of --p. It is 0 for a particle at rest
    #[arg(long, value_name = "W", value_parser = by(number::real))]
    pub angular_velocity: Option<f64>,
    /// A text file with columns named t, r and phi, in place of --p
    #[arg(long, value_name = "FILE")]
    pub worldline: Option<PathBuf>,
    /// Base points at these times of that file [default: its last row]
    #[arg(long, value_name = "LIST")]
    pub at: Option<List>,
}

/// Base points that are given by their radii.
#[derive(Args)]
pub struct BaseRadii {
    /// Radii of the base points
    #[arg(long, value_name = "LIST", help_heading = "Orbit")]
    pub r0: Option<List>,
}

/// How the sum over l is ended.
#[derive(Args)]
#[command(next_help_heading = "Sum over l")]
pub struct Sum {
    /// The last l [default: 100 for green; a self-force takes what its tolerance needs]
    #[arg(long, value_name = "L", value_parser = by(number::whole))]
    pub l_max: Option<u32>,
    /// sharp, exp(-(l/l_cut)^8), or gaussian, exp(-l^2/(2 l_cut^2)) [default: sharp for green or
    /// with --l-cut; a self-force otherwise chooses a flatter one]
    #[arg(long)]
    pub filter: Option<Filter>,
    /// The filter's width [default: 0.6 l_max if sharp, else 0.2 l_max]
    #[arg(long, value_name = "L", value_parser = by(number::real))]
    pub l_cut: Option<f64>,
}

/// How a self-force is computed.
#[derive(Args)]
pub struct Force {
    #[command(flatten)]
    pub sum: Sum,
    /// mode-sum or direct-subtraction [default: both, and the one with the smaller error is
    /// given]
    #[arg(long, help_heading = "Sum over l")]
    pub method: Option<Method>,
}

/// A whole geodesic, which is given by its shape or by its constants.
#[derive(Args)]
#[command(next_help_heading = "Orbit")]
pub struct Constants {
    /// The semi-latus rectum of r = p / (1 + e cos chi)
    #[arg(long, value_name = "LIST")]
    pub p: Option<List>,
    /// The eccentricity. From 1 on, the orbit is unbound [default: 0]
    #[arg(long, value_parser = by(number::real))]
    pub e: Option<f64>,
    /// The energy of the geodesic, in place of --p
    #[arg(long, value_name = "E", value_parser = by(number::real))]
    pub energy: Option<f64>,
    /// The angular momentum that goes with --energy
    #[arg(long, value_name = "L", value_parser = by(number::real))]
    pub angular_momentum: Option<f64>,
    /// Its speed at infinity, in place of --energy
    #[arg(long, value_name = "V", value_parser = by(number::real))]
    pub speed: Option<f64>,
    /// The impact parameter that goes with --speed
    #[arg(long, value_name = "B", value_parser = by(number::real))]
    pub impact: Option<f64>,
    /// A radius that it passes, if it is not the one that comes from infinity. Alone, the radii of
    /// circular orbits
    #[arg(long, value_name = "LIST")]
    pub r0: Option<List>,
    /// outward or inward, at --r0
    #[arg(long, value_name = "WAY")]
    pub moving: Option<Moving>,
}

/// Which modes of a gravitational wave.
#[derive(Args)]
pub struct WaveModes {
    /// Multipole numbers, from 2
    #[arg(long, value_name = "LIST")]
    pub l: Option<List>,
    /// Azimuthal numbers; pairs with |m| > l are skipped [default: 0:l, or 1:l for flux --r0]
    #[arg(long, value_name = "LIST")]
    pub m: Option<List>,
}
