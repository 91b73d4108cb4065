//! One mode of a formula, with a value for each of its parameters.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use super::arithmetic::BoundFormula;
use super::horizon::HorizonForm;
use super::map::TortoiseMap;
use super::shape::Shape;
use super::walk::Walk;
use crate::error::Result;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::radial_map::Spacetime;

/// So many of the latest maps are kept.
const KEPT_MAPS: usize = 16;

/// A [`Formula`](crate::Formula) with a value for each parameter, which any solver takes.
///
/// It finds out its own shape: whether it is a single barrier, where its narrow features are, and
/// where it has a pole or an end.
#[derive(Debug)]
pub struct FormulaPotential {
    map: Arc<TortoiseMap>,
    steps: BoundFormula,
    horizons: Sides<Option<HorizonForm>>,
    multipole: Option<u32>,
    shape: OnceLock<Shape>,
}

impl FormulaPotential {
    pub(super) fn new(map: Arc<TortoiseMap>, steps: BoundFormula, multipole: Option<u32>) -> Self {
        Self {
            horizons: Sides::from_fn(|side| HorizonForm::new(&map, &steps, side)),
            map,
            steps,
            multipole,
            shape: OnceLock::new(),
        }
    }

    fn shape(&self) -> &Shape {
        self.shape.get_or_init(|| {
            Shape::new(
                &Walk::new(&self.map, &self.steps, self.horizons),
                self.map.origin,
            )
        })
    }
}

impl Potential for FormulaPotential {
    /// The coefficients are NaN past the end of the static region.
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

    fn multipole(&self) -> Option<u32> {
        self.multipole
    }

    fn spacetime(&self) -> Option<Spacetime> {
        Some(Spacetime(self.map.clone()))
    }
}

/// The latest maps of one formula. Modes that differ only in l, or in another parameter that the
/// lapse lacks, share one.
#[derive(Debug, Default)]
pub struct KeptMaps(VecDeque<Arc<TortoiseMap>>);

impl KeptMaps {
    pub fn find(&self, lapse: &BoundFormula) -> Option<Arc<TortoiseMap>> {
        self.0.iter().find(|map| map.is_of(lapse)).cloned()
    }

    pub fn keep(&mut self, map: TortoiseMap) -> Arc<TortoiseMap> {
        let map = Arc::new(map);
        self.0.push_front(map.clone());
        self.0.truncate(KEPT_MAPS);
        map
    }
}
