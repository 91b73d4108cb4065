//! What is to be evaluated and where, with the rules that it must meet.

use nullcone_formula::{Equation, Geometry};

use crate::algebra::{Rational, whole};
use crate::model::Model;
use crate::request::Error;

/// The base point and the field point.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields are the two points")]
pub enum Places {
    /// By their radii.
    Radii { base: Rational, field: Rational },
    /// By their x.
    Tortoise { base: Rational, field: Rational },
}

impl Places {
    /// Whether the two points are one.
    pub(super) fn coincide(&self) -> bool {
        let (Self::Radii { base, field } | Self::Tortoise { base, field }) = self;
        base == field
    }

    /// The bits of the longer numerator of the two.
    pub(super) fn significant_bits(&self) -> u32 {
        let (Self::Radii { base, field } | Self::Tortoise { base, field }) = self;
        let [base, field] = [base, field].map(|place| place.numerator_ref().significant_bits());
        base.max(field) as u32
    }
}

/// A radius with its x.
#[derive(Clone, Debug)]
pub struct Position<N = Rational> {
    /// r.
    pub radius: N,
    /// x.
    pub x: N,
}

impl Position {
    /// Refuses a user's `anchor` for an `equation` whose x is fixed already.
    pub(crate) fn check_anchor(anchor: Option<&Self>, equation: &Equation) -> Result<(), Error> {
        if anchor.is_some() && equation.geometry != Geometry::Lapse {
            return Err(Error::Refused(
                "--anchor is for a lapse of your own; give --lapse, or leave it out".to_owned(),
            ));
        }
        Ok(())
    }

    /// What fixes the x of an `equation` when the user has given no anchor.
    pub(crate) fn default_anchor(equation: &Equation) -> Result<Self, Error> {
        let place = match equation.geometry {
            Geometry::Line => 0,
            // The logarithm in `x = r + 2 ln(r/2 - 1)` vanishes at r = 4.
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

/// What is to be evaluated.
pub struct Question<'a> {
    /// The equation, with every parameter fixed.
    pub model: &'a Model,
    /// Where.
    pub places: Places,
    /// What fixes the constant in x.
    pub anchor: Option<Position>,
    /// The values of k.
    pub indices: &'a [u32],
    /// Significant digits.
    pub digits: u32,
}

impl Question<'_> {
    /// Refuses a question that has no answer.
    pub(super) fn check(&self) -> Result<(), Error> {
        let equation = &self.model.equation;
        let refuse = |message: String| Err(Error::Refused(message));
        if self.digits == 0 {
            return refuse("--digits must be at least 1".to_owned());
        }
        if let (Geometry::Schwarzschild, Places::Radii { base, field }) =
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

    /// The position from which the two points are found.
    pub(super) fn anchor(&self) -> Result<Position, Error> {
        let equation = &self.model.equation;
        match (&self.anchor, &self.places) {
            (Some(anchor), _) => Ok(anchor.clone()),
            (_, Places::Radii { base, .. }) if !equation.uses_both_coordinates() => Ok(Position {
                radius: base.clone(),
                x: whole(0),
            }),
            _ => Position::default_anchor(equation),
        }
    }
}
