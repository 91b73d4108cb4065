//! The search for the cheapest run that should reach an accuracy.
//!
//! The search loops over schemes, then over the depth behind the light cone down to which points
//! are computed by collocation, and then over step sizes. The [designer](super::designer) costs
//! each candidate.

use super::boundary::{self, Boundary};
use super::designer::{Candidate, Designer};
use super::grid::{Grid, OrderDrop, margin_in_cells};
use super::resolution::{Waves, widest_hadamard_strip, widest_interpolation};
use super::{Choices, Design, InitialData, fitted};
use crate::numerics::real::Precision;
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::points::PointBounds;
use crate::wave::scheme::{Scheme, Stencil};

/// Plans one run of one problem.
pub struct Planner<'a> {
    problem: &'a Problem<'a>,
    choices: Choices,
    accuracy: f64,
    /// The design of a coarser run, if any. This run must be more accurate at every point.
    coarser: Option<&'a Design>,
    /// The integral of the potential's |U| from the base point to the farthest point of each band
    /// of depths behind the light cone.
    integral_to_band: Vec<f64>,
}

impl<'a> Planner<'a> {
    pub fn new(problem: &'a Problem, choices: Choices, accuracy: f64) -> Self {
        let Problem {
            points, profile, ..
        } = problem;
        let integral_to_band = points
            .bands
            .iter()
            .map(|band| profile.integral_of_u(points.base, band.farthest));
        Self {
            problem,
            choices,
            accuracy,
            coarser: None,
            integral_to_band: integral_to_band.collect(),
        }
    }

    /// Requires the planned run to be more accurate than a `coarser` one at every point.
    ///
    /// The run then has a shorter step, smaller patches and at least the same order. Collocation
    /// far exceeds its target accuracy, so a point that the coarser run collocates is not moved to
    /// a grid.
    pub fn finer_than(self, coarser: &'a Design) -> Self {
        Self {
            coarser: Some(coarser),
            ..self
        }
    }

    /// The cheapest run that should reach the accuracy.
    pub fn cheapest(&self) -> Design {
        let mut best = self.without_grid();
        let must_collocate_all = self.designer().least_collocated_depth().is_infinite();
        if self.problem.bounds.deepest == 0.0 || must_collocate_all {
            return best;
        }
        if !self.choices.is_free() {
            best.cost = f64::INFINITY;
        }

        let (accuracy, for_sponge) = (self.accuracy, self.sponge_accuracy());
        let nearest =
            Sides::from_fn(|side| boundary::nearest(self.problem, side, accuracy, for_sponge));
        let mut previous_cost = f64::INFINITY;
        for scheme in self.choices.schemes(self.problem.mode.precision) {
            let Some(longest_step) = self.longest_step(scheme) else {
                break;
            };
            let boundaries = match scheme.stencil() {
                Stencil::Centred => nearest,
                Stencil::OneSided => Boundary::BOTH_CAUSAL,
            };
            let design = self.cheapest_with(scheme, longest_step, boundaries);
            // Once lowering the order raises the cost, all lower orders cost more too.
            if design.cost > previous_cost {
                break;
            }
            previous_cost = design.cost;
            if design.cost <= best.cost {
                best = design;
            }
        }

        if let Some(grid) = &mut best.grid
            && grid.is_enclosed()
            && self.choices.scheme.is_none()
        {
            grid.order_drops = self.order_drops(grid);
        }
        best
    }

    /// The accuracy at which a sponge (absorbing layer) aims.
    ///
    /// The sponge's model was fitted to one equation with only a potential. For any other, the
    /// finer run gets a far stronger sponge, so that it measures the reflection in the coarser run.
    fn sponge_accuracy(&self) -> f64 {
        let matrices = &self.problem.mode.matrices;
        match self.coarser {
            Some(_) if !matrices.is_symmetric() => self.accuracy / fitted::SYSTEM_SPONGE_GAIN,
            _ => self.accuracy,
        }
    }

    pub fn first_scheme(&self) -> Scheme {
        self.choices.schemes(self.problem.mode.precision)[0]
    }

    /// The design with a fixed `step`, whatever its error. Its grid has no artificial boundaries.
    pub fn with_step(&self, step: f64) -> Design {
        let scheme = self.first_scheme();
        let waves = self.waves(scheme, step, 0.0);
        let is_as_in_paper = scheme.stencil() == Stencil::OneSided
            || self.choices.initial_data == InitialData::Hadamard;
        let usual_strip = if is_as_in_paper {
            0.0
        } else {
            waves.generous_strip(step)
        };
        let strip = self.choices.strip.unwrap_or(usual_strip);
        let candidate = Candidate {
            scheme,
            step,
            strip,
            boundaries: Boundary::BOTH_CAUSAL,
        };
        self.designer().design(candidate, &waves)
    }

    pub fn without_grid(&self) -> Design {
        self.designer().without_grid()
    }

    fn designer(&self) -> Designer<'a> {
        Designer {
            problem: self.problem,
            initial_data: self.choices.initial_data,
            accuracy: self.accuracy,
            coarser: self.coarser,
        }
    }

    /// The longest step that is worth trying with a `scheme`, unless the scheme is ruled out.
    fn longest_step(&self, scheme: Scheme) -> Option<f64> {
        let Some(coarser) = self.coarser.and_then(|design| design.grid.as_ref()) else {
            return Some(longest_useful_step(self.problem.bounds.deepest));
        };
        let ratio = fitted::LEAST_GAIN_OF_FINER_STEP.powf(-1.0 / scheme.order() as f64);
        let step = coarser.step * ratio.min(fitted::LONGEST_FINER_STEP);
        (scheme.order() >= coarser.scheme.order()).then_some(step)
    }

    /// The cheapest design with one `scheme`. Points just behind the light cone need either a short
    /// step or a wide strip, and the search weighs the two costs.
    fn cheapest_with(
        &self,
        scheme: Scheme,
        longest_step: f64,
        boundaries: Sides<Boundary>,
    ) -> Design {
        let mut designs = Vec::new();
        let mut last_frequency = f64::INFINITY;
        let mut last_from_front = f64::INFINITY;
        for depth in self.depths_to_try() {
            // The waves depend on the depth behind the light cone only through `from_front`, so
            // skip repeated values.
            let from_front = self.added_by_front(depth);
            if from_front == last_from_front && !designs.is_empty() {
                continue;
            }
            last_from_front = from_front;

            // The grid's margin depends on the step, so the first guess at the step omits the
            // margin.
            let without_margin = self.waves(scheme, 0.0, depth);
            if without_margin.frequency > fitted::WORTHWHILE_FREQUENCY * last_frequency {
                continue;
            }
            last_frequency = without_margin.frequency;

            let step = without_margin
                .longest_step(scheme, self.accuracy)
                .min(longest_step);
            let candidate = Candidate {
                scheme,
                step,
                strip: 0.0,
                boundaries,
            };
            designs.push(self.cheapest_at_depth(candidate, depth));
        }
        let cheapest = designs
            .into_iter()
            .min_by(|first, second| first.cost.total_cmp(&second.cost));
        cheapest.expect("the first depth is always tried")
    }

    /// Shortens the step of a `candidate` for as long as the narrower initial-data strip lowers the
    /// total cost. Points down to `depth` behind the light cone are computed by collocation.
    fn cheapest_at_depth(&self, mut candidate: Candidate, depth: f64) -> Design {
        let scheme = candidate.scheme;
        // The grid's margin grows with the step, and may cover more of the potential.
        let waves = self.waves(scheme, candidate.step, depth);
        candidate.step = candidate
            .step
            .min(waves.longest_step(scheme, self.accuracy));
        let fixed_strip = self.fixed_strip(&waves);
        if let Some(strip) = fixed_strip {
            candidate.step = candidate.step.min(waves.step_for_strip(scheme, strip));
        }

        let design_with = |step: f64| {
            let to_cover_depth = depth - fitted::STEPS_BEHIND_STRIP * step;
            let strip = fixed_strip
                .unwrap_or_else(|| waves.narrowest_strip(scheme, step).max(to_cover_depth));
            let trial = Candidate {
                step,
                strip,
                ..candidate
            };
            self.designer().design(trial, &waves)
        };
        let mut step = candidate.step;
        let mut best = design_with(step);
        loop {
            step *= fitted::STEP_RATIO;
            let shorter = design_with(step);
            if shorter.cost < best.cost {
                best = shorter;
            } else {
                return best;
            }
        }
    }

    fn depths_to_try(&self) -> Vec<f64> {
        let deepest = self.problem.bounds.deepest;
        if let Some(strip) = self.fixed_strip(&self.waves(self.first_scheme(), 0.0, deepest)) {
            return vec![strip];
        }
        (0..fitted::DEPTHS_TRIED)
            .rev()
            .map(|power| deepest * fitted::DEPTH_RATIO.powi(power))
            .collect()
    }

    /// The initial-data strip width that the user has set or, if the user chose the Hadamard sum,
    /// the widest on which that sum is accurate enough.
    fn fixed_strip(&self, waves: &Waves) -> Option<f64> {
        if self.choices.strip.is_none() && self.choices.initial_data == InitialData::Hadamard {
            let widest = widest_hadamard_strip(waves.integral_along_front, self.accuracy);
            return Some(widest.min(fitted::WIDEST_HADAMARD_STRIP));
        }
        self.choices.strip
    }

    /// The largest contribution of the wavefront to omega^2, at the points deeper than `depth`
    /// behind the light cone.
    ///
    /// The contribution is `I / (2 depth)`, where I is the integral of the potential U along the
    /// light cone.
    fn added_by_front(&self, depth: f64) -> f64 {
        let mut most: f64 = 0.0;
        for (band, integral) in self.problem.points.bands.iter().zip(&self.integral_to_band) {
            if band.deepest >= depth && band.deepest > 0.0 {
                most = most.max(integral / (2.0 * band.shallowest.max(depth)));
            }
        }
        most
    }

    /// The frequencies and wavenumbers that a grid must resolve for the points deeper than `depth`
    /// behind the light cone.
    fn waves(&self, scheme: Scheme, step: f64, depth: f64) -> Waves {
        let Problem {
            points,
            profile,
            bounds,
            ..
        } = self.problem;
        let margin = (margin_in_cells(scheme)
            + widest_interpolation(self.problem.mode.precision).radius())
            * step
            / 2.0;
        let range = bounds.corner.x_range(points.base).widened(margin);
        let whole = profile.extremes(range);

        let frequency_squared = whole.height + self.added_by_front(depth);

        // The wavelength is shortest where the potential U is least. With a single barrier, only U
        // between the peak and the points matters, since outgoing waves carry their errors away.
        let floor = if profile.barrier.is_some() {
            profile.extremes(bounds.x_range.including(whole.peak)).floor
        } else {
            whole.floor.min(0.0)
        };
        let wavenumber_squared =
            (frequency_squared - floor).max(fitted::LEAST_WAVENUMBER_SQUARED * whole.height);

        let along_front = Sides::from_fn(|side| profile.integral_of_u(points.base, range[side]));
        Waves {
            precision: self.problem.mode.precision,
            frequency: frequency_squared.sqrt(),
            wavenumber: wavenumber_squared.sqrt(),
            height: whole.height,
            damping: whole.damping + whole.drift,
            scale: whole.scale,
            integral_along_front: along_front.left.max(along_front.right),
            integral_over_grid: profile.integral_of_u(range.left, range.right),
        }
    }

    /// The lower-order schemes that suffice on a `grid` once the field has rung down, and so needs
    /// fewer significant digits.
    fn order_drops(&self, grid: &Grid) -> Vec<OrderDrop> {
        let waves = self.waves(grid.scheme, grid.step, grid.collocated_depth);
        let mut drops = Vec::new();
        let mut next_order = grid.scheme.order().saturating_sub(fitted::ORDER_DROP);
        for scheme in Scheme::available(Stencil::Centred, self.problem.mode.precision)
            .into_iter()
            .rev()
        {
            if scheme.order() != next_order {
                continue;
            }
            next_order = next_order.saturating_sub(fitted::ORDER_DROP);
            let relative_error = waves.relative_error(scheme, grid.step);
            let is_stable = grid.step * waves.damping <= scheme.most_damping();
            if relative_error < fitted::WORST_LOWER_ORDER && is_stable {
                let below = fitted::LOWER_ORDER_FRACTION * self.accuracy / relative_error;
                drops.push(OrderDrop { below, scheme });
            }
        }
        drops
    }
}

/// The longest step at which a grid is worth having, for points as deep as `deepest`.
fn longest_useful_step(deepest: f64) -> f64 {
    deepest.max(fitted::LEAST_GRID_DEPTH) / fitted::FEWEST_STEPS
}

/// The range of x that any run could use, whether or not its `step` is set by hand.
pub fn widest_x_range(
    base: f64,
    bounds: &PointBounds,
    choices: &Choices,
    step: Option<f64>,
    precision: Precision,
) -> Sides {
    let automatic = Choices::default().schemes(precision)[0];
    let margin = margin_in_cells(choices.schemes(precision)[0]).max(margin_in_cells(automatic));
    let step = step
        .unwrap_or(0.0)
        .min(bounds.deepest)
        .max(longest_useful_step(bounds.deepest));
    bounds
        .corner
        .x_range(base)
        .widened((margin + widest_interpolation(precision).radius()) * step / 2.0)
}
