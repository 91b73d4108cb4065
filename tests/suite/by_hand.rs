//! Runs with a scheme or step chosen by the user: orders of convergence, schemes from the macros,
//! and the checks that refuse unstable or inaccurate runs.

use nullcone::{
    Error, InitialData, Points, Potential, ReggeWheeler, Scheme, Solver, Stencil, tortoise,
};
use nullcone_generated::{MAX_LOG_GROWTH, one_sided_8, one_sided_10, one_sided_12};
use nullcone_tests::{Equation, derivatives, largest, scaled_error};

/// The wave equations on which each order of convergence is measured.
const EQUATIONS: [Equation; 2] = [Equation::Spin(0), Equation::Zerilli];

const ORDER_28: Scheme = nullcone::centred_scheme!(28);

/// Points at r = r0 = 6, at lags (times before the base point) half a unit apart up to the
/// `latest`.
fn line(latest: u32) -> Points {
    Points::new(6.0, (0..=2 * latest).map(|t| (f64::from(t) / 2.0, 6.0))).unwrap()
}

/// Checks that the mode g and the derivatives of these `names` converge at each of the `orders`.
fn check_orders(solver: Solver, l: u32, coarsest: f64, orders: &[u32], names: &[&str]) {
    let (points, steps) = (line(40), [coarsest, coarsest / 2.0, coarsest / 4.0]);
    for &order in orders {
        let solver = solver.clone().order(order).derivatives(derivatives(names));
        for equation in EQUATIONS {
            let runs = solver
                .convergence(&equation.potential(l), &points, steps)
                .unwrap();
            for column in 0..=names.len() {
                let measured = runs.order(column, 0..points.len()).unwrap();
                assert!(
                    (measured - f64::from(order)).abs() < 0.5,
                    "{measured} for {order}, column {column}, {equation:?}"
                );
            }
        }
    }
}

fn from_hadamard_data() -> Solver {
    Solver::new()
        .stencil(Stencil::OneSided)
        .initial_data(InitialData::Hadamard)
}

#[test]
fn the_papers_schemes_converge_from_hadamard_data() {
    for l in 2..=5 {
        check_orders(from_hadamard_data(), l, 0.2, &[2, 4, 6], &[]);
    }
}

/// The one-sided scheme of order 8 has only a narrow range of steps between instability and
/// round-off, where its measured order may exceed 8.
#[test]
fn one_sided_order_8_converges_no_slower_and_beats_order_6() {
    let points = line(40);
    for (equation, l) in (2..=6).flat_map(|l| EQUATIONS.map(|equation| (equation, l))) {
        let potential = equation.potential(l);
        let runs = [6, 8].map(|order| {
            from_hadamard_data()
                .order(order)
                .convergence(&potential, &points, [0.25, 0.125, 0.0625])
                .unwrap()
        });
        let measured = runs[1].order(0, 0..points.len()).unwrap();
        assert!(measured > 7.5, "{measured} at l = {l}");
        // Raising the order from 6 to 8 multiplies the error by about (h omega)^2, and h omega is
        // at most 0.16 at the middle step.
        let [sixth, eighth] = runs.map(|runs| runs.differences(0, 0..points.len()).unwrap()[1]);
        assert!(
            eighth < sixth / 10.0,
            "{eighth:e} against {sixth:e} at l = {l}"
        );
    }
}

#[test]
fn centred_schemes_converge() {
    check_orders(
        Solver::new().strip(6.0),
        10,
        0.25,
        &[2, 4, 6, 8, 10, 12],
        &[],
    );
}

#[test]
fn derivatives_converge_at_the_order_of_the_scheme() {
    let names = ["t", "x", "x0", "t_x0", "x_x0", "x_x0_x0"];
    check_orders(Solver::new().strip(6.0), 10, 0.25, &[4, 6, 8], &names);
    // The coarsest step is 0.2, because with shorter steps the third derivative reaches round-off
    // at order 8.
    check_orders(
        Solver::new().stencil(Stencil::OneSided).strip(3.0),
        10,
        0.2,
        &[4, 6, 8],
        &names,
    );
}

#[test]
fn points_that_no_grid_gives_have_no_order() {
    let runs = Solver::new()
        .order(6)
        .convergence(
            &Equation::Spin(0).potential(4),
            &line(10),
            [0.25, 0.125, 0.0625],
        )
        .unwrap();
    assert_eq!(runs.order(0, 0..8), None);
    assert!((runs.order(0, 0..21).unwrap() - 6.0).abs() < 0.5);
}

#[test]
fn the_two_sources_of_initial_data_agree() {
    for (equation, l) in [
        (Equation::Spin(0), 0),
        (Equation::Spin(0), 6),
        (Equation::Zerilli, 2),
    ] {
        let [summed, collocated] =
            [InitialData::Hadamard, InitialData::Collocation].map(|source| {
                let solver = Solver::new()
                    .order(8)
                    .step(0.04)
                    .initial_data(source)
                    .strip(0.16)
                    .derivatives(derivatives(&["x0"]));
                let solution = solver.solve(&equation.potential(l), &line(40)).unwrap();
                assert_eq!(solution.plan().unwrap().initial_data, source);
                solution.into_columns().concat()
            });
        assert!(scaled_error(&summed, &collocated) < 1e-12, "l = {l}");
    }
}

#[test]
fn orders_from_the_macros_run_in_the_solver() {
    let potential = ReggeWheeler::new(0, 2).unwrap();
    let expected = Solver::new()
        .tolerance(1e-13)
        .solve(&potential, &line(40))
        .unwrap();
    let one_sided = Solver::new().scheme(nullcone::one_sided_scheme!(14));
    for (solver, order) in [
        (Solver::new().scheme(ORDER_28), 28),
        (one_sided.step(0.125), 14),
    ] {
        let found = solver.solve(&potential, &line(40)).unwrap();
        assert_eq!(found.plan().unwrap().order, order);
        assert!(scaled_error(found.values(), expected.values()) < 1e-10);
    }
}

#[test]
fn every_generated_order_is_offered_and_right() {
    let potential = ReggeWheeler::new(0, 1).unwrap();
    for scheme in Scheme::generated(Stencil::Centred).chain(Scheme::generated(Stencil::OneSided)) {
        let solver = Solver::new()
            .stencil(scheme.stencil())
            .order(scheme.order() as u32)
            .step(0.1);
        let error = solver.solve(&potential, &line(30)).unwrap().error();
        assert!(
            error < 0.1_f64.powi(scheme.order() as i32).max(1e-10),
            "{scheme:?}: {error:e}"
        );
    }
}

/// On a fine grid the error of every high order is round-off, so the orders are compared on a
/// coarse grid.
#[test]
fn on_a_coarse_grid_each_high_order_beats_the_one_below() {
    for (stencil, l, step, strip) in [
        (Stencil::Centred, 30, 0.2, 8.0),
        (Stencil::OneSided, 3, 0.3, 3.5),
    ] {
        let potential = ReggeWheeler::new(0, l).unwrap();
        let mut below = f64::INFINITY;
        for scheme in Scheme::generated(stencil).filter(|scheme| scheme.order() >= 6) {
            let solver = Solver::new().scheme(scheme).step(step).strip(strip);
            let error = solver.solve(&potential, &line(40)).unwrap().error();
            assert!(error < below / 2.0, "{scheme:?}: {error:e} after {below:e}");
            below = error;
        }
        assert!(below.is_finite(), "no {stencil} scheme has a high order");
    }
}

#[test]
fn round_off_shows_no_order() {
    /// A potential that has no series in double-double, so that the study stays in doubles.
    struct InDoubles(Box<dyn Potential>);

    impl Potential for InDoubles {
        fn taylor(&self, x: f64, coefficients: &mut [f64]) {
            self.0.taylor(x, coefficients);
        }
    }

    let potential = InDoubles(Equation::Spin(0).potential(10));
    let points = line(40);
    let solver = Solver::new()
        .order(20)
        .strip(6.0)
        .derivatives(derivatives(&["t", "x0", "t_t", "x_x_x"]));
    for steps in [[0.25, 0.125, 0.0625], [0.12, 0.07, 0.05]] {
        let runs = solver.convergence(&potential, &points, steps).unwrap();
        for column in 0..5 {
            assert_eq!(
                runs.order(column, 0..points.len()),
                None,
                "column {column} with {steps:?}"
            );
            assert!((0..points.len()).all(|point| runs.order(column, [point]).is_none()));
        }
        assert!(largest(runs.differences(0, 0..points.len()).unwrap()) < 1e-14);
    }
}

#[test]
fn the_unstable_run_is_refused_and_the_centred_one_is_right() {
    let (potential, points) = (
        ReggeWheeler::new(0, 100).unwrap(),
        Points::new(6.0, [(40.0, 6.0)]).unwrap(),
    );
    let solver = Solver::new().order(8).step(0.01);
    assert!(matches!(
        solver
            .clone()
            .stencil(Stencil::OneSided)
            .solve(&potential, &points),
        Err(Error::Unstable(_))
    ));
    let expected = Solver::new()
        .tolerance(1e-13)
        .solve(&potential, &points)
        .unwrap();
    assert!(
        scaled_error(
            solver.solve(&potential, &points).unwrap().values(),
            expected.values()
        ) < 1e-10
    );
    assert!(matches!(
        Solver::new().step(0.1).solve(&potential, &points),
        Err(Error::Unstable(_))
    ));
}

#[test]
fn a_grossly_wrong_run_is_an_error() {
    let potential = ReggeWheeler::new(0, 40).unwrap();
    for solver in [
        Solver::new().order(2).step(0.2),
        Solver::new().step(0.15).initial_data(InitialData::Hadamard),
    ] {
        let result = solver.solve(&potential, &line(40));
        assert!(matches!(result, Err(Error::Inaccurate(text)) if text.contains("step = ")));
    }
    let strict = Solver::new()
        .order(4)
        .step(0.05)
        .tolerance(1e-10)
        .solve(&potential, &line(40));
    assert!(matches!(strict, Err(Error::Inaccurate(_))));
}

#[test]
fn centred_runs_decay_at_the_limit_of_their_step() {
    for order in [12, 24] {
        let potential = ReggeWheeler::new(0, 20).unwrap();
        let step = 1.59 / potential.value(tortoise(3.0)).sqrt();
        let points = Points::new(6.0, [(30.0, 6.0), (500.0, 6.0)]).unwrap();
        let solver = Solver::new().order(order).step(step);
        let late = solver.solve(&potential, &points).unwrap().values()[1];
        assert!(late.abs() < 1e-12, "{late:e} at order {order}");
    }
}

/// Evolves noise across the whole barrier with the one-sided scheme, at steps that the solver would
/// refuse, and compares its growth with the frozen-coefficient stability analysis.
#[test]
fn one_sided_errors_grow_as_the_frozen_analysis_says() {
    for (table, l, step) in [
        (one_sided_8::TABLE, 40, 0.04),
        (one_sided_10::TABLE, 20, 0.0625),
        (one_sided_12::TABLE, 20, 0.025),
    ] {
        let (potential, n) = (ReggeWheeler::new(0, l).unwrap(), table.order);
        let (rays, length) = (600, (160.0 / step) as usize);
        // `quarter` holds h^2 U / 4, for the step h and potential U, at each x of the grid. The
        // point with null indices (a, b) has index rays + b - a.
        let quarter: Vec<f64> = (0..rays + length)
            .map(|site| step * step / 4.0 * potential.value(-30.0 + site as f64 * step / 2.0))
            .collect();

        let mut random = fastrand::Rng::with_seed(7);
        let mut g = vec![vec![0.0; length]; rays];
        for ray in &mut g {
            ray[..n].fill(random.f64() - 0.5);
        }
        for (a, b) in (n..rays).flat_map(|a| (n..length).map(move |b| (a, b))) {
            let terms = (0..n).flat_map(|i| (0..n - i).map(move |j| (i, j))).skip(1);
            let known: f64 = terms
                .map(|(i, j)| {
                    table.weights[i][j] * quarter[rays + b - j - (a - i)] * g[a - i][b - j]
                })
                .sum();
            g[a][b] = (g[a - 1][b] + g[a][b - 1] - g[a - 1][b - 1] - known)
                / (1.0 + table.weights[0][0] * quarter[rays + b - a]);
        }

        let measured = largest(g[rays - 1].iter().copied()).ln();
        // The predicted exponent is C h integral U dx of the potential U along the last null ray,
        // for the stencil's growth constant C and step h. That integral is 2/h times the sum of h^2
        // U / 4.
        let predicted = table.growth * 2.0 * quarter[..length].iter().sum::<f64>();
        assert!(
            predicted > MAX_LOG_GROWTH && (measured / predicted - 1.0).abs() < 0.25,
            "order {n}: {measured} against {predicted}"
        );
    }
}
