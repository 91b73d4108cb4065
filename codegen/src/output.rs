//! The formats of an export, and the emitter that writes each.

use crate::describe::program::{Main, Program};
use crate::describe::real::Real;
use crate::describe::routine::Routine;
use crate::describe::stencil::Stencil;
use crate::describe::{Sheet, range, unused};
use crate::emit::infix::Dialect;
use crate::emit::{File, c, fortran, infix, json, julia, latex, python, rust};
use crate::request::Error;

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
    /// Functions on floats and lists.
    Python,
    /// Functions that need no package.
    Julia,
    /// An align* environment.
    Latex,
    /// Assignments in the Wolfram Language.
    Mathematica,
    /// Python, to run once the symbols exist.
    Sympy,
    /// Plain infix; it has not been run through Symbolica.
    Symbolica,
}

/// Prints routines and their header comments in one programming language.
pub(crate) struct Writer {
    emit: fn(&File) -> String,
    real: Real,
}

impl Writer {
    pub fn write(self, notes: &[String], routines: Vec<Routine>) -> Result<String, Error> {
        self.write_file(notes, routines, None)
    }

    pub fn write_program(self, program: Program) -> Result<String, Error> {
        self.write_file(&program.notes, program.routines, Some(&program.main))
    }

    /// The source text of the `routines`, or an error if a constant in them does not fit in a
    /// double.
    fn write_file(
        self,
        notes: &[String],
        mut routines: Vec<Routine>,
        main: Option<&Main>,
    ) -> Result<String, Error> {
        for routine in &mut routines {
            unused::prune(routine);
            range::check(routine).map_err(|error| {
                Error::Refused(format!(
                    "{} would hold {error}; choose other units, make that number a parameter and \
                     leave it unset, or use an exact format such as sympy",
                    routine.name
                ))
            })?;
        }
        Ok((self.emit)(&File {
            notes,
            routines: &routines,
            real: self.real,
            main,
        }))
    }
}

impl Format {
    pub(crate) fn dialect(self) -> Dialect {
        match self {
            Self::Mathematica => Dialect::Mathematica,
            Self::Sympy => Dialect::Sympy,
            Self::Symbolica => Dialect::Symbolica,
            _ => Dialect::Text,
        }
    }
}

/// How an export is printed.
#[derive(Clone, Copy, Debug)]
pub struct Output {
    /// The language.
    pub format: Format,
    /// Whether abbreviations are kept, not substituted. Text and LaTeX always keep them.
    pub abbreviates: bool,
    /// The floating-point type of the exported routines.
    pub real: Real,
}

impl Output {
    /// Rejects quad precision for any format but C and Fortran.
    pub fn checked(self) -> Result<Self, Error> {
        if self.real == Real::Quad && !matches!(self.format, Format::C | Format::Fortran) {
            let rule = "--real quad is for --format c or fortran; choose one, or leave it out";
            return Err(Error::Refused(rule.to_owned()));
        }
        Ok(self)
    }

    /// The writer for a programming language, or `None` for a format that holds formulas.
    pub(crate) fn writer(self) -> Option<Writer> {
        let emit = match self.format {
            Format::Rust => rust::source,
            Format::C => c::source,
            Format::Fortran => fortran::source,
            Format::Python => python::source,
            Format::Julia => julia::source,
            _ => return None,
        };
        let real = self.real;
        Some(Writer { emit, real })
    }

    /// Whether the format holds routines in a programming language, rather than formulas.
    pub fn is_code(self) -> bool {
        self.writer().is_some()
    }

    pub(crate) fn abbreviated(self) -> Self {
        Self {
            abbreviates: true,
            ..self
        }
    }

    /// Prints a `stencil`: its routines in a programming language, and otherwise its weights.
    pub(crate) fn print_stencil(self, notes: &[String], stencil: Stencil) -> Result<String, Error> {
        Ok(match (self.writer(), self.format) {
            (Some(writer), _) => writer.write(notes, stencil.routines)?,
            (_, Format::Json) => json::stencil(&stencil),
            (_, Format::Latex) => latex::formulas(notes, &stencil.sheet),
            (_, format) => infix::table(format.dialect(), &stencil),
        })
    }

    /// Prints a `sheet` of formulas. In JSON, result i is labelled `indices[i]`, under the key
    /// `index`. With no `indices`, it is labelled by its name.
    pub(crate) fn print(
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
