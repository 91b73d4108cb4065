//! The field points of a request, and the axes that they give a table.

use std::sync::Arc;

use nullcone::{Control, DoubleDouble, Points};

use crate::cases::{Cases, for_each_value};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::place::{Coordinate, Place};
use crate::input::points::{PointSource, PointTable};
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::modes::Field;
use crate::table::Table;

/// A base-point radius for validating a field radius alone. Any radius outside the horizon works.
const SOME_BASE_RADIUS: f64 = 4.0;

/// Refuses a field `radius` that the solver would refuse.
pub fn check_field_radius(radius: f64) -> nullcone::Result<()> {
    Points::new(SOME_BASE_RADIUS, [(0.0, radius)])?;
    Ok(())
}

/// The memory that a result needs for each of its field points.
#[derive(Clone, Copy)]
pub struct PointCost {
    pub modes: usize,
    /// The number of columns that have a value for each mode.
    pub columns: usize,
    /// The working memory for each field point, in bytes, excluding the solver's.
    pub working_bytes: f64,
    /// Whether the points are needed to 32 digits.
    pub is_precise: bool,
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

/// The field points of a request whose result has been checked against the resource limits.
pub struct FieldPoints {
    /// Whether the field points' radial positions, `places`, are values of r or of x.
    pub coordinate: Coordinate,
    /// The r or x of the field points. `None` means the r or x of the base point.
    pub places: Option<Vec<f64>>,
    pub lags: Vec<f64>,
    /// The same places and lags to 32 digits, if they are needed so.
    precise: Option<PreciseField>,
    /// The input table of the points, if any. With a table, `lags` (times before the base point)
    /// and `places` (r or x) are paired row by row. Without one, every lag is combined with every
    /// place.
    pub source: Option<Arc<PointTable>>,
    /// The `Control` for the solver, with the limits left after the result's memory is reserved.
    pub control: Control,
}

struct PreciseField {
    places: Option<Vec<DoubleDouble>>,
    lags: Vec<DoubleDouble>,
}

impl PreciseField {
    fn places_or(&self, base: Place) -> Vec<DoubleDouble> {
        self.places
            .clone()
            .unwrap_or_else(|| vec![base.precise_value()])
    }
}

impl FieldPoints {
    /// Lists the points of a `field`. `coordinates` lists r or x in order of preference, starting
    /// with the base point's. An input table also keeps its columns for the formula's `parameters`.
    pub fn new(
        session: &Session,
        field: &Field,
        coordinates: &[Coordinate],
        parameters: &[String],
        cost: PointCost,
    ) -> Result<Self> {
        let lags = match (&field.points, &field.t) {
            (Some(source), _) => {
                return Self::from_table(session, source, coordinates, parameters, cost);
            }
            (None, Some(lags)) => lags,
            (None, None) => refuse!("the field points are missing: add `t` or `points`"),
        };
        let given = field.places.given();
        let count = lags.count() * given.map_or(1.0, |(_, places)| places.count());
        let control = session.reserve(cost.for_points(count))?;
        let places = match given {
            Some((coordinate, places)) => Some(session.values(coordinate.setting(), places)?),
            None => None,
        };
        let mut precise = None;
        if cost.is_precise {
            let values = |list: &List| list.precise_values(session.limits());
            precise = Some(PreciseField {
                places: given.map(|(_, places)| values(places)).transpose()?,
                lags: values(lags)?,
            });
        }
        Ok(Self {
            precise,
            coordinate: given.map_or(coordinates[0], |(coordinate, _)| coordinate),
            places,
            lags: session.values("`t`", lags)?,
            source: None,
            control,
        })
    }

    fn from_table(
        session: &Session,
        source: &PointSource,
        coordinates: &[Coordinate],
        parameters: &[String],
        mut cost: PointCost,
    ) -> Result<Self> {
        let pairs: Vec<[&str; 2]> = coordinates.iter().map(|each| ["t", each.name()]).collect();
        let choices: Vec<&[&str]> = pairs.iter().map(|pair| &pair[..]).collect();
        let table = source.load(&choices, parameters, cost.is_precise, session.limits())?;
        let present = coordinates.iter().find(|each| table.has(each.name()));
        let coordinate = *present.unwrap_or(&coordinates[0]);

        let lags = table.column("t")?;
        let places = table.column(coordinate.name())?;
        cost.working_bytes += PointTable::ROW_BYTES;
        let control = session.reserve(cost.for_points(lags.len() as f64))?;
        let mut precise = None;
        if cost.is_precise {
            precise = Some(PreciseField {
                places: Some(table.precise_column(coordinate.name())?),
                lags: table.precise_column("t")?,
            });
        }
        Ok(Self {
            precise,
            coordinate,
            places: Some(places.to_vec()),
            lags: lags.to_vec(),
            source: Some(table),
            control,
        })
    }

    fn is_paired(&self) -> bool {
        self.source.is_some()
    }

    /// Applies a `check` to each given r or x. A value that fails is dropped if it came from a
    /// list. If it came from an input table, the request is refused and the row is named.
    pub fn check_places(
        &mut self,
        session: &Session,
        check: impl Fn(Place) -> Result<()>,
    ) -> Result<()> {
        let Some(places) = &mut self.places else {
            return Ok(());
        };
        let check = |value: f64| check(self.coordinate.at(value));
        if let Some(source) = &self.source {
            for (row, &value) in places.iter().enumerate() {
                check(value).map_err(|failure| failure.within(&source.locate(row)))?;
            }
        } else {
            if let Some(PreciseField {
                places: Some(precise),
                ..
            }) = &mut self.precise
            {
                let mut doubles = places.iter();
                precise.retain(|_| doubles.next().is_some_and(|&value| check(value).is_ok()));
            }
            (*places, _) = for_each_value(session, self.coordinate.name(), places, check)?;
        }
        Ok(())
    }

    /// Adds to `cases` the `result` of mode `l` at field point `index`. If a point from an input
    /// table fails, the request is refused and the row is named.
    pub fn add_case<T>(
        &self,
        cases: &mut Cases,
        l: u32,
        index: usize,
        result: Result<T>,
    ) -> Result<Option<T>> {
        if let (Some(source), Err(failure)) = (&self.source, &result) {
            return Err(failure.clone().within(&source.locate(index)));
        }
        cases.add(result, || {
            let (place, lag) = (index / self.lags.len(), self.lags[index % self.lags.len()]);
            match &self.places {
                Some(places) => {
                    format!(
                        "l = {l}, {} = {}, t = {lag}",
                        self.coordinate.name(),
                        places[place]
                    )
                }
                None => format!("l = {l}, t = {lag}"),
            }
        })
    }

    fn places_or(&self, base: Place) -> Vec<f64> {
        self.places.clone().unwrap_or_else(|| vec![base.value])
    }

    /// Returns each field point as (lag, r or x), in the order of the result's rows. The lag is the
    /// time before the base point.
    pub fn pairs(&self, base: Place) -> Vec<(f64, f64)> {
        self.pairs_of(&self.lags, self.places_or(base))
    }

    /// Returns the [pairs](Self::pairs) to 32 digits, if they are needed so.
    pub fn precise_pairs(&self, base: Place) -> Option<Vec<(DoubleDouble, DoubleDouble)>> {
        let precise = self.precise.as_ref()?;
        Some(self.pairs_of(&precise.lags, precise.places_or(base)))
    }

    fn pairs_of<T: Copy>(&self, lags: &[T], places: Vec<T>) -> Vec<(T, T)> {
        if self.is_paired() {
            return lags.iter().copied().zip(places).collect();
        }
        let mut points = Vec::with_capacity(places.len() * lags.len());
        for place in places {
            points.extend(lags.iter().map(|&lag| (lag, place)));
        }
        points
    }

    /// Adds the columns of r (or x) and t, on one axis for paired points and otherwise on two axes.
    pub fn add_to(&self, table: &mut Table, base: Place) {
        let (name, places) = (self.coordinate.name(), self.places_or(base));
        if self.is_paired() {
            let axis = table.add_axis("point", places.len());
            table.add_real(name, &[axis], places);
            table.add_real("t", &[axis], self.lags.iter().copied());
        } else {
            table.add_coordinate(name, &places);
            table.add_coordinate("t", &self.lags);
        }
        if let Some(precise) = &self.precise {
            table.keep_digits(name, &precise.places_or(base));
            table.keep_digits("t", &precise.lags);
        }
    }

    /// Returns a plot with a panel for each of these `columns`.
    ///
    /// The plot shows absolute values against t, or signed values against r (or x) if there are
    /// more radii than lags (times before the base point).
    pub fn picture(&self, columns: &[impl AsRef<str>]) -> Picture {
        let names = columns.iter().map(AsRef::as_ref);
        let has_more_places = self
            .places
            .as_ref()
            .is_some_and(|places| places.len() > self.lags.len());
        if self.is_paired() {
            Picture::new("t", Style::Scatter, names.map(Panel::size_of))
        } else if has_more_places {
            Picture::new(
                self.coordinate.name(),
                Style::Lines,
                names.map(|name| Panel::linear(name, &[name])),
            )
        } else {
            Picture::new("t", Style::Lines, names.map(Panel::size_of))
        }
    }
}
