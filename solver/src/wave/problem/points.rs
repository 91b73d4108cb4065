//! Field points, placed relative to the past light cone of a base point.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::coordinates::{Null, Side, Sides};
use super::precise_points::PrecisePlaces;
use super::radial_map::{Lapse, Position, RadialMap, Spacetime};
use crate::error::{Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Real;

/// The depth behind the light cone below which all points are grouped in a single [`DepthBand`].
const SHALLOWEST_BAND: f64 = 1e-6;
/// The number of low bits dropped from a point's depth behind the light cone to find its
/// [`DepthBand`]. The exponent and two bits of the mantissa remain, which gives four bands for each
/// doubling of depth.
const BITS_WITHIN_A_BAND: u32 = 50;
/// The relative round-off in the depth `t - |x - x0|` behind the light cone. A point is on the cone
/// if its depth is within this fraction of the largest term.
pub(super) const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// A field point on or inside the past light cone of the base point.
#[derive(Clone, Copy, Debug)]
pub struct InteriorPoint {
    /// The point's index in the user's list.
    pub index: usize,
    pub x: f64,
    /// The depth behind the light cone, `t - |x - x0|`, which is the smaller null coordinate.
    /// Unlike t, it keeps its precision near the cone.
    pub depth: f64,
}

impl InteriorPoint {
    /// The delay `t - |x| - |x0|`: the time since a wave from x0 = `base` could first arrive by way
    /// of x = 0.
    pub fn delay(&self, base: f64) -> f64 {
        let is_across = (self.x < 0.0) != (base < 0.0);
        let detour = if is_across {
            0.0
        } else {
            2.0 * self.x.abs().min(base.abs())
        };
        self.depth - detour
    }
}

/// A summary of the points of similar depth behind the light cone on one side of the base point.
/// The planner reads these summaries instead of the points.
#[derive(Clone, Copy, Debug)]
pub struct DepthBand {
    pub shallowest: f64,
    pub deepest: f64,
    /// The x that is farthest from the base point.
    pub farthest: f64,
}

/// Bounds on the coordinates of a set of points. Each bound may be a slight overestimate.
#[derive(Clone, Copy)]
pub struct PointBounds {
    pub corner: Null,
    /// The least and greatest x, including that of the base point.
    pub x_range: Sides,
    pub deepest: f64,
    pub latest: f64,
}

/// The lag and the position of each field point, as the user gave them.
pub type Given = Arc<Vec<(f64, Position)>>;

/// The radii of a set of points, and the map that relates them to x.
#[derive(Clone, Debug)]
pub struct Radii {
    pub(super) map: Arc<dyn RadialMap>,
    pub(super) base: Position,
    field: Given,
}

impl Radii {
    /// Whether `spacetime` gives these points the same x and lapse as the map that placed them.
    pub fn agree_with(&self, spacetime: &Spacetime) -> bool {
        let given = self.field.iter().map(|&(_, position)| position);
        let radii = given.filter(|position| matches!(position, Position::Radius(_)));
        spacetime.agrees_with(&self.map, radii.chain([self.base]))
    }

    fn position(&self, point: &InteriorPoint) -> Position {
        self.field
            .get(point.index)
            .map_or(Position::Tortoise(point.x), |&(_, position)| position)
    }
}

/// A base point, and the field points at which to evaluate a Green function.
///
/// The base point is the later one, and t is the time before it. Points may come in any order and
/// may repeat. Outside the cone, and for negative t, the mode g and its derivatives are 0. A point
/// within a few ulp of the cone counts as on it: there g is 1/2, and derivatives are the limits
/// from inside.
// The constructors that take radii are in `spacetime/schwarzschild.rs`.
#[derive(Clone, Debug)]
pub struct Points {
    /// The tortoise coordinate x0 of the base point.
    pub(crate) base: f64,
    /// The radii of the points, or `None` for points from [`Points::on_line`].
    pub(crate) radii: Option<Radii>,
    /// The points on or inside the light cone, sorted by x and then by depth behind the light cone.
    pub(crate) interior: Vec<InteriorPoint>,
    pub(crate) bands: Vec<DepthBand>,
    count: usize,
    pub(super) given: Given,
    /// The same points to 32 digits, if they were given so or a run needs them so.
    pub(super) precise: Option<Arc<PrecisePlaces>>,
}

impl Points {
    /// Points `(t, x)` on a line, with the base point at x = `base`, for any
    /// [`Potential`](crate::Potential).
    pub fn on_line(base: f64, points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let points = points.into_iter();
        let mut list = PointList::new(finite("x0", base)?, 0.0, points.size_hint().0);
        for (lag, x) in points {
            list.add(lag.into(), finite("x", x)?, Position::Tortoise(x))?;
        }
        Ok(list.finish())
    }

    /// Points given as (lag, r or x) pairs, with a `map` that converts each radius to x. The lag is
    /// the time before the base point.
    pub(crate) fn by_map(
        map: Arc<dyn RadialMap>,
        base: Position,
        points: impl Iterator<Item = (f64, Position)>,
    ) -> Result<Self> {
        let mut x = match base {
            Position::Radius(radius) => map.tortoise("r0", radius)?,
            Position::Tortoise(x) => finite("x0", x)?,
        };
        let mut list = PointList::new(x, map.length_scale(), points.size_hint().0);

        let mut last = base;
        for (lag, position) in points {
            x = match position {
                _ if position == last => x,
                Position::Radius(radius) => map.tortoise("r", radius)?,
                Position::Tortoise(x) => finite("x", x)?,
            };
            last = position;
            list.add(lag.into(), x, position)?;
        }
        Ok(list.finish().with_radii(map, base))
    }

    pub(super) fn with_radii(self, map: Arc<dyn RadialMap>, base: Position) -> Self {
        let field = self.given.clone();
        Self {
            radii: Some(Radii { map, base, field }),
            ..self
        }
    }

    /// Points given as `(depth, x)`, with the depth `t - |x - x0|` behind the light cone, for
    /// callers that would lose precision by forming the lag t (time before the base point).
    pub(crate) fn by_depth(base: f64, points: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut list = PointList::new(base.into(), 0.0, points.size_hint().0);
        for (depth, x) in points {
            list.interior.push(InteriorPoint {
                index: list.count,
                x,
                depth,
            });
            list.count += 1;
        }
        list.finish()
    }

    /// A copy of the set of points, with its interior points replaced by `interior`. Their indices
    /// may exceed the length of the user's list.
    pub(crate) fn with_interior(&self, mut interior: Vec<InteriorPoint>) -> Self {
        sort_by_place(&mut interior);
        Self {
            base: self.base,
            radii: self.radii.clone(),
            given: self.given.clone(),
            precise: None,
            bands: depth_bands(self.base, &interior),
            interior,
            count: self.count,
        }
    }

    /// The base point, and the lag and position of each field point, as the user gave them.
    pub(crate) fn as_given(&self) -> (Position, &[(f64, Position)]) {
        let base = self
            .radii
            .as_ref()
            .map_or(Position::Tortoise(self.base), |radii| radii.base);
        (base, &self.given)
    }

    /// The number of field points.
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether there is no field point.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The x of the base point, in either kind of real number.
    #[inline(always)]
    pub(crate) fn base_in<T: Real>(&self) -> T {
        self.precise_for::<T>()
            .map_or(self.base.into(), |places| T::from_precise(places.base))
    }

    /// The x of a `point`, and its depth behind the light cone, in either kind of real number.
    #[inline(always)]
    pub(crate) fn place_in<T: Real>(&self, point: &InteriorPoint) -> [T; 2] {
        match self.precise_for::<T>() {
            Some(places) => places.field[point.index].x_and_depth.map(T::from_precise),
            None => [point.x.into(), point.depth.into()],
        }
    }

    /// The lapse at a field `point`, or with `None` at the base point. Points on a line have none.
    pub(crate) fn lapse_in<T: Real>(&self, point: Option<&InteriorPoint>) -> Option<Lapse<T>> {
        let radii = self.radii.as_ref()?;
        match self.precise_for::<T>() {
            Some(places) => places.lapse(point).map(Lapse::convert),
            None => Some(
                radii
                    .map
                    .lapse(point.map_or(radii.base, |point| radii.position(point)))
                    .convert(),
            ),
        }
    }

    #[inline(always)]
    fn precise_for<T: Real>(&self) -> Option<&PrecisePlaces> {
        T::PRECISION.choose(None, self.precise.as_deref())
    }

    /// The null coordinates of a point at this `x` and `depth` behind the light cone.
    pub(crate) fn null(&self, x: f64, depth: f64) -> Null {
        let offset = x - self.base;
        let lag = depth + offset.abs();
        Null {
            a: lag - offset,
            b: lag + offset,
        }
    }

    pub(crate) fn bounds(&self) -> PointBounds {
        let mut bounds = PointBounds {
            corner: Null::default(),
            x_range: Sides::between(self.base, self.base),
            deepest: 0.0,
            latest: 0.0,
        };
        for band in &self.bands {
            let corner = self.null(band.farthest, band.deepest);
            bounds.corner = bounds.corner.max(corner);
            bounds.x_range = bounds.x_range.including(band.farthest);
            bounds.deepest = bounds.deepest.max(band.deepest);
            bounds.latest = bounds.latest.max(corner.lag());
        }
        bounds
    }
}

pub(super) fn finite(name: &str, x: f64) -> Result<DoubleDouble> {
    require!(x.is_finite(), "{name} must be finite, not {x}");
    Ok(x.into())
}

pub(super) struct PointList {
    base: DoubleDouble,
    /// See [`RadialMap::length_scale`].
    length_scale: f64,
    /// The relative round-off of the coordinates that were given.
    pub rounding: f64,
    interior: Vec<InteriorPoint>,
    given: Vec<(f64, Position)>,
    count: usize,
}

impl PointList {
    pub fn new(base: DoubleDouble, length_scale: f64, capacity: usize) -> Self {
        Self {
            base,
            length_scale,
            rounding: ROUNDING,
            interior: Vec::with_capacity(capacity),
            given: Vec::new(),
            count: 0,
        }
    }

    /// Counts a field point, and stores it unless it is outside the light cone. Returns its depth.
    pub fn add(
        &mut self,
        lag: DoubleDouble,
        x: DoubleDouble,
        position: Position,
    ) -> Result<DoubleDouble> {
        let mut depth = lag - (x - self.base).abs();
        let lag = lag.hi();
        require!(lag.is_finite(), "t must be finite, not {lag}");
        let largest_term = lag
            .max(x.hi().abs())
            .max(self.base.hi().abs())
            .max(self.length_scale);
        let rounding = self.rounding * largest_term;
        if lag >= 0.0 && depth >= -rounding {
            if depth <= rounding {
                depth = DoubleDouble::ZERO;
            }
            self.interior.push(InteriorPoint {
                index: self.count,
                x: x.hi(),
                depth: depth.hi(),
            });
        }
        self.given.push((lag, position));
        self.count += 1;
        Ok(depth)
    }

    pub fn finish(self) -> Points {
        let (base, mut interior) = (self.base.hi(), self.interior);
        sort_by_place(&mut interior);
        Points {
            base,
            radii: None,
            given: Arc::new(self.given),
            precise: None,
            bands: depth_bands(base, &interior),
            interior,
            count: self.count,
        }
    }
}

fn sort_by_place(interior: &mut [InteriorPoint]) {
    interior.sort_by(|p, q| p.x.total_cmp(&q.x).then(p.depth.total_cmp(&q.depth)));
}

fn depth_bands(base: f64, interior: &[InteriorPoint]) -> Vec<DepthBand> {
    let mut bands = BTreeMap::new();
    for &InteriorPoint { x, depth, .. } in interior {
        let rough_depth = depth.max(SHALLOWEST_BAND).to_bits() >> BITS_WITHIN_A_BAND;
        let alone = DepthBand {
            shallowest: depth,
            deepest: depth,
            farthest: x,
        };
        let band = bands
            .entry((rough_depth, Side::of(x, base)))
            .or_insert(alone);
        band.shallowest = band.shallowest.min(depth);
        band.deepest = band.deepest.max(depth);
        if (x - base).abs() > (band.farthest - base).abs() {
            band.farthest = x;
        }
    }
    bands.into_values().collect()
}
