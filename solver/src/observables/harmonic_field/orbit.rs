//! A bound geodesic `r = p / (1 + e cos chi)` in double-double.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::Event;
use crate::worldline::bound::BoundOrbit;

/// The e-folds by which the Fourier series of t and phi fall, and their most terms.
const E_FOLDS: f64 = 78.0;
const MOST_TERMS: f64 = 2000.0;

/// The state of a particle of unit mass on an equatorial geodesic.
#[derive(Clone, Copy)]
pub struct State {
    pub radius: DoubleDouble,
    pub energy: DoubleDouble,
    pub momentum: DoubleDouble,
    /// dr/dtau.
    pub radial_speed: DoubleDouble,
}

impl State {
    /// The state on the geodesic through an `event`.
    pub fn at(event: Event) -> Self {
        let (radius, rate) = (event.radius, event.proper_rate());
        Self {
            radius: radius.into(),
            energy: (lapse(radius) / rate).into(),
            momentum: (radius * radius * event.angular_velocity / rate).into(),
            radial_speed: (event.radial_velocity / rate).into(),
        }
    }

    pub fn lapse(&self) -> DoubleDouble {
        (self.radius - 2.0) / self.radius
    }

    /// The velocity `(u^t, u^x, u^phi)`.
    pub fn velocity(&self) -> [DoubleDouble; 3] {
        [
            self.energy / self.lapse(),
            self.radial_speed / self.lapse(),
            self.momentum / (self.radius * self.radius),
        ]
    }

    /// The state at the same radius, on the other leg of the orbit.
    pub fn mirrored(self) -> Self {
        Self {
            radial_speed: -self.radial_speed,
            ..self
        }
    }
}

/// The particle at one anomaly chi.
#[derive(Clone, Copy)]
pub struct Point {
    pub state: State,
    pub x: DoubleDouble,
    /// `Omega_r t` and `Omega_phi t - phi`, counted from periapsis. Harmonic (m, k) has the phase
    /// `omega t - m phi`, which is k times the first plus m times the second.
    pub mean_anomaly: DoubleDouble,
    pub lag: DoubleDouble,
    /// dt/dchi, over its mean.
    pub weight: DoubleDouble,
}

pub struct PreciseOrbit {
    pub p: DoubleDouble,
    pub e: DoubleDouble,
    pub radial_frequency: DoubleDouble,
    pub angular_frequency: DoubleDouble,
    /// The half-width of the strip in chi in which the motion is analytic.
    pub width: f64,
    /// The cosine series of dt/dchi and of dphi/dchi.
    series: [Vec<DoubleDouble>; 2],
    nodes: Mutex<HashMap<usize, Arc<Vec<Point>>>>,
}

impl PreciseOrbit {
    pub fn new(orbit: &BoundOrbit) -> Result<Self> {
        let (p, e, width) = (
            DoubleDouble::decimal(orbit.p),
            DoubleDouble::decimal(orbit.e),
            orbit.analytic_width(),
        );
        require!(
            E_FOLDS / width < MOST_TERMS,
            "the orbit p = {}, e = {} is too near the separatrix, or too eccentric, for a sum over its harmonics; use a \
             larger p or a smaller e",
            orbit.p,
            orbit.e
        );
        let zero = DoubleDouble::ZERO;
        let mut precise = Self {
            p,
            e,
            radial_frequency: zero,
            angular_frequency: (p * p.sqrt()).recip(),
            width,
            series: Default::default(),
            nodes: Mutex::default(),
        };
        if !precise.is_circle() {
            let steps = (E_FOLDS / width) as usize + 4;
            let cosines = Vec::from_iter(
                (0..2 * steps).map(|j| (DoubleDouble::PI * j as f64 / steps as f64).cos()),
            );
            let rates = Vec::from_iter(
                cosines[..=steps]
                    .iter()
                    .map(|&cosine| precise.rates(cosine)),
            );
            let term = |which: usize, n: usize| {
                let terms = (0..=steps)
                    .map(|j| rates[j][which] * cosines[n * j % (2 * steps)] * end_weight(j, steps));
                terms.fold(zero, |sum, term| sum + term) * if n == 0 { 1.0 } else { 2.0 }
                    / steps as f64
            };
            precise.series = [0, 1].map(|which| (0..steps).map(|n| term(which, n)).collect());
            precise.radial_frequency = precise.series[0][0].recip();
            precise.angular_frequency = precise.series[1][0] / precise.series[0][0];
        }
        Ok(precise)
    }

    pub fn is_circle(&self) -> bool {
        self.e == 0.0
    }

    /// The periapsis and the apoapsis.
    pub fn range(&self) -> [DoubleDouble; 2] {
        [1.0, -1.0].map(|cosine| self.p / (self.e * cosine + 1.0))
    }

    /// dt/dchi and dphi/dchi, where the anomaly has this `cosine`.
    fn rates(&self, cosine: DoubleDouble) -> [DoubleDouble; 2] {
        let (p, e, wave) = (self.p, self.e, self.e * cosine);
        let root = (p - 6.0 - wave * 2.0).sqrt();
        let of_energy = ((p - 2.0) * (p - 2.0) - e * e * 4.0).sqrt();
        [
            p * p * of_energy / ((p - 2.0 - wave * 2.0) * (wave + 1.0) * (wave + 1.0) * root),
            p.sqrt() / root,
        ]
    }

    /// The particle at the anomaly `chi`.
    pub fn at(&self, chi: DoubleDouble) -> Point {
        let (p, e, (sine, cosine)) = (self.p, self.e, chi.sin_cos());
        let ([periapsis, apoapsis], gap, radius) =
            (self.range(), p - 3.0 - e * e, p / (e * cosine + 1.0));
        let state = State {
            radius: if radius < periapsis {
                periapsis
            } else if radius > apoapsis {
                apoapsis
            } else {
                radius
            },
            energy: (((p - 2.0) * (p - 2.0) - e * e * 4.0) / (p * gap)).sqrt(),
            momentum: p / gap.sqrt(),
            radial_speed: DoubleDouble::ZERO,
        };
        let x = radius + (radius / 2.0 - 1.0).ln() * 2.0;
        let mut point = Point {
            state,
            x,
            mean_anomaly: DoubleDouble::ZERO,
            lag: DoubleDouble::ZERO,
            weight: DoubleDouble::ONE,
        };
        if !self.is_circle() {
            let (mut waves, mut sines) = ([DoubleDouble::ZERO; 2], [DoubleDouble::ZERO, sine]);
            for n in 1..self.series[0].len() {
                waves =
                    [0, 1].map(|which| waves[which] + self.series[which][n] * sines[1] / n as f64);
                sines = [sines[1], sines[1] * cosine * 2.0 - sines[0]];
            }
            point.state.radial_speed = e * sine * ((p - 6.0 - e * cosine * 2.0) / (p * gap)).sqrt();
            point.mean_anomaly = chi + waves[0] * self.radial_frequency;
            point.lag = waves[0] * self.angular_frequency - waves[1];
            point.weight = self.rates(cosine)[0] * self.radial_frequency;
        }
        point
    }

    /// The nodes of the trapezium rule with this many `steps` from periapsis to apoapsis. Their
    /// weights give the mean over t of a function that is even in chi. A circle has one node.
    pub fn nodes(&self, steps: usize) -> Arc<Vec<Point>> {
        let node = |j: usize| {
            let point = self.at(DoubleDouble::PI * j as f64 / steps as f64);
            Point {
                weight: point.weight * end_weight(j, steps) / steps as f64,
                ..point
            }
        };
        let all = || match self.is_circle() {
            true => vec![self.at(DoubleDouble::ZERO)],
            false => (0..=steps).map(node).collect(),
        };
        let mut cache = self.nodes.lock().unwrap_or_else(PoisonError::into_inner);
        cache
            .entry(steps)
            .or_insert_with(|| Arc::new(all()))
            .clone()
    }

    /// The mean over t of a `function` that is even in chi, to round-off.
    pub fn mean(&self, function: impl Fn(&State) -> DoubleDouble) -> DoubleDouble {
        let nodes = self.nodes(self.series[0].len() / 2 + 8);
        nodes.iter().fold(DoubleDouble::ZERO, |sum, node| {
            sum + node.weight * function(&node.state)
        })
    }

    /// The least and the largest k at which the phase of a harmonic of this `m` is stationary
    /// somewhere on the orbit. The spectrum falls off outside that range.
    pub fn stationary_range(&self, m: u32) -> [f64; 2] {
        [-1.0, 1.0].map(|cosine| {
            let [time, angle] = self.rates(cosine.into());
            f64::from(m) * ((angle / time - self.angular_frequency) / self.radial_frequency).hi()
        })
    }
}

fn end_weight(j: usize, steps: usize) -> f64 {
    if j == 0 || j == steps { 0.5 } else { 1.0 }
}
