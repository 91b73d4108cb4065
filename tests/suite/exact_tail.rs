//! The exact late-time tail, an integral along the branch cut, against a reference table, the time
//! evolution and the expansion in 1/t.

use nullcone::{
    Control, Error, ExactTail, LateTail, Points, Potential, ReggeWheeler, Solver, Zerilli, tortoise,
};
use nullcone_tests::{Equation, WithoutTail, cases, derivatives, paired, reference};
use rayon::prelude::*;

fn tails(equation: Equation, l: u32, base_radius: f64, points: &[(f64, f64)]) -> Vec<ExactTail> {
    let control = Control::new();
    let tails = match equation {
        Equation::Spin(spin) => {
            ReggeWheeler::new(spin, l)
                .unwrap()
                .exact_tail(base_radius, points, &control)
        }
        Equation::Zerilli => Zerilli::new(l)
            .unwrap()
            .exact_tail(base_radius, points, &control),
    };
    tails.unwrap()
}

#[test]
fn the_reference_tails_hold_within_the_stated_errors() {
    for row in reference("tail") {
        let (l, point) = (row.number("l") as u32, (row.number("t"), row.number("r")));
        let tail = tails(row.equation(), l, row.number("r0"), &[point])[0];
        for (found, expected) in [(tail.g, row.number("g")), (tail.g_r0, row.number("g_r0"))] {
            let miss = (found.value - expected).abs();
            // The reference tails have a relative error of 1e-12.
            assert!(
                miss <= found.error + 1e-12 * expected.abs(),
                "{found:?} in {row:?}"
            );
            assert!(miss <= 1e-9 * expected.abs(), "{found:?} in {row:?}");
        }
    }
}

#[test]
fn a_mode_is_its_tail_once_it_has_rung_down() {
    const TOLERANCE: f64 = 1e-12;
    (0..cases(8)).into_par_iter().for_each(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let spin = random.u32(0..=2);
        let equation = if spin == 2 && random.bool() {
            Equation::Zerilli
        } else {
            Equation::Spin(spin)
        };
        let l = spin + random.u32(0..3);
        let mut radius = || 2.0 + 10_f64.powf(5.5 * random.f64() - 3.0);
        let (base, field) = (radius(), radius());
        let lag = tortoise(base).abs() + tortoise(field).abs() + 400.0;
        let tail = tails(equation, l, base, &[(lag, field)])[0];

        let solver = Solver::new()
            .tolerance(TOLERANCE)
            .derivatives(derivatives(&["t", "x", "x0"]));
        let points = Points::new(base, [(lag, field)]).unwrap();
        let evolved = solver
            .solve(&WithoutTail(equation.potential(l)), &points)
            .unwrap();
        let in_x = [
            tail.g.value,
            tail.g_t.value,
            tail.g_r.value * (1.0 - 2.0 / field),
            tail.g_r0.value * (1.0 - 2.0 / base),
        ];
        for (found, column) in paired(in_x, evolved.into_columns()) {
            assert!(
                (found - column[0]).abs() < TOLERANCE,
                "{equation:?}, l = {l} at {base}, {field}: {found}, {column:?}"
            );
        }
    });
}

#[test]
fn far_out_where_the_tail_is_large_it_matches_the_evolution() {
    let lag = 1250.0;
    for (equation, l) in [
        (Equation::Zerilli, 2),
        (Equation::Spin(2), 3),
        (Equation::Spin(1), 6),
    ] {
        let tail = tails(equation, l, 400.0, &[(lag, 410.0)])[0].g.value;
        let points = Points::new(400.0, [(lag, 410.0)]).unwrap();
        let evolved = Solver::new()
            .tolerance(1e-12)
            .solve(&WithoutTail(equation.potential(l)), &points);
        let evolved = evolved.unwrap().values()[0];
        assert!(
            tail.abs() > 1e-9 && (tail - evolved).abs() < 1e-12,
            "{equation:?}, l = {l}: {tail}, {evolved}"
        );
    }
}

#[test]
fn very_late_it_is_its_leading_term_at_any_l() {
    for l in [2, 7, 15] {
        let (lag, control) = (1e8, Control::new());
        let (odd, even) = (ReggeWheeler::new(1, l).unwrap(), Zerilli::new(l).unwrap());
        for (exact, leading) in [
            (
                odd.exact_tail(30.0, &[(lag, 500.0)], &control),
                odd.tail(30.0, lag, 500.0),
            ),
            (
                even.exact_tail(30.0, &[(lag, 500.0)], &control),
                even.tail(30.0, lag, 500.0),
            ),
        ] {
            let (exact, leading) = (exact.unwrap()[0], leading.unwrap());
            for (found, expected) in [
                (exact.g, leading.g),
                (exact.g_t, leading.g_t),
                (exact.g_r, leading.g_r),
                (exact.g_r0, leading.g_r0),
            ] {
                // The next term of the tail's expansion is smaller by a factor of order l/t.
                assert!(
                    (found.value / expected - 1.0).abs() < 1e-5,
                    "l = {l}: {found:?}, {expected}"
                );
            }
        }
    }
}

#[test]
fn a_point_has_the_same_tail_among_others_and_with_its_ends_swapped() {
    let points = [
        (3e4, 900.0),
        (700.0, 2.0001),
        (5e3, 6.0),
        (900.0, 900.0 / 4.0),
        (800.0, 6.0),
    ];
    for l in [2, 12, 60] {
        for ((lag, radius), together) in paired(points, tails(Equation::Zerilli, l, 40.0, &points))
        {
            let swapped = tails(Equation::Zerilli, l, radius, &[(lag, 40.0)])[0];
            for (one, other) in [(together.g, swapped.g), (together.g_r, swapped.g_r0)] {
                assert!(
                    (one.value - other.value).abs() <= one.error + other.error,
                    "l = {l}: {one:?}, {other:?}"
                );
            }
        }
    }
}

#[test]
fn the_tail_keeps_its_digits_at_high_l_far_out() {
    let potential = ReggeWheeler::new(0, 60).unwrap();
    let tails = potential.exact_tail(1e8, &[(1.010005e8, 1e6)], &Control::new());
    let tail = tails.unwrap()[0].g;
    assert!(tail.error < 1e-9 * tail.value.abs(), "{tail:?}");
}

#[test]
fn an_early_point_has_a_large_error_or_is_refused() {
    let potential = ReggeWheeler::new(0, 2).unwrap();
    let at = |lag: f64| potential.exact_tail(6.0, &[(lag, 6.0)], &Control::new());
    let share = |lag: f64| {
        at(lag)
            .map(|tails| tails[0].g.error / tails[0].g.value.abs())
            .unwrap()
    };
    assert!(share(20.0) > 1.0 && share(100.0) > 1e-6 && share(500.0) < 1e-11);
    for lag in [14.0, f64::NAN, 1e14] {
        assert!(
            matches!(at(lag), Err(Error::Invalid(text)) if text.contains("exact tail needs t"))
        );
    }
}

#[test]
fn a_mode_takes_its_tail_so_that_late_times_cost_no_more_cells() {
    let potential = ReggeWheeler::new(0, 2).unwrap();
    let cells = |last: f64| {
        let points = Points::new(6.0, [(25.0, 6.0), (last, 6.0)]).unwrap();
        let solution = Solver::new().solve(&potential, &points).unwrap();
        let tail = potential
            .exact_tail(6.0, &[(last, 6.0)], &Control::new())
            .unwrap()[0]
            .g;
        assert!(
            (solution.values()[1] / tail.value - 1.0).abs() < 1e-9,
            "{last}"
        );
        solution.plan().unwrap().cells
    };
    assert_eq!(cells(1e3), cells(1e6));
}

#[test]
fn a_step_that_is_set_by_hand_evolves_the_whole_way() {
    let cells = |last: f64| {
        let points = Points::new(6.0, [(last, 6.0)]).unwrap();
        let solution = Solver::new()
            .step(0.25)
            .solve(&ReggeWheeler::new(0, 0).unwrap(), &points);
        solution.unwrap().plan().unwrap().cells
    };
    assert!(cells(1000.0) > 3.0 * cells(500.0));
}

/// A Regge-Wheeler potential scaled by 1.1, which wrongly reports the tail of the unscaled one.
struct Stronger(ReggeWheeler);

impl Potential for Stronger {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        self.0.taylor(x, coefficients);
        coefficients.iter_mut().for_each(|term| *term *= 1.1);
    }

    fn late_tail(&self) -> Option<LateTail> {
        self.0.late_tail()
    }
}

#[test]
fn a_tail_that_is_not_the_potentials_own_is_found_out_where_they_meet() {
    let points = Points::new(6.0, [(5e3, 6.0)]).unwrap();
    let result = Solver::new().solve(&Stronger(ReggeWheeler::new(0, 0).unwrap()), &points);
    assert!(
        matches!(result, Err(Error::Inaccurate(text)) if text.contains("differs from its tail"))
    );
}
