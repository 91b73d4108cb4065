//! The modes and field points of a request, and the axes that they give a table.

use nullcone::{Control, Points, Potential, ReggeWheeler, Tail, Zerilli};
use serde_json::{Value, json};

use super::Session;
use crate::arguments::{Family, Field, PotentialName};
use crate::failure::{Failure, Result, refuse};
use crate::input::list::List;
use crate::input::points::PointTable;
use crate::memory::Size;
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
        let multipoles = Self {
            is_zerilli,
            spin,
            l: session.multipoles(l)?,
        };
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

    pub fn tail(
        &self,
        l: u32,
        base_radius: f64,
        (lag, radius): (f64, f64),
    ) -> nullcone::Result<Tail> {
        match self.is_zerilli {
            true => Zerilli::new(l)?.tail(base_radius, lag, radius),
            false => ReggeWheeler::new(self.spin, l)?.tail(base_radius, lag, radius),
        }
    }

    /// A table with the columns l and r0, and these further `parameters`.
    pub fn table(&self, command: &str, base_radius: f64, parameters: Value) -> Table {
        let potential = if self.is_zerilli {
            "zerilli"
        } else {
            "regge-wheeler"
        };
        let mut table = Table::new(command, json!({"potential": potential, "spin": self.spin}));
        table
            .parameters
            .extend(Table::new(command, parameters).parameters);
        let axis = table.axis("l", self.l.len());
        table.add(
            "l",
            &[axis],
            Kind::Whole,
            self.l.iter().map(|&l| f64::from(l)),
        );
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
    /// The table that paired points came from.
    source: Option<PointTable>,
    /// The control under which their result is to be computed.
    pub control: Control,
}

impl Places {
    /// The points of a result with so many `columns`, each of which takes `working_bytes` on the way.
    pub fn new(
        session: &Session,
        field: &Field,
        modes: usize,
        columns: usize,
        working_bytes: f64,
    ) -> Result<Self> {
        let size = |points: f64, working_bytes: f64| Size {
            points,
            repeats: modes as f64,
            columns,
            working_bytes,
        };
        let places = if let Some(path) = &field.points {
            let source = session.points(path, &["t", "r"])?;
            let (lags, radii) = (source.column("t")?.to_vec(), source.column("r")?.to_vec());
            let control = session.reserve(size(
                lags.len() as f64,
                working_bytes + PointTable::ROW_BYTES,
            ))?;
            Self {
                radii: Some(radii),
                lags,
                is_paired: true,
                source: Some(source),
                control,
            }
        } else {
            let Some(lags) = &field.t else {
                refuse!("the field points are missing: add --t LIST or --points FILE")
            };
            let control = session.reserve(size(
                lags.count() * field.r.as_ref().map_or(1.0, List::count),
                working_bytes,
            ))?;
            let radii = field
                .r
                .as_ref()
                .map(|radii| session.values("r", radii))
                .transpose()?;
            Self {
                radii,
                lags: session.values("t", lags)?,
                is_paired: false,
                source: None,
                control,
            }
        };
        for (index, &radius) in places.radii.iter().flatten().enumerate() {
            Points::new(4.0, [(0.0, radius)]).map_err(|error| places.at_radius(index, error))?;
        }
        Ok(places)
    }

    /// An `error` that is due to the radius with this `index`, with the place where that was given.
    pub fn at_radius(&self, index: usize, error: nullcone::Error) -> Failure {
        match &self.source {
            Some(source) => Failure::from(error).within(&source.locate(index)),
            None if self.radii.as_ref().is_some_and(|radii| radii.len() > 1) => {
                Failure::from(error).within(&format!("--r at index {index}"))
            }
            None => error.into(),
        }
    }

    /// The same for the point with this `index` among the [`pairs`](Self::pairs).
    pub fn at_point(&self, index: usize, error: nullcone::Error) -> Failure {
        if self.is_paired {
            self.at_radius(index, error)
        } else {
            error.into()
        }
    }

    /// Refuses a table of points with a column that contradicts the rest of the request.
    pub fn check_agrees(&self, multipoles: &Multipoles, base_radii: &[f64]) -> Result<()> {
        let Some(source) = &self.source else {
            return Ok(());
        };
        source.check_base_radii(base_radii)?;
        source.check_agrees(
            "l",
            &multipoles
                .l
                .iter()
                .copied()
                .map(f64::from)
                .collect::<Vec<_>>(),
        )?;
        source.check_agrees("spin", &[f64::from(multipoles.spin)])
    }

    fn radii(&self, base_radius: f64) -> Vec<f64> {
        self.radii.clone().unwrap_or(vec![base_radius])
    }

    /// Each `(t, r)`, in the order of a table's rows.
    pub fn pairs(&self, base_radius: f64) -> Vec<(f64, f64)> {
        let (lags, radii) = (
            self.lags.iter().copied(),
            self.radii(base_radius).into_iter(),
        );
        if self.is_paired {
            lags.zip(radii).collect()
        } else {
            radii
                .flat_map(|r| lags.clone().map(move |t| (t, r)))
                .collect()
        }
    }

    /// Adds the columns r and t.
    pub fn add_to(&self, table: &mut Table, base_radius: f64) {
        let radii = self.radii(base_radius);
        let across = table.axis(if self.is_paired { "point" } else { "r" }, radii.len());
        let along = if self.is_paired {
            across
        } else {
            table.axis("t", self.lags.len())
        };
        table.real("r", &[across], radii);
        table.real("t", &[along], self.lags.iter().copied());
    }

    /// Adds `columns` that run over every axis, and draws their sizes.
    pub fn fill(&self, table: &mut Table, columns: Vec<(String, Vec<f64>)>) {
        let axes: Vec<usize> = (0..table.axes.len()).collect();
        let is_snapshot = !self.is_paired
            && self
                .radii
                .as_ref()
                .is_some_and(|radii| radii.len() > self.lags.len());
        let panels = columns.iter().map(|(name, _)| {
            if is_snapshot {
                Panel::linear(name, &[name])
            } else {
                Panel::size_of(name)
            }
        });
        table
            .draw(if is_snapshot { "r" } else { "t" }, panels)
            .is_scattered = self.is_paired;
        for (name, values) in columns {
            table.real(&name, &axes, values);
        }
    }
}
