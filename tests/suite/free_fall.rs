//! Geodesics from their energy and angular momentum.

use std::f64::consts::PI;

use nullcone::{ConstantsOfMotion, FreeFall, Geodesic, Moving, Worldline};
use nullcone_tests::assert_refused;
use nullcone_tests::numerics::arithmetic_geometric_mean;

fn through(energy: f64, momentum: f64, radius: f64, moving: Moving) -> FreeFall {
    FreeFall::through(
        ConstantsOfMotion::new(energy, momentum).unwrap(),
        radius,
        moving,
    )
    .unwrap()
}

#[test]
fn a_bound_free_fall_is_the_orbit_of_its_p_and_e() {
    for (p, e, radius) in [
        (10.0_f64, 0.2, 9.0),
        (7.2, 0.5, 6.0),
        (20.0, 0.9, 150.0),
        (8.0, 0.0, 8.0),
    ] {
        let divisor = p - 3.0 - e * e;
        let energy = (((p - 2.0).powi(2) - 4.0 * e * e) / (p * divisor)).sqrt();
        let constants =
            ConstantsOfMotion::new(energy * (1.0 + 2.0 * f64::EPSILON), p / divisor.sqrt());
        let found = FreeFall::through(constants.unwrap(), radius, Moving::Inward).unwrap();
        let expected = Geodesic::through(p, e, radius, Moving::Inward).unwrap();
        for lag in [-70.0, 0.0, 3.0, 500.0, 2e4] {
            let (found, expected) = (found.event(lag), expected.event(lag));
            // A rounding error dE in the energy gives a circular orbit an eccentricity of about
            // sqrt(dE).
            let allowed = if e == 0.0 { 1e-5 } else { 1e-8 };
            assert!(
                (found.radius - expected.radius).abs() < allowed,
                "{p} {lag}: {found:?}"
            );
            assert!(
                (found.angle - expected.angle).abs() < allowed,
                "{p} {lag}: {found:?}"
            );
        }
    }
}

#[test]
fn a_radial_fall_has_its_closed_form_from_the_horizon_to_far_out() {
    // The time t(r) on the radial fall with E = 1, up to an additive constant.
    let time = |r: f64| {
        let root = (r / 2.0).sqrt();
        -4.0 / 3.0 * root.powi(3) - 4.0 * root + 2.0 * ((root + 1.0).powi(2) / (r / 2.0 - 1.0)).ln()
    };
    for base in [2.0 + 1e-9, 2.5, 10.0, 1e6] {
        let fall = through(1.0, 0.0, base, Moving::Inward);
        let expected = time(base) - time(3.0);
        assert!(
            (fall.time().unwrap() / expected - 1.0).abs() < 1e-13,
            "{base}"
        );
        for lag in [40.0, 1e3, 1e12] {
            let elapsed = time(base) - time(fall.event(lag).radius);
            assert!(
                (elapsed - lag).abs() < 1e-13 * (1e3 * lag + expected.abs()),
                "{base} {lag}"
            );
        }
    }
}

#[test]
fn a_whirl_keeps_its_digits_however_near_the_critical_orbit_is() {
    for gap in [1e-2, 1e-8, 1e-15] {
        // With E = 1 the angle from periapsis to infinity is `sqrt(2/u2) K(u1/u2)`, where K is the
        // complete elliptic integral, and u1 and u2 are the roots of `2 L^2 u^2 - L^2 u + 2`.
        let momentum: f64 = 4.0 + gap;
        let root = ((momentum - 4.0) * (momentum + 4.0)).sqrt() / momentum;
        let mean = arithmetic_geometric_mean(((1.0 + root) / 4.0).sqrt(), (root / 2.0).sqrt());
        let expected = PI / (2_f64.sqrt() * mean);

        let orbit = FreeFall::at_periapsis(ConstantsOfMotion::new(1.0, momentum).unwrap()).unwrap();
        let far = orbit.event(1e12);
        // The angle that remains from the last radius to infinity is that of a Newtonian parabola.
        let rest = momentum * (2.0 / far.radius).sqrt();
        assert!(
            (far.angle + rest - expected).abs() < 1e-10,
            "{gap}: {far:?}, {expected}"
        );
    }
}

#[test]
fn an_orbit_that_cannot_be_had_is_refused() {
    let constants = |energy: f64, momentum: f64| ConstantsOfMotion::new(energy, momentum).unwrap();
    for (error, rule) in [
        (
            FreeFall::at_periapsis(constants(1.0, 3.9)).err(),
            "no periapsis",
        ),
        (
            FreeFall::through(constants(1.0, 5.0), 6.0, Moving::Inward).err(),
            "its periapsis is 10",
        ),
        (
            FreeFall::through(constants(0.9, 0.0), 50.0, Moving::Inward).err(),
            "never reaches",
        ),
        (
            FreeFall::through(constants(1.0, 4.0), 10.0, Moving::Outward).err(),
            "critical",
        ),
        (
            ConstantsOfMotion::incoming(1.0, 10.0).err(),
            "between 0 and 1",
        ),
        (ConstantsOfMotion::new(f64::NAN, 1.0).err(), "energy"),
    ] {
        assert_refused(error, rule);
    }
}

#[test]
fn time_rises_along_a_fall_from_its_apoapsis() {
    for apoapsis in [10.0_f64, 3.001] {
        let energy = (1.0 - 2.0 / apoapsis).sqrt();
        for radius in [apoapsis, apoapsis - 5e-4, 2.999] {
            let fall = through(energy, 0.0, radius, Moving::Inward);
            let time = fall.time().unwrap();
            assert_eq!(time < 0.0, radius > 3.0, "{radius}: {time}");
            let at_zero = fall.event(time);
            assert!((at_zero.radius - 3.0).abs() < 1e-12 && at_zero.radial_velocity < 0.0);
        }
    }
}
