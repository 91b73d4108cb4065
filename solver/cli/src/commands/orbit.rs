//! From the flags of an orbit to geodesics.

use nullcone::{Geodesic, Moving};

use super::Session;
use crate::arguments::Orbit;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::table::Table;

/// About what a geodesic takes, in points.
const SIZE: f64 = 200.0;

/// One or more orbits, each with the same number of base points.
pub struct Orbits {
    pub p: Vec<f64>,
    /// Each base point of each orbit in turn.
    pub geodesics: Vec<Geodesic>,
}

impl Orbits {
    pub fn new(session: &Session, orbit: &Orbit) -> Result<Self> {
        let Some(p) = &orbit.shape.p else {
            refuse!("the orbit is missing: add --p P, which is the radius of a circular one")
        };
        let count = p.count() * orbit.shape.chi.as_ref().map_or(1.0, List::count);
        session.limits().check_points(SIZE * count, 1.0)?;
        let anomalies = orbit
            .shape
            .chi
            .as_ref()
            .map(|chi| session.values("chi", chi))
            .transpose()?;
        let mut orbits = Self {
            p: session.values("p", p)?,
            geodesics: Vec::new(),
        };
        for &p in &orbits.p {
            orbits
                .geodesics
                .extend(base_points(p, orbit, anomalies.as_deref())?);
        }
        Ok(orbits)
    }

    /// p, if there is only one. It is then a parameter, and otherwise a column.
    pub fn only_p(&self) -> Option<f64> {
        (self.p.len() == 1).then(|| self.p[0])
    }

    /// Adds p as an axis and a column if there are several, and returns that axis.
    pub fn add_p_to(&self, table: &mut Table) -> Vec<usize> {
        if self.only_p().is_some() {
            return Vec::new();
        }
        let axis = table.axis("p", self.p.len());
        table.real("p", &[axis], self.p.iter().copied());
        vec![axis]
    }

    pub fn base_points_of_each(&self) -> usize {
        self.geodesics.len() / self.p.len()
    }
}

/// One orbit at each of its base points.
fn base_points(p: f64, orbit: &Orbit, anomalies: Option<&[f64]>) -> Result<Vec<Geodesic>> {
    let e = orbit.shape.e.unwrap_or(0.0);
    Geodesic::new(p, e, 0.0)?;
    Ok(match (anomalies, orbit.r0, orbit.moving) {
        (Some(anomalies), ..) => {
            let each = anomalies.iter().map(|&chi| Geodesic::new(p, e, chi));
            each.collect::<nullcone::Result<_>>()?
        }
        (_, Some(radius), Some(moving)) => vec![Geodesic::through(p, e, radius, moving)?],
        (_, Some(radius), None) => {
            let [outward, inward] = [Moving::Outward, Moving::Inward]
                .map(|moving| Geodesic::through(p, e, radius, moving));
            let outward = outward?;
            // At a turning point both ways are the same.
            if outward.chi() != inward?.chi() {
                refuse!(
                    "the orbit passes r0 = {radius} twice: add --moving outward or --moving inward"
                );
            }
            vec![outward]
        }
        _ if e > 0.0 => refuse!(
            "an eccentric orbit needs a base point: add --chi LIST, or --r0 R with --moving outward|inward"
        ),
        _ => vec![Geodesic::circular(p)?],
    })
}
