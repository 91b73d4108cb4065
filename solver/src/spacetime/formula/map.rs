//! The map between r and the tortoise coordinate x for any lapse. r(x) is the Taylor series about
//! the nearest stored point (a *knot*), and x(r) inverts that series by Newton's method.

use std::sync::OnceLock;

use nullcone_formula::Variable;

use super::anchor::Anchor;
use super::arithmetic::{BoundFormula, Location, Radius};
use super::march::{self, Kind, Knot, LEAST_LAPSE};
use super::obstacle::{Cause, Obstacle};
use crate::error::{Error, Result};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Precision;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::radial_map::{Lapse, Position, RadialMap};

/// The number of Newton iterations for x(r), which is more than double-double precision needs.
const NEWTON_STEPS: usize = 8;
/// The distance in x from the anchor, in units of the map's scale, beyond which the end of the
/// integration of `dr/dx = f` is too far away to count as a defect of the lapse.
const FAR_IN_X: f64 = 1e9;
/// The threshold that classifies the end of the static region. A radius or an x counts as infinite
/// above this multiple of the map's scale, and the lapse f counts as zero below the reciprocal.
const AS_GOOD_AS_INFINITE: f64 = 1e5;

#[derive(Debug)]
pub struct TortoiseMap {
    lapse: BoundFormula,
    /// The expansion points of r(x), in order of x and so of r. The list is empty if the lapse f is
    /// not positive at the anchor.
    knots: Vec<Knot>,
    /// The map's length scale: |r| at the anchor, or 1 if that is zero.
    scale: f64,
    /// The tortoise coordinate x of the anchor, where the integration of r(x) from the lapse
    /// f = dr/dx starts.
    pub origin: f64,
    /// The anchor that was given or found.
    anchor: Option<Anchor<DoubleDouble>>,
    precision: Precision,
    /// The same map to 32 digits, which is built when it is first needed.
    precise: OnceLock<Box<Self>>,
}

impl TortoiseMap {
    /// Builds the tortoise map from an `anchor`, or by default in the outermost static region.
    pub fn new(lapse: BoundFormula, anchor: Option<Anchor<DoubleDouble>>) -> Self {
        Self::in_precision(lapse, anchor, Precision::Double)
    }

    /// Builds the map to the round-off of this `precision`.
    pub fn in_precision(
        lapse: BoundFormula,
        anchor: Option<Anchor<DoubleDouble>>,
        precision: Precision,
    ) -> Self {
        let anchor = anchor.or_else(|| Anchor::find(&lapse).map(Anchor::decimal));
        let size = anchor.map_or(0.0, |anchor| anchor.radius.hi().abs());
        let scale = if size == 0.0 { 1.0 } else { size };
        let first = anchor
            .filter(|anchor| anchor.x.hi().is_finite())
            .and_then(|anchor| Knot::new(&lapse, anchor.x, anchor.radius.into(), scale, precision));
        let mut knots = Vec::new();
        if let Some(first) = &first {
            knots = march::knots(&lapse, first, Side::Left, scale);
            knots.reverse();
            knots.push(first.clone());
            knots.extend(march::knots(&lapse, first, Side::Right, scale));
        }
        Self {
            lapse,
            knots,
            scale,
            origin: first.map_or(0.0, |first| first.x.hi()),
            anchor,
            precision,
            precise: OnceLock::new(),
        }
    }

    /// This map to 32 digits.
    pub fn precise(&self) -> &Self {
        if self.precision == Precision::DoubleDouble {
            return self;
        }
        self.precise.get_or_init(|| {
            Box::new(Self::in_precision(
                self.lapse.clone(),
                self.anchor,
                Precision::DoubleDouble,
            ))
        })
    }

    pub fn formula(&self) -> &BoundFormula {
        &self.lapse
    }

    pub fn has_varying_lapse(&self) -> bool {
        let tape = self.lapse.tape();
        tape.steps[tape.lapse].varies
    }

    pub fn is_of(&self, lapse: &BoundFormula) -> bool {
        self.lapse.is_same_as(lapse)
    }

    /// Returns an error if no region with a positive lapse was found.
    pub fn check(&self) -> Result<()> {
        if !self.knots.is_empty() {
            return Ok(());
        }
        Err(Error::Invalid(
            "the lapse is not positive at its anchor, or at any radius that was tried; check its \
             parameters, or give an anchor at which it is"
                .to_owned(),
        ))
    }

    fn last_knot(&self, side: Side) -> Option<&Knot> {
        match side {
            Side::Left => self.knots.first(),
            Side::Right => self.knots.last(),
        }
    }

    /// The last expansion point of r(x) on one `side`, if that side ends in a horizon.
    pub fn horizon(&self, side: Side) -> Option<&Knot> {
        self.last_knot(side).filter(|knot| knot.faces_horizon(side))
    }

    /// Where and why the static region ends on one `side`, or `None` if it ends in a horizon.
    pub fn end(&self, side: Side) -> Option<Obstacle> {
        let knot = self
            .last_knot(side)
            .filter(|knot| !knot.faces_horizon(side))?;
        let (x, radius) = (knot.x.hi(), knot.radius.value().hi());
        let infinite = AS_GOOD_AS_INFINITE * self.scale;
        // If x has a finite limit as r grows, `r / f` with the lapse f, the change in x per e-fold
        // of r, is tiny.
        let x_has_limit =
            AS_GOOD_AS_INFINITE * radius.abs() / knot.lapse() < (x - self.origin).abs();
        let cause = if radius.abs() > infinite && x_has_limit {
            Cause::Boundary
        } else if radius.abs() > infinite || (x - self.origin).abs() > FAR_IN_X * self.scale {
            Cause::Farthest
        } else if knot.kind == Kind::Unresolved {
            Cause::UnprovedHorizon
        } else if knot.lapse() < AS_GOOD_AS_INFINITE.recip() {
            Cause::Throat
        } else {
            Cause::SingularLapse
        };
        Some(Obstacle { x, radius, cause })
    }

    /// The root of the lapse that the map approaches on one `side`, if any.
    pub fn last_root(&self, side: Side) -> Option<DoubleDouble> {
        let knot = self.last_knot(side)?;
        let is_beside = knot.radius.offset.abs() < self.scale / AS_GOOD_AS_INFINITE;
        knot.radius
            .root
            .filter(|_| is_beside)
            .map(|root| root.radius + root.shift)
    }

    /// The x of a positive radius inside the region, for a potential that is singular at an anchor
    /// at r = 0.
    pub fn beside_centre(&self) -> Option<f64> {
        let radius = self.scale.min(self.last_radius(Side::Right).hi() / 2.0);
        self.anchor.filter(|anchor| anchor.radius == 0.0)?;
        Some(self.x_of("r", radius.into()).ok()?.hi())
    }

    pub fn last_radius(&self, side: Side) -> DoubleDouble {
        match self.horizon(side) {
            Some(knot) => knot.radius.value() - knot.radius.offset,
            None => self
                .last_knot(side)
                .map_or(f64::NAN.into(), |knot| knot.radius.value()),
        }
    }

    fn outside(&self, name: &str, radius: f64) -> Error {
        let [inner, outer] = Side::BOTH.map(|side| match self.last_radius(side).hi() {
            end if end.abs() > AS_GOOD_AS_INFINITE * self.scale => format!("{end:.1e}"),
            end => format!("{end:?}"),
        });
        let passed = Side::of(radius, self.last_radius(Side::Right).hi());
        let vanishes = |knot: &Knot| knot.lapse() < FAR_IN_X.recip();
        let reason = if self.last_knot(passed).is_some_and(vanishes) {
            "which is on or past a horizon"
        } else {
            "which is past the end of that region"
        };
        Error::Invalid(format!(
            "{name} must lie between {inner} and {outer}, where the lapse is positive, not \
             {radius:?}, {reason}; keep all the points in one static region"
        ))
    }

    /// The lapse f and its first two derivatives in r at a `position`.
    fn lapse_at(&self, position: Position<DoubleDouble>) -> Lapse<DoubleDouble> {
        let location = match position {
            Position::Radius(radius) => Some(Location::at_radius(radius.into())),
            Position::Tortoise(x) => self.location(x),
        };
        let Some(location) = location else {
            return Lapse::default();
        };
        let expansion = self
            .lapse
            .precise_series(location.radius, Variable::Radius, 3);
        let series = expansion.of(self.lapse.tape().lapse);
        Lapse {
            value: if location.is_past_range {
                DoubleDouble::ZERO
            } else {
                series[0]
            },
            slope: series[1],
            curvature: series[2] * 2.0,
        }
    }

    /// Of the two expansion points (knots) that bracket a target point, the one nearer in x.
    /// `is_before` says whether a knot precedes the target, and `offset` gives their separation.
    fn nearest(&self, is_before: impl Fn(&Knot) -> bool, offset: impl Fn(&Knot) -> f64) -> &Knot {
        let after = self
            .knots
            .partition_point(is_before)
            .min(self.knots.len() - 1);
        let (before, after) = (&self.knots[after.saturating_sub(1)], &self.knots[after]);
        if offset(before).abs() < offset(after).abs() {
            before
        } else {
            after
        }
    }

    /// The location at tortoise coordinate `x`, or `None` if `x` is outside the static region.
    pub fn location(&self, x: impl Into<DoubleDouble>) -> Option<Location> {
        let x = x.into();
        let (first, last) = (self.knots.first()?, self.knots.last()?);
        let knot = self.nearest(|knot| knot.x.hi() < x.hi(), |knot| x.hi() - knot.x.hi());
        let offset = x - knot.x;
        if (first.x.hi()..=last.x.hi()).contains(&x.hi()) {
            return Some(Location {
                radius: knot.radius_at(offset),
                x,
                is_past_range: false,
            });
        }
        // Past the last expansion point, the lapse f and the distance in r from the horizon both
        // fall as the same exponential of x.
        let knot = self.horizon(Side::of(x.hi(), self.origin))?;
        let (fall, deepest) = ((offset * knot.rate()).exp(), LEAST_LAPSE / knot.lapse());
        let is_past_range = fall < deepest;
        let radius = Radius {
            offset: knot.radius.offset * if is_past_range { deepest.into() } else { fall },
            ..knot.radius
        };
        Some(Location {
            radius,
            x,
            is_past_range,
        })
    }

    /// The x of a `radius`. An error calls that radius `name`.
    fn x_of(&self, name: &str, radius: DoubleDouble) -> Result<DoubleDouble> {
        self.check()?;
        if !(self.last_radius(Side::Left) < radius && self.last_radius(Side::Right) > radius) {
            return Err(self.outside(name, radius.hi()));
        }
        for side in Side::BOTH {
            let Some(knot) = self.horizon(side) else {
                continue;
            };
            let fraction = (radius - self.last_radius(side)) / knot.radius.offset;
            if fraction < 1.0 {
                return Ok(knot.x + fraction.ln() / knot.rate());
            }
        }

        let rise = |knot: &Knot| radius - knot.radius.value();
        let guess = |knot: &Knot| rise(knot).hi() / knot.lapse();
        let knot = self.nearest(|knot| rise(knot) > 0.0, guess);
        let mut offset = DoubleDouble::new(guess(knot));
        for _ in 0..NEWTON_STEPS {
            offset += (rise(knot) - knot.rise(offset)) / knot.slope(offset);
        }
        Ok(knot.x + offset)
    }
}

impl RadialMap for TortoiseMap {
    fn tortoise(&self, name: &str, radius: f64) -> Result<DoubleDouble> {
        self.x_of(name, radius.into())
    }

    fn precise_tortoise(&self, name: &str, radius: DoubleDouble) -> Result<DoubleDouble> {
        self.precise().x_of(name, radius)
    }

    fn precise_lapse(&self, position: Position<DoubleDouble>) -> Lapse<DoubleDouble> {
        self.precise().lapse_at(position)
    }

    fn radius(&self, x: f64) -> f64 {
        self.location(x)
            .map_or(f64::NAN, |location| location.radius.value().hi())
    }

    fn length_scale(&self) -> f64 {
        self.scale
    }

    fn lapse(&self, position: Position) -> Lapse {
        self.lapse_at(position.map(DoubleDouble::new)).convert()
    }
}
