//! The generated closed forms of the Hadamard coefficients, for each of Schwarzschild's potentials.

use nullcone_generated::{regge_wheeler, zerilli};

use crate::wave::problem::closed_form::ClosedForm;

pub fn regge_wheeler(spin: u32, l: u32) -> ClosedForm {
    ClosedForm::new(&regge_wheeler::TABLE, &[l.into(), spin.into()])
}

pub fn zerilli(l: u32) -> ClosedForm {
    ClosedForm::new(&zerilli::TABLE, &[l.into()])
}
