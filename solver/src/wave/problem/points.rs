//! Field points, placed relative to the past light cone of a base point.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::coordinates::{Null, Side, Sides};
use super::radial_map::{Lapse, Position, RadialMap, Spacetime};
use crate::error::{Result, require};
use crate::numerics::double_double::DoubleDouble;

/// The depth behind the light cone below which all points are grouped in a single [`DepthBand`].
const SHALLOWEST_BAND: f64 = 1e-6;
/// The number of low bits dropped from a point's depth behind the light cone to find its
/// [`DepthBand`]. The exponent and two bits of the mantissa remain, which gives four bands for each
/// doubling of depth.
const BITS_WITHIN_A_BAND: u32 = 50;
/// The relative round-off in the depth `t - |x - x0|` behind the light cone. A point is on the cone
/// if its depth is within this fraction of the largest term.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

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

/// The radii of a set of points, and the map that relates them to x.
#[derive(Clone, Debug)]
pub struct Radii {
    map: Arc<dyn RadialMap>,
    base: Position,
    /// The radius of each field point in the user's order, or NaN for a point given by its x.
    field: Arc<Vec<f64>>,
}

impl Radii {
    /// Whether `spacetime` gives these points the same x and lapse as the map that placed them.
    pub fn agree_with(&self, spacetime: &Spacetime) -> bool {
        let given = self.field.iter().copied().filter(|radius| !radius.is_nan());
        spacetime.agrees_with(&self.map, given.map(Position::Radius).chain([self.base]))
    }

    pub fn lapse_at_base(&self) -> Lapse {
        self.map.lapse(self.base)
    }

    pub fn lapse_at(&self, point: &InteriorPoint) -> Lapse {
        self.map.lapse(match self.field.get(point.index) {
            Some(&radius) if !radius.is_nan() => Position::Radius(radius),
            _ => Position::Tortoise(point.x),
        })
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
}

impl Points {
    /// Points `(t, x)` on a line, with the base point at x = `base`, for any
    /// [`Potential`](crate::Potential).
    pub fn on_line(base: f64, points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let points = points.into_iter();
        let mut list = PointList::new(finite("x0", base)?, 0.0, points.size_hint().0);
        for (lag, x) in points {
            list.add(lag, finite("x", x)?)?;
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
        let mut field = Vec::with_capacity(points.size_hint().0);
        let mut last = base;
        for (lag, position) in points {
            x = match position {
                _ if position == last => x,
                Position::Radius(radius) => map.tortoise("r", radius)?,
                Position::Tortoise(x) => finite("x", x)?,
            };
            last = position;
            field.push(match position {
                Position::Radius(radius) => radius,
                Position::Tortoise(_) => f64::NAN,
            });
            list.add(lag, x)?;
        }
        let radii = Radii {
            map,
            base,
            field: Arc::new(field),
        };
        Ok(Self {
            radii: Some(radii),
            ..list.finish()
        })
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
            bands: depth_bands(self.base, &interior),
            interior,
            count: self.count,
        }
    }

    /// The number of field points.
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether there is no field point.
    pub fn is_empty(&self) -> bool {
        self.count == 0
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

fn finite(name: &str, x: f64) -> Result<DoubleDouble> {
    require!(x.is_finite(), "{name} must be finite, not {x}");
    Ok(x.into())
}

struct PointList {
    base: DoubleDouble,
    /// See [`RadialMap::length_scale`].
    length_scale: f64,
    interior: Vec<InteriorPoint>,
    count: usize,
}

impl PointList {
    fn new(base: DoubleDouble, length_scale: f64, capacity: usize) -> Self {
        Self {
            base,
            length_scale,
            interior: Vec::with_capacity(capacity),
            count: 0,
        }
    }

    /// Counts a field point, and stores it unless it is outside the light cone.
    fn add(&mut self, lag: f64, x: DoubleDouble) -> Result<()> {
        require!(lag.is_finite(), "t must be finite, not {lag}");
        let depth = (lag - (x - self.base).abs()).hi();
        let largest_term = lag
            .max(x.hi().abs())
            .max(self.base.hi().abs())
            .max(self.length_scale);
        let rounding = ROUNDING * largest_term;
        if lag >= 0.0 && depth >= -rounding {
            let depth = if depth <= rounding { 0.0 } else { depth };
            self.interior.push(InteriorPoint {
                index: self.count,
                x: x.hi(),
                depth,
            });
        }
        self.count += 1;
        Ok(())
    }

    fn finish(self) -> Points {
        let (base, mut interior) = (self.base.hi(), self.interior);
        sort_by_place(&mut interior);
        Points {
            base,
            radii: None,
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
