//! Tests that run on every set of vector instructions that the processor has, not only its best.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{
    Control, Error, InitialData, Points, PoschlTeller, Potential, ReggeWheeler, Result, Solution,
    Solver, Stencil,
};

fn on_every_vector_path() -> impl Iterator<Item = Control> {
    crate::numerics::simd::every_arch()
        .into_iter()
        .map(Control::with_arch)
}

fn is_inaccurate(result: &Result<Solution>) -> bool {
    matches!(result, Err(Error::Inaccurate(_)))
}

#[test]
fn every_path_gives_a_known_mode() {
    let points = Points::new(6.0, [(25.0, 6.0), (100.0, 6.0)]).unwrap();
    for control in on_every_vector_path() {
        for (stencil, tolerance) in [(Stencil::Centred, 1e-12), (Stencil::OneSided, 1e-8)] {
            let solver = Solver::new()
                .control(&control)
                .stencil(stencil)
                .tolerance(tolerance);
            let found = solver
                .solve(&ReggeWheeler::new(0, 4).unwrap(), &points)
                .unwrap()
                .values()[0];
            assert!(
                (found + 0.0228366459695981).abs() < tolerance,
                "{stencil} with {control:?}"
            );
        }
    }
}

#[test]
fn an_overflow_is_an_error() {
    // Here the mode g = 1/2 + sinh(t/2)^2, which overflows at t = 711.
    let well = PoschlTeller::new(-2.0).unwrap();
    for control in on_every_vector_path() {
        for lag in [720.0, 900.0, 2000.0] {
            let points = Points::on_line(0.0, [(lag, 0.0)]).unwrap();
            for solver in [
                Solver::new(),
                Solver::new().derivatives(["x0".parse().unwrap()]).step(0.2),
            ] {
                let result = solver.control(&control).solve(&well, &points);
                assert!(
                    is_inaccurate(&result),
                    "{result:?} at t = {lag} with {control:?}"
                );
            }
        }
    }
}

/// A barrier that returns `bad_value` in call number `bad_call`, to inject a fault into any stage.
struct FaultyBarrier {
    calls: AtomicUsize,
    bad_call: usize,
    bad_value: f64,
}

impl FaultyBarrier {
    fn new(bad_call: usize, bad_value: f64) -> Self {
        Self {
            calls: AtomicUsize::new(0),
            bad_call,
            bad_value,
        }
    }
}

impl Potential for FaultyBarrier {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        PoschlTeller::new(3.0).unwrap().taylor(x, coefficients);
        if self.calls.fetch_add(1, Relaxed) == self.bad_call {
            coefficients[0] = self.bad_value;
        }
    }

    fn is_single_barrier(&self) -> bool {
        true
    }
}

#[test]
fn a_bad_number_in_any_stage_is_an_error_or_reaches_no_point() {
    // The second point is so late that the field has decayed, and its value is left at zero.
    let points = Points::on_line(0.0, [(12.0, 0.0), (150.0, 0.0)]).unwrap();
    let centred = Solver::new()
        .tolerance(1e-6)
        .initial_data(InitialData::Collocation);
    let one_sided = centred.clone().stencil(Stencil::OneSided).tolerance(1e-3);
    for control in on_every_vector_path() {
        for solver in [
            centred.clone().control(&control),
            one_sided.clone().control(&control),
        ] {
            let sound = FaultyBarrier::new(usize::MAX, 0.0);
            let expected = solver.solve(&sound, &points).unwrap();
            let calls = sound.calls.load(Relaxed);
            let mut errors = 0;
            for trial in 0..40 {
                let bad_value = if trial % 2 == 0 {
                    f64::NAN
                } else {
                    f64::INFINITY
                };
                match solver.solve(&FaultyBarrier::new(calls * trial / 40, bad_value), &points) {
                    Ok(found) => {
                        assert_eq!(
                            found.values(),
                            expected.values(),
                            "trial {trial} with {control:?}"
                        )
                    }
                    Err(_) => errors += 1,
                }
            }
            // A bad value of the potential U may go unnoticed only in a cell that pads the grid.
            assert!(errors >= 36, "{errors} errors with {control:?}");
        }
    }
}
