//! Greybody factors, smoothed modes, and the Green function at complex frequencies.

use std::f64::consts::{PI, TAU};

use nullcone::{
    Complex64, Control, Emission, End, Points, Position, RadialSolver, ReggeWheeler, Search,
    Solver, Statistics,
};
use nullcone_tests::{
    SCALAR, WithoutTail, assert_refused, derivatives, formula, largest, paired, reference,
    reference_where, scaled_error,
};
use rayon::prelude::*;

#[test]
fn reference_greybody_factors_hold_to_twelve_digits() {
    reference("greybody").par_iter().for_each(|row| {
        let potential = row.formula();
        let factor = RadialSolver::new(&potential, &Control::new())
            .unwrap()
            .greybody(&[row.number("omega")])
            .unwrap()[0];
        for (found, name) in [
            (factor.transmission, "transmission"),
            (factor.reflection, "reflection"),
        ] {
            let (expected, miss) = (row.number(name), (found - row.number(name)).abs());
            assert!(
                miss < 1e-12 * expected && miss < factor.error + row.number("good_to") * expected,
                "{row:?}: {factor:?}"
            );
        }
    });
}

#[test]
fn a_tiny_reflection_keeps_its_digits_and_its_error_covers() {
    let (potential, frequencies) = (
        formula("", "2*sech(x)^2", &[]),
        Vec::from_iter((1..=60).map(|step| 0.25 * f64::from(step))),
    );
    let factors = RadialSolver::new(&potential, &Control::new())
        .unwrap()
        .greybody(&frequencies)
        .unwrap();
    for (omega, factor) in paired(frequencies, factors) {
        let barrier = (PI * 1.75_f64.sqrt()).cosh().powi(2);
        let reflection = barrier / ((PI * omega).sinh().powi(2) + barrier);
        assert!(
            (factor.reflection - reflection).abs() < factor.error + 3e-14 * reflection,
            "{omega}: {factor:?}"
        );
        assert!(factor.error < 1e-9 * reflection, "{omega}: {factor:?}");
    }
}

#[test]
fn a_potential_with_no_formula_has_the_same_greybody_factors() {
    let (potential, frequencies) = (ReggeWheeler::new(1, 2).unwrap(), [0.01, 0.3, 0.5, 0.7]);
    let [analytic, on_line] = [
        RadialSolver::new(&potential, &Control::new())
            .unwrap()
            .greybody(&frequencies),
        {
            RadialSolver::new(&WithoutTail(potential), &Control::new())
                .unwrap()
                .greybody(&frequencies)
        },
    ];
    for (one, other) in paired(analytic.unwrap(), on_line.unwrap()) {
        assert!(
            (one.transmission - other.transmission).abs()
                <= one.error + other.error + 3e-16 * one.transmission
        );
    }
}

/// The powers are those of Page, Phys. Rev. D 13, 198 (1976), and Elster, Phys. Lett. A 94, 205
/// (1983), to the digits of a later calculation.
#[test]
fn hawkings_powers_hold_to_their_digits() {
    const STEP: f64 = 0.002;
    let frequencies = Vec::from_iter((0..600).map(|step| STEP * (f64::from(step) + 0.5)));
    for (spin, polarisations, power, last_digit) in [
        (0, 1.0, 7.43869e-5, 1e-10),
        (1, 2.0, 3.36385e-5, 1e-10),
        (2, 2.0, 3.83674e-6, 1e-11),
    ] {
        let sums = Emission::sum(
            |l| ReggeWheeler::new(spin, l),
            spin,
            Statistics::Bose,
            &frequencies,
            &Control::new(),
        )
        .unwrap();
        let total = polarisations * STEP * sums.iter().map(|sum| sum.power.value).sum::<f64>();
        assert!(
            (total - power).abs() < last_digit / 2.0,
            "spin {spin}: {total:e}"
        );
        assert!(
            sums.iter()
                .all(|sum| sum.power.error < 1e-11 * sum.power.value)
        );
        assert!((sums[599].cross_section.value / (27.0 * PI) - 1.0).abs() < 0.15);
    }
}

#[test]
fn reference_pulses_hold_beside_walls_centres_and_boundaries() {
    let rows = reference_where("pulse", |row| row.number("width") > 0.0);
    Vec::from_iter(rows.chunk_by(|one, other| one.shares(other, &["name"])))
        .into_par_iter()
        .for_each(|rows| {
            let (potential, [inner, outer]) = (rows[0].formula(), rows[0].ends());
            let points = Points::for_potential(
                &potential,
                rows[0].number("r0"),
                rows.iter().map(|row| (row.number("t"), row.number("r"))),
            )
            .unwrap();
            let solver =
                RadialSolver::with_ends(&potential, inner, outer, &Control::new()).unwrap();
            let solution = solver
                .smoothed(&points, rows[0].number("width"), &[], 1e-10)
                .unwrap();
            assert!(
                largest(
                    paired(rows, solution.values())
                        .into_iter()
                        .map(|(row, g)| g - row.number("g"))
                ) < 1e-11,
                "{:?}",
                rows[0]
            );
        });
}

#[test]
fn a_smoothed_mode_and_its_derivatives_are_convolutions_of_the_evolved_ones() {
    const WIDTH: f64 = 0.7;
    const STEP: f64 = 0.25;
    let names = derivatives(&["t", "r", "x0", "r_r0", "t_x_x", "r0_r0_r0"]);
    for (lapse, potential) in [
        ("", "f*(6/r^2 + 0.09)"),
        ("1 - 2/r + 1/r^2", SCALAR),
        ("", "f*(2/r^2 + 0.05*sech(x - 9)^2)"),
        ("", "-f*(1/r^2 + 8/r^3)"),
    ] {
        let potential = formula(lapse, potential, &[("l", 1.0)]);
        for radius in [2.05, 6.0, 11.0] {
            let offsets = Vec::from_iter((-28..=28).map(|step| STEP * f64::from(step)));
            let points = Points::for_potential(
                &potential,
                6.0,
                offsets.iter().map(|offset| (25.0 + offset, radius)),
            )
            .unwrap();
            let evolved = Solver::new()
                .tolerance(1e-11)
                .derivatives(names.clone())
                .solve(&potential, &points)
                .unwrap()
                .into_columns();
            let weights = Vec::from_iter(offsets.iter().map(|offset| {
                STEP * (-(offset / WIDTH).powi(2) / 2.0).exp() / (WIDTH * TAU.sqrt())
            }));
            let expected = Vec::from_iter(evolved.iter().map(|column| {
                column
                    .iter()
                    .zip(&weights)
                    .map(|(g, weight)| g * weight)
                    .sum::<f64>()
            }));
            let point = Points::for_potential(&potential, 6.0, [(25.0, radius)]).unwrap();
            let found = RadialSolver::new(&potential, &Control::new())
                .unwrap()
                .smoothed(&point, WIDTH, &names, 1e-10)
                .unwrap();
            assert!(
                scaled_error(&found.into_columns().concat(), &expected) < 1e-9,
                "{lapse} at {radius}"
            );
        }
    }
}

#[test]
fn the_green_function_is_analytic_across_the_real_axis_and_has_its_poles() {
    let potential = formula("1 - 2/r + 0.5/r^2", SCALAR, &[("l", 2.0)]);
    let solver = RadialSolver::new(&potential, &Control::new()).unwrap();
    let (base, places) = (
        Position::Radius(6.0),
        [1.75, 3.0, 6.0, 20.0].map(Position::Radius),
    );
    let circle = |centre: Complex64, radius: f64| {
        Vec::from_iter(
            (0..32).map(|j| centre + Complex64::from_polar(radius, TAU * f64::from(j) / 32.0)),
        )
    };
    let centre = Complex64::new(-0.8, 0.01);
    let (round, at_centre) = (
        solver.green(base, &places, &circle(centre, 0.04)).unwrap(),
        solver.green(base, &places, &[centre]).unwrap(),
    );
    for (place, expected) in at_centre[0].iter().enumerate() {
        let mean = round.iter().map(|row| row[place].value).sum::<Complex64>() / 32.0;
        assert!(
            (mean - expected.value).norm()
                < expected.error + largest(round.iter().map(|row| row[place].error))
        );
        assert!(expected.error < 1e-12 * expected.value.norm());
    }

    let mode = solver.spectrum(Search::overtones(2)).unwrap().modes()[2];
    let frequencies = circle(mode.frequency, 0.02);
    let rows = solver.green(base, &places[1..2], &frequencies).unwrap();
    let integral: Complex64 = paired(frequencies, rows)
        .into_iter()
        .map(|(omega, row)| row[0].value * (omega - mode.frequency))
        .sum();
    let residue = solver.residues(&[mode], base, places[1]).unwrap()[0]
        .unwrap()
        .value;
    assert!((-Complex64::I * integral / 32.0 / residue - 1.0).norm() < 1e-10);
}

#[test]
fn points_behind_a_wall_and_closed_ends_for_a_greybody_factor_are_refused() {
    let potential = ReggeWheeler::new(0, 1).unwrap();
    let solver = RadialSolver::with_ends(
        &potential,
        "neumann@3".parse().unwrap(),
        End::Natural,
        &Control::new(),
    )
    .unwrap();
    assert_refused(
        solver
            .green(
                Position::Radius(6.0),
                &[Position::Radius(2.5)],
                &[Complex64::ONE],
            )
            .err(),
        "behind the wall",
    );
    assert_refused(solver.greybody(&[0.3]).err(), "every wave is reflected");
    assert_refused(
        RadialSolver::new(&potential, &Control::new())
            .unwrap()
            .greybody(&[0.0])
            .err(),
        "positive",
    );
    let far = Points::new(6.0, [(1e12, 6.0)]).unwrap();
    assert_refused(
        solver.smoothed(&far, 0.1, &[], 1e-10).err(),
        "larger `width`",
    );
}

#[test]
fn distant_points_agree_with_the_steps_that_the_wave_zone_saves() {
    for (lapse, potential) in [
        ("", SCALAR),
        ("", "f*(l*(l+1)/r^2 + 0.01)"),
        ("1 - 2/r + 1/r^2", SCALAR),
    ] {
        let potential = formula(lapse, potential, &[("l", 3.0)]);
        let solver = RadialSolver::new(&potential, &Control::new()).unwrap();
        let frequencies = [0.05, 0.3, 1.1]
            .map(Complex64::from)
            .into_iter()
            .chain([Complex64::new(0.7, 0.01)])
            .collect::<Vec<_>>();
        // No two of these places are far enough apart for a jump.
        let places =
            Vec::from_iter((-40..=80).map(|step| Position::Tortoise(50.0 * f64::from(step))));
        for (base, field) in [(0, 120), (120, 0), (120, 90)] {
            let stepped = solver.green(places[base], &places, &frequencies).unwrap();
            for (stepped, jumped) in paired(
                stepped,
                solver
                    .green(places[base], &[places[field]], &frequencies)
                    .unwrap(),
            ) {
                let (stepped, jumped) = (stepped[field], jumped[0]);
                assert!(
                    (stepped.value - jumped.value).norm() <= stepped.error + jumped.error,
                    "{stepped:?} and {jumped:?}"
                );
                assert!(jumped.error < 1e-10 * jumped.value.norm());
            }
        }
    }
}

#[test]
fn places_that_almost_coincide_change_nothing() {
    let potential = formula("", SCALAR, &[("l", 3.0)]);
    let solver = RadialSolver::new(&potential, &Control::new()).unwrap();
    let (base, frequencies) = (Position::Tortoise(8.0), [0.3, 1.1].map(Complex64::from));
    let alone = solver
        .green(base, &[Position::Tortoise(30.0)], &frequencies)
        .unwrap();
    for gap in [1e-13, 1e-11, 1e-9, 1e-7, 1e-5] {
        let places = [30.0, 20.0, 20.0 + gap].map(Position::Tortoise);
        for (alone, crowded) in paired(&alone, solver.green(base, &places, &frequencies).unwrap()) {
            let difference = (alone[0].value - crowded[0].value).norm();
            assert!(
                difference <= alone[0].error + crowded[0].error,
                "{difference:e} with the gap {gap:e}"
            );
        }
    }
}
