//! The integral of each whole mode over the past of some worldlines through one base radius.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::distant_past::{self, integrand};
use super::fitted;
use super::result::{SelfForce, Sizes};
use crate::control::Control;
use crate::error::Result;
use crate::green::terms::{Component, ModeValue, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::observables::convolution::{Integral, convolve};
use crate::observables::past::{Node, Past};
use crate::spacetime::light_ring::ringing_time;
use crate::spacetime::potentials::ReggeWheeler;
use crate::wave::problem::points::Points;
use crate::wave::solve::batch::WantedMode;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;
use crate::worldline::Worldline;

/// Modes along one worldline that are sampled at one time. It bounds the memory.
const BATCH: usize = 48;
/// A mode is evolved again only for a history that is this many times longer.
const WORTHWHILE_LENGTHENING: f64 = 1.15;
/// The modes are evolved again only for a tolerance that is this many times sharper.
const WORTHWHILE_SHARPENING: f64 = 3.0;
/// A result that is still far off may be near zero by chance, so a round lowers a size by at most
/// this.
const MOST_SHRINKING: f64 = 100.0;
/// The cost of a mode is estimated from this many points of each worldline.
const POINTS_IN_ESTIMATE: u32 = 32;
/// A mode has about this many nodes for each unit of l + 10, and as many values as the next at
/// each.
const NODES_PER_MULTIPOLE: f64 = 200.0;
const VALUES_AT_NODE: f64 = 4.0;

/// The integral of one mode along one worldline.
#[derive(Clone, Copy, Default)]
pub struct ModeIntegral {
    pub integral: Integral<WithGradient>,
    /// A bound on what the end of the history costs.
    truncation: WithGradient,
}

/// `sum_l weights[l] modes[l]` for one `component`, with the error that the modes carry into it.
pub fn weighted_sum(modes: &[ModeIntegral], component: Component, weights: &[f64]) -> Estimate {
    let (mut value, mut difference, mut squares, mut truncation) = (0.0, 0.0, 0.0, 0.0);
    for (mode, weight) in modes.iter().zip(weights) {
        let Integral {
            value: own,
            check_difference,
            noise,
        } = mode.integral;
        value += weight * own[component];
        difference += weight * check_difference[component];
        squares += (weight * check_difference[component].hypot(noise[component])).powi(2);
        truncation += weight.abs() * mode.truncation[component];
    }
    Estimate::new(
        value,
        difference.abs() + fitted::RANDOM_ERROR_FACTOR * f64::sqrt(squares) + truncation,
    )
}

pub struct ModeIntegrals<'a> {
    pub worldlines: Vec<&'a dyn Worldline>,
    /// For each worldline, each l so far.
    pub modes: Vec<Vec<ModeIntegral>>,
    base_radius: f64,
    /// The relative tolerance of the force.
    tolerance: f64,
    /// The absolute tolerance of g.
    mode_tolerance: f64,
    /// The least among the worldlines. They are guessed at first, and then measured.
    sizes: Sizes,
    /// How far back each l has been evolved.
    lengths_reached: Vec<f64>,
    /// How many batches of modes have been begun.
    batches: usize,
    control: &'a Control,
}

/// One l, and how far back it is to be evolved.
#[derive(Clone, Copy)]
struct History {
    l: u32,
    length: f64,
}

/// A history with its nodes.
struct SampledHistory {
    history: History,
    potential: ReggeWheeler,
    /// For each worldline.
    nodes: Vec<Vec<Node>>,
    points: Points,
}

impl<'a> ModeIntegrals<'a> {
    pub fn new(worldlines: Vec<&'a dyn Worldline>, tolerance: f64, control: &'a Control) -> Self {
        let base_radius = worldlines[0].event(0.0).radius;
        // These are the sizes on a circular orbit in the weak field.
        let sizes = Sizes {
            field: base_radius.powi(-3),
            force: base_radius.powf(-3.5) / 3.0,
        };
        let mode_tolerance = fitted::MODE_TOLERANCE_SHARE * tolerance * sizes.force * base_radius;
        Self {
            modes: vec![Vec::new(); worldlines.len()],
            worldlines,
            base_radius,
            tolerance,
            mode_tolerance: mode_tolerance.clamp(fitted::SHARPEST_MODE, fitted::LOOSEST_MODE),
            sizes,
            lengths_reached: Vec::new(),
            batches: 0,
            control,
        }
    }

    /// Takes the sizes to which the tolerance is relative from these `results`, where they are
    /// smaller.
    pub fn aim_at(&mut self, results: &[SelfForce]) {
        let before = self.sizes;
        for result in results {
            let sizes = result.sizes();
            self.sizes.field = self
                .sizes
                .field
                .min(sizes.field)
                .max(before.field / MOST_SHRINKING);
            self.sizes.force = self
                .sizes
                .force
                .min(sizes.force)
                .max(before.force / MOST_SHRINKING);
        }
    }

    /// Has every mode evolved again as accurately as it can be, unless it already was.
    pub fn sharpen(&mut self) {
        if self.mode_tolerance > WORTHWHILE_SHARPENING * fitted::SHARPEST_MODE {
            self.mode_tolerance = fitted::SHARPEST_MODE;
            self.lengths_reached.clear();
        }
    }

    fn solver(&self, control: &Control) -> Solver {
        Solver::new()
            .control(control)
            .derivatives(ModeValue::DERIVATIVES)
            .keeping_check(self.mode_tolerance)
    }

    fn past(&self, worldline: &'a dyn Worldline, l: u32) -> Past<'a> {
        let quiet = (fitted::RINGING_SHARE * self.mode_tolerance).max(fitted::QUIETEST_RINGING);
        Past {
            worldline,
            base_radius: self.base_radius,
            l,
            ringing_time: ringing_time(quiet),
        }
    }

    /// The error in Phi that mode l may take from its tail. It falls as l^-3, so that they all add
    /// up.
    fn tail_allowance(&self, l: u32) -> f64 {
        let l = f64::from(l);
        // An error in Phi brings one in F_r that is about this many times as large.
        let radial_factor = (2.0 * l + 2.0) / (self.base_radius - 2.0);
        let size = self.sizes.field.min(self.sizes.force / radial_factor);
        let floor = fitted::TAIL_FLOOR * self.base_radius.powi(-2);
        (fitted::TAIL_SHARE * self.tolerance * size).max(floor) / (l + 1.0).powi(3)
    }

    /// The history of mode l that is long enough for every worldline.
    fn history(&self, l: u32) -> History {
        let mut length: f64 = 0.0;
        for &worldline in &self.worldlines {
            length = length.max(distant_past::history_length(
                &self.past(worldline, l),
                self.tail_allowance(l),
            ));
        }
        History { l, length }
    }

    /// Refuses modes to `l_max` if they are past a limit, and otherwise returns about how many
    /// cells they take. It plans a few l on a few points, so it is quick.
    pub fn estimate(&self, l_max: u32) -> Result<f64> {
        let limits = self.control.limits();
        let third = f64::from(l_max) / 3.0;
        let representatives = [
            (0, 1.0),
            (1, 2.0),
            (l_max / 3, third),
            (2 * l_max / 3, third),
            (l_max, third / 2.0),
        ];
        let mut cells = 0.0;
        for (l, modes_like_it) in representatives {
            cells += modes_like_it * self.cost_of(self.history(l))?;
            limits.check_cells(cells)?;
            let nodes = self.worldlines.len() as f64 * NODES_PER_MULTIPOLE * f64::from(l + 10);
            limits.check_points(nodes, VALUES_AT_NODE)?;
        }
        Ok(cells)
    }

    fn cost_of(&self, history: History) -> Result<f64> {
        let mut places = Vec::new();
        for worldline in &self.worldlines {
            for index in 1..=POINTS_IN_ESTIMATE {
                let lag = history.length * f64::from(index) / f64::from(POINTS_IN_ESTIMATE);
                places.push((lag, worldline.event(lag).checked(lag)?.radius));
            }
        }
        let job = WantedMode {
            potential: &ReggeWheeler::new(0, history.l)?,
            points: &Points::new(self.base_radius, places)?,
        };
        self.solver(self.control).estimate_each(&[job])
    }

    /// Evolves each l up to `l_max` that is new, or needs a longer history. Returns whether any
    /// did.
    pub fn extend(&mut self, l_max: u32) -> Result<bool> {
        let count = l_max as usize + 1;
        self.lengths_reached.resize(count, 0.0);
        for modes in &mut self.modes {
            modes.resize(count, ModeIntegral::default());
        }

        let mut wanted: Vec<History> = (0..=l_max).map(|l| self.history(l)).collect();
        wanted.retain(|history| {
            history.length > WORTHWHILE_LENGTHENING * self.lengths_reached[history.l as usize]
        });
        let batch_size = (BATCH / self.worldlines.len()).max(2 * rayon::current_num_threads());
        for batch in wanted.chunks(batch_size) {
            self.evolve_batch(batch)?;
        }
        Ok(!wanted.is_empty())
    }

    fn evolve_batch(&mut self, batch: &[History]) -> Result<()> {
        self.batches += 1;
        self.control.begin_stage(format!(
            "r0 = {:.4}, batch {}: l = {} to {}",
            self.base_radius,
            self.batches,
            batch[0].l,
            batch[batch.len() - 1].l
        ));
        let sampled: Vec<SampledHistory> = batch
            .par_iter()
            .map(|&history| self.sample(history))
            .collect::<Result<_>>()?;
        let jobs: Vec<WantedMode> = sampled
            .iter()
            .map(|one| WantedMode {
                potential: &one.potential,
                points: &one.points,
            })
            .collect();

        // The lists of nodes may be half empty.
        let nodes: usize = sampled.iter().map(|one| one.points.len()).sum();
        let limits = self
            .control
            .limits()
            .holding((2 * nodes * size_of::<Node>()) as f64)?;
        let solver = self.solver(&self.control.clone().with_limits(limits));
        let found = solver.solve_each(&jobs, |index, solution| {
            self.integrate(&sampled[index], &solution)
        })?;

        for (history, by_worldline) in batch.iter().zip(found) {
            self.lengths_reached[history.l as usize] = history.length;
            for (modes, mode) in self.modes.iter_mut().zip(by_worldline) {
                modes[history.l as usize] = mode;
            }
        }
        Ok(())
    }

    fn sample(&self, history: History) -> Result<SampledHistory> {
        self.control.check()?;
        let mut nodes: Vec<Vec<Node>> = Vec::new();
        for &worldline in &self.worldlines {
            nodes.push(
                self.past(worldline, history.l)
                    .nodes(0.0, history.length)
                    .collect::<Result<_>>()?,
            );
        }
        let places = nodes
            .iter()
            .flatten()
            .map(|node| (node.lag, node.event.radius));
        let points = Points::new(self.base_radius, places)?;
        Ok(SampledHistory {
            history,
            potential: ReggeWheeler::new(0, history.l)?,
            nodes,
            points,
        })
    }

    /// The integral of one mode along each worldline.
    fn integrate(
        &self,
        sampled: &SampledHistory,
        solution: &Solution,
    ) -> Result<Vec<ModeIntegral>> {
        let mut by_worldline = Vec::new();
        let mut first_point = 0;
        for (&worldline, nodes) in self.worldlines.iter().zip(&sampled.nodes) {
            let past = self.past(worldline, sampled.history.l);
            let evolved = EvolvedPast {
                past,
                nodes,
                solution,
                first_point,
                length: sampled.history.length,
            };
            by_worldline.push(evolved.with_tail(self.tail_allowance(past.l), self.control)?);
            first_point += nodes.len();
        }
        Ok(by_worldline)
    }
}

/// One mode at the nodes of one worldline.
struct EvolvedPast<'a> {
    past: Past<'a>,
    nodes: &'a [Node],
    solution: &'a Solution,
    /// Where those nodes begin among the points of the solution.
    first_point: usize,
    length: f64,
}

impl EvolvedPast<'_> {
    /// The integral over the whole past. The tail is added if it is not far below its `allowance`.
    fn with_tail(&self, allowance: f64, control: &Control) -> Result<ModeIntegral> {
        let (past, base_radius) = (&self.past, self.past.base_radius);
        let integrands = self.nodes.iter().map(|node| {
            let term = integrand(past, node);
            move |values: [f64; 3]| term(ModeValue::from_solver(values, base_radius))
        });
        let mut integral = convolve(self.solution, self.first_point, integrands);

        let bounds = distant_past::bounds_beyond(past, self.length);
        let (tail, left_out) = if bounds.whole > fitted::NEGLIGIBLE_TAIL * allowance {
            (
                distant_past::integrate_tail(past, self.length, control)?,
                bounds.left_out,
            )
        } else {
            (WithGradient::default(), bounds.whole)
        };
        integral.value = integral.value + WithGradient::from_fn(|component| tail[component].value);

        let modelled = distant_past::with_errors_in_force(past, left_out, self.length);
        let measured = self.departure_from_expansion()? * fitted::MEASURED_FACTOR;
        let truncation = WithGradient::from_fn(|component| {
            modelled[component].max(measured[component].abs()) + tail[component].error
        });
        Ok(ModeIntegral {
            integral,
            truncation,
        })
    }

    /// The integral of the mode less its late-time expansion, over the last part of the history.
    fn departure_from_expansion(&self) -> Result<WithGradient> {
        let past = &self.past;
        let mut departure = WithGradient::default();
        for (point, node) in (self.first_point..).zip(self.nodes) {
            let from_end = (1.0 - node.lag / self.length) / fitted::MEASURED_SHARE;
            if from_end >= 1.0 || node.lag <= node.event.radius + past.base_radius {
                continue;
            }
            let mode = ModeValue::from_solver(self.solution.at(point), past.base_radius);
            // Under a bump of mean 1, noise at the grid's own frequency averages away.
            let bump = 2.0 * (PI * from_end).sin().powi(2);
            departure = departure
                + integrand(past, node)(mode - distant_past::expansion(past, node)?) * bump;
        }
        Ok(departure)
    }
}
