//! The groups of flags from which the commands are put together.
//!
//! The comment on a flag is its help. Which flags go together is for `nullcone-jobs` to say.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use nullcone::{Derivative, Filter, FluxMethod, InitialData, Method, Moving, Stencil};
use nullcone_jobs::input::equation::{Anchor, Assignment, PotentialChoice, PotentialName};
use nullcone_jobs::input::list::List;
use nullcone_jobs::input::number;
use nullcone_jobs::input::observer::ObserverName;
use nullcone_jobs::input::shard::Shard;
use nullcone_jobs::picture::Scales;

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
    /// The eccentricity [default: 0]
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
pub struct BasePoint {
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

/// The flags of `green`.
#[derive(Args)]
pub struct Green {
    /// The sum of Zerilli's modes is not causal [default: regge-wheeler]
    #[arg(long, ignore_case = true, value_parser = potential())]
    pub potential: Option<PotentialName>,
    /// 0, 1 or 2 [default: 0, or 2 for Zerilli]
    #[arg(long, value_name = "S", value_parser = by(number::spin))]
    pub spin: Option<u32>,
    /// Lags along the orbit
    #[arg(long, value_name = "LIST")]
    pub t: Option<List>,
    /// Radii of fixed places, in place of an orbit; it needs --r0 [default: r0]
    #[arg(long, value_name = "LIST")]
    pub r: Option<List>,
    /// Their angles from the base point [default: 0]
    #[arg(long, value_name = "LIST")]
    pub gamma: Option<List>,
    /// A text file with columns named t, r and gamma, in place of an orbit; it needs --r0
    #[arg(long, value_name = "FILE")]
    pub points: Option<PathBuf>,
    /// Leave the direct part in. For spin 1 and 2 that is the default
    #[arg(long)]
    pub keep_direct: bool,
    /// Take the direct part out. For spin 0 that is the default
    #[arg(long)]
    pub subtract_direct: bool,
    /// The absolute error allowed in each mode [default: 1e-10]
    #[arg(long, value_name = "E", value_parser = by(number::real))]
    pub tolerance: Option<f64>,
    #[command(flatten)]
    pub orbit: Orbit,
    #[command(flatten)]
    pub base_point: BasePoint,
    #[command(flatten)]
    pub sum: Sum,
}

/// The flags of `frequency`.
#[derive(Args)]
pub struct Frequency {
    #[command(flatten)]
    pub family: Family,
    #[command(flatten)]
    pub base: Base,
    /// Field radii [default: r0]
    #[arg(long, value_name = "LIST")]
    pub r: Option<List>,
    /// Tortoise coordinates, in place of --r
    #[arg(long, value_name = "LIST")]
    pub x: Option<List>,
    /// Frequencies, of either sign or zero
    #[arg(long, value_name = "LIST")]
    pub omega: List,
    /// Transform the evolved mode, instead of integrating the radial equation
    #[arg(long)]
    pub time_domain: bool,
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

/// A geodesic that is given by its constants.
#[derive(Args)]
#[command(next_help_heading = "Orbit")]
pub struct Constants {
    /// The energy of the geodesic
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

/// The flags of `waveform`.
#[derive(Args)]
pub struct Waveform {
    #[command(flatten)]
    pub modes: WaveModes,
    /// The observer's times, u = t - x
    #[arg(long, value_name = "LIST")]
    pub u: List,
    /// Give h_plus and h_cross at this polar angle, summed over --l and every m
    #[arg(long, value_name = "ANGLE", value_parser = by(number::real))]
    pub theta: Option<f64>,
    /// The azimuth that goes with --theta [default: 0]
    #[arg(long, value_name = "ANGLE", value_parser = by(number::real))]
    pub phi: Option<f64>,
    /// The absolute error allowed [default: 1e-8]
    #[arg(long, value_name = "E", value_parser = by(number::real))]
    pub tolerance: Option<f64>,
    /// The semi-latus rectum of a bound orbit
    #[arg(long, value_name = "LIST", help_heading = "Orbit")]
    pub p: Option<List>,
    /// Its eccentricity [default: 0]
    #[arg(long, value_parser = by(number::real), help_heading = "Orbit")]
    pub e: Option<f64>,
    #[command(flatten)]
    pub constants: Constants,
}

/// The flags of `radiated`.
#[derive(Args)]
pub struct Radiated {
    #[command(flatten)]
    pub modes: WaveModes,
    /// Sum over all l, and both signs of m, in place of --l and --m
    #[arg(long)]
    pub total: bool,
    /// The error allowed, relative to the largest mode [default: 1e-6]
    #[arg(long, value_name = "E", value_parser = by(number::real))]
    pub tolerance: Option<f64>,
    #[command(flatten)]
    pub constants: Constants,
}

/// The flags of `flux`.
#[derive(Args)]
pub struct Flux {
    /// Radii of circular orbits
    #[arg(long, value_name = "LIST")]
    pub r0: Option<List>,
    /// The semi-latus rectum of each orbit, in place of --r0
    #[arg(long, value_name = "LIST")]
    pub p: Option<List>,
    /// The eccentricity that goes with --p [default: 0]
    #[arg(long, value_parser = by(number::real))]
    pub e: Option<f64>,
    #[command(flatten)]
    pub modes: WaveModes,
    /// Sum over all l, and both signs of m, in place of --l and --m
    #[arg(long)]
    pub total: bool,
    /// frequency (the radial equation) or time (the Green function) [default: frequency]
    #[arg(long)]
    pub method: Option<FluxMethod>,
    /// The relative error allowed in each flux [default: 1e-9]
    #[arg(long, value_name = "E", value_parser = by(number::real))]
    pub tolerance: Option<f64>,
}

/// The flags of `redshift`.
#[derive(Args)]
pub struct Redshift {
    /// The semi-latus rectum, which is the radius of a circular orbit
    #[arg(long, value_name = "LIST")]
    pub p: List,
    /// The eccentricity [default: 0]
    #[arg(long, value_parser = by(number::real))]
    pub e: Option<f64>,
    /// The relative error allowed [default: 1e-9]
    #[arg(long, value_name = "E", value_parser = by(number::real))]
    pub tolerance: Option<f64>,
    /// The last l [default: what the tolerance needs]
    #[arg(long, value_name = "L", value_parser = by(number::whole))]
    pub l_max: Option<u32>,
}

/// The flags of `ringdown`.
#[derive(Args)]
pub struct Ringdown {
    #[command(flatten)]
    pub family: Family,
    /// The highest n [default: 2]
    #[arg(long, value_name = "N", value_parser = by(number::whole))]
    pub overtones: Option<u32>,
    /// Any radius in the static region that is meant [default: the outermost region]
    #[arg(long, value_name = "R", value_parser = by(number::real))]
    pub r0: Option<f64>,
    /// A tortoise coordinate, in place of --r0
    #[arg(long, value_name = "X", value_parser = by(number::real))]
    pub x0: Option<f64>,
}

/// The flags of `sweep`.
#[derive(Args)]
pub struct Sweep {
    /// Radii of the base points
    #[arg(long, value_name = "LIST")]
    pub r0: Option<List>,
    /// Their tortoise coordinates, in place of --r0
    #[arg(long, value_name = "LIST")]
    pub x0: Option<List>,
    /// Do only every N-th base point, starting at the I-th; I counts from 0
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Check the request and list the base points, but compute nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub modes: Modes,
    #[command(flatten)]
    pub orbit: Orbit,
    #[command(flatten)]
    pub force: Force,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

/// Where the result goes.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// The form of standard output [default: table on a terminal, else csv]
    #[arg(long, global = true)]
    pub format: Option<Format>,
    /// Write a .csv, .json, .npz or .h5 file instead; for sweep and reproduce, a folder
    #[arg(long, global = true, value_name = "PATH")]
    pub out: Option<PathBuf>,
    /// Draw an .svg or .png file
    #[arg(long, global = true, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// linear, log or log-log, for --plot [default: what suits the result]
    #[arg(long, global = true)]
    pub scale: Option<Scales>,
    /// Leave the lines that start with # out of CSV
    #[arg(long, global = true)]
    pub no_comments: bool,
}

/// What a job may use of the machine.
#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// Results do not depend on this [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = by(number::whole))]
    pub threads: Option<u32>,
    /// Use no vector instructions beyond the baseline
    #[arg(long, global = true)]
    pub portable: bool,
    /// The limit on l [default: 2000]
    #[arg(long, global = true, value_name = "L", value_parser = by(number::whole))]
    pub max_l: Option<u32>,
    /// The limit on points times modes [default: 1e8]
    #[arg(long, global = true, value_name = "N", value_parser = by(number::positive))]
    pub max_points: Option<f64>,
    /// The limit on grid cells [default: 1e12]
    #[arg(long, global = true, value_name = "N", value_parser = by(number::positive))]
    pub max_cells: Option<f64>,
    /// The limit on memory [default: 4e9]
    #[arg(long, global = true, value_name = "BYTES", value_parser = by(number::positive))]
    pub max_memory: Option<f64>,
}
