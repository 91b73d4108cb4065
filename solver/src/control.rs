//! What surrounds a computation: its limits, its progress, and the way to stop it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// The bytes of a point in `Points`.
pub(crate) const POINT_BYTES: f64 = 32.0;
/// The bytes of a point on its way into `Points`, as it is listed and sorted.
const PLACING_BYTES: f64 = 48.0;
/// The bytes of one value of one mode.
pub(crate) const VALUE_BYTES: f64 = 8.0;
/// A job of fewer bytes is run without asking the system whether it would grant them.
const SMALL_JOB: f64 = 3e7;
/// The address space that the allocator may reserve for each thread.
const THREAD_BYTES: f64 = 7e7;

/// Bounds on the size of a job. A job past one is refused before it allocates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The highest l. The default is 2000.
    pub l: u32,
    /// The most rows of a result, which is points times modes. The default is 1e8.
    pub points: f64,
    /// The most grid cells in all, with other work counted as cells of the same cost. The default
    /// is 1e12, or about half an hour of one core.
    pub cells: f64,
    /// The most memory, in bytes. The default is 4e9. A job is also refused if the system will not
    /// grant what it needs, as under `ulimit -v`.
    pub memory: f64,
    /// The part of `memory` that the caller has taken for itself.
    held: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            l: 2000,
            points: 1e8,
            cells: 1e12,
            memory: 4e9,
            held: 0.0,
        }
    }
}

impl Limits {
    /// Refuses an l past its limit.
    pub fn check_l(&self, l: u32) -> Result<()> {
        if l <= self.l {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "l = {l} is past the limit of {}; raise it with --max-l",
            self.l
        )))
    }

    /// Refuses a result of so many `points`, for so many `modes`, if it is past a limit.
    pub fn check_points(&self, points: f64, modes: f64) -> Result<()> {
        let rows = points * modes;
        if rows > self.points {
            return Err(Error::TooLarge(format!(
                "the job has {rows:.1e} points, past the limit of {:.1e}; ask for fewer, or raise it with --max-points",
                self.points
            )));
        }
        self.check_memory((POINT_BYTES + PLACING_BYTES) * points + VALUE_BYTES * rows)
    }

    pub(crate) fn check_cells(&self, cells: f64) -> Result<()> {
        if cells <= self.cells {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "the job needs at least {cells:.1e} cells, past the limit of {:.1e}; ask for less, or raise it with --max-cells",
            self.cells
        )))
    }

    pub(crate) fn check_memory(&self, bytes: f64) -> Result<()> {
        let total = bytes + self.held;
        if total > self.memory || total.is_nan() {
            return Err(Error::TooLarge(format!(
                "the job needs about {total:.1e} bytes of memory, past the limit of {:.1e}; ask for less, or raise it \
                 with --max-memory",
                self.memory
            )));
        }
        if total > SMALL_JOB
            && !is_granted(total + THREAD_BYTES * rayon::current_num_threads() as f64)
        {
            return Err(Error::TooLarge(format!(
                "the job needs about {total:.1e} bytes of memory, which the system will not grant; ask for less or \
                 for fewer threads, or raise the system's limit (see `ulimit -v`)"
            )));
        }
        Ok(())
    }

    /// The same limits for a caller that itself takes so many more `bytes`, unless that is too many.
    #[doc(hidden)]
    pub fn holding(self, bytes: f64) -> Result<Self> {
        self.check_memory(bytes)?;
        Ok(Self {
            held: self.held + bytes,
            ..self
        })
    }
}

/// Whether the system would grant so many `bytes` now. They are never touched, so asking costs nothing.
fn is_granted(bytes: f64) -> bool {
    let mut block = Vec::<u8>::new();
    let is_granted = block.try_reserve_exact(bytes as usize).is_ok();
    // The compiler may otherwise remove the request.
    std::hint::black_box(block);
    is_granted
}

/// The part of a computation that is under way. See [`Control::stage`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stage {
    /// What is being computed. It is empty in a computation of one stage.
    pub name: String,
    /// The share of this stage that is done, from 0 to 1.
    pub progress: f64,
}

/// A stage, with the work that was done and planned before it began.
#[derive(Debug, Default)]
struct StageRecord {
    stage: Stage,
    done_before: u64,
    planned_before: u64,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    done: AtomicU64,
    planned: AtomicU64,
    current: Mutex<StageRecord>,
}

/// A handle on computations. Its clones share their progress and are cancelled together.
///
/// Threads come from the current `rayon` pool. No result depends on their number.
#[derive(Clone, Debug, Default)]
pub struct Control {
    limits: Limits,
    /// The vector instructions, unless they are the best that this processor has.
    arch: Option<pulp::Arch>,
    shared: Arc<Shared>,
}

impl Control {
    /// The default limits, and the best vector instructions that this processor has.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the limits.
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Forces the portable code, which needs no special instructions.
    pub fn portable(self, portable: bool) -> Self {
        Self {
            arch: portable.then_some(pulp::Arch::Scalar),
            ..self
        }
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Makes every computation under this control end soon, with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// The share of the work planned so far that is done, from 0 to 1.
    ///
    /// It falls when more work is planned. For a progress bar, use [`stage`](Self::stage).
    pub fn progress(&self) -> f64 {
        let planned = self.shared.planned.load(Relaxed).max(1);
        (self.shared.done.load(Relaxed) as f64 / planned as f64).min(1.0)
    }

    /// The stage that is under way. Its progress never falls while its name stays the same.
    ///
    /// A self-force, for one, cannot know how many modes it needs, so each round of them is a stage.
    pub fn stage(&self) -> Stage {
        let mut record = self.stage_record();
        let done = self
            .shared
            .done
            .load(Relaxed)
            .saturating_sub(record.done_before);
        let planned = self
            .shared
            .planned
            .load(Relaxed)
            .saturating_sub(record.planned_before);
        if planned > 0 {
            let progress = (done as f64 / planned as f64).min(1.0);
            record.stage.progress = record.stage.progress.max(progress);
        }
        record.stage.clone()
    }

    pub(crate) fn begin_stage(&self, name: String) {
        *self.stage_record() = StageRecord {
            stage: Stage {
                name,
                progress: 0.0,
            },
            done_before: self.shared.done.load(Relaxed),
            planned_before: self.shared.planned.load(Relaxed),
        };
    }

    fn stage_record(&self) -> MutexGuard<'_, StageRecord> {
        self.shared
            .current
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn expect(&self, cells: f64) {
        self.shared.planned.fetch_add(cells as u64, Relaxed);
    }

    /// Records work, and stops if cancelled.
    pub(crate) fn advance(&self, cells: f64) -> Result<()> {
        self.shared.done.fetch_add(cells as u64, Relaxed);
        self.check()
    }

    /// Fails with [`Error::Cancelled`] once [`cancel`](Self::cancel) has been called.
    pub fn check(&self) -> Result<()> {
        if self.shared.cancelled.load(Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    pub(crate) fn arch(&self) -> pulp::Arch {
        self.arch.unwrap_or_default()
    }

    /// A control for each set of vector instructions that this processor has.
    #[cfg(test)]
    pub(crate) fn on_every_vector_path() -> Vec<Self> {
        let mut paths = vec![Some(pulp::Arch::Scalar), Some(pulp::Arch::new())];
        #[cfg(target_arch = "x86_64")]
        paths.push(pulp::x86::V3::try_new().map(pulp::Arch::V3));
        paths
            .into_iter()
            .flatten()
            .map(|arch| Self {
                arch: Some(arch),
                ..Self::default()
            })
            .collect()
    }
}
