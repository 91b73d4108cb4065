//! The `stencil`, `hadamard` and `taylor` commands for a system of equations.

use nullcone_formula::LARGEST_SIZE;

use crate::derive::centred::{Moments, usual_degree};
use crate::derive::one_sided::OneSided;
use crate::derive::system;
use crate::describe::recurrence::Symbolic;
use crate::describe::stencil::Stencil;
use crate::describe::system::series::{self, OfMatrices};
use crate::describe::system::{Shape, centred, functions, one_sided};
use crate::export::{Format, Output, Scheme, check_terms, last_index};
use crate::model::SystemModel;
use crate::request::{Error, Family, Limit, Limits};

/// The system that an export is for.
#[derive(Clone, Debug)]
pub enum Subject {
    /// Any real system with this number of rows, with damping and drift.
    General(u32),
    /// The system with the user's formulas.
    Given(Box<SystemModel>),
}

impl Subject {
    fn model(&self) -> Option<&SystemModel> {
        match self {
            Self::General(_) => None,
            Self::Given(model) => Some(model),
        }
    }

    fn shape(&self) -> Result<Shape, Error> {
        match *self {
            Self::Given(ref model) => Ok(functions::shape(model)),
            // A complex system has twice as many real rows.
            Self::General(size) if (1..=2 * LARGEST_SIZE).contains(&(size as usize)) => Ok(Shape {
                size: size as usize,
                is_damped: true,
            }),
            Self::General(size) => Err(Error::Refused(format!(
                "--size must be from 1 to {}, not {size}",
                2 * LARGEST_SIZE
            ))),
        }
    }

    fn notes(&self) -> Vec<String> {
        self.model().map_or(Vec::new(), functions::notes)
    }
}

/// The description of a `scheme` for a system of this `shape`.
pub(crate) fn describe(scheme: Scheme, shape: Shape, limits: Limits) -> Result<Stencil, Error> {
    let (scalar, order) = (scheme.derive(limits)?, scheme.order);
    Ok(match scheme.family {
        Family::OneSided => one_sided::stencil(scalar, &OneSided::derive(order), shape),
        Family::Centred => {
            let table = Moments::with_degree(order, scheme.degree.unwrap_or(usual_degree(order)));
            centred::stencil(scalar, &table, shape)
        }
    })
}

/// Exports a system's stencil. Code for the user's formulas includes their Taylor coefficients.
pub fn stencil(
    scheme: Scheme,
    subject: &Subject,
    output: Output,
    limits: Limits,
) -> Result<String, Error> {
    let shape = subject.shape()?;
    let mut stencil = describe(scheme, shape, limits)?;
    let mut notes = stencil.notes();
    if output.is_code() {
        notes.extend(subject.notes().into_iter().chain([shape.note()]));
        let terms = stencil.terms_of_potential;
        stencil.routines.extend(
            subject
                .model()
                .into_iter()
                .flat_map(|model| functions::routines(model, terms)),
        );
    }
    output.print_stencil(&notes, stencil)
}

/// Exports the first `terms` terms of a system's series at coincidence, for each k in `indices`.
pub fn hadamard(
    subject: &Subject,
    indices: &[u32],
    terms: u32,
    output: Output,
    limits: Limits,
) -> Result<String, Error> {
    let (last, shape) = (last_index(indices, limits)? as usize, subject.shape()?);
    check_terms(terms, limits)?;
    let (terms, mut notes) = (terms as usize, series::notes());
    let degree = 2 * last + terms - 1;
    notes.extend(subject.notes());
    if let Some(writer) = output.writer() {
        notes.push(shape.note());
        let mut routines = subject
            .model()
            .map_or(Vec::new(), |model| functions::routines(model, degree + 1));
        routines.push(series::routine(shape, degree));
        return writer.write(&notes, routines);
    }

    let Some(model) = subject.model() else {
        if output.format == Format::Symbolica {
            return Err(Error::Refused(
                "this format has no product of matrices; choose another".to_owned(),
            ));
        }
        limits.check(Limit::MONOMIALS, system::general_size(degree))?;
        notes.push(
            "An, Bn and Un are the n-th derivatives at x0, and one is the unit matrix. They do not \
             commute, so in SymPy make them with commutative=False."
                .to_owned(),
        );
        let dot = (output.format == Format::Mathematica).then_some(".");
        let sheet = series::general_sheet(&system::general(last, degree), indices, terms, dot);
        return output.print(&notes, &sheet, "k", &[]);
    };
    let products = 4 * shape.size.pow(3) * (last + 1) * (degree + 1).pow(2);
    limits.check(Limit::MONOMIALS, products as u64)?;
    let (mut symbolic, matrices) = functions::symbolic(model, degree + 1);
    let mut arithmetic = OfMatrices {
        entries: &mut symbolic,
        size: shape.size,
    };
    let found = system::series(&mut arithmetic, &matrices, last, degree);
    let Symbolic { mut sheet } = symbolic;
    series::add_entries(&mut sheet, shape, &found, indices, terms);
    notes.push(
        "ek_i_j and ok_i_j are the entries in row i and column j, counted from 1.".to_owned(),
    );
    output.abbreviated().print(&notes, &sheet, "k", &[])
}

/// Exports the first `terms` Taylor coefficients in x of a system's matrices.
pub fn taylor(
    subject: &Subject,
    terms: u32,
    output: Output,
    limits: Limits,
) -> Result<String, Error> {
    let Some(model) = subject.model() else {
        return Err(Error::Refused(
            "`taylor` needs formulas; give --potential in place of --size".to_owned(),
        ));
    };
    check_terms(terms, limits)?;
    let (shape, terms) = (subject.shape()?, terms as usize);
    let mut notes = vec!["Taylor coefficients in x of the matrices of a system.".to_owned()];
    notes.extend(subject.notes());
    if let Some(writer) = output.writer() {
        notes.push(shape.note());
        return writer.write(&notes, functions::routines(model, terms));
    }
    let (nodes, _) = model.system.functions();
    let sizes = nodes
        .into_iter()
        .map(|node| crate::describe::recurrence::size(&model.of_function(node), 0, terms));
    limits.check(Limit::MONOMIALS, sizes.sum())?;
    notes.push(
        "An_i_j, Bn_i_j and Un_i_j multiply D^n in row i and column j, counted from 1.".to_owned(),
    );
    output
        .abbreviated()
        .print(&notes, &functions::sheet(model, terms), "j", &[])
}
