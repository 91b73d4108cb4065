//! The two settings that can give the size of a bound orbit.

/// What tells the bound orbits of a request apart.
#[derive(Clone, Copy)]
pub enum OrbitSize {
    /// The radius of a circle.
    Radius,
    /// The semi-latus rectum.
    P,
}

impl OrbitSize {
    /// Returns the name of its column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Radius => "r0",
            Self::P => "p",
        }
    }

    /// Returns its setting, as a message names it.
    pub fn setting(self) -> &'static str {
        match self {
            Self::Radius => "`r0`",
            Self::P => "`p`",
        }
    }
}
