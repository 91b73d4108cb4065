//! The description of the problem to be solved.
//!
//! In: a potential, a set of points, and the derivatives of the mode g that are requested there.
//! Out: a [`Problem`], which every later stage reads.

pub mod closed_form;
pub mod coordinates;
pub mod derivative;
pub mod features;
pub mod late_tail;
pub mod points;
pub mod potential;
pub mod profile;
pub mod quantities;
pub mod radial_map;
pub mod survey;

use self::points::{PointBounds, Points};
use self::potential::Potential;
use self::profile::PotentialProfile;
use self::quantities::Quantities;
use crate::control::Control;

/// The problem for one mode: a potential, and the points at which g is requested.
pub struct Problem<'a> {
    pub potential: &'a dyn Potential,
    pub points: &'a Points,
    pub quantities: &'a Quantities,
    pub control: &'a Control,
    pub bounds: PointBounds,
    /// Coarse samples of the potential over the whole range of x that a run could use.
    pub profile: PotentialProfile,
}
