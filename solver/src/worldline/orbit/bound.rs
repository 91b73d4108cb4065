//! A bound geodesic sampled at evenly spaced anomalies chi, for the integrals over its harmonics.

use std::f64::consts::{PI, TAU};

use super::Particle;
use crate::error::{Result, require};
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::eccentric::EccentricOrbit;
use crate::worldline::geodesic::require_bound;

#[derive(Clone, Debug)]
pub struct BoundOrbit {
    pub p: f64,
    pub e: f64,
    /// The energy E per unit mass.
    pub energy: f64,
    /// The angular momentum L per unit mass, which is negative if phi decreases.
    pub momentum: f64,
    /// The functions t(chi) and phi(chi), or `None` for a circular orbit.
    eccentric: Option<EccentricOrbit>,
}

/// The particle at one value of the anomaly chi, as a quadrature node.
#[derive(Clone, Copy)]
pub struct OrbitSample {
    pub particle: Particle,
    /// t since periapsis.
    pub time: f64,
    /// dt/dchi, the derivative of time in the anomaly.
    pub time_rate: f64,
    /// The quadrature weight of this sample in an average over t.
    pub weight: f64,
}

impl BoundOrbit {
    /// The orbit with this `p` and `e`, whose L has the sign of `sense`.
    pub fn new(p: f64, e: f64, sense: f64) -> Result<Self> {
        require!(
            p.is_finite() && e.is_finite(),
            "p and e must be finite, not {p} and {e}"
        );
        require_bound(p, e)?;
        let gap = p - 3.0 - e * e;
        Ok(Self {
            p,
            e,
            energy: (((p - 2.0).powi(2) - 4.0 * e * e) / (p * gap)).sqrt(),
            momentum: sense * p / gap.sqrt(),
            eccentric: (e > 0.0).then(|| EccentricOrbit::new(p, e)),
        })
    }

    pub fn periapsis(&self) -> f64 {
        self.p / (1.0 + self.e)
    }

    pub fn apoapsis(&self) -> f64 {
        self.p / (1.0 - self.e)
    }

    pub fn angular_velocity(&self, radius: f64) -> f64 {
        self.momentum * lapse(radius) / (self.energy * radius * radius)
    }

    /// The angular frequency of the radial motion, `2 pi / period`, or 0 for a circular orbit.
    pub fn radial_frequency(&self) -> f64 {
        self.eccentric
            .as_ref()
            .map_or(0.0, |orbit| TAU / orbit.period())
    }

    /// The mean of dphi/dt.
    pub fn angular_frequency(&self) -> f64 {
        let size = match &self.eccentric {
            Some(orbit) => 2.0 * orbit.phase_at(PI).angle / orbit.period(),
            None => self.p.powf(-1.5),
        };
        size.copysign(self.momentum)
    }

    /// The half-width of the strip about the real chi axis in which the motion is analytic.
    pub fn analytic_width(&self) -> f64 {
        self.eccentric.as_ref().map_or(f64::INFINITY, |orbit| {
            let [near, far] = [0.0, PI].map(|chi| orbit.distance_to_singularity(chi));
            near.min(far)
        })
    }

    /// The nodes of the trapezoid rule from periapsis to apoapsis, with `steps` intervals in chi.
    /// Their weights give the time average of any function even in chi. A circle has one sample.
    pub fn samples(&self, steps: usize) -> Vec<OrbitSample> {
        let Self { p, e, .. } = *self;
        let at_periapsis = Particle {
            energy: self.energy,
            momentum: self.momentum,
            radius: p / (1.0 + e),
            radial_speed: 0.0,
            angle: 0.0,
        };
        let Some(orbit) = &self.eccentric else {
            return vec![OrbitSample {
                particle: at_periapsis,
                time: 0.0,
                time_rate: 0.0,
                weight: 1.0,
            }];
        };

        let sample = |step: usize| {
            let chi = PI * (step as f64 / steps as f64);
            let (phase, rates) = (orbit.phase_at(chi), orbit.rates(chi));
            let share = if step == 0 || step == steps { 0.5 } else { 1.0 };
            let particle = Particle {
                radius: orbit.radius(chi),
                radial_speed: e * chi.sin() * self.momentum.abs() / (p * rates.angle),
                angle: phase.angle.copysign(self.momentum),
                ..at_periapsis
            };
            OrbitSample {
                particle,
                time: phase.time,
                time_rate: rates.time,
                weight: share * TAU * rates.time / (steps as f64 * orbit.period()),
            }
        };
        (0..=steps).map(sample).collect()
    }
}
