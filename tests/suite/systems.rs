//! Systems of equations, against the reference tables and against laws that any system obeys.

use std::f64::consts::FRAC_1_SQRT_2;

use nullcone::{
    Complex64, Control, Derivative, Formula, InitialData, Matrix, Points, PoschlTeller,
    ReggeWheeler, Ringdown, Solution, Solver, Stencil, System,
};
use nullcone_tests::{
    Row, assert_refused, cases, derivatives, largest, random_for, reference, reference_where,
};
use rayon::prelude::*;

const EQUATION: [&str; 6] = ["name", "lapse", "potential", "parameters", "l", "r0"];

fn system_of(row: &Row, drift: &str) -> System {
    let mut formula = match row.text("lapse") {
        "" => Formula::new(row.text("potential")),
        lapse => Formula::with_lapse(lapse, row.text("potential")),
    };
    if !row.text("damping").is_empty() {
        formula = formula.unwrap().damping(row.text("damping"));
    }
    if !drift.is_empty() {
        formula = formula.unwrap().drift(drift);
    }
    let (formula, mut values) = (formula.unwrap(), Vec::new());
    if !row.text("parameters").is_empty() {
        values.extend(
            row.parameters()
                .map(|(name, value)| (name, value.parse().unwrap())),
        );
    }
    values.extend(
        formula
            .parameters()
            .contains(&"l".to_owned())
            .then(|| ("l", row.number("l"))),
    );
    formula.system(&values).unwrap()
}

/// The largest miss of a `solver` on the `rows` of one system, over the largest |g| if that is over
/// 1.
fn miss_on(rows: &[Row], solver: &Solver) -> f64 {
    let system = system_of(&rows[0], rows[0].text("drift"));
    let places = rows.iter().map(|row| (row.number("t"), row.number("r")));
    let points = Points::for_system(&system, rows[0].number("r0"), places).unwrap();
    let wanted = derivatives(&["t", "x", "x0"]);
    let solution = solver
        .clone()
        .derivatives(wanted.clone())
        .solve_system(&system, &points)
        .unwrap();
    let mut misses = Vec::new();
    for (point, row) in rows.iter().enumerate() {
        let [i, j] = ["row", "column"].map(|name| row.number(name) as usize - 1);
        let of_derivatives = wanted
            .iter()
            .map(|&each| solution.derivative_entry(each, point, i, j).unwrap());
        let found = [solution.entry(point, i, j)]
            .into_iter()
            .chain(of_derivatives);
        for (found, name) in found.zip(["g", "g_t", "g_x", "g_x0"]) {
            let [re, im] = ["real", "imag"].map(|part| row.number(&format!("{name}_{part}")));
            misses.push((found - Complex64::new(re, im)).norm());
        }
    }
    largest(misses) / largest(solution.values().iter().copied()).max(1.0)
}

#[test]
fn the_reference_modes_hold_at_each_tolerance() {
    for rows in reference("system-modes").chunk_by(|one, next| one.shares(next, &EQUATION)) {
        for tolerance in [1e-10, 1e-12] {
            let miss = miss_on(rows, &Solver::new().tolerance(tolerance));
            assert!(miss < tolerance, "{}: {miss:e}", rows[0].text("name"));
        }
    }
}

#[test]
fn both_families_of_stencils_give_the_reference_modes() {
    let rows = reference_where("system-modes", |row| {
        row.number("t") <= 25.0 && row.number("l") < 3.0
    });
    for rows in rows.chunk_by(|one, next| one.shares(next, &EQUATION)) {
        for (stencil, order) in [(Stencil::OneSided, 6), (Stencil::Centred, 8)] {
            let miss = miss_on(
                rows,
                &Solver::new().stencil(stencil).order(order).tolerance(1e-7),
            );
            assert!(miss < 1e-7, "{}, {stencil}: {miss:e}", rows[0].text("name"));
        }
    }
}

#[test]
fn the_reference_fundamentals_are_fitted_within_their_errors() {
    for row in reference_where("system-ringdown", |row| row.number("n") == 0.0) {
        let expected = Complex64::new(row.number("omega_real"), row.number("omega_imag"));
        let ringdown = Ringdown::of_system(&system_of(&row, ""), &Control::new()).unwrap();
        let is_it =
            |pole: &&nullcone::Pole| (pole.frequency - expected).norm() < pole.error.min(1e-9);
        assert!(
            ringdown.poles().iter().find(is_it).is_some(),
            "{expected}: {:?}",
            ringdown.poles()
        );
    }
}

/// A seeded system of bumps and steps, real or complex, with or without damping and drift.
fn seeded_system(random: &mut fastrand::Rng) -> System {
    let (size, is_complex) = (random.usize(1..4), random.bool());
    let mut matrix = |height: f64, density: f64| {
        let mut entry = || {
            if random.f64() > density {
                return "0".to_owned();
            }
            let unit = if is_complex && random.bool() {
                "I"
            } else {
                "1"
            };
            let [height, centre, width] =
                [height, 2.0, 1.0].map(|most| most * (2.0 * random.f64() - 1.0));
            let shape = ["sech(#)^2", "tanh(#)*sech(#)", "1/(1 + (#)^2)"][random.usize(..3)];
            format!(
                "{unit}*({height})*{}",
                shape.replace('#', &format!("(x - ({centre}))/(2.5 + ({width}))"))
            )
        };
        let rows = Vec::from_iter((0..size).map(|_| {
            format!(
                "[{}]",
                Vec::from_iter((0..size).map(|_| entry())).join(", ")
            )
        }));
        format!("unused = x; [{}]", rows.join(", "))
    };
    let (potential, damping, drift) = (matrix(1.0, 0.9), matrix(0.3, 0.4), matrix(0.2, 0.3));
    let formula = Formula::new(&potential).unwrap().damping(&damping).unwrap();
    formula.drift(&drift).unwrap().system(&[]).unwrap()
}

fn size_of(values: &[f64]) -> f64 {
    largest(values.iter().copied()).max(1.0)
}

#[test]
fn seeded_systems_are_reciprocal() {
    const TOLERANCE: f64 = 1e-10;
    // Each derivative, and what it becomes when x and x0 are swapped.
    let swapped = [
        ("x", "x0"),
        ("x0_x0", "x_x"),
        ("t_x_x0", "t_x_x0"),
        ("x_x_x", "x0_x0_x0"),
    ];
    (0..cases(40)).into_par_iter().for_each(|seed| {
        let mut random = random_for(seed);
        let system = seeded_system(&mut random);
        let [x0, x] = [(); 2].map(|()| 8.0 * random.f64() - 4.0);
        let lags = [0.0, 0.3, 4.0, 16.0].map(|depth| (x - x0).abs() + depth * (1.0 + random.f64()));
        let solve = |system: &System, base: f64, x: f64, names: &[&str]| {
            let points = Points::on_line(base, lags.map(|lag| (lag, x))).unwrap();
            let solver = Solver::new()
                .tolerance(TOLERANCE)
                .derivatives(derivatives(names));
            solver
                .solve_system(system, &points)
                .unwrap_or_else(|error| panic!("seed {seed}: {error}"))
        };
        let own = solve(&system, x0, x, &swapped.map(|pair| pair.0));
        let other = solve(&system.transposed(), x, x0, &swapped.map(|pair| pair.1));
        let size = system.size();
        for (point, i, j) in
            (0..lags.len() * size * size).map(|n| (n / size / size, n / size % size, n % size))
        {
            let miss = (own.entry(point, i, j) - other.entry(point, j, i)).norm();
            assert!(
                miss < TOLERANCE * size_of(own.values()),
                "seed {seed}: {miss:e}"
            );
            for (name, other_name) in swapped {
                let [name, other_name]: [Derivative; 2] =
                    [name, other_name].map(|name| name.parse().unwrap());
                let found = own.derivative_entry(name, point, i, j).unwrap();
                let miss =
                    (found - other.derivative_entry(other_name, point, j, i).unwrap()).norm();
                assert!(
                    miss < 2.0 * TOLERANCE * size_of(own.derivative(name).unwrap()),
                    "seed {seed}, {name}: {miss:e}"
                );
            }
        }
    });
}

#[test]
fn a_rotated_diagonal_system_gives_its_scalar_modes() {
    let formula =
        Formula::new("v = f*l*(l+1)/r^2; d = 4*f/r^3; [[v - d/2, d], [d, v - d/2]]").unwrap();
    let points = Points::new(6.0, (1..=48).map(|step| (5.0 * f64::from(step), 7.0))).unwrap();
    let solver = Solver::new().derivatives(derivatives(&["r_r0", "r_r"]));
    for l in [2, 30] {
        let found = solver
            .solve_system(&formula.system(&[("l", f64::from(l))]).unwrap(), &points)
            .unwrap();
        // The combinations (1, 1) and (1, -1) of the fields have the potentials of spin 0 and 2.
        for (spin, sign) in [(0, 1.0), (2, -1.0)] {
            let scalar = solver
                .solve(&ReggeWheeler::new(spin, l).unwrap(), &points)
                .unwrap();
            let vector = [FRAC_1_SQRT_2, sign * FRAC_1_SQRT_2];
            for (found, expected) in found
                .clone()
                .into_columns()
                .iter()
                .zip(scalar.into_columns())
            {
                let rotated = found.chunks(4).map(|g| {
                    (0..4)
                        .map(|n| vector[n / 2] * g[n] * vector[n % 2])
                        .sum::<f64>()
                });
                let miss = largest(
                    rotated
                        .zip(&expected)
                        .map(|(found, expected)| found - expected),
                );
                assert!(
                    miss < 1e-10 * size_of(&expected),
                    "l = {l}, s = {spin}: {miss:e}"
                );
            }
        }
    }
}

/// The planner's absorbing layers and open boundaries against a grid that has neither.
#[test]
fn boundaries_lose_no_wave() {
    let places = (1..=30).map(|step| (5.0 * f64::from(step), 6.0));
    for (name, l) in [
        ("charged-scalar", 20.0),
        ("proca-polar", 12.0),
        ("chern-simons-axial", 2.0),
    ] {
        let row = &reference_where("system-modes", |row| {
            row.text("name") == name && row.number("l") == l
        })[0];
        let system = system_of(row, "");
        let points = Points::for_system(&system, 6.0, places.clone()).unwrap();
        let planned = Solver::new().solve_system(&system, &points).unwrap();
        let step = 0.8 * planned.plan().unwrap().step;
        let whole = Solver::new()
            .step(step)
            .solve_system(&system, &points)
            .unwrap();
        let miss = largest(
            planned
                .values()
                .iter()
                .zip(whole.values())
                .map(|(one, other)| one - other),
        );
        assert!(miss < 1e-10 * size_of(whole.values()), "{name}: {miss:e}");
    }
}

#[test]
fn chosen_columns_are_those_of_the_whole_mode() {
    let row = &reference_where("system-modes", |row| row.text("name") == "three-channels")[0];
    let (system, points) = (
        system_of(row, ""),
        Points::on_line(0.5, [(1.0, 0.0), (30.0, 2.0)]).unwrap(),
    );
    let solve = |solver: Solver| -> Solution { solver.solve_system(&system, &points).unwrap() };
    let (whole, part) = (solve(Solver::new()), solve(Solver::new().columns([2, 0])));
    assert_eq!(part.values_at_each_point(), 12);
    for (point, i, j) in [(0, 1, 2), (1, 2, 2), (1, 1, 0)] {
        assert!((whole.entry(point, i, j) - part.entry(point, i, j)).norm() < 1e-10);
    }
    for (solver, rule) in [
        (Solver::new().columns([3]), "no column 3"),
        (Solver::new().columns([1, 1]), "twice"),
        (
            Solver::new()
                .columns([1])
                .derivatives(derivatives(&["x0_x0"])),
            "every column",
        ),
        (
            Solver::new().initial_data(InitialData::Hadamard),
            "collocation",
        ),
    ] {
        assert_refused(solver.solve_system(&system, &points).err(), rule);
    }
    let unstable = Solver::new().stencil(Stencil::OneSided).order(12).step(0.2);
    let error = unstable.solve_system(&system, &points).unwrap_err();
    assert!(error.to_string().contains("unstable"), "{error}");
}

#[test]
fn the_largest_system_gives_the_modes_of_its_blocks() {
    let barrier = |row: usize| PoschlTeller::new(1.0 + row as f64 / 4.0).unwrap();
    let mut system = System::new(System::LARGEST_SIZE).unwrap();
    for row in 0..System::LARGEST_SIZE {
        system = system
            .with(Matrix::Potential, row, row, barrier(row))
            .unwrap();
    }
    let points = Points::on_line(0.3, [(30.0, 1.0)]).unwrap();
    let found = Solver::new().solve_system(&system, &points).unwrap();
    for row in 0..System::LARGEST_SIZE {
        let expected = Solver::new()
            .solve(&barrier(row), &points)
            .unwrap()
            .values()[0];
        assert!((found.entry(0, row, row) - expected).norm() < 1e-10);
        assert_eq!(
            found.entry(0, row, (row + 1) % System::LARGEST_SIZE),
            Complex64::ZERO
        );
    }
    assert_refused(System::new(System::LARGEST_SIZE + 1).err(), "from 1 to 16");
}

#[test]
fn round_off_that_grows_is_refused() {
    let teukolsky = Formula::new("f*(6/r^2 + 2/r^3) + 4/r^4")
        .unwrap()
        .damping("2*(r - 3)/r^2")
        .unwrap();
    let drifting = Formula::new("[[1, 0], [0, 2/cosh(x)^2]]")
        .unwrap()
        .drift("[[0, 1/4], [1/4, 0]]")
        .unwrap();
    let points = Points::on_line(7.0, [(150.0, 7.0)]).unwrap();
    let error = Solver::new()
        .solve_system(&teukolsky.system(&[]).unwrap(), &points)
        .unwrap_err();
    assert!(error.to_string().contains("amplify round-off"), "{error}");
    // Where the mode itself grows as fast as the round-off, it keeps its relative accuracy.
    let solve = |tolerance| {
        Solver::new()
            .tolerance(tolerance)
            .solve_system(&drifting.system(&[]).unwrap(), &points)
    };
    if let (Ok(loose), Ok(tight)) = (solve(1e-6), solve(1e-8)) {
        let miss = largest(
            loose
                .values()
                .iter()
                .zip(tight.values())
                .map(|(one, other)| one - other),
        );
        assert!(miss < 1e-6 * size_of(tight.values()), "{miss:e}");
    }
}

#[test]
fn a_thin_distant_coupling_is_not_stepped_over() {
    let points = Points::on_line(0.0, [(45.0, 0.0), (60.0, 0.0)]).unwrap();
    let bump = "0.5*exp(-((x - 20)/0.05)^2)";
    let system = Formula::new(&format!("[[9*sech(x)^2, {bump}], [{bump}, 9*sech(x)^2]]")).unwrap();
    let found = Solver::new()
        .tolerance(1e-8)
        .solve_system(&system.system(&[]).unwrap(), &points)
        .unwrap();
    let scalar = Formula::new(&format!("9*sech(x)^2 + {bump}"))
        .unwrap()
        .set(&[])
        .unwrap();
    let expected = Solver::new()
        .tolerance(1e-8)
        .solve(&scalar, &points)
        .unwrap();
    // The echo from the coupling is at its strongest near the first time.
    assert!(expected.values()[0] > 1e-5);
    for (point, expected) in expected.values().iter().enumerate() {
        assert!((found.entry(point, 0, 0) + found.entry(point, 0, 1) - expected).norm() < 2e-8);
    }
}

#[test]
fn complex_functions_have_their_values() {
    let (z, points) = (
        Complex64::new(0.3, -0.4),
        Points::on_line(0.0, [(2.0, 0.0)]).unwrap(),
    );
    for (formula, value) in [
        (
            "exp(z)*sin(z)/cos(z)^2",
            z.exp() * z.sin() / z.cos().powi(2),
        ),
        (
            "tan(z) - tanh(z)^-3/9 + sech(z)",
            z.tan() - z.tanh().powi(-3) / 9.0 + z.cosh().inv(),
        ),
        ("sinh(z)*cosh(z) + 2^z", z.sinh() * z.cosh() + z.expf(2.0)),
    ] {
        let system = Formula::new(&format!("z = 0.3 - 0.4*I; {formula} + 0*x"))
            .unwrap()
            .system(&[])
            .unwrap();
        // A constant potential U has g = J0(sqrt(U) t)/2.
        let terms = (1..30).scan(Complex64::from(0.5), |term, k| {
            Some(std::mem::replace(term, -*term * value / f64::from(k * k)))
        });
        let found = Solver::new()
            .solve_system(&system, &points)
            .unwrap()
            .entry(0, 0, 0);
        assert!(
            (found - terms.sum::<Complex64>()).norm() < 1e-10,
            "{formula}"
        );
    }
}

#[test]
fn a_faulty_system_is_refused_with_its_remedy() {
    for (potential, rule) in [
        ("[[x, 1], [2]]", "make it square"),
        ("[[x, 1] [2, 3]]", "comma is missing"),
        ("x*[[1, 0], [0, 1]]", "stand alone"),
        ("[[x, 0], [0, 1]]/2", "stand alone"),
        ("sqrt(x + I)", "real argument"),
    ] {
        assert_refused(Formula::new(potential).err(), rule);
    }
    let formula = || Formula::new("[[x, 0], [0, 1]]").unwrap();
    assert_refused(formula().damping("[[1]]").err(), "one size");
    assert_refused(formula().set(&[]).err(), "Formula::system");
    // I is an ordinary parameter once it is set.
    assert!(
        !Formula::new("I*sech(x)")
            .unwrap()
            .system(&[("I", 2.0)])
            .unwrap()
            .is_complex()
    );
}

nullcone::potential! {
    struct Charged {
        lapse: "1 - 2/r + Q^2/r^2",
        potential: "f*(l*(l+1)/r^2 + diff(f)/r) - (q*Q/r)^2",
        damping: "I*q*Q/r",
    }
}

#[test]
fn the_macro_takes_a_system() {
    let row = &reference_where("system-modes", |row| {
        row.text("parameters") == "Q=0.8,q=0.5"
    })[1];
    let system = Charged {
        Q: 0.8,
        q: 0.5,
        l: 1,
    }
    .system();
    let points = Points::for_system(
        &system,
        row.number("r0"),
        [(row.number("t"), row.number("r"))],
    )
    .unwrap();
    let found = Solver::new()
        .solve_system(&system, &points)
        .unwrap()
        .entry(0, 0, 0);
    assert!((found - Complex64::new(row.number("g_real"), row.number("g_imag"))).norm() < 1e-10);
}
