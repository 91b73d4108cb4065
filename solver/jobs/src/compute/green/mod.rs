//! The four-dimensional Green function and its gradient, along orbits or at given points.

mod filtered_sum;

use nullcone::GreenValue;
use serde_json::{Value, json};

use self::filtered_sum::FilteredSum;
use super::field::check_field_radius;
use super::orbit::{Kind, Orbits};
use crate::failure::{Failure, Result, refuse};
use crate::input::list::List;
use crate::input::points::PointSource;
use crate::picture::{Panel, Picture, Style};
use crate::request::Green;
use crate::session::Session;
use crate::table::Table;

/// The columns of G and of its gradient in the base point.
pub const NAMES: [&str; 4] = ["G", "G_t0", "G_r0", "G_phi0"];

/// Returns the numbers that go with [`NAMES`].
pub fn components(value: &GreenValue) -> [f64; 4] {
    let gradient = value.gradient();
    [value.value, gradient.t, gradient.r, gradient.phi]
}

pub fn run(session: &Session, request: &Green) -> Result<Table> {
    let sum = FilteredSum::new(request);
    let has_place = request.radii.is_some() || request.angles.is_some();
    session.limits().check_l(sum.l_max)?;
    let table = match (&request.points, &request.lags) {
        (Some(source), _) => at_points(session, request, &sum, source)?,
        (None, Some(lags)) if has_place => at_places(session, request, &sum, lags)?,
        (None, Some(lags)) => along_orbits(session, request, &sum, lags)?,
        (None, None) => {
            refuse!("the field points are missing: add `t` with an orbit, or `points` with `r0`")
        }
    };
    sum.warn_of_caveats(session);
    Ok(table)
}

fn at_points(
    session: &Session,
    request: &Green,
    sum: &FilteredSum,
    source: &PointSource,
) -> Result<Table> {
    let base_radius = only_base_radius(session, request, "`points`")?;
    let source = source.load(&[&["t", "r", "gamma"]], session.limits())?;
    source.check_agrees("r0", &[base_radius])?;
    source.check_agrees("x0", &[nullcone::tortoise(base_radius)])?;
    source.check_agrees("spin", &[f64::from(sum.spin)])?;
    let lags = source.column("t")?;
    let radii = source.column("r")?;
    let angles = source.column("gamma")?;

    let green = sum.prepare(session, lags.len() as f64, 1)?;
    let mut points = Vec::with_capacity(lags.len());
    for (row, &radius) in radii.iter().enumerate() {
        check_field_radius(radius)
            .map_err(|error| Failure::from(error).within(&source.locate(row)))?;
        points.push([lags[row], radius, angles[row]]);
    }
    let values = green.at_points(base_radius, &points)?;

    let mut table = sum.start_table(json!({"e": request.orbit.e, "r0": base_radius}));
    let axis = table.add_axis("point", lags.len());
    table.add_real("t", &[axis], lags.iter().copied());
    add_values(&mut table, &values, Style::Scatter);
    Ok(table)
}

/// Returns the radius of the one base point that a `setting` needs.
fn only_base_radius(session: &Session, request: &Green, setting: &str) -> Result<f64> {
    let Some(radii) = &request.orbit.radii else {
        refuse!("{setting} needs the radius of the base point: add `r0`")
    };
    let [base_radius] = session.values("`r0`", radii)?[..] else {
        refuse!("with {setting}, `r0` takes one number, not a list")
    };
    Ok(base_radius)
}

/// Sums at every lag of every place. A place has r = r0 or gamma = 0 unless it is given another.
fn at_places(session: &Session, request: &Green, sum: &FilteredSum, lags: &List) -> Result<Table> {
    let base_radius = only_base_radius(session, request, "`r` or `gamma`")?;
    let lists = [&request.radii, &request.angles].into_iter().flatten();
    let count = lags.count() * lists.map(List::count).product::<f64>();
    session.limits().check_points(count, f64::from(sum.l_max))?;
    let green = sum.prepare(session, count, 1)?;
    let values_or = |setting: &str, list: &Option<List>, default: f64| {
        list.as_ref()
            .map_or(Ok(vec![default]), |list| session.values(setting, list))
    };
    let radii = values_or("`r`", &request.radii, base_radius)?;
    let angles = values_or("`gamma`", &request.angles, 0.0)?;
    let lags = session.values("`t`", lags)?;

    let mut points = Vec::new();
    for &radius in &radii {
        for &angle in &angles {
            points.extend(lags.iter().map(|&lag| [lag, radius, angle]));
        }
    }
    let values = green.at_points(base_radius, &points)?;

    let mut table = sum.start_table(json!({"r0": base_radius}));
    for (name, length) in [("r", radii.len()), ("gamma", angles.len())] {
        if length > 1 {
            table.add_axis(name, length);
        }
    }
    table.add_coordinate("t", &lags);
    add_values(&mut table, &values, Style::Lines);
    Ok(table)
}

fn along_orbits(
    session: &Session,
    request: &Green,
    sum: &FilteredSum,
    lags: &List,
) -> Result<Table> {
    let orbits = Orbits::new(session, &request.orbit)?;
    let worldlines = orbits.worldlines();
    // The modes of one base point are held beside the sums of them all.
    let rows_for_each_lag = f64::from(sum.l_max) + worldlines.len() as f64;
    session
        .limits()
        .check_points(lags.count(), rows_for_each_lag)?;
    let green = sum.prepare(session, lags.count(), worldlines.len())?;
    let lags = session.values("`t`", lags)?;

    session.expect_parts("base points", worldlines.len());
    let mut values = Vec::with_capacity(worldlines.len() * lags.len());
    for &worldline in &worldlines {
        values.extend(green.along(worldline, &lags)?);
        session.finish_part();
    }

    let mut table = sum.start_table(record_of(&orbits, request));
    orbits.add_p_to(&mut table);
    if orbits.base_points_of_each() > 1 {
        table.add_axis(orbits.label_name(), orbits.base_points_of_each());
    }
    let base_point_axes = table.all_axes();
    table.add_coordinate("t", &lags);
    add_values(&mut table, &values, Style::Lines);
    if worldlines.len() > 1 {
        table.add_real(orbits.label_name(), &base_point_axes, orbits.labels());
    }
    Ok(table)
}

/// Returns what a table records of its `orbits`. Whatever differs between its rows is left out.
fn record_of(orbits: &Orbits, request: &Green) -> Value {
    let (first, is_alone) = (&orbits.bases[0], orbits.bases.len() == 1);
    let radii = request.orbit.radii.as_ref();
    let has_one_radius = radii.is_some_and(|radii| radii.count() == 1.0);
    let phase = is_alone.then_some(first.phase);
    let radius = (is_alone || has_one_radius).then_some(first.radius);
    if orbits.kind == Kind::Bound {
        return json!({"p": orbits.only_p(), "e": request.orbit.e, "chi": phase, "r0": radius});
    }
    let mut record = orbits.parameters.clone();
    (record["t0"], record["r0"]) = (json!(phase), json!(radius));
    record
}

/// Adds the columns that have a value in every row, and their picture.
fn add_values(table: &mut Table, values: &[GreenValue], style: Style) {
    let axes = table.all_axes();
    table.add_real("r", &axes, values.iter().map(|value| value.radius));
    table.add_real("gamma", &axes, values.iter().map(|value| value.angle));
    for (index, name) in NAMES.into_iter().enumerate() {
        table.add_real(
            name,
            &axes,
            values.iter().map(|value| components(value)[index]),
        );
    }
    table.picture = Some(Picture::new("t", style, NAMES.map(Panel::size_of)));
}
