//! The four-dimensional Green function and its gradient, along orbits or at given points.

use nullcone::{Filter, GreenValue, Solver};
use serde_json::{Value, json};

use super::field::check_field_radius;
use super::orbit::{Kind, Orbits};
use crate::failure::{Failure, Result, refuse};
use crate::input::list::List;
use crate::input::points::PointSource;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::request::Green;
use crate::session::Session;
use crate::table::Table;

/// The columns of G and of its gradient in the base point.
pub const NAMES: [&str; 4] = ["G", "G_t0", "G_r0", "G_phi0"];

const DEFAULT_L_MAX: u32 = 100;
/// A filter that is so many times wider than its default no longer damps the last modes.
const WIDEST_FILTER: f64 = 1.4;
/// The bytes of one point beside the modes: its row in a file, its place, and its direct part.
const POINT_BYTES: f64 = 250.0;
/// Each value is held so many times on its way to the table.
const VALUE_COPIES: f64 = 2.0;
/// Beside G and its gradient, r and gamma have a value in every row.
const FULL_COLUMNS: usize = NAMES.len() + 2;

/// Returns the numbers that go with [`NAMES`].
pub fn components(value: &GreenValue) -> [f64; 4] {
    let gradient = value.gradient();
    [value.value, gradient.t, gradient.r, gradient.phi]
}

pub fn run(session: &Session, request: &Green) -> Result<Table> {
    let sum = FilteredSum::new(request);
    session.limits().check_l(sum.l_max)?;
    let table = match (&request.points, &request.lags) {
        (Some(source), _) => at_points(session, request, &sum, source)?,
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
    let Some(radii) = &request.orbit.radii else {
        refuse!("`points` needs the radius of the base point: add `r0`")
    };
    let [base_radius] = session.values("`r0`", radii)?[..] else {
        refuse!("with `points`, `r0` takes one number, not a list")
    };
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
    let has_one_radius = request
        .orbit
        .radii
        .as_ref()
        .is_some_and(|radii| radii.count() == 1.0);
    let (phase, radius) = (
        is_alone.then_some(first.phase),
        (is_alone || has_one_radius).then_some(first.radius),
    );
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

/// The sum over l, with every default filled in.
struct FilteredSum {
    spin: u32,
    l_max: u32,
    filter: Filter,
    l_cut: f64,
    keep_direct: bool,
    tolerance: f64,
}

impl FilteredSum {
    fn new(request: &Green) -> Self {
        let l_max = request.sum.l_max.unwrap_or(DEFAULT_L_MAX);
        let filter = request.sum.filter.unwrap_or_default();
        Self {
            spin: request.spin.unwrap_or(0),
            l_max,
            filter,
            l_cut: request.sum.l_cut.unwrap_or(filter.default_cut(l_max)),
            keep_direct: request.keep_direct,
            tolerance: request.tolerance.unwrap_or(Solver::DEFAULT_TOLERANCE),
        }
    }

    /// The direct part is known only for spin 0, so for other spins it stays in.
    fn has_direct_part(&self) -> bool {
        self.keep_direct || self.spin != 0
    }

    /// Makes room for so many `points` behind each of so many `base_points`, and sets up the sum.
    fn prepare(
        &self,
        session: &Session,
        points: f64,
        base_points: usize,
    ) -> Result<nullcone::Green> {
        let value_bytes = (base_points * size_of::<GreenValue>()) as f64;
        let control = session.reserve(ResultSize {
            points,
            repeats: base_points as f64,
            columns: FULL_COLUMNS,
            working_bytes: POINT_BYTES + VALUE_COPIES * value_bytes,
        })?;
        Ok(nullcone::Green::new()
            .spin(self.spin)
            .l_max(self.l_max)
            .filter(self.filter)
            .l_cut(self.l_cut)
            .keep_direct(self.keep_direct)
            .solver(Solver::new().control(&control).tolerance(self.tolerance)))
    }

    fn warn_of_caveats(&self, session: &Session) {
        let Self {
            spin, l_max, l_cut, ..
        } = *self;
        if self.has_direct_part() && !self.keep_direct {
            session.warn(format!(
                "no formula for the direct part is known for spin {spin}, so the sum has the \
                 direct part in"
            ));
        }
        if l_cut > WIDEST_FILTER * self.filter.default_cut(l_max) {
            session.warn(format!(
                "l_cut = {l_cut} leaves the sum cut off at l_max = {l_max}, not filtered; \
                 raise `l_max` or lower `l_cut`"
            ));
        }
    }

    /// Starts a table with its parameters and its plan.
    fn start_table(&self, orbit: Value) -> Table {
        let mut table = Table::new("green");
        table.add_parameters(json!({"spin": self.spin}));
        table.add_parameters(orbit);
        table.add_parameters(json!({
            "l_max": self.l_max,
            "filter": self.filter.to_string(),
            "l_cut": self.l_cut,
            "keep_direct": self.has_direct_part(),
            "tolerance": self.tolerance,
        }));
        let direct_part = if self.has_direct_part() {
            "in"
        } else {
            "subtracted"
        };
        table.method = format!("filtered sum over l, with the direct part {direct_part}");
        table.plan = vec![json!({
            "method": table.method,
            "l_max": self.l_max,
            "mode_tolerance": self.tolerance,
        })];
        table
    }
}
