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

/// The bytes of the largest figure while it is drawn.
const FIGURE_BYTES: f64 = 8e7;

/// Writes everything into `folder`, and returns the two tables as one.
pub fn run(session: &Session, folder: &Path) -> Result<Table> {
    let control = session
        .control
        .clone()
        .with_limits(session.control.limits().holding(FIGURE_BYTES)?);
    atomic::make_folder(folder)?;
    let file = |name: &str, ending: &str| folder.join(name).with_extension(ending);
    session.expect_parts("figures and tables", FIGURES.len() + 1);
    for (name, figure) in FIGURES {
        let table = figure(&control)?;
        session.finish_part();
        Destination::data(&file(name, "csv"))?.write(&table)?;
        ["svg", "png"]
            .iter()
            .try_for_each(|ending| Destination::picture(&file(name, ending))?.write(&table))?;
    }
    let (forces, fluxes) = (tables::self_forces(&control)?, tables::fluxes(&control)?);
    Destination::data(&file("self-force", "csv"))?.write(&tables::table(&forces))?;
    Destination::data(&file("flux", "csv"))?.write(&tables::table(&fluxes))?;
    Ok(tables::table(&[forces, fluxes].concat()))
}

/// The paper's eccentric orbit and base point.
fn eccentric() -> Result<nullcone::Geodesic> {
    Ok(nullcone::Geodesic::through(
        7.2,
        0.5,
        6.0,
        nullcone::Moving::Outward,
    )?)
}
