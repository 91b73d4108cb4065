//! The Fourier series of one mode of a bound orbit.
//!
//! At `omega = m Omega_phi + n Omega_r`, let R(r) be the [transform](super::transforms) of G. Then
//!
//! ```text
//! Psi(u) = sum_n C_n exp(-i omega u)
//! C_n    = the mean over t of (-s_1 R + s_2 R_x) exp(i omega t)
//! ```
//!
//! The orbit is symmetric about periapsis, so half of it serves, with the real parts of
//! `s exp(i omega t)`. Harmonics are taken in bands from n = 0, both ways, until they have died
//! away.

use num_complex::Complex64;

use super::receiver::{Band, Receiver, Transform};
use super::require_finite;
use super::sectors::Sectors;
use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::Sector;
use crate::observables::source::{Coupling, Order, Source};
use crate::spacetime::schwarzschild::Place;
use crate::wave::distant::Runs;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::late_tail::WithSlope;
use crate::worldline::orbit::bound::{BoundOrbit, OrbitSample};

/// The first band each way has so many harmonics.
const FIRST_BAND: usize = 4;
/// Each band has twice as many as the last, up to so many.
const WIDEST_BAND: usize = 32;
/// Half an orbit takes so many steps for each radian that the phase turns through in a unit of chi.
const STEPS_PER_RADIAN: f64 = 0.7;
/// It takes so many more, divided by the width in which the orbit is analytic.
const STEPS_OVER_WIDTH: f64 = 22.0;
/// It takes so many besides.
const FEWEST_STEPS: f64 = 20.0;
/// The check takes this share of all those steps.
const SHARE_IN_CHECK: f64 = 0.87;
/// The turning of the phase is looked at on so many steps.
const TRIAL_STEPS: usize = 16;
/// The difference from the check counts so many times.
const SAFETY: f64 = 2.0;
/// Each term is taken to have been rounded so many times, and so many more for each l.
const ROUNDINGS: f64 = 8.0;
const ROUNDINGS_PER_L: f64 = 2.0;
/// A harmonic has cancelled to round-off if it is under this share of the sizes of its terms.
const CANCELLED: f64 = 1e-13;
/// All harmonics past the last are taken to add up to this many times the last stretch of them.
const STRETCHES_LEFT_OUT: f64 = 3.0;
/// A spectrum is about l plus so many times dphi/dt at periapsis wide.
const EXTRA_WIDTH: f64 = 10.0;
/// What one harmonic costs at one step, and what it costs besides, in cells.
const STEP_COST: f64 = 300.0;
const HARMONIC_COST: f64 = 5e5;
/// The bytes of one harmonic at one step.
const STEP_BYTES: f64 = 150.0;

/// One term of the series.
#[derive(Clone, Copy)]
pub struct Harmonic {
    pub frequency: f64,
    /// C_n, and its error.
    pub amplitude: Complex64,
    pub error: f64,
    /// The sum of the sizes of its terms.
    size: f64,
}

/// What one observer sees.
pub struct Spectrum {
    side: Side,
    pub harmonics: Vec<Harmonic>,
    /// The sum of the others, in the sense of the goal.
    pub left_out: f64,
}

/// What each observer of a receiver sees.
pub struct Spectra(Vec<Spectrum>);

impl Spectra {
    /// That of the observer on this `side`, which the receiver must have.
    pub fn seen_from(&self, side: Side) -> &Spectrum {
        let found = self.0.iter().find(|spectrum| spectrum.side == side);
        found.expect("the receiver has this observer")
    }
}

/// When there are enough harmonics.
pub enum Goal {
    /// The sum of |C_n| over the others is under this.
    Amplitude(f64),
    /// That of `|omega C_n|^2` is under this share of the whole, or of each observer's floor.
    Power { share: f64, floors: Sides },
}

impl Goal {
    /// What some `harmonics` add to the sum that it bounds, apart from their noise.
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

    /// How much may be left out of a `spectrum`.
    fn allowed(&self, spectrum: &Spectrum) -> f64 {
        match self {
            Self::Amplitude(allowed) => *allowed,
            Self::Power { share, floors } => {
                share * self.weight(&spectrum.harmonics).max(floors[spectrum.side])
            }
        }
    }
}

/// How far a spectrum must be followed one way, before weak harmonics show that it has ended.
struct Landmarks {
    /// Past this frequency, the phase of a harmonic is stationary nowhere on the orbit.
    last_stationary: f64,
    /// A spectrum falls steadily only past this one, which is near that of the closest passage.
    last_hump: f64,
    /// So many harmonics span dphi/dt at periapsis. They are judged together.
    stretch: usize,
}

/// One mode of one orbit.
pub struct Harmonics<'a> {
    pub orbit: &'a BoundOrbit,
    pub sector: Sector,
    pub order: Order,
    pub receiver: &'a dyn Receiver,
    pub control: &'a Control,
}

impl Harmonics<'_> {
    /// Refuses the modes of some `sectors` if they are past a limit, and otherwise plans for them.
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
            self.add_until_quiet(centre, step, goal, &mut spectra)?;
            self.add_until_quiet(centre - step, -step, goal, &mut spectra)?;
        }
        self.control.advance(cost(self.orbit, self.sector.l))?;
        Ok(Spectra(spectra))
    }

    /// Adds harmonics from the `first` frequency on, by this `step`, until the `goal` is met.
    fn add_until_quiet(
        &self,
        first: f64,
        step: f64,
        goal: &Goal,
        spectra: &mut [Spectrum],
    ) -> Result<()> {
        let Landmarks {
            last_stationary,
            last_hump,
            stretch,
        } = self.landmarks(step);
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
                last_band.all(|harmonic| harmonic.amplitude.norm() <= CANCELLED * harmonic.size)
            };
            let has_ended = if is_past(last_stationary) && spectra.iter().all(has_cancelled) {
                end_if_quiet(goal, count, spectra)
            } else {
                is_past(last_hump) && taken >= stretch && end_if_quiet(goal, stretch, spectra)
            };
            if has_ended {
                return Ok(());
            }
            count = (2 * count).min(WIDEST_BAND).min(stretch.max(FIRST_BAND));
        }
    }

    /// Those of the harmonics that are taken by this `step`.
    fn landmarks(&self, step: f64) -> Landmarks {
        let fastest = self.orbit.angular_velocity(self.orbit.periapsis());
        let slowest = self.orbit.angular_velocity(self.orbit.apoapsis());
        let (l, m) = (f64::from(self.sector.l), f64::from(self.order.m));
        let stretch = (fastest / step).abs().ceil() as usize + 1;
        if step * fastest > 0.0 {
            Landmarks {
                last_stationary: m * fastest,
                last_hump: ((l + m) / 2.0 + 1.0) * fastest,
                stretch,
            }
        } else {
            Landmarks {
                last_stationary: m * slowest,
                last_hump: -((l - m) / 2.0 + 1.0) * fastest,
                stretch,
            }
        }
    }

    /// Adds the harmonics of a `band`.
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

    /// For each observer, the harmonics of a `band` from one run with so many `steps`.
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

/// If the last so `many` harmonics of all the `spectra` are as weak as a `goal` asks, records what
/// is left out and returns true.
fn end_if_quiet(goal: &Goal, many: usize, spectra: &mut [Spectrum]) -> bool {
    let left_out = |spectrum: &Spectrum| {
        STRETCHES_LEFT_OUT * goal.weight(spectrum.harmonics.iter().rev().take(many))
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

/// What multiplies R and R_x at each of some `samples`, in the harmonic of this `frequency`.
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

/// C_n of one run, from the `weights` and the `transform` at the same samples.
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

/// The steps of chi on half an `orbit` that resolve every harmonic of a `band`.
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

/// About the work of one mode, in cells.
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
