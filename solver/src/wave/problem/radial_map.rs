//! The relation between the radius r and the tortoise coordinate x, for points given by radius.

use std::fmt::Debug;
use std::sync::Arc;

use crate::error::Result;
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Real;

/// A radial position, given by the radius r or by the tortoise coordinate x.
///
/// Near a horizon only x can tell positions apart: on Schwarzschild, x = -100 has r = 2 + 1e-22.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position<T = f64> {
    /// The radius r.
    Radius(T),
    /// The tortoise coordinate x.
    Tortoise(T),
}

impl<T> Position<T> {
    /// The position in the same coordinate, with its value converted.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Position<U> {
        match self {
            Self::Radius(radius) => Position::Radius(convert(radius)),
            Self::Tortoise(x) => Position::Tortoise(convert(x)),
        }
    }
}

/// The lapse `f = dr/dx` at one radius, with its first two derivatives in r.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lapse<T = f64> {
    pub value: T,
    pub slope: T,
    pub curvature: T,
}

impl<U: Real> Lapse<U> {
    /// The same lapse in another kind of number.
    pub fn convert<T: Real>(self) -> Lapse<T> {
        let [value, slope, curvature] =
            [self.value, self.slope, self.curvature].map(|each| T::from_precise(each.precise()));
        Lapse {
            value,
            slope,
            curvature,
        }
    }
}

/// The map from a radius r to the tortoise coordinate x. A spacetime supplies it.
pub trait RadialMap: Debug + Send + Sync {
    /// The x of a `radius`, in double-double: near the cone the mode g is so steep that the last
    /// bits matter.
    ///
    /// A radius outside the map's range gives an error that calls it `name`.
    fn tortoise(&self, name: &str, radius: f64) -> Result<DoubleDouble>;

    /// The radius at `x`, or NaN past the end of the map.
    fn radius(&self, x: f64) -> f64;

    /// The typical size of the terms in x(r). It sets the round-off in x even where x is small.
    fn length_scale(&self) -> f64;

    /// The lapse at an x, or at a radius that [`tortoise`](Self::tortoise) accepts.
    fn lapse(&self, position: Position) -> Lapse;

    /// The x of a `radius`, as in [`tortoise`](Self::tortoise), but with both right to 32 digits.
    fn precise_tortoise(&self, name: &str, radius: DoubleDouble) -> Result<DoubleDouble>;

    /// The lapse to 32 digits.
    fn precise_lapse(&self, position: Position<DoubleDouble>) -> Lapse<DoubleDouble>;
}

/// The relation `dr/dx = f`, with the lapse f, between a potential's radius r and the tortoise
/// coordinate x.
///
/// [`Potential::spacetime`](crate::Potential::spacetime) returns one.
#[derive(Clone, Debug)]
pub struct Spacetime(pub(crate) Arc<dyn RadialMap>);

impl Spacetime {
    /// x at a `radius`, which must lie in the region where the lapse f is positive.
    pub fn tortoise(&self, radius: f64) -> Result<f64> {
        Ok(self.0.tortoise("r", radius)?.hi())
    }

    /// The radius at `x`, or NaN if the region ends before there.
    pub fn radius(&self, x: f64) -> f64 {
        self.0.radius(x)
    }

    /// The lapse `f = dr/dx` at a radial `position`. A radius must lie in the region where f is
    /// positive.
    pub fn lapse(&self, position: Position) -> Result<f64> {
        if let Position::Radius(radius) = position {
            self.tortoise(radius)?;
        }
        Ok(self.0.lapse(position).value)
    }

    /// Whether another `map` gives each of these radial `positions` the same x and lapse, to
    /// round-off.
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
        /// The relative round-off by which two maps r -> x with the same lapse may differ.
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
            // Near a horizon the lapse f is exponential in x, which amplifies the round-off in x.
            Position::Tortoise(_) => lapses_agree(ROUNDING.sqrt()),
        }
    }
}
