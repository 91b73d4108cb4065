//! The *walk*: samples of a potential's formula and of its subexpressions along the whole x axis.
//!
//! The step size grows with distance, so a few hundred samples reach as far as any run could.

use super::arithmetic::{BoundFormula, Location};
use super::horizon::HorizonForm;
use super::map::TortoiseMap;
use super::obstacle::{AS_GOOD_AS_ZERO, Cause, Obstacle};
use super::parts::{Part, PartSample, STEP_FRACTION, TERMS};
use super::power_sum::Form;
use crate::numerics::series::{largest, radius_of_convergence};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::radial_map::RadialMap;

/// The distance in x at which sampling ends, in units of the tortoise map's length scale.
const FARTHEST: f64 = 1e13;
/// The potential U counts as unbounded if, at the farthest sample, it still changes by this
/// fraction of max |U| per e-fold of distance.
const STILL_GROWING: f64 = 0.01;
/// The local length scale, as a fraction of the larger of |x| and the tortoise map's scale, below
/// which the potential is taken to be singular.
const SMALLEST_SCALE: f64 = 1e-12;
/// The relative distance in x within which a singularity is identified with the end of the static
/// region.
const AT_THE_END: f64 = 1e-6;
/// The limit on the number of samples on one side. No potential that tends to a limit needs as
/// many.
const MOST_SAMPLES: usize = 50_000;
/// Samples are dropped within this fraction of the way from a singular end to the first sample.
const BESIDE_END: f64 = 1e-3;
/// The cap on the length scale near a horizon, in e-folds of the lapse f, until the potential U
/// reaches its asymptotic form. The subexpressions that would reveal a feature may be too small
/// there to have usable series.
const UNSETTLED_SCALE: f64 = 8.0;
/// The fraction of the potential's max |U| below which it is ignored in judging its shape.
pub const NEGLIGIBLE_FRACTION: f64 = 1e-18;

/// The Taylor series and length scales of the potential's formula at one x.
pub struct Sample {
    pub x: f64,
    /// The Taylor coefficients of the potential U.
    pub series: [f64; TERMS],
    /// The estimated radius of convergence of the Taylor series of the potential U.
    pub scale: f64,
    /// The length scales of each subexpression, in the order of `Walk::parts`.
    pub part_samples: Vec<PartSample>,
    /// Whether the potential U is a known sum of powers between this point and a nearby root of the
    /// lapse.
    pub form: Form,
    /// The distance over which the lapse f changes by a factor of e.
    lapse_scale: f64,
}

/// The samples of a potential's formula along the x axis, and the obstacle that ended each side.
pub struct Walk {
    pub parts: Vec<Part>,
    pub samples: Vec<Sample>,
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
        // A potential that is singular at r = 0 has its centre there, and its region at r > 0.
        let is_singular = map
            .location(map.origin)
            .is_some_and(|location| walker.sample_at(location).is_err());
        let origin = map
            .beside_centre()
            .filter(|_| is_singular)
            .unwrap_or(map.origin);
        let mut samples = Vec::new();
        let left = walker.walk(origin, Side::Left, &mut samples);
        samples.reverse();
        // The sweeps to the left and to the right both sample their starting point, so drop the
        // duplicate.
        samples.pop();
        let right = walker.walk(origin, Side::Right, &mut samples);
        // Beside a pole or a boundary the potential may be so large that it would hide all else.
        for end in [left, right]
            .into_iter()
            .flatten()
            .filter(|end| end.is_singular())
        {
            let margin = BESIDE_END * (end.x - origin).abs().min(map.length_scale());
            samples.retain(|sample| (sample.x - end.x).abs() >= margin);
        }
        Self {
            parts: walker.parts,
            samples,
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
    /// Appends `samples` from x = `origin` toward one `side`. Returns the obstacle, if any, that
    /// ends them.
    fn walk(&self, origin: f64, side: Side, samples: &mut Vec<Sample>) -> Option<Obstacle> {
        let unit = self.map.length_scale();
        let (mut x, mut scale, mut height) = (origin, unit, 0.0_f64);
        let mut form = Form::Powers;
        for _ in 0..MOST_SAMPLES {
            let Some(location) = self.map.location(x) else {
                return self.map.end(side);
            };
            let sample = match self.sample_at(location) {
                Ok(sample) => sample,
                Err(Cause::NotFinite) if form == Form::Unsettled => {
                    return Some(self.obstacle(side, x, Cause::UnsettledAtHorizon));
                }
                Err(cause) => return Some(self.obstacle(side, x, cause)),
            };

            let (value, slope) = (sample.series[0], sample.series[1]);
            height = height.max(value.abs());
            let distance = (x - origin).abs();
            scale = (2.0 * scale)
                .min(unit + 2.0 * distance)
                .min(sample.least_scale(height));
            form = sample.form;
            samples.push(sample);

            let horizon = self.horizons[side].as_ref();
            if horizon.is_some_and(|form| form.is_flat_at(x, NEGLIGIBLE_FRACTION * height)) {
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
            x += side.sign() * STEP_FRACTION * scale;
        }
        Some(self.obstacle(side, x, Cause::TooManySteps))
    }

    fn sample_at(&self, location: Location) -> Result<Sample, Cause> {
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

        let part_samples = self.parts.iter().map(|part| part.sample(&expansion.steps));
        let lapse = expansion.steps.of(self.potential.tape().lapse);
        Ok(Sample {
            form: expansion.form,
            lapse_scale: (lapse[0] / lapse[1]).abs(),
            x: location.x.hi(),
            series,
            scale: radius_of_convergence(&series),
            part_samples: part_samples.collect(),
        })
    }

    /// The obstacle at `x`. At the end of the static region, the lapse's own obstacle replaces
    /// `cause`.
    fn obstacle(&self, side: Side, x: f64, mut cause: Cause) -> Obstacle {
        let radius = self.map.radius(x);
        if cause == Cause::Pole && radius.abs() < AS_GOOD_AS_ZERO && self.map.has_varying_lapse() {
            cause = Cause::CentreWithoutHorizon;
        }
        let slack = AT_THE_END * x.abs().max(self.map.length_scale());
        let end = self.map.end(side).filter(|end| (end.x - x).abs() < slack);
        end.unwrap_or(Obstacle { x, radius, cause })
    }
}

impl Sample {
    /// The least length scale of any subexpression, and of the potential U itself unless |U| is
    /// negligible compared with `height`, its maximum so far.
    fn least_scale(&self, height: f64) -> f64 {
        let is_negligible = self.series[0].abs() < NEGLIGIBLE_FRACTION * height;
        let own = if is_negligible {
            f64::INFINITY
        } else {
            self.scale
        };
        let beside_horizon =
            (self.form == Form::Unsettled).then_some(UNSETTLED_SCALE * self.lapse_scale);
        let of_parts = self.part_samples.iter().map(|sample| sample.scale);
        of_parts.chain(beside_horizon).fold(own, f64::min)
    }
}
