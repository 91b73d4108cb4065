//! From the settings of a geodesic to its whole orbit, which has no base point.

use nullcone::{ConstantsOfMotion, FreeFall, Orbit};
use serde_json::{Value, json};

use super::orbit_size::OrbitSize;
use crate::cases::Cases;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::session::Session;
use crate::settings::orbit::WholeOrbit;
use crate::table::Table;

/// The memory of one orbit, as an equivalent number of field points.
const POINTS_PER_ORBIT: f64 = 200.0;

/// One geodesic, or one for each of several values of the semi-latus rectum p or radius r0.
pub struct WholeOrbits {
    /// Each orbit, or why it does not exist.
    orbits: Vec<Result<Orbit>>,
    /// The semi-latus rectum p or radius r0 of each orbit, or `None` for a geodesic given by its
    /// constants of motion.
    sizes: Option<Sizes>,
    /// The orbital parameters other than `sizes` that a table records.
    parameters: Value,
}

/// The semi-latus rectum p or the radius r0 of each orbit.
struct Sizes {
    kind: OrbitSize,
    values: Vec<f64>,
}

impl WholeOrbits {
    pub fn new(session: &Session, orbit: &WholeOrbit) -> Result<Self> {
        let geodesics = &orbit.geodesics;
        if let (Some(energy), Some(momentum)) = (geodesics.energy, geodesics.angular_momentum) {
            Self::free_fall(session, orbit, ConstantsOfMotion::new(energy, momentum)?)
        } else if let (Some(speed), Some(impact)) = (geodesics.speed, geodesics.impact) {
            Self::free_fall(session, orbit, ConstantsOfMotion::incoming(speed, impact)?)
        } else if let Some(p) = &geodesics.p {
            let e = geodesics
                .e
                .as_ref()
                .map(|e| session.values("`e`", e))
                .transpose()?;
            if e.as_ref().is_some_and(|e| e.len() > 1) {
                refuse!("`e` takes one number here; run each eccentricity apart");
            }
            Self::conics(session, OrbitSize::P, p, e.map(|e| e[0]))
        } else if let Some(radii) = &orbit.r0 {
            Self::conics(session, OrbitSize::Radius, radii, None)
        } else {
            refuse!(
                "the orbit is missing: add `energy` with `angular_momentum`, or `speed` with \
                 `impact`, or `p` with `e`"
            )
        }
    }

    /// Returns the orbits of eccentricity `e` with these `sizes`, which `kind` says are semi-latus
    /// recta p or radii r0.
    fn conics(session: &Session, kind: OrbitSize, sizes: &List, e: Option<f64>) -> Result<Self> {
        session
            .limits()
            .check_points(POINTS_PER_ORBIT * sizes.count(), 1.0)?;
        let values = session.values(kind.setting(), sizes)?;
        let e = e.unwrap_or(0.0);
        let mut orbits = Vec::new();
        for &p in &values {
            orbits.push(Orbit::conic(p, e).map_err(Into::into));
        }
        Ok(Self {
            orbits,
            sizes: Some(Sizes { kind, values }),
            parameters: json!({"e": e}),
        })
    }

    fn free_fall(
        session: &Session,
        orbit: &WholeOrbit,
        constants: ConstantsOfMotion,
    ) -> Result<Self> {
        let geodesics = &orbit.geodesics;
        let mut parameters = json!({
            "energy": geodesics.energy,
            "angular_momentum": geodesics.angular_momentum,
            "speed": geodesics.speed,
            "impact": geodesics.impact,
        });
        let whole = match (&orbit.r0, geodesics.moving) {
            (None, _) => Orbit::with_constants(constants)?,
            (Some(radii), Some(moving)) if radii.count() == 1.0 => {
                let radius = session.values("`r0`", radii)?[0];
                parameters["r0"] = json!(radius);
                parameters["moving"] = json!(moving.to_string());
                Orbit::along(&FreeFall::through(constants, radius, moving)?)?
            }
            (Some(_), _) => refuse!(
                "here `r0` only names the geodesic that passes it, so it takes one number and needs \
                 `moving`; leave it out for the one that comes from infinity"
            ),
        };
        Ok(Self {
            orbits: vec![Ok(whole)],
            sizes: None,
            parameters,
        })
    }

    pub fn count(&self) -> usize {
        self.orbits.len()
    }

    /// Calls `computed` for each orbit. A failed orbit gives `None`, and is reported to the
    /// session.
    pub fn for_each<T>(
        &self,
        session: &Session,
        computed: impl Fn(&Orbit) -> Result<T>,
    ) -> Result<Vec<Option<T>>> {
        session.expect_parts("orbits", self.count());
        let (mut cases, mut entries) = (Cases::new(session), Vec::new());
        for (index, orbit) in self.orbits.iter().enumerate() {
            let result = orbit.as_ref().map_err(Clone::clone).and_then(&computed);
            let name = |sizes: &Sizes| format!("{} = {}", sizes.kind.name(), sizes.values[index]);
            entries.push(cases.add(result, || self.sizes.as_ref().map_or(String::new(), name))?);
            session.finish_part();
        }
        cases.finish()?;
        Ok(entries)
    }

    /// Starts the table of a `command`. With several orbits, their size (p or r0) is its first axis
    /// and column.
    pub fn start_table(&self, command: &str) -> Table {
        let mut table = Table::new(command);
        if let Some(Sizes { kind, values }) = &self.sizes {
            if let [only] = values[..] {
                table.add_parameters(json!({kind.name(): only}));
            } else {
                table.add_coordinate(kind.name(), values);
            }
        }
        table.add_parameters(self.parameters.clone());
        table
    }
}
