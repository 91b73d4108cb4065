//! The field points of a request, and the axes that they give a table.

use std::sync::Arc;

use nullcone::{Control, Points};

use crate::failure::{Failure, Result, refuse};
use crate::input::list::List;
use crate::input::points::{PointSource, PointTable};
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::request::Field;
use crate::session::Session;
use crate::table::Table;

/// Any radius outside the horizon serves as the base point when a field radius is checked alone.
const SOME_BASE_RADIUS: f64 = 4.0;

/// Refuses a field `radius` that the solver would refuse.
pub fn check_field_radius(radius: f64) -> nullcone::Result<()> {
    Points::new(SOME_BASE_RADIUS, [(0.0, radius)])?;
    Ok(())
}

/// Refuses a `base_radius` that the solver would refuse.
pub fn check_base_radius(base_radius: f64) -> nullcone::Result<()> {
    Points::new(base_radius, [])?;
    Ok(())
}

/// What a result takes for each of its field points.
#[derive(Clone, Copy)]
pub struct PointCost {
    pub modes: usize,
    /// The columns that have a value for each mode.
    pub columns: usize,
    /// The bytes that the job takes while it works, apart from the solver's.
    pub working_bytes: f64,
}

impl PointCost {
    fn for_points(self, points: f64) -> ResultSize {
        ResultSize {
            points,
            repeats: self.modes as f64,
            columns: self.columns,
            working_bytes: self.working_bytes,
        }
    }
}

/// Field points, whose result has been found to fit within the limits.
pub struct FieldPoints {
    /// Without any, the field radius is that of the base point.
    pub radii: Option<Vec<f64>>,
    pub lags: Vec<f64>,
    /// The table that the points came from. Each lag then goes with one radius, and not with all.
    pub source: Option<Arc<PointTable>>,
    /// The control under which their result is to be computed.
    pub control: Control,
}

impl FieldPoints {
    pub fn new(session: &Session, field: &Field, cost: PointCost) -> Result<Self> {
        let points = match (&field.points, &field.lags) {
            (Some(source), _) => Self::from_table(session, source, cost)?,
            (None, Some(lags)) => Self::from_lists(session, lags, field.radii.as_ref(), cost)?,
            (None, None) => refuse!("the field points are missing: add `t` or `points`"),
        };
        points.check_radii(check_field_radius)?;
        Ok(points)
    }

    fn from_table(session: &Session, source: &PointSource, mut cost: PointCost) -> Result<Self> {
        let table = source.load(&["t", "r"], session.limits())?;
        let lags = table.column("t")?;
        let radii = table.column("r")?;
        cost.working_bytes += PointTable::ROW_BYTES;
        let control = session.reserve(cost.for_points(lags.len() as f64))?;
        Ok(Self {
            radii: Some(radii.to_vec()),
            lags: lags.to_vec(),
            source: Some(table),
            control,
        })
    }

    fn from_lists(
        session: &Session,
        lags: &List,
        radii: Option<&List>,
        cost: PointCost,
    ) -> Result<Self> {
        let count = lags.count() * radii.map_or(1.0, List::count);
        let control = session.reserve(cost.for_points(count))?;
        let radii = match radii {
            Some(radii) => Some(session.values("`r`", radii)?),
            None => None,
        };
        Ok(Self {
            radii,
            lags: session.values("`t`", lags)?,
            source: None,
            control,
        })
    }

    fn is_paired(&self) -> bool {
        self.source.is_some()
    }

    /// Applies a `check` to each radius that was given, and says where one that fails it came from.
    pub fn check_radii(&self, check: impl Fn(f64) -> nullcone::Result<()>) -> Result<()> {
        let radii = self.radii.as_deref().unwrap_or_default();
        for (index, &radius) in radii.iter().enumerate() {
            if let Err(error) = check(radius) {
                let failure = self.failure_at(index, error);
                if !self.is_paired() && radii.len() > 1 {
                    return Err(failure.within(&format!("`r` at index {index}")));
                }
                return Err(failure);
            }
        }
        Ok(())
    }

    /// Adds to an `error` the row of the point with this `index`, if the points came from a table.
    pub fn failure_at(&self, index: usize, error: nullcone::Error) -> Failure {
        let failure = Failure::from(error);
        match &self.source {
            Some(source) => failure.within(&source.locate(index)),
            None => failure,
        }
    }

    fn radii_or(&self, base_radius: f64) -> Vec<f64> {
        self.radii.clone().unwrap_or_else(|| vec![base_radius])
    }

    /// Returns each point as the solver takes it, `(t, r)`, in the order of a table's rows.
    pub fn lags_and_radii(&self, base_radius: f64) -> Vec<(f64, f64)> {
        let radii = self.radii_or(base_radius);
        if self.is_paired() {
            return self.lags.iter().copied().zip(radii).collect();
        }
        let mut points = Vec::with_capacity(radii.len() * self.lags.len());
        for radius in radii {
            points.extend(self.lags.iter().map(|&lag| (lag, radius)));
        }
        points
    }

    /// Adds the columns r and t, on one axis if they are paired and otherwise on two.
    pub fn add_to(&self, table: &mut Table, base_radius: f64) {
        let radii = self.radii_or(base_radius);
        if self.is_paired() {
            let axis = table.add_axis("point", radii.len());
            table.add_real("r", &[axis], radii);
            table.add_real("t", &[axis], self.lags.iter().copied());
        } else {
            table.add_coordinate("r", &radii);
            table.add_coordinate("t", &self.lags);
        }
    }

    /// Returns a picture with a panel for each of these `columns`.
    ///
    /// It shows their sizes against t, or their values against r if there are more radii than lags.
    pub fn picture(&self, columns: &[impl AsRef<str>]) -> Picture {
        let names = columns.iter().map(AsRef::as_ref);
        let has_more_radii = self
            .radii
            .as_ref()
            .is_some_and(|radii| radii.len() > self.lags.len());
        if self.is_paired() {
            Picture::new("t", Style::Scatter, names.map(Panel::size_of))
        } else if has_more_radii {
            Picture::new(
                "r",
                Style::Lines,
                names.map(|name| Panel::linear(name, &[name])),
            )
        } else {
            Picture::new("t", Style::Lines, names.map(Panel::size_of))
        }
    }
}
