//! The surrogate for the scalar self-force, and the inspiral that it drives.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use nullcone::{
    Circle, Control, Error, FluxSolver, FreeFall, Geodesic, Inspiral, InspiralPoint,
    InspiralSolver, Method, Orbit, SelfForceSolver, Surrogate, Worldline,
};
use nullcone_tests::forces::{assert_covered, components, difference_over_errors};
use nullcone_tests::{assert_refused, cases, largest, paired, random_for, reference_where};
use rayon::prelude::*;

/// It is built on threads of its own, since a thread that waits for it must not be asked to help.
static SURROGATE: LazyLock<Surrogate> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new()
        .build()
        .unwrap()
        .install(|| Surrogate::new(3.0..=30.0, &Control::new()).unwrap())
});

fn inspiral(p: f64, e: f64, chi: f64, squared_charge: f64, times: &[f64]) -> Inspiral {
    InspiralSolver::new()
        .surrogate(&SURROGATE)
        .solve(&Geodesic::new(p, e, chi).unwrap(), squared_charge, times)
        .unwrap()
}

#[test]
fn the_stated_errors_cover_the_direct_solver_on_seeded_orbits() {
    let (surrogate, control) = (&*SURROGATE, Control::new());
    let compare = |seed: u64| {
        let mut random = random_for(seed);
        let orbit = loop {
            let e = 0.7 * random.f64();
            let p = 6.1 + 2.0 * e + 18.0 * random.f64();
            let orbit = Geodesic::new(p, e, TAU * random.f64()).unwrap();
            if orbit.outermost_radius() <= 30.0 && (5.0..=25.0).contains(&orbit.base_radius()) {
                break orbit;
            }
        };
        let found = surrogate.solve(&orbit, &control).unwrap();
        let direct = SelfForceSolver::new()
            .tolerance(1e-7)
            .best_effort(&[&orbit])
            .unwrap()[0];
        assert_covered(&found, &direct);
        let length = |[_, t, r, phi]: [f64; 4]| t.hypot(r).hypot(phi / found.base_radius);
        let (own, other) = (components(&found), components(&direct));
        let size = length(own.map(|part| part.value));
        let difference = length(std::array::from_fn(|index| {
            own[index].value - other[index].value
        }));
        [
            difference_over_errors(&found, &direct),
            length(own.map(|part| part.error)) / size,
            difference / size,
        ]
    };
    let results: Vec<[f64; 3]> = (0..cases(5)).into_par_iter().map(compare).collect();
    let median = |column: usize| {
        let mut values = Vec::from_iter(results.iter().map(|result| result[column]));
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    let worst = largest(results.iter().map(|result| result[0]));
    println!(
        "worst difference over error {worst:.2}, median stated error {:.1e}, median difference {:.1e}",
        median(1),
        median(2)
    );
    assert!(median(2) < 2e-6);
}

#[test]
fn running_sums_give_the_forces_that_separate_starts_do() {
    let points = [0.3, 2.9, 0.35, -1.0, 0.3].map(|chi| Geodesic::new(9.0, 0.4, chi).unwrap());
    let solver = SelfForceSolver::new().surrogate(&SURROGATE);
    let together = solver
        .best_effort(&points.each_ref().map(|point| point as &dyn Worldline))
        .unwrap();
    for (point, found) in paired(&points, &together) {
        assert_eq!(found.method, Method::Surrogate);
        assert_covered(found, &SURROGATE.solve(point, &Control::new()).unwrap());
    }
}

#[test]
fn accelerated_circles_have_their_local_term() {
    for circle in [
        Circle::new(8.0, 0.02).unwrap(),
        Circle::new(12.0, 0.0).unwrap(),
    ] {
        let found = SURROGATE
            .solve(
                &circle,
                &Control::new().portable(circle.event(0.0).radius > 10.0),
            )
            .unwrap();
        assert_covered(&found, &SelfForceSolver::new().solve(&circle).unwrap());
    }
}

#[test]
fn what_leaves_the_range_is_refused() {
    let (control, circle) = (Control::new(), Geodesic::circular(8.0).unwrap());
    assert_refused(
        SURROGATE
            .solve(&Geodesic::new(20.0, 0.5, 0.0).unwrap(), &control)
            .err(),
        "reaches r = 40",
    );
    assert_refused(
        SURROGATE
            .solve(&FreeFall::unbound(20.0, 1.5, 0.0).unwrap(), &control)
            .err(),
        "whole past",
    );
    assert_refused(
        SURROGATE.along(&circle, &[f64::NAN], &control).err(),
        "finite",
    );
    assert_refused(Surrogate::new(2.5..=10.0, &control).err(), "3 <= `r_min`");
    assert_refused(
        InspiralSolver::new().solve(&circle, 0.2, &[0.0]).err(),
        "from 0 to 0.1",
    );
    assert_refused(
        InspiralSolver::new().solve(&circle, 0.1, &[-100.0]).err(),
        "starts at t = -60",
    );
}

fn assert_reference_inspirals(is_wanted: fn(f64) -> bool) {
    let rows = reference_where("inspiral", |row| is_wanted(row.number("p")));
    for rows in rows.chunk_by(|one, next| one.shares(next, &["p", "e", "chi", "q2"])) {
        let [p, e, chi, squared_charge] = ["p", "e", "chi", "q2"].map(|name| rows[0].number(name));
        let found = inspiral(
            p,
            e,
            chi,
            squared_charge,
            &Vec::from_iter(rows.iter().map(|row| row.number("t"))),
        );
        assert!(found.check.unwrap() < 1e-4, "{found:?}");
        for (row, point) in paired(rows, found.points) {
            for (name, estimate) in [("r", point.radius), ("phi", point.phi)] {
                let miss = (estimate.value - row.number(name)).abs();
                println!(
                    "p = {p}, t = {}: {name} misses by {miss:.1e}, and its error is {:.1e}",
                    point.time, estimate.error
                );
                assert!(
                    miss < 1e-5 && miss < estimate.error + row.number("good_to"),
                    "{name} of {point:?}"
                );
            }
            for (name, value) in [
                ("E", point.energy),
                ("L", point.angular_momentum),
                ("m", point.mass),
            ] {
                assert!(
                    (value - row.number(name)).abs() < 1e-8 + row.number("constants_good_to"),
                    "{name} of {point:?}"
                );
            }
        }
    }
}

#[test]
fn the_reference_plunge_holds() {
    assert_reference_inspirals(|p| p == 7.0);
}

#[test]
#[ignore = "it is slow, and the plunge covers its parts"]
fn the_other_reference_inspirals_hold() {
    assert_reference_inspirals(|p| p != 7.0);
}

#[test]
fn the_mass_balances_the_field_until_the_plunge() {
    let found = inspiral(
        6.9,
        0.25,
        2.0,
        0.1,
        &Vec::from_iter((6..100).map(|step| 10.3 * f64::from(step))),
    );
    let outside = found
        .points
        .iter()
        .take_while(|point| point.radius.value > 4.5);
    let totals = Vec::from_iter(outside.map(|point| point.mass + 0.1 * point.field));
    let drift = largest(totals.iter().map(|total| total - totals[0])) / 0.1;
    println!(
        "m + q^2 Phi drifts by {drift:.1e} q^2 over {} points",
        totals.len()
    );
    assert!(drift < 1e-7 && totals.len() > 5);
    assert!(found.plunge.unwrap() > found.points.last().unwrap().time);
}

#[test]
fn a_cancelled_inspiral_keeps_what_it_had_reached() {
    let (control, times) = (Control::new(), Vec::from_iter((0..10_000).map(f64::from)));
    let solver = InspiralSolver::new()
        .surrogate(&SURROGATE)
        .control(&control);
    let found = std::thread::scope(|scope| {
        let running = scope.spawn(|| {
            solver
                .best_effort(&Geodesic::circular(12.0).unwrap(), 0.01, &times)
                .unwrap()
        });
        while control.progress() < 0.01 && !running.is_finished() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        control.cancel();
        running.join().unwrap()
    });
    assert_eq!(found.failure, Some(Error::Cancelled));
    assert!((10..times.len()).contains(&found.points.len()));
}

#[test]
fn the_scalar_flux_balances_the_force() {
    for (p, e, count) in [(7.0_f64, 0.0, 1), (11.0, 0.15, 16)] {
        let flux = FluxSolver::new()
            .spin(0)
            .averaged_total(&Orbit::bound(p, e).unwrap())
            .unwrap();
        let points = Vec::from_iter(
            (0..count).map(|j| Geodesic::new(p, e, TAU * f64::from(j) / f64::from(count)).unwrap()),
        );
        let forces = SelfForceSolver::new()
            .solve_all(&Vec::from_iter(
                points.iter().map(|point| point as &dyn Worldline),
            ))
            .unwrap();
        let (mut time, mut energy, mut momentum) = (0.0, 0.0, 0.0);
        for (point, force) in paired(&points, forces) {
            let wave = e * point.chi().cos();
            let proper_time = (1.0 + wave).powi(-2) / (p - 6.0 - 2.0 * wave).sqrt();
            time += proper_time / point.event(0.0).proper_rate();
            (energy, momentum) = (
                energy + proper_time * force.force().t.value,
                momentum - proper_time * force.force().phi.value,
            );
        }
        assert!(
            (energy / time / (flux.infinity.energy.value + flux.horizon.energy.value) - 1.0).abs()
                < 1e-8
        );
        assert!(
            (momentum
                / time
                / (flux.infinity.angular_momentum.value + flux.horizon.angular_momentum.value)
                - 1.0)
                .abs()
                < 1e-8
        );
    }
}

#[test]
#[ignore = "it is slow, and the reference plunge covers its parts"]
fn a_small_charge_loses_the_energy_of_its_flux() {
    let (p, e, squared_charge) = (9.0, 0.3, 1e-4);
    let period = Geodesic::new(p, e, 0.0).unwrap().period();
    let points = inspiral(p, e, 1.0, squared_charge, &[100.0, 100.0 + period]).points;
    let loss = (points[0].mass * points[0].energy - points[1].mass * points[1].energy)
        / (squared_charge * period);
    let flux = FluxSolver::new()
        .spin(0)
        .averaged_total(&Orbit::bound(p, e).unwrap())
        .unwrap();
    let ratio = loss / (flux.infinity.energy.value + flux.horizon.energy.value);
    println!("the loss is {ratio:.5} of the flux");
    assert!((ratio - 1.0).abs() < 0.01);
}

/// The azimuth at the time `last` of a charge that feels the force of its tangent geodesic. The
/// state is r, phi, dr/dtau, L and m, and it is advanced by the classical Runge-Kutta rule.
fn osculating_phi(start: &InspiralPoint, speed: f64, squared_charge: f64, last: f64) -> f64 {
    let rates = |[r, _, u, momentum, mass]: [f64; 5]| {
        let (f, turning) = (1.0 - 2.0 / r, momentum / (r * r));
        let energy = (u * u + f * (1.0 + momentum * turning)).sqrt();
        // p follows from the innermost root of the radial potential, which is at r = 2p/(p - 4).
        let slope = |w: f64| -2.0 * (1.0 - momentum * momentum * (w - 3.0 * w * w));
        let excess = |w: f64| (1.0 - 2.0 * w) * (1.0 + (momentum * w).powi(2)) - energy * energy;
        let p = 2.0 / (0.5 - (0..40).fold(0.5, |w, _| w - excess(w) / slope(w)));
        let e = (p - 3.0 - (p / momentum).powi(2)).sqrt();
        let sine = u / ((p - 6.0 - 2.0 * (p / r - 1.0)) / (p * (p - 3.0 - e * e))).sqrt();
        let geodesic = Geodesic::new(p, e, sine.atan2(p / r - 1.0)).unwrap();
        let [_, t, radial, phi] = components(&SURROGATE.solve(&geodesic, &Control::new()).unwrap())
            .map(|part| squared_charge * part.value);
        let power = t * energy / f + radial * u + phi * turning;
        let acceleration =
            turning * turning * (r - 3.0) - 1.0 / (r * r) + (f * radial + u * power) / mass;
        (
            [
                u,
                turning,
                acceleration,
                (phi + momentum * power) / mass,
                -power,
            ],
            f / energy,
        )
    };
    let steps = 24;
    let (step, mut state) = (
        (last - start.time) / f64::from(steps),
        [
            start.radius.value,
            start.phi.value,
            speed,
            start.angular_momentum,
            start.mass,
        ],
    );
    for _ in 0..steps {
        let (mut change, mut latest) = ([0.0; 5], [0.0; 5]);
        for (fraction, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            let (in_proper_time, rate) = rates(std::array::from_fn(|part| {
                state[part] + fraction * step * latest[part]
            }));
            latest = in_proper_time.map(|part| part * rate);
            change = std::array::from_fn(|part| change[part] + weight * step / 6.0 * latest[part]);
        }
        state = std::array::from_fn(|part| state[part] + change[part]);
    }
    state[1]
}

#[test]
#[ignore = "it is slow, and the reference plunge covers its parts"]
fn the_departure_from_an_osculating_evolution_falls_as_the_fourth_power_of_the_charge() {
    let departure = |squared_charge: f64| {
        let points = inspiral(10.0, 0.3, PI, squared_charge, &[60.0, 108.0]).points;
        let (start, r) = (points[0], points[0].radius.value);
        let speed = -(start.energy.powi(2)
            - (1.0 - 2.0 / r) * (1.0 + (start.angular_momentum / r).powi(2)))
        .sqrt();
        points[1].phi.value - osculating_phi(&start, speed, squared_charge, 108.0)
    };
    let [large, small] = [0.1, 0.05].map(departure);
    println!("the departures are {large:.3e} and {small:.3e}");
    assert!((large / small / 4.0 - 1.0).abs() < 0.15);
}
