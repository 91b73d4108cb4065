//! The spectrum from the radial equation: against reference tables, closed forms, the fit and the
//! evolved mode.

use nullcone::{
    Complex64, Control, End, FormulaPotential, Points, Position, Potential, QuasinormalMode,
    RadialSolver, ReggeWheeler, Ringdown, Search, Solver, Zerilli,
};
use nullcone_tests::quasinormal::leaver;
use nullcone_tests::{Row, SCALAR, assert_refused, cases, formula, paired, random_for, reference};
use rayon::prelude::*;

fn modes(potential: &dyn Potential, search: Search) -> Vec<QuasinormalMode> {
    let spectrum = RadialSolver::new(potential, &Control::new())
        .unwrap()
        .spectrum(search)
        .unwrap();
    assert!(!spectrum.coverage().is_cut_short);
    spectrum.modes().to_vec()
}

fn assert_near(mode: &QuasinormalMode, expected: Complex64, good_to: f64) {
    assert!(
        (mode.frequency - expected).norm() <= mode.error + good_to,
        "{mode:?} is not {expected}"
    );
}

/// Every pole that the fit trusts must be in the spectrum. Returns their number.
fn check_against_fit(potential: &dyn Potential, name: &str) -> usize {
    let fit = Ringdown::new(potential, &Control::new()).unwrap();
    let largest = fit
        .poles()
        .iter()
        .map(|pole| pole.frequency.norm())
        .fold(0.0, f64::max);
    let all = if largest > 0.0 {
        modes(potential, Search::up_to(1.2 * largest))
    } else {
        Vec::new()
    };
    // A static pole, such as that of l = 0 in de Sitter space, is below every range of |k|.
    for pole in fit
        .poles()
        .iter()
        .filter(|pole| pole.frequency.norm() > pole.error)
    {
        let is_it = |mode: &QuasinormalMode| {
            (mode.frequency - pole.frequency).norm() <= mode.error + pole.error
        };
        assert!(
            all.iter().any(is_it),
            "{name}: {pole:?} is not among {all:?}"
        );
    }
    fit.poles().len()
}

fn check_reference_case(rows: &[Row]) {
    let (first, name) = (&rows[0], rows[0].text("name"));
    let (potential, [inner, outer]) = (first.formula(), first.ends());
    let solver = RadialSolver::with_ends(&potential, inner, outer, &Control::new()).unwrap();
    let last = rows.iter().map(|row| row.number("n")).fold(0.0, f64::max) as u32;
    let [mut by_size, mut by_number] = [
        Search::up_to(first.number("complete_to")),
        Search::overtones(last),
    ];
    if name.ends_with("quasi-bound") {
        [by_size, by_number] = [
            by_size.quasi_bound().down_to(0.015),
            by_number.quasi_bound(),
        ];
    }
    let expected = |row: &Row, prefix: &str| {
        Complex64::new(
            row.number(&format!("{prefix}_real")),
            row.number(&format!("{prefix}_imag")),
        )
    };

    let (spectrum, place) = (
        solver.spectrum(by_size).unwrap(),
        Position::Radius(first.number("r0")),
    );
    assert_eq!(spectrum.modes().len(), rows.len(), "{name}");
    let residues = solver.residues(spectrum.modes(), place, place).unwrap();
    for (row, (mode, residue)) in rows.iter().zip(paired(spectrum.modes(), residues)) {
        assert_near(mode, expected(row, "omega"), row.number("good_to"));
        assert!(mode.error < 1e-12, "{name}: {mode:?}");
        assert_eq!(mode.n.map_or(-1.0, f64::from), row.number("n"), "{name}");
        assert!(
            (residue.unwrap().value / expected(row, "residue") - 1.0).norm() < 1e-9,
            "{name}: {residue:?}"
        );
    }
    let spectrum = solver.spectrum(by_number).unwrap();
    let oscillating = spectrum.modes().iter().filter(|mode| mode.n.is_some());
    for (mode, row) in paired(
        oscillating,
        rows.iter().filter(|row| row.number("n") >= 0.0),
    ) {
        assert_near(mode, expected(row, "omega"), row.number("good_to"));
    }
}

#[test]
fn every_reference_pole_is_found_with_its_residue_and_no_other() {
    let rows = reference("spectrum");
    Vec::from_iter(rows.chunk_by(|one, other| one.shares(other, &["name"])))
        .into_par_iter()
        .for_each(check_reference_case);
}

#[test]
fn schwarzschild_agrees_with_leaver_at_high_l_and_in_both_parities() {
    for (spin, l) in [(0, 7), (1, 1), (2, 30)] {
        let found = modes(&ReggeWheeler::new(spin, l).unwrap(), Search::overtones(6));
        assert_eq!(found.len(), 7);
        for (n, mode) in found.iter().enumerate() {
            assert_near(mode, leaver(spin, l, n, mode.frequency), 2e-12);
            assert!(mode.error < 1e-12);
        }
    }
    for l in [2, 100] {
        let axial = modes(&ReggeWheeler::new(2, l).unwrap(), Search::overtones(12));
        for (axial, polar) in paired(
            axial,
            modes(&Zerilli::new(l).unwrap(), Search::overtones(12)),
        ) {
            assert_near(&polar, axial.frequency, axial.error);
            assert!(axial.error < 1e-12);
        }
    }
}

#[test]
fn the_spectrum_scales_with_the_mass() {
    let of = |mass: f64| {
        modes(
            &formula("1 - 2*M/r", SCALAR, &[("M", mass), ("l", 1.0)]),
            Search::overtones(3),
        )
    };
    for mass in [1e-8, 1e9] {
        for (scaled, unit) in paired(of(mass), of(1.0)) {
            assert_near(&scaled, unit.frequency / mass, unit.error / mass);
            assert!(scaled.error * mass < 1e-11);
        }
    }
}

/// A seeded black hole of one of nine families, with its field.
fn seeded_black_hole(seed: u64) -> (String, FormulaPotential) {
    const FAMILIES: [(&str, f64); 9] = [
        ("1 - 2/r + a^2/r^2", 0.98),
        ("1 - 2*r^2/(r^3 + 2*a^2)", 0.75),
        ("1 - 2*r^2/(r^2 + a^2)^(3/2)", 0.75),
        ("1 - 2/r - (0.01 + a)*r^2/3", 0.09),
        (
            "1 + r^2/(2*(0.01 + a))*(1 - sqrt(1 + 8*(0.01 + a)/r^3))",
            0.9,
        ),
        ("1 - 2*exp(-a/r)/r", 0.7),
        ("1 - 2/r*(1 - exp(-r^3/(0.3 + a)))", 1.5),
        ("1 - 2/r + a/r^4", 1.5),
        ("1 - 2/r + 0.3*a/r*log(r/0.5)", 1.0),
    ];
    let mut random = random_for(seed);
    let (lapse, most) = FAMILIES[seed as usize % FAMILIES.len()];
    let field = [
        SCALAR,
        "f*l*(l+1)/r^2",
        "w = (l+1)*sqrt(f)/r; w^2 + f*diff(w)",
    ][random.usize(..3)];
    let values = [
        ("a", most * random.f64()),
        ("l", f64::from(random.u32(1..5))),
    ];
    (
        format!("{lapse}, {field}, {values:?}"),
        formula(lapse, field, &values),
    )
}

#[test]
fn seeded_black_holes_have_every_pole_that_the_fit_trusts() {
    let check = |seed: u64| {
        let (name, potential) = seeded_black_hole(seed);
        let found = modes(&potential, Search::overtones(3));
        assert_eq!(
            found.iter().filter(|mode| mode.n.is_some()).count(),
            4,
            "{name}"
        );
        assert!(
            found.iter().all(|mode| mode.error < 1e-12),
            "{name}: {found:?}"
        );
        check_against_fit(&potential, &name)
    };
    let count: usize = (0..cases(27)).into_par_iter().map(check).sum();
    println!("{count} poles of the fit are all in the spectrum");
    assert!(count as u64 >= cases(27));
}

/// The sum of the poles with |k| up to `largest` at one place, minus the evolved mode, at a `time`.
fn residues_minus_mode(potential: &dyn Potential, radius: f64, largest: f64, time: f64) -> f64 {
    let (solver, place) = (
        RadialSolver::new(potential, &Control::new()).unwrap(),
        Position::Radius(radius),
    );
    let spectrum = solver.spectrum(Search::up_to(largest)).unwrap();
    let terms = paired(
        spectrum.modes(),
        solver.residues(spectrum.modes(), place, place).unwrap(),
    )
    .into_iter()
    .map(|(mode, residue)| {
        let weight = if mode.n.is_some() { 2.0 } else { 1.0 };
        weight * (residue.unwrap().value * (-Complex64::I * mode.frequency * time).exp()).re
    });
    let points = Points::for_potential(potential, radius, [(time, radius)]).unwrap();
    terms.sum::<f64>()
        - Solver::new()
            .tolerance(1e-13)
            .solve(potential, &points)
            .unwrap()
            .values()[0]
}

#[test]
fn at_late_times_the_residues_sum_to_the_evolved_mode() {
    (0..cases(27).div_ceil(9)).into_par_iter().for_each(|seed| {
        let mut random = random_for(seed);
        let values = [
            ("L", 0.02 + 0.06 * random.f64()),
            ("Q", 0.6 * random.f64()),
            ("l", f64::from(random.u32(1..4))),
        ];
        let de_sitter = formula("1 - 2/r + Q^2/r^2 - L*r^2/3", SCALAR, &values);
        assert!(
            residues_minus_mode(&de_sitter, 3.0, 1.0, 50.0).abs() < 1e-12,
            "{values:?}"
        );
    });
    let unstable = formula("", "-2.5*sech(x)^2", &[]);
    assert!(residues_minus_mode(&unstable, 0.3, 8.0, 4.0).abs() < 1e-10);
    let schwarzschild = ReggeWheeler::new(2, 2).unwrap();
    let tail = schwarzschild
        .exact_tail(6.0, &[(80.0, 6.0)], &Control::new())
        .unwrap()[0]
        .g;
    assert!(
        (residues_minus_mode(&schwarzschild, 6.0, 1.5, 80.0) + tail.value).abs()
            < tail.error + 1e-12
    );
}

/// The potential has poles at r = i and -i, which a ray from the throat would cross.
#[test]
fn a_singularity_beside_the_ray_loses_no_pole() {
    let ellis = formula("1", "l*(l+1)/(r^2 + 1) + 1/(r^2 + 1)^2", &[("l", 2.0)]);
    assert!(check_against_fit(&ellis, "Ellis's wormhole") >= 2);
}

/// The bump is far below round-off all the way from the barrier to r = 50.
#[test]
fn an_exponential_is_not_dropped_before_its_bump() {
    let with_bump = formula("", "f*(6/r^2 - 6/r^3 + 0.01*exp(-(r - 60)^2))", &[]);
    assert!(check_against_fit(&with_bump, "a far bump") >= 2);
    assert!(modes(&with_bump, Search::overtones(0))[0].frequency.im > -0.03);
}

/// The Wronskian turns many times along an edge, which its values alone would not show.
#[test]
fn a_wronskian_that_winds_fast_loses_no_pole() {
    let with_bump = formula("", "f*(6/r^2 - 6/r^3 + 0.001*exp(-(r - 150)^2))", &[]);
    let mut found = modes(&with_bump, Search::overtones(14));
    found.sort_by(|one, other| one.frequency.re.total_cmp(&other.frequency.re));
    // The echoes between the barrier and the bump have evenly spaced frequencies.
    let spacing = std::f64::consts::PI / 156.0;
    assert_eq!(found.len(), 15);
    for pair in found.windows(2) {
        assert!(
            ((pair[1].frequency.re - pair[0].frequency.re) / spacing - 1.0).abs() < 0.2,
            "{pair:?}"
        );
    }
}

#[test]
fn false_zeros_are_not_listed_and_a_double_pole_has_no_residue() {
    assert!(
        modes(
            &formula("1 - r^2", SCALAR, &[("l", 1.0)]),
            Search::up_to(6.5)
        )
        .is_empty()
    );
    let partner = formula("", "w = 2*sqrt(f)/r; w^2 - f*diff(w)", &[]);
    let dirac = formula("", "w = 2*sqrt(f)/r; w^2 + f*diff(w)", &[]);
    for (one, other) in paired(
        modes(&partner, Search::up_to(1.0).down_to(1e-4)),
        modes(&dirac, Search::up_to(1.0)),
    ) {
        assert_near(&one, other.frequency, other.error);
    }

    let btz = formula("r^2 - 1", "f*(diff(f)/(2*r) - f/(4*r^2) + 0.3)", &[]);
    let (solver, place) = (
        RadialSolver::new(&btz, &Control::new()).unwrap(),
        Position::Radius(2.0),
    );
    let spectrum = solver.spectrum(Search::up_to(5.0)).unwrap();
    for (mode, n) in paired(spectrum.modes(), [0.0, 0.0, 1.0, 1.0]) {
        assert_near(
            mode,
            -Complex64::I * (2.0 * n + 1.0 + 1.3_f64.sqrt()),
            1e-15,
        );
    }
    assert!(
        solver
            .residues(spectrum.modes(), place, place)
            .unwrap()
            .iter()
            .all(Option::is_none)
    );
}

#[test]
fn growing_modes_are_found_on_a_line_and_beside_a_wall() {
    let well = modes(&formula("", "-8*sech(x)^2", &[]), Search::up_to(0.5));
    let growing = well.iter().filter(|mode| mode.frequency.im > 0.0);
    for (mode, n) in paired(growing, [0.0, 1.0, 2.0]) {
        assert_near(mode, Complex64::I * (8.25_f64.sqrt() - 0.5 - n), 1e-15);
    }
    let (flat, wall) = (formula("1", "0*r", &[]), "robin=-0.7@1".parse().unwrap());
    let solver = RadialSolver::with_ends(&flat, wall, End::Natural, &Control::new()).unwrap();
    assert!((solver.growth().unwrap() - 0.7).abs() < 1e-13);
}

#[test]
fn a_string_with_a_partial_mirror_has_its_closed_form() {
    let (flat, [inner, outer]) = (
        formula("1", "0*r", &[]),
        ["dirichlet@0", "reflectivity=0.5@2"].map(|end| end.parse().unwrap()),
    );
    let spectrum = RadialSolver::with_ends(&flat, inner, outer, &Control::new())
        .unwrap()
        .spectrum(Search::up_to(9.0))
        .unwrap();
    for (mode, n) in paired(spectrum.modes(), (0..6).map(f64::from)) {
        assert_near(
            mode,
            Complex64::new((2.0 * n + 1.0) * std::f64::consts::PI, 0.5_f64.ln()) / 4.0,
            2e-15,
        );
    }
}

#[test]
fn what_has_no_spectrum_is_refused_with_its_cause() {
    let refusal = |lapse: &str, potential: &str, inner: &str, search: Search| {
        let potential = formula(lapse, potential, &[("l", 1.0)]);
        let solver =
            RadialSolver::with_ends(&potential, inner.parse()?, End::Natural, &Control::new())?;
        solver.spectrum(search).map(drop)
    };
    let some = Search::overtones(1);
    for (lapse, potential, inner, search, rule) in [
        (
            "",
            "f*(2/r^2 + 0.01*sech(x - 9))",
            "natural",
            some,
            "in r alone",
        ),
        ("", SCALAR, "dirichlet", some, "needs its radius"),
        ("", SCALAR, "dirichlet@1.5", some, "horizon"),
        ("", SCALAR, "reflectivity=2@3", some, "between -1 and 1"),
        ("", SCALAR, "mirror", some, "dirichlet, neumann"),
        (
            "",
            SCALAR,
            "natural",
            some.quasi_bound(),
            "give the field a mass",
        ),
        (
            "",
            SCALAR,
            "natural",
            Search::up_to(1.0).down_to(2.0),
            "below",
        ),
        (
            "1 + r^2",
            "f*(2/r^2 - 0.5)",
            "natural",
            some,
            "Breitenlohner",
        ),
        ("1 + r^2", SCALAR, "neumann", some, "only condition"),
        (
            "1 - 2/r + 2/r^2",
            SCALAR,
            "natural",
            some,
            "naked singularity",
        ),
        ("", "1 + 0*x", "natural", some, "nothing rings"),
    ] {
        assert_refused(refusal(lapse, potential, inner, search).err(), rule);
    }
}
