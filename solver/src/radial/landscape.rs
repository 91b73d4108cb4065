//! The potential between its two ends: its peak, its scales, and the map between r and x.

use std::sync::Arc;

use super::core_region::CoreRegion;
use crate::control::Control;
use crate::error::Result;
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::extrema::extrema;
use crate::numerics::real::Precision;
use crate::numerics::series::largest;
use crate::spacetime::formula::Analytic;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::problem::radial_map::{Position, Spacetime};
use crate::wave::problem::survey::narrow_features;

/// The least prominence of a peak, as a fraction of the largest |U|.
const LEAST_PROMINENCE: f64 = 1e-12;
/// The number of Newton steps that move a sampled peak to the true one.
const NEWTON_STEPS: usize = 3;
/// The search for the wave zone covers distances up to `SEARCH_GROWTH^SEARCHES` barrier lengths.
const SEARCH_GROWTH: f64 = 1.5;
const SEARCHES: i32 = 68;
/// The largest change in x, relative to a typical radius, that is linear in the rounding of r.
const LARGEST_SHIFT: f64 = 1e-9;

/// A potential on its line.
pub struct Line<'a> {
    pub potential: &'a dyn Potential,
    /// The potential as a formula in r, if it is one.
    pub analytic: Option<Arc<Analytic>>,
    spacetime: Option<Spacetime>,
    pub control: Control,
}

impl<'a> Line<'a> {
    pub fn new(potential: &'a dyn Potential, control: &Control) -> Self {
        Self {
            potential,
            analytic: Analytic::of(potential),
            spacetime: potential.spacetime(),
            control: control.clone(),
        }
    }

    /// The x of a `position`. A radius stands for its shortest decimal, since beside a horizon the
    /// rounding of r is a large change in x.
    pub fn x(&self, position: Position, precision: Precision) -> Result<DoubleDouble> {
        let (radius, map) = match (position, &self.spacetime) {
            (Position::Tortoise(x), _) => return Ok(x.into()),
            (Position::Radius(radius), None) => return Ok(DoubleDouble::decimal(radius)),
            (Position::Radius(radius), Some(Spacetime(map))) => (radius, map),
        };
        let (x, decimal) = (map.tortoise("r", radius)?, DoubleDouble::decimal(radius));
        let shift = if decimal.lo() == 0.0 {
            0.0
        } else {
            decimal.lo() / map.lapse(position).value
        };
        match precision {
            Precision::Double if shift.abs() < LARGEST_SHIFT * map.length_scale() => Ok(x + shift),
            _ => map.precise_tortoise("r", decimal),
        }
    }

    pub fn rough_x(&self, position: Position) -> Result<f64> {
        match (position, &self.spacetime) {
            (Position::Radius(radius), Some(spacetime)) => spacetime.tortoise(radius),
            (Position::Radius(x) | Position::Tortoise(x), _) => Ok(x),
        }
    }

    pub fn radius(&self, x: f64) -> f64 {
        self.spacetime
            .as_ref()
            .map_or(x, |spacetime| spacetime.radius(x))
    }

    /// Half the slope of the lapse at the left end, if the lapse vanishes exponentially there.
    pub fn surface_gravity(&self) -> Option<f64> {
        const FAR_IN: f64 = -1e12;
        let lapse = self
            .spacetime
            .as_ref()?
            .0
            .lapse(Position::Tortoise(FAR_IN * self.scale()));
        (lapse.value < f64::EPSILON.powi(4) && lapse.slope > 0.0).then_some(lapse.slope / 2.0)
    }

    /// A typical radius.
    pub fn scale(&self) -> f64 {
        self.spacetime
            .as_ref()
            .map_or(1.0, |spacetime| spacetime.0.length_scale())
    }
}

/// The highest peak of a potential.
#[derive(Clone, Copy)]
pub struct Peak {
    pub x: f64,
    pub height: f64,
    /// `sqrt(|U''| / (2 |U|))`, which is the spacing of the overtones of a high barrier.
    pub spacing: f64,
}

/// What a survey of the real axis shows.
pub struct Landscape {
    pub core: CoreRegion,
    /// The features that limit a step along x.
    pub features: Vec<NarrowFeature>,
    /// The range of x from the first peak, well or narrow feature to the last.
    pub structure: Sides,
    pub peak: Option<Peak>,
    /// The x of the peak, or else of the place that best stands for the whole potential.
    pub centre: f64,
    /// The distance in x over which the potential changes at the centre.
    pub length: f64,
    /// The least and the largest value of the potential.
    pub extremes: [f64; 2],
}

impl Landscape {
    /// Surveys a `line` between two `bounds` in x, which are infinite at an open end. With a closed
    /// end, the survey also reaches the x at which the series of each end takes over. `series` has
    /// those.
    pub fn new(line: &Line, bounds: Sides, series: Sides<Option<f64>>) -> Result<Self> {
        let potential = line.potential;
        let mut core = CoreRegion::within(potential, bounds)?;
        let closed = Side::BOTH
            .into_iter()
            .find(|&side| bounds[side].is_finite());
        for x in [series.left, series.right]
            .into_iter()
            .flatten()
            .filter(|_| closed.is_some())
        {
            core.range = core.range.including(x.clamp(bounds.left, bounds.right));
        }
        if closed.is_some_and(|side| series[side].is_some())
            && let Ok(x) = line.rough_x(Position::Radius(line.scale()))
        {
            core.range = core.range.including(x.clamp(bounds.left, bounds.right));
        }
        let profile = PotentialProfile::new(potential, core.middle(), core.range)?;
        let values = Vec::from_iter(profile.samples.iter().map(|sample| sample.value()));
        let mut turns = extrema(&values, LEAST_PROMINENCE * largest(values.iter().copied()));
        turns.retain(|turn| turn.is_peak || values[turn.index] < 0.0);
        let highest = turns.iter().max_by(|one, other| {
            values[one.index]
                .abs()
                .total_cmp(&values[other.index].abs())
        });
        let peak = highest.map(|turn| {
            let near = |offset: isize| {
                profile.samples[turn
                    .index
                    .saturating_add_signed(offset)
                    .min(values.len() - 1)]
                .x
            };
            Peak::near(potential, near(0), [near(-1), near(1)])
        });

        let mut features = narrow_features(potential, core.middle(), core.range)?;
        let stated = potential
            .core()
            .into_iter()
            .flat_map(|core| [*core.start(), *core.end()]);
        let places = turns.iter().map(|turn| profile.samples[turn.index].x);
        let mut structure = Sides::EMPTY;
        for x in places
            .chain(features.iter().map(|feature| feature.x))
            .chain(stated)
        {
            structure = structure.including(x.clamp(core.range.left, core.range.right));
        }
        if structure.left > structure.right {
            structure = Sides::between(core.middle(), core.middle());
        }
        features.extend([core.ends.left, core.ends.right]);
        let ends_far = Side::BOTH
            .iter()
            .any(|&side| bounds[side].is_infinite() && series[side].is_none());
        let centre = match (peak, closed) {
            (Some(peak), _) => peak.x,
            (None, None) => (structure.left + structure.right) / 2.0,
            (None, Some(side)) if ends_far && series[side].is_none() => bounds[side],
            // Beside a centre the potential says nothing of the object's size.
            (None, Some(_)) if ends_far => line
                .rough_x(Position::Radius(line.scale()))?
                .clamp(bounds.left, bounds.right),
            (None, Some(_)) => (core.range.left + core.range.right) / 2.0,
        };
        let whole = core.range.right - core.range.left;
        Ok(Self {
            length: (profile.sample_at(centre).scale / 2.0).min(whole),
            extremes: values.iter().fold(
                [f64::INFINITY, f64::NEG_INFINITY],
                |[least, most], &value| [least.min(value), most.max(value)],
            ),
            core,
            features,
            structure,
            peak,
            centre,
        })
    }

    /// An x on one `side` beyond which `|U - limit| < wavenumber^2 / 2`, so that a wave is free.
    pub fn wave_zone(&self, line: &Line, side: Side, limit: f64, wavenumber: f64) -> f64 {
        let at = |step: i32| {
            self.structure[side] + side.sign() * self.length * (SEARCH_GROWTH.powi(step) - 1.0)
        };
        let is_bound = |&step: &i32| {
            (line.potential.value(at(step)) - limit).abs() > wavenumber * wavenumber / 2.0
        };
        at((0..SEARCHES).rfind(is_bound).map_or(0, |step| step + 1))
    }
}

impl Peak {
    /// The peak that lies `between` two samples, by Newton's method from `x`.
    fn near(potential: &dyn Potential, mut x: f64, between: [f64; 2]) -> Self {
        for _ in 0..NEWTON_STEPS {
            let [_, slope, curvature] = taylor(potential, x);
            x = Some(x - slope / (2.0 * curvature))
                .filter(|x| (between[0]..between[1]).contains(x))
                .unwrap_or(x);
        }
        let [height, _, curvature] = taylor(potential, x);
        Self {
            x,
            height,
            spacing: (curvature / height).abs().sqrt(),
        }
    }
}
