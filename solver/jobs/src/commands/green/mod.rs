//! `green`: the four-dimensional Green function and its gradient, along orbits or at given points.

mod filtered_sum;

use nullcone::{Filter, GreenValue, Solver};
use serde_json::{Value, json};

use self::filtered_sum::FilteredSum;
use crate::cases::for_each_value;
use crate::command::Command;
use crate::compute::field::check_field_radius;
use crate::compute::mode_set::are_good;
use crate::compute::orbit::{Kind, Orbits};
use crate::failure::{Failure, Result, refuse};
use crate::input::equation::PotentialName;
use crate::input::list::List;
use crate::input::number::spin_weight;
use crate::input::points::PointSource;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, list, number_by, real, settings, switch, table, whole, word};
use crate::settings::modes::DEFAULT_SPIN;
use crate::settings::orbit::{DEFAULT_L_CUT, Orbit, SUM_HEADING, WORLDLINE_KINDS};
use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "green",
    summary: "The four-dimensional Green function and its gradient, along an orbit or at points",
    details: "G is a filtered sum over l, and its gradient is taken at the base point.",
    columns: "t, r, gamma, G, G_t0, G_r0 and G_phi0",
    examples: &["--p 7.2 --e 0.5 --r0 6 --moving outward --t 0:100:0.5 --l-max 40"],
    optional_axes: &[("t", &["t"])],
    writes_folder: false,
    settings: Green::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Green {
        /// The potential. The sum of Zerilli's modes is not causal. With teukolsky, G is the field
        /// at the field point of a source at the base point, and the direct part is kept
        potential: PotentialName = word(PotentialName::SINGLE_WORDS).or(PotentialName::default()),
        /// 0, 1 or 2, or for teukolsky -2, -1, 1 or 2
        spin: Option<i32> = number_by(spin_weight, "S").by_default(DEFAULT_SPIN),
        /// Lags behind the base point
        t: Option<List> = list(),
        /// Radii of fixed places, in place of an orbit. They need `r0`
        r: Option<List> = list().by_default("r0").excludes(&orbit_settings()),
        /// The angles between the base point and those places
        gamma: Option<List> = list().showing(&0.0).excludes(&orbit_settings()),
        /// A table with the columns t, r and gamma, in place of an orbit. It needs `r0`
        points: Option<PointSource> =
            table(&[&["t", "r", "gamma"]]).excludes(&["t", "r", "gamma"]).excludes(&orbit_settings()),
        /// Leave the direct part in, as a narrow spike at the light cone
        keep_direct: bool = switch().excludes(&["subtract_direct"]),
        /// Take the direct part out. This is the default
        subtract_direct: bool = switch(),
        /// The absolute error allowed in each mode
        tolerance: f64 = real("E").or(Solver::DEFAULT_TOLERANCE),
        orbit: Orbit = group(),
        /// The last l
        l_max: u32 = whole("L").or(100).under(SUM_HEADING),
        /// The factor of each mode: sharp is exp(-(l/l_cut)^8), and gaussian is exp(-l^2/(2
        /// l_cut^2))
        filter: Filter = word(Filter::WORDS).or(Filter::default()).under(SUM_HEADING),
        /// The width of the filter
        l_cut: Option<f64> = real("L").by_default(DEFAULT_L_CUT).under(SUM_HEADING),
    }
}

/// Lists the settings that put the field points on an orbit, and so conflict with fixed
/// coordinates.
fn orbit_settings() -> Vec<&'static str> {
    [&WORLDLINE_KINDS[..], &["e", "moving"]].concat()
}

/// The columns of the Green function G and of its gradient in the base point.
pub const NAMES: [&str; 4] = ["G", "G_t0", "G_r0", "G_phi0"];

/// Returns the Green function G and its gradient, in the order of [`NAMES`].
pub fn components(value: &GreenValue) -> [f64; 4] {
    let gradient = value.gradient();
    [value.value, gradient.t, gradient.r, gradient.phi]
}

fn run(session: &Session, request: &Green) -> Result<Table> {
    let sum = FilteredSum::new(request)?;
    let has_place = request.r.is_some() || request.gamma.is_some();
    session.limits().check_l(sum.l_max)?;
    let table = match (&request.points, &request.t) {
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
    let source = source.load(&[&["t", "r", "gamma"]], &[], false, session.limits())?;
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
    let Some(radii) = &request.orbit.r0 else {
        refuse!("{setting} needs the radius of the base point: add `r0`")
    };
    let [base_radius] = session.values("`r0`", radii)?[..] else {
        refuse!("with {setting}, `r0` takes one number, not a list")
    };
    Ok(base_radius)
}

/// Computes the Green function G at every combination of lag (time before the base point), r and
/// the angle gamma between the points. The defaults are r = r0 and gamma = 0.
fn at_places(session: &Session, request: &Green, sum: &FilteredSum, lags: &List) -> Result<Table> {
    let base_radius = only_base_radius(session, request, "`r` or `gamma`")?;
    let lists = [&request.r, &request.gamma].into_iter().flatten();
    let count = lags.count() * lists.map(List::count).product::<f64>();
    session.limits().check_points(count, f64::from(sum.l_max))?;
    let green = sum.prepare(session, count, 1)?;
    let values_or = |setting: &str, list: &Option<List>, default: f64| {
        list.as_ref()
            .map_or(Ok(vec![default]), |list| session.values(setting, list))
    };
    let radii = values_or("`r`", &request.r, base_radius)?;
    let (radii, _) = for_each_value(session, "r", &radii, |r| Ok(check_field_radius(r)?))?;
    let angles = values_or("`gamma`", &request.gamma, 0.0)?;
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
    // A coordinate with one value gets no axis, and is repeated in every row.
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
    // Memory must hold the modes of one base point and the summed results of all base points.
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
    let entries = orbits.arrange(session, worldlines.iter().map(along))?;
    // The direct part's spike lies where the light cone meets the worldline, at the base point.
    let spikes = orbits
        .bases
        .iter()
        .map(|base| green.spike(base.radius, base.radius, 0.0));
    sum.warn_if_spike_is_missed(session, &lags, spikes);

    let mut table = sum.start_table(record_of(&orbits, request));
    orbits.add_shapes_to(&mut table);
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

/// Returns the orbital parameters for a table's metadata, except those that differ between rows.
fn record_of(orbits: &Orbits, request: &Green) -> Value {
    let (first, is_alone) = (&orbits.bases[0], orbits.count() == 1);
    let radii = request.orbit.r0.as_ref();
    let has_one_radius = radii.is_some_and(|radii| radii.count() == 1.0);
    let phase = is_alone.then_some(first.phase);
    let radius = (is_alone || has_one_radius).then_some(first.radius);
    if orbits.kind == Kind::Conic {
        return json!({"p": orbits.only_p(), "e": request.orbit.geodesics.e.as_ref().map(|_| &orbits.parameters["e"]), "chi": phase, "r0": radius});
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

/// Adds the columns of the Green function G and its gradient, and sets the table's plot.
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
