//! Modes and their derivatives, against reference tables and exact solutions.

use nullcone::{
    Control, Hadamard, Points, PoschlTeller, Potential, ReggeWheeler, Solver, Stencil, tortoise,
};
use nullcone_tests::numerics::central_difference;
use nullcone_tests::{Equation, derivatives, exact, largest, paired, reference, scaled_error};

/// Checks g and the derivatives `names` against every row of `reference/modes.csv`.
fn check_reference(solver: Solver, tolerance: f64, names: &[&str]) {
    let solver = solver.tolerance(tolerance).derivatives(derivatives(names));
    let mut column_names = vec!["g".to_owned()];
    column_names.extend(names.iter().map(|name| format!("g_{name}")));

    for rows in
        reference("modes").chunk_by(|a, b| a.shares(b, &["potential", "spin", "l", "r0", "r"]))
    {
        let points = Points::new(
            rows[0].number("r0"),
            rows.iter().map(|row| (row.number("t"), row.number("r"))),
        )
        .unwrap();
        let columns = solver
            .solve(&rows[0].potential(), &points)
            .unwrap()
            .into_columns();
        for (found, name) in paired(&columns, &column_names) {
            let expected = Vec::from_iter(rows.iter().map(|row| row.number(name)));
            let error = scaled_error(found, &expected);
            assert!(
                error <= tolerance,
                "{name} errs by {error:e} at {tolerance:e} in {:?}",
                rows[0]
            );
        }
    }
}

#[test]
fn reference_modes_meet_each_tolerance() {
    for tolerance in [1e-6, 1e-10, 1e-12, 1e-13] {
        check_reference(Solver::new(), tolerance, &[]);
    }
}

#[test]
fn reference_derivatives_meet_each_tolerance() {
    for tolerance in [1e-6, 1e-10] {
        check_reference(Solver::new(), tolerance, &["t", "x", "x0", "t_x0", "x_x0"]);
    }
}

#[test]
fn the_portable_code_meets_the_tolerance() {
    check_reference(
        Solver::new().control(&Control::new().portable(true)),
        1e-10,
        &["x0", "t"],
    );
}

/// Random points (t, x) inside the light cone of x0 = `base`, many of them close to the cone.
fn cone(seed: u64, base: f64, latest: f64) -> Vec<(f64, f64)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let point = |_| {
        let (lag, side) = (
            latest * random.f64(),
            if random.bool() { 1.0 } else { -1.0 },
        );
        (lag, base + side * lag * (1.0 - random.f64().powi(2)))
    };
    (0..300).map(point).collect()
}

/// A constant potential U, whose mode is `g = J_0(sqrt(U a b)) / 2` in the null coordinates a and
/// b. J_0 is Bessel's function.
struct Constant(f64);

impl Potential for Constant {
    fn taylor(&self, _: f64, coefficients: &mut [f64]) {
        coefficients.fill(0.0);
        coefficients[0] = self.0;
    }
}

#[test]
fn exact_solutions_hold_over_the_whole_cone() {
    for (seed, tolerance) in [(1, 1e-6), (2, 1e-10), (3, 1e-12)] {
        for (height, base) in [(0.0, 0.0), (0.1, 3.0), (2.0, -1.0), (30.0, 0.5)] {
            let places = cone(seed, base, 40.0);
            let points = Points::on_line(base, places.clone()).unwrap();
            let solve = |potential: &dyn Potential| {
                Solver::new()
                    .tolerance(tolerance)
                    .solve(potential, &points)
                    .unwrap()
            };
            let bessel = |&(t, x): &(f64, f64)| {
                libm::j0((height * (t - (x - base)) * (t + (x - base))).sqrt()) / 2.0
            };
            let error = scaled_error(
                solve(&Constant(height)).values(),
                &places.iter().map(bessel).collect::<Vec<_>>(),
            );
            assert!(error <= tolerance, "constant {height}: {error:e}");
            let expected: Vec<f64> = places
                .iter()
                .map(|&point| exact::poschl_teller(height, base, point, &[]))
                .collect();
            let error = scaled_error(
                solve(&PoschlTeller::new(height).unwrap()).values(),
                &expected,
            );
            assert!(error <= tolerance, "Poschl-Teller {height}: {error:e}");
        }
    }
}

#[test]
fn negative_potentials_have_their_exact_solutions() {
    // A potential well has a bound state, so the mode g grows. The last times keep g below 100, so
    // that an absolute error of 1e-10 is above round-off.
    for (height, base, latest) in [
        (-2.0, 0.3, 5.0),
        (-0.5, -1.0, 12.0),
        (-0.05, 2.0, 60.0),
        (-6.0, 0.0, 2.5),
    ] {
        let places = cone(7, base, latest);
        let points = Points::on_line(base, places.clone()).unwrap();
        // For so short a time the solver would use only collocation, so a second run forces a grid.
        for solver in [Solver::new(), Solver::new().stencil(Stencil::Centred)] {
            let found = solver
                .solve(&PoschlTeller::new(height).unwrap(), &points)
                .unwrap();
            let errors = found
                .values()
                .iter()
                .zip(&places)
                .map(|(g, &point)| g - exact::poschl_teller(height, base, point, &[]));
            assert!(largest(errors) < 1e-10, "the height {height}");
        }
    }
    // For the potential U = -2 / cosh(x)^2 at x = x0 = 0, the mode is cosh(t)/2.
    let points = Points::on_line(0.0, [(8.0, 0.0)]).unwrap();
    let found = Solver::new()
        .tolerance(1e-8)
        .solve(&PoschlTeller::new(-2.0).unwrap(), &points)
        .unwrap();
    assert!((found.values()[0] - 8_f64.cosh() / 2.0).abs() < 1e-8);
}

#[test]
fn a_barrier_that_underflows_at_the_base_point_is_still_found() {
    let (base, point) = (-200.0, (404.0, -199.0));
    let found = Solver::new()
        .solve(
            &PoschlTeller::new(1.0).unwrap(),
            &Points::on_line(base, [point]).unwrap(),
        )
        .unwrap();
    // Far from the barrier the mode g depends only on t + x + x0, so the exact solution is
    // evaluated at an equivalent point nearer the barrier.
    assert!(
        (found.values()[0] - exact::poschl_teller(1.0, -20.0, (45.0, -20.0), &[])).abs() < 1e-10
    );
}

#[test]
fn every_derivative_to_third_order_matches_poschl_teller() {
    let mut names = Vec::new();
    for x0 in 0..=3 {
        for x in 0..=3 {
            for t in (0..=3).filter(|t| (1..=3).contains(&(t + x + x0))) {
                names.push([vec!["t"; t], vec!["x"; x], vec!["x0"; x0]].concat());
            }
        }
    }
    assert_eq!(names.len(), 19);

    let (height, base) = (3.0, 0.7);
    let places = [cone(4, base, 25.0), vec![(2.0, base + 2.0), (0.0, base)]].concat();
    let points = Points::on_line(base, places.clone()).unwrap();
    let solver =
        Solver::new().derivatives(names.iter().map(|name| name.join("_").parse().unwrap()));
    for (solver, tolerance) in [
        (solver.clone(), 1e-10),
        (solver.stencil(Stencil::OneSided), 1e-6),
    ] {
        let columns = solver
            .tolerance(tolerance)
            .solve(&PoschlTeller::new(height).unwrap(), &points)
            .unwrap()
            .into_columns();
        for (found, name) in paired(&columns[1..], &names) {
            let expected: Vec<f64> = places
                .iter()
                .map(|&point| exact::poschl_teller(height, base, point, name))
                .collect();
            let error = scaled_error(found, &expected);
            assert!(error <= tolerance, "{name:?} errs by {error:e}");
        }
    }
}

#[test]
fn radial_derivatives_are_differences_of_the_lower_ones() {
    let potential = ReggeWheeler::new(1, 2).unwrap();
    let at = |name: &str, r0: f64, r: f64| {
        let solver = Solver::new()
            .tolerance(1e-12)
            .derivatives(derivatives(&[name]));
        solver
            .solve(&potential, &Points::new(r0, [(21.0, r)]).unwrap())
            .unwrap()
            .into_columns()[1][0]
    };
    let h = 0.004;
    for lower in [
        "t", "r", "x", "r0", "x0", "r_r", "r_x", "x_r", "r0_r0", "r0_x0", "r_r0",
    ] {
        for (variable, [base, field]) in [("r", [0.0, h]), ("r0", [h, 0.0])] {
            let expected = central_difference(h, |n| at(lower, 4.0 + n * base, 5.0 + n * field));
            let found = at(&format!("{lower}_{variable}"), 4.0, 5.0);
            // The central difference has a truncation error of about h^4.
            assert!(
                (found - expected).abs() < 1e-8,
                "{lower}_{variable}: {found} against {expected}"
            );
        }
    }
    // Derivatives in x and r do not commute. Applied last, d/dx is f d/dr, with the lapse f = 0.6
    // at r = 5.
    assert!((at("r_r_x", 4.0, 5.0) - 0.6 * at("r_r_r", 4.0, 5.0)).abs() < 1e-11);
}

#[test]
fn hadamard_estimates_cover_the_reference() {
    for row in reference("hadamard") {
        let all = Hadamard::new(&row.potential(), row.number("r0"))
            .unwrap()
            .at(row.number("r"))
            .unwrap();
        let (found, expected) = (all[row.number("k") as usize], row.number("V"));
        assert!(
            (found.value - expected).abs() <= found.error,
            "{found:?} in {row:?}"
        );
        // At r = 2.5, both the closed form and the series of the Hadamard coefficient V_k lose
        // digits.
        assert!(
            row.text("r") == "2.5" || (found.value / expected - 1.0).abs() < 1e-9,
            "{found:?} in {row:?}"
        );
    }
}

#[test]
fn potentials_match_their_formulas_near_the_horizon_and_far_away() {
    for r in [2.0 + 1e-12, 2.001, 3.0, 50.0, 1e4, 1e9] {
        // With l = 4, l (l + 1) is 20, and Zerilli's lambda = (l - 1)(l + 2)/2 is 9.
        let (f, lam) = ((r - 2.0) / r, 9.0);
        let zerilli = (2.0 * lam * lam * (lam + 1.0) * r * r * r
            + 6.0 * lam * lam * r * r
            + 18.0 * lam * r
            + 18.0)
            / (r * r * r * f64::powi(lam * r + 3.0, 2));
        let cases = [
            (Equation::Spin(0), (20.0 + 2.0 / r) / (r * r)),
            (Equation::Spin(2), (20.0 - 6.0 / r) / (r * r)),
            (Equation::Zerilli, zerilli),
        ];
        let errors = cases
            .map(|(equation, bare)| equation.potential(4).value(tortoise(r)) / (f * bare) - 1.0);
        assert!(largest(errors) < 1e-14, "r = {r}: {errors:?}");
    }
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let points = Points::new(6.0, (0..200).map(|t| (f64::from(t) / 2.0, 7.0))).unwrap();
    let potentials: Vec<_> = (0..30)
        .step_by(4)
        .map(|l| ReggeWheeler::new(0, l).unwrap())
        .collect();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let solutions = pool
            .install(|| Solver::new().solve_all(&potentials, &points))
            .unwrap();
        solutions
            .into_iter()
            .map(|solution| solution.into_columns())
            .collect::<Vec<_>>()
    });
    assert_eq!(one, three);
}

#[test]
fn the_cells_that_are_dropped_do_not_matter() {
    // A run with a fixed step evolves the whole light cone at one order, and is the reference. The
    // automatic run saves cells with absorbing layers, and lowers its order at late times.
    for (l, base_radius, radius) in [
        (8, 6.0, 6.0),
        (30, 3.0, 9.0),
        (43, 6.0, 6.0),
        (60, 12.0, 4.0),
    ] {
        let points =
            Points::new(base_radius, (0..1200).map(|t| (f64::from(t) / 4.0, radius))).unwrap();
        let potential = ReggeWheeler::new(0, l).unwrap();
        let whole = Solver::new()
            .step(3.0 / f64::from(l + 8))
            .strip(6.0)
            .solve(&potential, &points)
            .unwrap();
        for tolerance in [1e-4, 1e-8, 1e-12, 1e-13] {
            let trimmed = Solver::new()
                .tolerance(tolerance)
                .solve(&potential, &points)
                .unwrap();
            assert!(trimmed.plan().unwrap().cells < whole.plan().unwrap().cells);
            // The solver's finer run aims at 1/30 of the tolerance. If it were no more accurate
            // than the coarser run, the two could agree and both be wrong.
            assert!(
                scaled_error(trimmed.values(), whole.values()) < tolerance / 5.0,
                "l = {l} at {tolerance:e}"
            );
        }
    }
}
