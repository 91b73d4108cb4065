//! The integral of each unregularised mode over the past of the worldlines through one base radius.
//!
//! The modes are computed in batches of increasing l. The last two of each batch test how much
//! shorter the [history](super::history), or range of integration, of the next batch may be.

use std::ops::Range;

use rayon::prelude::*;

use super::fitted;
use super::history::History;
use super::one_mode::{ModeIntegral, ModeOnWorldline, ModeResult};
use super::whole_past::WholePast;
use crate::control::Control;
use crate::error::Result;
use crate::green::terms::ModeValue;
use crate::observables::past::{Node, Past, Track};
use crate::spacetime::light_ring::ringing_time;
use crate::spacetime::potentials::ReggeWheeler;
use crate::wave::problem::points::Points;
use crate::wave::problem::system::Equation;
use crate::wave::solve::batch::ModeRequest;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;

/// The number of modes in the first batch of l.
const SMALLEST_BATCH: u32 = 4;
/// The size of a batch of modes grows by two for every `MULTIPOLES_FOR_LARGER_BATCH` in l.
const MULTIPOLES_FOR_LARGER_BATCH: u32 = 12;
/// The number of modes per batch on which shorter integration windows are tried. Two cover both
/// even and odd l.
const TRIALS: u32 = 2;
/// The number of (mode, worldline) pairs whose quadrature nodes are held at once, which bounds the
/// memory.
const SAMPLED_TOGETHER: usize = 48;
/// The least factor by which the modes' tolerance must tighten to justify evolving them again.
const WORTHWHILE_SHARPENING: f64 = 3.0;
/// The factor by which refinement raises the node density on an accelerated worldline, which may
/// vary faster than a geodesic.
const SHARPER_SAMPLING: f64 = 3.0;
/// The number of points on each worldline from which the cost of a mode is estimated.
const POINTS_IN_ESTIMATE: u32 = 32;
/// Mode l has about `NODES_PER_MULTIPOLE * (l + EXTRA_MULTIPOLES)` quadrature nodes on each
/// worldline.
const NODES_PER_MULTIPOLE: f64 = 200.0;
const EXTRA_MULTIPOLES: u32 = 10;
/// The number of values that a mode stores at each quadrature node, which is counted against the
/// resource limits.
const VALUES_AT_NODE: f64 = 4.0;
/// The memory, in bytes, of one quadrature node with its integrand and running sums, in a vector
/// that may be half empty.
const NODE_BYTES: f64 = 250.0;

/// The mode integrals computed so far, for the worldlines through one base radius.
pub struct ModeIntegrals<'a> {
    pub tracks: Vec<Track<'a>>,
    /// The mode integrals, indexed by worldline and then by l.
    pub modes: Vec<Vec<ModeIntegral>>,
    /// For each worldline, the range of its past over which the next batch of modes is integrated.
    histories: Vec<History>,
    base_radius: f64,
    /// The absolute tolerance of the Green-function modes g.
    mode_tolerance: f64,
    /// The number of groups of modes started so far, for progress reports.
    stages: usize,
    control: &'a Control,
}

/// One mode, with its quadrature nodes along each worldline.
struct SampledMode {
    potential: ReggeWheeler,
    nodes: Vec<Vec<Node>>,
    /// The quadrature nodes of all worldlines, concatenated, as field points for the solver.
    points: Points,
    /// Whether shorter integration windows are tried on this mode.
    is_trial: bool,
}

impl<'a> ModeIntegrals<'a> {
    /// An empty set of mode integrals, for a self-force of this relative `tolerance`.
    pub fn new(tracks: Vec<Track<'a>>, tolerance: f64, control: &'a Control) -> Self {
        let base_radius = tracks[0].base().radius;
        // `force` is the size of the self-force on a circular orbit in the weak field.
        let force = base_radius.powf(-3.5) / 3.0;
        let mut mode_tolerance = fitted::MODE_TOLERANCE_SHARE * tolerance * force * base_radius;
        if tracks.iter().any(|track| !track.worldline.is_geodesic()) {
            mode_tolerance *= fitted::SHARE_IF_ACCELERATED;
        }
        let mut integrals = Self {
            tracks,
            modes: Vec::new(),
            histories: Vec::new(),
            base_radius,
            mode_tolerance: mode_tolerance.clamp(fitted::SHARPEST_MODE, fitted::LOOSEST_MODE),
            stages: 0,
            control,
        };
        integrals.start_again();
        integrals
    }

    fn start_again(&mut self) {
        let whole =
            |track| History::Whole(WholePast::new(&self.past(track, 0), self.mode_tolerance));
        self.histories = self.tracks.iter().map(whole).collect();
        self.modes = vec![Vec::new(); self.tracks.len()];
    }

    /// Discards the mode integrals so that they are recomputed at the highest accuracy, unless they
    /// already have it.
    pub fn sharpen(&mut self) {
        let can_evolve_better = self.mode_tolerance > WORTHWHILE_SHARPENING * fitted::SHARPEST_MODE;
        let mut can_sample_better = false;
        for track in &mut self.tracks {
            if !track.worldline.is_geodesic() && track.density < SHARPER_SAMPLING {
                track.density *= SHARPER_SAMPLING;
                can_sample_better = true;
            }
        }
        if can_evolve_better || can_sample_better {
            self.mode_tolerance = fitted::SHARPEST_MODE;
            self.start_again();
        }
    }

    fn solver(&self, control: &Control) -> Solver {
        Solver::new()
            .control(control)
            .derivatives(ModeValue::DERIVATIVES)
            .keeping_check(self.mode_tolerance)
    }

    fn past(&self, track: &Track<'a>, l: u32) -> Past<'a> {
        let quiet = (fitted::RINGING_SHARE * self.mode_tolerance).max(fitted::QUIETEST_RINGING);
        Past {
            track: track.clone(),
            base_radius: self.base_radius,
            l,
            ringing_time: ringing_time(quiet),
        }
    }

    /// The estimated work in grid cells for the modes up to `l_max`, if no integration window
    /// shortens. Fails if that exceeds a limit. Only a few l are planned, on a few points, so the
    /// estimate is quick.
    pub fn estimate(&self, l_max: u32) -> Result<f64> {
        let limits = self.control.limits();
        let third = f64::from(l_max) / 3.0;
        // Each pair is a sampled l and the number of nearby modes whose cost it represents.
        let representatives = [
            (0, 3.0),
            (l_max / 3, third),
            (2 * l_max / 3, third),
            (l_max, third / 2.0),
        ];
        let mut cells = 0.0;
        for (l, modes_like_it) in representatives {
            cells += modes_like_it * self.cost_of(l)?;
            limits.check_cells(cells)?;
            let nodes =
                self.tracks.len() as f64 * NODES_PER_MULTIPOLE * f64::from(l + EXTRA_MULTIPOLES);
            limits.check_points(nodes, VALUES_AT_NODE)?;
        }
        Ok(cells)
    }

    fn cost_of(&self, l: u32) -> Result<f64> {
        let mut places = Vec::new();
        for (track, history) in self.tracks.iter().zip(&self.histories) {
            // The cost is sampled only up to the end of the ring-down. The last such point is still
            // evolved on the grid, and costs the most.
            let evolved = history.length(l).min(self.past(track, l).end_of_ringing());
            for index in 1..=POINTS_IN_ESTIMATE {
                let lag = evolved * f64::from(index) / f64::from(POINTS_IN_ESTIMATE);
                places.push((lag, track.worldline.event(lag).checked(lag)?.radius));
            }
        }
        let job = ModeRequest {
            equation: Equation::Scalar(&ReggeWheeler::new(0, l)?),
            points: &Points::new(self.base_radius, places)?,
        };
        self.solver(self.control).estimate_each(&[job])
    }

    /// Integrates each missing l up to `l_max`. Returns whether any was missing.
    pub fn extend(&mut self, l_max: u32) -> Result<bool> {
        let mut first = self.modes[0].len() as u32;
        let has_any = first <= l_max;
        while first <= l_max {
            let size = SMALLEST_BATCH + 2 * (first / MULTIPOLES_FOR_LARGER_BATCH);
            // A remainder of only a few modes is merged into this batch.
            let is_last = first + size + SMALLEST_BATCH / 2 > l_max;
            let end = if is_last { l_max + 1 } else { first + size };
            self.add_batch(first..end)?;
            first = end;
        }
        Ok(has_any)
    }

    /// Integrates the modes of a `batch`, and then shortens the integration windows for the next
    /// batch.
    fn add_batch(&mut self, batch: Range<u32>) -> Result<()> {
        let mut trials = Vec::from_iter(self.tracks.iter().map(|_| Vec::new()));
        let together = (SAMPLED_TOGETHER / self.tracks.len()).max(2 * rayon::current_num_threads());
        for group in Vec::from_iter(batch.clone()).chunks(together) {
            for by_worldline in self.integrate_group(group, batch.end)? {
                for (index, ModeResult { mode, trial }) in by_worldline.into_iter().enumerate() {
                    self.modes[index].push(mode);
                    trials[index].extend(trial);
                }
            }
        }
        for (index, trials) in trials.iter().enumerate() {
            if trials.len() == TRIALS as usize {
                let past = self.past(&self.tracks[index], batch.end);
                self.histories[index] = self.histories[index].shortened(trials, &past);
            }
        }
        Ok(())
    }

    /// The integral of each l in a `group` along each worldline. The group's batch ends before l =
    /// `batch_end`.
    fn integrate_group(&mut self, group: &[u32], batch_end: u32) -> Result<Vec<Vec<ModeResult>>> {
        self.stages += 1;
        self.control.begin_stage(format!(
            "r0 = {:.4}, batch {}: l = {} to {}",
            self.base_radius,
            self.stages,
            group[0],
            group[group.len() - 1]
        ));
        let nodes: usize = group.par_iter().map(|&l| self.node_count(l)).sum();
        let limits = self.control.limits().holding(NODE_BYTES * nodes as f64)?;
        let sampled: Vec<SampledMode> = group
            .par_iter()
            .map(|&l| self.sample(l, l + TRIALS >= batch_end))
            .collect::<Result<_>>()?;
        let jobs: Vec<ModeRequest> = sampled
            .iter()
            .map(|one| ModeRequest {
                equation: Equation::Scalar(&one.potential),
                points: &one.points,
            })
            .collect();

        let solver = self.solver(&self.control.clone().with_limits(limits));
        solver.solve_each(&jobs, |index, solution| {
            Ok(self.integrate(&sampled[index], &solution))
        })
    }

    /// The number of quadrature nodes of mode `l` on all the worldlines, counted without storing
    /// them.
    fn node_count(&self, l: u32) -> usize {
        let mut count = 0;
        for (track, history) in self.tracks.iter().zip(&self.histories) {
            count += history.lags(&self.past(track, l)).count();
        }
        count
    }

    fn sample(&self, l: u32, is_trial: bool) -> Result<SampledMode> {
        let mut nodes: Vec<Vec<Node>> = Vec::new();
        for (track, history) in self.tracks.iter().zip(&self.histories) {
            self.control.check()?;
            let past = self.past(track, l);
            let own = history.lags(&past).map(|lag| past.node(lag));
            nodes.push(own.collect::<Result<_>>()?);
        }
        let places = nodes
            .iter()
            .flatten()
            .map(|node| (node.lag, node.event.radius));
        Ok(SampledMode {
            potential: ReggeWheeler::new(0, l)?,
            points: Points::new(self.base_radius, places)?,
            nodes,
            is_trial,
        })
    }

    /// The integral of one mode along each worldline.
    fn integrate(&self, sampled: &SampledMode, solution: &Solution) -> Vec<ModeResult> {
        let mut by_worldline = Vec::new();
        let mut first_point = 0;
        for (history, nodes) in self.histories.iter().zip(&sampled.nodes) {
            let along = ModeOnWorldline {
                l: sampled.potential.l,
                base_radius: self.base_radius,
                nodes,
                solution,
                first_point,
            };
            by_worldline.push(along.integrate(history, sampled.is_trial));
            first_point += nodes.len();
        }
        by_worldline
    }
}
