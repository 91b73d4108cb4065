//! What the wave equation needs to know of a radius, if its points are given by one.

use std::fmt::Debug;
use std::sync::Arc;

use twofloat::TwoFloat;

use crate::error::Result;

/// The lapse `f = dr/dx` at one radius, with its first two derivatives in r.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lapse {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

/// The map from a radius r to the tortoise coordinate x. A spacetime supplies it.
pub trait RadialMap: Debug + Send + Sync {
    /// x at a `radius`, in double-double: beside the cone g is so steep that the last bits count.
    ///
    /// A radius outside the map's range is refused under its `name`.
    fn tortoise(&self, name: &str, radius: f64) -> Result<TwoFloat>;

    /// The radius at `x`, or NaN past the end of the map.
    fn radius(&self, x: f64) -> f64;

    /// The size of the terms that are rounded by whoever computes x from r, even where x is small.
    fn length_scale(&self) -> f64;

    /// The lapse at a radius that [`tortoise`](Self::tortoise) accepts.
    fn lapse(&self, radius: f64) -> Lapse;
}

/// The way in which a potential's radius r depends on x, by `dr/dx = f`.
///
/// [`Potential::spacetime`](crate::Potential::spacetime) gives it.
#[derive(Clone, Debug)]
pub struct Spacetime(pub(crate) Arc<dyn RadialMap>);

impl Spacetime {
    /// x at a `radius`, which must lie in the region where f is positive.
    pub fn tortoise(&self, radius: f64) -> Result<f64> {
        Ok(self.0.tortoise("r", radius)?.hi())
    }

    /// The radius at `x`, or NaN if the region ends before there.
    pub fn radius(&self, x: f64) -> f64 {
        self.0.radius(x)
    }

    /// Whether another `map` gives each of these `radii` the same x and lapse, to round-off.
    pub(crate) fn agrees_with(
        &self,
        map: &Arc<dyn RadialMap>,
        radii: impl IntoIterator<Item = f64>,
    ) -> bool {
        /// The roundings by which two maps of one lapse may differ.
        const ROUNDINGS: f64 = 8.0;
        if Arc::ptr_eq(&self.0, map) {
            return true;
        }
        let agrees_at = |radius: f64| {
            let (Ok(own), Ok(other)) = (self.0.tortoise("r", radius), map.tortoise("r", radius))
            else {
                return false;
            };
            let lapse_ratio = self.0.lapse(radius).value / map.lapse(radius).value;
            let size = own.hi().abs().max(map.length_scale());
            let miss = ((own - other).hi() / size)
                .abs()
                .max((lapse_ratio - 1.0).abs());
            miss <= ROUNDINGS * f64::EPSILON
        };
        let mut last = f64::NAN;
        radii
            .into_iter()
            .all(|radius| std::mem::replace(&mut last, radius) == radius || agrees_at(radius))
    }
}
