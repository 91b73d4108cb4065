//! The paper's two tables, beside our values.

use nullcone::{Control, Geodesic, SelfForceSolver};
use serde_json::json;

use crate::commands::self_force::{NAMES, components};
use crate::failure::Result;
use crate::table::Table;

/// Table I of the paper: for each of Phi, F_t, F_r and F_phi, the reference that it quotes and its own value.
const ECCENTRIC: [(f64, f64); 4] = [
    (-0.00771731, -0.00771922),
    (0.00066534, 0.00066633),
    (0.00013462, 0.000134),
    (-0.00728056, -0.00728699),
];
const CIRCULAR: [(f64, f64); 4] = [
    (-0.00545483, -0.00545526),
    (0.00036091, 0.000360997),
    (0.00016773, 0.000167698),
    (-0.00530423, -0.00530738),
];
/// For m = 1 and 2 at l = 2, r0 = 10: the sum of both fluxes from pybhpt 0.9.11 (Z. Nasipak), and
/// the value in Table II of the paper.
const FLUXES: [(f64, f64); 2] = [
    (9.658046755783e-8 + 6.134584157265e-10, 9.833e-8),
    (2.684397739551e-5 + 5.654138734537e-9, 2.753e-5),
];

#[derive(Clone)]
pub struct Row {
    orbit: &'static str,
    quantity: String,
    reference: f64,
    paper: f64,
    ours: f64,
    error: f64,
}

pub fn self_forces(control: &Control) -> Result<Vec<Row>> {
    let results = SelfForceSolver::new()
        .control(control)
        .solve_all(&[&super::eccentric()?, &Geodesic::circular(6.0)?])?;
    let mut rows = Vec::new();
    for ((orbit, printed), result) in [("p=7.2 e=0.5 r0=6", ECCENTRIC), ("circular r0=6", CIRCULAR)]
        .into_iter()
        .zip(results)
    {
        for ((name, (reference, paper)), ours) in
            NAMES.into_iter().zip(printed).zip(components(&result))
        {
            rows.push(Row {
                orbit,
                quantity: name.to_owned(),
                reference,
                paper,
                ours: ours.value,
                error: ours.error,
            });
        }
    }
    Ok(rows)
}

pub fn fluxes(control: &Control) -> Result<Vec<Row>> {
    let fluxes = nullcone::fluxes(&[(10.0, 2, 1), (10.0, 2, 2)], control)?;
    let row = |(flux, (reference, paper)): (nullcone::Flux, _)| {
        let [infinity, horizon] = [flux.infinity.energy, flux.horizon.energy];
        let (ours, error) = (
            infinity.value + horizon.value,
            infinity.error + horizon.error,
        );
        Row {
            orbit: "circular r0=10",
            quantity: format!("Edot_2{}", flux.m),
            reference,
            paper,
            ours,
            error,
        }
    };
    Ok(fluxes.into_iter().zip(FLUXES).map(row).collect())
}

pub fn table(rows: &[Row]) -> Table {
    let mut table = Table::new("reproduce", json!({}));
    table.method =
        "a difference is relative to the reference, whose self-forces have only 5 or 6 digits"
            .to_owned();
    let axes = [table.axis("row", rows.len())];
    let short = |value: f64| format!("{value:.1e}").parse().unwrap_or(value);
    table.words("orbit", &axes, rows.iter().map(|row| row.orbit));
    table.words("quantity", &axes, rows.iter().map(|row| &row.quantity));
    table.real("reference", &axes, rows.iter().map(|row| row.reference));
    table.real("paper", &axes, rows.iter().map(|row| row.paper));
    table.real("nullcone", &axes, rows.iter().map(|row| row.ours));
    table.real(
        "nullcone_error",
        &axes,
        rows.iter().map(|row| short(row.error)),
    );
    table.real(
        "paper_difference",
        &axes,
        rows.iter()
            .map(|row| short(row.paper / row.reference - 1.0)),
    );
    table.real(
        "nullcone_difference",
        &axes,
        rows.iter().map(|row| short(row.ours / row.reference - 1.0)),
    );
    table
}
