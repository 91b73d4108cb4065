//! `direct`, `tail` and `frequency`: what is known of the modes without evolving them.

use nullcone::{Complex64, DirectPart, Points, Solver, frequency_green, tortoise};
use rayon::prelude::*;
use serde_json::json;

use super::Session;
use super::coordinates::{Multipoles, Places};
use crate::arguments::{Family, Field};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::table::{Panel, Table};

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
    let rows = (0..table.rows())
        .map(|index| session.control.check().and_then(|()| row(multipoles.l[index / count], index % count)));
    let rows = rows.collect::<nullcone::Result<Vec<_>>>()?;
    let column =
        |(column, name): (usize, &str)| (name.to_owned(), rows.iter().map(|row| row[column]).collect());
    places.fill(&mut table, names.into_iter().enumerate().map(column).collect());
    Ok(table)
}

pub fn direct(session: &Session, family: &Family, field: &Field, base_radius: f64) -> Result<Table> {
    let multipoles = Multipoles::new(session, family)?;
    if multipoles.spin != 0 {
        refuse!("the direct part is known only for spin 0, not {}", multipoles.spin);
    }
    let places = Places::new(session, field, multipoles.l.len())?;
    let parts = DirectPart::at_points(base_radius, &places.pairs(base_radius), &session.control)?;
    tabulate(session, "direct", (&multipoles, &places, base_radius), ["G", "G_t0", "G_r0"], |l, index| {
        Ok(parts[index].mode(l))
    })
}

pub fn tail(session: &Session, family: &Family, field: &Field, base_radius: f64) -> Result<Table> {
    let multipoles = Multipoles::new(session, family)?;
    let places = Places::new(session, field, multipoles.l.len())?;
    let pairs = places.pairs(base_radius);
    if pairs
        .iter()
        .any(|&(lag, radius)| lag > radius + base_radius && lag < 200_f64.max(10.0 * (radius + base_radius)))
    {
        session.warn(
            "before t = 200 or 10 (r + r0) the tail is far from the mode itself; `modes` gives that"
                .to_owned(),
        );
    }
    let row = |l: u32, index: usize| {
        multipoles.tail(l, base_radius, pairs[index]).map(|tail| [tail.g, tail.g_t, tail.g_r, tail.g_r0])
    };
    tabulate(session, "tail", (&multipoles, &places, base_radius), ["g", "g_t", "g_r", "g_r0"], row)
}

pub fn frequency(
    session: &Session,
    family: &Family,
    base_radius: f64,
    radii: Option<&List>,
    omega: &List,
    time_domain: bool,
) -> Result<Table> {
    let (multipoles, limits) = (Multipoles::new(session, family)?, session.limits());
    limits.check_points(omega.count() * radii.map_or(1.0, List::count) * multipoles.l.len() as f64, 1.0)?;
    let (frequencies, radii) =
        (omega.values(limits)?, radii.map_or(Ok(vec![base_radius]), |radii| radii.values(limits))?);
    // This refuses any radius that is not outside the horizon.
    Points::new(base_radius, radii.iter().map(|&radius| (0.0, radius)))?;
    let potentials = multipoles.potentials()?;
    let pairs: Vec<_> = potentials
        .iter()
        .flat_map(|potential| radii.iter().map(move |&radius| (potential.as_ref(), radius)))
        .collect();
    let each = pairs.par_iter().map(|&(potential, radius)| {
        if time_domain {
            return Solver::new().control(&session.control).tolerance(1e-12).fourier_transform(
                potential,
                base_radius,
                radius,
                &frequencies,
            );
        }
        let at = |&omega: &f64| {
            frequency_green(potential, tortoise(base_radius), tortoise(radius), omega, &session.control)
        };
        frequencies.iter().map(at).collect()
    });
    let values: Vec<Complex64> = each.collect::<nullcone::Result<Vec<_>>>()?.concat();

    let mut table = multipoles.table("frequency", base_radius, json!({"time_domain": time_domain}));
    let axes = [0, table.axis("r", radii.len()), table.axis("omega", frequencies.len())];
    table.real("r", &axes[1..2], radii);
    table.real("omega", &axes[2..], frequencies);
    table.real("g_real", &axes, values.iter().map(|value| value.re));
    table.real("g_imag", &axes, values.iter().map(|value| value.im));
    table.draw("omega", [Panel::linear("transform of g", &["g_real", "g_imag"])]);
    Ok(table)
}
