//! From the flags of an orbit to geodesics.

use nullcone::{Geodesic, Moving};

use super::Session;
use crate::arguments::Orbit;
use crate::failure::{Result, refuse};

/// About what a geodesic takes, in points.
const SIZE: f64 = 100.0;

/// The orbit at each of its base points.
pub fn geodesics(session: &Session, orbit: &Orbit) -> Result<Vec<Geodesic>> {
    let Some(p) = orbit.shape.p else {
        refuse!("the orbit is missing: add --p P, which is the radius of a circular one")
    };
    let e = orbit.shape.e.unwrap_or(0.0);
    Geodesic::new(p, e, 0.0)?;
    Ok(match (&orbit.shape.chi, orbit.r0, orbit.moving) {
        (Some(anomalies), ..) => {
            session.limits().check_points(SIZE * anomalies.count(), 1.0)?;
            let each = anomalies.values(session.limits())?.into_iter().map(|chi| Geodesic::new(p, e, chi));
            each.collect::<nullcone::Result<_>>()?
        }
        (_, Some(radius), Some(moving)) => vec![Geodesic::through(p, e, radius, moving)?],
        (_, Some(radius), None) => {
            let [outward, inward] =
                [Moving::Outward, Moving::Inward].map(|moving| Geodesic::through(p, e, radius, moving));
            let outward = outward?;
            // At a turning point both ways are the same.
            if outward.chi() != inward?.chi() {
                refuse!("the orbit passes r0 = {radius} twice: add --moving outward or --moving inward");
            }
            vec![outward]
        }
        _ if e > 0.0 => refuse!(
            "an eccentric orbit needs a base point: add --chi LIST, or --r0 R with --moving outward|inward"
        ),
        _ => vec![Geodesic::circular(p)?],
    })
}
