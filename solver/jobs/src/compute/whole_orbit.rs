//! From the settings of a geodesic to its whole orbit, which has no base point.

use nullcone::{ConstantsOfMotion, FreeFall, Orbit};
use serde_json::{Value, json};

use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::request;
use crate::session::Session;
use crate::table::Table;

/// An orbit takes about as much memory as so many field points.
const POINTS_PER_ORBIT: f64 = 200.0;

/// One geodesic, or several bound ones.
pub struct WholeOrbits {
    pub orbits: Vec<Orbit>,
    /// The name and the values of what tells bound orbits apart, which is p or r0.
    sizes: Option<(&'static str, Vec<f64>)>,
    /// What else a table records of them.
    parameters: Value,
}

impl WholeOrbits {
    pub fn new(session: &Session, orbit: &request::Orbit) -> Result<Self> {
        if let (Some(energy), Some(momentum)) = (orbit.energy, orbit.angular_momentum) {
            Self::free_fall(session, orbit, ConstantsOfMotion::new(energy, momentum)?)
        } else if let (Some(speed), Some(impact)) = (orbit.speed, orbit.impact) {
            Self::free_fall(session, orbit, ConstantsOfMotion::incoming(speed, impact)?)
        } else if let Some(p) = &orbit.p {
            Self::bound(session, "`p`", p, orbit.e)
        } else if let Some(radii) = &orbit.radii {
            Self::bound(session, "`r0`", radii, None)
        } else {
            refuse!(
                "the orbit is missing: add `energy` with `angular_momentum`, or `speed` with \
                 `impact`, or for a waveform `p`"
            )
        }
    }

    /// The orbits of these `sizes`, which come from the `setting` that a message would name.
    fn bound(
        session: &Session,
        setting: &'static str,
        sizes: &List,
        e: Option<f64>,
    ) -> Result<Self> {
        session
            .limits()
            .check_points(POINTS_PER_ORBIT * sizes.count(), 1.0)?;
        let (sizes, e) = (session.values(setting, sizes)?, e.unwrap_or(0.0));
        let mut orbits = Vec::new();
        for &p in &sizes {
            orbits.push(Orbit::bound(p, e)?);
        }
        Ok(Self {
            orbits,
            sizes: Some((setting.trim_matches('`'), sizes)),
            parameters: json!({"e": e}),
        })
    }

    fn free_fall(
        session: &Session,
        orbit: &request::Orbit,
        constants: ConstantsOfMotion,
    ) -> Result<Self> {
        let mut parameters = json!({
            "energy": orbit.energy,
            "angular_momentum": orbit.angular_momentum,
            "speed": orbit.speed,
            "impact": orbit.impact,
        });
        let whole = match (&orbit.radii, orbit.moving) {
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
            orbits: vec![whole],
            sizes: None,
            parameters,
        })
    }

    /// Starts the table of a `command`. Several orbits give it an axis, and a first column.
    pub fn start_table(&self, command: &str) -> Table {
        let mut table = Table::new(command);
        match &self.sizes {
            Some((name, sizes)) if sizes.len() == 1 => {
                table.add_parameters(json!({*name: sizes[0]}))
            }
            Some((name, sizes)) => {
                table.add_coordinate(name, sizes);
            }
            None => {}
        }
        table.add_parameters(self.parameters.clone());
        table
    }
}
