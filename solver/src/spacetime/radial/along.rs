//! The ingoing and outgoing radial solutions of one real frequency, with their phases, at many
//! radii.

use num_complex::Complex64;

use super::ingoing::Ingoing;
use super::steps::{Equation, State};
use super::{RadialMode, Scaled, outgoing};
use crate::control::Control;
use crate::error::Result;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::late_tail::WithSlope;

/// What an observer on each side receives from a unit source at each of some `places`.
///
/// The places must be sorted by radius, and the `frequency` positive. The observer at infinity
/// (right) receives `psi_in(x) / W`, and the one on the horizon (left) `psi_up(x) / W`. W is the
/// Wronskian, with the other solution normalised to amplitude 1 at the observer. Each observer's
/// values are determined only up to one common phase.
pub fn received(
    mode: RadialMode,
    equation: Equation,
    frequency: f64,
    places: &[Place],
    control: &Control,
) -> Result<Sides<Vec<WithSlope<Complex64>>>> {
    let (first, last) = (&places[0], &places[places.len() - 1]);
    let start = Ingoing::new(equation, Complex64::I * frequency, control).at(first)?;
    let ingoing = walk(mode, equation, start, places.iter(), 1.0);
    let start = outgoing::wave(equation, frequency, last);
    let mut outgoing = walk(mode, equation, start, places.iter().rev(), -1.0);
    outgoing.reverse();

    let difference = ingoing[0].log_slope() - outgoing[0].log_slope();
    let log_wronskian =
        ingoing[0].log_modulus() + outgoing[0].log_modulus() + difference.norm().ln();
    let over_wronskian = |psi: Scaled<Complex64>| {
        let size = (psi.log_size - log_wronskian).exp();
        WithSlope {
            value: psi.value * size,
            slope: psi.slope * size,
        }
    };
    Ok(Sides {
        left: outgoing.into_iter().map(over_wronskian).collect(),
        right: ingoing.into_iter().map(over_wronskian).collect(),
    })
}

/// Integrates a solution of the Regge-Wheeler `equation` through the `places`, and converts it to
/// Zerilli's if the `mode` needs that. The solution is `start` at the first place, with its phase
/// set to 0. `direction` is 1 for increasing r, and -1 for decreasing r.
fn walk<'a>(
    mode: RadialMode,
    equation: Equation,
    start: Scaled<Complex64>,
    places: impl Iterator<Item = &'a Place>,
    direction: f64,
) -> Vec<Scaled<Complex64>> {
    let mut places = places.peekable();
    let Some(first) = places.peek() else {
        return Vec::new();
    };
    let step_from = |state: State<Complex64>| {
        let length = direction * equation.longest_step(state.height);
        equation.step(state, state.height + length)
    };
    let mut step = step_from(State {
        height: (first.radius - 2.0).into(),
        log_slope: start.log_slope() / first.lapse,
        log_size: start.log_modulus(),
    });

    let (mut phase, mut values) = (Complex64::ONE, Vec::new());
    for place in places {
        while step.fraction_at(place.radius - 2.0) > 1.0 {
            let growth = step.at(1.0).value;
            phase *= growth / growth.norm();
            step = step_from(step.end());
        }
        let WithSlope { value, slope } = step.at(step.fraction_at(place.radius - 2.0));
        let psi = Scaled {
            log_size: step.start.log_size,
            value: phase * value,
            slope: phase * slope * place.lapse,
        };
        values.push(mode.own_solution(equation, psi, place));
    }
    values
}
