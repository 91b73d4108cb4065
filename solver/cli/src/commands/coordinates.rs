//! The modes and field points of a request, and the axes that they give a table.

use nullcone::{Potential, ReggeWheeler, Tail, Zerilli};
use serde_json::{Value, json};

use super::Session;
use crate::arguments::{Family, Field, PotentialName};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::table::{Kind, Panel, Table};

/// One potential at several l.
#[derive(Clone)]
pub struct Multipoles {
    is_zerilli: bool,
    pub spin: u32,
    pub l: Vec<u32>,
}

impl Multipoles {
    pub fn new(session: &Session, family: &Family) -> Result<Self> {
        let is_zerilli = family.potential == Some(PotentialName::Zerilli);
        let spin = family.spin.unwrap_or(if is_zerilli { 2 } else { 0 });
        if is_zerilli && spin != 2 {
            refuse!("the Zerilli potential has spin 2, not {spin}; leave --spin out");
        }
        let Some(l) = &family.l else {
            refuse!("the modes are missing: add --l LIST, as in --l 2 or --l 0:10")
        };
        let multipoles = Self { is_zerilli, spin, l: l.multipoles(session.limits())? };
        multipoles.potentials().map(|_| multipoles)
    }

    pub fn potentials(&self) -> Result<Vec<Box<dyn Potential>>> {
        let each = self.l.iter().map(|&l| -> Result<Box<dyn Potential>> {
            Ok(if self.is_zerilli {
                Box::new(Zerilli::new(l)?)
            } else {
                Box::new(ReggeWheeler::new(self.spin, l)?)
            })
        });
        each.collect()
    }

    pub fn tail(&self, l: u32, base_radius: f64, (lag, radius): (f64, f64)) -> nullcone::Result<Tail> {
        match self.is_zerilli {
            true => Zerilli::new(l)?.tail(base_radius, lag, radius),
            false => ReggeWheeler::new(self.spin, l)?.tail(base_radius, lag, radius),
        }
    }

    /// A table with the columns l and r0, and these further `parameters`.
    pub fn table(&self, command: &str, base_radius: f64, parameters: Value) -> Table {
        let potential = if self.is_zerilli { "zerilli" } else { "regge-wheeler" };
        let mut table = Table::new(command, json!({"potential": potential, "spin": self.spin}));
        table.parameters.extend(Table::new(command, parameters).parameters);
        let axis = table.axis("l", self.l.len());
        table.add("l", &[axis], Kind::Whole, self.l.iter().map(|&l| f64::from(l)));
        table.real("r0", &[], [base_radius]);
        table
    }
}

/// Field points.
#[derive(Clone)]
pub struct Places {
    /// Without any, the field radius is the base point's.
    pub radii: Option<Vec<f64>>,
    pub lags: Vec<f64>,
    /// Whether each lag goes with one radius, and not with all of them.
    pub is_paired: bool,
}

impl Places {
    pub fn new(session: &Session, field: &Field, modes: usize) -> Result<Self> {
        let limits = session.limits();
        if let Some(path) = &field.points {
            let rows = session.points(path, &["t", "r"])?;
            limits.check_points((rows.len() / 2) as f64, modes as f64)?;
            let (lags, radii) = rows.chunks_exact(2).map(|row| (row[0], row[1])).unzip();
            return Ok(Self { radii: Some(radii), lags, is_paired: true });
        }
        let Some(lags) = &field.t else {
            refuse!("the field points are missing: add --t LIST or --points FILE")
        };
        limits.check_points(lags.count() * field.r.as_ref().map_or(1.0, List::count), modes as f64)?;
        let radii = field.r.as_ref().map(|radii| session.values(radii)).transpose()?;
        Ok(Self { radii, lags: session.values(lags)?, is_paired: false })
    }

    fn radii(&self, base_radius: f64) -> Vec<f64> {
        self.radii.clone().unwrap_or(vec![base_radius])
    }

    /// Each `(t, r)`, in the order of a table's rows.
    pub fn pairs(&self, base_radius: f64) -> Vec<(f64, f64)> {
        let (lags, radii) = (self.lags.iter().copied(), self.radii(base_radius).into_iter());
        if self.is_paired {
            lags.zip(radii).collect()
        } else {
            radii.flat_map(|r| lags.clone().map(move |t| (t, r))).collect()
        }
    }

    /// Adds the columns r and t.
    pub fn add_to(&self, table: &mut Table, base_radius: f64) {
        let radii = self.radii(base_radius);
        let across = table.axis(if self.is_paired { "point" } else { "r" }, radii.len());
        let along = if self.is_paired { across } else { table.axis("t", self.lags.len()) };
        table.real("r", &[across], radii);
        table.real("t", &[along], self.lags.iter().copied());
    }

    /// Adds `columns` that run over every axis, and draws their sizes.
    pub fn fill(&self, table: &mut Table, columns: Vec<(String, Vec<f64>)>) {
        let axes: Vec<usize> = (0..table.axes.len()).collect();
        let is_snapshot =
            !self.is_paired && self.radii.as_ref().is_some_and(|radii| radii.len() > self.lags.len());
        let panels = columns
            .iter()
            .map(|(name, _)| if is_snapshot { Panel::linear(name, &[name]) } else { Panel::size_of(name) });
        table.draw(if is_snapshot { "r" } else { "t" }, panels).is_scattered = self.is_paired;
        for (name, values) in columns {
            table.real(&name, &axes, values);
        }
    }
}
