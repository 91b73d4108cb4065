//! From evenly spaced samples to the frequencies in them, each with an error.
//!
//! The [pencil](crate::numerics::pencil) is solved from five different starts, and at a second
//! order. A true pole stays put through all that. The pencil spends its spare poles on the tail and
//! on the noise, and those wander.
//!
//! The starts share most of their samples, and so most of their noise. In a series whose noise is
//! not known, each error therefore also covers the standard deviation that the residual implies.

use std::f64::consts::E;

use num_complex::Complex64;

use super::trust::{Signs, is_doubtful, is_trusted};
use crate::numerics::pencil::{Pencil, Sample, Uncertainty, amplitudes, uncertainties};
use crate::numerics::series::largest;

/// The shares of the samples that are dropped from the front.
const STARTS: [f64; 5] = [0.03, 0.05, 0.07, 0.09, 0.11];
/// An error is this many times the widest miss.
const SAFETY: f64 = 5.0;
/// The same for a pole that does not oscillate. The spare poles lie beside it and all pull one way.
const SAFETY_OF_DECAY: f64 = 9.0;
/// A pole with less than this share of another's amplitude is not taken for its fundamental.
const WEAKEST_FUNDAMENTAL: f64 = 0.03;
/// Noise explains a scatter of up to this many standard deviations.
const SCATTER_OF_NOISE: f64 = 4.0;
/// Two poles that are nearer than this share of their damping disturb each other.
const SPLIT_SHARE: f64 = 0.05;
/// If the last singular value of the signal is this far above the noise, the signal has exactly
/// that many poles. The second order is then one higher, since one lower would lose a true pole.
const CLEAR_MARGIN: f64 = 300.0;

/// One term `Re(A exp(-i omega (t - t1)))` of a ring-down, where t1 is the first of its times.
/// In a complex series the term is `A exp(-i omega (t - t1))` itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pole {
    /// omega. Its real part is zero if the term does not oscillate, and is otherwise positive
    /// unless the series is complex. Its imaginary part is negative if the term decays.
    pub frequency: Complex64,
    /// An estimate of the absolute error of omega, which is meant to cover the truth.
    pub error: f64,
    /// A. It has no error estimate. It is zero for a growing pole that only the radial equation
    /// shows.
    pub amplitude: Complex64,
}

/// Samples of a signal at even steps of time.
#[derive(Clone, Debug)]
pub struct Signal<T = f64> {
    /// The time of the first.
    pub start: f64,
    pub step: f64,
    pub values: Vec<T>,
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
    /// Whether the signal may hold noise of any size, which the fit must then measure.
    pub has_unknown_noise: bool,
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
    /// Those without the weakest pole. They are found only if the noise is unknown.
    without_weakest: Vec<Complex64>,
    /// The size of the strongest term that was taken for noise, over that of the weakest pole.
    drop: f64,
}

impl<T: Sample> Signal<T> {
    pub fn time(&self, index: usize) -> f64 {
        self.start + self.step * index as f64
    }

    /// The index of the first sample that is kept when this `share` of them is dropped.
    fn first_kept(&self, share: f64) -> usize {
        (share * self.values.len() as f64).round() as usize
    }

    /// The samples from the index `first` on, with their `growth` divided out.
    fn levelled(&self, first: usize, growth: f64) -> Vec<T> {
        let kept = self.values.iter().enumerate().skip(first);
        kept.map(|(index, value)| value.scale((-growth * self.step * index as f64).exp()))
            .collect()
    }

    fn attempt(&self, share: f64, settings: Settings) -> Attempt {
        let samples = self.levelled(self.first_kept(share), settings.growth);
        let Some(pencil) = Pencil::new(&samples, settings.copies) else {
            return Attempt::default();
        };
        let second_order = if settings.has_unknown_noise {
            // A true pole may lie just above the noise, and a further pair just below it.
            pencil.order + 2
        } else if pencil.margin > CLEAR_MARGIN {
            pencil.order + 1
        } else {
            pencil.order - 1
        };
        let at_order = |order: usize| self.frequencies(&pencil.roots(order), settings.growth);
        let lower_order = pencil.order.saturating_sub(if T::IS_REAL { 2 } else { 1 });
        Attempt {
            frequencies: at_order(pencil.order),
            at_second_order: at_order(second_order),
            without_weakest: at_order(if settings.has_unknown_noise {
                lower_order
            } else {
                0
            }),
            drop: pencil.drop,
        }
    }

    /// The omega of `z = exp(-i omega step)` for some `roots`. A real signal keeps one of each
    /// pair, and drops a negative root, which only flips the sign from one sample to the next.
    fn frequencies(&self, roots: &[Complex64], growth: f64) -> Vec<Complex64> {
        let is_kept = |root: &&Complex64| {
            root.im < 0.0 || (root.im == 0.0 && root.re > 0.0) || (!T::IS_REAL && root.im > 0.0)
        };
        // Subtracting from zero, unlike negating, leaves no negative zero.
        let kept = roots.iter().filter(is_kept);
        kept.map(|root| Complex64::new(0.0 - root.arg(), root.norm().ln()) / self.step)
            .map(|frequency| frequency + Complex64::I * growth)
            .collect()
    }

    /// The z of these `frequencies`, with a `growth` divided out.
    fn roots(&self, frequencies: &[Complex64], growth: f64) -> Vec<Complex64> {
        let root = |frequency: &Complex64| ((-Complex64::I * frequency - growth) * self.step).exp();
        frequencies.iter().map(root).collect()
    }

    /// The uncertainty of each of these `frequencies`, from the noise in the samples past a
    /// `share`.
    fn uncertainties(
        &self,
        share: f64,
        frequencies: &[Complex64],
        settings: Settings,
    ) -> Option<Vec<Uncertainty>> {
        if !settings.has_unknown_noise {
            return Some(vec![Uncertainty::default(); frequencies.len()]);
        }
        let samples = self.levelled(self.first_kept(share), settings.growth);
        let mut found = uncertainties(&samples, &self.roots(frequencies, settings.growth))?;
        for uncertainty in &mut found {
            uncertainty.offset /= self.step;
            uncertainty.deviation /= self.step;
        }
        Some(found)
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
        let roots = self.roots(frequencies, growth);
        let mut amplitudes = amplitudes(&self.levelled(first, growth), &roots)?;
        for (amplitude, root) in amplitudes.iter_mut().zip(roots) {
            *amplitude /= root.powi(first as i32);
        }
        Some(amplitudes)
    }
}

/// Fits a `signal`. A `witness` is the same signal from another run and at another step, so it
/// shows up the error of the run, and any frequency that is too high for the step.
pub fn fit<T: Sample>(signal: &Signal<T>, witness: Option<&Signal<T>>, settings: Settings) -> Fit {
    let middle = STARTS.len() / 2;
    let attempts = STARTS.map(|share| signal.attempt(share, settings));
    let witnessed = witness.map(|witness| witness.attempt(STARTS[middle], settings));
    let candidates = &attempts[middle].frequencies;
    let (Some(amplitudes), Some(uncertainties)) = (
        signal.amplitudes(STARTS[middle], candidates, settings.growth),
        signal.uncertainties(STARTS[middle], candidates, settings),
    ) else {
        return Fit::default();
    };

    let duration = signal.step * signal.values.len() as f64;
    let mut fit = Fit::default();
    for ((&candidate, &amplitude), noise) in candidates.iter().zip(&amplitudes).zip(uncertainties) {
        let mut frequency = consensus(candidate, &attempts);
        // Two candidates may have come to the same pole, and then only the nearer stands for it.
        if nearest(frequency, candidates) != candidate {
            continue;
        }
        let scatter = scatter(frequency, &attempts, witnessed.as_ref());
        let hidden = hidden_shift(frequency, amplitude, duration, settings);
        let masked = masked_shift(candidate, &attempts[middle]);
        let doubt = largest([scatter + hidden, noise.deviation, masked]);
        let mut error = SAFETY * doubt + noise.offset;
        // No root of a complex signal is exactly real, so there it need be so only within its
        // error.
        if frequency.re == 0.0 || (!T::IS_REAL && frequency.re.abs() <= error) {
            error = SAFETY_OF_DECAY * doubt + noise.offset + frequency.re.abs();
            frequency.re = 0.0;
        }
        let pole = Pole {
            frequency,
            error,
            amplitude,
        };
        let is_its_fundamental = |(&other, size): (&Complex64, &Complex64)| {
            overlap(candidate, other)
                && other.im > candidate.im
                && size.norm() > WEAKEST_FUNDAMENTAL * amplitude.norm()
        };
        let signs = Signs {
            is_overtone: candidates.iter().zip(&amplitudes).any(is_its_fundamental),
            is_noise: scatter <= SCATTER_OF_NOISE * noise.deviation,
        };
        if is_trusted(&pole, signs, duration, settings) {
            fit.trusted.push(pole);
        } else if is_doubtful(&pole) {
            fit.doubtful.push(frequency);
        }
    }
    fit
}

/// Whether two different poles have resonances that overlap, as a fundamental and its overtones do.
fn overlap(one: Complex64, other: Complex64) -> bool {
    one != other && (one - other).norm() < -(one.im + other.im)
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

/// The shift of a `candidate` that a further overtone could cause from beneath the noise.
///
/// Overlapping poles are taken for the start of a tower of overtones. Leaving out the weakest pole
/// shifts the others, and the first one that was lost in the noise shifts them less in the ratio of
/// the singular values.
fn masked_shift(candidate: Complex64, attempt: &Attempt) -> f64 {
    let is_alone = !attempt
        .frequencies
        .iter()
        .any(|&other| overlap(candidate, other));
    if is_alone || attempt.without_weakest.is_empty() {
        return 0.0;
    }
    attempt.drop * (nearest(candidate, &attempt.without_weakest) - candidate).norm()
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
