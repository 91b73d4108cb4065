//! `direct`, `tail` and `frequency`: what is known of the modes without evolving them.

use nullcone::{Complex64, DirectPart, Points, Solver, frequency_green, tortoise};
use rayon::prelude::*;
use serde_json::json;

use super::Session;
use super::coordinates::{Multipoles, Places};
use crate::arguments::{Family, Field};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::memory::Size;
use crate::table::{Panel, Table};

/// The bytes of the direct part at one point, while the parts from all threads are gathered.
pub const DIRECT_PART_BYTES: f64 = 130.0;

/// A table of these `names` on the axes of `modes`, from `row(l, index of the point)`.
fn tabulate<const N: usize>(
    session: &Session,
    command: &str,
    (multipoles, places, base_radius): (&Multipoles, &Places, f64),
    names: [&str; N],
    row: impl Fn(u32, usize) -> nullcone::Result<[f64; N]> + Sync,
) -> Result<Table> {
    let mut table = multipoles.table(command, base_radius, json!({}));
    places.add_to(&mut table, base_radius);
    let count = table.rows() / multipoles.l.len();
    let mut columns = names.map(|name| (name.to_owned(), Vec::with_capacity(table.rows())));
    session.expect_parts("modes", multipoles.l.len());
    for &l in &multipoles.l {
        for index in 0..count {
            session.control.check()?;
            let values = row(l, index).map_err(|error| places.at_point(index, error))?;
            for ((_, column), value) in columns.iter_mut().zip(values) {
                column.push(value);
            }
        }
        session.finish_part();
    }
    places.fill(&mut table, columns.into());
    Ok(table)
}

pub fn direct(
    session: &Session,
    family: &Family,
    field: &Field,
    base_radius: f64,
) -> Result<Table> {
    let multipoles = Multipoles::new(session, family)?;
    if multipoles.spin != 0 {
        refuse!(
            "the direct part is known only for spin 0, not {}",
            multipoles.spin
        );
    }
    let places = Places::new(session, field, multipoles.l.len(), 3, DIRECT_PART_BYTES)?;
    places.check_agrees(&multipoles, &[base_radius])?;
    DirectPart::new(base_radius, -1.0, base_radius)?;
    for (index, &radius) in places.radii.iter().flatten().enumerate() {
        DirectPart::new(base_radius, -1.0, radius)
            .map_err(|error| places.at_radius(index, error))?;
    }
    let parts = DirectPart::at_points(base_radius, &places.pairs(base_radius), &places.control)?;
    tabulate(
        session,
        "direct",
        (&multipoles, &places, base_radius),
        ["G", "G_t0", "G_r0"],
        |l, index| Ok(parts[index].mode(l)),
    )
}

pub fn tail(session: &Session, family: &Family, field: &Field, base_radius: f64) -> Result<Table> {
    let multipoles = Multipoles::new(session, family)?;
    let places = Places::new(session, field, multipoles.l.len(), 4, 0.0)?;
    places.check_agrees(&multipoles, &[base_radius])?;
    Points::new(base_radius, [])?;
    let pairs = places.pairs(base_radius);
    if pairs.iter().any(|&(lag, radius)| {
        lag > radius + base_radius && lag < 200_f64.max(10.0 * (radius + base_radius))
    }) {
        session.warn(
            "before t = 200 or 10 (r + r0) the tail is far from the mode itself; `modes` gives that"
                .to_owned(),
        );
    }
    let row = |l: u32, index: usize| {
        multipoles
            .tail(l, base_radius, pairs[index])
            .map(|tail| [tail.g, tail.g_t, tail.g_r, tail.g_r0])
    };
    tabulate(
        session,
        "tail",
        (&multipoles, &places, base_radius),
        ["g", "g_t", "g_r", "g_r0"],
        row,
    )
}

pub fn frequency(
    session: &Session,
    family: &Family,
    base_radius: f64,
    radii: Option<&List>,
    omega: &List,
    time_domain: bool,
) -> Result<Table> {
    let multipoles = Multipoles::new(session, family)?;
    let points = omega.count() * radii.map_or(1.0, List::count) * multipoles.l.len() as f64;
    let control = session.reserve(Size {
        points,
        repeats: 1.0,
        columns: 2,
        working_bytes: 100.0,
    })?;
    let frequencies = session.values("omega", omega)?;
    let radii = radii.map_or(Ok(vec![base_radius]), |radii| session.values("r", radii))?;
    // This refuses any radius that is not outside the horizon.
    Points::new(base_radius, radii.iter().map(|&radius| (0.0, radius)))?;
    let potentials = multipoles.potentials()?;
    let pairs: Vec<_> = potentials
        .iter()
        .flat_map(|potential| {
            radii
                .iter()
                .map(move |&radius| (potential.as_ref(), radius))
        })
        .collect();
    session.expect_parts(
        "transforms",
        if time_domain {
            pairs.len()
        } else {
            points as usize
        },
    );
    // Each transform is planned alone, but as many run at once as there are threads.
    let mut limits = *control.limits();
    if time_domain {
        limits.memory /= pairs.len().min(rayon::current_num_threads()) as f64;
    }
    let control = control.with_limits(limits);
    let each = pairs.par_iter().map(|&(potential, radius)| {
        if time_domain {
            let solver = Solver::new().control(&control).tolerance(1e-12);
            return solver
                .fourier_transform(potential, base_radius, radius, &frequencies)
                .inspect(|_| session.finish_part());
        }
        let at = |&omega: &f64| {
            frequency_green(
                potential,
                tortoise(base_radius),
                tortoise(radius),
                omega,
                &control,
            )
            .inspect(|_| session.finish_part())
        };
        frequencies.iter().map(at).collect()
    });
    let values: Vec<Complex64> = each.collect::<nullcone::Result<Vec<_>>>()?.concat();

    let mut table = multipoles.table(
        "frequency",
        base_radius,
        json!({"time_domain": time_domain}),
    );
    let axes = [
        0,
        table.axis("r", radii.len()),
        table.axis("omega", frequencies.len()),
    ];
    table.real("r", &axes[1..2], radii);
    table.real("omega", &axes[2..], frequencies);
    table.real("g_real", &axes, values.iter().map(|value| value.re));
    table.real("g_imag", &axes, values.iter().map(|value| value.im));
    table.draw(
        "omega",
        [Panel::linear("transform of g", &["g_real", "g_imag"])],
    );
    Ok(table)
}
