//! Quasinormal frequencies, fitted to the ring-down of a mode.
//!
//! In: a potential, or a series of one's own. Out: the poles that can be trusted, with their
//! errors. [`window`] evolves the mode, and [`fit`](mod@fit) finds the poles in it.

mod fit;
mod window;

use num_complex::Complex64;

pub use self::fit::Pole;
use self::fit::{Fit, Settings, Signal, fit};
use super::barrier::Barrier;
use super::growth::growth_rate;
use crate::control::Control;
use crate::error::{Error, Result, require};
use crate::numerics::series::largest;
use crate::wave::problem::potential::Potential;

/// A pole is slow if it gains fewer radians than this on the way across the core and back.
const SLOW_PHASE: f64 = 10.0;
/// The relative error of a growth rate, in the worst case.
const RATE_ERROR: f64 = 2e-5;
/// A series of one's own must have between so many samples.
const SHORTEST_SERIES: usize = 40;
const LONGEST_SERIES: usize = 20_000;
/// Its times may be off their even steps by this share of a step, as times that were printed are.
const UNEVENNESS: f64 = 1e-3;

/// The quasinormal frequencies in a ring-down, with the samples that they were fitted to.
///
/// ```
/// use nullcone::{Complex64, Control, ReggeWheeler, Ringdown};
///
/// let ringdown = Ringdown::new(&ReggeWheeler::new(2, 2)?, &Control::new())?;
/// let fundamental = ringdown.poles()[0];
/// let exact = Complex64::new(0.3736716844180418, -0.0889623156889357);
/// assert!((fundamental.frequency - exact).norm() < fundamental.error);
/// assert!(fundamental.error < 1e-9);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ringdown {
    poles: Vec<Pole>,
    /// Frequencies that may well be poles, but whose errors are too large to trust them.
    doubtful: Vec<Complex64>,
    has_cavity: bool,
    signal: Signal,
    x: Option<f64>,
}

impl Ringdown {
    /// Evolves the mode of a `potential` to round-off, and fits it.
    ///
    /// The place, the window and the step follow from the height and the steepness of U, so they
    /// suit any units. If U has a second bump or step, the window starts after its first echo.
    pub fn new(potential: &dyn Potential, control: &Control) -> Result<Self> {
        let Some(barrier) = Barrier::find(potential)? else {
            return Err(Error::Invalid(
                "U is the same everywhere, so nothing rings; give it a barrier or a well"
                    .to_owned(),
            ));
        };
        let growth = growth_rate(potential, control)?;
        let recording = window::record(potential, &barrier, growth.unwrap_or(0.0), control)?;
        let mut found = fit(
            &recording.signal,
            Some(&recording.witness),
            recording.settings,
        );
        if !recording.covers_core {
            // A slow pole feels all of U, and one that is fitted too early belongs to only a part.
            let slowest = SLOW_PHASE / barrier.round_trip;
            found.trusted.retain(|pole| pole.frequency.re > slowest);
        }
        if let Some(rate) = growth {
            add_if_missing(&mut found.trusted, rate);
        }
        Ok(Self {
            has_cavity: barrier.has_cavity,
            ..Self::sorted(found, recording.signal, Some(barrier.place))
        })
    }

    /// Fits a series of one's own, whose `values` are at evenly spaced `times`.
    ///
    /// The fit starts at the largest value, or at the first if that lies in the second half. The
    /// series should end soon after its ringing does. The errors cover noise and a tail. They
    /// cannot cover an error of the grid that made the series, which shifts the frequencies
    /// themselves, or a frequency above pi over the step.
    pub fn of_series(times: &[f64], values: &[f64]) -> Result<Self> {
        let step = even_step(times, values)?;
        let size = |index: &usize| values[*index].abs();
        let peak = (0..values.len()).max_by(|one, other| size(one).total_cmp(&size(other)));
        let first = peak.filter(|&peak| peak < values.len() / 2).unwrap_or(0);
        let signal = Signal {
            start: times[0] + step * first as f64,
            step,
            values: values[first..].to_vec(),
        };
        let settings = Settings {
            copies: window::COPIES,
            growth: 0.0,
            // This stands for the round-off of the series, and of the fit itself.
            smooth_error: window::LEAST_SMOOTH_ERROR * largest(values.iter().copied()),
        };
        Ok(Self::sorted(fit(&signal, None, settings), signal, None))
    }

    fn sorted(fit: Fit, signal: Signal, x: Option<f64>) -> Self {
        let mut poles = fit.trusted;
        // Trapped modes whose damping is lost in their errors keep the order of their frequencies.
        let damping = |pole: &Pole| {
            if pole.frequency.im.abs() > pole.error {
                -pole.frequency.im
            } else {
                0.0
            }
        };
        // Each sort keeps the order of its ties, so the last one counts most.
        poles.sort_by(|one, other| one.frequency.re.total_cmp(&other.frequency.re));
        poles.sort_by(|one, other| damping(one).total_cmp(&damping(other)));
        poles.sort_by_key(|pole| pole.frequency.re == 0.0);
        Self {
            poles,
            doubtful: fit.doubtful,
            has_cavity: false,
            signal,
            x,
        }
    }

    /// The poles that can be trusted: those that oscillate, and then those that only decay or grow.
    ///
    /// Each kind has its least damped first. A pole may be missing, so its place here need not be
    /// its overtone number.
    pub fn poles(&self) -> &[Pole] {
        &self.poles
    }

    /// Whether there is a sign that a pole which is less damped than this `pole` has been left out.
    ///
    /// There always is if U has two peaks, since a mode that is trapped between them may be too
    /// weak to be heard.
    pub fn may_have_passed_over(&self, pole: &Pole) -> bool {
        self.has_cavity
            || self
                .doubtful
                .iter()
                .any(|other| other.im > pole.frequency.im)
    }

    /// The x of both the base point and the field point, if the mode was evolved here.
    pub fn x(&self) -> Option<f64> {
        self.x
    }

    /// The time of each sample.
    pub fn times(&self) -> Vec<f64> {
        (0..self.signal.values.len())
            .map(|index| self.signal.time(index))
            .collect()
    }

    /// The samples.
    pub fn values(&self) -> &[f64] {
        &self.signal.values
    }

    /// The sum of the trusted poles at a `time`.
    pub fn fitted(&self, time: f64) -> f64 {
        let phase = -Complex64::I * (time - self.signal.start);
        self.poles
            .iter()
            .map(|pole| (pole.amplitude * (phase * pole.frequency).exp()).re)
            .sum()
    }
}

/// Adds the pole that grows at this `rate` to the `poles` of a fit, unless they have it. One that
/// grows slowly, or far from the barrier, may not show within the window.
fn add_if_missing(poles: &mut Vec<Pole>, rate: f64) {
    let (frequency, error) = (Complex64::I * rate, RATE_ERROR * rate);
    if poles
        .iter()
        .all(|pole| (pole.frequency - frequency).norm() > pole.error + error)
    {
        poles.push(Pole {
            frequency,
            error,
            amplitude: Complex64::ZERO,
        });
    }
}

/// The step of some `times`, unless they or their `values` cannot be fitted.
fn even_step(times: &[f64], values: &[f64]) -> Result<f64> {
    let count = times.len();
    require!(
        count == values.len(),
        "there are {count} times but {} values; give one value for each time",
        values.len()
    );
    require!(
        count >= SHORTEST_SERIES,
        "a fit needs at least {SHORTEST_SERIES} samples, not {count}; sample more often"
    );
    require!(
        count <= LONGEST_SERIES,
        "a fit takes at most {LONGEST_SERIES} samples, not {count}; keep only one in every {}",
        count.div_ceil(LONGEST_SERIES)
    );
    require!(
        largest(times.iter().chain(values).copied()).is_finite(),
        "the times and the values must all be finite"
    );
    let step = (times[count - 1] - times[0]) / (count - 1) as f64;
    for (index, time) in times.iter().enumerate() {
        require!(
            (time - times[0] - step * index as f64).abs() < UNEVENNESS * step,
            "the times must rise in even steps, but that at index {index} does not; interpolate \
             the series onto such steps"
        );
    }
    Ok(step)
}
