//! Every mode of a request at every one of its field points.

use super::field::{FieldPoints, PointCost};
use super::multipoles::Multipoles;
use crate::failure::Result;
use crate::request::Field;
use crate::session::Session;
use crate::table::Table;

/// The coordinates of a table of modes: each l at each field point, for any base point.
pub struct ModePoints {
    pub multipoles: Multipoles,
    pub field: FieldPoints,
}

impl ModePoints {
    /// Lays out a result of so many `columns`, which takes `working_bytes` for each field point.
    pub fn new(
        session: &Session,
        multipoles: Multipoles,
        field: &Field,
        columns: usize,
        working_bytes: f64,
    ) -> Result<Self> {
        let cost = PointCost {
            modes: multipoles.l.len(),
            columns,
            working_bytes,
        };
        let field = FieldPoints::new(session, field, cost)?;
        Ok(Self { multipoles, field })
    }

    /// Refuses a table of points with a column that contradicts the rest of the request.
    pub fn check_agrees(&self, base_radii: &[f64]) -> Result<()> {
        let Some(source) = &self.field.source else {
            return Ok(());
        };
        let multipoles: Vec<f64> = self.multipoles.l.iter().copied().map(f64::from).collect();
        source.check_base_radii(base_radii)?;
        source.check_agrees("l", &multipoles)?;
        source.check_agrees("spin", &[f64::from(self.multipoles.spin)])
    }

    /// Starts a table with the columns l, r0, r and t.
    pub fn start_table(&self, command: &str, base_radius: f64) -> Table {
        let mut table = self.multipoles.start_table(command, base_radius);
        self.field.add_to(&mut table, base_radius);
        table
    }

    /// Finishes a `table` with `columns` of these `names`, and with their picture.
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

    /// Finishes a `table` row by row. `row` takes l and the index of a field point.
    pub fn tabulate<const N: usize>(
        &self,
        session: &Session,
        table: &mut Table,
        names: [&str; N],
        row: impl Fn(u32, usize) -> nullcone::Result<[f64; N]>,
    ) -> Result<()> {
        let points = table.rows() / self.multipoles.l.len();
        let mut columns = names.map(|_| Vec::with_capacity(table.rows()));
        session.expect_parts("modes", self.multipoles.l.len());
        for &l in &self.multipoles.l {
            for index in 0..points {
                session.control().check()?;
                let values = row(l, index).map_err(|error| self.field.failure_at(index, error))?;
                for (column, value) in columns.iter_mut().zip(values) {
                    column.push(value);
                }
            }
            session.finish_part();
        }
        self.finish_table(table, &names, columns);
        Ok(())
    }
}
