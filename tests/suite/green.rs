//! The four-dimensional Green function, which is a sum over l.

use nullcone::*;
use nullcone_tests::{Equation, paired, reference};

#[test]
fn the_reference_green_function_holds() {
    let rows = reference("green");
    let points: Vec<_> = rows
        .iter()
        .map(|row| ["t", "r", "gamma"].map(|name| row.number(name)))
        .collect();
    let green = Green::new().l_max(40).filter(Filter::Gaussian);
    for (found, row) in paired(green.at_points(6.0, &points).unwrap(), &rows) {
        let Covector { t, r, phi, .. } = found.gradient();
        for (value, name) in [
            (found.value, "G"),
            (t, "G_t0"),
            (r, "G_r0"),
            (phi, "G_phi0"),
        ] {
            assert!(
                (value - row.number(name)).abs() < 1e-9,
                "{name} of {found:?}"
            );
        }
    }
}

#[test]
fn other_spins_sum_from_l_equal_s_with_the_direct_part_in() {
    let (lag, radius, angle) = (9.0, 7.0, 0.4_f64);
    let found = Green::new()
        .spin(2)
        .keep_direct(true)
        .l_max(2)
        .l_cut(3.0)
        .at_points(6.0, &[[lag, radius, angle]])
        .unwrap()[0]
        .value;
    let g = Solver::new()
        .solve(
            &Equation::Spin(2).potential(2),
            &Points::new(6.0, [(lag, radius)]).unwrap(),
        )
        .unwrap()
        .values()[0];

    // The sum has only the term l = 2: (2l + 1) P_l(cos gamma) g / (r r0) for the mode g and angle
    // gamma, times the filter exp(-(l/l_cut)^8).
    let legendre = 1.5 * angle.cos().powi(2) - 0.5;
    let filter = (-(2.0_f64 / 3.0).powi(8)).exp();
    let expected = 5.0 * legendre * filter * g / (radius * 6.0);
    assert!((found - expected).abs() < 1e-10);
}
