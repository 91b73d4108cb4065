//! Polynomials in u through a signal, on panels that are halved until they resolve it.
//!
//! The last Chebyshev coefficients bound the error of a panel only if its nodes follow the
//! ring-down. On a wider panel, weak ringing is aliased into all the coefficients alike, so its
//! size is bounded separately. And no panel is so wide that a whole burst fits between two nodes.

use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;

use super::signal::{Received, Signal};
use crate::error::Result;
use crate::numerics::chebyshev::{BASIS, Line, NODES, nodes_between, position_between, term_size};
use crate::numerics::grading::Grading;
use crate::numerics::series::largest;
use crate::spacetime::light_ring::PEAK;

/// Panels are halved in this grading. The waves are sharpest within a few tens of u = 0.
const GRADING: Grading = Grading { scale: 30.0 };
/// A panel is as good as it can be once its roughness is under this many times its noise.
const ABOVE_NOISE: f64 = 3.0;
/// No panel is halved once it is shorter than this.
const SHORTEST: f64 = 1e-3;
/// Past the first of these times, the waves change only on the scale of u itself. So what is still
/// rough on a panel that is shorter than the second times |u| is noise.
const LAST_RINGING: f64 = 1e4;
const SHORTEST_SHARE: f64 = 0.1;
/// Noise that gives a panel from -1 to 1 a roughness of 1 adds less than this to the integral of
/// its squared slope.
const SLOPE_OF_NOISE: f64 = 40.0 * (NODES * NODES) as f64;
/// The nodes of a panel follow a wave that turns through up to this many radians across it.
const RESOLVED_PHASE: f64 = 16.0;
/// An aliased wave is at most about the sum of all the coefficients that it makes. That is
/// extrapolated from this many of the last ones, since one or two may be small by chance.
const ALIASED_TERMS: usize = 4;
/// A ring-down carries less energy than its first amplitude would in this time.
const RINGING_DURATION: f64 = 12.0;
/// The widest panel on a burst is this plus the radius of the orbit at t = 0.
const WIDEST_ON_BURST: f64 = 40.0;
/// Away from it, a panel may be wider by this multiple of its distance.
const WIDENING: f64 = 2.0;

/// The real and imaginary parts of one mode, at the nodes of a panel.
#[derive(Clone, Copy)]
struct Parts {
    real: Line,
    imaginary: Line,
}

/// The polynomials of every order of a signal, on one range of u.
pub struct Panel {
    pub times: Range<f64>,
    orders: Vec<Parts>,
    /// The largest noise at any node.
    pub noise: f64,
    /// The frequency at which the signal rings.
    ringing_frequency: f64,
}

/// Where a range of `times` is halved.
pub fn middle_of(times: &Range<f64>) -> f64 {
    GRADING.middle(times.start, times.end)
}

/// Whether a burst of a `signal` could pass unseen between the nodes of a panel on these `times`.
pub fn could_hide_burst(signal: &Signal, times: &Range<f64>) -> bool {
    let on_burst = WIDEST_ON_BURST + signal.orbit.at(0.0).radius;
    signal.bursts().any(|burst| {
        let distance = (burst.clamp(times.start, times.end) - burst).abs();
        times.end - times.start > on_burst + WIDENING * distance
    })
}

impl Panel {
    pub fn new(signal: &Signal, times: Range<f64>) -> Result<Self> {
        let nodes = nodes_between(times.start, times.end);
        let samples: Vec<Received> = nodes
            .par_iter()
            .map(|&u| signal.at(u))
            .collect::<Result<_>>()?;
        let parts = |order: usize| Parts {
            real: std::array::from_fn(|node| samples[node].values[order].re),
            imaginary: std::array::from_fn(|node| samples[node].values[order].im),
        };
        Ok(Self {
            times,
            orders: (0..signal.orders.len()).map(parts).collect(),
            noise: largest(samples.iter().map(|sample| sample.noise)),
            ringing_frequency: (f64::from(signal.sector.l) + 0.5) * PEAK.sqrt(),
        })
    }

    /// Panels that cover some `times` in order, each with at most this `allowed` error.
    pub fn resolving(signal: &Signal, times: Range<f64>, allowed: f64) -> Result<Vec<Self>> {
        let (length, nearest) = (times.end - times.start, times.start.max(-times.end));
        let is_noise = nearest > LAST_RINGING && length < SHORTEST_SHARE * nearest;
        if !could_hide_burst(signal, &times) {
            let whole = Self::new(signal, times.clone())?;
            if whole.resolves(allowed) || is_noise || length < SHORTEST {
                return Ok(vec![whole]);
            }
        }
        let middle = middle_of(&times);
        let mut panels = Self::resolving(signal, times.start..middle, allowed)?;
        panels.extend(Self::resolving(signal, middle..times.end, allowed)?);
        Ok(panels)
    }

    /// A bound on the error of the polynomial of the order with this `index`.
    pub fn error(&self, index: usize) -> f64 {
        self.roughness(index).max(self.aliased(index))
    }

    /// A bound on the amplitude of any ringing that is too fast for the nodes. Coefficients that
    /// have fallen to the noise show that there is none.
    fn aliased(&self, index: usize) -> f64 {
        let phase = self.ringing_frequency * (self.times.end - self.times.start);
        if phase <= RESOLVED_PHASE || self.roughness(index) <= ABOVE_NOISE * self.noise {
            return 0.0;
        }
        let Parts { real, imaginary } = &self.orders[index];
        let size = |degree| term_size(real, degree).hypot(term_size(imaginary, degree));
        let last_terms: f64 = (NODES - ALIASED_TERMS..NODES).map(size).sum();
        last_terms * NODES as f64 / ALIASED_TERMS as f64
    }

    /// The size of the last two Chebyshev coefficients of the order with this `index`.
    fn roughness(&self, index: usize) -> f64 {
        let Parts { real, imaginary } = &self.orders[index];
        BASIS.roughness(real).hypot(BASIS.roughness(imaginary))
    }

    /// What noise may add to the integral of `|dh/du|^2`, or aliasing take from it, for the order
    /// with this `index`. Each has one sign, so two runs could agree on it.
    pub fn power_of_noise(&self, index: usize) -> f64 {
        let half_width = (self.times.end - self.times.start) / 2.0;
        SLOPE_OF_NOISE * self.roughness(index).powi(2) / half_width
            + RINGING_DURATION * (self.ringing_frequency * self.aliased(index)).powi(2)
    }

    /// Whether each order is within the `allowed` error, or is no rougher than its noise makes it.
    pub fn resolves(&self, allowed: f64) -> bool {
        let error = largest((0..self.orders.len()).map(|index| self.error(index)));
        self.noise.is_finite() && error <= allowed.max(ABOVE_NOISE * self.noise)
    }

    /// The order with this `index`, at the time `u`.
    pub fn at(&self, index: usize, u: f64) -> Complex64 {
        let position = position_between(self.times.start, self.times.end, u);
        let Parts { real, imaginary } = &self.orders[index];
        let [re, im] = [real, imaginary].map(|part| BASIS.interpolate(part, position));
        Complex64::new(re, im)
    }

    /// The derivative in u of the order with this `index`, as a panel of that one order.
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
