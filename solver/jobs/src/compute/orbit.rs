//! From the settings of an orbit to worldlines, each with its base point.

use std::sync::Arc;

use nullcone::{Circle, ConstantsOfMotion, FreeFall, Geodesic, Moving, Tabulated, Worldline};
use serde_json::{Value, json};

use crate::cases::{Cases, case_name};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::points::PointSource;
use crate::session::Session;
use crate::settings::orbit::Orbit;
use crate::table::Table;

/// The memory of one worldline, as an equivalent number of field points. A numerically integrated
/// worldline needs `POINTS_PER_FREE_FALL` instead.
const POINTS_PER_GEODESIC: f64 = 200.0;
const POINTS_PER_FREE_FALL: f64 = 5000.0;
/// The round-off allowed in cos(chi) = (p/r - 1)/e for the anomaly chi, when r is the periapsis.
const ROUNDING_AT_PERIAPSIS: f64 = 1e-14;

/// The kinds of worldline, which differ in the coordinate that labels their base points.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An orbit given by its semi-latus rectum p and eccentricity e.
    Conic,
    FreeFall,
    Circle,
    Table,
}

/// One base point, with the worldline that leads to it.
#[derive(Clone)]
pub struct BasePoint {
    pub worldline: Arc<dyn Worldline + Send>,
    /// The index of this base point among all that were requested.
    pub index: usize,
    /// The base point's anomaly chi on an orbit given by p and e, and otherwise its time t.
    pub phase: f64,
    pub radius: f64,
}

impl BasePoint {
    fn new(worldline: impl Worldline + Send + 'static, phase: f64) -> Self {
        Self {
            radius: worldline.event(0.0).radius,
            worldline: Arc::new(worldline),
            index: 0,
            phase,
        }
    }
}

/// The label of a base point in messages, with the base point or the reason why it is refused.
type NamedBasePoint = (String, Result<BasePoint>);

/// One or more orbits, each with the same number of base points.
#[derive(Clone)]
pub struct Orbits {
    pub kind: Kind,
    /// The semi-latus recta and the eccentricities, each pair of which is an orbit. They are empty
    /// unless the orbits are given by p and e.
    pub p: Vec<f64>,
    pub e: Vec<f64>,
    /// The orbital parameters other than p that a table records. All base points share them.
    pub parameters: Value,
    /// The number of base points that were asked for on each orbit.
    pub base_points_of_each: usize,
    /// Each base point of each orbit in turn, apart from those that were refused.
    pub bases: Vec<BasePoint>,
}

impl Orbits {
    pub fn new(session: &Session, orbit: &Orbit) -> Result<Self> {
        let geodesics = &orbit.geodesics;
        let lists = [&geodesics.p, &geodesics.e, &orbit.chi, &orbit.r0, &orbit.at];
        let count: f64 = lists.into_iter().flatten().map(List::count).product();
        let is_free_fall = geodesics.energy.is_some()
            || geodesics.speed.is_some()
            || geodesics.e.as_ref().is_some_and(|e| e.largest() >= 1.0);
        let each = if is_free_fall {
            POINTS_PER_FREE_FALL
        } else {
            POINTS_PER_GEODESIC
        };
        session.limits().check_points(each * count, 1.0)?;

        let radii = values_of(session, "`r0`", &orbit.r0)?;
        if let Some(p) = &geodesics.p {
            Self::conics(session, orbit, session.values("`p`", p)?, &radii)
        } else if let (Some(energy), Some(momentum)) =
            (geodesics.energy, geodesics.angular_momentum)
        {
            let constants = ConstantsOfMotion::new(energy, momentum)?;
            Self::free_fall(session, orbit, constants, &radii)
        } else if let (Some(speed), Some(impact)) = (geodesics.speed, geodesics.impact) {
            let constants = ConstantsOfMotion::incoming(speed, impact)?;
            Self::free_fall(session, orbit, constants, &radii)
        } else if let Some(angular_velocity) = orbit.angular_velocity {
            Self::circles(session, angular_velocity, &radii)
        } else if let Some(source) = &orbit.worldline {
            Self::table(session, source, &values_of(session, "`at`", &orbit.at)?)
        } else {
            refuse!(
                "the orbit is missing: add `p`, which is the radius of a circular one, or else \
                 `energy`, `speed`, `angular_velocity` or `worldline`"
            )
        }
    }

    fn conics(session: &Session, orbit: &Orbit, p: Vec<f64>, radii: &[f64]) -> Result<Self> {
        let geodesics = &orbit.geodesics;
        let anomalies = values_of(session, "`chi`", &orbit.chi)?;
        let e = geodesics
            .e
            .as_ref()
            .map_or(Ok(vec![0.0]), |e| session.values("`e`", e))?;
        let is_one_shape = e.len() == 1;
        let mut bases = Vec::new();
        for (p, e) in p.iter().flat_map(|&p| e.iter().map(move |&e| (p, e))) {
            let shape = if is_one_shape {
                String::new()
            } else {
                format!(", e = {e}")
            };
            let name = |of_base: &str| format!("p = {p}{shape}{of_base}");
            for &chi in &anomalies {
                bases.push((name(&format!(", chi = {chi}")), at_anomaly(p, e, chi)));
            }
            for &radius in radii {
                let base = at_radius(p, e, radius, geodesics.moving);
                bases.push((name(&format!(", r0 = {radius}")), base));
            }
            if anomalies.is_empty() && radii.is_empty() {
                let base = at_anomaly(p, e, 0.0);
                if e > 0.0 && base.is_ok() {
                    refuse!(
                        "an eccentric orbit needs a base point: add `chi`, or `r0` with \
                         `moving = outward` or `moving = inward`"
                    );
                }
                bases.push((name(""), base));
            }
        }
        let parameters = json!({"e": is_one_shape.then_some(e[0])});
        Self::keep_valid(session, Kind::Conic, [p, e], parameters, bases)
    }

    fn free_fall(
        session: &Session,
        orbit: &Orbit,
        constants: ConstantsOfMotion,
        radii: &[f64],
    ) -> Result<Self> {
        let geodesics = &orbit.geodesics;
        let bases = match geodesics.moving {
            _ if orbit.periapsis => {
                let base = BasePoint::new(FreeFall::at_periapsis(constants)?, 0.0);
                vec![(String::new(), Ok(base))]
            }
            Some(moving) => named("r0", radii, |radius| {
                session.control().check()?;
                let geodesic = FreeFall::through(constants, radius, moving)?;
                let time = geodesic.time()?;
                Ok(BasePoint::new(geodesic, time))
            }),
            None => refuse!(
                "this geodesic needs a base point: add `r0` with `moving = inward` or \
                 `moving = outward`, or add `periapsis`"
            ),
        };
        let parameters = json!({
            "energy": geodesics.energy,
            "angular_momentum": geodesics.angular_momentum,
            "speed": geodesics.speed,
            "impact": geodesics.impact,
            "moving": geodesics.moving.map(|moving| moving.to_string()),
        });
        Self::keep_valid(
            session,
            Kind::FreeFall,
            Default::default(),
            parameters,
            bases,
        )
    }

    fn circles(session: &Session, angular_velocity: f64, radii: &[f64]) -> Result<Self> {
        let bases = named("r0", radii, |radius| {
            Ok(BasePoint::new(Circle::new(radius, angular_velocity)?, 0.0))
        });
        let parameters = json!({"angular_velocity": angular_velocity});
        Self::keep_valid(session, Kind::Circle, Default::default(), parameters, bases)
    }

    fn table(session: &Session, source: &PointSource, times: &[f64]) -> Result<Self> {
        let source = source.load(&[&["t", "r", "phi"]], &[], false, session.limits())?;
        source.check_equatorial()?;
        let t = source.column("t")?;
        let r = source.column("r")?;
        let phi = source.column("phi")?;
        let rows = Vec::from_iter((0..t.len()).map(|row| [t[row], r[row], phi[row]]));
        let whole = Tabulated::new(&rows)?;
        let mut bases = named("t", times, |time| Ok(BasePoint::new(whole.at(time)?, time)));
        if times.is_empty() {
            bases.push((String::new(), Ok(BasePoint::new(whole, t[t.len() - 1]))));
        }
        let record = format!("{} rows with checksum {:016x}", rows.len(), checksum(&rows));
        Self::keep_valid(
            session,
            Kind::Table,
            Default::default(),
            json!({"worldline": record}),
            bases,
        )
    }

    /// Builds the orbits from the valid base points among those `asked` for, and reports the
    /// invalid ones to the session.
    fn keep_valid(
        session: &Session,
        kind: Kind,
        [p, e]: [Vec<f64>; 2],
        parameters: Value,
        asked: Vec<NamedBasePoint>,
    ) -> Result<Self> {
        let base_points_of_each = asked.len() / (p.len() * e.len()).max(1);
        let (mut cases, mut bases) = (Cases::new(session), Vec::new());
        for (index, (name, base)) in asked.into_iter().enumerate() {
            bases.extend(
                cases
                    .add(base, || name)?
                    .map(|base| BasePoint { index, ..base }),
            );
        }
        cases.finish()?;
        Ok(Self {
            kind,
            p,
            e,
            parameters,
            base_points_of_each,
            bases,
        })
    }

    /// Returns the number of requested base points on all orbits together.
    pub fn count(&self) -> usize {
        (self.p.len() * self.e.len()).max(1) * self.base_points_of_each
    }

    /// Arranges the `results` of the valid base points into one entry for each requested base
    /// point. A failed base point gives `None`, and is reported to the session.
    pub fn arrange<T>(
        &self,
        session: &Session,
        results: impl IntoIterator<Item = Result<T>>,
    ) -> Result<Vec<Option<(&BasePoint, T)>>> {
        let mut cases = Cases::new(session);
        let mut entries = Vec::from_iter((0..self.count()).map(|_| None));
        for (base, result) in self.bases.iter().zip(results) {
            entries[base.index] = cases
                .add(result, || self.name_of(base))?
                .map(|value| (base, value));
        }
        cases.finish()?;
        Ok(entries)
    }

    /// Returns p and e of the orbit of a `base` point, if the orbits are given by them.
    fn shape_of(&self, base: &BasePoint) -> Option<[f64; 2]> {
        let orbit = base.index / self.base_points_of_each;
        Some([
            *self.p.get(orbit.checked_div(self.e.len())?)?,
            self.e[orbit % self.e.len()],
        ])
    }

    /// Returns the mirror image of a `base` point, on the other leg of its orbit.
    pub fn mirrored(&self, base: &BasePoint) -> Result<BasePoint> {
        match self.shape_of(base) {
            Some([p, e]) => at_anomaly(p, e, -base.phase),
            None => refuse!("`parts` needs an orbit that is given by `p` and `e`"),
        }
    }

    /// Returns the label of a `base` point in messages, such as "p = 10, chi = 2".
    fn name_of(&self, base: &BasePoint) -> String {
        let orbit = self.shape_of(base).map_or(String::new(), |[p, e]| {
            if self.e.len() > 1 {
                format!("p = {p}, e = {e}, ")
            } else {
                format!("p = {p}, ")
            }
        });
        format!("{orbit}{} = {}", self.label_name(), self.label_of(base))
    }

    /// Returns p if there is exactly one. A table records one p as a parameter, several as a
    /// column.
    pub fn only_p(&self) -> Option<f64> {
        match self.p[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// Adds p and e to a `table`, each as an axis and a column if it has several values.
    pub fn add_shapes_to(&self, table: &mut Table) {
        for (name, values) in [("p", &self.p), ("e", &self.e)] {
            if values.len() > 1 {
                table.add_coordinate(name, values);
            }
        }
    }

    /// Returns the name of the base points' [phase](BasePoint::phase).
    pub fn phase_name(&self) -> &'static str {
        if self.kind == Kind::Conic { "chi" } else { "t" }
    }

    /// Returns the name of the coordinate that labels base points (the anomaly chi, r0 or t0), for
    /// file names and for tables in which t is a lag (time before the base point).
    pub fn label_name(&self) -> &'static str {
        match self.kind {
            Kind::Conic => "chi",
            Kind::FreeFall | Kind::Circle => "r0",
            Kind::Table => "t0",
        }
    }

    /// Returns the value of the labelling coordinate (the anomaly chi, r0 or t0) at one `base`
    /// point.
    pub fn label_of(&self, base: &BasePoint) -> f64 {
        match self.kind {
            Kind::FreeFall | Kind::Circle => base.radius,
            Kind::Conic | Kind::Table => base.phase,
        }
    }

    /// Returns the orbit of one `base` point, with that base point alone.
    pub fn select(&self, base: &BasePoint) -> Self {
        Self {
            kind: self.kind,
            p: Vec::from_iter(self.shape_of(base).map(|[p, _]| p)),
            e: Vec::from_iter(self.shape_of(base).map(|[_, e]| e)),
            parameters: self.parameters.clone(),
            base_points_of_each: 1,
            bases: vec![BasePoint {
                index: 0,
                ..base.clone()
            }],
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

/// Returns the FNV-1a hash of a worldline's `rows`, which lets a resumed sweep recognise its input.
///
/// Files record the hash, so the algorithm must never change.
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

/// Calls `base` for each of the `values` of the coordinate `name`, and labels each base point.
fn named(
    name: &str,
    values: &[f64],
    base: impl Fn(f64) -> Result<BasePoint>,
) -> Vec<NamedBasePoint> {
    let each = |&value: &f64| (case_name(name, value), base(value));
    values.iter().map(each).collect()
}

/// Returns the base point at the anomaly `chi` on the orbit of semi-latus rectum `p` and
/// eccentricity `e`.
fn at_anomaly(p: f64, e: f64, chi: f64) -> Result<BasePoint> {
    Ok(if e >= 1.0 {
        BasePoint::new(FreeFall::unbound(p, e, chi)?, chi)
    } else {
        BasePoint::new(Geodesic::new(p, e, chi)?, chi)
    })
}

/// Returns the base point where the orbit of `p` and `e` passes a `radius`.
fn at_radius(p: f64, e: f64, radius: f64, moving: Option<Moving>) -> Result<BasePoint> {
    let passing = |moving: Moving| -> Result<BasePoint> {
        if e < 1.0 {
            let geodesic = Geodesic::through(p, e, radius, moving)?;
            let chi = geodesic.chi();
            return Ok(BasePoint::new(geodesic, chi));
        }
        let geodesic = FreeFall::through(ConstantsOfMotion::unbound(p, e)?, radius, moving)?;
        let cosine = (p / radius - 1.0) / e;
        if cosine > 1.0 + ROUNDING_AT_PERIAPSIS {
            refuse!(
                "the orbit never reaches r0 = {radius:?}; its periapsis is {:?}",
                p / (1.0 + e)
            );
        }
        let speed = geodesic.event(0.0).radial_velocity;
        let chi = if speed == 0.0 {
            0.0
        } else {
            cosine.min(1.0).acos().copysign(speed)
        };
        Ok(BasePoint::new(geodesic, chi))
    };
    if let Some(moving) = moving {
        return passing(moving);
    }
    // The direction may be omitted only at a turning point, where inward and outward coincide.
    let outward = passing(Moving::Outward)?;
    if outward.phase != passing(Moving::Inward)?.phase {
        refuse!(
            "the orbit passes r0 = {radius} twice: add `moving = outward` or `moving = inward`"
        );
    }
    Ok(outward)
}
