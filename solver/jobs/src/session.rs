//! What surrounds one job: its threads, limits, warnings and progress.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use nullcone::{Control, Limits, Stage};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::memory::{self, Products, ResultSize};
use crate::settings::{Files, Resources};

/// More threads than this are a slip.
const MOST_THREADS: u32 = 4096;

/// The surroundings of one job. A front end watches it from another thread while the job runs.
pub struct Session {
    control: Control,
    files: Files,
    pool: ThreadPool,
    warnings: Mutex<Vec<String>>,
    /// Why the result will fall short of what was asked.
    shortfalls: Mutex<Vec<String>>,
    parts: Mutex<Parts>,
}

/// The parts of a job that the solver sees one at a time, such as the base points of a sweep.
#[derive(Default)]
struct Parts {
    /// What they are, in the plural.
    name: &'static str,
    done: usize,
    count: usize,
}

/// What a front end does with a session.
impl Session {
    /// Returns the warnings since the last call, with their settings still to be reworded.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.warnings))
    }

    /// Returns what is under way. Its progress never falls while its name stays the same.
    pub fn stage(&self) -> Stage {
        let mut stage = self.control.stage();
        let parts = lock(&self.parts);
        if parts.count > 1 {
            stage.name = format!("{} {}", parts.count, parts.name);
            stage.progress = parts.done as f64 / parts.count as f64;
        }
        stage
    }

    /// Makes the job end soon, with a failure.
    pub fn cancel(&self) {
        self.control.cancel();
    }

    /// Does some `work` on this session's threads.
    pub fn on_threads<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }
}

/// What a job does with its session.
impl Session {
    pub(crate) fn new(resources: &Resources, files: &Files) -> Result<Self> {
        let pool = start_threads(resources.threads)?;
        let limits = memory::at_start(resources.limits())?;
        Ok(Self {
            control: Control::new()
                .with_limits(limits)
                .portable(resources.portable),
            files: files.clone(),
            pool,
            warnings: Mutex::default(),
            shortfalls: Mutex::default(),
            parts: Mutex::default(),
        })
    }

    pub(crate) fn files(&self) -> &Files {
        &self.files
    }

    /// Returns the folder of a job that writes several files.
    pub(crate) fn folder(&self) -> Result<&Path> {
        let Some(folder) = &self.files.out else {
            refuse!("this command writes several files, so it needs a folder: add `out`");
        };
        if self.files.plot.is_some() {
            refuse!("this command has no one picture; leave out `plot`");
        }
        Ok(folder)
    }

    pub(crate) fn control(&self) -> &Control {
        &self.control
    }

    pub(crate) fn limits(&self) -> &Limits {
        self.control.limits()
    }

    /// Refuses a result that is too large, or returns the control under which to compute it.
    pub(crate) fn reserve(&self, size: ResultSize) -> Result<Control> {
        let limits = memory::reserve(self.limits(), size, Products::new(&self.files))?;
        Ok(self.control.clone().with_limits(limits))
    }

    pub(crate) fn warn(&self, warning: impl Into<String>) {
        lock(&self.warnings).push(warning.into());
    }

    /// Says that the result will fall short of what was asked, for the reason in this `message`.
    pub(crate) fn fall_short(&self, message: impl ToString) {
        lock(&self.shortfalls).push(message.to_string());
    }

    /// Returns the reasons that have been given to [`fall_short`](Self::fall_short) since the last
    /// call.
    pub(crate) fn take_shortfalls(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.shortfalls))
    }

    /// Says that the job has `count` parts with this `name`.
    pub(crate) fn expect_parts(&self, name: &'static str, count: usize) {
        *lock(&self.parts) = Parts {
            name,
            done: 0,
            count,
        };
    }

    pub(crate) fn finish_part(&self) {
        lock(&self.parts).done += 1;
    }

    /// Expands the `list` of a `setting`, which is named as a message would name it.
    pub(crate) fn values(&self, setting: &str, list: &List) -> Result<Vec<f64>> {
        self.warn_of_overshot_range(setting, list);
        list.values(self.limits())
    }

    /// Expands a `list` of l.
    pub(crate) fn multipoles(&self, list: &List) -> Result<Vec<u32>> {
        self.warn_of_overshot_range("`l`", list);
        list.multipoles(self.limits())
    }

    /// Expands a `list` of m.
    pub(crate) fn azimuthal_numbers(&self, list: &List) -> Result<Vec<i32>> {
        self.warn_of_overshot_range("`m`", list);
        list.mode_numbers("m", self.limits())
    }

    fn warn_of_overshot_range(&self, setting: &str, list: &List) {
        if let Some(range) = list.overshot_range() {
            self.warn(format!(
                "the range {range} of {setting} holds only its start, since its STEP passes its \
                 STOP; the order is START:STOP:STEP"
            ));
        }
    }
}

/// Locks a `mutex`. What it guards here stays sound even if another thread has panicked.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn start_threads(threads: Option<u32>) -> Result<ThreadPool> {
    let mut builder = ThreadPoolBuilder::new();
    if let Some(threads) = threads {
        if !(1..=MOST_THREADS).contains(&threads) {
            refuse!("`threads` must be from 1 to {MOST_THREADS}; leave it out to use every core");
        }
        builder = builder.num_threads(threads as usize);
    }
    match builder.build() {
        Ok(pool) => Ok(pool),
        Err(error) => refuse!("cannot start the threads: {error}; ask for fewer with `threads`"),
    }
}
