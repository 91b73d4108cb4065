//! The solution psi that goes as `exp(k x)` far out.
//!
//! It needs no series. It is started, with any data, far along a line of complex r on which it dies
//! away. On the way back the other solution shrinks until nothing is left of it.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::Scaled;
use super::steps::{Equation, State};
use crate::spacetime::schwarzschild::Place;

/// psi starts so many e-folds out.
const E_FOLDS: f64 = 22.0;
/// It goes round the origin on so many chords. An odd number has none end at the turning point.
const CHORDS: u32 = 21;
/// At this many times the radius of its turning point a wave is free, and has at least the next
/// share of its final wavenumber.
const PAST_TURNING_POINT: f64 = 1.5;
const LEAST_WAVENUMBER_SHARE: f64 = 0.7;

/// `y = psi_x / psi` at a `radius`, for a real `k`.
///
/// It comes in along the negative axis, and goes round through the lower half of the plane.
pub fn log_slope_on_cut(equation: Equation, k: f64, radius: f64) -> Complex64 {
    let start = State {
        height: -radius - E_FOLDS / k - 2.0,
        log_slope: k,
        log_size: 0.0,
    };
    let on_axis = equation.carry(start, -radius - 2.0);
    let mut state = State {
        height: Complex64::from(on_axis.height),
        log_slope: on_axis.log_slope.into(),
        log_size: 0.0,
    };
    for chord in 1..CHORDS {
        let place = on_eye(PI * f64::from(chord) / f64::from(CHORDS)) * radius;
        state = equation.carry(state, place - 2.0);
    }
    let end = Complex64::from(radius - 2.0);
    equation.carry(state, end).log_slope * (radius - 2.0) / radius
}

/// A point of the curve on which the two solutions of flat space are of one size, as an `angle`
/// goes from 0 to pi. It runs from -1 through the turning point at `-1.51 i` to 1.
///
/// Off that curve one solution outgrows the other, and a half circle would lose a digit for every
/// six l. It is the eye-shaped curve of the Bessel functions, in section 10.20 of the DLMF.
fn on_eye(angle: f64) -> Complex64 {
    /// The root of `t = coth t`.
    const LAST: f64 = 1.199_678_640_257_734;
    let t = LAST * angle.cos().abs();
    let across = (t * (t - t.tanh())).max(0.0).sqrt();
    let down = (t / t.tanh() - t * t).sqrt();
    Complex64::new(-across.copysign(angle.cos()), -down) / (LAST * LAST - 1.0).sqrt()
}

/// The radius at which a wave of this `frequency` has left the barrier.
pub fn wave_zone(equation: Equation, frequency: f64) -> f64 {
    PAST_TURNING_POINT * equation.separation.sqrt() / frequency
}

/// The wave of a positive `frequency` at a `place`, if its size at infinity is 1. Its phase is not
/// kept.
///
/// It comes down to the real axis in the wave zone, where its flux gives its size.
pub fn wave(equation: Equation, frequency: f64, place: &Place) -> Scaled<Complex64> {
    let radius = wave_zone(equation, frequency).max(place.radius);
    let distance = E_FOLDS / (LEAST_WAVENUMBER_SHARE * frequency);
    let start = State {
        height: Complex64::new(radius - 2.0, distance),
        log_slope: Complex64::I * frequency,
        log_size: 0.0,
    };
    let mut state = equation.carry(start, (radius - 2.0).into());
    // `|psi|^2 Im(y)` is the same everywhere, and is omega at infinity.
    let wavenumber = state.log_slope.im * (radius - 2.0) / radius;
    state.log_size = (frequency / wavenumber).ln() / 2.0;

    let state = equation.carry(state, (place.radius - 2.0).into());
    Scaled {
        log_size: state.log_size,
        value: Complex64::ONE,
        slope: state.log_slope * place.lapse,
    }
}
