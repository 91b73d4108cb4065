//! The walk along the whole line that looks at a formula and at each of its parts.
//!
//! Its steps grow with the distance, so a few hundred reach as far as any run could.

use super::arithmetic::{BoundFormula, Location};
use super::horizon::HorizonForm;
use super::map::TortoiseMap;
use super::obstacle::{AS_GOOD_AS_ZERO, Cause, Obstacle};
use super::parts::{Part, STEP_SHARE, Sight, TERMS};
use super::power_sum::Form;
use crate::numerics::series::{largest, radius_of_convergence};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::radial_map::RadialMap;

/// The walk ends this many times the map's scale from its start.
const FARTHEST: f64 = 1e13;
/// U has no limit if it still changes there by this share of its greatest size, as x grows by e.
const STILL_GROWING: f64 = 0.01;
/// A scale under this share of |x|, or of the map's scale, is that of a singularity.
const SMALLEST_SCALE: f64 = 1e-12;
/// A singularity within this share of the end of the region is that end itself.
const AT_THE_END: f64 = 1e-6;
/// No potential that settles down takes so many stops on one side.
const MOST_STOPS: usize = 50_000;
/// Until U has settled beside a horizon, its scale is at most this many e-foldings of f. The parts
/// that would show its features may be too small there for their own series.
const UNSETTLED_SCALE: f64 = 8.0;
/// Where U is under this share of its greatest size, it has no shape that matters.
pub const NEGLIGIBLE_SHARE: f64 = 1e-18;

/// The formula at one place.
pub struct Stop {
    pub x: f64,
    /// The Taylor coefficients of U.
    pub series: [f64; TERMS],
    /// Their radius of convergence.
    pub scale: f64,
    /// What each part shows.
    pub sights: Vec<Sight>,
    /// What is known of U from here to a root of the lapse nearby.
    pub form: Form,
    /// The distance over which f changes by a factor of e.
    lapse_scale: f64,
}

/// All that the walk has seen.
pub struct Walk {
    pub parts: Vec<Part>,
    /// In the order of x.
    pub stops: Vec<Stop>,
    pub obstacles: Sides<Option<Obstacle>>,
}

impl Walk {
    pub fn new(
        map: &TortoiseMap,
        potential: &BoundFormula,
        horizons: &Sides<Option<HorizonForm>>,
    ) -> Self {
        let walker = Walker {
            map,
            potential,
            parts: Part::all(potential.tape()),
            horizons,
        };
        let mut stops = Vec::new();
        let left = walker.walk(Side::Left, &mut stops);
        stops.reverse();
        // Both walks start at the anchor.
        stops.pop();
        let right = walker.walk(Side::Right, &mut stops);
        Self {
            parts: walker.parts,
            stops,
            obstacles: Sides { left, right },
        }
    }
}

struct Walker<'a> {
    map: &'a TortoiseMap,
    potential: &'a BoundFormula,
    parts: Vec<Part>,
    horizons: &'a Sides<Option<HorizonForm>>,
}

impl Walker<'_> {
    /// Adds the `stops` from the anchor to one `side`, and returns the obstacle that ends them.
    fn walk(&self, side: Side, stops: &mut Vec<Stop>) -> Option<Obstacle> {
        let (origin, unit) = (self.map.origin, self.map.length_scale());
        let (mut x, mut scale, mut height) = (origin, unit, 0.0_f64);
        let mut form = Form::Powers;
        for _ in 0..MOST_STOPS {
            let Some(location) = self.map.location(x) else {
                return self.map.end(side);
            };
            let stop = match self.stop_at(location) {
                Ok(stop) => stop,
                Err(Cause::NotFinite) if form == Form::Unsettled => {
                    return Some(self.obstacle(side, x, Cause::UnsettledAtHorizon));
                }
                Err(cause) => return Some(self.obstacle(side, x, cause)),
            };

            let (value, slope) = (stop.series[0], stop.series[1]);
            height = height.max(value.abs());
            let distance = (x - origin).abs();
            scale = (2.0 * scale)
                .min(unit + 2.0 * distance)
                .min(stop.least_scale(height));
            form = stop.form;
            stops.push(stop);

            let horizon = self.horizons[side].as_ref();
            if horizon.is_some_and(|form| form.is_flat_at(x, NEGLIGIBLE_SHARE * height)) {
                return None;
            }
            let is_at_last = location.is_past_range || distance > FARTHEST * unit;
            if is_at_last && form != Form::Powers {
                return Some(self.obstacle(side, x, Cause::UnsettledAtHorizon));
            }
            if distance > FARTHEST * unit {
                let is_growing = (slope * distance).abs() > STILL_GROWING * height;
                return is_growing.then(|| self.obstacle(side, x, Cause::Unbounded));
            }
            if scale < SMALLEST_SCALE * x.abs().max(unit) {
                return Some(self.obstacle(side, x, Cause::Pole));
            }
            x += side.sign() * STEP_SHARE * scale;
        }
        Some(self.obstacle(side, x, Cause::Restless))
    }

    /// The formula at a `location`, or else the reason why it is not finite there.
    fn stop_at(&self, location: Location) -> Result<Stop, Cause> {
        let expansion = self.potential.series(location, TERMS);
        let mut series = [0.0; TERMS];
        expansion.copy_result(&mut series);
        if !largest(series).is_finite() {
            let vanishes = |part: &Part| part.vanishes(&expansion.steps);
            return Err(if self.parts.iter().any(vanishes) {
                Cause::Pole
            } else {
                Cause::NotFinite
            });
        }

        let sights = self.parts.iter().map(|part| part.sight(&expansion.steps));
        let lapse = expansion.steps.of(self.potential.tape().lapse);
        Ok(Stop {
            form: expansion.form,
            lapse_scale: (lapse[0] / lapse[1]).abs(),
            x: location.x,
            series,
            scale: radius_of_convergence(&series),
            sights: sights.collect(),
        })
    }

    /// The obstacle at `x`. At the end of the region the lapse is to blame, and not the potential.
    fn obstacle(&self, side: Side, x: f64, mut cause: Cause) -> Obstacle {
        let radius = self.map.radius(x);
        if cause == Cause::Pole && radius.abs() < AS_GOOD_AS_ZERO && self.map.has_varying_lapse() {
            cause = Cause::BareCentre;
        }
        let slack = AT_THE_END * x.abs().max(self.map.length_scale());
        let end = self.map.end(side).filter(|end| (end.x - x).abs() < slack);
        end.unwrap_or(Obstacle { x, radius, cause })
    }
}

impl Stop {
    /// The least scale of any part, and of U itself unless that is far below its `height`.
    fn least_scale(&self, height: f64) -> f64 {
        let is_negligible = self.series[0].abs() < NEGLIGIBLE_SHARE * height;
        let own = if is_negligible {
            f64::INFINITY
        } else {
            self.scale
        };
        let beside_horizon =
            (self.form == Form::Unsettled).then_some(UNSETTLED_SCALE * self.lapse_scale);
        let of_parts = self.sights.iter().map(|sight| sight.scale);
        of_parts.chain(beside_horizon).fold(own, f64::min)
    }
}
