//! The bound geodesic `r = p / (1 + e cos chi)`: its constants, its frequencies, and its samples in
//! the anomaly chi.

use std::f64::consts::{PI, TAU};

use super::anomaly::AnomalyIntegrals;
use super::orbit::Particle;
use crate::error::{Result, require};
use crate::spacetime::schwarzschild::{FARTHEST, lapse};

/// A circular or eccentric geodesic. t and phi are 0 at its periapsis.
#[derive(Clone, Debug)]
pub struct BoundOrbit {
    pub p: f64,
    pub e: f64,
    /// The energy E per unit mass.
    pub energy: f64,
    /// The angular momentum L per unit mass, which is negative if phi decreases.
    pub momentum: f64,
    /// The functions t(chi) and phi(chi) of the anomaly chi, or `None` for a circular orbit.
    pub(super) integrals: Option<AnomalyIntegrals>,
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
            integrals: (e > 0.0).then(|| AnomalyIntegrals::new(p, e)),
        })
    }

    pub fn periapsis(&self) -> f64 {
        self.p / (1.0 + self.e)
    }

    pub fn apoapsis(&self) -> f64 {
        self.p / (1.0 - self.e)
    }

    pub fn at_periapsis(&self) -> Particle {
        Particle {
            energy: self.energy,
            momentum: self.momentum,
            radius: self.periapsis(),
            radial_speed: 0.0,
            angle: 0.0,
        }
    }

    pub fn angular_velocity(&self, radius: f64) -> f64 {
        self.momentum * lapse(radius) / (self.energy * radius * radius)
    }

    /// The angular frequency of the radial motion, `2 pi / period`, or 0 for a circular orbit.
    pub fn radial_frequency(&self) -> f64 {
        self.integrals
            .as_ref()
            .map_or(0.0, |orbit| TAU / orbit.period())
    }

    /// The mean of dphi/dt.
    pub fn angular_frequency(&self) -> f64 {
        let size = match &self.integrals {
            Some(orbit) => 2.0 * orbit.phase_at(PI).angle / orbit.period(),
            None => self.p.powf(-1.5),
        };
        size.copysign(self.momentum)
    }

    /// The half-width of the strip about the real axis of the anomaly chi in which the motion is
    /// analytic.
    pub fn analytic_width(&self) -> f64 {
        self.integrals.as_ref().map_or(f64::INFINITY, |orbit| {
            let [near, far] = [0.0, PI].map(|chi| orbit.distance_to_singularity(chi));
            near.min(far)
        })
    }

    /// The nodes of the trapezoid rule from periapsis to apoapsis, with `steps` intervals in the
    /// anomaly chi. Their weights give the time average of any function even in chi. A circle has
    /// one sample.
    pub fn samples(&self, steps: usize) -> Vec<OrbitSample> {
        let Self { p, e, .. } = *self;
        let at_periapsis = self.at_periapsis();
        let Some(orbit) = &self.integrals else {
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

fn require_bound(p: f64, e: f64) -> Result<()> {
    require!(
        (0.0..1.0).contains(&e),
        "a bound orbit needs 0 <= e < 1, not e = {e:?}"
    );
    require!(
        e > 0.0 || p > 3.0,
        "a circular orbit needs r0 > 3, outside the photon sphere, not {p:?}"
    );
    // The two forms of the separatrix condition round differently, and later code relies on both.
    require!(
        e == 0.0 || (p > 6.0 + 2.0 * e && p - 6.0 > 2.0 * e),
        "an eccentric orbit needs p > 6 + 2e = {:?}, outside the separatrix, not p = {p:?}",
        6.0 + 2.0 * e
    );
    let apoapsis = p / (1.0 - e);
    require!(
        apoapsis <= FARTHEST,
        "the orbit must stay within r = {FARTHEST:e}, but reaches {apoapsis:e}"
    );
    Ok(())
}
