//! What a sweep computes at each of its base points.

use crate::cases::for_each_value;
use crate::compute::mode_set::ModeSet;
use crate::compute::modes::ModeCalculation;
use crate::compute::orbit::{Kind, Orbits};
use crate::compute::self_force::ForceCalculation;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::place::{Coordinate, Place};
use crate::request::{Orbit, Sweep};
use crate::session::Session;
use crate::table::Table;

/// A calculation, and the base points at which it is wanted.
pub enum Work {
    Modes {
        calculation: Box<ModeCalculation>,
        /// There is at least one, and all have the same coordinate.
        bases: Vec<Place>,
    },
    SelfForce {
        calculation: Box<ForceCalculation>,
        orbit: Orbits,
    },
}

impl Work {
    /// Sets up the work, and refuses it if a base point would plainly be refused.
    pub fn new(session: &Session, request: &Sweep) -> Result<Self> {
        match request.bases_of_modes() {
            Some((coordinate, list)) => Self::modes(session, request, coordinate, list),
            None => Self::self_force(session, request),
        }
    }

    fn modes(
        session: &Session,
        request: &Sweep,
        coordinate: Coordinate,
        list: &List,
    ) -> Result<Self> {
        let setting = match coordinate {
            Coordinate::Radius => "`r0`",
            Coordinate::Tortoise => "`x0`",
        };
        let values = session.values(setting, list)?;
        let greatest = coordinate.at(values.iter().copied().fold(f64::NEG_INFINITY, f64::max));
        let set = ModeSet::in_region(session, &request.modes.family, Some(greatest))?;
        let (values, _) = for_each_value(session, coordinate.base_name(), &values, |value| {
            set.check_on_any(|background| set.check_base(background, coordinate.at(value)))
        })?;
        let bases = Vec::from_iter(values.iter().map(|&value| coordinate.at(value)));
        let calculation =
            ModeCalculation::new(session, set, &request.modes, bases[0], request.tolerance)?;
        calculation.points.check_agrees(&bases)?;
        // The two ends of the sweep stand for all the base points between them.
        for end in [f64::min, f64::max] {
            let value = values.iter().copied().fold(values[0], end);
            calculation.check(&calculation.solver, coordinate.at(value))?;
        }
        Ok(Self::Modes {
            calculation: Box::new(calculation),
            bases,
        })
    }

    fn self_force(session: &Session, request: &Sweep) -> Result<Self> {
        let settings = Orbit {
            radii: request.bases.radius.clone(),
            ..request.orbit.clone()
        };
        let orbit = Orbits::new(session, &settings)?;
        if orbit.p.len() > 1 {
            refuse!(
                "a sweep's folder holds one orbit, so `p` takes one number here; \
                 `self_force` takes a list"
            );
        }
        let calculation =
            ForceCalculation::new(session.control(), request.force, request.tolerance);
        calculation.solver.estimate(&orbit.worldlines()[..1])?;
        calculation.warn_if_out_of_reach(session, &orbit.select(&orbit.bases[0]))?;
        Ok(Self::SelfForce {
            calculation: Box::new(calculation),
            orbit,
        })
    }

    /// Returns the name of the coordinate that tells the base points apart.
    pub fn coordinate_name(&self) -> &'static str {
        match self {
            Self::Modes { bases, .. } => bases[0].coordinate.base_name(),
            Self::SelfForce { orbit, .. } => orbit.label_name(),
        }
    }

    /// Returns the column in which a file holds that coordinate.
    pub fn coordinate_column(&self) -> &'static str {
        match self {
            Self::SelfForce { orbit, .. } if orbit.kind == Kind::Table => orbit.phase_name(),
            _ => self.coordinate_name(),
        }
    }

    /// Returns that coordinate of each base point.
    pub fn coordinates(&self) -> Vec<f64> {
        match self {
            Self::Modes { bases, .. } => bases.iter().map(|base| base.value).collect(),
            Self::SelfForce { orbit, .. } => orbit
                .bases
                .iter()
                .map(|base| orbit.label_of(base))
                .collect(),
        }
    }

    /// Computes the base point with this `index`. Modes that fail are kept as NaN, so that all the
    /// files of a folder have one layout.
    pub fn compute(&self, session: &Session, index: usize) -> Result<Table> {
        match self {
            Self::Modes { calculation, bases } => Ok(calculation.compute(session, bases[index])?.0),
            Self::SelfForce { calculation, orbit } => {
                calculation.compute(session, &orbit.select(&orbit.bases[index]))
            }
        }
    }
}
