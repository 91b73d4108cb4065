//! What is to be solved.
//!
//! In: a potential, some points, and the derivatives that are wanted there.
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

/// One potential and one set of points.
pub struct Problem<'a> {
    pub potential: &'a dyn Potential,
    pub points: &'a Points,
    /// What must be sampled at each point.
    pub quantities: &'a Quantities,
    pub control: &'a Control,
    pub bounds: PointBounds,
    /// A rough map of the potential over every x that a run could touch.
    pub profile: PotentialProfile,
}
