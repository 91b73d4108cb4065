//! Bounds on the size of a job.

use crate::error::{Error, Result};

/// The bytes of a point in `Points`.
pub const POINT_BYTES: f64 = 48.0;
/// The temporary bytes of each point while `Points` is being built and sorted.
const PLACING_BYTES: f64 = 48.0;
/// The bytes of one value of one mode.
pub const VALUE_BYTES: f64 = 8.0;
/// The memory in bytes below which a job runs without a trial allocation from the system.
const SMALL_JOB: f64 = 3e7;
/// The address space, in bytes, that the allocator may reserve for each thread.
const THREAD_BYTES: f64 = 7e7;

/// Bounds on the size of a job. A job that exceeds one is refused before it allocates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The highest multipole number l. The default is 2000.
    pub l: u32,
    /// The most rows of a result, which is points times modes. The default is 1e8.
    pub points: f64,
    /// The most grid cells in all, with other work counted as cells of the same cost. The default
    /// is 1e12, or about half an hour of one core.
    pub cells: f64,
    /// The most memory, in bytes. The default is 4e9. A job is also refused if the system will not
    /// grant what it needs, as under `ulimit -v`.
    pub memory: f64,
    /// The bytes of the `memory` limit that the caller has reserved for itself.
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
    /// Refuses a multipole number l above the limit.
    pub fn check_l(&self, l: u32) -> Result<()> {
        if l <= self.l {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "l = {l} is past the limit of {}; raise `Limits::l`",
            self.l
        )))
    }

    /// Refuses a result of `points * modes` rows if it exceeds the limit on rows or on memory.
    pub fn check_points(&self, points: f64, modes: f64) -> Result<()> {
        let rows = points * modes;
        if rows > self.points {
            return Err(Error::TooLarge(format!(
                "the job has {rows:.1e} points, past the limit of {:.1e}; ask for fewer, or \
                 raise `Limits::points`",
                self.points
            )));
        }
        self.check_memory((POINT_BYTES + PLACING_BYTES) * points + VALUE_BYTES * rows)
    }

    /// Refuses a job of `cells` grid-cell updates if that exceeds the limit on work.
    #[doc(hidden)]
    pub fn check_cells(&self, cells: f64) -> Result<()> {
        if cells <= self.cells {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "the job needs at least {cells:.1e} cells, past the limit of {:.1e}; ask for less, or \
             raise `Limits::cells`",
            self.cells
        )))
    }

    pub(crate) fn check_memory(&self, bytes: f64) -> Result<()> {
        let total = bytes + self.held;
        if total > self.memory || total.is_nan() {
            return Err(Error::TooLarge(format!(
                "the job needs about {total:.1e} bytes of memory, past the limit of {:.1e}; ask \
                 for less, or raise `Limits::memory`",
                self.memory
            )));
        }
        if total > SMALL_JOB
            && !is_granted(total + THREAD_BYTES * rayon::current_num_threads() as f64)
        {
            return Err(Error::TooLarge(format!(
                "the job needs about {total:.1e} bytes of memory, which the system will not grant; \
                 ask for less or for fewer threads, or raise the system's limit (see `ulimit -v`)"
            )));
        }
        Ok(())
    }

    /// A copy of the limits with `bytes` more memory reserved for the caller, or an error if that
    /// exceeds the memory limit.
    #[doc(hidden)]
    pub fn holding(self, bytes: f64) -> Result<Self> {
        self.check_memory(bytes)?;
        Ok(Self {
            held: self.held + bytes,
            ..self
        })
    }

    /// The limits of one job, when the unreserved memory is divided equally among `jobs` jobs.
    #[doc(hidden)]
    pub fn shared_between(self, jobs: usize) -> Self {
        Self {
            memory: self.held + (self.memory - self.held) / jobs as f64,
            ..self
        }
    }
}

/// Whether the system would grant an allocation of `bytes`. The memory is never touched, so the
/// test costs nothing.
fn is_granted(bytes: f64) -> bool {
    let mut block = Vec::<u8>::new();
    let is_granted = block.try_reserve_exact(bytes as usize).is_ok();
    // Without `black_box`, the compiler may remove the unused allocation.
    std::hint::black_box(block);
    is_granted
}
