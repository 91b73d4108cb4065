//! The two settings that can give the size of a bound orbit.

/// The quantity that gives the size of each bound orbit in a request.
#[derive(Clone, Copy)]
pub enum OrbitSize {
    /// The radius of a circle.
    Radius,
    /// The semi-latus rectum.
    P,
}

impl OrbitSize {
    /// Returns the column name: r0 for a radius, or p for a semi-latus rectum.
    pub fn name(self) -> &'static str {
        match self {
            Self::Radius => "r0",
            Self::P => "p",
        }
    }

    /// Returns the setting's name in backticks, for messages.
    pub fn setting(self) -> &'static str {
        match self {
            Self::Radius => "`r0`",
            Self::P => "`p`",
        }
    }
}
