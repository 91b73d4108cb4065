//! What the wave equation needs to know of a radius, if its points are given by one.

use std::fmt::Debug;
use std::sync::Arc;

use crate::error::Result;
use crate::numerics::double_double::DoubleDouble;

/// A place, by one of its two coordinates.
///
/// Close to a horizon only x can tell places apart: on Schwarzschild, x = -100 has r = 2 + 1e-22.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    /// By its radius r.
    Radius(f64),
    /// By its tortoise coordinate x.
    Tortoise(f64),
}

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
    fn tortoise(&self, name: &str, radius: f64) -> Result<DoubleDouble>;

    /// The radius at `x`, or NaN past the end of the map.
    fn radius(&self, x: f64) -> f64;

    /// The size of the terms that are rounded by whoever computes x from r, even where x is small.
    fn length_scale(&self) -> f64;

    /// The lapse at an x, or at a radius that [`tortoise`](Self::tortoise) accepts.
    fn lapse(&self, position: Position) -> Lapse;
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

    /// Whether another `map` gives each of these `positions` the same x and lapse, to round-off.
    pub(crate) fn agrees_with(
        &self,
        map: &Arc<dyn RadialMap>,
        positions: impl IntoIterator<Item = Position>,
    ) -> bool {
        if Arc::ptr_eq(&self.0, map) {
            return true;
        }
        let mut last = None;
        positions.into_iter().all(|position| {
            last.replace(position) == Some(position) || self.agrees_at(map.as_ref(), position)
        })
    }

    fn agrees_at(&self, map: &dyn RadialMap, position: Position) -> bool {
        /// The roundings by which two maps of one lapse may differ.
        const ROUNDING: f64 = 8.0 * f64::EPSILON;
        let lapses_agree = |allowed: f64| {
            let (own, other) = (self.0.lapse(position).value, map.lapse(position).value);
            (own - other).abs() <= allowed * own
        };
        match position {
            Position::Radius(radius) => {
                let (Ok(own), Ok(other)) =
                    (self.0.tortoise("r", radius), map.tortoise("r", radius))
                else {
                    return false;
                };
                let size = own.hi().abs().max(map.length_scale());
                (own - other).hi().abs() <= ROUNDING * size && lapses_agree(ROUNDING)
            }
            // Near a horizon f is an exponential, which brings out the rounding of x.
            Position::Tortoise(_) => lapses_agree(ROUNDING.sqrt()),
        }
    }
}
