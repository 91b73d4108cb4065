//! The validation of one worldline, and the computation of its self-force from its mode integrals.
//!
//! A mode's main run and check run share their quadrature nodes, so they cannot reveal too few
//! nodes, or an error in the worldline itself. Any worldline but a geodesic therefore gets a second
//! integration on other nodes, the *cross-check*. That uses the worldline's
//! [alternative](Worldline::alternative) if it has one.

use super::light_crossings::LightCrossings;
use super::local_term::local_term;
use super::one_mode::ModeIntegral;
use super::result::{Method, SelfForce};
use super::settings::{MOST_L_MAX, Settings};
use super::{fitted, mode_sum, subtraction};
use crate::error::{Error, Result, require};
use crate::green::terms::{Covector, WithGradient};
use crate::numerics::estimate::{Estimate, sum_of};
use crate::observables::past::Track;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::Worldline;

/// The density of quadrature nodes in the second, checking integration of a worldline, relative to
/// the first.
const CROSS_CHECK_DENSITY: f64 = 1.3;
/// The smallest allowed lapse f = 1 - 2/r0 at the base point. Nearer the horizon, a double does not
/// resolve the recent past well enough.
const LEAST_LAPSE: f64 = 1e-6;
/// A worldline is refused as too rough if the error of the local force term alone exceeds
/// `CLEARLY_TOO_ROUGH` times the tolerance.
const CLEARLY_TOO_ROUGH: f64 = 2.0;
/// The order of convergence, in the row spacing, of the third derivative of a smooth tabulated
/// worldline.
const ORDER_OF_TABLE: f64 = 7.0;
/// Refinement continues, even without progress, while higher l would remove more than this fraction
/// of the error.
const AWAITED_SHARE: f64 = 0.5;

/// One worldline whose self-force is wanted, as an index into the tracks (worldlines with their
/// quadrature data) of its base radius. The track of a second integration that checks it, if there
/// is one, is at the next index.
#[derive(Clone)]
pub struct TargetWorldline {
    first: usize,
    has_cross_check: bool,
    crossings: LightCrossings,
}

impl TargetWorldline {
    /// Validates a `worldline`, and appends its quadrature data to `tracks`, followed by that of
    /// any second integration that checks it.
    pub fn new<'a>(
        worldline: &'a dyn Worldline,
        settings: &Settings,
        tracks: &mut Vec<Track<'a>>,
    ) -> Result<Self> {
        let track = Track::new(worldline);
        check(&track, settings)?;
        let target = Self {
            first: tracks.len(),
            has_cross_check: !worldline.is_geodesic() || worldline.alternative().is_some(),
            crossings: LightCrossings::along(&track)?,
        };
        let other = worldline.alternative().unwrap_or(worldline);
        let cross_check = target
            .has_cross_check
            .then(|| track.alternative(other, CROSS_CHECK_DENSITY));
        tracks.push(track);
        tracks.extend(cross_check);
        Ok(target)
    }

    /// The worldline's self-force by each suitable regularisation method, from the `modes` of all
    /// the worldlines in `tracks`.
    pub fn forces(
        &self,
        settings: &Settings,
        tracks: &[Track],
        modes: &[Vec<ModeIntegral>],
    ) -> Result<Vec<SelfForce>> {
        let (track, l_max) = (&tracks[self.first], modes[self.first].len() as u32 - 1);
        let radius = track.base().radius;
        let unresolved = self.crossings.unresolved(l_max);
        let mut forces = Vec::new();
        for &method in settings.methods_for(track) {
            let on = |index: usize| regularise(settings, &tracks[index], &modes[index], method);
            let mut estimates = on(self.first)?;
            if self.has_cross_check {
                estimates = with_discrepancy(estimates, on(self.first + 1)?, radius);
            }
            let estimates = WithGradient::from_fn(|part| {
                sum_of([estimates[part], Estimate::new(0.0, unresolved[part])])
            });
            forces.push(SelfForce::new(radius, estimates, l_max, method));
        }
        Ok(forces)
    }

    /// Whether much of the error of the `best` result comes from a brief event that modes past
    /// `l_max` will resolve. That error does not fall until those modes are included.
    pub fn awaits_modes(&self, best: &SelfForce, l_max: u32) -> bool {
        let [now, at_last] = [l_max, MOST_L_MAX].map(|l| self.crossings.unresolved(l).gradient.r);
        now - at_last > AWAITED_SHARE * best.force().r.error
    }
}

fn regularise(
    settings: &Settings,
    track: &Track,
    modes: &[ModeIntegral],
    method: Method,
) -> Result<WithGradient<Estimate>> {
    if method == Method::ModeSum {
        return Ok(mode_sum::regularise(track.worldline, modes));
    }
    let tail = subtraction::regularise(track, modes, settings)?;
    let local = local_term(track.worldline);
    Ok(WithGradient::from_fn(|part| {
        sum_of([tail[part], local[part]])
    }))
}

/// The difference between the values of two estimates.
fn gap(one: WithGradient<Estimate>, other: WithGradient<Estimate>) -> WithGradient {
    WithGradient::from_fn(|part| one[part].value - other[part].value)
}

/// The `estimates`, with their difference from the checking integration `cross_check` added to
/// their errors.
///
/// One component may agree by chance, so each gets the norm of the difference in the whole force.
fn with_discrepancy(
    estimates: WithGradient<Estimate>,
    cross_check: WithGradient<Estimate>,
    radius: f64,
) -> WithGradient<Estimate> {
    let gap = gap(estimates, cross_check);
    let discrepancy = WithGradient {
        value: gap.value.abs(),
        gradient: Covector::each_of_length(gap.gradient.length(radius), radius),
    };
    WithGradient::from_fn(|part| {
        let Estimate { value, error } = estimates[part];
        Estimate::new(
            value,
            error + fitted::CROSS_CHECK_FACTOR * discrepancy[part],
        )
    })
}

/// Fails if these `settings` cannot give a self-force on a worldline (`track`).
fn check(track: &Track, settings: &Settings) -> Result<()> {
    let (worldline, radius) = (track.worldline, track.base().radius);
    require!(
        worldline.period() > 0.0 && worldline.outermost_radius() > 2.0,
        "a self-force needs a worldline with a positive period, and an outermost radius above 2; \
         either may be infinite"
    );
    require!(
        lapse(radius) >= LEAST_LAPSE,
        "a self-force needs 1 - 2/r0 to be at least {LEAST_LAPSE:e}, but r0 = {radius}; move the \
         base point outward"
    );
    require!(
        !(track.has_recent_start() && settings.method == Some(Method::ModeSum)),
        "this worldline came out of the past horizon, and the mode sum cannot cope with that break \
         in its past; leave out `method`"
    );
    require!(
        !(track.has_recent_brief_event() && settings.method == Some(Method::ModeSum)),
        "this worldline has a brief event or a fast oscillation in its recent past, which spoils \
         the fit of the mode sum; leave out `method`"
    );
    match worldline.alternative() {
        Some(alternative) => check_alternative(worldline, alternative, settings.tolerance),
        None => Ok(()),
    }
}

/// Fails if the local force terms of a `worldline` and of its `alternative` approximation differ
/// too much for the `tolerance`.
fn check_alternative(
    worldline: &dyn Worldline,
    alternative: &dyn Worldline,
    tolerance: f64,
) -> Result<()> {
    let radius = worldline.event(0.0).radius;
    require!(
        alternative.event(0.0).radius == radius,
        "the alternative of a worldline must have the same base radius"
    );
    let own = local_term(worldline);
    let discrepancy = gap(own, local_term(alternative)).gradient.length(radius);
    // The tail part of the self-force is at most about 1/r0^3.
    let size = gap(own, WithGradient::default()).gradient.length(radius) + radius.powi(-3);
    let error = fitted::CROSS_CHECK_FACTOR * discrepancy / size;
    if error <= CLEARLY_TOO_ROUGH * tolerance {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "the worldline is too rough at its base point: two interpolants leave the force in doubt \
         by {error:.1e}, past the tolerance of {tolerance:e}. It needs rows about {:.1} times \
         closer, unless they already resolve it. It then needs more digits, or a longer span. Rows \
         after the base point help too, or raise `tolerance`",
        (CLEARLY_TOO_ROUGH * error / tolerance).powf(ORDER_OF_TABLE.recip())
    )))
}
