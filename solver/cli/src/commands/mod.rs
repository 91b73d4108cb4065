//! The commands, from their flags to a table. The binary and the Python package both run these.

mod convergence;
mod coordinates;
pub(crate) mod flux;
pub(crate) mod green;
mod known;
pub(crate) mod modes;
mod orbit;
pub(crate) mod self_force;
mod sweep;

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use nullcone::{Control, Limits, Stage};

use crate::arguments::{Arguments, Command};
use crate::failure::{Failure, Result, refuse};
use crate::input::list::List;
use crate::input::points::{self, PointTable};
use crate::memory::{self, Products, Size};
use crate::output::Destination;
use crate::table::Table;

/// More threads than this are a slip.
const MOST_THREADS: u32 = 4096;

/// What surrounds one command.
pub struct Session {
    pub control: Control,
    /// The rows of `--points`, if the caller already holds them.
    pub given_points: Option<PointTable>,
    products: Products,
    pub pool: rayon::ThreadPool,
    warnings: Mutex<Vec<String>>,
    parts: Mutex<Parts>,
}

/// The parts of a job that the solver sees one at a time, such as the base points of a sweep.
#[derive(Default)]
struct Parts {
    name: &'static str,
    done: usize,
    count: usize,
}

/// A table, and why it falls short of what was asked if it does.
pub struct Outcome {
    pub table: Table,
    pub shortfall: Option<Failure>,
}

impl From<Table> for Outcome {
    fn from(table: Table) -> Self {
        Self {
            table,
            shortfall: None,
        }
    }
}

impl Session {
    pub fn new(arguments: &Arguments) -> Result<Self> {
        let Arguments {
            command,
            output,
            resources,
        } = arguments;
        let products = Products::new(
            output.out.as_deref(),
            output.plot.as_deref(),
            command.writes_folder(),
        );
        let mut limits = Limits::default();
        limits.l = resources.max_l.unwrap_or(limits.l);
        limits.points = resources.max_points.unwrap_or(limits.points);
        limits.cells = resources.max_cells.unwrap_or(limits.cells);
        limits.memory = resources.max_memory.unwrap_or(limits.memory);
        if resources
            .threads
            .is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads))
        {
            refuse!("--threads must be from 1 to {MOST_THREADS}; leave it out to use every core");
        }
        let pool = match rayon::ThreadPoolBuilder::new()
            .num_threads(resources.threads.unwrap_or(0) as usize)
            .build()
        {
            Ok(pool) => pool,
            Err(error) => {
                refuse!("cannot start the threads: {error}; ask for fewer with --threads")
            }
        };
        let control = Control::new()
            .with_limits(memory::at_start(limits)?)
            .portable(resources.portable);
        Ok(Self {
            control,
            given_points: None,
            products,
            pool,
            warnings: Mutex::default(),
            parts: Mutex::default(),
        })
    }

    fn limits(&self) -> &Limits {
        self.control.limits()
    }

    /// Refuses a result that is too large, and otherwise returns the control under which to compute it.
    fn reserve(&self, size: Size) -> Result<Control> {
        Ok(self
            .control
            .clone()
            .with_limits(memory::reserve(self.limits(), size, self.products)?))
    }

    pub fn warn(&self, warning: String) {
        self.warnings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(warning);
    }

    /// The warnings since the last call.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Says that the job has so many parts with this `name`.
    pub(crate) fn expect_parts(&self, name: &'static str, count: usize) {
        *self.parts.lock().unwrap_or_else(PoisonError::into_inner) = Parts {
            name,
            done: 0,
            count,
        };
    }

    pub(crate) fn finish_part(&self) {
        self.parts
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .done += 1;
    }

    /// What is under way. Its progress never falls while its name stays the same.
    pub fn stage(&self) -> Stage {
        let mut stage = self.control.stage();
        let parts = self.parts.lock().unwrap_or_else(PoisonError::into_inner);
        if parts.count > 1 {
            stage.name = format!("{} {}", parts.count, parts.name);
            stage.progress = parts.done as f64 / parts.count as f64;
        }
        stage
    }

    /// The values of the list of the flag `name`.
    fn values(&self, name: &str, list: &List) -> Result<Vec<f64>> {
        list.warning(name)
            .into_iter()
            .for_each(|warning| self.warn(warning));
        list.values(self.limits())
    }

    /// The values of l.
    fn multipoles(&self, list: &List) -> Result<Vec<u32>> {
        list.warning("l")
            .into_iter()
            .for_each(|warning| self.warn(warning));
        list.multipoles(self.limits())
    }

    fn points(&self, path: &Path, names: &[&str]) -> Result<PointTable> {
        self.given_points
            .clone()
            .map_or_else(|| points::file::read(path, names, self.limits()), Ok)
    }

    /// Runs a command, and writes the files that it asks for. Their paths are checked first.
    pub fn run(&self, arguments: &Arguments) -> Result<Outcome> {
        let (out, plot) = (
            arguments.output.out.as_deref(),
            arguments.output.plot.as_deref(),
        );
        let folder = || match (out, plot) {
            (Some(folder), None) => Ok(folder),
            (None, _) => {
                refuse!("this command writes several files, so it needs a folder: add --out DIR")
            }
            _ => refuse!("this command has no one picture; leave out --plot"),
        };
        if let (Some(out), Some(points)) = (
            out.and_then(|out| out.canonicalize().ok()),
            arguments.command.points(),
        ) && points.canonicalize().is_ok_and(|points| points == out)
        {
            refuse!("--out would replace the file that --points reads; choose another name");
        }
        let destinations = match arguments.command.writes_folder() {
            true => Vec::new(),
            false => out
                .map(Destination::data)
                .into_iter()
                .chain(plot.map(Destination::picture))
                .collect::<Result<_>>()?,
        };
        self.pool.install(|| {
            let outcome: Outcome = match &arguments.command {
                Command::Modes { modes, r0 } => modes::run(self, modes, *r0)?.into(),
                Command::Convergence {
                    modes,
                    r0,
                    steps,
                    pointwise,
                } => convergence::run(self, modes, *r0, steps, *pointwise)?,
                Command::Green(green) => green::run(self, green)?.into(),
                Command::SelfForce {
                    orbit,
                    force,
                    tolerance,
                } => self_force::run(self, orbit, force, *tolerance)?,
                Command::Flux { r0, l, m } => flux::run(self, r0, l, m.as_ref())?.into(),
                Command::Direct { family, field, r0 } => {
                    known::direct(self, family, field, *r0)?.into()
                }
                Command::Tail { family, field, r0 } => {
                    known::tail(self, family, field, *r0)?.into()
                }
                Command::Frequency {
                    family,
                    r0,
                    r,
                    omega,
                    time_domain,
                } => known::frequency(self, family, *r0, r.as_ref(), omega, *time_domain)?.into(),
                Command::Sweep(sweep) => sweep::run(self, sweep, folder()?)?,
                Command::Reproduce => crate::reproduce::run(self, folder()?)?.into(),
                Command::Completions { .. } => refuse!("completions are a script, not a table"),
            };
            destinations
                .iter()
                .try_for_each(|destination| destination.write(&outcome.table))?;
            Ok(outcome)
        })
    }
}

impl Command {
    /// The file of points, for a command that writes one file.
    fn points(&self) -> Option<&Path> {
        match self {
            Self::Modes { modes, .. } | Self::Convergence { modes, .. } => {
                modes.field.points.as_deref()
            }
            Self::Direct { field, .. } | Self::Tail { field, .. } => field.points.as_deref(),
            Self::Green(green) => green.points.as_deref(),
            _ => None,
        }
    }

    /// Whether `--out` names a folder. The table then still goes to standard output.
    pub fn writes_folder(&self) -> bool {
        matches!(self, Self::Sweep(_) | Self::Reproduce)
    }
}
