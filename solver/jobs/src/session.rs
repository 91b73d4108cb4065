//! The run-time state of one job: its threads, limits, warnings and progress.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use nullcone::{Control, Limits, Stage};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::memory::{self, Outputs, ResultSize};
use crate::settings::{Files, Resources};

/// The largest thread count accepted. A larger one is taken to be a mistake.
const MOST_THREADS: u32 = 4096;

/// The run-time state of one job. A front end (the command line or Python) polls it from another
/// thread while the job runs.
pub struct Session {
    control: Control,
    files: Files,
    pool: ThreadPool,
    warnings: Mutex<Vec<String>>,
    /// The reasons why the result will be incomplete or less accurate than requested.
    shortfalls: Mutex<Vec<String>>,
    parts: Mutex<Parts>,
    can_end_early: AtomicBool,
}

/// The progress of a job that calls the solver once for each part, such as a sweep's base point.
#[derive(Default)]
struct Parts {
    /// The plural name of the parts, such as "orbits".
    name: &'static str,
    done: usize,
    count: usize,
}

/// The session methods that a front end (the command line or Python) calls.
impl Session {
    /// Returns the warnings since the last call. The caller must still reword the setting names in
    /// them as flags or keywords.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.warnings))
    }

    /// Returns the job's current stage. The progress never decreases while the stage keeps its
    /// name.
    pub fn stage(&self) -> Stage {
        let mut stage = self.control.stage();
        let parts = lock(&self.parts);
        if parts.count > 1 {
            stage.name = format!("{} {}", parts.count, parts.name);
            stage.progress = parts.done as f64 / parts.count as f64;
        }
        stage
    }

    /// Requests cancellation, so that the job soon ends with a failure.
    pub fn cancel(&self) {
        self.control.cancel();
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.control.check().is_err()
    }

    /// Whether the job would still give the part of its result that it has, if it were cancelled.
    pub fn can_end_early(&self) -> bool {
        self.can_end_early.load(Ordering::Relaxed)
    }

    /// Runs `work` on this session's thread pool.
    pub fn on_threads<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }
}

/// The session methods that a running job calls.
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
            can_end_early: AtomicBool::new(false),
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

    /// Refuses a result that is too large, or returns a `Control` with the memory left for the
    /// solver.
    pub(crate) fn reserve(&self, size: ResultSize) -> Result<Control> {
        let limits = memory::reserve(self.limits(), size, Outputs::new(&self.files))?;
        Ok(self.control.clone().with_limits(limits))
    }

    /// Promises that the job [can end early](Self::can_end_early) from now on.
    pub(crate) fn allow_early_end(&self) {
        self.can_end_early.store(true, Ordering::Relaxed);
    }

    pub(crate) fn warn(&self, warning: impl Into<String>) {
        lock(&self.warnings).push(warning.into());
    }

    /// Records a shortfall: the `message` says why the result will not meet the request.
    pub(crate) fn fall_short(&self, message: impl ToString) {
        lock(&self.shortfalls).push(message.to_string());
    }

    /// Returns the reasons that have been given to [`fall_short`](Self::fall_short) since the last
    /// call.
    pub(crate) fn take_shortfalls(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.shortfalls))
    }

    /// Starts counting the job's progress in `count` parts, whose plural is `name`.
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

    /// Expands a `list` into its values. `setting` is its name for warnings, in backticks.
    pub(crate) fn values(&self, setting: &str, list: &List) -> Result<Vec<f64>> {
        self.warn_of_overshot_range(setting, list);
        list.values(self.limits())
    }

    /// Expands a `list` of multipole numbers l.
    pub(crate) fn multipoles(&self, list: &List) -> Result<Vec<u32>> {
        self.warn_of_overshot_range("`l`", list);
        list.multipoles(self.limits())
    }

    /// Expands a `list` of azimuthal numbers m.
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

/// Locks a `mutex`, ignoring poisoning: a session's data stay valid if another thread panics.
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
