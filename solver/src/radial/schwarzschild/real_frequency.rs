//! The ingoing and outgoing radial solutions of one real frequency, with their phases, at many
//! radii.

use num_complex::Complex64;

use super::equation::Equation;
use super::ingoing::Ingoing;
use super::{RadialMode, Scaled, outgoing};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::series::WithSlope;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::coordinates::Sides;

/// The waves of a positive `frequency` that leave into the horizon (left) and to infinity (right),
/// at the sorted radii `places`. Each has amplitude 1 where it leaves, and an arbitrary phase.
pub fn leaving_waves(
    mode: RadialMode,
    equation: Equation,
    frequency: f64,
    places: &[Place],
    control: &Control,
) -> Result<Sides<Vec<Scaled<Complex64>>>> {
    let mut solution = Ingoing::new(equation, Complex64::I * frequency, control);
    let mut ingoing = Vec::with_capacity(places.len());
    let mut outgoing = outgoing::wave(equation, frequency, places)?;
    for (place, outgoing) in places.iter().zip(&mut outgoing) {
        ingoing.push(mode.convert_from_regge_wheeler(equation, solution.at(place)?, place));
        *outgoing = mode.convert_from_regge_wheeler(equation, *outgoing, place);
    }
    Ok(Sides {
        left: ingoing,
        right: outgoing,
    })
}

/// What an observer on each side receives from a unit source at each of the radii `places`.
///
/// The radii must be sorted, and the `frequency` positive. The observer at infinity (right)
/// receives `psi_in(x) / W`, and the one on the horizon (left) `psi_up(x) / W`. psi_in and psi_up
/// are the ingoing and outgoing radial solutions. W is their Wronskian, with the other solution
/// normalised to amplitude 1 at the observer. Each observer's values are determined only up to one
/// common phase.
pub fn observed_amplitudes(
    mode: RadialMode,
    equation: Equation,
    frequency: f64,
    places: &[Place],
    control: &Control,
) -> Result<Sides<Vec<WithSlope<Complex64>>>> {
    let Sides {
        left: ingoing,
        right: outgoing,
    } = leaving_waves(mode, equation, frequency, places, control)?;
    let difference = ingoing[0].log_slope() - outgoing[0].log_slope();
    let log_wronskian =
        ingoing[0].log_modulus() + outgoing[0].log_modulus() + difference.norm().ln();
    // Each wave is made real where it starts, so that runs with different steps have the same
    // phase.
    let over_wronskian = |wave: &[Scaled<Complex64>], first: Scaled<Complex64>| {
        let phase = (first.phase * first.value).conj() / first.value.norm();
        let scaled = |psi: &Scaled<Complex64>| {
            let factor = phase * psi.phase * (psi.log_size - log_wronskian).exp();
            WithSlope {
                value: psi.value * factor,
                slope: psi.slope * factor,
            }
        };
        wave.iter().map(scaled).collect()
    };
    Ok(Sides {
        left: over_wronskian(&outgoing, outgoing[places.len() - 1]),
        right: over_wronskian(&ingoing, ingoing[0]),
    })
}
