//! `reproduce`: the tables and figures of O'Toole, Ottewill and Wardell, arXiv:2010.15818.

mod figures;
mod tables;

use std::path::Path;

use nullcone::Control;

use crate::commands::Session;
use crate::failure::Result;
use crate::output::{Destination, atomic};
use crate::table::Table;

type Figure = fn(&Control) -> Result<Table>;

const FIGURES: [(&str, Figure); 5] = [
    ("convergence", figures::convergence),
    ("hadamard", figures::hadamard),
    ("green", figures::green),
    ("tail", figures::tail),
    ("frequency", figures::frequency),
];

/// Writes everything into `folder`, and returns the two tables as one.
pub fn run(session: &Session, folder: &Path) -> Result<Table> {
    atomic::make_folder(folder)?;
    let file = |name: &str, ending: &str| folder.join(name).with_extension(ending);
    for (stage, (name, figure)) in FIGURES.into_iter().enumerate() {
        session.enter_stage(stage, 2 * FIGURES.len());
        let table = figure(&session.control)?;
        Destination::data(&file(name, "csv"))?.write(&table)?;
        ["svg", "png"]
            .iter()
            .try_for_each(|ending| Destination::picture(&file(name, ending))?.write(&table))?;
    }
    session.enter_stage(1, 2);
    let (forces, fluxes) = (tables::self_forces(&session.control)?, tables::fluxes(&session.control)?);
    Destination::data(&file("self-force", "csv"))?.write(&tables::table(&forces))?;
    Destination::data(&file("flux", "csv"))?.write(&tables::table(&fluxes))?;
    Ok(tables::table(&[forces, fluxes].concat()))
}

/// The paper's eccentric orbit and base point.
fn eccentric() -> Result<nullcone::Geodesic> {
    Ok(nullcone::Geodesic::through(7.2, 0.5, 6.0, nullcone::Moving::Outward)?)
}
