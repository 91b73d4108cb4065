//! A bound geodesic, integrated by Runge-Kutta as a user might, without the library's orbit code.

use std::f64::consts::PI;

use nullcone::{Event, Worldline};

const P: f64 = 10.0;
const E: f64 = 0.2;
const BASE_POINT: Angles = Angles { chi: 4.0, phi: 0.0 };

/// The time step between the stored positions of the orbit.
const STEP: f64 = 0.1;

/// The anomaly chi and azimuth phi of a point on the orbit `r = p / (1 + e cos(chi))`, or their
/// derivatives in t.
#[derive(Clone, Copy)]
struct Angles {
    chi: f64,
    phi: f64,
}

/// The derivatives dchi/dt and dphi/dt of the geodesic at the anomaly `chi`.
fn rates(chi: f64) -> Angles {
    let c = chi.cos();
    let phi = (P - 2.0 - 2.0 * E * c) * (1.0 + E * c).powi(2)
        / (P.powi(3) * ((P - 2.0).powi(2) - 4.0 * E * E)).sqrt();
    Angles {
        chi: phi * ((P - 6.0 - 2.0 * E * c) / P).sqrt(),
        phi,
    }
}

/// One Runge-Kutta step of length `h` back in time.
fn back(Angles { chi, phi }: Angles, h: f64) -> Angles {
    let a = rates(chi);
    let b = rates(chi - h * a.chi / 2.0);
    let c = rates(chi - h * b.chi / 2.0);
    let d = rates(chi - h * c.chi);
    Angles {
        chi: chi - h * (a.chi + 2.0 * (b.chi + c.chi) + d.chi) / 6.0,
        phi: phi - h * (a.phi + 2.0 * (b.phi + c.phi) + d.phi) / 6.0,
    }
}

/// The orbit p = 10, e = 0.2, with its base point at the anomaly chi = 4.
pub struct Integrated {
    /// The orbit's angles at equal time steps, going back one radial period from the base point.
    steps: Vec<Angles>,
    period: f64,
}

impl Default for Integrated {
    fn default() -> Self {
        // The period is the integral of dt/dchi round the orbit, by the trapezoid rule.
        let period = (0..64)
            .map(|i| PI / 32.0 / rates(f64::from(i) * PI / 32.0).chi)
            .sum::<f64>();
        let steps = std::iter::successors(Some(BASE_POINT), |&place| Some(back(place, STEP)));
        Self {
            steps: steps.take((period / STEP) as usize + 2).collect(),
            period,
        }
    }
}

impl Integrated {
    fn within_period(&self, lag: f64) -> Angles {
        let index = (lag / STEP) as usize;
        back(self.steps[index], lag - index as f64 * STEP)
    }
}

impl Worldline for Integrated {
    fn event(&self, lag: f64) -> Event {
        let periods = (lag / self.period).floor();
        let Angles { chi, phi } = self.within_period(lag - periods * self.period);
        let (radius, rates) = (P / (1.0 + E * chi.cos()), rates(chi));
        let angle = -phi - periods * self.within_period(self.period).phi;
        let radial_velocity = E / P * radius * radius * chi.sin() * rates.chi;
        Event::new(radius, angle, radial_velocity, rates.phi)
    }

    fn outermost_radius(&self) -> f64 {
        P / (1.0 - E)
    }

    fn period(&self) -> f64 {
        self.period
    }
}
