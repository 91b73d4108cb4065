//! Regularisation of the self-force by the [mode sum](crate::observables::mode_sum).
//!
//! On a geodesic the regularisation parameter B is [known](super::singular_field), and only the
//! higher-order parameters C_k are fitted.

use super::one_mode::{ModeIntegral, weighted_sum};
use super::singular_field;
use crate::green::terms::{Covector, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::observables::mode_sum::{Fits, beamed_multipoles};
use crate::spacetime::schwarzschild::lapse;
use crate::worldline::{Event, Worldline};

/// The regularised field and force. Each component uses the fit that gives it the smallest error.
pub fn regularise(worldline: &dyn Worldline, modes: &[ModeIntegral]) -> WithGradient<Estimate> {
    let base = worldline.event(0.0);
    let mut modes = with_end_terms(base, modes);
    let mut first_shape = 0;
    if worldline.is_geodesic() {
        let constant = singular_field::constant(base);
        for mode in &mut modes {
            mode.integral.add(constant * -1.0);
        }
        first_shape = 1;
    } else {
        add_errors_of_offset(worldline, &mut modes);
    }

    let fits = Fits::new(modes.len(), beamed_multipoles(base), first_shape);
    WithGradient::from_fn(|component| fits.best(|weights| weighted_sum(&modes, component, weights)))
}

/// Measures the offset that round-off may put between the recent past of a `worldline` and its base
/// point, and adds its effect to the errors of the `modes`. That effect grows as l^2, and no fit
/// would reveal it.
fn add_errors_of_offset(worldline: &dyn Worldline, modes: &mut [ModeIntegral]) {
    /// The number of events over which the round-off offset of the worldline is averaged.
    const SAMPLES: u32 = 100;
    /// The time between the sampled events, so short that the worldline is straight to round-off.
    const SPACING: f64 = 1e-10;
    let base = worldline.event(0.0);
    let (mut in_radius, mut in_angle) = (0.0, 0.0);
    for sample in 1..=SAMPLES {
        let lag = SPACING * f64::from(sample);
        let event = worldline.event(lag);
        in_radius += event.radius - base.radius + lag * base.radial_velocity;
        in_angle += event.angle - lag * base.angular_velocity;
    }
    let radius = base.radius;
    let share =
        f64::hypot(in_radius / radius / lapse(radius).sqrt(), in_angle) / f64::from(SAMPLES);

    for (l, mode) in modes.iter_mut().enumerate() {
        let value = share * (l as f64 + 0.5) / radius;
        let phi = value * (l as f64 + 0.5);
        let gradient = Covector {
            t: phi / radius,
            r: phi / radius,
            phi,
        };
        mode.integral.check_difference =
            mode.integral.check_difference + WithGradient { value, gradient };
    }
}

/// Adds the boundary term to the gradient of each mode, averaged over the limits from both sides of
/// the particle. It arises because the end of the worldline integral moves with the base point.
fn with_end_terms(base: Event, modes: &[ModeIntegral]) -> Vec<ModeIntegral> {
    let velocity = base.velocity();
    let end_term = base.proper_rate() / (2.0 * base.radius.powi(2) * (1.0 - velocity * velocity));
    let mut modes = modes.to_vec();
    for (l, mode) in modes.iter_mut().enumerate() {
        let force = &mut mode.integral.value.gradient;
        force.t += (2 * l + 1) as f64 * end_term;
        force.r -= (2 * l + 1) as f64 * end_term * velocity / lapse(base.radius);
    }
    modes
}
