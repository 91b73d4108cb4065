//! The Green functions of spins 1 and 2, and of Zerilli's equation, less their direct parts.

use std::f64::consts::TAU;

use nullcone::Green;
use nullcone_tests::paired;

/// The Green function's sums over l for spin 1, for spin 2 and for Zerilli's equation.
fn sums() -> [Green; 3] {
    let sum = Green::new();
    [sum.clone().spin(1), sum.clone().spin(2), sum.zerilli()]
}

/// The derivatives of the Green function in the base point's t0, r0 and phi0.
fn components(value: &nullcone::GreenValue) -> [f64; 3] {
    let gradient = value.gradient();
    [gradient.t, gradient.r, gradient.phi]
}

/// The expected values of the Green function G are from a separate prototype program, and are
/// accurate to 2e-10.
#[test]
fn reference_values_hold() {
    let points = [[10.0, 6.0, 0.7], [12.0, 10.0, 0.5], [15.0, 4.0, 1.2]];
    let expected = [
        [-0.0081182047, -0.0055897406, -0.0080548289],
        [-0.0143065149, -0.0125095512, -0.0006803956],
        [-0.0135206040, -0.0115802497, -0.0000345164],
    ];
    for (sum, expected) in sums().into_iter().zip(expected) {
        for (found, expected) in paired(sum.at_points(6.0, &points).unwrap(), expected) {
            assert!((found.value - expected).abs() < 1e-9, "{found:?}");
        }
    }
}

#[test]
fn the_gradient_is_that_of_the_sum() {
    const STEP: f64 = 0.01;
    // The four points lie inside the light cone, outside it, near the caustic, and just inside it.
    let points = [
        [10.0, 6.0, 0.7],
        [4.0, 7.0, 1.5],
        [19.5, 6.0, 2.0],
        [5.5, 10.0, 0.02],
    ];
    for sum in sums() {
        let sum = sum.l_max(24);
        let middle = sum.at_points(6.0, &points).unwrap();
        for (index, [in_t, in_r0, in_angle]) in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
            .into_iter()
            .enumerate()
        {
            let moved = |steps: f64| {
                let by = steps * STEP;
                let points = points.map(|[t, r, angle]| [t + by * in_t, r, angle + by * in_angle]);
                sum.at_points(6.0 + by * in_r0, &points).unwrap()
            };
            let values = [-2.0, -1.0, 1.0, 2.0].map(moved);
            for (point, found) in middle.iter().enumerate() {
                let [far_back, back, on, far_on] = values.each_ref().map(|at| at[point].value);
                let expected = (8.0 * (on - back) - (far_on - far_back)) / (12.0 * STEP);
                let miss = (components(found)[index] - expected).abs();
                assert!(miss < 1e-7, "{index} of {found:?} against {expected}");
            }
        }
    }
}

#[test]
fn the_sum_tends_to_its_limit_at_the_base_point() {
    const RADIUS: f64 = 6.0;
    let places = [(0.0, 0.0), (1e-9, 0.0), (1e-2, 0.0), (0.0, TAU)];
    let points = places.map(|(lag, angle)| [lag, RADIUS, angle]);
    for (sum, spin) in sums().into_iter().zip([1.0, 2.0, 2.0]) {
        let limit = -spin * spin * (1.0 - 2.0 / RADIUS) / (2.0 * RADIUS * RADIUS);
        // The Green function G is symmetric in its two points, so dG/dr0 is half the radial
        // derivative of its coincidence limit.
        let slope = spin * spin * (RADIUS - 3.0) / (2.0 * RADIUS.powi(4));
        for found in sum.l_max(40).at_points(RADIUS, &points).unwrap() {
            let allowed = 1e-10 + found.lag * found.lag;
            assert!((found.value - limit).abs() < allowed, "{found:?}");
            assert!((found.gradient().r - slope).abs() < allowed, "{found:?}");
        }
    }
}

#[test]
fn the_gradient_keeps_its_digits_on_the_cone() {
    let arrival = nullcone::tortoise(10.0) - nullcone::tortoise(6.0);
    let points = [arrival, arrival + 1e-8].map(|lag| [lag, 10.0, 0.0]);
    let found = Green::new()
        .spin(2)
        .subtract_direct(true)
        .l_max(20)
        .at_points(6.0, &points)
        .unwrap();
    for (on, behind) in paired(components(&found[0]), components(&found[1])) {
        assert!((on - behind).abs() < 1e-8, "{found:?}");
    }
}
