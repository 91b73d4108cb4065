//! Modes in double-double, against the reference table and against exact solutions in MPFR.

use nullcone::{
    Derivative, DoubleDouble, Formula, Green, InitialData, Points, PoschlTeller, Position,
    Potential, ReggeWheeler, Solution, Solver, Stencil, System, Teukolsky, Zerilli, tortoise,
};
use nullcone_tests::{
    SCALAR, assert_refused, cases, derivatives, formula, largest, random_for, reference,
    reference_where,
};
use rayon::prelude::*;
use rug::Float;

const BITS: u32 = 600;
const TOLERANCES: [f64; 3] = [1e-18, 1e-24, 1e-28];

fn big(decimal: f64) -> Float {
    Float::with_val(BITS, Float::parse(format!("{decimal:e}")).unwrap())
}

fn exactly(number: DoubleDouble) -> Float {
    Float::with_val(BITS, number.hi()) + number.lo()
}

/// The largest difference of two columns, divided by the larger of 1 and the size of the first.
fn miss(found: &[DoubleDouble], expected: &[DoubleDouble]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let size = largest(found.iter().map(|value| value.hi())).max(1.0);
    largest(
        found
            .iter()
            .zip(expected)
            .map(|(&one, &other)| (one - other).hi()),
    ) / size
}

fn column(solution: &Solution, name: &str) -> Vec<DoubleDouble> {
    match name {
        "" => solution.precise_values(),
        _ => solution
            .precise_derivative(name.parse::<Derivative>().unwrap())
            .unwrap(),
    }
}

#[test]
fn decimals_are_read_and_printed_to_the_last_digit() {
    let mut random = random_for(1);
    let mut texts = Vec::from_iter(
        [
            "9.99999999999999999999999e4",
            "-.000125",
            "1E2",
            "+1.00000000000000000000001",
        ]
        .map(String::from),
    );
    for _ in 0..cases(2000) {
        let digits = String::from_iter((0..random.usize(1..45)).map(|_| random.digit(10)));
        texts.push(format!(
            "-{}.{digits}e{}",
            random.u8(1..),
            random.i32(-200..200)
        ));
    }
    for text in texts {
        let (found, expected): (DoubleDouble, _) = (
            text.parse().unwrap(),
            Float::with_val(BITS, Float::parse(&text).unwrap()),
        );
        assert!(
            ((exactly(found) / &expected) - 1_u32).abs() < 7e-33,
            "{text}: {found:?}"
        );
        let printed = Float::with_val(BITS, Float::parse(found.to_string()).unwrap());
        let rounded = Float::with_val(
            BITS,
            Float::parse(format!("{:.32e}", exactly(found))).unwrap(),
        );
        assert_eq!(printed, rounded, "{text}");
    }
}

#[test]
fn the_reference_modes_hold_at_each_tolerance() {
    let rows = reference("precise-modes");
    for group in rows.chunk_by(|one, next| one.shares(next, &["name", "l"])) {
        let potential = group[0].formula();
        let pairs = group.iter().map(|row| (row.number("t"), row.number("r")));
        let points = Points::for_potential(&potential, group[0].number("r0"), pairs).unwrap();
        let expected = Vec::from_iter(group.iter().map(|row| row.text("g").parse().unwrap()));
        TOLERANCES.par_iter().for_each(|&tolerance| {
            let solution = Solver::new()
                .tolerance(tolerance)
                .solve(&potential, &points)
                .unwrap();
            let miss = miss(&solution.precise_values(), &expected);
            assert!(miss < tolerance, "{:?}: {miss:e}", group[0]);
        });
    }
}

nullcone::potential! {
    struct Charged { lapse: "1 - 2/r + Q^2/r^2", potential: "f*(l*(l+1)/r^2 + diff(f)/r)" }
}

#[test]
fn built_in_potentials_and_the_macro_have_the_reference_modes() {
    let potentials: [(&str, &dyn Potential); 2] = [
        ("regge-wheeler", &ReggeWheeler::new(2, 4).unwrap()),
        ("reissner-nordstrom-scalar", &Charged { Q: 0.8, l: 3 }),
    ];
    for (name, potential) in potentials {
        let row = &reference_where("precise-modes", |row| {
            row.text("name") == name && row.text("r") == "2.5"
        })[0];
        let points = Points::for_potential(potential, 6.0, [(30.0, 2.5)]).unwrap();
        let solution = Solver::new()
            .tolerance(1e-28)
            .solve(potential, &points)
            .unwrap();
        assert!(
            miss(
                &solution.precise_values(),
                &[row.text("g").parse().unwrap()]
            ) < 1e-28,
            "{name}"
        );
    }
}

/// `2F1(-nu, nu + 1; 1; z)` for z <= 0, where `nu (nu + 1) = -height`. It is summed at 0, and then
/// continued by Taylor steps along `z (1 - z) F'' + (1 - 2z) F' = height F`.
fn hypergeometric(height: &Float, target: &Float) -> Float {
    const TERMS: u32 = 160;
    let mut z = target.clone().max(&big(-0.2));
    let (mut value, mut slope, mut term) = (big(1.0), big(0.0), big(1.0));
    for n in 0..TERMS {
        term *= (height.clone() + n * (n + 1)) / ((n + 1) * (n + 1));
        slope += term.clone() * (n + 1);
        term *= &z;
        value += &term;
    }
    while z > *target {
        let end = (z.clone() * 1.25_f64).max(target);
        let (step, divisor) = (end.clone() - &z, z.clone() * (1_u32 - z.clone()));
        let mut pair = [value.clone(), slope.clone() * &step];
        (value, slope) = (value + &pair[1], pair[1].clone());
        for n in 0..TERMS {
            let upper = (1_u32 - z.clone() * 2_u32) * ((n + 1) * (n + 1)) * &pair[1];
            let next: Float = ((height.clone() + n * (n + 1)) * &pair[0] * &step - upper) * &step
                / &divisor
                / ((n + 1) * (n + 2));
            (value, slope) = (value + &next, slope + next.clone() * (n + 2));
            pair = [pair[1].clone(), next];
        }
        (z, slope) = (end, slope / step);
    }
    value
}

/// Compares a mode and its first derivatives with an `exact` function of t, x and x0, at seeded
/// points all over the cone.
fn assert_exact(seed: u64, potential: &dyn Potential, exact: impl Fn([Float; 3]) -> Float) {
    let mut random = random_for(seed);
    let (base, latest) = (6.0 * random.f64() - 3.0, 5.0 + 35.0 * random.f64());
    let pairs = Vec::from_iter((0..12).map(|_| {
        let (lag, from_front) = (latest * random.f64(), random.f64().powi(random.i32(1..6)));
        (
            lag,
            base + lag * (1.0 - from_front.max(1e-9)) * if random.bool() { 1.0 } else { -1.0 },
        )
    }));
    let points = Points::on_line(base, pairs.iter().copied()).unwrap();
    let solve = |tolerance| {
        Solver::new()
            .tolerance(tolerance)
            .derivatives(derivatives(&["t", "x", "x0"]))
            .solve(potential, &points)
            .unwrap()
    };
    let solutions = TOLERANCES.map(solve);
    for (index, name) in ["t", "x", "x0", ""].into_iter().enumerate() {
        let expected = Vec::from_iter(pairs.iter().map(|&(lag, x)| {
            let shifted = |shift: f64| {
                let mut place = [lag, x, base].map(big);
                place
                    .iter_mut()
                    .skip(index)
                    .take(1)
                    .for_each(|value| *value += shift);
                exact(place)
            };
            let value = if name.is_empty() {
                shifted(0.0)
            } else {
                (shifted(1e-24) - shifted(-1e-24)) / 2e-24
            };
            format!("{value:.40e}").parse().unwrap()
        }));
        for (solution, tolerance) in solutions.iter().zip(TOLERANCES) {
            let miss = miss(&column(solution, name), &expected);
            assert!(
                miss < tolerance,
                "seed {seed}, g_{name}: {miss:e} at {tolerance:e}"
            );
        }
    }
}

#[test]
fn exact_solutions_hold_over_the_whole_cone() {
    (0..cases(3)).into_par_iter().for_each(|seed| {
        let height = 0.1 + 6.0 * random_for(!seed).f64();
        assert_exact(
            seed,
            &formula("", "U + 0*x", &[("U", height)]),
            |[t, x, x0]| (big(height) * (t.square() - (x - x0).square())).sqrt().j0() / 2_u32,
        );
        assert_exact(seed, &PoschlTeller::new(height).unwrap(), |[t, x, x0]| {
            let offset = x.clone() - &x0;
            let [a, b] = [t.clone() - &offset, t + offset].map(|null: Float| (null / 2_u32).sinh());
            hypergeometric(&big(height), &(-a * b / x.cosh() / x0.cosh())) / 2_u32
        });
    });
}

/// Exchanging r and r0 changes the grid, the strip and every rounding error, but not the mode.
#[test]
fn seeded_black_holes_are_symmetric_to_the_tolerance() {
    const MIRRORED: [[&str; 2]; 4] = [
        ["t", "t"],
        ["r", "r0"],
        ["x_x0", "x_x0"],
        ["r0_r0_t", "r_r_t"],
    ];
    let worst = (0..cases(16)).into_par_iter().map(|seed| {
        let mut random = random_for(seed);
        let (l, charge) = (2 + 30_f64.powf(random.f64()) as u32 - 1, random.f64());
        let dirac = "(l+1)*sqrt(f)*((l+1)*sqrt(f) - 1 + 3/r)/r^2";
        let (potential, inner): (Box<dyn Potential>, f64) = match seed % 6 {
            0 => (Box::new(Zerilli::new(l).unwrap()), 2.0),
            1 => (
                Box::new(ReggeWheeler::new(random.u32(..3), l).unwrap()),
                2.0,
            ),
            2 => (Box::new(formula("1 - 2/r", dirac, &[("l", l.into())])), 2.0),
            3 => (
                Box::new(formula("(1 - 1/r)^2", SCALAR, &[("l", l.into())])),
                1.2,
            ),
            4 => (
                Box::new(formula("1 - 2/r - r^2/2000", SCALAR, &[("l", l.into())])),
                2.1,
            ),
            _ => (
                Box::new(formula(
                    "1 - 2/r + Q^2/r^2",
                    &format!("{SCALAR} + f/25"),
                    &[("l", l.into()), ("Q", charge)],
                )),
                2.0,
            ),
        };
        let radii = [0; 2].map(|_| inner + 0.2 * 100_f64.powf(random.f64()));
        let [x0, x] = radii.map(|radius| potential.spacetime().unwrap().tortoise(radius).unwrap());
        let length = 250_f64.powf(random.f64().sqrt());
        let lags = Vec::from_iter(
            (0..12).map(|_| (x - x0).abs() + length * random.f64().powi(random.i32(1..4))),
        );
        let names = random.choice(MIRRORED).unwrap();
        let tolerance = 10_f64.powf(-13.1 - 13.9 * random.f64());
        let solve = |from: usize, tolerance: f64| {
            let points = Points::for_potential(
                &potential,
                radii[from],
                lags.iter().map(|&lag| (lag, radii[1 - from])),
            )
            .unwrap();
            let solver = Solver::new()
                .tolerance(tolerance)
                .derivatives(derivatives(&[names[from]]));
            solver
                .solve(&potential, &points)
                .unwrap_or_else(|error| panic!("seed {seed}: {error}"))
        };
        let (own, image) = (solve(0, tolerance), solve(1, (tolerance / 1e3).max(1e-27)));
        // The tolerance of a derivative in r or r0 applies before the division by the lapse.
        let lapse = potential
            .spacetime()
            .unwrap()
            .lapse(Position::Radius(radii[0].min(radii[1])))
            .unwrap();
        let of_derivative =
            miss(&column(&own, names[0]), &column(&image, names[1])) * lapse * lapse;
        let ratio =
            miss(&own.precise_values(), &image.precise_values()).max(of_derivative) / tolerance;
        assert!(ratio < 1.0, "seed {seed}: {ratio}");
        ratio
    });
    println!(
        "the worst error is {:.2} of the tolerance",
        worst.reduce(|| 0.0, f64::max)
    );
}

#[test]
fn radial_derivatives_are_those_of_nearby_radii() {
    let (step, radius) = (DoubleDouble::decimal(1e-8), DoubleDouble::new(20.0) / 3.0);
    let potential = Zerilli::new(2).unwrap();
    let radii = [
        radius - step * 2.0,
        radius - step,
        radius + step,
        radius + step * 2.0,
        radius,
    ];
    let pairs = radii.map(|radius| (30.0.into(), Position::Radius(radius)));
    let points = Points::precise(
        potential.spacetime().as_ref(),
        Position::Radius(4.0.into()),
        pairs,
    )
    .unwrap();
    let solution = Solver::new()
        .tolerance(1e-28)
        .derivatives(derivatives(&["r"]))
        .solve(&potential, &points)
        .unwrap();
    let g = solution.precise_values();
    let expected = ((g[2] - g[1]) * 8.0 - (g[3] - g[0])) / (step * 12.0);
    assert!(miss(&column(&solution, "r")[4..], &[expected]) < 1e-20);
}

#[test]
fn a_system_with_damping_and_drift_is_a_scalar_mode_in_disguise() {
    // Multiplying g by exp(-i t/10) cosh(x0)/cosh(x) gives these matrices.
    let formula = Formula::new("2/cosh(x)^2 - 1 - 1/100")
        .unwrap()
        .damping("I/10")
        .unwrap()
        .drift("tanh(x)")
        .unwrap();
    let points = Points::on_line(0.3, [(12.1, 1.7)]).unwrap();
    let solver = Solver::new().tolerance(1e-26);
    let scalar = exactly(
        solver
            .solve(&PoschlTeller::new(2.0).unwrap(), &points)
            .unwrap()
            .precise_values()[0],
    );
    let found = solver
        .solve_system(&formula.system(&[]).unwrap(), &points)
        .unwrap()
        .precise_values();
    let size = scalar * big(0.3).cosh() / big(1.7).cosh();
    for (found, phase) in found.into_iter().zip([big(1.21).cos(), -big(1.21).sin()]) {
        assert!((exactly(found) - phase * &size).abs() < 1e-26, "{found}");
    }
}

#[test]
fn high_orders_are_measured_where_doubles_would_hide_them() {
    let points = Points::new(6.0, (0..=80).map(|index| (f64::from(index) / 2.0, 6.0))).unwrap();
    for order in [16, 24, 32] {
        let solver = Solver::new().order(order);
        let study = solver
            .convergence(
                &ReggeWheeler::new(2, 10).unwrap(),
                &points,
                [0.125, 0.1, 0.08],
            )
            .unwrap();
        let measured = study.order(0, 0..points.len()).unwrap();
        assert!(
            study.is_precise() && (measured - f64::from(order)).abs() < 1.0,
            "{measured}"
        );
    }
}

#[test]
fn what_double_double_cannot_give_is_refused() {
    struct InDoubles;

    impl Potential for InDoubles {
        fn taylor(&self, x: f64, coefficients: &mut [f64]) {
            ReggeWheeler::new(0, 2).unwrap().taylor(x, coefficients);
        }
    }

    let (precise, potential) = (
        Solver::new().tolerance(1e-20),
        ReggeWheeler::new(0, 2).unwrap(),
    );
    let points = Points::new(6.0, [(20.0, 6.0)]).unwrap();
    for (solver, rule) in [
        (Solver::new().tolerance(9e-29), "at least 1e-28"),
        (precise.clone().stencil(Stencil::OneSided), "centred"),
        (
            precise.clone().initial_data(InitialData::Hadamard),
            "collocation",
        ),
    ] {
        assert_refused(solver.solve(&potential, &points).err(), rule);
    }
    assert_refused(precise.solve(&InDoubles, &points).err(), "precise_taylor");
    let teukolsky: System = Teukolsky::new(2, 2).unwrap().into();
    assert_refused(precise.solve_system(&teukolsky, &points).err(), "Teukolsky");
    let green = Green::new().solver(precise);
    assert_refused(
        green.at_points(6.0, &[[20.0, 6.0, 1.0]]).err(),
        "at least 1e-13",
    );

    let radius = 2.0 + 1e-12;
    let points = Points::new(6.0, [(20.0 - tortoise(radius), radius)]).unwrap();
    assert_refused(
        Solver::new()
            .tolerance(1e-25)
            .solve(&potential, &points)
            .err(),
        "by x",
    );
}
