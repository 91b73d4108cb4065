//! The `stencil`, `program`, `hadamard` and `taylor` commands: each runs the three stages and
//! returns the text.

use crate::algebra::fraction::{DerivationError, Exact};
use crate::derive::centred::Centred;
use crate::derive::hadamard::ClosedForm;
use crate::derive::one_sided::OneSided;
use crate::derive::radial::Calculus;
use crate::derive::rational::{ExpansionLevel, RationalEquation};
use crate::derive::series;
use crate::describe::equation::{ParameterNames, Purpose};
use crate::describe::march::March;
use crate::describe::program::Program;
use crate::describe::routine::Routine;
use crate::describe::stencil::Stencil;
use crate::describe::{self, checked, notes, recurrence};
use crate::evaluate::Position;
use crate::model::Model;
pub use crate::output::{Format, Output};
use crate::potentials::BuiltIn;
use crate::request::{Error, Family, Limit, Limits};

/// The default number of terms of a series.
pub const DEFAULT_TERMS: u32 = 6;
/// The number of terms of the V_k series that are exported with a stencil. They reach round-off at
/// a third of the radius of convergence.
const SERIES_TERMS: u32 = 32;

/// The form in which V_k is exported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The closed form, which is exact at any separation.
    Closed,
    /// The series at coincidence, with the given number of terms.
    Series(u32),
}

/// The choice of a stencil to export.
#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    /// The family of the stencil: centred or one-sided.
    pub family: Family,
    /// The order of the stencil.
    pub order: u32,
    /// An override for the largest degree 2k + j of a centred table.
    pub degree: Option<u32>,
}

impl Scheme {
    pub(crate) fn derive(self, limits: Limits) -> Result<Stencil, Error> {
        let order = self.order;
        limits.check_order(order)?;
        Ok(match (self.family, self.degree) {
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
        })
    }
}

/// The routines for a potential, and for the initial data of a scheme of this `order`. The
/// definition of the initial data is appended to the header `notes`.
fn for_potential(model: &Model, order: u32, notes: &mut Vec<String>) -> Vec<Routine> {
    let march = March::new(order, model.real, &format!("{}_", model.identifier()));
    notes.extend(march.notes());
    let mut routines = describe::taylor::routines(model);
    routines.extend(march.into_routines());
    routines
}

/// Exports a stencil. With a `model`, the routines for its potential and initial data are included.
pub fn stencil(
    scheme: Scheme,
    model: Option<&Model>,
    output: Output,
    limits: Limits,
) -> Result<String, Error> {
    if model.is_some() && !output.is_code() {
        return Err(Error::Refused(
            "a stencil's weights hold for any potential; leave --potential out, or use --format \
             c, fortran, rust, python or julia"
                .to_owned(),
        ));
    }
    let mut stencil = scheme.derive(limits)?;
    let mut notes = stencil.notes();
    if let Some(model) = model {
        let terms = model.real.scaled(SERIES_TERMS);
        notes.extend(notes::hadamard(model, notes::series(model, terms)));
        stencil
            .routines
            .extend(for_potential(model, scheme.order, &mut notes));
        let series = (1..=scheme.order).map(|k| describe::series::routine(model, k, terms));
        stencil.routines.extend(series);
    }
    output.print_stencil(&notes, stencil)
}

/// Exports a complete program. `anchor` is the user's pair (r, x), if one was given.
pub fn program(
    scheme: Scheme,
    model: &Model,
    anchor: Option<Position>,
    output: Output,
    limits: Limits,
) -> Result<String, Error> {
    let writer = output.writer().ok_or_else(|| {
        Error::Refused("a program needs --format c, fortran, rust, python or julia".to_owned())
    })?;
    let equation = &model.equation;
    Position::check_anchor(anchor.as_ref(), equation)?;
    let anchor = match anchor {
        _ if !equation.uses_both_coordinates() => None,
        Some(given) => Some(given),
        None => Some(Position::default_anchor(equation)?),
    };
    writer.write_program(Program::new(model, scheme.derive(limits)?, anchor.as_ref()))
}

/// The highest k in `indices`, or an error if it exceeds the limit on k.
pub fn last_index(indices: &[u32], limits: Limits) -> Result<u32, Error> {
    let last = indices.iter().copied().max().unwrap_or(0);
    limits.check(Limit::K, last.into())?;
    Ok(last)
}

pub(crate) fn check_terms(terms: u32, limits: Limits) -> Result<(), Error> {
    if terms == 0 {
        return Err(Error::Refused("--terms must be at least 1".to_owned()));
    }
    limits.check(Limit::TERMS, terms.into())
}

/// The text of an export of V_k, with the reason for any fallback to a series.
pub struct Export {
    /// The exported formulas or code.
    pub text: String,
    /// The reason why a series was exported instead of the closed form, if it was.
    pub no_closed_form: Option<String>,
}

/// Exports V_k for each k in `indices`. Falls back to a series if no closed form exists.
pub fn hadamard(
    model: &Model,
    indices: &[u32],
    form: Form,
    output: Output,
    limits: Limits,
) -> Result<Export, Error> {
    let last = last_index(indices, limits)?;
    if let Form::Series(terms) = form {
        let text = hadamard_series(model, indices, terms, None, output, limits)?;
        return Ok(Export {
            text,
            no_closed_form: None,
        });
    }
    let closed = match ClosedForm::derive(&model.equation, last, model.budget(limits)) {
        Err(obstacle @ (DerivationError::Logarithm { .. } | DerivationError::NotRational(_))) => {
            let reason = Error::from(obstacle).to_string();
            let text = match output.writer() {
                Some(writer) => {
                    let mut notes = notes::hadamard(model, notes::checked(model));
                    notes.push(format!("{reason}."));
                    let routines = indices.iter().map(|&k| checked::series_alone(model, k));
                    writer.write(&notes, routines.collect())?
                }
                None => {
                    hadamard_series(model, indices, DEFAULT_TERMS, Some(&reason), output, limits)?
                }
            };
            return Ok(Export {
                text,
                no_closed_form: Some(reason),
            });
        }
        other => other?,
    };
    let text = match output.writer() {
        Some(writer) => writer.write(
            &notes::hadamard(model, notes::checked(model)),
            checked::with_closed_form(model, &closed, indices),
        )?,
        None => {
            let notes = notes::hadamard(model, notes::closed_form());
            let sheet = describe::hadamard::closed_sheet(
                &ParameterNames::in_formulas(model),
                &closed,
                indices,
                Purpose::Reading,
            );
            output.print(&notes, &sheet, "k", indices)?
        }
    };
    Ok(Export {
        text,
        no_closed_form: None,
    })
}

fn hadamard_series(
    model: &Model,
    indices: &[u32],
    terms: u32,
    reason: Option<&str>,
    output: Output,
    limits: Limits,
) -> Result<String, Error> {
    let last = last_index(indices, limits)?;
    check_terms(terms, limits)?;
    let mut notes = notes::hadamard(model, notes::series(model, terms));
    notes.extend(reason.map(|reason| format!("{reason}.")));
    if let Some(writer) = output.writer() {
        let routines: Vec<Routine> = indices
            .iter()
            .map(|&k| describe::series::routine(model, k, terms))
            .collect();
        return writer.write(&notes, routines);
    }
    if let Some(calculus) = expanding_calculus(model, output, limits)? {
        limits.check(Limit::MONOMIALS, monomials(model, &calculus, last, terms))?;
        let rows = series::rational(&calculus, last, terms)?;
        return output.print(
            &notes,
            &describe::hadamard::series_sheet(model, &calculus, &rows, indices),
            "k",
            indices,
        );
    }
    let (last, terms) = (last as usize, terms as usize);
    limits.check(
        Limit::MONOMIALS,
        recurrence::size(model, last, series::coefficients_needed(last, terms)),
    )?;
    output.abbreviated().print(
        &notes,
        &recurrence::series_sheet(model, indices, last, terms),
        "k",
        indices,
    )
}

/// The algebra for expanding a series in 1/r0, or `None` if the export is a chain of definitions.
fn expanding_calculus(model: &Model, output: Output, limits: Limits) -> Exact<Option<Calculus>> {
    match RationalEquation::new(&model.equation, ExpansionLevel::KeepSums) {
        Err(DerivationError::DivisionByZero) => Err(DerivationError::DivisionByZero),
        Ok(rational) if !output.abbreviates => {
            Calculus::new(rational, model.budget(limits)).map(Some)
        }
        _ => Ok(None),
    }
}

/// An estimate of the number of monomials in all the coefficients v_kj that the derivation
/// computes.
fn monomials(model: &Model, calculus: &Calculus, last: u32, terms: u32) -> u64 {
    let (k, degree) = (f64::from(last), f64::from(terms) + 2.0 * f64::from(last));
    let constants = calculus.constants.len() as i32;
    let each = match model.built_in {
        Some(BuiltIn::Zerilli) if constants == 0 => 3.0 * degree,
        Some(BuiltIn::Zerilli) => 2.0 * degree * degree,
        // A user's formula may have many more monomials. The multiplication budget then stops the
        // work.
        _ => degree * (k / 2.0 + 1.0).powi(constants.min(2)),
    };
    (each * k * degree / 4.0) as u64
}

/// Exports the series of V_k for a general potential U, in terms of the derivatives of U.
pub fn general(
    indices: &[u32],
    terms: u32,
    output: Output,
    limits: Limits,
) -> Result<String, Error> {
    let last = last_index(indices, limits)? as usize;
    check_terms(terms, limits)?;
    let notes = notes::general(terms);
    if let Some(writer) = output.writer() {
        let routines: Vec<Routine> = indices
            .iter()
            .map(|&k| describe::series::general_routine(k, terms))
            .collect();
        return writer.write(&notes, routines);
    }
    limits.check(Limit::MONOMIALS, series::general_size(last, terms as usize))?;
    let rows = series::general(last, terms as usize);
    output.print(
        &notes,
        &describe::hadamard::general_sheet(&rows, indices, terms as usize),
        "k",
        indices,
    )
}

/// Exports the first `terms` Taylor coefficients of the potential U in x. Exported code takes any
/// length instead.
pub fn taylor(model: &Model, terms: u32, output: Output, limits: Limits) -> Result<String, Error> {
    check_terms(terms, limits)?;
    let (mut notes, indices) = (notes::taylor(model), Vec::from_iter(0..terms));
    if let Some(writer) = output.writer() {
        let routines = for_potential(model, 0, &mut notes);
        return writer.write(&notes, routines);
    }
    if let Some(calculus) = expanding_calculus(model, output, limits)? {
        limits.check(Limit::MONOMIALS, monomials(model, &calculus, 1, terms))?;
        let sheet = describe::hadamard::taylor_sheet(model, &calculus, &calculus.taylor(terms)?);
        return output.print(&notes, &sheet, "j", &indices);
    }
    limits.check(Limit::MONOMIALS, recurrence::size(model, 0, terms as usize))?;
    output.abbreviated().print(
        &notes,
        &recurrence::taylor_sheet(model, terms as usize),
        "j",
        &indices,
    )
}
