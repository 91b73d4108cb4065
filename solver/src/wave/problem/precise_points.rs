//! Points that are placed to 32 digits, for a run in double-double.

use std::sync::Arc;

use super::points::{InteriorPoint, PointList, Points, ROUNDING, finite};
use super::profile::PotentialProfile;
use super::radial_map::{Lapse, Position, RadialMap, Spacetime};
use crate::error::{Error, Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Precision;
use crate::wave::problem::coordinates::Sides;

/// The typical relative error of a decimal that is rounded to double-double, or of one operation.
const PRECISE_ROUNDING: f64 = f64::EPSILON * f64::EPSILON / 4.0;

#[derive(Debug)]
pub struct PrecisePlaces {
    /// The map that turned radii into x, unless the points are on a line.
    map: Option<Arc<dyn RadialMap>>,
    base_position: Position<DoubleDouble>,
    /// The x of the base point.
    pub base: DoubleDouble,
    /// The field points, in the user's order.
    pub field: Vec<PrecisePoint>,
}

#[derive(Clone, Copy, Debug)]
pub struct PrecisePoint {
    lag: DoubleDouble,
    position: Position<DoubleDouble>,
    /// The point's x, and its depth behind the light cone.
    pub x_and_depth: [DoubleDouble; 2],
}

impl PrecisePlaces {
    /// The lapse at a field `point`, or with `None` at the base point.
    pub fn lapse(&self, point: Option<&InteriorPoint>) -> Option<Lapse<DoubleDouble>> {
        let position = point.map_or(self.base_position, |point| self.field[point.index].position);
        Some(self.map.as_ref()?.precise_lapse(position))
    }

    /// An estimate of the error in the x of a `position`.
    ///
    /// Rounding r moves x by `dr/f`, and rounding the lapse f moves it by the integral of
    /// `df dr/f^2`.
    fn error_in_x(&self, position: Position<DoubleDouble>) -> f64 {
        let (Some(map), Position::Radius(radius)) = (&self.map, position.map(DoubleDouble::hi))
        else {
            return 0.0;
        };
        let Lapse { value, slope, .. } = map.precise_lapse(position).convert::<f64>();
        let length = slope.abs().max(value / radius.abs()).recip();
        PRECISE_ROUNDING * (radius.abs() + length) / value
    }
}

impl Points {
    /// Points `(t, r or x)` that are given to 32 digits, in a `spacetime`. With no spacetime they
    /// are on a line, and must be given by their x.
    ///
    /// The other constructors take doubles. In a run with a tolerance below 1e-13, each of those
    /// stands for its [shortest decimal](DoubleDouble::decimal). So this constructor is needed only
    /// for a longer decimal, or a fraction.
    pub fn precise(
        spacetime: Option<&Spacetime>,
        base: Position<DoubleDouble>,
        points: impl IntoIterator<Item = (DoubleDouble, Position<DoubleDouble>)>,
    ) -> Result<Self> {
        let map = spacetime.map(|spacetime| spacetime.0.clone());
        let x_of = |position: Position<DoubleDouble>, [r, x]: [&str; 2]| match (position, &map) {
            (Position::Tortoise(value), _) => finite(x, value.hi()).and(Ok(value)),
            (Position::Radius(radius), Some(map)) => map.precise_tortoise(r, radius),
            (Position::Radius(_), None) => Err(Error::Invalid(format!(
                "points on a line have no {r}; give {x}, or a spacetime"
            ))),
        };
        let (mut last, mut x) = (base, x_of(base, ["r0", "x0"])?);
        let (base_x, mut field) = (x, Vec::new());
        let mut list = PointList::new(x, map.as_ref().map_or(0.0, |map| map.length_scale()), 0);
        list.rounding = Precision::DoubleDouble.scaled(ROUNDING);
        for (lag, position) in points {
            if position != last {
                (last, x) = (position, x_of(position, ["r", "x"])?);
            }
            let depth = list.add(lag, x, position.map(DoubleDouble::hi))?;
            field.push(PrecisePoint {
                lag,
                position,
                x_and_depth: [x, depth],
            });
        }
        let mut points = list.finish();
        if let Some(map) = &map {
            points = points.with_radii(map.clone(), base.map(DoubleDouble::hi));
        }
        points.precise = Some(Arc::new(PrecisePlaces {
            map,
            base_position: base,
            base: base_x,
            field,
        }));
        Ok(points)
    }

    /// These points placed to 32 digits, or `None` if they already are. Radii are placed by the
    /// equation's own `spacetime` if it has one, since two lapses that agree in doubles may yet
    /// differ.
    pub(crate) fn placed_precisely(&self, spacetime: Option<Spacetime>) -> Result<Option<Self>> {
        let own = self
            .radii
            .as_ref()
            .map(|radii| Spacetime(radii.map.clone()));
        let spacetime = own.map(|own| spacetime.unwrap_or(own));
        let mut placed = match &self.precise {
            Some(places) => {
                let mut maps = places.map.iter().zip(&spacetime);
                if maps.all(|(map, spacetime)| Arc::ptr_eq(map, &spacetime.0)) {
                    return Ok(None);
                }
                let field = places.field.iter().map(|point| (point.lag, point.position));
                Self::precise(spacetime.as_ref(), places.base_position, field)?
            }
            None => {
                let decimal = DoubleDouble::decimal;
                let base = self
                    .radii
                    .as_ref()
                    .map_or(Position::Tortoise(self.base), |radii| radii.base);
                let field = self
                    .given
                    .iter()
                    .map(|&(lag, position)| (decimal(lag), position.map(decimal)));
                Self::precise(spacetime.as_ref(), base.map(decimal), field)?
            }
        };
        // The radii keep the user's map, which is later checked against the equation's.
        placed.radii.clone_from(&self.radii);
        Ok(Some(placed))
    }

    /// Refuses a radius that 32 digits cannot place well enough to give the mode to a `tolerance`.
    /// Both runs of a mode share the error of its x, so they could not reveal it.
    pub(crate) fn check_placing(&self, profile: &PotentialProfile, tolerance: f64) -> Result<()> {
        let Some(places) = &self.precise else {
            return Ok(());
        };
        let height = profile.extremes(Sides::between(f64::MIN, f64::MAX)).height;
        let of_base = places.error_in_x(places.base_position);
        for alike in self.interior.chunk_by(|one, next| one.x == next.x) {
            let (shallowest, position) = (alike[0], places.field[alike[0].index].position);
            // Behind a front that has crossed the integral I of U, g is close to J0(sqrt(2 I
            // depth))/2.
            let half_integral = profile.integral_of_u(self.base, shallowest.x) / 2.0;
            let of_front = half_integral.min((half_integral / shallowest.depth).sqrt());
            let error =
                (of_base + places.error_in_x(position)) * height.sqrt().hypot(of_front) / 2.0;
            require!(
                error <= tolerance,
                "32 digits of a radius so near a root of the lapse, or so far out, fix g only to {error:.0e}; give \
                 the points by x, or use `tolerance = {:.0e}`",
                10_f64.powf(error.log10().ceil())
            );
        }
        Ok(())
    }
}
