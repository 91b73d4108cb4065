//! The Fourier series of one mode of a bound orbit.
//!
//! At `omega = m Omega_phi + n Omega_r`, let R(r) be the [transform](super::transforms) of the
//! Green function G. Let s_1 and s_2 multiply delta and delta' in the particle's source. The master
//! function Psi at the observer's time u, and its Fourier amplitudes C_n, are
//!
//! ```text
//! Psi(u) = sum_n C_n exp(-i omega u)
//! C_n    = the mean over t of (-s_1 R + s_2 R_x) exp(i omega t)
//! ```
//!
//! The orbit is symmetric about periapsis, so the mean needs only half of it, with the real parts
//! of `s exp(i omega t)`. Harmonics are added in bands of consecutive n, outward from n = 0 in both
//! directions, until they are negligible.

use num_complex::Complex64;

use super::receiver::{Band, Receiver, Transform};
use super::require_finite;
use super::sectors::Sectors;
use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::Sector;
use crate::numerics::runs::Runs;
use crate::numerics::series::WithSlope;
use crate::observables::source::{Coupling, Order, Source};
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::worldline::bound::{BoundOrbit, OrbitSample};

/// The number of harmonics in the first band, in each direction from n = 0.
const FIRST_BAND: usize = 4;
/// The largest number of harmonics in a band. The size doubles from one band to the next.
const WIDEST_BAND: usize = 32;
/// The trapezoid steps on half an orbit, per unit of the integrand's largest phase rate
/// d(phase)/dchi.
const STEPS_PER_RADIAN: f64 = 0.7;
/// Half an orbit needs `STEPS_OVER_WIDTH / width` extra trapezoid steps, where the orbit is
/// analytic within `width` of the real axis of the anomaly chi.
const STEPS_OVER_WIDTH: f64 = 22.0;
/// The constant term in the number of trapezoid steps on half an orbit.
const FEWEST_STEPS: f64 = 20.0;
/// The number of trapezoid steps in the error-checking run, as a fraction of the main run's.
const SHARE_IN_CHECK: f64 = 0.87;
/// The number of steps in the anomaly chi on which the integrand's largest phase rate is sampled.
const TRIAL_STEPS: usize = 16;
/// The safety factor on the difference between a harmonic's amplitudes in the main run and the
/// error-checking run.
const SAFETY: f64 = 2.0;
/// The relative round-off error of each term of a harmonic is modelled as
/// `ROUNDINGS + ROUNDINGS_PER_L * l` ulp.
const ROUNDINGS: f64 = 8.0;
const ROUNDINGS_PER_L: f64 = 2.0;
/// A harmonic has cancelled to round-off if it is below this fraction of the sum of its terms'
/// absolute values.
const CANCELLATION_LEVEL: f64 = 1e-13;
/// The assumed sum of all omitted harmonics, as a multiple of the sum over the last group computed.
const REMAINDER_FACTOR: f64 = 3.0;
/// The cost model takes a spectrum's width to be about `(l + EXTRA_WIDTH) dphi/dt`, at periapsis.
const EXTRA_WIDTH: f64 = 10.0;
/// The work of one harmonic at one trapezoid step, in units of grid cells.
const STEP_COST: f64 = 300.0;
/// The fixed work of one harmonic, in units of grid cells.
const HARMONIC_COST: f64 = 5e5;
/// The memory, in bytes, of one harmonic at one trapezoid step.
const STEP_BYTES: f64 = 150.0;

/// One term `C_n exp(-i omega u)` of the Fourier series of a master function, with the amplitude
/// C_n and the observer's time u.
#[derive(Clone, Copy)]
pub struct Harmonic {
    pub frequency: f64,
    /// The Fourier amplitude C_n.
    pub amplitude: Complex64,
    /// The absolute error of `amplitude`.
    pub error: f64,
    /// The sum of the absolute values of the quadrature terms of the Fourier amplitude C_n, which
    /// sets its round-off.
    size: f64,
}

/// The Fourier series of one mode, as seen at the horizon or at infinity.
pub struct Spectrum {
    side: Side,
    pub harmonics: Vec<Harmonic>,
    /// The estimated sum over the omitted harmonics, of the quantity that the [`Goal`] bounds.
    pub left_out: f64,
}

/// The Fourier series of one mode, for each observer of a [`Receiver`].
pub struct Spectra(Vec<Spectrum>);

impl Spectra {
    /// The spectrum seen on this `side`. Panics if the receiver has no observer there.
    pub fn seen_from(&self, side: Side) -> &Spectrum {
        let found = self.0.iter().find(|spectrum| spectrum.side == side);
        found.expect("the receiver has this observer")
    }
}

/// The criterion for truncating the Fourier series of a mode.
pub enum Goal {
    /// The sum of the Fourier amplitudes |C_n| over the omitted harmonics must be below this value.
    Amplitude(f64),
    /// The sum of `|omega C_n|^2` over the omitted harmonics, of Fourier amplitudes C_n, must be
    /// below `share` times the larger of the computed sum and the observer's entry in `floors`.
    Power { share: f64, floors: Sides },
}

impl Goal {
    /// The sum of |C_n| or `|omega C_n|^2` over the `harmonics`, with each one's error subtracted
    /// from its Fourier amplitude |C_n|.
    fn weight<'h>(&self, harmonics: impl IntoIterator<Item = &'h Harmonic>) -> f64 {
        let weight = |harmonic: &Harmonic| {
            let size = (harmonic.amplitude.norm() - harmonic.error).max(0.0);
            match self {
                Self::Amplitude(_) => size,
                Self::Power { .. } => (harmonic.frequency * size).powi(2),
            }
        };
        harmonics.into_iter().map(weight).sum()
    }

    /// The allowed sum over the harmonics that are omitted from a `spectrum`.
    fn allowed(&self, spectrum: &Spectrum) -> f64 {
        match self {
            Self::Amplitude(allowed) => *allowed,
            Self::Power { share, floors } => {
                share * self.weight(&spectrum.harmonics).max(floors[spectrum.side])
            }
        }
    }
}

/// How far a spectrum must be computed in one direction, before weak harmonics prove that it has
/// ended.
struct StoppingBounds {
    /// The frequency beyond which a harmonic's integrand has no point of stationary phase on the
    /// orbit.
    last_stationary: f64,
    /// The frequency beyond which the spectrum decays steadily. It is near the frequency of the
    /// periapsis passage.
    last_peak: f64,
    /// The number of harmonics that span a frequency range of dphi/dt at periapsis. They are tested
    /// as a group.
    group_size: usize,
}

/// The inputs for computing the Fourier series of one mode (l, m) of a bound orbit.
pub struct Harmonics<'a> {
    pub orbit: &'a BoundOrbit,
    pub sector: Sector,
    pub order: Order,
    pub receiver: &'a dyn Receiver,
    pub control: &'a Control,
}

impl Harmonics<'_> {
    /// Fails if the modes of the `sectors` (groups of one l and parity) would exceed the work
    /// limit, and otherwise registers their cost for progress reports.
    pub fn expect(orbit: &BoundOrbit, sectors: &Sectors, control: &Control) -> Result<()> {
        let mut cells = 0.0;
        for (sector, orders) in sectors.iter() {
            cells += orders.len() as f64 * cost(orbit, sector.l);
        }
        control.limits().check_cells(cells)?;
        control.expect(cells);
        Ok(())
    }

    /// The spectrum of each of the receiver's observers.
    pub fn spectra(&self, goal: &Goal) -> Result<Spectra> {
        let sense = self.orbit.momentum.signum();
        let step = sense * self.orbit.radial_frequency();
        let centre = f64::from(self.order.m) * self.orbit.angular_frequency();
        let mut spectra = Vec::new();
        for side in self.receiver.sides() {
            spectra.push(Spectrum {
                side,
                harmonics: Vec::new(),
                left_out: 0.0,
            });
        }

        if step == 0.0 {
            let only = Band {
                first: centre,
                step,
                count: 1,
            };
            self.add_band(only, &mut spectra)?;
        } else {
            self.add_until_converged(centre, step, goal, &mut spectra)?;
            self.add_until_converged(centre - step, -step, goal, &mut spectra)?;
        }
        self.control.advance(cost(self.orbit, self.sector.l))?;
        Ok(Spectra(spectra))
    }

    /// Adds harmonics at the frequencies `first + k step`, k = 0, 1, ..., until the truncation
    /// `goal` is met.
    fn add_until_converged(
        &self,
        first: f64,
        step: f64,
        goal: &Goal,
        spectra: &mut [Spectrum],
    ) -> Result<()> {
        let StoppingBounds {
            last_stationary,
            last_peak,
            group_size,
        } = self.stopping_bounds(step);
        let (mut taken, mut count) = (0, FIRST_BAND);
        loop {
            let band = Band {
                first: first + step * taken as f64,
                step,
                count,
            };
            self.add_band(band, spectra)?;
            taken += count;

            let is_past = |frequency: f64| (first + step * taken as f64 - frequency) * step > 0.0;
            let has_cancelled = |spectrum: &Spectrum| {
                let mut last_band = spectrum.harmonics.iter().rev().take(count);
                last_band
                    .all(|harmonic| harmonic.amplitude.norm() <= CANCELLATION_LEVEL * harmonic.size)
            };
            let has_ended = if is_past(last_stationary) && spectra.iter().all(has_cancelled) {
                end_if_converged(goal, count, spectra)
            } else {
                is_past(last_peak)
                    && taken >= group_size
                    && end_if_converged(goal, group_size, spectra)
            };
            if has_ended {
                return Ok(());
            }
            count = (2 * count).min(WIDEST_BAND).min(group_size.max(FIRST_BAND));
        }
    }

    /// The bounds for ending the spectrum in the direction of the frequency `step`.
    fn stopping_bounds(&self, step: f64) -> StoppingBounds {
        let fastest = self.orbit.angular_velocity(self.orbit.periapsis());
        let slowest = self.orbit.angular_velocity(self.orbit.apoapsis());
        let (l, m) = (f64::from(self.sector.l), f64::from(self.order.m));
        let group_size = (fastest / step).abs().ceil() as usize + 1;
        if step * fastest > 0.0 {
            StoppingBounds {
                last_stationary: m * fastest,
                last_peak: ((l + m) / 2.0 + 1.0) * fastest,
                group_size,
            }
        } else {
            StoppingBounds {
                last_stationary: m * slowest,
                last_peak: -((l - m) / 2.0 + 1.0) * fastest,
                group_size,
            }
        }
    }

    /// Computes the harmonics of a frequency `band` with their errors, and appends them to the
    /// `spectra`.
    fn add_band(&self, band: Band, spectra: &mut [Spectrum]) -> Result<()> {
        let steps = steps_for(self.orbit, self.order.m, band);
        let bytes = STEP_BYTES * steps * (band.count * rayon::current_num_threads()) as f64;
        self.control.limits().check_memory(bytes)?;
        let Runs { run, check } = Runs::make(|is_check| {
            let share = if is_check { SHARE_IN_CHECK } else { 1.0 };
            self.of_band(band, (share * steps) as usize, is_check)
        })?;

        let roundings = ROUNDINGS + ROUNDINGS_PER_L * f64::from(self.sector.l);
        for (observer, spectrum) in spectra.iter_mut().enumerate() {
            for (own, other) in run[observer].iter().zip(&check[observer]) {
                let difference = (own.amplitude - other.amplitude).norm();
                let error = SAFETY * difference + roundings * f64::EPSILON * own.size;
                require_finite(error, self.sector)?;
                spectrum.harmonics.push(Harmonic { error, ..*own });
            }
        }
        Ok(())
    }

    /// For each observer, the harmonics of a frequency `band` from one run with `steps` trapezoid
    /// steps.
    fn of_band(&self, band: Band, steps: usize, is_check: bool) -> Result<Vec<Vec<Harmonic>>> {
        self.control.check()?;
        let samples = self.orbit.samples(steps);
        let source =
            |sample: &OrbitSample| Coupling::new(self.sector, sample.particle).source(self.order);
        let sources = Vec::from_iter(samples.iter().map(source));
        let places = Vec::from_iter(
            samples
                .iter()
                .map(|sample| Place::at_radius(sample.particle.radius)),
        );
        let transforms = self.receiver.transforms(band, &places, is_check)?;

        let mut harmonics = vec![Vec::new(); transforms.len()];
        for (index, frequency) in band.frequencies().enumerate() {
            let weights = weights(&samples, &sources, frequency);
            for (harmonics, transforms) in harmonics.iter_mut().zip(&transforms) {
                harmonics.push(mean(frequency, &weights, &transforms[index]));
            }
        }
        Ok(harmonics)
    }
}

/// Returns whether the last `count` harmonics of all `spectra` are weak enough to meet the `goal`.
/// If so, records the estimated remainder of each spectrum.
fn end_if_converged(goal: &Goal, count: usize, spectra: &mut [Spectrum]) -> bool {
    let left_out = |spectrum: &Spectrum| {
        REMAINDER_FACTOR * goal.weight(spectrum.harmonics.iter().rev().take(count))
    };
    if spectra
        .iter()
        .any(|spectrum| left_out(spectrum) > goal.allowed(spectrum))
    {
        return false;
    }
    for spectrum in spectra {
        spectrum.left_out += left_out(spectrum);
    }
    true
}

/// The quadrature weights of the Green function's transforms R and R_x at each orbit sample, for
/// the harmonic of this `frequency`.
fn weights(samples: &[OrbitSample], sources: &[Source], frequency: f64) -> Vec<WithSlope> {
    let weight = |(sample, source): (&OrbitSample, &Source)| {
        let wave = Complex64::cis(frequency * sample.time) * sample.weight;
        WithSlope {
            value: -(source.s_1 * wave).re,
            slope: (source.s_2 * wave).re,
        }
    };
    samples.iter().zip(sources).map(weight).collect()
}

/// The Fourier amplitude C_n of one run, from the `weights` and the Green function's `transform` at
/// the same orbit samples.
fn mean(frequency: f64, weights: &[WithSlope], transform: &Transform) -> Harmonic {
    let (mut amplitude, mut size) = (Complex64::ZERO, 0.0);
    for (weight, at) in weights.iter().zip(transform) {
        let (of_value, of_slope) = (at.value * weight.value, at.slope * weight.slope);
        amplitude += of_value + of_slope;
        size += of_value.l1_norm() + of_slope.l1_norm();
    }
    Harmonic {
        frequency,
        amplitude,
        error: 0.0,
        size,
    }
}

/// The number of trapezoid steps in the anomaly chi, on half an `orbit`, that resolves every
/// harmonic of a `band`.
fn steps_for(orbit: &BoundOrbit, m: u32, band: Band) -> f64 {
    let mut turning: f64 = 0.0;
    for sample in orbit.samples(TRIAL_STEPS) {
        let of_angle = f64::from(m) * sample.particle.angular_velocity();
        for omega in [band.first, band.frequency(band.count - 1)] {
            let rate = (omega - of_angle).abs() + (omega * sample.particle.velocity()).abs();
            turning = turning.max(rate * sample.time_rate);
        }
    }
    STEPS_PER_RADIAN * turning + STEPS_OVER_WIDTH / orbit.analytic_width() + FEWEST_STEPS
}

/// The estimated work for the Fourier series of one mode, in units of grid cells.
fn cost(orbit: &BoundOrbit, l: u32) -> f64 {
    if orbit.e == 0.0 {
        return HARMONIC_COST;
    }
    let width = (f64::from(l) + EXTRA_WIDTH) * orbit.angular_velocity(orbit.periapsis()).abs();
    // A nearly circular orbit has only a few harmonics.
    let width = width * orbit.e.sqrt();
    let band = Band {
        first: width / 2.0,
        step: 0.0,
        count: 1,
    };
    let harmonics = width / orbit.radial_frequency() + 2.0 * FIRST_BAND as f64;
    harmonics * (STEP_COST * steps_for(orbit, 0, band) + HARMONIC_COST)
}
