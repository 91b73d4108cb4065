//! Raises l_max in rounds, until the self-force meets its tolerance or more modes no longer help.

use rayon::prelude::*;

use super::mode_integrals::ModeIntegrals;
use super::result::{Method, SelfForce};
use super::settings::{MOST_L_MAX, Settings, most_beamed_multipoles};
use super::target::TargetWorldline;
use crate::error::{Error, Result};
use crate::green::terms::Component;
use crate::observables::mode_sum::more_modes;
use crate::observables::past::Track;
use crate::observables::refinement::{Progress, Refinement, is_useful_gain};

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

/// Adds modes to the `integrals` until the self-forces converge, and returns the best result for
/// each worldline in `targets`.
pub fn converge(
    settings: &Settings,
    targets: &[TargetWorldline],
    integrals: ModeIntegrals,
) -> Result<Vec<SelfForce>> {
    let mut rounds = Rounds {
        settings,
        targets,
        l_max: settings.first_l_max(&integrals.tracks)?,
        integrals,
        records: vec![Record::default(); targets.len()],
        best: Vec::new(),
    };
    rounds.converge()?;
    Ok(rounds.best)
}

/// The state of the refinement of the self-forces on some worldlines.
struct Rounds<'a, 'i> {
    settings: &'a Settings,
    targets: &'a [TargetWorldline],
    integrals: ModeIntegrals<'i>,
    l_max: u32,
    /// The best result of each method, and the best result of all, for each worldline.
    records: Vec<Record>,
    best: Vec<SelfForce>,
}

impl Refinement for Rounds<'_, '_> {
    fn round(&mut self) -> Result<Progress> {
        let Self {
            settings,
            targets,
            l_max,
            ..
        } = *self;
        let has_changed = match self.integrals.extend(l_max) {
            // If a later round exceeds a resource limit, the best earlier results are kept.
            Err(Error::TooLarge(_)) if !self.best.is_empty() => return Ok(Progress::Finished),
            other => other?,
        };
        let ModeIntegrals { tracks, modes, .. } = &self.integrals;
        let forces = |target: &TargetWorldline| target.forces(settings, tracks, modes);
        let found: Vec<_> = targets.par_iter().map(forces).collect::<Result<_>>()?;
        let mut has_helped = false;
        for (record, results) in self.records.iter_mut().zip(found) {
            has_helped |= record.update(settings, results);
        }
        self.best = Vec::from_iter(
            self.records
                .iter()
                .map(|record| record.reconciled(settings)),
        );

        // Until the modes reach their large-l form, the errors may rise as well as fall with l_max.
        let mut results = targets.iter().zip(&self.best);
        let is_unsettled = f64::from(l_max) < settled_multipole(tracks)
            || results.any(|(target, result)| target.awaits_modes(result, l_max));
        Ok(
            if !has_changed || self.best.iter().all(|result| settings.is_met_by(result)) {
                Progress::Finished
            } else if has_helped || (settings.can_add_modes() && is_unsettled) {
                Progress::Useful
            } else {
                Progress::Fruitless
            },
        )
    }

    fn refine(&mut self, is_stalled: bool) -> bool {
        // Of the two regularisation methods, only the mode sum greatly amplifies the errors of the
        // modes.
        let is_slow = self.l_max >= SLOW_L_MAX || !self.settings.can_add_modes();
        if is_stalled || (is_slow && self.settings.method == Some(Method::ModeSum)) {
            self.integrals.sharpen();
        }
        self.l_max = next_l_max(self.settings, &self.integrals, self.l_max);
        true
    }
}

/// The l from which the self-force's errors fall steadily on all the worldlines in `tracks`.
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
            has_helped |= !settings.is_met_by(best) && is_useful_gain(old_error, new_error);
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
