//! Choosing the order, step, strip, edges and interpolation of a run.
//!
//! The choices rest on rough models. They decide how fast a result comes, not whether it is right:
//! every result is checked against a second run.

mod edges;
pub mod guard;
mod resolution;

use self::resolution::Waves;
use crate::evolution::edges::Edge;
use crate::evolution::grid::Grid;
use crate::evolution::scheme::{Scheme, Stencil};
use crate::evolution::weights;
use crate::geometry::points::Layer;
use crate::initial_data::InitialData;
use crate::initial_data::collocation::PATCH_COST;
use crate::initial_data::hadamard;
use crate::initial_data::mesh::{Fineness, LOOSEST};
use crate::modes::problem::Problem;
use crate::sampling::sampler::POINT_COST;

/// What the user has fixed, apart from the step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choices {
    pub stencil: Option<Stencil>,
    pub scheme: Option<Scheme>,
    pub strip: Option<f64>,
    pub initial_data: InitialData,
}

impl Choices {
    /// The schemes to try, the most promising first.
    fn schemes(&self) -> Vec<Scheme> {
        let stencil = self.stencil.unwrap_or_default();
        // The one-sided orders past 6 are stable only on fine grids.
        let usual = |scheme: &Scheme| stencil == Stencil::Centred || scheme.order() <= 6;
        self.scheme.map_or_else(
            || {
                Scheme::generated(stencil)
                    .rev()
                    .filter(usual)
                    .step_by(2)
                    .collect()
            },
            |only| vec![only],
        )
    }

    pub fn is_free(&self) -> bool {
        self.stencil.is_none() && self.strip.is_none() && self.initial_data != InitialData::Hadamard
    }
}

/// One run.
#[derive(Clone, Debug)]
pub struct Design {
    /// The absolute error that it aims for.
    pub accuracy: f64,
    /// The same for its collocation, which cannot be made as loose.
    pub mesh_accuracy: f64,
    /// Without a grid, every point is read from the collocation.
    pub grid: Option<Grid>,
    pub initial_data: InitialData,
    /// In cells of order 24.
    pub cost: f64,
    /// In bytes.
    pub memory: f64,
}

/// Plans the runs of one problem at one accuracy.
pub struct Planner<'a> {
    problem: &'a Problem<'a>,
    choices: Choices,
    accuracy: f64,
    /// The integral of |U| from the base point to each layer of points.
    crossed: Vec<f64>,
    /// Points that are shallower than this are read from the collocation, whatever the grid.
    collocated_depth: f64,
}

impl<'a> Planner<'a> {
    pub fn new(problem: &'a Problem, choices: Choices, accuracy: f64) -> Self {
        let Problem { points, survey, .. } = problem;
        let crossed = points
            .layers
            .iter()
            .map(|layer| survey.area(points.base, layer.farthest))
            .collect();
        Self {
            problem,
            choices,
            accuracy,
            crossed,
            collocated_depth: 0.0,
        }
    }

    /// The cheapest run that should reach the accuracy. At every point it is better than `coarser`.
    pub fn cheapest(mut self, coarser: Option<&Design>) -> Design {
        // A point that the coarser run reads from the collocation would be worse off on any grid.
        self.collocated_depth = coarser
            .and_then(|design| design.grid.as_ref())
            .map_or(0.0, |grid| grid.shallowest);
        let mut best = self.without_grid();
        // Collocation is far better than its aim, so no grid could be trusted to improve on it.
        if self.problem.reach.deepest == 0.0 || coarser.is_some_and(|design| design.grid.is_none())
        {
            if let Some(coarser) = coarser {
                best.mesh_accuracy = coarser.mesh_accuracy * (self.accuracy / coarser.accuracy);
            }
            return best;
        }
        if !self.choices.is_free() {
            best.cost = f64::INFINITY;
        }
        let edges = edges::choose(self.problem, self.accuracy);
        let mut previous = f64::INFINITY;
        for scheme in self.choices.schemes() {
            let longest = match coarser.and_then(|design| design.grid.as_ref()) {
                // A lower order could be the worse run even with a shorter step.
                Some(grid) if scheme.order() < grid.scheme.order() => break,
                // The finer run must be at least ten times better, or their difference says too little.
                Some(grid) => grid.step * 0.1_f64.powf(1.0 / scheme.order() as f64).min(0.92),
                None => longest_step(self.problem.reach.deepest),
            };
            let edges = if scheme.stencil() == Stencil::Centred {
                edges
            } else {
                [Edge::Causal; 2]
            };
            let design = self.cheapest_with(scheme, longest, edges);
            if design.cost > previous {
                break;
            }
            previous = design.cost;
            if design.cost <= best.cost {
                best = design;
            }
        }
        if let Some(coarser) = coarser {
            best.mesh_accuracy = coarser.mesh_accuracy * (self.accuracy / coarser.accuracy);
        }
        if let Some(grid) = best.grid.as_mut().filter(|grid| grid.is_enclosed()) {
            grid.stages = self.stages(grid);
        }
        best
    }

    /// A field that has rung down needs fewer digits, so a lower order will do.
    fn stages(&self, grid: &Grid) -> Vec<(f64, Scheme)> {
        let waves = self.waves(grid.scheme, grid.step, grid.shallowest);
        let lower = Scheme::generated(Stencil::Centred)
            .rev()
            .filter(|scheme| scheme.order() < grid.scheme.order());
        let stages = lower
            .skip(1)
            .step_by(3)
            .map(|scheme| (waves.relative_error(scheme, grid.step), scheme));
        // Even a field far below the tolerance keeps its leading digits.
        let allowed = stages.filter(|(error, _)| *error < 1e-2 && self.choices.scheme.is_none());
        allowed
            .map(|(error, scheme)| (0.2 * self.accuracy / error, scheme))
            .collect()
    }

    /// The `edges` that are nearer than so many sites, with the others made causal, and the last sites.
    fn bounds(
        &self,
        mut edges: [Edge; 2],
        farthest: [f64; 2],
        step: f64,
        spread: f64,
    ) -> ([Edge; 2], [i64; 2]) {
        let sites_to = |x: f64| (2.0 * (x - self.problem.points.base).abs() / step).ceil();
        let sites = [(0, -1.0), (1, 1.0)].map(|(side, sign)| {
            let sampled = sites_to(self.problem.reach.span[side]) + 2.0 * spread + 2.0;
            let cut = edges[side]
                .end()
                .map(|end| sites_to(end).max(sampled))
                .filter(|&cut| cut < farthest[side]);
            if cut.is_none() {
                edges[side] = Edge::Causal;
            }
            (sign * cut.unwrap_or(farthest[side])) as i64
        });
        (edges, sites)
    }

    /// The run with this `step`, whatever its error. It drops no cell that can reach a point.
    pub fn with_step(&self, step: f64) -> (Scheme, Design) {
        let scheme = self.choices.schemes()[0];
        let waves = self.waves(scheme, step, 0.0);
        let strip =
            self.choices
                .strip
                .unwrap_or(match (scheme.stencil(), self.choices.initial_data) {
                    (Stencil::OneSided, _) | (_, InitialData::Hadamard) => 0.0,
                    _ => waves.generous_strip(step),
                });
        (
            scheme,
            self.design(scheme, step, strip, [Edge::Causal; 2], &waves),
        )
    }

    /// Points behind the front need a fine step or a wide strip. This weighs one against the other.
    fn cheapest_with(&self, scheme: Scheme, longest: f64, edges: [Edge; 2]) -> Design {
        let mut best: Option<Design> = None;
        let mut last_frequency = f64::INFINITY;
        for covered in self.covered_depths() {
            let near = self.waves(scheme, 0.0, covered);
            if near.frequency > 0.97 * last_frequency {
                continue;
            }
            last_frequency = near.frequency;
            let step = near.step(scheme, self.accuracy).min(longest);
            // The margin grows with the step, and may take in more of the potential.
            let waves = self.waves(scheme, step, covered);
            let mut step = waves.step(scheme, self.accuracy).min(step);
            let fixed = self.fixed_strip(&waves);
            if let Some(strip) = fixed {
                step = step.min(waves.step_for_strip(scheme, strip));
            }
            let mut previous = f64::INFINITY;
            loop {
                let strip =
                    fixed.unwrap_or_else(|| waves.strip(scheme, step).max(covered - 8.0 * step));
                let design = self.design(scheme, step, strip, edges, &waves);
                let improved = design.cost < previous;
                previous = design.cost;
                if best.as_ref().is_none_or(|best| design.cost < best.cost) {
                    best = Some(design);
                }
                if !improved {
                    break;
                }
                step *= 0.88;
            }
        }
        best.expect("the first depth is always tried")
    }

    /// The depths down to which points might be left to the collocation.
    fn covered_depths(&self) -> Vec<f64> {
        let deepest = self.problem.reach.deepest;
        match self.fixed_strip(&self.waves(self.choices.schemes()[0], 0.0, deepest)) {
            Some(strip) => vec![strip],
            None => (0..24)
                .rev()
                .map(|halvings| deepest * 0.6_f64.powi(halvings))
                .collect(),
        }
    }

    /// The strip that the user has set, or the widest on which the Hadamard sum is good enough.
    fn fixed_strip(&self, waves: &Waves) -> Option<f64> {
        let wanted = self.choices.initial_data == InitialData::Hadamard;
        self.choices
            .strip
            .or(wanted.then(|| hadamard::widest_strip(waves.crossed, self.accuracy).min(0.5)))
    }

    /// The waves that a grid must carry to the points deeper than `covered`.
    fn waves(&self, scheme: Scheme, step: f64, covered: f64) -> Waves {
        let Problem {
            points,
            survey,
            reach,
            ..
        } = self.problem;
        let margin = (margin(scheme) + resolution::widest_reach()) * step / 2.0;
        let range = [
            points.base - reach.corner[0] / 2.0 - margin,
            points.base + reach.corner[1] / 2.0 + margin,
        ];
        let whole = survey.extremes(range[0], range[1]);
        // A wave that leaves a single barrier does not bring its errors back.
        let floor = if survey.single_barrier {
            survey
                .extremes(reach.span[0].min(whole.peak), reach.span[1].max(whole.peak))
                .floor
        } else {
            whole.floor.min(0.0)
        };
        let chirp =
            |(layer, crossed): (&Layer, &f64)| crossed / (2.0 * layer.shallowest.max(covered));
        let deep = points
            .layers
            .iter()
            .zip(&self.crossed)
            .filter(|(layer, _)| layer.deepest >= covered && layer.deepest > 0.0);
        let squared = whole.height + deep.map(chirp).fold(0.0, f64::max);
        Waves {
            frequency: squared.sqrt(),
            // Even from the peak, shorter waves take a while to leave.
            wavenumber: (squared - floor).max(0.35 * whole.height).sqrt(),
            height: whole.height,
            scale: whole.scale,
            crossed: survey
                .area(points.base, range[0])
                .max(survey.area(points.base, range[1])),
            area: survey.area(range[0], range[1]),
        }
    }

    /// The cost of reading the points shallower than `depth` from the collocation, beside these `arms`.
    fn collocation_cost(&self, depth: f64, arms: [[f64; 2]; 2]) -> f64 {
        let Problem {
            points,
            survey,
            needs,
            ..
        } = self.problem;
        let mut corners = [[0.0_f64; 2]; 2];
        for layer in points
            .layers
            .iter()
            .filter(|layer| layer.shallowest < depth)
        {
            let [a, b] = points.null(layer.farthest, layer.deepest.min(depth));
            let corner = &mut corners[usize::from(a > b)];
            *corner = [corner[0].max(a), corner[1].max(b)];
        }
        let patches =
            |corner: [f64; 2]| Fineness::new(self.accuracy).patches(survey, points.base, corner);
        let total: f64 = corners
            .into_iter()
            .zip(arms)
            .map(|(read, arm)| patches(read).max(patches(arm)))
            .sum();
        PATCH_COST * total * needs.fields() as f64
    }

    /// The run that reads every point from the collocation.
    pub fn without_grid(&self) -> Design {
        let cost = self.collocation_cost(f64::INFINITY, [[0.0; 2]; 2]);
        Design {
            accuracy: self.accuracy,
            mesh_accuracy: self.accuracy.min(LOOSEST),
            grid: None,
            initial_data: InitialData::Collocation,
            cost,
            memory: 0.0,
        }
    }

    fn design(
        &self,
        scheme: Scheme,
        step: f64,
        strip: f64,
        edges: [Edge; 2],
        waves: &Waves,
    ) -> Design {
        let Problem {
            points,
            reach,
            needs,
            ..
        } = self.problem;
        let widths = waves.widths(scheme, step, self.accuracy);
        let spread = resolution::reach(widths);
        let first = (strip / step - 1e-9).ceil().max(scheme.data_rays() as f64);
        let shallowest =
            ((first - scheme.data_rays() as f64 + spread) * step).max(self.collocated_depth);
        if shallowest > reach.deepest {
            return self.without_grid();
        }
        let extent = reach.corner.map(|length| {
            (length / step + spread + margin(scheme))
                .ceil()
                .max(first + 1.0)
        });
        if extent[0].max(extent[1]) > 1e15 {
            return Design {
                cost: extent[0] * extent[1],
                memory: f64::INFINITY,
                ..self.without_grid()
            };
        }
        let levels = (2.0 * reach.latest / step).ceil() + widths[1] as f64;
        let causal = extent.map(|extent| extent.min(levels) - (first - scheme.data_rays() as f64));
        let (edges, sites) = self.bounds(edges, causal, step, spread);
        let grid = Grid {
            scheme,
            step,
            accuracy: self.accuracy,
            strip: first as usize,
            extent: extent.map(|count| count as usize),
            levels: levels as usize,
            edges,
            sites,
            widths,
            shallowest,
            stages: Vec::new(),
        };
        let [outgoing, ingoing] = grid.arm_lengths().map(|length| length as f64 * step);

        let fields = needs.fields();
        let cost = grid.cells() * grid.cell_cost(fields)
            + weights::SITE_COST
                * (scheme.order() as f64 / 24.0).powi(2)
                * (sites[1] - sites[0]) as f64
            + self.collocation_cost(
                shallowest,
                [[first * step, outgoing], [ingoing, first * step]],
            )
            + POINT_COST * points.interior.len() as f64;
        let summing =
            hadamard::SITE_COST * (fields * grid.arm_lengths().iter().sum::<usize>()) as f64;
        let (initial_data, cost) = match self.choices.initial_data {
            InitialData::Hadamard => (InitialData::Hadamard, cost + summing),
            // On a long thin grid the sum would cost more than all the rest.
            _ if summing > cost.max(1e7) => (InitialData::Collocation, cost),
            other => (other, cost),
        };
        let memory = grid.memory(fields);
        Design {
            accuracy: self.accuracy,
            mesh_accuracy: self.accuracy.min(LOOSEST),
            grid: Some(grid),
            initial_data,
            cost,
            memory,
        }
    }
}

/// With fewer than 40 steps down to the deepest point collocation is cheaper. Points that are all
/// beside the cone are left to it, and do not force a tiny step.
fn longest_step(deepest: f64) -> f64 {
    deepest.max(4.0) / 40.0
}

/// Cells beyond the past of the last point. A centred stencil reaches past the cone of its cell.
fn margin(scheme: Scheme) -> f64 {
    match scheme.stencil() {
        Stencil::Centred => 2.0 * scheme.order() as f64,
        Stencil::OneSided => 0.0,
    }
}

/// How far past the causal range any grid may go, with a step set by hand or not.
pub fn overreach(deepest: f64, choices: &Choices, step: Option<f64>) -> f64 {
    let widest = margin(choices.schemes()[0]).max(48.0) + resolution::widest_reach();
    widest * step.unwrap_or(0.0).min(deepest).max(longest_step(deepest)) / 2.0
}
