//! The `stencil` and `hadamard` commands: each runs the three stages and returns the text.

use crate::derive::centred::Centred;
use crate::derive::hadamard::{ClosedForm, series};
use crate::derive::one_sided::OneSided;
use crate::describe::stencil::Stencil;
use crate::describe::{self, Sheet};
use crate::emit::infix::Dialect;
use crate::emit::{c, infix, json, latex, rust};
use crate::request::{Error, Family, Limit, Limits, Mode, Potential};

/// The language of an export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// For reading.
    Text,
    /// Exact numbers as strings.
    Json,
    /// Functions that need no crate.
    Rust,
    /// C99 functions that need no header.
    C,
    /// An align* environment.
    Latex,
    /// Assignments in the Wolfram Language.
    Mathematica,
    /// Python, to run once the symbols exist.
    Sympy,
    /// Plain infix; it has not been run through Symbolica.
    Symbolica,
}

impl Format {
    fn dialect(self) -> Dialect {
        match self {
            Self::Mathematica => Dialect::Mathematica,
            Self::Sympy => Dialect::Sympy,
            Self::Symbolica => Dialect::Symbolica,
            _ => Dialect::Text,
        }
    }
}

/// A stencil. `degree` replaces the largest 2k + j of a centred table.
pub fn stencil(
    family: Family,
    order: u32,
    degree: Option<u32>,
    format: Format,
    limits: Limits,
) -> Result<String, Error> {
    limits.check_order(order)?;
    let stencil = match (family, degree) {
        (Family::OneSided, None) => Stencil::one_sided(&OneSided::derive(order)),
        (Family::Centred, None) => Stencil::centred(&Centred::derive(order)),
        (Family::Centred, Some(degree)) if degree >= order => {
            limits.check(Limit::DEGREE, degree.into())?;
            Stencil::centred(&Centred::with_degree(order, degree))
        }
        _ => {
            let rule = "--degree is for the centred family, and must be at least the order";
            return Err(Error::Refused(rule.to_owned()));
        }
    };
    Ok(match format {
        Format::Json => json::stencil(&stencil),
        Format::Rust => rust::source(&stencil.notes(), &stencil.routines),
        Format::C => c::source(&stencil.notes(), &stencil.routines),
        Format::Latex => latex::formulas(&stencil.notes(), &stencil.sheet),
        _ => infix::table(format.dialect(), &stencil),
    })
}

/// V_k for each k in `indices`: as a series of so many `terms`, or else in closed form.
pub fn hadamard(
    mode: Mode,
    indices: &[u32],
    terms: Option<u32>,
    format: Format,
    limits: Limits,
) -> Result<String, Error> {
    let last = indices.iter().copied().max().unwrap_or(0);
    limits.check(Limit::K, last.into())?;
    limits.check(Limit::TERMS, terms.unwrap_or(0).into())?;
    if terms == Some(0) {
        return Err(Error::Refused("--terms must be at least 1".to_owned()));
    }
    let notes = describe::hadamard::conventions(mode, terms);
    let sheet = || -> Result<Sheet, Error> {
        Ok(match terms {
            None => {
                describe::hadamard::closed_sheet(mode, &ClosedForm::derive(mode, last)?, indices)
            }
            Some(terms) => {
                limits.check(Limit::MONOMIALS, monomials(mode, last, terms))?;
                describe::hadamard::series_sheet(mode, &series(mode, indices, terms), indices)
            }
        })
    };
    let routines = || -> Result<Vec<_>, Error> {
        Ok(match terms {
            None => describe::hadamard::closed_routines(mode, &sheet()?),
            Some(terms) => indices
                .iter()
                .map(|&k| describe::series::routine(mode, k, terms))
                .collect(),
        })
    };
    Ok(match format {
        Format::Json => json::hadamard(&notes, &sheet()?, indices),
        Format::Rust => rust::source(&notes, &routines()?),
        Format::C => c::source(&notes, &routines()?),
        Format::Latex => latex::formulas(&notes, &sheet()?),
        _ => infix::formulas(format.dialect(), &notes, &sheet()?),
    })
}

/// Roughly how many monomials the v_kj hold, over every k and j that the derivation passes through.
fn monomials(mode: Mode, last: u32, terms: u32) -> u64 {
    let (k, degree) = (f64::from(last), f64::from(terms) + 2.0 * f64::from(last));
    let each = match mode.potential {
        Potential::Zerilli if mode.l.is_some() => 3.0 * degree,
        Potential::Zerilli => 2.0 * degree * degree,
        Potential::ReggeWheeler => {
            let free = [mode.l, mode.spin]
                .iter()
                .filter(|number| number.is_none())
                .count();
            degree * (k / 2.0 + 1.0).powi(free as i32)
        }
    };
    (each * k * degree / 4.0) as u64
}
