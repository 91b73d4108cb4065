//! The floating-point type in which an exported routine computes.

use super::expression::{Expr, number, ten_to};

/// A floating-point type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Real {
    /// 16 digits.
    #[default]
    Double,
    /// 34 digits, in C or Fortran.
    Quad,
}

impl Real {
    /// The number of bits in the type's mantissa.
    pub(crate) fn bits(self) -> i32 {
        match self {
            Self::Double => 53,
            Self::Quad => 113,
        }
    }

    /// The machine epsilon: the spacing of the type's numbers just above 1.
    pub(crate) fn last_place(self) -> Expr {
        number(2).pow(1 - self.bits())
    }

    /// Adapts a count of digits or of series terms, chosen for doubles, to this type. Quad doubles
    /// it.
    pub(crate) fn scaled<N: Copy + std::ops::Add<Output = N>>(self, for_doubles: N) -> N {
        match self {
            Self::Double => for_doubles,
            Self::Quad => for_doubles + for_doubles,
        }
    }

    /// The tolerance `10^exponent` in doubles, or `10^(2 exponent)` in quad.
    pub(crate) fn ten_to(self, exponent: i32) -> Expr {
        ten_to(self.scaled(exponent))
    }
}
