//! The motion of a charge under a given force, by Gauss collocation in t.
//!
//! With `u = dr/dtau`, `E^2 = u^2 + f (1 + L^2/r^2)`, the squared charge Q, the rest mass m and
//! `P = F_t E/f + F_r u + F_phi L/r^2`,
//!
//! ```text
//! dm/dtau = -Q P        dL/dtau = Q (F_phi + L P) / m
//! du/dtau = -1/r^2 + L^2 (r - 3)/r^4 + Q (f F_r + u P) / m
//! ```

use std::f64::consts::TAU;
use std::sync::LazyLock;

use crate::green::terms::Covector;
use crate::observables::surrogate::panel::{NODES, RULE, STEP};
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::Event;

/// The most passes of the collocation. Each gains a factor of about ten.
const MOST_PASSES: usize = 40;

/// The weights that integrate from the start of a step to each node.
static TO_NODES: LazyLock<[[f64; NODES]; NODES]> =
    LazyLock::new(|| RULE.map(|node| weights_to(node.place)));

/// The weight of the rate at each node, in the integral over a `fraction` of a step.
pub fn weights_to(fraction: f64) -> [f64; NODES] {
    std::array::from_fn(|own| {
        let others = || {
            RULE.iter()
                .enumerate()
                .filter(move |&(other, _)| other != own)
                .map(|(_, other)| other.place)
        };
        let product = |place: f64| others().map(|other| place - other).product::<f64>();
        STEP * fraction
            * RULE
                .iter()
                .map(|node| node.weight * product(fraction * node.place))
                .sum::<f64>()
            / product(RULE[own].place)
    })
}

/// The rates of change in t of r, phi, u, L and m.
type Rates = [f64; 5];

#[derive(Clone, Copy)]
pub struct Charge {
    pub radius: f64,
    /// The azimuth is kept within one turn, since its rounding would stall the force's iteration.
    pub phi: f64,
    pub turns: f64,
    pub speed: f64,
    pub momentum: f64,
    pub mass: f64,
}

impl Charge {
    /// The charge of unit mass at an `event`, whose azimuth is minus its angle.
    pub fn at(event: Event) -> Self {
        let (radius, rate) = (event.radius, event.proper_rate());
        Self {
            radius,
            phi: -event.angle,
            turns: 0.0,
            speed: event.radial_velocity / rate,
            momentum: radius * radius * event.angular_velocity / rate,
            mass: 1.0,
        }
    }

    pub fn energy(&self) -> f64 {
        (self.speed * self.speed
            + lapse(self.radius) * (1.0 + (self.momentum / self.radius).powi(2)))
        .sqrt()
    }

    /// The azimuth with all its turns.
    pub fn whole_phi(&self) -> f64 {
        self.phi + TAU * self.turns
    }

    pub fn event(&self) -> Event {
        let rate = lapse(self.radius) / self.energy();
        Event::new(
            self.radius,
            -self.phi,
            self.speed * rate,
            self.momentum * rate / self.radius.powi(2),
        )
    }

    /// The rates under a `force`, which includes the squared charge.
    fn rates(&self, force: Covector) -> Rates {
        let Self {
            radius: r,
            speed: u,
            momentum,
            mass,
            ..
        } = *self;
        let (f, energy, turning) = (lapse(r), self.energy(), momentum / (r * r));
        let power = force.t * energy / f + force.r * u + force.phi * turning;
        let gravity = turning * turning * (r - 3.0) - 1.0 / (r * r);
        [
            u,
            turning,
            gravity + (f * force.r + u * power) / mass,
            (force.phi + momentum * power) / mass,
            -power,
        ]
        .map(|rate| rate * f / energy)
    }
}

/// The motion over one step.
pub struct Step {
    start: Charge,
    rates: [Rates; NODES],
}

impl Step {
    /// The step from a `start`, under these `forces` at the nodes.
    pub fn new(start: Charge, forces: &[Covector; NODES]) -> Self {
        let mut step = Self {
            start,
            rates: [start.rates(forces[0]); NODES],
        };
        for _ in 0..MOST_PASSES {
            let (nodes, before) = (step.nodes(), step.rates);
            step.rates = std::array::from_fn(|node| nodes[node].rates(forces[node]));
            if step
                .rates
                .as_flattened()
                .iter()
                .zip(before.as_flattened())
                .all(|(new, old)| (new - old).abs() < 1e-16)
            {
                break;
            }
        }
        step
    }

    /// The charge at the time to which these [`weights`](weights_to) integrate.
    pub fn at(&self, weights: &[f64; NODES]) -> Charge {
        let mut changes = [0.0; 5];
        for (rates, weight) in self.rates.iter().zip(weights) {
            changes = std::array::from_fn(|part| changes[part] + weight * rates[part]);
        }
        let (start, [radius, phi, speed, momentum, mass]) = (self.start, changes);
        Charge {
            radius: start.radius + radius,
            phi: start.phi + phi,
            speed: start.speed + speed,
            momentum: start.momentum + momentum,
            mass: start.mass + mass,
            ..start
        }
    }

    pub fn nodes(&self) -> [Charge; NODES] {
        TO_NODES.each_ref().map(|weights| self.at(weights))
    }

    pub fn end(&self) -> Charge {
        let end = self.at(&RULE.map(|node| STEP * node.weight));
        let turns = (end.phi / TAU).round();
        Charge {
            phi: end.phi - TAU * turns,
            turns: end.turns + turns,
            ..end
        }
    }
}
