//! The command line. The comment on a command or a flag is its help.

use std::ffi::{OsStr, OsString};

use clap::error::{ContextKind, ContextValue};
use clap::{Parser, Subcommand};
use nullcone_jobs::input::list::List;
use nullcone_jobs::input::{excerpt, number};

use crate::commands::{Flux, Frequency, Green, Radiated, Redshift, Ringdown, Sweep, Waveform};
use crate::global::{Output, Resources};
use crate::groups::{Base, BaseRadii, BuiltInFamily, Field, Force, Modes, Observer, Orbit};
use crate::values::by;

/// Green functions and quasinormal frequencies of any static black hole, and self-forces and
/// gravitational waves on Schwarzschild.
/// Units are G = c = 1, and M = 1 unless a lapse says otherwise.
///
/// A LIST is `2,3,5` or `START:STOP[:STEP]`, with both ends included. It may hold `2/3` or `pi/2`. The exit
/// status is 2 for a request that is refused, and 1 for a run that could not meet what was asked.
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

#[derive(Subcommand)]
pub enum Command {
    /// Modes g of the Green function, and their derivatives
    #[command(
        after_help = "Example:\n  nullcone modes --l 2,3 --r0 6 --r 10 --t 0:100:0.5 \
                            --derivatives t,x0"
    )]
    Modes {
        #[command(flatten)]
        modes: Modes,
        #[command(flatten)]
        base: Base,
        #[command(flatten)]
        observer: Observer,
    },
    /// The order of convergence, measured from three steps
    #[command(
        after_help = "Example:\n  nullcone convergence --l 4 --r0 6 --t 0:40 --order 6 \
                            --steps 0.25,0.125,0.0625"
    )]
    #[command(mut_arg("step", |flag| flag.hide(true)))]
    Convergence {
        #[command(flatten)]
        modes: Modes,
        #[command(flatten)]
        base: Base,
        /// Three steps
        #[arg(long, value_name = "H1,H2,H3")]
        steps: List,
        /// Give an order for each point, not one from the largest differences over t
        #[arg(long)]
        pointwise: bool,
    },
    /// The four-dimensional Green function and its gradient, along an orbit or at points
    #[command(
        after_help = "Example:\n  nullcone green --p 7.2 --e 0.5 --r0 6 --moving outward \
                            --t 0:100:0.5 --l-max 40"
    )]
    Green(Green),
    /// The scalar self-force on any worldline, with error estimates
    #[command(
        after_help = "Example:\n  nullcone self-force --p 10 --e 0.2 --chi 0,2\n  \
                            nullcone self-force --speed 0.2 --impact 21 --periapsis"
    )]
    SelfForce {
        #[command(flatten)]
        orbit: Orbit,
        #[command(flatten)]
        base_radii: BaseRadii,
        #[command(flatten)]
        force: Force,
        /// The error allowed, relative to |Phi| and to the length of (F_t, F_r, F_phi/r0)
        /// [default: 1e-6]
        #[arg(long, value_name = "E", value_parser = by(number::real))]
        tolerance: Option<f64>,
    },
    /// The self-force's change to a scattering angle, and the energy and angular momentum lost
    ///
    /// The changes of angle are for q^2/m = 1, and what is lost for q^2 = 1. --plot draws the orbit
    /// and the force along it.
    #[command(
        after_help = "Example:\n  nullcone scattering --speed 0.3 --impact 20 --tolerance 0.01"
    )]
    Scattering {
        /// The speed at infinity
        #[arg(long, value_name = "V", value_parser = by(number::real))]
        speed: f64,
        /// Impact parameters
        #[arg(long, value_name = "LIST")]
        impact: List,
        /// The error allowed, relative to |conservative| + |dissipative| [default: 1e-4]
        #[arg(long, value_name = "E", value_parser = by(number::real))]
        tolerance: Option<f64>,
    },
    /// Gravitational fluxes from bound orbits, for one sign of m and with (mu/M)^2 scaled out
    #[command(
        after_help = "Example:\n  nullcone flux --r0 10 --l 2:3\n  nullcone flux --r0 6:10 --total\n  \
                      nullcone flux --p 10 --e 0.5 --l 2"
    )]
    Flux(Flux),
    /// Gravitational waveforms at infinity from any geodesic, with mu/r scaled out
    ///
    /// t = phi = 0 at periapsis, or for a plunge at r = 3. --plot draws the signed waveform.
    #[command(
        after_help = "Example:\n  nullcone waveform --p 7.2 --e 0.5 --l 2 --m 2 --u 0:400\n  \
                      nullcone waveform --energy 1 --angular-momentum 3 --l 2 --theta 1 --u -50:50"
    )]
    Waveform(Waveform),
    /// The energy and angular momentum that a whole encounter or plunge radiates
    ///
    /// A row is for one sign of m, with mu^2 scaled out. A plunge has NaN for the horizon.
    #[command(
        after_help = "Example:\n  nullcone radiated --energy 1 --angular-momentum 0 --l 2 \
                      --tolerance 1e-4"
    )]
    Radiated(Radiated),
    /// Detweiler's redshift invariant, or its mean round an eccentric orbit, with mu/M scaled out
    #[command(after_help = "Example:\n  nullcone redshift --p 6,10")]
    Redshift(Redshift),
    /// Modes of the direct part of the Green function, which are the same for every spin
    #[command(after_help = "Example:\n  nullcone direct --l 2 --r0 6 --t 0:20:2")]
    Direct {
        #[command(flatten)]
        family: BuiltInFamily,
        #[command(flatten)]
        field: Field,
        /// The radius of the base point
        #[arg(long, value_name = "R", value_parser = by(number::real))]
        r0: f64,
    },
    /// The late-time tail of modes, with error estimates
    #[command(after_help = "Example:\n  nullcone tail --l 0:2 --r0 6 --t 500:1000:100")]
    Tail {
        #[command(flatten)]
        family: BuiltInFamily,
        #[command(flatten)]
        field: Field,
        /// The radius of the base point
        #[arg(long, value_name = "R", value_parser = by(number::real))]
        r0: f64,
        /// Integrate along the branch cut, which holds for any r/t. This is the default
        #[arg(long)]
        exact: bool,
        /// Give the expansion in 1/t, with no errors: through ln(t)/t^5 for s = l = 0, and
        /// otherwise its leading term
        #[arg(long)]
        expansion: bool,
    },
    /// Modes at given frequencies: the integral of g exp(i omega t) dt
    #[command(
        after_help = "Example:\n  nullcone frequency --spin 2 --l 2 --r0 6 --omega 0.1:1:0.1"
    )]
    Frequency(Frequency),
    /// Quasinormal frequencies, fitted to the evolved mode, with error estimates
    ///
    /// n counts the oscillating poles that were found, least damped first. Poles that only decay or
    /// grow follow them, with n = -1. --plot draws each mode against time, and what the fit leaves
    /// of it.
    #[command(after_help = "Example:\n  nullcone ringdown --lapse '1-2/r+Q^2/r^2' \
                            --potential 'f*(l*(l+1)/r^2+diff(f)/r)' --set Q=0.4,0.8 --l 2:3")]
    Ringdown(Ringdown),
    /// Modes for many base points, or the self-force round an orbit: one HDF5 file each, in --out
    ///
    /// Run again, it skips what is finished. It refuses a folder that was made with other
    /// parameters.
    #[command(
        after_help = "Example:\n  nullcone sweep --l 0:10 --r0 6:8:0.5 --t 0:100:0.5 \
                            --out sweep"
    )]
    Sweep(Box<Sweep>),
    /// The tables and figures of arXiv:2010.15818, recomputed, in the folder --out
    #[command(after_help = "Example:\n  nullcone reproduce --out paper")]
    Reproduce,
    /// A script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  nullcone completions bash")]
    Completions { shell: clap_complete::Shell },
}

impl Arguments {
    /// Parses a command line. A value may start with a minus sign, as a list of m does.
    pub fn from_words(words: impl IntoIterator<Item = OsString>) -> Result<Self, clap::Error> {
        Self::try_parse_from(attach_negative_values(words)).map_err(shorten_value)
    }
}

/// Turns `--m -2:2` into `--m=-2:2`, so that the value is not taken for a flag.
fn attach_negative_values(words: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for word in words {
        match joined.last_mut() {
            Some(flag) if is_bare_flag(flag) && starts_with_negative_number(&word) => {
                flag.push("=");
                flag.push(word);
            }
            _ => joined.push(word),
        }
    }
    joined
}

fn is_bare_flag(word: &OsStr) -> bool {
    word.to_str()
        .is_some_and(|word| word.starts_with("--") && !word.contains('='))
}

fn starts_with_negative_number(word: &OsStr) -> bool {
    let text = word.to_string_lossy().to_lowercase();
    let Some(rest) = text.strip_prefix('-') else {
        return false;
    };
    rest.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        || rest.starts_with("inf")
        || rest.starts_with("pi")
}

/// Shortens the value that an `error` quotes, which may be a list of many thousands.
fn shorten_value(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::String(value)) = error.get(ContextKind::InvalidValue) {
        error.insert(
            ContextKind::InvalidValue,
            ContextValue::String(excerpt(value)),
        );
    }
    error
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;
    use nullcone_jobs::wording::NAMES;

    use super::*;

    #[test]
    fn every_flag_that_a_message_may_name_exists() {
        let program = Arguments::command();
        let mut flags = Vec::new();
        for command in program.get_subcommands().chain([&program]) {
            flags.extend(command.get_arguments().filter_map(clap::Arg::get_long));
        }
        for name in NAMES {
            if let Some(flag) = name.command.strip_prefix("--") {
                assert!(flags.contains(&flag), "{name:?}");
            }
        }
    }
}
