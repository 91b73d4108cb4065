//! A request from start to end, with the files that it asks for.

use std::path::Path;

use crate::compute::{
    convergence, direct, flux, frequency, green, modes, observed, radiated, redshift, ringdown,
    scattering, self_force, tail, waveform,
};
use crate::failure::{Result, refuse, without_panic};
use crate::input::points::PointSource;
use crate::memory::Products;
use crate::output::Destination;
use crate::request::{Files, Request, Resources};
use crate::session::{Session, start_threads};
use crate::table::Table;
use crate::{reproduce, sweep};

/// Everything that one command, or one call from Python, asks for.
#[derive(Clone, Debug)]
pub struct Job {
    /// What is to be computed.
    pub request: Request,
    /// Where the result is written.
    pub files: Files,
    /// What the job may use of the machine.
    pub resources: Resources,
}

/// Writes a `table` that was computed earlier to these `files`.
///
/// It starts threads of its own, since those of a global pool are lost when a process forks.
pub fn save(table: &Table, files: &Files) -> Result<()> {
    let destinations = files.destinations()?;
    start_threads(None)?.install(|| write_all(table, &destinations))
}

fn write_all(table: &Table, destinations: &[Destination]) -> Result<()> {
    destinations.iter().try_for_each(|file| file.write(table))
}

impl Job {
    /// Starts the threads of this job, and returns the session through which it can be watched.
    pub fn open_session(&self) -> Result<Session> {
        Session::new(&self.resources, Products::new(&self.files))
    }

    /// Checks the request and the paths of its files, then computes it and writes those files.
    ///
    /// The table says in its `shortfall` if it holds less than was asked.
    pub fn run(&self, session: &Session) -> Result<Table> {
        self.request.check()?;
        let destinations = self.destinations()?;
        if let Some(warning) = self.request.ignored_setting() {
            session.warn(warning);
        }
        if self.files.scales.is_some() && self.files.plot.is_none() {
            session.warn("`scale` is ignored, since there is no `plot`");
        }
        let compute_and_write = || {
            let mut table = self.compute(session)?;
            table.mark_shortfall(&session.take_shortfalls());
            write_all(&table, &destinations)?;
            Ok(table)
        };
        without_panic(|| session.on_threads(compute_and_write))?
    }

    fn compute(&self, session: &Session) -> Result<Table> {
        Ok(match &self.request {
            Request::Modes(request) => modes::run(session, request)?,
            Request::Observed(request) => observed::run(session, request)?,
            Request::Convergence(request) => convergence::run(session, request)?,
            Request::Green(request) => green::run(session, request)?,
            Request::SelfForce(request) => self_force::run(session, request)?,
            Request::Scattering(request) => scattering::run(session, request)?,
            Request::Flux(request) => flux::run(session, request)?,
            Request::Radiated(request) => radiated::run(session, request)?,
            Request::Waveform(request) => waveform::run(session, request)?,
            Request::Redshift(request) => redshift::run(session, request)?,
            Request::Direct(request) => direct::run(session, request)?,
            Request::Tail(request) => tail::run(session, request)?,
            Request::Frequency(request) => frequency::run(session, request)?,
            Request::Ringdown(request) => ringdown::run(session, request)?,
            Request::Sweep(request) => sweep::run(session, request, self.folder()?)?,
            Request::Reproduce => reproduce::run(session, self.folder()?, !self.files.no_comments)?,
        })
    }

    /// Returns the files that the table goes to, once each has been found writable.
    fn destinations(&self) -> Result<Vec<Destination>> {
        if self.request.writes_folder() {
            return Ok(Vec::new());
        }
        if let Some(out) = &self.files.out {
            self.check_input_is_not_replaced(out)?;
        }
        self.files.destinations()
    }

    /// Refuses to write the result over the file that its points come from.
    fn check_input_is_not_replaced(&self, out: &Path) -> Result<()> {
        if let Some(points) = self.request.points().and_then(PointSource::path)
            && let (Ok(points), Ok(out)) = (points.canonicalize(), out.canonicalize())
            && points == out
        {
            let setting = match &self.request {
                Request::SelfForce(_) => "`worldline`",
                Request::Green(green) if green.points.is_none() => "`worldline`",
                _ => "`points`",
            };
            refuse!("`out` would replace the file that {setting} reads; choose another name");
        }
        Ok(())
    }

    /// Returns the folder of a job that writes several files.
    fn folder(&self) -> Result<&Path> {
        let Some(folder) = &self.files.out else {
            refuse!("this command writes several files, so it needs a folder: add `out`");
        };
        if self.files.plot.is_some() {
            refuse!("this command has no one picture; leave out `plot`");
        }
        Ok(folder)
    }
}
