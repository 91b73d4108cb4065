//! Polynomials in u through a signal, on panels that are halved until they resolve it.

use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;

use super::signal::{Received, Signal};
use crate::error::Result;
use crate::numerics::chebyshev::{BASIS, Line, NODES, nodes_between, position_between};
use crate::numerics::grading::Grading;
use crate::numerics::series::largest;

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
}

/// Where a range of `times` is halved.
pub fn middle_of(times: &Range<f64>) -> f64 {
    GRADING.middle(times.start, times.end)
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
        })
    }

    /// Panels that cover some `times` in order, each with at most this `allowed` roughness.
    pub fn resolving(signal: &Signal, times: Range<f64>, allowed: f64) -> Result<Vec<Self>> {
        let whole = Self::new(signal, times.clone())?;
        let (length, nearest) = (times.end - times.start, times.start.max(-times.end));
        let is_noise = nearest > LAST_RINGING && length < SHORTEST_SHARE * nearest;
        if whole.resolves(allowed) || is_noise || length < SHORTEST {
            return Ok(vec![whole]);
        }
        let middle = middle_of(&times);
        let mut panels = Self::resolving(signal, times.start..middle, allowed)?;
        panels.extend(Self::resolving(signal, middle..times.end, allowed)?);
        Ok(panels)
    }

    /// More than the error of the polynomial of the order with this `index`.
    pub fn roughness(&self, index: usize) -> f64 {
        let Parts { real, imaginary } = &self.orders[index];
        BASIS.roughness(real).hypot(BASIS.roughness(imaginary))
    }

    /// What noise alone may add to the integral of `|dh/du|^2`, for the order with this `index`. It
    /// is always positive, so two runs would agree on it.
    pub fn power_of_noise(&self, index: usize) -> f64 {
        let half_width = (self.times.end - self.times.start) / 2.0;
        SLOPE_OF_NOISE * self.roughness(index).powi(2) / half_width
    }

    /// Whether no order is rougher than is `allowed`, or than its noise makes it.
    pub fn resolves(&self, allowed: f64) -> bool {
        let roughness = largest((0..self.orders.len()).map(|index| self.roughness(index)));
        self.noise.is_finite() && roughness <= allowed.max(ABOVE_NOISE * self.noise)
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
        }
    }
}
