//! What a sweep computes at each of its base points.

use nullcone::Geodesic;

use crate::compute::field::check_base_radius;
use crate::compute::modes::ModeCalculation;
use crate::compute::orbit::Orbits;
use crate::compute::self_force::ForceCalculation;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::request::{BasePoint, Sweep};
use crate::session::Session;
use crate::table::Outcome;

/// A calculation, and the base points at which it is wanted.
pub enum Work {
    Modes {
        calculation: Box<ModeCalculation>,
        base_radii: Vec<f64>,
    },
    SelfForce {
        calculation: Box<ForceCalculation>,
        orbit: Orbits,
    },
}

impl Work {
    /// Sets up the work, and refuses it if a base point would plainly be refused.
    pub fn new(session: &Session, request: &Sweep) -> Result<Self> {
        match &request.base_radii {
            Some(base_radii) => Self::modes(session, request, base_radii),
            None => Self::self_force(session, request),
        }
    }

    fn modes(session: &Session, request: &Sweep, base_radii: &List) -> Result<Self> {
        let base_radii = session.values("`r0`", base_radii)?;
        let calculation = ModeCalculation::new(session, &request.modes, request.tolerance)?;

        // The two ends of the sweep stand for all the base points between them.
        let innermost = base_radii.iter().copied().fold(f64::INFINITY, f64::min);
        let outermost = base_radii.iter().copied().fold(0.0, f64::max);
        check_base_radius(innermost)?;
        let potentials = calculation.points.multipoles.potentials()?;
        for base_radius in [innermost, outermost] {
            calculation
                .solver
                .estimate(&potentials, &calculation.solver_points(base_radius)?)?;
        }
        Ok(Self::Modes {
            calculation: Box::new(calculation),
            base_radii,
        })
    }

    fn self_force(session: &Session, request: &Sweep) -> Result<Self> {
        let orbit = Orbits::new(session, &request.orbit, BasePoint::default())?;
        if orbit.only_p().is_none() {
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
            Self::Modes { .. } => "r0",
            Self::SelfForce { .. } => "chi",
        }
    }

    /// Returns that coordinate of each base point.
    pub fn coordinates(&self) -> Vec<f64> {
        match self {
            Self::Modes { base_radii, .. } => base_radii.clone(),
            Self::SelfForce { orbit, .. } => orbit.geodesics.iter().map(Geodesic::chi).collect(),
        }
    }

    /// Computes the base point with this `index`.
    pub fn compute(&self, session: &Session, index: usize) -> Result<Outcome> {
        match self {
            Self::Modes {
                calculation,
                base_radii,
            } => Ok(calculation.compute(session, base_radii[index])?.into()),
            Self::SelfForce { calculation, orbit } => calculation.compute(&orbit.select(index)),
        }
    }
}
