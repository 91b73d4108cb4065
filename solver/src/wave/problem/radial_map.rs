//! What the wave equation needs to know of a radius, if its points are given by one.

use std::fmt::Debug;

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

    /// The size of the terms that are rounded by whoever computes x from r, even where x is small.
    fn length_scale(&self) -> f64;

    /// The lapse at a radius that [`tortoise`](Self::tortoise) accepts.
    fn lapse(&self, radius: f64) -> Lapse;
}
