//! The built-in potentials, as arXiv:2010.15818 prints them, with M = 1. The potential U here is -4
//! times the paper's P.
//!
//! The formulas are written here and nowhere else. The solver's Taylor coefficients and closed
//! forms are generated from them.

/// The Regge-Wheeler potential: equation (13) of arXiv:2010.15818.
const REGGE_WHEELER: &str = "f*(l*(l + 1)/r^2 + 2*(1 - s^2)/r^3)";
/// The Zerilli potential: equations (14) and (15) of arXiv:2010.15818.
const ZERILLI: &str = "lam = (l + 2)*(l - 1)/2; Lam = lam + 3/r; f/(r^2*Lam^2)*(2*lam^2*(Lam + 1) + 18/r^2*(lam + 1/r))";

/// A built-in potential, which the user selects by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
    /// The Regge-Wheeler potential, for spin 0, 1 or 2.
    ReggeWheeler,
    /// The Zerilli potential, for even-parity gravitational perturbations.
    Zerilli,
}

impl BuiltIn {
    /// All built-in potentials.
    pub const ALL: [Self; 2] = [Self::ReggeWheeler, Self::Zerilli];

    /// Looks a built-in potential up by `name`, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase().replace('-', "_");
        Self::ALL
            .into_iter()
            .find(|potential| potential.identifier() == name)
    }

    /// The formula for the potential U.
    pub fn formula(self) -> &'static str {
        match self {
            Self::ReggeWheeler => REGGE_WHEELER,
            Self::Zerilli => ZERILLI,
        }
    }

    /// The potential's name as it appears in messages and headers.
    pub fn name(self) -> &'static str {
        match self {
            Self::ReggeWheeler => "Regge-Wheeler",
            Self::Zerilli => "Zerilli",
        }
    }

    /// The potential's name as an identifier in source code.
    pub fn identifier(self) -> &'static str {
        match self {
            Self::ReggeWheeler => "regge_wheeler",
            Self::Zerilli => "zerilli",
        }
    }
}
