//! Raises l_max in rounds, until the self-force meets its tolerance or more modes no longer help.

use rayon::prelude::*;

use super::mode_integrals::ModeIntegrals;
use super::result::{Method, SelfForce};
use super::settings::{MOST_L_MAX, Settings, most_beamed_multipoles};
use super::subject::TargetWorldline;
use crate::error::{Error, Result};
use crate::green::terms::Component;
use crate::observables::mode_sum::more_modes;
use crate::observables::past::Track;

/// The l_max from which a mode sum that misses its tolerance needs more accurate modes, and not
/// only more of them.
const SLOW_L_MAX: u32 = 48;
/// The l from which the self-force's errors fall steadily, as a multiple of the l up to which the
/// particle's motion beams its field.
const SETTLED_OVER_BEAMED: f64 = 3.0;
/// The lowest l from which the self-force's errors are assumed to fall steadily.
const LEAST_SETTLED: f64 = 20.0;
/// The value that replaces `LEAST_SETTLED` if the worldline's recent past is not smooth.
const SETTLED_AFTER_BREAK: f64 = 80.0;
/// A round of refinement counts as useful if some error falls below this fraction of its old value.
const USEFUL_ERROR_RATIO: f64 = 0.7;
/// The number of consecutive rounds of refinement without a useful gain, after which the solver
/// stops.
const MOST_FRUITLESS_ROUNDS: usize = 2;

/// Adds modes to the `integrals` until the self-forces converge, and returns the best result for
/// each worldline in `targets`.
pub fn converge(
    settings: &Settings,
    targets: &[TargetWorldline],
    mut integrals: ModeIntegrals,
) -> Result<Vec<SelfForce>> {
    let mut l_max = settings.first_l_max(&integrals.tracks)?;
    let mut records = vec![Record::default(); targets.len()];
    let settled = settled_multipole(&integrals.tracks);
    let mut fruitless_rounds = 0;
    let mut best: Vec<SelfForce> = Vec::new();
    loop {
        let has_changed = match integrals.extend(l_max) {
            // If a later round exceeds a resource limit, the best earlier results are returned.
            Err(Error::TooLarge(_)) if !best.is_empty() => return Ok(best),
            other => other?,
        };
        let forces =
            |target: &TargetWorldline| target.forces(settings, &integrals.tracks, &integrals.modes);
        let found: Vec<_> = targets.par_iter().map(forces).collect::<Result<_>>()?;
        let mut has_helped = false;
        for (record, results) in records.iter_mut().zip(found) {
            has_helped |= record.update(settings, results);
        }
        best = Vec::from_iter(records.iter().map(|record| record.reconciled(settings)));

        // Until the modes reach their large-l form, the errors may rise as well as fall with l_max.
        let mut results = targets.iter().zip(&best);
        let is_unsettled = f64::from(l_max) < settled
            || results.any(|(target, result)| target.awaits_modes(result, l_max));
        let is_too_early = settings.can_add_modes() && is_unsettled;
        fruitless_rounds = if has_helped || is_too_early {
            0
        } else {
            fruitless_rounds + 1
        };

        let is_met = best.iter().all(|result| settings.is_met_by(result));
        if is_met || fruitless_rounds == MOST_FRUITLESS_ROUNDS || !has_changed {
            return Ok(best);
        }
        // Of the two regularisation methods, only the mode sum greatly amplifies the errors of the
        // modes.
        let is_slow = l_max >= SLOW_L_MAX || !settings.can_add_modes();
        if fruitless_rounds > 0 || (is_slow && settings.method == Some(Method::ModeSum)) {
            integrals.sharpen();
        }
        l_max = next_l_max(settings, &integrals, l_max);
    }
}

/// The l from which the self-force's errors fall steadily on all the `tracks`.
fn settled_multipole(tracks: &[Track]) -> f64 {
    let least = if tracks.iter().any(Track::has_recent_break) {
        SETTLED_AFTER_BREAK
    } else {
        LEAST_SETTLED
    };
    least.max(SETTLED_OVER_BEAMED * most_beamed_multipoles(tracks))
}

/// The l_max of the next round. It is unchanged if the settings or the limits allow no more modes.
fn next_l_max(settings: &Settings, integrals: &ModeIntegrals, l_max: u32) -> u32 {
    let ceiling = MOST_L_MAX.min(settings.control.limits().l);
    let more = more_modes(l_max).min(ceiling).max(l_max);
    if settings.can_add_modes() && integrals.estimate(more).is_ok() {
        more
    } else {
        l_max
    }
}

/// The best self-force so far from each regularisation method, for one worldline.
#[derive(Clone, Default)]
struct Record {
    by_method: Vec<SelfForce>,
}

impl Record {
    /// Keeps each of the new `results` that improves on its method's best. Returns whether any gain
    /// was large enough to count as useful.
    fn update(&mut self, settings: &Settings, results: Vec<SelfForce>) -> bool {
        if self.by_method.is_empty() {
            self.by_method = results;
            return true;
        }
        let mut has_helped = false;
        for (best, result) in self.by_method.iter_mut().zip(results) {
            let (old_error, new_error) = (settings.shortfall(best), settings.shortfall(&result));
            has_helped |= !settings.is_met_by(best) && new_error < USEFUL_ERROR_RATIO * old_error;
            if new_error.total_cmp(&old_error).is_lt() {
                *best = result;
            }
        }
        has_helped
    }

    /// The self-force of the method with the smallest error.
    ///
    /// If two methods differ by more than the sum of their errors, one error is too small, so the
    /// returned error is widened to cover the difference.
    fn reconciled(&self, settings: &Settings) -> SelfForce {
        let by_error = |first: &&SelfForce, second: &&SelfForce| {
            settings
                .shortfall(first)
                .total_cmp(&settings.shortfall(second))
        };
        let best = self
            .by_method
            .iter()
            .min_by(by_error)
            .expect("there is a method");
        let mut estimates = best.estimates();
        for other in &self.by_method {
            for component in Component::ALL {
                let (ours, theirs) = (&mut estimates[component], other.estimates()[component]);
                let gap = (ours.value - theirs.value).abs();
                if gap > ours.error + theirs.error {
                    ours.error = gap + theirs.error;
                }
            }
        }
        SelfForce::new(best.base_radius, estimates, best.l_max, best.method)
    }
}
