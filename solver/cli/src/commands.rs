//! The flags of each command that has too many to list in `arguments`.
//!
//! The comment on a flag is its help.

use std::path::PathBuf;

use clap::Args;
use nullcone::FluxMethod;
use nullcone_jobs::input::equation::PotentialName;
use nullcone_jobs::input::list::List;
use nullcone_jobs::input::number;
use nullcone_jobs::input::shard::Shard;

use crate::groups::{Base, BaseRadii, Constants, Family, Force, Modes, Orbit, Sum, WaveModes};
use crate::values::{by, potential};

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
    /// Leave the direct part in, as a narrow spike at the light cone
    #[arg(long)]
    pub keep_direct: bool,
    /// Take the direct part out. This is the default
    #[arg(long)]
    pub subtract_direct: bool,
    /// The absolute error allowed in each mode [default: 1e-10]
    #[arg(long, value_name = "E", value_parser = by(number::real))]
    pub tolerance: Option<f64>,
    #[command(flatten)]
    pub orbit: Orbit,
    #[command(flatten)]
    pub base_radii: BaseRadii,
    #[command(flatten)]
    pub sum: Sum,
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
