//! What a sweep computes at each of its base points.

use crate::compute::modes::ModeCalculation;
use crate::compute::orbit::Orbits;
use crate::compute::self_force::ForceCalculation;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::place::{Coordinate, Place};
use crate::request::{Orbit, Sweep};
use crate::session::Session;
use crate::table::Outcome;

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
        // The two ends of the sweep stand for all the base points between them.
        let innermost = coordinate.at(values.iter().copied().fold(f64::INFINITY, f64::min));
        let outermost = coordinate.at(values.iter().copied().fold(f64::NEG_INFINITY, f64::max));
        let calculation =
            ModeCalculation::new(session, &request.modes, outermost, request.tolerance)?;
        calculation
            .points
            .set
            .check_names(&calculation.column_names("g"))?;
        for base in [innermost, outermost] {
            calculation.check(&calculation.solver, base)?;
        }
        Ok(Self::Modes {
            calculation: Box::new(calculation),
            bases: values
                .into_iter()
                .map(|value| coordinate.at(value))
                .collect(),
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
        calculation.solver.estimate(&orbit.select(0).worldlines())?;
        // A base point that misses its tolerance gets no file, so trying would gain nothing.
        calculation.solver.check_tolerance()?;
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

    /// Returns that coordinate of each base point.
    pub fn coordinates(&self) -> Vec<f64> {
        match self {
            Self::Modes { bases, .. } => bases.iter().map(|base| base.value).collect(),
            Self::SelfForce { orbit, .. } => orbit.labels(),
        }
    }

    /// Computes the base point with this `index`.
    pub fn compute(&self, session: &Session, index: usize) -> Result<Outcome> {
        match self {
            Self::Modes { calculation, bases } => {
                Ok(calculation.compute(session, bases[index])?.into())
            }
            Self::SelfForce { calculation, orbit } => calculation.compute(&orbit.select(index)),
        }
    }
}
