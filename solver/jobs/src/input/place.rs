//! The radial position of a point, given by its radius r or its tortoise coordinate x.

use nullcone::{DoubleDouble, Position};

/// The choice of radial coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    /// The radius r.
    Radius,
    /// The tortoise coordinate x.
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

    /// Returns the coordinate's name at a field point, r or x.
    pub fn name(self) -> &'static str {
        match self {
            Self::Radius => "r",
            Self::Tortoise => "x",
        }
    }

    /// Returns the coordinate's name at the base point, r0 or x0.
    pub fn base_name(self) -> &'static str {
        match self {
            Self::Radius => "r0",
            Self::Tortoise => "x0",
        }
    }

    /// Returns the name of the field points' setting, `r` or `x`, in backticks for messages.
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

    /// Returns the radial position at which this coordinate (r or x) has this `value`.
    pub(crate) fn at(self, value: f64) -> Place {
        Place {
            coordinate: self,
            value,
            precise: None,
        }
    }

    /// Returns the radial position with a `value` that is known to 32 digits.
    pub(crate) fn precisely_at(self, value: DoubleDouble) -> Place {
        Place {
            precise: Some(value),
            ..self.at(value.hi())
        }
    }
}

/// A radial position, as a value of r or of x.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub coordinate: Coordinate,
    pub value: f64,
    /// The value to 32 digits, unless it is the shortest decimal of its double.
    pub precise: Option<DoubleDouble>,
}

impl Place {
    /// Returns the value to 32 digits.
    pub fn precise_value(self) -> DoubleDouble {
        self.precise
            .unwrap_or_else(|| DoubleDouble::decimal(self.value))
    }

    /// Converts the radial position to the solver's type, to 32 digits.
    pub fn precise_position(self) -> Position<DoubleDouble> {
        self.position().map(|_| self.precise_value())
    }

    /// Converts the radial position to the solver's type.
    pub fn position(self) -> Position {
        match self.coordinate {
            Coordinate::Radius => Position::Radius(self.value),
            Coordinate::Tortoise => Position::Tortoise(self.value),
        }
    }
}
