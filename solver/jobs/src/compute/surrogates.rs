//! The surrogates that a front end keeps from one job to the next.

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use nullcone::{Control, Surrogate, Worldline};

use crate::failure::Result;
use crate::settings::orbit::SurrogateRange;

static KEPT: Mutex<Vec<Weak<Kept>>> = Mutex::new(Vec::new());

/// While this lives, the surrogate of one range of radii is built only once.
pub struct Kept {
    radii: [f64; 2],
    surrogate: OnceLock<Surrogate>,
}

impl Kept {
    /// Keeps the surrogate of these `radii`, from the first job that builds it.
    pub fn new(radii: [f64; 2]) -> Arc<Self> {
        Self::find(radii).unwrap_or_else(|| {
            let (kept, mut all) = (
                Arc::new(Self {
                    radii,
                    surrogate: OnceLock::new(),
                }),
                KEPT.lock().unwrap_or_else(PoisonError::into_inner),
            );
            all.retain(|other| other.strong_count() > 0);
            all.push(Arc::downgrade(&kept));
            kept
        })
    }

    fn find(radii: [f64; 2]) -> Option<Arc<Self>> {
        KEPT.lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .filter_map(Weak::upgrade)
            .find(|kept| kept.radii == radii)
    }
}

impl SurrogateRange {
    /// Returns the surrogate of this range, or of what the `worldlines` need where it is not given.
    pub(crate) fn surrogate(
        self,
        worldlines: &[&dyn Worldline],
        control: &Control,
    ) -> Result<Surrogate> {
        let needed = Surrogate::radii_for(worldlines);
        let kept = Kept::new([
            self.r_min.unwrap_or(*needed.start()),
            self.r_max.unwrap_or(*needed.end()),
        ]);
        if let Some(surrogate) = kept.surrogate.get() {
            return Ok(surrogate.clone());
        }
        let built = Surrogate::new(kept.radii[0]..=kept.radii[1], control)?;
        Ok(kept.surrogate.get_or_init(|| built).clone())
    }
}
