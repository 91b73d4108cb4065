//! The conditions that a user may impose at the ends of the line.

use std::fmt;
use std::str::FromStr;

use super::path::Wave;
use crate::error::{Error, Result, require};
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::wave::problem::coordinates::Side;

/// The condition at a wall, for a mode `psi exp(-i omega t)` and the outward derivative d/dn in x.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Wall {
    /// `psi = 0`.
    Dirichlet,
    /// `d psi/dn = 0`.
    Neumann,
    /// `d psi/dn + beta psi = 0`, with this beta.
    Robin(f64),
    /// A mirror that returns this fraction R of a wave's amplitude, from -1 to 1. At the wall,
    /// `psi = 1 + R` and `d psi/dn = i omega (1 - R)`.
    Reflectivity(f64),
}

/// The condition at one end of the line.
///
/// As text it is `natural`, or one of `dirichlet`, `neumann`, `robin=BETA` and `reflectivity=R`,
/// which `@RADIUS` may follow.
///
/// ```
/// use nullcone::{End, Wall};
///
/// assert_eq!("robin=0.3@2.001".parse::<End>()?, End::WallAt(Wall::Robin(0.3), 2.001));
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum End {
    /// What the formulas imply. A wave leaves through a horizon or to infinity. At a centre, or at
    /// the boundary of anti-de Sitter space, the solution is the one that vanishes faster.
    #[default]
    Natural,
    /// A wall at the static region's own end, which must be at a finite x.
    Wall(Wall),
    /// A wall at this radius. On a line with no lapse, the radius is x.
    WallAt(Wall, f64),
}

impl Wall {
    /// psi and dpsi/dx at a wall on one `side`.
    pub(super) fn data(self, side: Side, omega: Complex) -> Wave {
        let (one, decimal) = (Complex::from(1.0), DoubleDouble::decimal);
        let (value, outward) = match self {
            Self::Dirichlet => (Complex::ZERO, -one),
            Self::Neumann => (one, Complex::ZERO),
            Self::Robin(beta) => (one, (-decimal(beta)).into()),
            Self::Reflectivity(r) => (
                (1.0 + decimal(r)).into(),
                omega.times_i() * (1.0 - decimal(r)),
            ),
        };
        Wave::new(value, outward * side.sign())
    }

    pub(super) fn absorbs(self) -> bool {
        matches!(self, Self::Reflectivity(r) if r.abs() < 1.0)
    }
}

impl End {
    pub(super) fn wall(self) -> Option<Wall> {
        match self {
            Self::Natural => None,
            Self::Wall(wall) | Self::WallAt(wall, _) => Some(wall),
        }
    }

    /// The radius of the wall, if one was given.
    pub fn radius(self) -> Option<f64> {
        match self {
            Self::WallAt(_, radius) => Some(radius),
            _ => None,
        }
    }

    pub(super) fn check(self) -> Result<()> {
        require!(
            self.radius().is_none_or(f64::is_finite),
            "the radius of a wall must be finite"
        );
        match self.wall() {
            Some(Wall::Robin(beta)) => {
                require!(beta.is_finite(), "Robin's beta must be finite, not {beta}")
            }
            Some(Wall::Reflectivity(r)) => {
                require!(
                    r.abs() <= 1.0,
                    "a reflectivity must lie between -1 and 1, not {r}, since a wall cannot add energy"
                );
            }
            _ => {}
        }
        Ok(())
    }
}

impl FromStr for End {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let misread = || {
            Error::Invalid(
                "an end is natural, dirichlet, neumann, robin=BETA or reflectivity=R; add @ and a radius to put \
                 the wall there, as in dirichlet@2.001"
                    .to_owned(),
            )
        };
        let number = |text: &str| text.trim().parse::<f64>().map_err(|_| misread());
        let text = text.to_lowercase();
        let (condition, radius) = text
            .split_once('@')
            .map_or((&*text, None), |(wall, radius)| (wall, Some(radius)));
        let (name, value) = condition
            .split_once('=')
            .map_or((condition, None), |(name, value)| (name, Some(value)));
        let wall = match (name.trim(), value, radius) {
            ("natural", None, None) => return Ok(Self::Natural),
            ("dirichlet", None, _) => Wall::Dirichlet,
            ("neumann", None, _) => Wall::Neumann,
            ("robin", Some(beta), _) => Wall::Robin(number(beta)?),
            ("reflectivity", Some(r), _) => Wall::Reflectivity(number(r)?),
            _ => return Err(misread()),
        };
        let end = match radius {
            Some(radius) => Self::WallAt(wall, number(radius)?),
            None => Self::Wall(wall),
        };
        end.check().and(Ok(end))
    }
}

impl fmt::Display for End {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.wall() {
            None => write!(formatter, "natural"),
            Some(Wall::Dirichlet) => write!(formatter, "dirichlet"),
            Some(Wall::Neumann) => write!(formatter, "neumann"),
            Some(Wall::Robin(beta)) => write!(formatter, "robin={beta:?}"),
            Some(Wall::Reflectivity(r)) => write!(formatter, "reflectivity={r:?}"),
        }?;
        self.radius()
            .map_or(Ok(()), |radius| write!(formatter, "@{radius:?}"))
    }
}

/// The name of the setting for the end on one `side`, for messages.
pub(super) fn setting(side: Side) -> &'static str {
    match side {
        Side::Left => "inner",
        Side::Right => "outer",
    }
}
