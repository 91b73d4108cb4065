//! From evenly spaced samples to the frequencies in them, each with an error.
//!
//! The [pencil](crate::numerics::pencil) is solved from five different starts, and at a second
//! order. A true pole stays put through all that. The pencil spends its spare poles on the tail and
//! on the noise, and those wander.

use std::f64::consts::E;

use num_complex::Complex64;

use crate::numerics::pencil::{Pencil, amplitudes};

/// The shares of the samples that are dropped from the front.
const STARTS: [f64; 5] = [0.03, 0.05, 0.07, 0.09, 0.11];
/// An error is this many times the widest miss.
const SAFETY: f64 = 5.0;
/// The same for a pole that does not oscillate. The spare poles lie beside it and all pull one way.
const SAFETY_OF_DECAY: f64 = 9.0;
/// A pole is trusted if its error is under this share of its damping.
const TRUSTED_SHARE: f64 = 0.02;
/// The same for one that does not oscillate, which is just what a tail would give.
const TRUSTED_SHARE_OF_DECAY: f64 = 3e-3;
/// One that is hardly damped is trusted if its error is under so many radians over all the samples.
const TRUSTED_PHASE: f64 = 1e-6;
/// One that is not trusted may still be real if its error is under this share of its damping.
const DOUBTFUL_SHARE: f64 = 0.2;
/// Two poles that are nearer than this share of their damping disturb each other.
const SPLIT_SHARE: f64 = 0.05;
/// If the last singular value of the signal is this far above the noise, the signal has just so
/// many poles. The second order is then one higher, since one lower would lose a true pole.
const CLEAR_MARGIN: f64 = 300.0;

/// One term `Re(A exp(-i omega (t - t1)))` of a ring-down, where t1 is the first of its times.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pole {
    /// omega. Its real part is positive, or is zero if the term does not oscillate. Its imaginary
    /// part is negative if the term decays.
    pub frequency: Complex64,
    /// An estimate of the absolute error of omega, which is meant to cover the truth.
    pub error: f64,
    /// A. It has no error estimate. It is zero for a growing pole that only the radial equation
    /// shows.
    pub amplitude: Complex64,
}

/// Samples of a signal at even steps of time.
#[derive(Clone, Debug)]
pub struct Signal {
    /// The time of the first.
    pub start: f64,
    pub step: f64,
    pub values: Vec<f64>,
}

/// How a signal is to be fitted.
#[derive(Clone, Copy)]
pub struct Settings {
    /// The most columns of the pencil. It can tell about half as many poles apart.
    pub copies: usize,
    /// The rate at which the signal and its noise grow. That is divided out before the fit.
    pub growth: f64,
    /// The size of any smooth error in the signal, with that growth divided out.
    pub smooth_error: f64,
}

/// The poles of a signal. Their amplitudes are those at its start.
#[derive(Default)]
pub struct Fit {
    pub trusted: Vec<Pole>,
    pub doubtful: Vec<Complex64>,
}

/// The frequencies that one pencil gives, at its own order and at the second one.
#[derive(Default)]
struct Attempt {
    frequencies: Vec<Complex64>,
    at_second_order: Vec<Complex64>,
}

impl Signal {
    pub fn time(&self, index: usize) -> f64 {
        self.start + self.step * index as f64
    }

    /// The index of the first sample that is kept when this `share` of them is dropped.
    fn first_kept(&self, share: f64) -> usize {
        (share * self.values.len() as f64).round() as usize
    }

    /// The samples from the index `first` on, with their `growth` divided out.
    fn levelled(&self, first: usize, growth: f64) -> Vec<f64> {
        let kept = self.values.iter().enumerate().skip(first);
        kept.map(|(index, value)| value * (-growth * self.step * index as f64).exp())
            .collect()
    }

    fn attempt(&self, share: f64, settings: Settings) -> Attempt {
        let samples = self.levelled(self.first_kept(share), settings.growth);
        let Some(pencil) = Pencil::new(&samples, settings.copies) else {
            return Attempt::default();
        };
        let second_order = if pencil.margin > CLEAR_MARGIN {
            pencil.order + 1
        } else {
            pencil.order - 1
        };
        Attempt {
            frequencies: self.frequencies(&pencil.roots(pencil.order), settings.growth),
            at_second_order: self.frequencies(&pencil.roots(second_order), settings.growth),
        }
    }

    /// The omega of `z = exp(-i omega step)`, for one of each pair of `roots`. A negative root only
    /// flips the sign from one sample to the next, and is left out.
    fn frequencies(&self, roots: &[Complex64], growth: f64) -> Vec<Complex64> {
        let kept = roots
            .iter()
            .filter(|root| root.im < 0.0 || (root.im == 0.0 && root.re > 0.0));
        kept.map(|root| Complex64::new(root.arg().abs(), root.norm().ln()) / self.step)
            .map(|frequency| frequency + Complex64::I * growth)
            .collect()
    }

    /// The amplitude of each of these `frequencies` at the start, as the samples past a `share`
    /// give it.
    fn amplitudes(
        &self,
        share: f64,
        frequencies: &[Complex64],
        growth: f64,
    ) -> Option<Vec<Complex64>> {
        let first = self.first_kept(share);
        let root = |frequency: &Complex64| ((-Complex64::I * frequency - growth) * self.step).exp();
        let roots: Vec<Complex64> = frequencies.iter().map(root).collect();
        let mut amplitudes = amplitudes(&self.levelled(first, growth), &roots)?;
        for (amplitude, root) in amplitudes.iter_mut().zip(roots) {
            *amplitude /= root.powi(first as i32);
        }
        Some(amplitudes)
    }
}

/// Fits a `signal`. A `witness` is the same signal from another run and at another step, so it
/// shows up the error of the run, and any frequency that is too high for the step.
pub fn fit(signal: &Signal, witness: Option<&Signal>, settings: Settings) -> Fit {
    let middle = STARTS.len() / 2;
    let attempts = STARTS.map(|share| signal.attempt(share, settings));
    let witnessed = witness.map(|witness| witness.attempt(STARTS[middle], settings));
    let candidates = &attempts[middle].frequencies;
    let Some(amplitudes) = signal.amplitudes(STARTS[middle], candidates, settings.growth) else {
        return Fit::default();
    };

    let duration = signal.step * signal.values.len() as f64;
    let mut fit = Fit::default();
    for (&candidate, amplitude) in candidates.iter().zip(amplitudes) {
        let frequency = consensus(candidate, &attempts);
        // Two candidates may have come to the same pole, and then only the nearer stands for it.
        if nearest(frequency, candidates) != candidate {
            continue;
        }
        let (safety, share) = if frequency.re == 0.0 {
            (SAFETY_OF_DECAY, TRUSTED_SHARE_OF_DECAY)
        } else {
            (SAFETY, TRUSTED_SHARE)
        };
        let scatter = scatter(frequency, &attempts, witnessed.as_ref());
        let error = safety * (scatter + hidden_shift(frequency, amplitude, duration, settings));
        if error < share * frequency.im.abs() || error * duration < TRUSTED_PHASE {
            fit.trusted.push(Pole {
                frequency,
                error,
                amplitude,
            });
        } else if frequency.re > error && error < DOUBTFUL_SHARE * frequency.im.abs() {
            fit.doubtful.push(frequency);
        }
    }
    fit
}

/// The one of some `frequencies` that is nearest to a `target`. It is infinite if there are none.
fn nearest(target: Complex64, frequencies: &[Complex64]) -> Complex64 {
    let distance = |frequency: &Complex64| (frequency - target).norm();
    let nearest = frequencies
        .iter()
        .copied()
        .min_by(|one, other| distance(one).total_cmp(&distance(other)));
    nearest.unwrap_or(f64::INFINITY.into())
}

fn median(mut values: [f64; STARTS.len()]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[STARTS.len() / 2]
}

/// The median of what the `attempts` make of a `candidate`.
fn consensus(candidate: Complex64, attempts: &[Attempt; STARTS.len()]) -> Complex64 {
    let found = attempts
        .each_ref()
        .map(|attempt| nearest(candidate, &attempt.frequencies));
    Complex64::new(
        median(found.map(|each| each.re)),
        median(found.map(|each| each.im)),
    )
}

/// The widest miss of any start or of the witness, or the usual miss at the second order.
fn scatter(
    frequency: Complex64,
    attempts: &[Attempt; STARTS.len()],
    witnessed: Option<&Attempt>,
) -> f64 {
    let miss = |frequencies: &[Complex64]| (nearest(frequency, frequencies) - frequency).norm();
    let mut widest = median(
        attempts
            .each_ref()
            .map(|attempt| miss(&attempt.at_second_order)),
    );
    let all = || attempts.iter().chain(witnessed);
    // In more than one attempt a split is no accident, and the pole may really be two.
    let splits = all().filter(|attempt| is_split(frequency, attempt)).count();
    for attempt in all() {
        let mut own = miss(&attempt.frequencies);
        if splits == 1 && is_split(frequency, attempt) {
            own = own.min(miss(&attempt.at_second_order));
        }
        widest = widest.max(own);
    }
    widest.max(f64::EPSILON * frequency.norm())
}

/// Whether a spare pole of an `attempt` has wandered onto one that only decays or grows. They then
/// part again, along their line or as a conjugate pair, and neither is right.
fn is_split(frequency: Complex64, attempt: &Attempt) -> bool {
    let mut nearby = 0;
    for other in &attempt.frequencies {
        if (other - frequency).norm() < SPLIT_SHARE * frequency.im.abs() {
            nearby += if other.re == 0.0 { 1 } else { 2 };
        }
    }
    frequency.re == 0.0 && nearby > 1
}

/// The shift of a pole that a smooth error could stand for, which no fit would notice.
///
/// A shift d changes the signal by `A d t exp(-gamma t)`. That is at most `A d / (e gamma)`, or
/// `A d` times the `duration` if the pole is hardly damped.
fn hidden_shift(
    frequency: Complex64,
    amplitude: Complex64,
    duration: f64,
    settings: Settings,
) -> f64 {
    let damping = (frequency.im - settings.growth).abs();
    settings.smooth_error / amplitude.norm() * (E * damping).max(duration.recip())
}
