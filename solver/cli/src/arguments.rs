//! The commands and their flags.

use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue};
use clap::{Args, Parser, Subcommand, ValueEnum};
use nullcone::{Filter, InitialData, Method, Moving, Stencil};

use crate::input::excerpt;
use crate::input::list::{List, base_radius, positive, real, shard, spin, whole};

/// Green functions of the Regge-Wheeler and Zerilli equations, with the self-forces and fluxes that
/// follow from them. Units are G = c = M = 1.
///
/// A LIST is `2,3,5` or `START:STOP[:STEP]`, with both ends included. The exit status is 2 for a request
/// that is refused, and 1 for a run that could not meet what was asked.
#[derive(Parser)]
#[command(name = "nullcone", bin_name = "nullcone", version)]
#[command(after_help = "Example:\n  nullcone modes --l 0:100 --r0 6 --t 0:240:0.1 --out modes.csv")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub resources: Resources,
}

impl Arguments {
    /// Parses a command line. A value may start with a minus sign, as a list of m does.
    pub fn from_words(
        words: impl IntoIterator<Item = std::ffi::OsString>,
    ) -> Result<Self, clap::Error> {
        let mut joined: Vec<std::ffi::OsString> = Vec::new();
        for word in words {
            let text = word.to_string_lossy().to_lowercase();
            let is_number = |rest: &str| {
                rest.starts_with(|c: char| c.is_ascii_digit() || c == '.')
                    || rest.starts_with("inf")
            };
            match joined.last_mut() {
                Some(flag)
                    if text.strip_prefix('-').is_some_and(is_number) && is_bare_flag(flag) =>
                {
                    flag.push("=");
                    flag.push(word);
                }
                _ => joined.push(word),
            }
        }
        Self::try_parse_from(joined).map_err(|mut error| {
            // The value at fault may be a list of many thousands.
            if let Some(ContextValue::String(value)) = error.get(ContextKind::InvalidValue) {
                error.insert(
                    ContextKind::InvalidValue,
                    ContextValue::String(excerpt(value)),
                );
            }
            error
        })
    }
}

fn is_bare_flag(word: &std::ffi::OsStr) -> bool {
    word.to_str()
        .is_some_and(|word| word.starts_with("--") && !word.contains('='))
}

#[derive(Subcommand)]
pub enum Command {
    /// Modes g of the Green function, and their derivatives
    #[command(
        after_help = "Example:\n  nullcone modes --l 2,3 --r0 6 --r 10 --t 0:100:0.5 --derivatives t,x0"
    )]
    Modes {
        #[command(flatten)]
        modes: Modes,
        /// The radius of the base point
        #[arg(long, value_name = "R", value_parser = base_radius)]
        r0: f64,
    },
    /// The order of convergence, measured from three steps
    #[command(
        after_help = "Example:\n  nullcone convergence --l 4 --r0 6 --t 0:40 --order 6 --steps 0.25,0.125,0.0625"
    )]
    #[command(mut_arg("step", |flag| flag.hide(true)))]
    Convergence {
        #[command(flatten)]
        modes: Modes,
        /// The radius of the base point
        #[arg(long, value_name = "R", value_parser = real)]
        r0: f64,
        /// Three steps
        #[arg(long, value_name = "H1,H2,H3", conflicts_with = "step")]
        steps: List,
        /// Give an order for each point, not one from the largest differences over t
        #[arg(long)]
        pointwise: bool,
    },
    /// The four-dimensional Green function and its gradient, along an orbit or at points
    #[command(
        after_help = "Example:\n  nullcone green --p 7.2 --e 0.5 --r0 6 --moving outward --t 0:100:0.5 --l-max 40"
    )]
    Green(Green),
    /// The scalar self-force on a bound geodesic, with error estimates
    #[command(after_help = "Example:\n  nullcone self-force --p 10 --e 0.2 --chi 0,2")]
    SelfForce {
        #[command(flatten)]
        orbit: Orbit,
        #[command(flatten)]
        force: Force,
        /// The error allowed, relative to |Phi| and to the length of (F_t, F_r, F_phi/r0) [default: 1e-6]
        #[arg(long, value_name = "E", value_parser = real)]
        tolerance: Option<f64>,
    },
    /// Gravitational fluxes from circular orbits, for one sign of m and with (mu/M)^2 scaled out
    #[command(after_help = "Example:\n  nullcone flux --r0 10 --l 2:3")]
    Flux {
        /// Radii of the orbits
        #[arg(long, value_name = "LIST")]
        r0: List,
        /// Multipole numbers, from 2
        #[arg(long, value_name = "LIST")]
        l: List,
        /// Azimuthal numbers; pairs with |m| > l are skipped [default: 1:l]
        #[arg(long, value_name = "LIST")]
        m: Option<List>,
    },
    /// Modes of the direct part of the scalar Green function
    #[command(after_help = "Example:\n  nullcone direct --l 2 --r0 6 --t 0:20:2")]
    Direct {
        #[command(flatten)]
        family: Family,
        #[command(flatten)]
        field: Field,
        /// The radius of the base point
        #[arg(long, value_name = "R", value_parser = real)]
        r0: f64,
    },
    /// The late-time tail of modes: through ln(t)/t^5 for s = l = 0, and otherwise its leading term
    #[command(after_help = "Example:\n  nullcone tail --l 0:2 --r0 6 --t 500:1000:100")]
    Tail {
        #[command(flatten)]
        family: Family,
        #[command(flatten)]
        field: Field,
        /// The radius of the base point
        #[arg(long, value_name = "R", value_parser = real)]
        r0: f64,
    },
    /// Modes at given frequencies: the integral of g exp(i omega t) dt
    #[command(
        after_help = "Example:\n  nullcone frequency --spin 2 --l 2 --r0 6 --omega 0.1:1:0.1"
    )]
    Frequency {
        #[command(flatten)]
        family: Family,
        /// The radius of the base point
        #[arg(long, value_name = "R", value_parser = real)]
        r0: f64,
        /// Field radii [default: r0]
        #[arg(long, value_name = "LIST")]
        r: Option<List>,
        /// Positive frequencies
        #[arg(long, value_name = "LIST")]
        omega: List,
        /// Transform the evolved mode, instead of integrating the radial equation
        #[arg(long)]
        time_domain: bool,
    },
    /// Modes for many base points, or the self-force round an orbit: one HDF5 file each, in --out
    ///
    /// Run again, it skips what is finished. It refuses a folder that was made with other parameters.
    #[command(
        after_help = "Example:\n  nullcone sweep --l 0:10 --r0 6:8:0.5 --t 0:100:0.5 --out sweep"
    )]
    Sweep(Sweep),
    /// The tables and figures of arXiv:2010.15818, recomputed, in the folder --out
    #[command(after_help = "Example:\n  nullcone reproduce --out paper")]
    Reproduce,
    /// A script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  nullcone completions bash")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum PotentialName {
    #[default]
    #[value(alias = "regge_wheeler")]
    ReggeWheeler,
    Zerilli,
}

/// Which modes.
#[derive(Args, Clone, Default)]
pub struct Family {
    /// [default: regge-wheeler]
    #[arg(long, ignore_case = true)]
    pub potential: Option<PotentialName>,
    /// 0, 1 or 2 [default: 0, or 2 for Zerilli]
    #[arg(long, value_name = "S", value_parser = spin)]
    pub spin: Option<u32>,
    /// Multipole numbers
    #[arg(long, value_name = "LIST")]
    pub l: Option<List>,
}

/// Which field points.
#[derive(Args, Clone, Default)]
pub struct Field {
    /// Field radii [default: r0]
    #[arg(long, value_name = "LIST", conflicts_with = "points")]
    pub r: Option<List>,
    /// Lags behind the base point
    #[arg(long, value_name = "LIST", conflicts_with = "points")]
    pub t: Option<List>,
    /// A text file with columns named t and r, in place of --t and --r
    #[arg(long, value_name = "FILE")]
    pub points: Option<PathBuf>,
}

#[derive(Args, Clone, Default)]
pub struct Modes {
    #[command(flatten)]
    pub family: Family,
    #[command(flatten)]
    pub field: Field,
    /// Derivatives of g, each up to three of t, x, x0, r and r0 joined with _, as in t,x0,t_x0
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub derivatives: Vec<nullcone::Derivative>,
    /// The absolute error allowed in g at every point [default: 1e-10]
    #[arg(long, value_name = "E", value_parser = real)]
    pub tolerance: Option<f64>,
    /// centred or one-sided
    #[arg(long, help_heading = "By hand")]
    pub stencil: Option<Stencil>,
    /// An even order
    #[arg(long, value_name = "N", value_parser = whole, help_heading = "By hand")]
    pub order: Option<u32>,
    /// The step in each null coordinate. The error is then measured, and held only to a --tolerance that is given
    #[arg(long, value_name = "H", value_parser = real, help_heading = "By hand")]
    pub step: Option<f64>,
    /// The width of the strip of initial data
    #[arg(long, value_name = "A", value_parser = real, help_heading = "By hand")]
    pub strip: Option<f64>,
    /// auto, hadamard or collocation
    #[arg(long, value_name = "SOURCE", help_heading = "By hand")]
    pub initial_data: Option<InitialData>,
}

/// The shape of an orbit r = p / (1 + e cos chi), and base points on it.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Orbit")]
pub struct Shape {
    /// The semi-latus rectum, which is the radius of a circular orbit
    #[arg(long, value_name = "LIST")]
    pub p: Option<List>,
    /// The eccentricity [default: 0]
    #[arg(long, value_parser = real, requires = "p")]
    pub e: Option<f64>,
    /// Base points on r = p / (1 + e cos chi). The radius grows for 0 < chi < pi
    #[arg(long, value_name = "LIST", requires = "p", conflicts_with = "r0")]
    pub chi: Option<List>,
}

#[derive(Args, Clone, Default)]
pub struct Orbit {
    #[command(flatten)]
    pub shape: Shape,
    /// The radius of the base point
    #[arg(long, value_name = "R", value_parser = real, help_heading = "Orbit")]
    pub r0: Option<f64>,
    /// outward or inward, at --r0
    #[arg(
        long,
        value_name = "WAY",
        requires = "r0",
        requires = "p",
        conflicts_with = "chi",
        help_heading = "Orbit"
    )]
    pub moving: Option<Moving>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Sum over l")]
pub struct Sum {
    /// The last l [default: 100 for green; a self-force takes what its tolerance needs]
    #[arg(long, value_name = "L", value_parser = whole)]
    pub l_max: Option<u32>,
    /// sharp, exp(-(l/l_cut)^8), or gaussian, exp(-l^2/(2 l_cut^2)) [default: sharp]
    #[arg(long)]
    pub filter: Option<Filter>,
    /// The filter's width [default: 0.6 l_max if sharp, else 0.2 l_max]
    #[arg(long, value_name = "L", value_parser = real)]
    pub l_cut: Option<f64>,
}

#[derive(Args, Clone, Default)]
pub struct Force {
    #[command(flatten)]
    pub sum: Sum,
    /// mode-sum or direct-subtraction [default: both, and the one with the smaller error is given]
    #[arg(long, help_heading = "Sum over l")]
    pub method: Option<Method>,
}

#[derive(Args, Clone, Default)]
pub struct Green {
    /// 0, 1 or 2 [default: 0]
    #[arg(long, value_name = "S", value_parser = spin)]
    pub spin: Option<u32>,
    /// Lags along the orbit
    #[arg(long, value_name = "LIST", conflicts_with = "points")]
    pub t: Option<List>,
    /// A text file with columns named t, r and gamma, in place of an orbit; it needs --r0
    #[arg(long, value_name = "FILE", conflicts_with = "p")]
    pub points: Option<PathBuf>,
    /// Leave the direct part in. For spin 1 and 2 it always stays in
    #[arg(long)]
    pub keep_direct: bool,
    /// The absolute error allowed in each mode [default: 1e-10]
    #[arg(long, value_name = "E", value_parser = real)]
    pub tolerance: Option<f64>,
    #[command(flatten)]
    pub orbit: Orbit,
    #[command(flatten)]
    pub sum: Sum,
}

#[derive(Args, Clone)]
pub struct Sweep {
    /// Radii of the base points
    #[arg(long, value_name = "LIST", conflicts_with_all = ["p", "l_max", "filter", "l_cut", "method"])]
    #[arg(required_unless_present = "p")]
    pub r0: Option<List>,
    /// Do only every N-th base point, starting at the I-th; I counts from 0
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<(usize, usize)>,
    /// Check the request and list the base points, but compute nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub modes: Modes,
    #[command(flatten)]
    pub shape: Shape,
    #[command(flatten)]
    pub force: Force,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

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
}

#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// Results do not depend on this [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = whole)]
    pub threads: Option<u32>,
    /// Use no vector instructions beyond the baseline
    #[arg(long, global = true)]
    pub portable: bool,
    /// The limit on l [default: 2000]
    #[arg(long, global = true, value_name = "L", value_parser = whole)]
    pub max_l: Option<u32>,
    /// The limit on points times modes [default: 1e8]
    #[arg(long, global = true, value_name = "N", value_parser = positive)]
    pub max_points: Option<f64>,
    /// The limit on grid cells [default: 1e12]
    #[arg(long, global = true, value_name = "N", value_parser = positive)]
    pub max_cells: Option<f64>,
    /// The limit on memory [default: 4e9]
    #[arg(long, global = true, value_name = "BYTES", value_parser = positive)]
    pub max_memory: Option<f64>,
}
