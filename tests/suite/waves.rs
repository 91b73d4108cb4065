//! Gravitational waveforms and fluxes from any geodesic.

use std::f64::consts::PI;

use nullcone::*;
use nullcone_tests::{Row, cases, reference};

const COLUMNS: [&str; 4] = [
    "energy_infinity",
    "energy_horizon",
    "angular_momentum_infinity",
    "angular_momentum_horizon",
];

fn parts(infinity: Radiation, horizon: Radiation) -> [Estimate; 4] {
    [
        infinity.energy,
        horizon.energy,
        infinity.angular_momentum,
        horizon.angular_momentum,
    ]
}

fn from_infinity(energy: f64, angular_momentum: f64) -> Orbit {
    Orbit::with_constants(ConstantsOfMotion::new(energy, angular_momentum).unwrap()).unwrap()
}

fn mode_of(row: &Row) -> (u32, i32) {
    (row.number("l") as u32, row.number("m") as i32)
}

fn assert_agree(first: [Estimate; 4], second: [Estimate; 4]) {
    for (one, other) in first.into_iter().zip(second) {
        let miss = (one.value - other.value).abs();
        assert!(miss <= one.error + other.error, "{one:?} against {other:?}");
    }
}

fn check_eccentric_fluxes(method: FluxMethod, is_wanted: impl Fn(&Row) -> bool) {
    /// The table has 12 digits.
    const ROUNDING: f64 = 5e-12;
    for row in reference("eccentric-flux").into_iter().filter(is_wanted) {
        let orbit = Orbit::bound(row.number("p"), row.number("e")).unwrap();
        let flux = FluxSolver::new()
            .method(method)
            .averaged(&orbit, &[mode_of(&row)])
            .unwrap()[0];
        for (found, name) in parts(flux.infinity, flux.horizon).into_iter().zip(COLUMNS) {
            let expected = row.number(name);
            let miss = (found.value - expected).abs();
            assert!(
                miss <= found.error + ROUNDING * expected,
                "{found:?} for {name} in {row:?}"
            );
            let allowed = 1e-9 * expected + 2e-16 * expected.sqrt();
            assert!(
                miss <= allowed || !name.starts_with("energy"),
                "{found:?} in {row:?}"
            );
        }
    }
}

#[test]
fn reference_fluxes_hold() {
    check_eccentric_fluxes(FluxMethod::Frequency, |_| true);
    check_eccentric_fluxes(FluxMethod::Time, |row| {
        row.text("p") == "7.2" && row.text("l") == "2"
    });
}

#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn every_reference_flux_holds_by_the_green_function_too() {
    check_eccentric_fluxes(FluxMethod::Time, |_| true);
}

#[test]
fn a_tiny_eccentricity_gives_the_circular_fluxes_and_their_total() {
    let (solver, orbit) = (FluxSolver::new(), Orbit::bound(10.0, 1e-9).unwrap());
    for (l, m) in [(2, 1), (2, -2), (7, 4)] {
        let own = solver.averaged(&orbit, &[(l, m)]).unwrap()[0];
        let circle = solver.solve(&[(10.0, l, m)]).unwrap()[0];
        assert_agree(
            parts(own.infinity, own.horizon),
            parts(circle.infinity, circle.horizon),
        );
    }
    let [own, circle] = [
        solver.averaged_total(&orbit).unwrap(),
        solver.total(10.0).unwrap(),
    ];
    assert_agree(
        parts(own.infinity, own.horizon),
        parts(circle.infinity, circle.horizon),
    );
}

#[test]
fn a_total_is_the_sum_of_its_modes() {
    let (solver, orbit) = (FluxSolver::new(), Orbit::bound(40.0, 0.4).unwrap());
    let modes = Vec::from_iter((2..=13).flat_map(|l| (0..=l as i32).map(move |m| (l, m))));
    let mut sums = [0.0; 4];
    for flux in solver.averaged(&orbit, &modes).unwrap() {
        for (sum, part) in sums.iter_mut().zip(parts(flux.infinity, flux.horizon)) {
            *sum += part.value * if flux.m == 0 { 1.0 } else { 2.0 };
        }
    }
    let total = solver.tolerance(1e-7).averaged_total(&orbit).unwrap();
    for (found, sum) in parts(total.infinity, total.horizon).into_iter().zip(sums) {
        let miss = (found.value - sum).abs();
        assert!(
            miss <= found.error + 1e-11 * sum && found.error < 1e-7 * sum,
            "{found:?}, {sum}"
        );
    }
}

#[test]
fn the_two_methods_agree_on_seeded_orbits() {
    for seed in 0..cases(3) {
        let mut random = fastrand::Rng::with_seed(seed);
        let e = 0.8 * random.f64();
        let orbit = Orbit::bound(6.0 + 2.0 * e + 10_f64.powf(5.0 * random.f64() - 3.0), e).unwrap();
        let l = random.u32(2..7);
        let modes = [(l, random.i32(0..=l as i32))];
        let flux = |solver: FluxSolver| {
            let flux = solver.averaged(&orbit, &modes).unwrap()[0];
            parts(flux.infinity, flux.horizon)
        };
        let sharp = flux(FluxSolver::new().tolerance(1e-13));
        assert_agree(flux(FluxSolver::new().method(FluxMethod::Time)), sharp);
        assert_agree(flux(FluxSolver::new().tolerance(1e-4)), sharp);
    }
}

#[test]
fn reference_waveforms_hold_with_their_signs_from_one_kept_observer() {
    let observer = Observer::at_infinity();
    for rows in reference("waveform").chunk_by(|a, b| a.shares(b, &["l", "m"])) {
        let orbit = Orbit::bound(rows[0].number("p"), rows[0].number("e")).unwrap();
        let times = Vec::from_iter(rows.iter().map(|row| row.number("u")));
        let strains = observer
            .waveform(&orbit, &[mode_of(&rows[0])], &times)
            .unwrap();
        for (found, row) in strains[0].iter().zip(rows) {
            let expected = Complex64::new(row.number("h_real"), row.number("h_imaginary"));
            // The table has 13 digits.
            assert!(
                (found.value - expected).norm() <= found.error + 1e-12,
                "{found:?} in {row:?}"
            );
            assert!(found.error < 1e-8);
        }
    }
    // The table has l = 2 of both parities, and l = 3 of one.
    assert_eq!(observer.evolutions(), 3);
}

#[test]
fn a_wide_circle_obeys_the_quadrupole_formula_in_every_direction() {
    const RADIUS: f64 = 1000.0;
    let (observer, orbit) = (Observer::at_infinity(), Orbit::bound(RADIUS, 0.0).unwrap());
    let times = [0.0, 2e4, 7e4];
    for (theta, phi) in [(0.0, 0.0), (1.0, 0.3), (PI / 2.0, -2.0), (2.5, 4.0)] {
        let waves = observer
            .polarisations(&orbit, &[2, 3], (theta, phi), &times)
            .unwrap();
        for (wave, u) in waves.into_iter().zip(times) {
            let (sine, cosine) = (2.0 * (u * RADIUS.powf(-1.5) - phi)).sin_cos();
            let plus = -2.0 * (1.0 + theta.cos().powi(2)) * cosine / RADIUS;
            let cross = -4.0 * theta.cos() * sine / RADIUS;
            let miss = (wave.plus - plus).hypot(wave.cross - cross);
            assert!(
                miss < 0.05 * 4.0 / RADIUS,
                "{wave:?} against {plus}, {cross}"
            );
        }
    }
}

/// Checks the rows of `unbound-energy.csv` with these multipoles.
fn check_unbound_energies(multipoles: std::ops::RangeInclusive<u32>) {
    for rows in reference("unbound-energy").chunk_by(|a, b| a.shares(b, &["orbit", "l"])) {
        let l = rows[0].number("l") as u32;
        if !multipoles.contains(&l) {
            continue;
        }
        let orbit = from_infinity(rows[0].number("E"), rows[0].number("L"));
        let is_summed = rows[0].text("m") == "all";
        let orders = (0..=l as i32).filter(|m| !is_summed || (l as i32 + m) % 2 == 0);
        let modes = Vec::from_iter(orders.map(|m| (l, m)));
        let found = FluxSolver::new().radiated(&orbit, &modes).unwrap();
        for row in rows {
            for (index, name) in COLUMNS.into_iter().enumerate() {
                let (mut value, mut error) = (0.0, 0.0);
                for mode in found
                    .iter()
                    .filter(|mode| is_summed || mode.m == mode_of(row).1)
                {
                    let part = parts(mode.infinity, mode.horizon)[index];
                    let copies = if is_summed && mode.m > 0 { 2.0 } else { 1.0 };
                    (value, error) = (value + copies * part.value, error + copies * part.error);
                }
                if row.text(name).is_empty() {
                    assert!(value.is_nan(), "a plunge has nothing for the horizon");
                    continue;
                }
                let (expected, largest) = (
                    row.number(name),
                    rows[rows.len() - 1].number(COLUMNS[index / 2 * 2]),
                );
                let miss = (value - expected).abs();
                assert!(
                    miss <= error + 1e-7 * expected.abs() + 1e-15,
                    "{value} for {name} in {row:?}"
                );
                assert!(
                    error <= 1e-6 * largest + 1e-9,
                    "{error} for {name} in {row:?}"
                );
            }
        }
    }
}

#[test]
fn reference_energies_hold() {
    check_unbound_energies(2..=2);
}

#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn reference_energies_hold_at_higher_l_and_in_all() {
    check_unbound_energies(3..=12);
    let total = FluxSolver::new()
        .radiated_total(&from_infinity(1.0, 0.0))
        .unwrap();
    let energy = total.infinity.energy;
    assert!(
        (energy.value - 1.04121850e-2).abs() < energy.error + 1e-10,
        "{energy:?}"
    );
}

#[test]
fn the_memory_has_its_closed_form() {
    let constants = ConstantsOfMotion::new(1.25, 7.5).unwrap();
    let (energy, speed) = (1.25, 0.6_f64);
    let angle = FreeFall::at_periapsis(constants).unwrap().event(1e12).angle;
    let y = speed.recip();
    let (q_0, gap) = (speed.atanh(), y * y - 1.0);
    // Each is l, m, Y_lm on the equator, and (y^2 - 1)^2 times the second derivative of Q_l.
    for (l, m, harmonic, curvature) in [
        (
            2,
            2,
            (15.0 / (32.0 * PI)).sqrt(),
            3.0 * gap * gap * q_0 - 3.0 * y.powi(3) + 5.0 * y,
        ),
        (
            3,
            1,
            (21.0 / (64.0 * PI)).sqrt(),
            15.0 * y * gap * gap * q_0 - 15.0 * y.powi(4) + 25.0 * y * y - 8.0,
        ),
    ] {
        let orbit = Orbit::with_constants(constants).unwrap();
        let observer = Observer::at_infinity().tolerance(1e-6);
        let strains = observer.waveform(&orbit, &[(l, m)], &[-3e7, 3e7]).unwrap();
        let root = f64::from((l - 1) * l * (l + 1) * (l + 2)).sqrt();
        for (found, sign) in strains[0].iter().zip([-1.0_f64, 1.0]) {
            let size =
                sign.powi(l as i32) * 8.0 * PI * energy * speed * curvature * harmonic / root;
            let expected = size * Complex64::cis(-f64::from(m) * sign * angle);
            // The waveform nears its limit as 1/u.
            assert!(
                (found.value - expected).norm() < 1e-6,
                "{found:?} against {expected}"
            );
        }
    }
}

#[test]
fn many_times_are_interpolated_within_their_errors() {
    let times = Vec::from_iter((-1000..=1000).map(|step| f64::from(step) / 2.0));
    let came_out = FreeFall::through(
        ConstantsOfMotion::new(0.9, 2.0).unwrap(),
        6.0,
        Moving::Inward,
    );
    for orbit in [
        from_infinity(1.0, 3.5),
        Orbit::along(&came_out.unwrap()).unwrap(),
    ] {
        let observer = Observer::at_infinity();
        let many = observer.waveform(&orbit, &[(2, 2)], &times).unwrap();
        let few = Vec::from_iter(times.iter().copied().skip(760).step_by(29).take(16));
        let direct = observer
            .tolerance(1e-10)
            .waveform(&orbit, &[(2, 2)], &few)
            .unwrap();
        for (own, other) in many[0].iter().skip(760).step_by(29).zip(&direct[0]) {
            assert!(
                (own.value - other.value).norm() <= own.error + other.error,
                "{own:?}, {other:?}"
            );
        }
    }
}

#[test]
fn a_negative_angular_momentum_mirrors_the_waves() {
    let observer = Observer::at_infinity();
    for (energy, momentum) in [(0.96, 3.9), (1.1, 6.0)] {
        let [forward, backward] = [momentum, -momentum].map(|momentum| {
            let modes = [(2, 1), (2, -1), (2, 2), (2, -2)];
            observer
                .waveform(&from_infinity(energy, momentum), &modes, &[30.0])
                .unwrap()
        });
        // The mirror takes m to -m, with the sign (-1)^l for these even l.
        for (own, mirrored) in [(0, 1), (2, 3)] {
            let miss = (forward[own][0].value - backward[mirrored][0].value).norm();
            assert!(miss < 2e-8, "{forward:?}\n{backward:?}");
        }
    }
}

#[test]
fn a_fast_particle_has_its_memory_as_early_as_it_can_be_followed() {
    let orbit = from_infinity(20.0, 0.0);
    let observer = Observer::at_infinity().tolerance(1e-2);
    let refusal = observer.waveform(&orbit, &[(2, 0)], &[-1e9]).unwrap_err();
    assert!(refusal.to_string().contains("at most 1.25"), "{refusal}");

    let speed = (1.0 - 1.0 / 400.0_f64).sqrt();
    let (y, gap) = (speed.recip(), speed.powi(-2) - 1.0);
    let curvature = 3.0 * gap * gap * speed.atanh() - 3.0 * y.powi(3) + 5.0 * y;
    let harmonic = -(5.0 / (16.0 * PI)).sqrt();
    let expected = 8.0 * PI * 20.0 * speed * curvature * harmonic / 24.0_f64.sqrt();
    let found = observer.waveform(&orbit, &[(2, 0)], &[-1.2e7]).unwrap()[0][0];
    assert!((found.value.re - expected).abs() < 1e-3, "{found:?}");
}

#[test]
fn an_encounter_that_outlasts_its_waveform_is_refused() {
    let slow_and_wide = ConstantsOfMotion::incoming(1e-3, 1e7).unwrap();
    for orbit in [
        Orbit::with_constants(slow_and_wide).unwrap(),
        from_infinity(1000.0, 0.0),
    ] {
        let refusal = FluxSolver::new().radiated(&orbit, &[(2, 0)]).unwrap_err();
        assert!(refusal.to_string().contains("followed only"), "{refusal}");
    }
}

#[test]
fn noise_on_the_horizon_is_within_its_error() {
    // Tidal heating gives about 4e-28 here, for all of l = 2.
    let orbit = Orbit::with_constants(ConstantsOfMotion::incoming(0.5, 1e4).unwrap()).unwrap();
    let found = FluxSolver::new().radiated(&orbit, &[(2, 2)]).unwrap();
    let energy = found[0].horizon.energy;
    assert!(energy.value < energy.error + 1e-27, "{energy:?}");
}

#[test]
fn loose_errors_of_a_plunge_cover_a_sharper_waveform() {
    let times = Vec::from_iter((-200..=400).map(|step| f64::from(step) / 2.0));
    let [loose, sharp] = [1e-4, 1e-9].map(|tolerance| {
        let observer = Observer::at_infinity().tolerance(tolerance);
        let modes = [(2, 0), (2, 2), (3, 1)];
        let strains = observer.waveform(&from_infinity(1.0, 0.0), &modes, &times);
        strains.unwrap().concat()
    });
    for (loose, sharp) in loose.iter().zip(sharp) {
        let miss = (loose.value - sharp.value).norm();
        assert!(miss <= loose.error, "{loose:?}, {sharp:?}");
    }
}
