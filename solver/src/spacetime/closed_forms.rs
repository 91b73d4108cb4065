//! The generated closed forms of the Hadamard coefficients, for each of Schwarzschild's potentials.

use nullcone_generated::{regge_wheeler, zerilli};

use super::schwarzschild::Place;
use crate::wave::problem::closed_form::ClosedForm;

pub fn regge_wheeler(spin: u32, l: u32) -> ClosedForm {
    with_own_radius(&regge_wheeler::TABLE, &[l.into(), spin.into()])
}

pub fn zerilli(l: u32) -> ClosedForm {
    with_own_radius(&zerilli::TABLE, &[l.into()])
}

/// A closed form that knows its own radius, so that it serves a type that wraps its potential too.
fn with_own_radius(
    table: &'static nullcone_generated::ClosedForm,
    parameters: &[f64],
) -> ClosedForm {
    ClosedForm {
        inverse_radius: Some(|x| Place::at(x).inverse_radius),
        ..ClosedForm::new(table, parameters)
    }
}
