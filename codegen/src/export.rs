//! The `stencil`, `program`, `hadamard` and `taylor` commands: each runs the three stages and
//! returns the text.

use crate::algebra::fraction::{Exact, Obstacle};
use crate::derive::centred::Centred;
use crate::derive::hadamard::ClosedForm;
use crate::derive::one_sided::OneSided;
use crate::derive::radial::Calculus;
use crate::derive::rational::{Opening, RationalEquation};
use crate::derive::series;
use crate::describe::equation::{Naming, Purpose};
use crate::describe::march::March;
use crate::describe::program::Program;
use crate::describe::routine::Routine;
use crate::describe::stencil::Stencil;
use crate::describe::{self, checked, notes, recurrence};
use crate::emit::{infix, json, latex};
use crate::evaluate::Position;
use crate::model::Model;
pub use crate::output::{Format, Output};
use crate::potentials::BuiltIn;
use crate::request::{Error, Family, Limit, Limits};

/// The terms of a series, unless they are given.
pub const DEFAULT_TERMS: u32 = 6;
/// The terms of the series of V_k that come with a stencil. They reach round-off at a third of its radius.
const SERIES_TERMS: u32 = 32;

/// The form of V_k.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Exact at any separation.
    Closed,
    /// The series at coincidence, with so many terms.
    Series(u32),
}

/// Which stencil is wanted.
#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    /// Its family.
    pub family: Family,
    /// Its order.
    pub order: u32,
    /// What replaces the largest 2k + j of a centred table.
    pub degree: Option<u32>,
}

impl Scheme {
    fn derive(self, limits: Limits) -> Result<Stencil, Error> {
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

/// The routines for a potential, and for the initial data of a scheme of this `order`. Their
/// conventions are added to the `notes`.
fn for_potential(model: &Model, order: u32, notes: &mut Vec<String>) -> Vec<Routine> {
    let march = March::new(order, model.real, &format!("{}_", model.identifier()));
    notes.extend(march.notes());
    let mut routines = describe::taylor::routines(model);
    routines.extend(march.into_routines());
    routines
}

/// A stencil. With a `model`, the routines for its potential and its initial data come too.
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
    Ok(match (output.writer(), output.format) {
        (Some(writer), _) => writer.write(&notes, stencil.routines)?,
        (_, Format::Json) => json::stencil(&stencil),
        (_, Format::Latex) => latex::formulas(&notes, &stencil.sheet),
        (_, format) => infix::table(format.dialect(), &stencil),
    })
}

/// A whole program. The `anchor` is the user's, if one was given.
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

/// The highest of the `indices`, if that is within its limit.
pub fn last_index(indices: &[u32], limits: Limits) -> Result<u32, Error> {
    let last = indices.iter().copied().max().unwrap_or(0);
    limits.check(Limit::K, last.into())?;
    Ok(last)
}

fn check_terms(terms: u32, limits: Limits) -> Result<(), Error> {
    if terms == 0 {
        return Err(Error::Refused("--terms must be at least 1".to_owned()));
    }
    limits.check(Limit::TERMS, terms.into())
}

/// An export, with what the user should be told of it.
pub struct Export {
    /// What was asked for.
    pub text: String,
    /// Why a series stands in place of the closed form, if it does.
    pub no_closed_form: Option<String>,
}

/// V_k for each k in `indices`. Where the closed form is asked for and there is none, the series.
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
        Err(obstacle @ (Obstacle::Logarithm { .. } | Obstacle::NotRational(_))) => {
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
                &Naming::in_formulas(model),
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

/// The calculus in which a series is expanded, unless it is to stay a chain of definitions.
fn expanding_calculus(model: &Model, output: Output, limits: Limits) -> Exact<Option<Calculus>> {
    match RationalEquation::new(&model.equation, Opening::KeepSums) {
        Err(Obstacle::DivisionByZero) => Err(Obstacle::DivisionByZero),
        Ok(rational) if !output.abbreviates => {
            Calculus::new(rational, model.budget(limits)).map(Some)
        }
        _ => Ok(None),
    }
}

/// Roughly how many monomials the v_kj hold, over every k and j that the derivation passes through.
fn monomials(model: &Model, calculus: &Calculus, last: u32, terms: u32) -> u64 {
    let (k, degree) = (f64::from(last), f64::from(terms) + 2.0 * f64::from(last));
    let constants = calculus.constants.len() as i32;
    let each = match model.built_in {
        Some(BuiltIn::Zerilli) if constants == 0 => 3.0 * degree,
        Some(BuiltIn::Zerilli) => 2.0 * degree * degree,
        // A formula may have many more. Its budget then ends the work.
        _ => degree * (k / 2.0 + 1.0).powi(constants.min(2)),
    };
    (each * k * degree / 4.0) as u64
}

/// The series of V_k for a general U, in terms of its derivatives.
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

/// So many Taylor coefficients of U in x. A routine gives as many as its caller asks for.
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
