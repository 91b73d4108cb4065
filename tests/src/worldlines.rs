//! Worldlines for tests: one written as a user might, and seeded random ones of every kind.

use std::f64::consts::TAU;

use nullcone::{
    Circle, ConstantsOfMotion, Event, FreeFall, Moving, Orbit, Result, Tabulated, Worldline,
};

use crate::random_for;

/// A worldline that oscillates in radius: `r = r0 + A (sin(phase + w t) - sin(phase))` and
/// `phi = Omega t`, with the amplitude A and radial frequency w, and its base point at t = 0.
#[derive(Clone, Copy, Debug)]
pub struct Wobble {
    /// The radius r0 at t = 0.
    pub radius: f64,
    /// The constant angular velocity Omega = dphi/dt.
    pub angular_velocity: f64,
    /// The amplitude A of the radial oscillation.
    pub amplitude: f64,
    /// The angular frequency w of the radial oscillation.
    pub frequency: f64,
    /// The phase of the radial oscillation at t = 0.
    pub phase: f64,
}

impl Wobble {
    /// The oscillating worldline whose self-force is in `reference/worldlines.csv`.
    pub const REFERENCE: Self = Self {
        radius: 10.0,
        angular_velocity: 0.03,
        amplitude: 1.0,
        frequency: 0.1,
        phase: 1.0,
    };

    /// Samples the worldline as rows of t, r and phi, every `step` from t = -`length` to 0.
    pub fn rows(&self, length: f64, step: f64) -> Vec<[f64; 3]> {
        let row = |index: usize| {
            let lag = index as f64 * step;
            let event = self.event(lag);
            [-lag, event.radius, -event.angle]
        };
        (0..=(length / step) as usize).rev().map(row).collect()
    }
}

impl Worldline for Wobble {
    fn event(&self, lag: f64) -> Event {
        let phase = self.phase - self.frequency * lag;
        Event::new(
            self.radius + self.amplitude * (phase.sin() - self.phase.sin()),
            self.angular_velocity * lag,
            self.amplitude * self.frequency * phase.cos(),
            self.angular_velocity,
        )
    }

    fn outermost_radius(&self) -> f64 {
        self.radius + 2.0 * self.amplitude
    }

    fn period(&self) -> f64 {
        TAU / self.frequency
    }
}

/// The geodesic with these constants of motion, as a source of waves.
pub fn orbit_with(energy: f64, angular_momentum: f64) -> Orbit {
    Orbit::with_constants(ConstantsOfMotion::new(energy, angular_momentum).unwrap()).unwrap()
}

/// A description of the random worldline for a `seed`, and the worldline. Seeds cycle through a
/// scattering, a plunge, a circle, a radial oscillation and a table.
pub fn seeded(seed: u64) -> Result<(String, Box<dyn Worldline>)> {
    let mut random = random_for(seed);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let (speed, radius) = (between(0.05, 0.6), between(5.0, 15.0));
    let wobble = Wobble {
        radius,
        angular_velocity: between(-0.35, 0.35) / radius,
        amplitude: between(0.1, 0.8),
        frequency: between(0.03, 0.2),
        phase: between(0.0, TAU),
    };
    Ok(match seed % 5 {
        0 => {
            let constants = ConstantsOfMotion::incoming(speed, between(5.0, 8.0) / speed)?;
            let radius = between(1.0, 3.0) * FreeFall::at_periapsis(constants)?.base_radius();
            let moving = [Moving::Inward, Moving::Outward][(seed / 5 % 2) as usize];
            let name = format!("scattering at v = {speed:.2}, {moving} at r = {radius:.1}");
            (
                name,
                Box::new(FreeFall::through(constants, radius, moving)?),
            )
        }
        1 => {
            let constants = ConstantsOfMotion::incoming(speed, between(0.0, 3.0) / speed)?;
            let radius = between(3.0, 12.0);
            let name = format!("plunge at v = {speed:.2}, at r = {radius:.1}");
            (
                name,
                Box::new(FreeFall::through(constants, radius, Moving::Inward)?),
            )
        }
        2 => {
            let circle = Circle::new(radius, speed * (1.0 - 2.0 / radius).sqrt() / radius)?;
            (
                format!("circle at v = {speed:.2}, at r = {radius:.1}"),
                Box::new(circle),
            )
        }
        3 => (format!("wobble at r = {radius:.1}"), Box::new(wobble)),
        _ => {
            let rows = wobble.rows(between(300.0, 1000.0), between(0.05, 0.5));
            (
                format!("table at r = {radius:.1}"),
                Box::new(Tabulated::new(&rows)?),
            )
        }
    })
}
