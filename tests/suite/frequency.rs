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

#[test]
fn a_tiny_imaginary_part_keeps_its_digits() {
    // At low omega, Im g at r = r0 is the absorption by the horizon. For a scalar it tends to
    // `4 omega (r Q_l(r - 1))^2`, where `r Q_l(r - 1)` is the static solution that decays outward,
    // and Q_l is Legendre's function.
    let (radius, omega, control) = (6.0_f64, 1e-13, Control::new());
    let z = radius - 1.0;
    let q_2 = (3.0 * z * z - 1.0) / 2.0 * z.recip().atanh() - 1.5 * z;
    let (potential, x) = (Equation::Spin(0).potential(2), tortoise(radius));
    let found = frequency_green(&potential, x, x, omega, &control).unwrap();
    let expected = 4.0 * omega * (radius * q_2).powi(2);
    assert!((found.im / expected - 1.0).abs() < 1e-9, "{found}");

    let elsewhere = frequency_green(&potential, x, tortoise(3.0), omega, &control).unwrap();
    let at_three = 3.0 * (5.5 * 0.5_f64.atanh() - 3.0);
    assert!(
        (elsewhere.im / (4.0 * omega * radius * q_2 * at_three) - 1.0).abs() < 1e-9,
        "{elsewhere}"
    );

    // A weak flux to infinity is the imaginary part of the master function's logarithmic slope.
    let flux = nullcone::FluxSolver::new().solve(&[(1e3, 6, 2)]).unwrap()[0].infinity;
    let psi = flux.master_function.unwrap();
    let factor = 5.0 * 6.0 * 7.0 * 8.0 / (64.0 * std::f64::consts::PI) * 2.0 * 1e3_f64.powf(-1.5);
    let carried = factor * (psi.value.conj() * psi.slope).im;
    assert!((carried / flux.energy.value - 1.0).abs() < 1e-6, "{flux:?}");
}

#[test]
fn a_huge_mass_scales_out() {
    let in_units_of_mass = |mass: f64, omega: f64| {
        let formula = nullcone::Formula::with_lapse("1 - 2*M/r", "f*(6/r^2 + 2*M/r^3)").unwrap();
        let potential = formula.around(6.0 * mass).set(&[("M", mass)]).unwrap();
        let spacetime = nullcone::Potential::spacetime(&potential).unwrap();
        let x = spacetime.tortoise(6.0 * mass).unwrap();
        frequency_green(&potential, x, x, omega / mass, &Control::new()).unwrap() / mass
    };
    for omega in [0.0, 0.3] {
        let (found, expected) = (in_units_of_mass(1e18, omega), in_units_of_mass(1.0, omega));
        assert!(
            (found / expected - 1.0).norm() < 1e-12,
            "{found} at {omega}"
        );
    }
}
