//! A request from start to end, with the files that it asks for.

use std::path::Path;

use crate::compute::{
    convergence, direct, flux, frequency, green, modes, observed, radiated, redshift, ringdown,
    scattering, self_force, tail, waveform,
};
use crate::failure::{Result, refuse};
use crate::input::points::PointSource;
use crate::memory::Products;
use crate::output::Destination;
use crate::request::{Files, Request, Resources};
use crate::session::Session;
use crate::table::Outcome;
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

impl Job {
    /// Starts the threads of this job, and returns the session through which it can be watched.
    pub fn open_session(&self) -> Result<Session> {
        Session::new(&self.resources, Products::new(&self.files))
    }

    /// Checks the request and the paths of its files, then computes it and writes those files.
    pub fn run(&self, session: &Session) -> Result<Outcome> {
        self.request.check()?;
        let destinations = self.destinations()?;
        for warning in self.request.ignored_settings() {
            session.warn(warning);
        }
        if self.files.scales.is_some() && self.files.plot.is_none() {
            session.warn("`scale` is ignored, since there is no `plot`");
        }
        session.on_threads(|| {
            let outcome = self.compute(session)?;
            for destination in &destinations {
                destination.write(&outcome.table)?;
            }
            Ok(outcome)
        })
    }

    fn compute(&self, session: &Session) -> Result<Outcome> {
        Ok(match &self.request {
            Request::Modes(request) => modes::run(session, request)?.into(),
            Request::Observed(request) => observed::run(session, request)?.into(),
            Request::Convergence(request) => convergence::run(session, request)?,
            Request::Green(request) => green::run(session, request)?.into(),
            Request::SelfForce(request) => self_force::run(session, request)?,
            Request::Scattering(request) => scattering::run(session, request)?,
            Request::Flux(request) => flux::run(session, request)?.into(),
            Request::Radiated(request) => radiated::run(session, request)?,
            Request::Waveform(request) => waveform::run(session, request)?.into(),
            Request::Redshift(request) => redshift::run(session, request)?,
            Request::Direct(request) => direct::run(session, request)?.into(),
            Request::Tail(request) => tail::run(session, request)?.into(),
            Request::Frequency(request) => frequency::run(session, request)?.into(),
            Request::Ringdown(request) => ringdown::run(session, request)?.into(),
            Request::Sweep(request) => sweep::run(session, request, self.folder()?)?,
            Request::Reproduce => {
                reproduce::run(session, self.folder()?, !self.files.no_comments)?.into()
            }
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
