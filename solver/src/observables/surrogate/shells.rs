//! Shells of total wavenumber, and the regular force that a fit to them gives.
//!
//! The sum over poles converges badly, because of the light cone. So the poles of all l are shared
//! among smooth shells j, which are then treated as the [mode sum](crate::observables::mode_sum)
//! treats l. The fit gives the whole regular force, with no local term and no separate tail. That
//! has been checked against the direct solver, and not proved.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::green::terms::{Component, Covector, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::observables::mode_sum::{Fits, beamed_multipoles, fit_weights};
use crate::worldline::Event;

pub const SHELLS: usize = 64;
/// The total wavenumber up to which poles are kept, and the last l that has any.
pub const LARGEST_WAVENUMBER: f64 = 76.0;
pub const LAST_L: u32 = 74;
/// The radius that turns a frequency into a multipole number.
pub const RADIUS_OF_SHELLS: f64 = 6.0;
/// The standard deviation of a shell.
const WIDTH: f64 = 1.6;
/// The number of basis functions in the fit that is not chosen for each point.
const FIXED_TERMS: usize = 5;

/// The round-off of the poles in one shell of Phi, F_t or F_r, times the radius, and in one of
/// F_phi. It is smooth from shell to shell, so neighbouring fits can share it.
const NOISE: [f64; 2] = [4e-13, 3e-14];
/// What no fit reveals, such as the echoes of the path: an absolute part in Phi and in the force,
/// and a part relative to the force. They were set on seeded orbits, and are tested on others.
const FLOORS: [f64; 2] = [1e-9, 5e-12];
const RELATIVE_FLOOR: f64 = 2e-7;

/// Inside this radius the errors rise by a factor of e for each `NEAR_LENGTH`.
const NEAR_RADIUS: f64 = 5.0;
const NEAR_LENGTH: f64 = 0.5;

/// Each shell's term of Phi and of the force.
pub type Shells = [WithGradient; SHELLS];

pub fn total_wavenumber(l: u32, frequency: Complex64) -> Complex64 {
    ((f64::from(l) + 0.5).powi(2) + (RADIUS_OF_SHELLS * frequency).powi(2)).sqrt()
}

/// The share of a pole of this total `wavenumber` that goes to a `shell`.
pub fn share(wavenumber: Complex64, shell: usize) -> Complex64 {
    let normal = |gap: Complex64| (-gap * gap / (2.0 * WIDTH * WIDTH)).exp() / (WIDTH * TAU.sqrt());
    normal(wavenumber - (shell as f64 + 0.5)) + normal(wavenumber + (shell as f64 + 0.5))
}

fn weighted(shells: &Shells, component: Component, weights: &[f64]) -> f64 {
    shells
        .iter()
        .zip(weights)
        .map(|(shell, weight)| weight * shell[component])
        .sum()
}

/// The fits that remove the singular field from the shells.
pub struct Regulariser {
    fits: Fits,
    fixed: Vec<f64>,
}

impl Regulariser {
    pub fn new() -> Self {
        Self {
            fits: Fits::new(SHELLS, 0.0, 0),
            fixed: fit_weights(SHELLS / 2..SHELLS, FIXED_TERMS),
        }
    }

    /// Phi and the force from one fixed fit, so that they vary smoothly along a worldline.
    pub fn smooth(&self, shells: &Shells) -> WithGradient {
        WithGradient::from_fn(|component| weighted(shells, component, &self.fixed))
    }

    /// Phi and the force at a `base` point, from the fit that agrees best with its neighbours.
    pub fn best(&self, shells: &Shells, base: Event) -> WithGradient<Estimate> {
        let sizes = |[field, force]: [f64; 2]| WithGradient {
            value: field,
            gradient: Covector::each_of_length(force, base.radius),
        };
        let mut best = WithGradient::from_fn(|component| {
            let noise = if component == Component::Phi {
                NOISE[1]
            } else {
                NOISE[0] / base.radius
            };
            self.fits.best(|weights| {
                let gain = weights
                    .iter()
                    .map(|weight| weight * weight)
                    .sum::<f64>()
                    .sqrt();
                Estimate::new(weighted(shells, component, weights), gain * noise)
            })
        });
        let length = best.gradient.map(|part| part.value).length(base.radius);
        let floors = sizes([FLOORS[0], FLOORS[1] + RELATIVE_FLOOR * length]);

        let nearness = ((NEAR_RADIUS - base.radius).max(0.0) / NEAR_LENGTH).exp();
        // Fits agree and are all wrong if the field is beamed past the last shells.
        let beaming = (2.0 * beamed_multipoles(base) / SHELLS as f64)
            .max(1.0)
            .powi(8);
        for component in Component::ALL {
            best[component].error =
                beaming * (best[component].error + nearness * floors[component]);
        }
        best
    }
}
