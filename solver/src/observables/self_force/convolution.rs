//! The integral of each whole mode over the past of some worldlines through one base radius.

use rayon::prelude::*;

use super::Components;
use super::history::{History, Node};
use crate::control::Control;
use crate::error::Result;
use crate::geometry::points::Points;
use crate::geometry::tortoise::lapse;
use crate::geometry::worldline::Worldline;
use crate::green::ringing_time;
use crate::modes::solution::Solution;
use crate::modes::solver::Solver;
use crate::numerics::estimate::Estimate;
use crate::potential::{Potential, ReggeWheeler};
use crate::sampling::derivative::Derivative;

/// Modes that are sampled at one time. It bounds the memory.
const BATCH: usize = 48;
/// At this tolerance both runs of a mode are limited by round-off.
const SHARPEST: f64 = 1e-14;

/// The integrals of one mode along one worldline.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    pub values: Components,
    /// What the checking run gives instead, less `values`.
    pub differences: Components,
    /// The size of the round-off, which differs at random from one l to the next.
    pub noise: Components,
    /// A bound on what the end of the history costs.
    pub truncation: Components,
}

/// `sum_l weights[l] values[l]` for one `component`, with the error that the `modes` carry into it.
pub fn weighted_sum(modes: &[Mode], component: usize, weights: &[f64]) -> Estimate {
    let (mut value, mut difference, mut squares, mut truncation) = (0.0, 0.0, 0.0, 0.0);
    for (mode, weight) in modes.iter().zip(weights) {
        value += weight * mode.values[component];
        difference += weight * mode.differences[component];
        squares += (weight * mode.differences[component].hypot(mode.noise[component])).powi(2);
        truncation += weight.abs() * mode.truncation[component];
    }
    Estimate::new(
        value,
        difference.abs() + 2.0 * f64::sqrt(squares) + truncation,
    )
}

pub struct Convolution<'a> {
    pub worldlines: Vec<&'a dyn Worldline>,
    /// For each worldline, each l so far.
    pub modes: Vec<Vec<Mode>>,
    base_radius: f64,
    tolerance: f64,
    /// The tolerance of g.
    mode_tolerance: f64,
    /// The least |Phi| and length of the force: guessed at first, then measured.
    sizes: [f64; 2],
    /// How far back each l has been evolved.
    reached: Vec<f64>,
    /// How many batches of modes have been begun.
    batches: usize,
    control: &'a Control,
}

/// One l that is about to be evolved.
struct Pending {
    l: u32,
    end: f64,
    potential: ReggeWheeler,
    /// For each worldline.
    nodes: Vec<Vec<Node>>,
    points: Points,
}

impl<'a> Convolution<'a> {
    pub fn new(worldlines: Vec<&'a dyn Worldline>, tolerance: f64, control: &'a Control) -> Self {
        let base_radius = worldlines[0].event(0.0).radius;
        // Those of a circular orbit in the weak field.
        let sizes = [base_radius.powi(-3), base_radius.powf(-3.5) / 3.0];
        let modes = vec![Vec::new(); worldlines.len()];
        // The modes are far larger than the force, and the sum amplifies their errors.
        let mode_tolerance = (1e-3 * tolerance * sizes[1] * base_radius).clamp(SHARPEST, 1e-8);
        Self {
            worldlines,
            modes,
            base_radius,
            tolerance,
            mode_tolerance,
            sizes,
            reached: Vec::new(),
            batches: 0,
            control,
        }
    }

    /// Takes the sizes to which the tolerance is relative from these results.
    pub fn aim_at(&mut self, sizes: impl Iterator<Item = [f64; 2]>) {
        // A result that is still far off may be near zero by chance.
        let floor = self.sizes.map(|size| size / 100.0);
        self.sizes = sizes.fold(self.sizes, |least, next| {
            [0, 1].map(|i| least[i].min(next[i]).max(floor[i]))
        });
    }

    /// Has every mode evolved again as accurately as it can be, unless it already was.
    pub fn sharpen(&mut self) {
        if self.mode_tolerance > 3.0 * SHARPEST {
            (self.mode_tolerance, self.reached) = (SHARPEST, Vec::new());
        }
    }

    fn solver(&self) -> Solver {
        Solver::new()
            .control(self.control)
            .derivatives([Derivative::T, Derivative::X0])
            .carried(self.mode_tolerance)
    }

    fn history(&self, worldline: &'a dyn Worldline, l: u32) -> History<'a> {
        History {
            worldline,
            base_radius: self.base_radius,
            l,
            ringing: ringing_time((self.mode_tolerance / 100.0).max(1e-15)),
        }
    }

    /// The error in Phi that mode l may take from its tail. Those of all l add up to a small share.
    fn allowed(&self, l: u32) -> f64 {
        let l = f64::from(l);
        let size = self.sizes[0].min(self.sizes[1] * (self.base_radius - 2.0) / (2.0 * l + 2.0));
        (0.1 * self.tolerance * size / (l + 1.0).powi(3))
            .max(1e-13 * self.base_radius.powi(-2) / (l + 1.0).powi(3))
    }

    fn length(&self, l: u32) -> f64 {
        self.worldlines
            .iter()
            .map(|&worldline| self.history(worldline, l).length(self.allowed(l)))
            .fold(0.0, f64::max)
    }

    /// Refuses modes to `l_max` if they are past a limit, and otherwise returns about how many cells
    /// they take. It plans a few l on a few points, so it is quick.
    pub fn estimate(&self, l_max: u32) -> Result<f64> {
        let (mut cells, third) = (0.0, f64::from(l_max) / 3.0);
        // Each l stands for so many modes.
        for (l, count) in [
            (0, 1.0),
            (1, 2.0),
            (l_max / 3, third),
            (2 * l_max / 3, third),
            (l_max, third / 2.0),
        ] {
            let end = self.length(l);
            let mut places = Vec::new();
            for (worldline, step) in self
                .worldlines
                .iter()
                .flat_map(|worldline| (1..=32).map(move |step| (worldline, step)))
            {
                let lag = end * f64::from(step) / 32.0;
                places.push((lag, worldline.event(lag).checked(lag)?.radius));
            }
            let points = Points::new(self.base_radius, places)?;
            cells += count
                * self
                    .solver()
                    .estimate_each(&[(&ReggeWheeler::new(0, l)?, &points)])?;
            self.control.limits().check_cells(cells)?;
            // The nodes of all the worldlines are held at once, for a batch of modes.
            self.control.limits().check_points(
                self.worldlines.len() as f64 * 200.0 * f64::from(l + 10),
                4.0,
            )?;
        }
        Ok(cells)
    }

    /// Evolves each l up to `l_max` that is new, or needs a longer history. Returns whether any did.
    pub fn extend(&mut self, l_max: u32) -> Result<bool> {
        let count = l_max as usize + 1;
        self.reached.resize(count, 0.0);
        self.modes
            .iter_mut()
            .for_each(|modes| modes.resize(count, Mode::default()));
        let lengths = (0..=l_max).map(|l| (l, self.length(l)));
        let wanted: Vec<_> = lengths
            .filter(|&(l, end)| end > 1.15 * self.reached[l as usize])
            .collect();
        for batch in
            wanted.chunks((BATCH / self.worldlines.len()).max(2 * rayon::current_num_threads()))
        {
            self.batches += 1;
            let (first, last) = (batch[0].0, batch[batch.len() - 1].0);
            let radius = self.base_radius;
            self.control.begin_stage(format!(
                "r0 = {radius:.4}, batch {}: l = {first} to {last}",
                self.batches
            ));
            let pending = batch
                .par_iter()
                .map(|&(l, end)| self.pending(l, end))
                .collect::<Result<Vec<_>>>()?;
            let jobs: Vec<_> = pending
                .iter()
                .map(|job| (&job.potential as &dyn Potential, &job.points))
                .collect();
            let nodes: usize = pending.iter().map(|job| job.points.len()).sum();
            let limits = self
                .control
                .limits()
                .holding((2 * nodes * size_of::<Node>()) as f64)?;
            let found = self
                .solver()
                .control(&self.control.clone().with_limits(limits))
                .solve_each(&jobs, |index, solution| {
                    self.integrate(&pending[index], &solution)
                })?;
            for (job, found) in pending.iter().zip(found) {
                self.reached[job.l as usize] = job.end;
                self.modes
                    .iter_mut()
                    .zip(found)
                    .for_each(|(modes, mode)| modes[job.l as usize] = mode);
            }
        }
        Ok(!wanted.is_empty())
    }

    fn pending(&self, l: u32, end: f64) -> Result<Pending> {
        self.control.check()?;
        let nodes = self
            .worldlines
            .iter()
            .map(|&worldline| self.history(worldline, l).nodes(0.0, end).collect());
        let nodes: Vec<Vec<Node>> = nodes.collect::<Result<_>>()?;
        let points = Points::new(
            self.base_radius,
            nodes
                .iter()
                .flatten()
                .map(|node| (node.lag, node.event.radius)),
        )?;
        Ok(Pending {
            l,
            end,
            potential: ReggeWheeler::new(0, l)?,
            nodes,
            points,
        })
    }

    fn integrate(&self, job: &Pending, solution: &Solution) -> Result<Vec<Mode>> {
        let sampled = |columns: &[Vec<f64>], index: usize| {
            [
                columns[0][index],
                columns[1][index],
                columns[2][index] / lapse(self.base_radius),
            ]
        };
        let mut indices = 0..;
        let each = self
            .worldlines
            .iter()
            .zip(&job.nodes)
            .map(|(&worldline, nodes)| {
                let history = self.history(worldline, job.l);
                let mut mode = Mode::default();
                // The size of what is left after the tail, over the last tenth of the history.
                let mut residual = [0.0; 4];
                for (node, index) in nodes.iter().zip(&mut indices) {
                    let integrand = history.integrand(node);
                    let (best, check) = (
                        sampled(&solution.columns, index),
                        sampled(&solution.check, index),
                    );
                    let (terms, differences) = (
                        integrand(best),
                        integrand([0, 1, 2].map(|i| check[i] - best[i])),
                    );
                    for i in 0..4 {
                        mode.values[i] += terms[i];
                        mode.differences[i] += differences[i];
                        mode.noise[i] += f64::EPSILON * terms[i].abs();
                    }
                    if node.lag > 0.9 * job.end && node.lag > node.event.radius + self.base_radius {
                        let tail = history.tail(node.lag, node.event.radius)?;
                        let rest = integrand([0, 1, 2].map(|i| best[i] - tail[i]));
                        let share = window_of_last_tenth(node.lag / job.end);
                        residual
                            .iter_mut()
                            .zip(rest)
                            .for_each(|(sum, term)| *sum += share * term);
                    }
                }
                let [whole, left_out] = history.remainders(job.end);
                let is_felt = whole > self.allowed(job.l) / 10.0;
                let tail = if is_felt {
                    history.integrate_tail(job.end, self.control)?
                } else {
                    Default::default()
                };
                let modelled = history.carried(if is_felt { left_out } else { whole }, job.end);
                for i in 0..4 {
                    mode.values[i] += tail[i].value;
                    // The residual falls at least as t^-6, so all that follows is at most twice this tenth.
                    mode.truncation[i] = modelled[i].max(2.0 * residual[i].abs()) + tail[i].error;
                }
                Ok(mode)
            });
        each.collect()
    }
}

/// A bump of mean 1 between 0.9 and 1, so that noise at the grid's own frequency averages away.
fn window_of_last_tenth(share: f64) -> f64 {
    2.0 * (10.0 * std::f64::consts::PI * share).sin().powi(2)
}
