//! Bound geodesics, from their p and e.

use std::f64::consts::{PI, TAU};

use nullcone::{Geodesic, Moving, Worldline};
use nullcone_tests::numerics::{arithmetic_geometric_mean, central_difference};

/// The (p, e) of each test orbit. Some are near the separatrix, and one is almost circular.
const ORBITS: [(f64, f64); 6] = [
    (10.0, 0.2),
    (7.2, 0.5),
    (7.001, 0.5),
    (7.0 + 1e-10, 0.5),
    (10.0, 1e-12),
    (50.0, 0.99),
];

#[test]
fn energy_and_angular_momentum_are_those_of_the_orbit() {
    for (p, e) in ORBITS {
        let orbit = Geodesic::new(p, e, 1.0).unwrap();
        let energy = (((p - 2.0).powi(2) - 4.0 * e * e) / (p * (p - 3.0 - e * e))).sqrt();
        for event in (0..50).map(|step| orbit.event(f64::from(step) * orbit.period() / 17.0)) {
            assert!(
                ((1.0 - 2.0 / event.radius) / event.proper_rate() / energy - 1.0).abs() < 1e-13,
                "{p} {e}"
            );
            let momentum = event.radius.powi(2) * event.angular_velocity / event.proper_rate();
            assert!(
                (momentum * (p - 3.0 - e * e).sqrt() / p - 1.0).abs() < 1e-13,
                "{p} {e}"
            );
        }
    }
}

#[test]
fn positions_are_the_integrals_of_the_velocities() {
    for (p, e) in ORBITS {
        let orbit = Geodesic::new(p, e, 4.0).unwrap();
        for lag in (0..200).map(|step| f64::from(step) * orbit.period() / 77.0) {
            let (event, h) = (orbit.event(lag), 2e-3 * orbit.event(lag).radius.powf(1.5));
            let rate = |part: fn(nullcone::Event) -> f64| {
                central_difference(h, |n| part(orbit.event(lag + n * h)))
            };
            assert!(
                (rate(|event| event.radius) + event.radial_velocity).abs() < 1e-9,
                "{p} {e} {lag}"
            );
            assert!(
                (rate(|event| event.angle) - event.angular_velocity).abs() < 1e-10,
                "{p} {e} {lag}"
            );
        }
    }
}

#[test]
fn the_precession_is_the_elliptic_integral_even_beside_the_separatrix() {
    for (p, e) in ORBITS {
        // In one radial period, phi advances by 4 sqrt(p / (p - 6 + 2e)) K(4e / (p - 6 + 2e)),
        // where K is the complete elliptic integral.
        let mean =
            arithmetic_geometric_mean((p - 6.0 + 2.0 * e).sqrt(), (p - 6.0 - 2.0 * e).sqrt());
        let orbit = Geodesic::new(p, e, PI).unwrap();
        assert!(
            (orbit.event(orbit.period()).angle * mean / (TAU * p.sqrt()) - 1.0).abs() < 1e-13,
            "{p} {e}"
        );
    }
}

#[test]
fn turning_points_survive_rounding() {
    for (p, e) in [(7.2, 0.5), (10.0, 0.3), (50.0, 0.9)] {
        let (inner, outer): (f64, f64) = (p / (1.0 + e), p / (1.0 - e));
        for (radius, chi) in [
            (inner, 0.0),
            (inner.next_down(), 0.0),
            (outer, PI),
            (outer.next_up(), PI),
        ] {
            for moving in [Moving::Outward, Moving::Inward] {
                assert_eq!(Geodesic::through(p, e, radius, moving).unwrap().chi(), chi);
            }
        }
    }
}

#[test]
fn a_radius_and_a_direction_give_the_base_point() {
    let through = |moving| Geodesic::through(7.2, 0.5, 6.0, moving).unwrap();
    // At r = 6, the anomaly chi has cos(chi) = (p/r - 1)/e = 0.4.
    assert!((through(Moving::Outward).chi() - 1.1592794807274085).abs() < 1e-15);
    assert!(through(Moving::Inward).event(0.0).radial_velocity < 0.0);
}

#[test]
fn the_recent_past_leads_into_the_base_point_with_no_offset() {
    for (p, e) in ORBITS {
        for chi in [0.0, 1.4, 3.4, 4.8] {
            let orbit = Geodesic::new(p, e, chi).unwrap();
            let base = orbit.event(0.0);
            // Averaging over 400 tiny lags (times before the base point) cancels random round-off,
            // and leaves any systematic offset of the orbit from its base point.
            let (mut in_angle, mut in_radius) = (0.0, 0.0);
            for step in 1..=400 {
                let lag = 1e-11 * f64::from(step) * base.radius.sqrt();
                let event = orbit.event(lag);
                in_angle += (event.angle - lag * base.angular_velocity) / 400.0;
                in_radius += (event.radius - base.radius + lag * base.radial_velocity) / 400.0;
            }
            let offset = f64::hypot(in_angle, in_radius / base.radius);
            assert!(offset < 0.1 * f64::EPSILON, "{p} {e} {chi}: {offset:e}");
        }
    }
}
