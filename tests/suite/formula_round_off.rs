//! Potentials from `potential!` whose subexpressions overflow, or cancel to 0/0.

use nullcone::{Hadamard, Points, Potential, Solver, potential};
use nullcone_tests::assert_refused;

potential! {
    /// The potential sech(x)^2, written with a removable singularity, 0/0, at x = 0.
    struct Removable { potential: "sinh(x)^2/(tanh(x)^2*cosh(x)^4)" }
}

#[test]
fn a_root_of_u_keeps_its_slope_where_another_term_has_overflowed() {
    potential! {
        struct Distant { potential: "sech(x)^2 + 1/cosh(x)^2 + (x - 800)*exp(-(x - 800)^2)" }
    }
    let mut found = [f64::NAN; 4];
    Distant {}.taylor(800.0, &mut found);
    assert_eq!(found, [0.0, 1.0, 0.0, -1.0]);
}

#[test]
fn an_overflow_that_matters_is_not_read_as_zero() {
    potential! {
        struct Step { potential: "exp(x)/sqrt(1 + exp(2*x))" }
    }
    assert!(Step {}.value(300.0) == 1.0 && Step {}.value(400.0).is_nan());
}

#[test]
fn a_mode_with_a_removable_singularity_is_refused_by_name() {
    for base in [0.01, 0.3, 2.0] {
        let points = Points::on_line(base, [(0.5, base), (9.0, base)]).unwrap();
        assert_refused(Solver::new().solve(&Removable {}, &points).err(), "0/0");
    }
}

#[test]
fn hadamard_errors_cover_the_digits_that_are_lost_beside_a_removable_singularity() {
    potential! {
        struct Plain { potential: "sech(x)^2" }
    }
    for index in 1..=200 {
        let base = 0.003 * f64::from(index);
        let removable = Hadamard::new(&Removable {}, base).unwrap();
        let plain = Hadamard::new(&Plain {}, base).unwrap();
        for x in [base, 0.7 * base, 1.2 * base] {
            let (found, expected) = (removable.at(x).unwrap(), plain.at(x).unwrap());
            for (found, expected) in found.iter().zip(&expected) {
                assert!(
                    (found.value - expected.value).abs() <= found.error + expected.error,
                    "{found:?} against {expected:?} at x0 = {base}, x = {x}"
                );
            }
            assert!(found[1].error < 1e-9, "{:?} at x0 = {base}", found[1]);
        }
    }
}
