//! The `stencil`, `hadamard` and `taylor` commands: each runs the three stages and returns the
//! text.

use crate::algebra::fraction::{Exact, Obstacle};
use crate::derive::centred::Centred;
use crate::derive::hadamard::ClosedForm;
use crate::derive::one_sided::OneSided;
use crate::derive::radial::Calculus;
use crate::derive::rational::{Opening, RationalEquation};
use crate::derive::series;
use crate::describe::equation::{Naming, Purpose};
use crate::describe::routine::Routine;
use crate::describe::stencil::Stencil;
use crate::describe::{self, Sheet, checked, notes, range, recurrence};
use crate::emit::infix::Dialect;
use crate::emit::{c, fortran, infix, json, latex, rust};
use crate::model::Model;
use crate::potentials::BuiltIn;
use crate::request::{Error, Family, Limit, Limits};

/// The terms of a series, unless they are given.
pub const DEFAULT_TERMS: u32 = 6;
/// The terms of the series that come with a stencil. They reach round-off at a third of its radius.
const INITIAL_DATA_TERMS: u32 = 32;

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
    /// C99 functions.
    C,
    /// A Fortran 2008 module.
    Fortran,
    /// An align* environment.
    Latex,
    /// Assignments in the Wolfram Language.
    Mathematica,
    /// Python, to run once the symbols exist.
    Sympy,
    /// Plain infix; it has not been run through Symbolica.
    Symbolica,
}

/// What writes routines, with their notes, in one language.
struct Writer(fn(&[String], &[Routine]) -> String);

impl Writer {
    /// The text of the `routines`, unless one holds a constant that a double cannot.
    fn write(self, notes: &[String], routines: &[Routine]) -> Result<String, Error> {
        for routine in routines {
            range::check(routine).map_err(|misfit| {
                Error::Refused(format!(
                    "{} would hold {misfit}; choose other units, make that number a parameter and \
                     leave it unset, or use an exact format such as sympy",
                    routine.name
                ))
            })?;
        }
        Ok(self.0(notes, routines))
    }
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

    /// The writer of a format that holds routines, not formulas.
    fn writer(self) -> Option<Writer> {
        match self {
            Self::Rust => Some(Writer(rust::source)),
            Self::C => Some(Writer(c::source)),
            Self::Fortran => Some(Writer(fortran::source)),
            _ => None,
        }
    }
}

/// How formulas are printed.
#[derive(Clone, Copy, Debug)]
pub struct Output {
    /// The language.
    pub format: Format,
    /// Whether abbreviations are kept. Text and LaTeX always keep them.
    pub abbreviates: bool,
}

impl Output {
    /// Whether it holds routines, not formulas.
    pub fn is_code(self) -> bool {
        self.format.writer().is_some()
    }

    fn abbreviated(self) -> Self {
        Self {
            abbreviates: true,
            ..self
        }
    }

    /// Prints a `sheet`, whose results have these `indices` of the name `index`.
    fn print(
        self,
        notes: &[String],
        sheet: &Sheet,
        index: &str,
        indices: &[u32],
    ) -> Result<String, Error> {
        let dialect = self.format.dialect();
        for name in &sheet.reserved {
            if dialect.reserves(name) || sheet.results.iter().any(|result| result.name == *name) {
                return Err(Error::Refused(format!(
                    "the parameter {name} would be taken for a result or a reserved word in this \
                     export; rename it"
                )));
            }
        }
        Ok(match self.format {
            Format::Json => json::coefficients(notes, sheet, index, indices, self.abbreviates),
            Format::Latex => latex::formulas(notes, sheet),
            format => infix::formulas(
                dialect,
                notes,
                sheet,
                self.abbreviates || format == Format::Text,
            ),
        })
    }
}

/// The form of V_k.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Exact at any separation.
    Closed,
    /// The series at coincidence, with so many terms.
    Series(u32),
}

/// A stencil. `degree` replaces the largest 2k + j of a centred table. With a `model`, the routines
/// for its potential and its initial data come too.
pub fn stencil(
    family: Family,
    order: u32,
    degree: Option<u32>,
    model: Option<&Model>,
    format: Format,
    limits: Limits,
) -> Result<String, Error> {
    limits.check_order(order)?;
    if model.is_some() && format.writer().is_none() {
        return Err(Error::Refused(
            "a stencil's weights hold for any potential; leave --potential \
             out, or use --format c, fortran or rust"
                .to_owned(),
        ));
    }
    let mut stencil = match (family, degree) {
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
    let mut notes = stencil.notes();
    if let Some(model) = model {
        notes.extend(notes::hadamard(
            model,
            notes::series(model, INITIAL_DATA_TERMS),
        ));
        stencil.routines.extend(describe::taylor::routines(model));
        stencil
            .routines
            .extend((1..=order).map(|k| describe::series::routine(model, k, INITIAL_DATA_TERMS)));
    }
    Ok(match (format.writer(), format) {
        (Some(writer), _) => writer.write(&notes, &stencil.routines)?,
        (_, Format::Json) => json::stencil(&stencil),
        (_, Format::Latex) => latex::formulas(&notes, &stencil.sheet),
        _ => infix::table(format.dialect(), &stencil),
    })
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
            let text = match output.format.writer() {
                Some(writer) => {
                    let mut notes = notes::hadamard(model, notes::checked());
                    notes.push(format!("{reason}."));
                    let routines = indices.iter().map(|&k| checked::series_alone(model, k));
                    writer.write(&notes, &Vec::from_iter(routines))?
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
    let text = match output.format.writer() {
        Some(writer) => writer.write(
            &notes::hadamard(model, notes::checked()),
            &checked::with_closed_form(model, &closed, indices),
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
    if let Some(writer) = output.format.writer() {
        let routines: Vec<Routine> = indices
            .iter()
            .map(|&k| describe::series::routine(model, k, terms))
            .collect();
        return writer.write(&notes, &routines);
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
    if let Some(writer) = output.format.writer() {
        let routines: Vec<Routine> = indices
            .iter()
            .map(|&k| describe::series::general_routine(k, terms))
            .collect();
        return writer.write(&notes, &routines);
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
    let (notes, indices) = (notes::taylor(model), Vec::from_iter(0..terms));
    if let Some(writer) = output.format.writer() {
        return writer.write(&notes, &describe::taylor::routines(model));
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
