//! From the settings of an orbit to worldlines, each with its base point.

use std::sync::Arc;

use nullcone::{Circle, ConstantsOfMotion, FreeFall, Geodesic, Moving, Tabulated, Worldline};
use serde_json::{Value, json};

use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::points::PointSource;
use crate::request::Orbit;
use crate::session::Session;
use crate::table::Table;

/// A worldline takes about as much memory as so many field points. One that is followed step by
/// step takes the second figure.
const POINTS_PER_GEODESIC: f64 = 200.0;
const POINTS_PER_FREE_FALL: f64 = 5000.0;

/// The kinds of worldline, which differ in how their base points are told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Bound,
    FreeFall,
    Circle,
    Table,
}

/// One base point, with its past.
#[derive(Clone)]
pub struct BasePoint {
    pub worldline: Arc<dyn Worldline + Send>,
    /// chi on a bound orbit, and otherwise t.
    pub phase: f64,
    pub radius: f64,
}

impl BasePoint {
    fn new(worldline: impl Worldline + Send + 'static, phase: f64) -> Self {
        Self {
            radius: worldline.event(0.0).radius,
            worldline: Arc::new(worldline),
            phase,
        }
    }
}

/// One or more orbits, each with the same number of base points.
#[derive(Clone)]
pub struct Orbits {
    pub kind: Kind,
    /// That of each bound orbit. Any other kind has one orbit, and no p.
    pub p: Vec<f64>,
    /// What else a table records of them, which is the same for every base point.
    pub parameters: Value,
    /// Each base point of each orbit in turn.
    pub bases: Vec<BasePoint>,
}

impl Orbits {
    pub fn new(session: &Session, orbit: &Orbit) -> Result<Self> {
        let lists = [&orbit.p, &orbit.chi, &orbit.radii, &orbit.at];
        let count: f64 = lists.into_iter().flatten().map(List::count).product();
        let is_free_fall = orbit.energy.is_some() || orbit.speed.is_some();
        let each = if is_free_fall {
            POINTS_PER_FREE_FALL
        } else {
            POINTS_PER_GEODESIC
        };
        session.limits().check_points(each * count, 1.0)?;

        let radii = values_of(session, "`r0`", &orbit.radii)?;
        if let Some(p) = &orbit.p {
            Self::bound(session, orbit, session.values("`p`", p)?, &radii)
        } else if let (Some(energy), Some(momentum)) = (orbit.energy, orbit.angular_momentum) {
            let constants = ConstantsOfMotion::new(energy, momentum)?;
            Self::free_fall(session, orbit, constants, &radii)
        } else if let (Some(speed), Some(impact)) = (orbit.speed, orbit.impact) {
            let constants = ConstantsOfMotion::incoming(speed, impact)?;
            Self::free_fall(session, orbit, constants, &radii)
        } else if let Some(angular_velocity) = orbit.angular_velocity {
            Self::circles(angular_velocity, &radii)
        } else if let Some(source) = &orbit.worldline {
            Self::table(session, source, &values_of(session, "`at`", &orbit.at)?)
        } else {
            refuse!(
                "the orbit is missing: add `p`, which is the radius of a circular one, or else \
                 `energy`, `speed`, `angular_velocity` or `worldline`"
            )
        }
    }

    fn bound(session: &Session, orbit: &Orbit, p: Vec<f64>, radii: &[f64]) -> Result<Self> {
        let anomalies = values_of(session, "`chi`", &orbit.chi)?;
        let e = orbit.e.unwrap_or(0.0);
        let mut geodesics = Vec::new();
        for &p in &p {
            // A fault in the orbit itself is reported before any in its base point.
            Geodesic::new(p, e, 0.0)?;
            for &chi in &anomalies {
                geodesics.push(Geodesic::new(p, e, chi)?);
            }
            for &radius in radii {
                geodesics.push(geodesic_at(p, e, radius, orbit.moving)?);
            }
            if anomalies.is_empty() && radii.is_empty() {
                if e > 0.0 {
                    refuse!(
                        "an eccentric orbit needs a base point: add `chi`, or `r0` with \
                         `moving = outward` or `moving = inward`"
                    );
                }
                geodesics.push(Geodesic::circular(p)?);
            }
        }
        let base = |geodesic: Geodesic| {
            let chi = geodesic.chi();
            BasePoint::new(geodesic, chi)
        };
        Ok(Self {
            kind: Kind::Bound,
            p,
            parameters: json!({"e": e}),
            bases: geodesics.into_iter().map(base).collect(),
        })
    }

    fn free_fall(
        session: &Session,
        orbit: &Orbit,
        constants: ConstantsOfMotion,
        radii: &[f64],
    ) -> Result<Self> {
        let mut bases = Vec::new();
        match orbit.moving {
            _ if orbit.periapsis => {
                bases.push(BasePoint::new(FreeFall::at_periapsis(constants)?, 0.0))
            }
            Some(moving) => {
                for &radius in radii {
                    session.control().check()?;
                    let geodesic = FreeFall::through(constants, radius, moving)?;
                    let time = geodesic.time()?;
                    bases.push(BasePoint::new(geodesic, time));
                }
            }
            None => refuse!(
                "this geodesic needs a base point: add `r0` with `moving = inward` or \
                 `moving = outward`, or add `periapsis`"
            ),
        }
        let parameters = json!({
            "energy": orbit.energy,
            "angular_momentum": orbit.angular_momentum,
            "speed": orbit.speed,
            "impact": orbit.impact,
            "moving": orbit.moving.map(|moving| moving.to_string()),
        });
        Ok(Self::of_one(Kind::FreeFall, parameters, bases))
    }

    fn circles(angular_velocity: f64, radii: &[f64]) -> Result<Self> {
        let mut bases = Vec::new();
        for &radius in radii {
            bases.push(BasePoint::new(Circle::new(radius, angular_velocity)?, 0.0));
        }
        Ok(Self::of_one(
            Kind::Circle,
            json!({"angular_velocity": angular_velocity}),
            bases,
        ))
    }

    fn table(session: &Session, source: &PointSource, times: &[f64]) -> Result<Self> {
        let source = source.load(&[&["t", "r", "phi"]], session.limits())?;
        let t = source.column("t")?;
        let r = source.column("r")?;
        let phi = source.column("phi")?;
        let rows = Vec::from_iter((0..t.len()).map(|row| [t[row], r[row], phi[row]]));
        let whole = Tabulated::new(&rows)?;

        let mut bases = Vec::new();
        for &time in times {
            bases.push(BasePoint::new(whole.at(time)?, time));
        }
        if times.is_empty() {
            bases.push(BasePoint::new(whole, t[t.len() - 1]));
        }
        let record = format!("{} rows with checksum {:016x}", rows.len(), checksum(&rows));
        Ok(Self::of_one(
            Kind::Table,
            json!({"worldline": record}),
            bases,
        ))
    }

    fn of_one(kind: Kind, parameters: Value, bases: Vec<BasePoint>) -> Self {
        Self {
            kind,
            p: Vec::new(),
            parameters,
            bases,
        }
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
        if self.p.len() > 1 {
            table.add_coordinate("p", &self.p);
        }
    }

    pub fn base_points_of_each(&self) -> usize {
        self.bases.len() / self.p.len().max(1)
    }

    /// Returns the name of the base points' [phase](BasePoint::phase).
    pub fn phase_name(&self) -> &'static str {
        if self.kind == Kind::Bound { "chi" } else { "t" }
    }

    /// Returns the name of what tells the base points apart, where t is a lag or a file needs a
    /// name.
    pub fn label_name(&self) -> &'static str {
        match self.kind {
            Kind::Bound => "chi",
            Kind::FreeFall | Kind::Circle => "r0",
            Kind::Table => "t0",
        }
    }

    /// Returns that of each base point.
    pub fn labels(&self) -> Vec<f64> {
        let is_radius = matches!(self.kind, Kind::FreeFall | Kind::Circle);
        let label = |base: &BasePoint| if is_radius { base.radius } else { base.phase };
        self.bases.iter().map(label).collect()
    }

    /// Returns the orbit of the base point with this `index`, with that base point alone.
    pub fn select(&self, index: usize) -> Self {
        Self {
            kind: self.kind,
            p: Vec::from_iter(self.p.get(index / self.base_points_of_each()).copied()),
            parameters: self.parameters.clone(),
            bases: vec![self.bases[index].clone()],
        }
    }

    pub fn worldlines(&self) -> Vec<&dyn Worldline> {
        self.bases
            .iter()
            .map(|base| base.worldline.as_ref() as &dyn Worldline)
            .collect()
    }
}

/// Returns the values of a `list`, or none if it was not given.
fn values_of(session: &Session, setting: &str, list: &Option<List>) -> Result<Vec<f64>> {
    list.as_ref()
        .map_or(Ok(Vec::new()), |list| session.values(setting, list))
}

/// Returns the FNV-1a hash of some `rows`, by which a sweep knows its table again.
///
/// Files record it, so it must never change.
fn checksum(rows: &[[f64; 3]]) -> u64 {
    const OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x0100_0000_01b3;
    let mut hash = OFFSET;
    for byte in rows
        .as_flattened()
        .iter()
        .flat_map(|value| value.to_le_bytes())
    {
        hash = (hash ^ u64::from(byte)).wrapping_mul(PRIME);
    }
    hash
}

/// Returns a bound orbit at a base point that is given by its `radius`.
fn geodesic_at(p: f64, e: f64, radius: f64, moving: Option<Moving>) -> Result<Geodesic> {
    if let Some(moving) = moving {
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
