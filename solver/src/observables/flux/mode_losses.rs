//! The energy E and angular momentum L carried by one computed waveform h at the observer's times
//! u.
//!
//! ```text
//! E = integral |dh/du|^2 du / (16 pi)        L = integral m Im(h conj(dh/du)) du / (16 pi)
//! ```
//!
//! The integral in L is twice the area that h sweeps out in the complex plane. Outside the computed
//! range of u, h is taken to move in a straight line to its limit, the
//! [memory](crate::observables::waves::memory). Those end segments contribute only to L.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::error::Result;
use crate::numerics::grading::Grading;
use crate::numerics::quadrature;
use crate::observables::waves::interpolation::Panel;
use crate::observables::waves::memory::{Memory, memory};
use crate::observables::waves::waveform_integral::WaveformIntegral;
use crate::wave::problem::coordinates::Side;

/// The energy and angular momentum that one mode (l, m) carries away.
#[derive(Clone, Copy)]
pub struct ModeLosses {
    pub energy: f64,
    pub angular_momentum: f64,
    /// A bound on the error in the energy from noise and aliasing in the waveform.
    pub energy_of_noise: f64,
}

/// The energy and angular momentum of each m, from the waveform on `|u| <= duration` with absolute
/// error `allowed`. `passage` is the time scale of the particle's closest approach.
pub fn mode_losses(
    waveform: &WaveformIntegral,
    passage: f64,
    duration: f64,
    allowed: f64,
) -> Result<Vec<ModeLosses>> {
    let grading = Grading { scale: passage };
    let last = grading.coordinate(duration);
    let count = last.ceil() as i32;
    let cut = |index: i32| grading.place(last * f64::from(index) / f64::from(count));
    let resolve = |index: i32| Panel::resolving(waveform, cut(index)..cut(index + 1), allowed);
    let panels: Vec<Vec<Panel>> = (-count..count)
        .into_par_iter()
        .map(resolve)
        .collect::<Result<_>>()?;
    let panels = Vec::from_iter(panels.into_iter().flatten());

    let of_order = |index: usize| integrate(waveform, &panels, index);
    Ok((0..waveform.orders.len()).map(of_order).collect())
}

/// The energy and angular momentum of the m at this `index`, integrated over the waveform's
/// `panels`.
fn integrate(waveform: &WaveformIntegral, panels: &[Panel], index: usize) -> ModeLosses {
    let order = waveform.orders[index];
    let Memory { before, after } = match waveform.side() {
        Side::Left => Memory::default(),
        Side::Right => memory(waveform.orbit, waveform.sector, order),
    };
    let (first, last) = (&panels[0], &panels[panels.len() - 1]);
    let mut area = (before * first.at(index, first.times.start).conj()).im
        + (last.at(index, last.times.end) * after.conj()).im;

    let (mut power, mut power_of_noise) = (0.0, 0.0);
    for panel in panels {
        power_of_noise += panel.power_of_noise(index);
        let rates = panel.rates(index);
        for node in quadrature::panel(panel.times.start, panel.times.end) {
            let (h, rate) = (panel.at(index, node.place), rates.at(0, node.place));
            power += node.weight * rate.norm_sqr();
            area += node.weight * (h * rate.conj()).im;
        }
    }
    ModeLosses {
        energy: power / (16.0 * PI),
        angular_momentum: f64::from(order.m) * area / (16.0 * PI),
        energy_of_noise: power_of_noise / (16.0 * PI),
    }
}
