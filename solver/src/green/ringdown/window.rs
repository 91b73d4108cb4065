//! Where and when a mode is sampled for its ring-down. All follows from the barrier's scales.

use super::fit::{Settings, Signal};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::green::barrier::Barrier;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::solve::solver::Solver;

/// The window is so many lengths of the barrier, by which time the ringing is down to about 1e-7.
const LENGTHS: f64 = 60.0;
/// It has at least so many samples, and at most the next.
const FEWEST_SAMPLES: usize = 200;
const MOST_SAMPLES: usize = 4000;
/// If that is too few for the whole window, as at high l, up to this share of it is left out at the
/// front, where the overtones are then strongest.
const MOST_LEFT_OUT: f64 = 0.15;
/// A step takes at most so many radians of the ringing, which is well short of pi.
const STEP_PHASE: f64 = 2.0;
/// The window holds so many echoes if it can, and never fewer than the next. Between two of them
/// the mode rings as if the far structure were not there, at frequencies that are no poles.
const ECHOES: f64 = 8.0;
const FEWEST_ECHOES: f64 = 3.0;
/// The columns of the pencil, and the same where echoes crowd the poles together.
pub const COPIES: usize = 100;
const COPIES_WITH_ECHOES: usize = 250;
/// A growing mode is followed for at most so many e-folds, so that it stays within a double.
const MOST_GROWTH: f64 = 300.0;
/// The witness is sampled at this share of the step.
const WITNESS_STEP: f64 = 0.8731;
/// Both runs aim at round-off, since the error of a grid is one that no fit can see.
const TOLERANCE: f64 = 1e-14;
/// The two may happen to round alike, so their error is never taken for less than this. It is four
/// times what just covered the poles of seeded Gaussian barriers, whose grids are the finest.
pub const LEAST_SMOOTH_ERROR: f64 = 4e-13;

/// A mode beside its barrier, from both of the solver's runs.
pub struct Recording {
    pub signal: Signal,
    pub witness: Signal,
    pub settings: Settings,
    /// Whether slow waves have had time to cross the whole core, and to come back.
    pub covers_core: bool,
}

/// The times at which a mode is sampled.
struct Window {
    start: f64,
    step: f64,
    count: usize,
    /// Whether it was made longer than usual, to hold echoes.
    is_lengthened: bool,
}

impl Window {
    /// The window of a mode whose `growth` rate is known, from the first echo of its `barrier` on.
    fn new(barrier: &Barrier, growth: f64) -> Result<Self> {
        let usual = (LENGTHS * barrier.length).min(MOST_GROWTH / growth);
        let step = (usual / FEWEST_SAMPLES as f64).min(STEP_PHASE / barrier.frequency);
        let mut duration = usual.max(ECHOES * barrier.echo);
        if barrier.round_trip < usual {
            duration = duration.max(FEWEST_ECHOES * barrier.round_trip);
        }
        let duration = duration.min(MOST_GROWTH / growth);

        let count = ((duration / step).ceil() as usize).min(MOST_SAMPLES);
        if step * (count as f64) < FEWEST_ECHOES * barrier.echo {
            return Err(Error::Inaccurate(format!(
                "an echo takes {:.3e} to come back from the farthest bump or step of U, which is \
                 too long for any fit to follow; bring that nearer, or look at the echoes with \
                 `modes`",
                barrier.echo
            )));
        }

        let left_out = (usual - step * count as f64).clamp(0.0, MOST_LEFT_OUT * usual);
        Ok(Self {
            start: barrier.echo + left_out,
            step,
            count,
            is_lengthened: duration > usual,
        })
    }
}

/// Evolves a mode whose `growth` rate is known, and samples it beside its `barrier`.
pub fn record(
    potential: &dyn Potential,
    barrier: &Barrier,
    growth: f64,
    control: &Control,
) -> Result<Recording> {
    let Window {
        start,
        step,
        count,
        is_lengthened,
    } = Window::new(barrier, growth)?;

    // The points of the signal come first, and then those of the witness.
    let x = barrier.place;
    let witness_step = WITNESS_STEP * step;
    let witness_count = (count as f64 / WITNESS_STEP) as usize;
    let mut points = Vec::new();
    points.extend((0..count).map(|index| (start + step * index as f64, x)));
    points.extend((0..witness_count).map(|index| (start + witness_step * index as f64, x)));
    let solver = Solver::new().control(control).keeping_check(TOLERANCE);
    let solution = solver.solve(potential, &Points::on_line(x, points)?)?;
    let (run, check) = (solution.values(), &solution.check[0]);

    let mut smooth_error = LEAST_SMOOTH_ERROR;
    for index in 0..count {
        let difference = run[index] - check[index];
        smooth_error = smooth_error.max(difference.abs() * (-growth * step * index as f64).exp());
    }

    Ok(Recording {
        covers_core: start + step * count as f64 >= FEWEST_ECHOES * barrier.round_trip,
        signal: Signal {
            start,
            step,
            values: run[..count].to_vec(),
        },
        witness: Signal {
            start,
            step: witness_step,
            values: check[count..].to_vec(),
        },
        settings: Settings {
            copies: if is_lengthened || barrier.has_cavity {
                COPIES_WITH_ECHOES
            } else {
                COPIES
            },
            growth,
            smooth_error,
            has_unknown_noise: false,
        },
    })
}
