//! Fits complex frequencies, each with an error estimate, to evenly spaced samples.
//!
//! The [matrix pencil](crate::numerics::pencil) is solved for five start times, and again with a
//! different number of poles (the *second order*). A true pole is stable under those changes.
//! Spurious poles, which fit the tail and the noise, move.
//!
//! The five fits share most of their samples, and so most of their noise. If the noise of a series
//! is unknown, each error therefore also covers the standard deviation that the residual implies.

use std::f64::consts::E;

use num_complex::Complex64;

use super::trust::{Evidence, is_doubtful, is_trusted};
use crate::numerics::pencil::{Pencil, Sample, Uncertainty, amplitudes, uncertainties};
use crate::numerics::series::largest;

/// The fractions of the samples dropped from the start of the series, one for each of the five
/// fits.
const STARTS: [f64; 5] = [0.03, 0.05, 0.07, 0.09, 0.11];
/// The safety factor from a pole's largest estimated shift between fits to its reported error.
const SAFETY: f64 = 5.0;
/// The safety factor on the error of a pole that does not oscillate. It exceeds `SAFETY`, because
/// spurious poles lie near such a pole and all bias it the same way.
const SAFETY_OF_DECAY: f64 = 9.0;
/// The least amplitude, as a fraction of another pole's, for a pole to count as the fundamental of
/// which the other is an overtone.
const WEAKEST_FUNDAMENTAL: f64 = 0.03;
/// The largest scatter of a pole between fits, in standard deviations, that is attributed to noise.
const SCATTER_OF_NOISE: f64 = 4.0;
/// The separation, as a fraction of |Im omega|, below which two fitted poles disturb each other.
const SPLIT_FRACTION: f64 = 0.05;
/// The ratio of the last significant singular value to the noise threshold, above which the number
/// of poles is taken as exact. The comparison fit then has one pole more, since one fewer would
/// lose a true pole.
const CLEAR_MARGIN: f64 = 300.0;

/// One term `Re(A exp(-i omega (t - t1)))` of a ring-down, where t1 is the first of its times.
/// In a complex series the term is `A exp(-i omega (t - t1))` itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pole {
    /// The complex frequency omega. Its real part is zero if the term does not oscillate, and is
    /// otherwise positive unless the series is complex. Its imaginary part is negative for a decay.
    pub frequency: Complex64,
    /// An estimate of the absolute error of omega, which is meant to be an upper bound.
    pub error: f64,
    /// The complex amplitude A, which has no error estimate. It is zero for a growing pole that was
    /// found only from the radial equation.
    pub amplitude: Complex64,
}

/// Samples of a signal at even steps of time.
#[derive(Clone, Debug)]
pub struct TimeSeries<T = f64> {
    pub start: f64,
    pub step: f64,
    pub values: Vec<T>,
}

#[derive(Clone, Copy)]
pub struct Settings {
    /// The largest number of columns in the matrix pencil, which resolves about half as many poles.
    pub copies: usize,
    /// The exponential growth rate of the signal and its noise, which is divided out before the
    /// fit.
    pub growth: f64,
    /// The size of any smooth error in the signal, after the exponential growth is divided out.
    pub smooth_error: f64,
    /// Whether the signal may hold noise of any size, which the fit must then measure.
    pub has_unknown_noise: bool,
}

/// The poles fitted to a time series. Their amplitudes refer to its first sample.
#[derive(Default)]
pub struct Fit {
    pub trusted: Vec<Pole>,
    pub doubtful: Vec<Complex64>,
}

/// The frequencies from one matrix pencil: with the number of poles that its singular values
/// indicate, and with a different number for comparison.
#[derive(Default)]
struct Attempt {
    frequencies: Vec<Complex64>,
    at_second_order: Vec<Complex64>,
    /// The frequencies of a fit without the weakest pole. They are found only if the noise is
    /// unknown.
    without_weakest: Vec<Complex64>,
    /// The ratio of the largest singular value taken for noise to the smallest taken for signal.
    drop: f64,
}

impl<T: Sample> TimeSeries<T> {
    pub fn time(&self, index: usize) -> f64 {
        self.start + self.step * index as f64
    }

    fn first_kept(&self, fraction: f64) -> usize {
        (fraction * self.values.len() as f64).round() as usize
    }

    /// The samples from the index `first` on, with their `growth` divided out.
    fn without_growth(&self, first: usize, growth: f64) -> Vec<T> {
        let kept = self.values.iter().enumerate().skip(first);
        kept.map(|(index, value)| value.scale((-growth * self.step * index as f64).exp()))
            .collect()
    }

    fn attempt(&self, fraction: f64, settings: Settings) -> Attempt {
        let samples = self.without_growth(self.first_kept(fraction), settings.growth);
        let Some(pencil) = Pencil::new(&samples, settings.copies) else {
            return Attempt::default();
        };
        let second_order = if settings.has_unknown_noise {
            // Fit two more poles: a true pole may lie just above the noise, and a pair just below
            // it.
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

    /// The frequencies omega of the `roots` `z = exp(-i omega step)`. For a real signal, one root
    /// of each conjugate pair is kept. A negative real root only alternates in sign, and is
    /// dropped.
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

    /// The roots `z = exp(-i omega step)` of these `frequencies`, with the `growth` rate divided
    /// out.
    fn roots(&self, frequencies: &[Complex64], growth: f64) -> Vec<Complex64> {
        let root = |frequency: &Complex64| ((-Complex64::I * frequency - growth) * self.step).exp();
        frequencies.iter().map(root).collect()
    }

    /// The uncertainty of each of the `frequencies` due to noise, from the samples left after the
    /// first `fraction` is dropped.
    fn uncertainties(
        &self,
        fraction: f64,
        frequencies: &[Complex64],
        settings: Settings,
    ) -> Option<Vec<Uncertainty>> {
        if !settings.has_unknown_noise {
            return Some(vec![Uncertainty::default(); frequencies.len()]);
        }
        let samples = self.without_growth(self.first_kept(fraction), settings.growth);
        let mut found = uncertainties(&samples, &self.roots(frequencies, settings.growth))?;
        for uncertainty in &mut found {
            uncertainty.offset /= self.step;
            uncertainty.deviation /= self.step;
        }
        Some(found)
    }

    /// The amplitude of each of the `frequencies` at the first sample, fitted to the samples left
    /// after the first `fraction` is dropped.
    fn amplitudes(
        &self,
        fraction: f64,
        frequencies: &[Complex64],
        growth: f64,
    ) -> Option<Vec<Complex64>> {
        let first = self.first_kept(fraction);
        let roots = self.roots(frequencies, growth);
        let mut amplitudes = amplitudes(&self.without_growth(first, growth), &roots)?;
        for (amplitude, root) in amplitudes.iter_mut().zip(roots) {
            *amplitude /= root.powi(first as i32);
        }
        Some(amplitudes)
    }
}

/// Fits poles to a `signal`. `check_signal` is the same signal from another run and with another
/// time step. It reveals the run's error, and any frequency that is aliased.
pub fn fit<T: Sample>(
    signal: &TimeSeries<T>,
    check_signal: Option<&TimeSeries<T>>,
    settings: Settings,
) -> Fit {
    let middle = STARTS.len() / 2;
    let attempts = STARTS.map(|fraction| signal.attempt(fraction, settings));
    let check_attempt =
        check_signal.map(|check_signal| check_signal.attempt(STARTS[middle], settings));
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
        // If two candidates lead to the same median frequency, only the nearer one is kept.
        if nearest(frequency, candidates) != candidate {
            continue;
        }
        let scatter = scatter(frequency, &attempts, check_attempt.as_ref());
        let hidden = hidden_shift(frequency, amplitude, duration, settings);
        let masked = masked_shift(candidate, &attempts[middle]);
        let uncertainty = largest([scatter + hidden, noise.deviation, masked]);
        let mut error = SAFETY * uncertainty + noise.offset;
        // A pole counts as non-oscillating if Re omega is zero. A complex signal never gives
        // exactly zero, so there Re omega need only be within the pole's error.
        if frequency.re == 0.0 || (!T::IS_REAL && frequency.re.abs() <= error) {
            error = SAFETY_OF_DECAY * uncertainty + noise.offset + frequency.re.abs();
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
        let evidence = Evidence {
            is_overtone: candidates.iter().zip(&amplitudes).any(is_its_fundamental),
            is_noise: scatter <= SCATTER_OF_NOISE * noise.deviation,
        };
        if is_trusted(&pole, evidence, duration, settings) {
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

/// The median over the `attempts` of the frequency nearest to `candidate`, in Re and Im separately.
fn consensus(candidate: Complex64, attempts: &[Attempt; STARTS.len()]) -> Complex64 {
    let found = attempts
        .each_ref()
        .map(|attempt| nearest(candidate, &attempt.frequencies));
    Complex64::new(
        median(found.map(|each| each.re)),
        median(found.map(|each| each.im)),
    )
}

/// The scatter of a pole: its largest shift in the fits from other start times or to the
/// error-checking run, or its median shift when the number of poles is changed, whichever is
/// larger.
fn scatter(
    frequency: Complex64,
    attempts: &[Attempt; STARTS.len()],
    check_attempt: Option<&Attempt>,
) -> f64 {
    let miss = |frequencies: &[Complex64]| (nearest(frequency, frequencies) - frequency).norm();
    let mut widest = median(
        attempts
            .each_ref()
            .map(|attempt| miss(&attempt.at_second_order)),
    );
    let all = || attempts.iter().chain(check_attempt);
    // A pole that splits in only one fit is an accident, and that fit's result at another order may
    // be used. If it splits in several fits, it may really be two poles.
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

/// Whether a spurious pole of an `attempt` has collided with a non-oscillating pole at `frequency`.
/// The two then separate, along the imaginary axis or as a pair with opposite Re omega, and both
/// are wrong.
fn is_split(frequency: Complex64, attempt: &Attempt) -> bool {
    let mut nearby = 0;
    for other in &attempt.frequencies {
        if (other - frequency).norm() < SPLIT_FRACTION * frequency.im.abs() {
            nearby += if other.re == 0.0 { 1 } else { 2 };
        }
    }
    frequency.re == 0.0 && nearby > 1
}

/// Estimates the shift of a `candidate` frequency due to a further overtone hidden in the noise.
///
/// Overlapping poles are assumed to begin a sequence of overtones. Omitting the weakest fitted pole
/// shifts the others by a measurable amount. The first pole lost in the noise is taken to shift
/// them by that amount times the ratio of the two singular values.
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

/// The shift of a pole's frequency that a smooth error in the signal could mimic, unseen by any
/// fit.
///
/// For amplitude A and damping rate gamma, a shift d changes the signal by `A d t exp(-gamma t)`.
/// That is at most `A d / (e gamma)`, or `A d` times the `duration` if the pole is hardly damped.
fn hidden_shift(
    frequency: Complex64,
    amplitude: Complex64,
    duration: f64,
    settings: Settings,
) -> f64 {
    let damping = (frequency.im - settings.growth).abs();
    settings.smooth_error / amplitude.norm() * (E * damping).max(duration.recip())
}
