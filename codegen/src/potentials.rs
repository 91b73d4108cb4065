//! The built-in potentials, as arXiv:2010.15818 prints them, with M = 1 and `U = -4P`.
//!
//! They are written here and nowhere else. The solver's Taylor coefficients and closed forms are
//! generated from these two lines.

/// The paper's equation (13).
const REGGE_WHEELER: &str = "f*(l*(l + 1)/r^2 + 2*(1 - s^2)/r^3)";
/// Its equations (14) and (15).
const ZERILLI: &str = "lam = (l + 2)*(l - 1)/2; Lam = lam + 3/r; f/(r^2*Lam^2)*(2*lam^2*(Lam + 1) + 18/r^2*(lam + 1/r))";

/// A potential that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
    /// Spin 0, 1 or 2.
    ReggeWheeler,
    /// Even-parity gravitational perturbations.
    Zerilli,
}

impl BuiltIn {
    /// Both of them.
    pub const ALL: [Self; 2] = [Self::ReggeWheeler, Self::Zerilli];

    /// The one with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase().replace('-', "_");
        Self::ALL
            .into_iter()
            .find(|potential| potential.identifier() == name)
    }

    /// Its formula.
    pub fn formula(self) -> &'static str {
        match self {
            Self::ReggeWheeler => REGGE_WHEELER,
            Self::Zerilli => ZERILLI,
        }
    }

    /// The name in prose.
    pub fn name(self) -> &'static str {
        match self {
            Self::ReggeWheeler => "Regge-Wheeler",
            Self::Zerilli => "Zerilli",
        }
    }

    /// The name in source code.
    pub fn identifier(self) -> &'static str {
        match self {
            Self::ReggeWheeler => "regge_wheeler",
            Self::Zerilli => "zerilli",
        }
    }
}
