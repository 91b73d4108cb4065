//! Self-forces and fluxes.

use std::f64::consts::PI;
use std::ops::Range;

use nullcone::*;
use nullcone_tests::{components, reference};

const METHODS: [Method; 2] = [Method::ModeSum, Method::DirectSubtraction];
/// An orbit with so large a p has a long history, and is left to the tests that must be asked for.
const WIDE: f64 = 12.0;

fn force(orbit: &Geodesic, method: Method) -> SelfForce {
    SelfForceSolver::new()
        .method(method)
        .solve(orbit)
        .unwrap_or_else(|error| panic!("{method}: {error}"))
}

fn assert_covered(first: &SelfForce, second: &SelfForce) {
    for (a, b) in components(first).into_iter().zip(components(second)) {
        assert!(
            (a.value - b.value).abs() <= a.error + b.error,
            "{first:?}\n{second:?}"
        );
    }
}

/// One unit in the last digit of a number such as `1.5e-4`.
fn last_digit(text: &str) -> f64 {
    let (mantissa, exponent) = text.split_once('e').unwrap();
    10_f64.powi(exponent.parse::<i32>().unwrap() - mantissa.split_once('.').unwrap().1.len() as i32)
}

/// Checks the orbits of the reference table whose p is in this `range`.
fn check_reference_forces(method: Method, range: Range<f64>) {
    let mut rows = reference("self-force");
    rows.retain(|row| range.contains(&row.number("p")));
    rows.sort_by_key(|row| (row.text("p").to_owned(), row.text("e").to_owned()));
    for rows in rows.chunk_by(|a, b| a.shares(b, &["p", "e", "chi"])) {
        let result = force(
            &Geodesic::new(
                rows[0].number("p"),
                rows[0].number("e"),
                rows[0].number("chi"),
            )
            .unwrap(),
            method,
        );
        let [field, t, r, phi] = components(&result);
        let length = t.value.hypot(r.value).hypot(phi.value / result.base_radius);
        let sizes = [
            field.value.abs(),
            length,
            length,
            length * result.base_radius,
        ];
        for row in rows {
            for ((name, found), size) in ["Phi", "F_t", "F_r", "F_phi"]
                .into_iter()
                .zip([field, t, r, phi])
                .zip(sizes)
            {
                if !row.text(name).is_empty() {
                    let miss = (found.value - row.number(name)).abs() - last_digit(row.text(name));
                    assert!(
                        miss <= found.error && found.error <= 1e-6 * size,
                        "{name} is {found:?} in {row:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn reference_self_forces_hold_by_the_mode_sum() {
    check_reference_forces(Method::ModeSum, 0.0..WIDE);
}

#[test]
fn reference_self_forces_hold_by_direct_subtraction() {
    check_reference_forces(Method::DirectSubtraction, 0.0..WIDE);
}

#[test]
#[ignore = "it takes minutes"]
fn reference_self_forces_hold_on_wide_orbits() {
    for method in METHODS {
        check_reference_forces(method, WIDE..f64::INFINITY);
    }
}

#[test]
fn a_tighter_tolerance_gives_the_published_radial_force() {
    let published = 1.3784482575667959e-5;
    let found = SelfForceSolver::new()
        .tolerance(1e-8)
        .solve(&Geodesic::circular(10.0).unwrap())
        .unwrap()
        .force()
        .r;
    assert!(
        (found.value - published).abs() <= found.error.min(1e-7 * published),
        "{found:?}"
    );
}

#[test]
fn the_papers_filter_gives_the_papers_error_and_says_so() {
    let solver = SelfForceSolver::new()
        .filter(Filter::Gaussian)
        .l_max(100)
        .l_cut(20.0);
    let results = solver
        .best_effort(&[&Geodesic::circular(6.0).unwrap()])
        .unwrap();
    let (found, expected) = (results[0].force().phi, -6_f64.powf(1.5) * 3.60907254e-4);
    assert!(
        (found.value / expected - 1.0 - 6e-4).abs() < 5e-5,
        "{found:?}"
    );
    assert!((found.value - expected).abs() <= found.error);
    assert!(matches!(solver.check(&results), Err(Error::Inaccurate(_))));
}

fn check_methods_agree(p: f64, e: f64, chi: f64) {
    let [first, second] = METHODS.map(|method| force(&Geodesic::new(p, e, chi).unwrap(), method));
    assert_covered(&first, &second);
}

#[test]
fn the_methods_agree_on_an_unstable_circle() {
    check_methods_agree(4.0, 0.0, 0.0);
}

#[test]
#[ignore = "it takes minutes"]
fn the_methods_agree_on_awkward_orbits() {
    for (p, e, chi) in [(3.5, 0.0, 0.0), (7.001, 0.5, 0.0), (7.2, 0.5, PI)] {
        check_methods_agree(p, e, chi);
    }
}

/// F_t on a circular geodesic, from the radial equation, which shares nothing with the evolution:
/// `F_t = (8 pi / (u^t r^2)) sum_l sum_{m>0} |Y_lm|^2 omega Im [g](omega)`.
fn dissipated(radius: f64) -> f64 {
    let ratio = |n: u32| {
        (1..=n / 2)
            .map(|k| 1.0 - 0.5 / f64::from(k))
            .product::<f64>()
    };
    let (x, mut sum) = (tortoise(radius), 0.0);
    for l in 1.. {
        let mut term = 0.0;
        // The modes with m far below l cannot cross the barrier.
        for m in (1..=l).rev().step_by(2).take(4) {
            let harmonic = f64::from(2 * l + 1) / (4.0 * PI) * ratio(l + m) * ratio(l - m);
            let omega = f64::from(m) * radius.powf(-1.5);
            let green = frequency_green(
                &ReggeWheeler::new(0, l).unwrap(),
                x,
                x,
                omega,
                &Control::new(),
            )
            .unwrap();
            term += harmonic * omega * green.im;
        }
        sum += term;
        if term < 1e-7 * sum {
            break;
        }
    }
    8.0 * PI * (1.0 - 3.0 / radius).sqrt() / (radius * radius) * sum
}

/// dL/dE along the circular geodesics. Waves must carry the two off in this ratio, or an orbit
/// would not stay circular. Both rates vanish at r = 6, so this takes their ratio on either side.
fn angular_momentum_for_each_energy(radius: f64) -> f64 {
    let constants = |r: f64| ((r - 2.0) / (r * (r - 3.0)).sqrt(), r / (r - 3.0).sqrt());
    let between = |inner: f64, outer: f64| {
        (constants(outer).1 - constants(inner).1) / (constants(outer).0 - constants(inner).0)
    };
    (between(radius - 0.003, radius - 0.001) + between(radius + 0.001, radius + 0.003)) / 2.0
}

#[test]
fn errors_hold_near_the_light_ring_at_a_loose_tolerance() {
    let orbit = Geodesic::circular(3.2).unwrap();
    let [first, second] = METHODS.map(|method| {
        SelfForceSolver::new()
            .method(method)
            .tolerance(0.1)
            .solve(&orbit)
            .unwrap()
    });
    assert_covered(&first, &second);
    let expected = dissipated(3.2);
    for result in [first, second] {
        assert!(
            (result.force().t.value - expected).abs() < result.force().t.error,
            "{result:?} against {expected}"
        );
    }
    assert!(
        SelfForceSolver::new()
            .solve(&Geodesic::circular(3.01).unwrap())
            .unwrap_err()
            .is_refusal()
    );
}

#[test]
fn a_tiny_eccentricity_gives_the_circular_force() {
    let [circular, nearly] =
        [0.0, 1e-12].map(|e| force(&Geodesic::new(10.0, e, 2.0).unwrap(), Method::ModeSum));
    assert_covered(&circular, &nearly);
}

#[test]
fn worldlines_that_share_an_evolution_get_their_own_forces() {
    let orbits = [Moving::Outward, Moving::Inward]
        .map(|moving| Geodesic::through(10.0, 0.2, 9.0, moving).unwrap());
    let circular = Geodesic::circular(9.0).unwrap();
    let together = SelfForceSolver::new()
        .solve_all(&[&orbits[0], &circular, &orbits[1]])
        .unwrap();
    for (shared, orbit) in together.iter().zip([&orbits[0], &circular, &orbits[1]]) {
        assert_covered(shared, &force(orbit, Method::ModeSum));
    }
}

/// The orbit p = 10, e = 0.2 with its base point at chi = 4, as a user might integrate it.
struct Integrated {
    /// chi and phi at equal steps of t, through one period back from the base point.
    steps: Vec<(f64, f64)>,
    period: f64,
}

impl Integrated {
    const STEP: f64 = 0.1;

    /// dchi/dt and dphi/dt.
    fn rates(chi: f64) -> (f64, f64) {
        let (p, e, c) = (10.0_f64, 0.2, chi.cos());
        let angular = (p - 2.0 - 2.0 * e * c) * (1.0 + e * c).powi(2)
            / (p.powi(3) * ((p - 2.0).powi(2) - 4.0 * e * e)).sqrt();
        (angular * ((p - 6.0 - 2.0 * e * c) / p).sqrt(), angular)
    }

    /// One Runge-Kutta step back in time.
    fn back((chi, phi): (f64, f64), h: f64) -> (f64, f64) {
        let a = Self::rates(chi);
        let b = Self::rates(chi - h * a.0 / 2.0);
        let c = Self::rates(chi - h * b.0 / 2.0);
        let d = Self::rates(chi - h * c.0);
        (
            chi - h * (a.0 + 2.0 * (b.0 + c.0) + d.0) / 6.0,
            phi - h * (a.1 + 2.0 * (b.1 + c.1) + d.1) / 6.0,
        )
    }

    fn new() -> Self {
        let period = (0..64)
            .map(|i| PI / 32.0 / Self::rates(f64::from(i) * PI / 32.0).0)
            .sum::<f64>();
        let steps = std::iter::successors(Some((4.0, 0.0)), |&state| {
            Some(Self::back(state, Self::STEP))
        });
        Self {
            steps: steps.take((period / Self::STEP) as usize + 2).collect(),
            period,
        }
    }

    fn within_period(&self, lag: f64) -> (f64, f64) {
        let index = (lag / Self::STEP) as usize;
        Self::back(self.steps[index], lag - index as f64 * Self::STEP)
    }
}

impl Worldline for Integrated {
    fn event(&self, lag: f64) -> Event {
        let periods = (lag / self.period).floor();
        let (chi, phi) = self.within_period(lag - periods * self.period);
        let (radius, rates) = (10.0 / (1.0 + 0.2 * chi.cos()), Self::rates(chi));
        let angle = -phi - periods * self.within_period(self.period).1;
        Event::new(
            radius,
            angle,
            0.02 * radius * radius * chi.sin() * rates.0,
            rates.1,
        )
    }

    fn outermost_radius(&self) -> f64 {
        12.5
    }

    fn period(&self) -> f64 {
        self.period
    }
}

#[test]
fn a_worldline_of_the_users_has_the_reference_force() {
    let row = reference("self-force")
        .into_iter()
        .find(|row| row.text("e") == "0.2")
        .unwrap();
    let result = SelfForceSolver::new().solve(&Integrated::new()).unwrap();
    for (name, found) in ["Phi", "F_t", "F_r", "F_phi"]
        .into_iter()
        .zip(components(&result))
    {
        assert!(
            (found.value - row.number(name)).abs() <= found.error + last_digit(row.text(name)),
            "{name} is {found:?}"
        );
    }
}

#[test]
fn reference_fluxes_hold_within_their_estimates() {
    let rows = reference("flux");
    let modes: Vec<_> = rows
        .iter()
        .map(|row| {
            (
                row.number("r0"),
                row.number("l") as u32,
                row.number("m") as i32,
            )
        })
        .collect();
    for (flux, row) in fluxes(&modes, &Control::new()).unwrap().iter().zip(&rows) {
        let loudest = rows
            .iter()
            .filter(|other| other.shares(row, &["r0"]))
            .map(|other| other.number("energy_infinity"))
            .fold(0.0, f64::max);
        for (side, name) in [
            (flux.infinity, "energy_infinity"),
            (flux.horizon, "energy_horizon"),
        ] {
            let (expected, miss) = (
                row.number(name),
                (side.energy.value - row.number(name)).abs(),
            );
            assert!(
                miss <= 1e-7 * expected + 1e-10 * loudest,
                "{name} is {:?} in {row:?}",
                side.energy
            );
            // The table has 13 digits.
            assert!(
                miss <= side.energy.error + 1e-12 * expected,
                "{name} is {:?} in {row:?}",
                side.energy
            );
            // The differences behind this ratio err by about (0.002 / r0)^2.
            let ratio = side.angular_momentum.value
                / expected
                / angular_momentum_for_each_energy(flux.base_radius);
            assert!(
                (ratio - 1.0).abs() < 1e-6 + side.energy.error / expected,
                "{ratio} in {row:?}"
            );
        }
    }
}

#[test]
fn the_master_function_at_the_particle_carries_the_same_flux() {
    for flux in fluxes(
        &[(10.0, 2, 2), (10.0, 2, 1), (10.0, 2, -1)],
        &Control::new(),
    )
    .unwrap()
    {
        for (side, radiation) in [(1.0, flux.infinity), (-1.0, flux.horizon)] {
            let function = radiation.master_function.unwrap();
            let carried = side * 24.0 / (64.0 * PI)
                * f64::from(flux.m)
                * 10_f64.powf(-1.5)
                * (function.value.conj() * function.slope).im;
            assert!((carried - radiation.energy.value).abs() < 1e-14, "{flux:?}");
        }
    }
}

#[test]
fn odd_fluxes_are_zero_or_flagged_as_noise() {
    let found = fluxes(
        &[(6.0, 2, 0), (4.0, 200, 200), (4.0, 200, 100), (3.5, 2, 2)],
        &Control::new(),
    )
    .unwrap();
    assert_eq!(
        (found[0].infinity.energy, found[0].horizon.angular_momentum),
        Default::default()
    );
    for flux in &found[1..3] {
        let energy = flux.infinity.energy;
        assert!(
            energy.error.is_finite() && energy.value.abs() < 1e-12,
            "{flux:?}"
        );
    }
    assert!(found[2].infinity.energy.error > found[2].infinity.energy.value.abs());
    assert!(found[3].infinity.energy.error < 1e-9 * found[3].infinity.energy.value);
}
