//! Gravitational fluxes from circular orbits.

use std::f64::consts::PI;

use nullcone::*;
use nullcone_tests::{largest, paired, reference};

const METHODS: [FluxMethod; 2] = [FluxMethod::Time, FluxMethod::Frequency];

fn by(method: FluxMethod, modes: &[(f64, u32, i32)]) -> Vec<Flux> {
    FluxSolver::new().method(method).solve(modes).unwrap()
}

/// dL/dE along the circular geodesics. Waves must carry off L and E in this ratio for an orbit to
/// stay circular. dL/dr and dE/dr both vanish at r = 6, so the ratio is averaged from finite
/// differences on either side of `radius`.
fn angular_momentum_for_each_energy(radius: f64) -> f64 {
    let energy = |r: f64| (r - 2.0) / (r * (r - 3.0)).sqrt();
    let momentum = |r: f64| r / (r - 3.0).sqrt();
    let between = |inner: f64, outer: f64| {
        (momentum(outer) - momentum(inner)) / (energy(outer) - energy(inner))
    };
    (between(radius - 0.003, radius - 0.001) + between(radius + 0.001, radius + 0.003)) / 2.0
}

#[test]
fn reference_fluxes_hold_within_their_estimates() {
    let rows = reference("flux");
    let modes = Vec::from_iter(rows.iter().map(|row| {
        let (l, m) = row.l_and_m();
        (row.number("r0"), l, m)
    }));
    for (flux, row) in METHODS
        .map(|method| paired(by(method, &modes), &rows))
        .concat()
    {
        let same_orbit = rows.iter().filter(|other| other.shares(row, &["r0"]));
        let loudest = largest(same_orbit.map(|other| other.number("energy_infinity")));
        for (side, name) in [
            (flux.infinity, "energy_infinity"),
            (flux.horizon, "energy_horizon"),
        ] {
            let expected = row.number(name);
            let miss = (side.energy.value - expected).abs();
            assert!(
                miss <= 1e-7 * expected + 1e-10 * loudest,
                "{name} is {:?} in {row:?}",
                side.energy
            );
            // The reference fluxes have 13 digits.
            assert!(
                miss <= side.energy.error + 1e-12 * expected,
                "{name} is {:?} in {row:?}",
                side.energy
            );
            // The finite differences for dL/dE have a relative error of about (0.002 / r0)^2.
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
    let modes = [(10.0, 2, 2), (10.0, 2, 1), (10.0, 2, -1)];
    for flux in METHODS.into_iter().flat_map(|method| by(method, &modes)) {
        for (side, radiation) in [(1.0, flux.infinity), (-1.0, flux.horizon)] {
            let function = radiation.master_function.unwrap();
            // The flux is `(l+2)!/(l-2)! omega Im(conj(Psi) dPsi/dx) / (64 pi)`, outward, for the
            // master function Psi.
            let carried = side * 24.0 / (64.0 * PI)
                * f64::from(flux.m)
                * 10_f64.powf(-1.5)
                * (function.value.conj() * function.slope).im;
            assert!((carried - radiation.energy.value).abs() < 1e-14, "{flux:?}");
        }
    }
}

#[test]
fn a_static_mode_carries_nothing_and_a_faint_flux_is_flagged_as_noise() {
    let modes = [(6.0, 2, 0), (4.0, 200, 200), (4.0, 200, 100), (3.5, 2, 2)];
    let [at_rest, faint, noise, loud] = by(FluxMethod::Time, &modes)[..] else {
        panic!("there are four modes")
    };
    assert_eq!(
        (at_rest.infinity.energy, at_rest.horizon.angular_momentum),
        Default::default()
    );

    let [faint, noise, loud] = [faint, noise, loud].map(|flux| flux.infinity.energy);
    for energy in [faint, noise] {
        assert!(
            energy.error.is_finite() && energy.value.abs() < 1e-12,
            "{energy:?}"
        );
    }
    assert!(noise.error > noise.value.abs());
    assert!(loud.error < 1e-9 * loud.value);
}

#[test]
fn the_two_methods_agree_within_their_errors_and_no_flux_is_negative() {
    let mut random = fastrand::Rng::with_seed(2010);
    let mut modes = vec![(100.0, 2, 2)];
    for _ in 0..nullcone_tests::cases(20) {
        let l = random.i32(2..12);
        modes.push((
            3.0 + 0.1 * 300_f64.powf(random.f64()),
            l as u32,
            random.i32(1..=l),
        ));
    }
    let [in_time, in_frequency] = METHODS.map(|method| by(method, &modes));
    for (one, other) in paired(in_time, in_frequency) {
        for (ours, theirs) in [(one.infinity, other.infinity), (one.horizon, other.horizon)] {
            let (evolved, radial) = (ours.energy, theirs.energy);
            assert!(
                (evolved.value - radial.value).abs() <= evolved.error + radial.error,
                "{one:?} {other:?}"
            );
            assert!(
                evolved.value >= 0.0 && radial.error < 1e-10 * radial.value,
                "{one:?} {other:?}"
            );
        }
    }
}

#[test]
fn totals_match_the_reference_at_any_tolerance() {
    for row in reference("total-flux") {
        for tolerance in [1e-3, 1e-6, 1e-9] {
            let total = FluxSolver::new()
                .tolerance(tolerance)
                .total(row.number("r0"))
                .unwrap();
            for (side, name) in [
                (total.infinity, "energy_infinity"),
                (total.horizon, "energy_horizon"),
            ] {
                let (found, expected) = (side.energy, row.number(name));
                let miss = (found.value - expected).abs();
                // The reference totals have relative errors of up to 1.1e-10, as pybhpt shows.
                assert!(
                    miss <= found.error + 1.2e-10 * expected,
                    "{found:?} in {row:?}"
                );
                assert!(
                    miss.max(found.error) <= tolerance * expected,
                    "{found:?} in {row:?}"
                );
            }
        }
    }
}

#[test]
fn a_very_wide_orbit_radiates_as_the_post_newtonian_series_says() {
    for radius in [1e6_f64, 1e12] {
        let total = FluxSolver::new().tolerance(1e-12).total(radius).unwrap();
        let (v, quadrupole) = (radius.powf(-0.5), 6.4 / radius.powi(5));
        let series = 1.0 - 1247.0 / 336.0 * v * v + 4.0 * PI * v.powi(3);
        // The post-Newtonian series at infinity omits a term of about -4.9 v^4. The series at the
        // horizon is v^8 (1 + 4 v^2) times the quadrupole flux.
        let to_infinity = total.infinity.energy.value / quadrupole;
        assert!((to_infinity - series).abs() < 1e-11, "{to_infinity}");
        let to_horizon = total.horizon.energy.value / quadrupole / v.powi(8);
        assert!(
            (to_horizon - 1.0 - 4.0 * v * v).abs() < 1e-10,
            "{to_horizon}"
        );
    }
}
