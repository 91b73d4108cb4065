//! One mode of a formula, with a value for each of its parameters.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use super::analytic::{Analytic, RegionEnd};
use super::arithmetic::BoundFormula;
use super::horizon::HorizonForm;
use super::map::TortoiseMap;
use super::obstacle::{Cause, Obstacle};
use super::shape::Shape;
use super::walk::Walk;
use crate::error::{Error, Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::{Continuation, Potential};
use crate::wave::problem::radial_map::RadialMap;
use crate::wave::problem::radial_map::Spacetime;

/// The potential U counts as zero at a horizon if its limit is under this fraction of max |U|.
const VANISHING_FRACTION: f64 = 1e-15;
/// A tortoise coordinate x at which r is within 1e-5 of the horizon of the default lapse 1 - 2/r.
const BESIDE_HORIZON: f64 = -25.0;
/// An obstacle is at r = 0 if its |r| is under this fraction of the map's length scale.
const AT_ZERO: f64 = 1e-3;
/// The number of recent tortoise maps that are cached for each formula.
const CACHED_MAPS: usize = 16;

/// A [`Formula`](crate::Formula) with a value for each parameter, which any solver takes.
///
/// The potential determines its own shape: whether it is a single barrier, where its narrow
/// features are, and where it has a pole or its domain ends.
#[derive(Debug)]
pub struct FormulaPotential {
    pub(super) map: Arc<TortoiseMap>,
    steps: BoundFormula,
    horizons: Sides<Option<HorizonForm>>,
    multipole: Option<u32>,
    shape: OnceLock<Shape>,
    /// The error, if any, returned to every job that uses this potential. A type from `potential!`
    /// has no other way to reject its parameters.
    pub(super) refusal: Option<Error>,
}

impl FormulaPotential {
    pub(super) fn new(map: Arc<TortoiseMap>, steps: BoundFormula, multipole: Option<u32>) -> Self {
        Self {
            horizons: Sides::from_fn(|side| HorizonForm::new(&map, &steps, side)),
            map,
            steps,
            multipole,
            shape: OnceLock::new(),
            refusal: None,
        }
    }

    /// Refuses a formula that was given no lapse, if it does not vanish at r = 2. Such a formula
    /// was almost surely derived for another black hole.
    pub(super) fn check_suits_default_lapse(&self) -> Result<()> {
        let (tape, form) = (self.steps.tape(), &self.horizons.left);
        if !tape.steps[tape.result].varies {
            return Ok(());
        }
        if form.as_ref().is_some_and(|at| at.constant == 0.0) {
            return Ok(());
        }
        let shape = self.shape();
        let innermost = shape.leftmost.filter(|&(x, _)| x < BESIDE_HORIZON);
        let limit = match form {
            Some(form) => form.constant,
            None => innermost.map_or(0.0, |(_, value)| value),
        };
        require!(
            limit.abs() <= VANISHING_FRACTION * shape.height,
            "the potential tends to {limit:.3e} at r = 2, and not to 0, so it does not belong to \
             the default lapse 1 - 2/r; add `lapse` with the f of your own black hole, or \
             `lapse = 1-2/r` if that is meant"
        );
        Ok(())
    }

    /// The way in which the static region ends on one `side`.
    fn region_end(&self, side: Side) -> RegionEnd {
        let (of_map, of_potential) = (self.map.end(side), self.shape().obstacles[side]);
        let root = self.map.last_root(side);
        let is_at_zero =
            |obstacle: Obstacle| obstacle.radius.abs() < AT_ZERO * self.map.length_scale();
        match (
            of_potential
                .or(of_map)
                .map(|obstacle| (obstacle.cause, obstacle)),
            root,
        ) {
            (Some((Cause::Pole | Cause::CentreWithoutHorizon, pole)), _)
                if side == Side::Left && is_at_zero(pole) =>
            {
                RegionEnd::Centre
            }
            (Some((Cause::SingularLapse, end)), _) if is_at_zero(end) => {
                RegionEnd::Ambiguous(DoubleDouble::ZERO, end.refusal())
            }
            (Some((Cause::Throat, end)), Some(root)) => RegionEnd::Ambiguous(root, end.refusal()),
            (Some((Cause::Boundary, _)), _) => RegionEnd::Boundary,
            // Any other obstacle that matters is refused when the potential is surveyed.
            (_, root) => match (of_map.map(|end| end.cause), root) {
                (None, Some(root)) => RegionEnd::Horizon(root),
                (Some(Cause::Farthest), Some(root)) => RegionEnd::ExtremalHorizon(root),
                (Some(Cause::Farthest), None) => RegionEnd::Infinity,
                _ => RegionEnd::Unknown,
            },
        }
    }

    fn shape(&self) -> &Shape {
        self.shape.get_or_init(|| {
            Shape::new(
                &Walk::new(&self.map, &self.steps, &self.horizons),
                self.map.origin,
            )
        })
    }
}

/// Refuses a parameter M other than 1, as the `mass` in a formula that was given no lapse.
pub(super) fn check_mass_is_one(mass: Option<f64>) -> Result<()> {
    require!(
        mass.is_none_or(|mass| mass == 1.0),
        "M is not 1, but the default lapse is 1 - 2/r; add `lapse = 1-2*M/r` if M is the mass of \
         the black hole, or `lapse = 1-2/r` if it is not"
    );
    Ok(())
}

impl Potential for FormulaPotential {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        if let Some(form) = &self.horizons[Side::of(x, self.map.origin)]
            && form.holds_at(x)
        {
            return form.taylor(x, coefficients);
        }
        match self.map.location(x) {
            Some(location) => self
                .steps
                .series(location, coefficients.len())
                .copy_result(coefficients),
            None => coefficients.fill(f64::NAN),
        }
    }

    fn precise_taylor(&self, x: DoubleDouble, coefficients: &mut [DoubleDouble]) -> bool {
        let form = &self.horizons[Side::of(x.hi(), self.map.origin)];
        match (form, self.map.precise().location(x)) {
            (Some(form), Some(location)) if location.is_past_range => {
                form.precise_taylor(x.hi(), coefficients)
            }
            (_, Some(location)) => self.steps.precise_result(location, coefficients),
            (_, None) => coefficients.fill(f64::NAN.into()),
        }
        true
    }

    fn is_single_barrier(&self) -> bool {
        self.shape().is_single_barrier
    }

    fn narrow_features(&self) -> Vec<NarrowFeature> {
        self.shape().narrow_features.clone()
    }

    fn core(&self) -> Option<RangeInclusive<f64>> {
        let core = self.shape().core;
        Some(core.left..=core.right)
    }

    fn check_range(&self, range: RangeInclusive<f64>) -> Result<()> {
        self.map.check()?;
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        }
        let obstacles = self.shape().obstacles;
        let on_left = obstacles
            .left
            .filter(|obstacle| *range.start() <= obstacle.x);
        let on_right = obstacles
            .right
            .filter(|obstacle| *range.end() >= obstacle.x);
        match on_left.or(on_right) {
            Some(obstacle) => Err(obstacle.refusal()),
            None => Ok(()),
        }
    }

    fn continuation(&self) -> Option<Continuation> {
        self.map.check().ok().filter(|()| self.refusal.is_none())?;
        Analytic::continuation(
            self.steps.clone(),
            Sides::from_fn(|side| self.region_end(side)),
        )
    }

    fn multipole(&self) -> Option<u32> {
        self.multipole
    }

    fn spacetime(&self) -> Option<Spacetime> {
        Some(Spacetime(self.map.clone()))
    }
}

/// A cache of the recent tortoise maps of one formula. Modes share a map if they differ only in l,
/// or in another parameter that the lapse does not use.
#[derive(Debug, Default)]
pub struct MapCache(VecDeque<Arc<TortoiseMap>>);

impl MapCache {
    pub fn find(&self, lapse: &BoundFormula) -> Option<Arc<TortoiseMap>> {
        self.0.iter().find(|map| map.is_of(lapse)).cloned()
    }

    pub fn keep(&mut self, map: TortoiseMap) -> Arc<TortoiseMap> {
        let map = Arc::new(map);
        self.0.push_front(map.clone());
        self.0.truncate(CACHED_MAPS);
        map
    }
}
