//! The two ways of saying where a point is: by its radius, or by its tortoise coordinate.

use nullcone::Position;

/// Which of the two is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    /// r.
    Radius,
    /// x.
    Tortoise,
}

impl Coordinate {
    /// Returns whichever of a `radius` and an `x` was given, with its coordinate.
    pub(crate) fn of_given<'a, T>(
        radius: &'a Option<T>,
        x: &'a Option<T>,
    ) -> Option<(Self, &'a T)> {
        let radius = radius.as_ref().map(|radius| (Self::Radius, radius));
        radius.or(x.as_ref().map(|x| (Self::Tortoise, x)))
    }

    /// Returns its name at a field point.
    pub fn name(self) -> &'static str {
        match self {
            Self::Radius => "r",
            Self::Tortoise => "x",
        }
    }

    /// Returns its name at the base point.
    pub fn base_name(self) -> &'static str {
        match self {
            Self::Radius => "r0",
            Self::Tortoise => "x0",
        }
    }

    /// Returns the setting that gives it at the field points, as a message names it.
    pub(crate) fn setting(self) -> &'static str {
        match self {
            Self::Radius => "`r`",
            Self::Tortoise => "`x`",
        }
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Radius => Self::Tortoise,
            Self::Tortoise => Self::Radius,
        }
    }

    /// Returns the place at which it has this `value`.
    pub(crate) fn at(self, value: f64) -> Place {
        Place {
            coordinate: self,
            value,
        }
    }
}

/// A place, by one of its coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub coordinate: Coordinate,
    pub value: f64,
}

impl Place {
    /// Returns the same as the solver takes it.
    pub fn position(self) -> Position {
        match self.coordinate {
            Coordinate::Radius => Position::Radius(self.value),
            Coordinate::Tortoise => Position::Tortoise(self.value),
        }
    }
}
