//! The control of a computation: its resource limits, its progress, and cancellation.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};
use crate::limits::Limits;

/// The part of a computation that is under way. See [`Control::stage`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stage {
    /// A description of the stage. It is empty in a computation of one stage.
    pub name: String,
    /// The fraction of this stage that is done, from 0 to 1.
    pub progress: f64,
}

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

/// A handle that limits, monitors and cancels computations. Its clones share their progress and are
/// cancelled together.
///
/// Threads come from the current `rayon` pool. No result depends on their number.
#[derive(Clone, Debug, Default)]
pub struct Control {
    limits: Limits,
    /// The SIMD instruction set, or `None` for the best that this processor has.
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

    /// The completed fraction of the work planned so far, from 0 to 1.
    ///
    /// The fraction falls when more work is planned. For a progress bar, use
    /// [`stage`](Self::stage).
    pub fn progress(&self) -> f64 {
        let planned = self.shared.planned.load(Relaxed).max(1);
        (self.shared.done.load(Relaxed) as f64 / planned as f64).min(1.0)
    }

    /// The stage that is under way. Its progress never falls while its name stays the same.
    ///
    /// For example, a self-force does not know in advance how many modes it needs, so each round of
    /// modes is a stage.
    pub fn stage(&self) -> Stage {
        let mut record = self.stage_record();
        let since = |count: &AtomicU64, before: u64| count.load(Relaxed).saturating_sub(before);
        let done = since(&self.shared.done, record.done_before);
        let planned = since(&self.shared.planned, record.planned_before);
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

    /// Adds `cells` grid-cell updates to the planned work.
    pub(crate) fn expect(&self, cells: f64) {
        self.shared.planned.fetch_add(cells as u64, Relaxed);
    }

    /// Records `cells` grid-cell updates as done, and fails if the computation was cancelled.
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

    #[cfg(test)]
    pub(crate) fn with_arch(arch: pulp::Arch) -> Self {
        Self {
            arch: Some(arch),
            ..Self::default()
        }
    }
}
