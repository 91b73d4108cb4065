//! The self-force and flux tables of arXiv:2010.15818, beside the values of nullcone.

use nullcone::{Control, FluxMethod, FluxSolver, Geodesic, Method, SelfForceSolver};

use super::paper::{BASE_RADIUS, eccentric_orbit};
use crate::compute::force_calculation::{NAMES, components};
use crate::failure::Result;
use crate::table::{Table, round_to_digits};

/// Two published values of one quantity.
#[derive(Clone, Copy)]
struct Published {
    /// The value from an independent, more accurate method.
    reference: f64,
    /// The paper's own value.
    paper: f64,
}

/// The scalar field Phi and the self-force components F_t, F_r and F_phi from Table I of the paper,
/// with the references that it quotes.
const ECCENTRIC: [Published; 4] = [
    Published {
        reference: -0.00771731,
        paper: -0.00771922,
    },
    Published {
        reference: 0.00066534,
        paper: 0.00066633,
    },
    Published {
        reference: 0.00013462,
        paper: 0.000134,
    },
    Published {
        reference: -0.00728056,
        paper: -0.00728699,
    },
];
const CIRCULAR: [Published; 4] = [
    Published {
        reference: -0.00545483,
        paper: -0.00545526,
    },
    Published {
        reference: 0.00036091,
        paper: 0.000360997,
    },
    Published {
        reference: 0.00016773,
        paper: 0.000167698,
    },
    Published {
        reference: -0.00530423,
        paper: -0.00530738,
    },
];

/// The modes `(r0, l, m)` of Table II of the paper.
const FLUX_MODES: [(f64, u32, i32); 2] = [(10.0, 2, 1), (10.0, 2, 2)];
/// The energy fluxes of `FLUX_MODES`. A reference is the flux to infinity plus that into the
/// horizon, from pybhpt 0.9.11 (Z. Nasipak).
const FLUXES: [Published; 2] = [
    Published {
        reference: 9.658046755783e-8 + 6.134584157265e-10,
        paper: 9.833e-8,
    },
    Published {
        reference: 2.684397739551e-5 + 5.654138734537e-9,
        paper: 2.753e-5,
    },
];

/// The published and the computed values of one quantity on one orbit.
#[derive(Clone)]
pub struct Row {
    orbit: &'static str,
    quantity: String,
    published: Published,
    ours: f64,
    error: f64,
}

impl Row {
    /// Returns the relative difference `value / reference - 1`, to two significant digits.
    fn difference(&self, value: f64) -> f64 {
        round_to_digits(value / self.published.reference - 1.0, 2)
    }
}

pub fn self_forces(control: &Control) -> Result<Vec<Row>> {
    let eccentric = eccentric_orbit()?;
    let circular = Geodesic::circular(BASE_RADIUS)?;
    let results = SelfForceSolver::new()
        .method(Method::Green)
        .control(control)
        .solve_all(&[&eccentric, &circular])?;

    let mut rows = force_rows("p=7.2 e=0.5 r0=6", ECCENTRIC, &results[0]);
    rows.extend(force_rows("circular r0=6", CIRCULAR, &results[1]));
    Ok(rows)
}

fn force_rows(
    orbit: &'static str,
    published: [Published; 4],
    result: &nullcone::SelfForce,
) -> Vec<Row> {
    let mut rows = Vec::new();
    for (index, ours) in components(result).into_iter().enumerate() {
        rows.push(Row {
            orbit,
            quantity: NAMES[index].to_owned(),
            published: published[index],
            ours: ours.value,
            error: ours.error,
        });
    }
    rows
}

pub fn fluxes(control: &Control) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    // The paper's flux table tests the Green function, so use the time-domain method.
    let solver = FluxSolver::new().method(FluxMethod::Time).control(control);
    for (flux, published) in solver.solve(&FLUX_MODES)?.into_iter().zip(FLUXES) {
        rows.push(Row {
            orbit: "circular r0=10",
            quantity: format!("Edot_{}{}", flux.l, flux.m),
            published,
            ours: flux.infinity.energy.value + flux.horizon.energy.value,
            error: flux.infinity.energy.error + flux.horizon.energy.error,
        });
    }
    Ok(rows)
}

pub fn tabulate(rows: &[Row]) -> Table {
    let mut table = Table::new("reproduce");
    table.method =
        "a difference is relative to the reference, whose self-forces have only 5 or 6 digits"
            .to_owned();
    let axes = [table.add_axis("row", rows.len())];
    table.add_words("orbit", &axes, rows.iter().map(|row| row.orbit));
    table.add_words("quantity", &axes, rows.iter().map(|row| &row.quantity));

    let mut add =
        |name: &str, value: fn(&Row) -> f64| table.add_real(name, &axes, rows.iter().map(value));
    add("reference", |row| row.published.reference);
    add("paper", |row| row.published.paper);
    add("nullcone", |row| row.ours);
    add("nullcone_error", |row| round_to_digits(row.error, 2));
    add("paper_difference", |row| {
        row.difference(row.published.paper)
    });
    add("nullcone_difference", |row| row.difference(row.ours));
    table
}
