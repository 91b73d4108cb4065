//! `flux`: gravitational fluxes from bound orbits.

mod shortfalls;

use nullcone::{Estimate, FluxMethod, FluxSolver, Orbit, Radiation};
use rayon::prelude::*;
use serde_json::json;

use self::shortfalls::report_misses;
use crate::cases::{Cases, for_each_value};
use crate::command::Command;
use crate::compute::orbit_size::OrbitSize;
use crate::compute::wave_modes::{ENERGY_NAMES, NAMES, add_l_and_m, components};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, list, real, settings, whole, word};
use crate::settings::orbit::WaveModes;

use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "flux",
    summary: "Gravitational or scalar fluxes from bound orbits, for one sign of m and a unit mass or charge",
    details: "",
    columns: "r0 (or p and e), l, m, energy_infinity, energy_horizon, the same for angular_momentum, and an \
              _error for each. A `total` has no l or m, and gives the last l that it used as l_max",
    examples: &[
        "--r0 10 --l 2:3",
        "--r0 6:10 --total",
        "--p 10 --e 0.5 --l 2",
    ],
    optional_axes: &[
        ("r0", &["r0"]),
        ("p", &["p"]),
        ("mode", &["l", "m", "r0", "p"]),
    ],
    writes_folder: false,
    settings: Flux::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Flux {
        /// Radii of circular orbits
        r0: Option<List> = list().excludes(&["p"]),
        /// The semi-latus rectum of each orbit, in place of `r0`. The fluxes are averaged over time
        p: Option<List> = list(),
        /// The eccentricity that goes with `p`
        e: f64 = real("E").or(0.0).needs(&["p"]),
        /// The spin of the field: 2 for a mass, or 0 for a scalar charge, whose l starts at 0
 spin: u32 = whole("S").or(2),
 modes: WaveModes = group(),
        /// frequency solves the radial equation, and keeps its digits however weak a mode is. time
        /// evolves the Green function
        method: Option<FluxMethod> = word(FluxMethod::WORDS).showing(&FluxMethod::Frequency),
        /// The relative error allowed in each flux
        tolerance: f64 = real("E").or(FluxSolver::DEFAULT_TOLERANCE),
    }
}

/// The number of columns of a flux table: the orbit, l and m, and then each flux and its error.
const COLUMNS: usize = 3 + 2 * NAMES.len();
/// The memory in bytes of one mode's fluxes and master functions, including the duplicates that are
/// made to sort them.
const MODE_BYTES: f64 = 1000.0;

/// The fluxes of one mode of one orbit.
struct Row {
    /// The size of the orbit, its radius r0 or semi-latus rectum p.
    size: f64,
    l: u32,
    m: i32,
    infinity: Radiation,
    horizon: Radiation,
}

/// The orbits of a request.
struct Orbits<'a> {
    kind: OrbitSize,
    sizes: &'a List,
    /// The eccentricity, or `None` for circular orbits given by their radius r0.
    e: Option<f64>,
}

fn run(session: &Session, request: &Flux) -> Result<Table> {
    let orbits = Orbits::new(request)?;
    let modes = if request.modes.total {
        1.0
    } else {
        request.modes.count()?
    };
    let control = session.reserve(ResultSize {
        points: orbits.sizes.count() * modes,
        repeats: 1.0,
        columns: COLUMNS,
        working_bytes: MODE_BYTES,
    })?;
    let mut solver = FluxSolver::new()
        .control(&control)
        .tolerance(request.tolerance)
        .spin(request.spin);
    if let Some(method) = request.method {
        solver = solver.method(method);
    }
    if request.modes.total {
        totals(session, request, &solver, &orbits)
    } else {
        of_modes(session, request, &solver, &orbits)
    }
}

impl<'a> Orbits<'a> {
    fn new(request: &'a Flux) -> Result<Self> {
        let (kind, sizes, e) = match (&request.r0, &request.p) {
            (Some(radii), _) => (OrbitSize::Radius, radii, None),
            (None, Some(p)) => (OrbitSize::P, p, Some(request.e)),
            (None, None) => refuse!("the orbits are missing: add `r0`, or `p` with `e`"),
        };
        Ok(Self { kind, sizes, e })
    }

    /// Returns the radius r0 or semi-latus rectum p of each requested orbit that exists.
    fn checked_sizes(&self, session: &Session) -> Result<Vec<f64>> {
        let e = self.e.unwrap_or(0.0);
        if e >= 1.0 {
            refuse!(
                "a mean flux needs a bound orbit, with e < 1, not e = {e}; `radiated` gives what an \
                 unbound one carries off in all"
            );
        }
        let sizes = session.values(self.kind.setting(), self.sizes)?;
        let check = |size: f64| Ok(self.orbit(size).map(drop)?);
        Ok(for_each_value(session, self.kind.name(), &sizes, check)?.0)
    }

    /// Returns the fluxes of these `modes`, for each orbit in turn.
    fn rows(
        &self,
        session: &Session,
        solver: &FluxSolver,
        method: Option<FluxMethod>,
        modes: &[(u32, i32)],
    ) -> Result<Vec<Row>> {
        let sizes = self.checked_sizes(session)?;
        session.expect_parts("orbits", sizes.len());
        let of_orbit = |&size: &f64| {
            let fluxes = self
                .orbit(size)
                .and_then(|orbit| solver.averaged(&orbit, modes));
            session.finish_part();
            Ok(Vec::from_iter(fluxes?.iter().map(|flux| Row {
                size,
                l: flux.l,
                m: flux.m,
                infinity: flux.infinity,
                horizon: flux.horizon,
            })))
        };
        // One circle has too little work for every thread, unless its Green function is evolved.
        let results: Vec<Result<_>> = if self.e.is_none() && method != Some(FluxMethod::Time) {
            sizes.par_iter().map(of_orbit).collect()
        } else {
            sizes.iter().map(of_orbit).collect()
        };
        let (mut cases, mut rows) = (Cases::new(session), Vec::new());
        for (size, result) in sizes.iter().zip(results) {
            let name = || format!("{} = {size}", self.kind.name());
            rows.extend(cases.add(result, name)?.unwrap_or_default());
        }
        cases.finish()?;
        Ok(rows)
    }

    fn orbit(&self, size: f64) -> nullcone::Result<Orbit> {
        Orbit::bound(size, self.e.unwrap_or(0.0))
    }

    /// Adds the column of the radius r0 or semi-latus rectum p, with these `sizes` on an `axis`,
    /// and the column of the eccentricity e if given.
    fn add_to(&self, table: &mut Table, axis: usize, sizes: impl IntoIterator<Item = f64>) {
        table.add_real(self.kind.name(), &[axis], sizes);
        if let Some(e) = self.e {
            table.add_real("e", &[], [e]);
        }
    }
}

/// Returns the table of single modes.
fn of_modes(
    session: &Session,
    request: &Flux,
    solver: &FluxSolver,
    orbits: &Orbits,
) -> Result<Table> {
    let multipoles = request.modes.multipoles(session, request.spin)?;
    // A circular orbit radiates nothing at m = 0.
    let lowest_m = i32::from(orbits.e.is_none());
    let modes = request.modes.pairs(session, &multipoles, lowest_m)?;
    let rows = orbits.rows(session, solver, request.method, &modes)?;
    report_misses(session, &rows, orbits.kind.name(), request.tolerance);

    let mut table = start_table(request);
    let axis = table.add_axis("mode", rows.len());
    orbits.add_to(&mut table, axis, rows.iter().map(|row| row.size));
    let mode_of_row = Vec::from_iter(rows.iter().map(|row| (row.l, row.m)));
    add_l_and_m(&mut table, axis, &mode_of_row);
    add_fluxes(&mut table, &rows);

    // Plot the fluxes against the orbit's size if there are more orbits than multipoles.
    if orbits.sizes.count() > multipoles.len() as f64 {
        table.figure = Some(Box::new(figure_against_size(
            orbits,
            &modes,
            &rows,
            unit(request),
        )));
    } else {
        let against = if multipoles.len() > 1 { "l" } else { "m" };
        let panel = Panel::log(
            &format!("energy flux of each mode / {}", unit(request)),
            &ENERGY_NAMES,
        );
        table.picture = Some(Picture::new(against, Style::Scatter, [panel]));
    }
    Ok(table)
}

/// Returns a figure of flux against the radius r0 or semi-latus rectum p, with a curve for each of
/// the `modes`.
fn figure_against_size(orbits: &Orbits, modes: &[(u32, i32)], rows: &[Row], unit: &str) -> Table {
    let mut figure = Table::new("flux");
    let sizes = rows.iter().step_by(modes.len()).map(|row| row.size);
    let axis = figure.add_axis(orbits.kind.name(), sizes.len());
    orbits.add_to(&mut figure, axis, sizes);
    let axis = figure.add_axis("mode", modes.len());
    add_l_and_m(&mut figure, axis, modes);
    add_fluxes(&mut figure, rows);

    let [infinity, horizon] = ENERGY_NAMES;
    let panels = [
        Panel::log(&format!("dE/dt to infinity / {unit}"), &[infinity]),
        Panel::log(&format!("dE/dt into the horizon / {unit}"), &[horizon]),
    ];
    figure.picture = Some(Picture::new(orbits.kind.name(), Style::Lines, panels));
    figure
}

/// Adds the fluxes of some `rows` to a `table`, with their errors.
fn add_fluxes(table: &mut Table, rows: &[Row]) {
    let estimates = rows.iter().map(|row| components(row.infinity, row.horizon));
    table.add_estimates(NAMES, &Vec::from_iter(estimates));
}

/// Returns the table of the sums over all modes.
fn totals(
    session: &Session,
    request: &Flux,
    solver: &FluxSolver,
    orbits: &Orbits,
) -> Result<Table> {
    let sizes = orbits.checked_sizes(session)?;
    session.expect_parts("orbits", sizes.len());
    let (mut estimates, mut last_multipoles, mut missed) = (Vec::new(), Vec::new(), Vec::new());
    let (sizes, totals) = for_each_value(session, orbits.kind.name(), &sizes, |size| {
        let total = orbits
            .orbit(size)
            .and_then(|orbit| solver.averaged_total(&orbit));
        session.finish_part();
        Ok(total?)
    })?;
    for (&size, total) in sizes.iter().zip(totals) {
        let row = components(total.infinity, total.horizon);
        let misses = |flux: &Estimate| flux.error > request.tolerance * flux.value;
        if row.iter().any(misses) {
            missed.push(size);
        }
        estimates.push(row);
        last_multipoles.push(total.l_max);
    }
    if let Some(first) = missed.first() {
        session.fall_short(format!(
            "round-off keeps {} of {} totals from the tolerance, the first at {} = {first}; see \
             the error columns",
            missed.len(),
            sizes.len(),
            orbits.kind.name()
        ));
    }

    let mut table = start_table(request);
    table.add_parameters(json!({"total": true}));
    let axis = table.add_axis(orbits.kind.name(), sizes.len());
    orbits.add_to(&mut table, axis, sizes);
    table.add_estimates(NAMES, &estimates);
    table.add_whole("l_max", &[axis], last_multipoles);
    let panel = Panel::log(&format!("energy flux / {}", unit(request)), &ENERGY_NAMES);
    table.picture = Some(Picture::new(orbits.kind.name(), Style::Lines, [panel]));
    Ok(table)
}

/// Returns the unit of a flux, for a plot.
fn unit(request: &Flux) -> &'static str {
    if request.spin == 0 {
        "(q/M)²"
    } else {
        "(μ/M)²"
    }
}

fn start_table(request: &Flux) -> Table {
    let mut table = Table::new("flux");
    table.add_parameters(json!({
        "method": request.method.map(|method| method.to_string()),
        "spin": (request.spin != 2).then_some(request.spin),
        "tolerance": request.tolerance,
    }));
    let route = match request.method {
        Some(FluxMethod::Time) => "Green functions, read in the wave zone",
        _ => "radial equations",
    };
    table.method = format!(
        "{} {route}",
        if request.spin == 0 {
            "scalar"
        } else {
            "Regge-Wheeler and Zerilli"
        }
    );
    table.plan = vec![json!({"method": table.method})];
    table
}
