//! The four-dimensional Green function and its gradient, along orbits or at given points.

mod filtered_sum;

use nullcone::GreenValue;
use serde_json::{Value, json};

use self::filtered_sum::FilteredSum;
use super::field::check_field_radius;
use super::mode_set::are_good;
use super::orbit::{Kind, Orbits};
use crate::cases::for_each_value;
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
    let source = source.load(&[&["t", "r", "gamma"]], &[], session.limits())?;
    source.check_equatorial()?;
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

    let mut table = sum.start_table(json!({"r0": base_radius}));
    let axis = table.add_axis("point", lags.len());
    table.add_real("t", &[axis], lags.iter().copied());
    table.add_real("r", &[axis], radii.iter().copied());
    table.add_real("gamma", &[axis], angles.iter().copied());
    add_values(&mut table, values.iter().map(Some), Style::Scatter);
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
    let (radii, _) = for_each_value(session, "r", &radii, |r| Ok(check_field_radius(r)?))?;
    let angles = values_or("`gamma`", &request.angles, 0.0)?;
    let lags = session.values("`t`", lags)?;

    let mut points = Vec::new();
    for &radius in &radii {
        for &angle in &angles {
            points.extend(lags.iter().map(|&lag| [lag, radius, angle]));
        }
    }
    let values = green.at_points(base_radius, &points)?;

    let places = radii
        .iter()
        .flat_map(|&r| angles.iter().map(move |&gamma| (r, gamma)));
    let spikes = places.map(|(radius, angle)| green.spike(base_radius, radius, angle));
    sum.warn_if_spike_is_missed(session, &lags, spikes);

    let mut table = sum.start_table(json!({"r0": base_radius}));
    let coordinates = [("r", &radii), ("gamma", &angles)];
    let axes = coordinates
        .map(|(name, values)| (values.len() > 1).then(|| table.add_axis(name, values.len())));
    table.add_coordinate("t", &lags);
    // A coordinate with one value has no axis, and stands in every row.
    for ((name, values), axis) in coordinates.into_iter().zip(axes) {
        match axis {
            Some(axis) => table.add_real(name, &[axis], values.iter().copied()),
            None => table.add_real(name, &table.all_axes(), vec![values[0]; points.len()]),
        }
    }
    add_values(&mut table, values.iter().map(Some), Style::Lines);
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
    let along = |&worldline: &_| {
        let values = green.along(worldline, &lags);
        session.finish_part();
        Ok(values?)
    };
    let entries = orbits.sift(session, worldlines.iter().map(along))?;
    // The light cone meets a worldline at the base point itself.
    let spikes = orbits
        .bases
        .iter()
        .map(|base| green.spike(base.radius, base.radius, 0.0));
    sum.warn_if_spike_is_missed(session, &lags, spikes);

    let mut table = sum.start_table(record_of(&orbits, request));
    orbits.add_p_to(&mut table);
    if orbits.base_points_of_each > 1 {
        table.add_axis(orbits.label_name(), orbits.base_points_of_each);
    }
    let base_point_axes = table.all_axes();
    table.add_coordinate("t", &lags);
    let values = entries.iter().flat_map(|entry| {
        (0..lags.len()).map(move |index| entry.as_ref().map(|(_, values)| &values[index]))
    });
    add_column(&mut table, "r", values.clone(), |value| value.radius);
    add_column(&mut table, "gamma", values.clone(), |value| value.angle);
    add_values(&mut table, values, Style::Lines);
    if orbits.count() > 1 {
        let label = |entry: &Option<(_, _)>| {
            entry
                .as_ref()
                .map_or(f64::NAN, |&(base, _)| orbits.label_of(base))
        };
        table.add_real(
            orbits.label_name(),
            &base_point_axes,
            entries.iter().map(label),
        );
    }
    table.drop_failed(&are_good(&entries));
    Ok(table)
}

/// Returns what a table records of its `orbits`. Whatever differs between its rows is left out.
fn record_of(orbits: &Orbits, request: &Green) -> Value {
    let (first, is_alone) = (&orbits.bases[0], orbits.count() == 1);
    let radii = request.orbit.radii.as_ref();
    let has_one_radius = radii.is_some_and(|radii| radii.count() == 1.0);
    let phase = is_alone.then_some(first.phase);
    let radius = (is_alone || has_one_radius).then_some(first.radius);
    if orbits.kind == Kind::Conic {
        return json!({"p": orbits.only_p(), "e": request.orbit.e, "chi": phase, "r0": radius});
    }
    let mut record = orbits.parameters.clone();
    (record["t0"], record["r0"]) = (json!(phase), json!(radius));
    record
}

/// Adds a column with one `part` of each of the `values`. A value that is missing gives NaN.
fn add_column<'a>(
    table: &mut Table,
    name: &str,
    values: impl Iterator<Item = Option<&'a GreenValue>>,
    part: impl Fn(&GreenValue) -> f64,
) {
    let values = values.map(|value| value.map_or(f64::NAN, &part));
    table.add_real(name, &table.all_axes(), values);
}

/// Adds the columns of G and its gradient, and their picture.
fn add_values<'a>(
    table: &mut Table,
    values: impl Iterator<Item = Option<&'a GreenValue>> + Clone,
    style: Style,
) {
    for (index, name) in NAMES.into_iter().enumerate() {
        add_column(table, name, values.clone(), |value| {
            components(value)[index]
        });
    }
    table.picture = Some(Picture::new("t", style, NAMES.map(Panel::size_of)));
}
