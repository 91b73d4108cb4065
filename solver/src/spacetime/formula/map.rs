//! The tortoise map of any lapse: r(x) is a knot's series, and x(r) is Newton's method on it.

use nullcone_formula::Variable;
use twofloat::TwoFloat;
use xprec::Df64;

use super::anchor::Anchor;
use super::arithmetic::{BoundFormula, Location};
use super::march::{self, Knot};
use super::obstacle::{Cause, Obstacle};
use crate::error::{Error, Result};
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::radial_map::{Lapse, Position, RadialMap};

/// Newton's method reaches double-double within a step in fewer turns than this.
const NEWTON_STEPS: usize = 8;
/// f stays at this near a horizon, where even its square root has underflowed.
const LEAST_LAPSE: f64 = 1e-250;
/// At the end of a march, a radius or an x is infinite if it is this many times the scale, and f is
/// zero if it is under the reciprocal.
const AS_GOOD_AS_INFINITE: f64 = 1e5;

#[derive(Debug)]
pub struct TortoiseMap {
    lapse: BoundFormula,
    /// In the order of x, and so of r. There is none if f is not positive at the anchor.
    knots: Vec<Knot>,
    /// The size of the anchor's radius, or 1 if that is zero.
    scale: f64,
    /// The anchor's x.
    pub origin: f64,
}

impl TortoiseMap {
    /// The map through an `anchor`, or else through the outermost region.
    pub fn new(lapse: BoundFormula, anchor: Option<Anchor>) -> Self {
        let first = anchor
            .or_else(|| Anchor::find(&lapse))
            .filter(|anchor| anchor.x.is_finite())
            .and_then(|anchor| Knot::new(&lapse, Df64::new(anchor.x), Df64::new(anchor.radius)));
        let Some(first) = first else {
            return Self {
                lapse,
                knots: Vec::new(),
                scale: 1.0,
                origin: 0.0,
            };
        };

        let size = first.radius().hi().abs();
        let scale = if size == 0.0 { 1.0 } else { size };
        let mut knots = march::knots(&lapse, &first, Side::Left, scale);
        knots.reverse();
        knots.push(first.clone());
        knots.extend(march::knots(&lapse, &first, Side::Right, scale));
        Self {
            lapse,
            knots,
            scale,
            origin: first.x.hi(),
        }
    }

    /// Whether f depends on r at all.
    pub fn has_varying_lapse(&self) -> bool {
        let tape = self.lapse.tape();
        tape.steps[tape.lapse].varies
    }

    /// Whether this is the map of that `lapse`.
    pub fn is_of(&self, lapse: &BoundFormula) -> bool {
        self.lapse.is_same_as(lapse)
    }

    /// Refuses a map that has no region at all.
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

    /// The last x on one `side` at which r still gives f, if that side ends in a horizon.
    pub fn last_x_before_horizon(&self, side: Side) -> Option<f64> {
        let knot = self.last_knot(side).filter(|knot| knot.is_at_horizon())?;
        Some(knot.x.hi())
    }

    /// Where the region stops on one `side`, unless it goes on to a horizon.
    pub fn end(&self, side: Side) -> Option<Obstacle> {
        let knot = self.last_knot(side).filter(|knot| !knot.is_at_horizon())?;
        let (x, radius) = (knot.x.hi(), knot.radius().hi());
        let infinite = AS_GOOD_AS_INFINITE * self.scale;
        // Where x has a limit, it hardly changes while r doubles.
        let x_has_limit =
            AS_GOOD_AS_INFINITE * radius.abs() / knot.lapse() < (x - self.origin).abs();
        let cause = if radius.abs() > infinite && x_has_limit {
            Cause::Boundary
        } else if radius.abs() > infinite {
            Cause::Farthest
        } else if knot.lapse() < AS_GOOD_AS_INFINITE.recip() {
            Cause::Throat
        } else {
            Cause::SingularLapse
        };
        Some(Obstacle { x, radius, cause })
    }

    /// The refusal of a `radius` that is not between the `first` knot and the `last`.
    fn outside(&self, name: &str, radius: f64, first: &Knot, last: &Knot) -> Error {
        let shown = |knot: &Knot| match knot.radius().hi() {
            end if end.abs() > AS_GOOD_AS_INFINITE * self.scale => format!("{end:.1e}"),
            end => format!("{end:?}"),
        };
        let (inner, outer) = (shown(first), shown(last));
        let passed = if radius < last.radius().hi() {
            first
        } else {
            last
        };
        let reason = if passed.is_at_horizon() {
            "which is on or past a horizon"
        } else {
            "which is past the end of that region"
        };
        Error::Invalid(format!(
            "{name} must lie between {inner} and {outer}, where the lapse is positive, not \
             {radius:?}, {reason}; keep all the points in one static region"
        ))
    }

    /// f and its derivatives in r at a `radius`.
    fn lapse_at(&self, radius: Df64) -> Lapse {
        let expansion = self.lapse.precise_series(radius, Variable::Radius, 3);
        let series = expansion.of(self.lapse.tape().lapse);
        Lapse {
            value: series[0].hi(),
            slope: series[1].hi(),
            curvature: 2.0 * series[2].hi(),
        }
    }

    /// Of the two knots on either side of a place, the one that is nearer in x. `is_before` says
    /// whether a knot lies before the place, and `offset` how far the place is from it.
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

    /// The place at `x`, unless the region has ended before there.
    pub fn location(&self, x: f64) -> Option<Location> {
        let (first, last) = (self.knots.first()?, self.knots.last()?);
        let knot = self.nearest(|knot| knot.x.hi() < x, |knot| x - knot.x.hi());
        let offset = Df64::new(x) - knot.x;
        if (first.x.hi()..=last.x.hi()).contains(&x) {
            return Some(Location {
                radius: knot.radius() + knot.rise(offset),
                x,
                lapse: None,
            });
        }
        // From here to a horizon f is one exponential, to 22 digits.
        let exponent = (offset * knot.rate()).hi();
        (knot.is_at_horizon() && exponent <= 0.0).then(|| Location {
            radius: knot.radius() + knot.lapse() * exponent.exp_m1() / knot.rate(),
            x,
            lapse: Some((knot.lapse() * exponent.exp()).max(LEAST_LAPSE)),
        })
    }
}

impl RadialMap for TortoiseMap {
    fn tortoise(&self, name: &str, radius: f64) -> Result<TwoFloat> {
        self.check()?;
        let (first, last) = (&self.knots[0], &self.knots[self.knots.len() - 1]);
        let wanted = Df64::new(radius);
        if !(first.radius() < wanted && wanted < last.radius()) {
            return Err(self.outside(name, radius, first, last));
        }

        let guess = |knot: &Knot| (wanted - knot.radius()).hi() / knot.lapse();
        let knot = self.nearest(|knot| knot.radius() < wanted, guess);
        let mut offset = Df64::new(guess(knot));
        for _ in 0..NEWTON_STEPS {
            offset += (wanted - knot.radius() - knot.rise(offset)) / knot.slope(offset.hi());
        }
        let x = knot.x + offset;
        Ok(TwoFloat::new_add(x.hi(), x.lo()))
    }

    fn radius(&self, x: f64) -> f64 {
        self.location(x)
            .map_or(f64::NAN, |location| location.radius.hi())
    }

    fn length_scale(&self) -> f64 {
        self.scale
    }

    fn lapse(&self, position: Position) -> Lapse {
        let location = match position {
            Position::Radius(radius) => Some(Location::at_radius(Df64::new(radius))),
            Position::Tortoise(x) => self.location(x),
        };
        let Some(location) = location else {
            return Lapse::default();
        };
        let mut lapse = self.lapse_at(location.radius);
        if let Some(value) = location.lapse {
            lapse.value = if value > LEAST_LAPSE { value } else { 0.0 };
        }
        lapse
    }
}
