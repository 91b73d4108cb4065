//! Checks the error estimates of waveforms and radiated energies at loose tolerances, against runs
//! at tight tolerances.

use nullcone::{
    ConstantsOfMotion, FluxSolver, FreeFall, ModeRadiation, Moving, Observer, Orbit, Radiation,
};
use nullcone_tests::worldlines::orbit_with;
use nullcone_tests::{cases, largest, paired, random_for};

/// One test case: a mode (l, m) of an orbit that comes from infinity, and a tolerance.
#[derive(Clone, Copy, Debug)]
struct Case {
    energy: f64,
    momentum: f64,
    mode: (u32, i32),
    tolerance: f64,
}

/// A random case. Seeds cycle through nearly radial plunges, other plunges and scatterings.
fn seeded(seed: u64) -> Case {
    let mut random = random_for(seed);
    let l = random.u32(2..=10);
    let mode = (l, random.i32(0..=l as i32));
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
    let energy = 1.0 + between(0.02, 1.0);
    let momentum = match seed % 3 {
        0 => between(0.005, 0.3),
        1 => between(0.3, 3.9),
        _ => energy * between(5.3, 10.0),
    };
    Case {
        energy,
        momentum,
        mode,
        tolerance: between(1e-6, 1e-2),
    }
}

/// The largest ratio of true to estimated error in the waveform of one `mode` at `tolerance`.
fn waveform_miss(orbit: &Orbit, mode: (u32, i32), tolerance: f64, times: &[f64]) -> f64 {
    let [loose, sharp] = [tolerance, 1e-9].map(|tolerance| {
        let observer = Observer::at_infinity().tolerance(tolerance);
        observer.waveform(orbit, &[mode], times).unwrap().concat()
    });
    largest(
        paired(loose, sharp)
            .into_iter()
            .map(|(own, sharp)| (own.value - sharp.value).norm() / own.error),
    )
}

fn radiated(case: Case) -> ModeRadiation {
    let solver = FluxSolver::new().tolerance(case.tolerance);
    let orbit = orbit_with(case.energy, case.momentum);
    solver.radiated(&orbit, &[case.mode]).unwrap()[0]
}

#[test]
fn weak_ringing_is_within_the_error_of_a_waveform() {
    let times = Vec::from_iter((-50..=100).map(f64::from));
    let miss = waveform_miss(&orbit_with(1.575, 0.04), (7, 4), 1e-5, &times);
    assert!(miss <= 1.0, "{miss}");
}

#[test]
fn a_weak_burst_is_not_lost_in_a_long_waveform() {
    let times = Vec::from_iter((-6000..=3000).step_by(3).map(f64::from));
    let constants = ConstantsOfMotion::new(0.99, 1.0).unwrap();
    let came_out = FreeFall::through(constants, 6.0, Moving::Inward).unwrap();
    for orbit in [orbit_with(1.0, 0.5), Orbit::along(&came_out).unwrap()] {
        let miss = waveform_miss(&orbit, (6, 2), 1e-4, &times);
        assert!(miss <= 1.0, "{miss}");
    }
}

#[test]
fn errors_cover_seeded_loose_waveforms() {
    let mut worst: f64 = 0.0;
    for seed in 0..cases(3) {
        let case = seeded(seed);
        let span = [100, 400, 3000][(seed / 3 % 3) as usize];
        let times = Vec::from_iter((-span / 2..=span).map(f64::from));
        let orbit = orbit_with(case.energy, case.momentum);
        let miss = waveform_miss(&orbit, case.mode, case.tolerance, &times);
        assert!(miss <= 1.0, "{miss} in {case:?}");
        worst = worst.max(miss);
    }
    println!("the worst miss is {worst:.2} of its error");
}

#[test]
fn a_mode_far_weaker_than_its_l_meets_its_own_tolerance() {
    let case = Case {
        energy: 1.16,
        momentum: 0.01,
        mode: (10, 9),
        tolerance: 1e-2,
    };
    let found = radiated(case).infinity;
    let miss = (found.energy.value - 4.089796e-15).abs();
    assert!(miss <= found.energy.error + 1e-21, "{found:?}");
    assert!(Radiation::relative_error_of(&[found]) <= case.tolerance);
}

#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn errors_cover_seeded_loose_energies() {
    let mut worst: f64 = 0.0;
    for seed in 0..cases(6) {
        let case = seeded(seed);
        let tolerance = 1e-3 * case.tolerance.min(1e-4);
        let loose = radiated(case);
        let sharp = radiated(Case { tolerance, ..case });
        let mut miss: f64 = 0.0;
        for (own, sharp) in [
            (loose.infinity, sharp.infinity),
            (loose.horizon, sharp.horizon),
        ] {
            for (own, sharp) in [
                (own.energy, sharp.energy),
                (own.angular_momentum, sharp.angular_momentum),
            ] {
                // The ratio is NaN for a plunge's horizon flux, and for the angular momentum of m =
                // 0, which is zero. `max` ignores NaN.
                miss = miss.max((own.value - sharp.value).abs() / own.error);
            }
        }
        let error = Radiation::relative_error_of(&[loose.infinity, loose.horizon]);
        assert!(miss <= 1.0, "{miss} in {case:?}");
        assert!(error <= case.tolerance, "{error:e} in {case:?}");
        worst = worst.max(miss);
    }
    println!("the worst miss is {worst:.2} of its error");
}
