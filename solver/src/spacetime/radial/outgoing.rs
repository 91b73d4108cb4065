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
/// At this many times the radius of its turning point a wave is free, and has at least the next
/// share of its final wavenumber.
const PAST_TURNING_POINT: f64 = 1.5;
const LEAST_WAVENUMBER_SHARE: f64 = 0.7;

/// `y = psi_x / psi` at a `radius`, for a real `k`.
///
/// It comes in along the negative axis, and goes round the lower half of the circle.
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
    // The steps are about shortest at the end, which is nearest to the horizon.
    let end = Complex64::from(radius - 2.0);
    let chords = (PI * radius / equation.longest_step(end)).ceil();
    for chord in 1..chords as usize {
        let angle = PI * chord as f64 / chords;
        state = equation.carry(state, -Complex64::from_polar(radius, angle) - 2.0);
    }
    equation.carry(state, end).log_slope * (radius - 2.0) / radius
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
