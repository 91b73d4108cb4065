//! What surrounds a computation: its limits, its progress, and the way to stop it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::error::{Error, Result};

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
    /// The most memory, in bytes. The default is 4e9.
    pub memory: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { l: 2000, points: 1e8, cells: 1e12, memory: 4e9 }
    }
}

impl Limits {
    /// Refuses an l past its limit.
    pub fn check_l(&self, l: u32) -> Result<()> {
        if l <= self.l {
            return Ok(());
        }
        Err(Error::TooLarge(format!("l = {l} is past the limit of {}; raise it with --max-l", self.l)))
    }

    /// Refuses a result of so many `points`, for so many `modes`, if it is past a limit.
    pub fn check_points(&self, points: f64, modes: f64) -> Result<()> {
        /// A point with its working copies, and one value of one mode with its copies on the way out.
        const BYTES: (f64, f64) = (120.0, 24.0);
        let rows = points * modes;
        if rows > self.points {
            return Err(Error::TooLarge(format!(
                "the job has {rows:.1e} points, past the limit of {:.1e}; ask for fewer, or raise it with --max-points",
                self.points
            )));
        }
        self.check_memory(BYTES.0 * points + BYTES.1 * rows)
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
        if bytes <= self.memory {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "the job needs about {bytes:.1e} bytes of memory, past the limit of {:.1e}; ask for less, or raise it with \
             --max-memory",
            self.memory
        )))
    }
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    done: AtomicU64,
    planned: AtomicU64,
}

/// A handle on computations. Its clones share their progress and are cancelled together.
///
/// Threads come from the current `rayon` pool. No result depends on their number.
#[derive(Clone, Debug, Default)]
pub struct Control {
    limits: Limits,
    portable: bool,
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
        Self { portable, ..self }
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
    pub fn progress(&self) -> f64 {
        let planned = self.shared.planned.load(Relaxed).max(1);
        (self.shared.done.load(Relaxed) as f64 / planned as f64).min(1.0)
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
        if self.shared.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn arch(&self) -> pulp::Arch {
        if self.portable { pulp::Arch::Scalar } else { pulp::Arch::new() }
    }
}
