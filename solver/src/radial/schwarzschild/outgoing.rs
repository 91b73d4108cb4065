//! The outgoing radial solution psi, which goes as `exp(k x)` at large r.
//!
//! No asymptotic series is needed. The integration starts with arbitrary data, far along a line of
//! complex r on which psi decays. On the way back, any admixture of the other solution dies out.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::Scaled;
use super::equation::Equation;
use crate::error::Result;
use crate::radial::solver::{Carried, Solution};
use crate::spacetime::schwarzschild::Place;

/// The number of e-folds of decay between the target radius and the start of the integration of the
/// outgoing solution psi.
const E_FOLDS: f64 = 22.0;
/// The number of straight segments in the contour round r = 0. It is odd, so that no segment ends
/// at the turning point.
const CHORDS: u32 = 21;
/// The radius at which the wave zone begins, as a multiple of the radius of the turning point.
const PAST_TURNING_POINT: f64 = 1.5;
/// A lower bound on the local wavenumber in the wave zone, as a fraction of its value at infinity.
const LEAST_WAVENUMBER_FRACTION: f64 = 0.7;

/// The logarithmic derivative `y = psi_x / psi` of the outgoing solution at a `radius`, for real
/// `k`.
///
/// The contour comes in along the negative r axis, and passes round r = 0 in the lower half-plane.
pub fn log_slope_on_cut(equation: Equation, k: f64, radius: f64) -> Result<Complex64> {
    let (start, corner) = (-radius - E_FOLDS / k - 2.0, -radius - 2.0);
    let on_axis = Carried::new(equation, start, Solution::with_slope(k)).carry_to(corner)?;
    let solution = Solution::with_slope(Complex64::from(on_axis.log_slope()));
    let mut carried = Carried::new(equation.widened::<Complex64>(), corner.into(), solution);
    for chord in 1..CHORDS {
        carried.carry_to(on_eye(PI * f64::from(chord) / f64::from(CHORDS)) * radius - 2.0)?;
    }
    Ok(carried.carry_to((radius - 2.0).into())?.log_slope() * (radius - 2.0) / radius)
}

/// A point of the contour in complex r on which the two flat-space solutions are of equal size. As
/// `angle` goes from 0 to pi, it runs from -1 through the turning point at `-1.51 i` to 1.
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

/// The radius at which the wave zone begins: a wave of this `frequency` is past the barrier there.
pub fn wave_zone(equation: Equation, frequency: f64) -> f64 {
    PAST_TURNING_POINT * equation.separation.sqrt() / frequency
}

/// The outgoing wave of a positive `frequency` at the sorted radii `places`. It has amplitude 1 at
/// infinity, and an arbitrary phase.
///
/// The contour meets the real r axis in the wave zone, where the conserved flux fixes the
/// amplitude.
pub fn wave(
    equation: Equation,
    frequency: f64,
    places: &[Place],
) -> Result<Vec<Scaled<Complex64>>> {
    let height = wave_zone(equation, frequency).max(places[places.len() - 1].radius) - 2.0;
    let start = Complex64::new(height, E_FOLDS / (LEAST_WAVENUMBER_FRACTION * frequency));
    let free = Solution::with_slope(Complex64::I * frequency);
    let on_axis =
        Carried::new(equation.widened::<Complex64>(), start, free).carry_to(height.into())?;
    // With `y = psi_x / psi` for the outgoing solution psi, the flux `|psi|^2 Im(y)` is constant,
    // and equals omega at infinity.
    let wavenumber = on_axis.log_slope().im * height / (height + 2.0);
    let log_size = (frequency / wavenumber).ln() / 2.0;

    let mut carried = Carried::new(equation, height, Solution::with_slope(on_axis.log_slope()));
    let mut waves = Vec::with_capacity(places.len());
    for place in places.iter().rev() {
        let solution = carried.on_way_to(0.0, place.radius - 2.0)?;
        waves.push(Scaled::new(solution, log_size, place));
    }
    waves.reverse();
    Ok(waves)
}
