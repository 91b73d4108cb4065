//! `green`.

use nullcone::{Geodesic, GreenValue, Points, Solver};
use serde_json::json;

use super::Session;
use super::orbit::Orbits;
use crate::arguments::Green;
use crate::failure::{Failure, Result, refuse};
use crate::memory::Size;
use crate::table::{Panel, Table};

/// G and its gradient.
pub const NAMES: [&str; 4] = ["G", "G_t0", "G_r0", "G_phi0"];

/// The bytes of one point beside the modes: its row in a file, its place, and its direct part.
const POINT_BYTES: f64 = 250.0;

pub fn run(session: &Session, flags: &Green) -> Result<Table> {
    let (spin, l_max, filter) = (
        flags.spin.unwrap_or(0),
        flags.sum.l_max.unwrap_or(100),
        flags.sum.filter.unwrap_or_default(),
    );
    let l_cut = flags.sum.l_cut.unwrap_or(filter.default_cut(l_max));
    let tolerance = flags.tolerance.unwrap_or(Solver::DEFAULT_TOLERANCE);
    let green = nullcone::Green::new()
        .spin(spin)
        .l_max(l_max)
        .filter(filter)
        .l_cut(l_cut)
        .keep_direct(flags.keep_direct);
    let green_for = |points: f64, repeats: usize| -> Result<nullcone::Green> {
        // Each value is held twice on its way to the table.
        let working_bytes = POINT_BYTES + 2.0 * (repeats * size_of::<GreenValue>()) as f64;
        let control = session.reserve(Size {
            points,
            repeats: repeats as f64,
            columns: 6,
            working_bytes,
        })?;
        Ok(green
            .clone()
            .solver(Solver::new().control(&control).tolerance(tolerance)))
    };
    session.limits().check_l(l_max)?;

    let mut orbits = None;
    let values: Vec<GreenValue> = match (&flags.points, flags.orbit.r0, &flags.t) {
        (Some(path), Some(base_radius), _) => {
            let source = session.points(path, &["t", "r", "gamma"])?;
            source.check_base_radii(&[base_radius])?;
            source.check_agrees("spin", &[f64::from(spin)])?;
            let (lags, radii, angles) = (
                source.column("t")?,
                source.column("r")?,
                source.column("gamma")?,
            );
            let green = green_for(lags.len() as f64, 1)?;
            let mut points = Vec::with_capacity(lags.len());
            for (row, &radius) in radii.iter().enumerate() {
                Points::new(4.0, [(0.0, radius)])
                    .map_err(|error| Failure::from(error).within(&source.locate(row)))?;
                points.push([lags[row], radius, angles[row]]);
            }
            green.at_points(base_radius, &points)?
        }
        (Some(_), None, _) => refuse!("--points needs the radius of the base point: add --r0 R"),
        (None, _, None) => {
            refuse!(
                "the field points are missing: add --t LIST with an orbit, or --points FILE with --r0"
            )
        }
        (None, _, Some(lags)) => {
            let geodesics = &orbits.insert(Orbits::new(session, &flags.orbit)?).geodesics;
            session
                .limits()
                .check_points(lags.count(), f64::from(l_max) + geodesics.len() as f64)?;
            let green = green_for(lags.count(), geodesics.len())?;
            let lags = session.values("t", lags)?;
            session.expect_parts("base points", geodesics.len());
            geodesics
                .iter()
                .map(|geodesic| {
                    green
                        .along(geodesic, &lags)
                        .inspect(|_| session.finish_part())
                })
                .collect::<nullcone::Result<Vec<_>>>()?
                .concat()
        }
    };
    let is_subtracted = spin == 0 && !flags.keep_direct;
    if !is_subtracted && !flags.keep_direct {
        session.warn(format!(
            "no formula for the direct part is known for spin {spin}, so the sum has the direct part in"
        ));
    }

    if l_cut > 1.4 * filter.default_cut(l_max) {
        session.warn(format!("l_cut = {l_cut} leaves the sum cut off at l_max = {l_max}, not filtered; raise --l-max or lower --l-cut"));
    }

    let geodesics = orbits.as_ref().map_or(&[][..], |orbits| &orbits.geodesics);
    let only = geodesics.first().filter(|_| geodesics.len() == 1);
    let parameters = json!({
        "spin": spin,
        "p": orbits.as_ref().and_then(Orbits::only_p),
        "e": flags.orbit.shape.e,
        "chi": only.map(Geodesic::chi),
        "r0": only.map(Geodesic::base_radius).or(flags.orbit.r0),
        "l_max": l_max,
        "filter": filter.to_string(),
        "l_cut": l_cut,
        "keep_direct": !is_subtracted,
        "tolerance": tolerance,
    });
    let mut table = Table::new("green", parameters);
    table.method = format!(
        "filtered sum over l, with the direct part {}",
        if is_subtracted { "subtracted" } else { "in" }
    );
    table.plan = vec![json!({"method": table.method, "l_max": l_max, "mode_tolerance": tolerance})];
    let length = values.len() / geodesics.len().max(1);
    let mut axes = Vec::new();
    if let Some(orbits) = &orbits {
        axes = orbits.add_p_to(&mut table);
        axes.extend(
            (orbits.base_points_of_each() > 1)
                .then(|| table.axis("chi", orbits.base_points_of_each())),
        );
    }
    axes.push(table.axis(if geodesics.is_empty() { "point" } else { "t" }, length));
    table.real(
        "t",
        &axes[axes.len() - 1..],
        values[..length].iter().map(|value| value.lag),
    );
    table.real("r", &axes, values.iter().map(|value| value.radius));
    table.real("gamma", &axes, values.iter().map(|value| value.angle));
    for (column, name) in NAMES.into_iter().enumerate() {
        table.real(
            name,
            &axes,
            values.iter().map(|value| component(value, column)),
        );
    }
    if geodesics.len() > 1 {
        table.real(
            "chi",
            &axes[..axes.len() - 1],
            geodesics.iter().map(Geodesic::chi),
        );
    }
    table.draw("t", NAMES.map(Panel::size_of)).is_scattered = geodesics.is_empty();
    Ok(table)
}

/// One of the [`NAMES`].
pub fn component(value: &GreenValue, column: usize) -> f64 {
    column
        .checked_sub(1)
        .map_or(value.value, |index| value.gradient[index])
}
