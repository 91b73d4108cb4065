//! Adds modes, round by round, until the tolerance is met or more are no help.

use rayon::prelude::*;

use super::mode_integrals::ModeIntegrals;
use super::result::{Method, SelfForce};
use super::settings::{MOST_L_MAX, Settings, most_beamed_multipoles};
use super::subject::Subject;
use crate::error::{Error, Result};
use crate::green::terms::Component;
use crate::observables::mode_sum::more_modes;
use crate::observables::past::Track;

/// A mode sum that misses with this many modes needs them sharper, not only more of them.
const SLOW_L_MAX: u32 = 48;
/// Errors fall steadily from this many times the l up to which the field is beamed.
const SETTLED: f64 = 3.0;
/// That is never before this l, or before the next after a break in the past.
const LEAST_SETTLED: f64 = 20.0;
const SETTLED_AFTER_BREAK: f64 = 80.0;
/// A round has helped if it brings some error below this share of what it was.
const WORTHWHILE: f64 = 0.7;
/// The tolerance is given up after this many rounds in a row that have not.
const MOST_FRUITLESS_ROUNDS: usize = 2;

/// The best results for some `subjects`, whose tracks are those of the `integrals`.
pub fn converge(
    settings: &Settings,
    subjects: &[Subject],
    mut integrals: ModeIntegrals,
) -> Result<Vec<SelfForce>> {
    let mut l_max = settings.first_l_max(&integrals.tracks)?;
    let mut records = vec![Record::default(); subjects.len()];
    let settled = settled_multipole(&integrals.tracks);
    let mut fruitless_rounds = 0;
    let mut best: Vec<SelfForce> = Vec::new();
    loop {
        let has_changed = match integrals.extend(l_max) {
            // A later round that is past a limit does not lose the results of the earlier ones.
            Err(Error::TooLarge(_)) if !best.is_empty() => return Ok(best),
            other => other?,
        };
        let forces =
            |subject: &Subject| subject.forces(settings, &integrals.tracks, &integrals.modes);
        let found: Vec<_> = subjects.par_iter().map(forces).collect::<Result<_>>()?;
        let mut has_helped = false;
        for (record, results) in records.iter_mut().zip(found) {
            has_helped |= record.update(settings, results);
        }
        best = Vec::from_iter(records.iter().map(|record| record.reconciled(settings)));

        // Until the modes have settled, errors may rise as well as fall.
        let mut results = subjects.iter().zip(&best);
        let is_unsettled = f64::from(l_max) < settled
            || results.any(|(subject, result)| subject.awaits_modes(result, l_max));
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
        // Only the mode sum amplifies the errors of the modes much.
        let is_slow = l_max >= SLOW_L_MAX || !settings.can_add_modes();
        if fruitless_rounds > 0 || (is_slow && settings.method == Some(Method::ModeSum)) {
            integrals.sharpen();
        }
        l_max = next_l_max(settings, &integrals, l_max);
    }
}

/// The l from which the errors on some `tracks` fall steadily.
fn settled_multipole(tracks: &[Track]) -> f64 {
    let least = if tracks.iter().any(Track::has_recent_break) {
        SETTLED_AFTER_BREAK
    } else {
        LEAST_SETTLED
    };
    least.max(SETTLED * most_beamed_multipoles(tracks))
}

/// The last l of the next round. It stays as it is if more modes are not allowed.
fn next_l_max(settings: &Settings, integrals: &ModeIntegrals, l_max: u32) -> u32 {
    let ceiling = MOST_L_MAX.min(settings.control.limits().l);
    let more = more_modes(l_max).min(ceiling).max(l_max);
    if settings.can_add_modes() && integrals.estimate(more).is_ok() {
        more
    } else {
        l_max
    }
}

/// The best result of each method so far, for one worldline.
#[derive(Clone, Default)]
struct Record {
    by_method: Vec<SelfForce>,
}

impl Record {
    /// Keeps those of the new `results` that are better. Returns whether that was worth the round.
    fn update(&mut self, settings: &Settings, results: Vec<SelfForce>) -> bool {
        if self.by_method.is_empty() {
            self.by_method = results;
            return true;
        }
        let mut has_helped = false;
        for (best, result) in self.by_method.iter_mut().zip(results) {
            let (old_error, new_error) = (settings.shortfall(best), settings.shortfall(&result));
            has_helped |= !settings.is_met_by(best) && new_error < WORTHWHILE * old_error;
            if new_error.total_cmp(&old_error).is_lt() {
                *best = result;
            }
        }
        has_helped
    }

    /// The result with the smallest error.
    ///
    /// If another is farther from it than their errors allow, one of those errors is too small, so
    /// its own is widened to cover the gap.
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
