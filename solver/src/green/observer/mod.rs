//! Modes whose base point is at null infinity or on the horizon.
//!
//! | Module | Contents |
//! |---|---|
//! | [`mode`] | One mode at given points |
//! | [`evolution`] | One gravitational mode everywhere, for the waves of any orbit |

pub mod evolution;
mod mode;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use self::evolution::{Evolution, Extent, Sector};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::runs::Runs;
use crate::wave::distant::LEAST_PATCH_ERROR;
use crate::wave::problem::coordinates::Side;

/// The fraction of the memory limit that an observer's cache of evolutions may use.
const FRACTION_OF_MEMORY: f64 = 0.25;

type Cache = BTreeMap<Sector, Arc<Runs<Evolution>>>;

/// A base point at future null infinity, or on the future horizon.
///
/// Its time is `u = t0 - x0` at infinity, and `t0 + x0` on the horizon. A field point is given by
/// its *depth* behind the observer's past light cone, which is `u - t + x` or `u - t - x`.
///
/// One evolution for each l and parity serves every orbit, every m and every time. The observer
/// caches the evolutions, and its clones share the cache. A mode is evolved again only if an orbit
/// goes farther out than any before it, or needs a tighter tolerance.
///
/// ```
/// use nullcone::{Observer, Orbit};
///
/// let observer = Observer::at_infinity();
/// let h = observer.waveform(&Orbit::bound(7.2, 0.5)?, &[(2, 2)], &[0.0, 20.0])?;
/// assert!((h[0][1].value.re - 0.81998168).abs() < 1e-8);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone)]
pub struct Observer {
    pub(crate) side: Side,
    pub(crate) tolerance: Option<f64>,
    pub(crate) control: Control,
    cache: Arc<Mutex<Cache>>,
}

impl fmt::Debug for Observer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.side {
            Side::Left => "Observer::on_horizon()",
            Side::Right => "Observer::at_infinity()",
        })
    }
}

impl Observer {
    /// The observer at future null infinity.
    pub fn at_infinity() -> Self {
        Self::on_side(Side::Right)
    }

    /// The observer on the future horizon.
    pub fn on_horizon() -> Self {
        Self::on_side(Side::Left)
    }

    fn on_side(side: Side) -> Self {
        Self {
            side,
            tolerance: None,
            control: Control::new(),
            cache: Arc::default(),
        }
    }

    /// Sets the bound on the absolute error of each result. The default is 1e-10 for a
    /// [mode](Self::mode), and 1e-8 for a [waveform](Self::waveform).
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: Some(tolerance),
            ..self
        }
    }

    /// Sets the limits, and the handle that reports progress and cancels.
    pub fn control(self, control: &Control) -> Self {
        Self {
            control: control.clone(),
            ..self
        }
    }

    /// The number of evolutions in the observer's cache.
    pub fn evolutions(&self) -> usize {
        self.cache().len()
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The main and error-checking runs of a `sector` (one l and parity), covering at least this
    /// `extent`, from the cache if possible.
    pub(crate) fn evolution(&self, sector: Sector, extent: Extent) -> Result<Arc<Runs<Evolution>>> {
        let mut extent = Extent {
            accuracy: extent.accuracy.max(LEAST_PATCH_ERROR),
            ..extent
        };
        let old = self.cache().get(&sector).cloned();
        if let Some(old) = old {
            if old.run.extent.holds(extent) {
                return Ok(old);
            }
            extent = extent.joined_with(old.run.extent);
            self.cache().remove(&sector);
        }

        let limits = self.control.limits();
        let held: f64 = self.cache().values().map(|runs| bytes_of(runs)).sum();
        let control = self.control.clone().with_limits(limits.holding(held)?);
        let new = Arc::new(Evolution::both(sector, self.side, extent, &control)?);
        if held + bytes_of(&new) <= FRACTION_OF_MEMORY * limits.memory {
            self.cache().insert(sector, Arc::clone(&new));
        }
        Ok(new)
    }
}

fn bytes_of(runs: &Runs<Evolution>) -> f64 {
    runs.run.bytes() + runs.check.bytes()
}
