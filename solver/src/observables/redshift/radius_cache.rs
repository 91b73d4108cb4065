//! A cache of the redshift modes at each radius of the trapezoid rule round the orbit. Doubling the
//! number of steps reuses every radius.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use rayon::prelude::*;

use super::modes::{exact, limit_of_modes};
use super::radius_modes::RadiusModes;
use crate::control::Control;
use crate::error::Result;
use crate::observables::mode_sum::Term;
use crate::worldline::bound::BoundOrbit;

/// The largest number of times that the initial step in the anomaly chi may be halved.
const MOST_HALVINGS: u32 = 10;
/// The number of new modes per thread that one radius needs, to keep all threads busy.
const MODES_FOR_THREAD: usize = 2;

/// The redshift modes at every radius of one orbit that has been used so far.
pub struct RadiusCache<'a> {
    orbit: &'a BoundOrbit,
    /// The number of steps in the anomaly chi of the finest allowed trapezoid rule.
    finest_steps: usize,
    /// The modes at each radius, keyed by the radius's node index in the finest rule.
    by_index: BTreeMap<usize, RadiusModes<'a>>,
}

impl<'a> RadiusCache<'a> {
    /// An empty cache, for an initial trapezoid rule of `steps` steps.
    pub fn new(orbit: &'a BoundOrbit, steps: usize) -> Self {
        Self {
            orbit,
            finest_steps: steps << MOST_HALVINGS,
            by_index: BTreeMap::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.by_index.len()
    }

    pub fn can_halve(&self, steps: usize) -> bool {
        steps < self.finest_steps
    }

    /// Discards all cached modes.
    pub fn clear(&mut self) {
        self.by_index.clear();
    }

    /// The nodes of the rule of `steps` steps, as indices in the finest rule. A circular orbit has
    /// one.
    fn indices(&self, steps: usize) -> impl Iterator<Item = usize> + use<> {
        let last = if self.orbit.e == 0.0 {
            0
        } else {
            self.finest_steps
        };
        (0..=last).step_by(self.finest_steps / steps)
    }

    /// Computes every missing l up to `l_max` at each radius of the rule of `steps` steps, from
    /// Green-function modes of this `tolerance`.
    pub fn extend(
        &mut self,
        steps: usize,
        l_max: u32,
        tolerance: f64,
        control: &Control,
    ) -> Result<()> {
        let mut by_radius = self.lacking(steps, l_max)?;

        // If each radius has too few new modes to keep the threads busy, several radii run in
        // parallel.
        let threads = rayon::current_num_threads();
        let new_modes = |at_radius: &RadiusModes| l_max as usize + 1 - at_radius.modes.len();
        let are_few = by_radius
            .iter()
            .all(|at_radius| new_modes(at_radius) < MODES_FOR_THREAD * threads);
        let together = if are_few { threads } else { 1 };
        let control = &control
            .clone()
            .with_limits(control.limits().shared_between(together));
        let count = by_radius.len();
        for (done, group) in by_radius.chunks_mut(together).enumerate() {
            control.begin_stage(format!(
                "radius {} of {count}, l to {l_max}",
                together * done + 1
            ));
            let extend =
                |at_radius: &mut &mut RadiusModes| at_radius.extend(l_max, tolerance, control);
            group.par_iter_mut().try_for_each(extend)?;
        }
        Ok(())
    }

    /// The radii of the rule of `steps` steps that lack some l up to `l_max`. Missing radii are
    /// added to the cache first.
    fn lacking(&mut self, steps: usize, l_max: u32) -> Result<Vec<&mut RadiusModes<'a>>> {
        for index in self.indices(steps) {
            if !self.by_index.contains_key(&index) {
                let chi = PI * (index as f64 / self.finest_steps as f64);
                self.by_index
                    .insert(index, RadiusModes::new(self.orbit, chi)?);
            }
        }
        let stride = self.finest_steps / steps;
        let mut lacking = Vec::new();
        for (index, at_radius) in &mut self.by_index {
            if index % stride == 0 && at_radius.modes.len() <= l_max as usize {
                lacking.push(at_radius);
            }
        }
        Ok(lacking)
    }

    /// The sum of the redshift mode minus its large-l limit, `H_l - H_inf`, for one `l` over the
    /// radii of a trapezoid rule with these `weights`.
    pub fn minus_limit(&self, l: u32, weights: &[f64]) -> Term {
        let mut sum = Term::default();
        for (index, &weight) in self.indices((weights.len() - 1).max(1)).zip(weights) {
            let at_radius = &self.by_index[&index];
            let limit = exact(limit_of_modes(at_radius.particle));
            sum = sum.plus(at_radius.modes[l as usize].plus(limit, -1.0), weight);
        }
        sum
    }
}
