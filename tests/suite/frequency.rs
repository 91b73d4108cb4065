//! Modes at given frequencies, from an evolution and from the radial equation.

use nullcone::{Control, PoschlTeller, Solver, frequency_green, tortoise};
use nullcone_tests::{Equation, assert_refused, paired};

#[test]
fn a_transform_far_out_waits_for_the_echo() {
    let (potential, x) = (Equation::Spin(0).potential(2), tortoise(400.0));
    let evolved = Solver::new()
        .fourier_transform(&potential, 400.0, 400.0, &[0.3])
        .unwrap()[0];
    let radial = frequency_green(&potential, x, x, 0.3, &Control::new()).unwrap();
    assert!((evolved / radial - 1.0).norm() < 1e-8);
}

#[test]
fn the_transform_of_a_mode_matches_the_radial_equation() {
    let frequencies: Vec<f64> = (1..=40).map(|index| f64::from(index) / 20.0).collect();
    let (odd, even) = (Equation::Spin(2), Equation::Zerilli);
    for (equation, radius) in [(odd, 6.0), (odd, 11.0), (even, 6.0), (even, 3.5)] {
        let potential = equation.potential(2);
        let evolved = Solver::new()
            .fourier_transform(&potential, 6.0, radius, &frequencies)
            .unwrap();
        for (evolved, &omega) in paired(evolved, &frequencies) {
            let radial = frequency_green(
                &potential,
                tortoise(6.0),
                tortoise(radius),
                omega,
                &Control::new(),
            )
            .unwrap();
            assert!(
                (evolved / radial - 1.0).norm() < 1e-8,
                "omega = {omega}, r = {radius}: {evolved} against {radial}"
            );
        }
    }
}

#[test]
fn a_frequency_is_right_to_the_ends_of_its_range_and_refused_past_them() {
    // With no potential, the Fourier transform of the mode g at x = x0 is i / (2 omega).
    let free = PoschlTeller::new(0.0).unwrap();
    let at = |omega: f64| frequency_green(&free, 0.0, 0.0, omega, &Control::new());
    assert!((at(1e-150).unwrap().im * 2e-150 - 1.0).abs() < 1e-12);
    for omega in [1e-161, -1e-200, 1e200] {
        assert_refused(at(omega).err(), &format!("omega = {omega:e}"));
    }
}
