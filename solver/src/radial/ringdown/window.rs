//! The position and times at which a mode is sampled for its ring-down, set by the barrier's
//! scales.

use num_complex::Complex64;

use super::fit::{Settings, TimeSeries};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::numerics::pencil::Sample;
use crate::numerics::real::Precision;
use crate::numerics::series::largest;
use crate::radial::barrier::Barrier;
use crate::wave::problem::points::Points;
use crate::wave::problem::system::Equation;
use crate::wave::solve::solver::Solver;

/// The usual duration of the fitting window, in units of the barrier's length scale. By its end the
/// ring-down has decayed to about 1e-7.
const LENGTHS: f64 = 60.0;
/// The least number of samples in the fitting window.
const FEWEST_SAMPLES: usize = 200;
/// The largest number of samples in the fitting window.
const MOST_SAMPLES: usize = 4000;
/// The largest fraction of the window skipped at its start when `MOST_SAMPLES` cannot cover it all,
/// as at high l. The overtones are strongest at the start.
const MOST_LEFT_OUT: f64 = 0.15;
/// The largest phase of the ring-down between samples, in radians, well under the Nyquist limit pi.
const STEP_PHASE: f64 = 2.0;
/// The number of echo times that the fitting window spans if it can.
const ECHOES: f64 = 8.0;
/// The least number of echo times in the window. Between echoes the mode rings as if the distant
/// structure of U were absent, at frequencies that are not poles of the full potential.
const FEWEST_ECHOES: f64 = 3.0;
/// The usual number of columns of the matrix pencil.
pub const COPIES: usize = 100;
/// The number of columns of the matrix pencil when echoes crowd the poles together.
const COPIES_WITH_ECHOES: usize = 250;
/// The largest number of e-folds for which a growing mode is evolved, so that it does not overflow.
const MAX_LOG_GROWTH: f64 = 300.0;
/// The ratio of the error-checking run's sampling step to the main run's.
const CHECK_STEP_RATIO: f64 = 0.8731;
/// The tolerance of both runs. It is near round-off, since no fit can detect discretisation error.
const TOLERANCE: f64 = 1e-14;
/// The tolerance in double-double. The samples are still fitted as doubles.
const PRECISE_TOLERANCE: f64 = 1e-16;
/// A floor on the estimated error of the samples, since two runs may happen to round alike. It is
/// four times the value that just covered the poles of seeded random Gaussian barriers, whose grids
/// are the finest.
pub const LEAST_SMOOTH_ERROR: f64 = 4e-13;

/// The time series of a mode near its barrier, from the solver's main run and from its
/// error-checking run.
pub struct SampledMode<T> {
    pub signal: TimeSeries<T>,
    pub check_signal: TimeSeries<T>,
    pub settings: Settings,
    /// Whether the window is long enough for low-frequency waves to cross the potential's core and
    /// return.
    pub covers_core: bool,
}

struct Window {
    start: f64,
    step: f64,
    count: usize,
    is_lengthened: bool,
}

impl Window {
    /// The sampling window for a mode with a known `growth` rate, starting at the `barrier`'s first
    /// echo.
    fn new(barrier: &Barrier, growth: f64) -> Result<Self> {
        let usual = (LENGTHS * barrier.length).min(MAX_LOG_GROWTH / growth);
        let step = (usual / FEWEST_SAMPLES as f64).min(STEP_PHASE / barrier.frequency);
        let mut duration = usual.max(ECHOES * barrier.echo);
        if barrier.round_trip < usual {
            duration = duration.max(FEWEST_ECHOES * barrier.round_trip);
        }
        let duration = duration.min(MAX_LOG_GROWTH / growth);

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

impl<T: Sample> SampledMode<T> {
    /// The rate at which the signal grows from the first quarter of its window to the last, if it
    /// clearly does.
    pub fn apparent_growth(&self) -> Option<f64> {
        /// The least factor by which a signal must grow for its growth to be divided out.
        const CLEAR_GROWTH: f64 = 10.0;
        let TimeSeries { step, values, .. } = &self.signal;
        let (quarter, size) = (values.len() / 4, |values: &[T]| {
            largest(values.iter().map(|value| value.modulus()))
        });
        let ratio = size(&values[3 * quarter..]) / size(&values[..quarter]);
        (ratio > CLEAR_GROWTH).then(|| ratio.ln() / (step * (3 * quarter) as f64))
    }
}

/// Evolves a mode whose `growth` rate is known, and samples it beside its `barrier`. For a system
/// the signal is the trace of the mode, which `convert` turns into a sample.
pub fn record<T: Sample>(
    equation: Equation,
    convert: fn(Complex64) -> T,
    barrier: &Barrier,
    growth: f64,
    precision: Precision,
    control: &Control,
) -> Result<SampledMode<T>> {
    let Window {
        start,
        step,
        count,
        is_lengthened,
    } = Window::new(barrier, growth)?;

    // The main run's sample times come first in `points`, and then the error-checking run's.
    let x = barrier.place;
    let check_step = CHECK_STEP_RATIO * step;
    let check_count = (count as f64 / CHECK_STEP_RATIO) as usize;
    let mut points = Vec::new();
    points.extend((0..count).map(|index| (start + step * index as f64, x)));
    points.extend((0..check_count).map(|index| (start + check_step * index as f64, x)));
    let tolerance = precision.choose(TOLERANCE, PRECISE_TOLERANCE);
    let solver = Solver::new()
        .control(control)
        .keeping_check(tolerance)
        .precision(precision);
    let solution = solver.solve_equation(equation, &Points::on_line(x, points)?)?;
    let trace = |values: &[f64], point: usize| {
        let diagonal = solution.mode_columns.iter();
        convert(
            diagonal
                .map(|&row| solution.entry_in(values, point, row, row))
                .sum(),
        )
    };
    let [run, check] = [solution.values(), &solution.check[0]]
        .map(|values| Vec::from_iter((0..count + check_count).map(|point| trace(values, point))));

    let mut smooth_error = LEAST_SMOOTH_ERROR;
    for index in 0..count {
        let difference = run[index] - check[index];
        smooth_error =
            smooth_error.max(difference.modulus() * (-growth * step * index as f64).exp());
    }

    Ok(SampledMode {
        covers_core: start + step * count as f64 >= FEWEST_ECHOES * barrier.round_trip,
        signal: TimeSeries {
            start,
            step,
            values: run[..count].to_vec(),
        },
        check_signal: TimeSeries {
            start,
            step: check_step,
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
