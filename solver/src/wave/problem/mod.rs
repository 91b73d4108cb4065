//! The description of the problem to be solved.
//!
//! In: a potential or a system, a set of points, and the derivatives of the mode g that are
//! requested there.
//! Out: a [`Problem`], which every later stage reads.

pub mod assembly;
pub mod closed_form;
pub mod coordinates;
pub mod couplings;
pub mod derivative;
pub mod edge;
pub mod eigenvalues;
pub mod features;
pub mod fields;
pub mod late_tail;
pub mod matrices;
pub mod points;
pub mod potential;
mod precise_points;
pub mod profile;
pub mod quantities;
pub mod radial_map;
pub mod survey;
pub mod system;
pub mod transformation;

use self::assembly::Assembly;
use self::coordinates::Sides;
use self::couplings::Couplings;
use self::derivative::Derivative;
use self::fields::{Fields, columns_of};
use self::matrices::Matrices;
use self::points::{PointBounds, Points};
use self::profile::PotentialProfile;
use self::quantities::{Quantities, Samples};
use self::system::Equation;
use crate::control::Control;
use crate::error::Result;
use crate::numerics::real::{Precision, Real};

/// The problem for one mode: an equation, and the points at which g is requested.
pub struct Problem<'a> {
    pub mode: Mode<'a>,
    pub points: &'a Points,
    pub control: &'a Control,
    pub bounds: PointBounds,
    /// Coarse samples of the equation over the whole range of x that a run could use.
    pub profile: PotentialProfile,
}

/// An equation, with what must be evolved and sampled to give the requested derivatives of its
/// mode.
pub struct Mode<'a> {
    pub matrices: Matrices<'a>,
    pub couplings: Couplings,
    pub fields: Fields,
    pub quantities: Quantities,
    pub precision: Precision,
}

impl<'a> Mode<'a> {
    /// Prepares these `derivatives` of an `equation`'s mode, in the `chosen` columns or else in
    /// all.
    pub fn new(
        equation: Equation<'a>,
        chosen: Option<&[usize]>,
        derivatives: &[Derivative],
    ) -> Result<Self> {
        let (matrices, columns) = (Matrices::new(equation), columns_of(equation, chosen)?);
        let quantities = Assembly::quantities(&matrices, derivatives)?;
        Assembly::check_columns(equation.size(), &columns, derivatives)?;
        Ok(Self {
            fields: Fields::new(&matrices, columns, &quantities),
            couplings: Couplings::new(equation),
            matrices,
            quantities,
            precision: Precision::Double,
        })
    }

    /// The number of real values of the mode, or of one derivative, at each point.
    pub fn width(&self) -> usize {
        match self.matrices.equation.transformation() {
            Some(_) => 1,
            None => self.fields.components(),
        }
    }

    /// Room for the samples at this number of `points`.
    pub fn samples<T: Real>(&self, points: usize) -> Samples<T> {
        Samples::zeros(points, self.quantities.len() * self.fields.components())
    }
}

impl<'a> Problem<'a> {
    /// The problem of a `mode` at some `points`, for runs that stay within a `range` of x.
    pub fn new(
        mode: Mode<'a>,
        points: &'a Points,
        range: Sides,
        control: &'a Control,
    ) -> Result<Self> {
        Ok(Self {
            profile: PotentialProfile::of_equation(&mode.matrices, points.base, range)?,
            bounds: points.bounds(),
            mode,
            points,
            control,
        })
    }
}
