//! From the settings of an orbit to geodesics.

use nullcone::{Geodesic, Moving, Worldline};

use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::request::{BasePoint, Orbit};
use crate::session::Session;
use crate::table::Table;

/// A geodesic takes about as much memory as so many field points.
const POINTS_PER_GEODESIC: f64 = 200.0;

/// One or more orbits, each with the same number of base points.
pub struct Orbits {
    pub p: Vec<f64>,
    pub e: f64,
    /// Each base point of each orbit in turn.
    pub geodesics: Vec<Geodesic>,
}

impl Orbits {
    pub fn new(session: &Session, orbit: &Orbit, base_point: BasePoint) -> Result<Self> {
        let Some(p) = &orbit.p else {
            refuse!("the orbit is missing: add `p`, which is the radius of a circular one")
        };
        let count = p.count() * orbit.chi.as_ref().map_or(1.0, List::count);
        session
            .limits()
            .check_points(POINTS_PER_GEODESIC * count, 1.0)?;

        let anomalies = match &orbit.chi {
            Some(chi) => Some(session.values("`chi`", chi)?),
            None => None,
        };
        let p = session.values("`p`", p)?;
        let e = orbit.e.unwrap_or(0.0);
        let mut geodesics = Vec::new();
        for &p in &p {
            // A fault in the orbit itself is reported before any in its base point.
            Geodesic::new(p, e, 0.0)?;
            if let Some(anomalies) = &anomalies {
                for &chi in anomalies {
                    geodesics.push(Geodesic::new(p, e, chi)?);
                }
            } else {
                geodesics.push(geodesic_at(p, e, base_point)?);
            }
        }
        Ok(Self { p, e, geodesics })
    }

    /// Returns p if there is only one. It is then a parameter of a table, and otherwise a column.
    pub fn only_p(&self) -> Option<f64> {
        match self.p[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// Adds p as an axis and a column, if there are several.
    pub fn add_p_to(&self, table: &mut Table) {
        if self.only_p().is_none() {
            table.add_coordinate("p", &self.p);
        }
    }

    pub fn base_points_of_each(&self) -> usize {
        self.geodesics.len() / self.p.len()
    }

    /// Returns the orbit of the base point with this `index`, with that base point alone.
    pub fn select(&self, index: usize) -> Self {
        Self {
            p: vec![self.p[index / self.base_points_of_each()]],
            e: self.e,
            geodesics: vec![self.geodesics[index].clone()],
        }
    }

    pub fn worldlines(&self) -> Vec<&dyn Worldline> {
        self.geodesics
            .iter()
            .map(|geodesic| geodesic as &dyn Worldline)
            .collect()
    }
}

/// Returns one orbit at a base point that is not given by its anomaly.
fn geodesic_at(p: f64, e: f64, base_point: BasePoint) -> Result<Geodesic> {
    let Some(radius) = base_point.radius else {
        if e > 0.0 {
            refuse!(
                "an eccentric orbit needs a base point: add `chi`, or `r0` with \
                 `moving = outward` or `moving = inward`"
            );
        }
        return Ok(Geodesic::circular(p)?);
    };
    if let Some(moving) = base_point.moving {
        return Ok(Geodesic::through(p, e, radius, moving)?);
    }

    // The direction may be left out only at a turning point, where both ways are the same.
    let outward = Geodesic::through(p, e, radius, Moving::Outward)?;
    let inward = Geodesic::through(p, e, radius, Moving::Inward)?;
    if outward.chi() != inward.chi() {
        refuse!(
            "the orbit passes r0 = {radius} twice: add `moving = outward` or `moving = inward`"
        );
    }
    Ok(outward)
}
