//! Gravitational waveforms from any geodesic.

use std::f64::consts::PI;

use nullcone::*;
use nullcone_tests::worldlines::orbit_with;
use nullcone_tests::{paired, reference};

#[test]
fn reference_waveforms_hold_with_their_signs_from_one_kept_observer() {
    let observer = Observer::at_infinity();
    for rows in reference("waveform").chunk_by(|a, b| a.shares(b, &["l", "m"])) {
        let orbit = Orbit::bound(rows[0].number("p"), rows[0].number("e")).unwrap();
        let times = Vec::from_iter(rows.iter().map(|row| row.number("u")));
        let strains = observer
            .waveform(&orbit, &[rows[0].l_and_m()], &times)
            .unwrap();
        for (found, row) in paired(&strains[0], rows) {
            let expected = Complex64::new(row.number("h_real"), row.number("h_imaginary"));
            // The reference waveforms have 13 digits.
            assert!(
                (found.value - expected).norm() <= found.error + 1e-12,
                "{found:?} in {row:?}"
            );
            assert!(found.error < 1e-8);
        }
    }
    // One evolution serves each l and parity. The table has both parities of l = 2, and one of l =
    // 3.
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
        for (wave, u) in paired(waves, times) {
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

#[test]
fn the_memory_has_its_closed_form() {
    let constants = ConstantsOfMotion::new(1.25, 7.5).unwrap();
    let (energy, speed) = (1.25, 0.6_f64);
    let angle = FreeFall::at_periapsis(constants).unwrap().event(1e12).angle;
    let y = speed.recip();
    let (q_0, gap) = (speed.atanh(), y * y - 1.0);
    // Each case is l, m, Y_lm on the equator, and (y^2 - 1)^2 Q_l''(y), with y = 1/speed and
    // Legendre's function Q_l.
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
        for (found, sign) in paired(&strains[0], [-1.0_f64, 1.0]) {
            let size =
                sign.powi(l as i32) * 8.0 * PI * energy * speed * curvature * harmonic / root;
            let expected = size * Complex64::cis(-f64::from(m) * sign * angle);
            // The waveform approaches its early and late limits with an error of order 1/u.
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
        orbit_with(1.0, 3.5),
        Orbit::along(&came_out.unwrap()).unwrap(),
    ] {
        let observer = Observer::at_infinity();
        let many = observer.waveform(&orbit, &[(2, 2)], &times).unwrap();
        let indices = Vec::from_iter((760..).step_by(29).take(16));
        let few = Vec::from_iter(indices.iter().map(|&index: &usize| times[index]));
        let direct = observer
            .tolerance(1e-10)
            .waveform(&orbit, &[(2, 2)], &few)
            .unwrap();
        for (index, other) in paired(indices, &direct[0]) {
            let own = many[0][index];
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
                .waveform(&orbit_with(energy, momentum), &modes, &[30.0])
                .unwrap()
        });
        // Reversing the angular momentum takes the strain h_lm to (-1)^l h_l,-m, and here l is
        // even.
        for (own, mirrored) in [(0, 1), (2, 3)] {
            let miss = (forward[own][0].value - backward[mirrored][0].value).norm();
            assert!(miss < 2e-8, "{forward:?}\n{backward:?}");
        }
    }
}

#[test]
fn a_fast_particle_has_its_memory_as_early_as_it_can_be_followed() {
    let orbit = orbit_with(20.0, 0.0);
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
fn loose_errors_of_a_plunge_cover_a_sharper_waveform() {
    let times = Vec::from_iter((-200..=400).map(|step| f64::from(step) / 2.0));
    let [loose, sharp] = [1e-4, 1e-9].map(|tolerance| {
        let observer = Observer::at_infinity().tolerance(tolerance);
        let modes = [(2, 0), (2, 2), (3, 1)];
        let strains = observer.waveform(&orbit_with(1.0, 0.0), &modes, &times);
        strains.unwrap().concat()
    });
    for (loose, sharp) in paired(loose, sharp) {
        let miss = (loose.value - sharp.value).norm();
        assert!(miss <= loose.error, "{loose:?}, {sharp:?}");
    }
}
