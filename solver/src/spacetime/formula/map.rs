//! The tortoise map of any lapse: r(x) is a knot's series, and x(r) is Newton's method on it.

use nullcone_formula::Variable;
use twofloat::TwoFloat;
use xprec::Df64;

use super::anchor::Anchor;
use super::arithmetic::{Bound, Site};
use super::march::{self, Knot};
use crate::error::{Error, Result, require};
use crate::wave::problem::radial_map::{Lapse, RadialMap};

/// Newton's method reaches double-double within a step in fewer turns than this.
const NEWTON_STEPS: usize = 8;
/// f stays at this near a horizon, where even its square root has underflowed.
const LEAST_LAPSE: f64 = 1e-250;

#[derive(Debug)]
pub struct TortoiseMap {
    lapse: Bound,
    /// In the order of x, and so of r. There is none if f is not positive at the anchor.
    knots: Vec<Knot>,
    /// The size of the anchor's radius, or 1 if that is zero.
    scale: f64,
}

impl TortoiseMap {
    /// The map through an `anchor`, or else through the outermost region.
    pub fn new(lapse: Bound, anchor: Option<Anchor>) -> Self {
        let first = anchor
            .or_else(|| Anchor::find(&lapse))
            .filter(|anchor| anchor.x.is_finite())
            .and_then(|anchor| Knot::new(&lapse, Df64::new(anchor.x), Df64::new(anchor.radius)));
        let Some(first) = first else {
            return Self {
                lapse,
                knots: Vec::new(),
                scale: 1.0,
            };
        };
        let size = first.radius().hi().abs();
        let scale = if size == 0.0 { 1.0 } else { size };
        let mut knots = march::knots(&lapse, &first, -1.0, scale);
        knots.reverse();
        knots.push(first.clone());
        knots.extend(march::knots(&lapse, &first, 1.0, scale));
        Self {
            lapse,
            knots,
            scale,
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
    pub fn site(&self, x: f64) -> Option<Site> {
        let (first, last) = (self.knots.first()?, self.knots.last()?);
        let knot = self.nearest(|knot| knot.x.hi() < x, |knot| x - knot.x.hi());
        let offset = Df64::new(x) - knot.x;
        if (first.x.hi()..=last.x.hi()).contains(&x) {
            return Some(Site {
                radius: knot.radius() + knot.rise(offset),
                x,
                lapse: None,
            });
        }
        // From here to a horizon f is one exponential, to 22 digits.
        let exponent = (offset * knot.rate()).hi();
        (knot.is_at_horizon() && exponent <= 0.0).then(|| Site {
            radius: knot.radius() + knot.lapse() * exponent.exp_m1() / knot.rate(),
            x,
            lapse: Some((knot.lapse() * exponent.exp()).max(LEAST_LAPSE)),
        })
    }
}

impl RadialMap for TortoiseMap {
    fn tortoise(&self, name: &str, radius: f64) -> Result<TwoFloat> {
        let (Some(first), Some(last)) = (self.knots.first(), self.knots.last()) else {
            return Err(Error::Invalid(
                "the lapse is not positive at its anchor, or at any radius that was tried; check \
                 its parameters, or give an anchor at which it is"
                    .to_owned(),
            ));
        };
        let wanted = Df64::new(radius);
        require!(
            first.radius() < wanted && wanted < last.radius(),
            "{name} must lie between {:?} and {:?}, where the lapse is positive and was followed, \
             not {radius:?}; for another region, give an anchor in it",
            first.radius().hi(),
            last.radius().hi()
        );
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
        self.site(x).map_or(f64::NAN, |site| site.radius.hi())
    }

    fn length_scale(&self) -> f64 {
        self.scale
    }

    fn lapse(&self, radius: f64) -> Lapse {
        let expansion = self
            .lapse
            .precise_series(Df64::new(radius), Variable::Radius, 3);
        let series = expansion.of(self.lapse.tape.lapse);
        Lapse {
            value: series[0].hi(),
            slope: series[1].hi(),
            curvature: 2.0 * series[2].hi(),
        }
    }
}
