//! Piecewise Chebyshev interpolation of a waveform in the time u, on panels that are bisected until
//! they resolve it.
//!
//! The last Chebyshev coefficients bound a panel's error only if its nodes resolve the ring-down.
//! On a wider panel, weak ringing is aliased into all coefficients alike, so its amplitude is
//! bounded separately. No panel may be so wide that a whole burst of waves fits between two nodes.

use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;

use super::waveform_integral::{StrainSample, WaveformIntegral};
use crate::error::Result;
use crate::numerics::chebyshev::{BASIS, Line, NODES, nodes_between, position_between, term_size};
use crate::numerics::grading::Grading;
use crate::numerics::series::largest;
use crate::spacetime::light_ring::PEAK;

/// The stretched time coordinate in which panels are bisected. The waveform varies fastest within a
/// few tens of M of u = 0.
const GRADING: Grading = Grading { scale: 30.0 };
/// A panel counts as converged once its last Chebyshev coefficients are below `ABOVE_NOISE` times
/// the noise of its samples.
const ABOVE_NOISE: f64 = 3.0;
/// The length in u below which an interpolation panel is not bisected.
const SHORTEST: f64 = 1e-3;
/// The |u| beyond which the waveform varies only on the time scale of u itself.
const LAST_RINGING: f64 = 1e4;
/// Beyond `LAST_RINGING`, structure that a panel shorter than `SHORTEST_SHARE * |u|` does not
/// resolve is noise.
const SHORTEST_SHARE: f64 = 0.1;
/// An upper bound on the integral of the squared slope over [-1, 1], for noise whose last Chebyshev
/// coefficients have size 1.
const SLOPE_OF_NOISE: f64 = 40.0 * (NODES * NODES) as f64;
/// The largest phase change of a wave across a panel, in radians, that the panel's nodes resolve.
const RESOLVED_PHASE: f64 = 16.0;
/// The number of last Chebyshev coefficients from which the sum of all of them is extrapolated.
/// That sum roughly bounds an aliased wave's amplitude. One or two coefficients may be small by
/// chance.
const ALIASED_TERMS: usize = 4;
/// A ring-down carries less energy than a wave of its initial amplitude would in the time
/// `RINGING_DURATION`.
const RINGING_DURATION: f64 = 12.0;
/// A panel that contains a burst of waves is at most `WIDEST_ON_BURST + r` wide, with r the orbit's
/// radius at t = 0.
const WIDEST_ON_BURST: f64 = 40.0;
/// The growth in a panel's allowed width per unit of its distance in u from a burst of waves.
const WIDENING: f64 = 2.0;

/// The real and imaginary parts of one mode, at the nodes of a panel.
#[derive(Clone, Copy)]
struct Parts {
    real: Line,
    imaginary: Line,
}

/// The interpolating polynomials of the strain h_lm on one range of the observer's time u, for
/// every m of one l and parity.
pub struct Panel {
    pub times: Range<f64>,
    orders: Vec<Parts>,
    /// The largest noise in the strain h_lm at any node of the panel.
    pub noise: f64,
    /// The approximate ring-down frequency of the waveform, `(l + 1/2) / sqrt(27)`.
    ringing_frequency: f64,
}

/// The time at which a range of `times` is bisected: its midpoint in the coordinate of [`GRADING`].
pub fn middle_of(times: &Range<f64>) -> f64 {
    GRADING.middle(times.start, times.end)
}

/// Whether a burst of waves could fall unseen between the nodes of a panel on these `times`.
pub fn could_hide_burst(waveform: &WaveformIntegral, times: &Range<f64>) -> bool {
    let on_burst = WIDEST_ON_BURST + waveform.orbit.at(0.0).radius;
    waveform.bursts().any(|burst| {
        let distance = (burst.clamp(times.start, times.end) - burst).abs();
        times.end - times.start > on_burst + WIDENING * distance
    })
}

impl Panel {
    pub fn new(waveform: &WaveformIntegral, times: Range<f64>) -> Result<Self> {
        let nodes = nodes_between(times.start, times.end);
        let samples: Vec<StrainSample> = nodes
            .par_iter()
            .map(|&u| waveform.at(u))
            .collect::<Result<_>>()?;
        let parts = |order: usize| Parts {
            real: std::array::from_fn(|node| samples[node].values[order].re),
            imaginary: std::array::from_fn(|node| samples[node].values[order].im),
        };
        Ok(Self {
            times,
            orders: (0..waveform.orders.len()).map(parts).collect(),
            noise: largest(samples.iter().map(|sample| sample.noise)),
            ringing_frequency: (f64::from(waveform.sector.l) + 0.5) * PEAK.sqrt(),
        })
    }

    /// Interpolation panels that cover the `times` in order, bisected until each has at most the
    /// `allowed` error or is limited by noise.
    pub fn resolving(
        waveform: &WaveformIntegral,
        times: Range<f64>,
        allowed: f64,
    ) -> Result<Vec<Self>> {
        let (length, nearest) = (times.end - times.start, times.start.max(-times.end));
        let is_noise = nearest > LAST_RINGING && length < SHORTEST_SHARE * nearest;
        if !could_hide_burst(waveform, &times) {
            let whole = Self::new(waveform, times.clone())?;
            if whole.resolves(allowed) || is_noise || length < SHORTEST {
                return Ok(vec![whole]);
            }
        }
        let middle = middle_of(&times);
        let mut panels = Self::resolving(waveform, times.start..middle, allowed)?;
        panels.extend(Self::resolving(waveform, middle..times.end, allowed)?);
        Ok(panels)
    }

    /// A bound on the interpolation error of the strain h_lm on this panel, for the m at this
    /// `index`.
    pub fn error(&self, index: usize) -> f64 {
        self.truncation_estimate(index).max(self.aliased(index))
    }

    /// A bound on the amplitude of any ring-down too fast for the panel's nodes. It is 0 if the
    /// Chebyshev coefficients have decayed to the noise level.
    fn aliased(&self, index: usize) -> f64 {
        let phase = self.ringing_frequency * (self.times.end - self.times.start);
        if phase <= RESOLVED_PHASE || self.truncation_estimate(index) <= ABOVE_NOISE * self.noise {
            return 0.0;
        }
        let Parts { real, imaginary } = &self.orders[index];
        let size = |degree| term_size(real, degree).hypot(term_size(imaginary, degree));
        let last_terms: f64 = (NODES - ALIASED_TERMS..NODES).map(size).sum();
        last_terms * NODES as f64 / ALIASED_TERMS as f64
    }

    /// The size of the last two Chebyshev coefficients of the strain h_lm, for the m at this
    /// `index`.
    fn truncation_estimate(&self, index: usize) -> f64 {
        let Parts { real, imaginary } = &self.orders[index];
        BASIS
            .truncation_estimate(real)
            .hypot(BASIS.truncation_estimate(imaginary))
    }

    /// A bound on what noise adds to, or aliasing removes from, the integral of `|dh/du|^2` for the
    /// m at this `index`. Each bias has a fixed sign, so comparing two runs could miss it.
    pub fn power_of_noise(&self, index: usize) -> f64 {
        let half_width = (self.times.end - self.times.start) / 2.0;
        SLOPE_OF_NOISE * self.truncation_estimate(index).powi(2) / half_width
            + RINGING_DURATION * (self.ringing_frequency * self.aliased(index)).powi(2)
    }

    /// Whether the interpolation error of every m is within `allowed`, or at the noise level.
    pub fn resolves(&self, allowed: f64) -> bool {
        let error = largest((0..self.orders.len()).map(|index| self.error(index)));
        self.noise.is_finite() && error <= allowed.max(ABOVE_NOISE * self.noise)
    }

    /// The interpolated strain h_lm at the time `u`, for the m at this `index`.
    pub fn at(&self, index: usize, u: f64) -> Complex64 {
        let position = position_between(self.times.start, self.times.end, u);
        let Parts { real, imaginary } = &self.orders[index];
        let [re, im] = [real, imaginary].map(|part| BASIS.interpolate(part, position));
        Complex64::new(re, im)
    }

    /// The strain's time derivative dh_lm/du for the m at this `index`, as a panel that holds only
    /// that m.
    pub fn rates(&self, index: usize) -> Self {
        let half_width = (self.times.end - self.times.start) / 2.0;
        let rate = |part: &Line| BASIS.differentiate(part).map(|slope| slope / half_width);
        let parts = Parts {
            real: rate(&self.orders[index].real),
            imaginary: rate(&self.orders[index].imaginary),
        };
        Self {
            times: self.times.clone(),
            orders: vec![parts],
            noise: self.noise / half_width,
            ringing_frequency: self.ringing_frequency,
        }
    }
}
