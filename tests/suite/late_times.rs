//! Ring-down, tails and the static limit.

use nullcone::{Complex64, Points, Potential, ReggeWheeler, Solver, Tail, Zerilli, tortoise};
use nullcone_tests::{Equation, WithoutTail, derivatives};

/// The mode g and any derivatives, for r0 = 6 and the field point at `radius`, at the `lags` (times
/// before the base point).
fn mode(
    solver: Solver,
    potential: &dyn Potential,
    radius: f64,
    lags: impl IntoIterator<Item = f64>,
) -> Vec<Vec<f64>> {
    solver
        .solve(
            potential,
            &Points::new(6.0, lags.into_iter().map(|lag| (lag, radius))).unwrap(),
        )
        .unwrap()
        .into_columns()
}

#[test]
fn the_monopole_less_its_tail_falls_like_ln_t_over_t6() {
    let (potential, lags) = (ReggeWheeler::new(0, 0).unwrap(), [500.0, 1000.0, 2000.0]);
    let g = &mode(
        Solver::new().tolerance(1e-13),
        &WithoutTail(potential),
        10.0,
        lags,
    )[0];
    let scaled =
        [0, 1, 2].map(|i| (g[i] - potential.tail(6.0, lags[i], 10.0).unwrap().g) * lags[i].powi(6));
    // If t^6 (mode - tail) goes as ln t, it grows by the same amount each time t doubles. With one
    // power of t more or fewer, the ratio of the increments would be 2 or 1/2.
    assert!(
        ((scaled[2] - scaled[1]) / (scaled[1] - scaled[0]) - 1.0).abs() < 0.15,
        "{scaled:?}"
    );
    assert!(
        (potential.tail(6.0, 1000.0, 10.0).unwrap().g / -4.870755157958e-7 - 1.0).abs() < 1e-12
    );
}

#[test]
fn higher_modes_approach_their_leading_tails() {
    let solver = || Solver::new().order(16).step(0.5);
    for (spin, l) in [(0, 1), (0, 2), (1, 1), (2, 2)] {
        let potential = ReggeWheeler::new(spin, l).unwrap();
        let ratio = mode(solver(), &potential, 6.0, [500.0])[0][0]
            / potential.tail(6.0, 500.0, 6.0).unwrap().g;
        assert!((ratio - 1.0).abs() < 0.02, "s = {spin}, l = {l}: {ratio}");
    }
    let zerilli = Zerilli::new(2).unwrap();
    let ratio =
        mode(solver(), &zerilli, 6.0, [500.0])[0][0] / zerilli.tail(6.0, 500.0, 6.0).unwrap().g;
    assert!((ratio - 1.0).abs() < 0.02, "Zerilli: {ratio}");
}

#[test]
fn the_derivatives_of_tails_are_their_differences() {
    let tails: [&dyn Fn([f64; 3]) -> Tail; 4] = [
        &|[r0, t, r]| ReggeWheeler::new(0, 0).unwrap().tail(r0, t, r).unwrap(),
        &|[r0, t, r]| ReggeWheeler::new(1, 3).unwrap().tail(r0, t, r).unwrap(),
        &|[r0, t, r]| ReggeWheeler::new(0, 40).unwrap().tail(r0, t, r).unwrap(),
        &|[r0, t, r]| Zerilli::new(4).unwrap().tail(r0, t, r).unwrap(),
    ];
    let (point, h) = ([3.0, 100.0, 9.0], 1e-5);
    for tail in tails {
        let at = tail(point);
        for (variable, found) in [at.g_r0, at.g_t, at.g_r].into_iter().enumerate() {
            let moved = |by: f64| {
                tail(std::array::from_fn(|i| {
                    point[i] + if i == variable { by } else { 0.0 }
                }))
                .g
            };
            assert!(
                ((moved(h) - moved(-h)) / (2.0 * h) / found - 1.0).abs() < 1e-7,
                "{at:?}"
            );
        }
    }
}

/// Linear prediction: the least-squares solution c_0 to c_terms of `sum_k c_k g_(i+k) = 0` with
/// `c_terms = 1`, by Gram-Schmidt.
///
/// If the sample g_i is a sum of powers z^i, each z is a root of the polynomial with these
/// coefficients.
fn linear_prediction(g: &[f64], terms: usize) -> Vec<f64> {
    let rows = g.len() - terms;
    // Each column is extended by a unit vector, which records the linear combination of the
    // original columns that Gram-Schmidt turns it into.
    let mut columns: Vec<Vec<f64>> = (0..=terms)
        .map(|k| {
            g[k..k + rows]
                .iter()
                .copied()
                .chain((0..=terms).map(|i| f64::from(u8::from(i == k))))
                .collect()
        })
        .collect();
    for k in 0..terms {
        let pivot = columns[k].clone();
        let dot = |other: &[f64]| {
            pivot[..rows]
                .iter()
                .zip(other)
                .map(|(a, b)| a * b)
                .sum::<f64>()
        };
        for column in &mut columns[k + 1..] {
            let share = dot(column) / dot(&pivot);
            column
                .iter_mut()
                .zip(&pivot)
                .for_each(|(value, other)| *value -= share * other);
        }
    }
    columns[terms][rows..].to_vec()
}

/// The root of a `polynomial` near a `guess`, by Newton's method. Its constant term comes first.
fn root_near(guess: Complex64, polynomial: &[f64]) -> Complex64 {
    let mut root = guess;
    for _ in 0..20 {
        let (mut value, mut slope) = (Complex64::ZERO, Complex64::ZERO);
        for coefficient in polynomial.iter().rev() {
            slope = slope * root + value;
            value = value * root + coefficient;
        }
        root -= value / slope;
    }
    root
}

#[test]
fn ring_down_has_the_quasinormal_frequencies() {
    // The expected frequencies are from the qnm package, which uses Leaver's method.
    let gravitational = Complex64::new(0.373671684418, -0.088962315689);
    for (equation, expected) in [
        (Equation::Spin(2), gravitational),
        (Equation::Zerilli, gravitational),
        (
            Equation::Spin(1),
            Complex64::new(0.457595511630, -0.095004425819),
        ),
        (
            Equation::Spin(0),
            Complex64::new(0.483643872211, -0.096758775978),
        ),
    ] {
        let spacing = 3.0;
        let g = &mode(
            Solver::new().tolerance(1e-13),
            &equation.potential(2),
            6.0,
            (17..50).map(|i| spacing * f64::from(i)),
        )[0];
        // Two of the nine fitted exponentials are the fundamental mode. The others absorb the
        // overtones and the tail.
        let polynomial = linear_prediction(g, 9);
        let guess =
            (Complex64::new(0.0, -spacing) * Complex64::new(expected.re + 0.01, -0.1)).exp();
        let fitted = Complex64::I * root_near(guess, &polynomial).ln() / spacing;
        assert!(
            (fitted - expected).norm() < 1e-6,
            "{fitted} against {expected}"
        );
    }
}

#[test]
fn the_integral_over_time_is_the_static_solution() {
    // The static solution is r r0 P_2(r - 1) Q_2(r0 - 1) for r < r0, with Legendre's functions.
    let regular = |z: f64| 1.5 * z * z - 0.5;
    let decaying = |z: f64| regular(z) * z.recip().atanh() - 1.5 * z;
    for radius in [4.0, 6.0, 9.0] {
        let (potential, spacing, end) = (ReggeWheeler::new(0, 2).unwrap(), 0.02, 30_000);
        let lags =
            (0..=end).map(|i| (tortoise(radius) - tortoise(6.0)).abs() + spacing * f64::from(i));
        let last = lags.clone().next_back().unwrap();
        let columns = mode(
            Solver::new()
                .tolerance(1e-12)
                .derivatives(derivatives(&["t"])),
            &potential,
            radius,
            lags,
        );
        let (g, g_t) = (&columns[0], &columns[1]);
        // The time integral of the mode g is the trapezoid rule from g = 1/2 on the light cone,
        // plus its first Euler-Maclaurin correction, plus the integral of the t^-7 tail past the
        // last lag (time before the base point).
        let integral = spacing * (g.iter().sum::<f64>() - 0.25)
            + spacing * spacing / 12.0 * g_t[0]
            + potential.tail(6.0, last, radius).unwrap().g * last / 6.0;
        let expected =
            6.0 * radius * regular(radius.min(6.0) - 1.0) * decaying(radius.max(6.0) - 1.0);
        assert!(
            (integral - expected).abs() < 1e-9,
            "r = {radius}: {integral} against {expected}"
        );
    }
}
