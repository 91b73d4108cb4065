//! One run of a command, from its settings to its table and its files.

use crate::command::Command;
use crate::failure::{Result, refuse, without_panic};
use crate::output::Destination;
use crate::session::{Session, start_threads};
use crate::settings::{Files, Form, Resources, Setting, Value, Values, common_settings};
use crate::table::Table;

/// Everything that one command line, or one call from Python, asks for.
#[derive(Clone, Debug)]
pub struct Job {
    /// The command to run.
    pub command: &'static Command,
    /// The output files of the job.
    pub files: Files,
    resources: Resources,
    values: Values,
}

/// Writes a `table` that was computed earlier to these `files`.
///
/// Writing uses a new thread pool, since a global pool loses its threads when a process forks.
pub fn save(table: &Table, files: &Files) -> Result<()> {
    let destinations = files.destinations()?;
    start_threads(None)?.install(|| write_all(table, &destinations))
}

fn write_all(table: &Table, destinations: &[Destination]) -> Result<()> {
    destinations.iter().try_for_each(|file| file.write(table))
}

impl Job {
    /// Makes the job that runs `command` with these `values`. Refuses conflicting settings.
    pub fn new(command: &'static Command, values: Values) -> Result<Self> {
        values.check(&[(command.settings)(), common_settings()].concat())?;
        Ok(Self {
            command,
            files: values.read()?,
            resources: values.read()?,
            values,
        })
    }

    /// Starts the job's threads, and returns the session that reports its progress and warnings.
    pub fn open_session(&self) -> Result<Session> {
        Session::new(&self.resources, &self.files)
    }

    /// Checks the paths of the job's files, then computes the result and writes those files.
    ///
    /// If the result is incomplete, the table's `shortfall` gives the reasons.
    pub fn run(&self, session: &Session) -> Result<Table> {
        let destinations = self.destinations()?;
        if self.files.scale.is_some() && self.files.plot.is_none() {
            session.warn("`scale` is ignored, since there is no `plot`");
        }
        let compute_and_write = || {
            let mut table = (self.command.run)(session, &self.values)?;
            table.mark_shortfall(&session.take_shortfalls());
            write_all(&table, &destinations)?;
            Ok(table)
        };
        without_panic(|| session.on_threads(compute_and_write))?
    }

    /// Returns the job's output files, after checking that each is writable.
    fn destinations(&self) -> Result<Vec<Destination>> {
        if self.command.writes_folder {
            return Ok(Vec::new());
        }
        self.check_input_is_not_replaced()?;
        self.files.destinations()
    }

    /// Refuses to write the result over a file that the job reads.
    fn check_input_is_not_replaced(&self) -> Result<()> {
        let Some(Ok(out)) = self.files.out.as_ref().map(|out| out.canonicalize()) else {
            return Ok(());
        };
        for Setting { name, form, .. } in (self.command.settings)() {
            if let (Form::Table(_), Some(Value::Path(input))) = (form, self.values.get(name))
                && input.canonicalize().is_ok_and(|input| input == out)
            {
                refuse!("`out` would replace the file that `{name}` reads; choose another name");
            }
        }
        Ok(())
    }
}
