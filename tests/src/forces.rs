//! Comparisons of self-forces.

use std::f64::consts::PI;

use nullcone::{Control, Estimate, Method, ReggeWheeler, SelfForce, frequency_green, tortoise};

use crate::checks::largest;

/// The two methods of regularising a self-force.
pub const METHODS: [Method; 2] = [Method::ModeSum, Method::DirectSubtraction];

/// The names of the reference tables' columns for the field and force, in the order of
/// [`components`].
pub const COMPONENT_NAMES: [&str; 4] = ["Phi", "F_t", "F_r", "F_phi"];

/// The field Phi and the force components F_t, F_r and F_phi of a self-force `result`.
pub fn components(result: &SelfForce) -> [Estimate; 4] {
    let force = result.force();
    [result.field, force.t, force.r, force.phi]
}

/// The scales that the relative errors of Phi, F_t, F_r and F_phi refer to: |Phi|, |F|, |F| and r0
/// |F|, where |F| is the length of (F_t, F_r, F_phi/r0).
pub fn component_sizes([field, t, r, phi]: [f64; 4], base_radius: f64) -> [f64; 4] {
    let length = t.hypot(r).hypot(phi / base_radius);
    [field.abs(), length, length, length * base_radius]
}

/// Panics unless two self-forces agree within their errors.
#[track_caller]
pub fn assert_covered(first: &SelfForce, second: &SelfForce) {
    for (one, other) in components(first).into_iter().zip(components(second)) {
        let miss = (one.value - other.value).abs();
        assert!(miss <= one.error + other.error, "{first:?}\n{second:?}");
    }
}

/// The largest ratio, among the components of two self-forces, of their difference to the sum of
/// their error estimates.
pub fn difference_over_errors(first: &SelfForce, second: &SelfForce) -> f64 {
    let pairs = components(first).into_iter().zip(components(second));
    largest(pairs.map(|(one, other)| (one.value - other.value) / (one.error + other.error)))
}

/// Term `l` of the sum over l for F_t on a circular orbit, without the prefactor. It comes from the
/// frequency-domain radial equation, independently of any time evolution:
///
/// ```text
/// F_t = (8 pi / (u^t r^2)) sum_l sum_{m>0} |Y_lm|^2 omega Im [g](omega)      omega = m |Omega|
/// ```
///
/// Modes with m far below l cannot cross the barrier, so only the `count` highest m are summed.
pub fn dissipation_term(radius: f64, angular_velocity: f64, l: u32, count: usize) -> f64 {
    // The ratio of double factorials (n - 1)!! / n!!, for an even n.
    let ratio = |n: u32| {
        (1..=n / 2)
            .map(|k| 1.0 - 0.5 / f64::from(k))
            .product::<f64>()
    };
    let potential = ReggeWheeler::new(0, l).expect("every l has a scalar mode");
    let x = tortoise(radius);

    let mut term = 0.0;
    // On the equator, Y_lm vanishes if l + m is odd.
    for m in (1..=l).rev().step_by(2).take(count) {
        let harmonic = f64::from(2 * l + 1) / (4.0 * PI) * ratio(l + m) * ratio(l - m);
        let omega = f64::from(m) * angular_velocity.abs();
        let green = frequency_green(&potential, x, x, omega, &Control::new());
        term += harmonic * omega * green.expect("the radial equation can be solved").im;
    }
    term
}
