//! Modes whose base point is at infinity or on the horizon.

use nullcone::{Position, Solution, Solver};
use rayon::prelude::*;
use serde_json::json;

use super::derivatives::Derivatives;
use super::equation::Equation;
use super::mode_calculation::columns_of;
use super::mode_set::{Mode, ModeSet, are_good};
use crate::cases::for_each_value;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::observer::ObserverName;
use crate::input::place::Coordinate;
use crate::memory::{ResultSize, VALUE_BYTES, shared_between};
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::modes::{Evolution, Field};
use crate::table::Table;

/// The bytes of one field point while it is converted to the solver's input.
const POINT_BYTES: f64 = 120.0;

/// Computes the modes seen by the observer `name`, at `depths` behind its past light cone or at the
/// points of an input table.
pub fn run(
    session: &Session,
    settings: &Evolution,
    name: ObserverName,
    depths: Option<&List>,
) -> Result<Table> {
    if let Equation::Formulas(_) | Equation::Lorenz { .. } = Equation::new(&settings.family, None)?
    {
        refuse!(
            "`observer` needs the exact tail, which only regge-wheeler and zerilli have; for a \
             formula or a system, use an `r0` or `x0` that is far out"
        );
    }
    if settings.column.is_some() {
        refuse!("`column` is for a system, which `observer` does not take; leave it out");
    }
    let set = ModeSet::new(session, &settings.family, None)?;
    let derivatives = Derivatives::new(&settings.derivatives);

    let columns = derivatives.columns();
    let reserve = |points: f64| {
        session.reserve(ResultSize {
            points,
            repeats: set.count() as f64,
            columns,
            working_bytes: POINT_BYTES + VALUE_BYTES * (set.count() * columns) as f64,
        })
    };
    let points = DepthPoints::new(session, &settings.field, depths, &set, &|count| {
        reserve(count).map(drop)
    })?;
    let pairs = points.pairs();
    let control = shared_between(&reserve(pairs.len() as f64)?, set.count());

    let tolerance = settings.tolerance.unwrap_or(Solver::DEFAULT_TOLERANCE);
    let observer = name.observer().control(&control).tolerance(tolerance);
    let solve = |mode: &Mode| Ok(observer.mode(mode.potential()?, &pairs, derivatives.list())?);
    let solutions = set.arrange(
        session,
        set.modes().par_iter().map(solve).collect::<Vec<_>>(),
    )?;

    let mut table = set.start_record("modes");
    table.add_parameters(json!({
        "observer": name.to_string(),
        "derivatives": derivatives.record(),
        "tolerance": tolerance,
    }));
    table.tolerance = Some(tolerance);
    record_plans(&mut table, &set, &solutions);

    let is_good = are_good(&solutions);
    let solutions = solutions
        .into_iter()
        .map(|entry| entry.map(|(_, solution)| solution));
    let values = columns_of(solutions, columns, set.count() * pairs.len());
    set.add_l_axis(&mut table);
    points.finish_table(&mut table, &derivatives.column_names("g"), values);
    table.drop_failed(&is_good);
    Ok(table)
}

/// Records in a `table` the error estimate of each mode of a `set`.
fn record_plans(table: &mut Table, set: &ModeSet, solutions: &[Option<(Mode, Solution)>]) {
    let mut worst: f64 = 0.0;
    for (mode, solution) in solutions.iter().flatten() {
        let error = solution.error();
        worst = worst.max(error);
        table.plan.push(set.plan(*mode, json!({"error": error})));
    }
    table.method = format!("collocation, then the exact tail; largest error estimate {worst:.1e}");
}

/// An observer's field points: every depth (time behind the light cone) at every r (or x), or the
/// rows of an input table.
struct DepthPoints {
    coordinate: Coordinate,
    places: Vec<f64>,
    depths: Vec<f64>,
    is_paired: bool,
}

impl DepthPoints {
    /// Lists the points of a `field`, once their number has passed a `check`.
    fn new(
        session: &Session,
        field: &Field,
        depths: Option<&List>,
        set: &ModeSet,
        check: &dyn Fn(f64) -> Result<()>,
    ) -> Result<Self> {
        if let Some(source) = &field.points {
            let table = source.load(
                &[&["depth", "r"], &["depth", "x"]],
                &[],
                false,
                session.limits(),
            )?;
            let coordinate = if table.has("r") {
                Coordinate::Radius
            } else {
                Coordinate::Tortoise
            };
            return Ok(Self {
                coordinate,
                places: table.column(coordinate.name())?.to_vec(),
                depths: table.column("depth")?.to_vec(),
                is_paired: true,
            });
        }
        let (Some(depths), Some((coordinate, places))) = (depths, field.places.given()) else {
            refuse!(
                "the field points are missing: with `observer`, add `depth` and `r`, or `points`"
            )
        };
        check(depths.count() * places.count())?;
        let places = session.values(coordinate.setting(), places)?;
        let check_place = |value: f64| set.check_field_place(coordinate.at(value));
        let (places, _) = for_each_value(session, coordinate.name(), &places, check_place)?;
        Ok(Self {
            coordinate,
            places,
            depths: session.values("`depth`", depths)?,
            is_paired: false,
        })
    }

    /// Returns each field point as (depth behind the light cone, r or x), in the order of the
    /// result's rows.
    fn pairs(&self) -> Vec<(f64, Position)> {
        let positions = self
            .places
            .iter()
            .map(|&place| self.coordinate.at(place).position());
        if self.is_paired {
            return self.depths.iter().copied().zip(positions).collect();
        }
        let mut pairs = Vec::new();
        for position in positions {
            pairs.extend(self.depths.iter().map(|&depth| (depth, position)));
        }
        pairs
    }

    /// Adds to a `table` the points' coordinates, the result `columns` with these `names`, and a
    /// plot.
    fn finish_table(self, table: &mut Table, names: &[String], columns: Vec<Vec<f64>>) {
        let place = self.coordinate.name();
        let (mut against, mut style) = ("depth", Style::Lines);
        if self.is_paired {
            style = Style::Scatter;
            let axis = table.add_axis("point", self.depths.len());
            table.add_real(place, &[axis], self.places);
            table.add_real("depth", &[axis], self.depths);
        } else {
            if self.places.len() > self.depths.len() {
                against = place;
            }
            table.add_coordinate(place, &self.places);
            table.add_coordinate("depth", &self.depths);
        }
        let axes = table.all_axes();
        for (name, values) in names.iter().zip(columns) {
            table.add_real(name, &axes, values);
        }
        let panels = names.iter().map(|name| Panel::size_of(name));
        table.picture = Some(Picture::new(against, style, panels));
    }
}
