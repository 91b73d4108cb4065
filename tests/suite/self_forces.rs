//! Self-forces on bound geodesics.

use std::f64::consts::PI;

use nullcone::*;
use nullcone_tests::{assert_covered, components, reference};

const METHODS: [Method; 2] = [Method::ModeSum, Method::DirectSubtraction];

fn force(orbit: &Geodesic, method: Method) -> SelfForce {
    SelfForceSolver::new()
        .method(method)
        .solve(orbit)
        .unwrap_or_else(|error| panic!("{method}: {error}"))
}

/// One unit in the last digit of a number such as `1.5e-4`.
fn last_digit(text: &str) -> f64 {
    let (mantissa, exponent) = text.split_once('e').unwrap();
    10_f64.powi(exponent.parse::<i32>().unwrap() - mantissa.split_once('.').unwrap().1.len() as i32)
}

fn check_reference_forces(method: Method) {
    let mut rows = reference("self-force");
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
    check_reference_forces(Method::ModeSum);
}

#[test]
fn reference_self_forces_hold_by_direct_subtraction() {
    check_reference_forces(Method::DirectSubtraction);
}

#[test]
fn a_tighter_tolerance_gives_the_published_radial_force() {
    let published = 1.3784482575667959e-5;
    let found = SelfForceSolver::new()
        .tolerance(1e-9)
        .solve(&Geodesic::circular(10.0).unwrap())
        .unwrap()
        .force()
        .r;
    assert!(
        (found.value - published).abs() <= found.error.min(1e-9 * published),
        "{found:?}"
    );
}

/// Neighbouring filters can agree by chance, on one component and at one l_max.
#[test]
fn the_error_of_the_direct_subtraction_covers_each_component_at_any_l_max() {
    let orbit = Geodesic::circular(6.0).unwrap();
    let best = SelfForceSolver::new()
        .tolerance(1e-9)
        .solve(&orbit)
        .unwrap();
    for l_max in 16..32 {
        let solver = SelfForceSolver::new()
            .method(Method::DirectSubtraction)
            .l_max(l_max);
        for solver in [solver.clone(), solver.filter(Filter::Sharp)] {
            assert_covered(&solver.best_effort(&[&orbit]).unwrap()[0], &best);
        }
    }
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
#[ignore = "it is slow, and the other tests cover its parts"]
fn the_methods_agree_on_awkward_orbits() {
    for (p, e, chi) in [
        (4.0, 0.0, 0.0),
        (3.5, 0.0, 0.0),
        (7.001, 0.5, 0.0),
        (7.2, 0.5, PI),
    ] {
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

/// The windows of the lowest modes must not grow with the radial period.
#[test]
fn a_long_period_takes_little_memory_and_its_errors_hold() {
    let mut limits = Limits::default();
    limits.memory = 2e8;
    let solver = SelfForceSolver::new().control(&Control::new().with_limits(limits));
    let circular = solver.solve(&Geodesic::circular(6.0).unwrap()).unwrap();
    let nearly = Geodesic::new(6.0 + 1e-9, 1e-10, 1.0).unwrap();
    assert_covered(&solver.solve(&nearly).unwrap(), &circular);

    for (p, e) in [(6.2 + 1e-7, 0.1), (10.0, 0.999)] {
        let orbit = Geodesic::new(p, e, 2.0).unwrap();
        let loose = solver.clone().tolerance(1e-3).solve(&orbit).unwrap();
        assert_covered(&loose, &force(&orbit, Method::ModeSum));
    }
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
