//! Every mode of a request at every one of its field points.

use nullcone::Points;

use super::field::{FieldPoints, PointCost};
use super::mode_set::{Background, ModeSet};
use crate::cases::Cases;
use crate::failure::Result;
use crate::input::place::{Coordinate, Place};
use crate::session::Session;
use crate::settings::modes::Field;
use crate::table::Table;

/// The coordinates of a table of modes: each mode at each field point, for any base point.
pub struct ModePoints {
    pub set: ModeSet,
    pub field: FieldPoints,
}

impl ModePoints {
    /// Lays out a result with `columns` columns and `working_bytes` of memory for each field point.
    /// Field points may be given in any of the `coordinates`, of which the first is the base
    /// point's.
    pub fn new(
        session: &Session,
        set: ModeSet,
        field: &Field,
        coordinates: &[Coordinate],
        columns: usize,
        working_bytes: f64,
    ) -> Result<Self> {
        let cost = PointCost {
            modes: set.count(),
            columns,
            working_bytes,
            is_precise: set.is_precise,
        };
        let parameters = set.parameters.as_columns().into_iter();
        let parameters = Vec::from_iter(parameters.map(|(name, _)| name));
        let mut field = FieldPoints::new(session, field, coordinates, &parameters, cost)?;
        if field.coordinate == Coordinate::Tortoise {
            set.equation.check_has_x()?;
        }
        field.check_places(session, |place| set.check_field_place(place))?;
        Ok(Self { set, field })
    }

    /// Refuses a table of points with a column that contradicts the rest of the request.
    pub fn check_agrees(&self, bases: &[Place]) -> Result<()> {
        let Some(source) = &self.field.source else {
            return Ok(());
        };
        let (mut radii, mut xs) = (Vec::new(), Vec::new());
        for background in &self.set.backgrounds {
            for &base in bases {
                radii.push(background.radius_of(base));
                xs.extend(background.x_of(base).ok());
            }
        }
        source.check_agrees("r0", &radii)?;
        source.check_agrees("x0", &xs)?;
        let multipoles: Vec<f64> = self.set.l.iter().copied().map(f64::from).collect();
        source.check_agrees("l", &multipoles)?;
        for (name, values) in self.set.parameters.as_columns() {
            source.check_agrees(&name, values)?;
        }
        match self.set.equation.spin() {
            Some(spin) => source.check_agrees("spin", &[f64::from(spin)]),
            None => Ok(()),
        }
    }

    /// Converts the field points to the solver's `Points`, for one `base` point and one
    /// `background` (combination of formula parameters).
    pub fn placed(&self, background: &Background, base: Place) -> Result<Points> {
        let coordinate = self.field.coordinate;
        let Some(pairs) = self.field.precise_pairs(base) else {
            return background.points(base, coordinate, &self.field.pairs(base));
        };
        let points = pairs
            .into_iter()
            .map(|(lag, value)| (lag, coordinate.precisely_at(value).precise_position()));
        Ok(Points::precise(
            Some(&background.spacetime()),
            base.precise_position(),
            points,
        )?)
    }

    /// Starts a table with the coordinates of the modes, the `base` point and the field points.
    /// `columns` names the result columns that will follow.
    pub fn start_table(&self, command: &str, base: Place, columns: &[impl AsRef<str>]) -> Table {
        let columns = Vec::from_iter(columns.iter().map(AsRef::as_ref).chain(["t"]));
        let mut table = self.set.start_table(command, base, &columns);
        self.field.add_to(&mut table, base);
        table
    }

    /// Adds the result `columns` to a `table` under these `names`, and sets the table's plot.
    pub fn finish_table(
        &self,
        table: &mut Table,
        names: &[impl AsRef<str>],
        columns: impl IntoIterator<Item = Vec<f64>>,
    ) {
        let axes = table.all_axes();
        for (name, values) in names.iter().zip(columns) {
            table.add_real(name.as_ref(), &axes, values);
        }
        table.picture = Some(self.field.picture(names));
    }

    /// Fills a `table` with results. `row(l, index)` gives the values of mode l at one field point.
    pub fn tabulate<const N: usize>(
        &self,
        session: &Session,
        table: &mut Table,
        names: [&str; N],
        row: impl Fn(u32, usize) -> Result<[f64; N]>,
    ) -> Result<()> {
        let points = table.rows() / self.set.l.len();
        let mut columns = names.map(|_| Vec::with_capacity(table.rows()));
        let mut cases = Cases::new(session);
        session.expect_parts("modes", self.set.l.len());
        for &l in &self.set.l {
            for index in 0..points {
                let values = self.field.add_case(&mut cases, l, index, row(l, index))?;
                for (column, value) in columns.iter_mut().zip(values.unwrap_or([f64::NAN; N])) {
                    column.push(value);
                }
            }
            session.finish_part();
        }
        self.finish_table(table, &names, columns);
        table.drop_failed(&cases.finish()?);
        Ok(())
    }
}
