//! A request to evaluate the Hadamard coefficients V_k at a pair of points, and its validation.

use nullcone_formula::{Equation, Geometry};

use crate::algebra::{Rational, whole};
use crate::model::Model;
use crate::request::Error;

/// The base point and the field point.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields are the two points")]
pub enum PointPair {
    /// The two points, given by their radii.
    Radii { base: Rational, field: Rational },
    /// The two points, given by their tortoise coordinates.
    Tortoise { base: Rational, field: Rational },
}

impl PointPair {
    /// Whether the base point and the field point coincide.
    pub(super) fn coincide(&self) -> bool {
        let (Self::Radii { base, field } | Self::Tortoise { base, field }) = self;
        base == field
    }

    /// The bit length of the longer numerator of the two points' coordinates.
    pub(super) fn significant_bits(&self) -> u32 {
        let (Self::Radii { base, field } | Self::Tortoise { base, field }) = self;
        let [base, field] = [base, field].map(|place| place.numerator_ref().significant_bits());
        base.max(field) as u32
    }
}

/// A radius with its tortoise coordinate.
#[derive(Clone, Debug)]
pub struct Position<N = Rational> {
    /// The radius r.
    pub radius: N,
    /// The tortoise coordinate x.
    pub x: N,
}

impl Position {
    /// Rejects a user's `anchor` (r, x) if the `equation` already fixes the constant in x(r).
    pub(crate) fn check_anchor(anchor: Option<&Self>, equation: &Equation) -> Result<(), Error> {
        if anchor.is_some() && equation.geometry != Geometry::Lapse {
            return Err(Error::Refused(
                "--anchor is for a lapse of your own; give --lapse, or leave it out".to_owned(),
            ));
        }
        Ok(())
    }

    /// The pair (r, x) that fixes the constant in x(r) when the user gives no anchor.
    pub(crate) fn default_anchor(equation: &Equation) -> Result<Self, Error> {
        let place = match equation.geometry {
            Geometry::Line => 0,
            // The anchor is x = r = 4, where the logarithm in `x = r + 2 ln(r/2 - 1)` vanishes.
            Geometry::Schwarzschild => 4,
            Geometry::Lapse => {
                return Err(Error::Refused(
                    "x is used, and this lapse fixes it only up to a constant; add --anchor R,X"
                        .to_owned(),
                ));
            }
        };
        Ok(Self {
            radius: whole(place),
            x: whole(place),
        })
    }
}

/// A request for the values of some Hadamard coefficients V_k at a pair of points.
pub struct EvaluationRequest<'a> {
    /// The equation, with every parameter fixed.
    pub model: &'a Model,
    /// The base point and the field point.
    pub places: PointPair,
    /// A pair (r, x) that fixes the integration constant in x(r).
    pub anchor: Option<Position>,
    /// The values of k for which the Hadamard coefficient V_k is wanted.
    pub indices: &'a [u32],
    /// The number of significant digits to print.
    pub digits: u32,
}

impl EvaluationRequest<'_> {
    /// Rejects a request with zero digits, a point not outside r = 2, a needless anchor or a free
    /// parameter.
    pub(super) fn check(&self) -> Result<(), Error> {
        let equation = &self.model.equation;
        let refuse = |message: String| Err(Error::Refused(message));
        if self.digits == 0 {
            return refuse("--digits must be at least 1".to_owned());
        }
        if let (Geometry::Schwarzschild, PointPair::Radii { base, field }) =
            (equation.geometry, &self.places)
            && *base.min(field) <= whole(2)
        {
            return refuse("r and r0 must be greater than 2, the horizon".to_owned());
        }
        Position::check_anchor(self.anchor.as_ref(), equation)?;
        match equation.parameters.first().map(String::as_str) {
            Some("l") => refuse("a value needs its mode: add --l".to_owned()),
            Some(name) => refuse(format!(
                "a value needs every parameter: add --set {name}=VALUE"
            )),
            None => Ok(()),
        }
    }

    /// The pair (r, x) from which the integration to the base point starts.
    pub(super) fn anchor(&self) -> Result<Position, Error> {
        let equation = &self.model.equation;
        match (&self.anchor, &self.places) {
            (Some(anchor), _) => Ok(anchor.clone()),
            (_, PointPair::Radii { base, .. }) if !equation.uses_both_coordinates() => {
                Ok(Position {
                    radius: base.clone(),
                    x: whole(0),
                })
            }
            _ => Position::default_anchor(equation),
        }
    }
}
