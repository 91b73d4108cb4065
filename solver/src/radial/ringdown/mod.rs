//! Quasinormal frequencies, fitted to the ring-down of a mode.
//!
//! In: a potential, a system, or a series of one's own. Out: the poles that can be trusted, with
//! their errors. [`window`] evolves the mode, [`series`] prepares a series, and [`fit`](mod@fit)
//! finds the poles in either.

mod fit;
mod mean_potential;
mod series;
mod trust;
mod window;

use num_complex::Complex64;

pub use self::fit::Pole;
use self::fit::{Fit, TimeSeries, fit};
use self::mean_potential::MeanPotential;
use self::series::fit_series;
use self::window::SampledMode;
use super::barrier::Barrier;
use super::growth::growth_rate;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::numerics::pencil::Sample;
use crate::numerics::real::Precision;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::matrices::Matrices;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::problem::system::{Equation, System};

/// The phase, in radians, over a round trip across the potential's core, below which a pole counts
/// as low-frequency. Such a pole is dropped if the window is too short for those round trips.
const SLOW_PHASE: f64 = 10.0;
/// The relative error of a growth rate, in the worst case.
const RATE_ERROR: f64 = 2e-5;
/// The largest difference of two damping rates that may count as equal, relative to |omega|.
const TIE: f64 = 1e-10;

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
    /// Frequencies that may be true poles, but whose errors are too large for them to be reported.
    doubtful: Vec<Complex64>,
    has_cavity: bool,
    signal: TimeSeries,
    imaginary_values: Option<Vec<f64>>,
    x: Option<f64>,
}

impl Ringdown {
    /// Evolves the mode of a `potential` to round-off, and fits it.
    ///
    /// The sampling point, the time window and the step follow from the height and the steepness of
    /// U, so they suit any units. If U has a second bump or step, the window starts after its first
    /// echo.
    pub fn new(potential: &dyn Potential, control: &Control) -> Result<Self> {
        let barrier = find_barrier(potential)?;
        let growth = growth_rate(potential, control)?;
        let (equation, rate) = (Equation::Scalar(potential), growth.unwrap_or(0.0));
        let sampled = window::record(
            equation,
            |value| value.re,
            &barrier,
            rate,
            Precision::Double,
            control,
        )?;
        Ok(Self::of_mode(sampled, &barrier, growth))
    }

    /// Evolves the mode of a `system` to round-off, and fits its trace, as [`new`](Self::new) does
    /// the mode of a potential.
    ///
    /// The poles of all the system's families come in one list. Those of a complex system are as in
    /// [`of_complex_series`](Self::of_complex_series). An instability is found only if it shows
    /// within the window.
    pub fn of_system(system: &System, control: &Control) -> Result<Self> {
        if let Some(potential) = system.spectral_potential() {
            return Self::new(potential, control);
        }
        match system.is_complex {
            true => Self::of_trace(system, |value| value, control),
            false => Self::of_trace(system, |value| value.re, control),
        }
    }

    /// Fits the trace of a `system`'s mode, which `convert` turns into samples.
    fn of_trace<T: Sample>(
        system: &System,
        convert: fn(Complex64) -> T,
        control: &Control,
    ) -> Result<Self> {
        let matrices = Matrices::new(system.into());
        let mut barrier = find_barrier(&MeanPotential(&matrices))?;
        let range = Sides::between(barrier.place, barrier.place)
            .widened(barrier.round_trip / 2.0 + barrier.length);
        let profile = PotentialProfile::of_equation(&matrices, barrier.place, range)?;
        barrier.frequency = barrier.frequency.max(profile.extremes(range).height.sqrt());

        let record = |growth: f64, precision: Precision| {
            window::record(system.into(), convert, &barrier, growth, precision, control)
        };
        let mut sampled = record(0.0, Precision::Double)?;
        if let Some(growth) = sampled.apparent_growth() {
            sampled = record(growth, Precision::Double)?;
        }
        // Damping and drift can amplify round-off, which would then limit the fit.
        let is_noisy = matrices.has_first_derivatives()
            && sampled.settings.smooth_error > window::LEAST_SMOOTH_ERROR;
        if is_noisy {
            match record(sampled.settings.growth, Precision::DoubleDouble) {
                Err(Error::Invalid(_) | Error::TooLarge(_)) => {}
                precise => sampled = precise?,
            }
        }
        Ok(Self::of_mode(sampled, &barrier, None))
    }

    /// Fits a mode that was `sampled` beside a `barrier`, and adds the pole of a known `growth`
    /// rate.
    fn of_mode<T: Sample>(sampled: SampledMode<T>, barrier: &Barrier, growth: Option<f64>) -> Self {
        let mut found = fit(
            &sampled.signal,
            Some(&sampled.check_signal),
            sampled.settings,
        );
        if !sampled.covers_core {
            // A low-frequency pole depends on all of the potential U. If it is fitted before waves
            // have crossed the whole core, it belongs to only a part of U, so it is dropped.
            let slowest = SLOW_PHASE / barrier.round_trip;
            found
                .trusted
                .retain(|pole| pole.frequency.re.abs() > slowest);
        }
        if let Some(rate) = growth {
            add_if_missing(&mut found.trusted, rate);
        }
        Self {
            has_cavity: barrier.has_cavity,
            ..Self::sorted(found, sampled.signal, Some(barrier.place))
        }
    }

    /// Fits a series of one's own, whose `values` are at evenly spaced `times`.
    ///
    /// The fit starts at the peak of a series that decays, and leaves out a long quiet end if that
    /// gives better poles. [`times`](Self::times) has the window that was used. A constant offset
    /// is a pole at zero.
    ///
    /// The errors cover noise, rounding and a tail. They cannot cover an error of the grid that
    /// made the series, which shifts the frequencies themselves, or a frequency above pi over the
    /// step.
    pub fn of_series(times: &[f64], values: &[f64]) -> Result<Self> {
        let (found, signal) = fit_series(times, values)?;
        Ok(Self::sorted(found, signal, None))
    }

    /// Fits complex `values` at evenly spaced `times` as `sum A exp(-i omega (t - t1))`. The window
    /// and the errors are as in [`of_series`](Self::of_series).
    ///
    /// The real part of omega may have either sign, and omega and `-conj(omega)` are separate
    /// poles. A real part that is zero within its error is given as zero.
    ///
    /// ```
    /// use nullcone::{Complex64, Ringdown};
    ///
    /// let omega = Complex64::new(-0.4, -0.09);
    /// let times = Vec::from_iter((0..100).map(f64::from));
    /// let values = Vec::from_iter(times.iter().map(|t| (-Complex64::I * omega * t).exp()));
    /// let pole = Ringdown::of_complex_series(&times, &values)?.poles()[0];
    /// assert!((pole.frequency - omega).norm() < pole.error);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn of_complex_series(times: &[f64], values: &[Complex64]) -> Result<Self> {
        let (found, signal) = fit_series(times, values)?;
        Ok(Self::sorted(found, signal, None))
    }

    fn sorted<T: Sample>(fit: Fit, signal: TimeSeries<T>, x: Option<f64>) -> Self {
        let part = |of: fn(T) -> f64| Vec::from_iter(signal.values.iter().copied().map(of));
        let mut poles = fit.trusted;
        sort_poles(&mut poles, |pole| (pole.frequency, pole.error));
        Self {
            poles,
            doubtful: fit.doubtful,
            has_cavity: false,
            signal: TimeSeries {
                start: signal.start,
                step: signal.step,
                values: part(T::real),
            },
            imaginary_values: (!T::IS_REAL).then(|| part(T::imaginary)),
            x,
        }
    }

    /// The poles that can be trusted: those that oscillate, and then those that only decay or grow.
    ///
    /// Within each kind, the least damped comes first. A pole may be missing, so the index in this
    /// list need not be the overtone number.
    pub fn poles(&self) -> &[Pole] {
        &self.poles
    }

    /// Whether there is a sign that a pole which is less damped than this `pole` has been left out.
    ///
    /// The answer is always yes if the potential U has two peaks, since a mode that is trapped
    /// between them may be too weak to detect.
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

    /// The samples, or their real parts.
    pub fn values(&self) -> &[f64] {
        &self.signal.values
    }

    /// The imaginary parts of the samples, if the series is complex.
    pub fn imaginary_values(&self) -> Option<&[f64]> {
        self.imaginary_values.as_deref()
    }

    /// The fit to the [`values`](Self::values) at a `time`, from the trusted poles.
    pub fn fitted(&self, time: f64) -> f64 {
        self.fitted_complex(time).re
    }

    /// The sum of `A exp(-i omega (t - t1))` over the trusted poles at a `time`, which is the fit
    /// to a complex series.
    pub fn fitted_complex(&self, time: f64) -> Complex64 {
        let phase = -Complex64::I * (time - self.signal.start);
        self.poles
            .iter()
            .map(|pole| pole.amplitude * (phase * pole.frequency).exp())
            .sum()
    }
}

/// Sorts `poles` by damping, with those that oscillate first. `estimate` gives a pole's frequency
/// and error. A damping rate below its error counts as zero, and poles of equal damping sort by
/// frequency.
pub fn sort_poles<P>(poles: &mut [P], estimate: impl Fn(&P) -> (Complex64, f64)) {
    let key = |pole: &P| {
        let (frequency, error) = estimate(pole);
        (
            frequency.re == 0.0,
            if frequency.im.abs() > error {
                -frequency.im
            } else {
                0.0
            },
            frequency.re,
        )
    };
    poles.sort_by(|one, other| {
        key(one)
            .partial_cmp(&key(other))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    let is_tie = |one: &P, other: &P| {
        let ((one, of_one), (other, of_other)) = (estimate(one), estimate(other));
        one.re != 0.0
            && other.re != 0.0
            && (one.im - other.im).abs() <= (of_one + of_other).min(TIE * one.norm())
    };
    for tied in poles.chunk_by_mut(is_tie) {
        tied.sort_by(|one, other| estimate(one).0.re.total_cmp(&estimate(other).0.re));
    }
}

fn find_barrier(potential: &dyn Potential) -> Result<Barrier> {
    let message = "U is the same everywhere, so nothing rings; give it a barrier or a well";
    Barrier::find(potential)?.ok_or_else(|| Error::Invalid(message.to_owned()))
}

/// Adds the pole that grows at this `rate` to the fitted `poles`, unless it is among them. A mode
/// that grows slowly, or far from the barrier, may not show within the fitted window.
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
