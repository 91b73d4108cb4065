//! The energy and angular momentum that gravitational waves carry off from any geodesic.

use nullcone::*;
use nullcone_tests::worldlines::orbit_with;
use nullcone_tests::{Row, cases, reference_where};

const COLUMNS: [&str; 4] = [
    "energy_infinity",
    "energy_horizon",
    "angular_momentum_infinity",
    "angular_momentum_horizon",
];

/// The energy and angular momentum radiated to infinity and the horizon, in the order of `COLUMNS`.
fn parts(infinity: Radiation, horizon: Radiation) -> [Estimate; 4] {
    [
        infinity.energy,
        horizon.energy,
        infinity.angular_momentum,
        horizon.angular_momentum,
    ]
}

fn assert_agree(first: [Estimate; 4], second: [Estimate; 4]) {
    for (one, other) in first.into_iter().zip(second) {
        let miss = (one.value - other.value).abs();
        assert!(miss <= one.error + other.error, "{one:?} against {other:?}");
    }
}

fn check_eccentric_fluxes(method: FluxMethod, is_wanted: impl Fn(&Row) -> bool) {
    /// The relative rounding error of the reference fluxes, which have 12 digits.
    const ROUNDING: f64 = 5e-12;
    for row in reference_where("eccentric-flux", is_wanted) {
        let orbit = Orbit::bound(row.number("p"), row.number("e")).unwrap();
        let flux = FluxSolver::new()
            .method(method)
            .averaged(&orbit, &[row.l_and_m()])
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

/// Checks a `row` of `unbound-energy.csv` against the computed modes `found` of its l.
///
/// The error estimates must be small relative to `last`, the largest row of that orbit and l.
fn check_unbound_row(row: &Row, last: &Row, found: &[ModeRadiation]) {
    let is_summed = row.text("m") == "all";
    let is_in_row = |mode: &&ModeRadiation| is_summed || mode.m == row.number("m") as i32;
    for (index, name) in COLUMNS.into_iter().enumerate() {
        let (mut value, mut error) = (0.0, 0.0);
        for mode in found.iter().filter(is_in_row) {
            let part = parts(mode.infinity, mode.horizon)[index];
            // A row that is summed over m counts each m > 0 twice, to include -m.
            let copies = if is_summed && mode.m > 0 { 2.0 } else { 1.0 };
            value += copies * part.value;
            error += copies * part.error;
        }
        if row.text(name).is_empty() {
            assert!(value.is_nan(), "a plunge has nothing for the horizon");
            continue;
        }

        let expected = row.number(name);
        let miss = (value - expected).abs();
        // The reference energies have a relative error of about 1e-7.
        assert!(
            miss <= error + 1e-7 * expected.abs() + 1e-15,
            "{value} for {name} in {row:?}"
        );
        let largest = last.number(&name.replace("horizon", "infinity"));
        assert!(
            error <= 1e-6 * largest + 1e-9,
            "{error} for {name} in {row:?}"
        );
    }
}

/// Checks the rows of `unbound-energy.csv` with these multipoles.
fn check_unbound_energies(multipoles: std::ops::RangeInclusive<u32>) {
    let l_of = |row: &Row| row.number("l") as u32;
    let table = reference_where("unbound-energy", |row| multipoles.contains(&l_of(row)));
    for rows in table.chunk_by(|a, b| a.shares(b, &["orbit", "l"])) {
        let (first, last) = (&rows[0], &rows[rows.len() - 1]);
        let (l, is_summed) = (l_of(first), first.text("m") == "all");
        // Only the radial fall is summed over m, and it has no modes of odd parity.
        let orders = (0..=l as i32).filter(|m| !is_summed || (l as i32 + m) % 2 == 0);
        let modes = Vec::from_iter(orders.map(|m| (l, m)));

        let orbit = orbit_with(first.number("E"), first.number("L"));
        let found = FluxSolver::new().radiated(&orbit, &modes).unwrap();
        for row in rows {
            check_unbound_row(row, last, &found);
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
        .radiated_total(&orbit_with(1.0, 0.0))
        .unwrap();
    let energy = total.infinity.energy;
    assert!(
        (energy.value - 1.04121850e-2).abs() < energy.error + 1e-10,
        "{energy:?}"
    );
}

#[test]
fn an_encounter_that_outlasts_its_waveform_is_refused() {
    let slow_and_wide = ConstantsOfMotion::incoming(1e-3, 1e7).unwrap();
    for orbit in [
        Orbit::with_constants(slow_and_wide).unwrap(),
        orbit_with(1000.0, 0.0),
    ] {
        let refusal = FluxSolver::new().radiated(&orbit, &[(2, 0)]).unwrap_err();
        assert!(refusal.to_string().contains("followed only"), "{refusal}");
    }
}

#[test]
fn noise_on_the_horizon_is_within_its_error() {
    // Tidal heating puts an energy of about 4e-28 into the horizon on this orbit, summed over l =
    // 2.
    let orbit = Orbit::with_constants(ConstantsOfMotion::incoming(0.5, 1e4).unwrap()).unwrap();
    let found = FluxSolver::new().radiated(&orbit, &[(2, 2)]).unwrap();
    let energy = found[0].horizon.energy;
    assert!(energy.value < energy.error + 1e-27, "{energy:?}");
}
