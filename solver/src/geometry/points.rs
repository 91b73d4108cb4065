//! Field points, placed relative to the past light cone of a base point.

use std::collections::BTreeMap;

use twofloat::TwoFloat;

use super::tortoise::{precise_tortoise, require_exterior};
use crate::error::{Result, require};

/// A point on or inside the cone.
#[derive(Clone, Copy, Debug)]
pub struct Interior {
    /// Its place in the user's list.
    pub index: usize,
    pub x: f64,
    /// `t - |x - x0|`, the smaller of a and b. Unlike t, it keeps its precision beside the cone.
    pub depth: f64,
}

/// Points of about one depth on one side of the base point. The planner reads these, not the points.
#[derive(Clone, Copy, Debug)]
pub struct Layer {
    pub shallowest: f64,
    pub deepest: f64,
    /// The x farthest from the base point.
    pub farthest: f64,
}

/// A base point, and the field points at which a Green function is wanted.
///
/// The base point is the later one, and t is the lag. Points may come in any order and may repeat.
/// Outside the cone, and for negative t, everything is 0. A point within a few ulp of the cone is
/// on it: there g is 1/2, and derivatives are the limits from inside.
#[derive(Clone, Debug)]
pub struct Points {
    pub(crate) base: f64,
    /// The base radius and each point's, if they were given as radii.
    pub(crate) radii: Option<(f64, Vec<f64>)>,
    /// In the order of x, then depth.
    pub(crate) interior: Vec<Interior>,
    pub(crate) layers: Vec<Layer>,
    count: usize,
}

impl Points {
    /// Points `(t, r)` outside a black hole of unit mass, with the base point at `base_radius`.
    pub fn new(base_radius: f64, points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        require_exterior("r0", base_radius)?;
        let base = precise_tortoise(base_radius);
        let points = points.into_iter();
        let mut radii = Vec::with_capacity(points.size_hint().0);
        let mut last = (base_radius, base);
        let located = points.map(|(lag, radius)| {
            require_exterior("r", radius)?;
            radii.push(radius);
            if radius != last.0 {
                last = (radius, precise_tortoise(radius));
            }
            Ok((lag, last.1))
        });
        // Whoever computes x from r rounds terms at least this large.
        let points = Self::locate(base, located, 4.0)?;
        Ok(Self {
            radii: Some((base_radius, radii)),
            ..points
        })
    }

    /// Points `(t - |x - x0|, r)`, for callers that would lose digits by adding the two.
    pub(crate) fn behind_front(
        base_radius: f64,
        points: impl Iterator<Item = (f64, f64)>,
    ) -> Result<Self> {
        require_exterior("r0", base_radius)?;
        let place = |(index, (depth, radius))| Interior {
            index,
            x: precise_tortoise(radius).hi(),
            depth,
        };
        let interior: Vec<Interior> = points.enumerate().map(place).collect();
        Ok(Self::sorted(
            precise_tortoise(base_radius).hi(),
            interior.len(),
            interior,
        ))
    }

    /// Points `(t, x)` on a line, with the base point at x = `base`, for any [`Potential`](crate::Potential).
    pub fn on_line(base: f64, points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        require!(base.is_finite(), "x0 must be finite, not {base}");
        let located = points.into_iter().map(|(lag, x)| {
            require!(x.is_finite(), "x must be finite, not {x}");
            Ok((lag, x.into()))
        });
        Self::locate(base.into(), located, 0.0)
    }

    /// The number of field points.
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether there is no field point.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    fn locate(
        base: TwoFloat,
        points: impl Iterator<Item = Result<(f64, TwoFloat)>>,
        least_scale: f64,
    ) -> Result<Self> {
        let (mut interior, mut count) = (Vec::with_capacity(points.size_hint().0), 0);
        for point in points {
            let (lag, x) = point?;
            require!(lag.is_finite(), "t must be finite, not {lag}");
            if let Some(depth) = depth(lag, x, base, least_scale) {
                interior.push(Interior {
                    index: count,
                    x: x.hi(),
                    depth,
                });
            }
            count += 1;
        }
        Ok(Self::sorted(base.hi(), count, interior))
    }

    fn sorted(base: f64, count: usize, mut interior: Vec<Interior>) -> Self {
        interior.sort_by(|p, q| p.x.total_cmp(&q.x).then(p.depth.total_cmp(&q.depth)));
        Self {
            base,
            radii: None,
            layers: layers(base, &interior),
            interior,
            count,
        }
    }

    /// The null coordinates `(a, b)` of a point at this `x` and `depth`.
    pub(crate) fn null(&self, x: f64, depth: f64) -> [f64; 2] {
        let offset = x - self.base;
        [depth + offset.abs() - offset, depth + offset.abs() + offset]
    }
}

/// How far inside the cone a point lies, if it is not outside.
fn depth(lag: f64, x: TwoFloat, base: TwoFloat, least_scale: f64) -> Option<f64> {
    let depth = (lag - (x - base).abs()).hi();
    let rounding = 2.0 * f64::EPSILON * lag.max(x.hi().abs()).max(base.hi().abs()).max(least_scale);
    (lag >= 0.0 && depth >= -rounding).then_some(if depth <= rounding { 0.0 } else { depth })
}

/// Sorts points by side, and into four layers for each doubling of depth.
fn layers(base: f64, interior: &[Interior]) -> Vec<Layer> {
    let mut layers = BTreeMap::new();
    for &Interior { x, depth, .. } in interior {
        let key = (depth.max(1e-6).to_bits() >> 50, x >= base);
        let layer = layers.entry(key).or_insert(Layer {
            shallowest: depth,
            deepest: depth,
            farthest: x,
        });
        layer.shallowest = layer.shallowest.min(depth);
        layer.deepest = layer.deepest.max(depth);
        if (x - base).abs() > (layer.farthest - base).abs() {
            layer.farthest = x;
        }
    }
    layers.into_values().collect()
}
