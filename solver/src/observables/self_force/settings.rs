//! The settings of a self-force calculation, and the methods and l_max that follow from them.

use super::fitted;
use super::local_term::proper_acceleration;
use super::result::{Method, SelfForce};
use crate::control::Control;
use crate::error::{Result, require, require_positive, require_tolerance};
use crate::green::sum::Filter;
use crate::numerics::series::largest;
use crate::observables::harmonic_field::field::Field;
use crate::observables::mode_sum::beamed_multipoles;
use crate::observables::past::Track;
use crate::observables::surrogate::Surrogate;

/// The smallest l_max that allows an error estimate.
const LEAST_L_MAX: u32 = 10;
/// The largest l_max that is chosen automatically. At this l_max one self-force takes many minutes.
pub const MOST_L_MAX: u32 = 400;
/// The cap on the initial l_max under the sharp filter.
const MOST_FIRST_L_MAX: f64 = 150.0;
/// The default l_max under the Gaussian filter, which is the paper's value for that filter.
const PAPERS_L_MAX: f64 = 100.0;
/// The fewest digits of accuracy that the initial l_max is chosen for, however loose the tolerance.
const FEWEST_DIGITS: f64 = 3.0;

/// The user's settings for a [`SelfForceSolver`](crate::SelfForceSolver).
#[derive(Clone, Debug)]
pub struct Settings {
    /// The spin of the field: 0 for a scalar charge, and 2 for a mass.
    pub spin: u32,
    pub tolerance: f64,
    /// The method, unless it is left open or is [`Method::Green`], which sets `shuns_harmonics`.
    pub method: Option<Method>,
    pub shuns_harmonics: bool,
    pub l_max: Option<u32>,
    pub filter: Option<Filter>,
    pub l_cut: Option<f64>,
    pub surrogate: Option<Surrogate>,
    pub control: Control,
}

impl Settings {
    /// Fails if the self-force settings are invalid or inconsistent.
    pub fn check(&self) -> Result<()> {
        require_tolerance(self.tolerance)?;
        require!(
            matches!(self.spin, 0 | 2),
            "the self-force is that of a scalar charge or of a mass, so `spin` is 0 or 2, not {}",
            self.spin
        );
        require!(
            self.spin == 0
                || !(self.is_filtered() || self.method == Some(Method::DirectSubtraction)),
            "the force on a mass has no direct subtraction and no filter; leave out `method`, `filter` and `l_cut`"
        );
        if let Some(l_cut) = self.l_cut {
            require_positive("l_cut", l_cut)?;
        }
        require!(
            !self.is_filtered() || matches!(self.method, None | Some(Method::DirectSubtraction)),
            "the mode sum has no filter; leave out `filter` and `l_cut`, or use \
             `method = direct-subtraction`"
        );
        require!(
            self.method != Some(Method::Surrogate) || (self.spin == 0 && self.l_max.is_none()),
            "the surrogate is for a scalar charge, and has its own modes; leave out `spin` and `l_max`"
        );
        let l_max = self.l_max_for_tolerance();
        require!(
            l_max >= LEAST_L_MAX,
            "l_max must be at least {LEAST_L_MAX} for an error estimate, not {l_max}"
        );
        self.control.limits().check_l(l_max)
    }

    pub fn field(&self) -> Field {
        if self.spin == 0 {
            Field::Scalar
        } else {
            Field::Gravity
        }
    }

    /// Whether the calculation is one that only a bound geodesic allows.
    pub fn needs_bound_orbit(&self) -> bool {
        self.spin != 0 || self.method == Some(Method::Frequency)
    }

    /// Whether a bound geodesic may be summed by its harmonics, because no setting says otherwise.
    pub fn may_use_harmonics(&self) -> bool {
        self.method.is_none()
            && self.l_max.is_none()
            && !self.shuns_harmonics
            && !self.is_filtered()
    }

    /// Whether the user has set a filter in l, or its width `l_cut`.
    pub fn is_filtered(&self) -> bool {
        self.filter.is_some() || self.l_cut.is_some()
    }

    /// The regularisation methods to use on a worldline (`track`). Unless requested, the mode sum
    /// is skipped where its terms would reach their large-l form only beyond the l that the direct
    /// subtraction needs.
    pub fn methods_for(&self, track: &Track) -> &'static [Method] {
        match self.method {
            None if !self.is_filtered() && suits_mode_sum(track) => {
                &[Method::ModeSum, Method::DirectSubtraction]
            }
            None | Some(Method::DirectSubtraction) => &[Method::DirectSubtraction],
            Some(_) => &[Method::ModeSum],
        }
    }

    /// The regularisation method that is likely to meet the tolerance with fewer modes.
    fn leading_method(&self) -> Method {
        match self.method {
            Some(method) => method,
            None if self.tolerance < fitted::MODE_SUM_USUAL_BEST => Method::DirectSubtraction,
            None => Method::ModeSum,
        }
    }

    pub fn is_met_by(&self, result: &SelfForce) -> bool {
        result.meets(self.tolerance)
    }

    /// The ratio of a `result`'s error to the error that the tolerance allows.
    pub fn shortfall(&self, result: &SelfForce) -> f64 {
        result.shortfall(self.tolerance)
    }

    /// Whether the solver may raise l_max, because no setting fixes it.
    pub fn can_add_modes(&self) -> bool {
        self.l_max.is_none() && self.l_cut.is_none() && self.filter != Some(Filter::Gaussian)
    }

    /// The l_max that was set, or that should meet the tolerance on a slow worldline.
    fn l_max_for_tolerance(&self) -> u32 {
        let digits = FEWEST_DIGITS.max(-self.tolerance.log10());
        let filter = self.filter.unwrap_or_default();
        let automatic = if let Some(l_cut) = self.l_cut {
            (l_cut / filter.default_cut(1)).round()
        } else if filter == Filter::Gaussian {
            PAPERS_L_MAX
        } else if self.is_filtered() {
            let factor = 10_f64.powf(digits / fitted::SHARP_FILTER_ORDER);
            (fitted::SHARP_FILTER_MODES * factor).min(MOST_FIRST_L_MAX)
        } else if self.leading_method() == Method::ModeSum {
            fitted::MODES_PER_DIGIT * digits
        } else {
            fitted::FLAT_FILTER_MODES + fitted::FLAT_FILTER_MODES_PER_DIGIT * digits
        };
        self.l_max.unwrap_or((automatic as u32).max(LEAST_L_MAX))
    }

    /// The initial l_max. Fails if the worldlines in `tracks` are too fast or too accelerated for
    /// an error estimate at that l_max.
    pub fn first_l_max(&self, tracks: &[Track]) -> Result<u32> {
        let mut needed = most_beamed_multipoles(tracks).ceil();
        if self.method == Some(Method::ModeSum) {
            needed = needed.max(largest(tracks.iter().map(accelerated_multipoles)).ceil());
        }
        let mut l_max = self.l_max_for_tolerance();
        if self.can_add_modes() {
            l_max = l_max.max((needed as u32).min(MOST_L_MAX));
        }
        require!(
            f64::from(l_max) >= needed,
            "a particle this fast or this strongly accelerated radiates at high l, so an error \
             estimate needs more than {l_max} modes; use `l_max = {needed}` or more"
        );
        Ok(l_max)
    }
}

/// The l from which the mode sum's terms follow their large-l form, given the acceleration a of a
/// worldline (`track`). The singular field has its simple form only within a distance 1/a of the
/// particle.
fn accelerated_multipoles(track: &Track) -> f64 {
    fitted::MODES_PER_ACCELERATION * proper_acceleration(track.worldline) * track.base().radius
}

/// Whether the mode sum can give a force on a worldline (`track`) with about as few modes as the
/// direct subtraction.
fn suits_mode_sum(track: &Track) -> bool {
    let affordable = fitted::MODES_PER_ACCELERATION + 2.0 * beamed_multipoles(track.base());
    !track.has_recent_start()
        && !track.has_recent_brief_event()
        && accelerated_multipoles(track) <= affordable
}

/// The highest l into which the particle's motion beams its field, on any of the worldlines in
/// `tracks`.
pub fn most_beamed_multipoles(tracks: &[Track]) -> f64 {
    largest(tracks.iter().map(|track| beamed_multipoles(track.base())))
}
