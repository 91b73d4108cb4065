//! The integral of each whole mode over the past of some worldlines through one base radius.
//!
//! The modes are taken in batches of rising l. The last two of each batch show how much shorter the
//! [history](super::history) of the next may be.

use std::ops::Range;

use rayon::prelude::*;

use super::fitted;
use super::history::History;
use super::one_mode::{AlongWorldline, Integrated, ModeIntegral};
use super::whole_past::WholePast;
use crate::control::Control;
use crate::error::Result;
use crate::green::terms::ModeValue;
use crate::observables::past::{Node, Past, Track};
use crate::spacetime::light_ring::ringing_time;
use crate::spacetime::potentials::ReggeWheeler;
use crate::wave::problem::points::Points;
use crate::wave::solve::batch::WantedMode;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;

/// The first batch has so many modes.
const SMALLEST_BATCH: u32 = 4;
/// A batch has two more modes each time that l has grown by this.
const MULTIPOLES_FOR_LARGER_BATCH: u32 = 12;
/// So many modes of a batch try the shorter histories. Two have both parities between them.
const TRIALS: u32 = 2;
/// Modes along one worldline that are sampled at one time. It bounds the memory.
const SAMPLED_TOGETHER: usize = 48;
/// The modes are evolved again only for a tolerance that is this many times sharper.
const WORTHWHILE_SHARPENING: f64 = 3.0;
/// A worldline that is no geodesic may vary faster than one, and is then sampled so many times as
/// densely.
const SHARPER_SAMPLING: f64 = 3.0;
/// The cost of a mode is estimated from this many points of each worldline.
const POINTS_IN_ESTIMATE: u32 = 32;
/// A mode has about this many nodes for each unit of l, as if l were higher by the extra.
const NODES_PER_MULTIPOLE: f64 = 200.0;
const EXTRA_MULTIPOLES: u32 = 10;
/// It holds so many values at each node.
const VALUES_AT_NODE: f64 = 4.0;
/// The bytes of a node in a list that may be half empty, with its integrand and its sums.
const NODE_BYTES: f64 = 250.0;

/// The modes of some worldlines so far.
pub struct ModeIntegrals<'a> {
    pub tracks: Vec<Track<'a>>,
    /// For each worldline, each l so far.
    pub modes: Vec<Vec<ModeIntegral>>,
    /// For each worldline, the history of the next batch.
    histories: Vec<History>,
    base_radius: f64,
    /// The absolute tolerance of g.
    mode_tolerance: f64,
    /// How many groups of modes have been begun.
    stages: usize,
    control: &'a Control,
}

/// One mode, with the nodes of each worldline's history.
struct SampledMode {
    potential: ReggeWheeler,
    nodes: Vec<Vec<Node>>,
    /// Those nodes, one worldline after another.
    points: Points,
    /// Whether it tries the shorter histories.
    is_trial: bool,
}

impl<'a> ModeIntegrals<'a> {
    /// No modes yet, for a force of this relative `tolerance`.
    pub fn new(tracks: Vec<Track<'a>>, tolerance: f64, control: &'a Control) -> Self {
        let base_radius = tracks[0].base().radius;
        // This is its size on a circular orbit in the weak field.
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

    /// Has every mode integrated again as accurately as it can be, unless it already was.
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

    /// Refuses modes to `l_max` if they are past a limit, and otherwise returns how many cells they
    /// take if no history gets any shorter. It plans a few l on a few points, so it is quick.
    pub fn estimate(&self, l_max: u32) -> Result<f64> {
        let limits = self.control.limits();
        let third = f64::from(l_max) / 3.0;
        // Each of these l stands for so many modes about it.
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
            // The last point is still evolved, and is the one that costs the most.
            let evolved = history.length(l).min(self.past(track, l).end_of_ringing());
            for index in 1..=POINTS_IN_ESTIMATE {
                let lag = evolved * f64::from(index) / f64::from(POINTS_IN_ESTIMATE);
                places.push((lag, track.worldline.event(lag).checked(lag)?.radius));
            }
        }
        let job = WantedMode {
            potential: &ReggeWheeler::new(0, l)?,
            points: &Points::new(self.base_radius, places)?,
        };
        self.solver(self.control).estimate_each(&[job])
    }

    /// Integrates each l up to `l_max` that is new. Returns whether there was any.
    pub fn extend(&mut self, l_max: u32) -> Result<bool> {
        let mut first = self.modes[0].len() as u32;
        let has_any = first <= l_max;
        while first <= l_max {
            let size = SMALLEST_BATCH + 2 * (first / MULTIPOLES_FOR_LARGER_BATCH);
            // A last few modes are not left to a batch of their own.
            let is_last = first + size + SMALLEST_BATCH / 2 > l_max;
            let end = if is_last { l_max + 1 } else { first + size };
            self.add_batch(first..end)?;
            first = end;
        }
        Ok(has_any)
    }

    /// Integrates the modes of a `batch`, and then shortens the histories.
    fn add_batch(&mut self, batch: Range<u32>) -> Result<()> {
        let mut trials = Vec::from_iter(self.tracks.iter().map(|_| Vec::new()));
        let together = (SAMPLED_TOGETHER / self.tracks.len()).max(2 * rayon::current_num_threads());
        for group in Vec::from_iter(batch.clone()).chunks(together) {
            for by_worldline in self.integrate_group(group, batch.end)? {
                for (index, Integrated { mode, trial }) in by_worldline.into_iter().enumerate() {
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

    /// For each l in a `group`, what it gives on each worldline. Its batch ends before `batch_end`.
    fn integrate_group(&mut self, group: &[u32], batch_end: u32) -> Result<Vec<Vec<Integrated>>> {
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
        let jobs: Vec<WantedMode> = sampled
            .iter()
            .map(|one| WantedMode {
                potential: &one.potential,
                points: &one.points,
            })
            .collect();

        let solver = self.solver(&self.control.clone().with_limits(limits));
        solver.solve_each(&jobs, |index, solution| {
            Ok(self.integrate(&sampled[index], &solution))
        })
    }

    /// The nodes of mode `l` on all the worldlines, counted without being stored.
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
    fn integrate(&self, sampled: &SampledMode, solution: &Solution) -> Vec<Integrated> {
        let mut by_worldline = Vec::new();
        let mut first_point = 0;
        for (history, nodes) in self.histories.iter().zip(&sampled.nodes) {
            let along = AlongWorldline {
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
