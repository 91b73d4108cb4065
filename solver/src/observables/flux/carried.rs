//! The energy and angular momentum that one run of a waveform carries.
//!
//! ```text
//! E = integral |dh/du|^2 du / (16 pi)        L = integral m Im(h conj(dh/du)) du / (16 pi)
//! ```
//!
//! The integral in L is twice the area that h sweeps out in the complex plane. Past the times that
//! are followed, h is taken to go straight to its [memory](crate::observables::waves::memory).
//! That last stretch adds to L alone.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::error::Result;
use crate::numerics::grading::Grading;
use crate::numerics::quadrature;
use crate::observables::waves::interpolation::Panel;
use crate::observables::waves::memory::{Memory, memory};
use crate::observables::waves::signal::Signal;
use crate::wave::problem::coordinates::Side;

/// What one mode carries.
#[derive(Clone, Copy)]
pub struct Carried {
    pub energy: f64,
    pub angular_momentum: f64,
    /// A bound on what noise and aliasing have changed the energy by.
    pub energy_of_noise: f64,
}

/// What each order of a `signal` carries, if it is followed for this `duration` to each side of
/// u = 0 and with this `allowed` error. The particle passes in about the time `passage`.
pub fn carried(signal: &Signal, passage: f64, duration: f64, allowed: f64) -> Result<Vec<Carried>> {
    let grading = Grading { scale: passage };
    let last = grading.coordinate(duration);
    let count = last.ceil() as i32;
    let cut = |index: i32| grading.place(last * f64::from(index) / f64::from(count));
    let resolve = |index: i32| Panel::resolving(signal, cut(index)..cut(index + 1), allowed);
    let panels: Vec<Vec<Panel>> = (-count..count)
        .into_par_iter()
        .map(resolve)
        .collect::<Result<_>>()?;
    let panels = Vec::from_iter(panels.into_iter().flatten());

    let of_order = |index: usize| integrate(signal, &panels, index);
    Ok((0..signal.orders.len()).map(of_order).collect())
}

/// The integrals of the order with this `index`, over the `panels` of a `signal`.
fn integrate(signal: &Signal, panels: &[Panel], index: usize) -> Carried {
    let order = signal.orders[index];
    let Memory { before, after } = match signal.side() {
        Side::Left => Memory::default(),
        Side::Right => memory(signal.orbit, signal.sector, order),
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
    Carried {
        energy: power / (16.0 * PI),
        angular_momentum: f64::from(order.m) * area / (16.0 * PI),
        energy_of_noise: power_of_noise / (16.0 * PI),
    }
}
