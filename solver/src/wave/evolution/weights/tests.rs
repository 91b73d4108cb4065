use nalgebra::DMatrix;
use num_complex::Complex64;

use super::functions::SITES_PER_CELL;
use super::*;
use crate::numerics::simd::every_arch;
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::system::{Equation, System};
use crate::wave::scheme::{BLOCK, Kernel, Scheme, Stencil, centred};

const TAU: f64 = 0.15;
/// More Taylor terms than any table uses.
const TERMS: usize = 40;

/// The test function `strength / (x + 10)`. Its radius of convergence is the distance to its pole.
struct Pole(f64);

impl Potential for Pole {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        for (j, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient = -self.0 * (-x - 10.0).powi(-1 - j as i32);
        }
    }
}

/// The Taylor coefficients about `x` of the damping, the drift and the potential of a `system`.
fn matrices_at(system: &System, x: f64) -> [Vec<DMatrix<Complex64>>; 3] {
    let mut matrices = [(); 3].map(|()| vec![DMatrix::zeros(system.size, system.size); TERMS]);
    for entry in &system.entries {
        let unit = if entry.is_imaginary {
            Complex64::I
        } else {
            Complex64::ONE
        };
        let series: [f64; TERMS] = taylor(&*system.functions[entry.function], x);
        for (matrix, term) in matrices[entry.matrix as usize].iter_mut().zip(series) {
            matrix[(entry.row, entry.column)] += unit * term;
        }
    }
    matrices
}

fn assert_has_plain_weights(system: &System, scheme: Scheme, tolerance: f64) {
    let Kernel::Centred { table, .. } = scheme.kernel else {
        unreachable!()
    };
    let x = |lane: usize| SITES_PER_CELL * TAU * lane as f64;
    let mode = Mode::new(Equation::from(system), None, &[Derivative::NONE]).unwrap();
    for lane in [0, 13, BLOCK - 1] {
        let expected = centred::weights(table, TAU, &matrices_at(system, x(lane)));
        for arch in every_arch() {
            let mut calculator = WeightCalculator::new(&mode, table, TAU, 1e-15);
            calculator.compute(arch, x, 10.0);
            // A weight that the couplings leave out must be zero.
            let mut misses = expected.clone();
            let mut of_each = calculator.weights.chunks(table.order);
            for (row, own) in mode.couplings.rows.iter().enumerate() {
                for ((index, &source), weights) in own.sources.iter().enumerate().zip(&mut of_each)
                {
                    let unit = if index < own.imaginary {
                        Complex64::I
                    } else {
                        Complex64::ONE
                    };
                    for (miss, weight) in misses.iter_mut().zip(weights) {
                        miss[(row, source)] -= unit * weight.0[lane];
                    }
                }
            }
            let rows = mode.couplings.rows.len();
            let miss = misses
                .iter()
                .map(|miss| miss.view((0, 0), (rows, rows)).camax())
                .fold(0.0, f64::max);
            assert!(miss < tolerance, "{miss:e} for {scheme:?} on {arch:?}");
        }
    }
}

#[test]
fn every_order_has_the_plain_weights_on_every_vector_path() {
    for scheme in Scheme::generated(Stencil::Centred) {
        // The largest weights are near 0.4, so the tolerance is a few rounding errors.
        assert_has_plain_weights(&Pole(200.0).into(), scheme, 5e-16);
    }
}

#[test]
fn sparse_and_complex_systems_have_the_plain_weights() {
    let mut random = fastrand::Rng::with_seed(3);
    for scheme in Scheme::generated(Stencil::Centred).cycle().take(36) {
        let size = random.usize(1..4);
        let mut system = System::new(size)
            .unwrap()
            .with(Matrix::Potential, 0, 0, Pole(50.0))
            .unwrap();
        for _ in 0..random.usize(1..8) {
            let (matrix, function) = (
                Matrix::ALL[random.usize(..3)],
                Pole(20.0 * random.f64() - 10.0),
            );
            let add = [System::with, System::with, System::with_imaginary][random.usize(..3)];
            system = add(
                system,
                matrix,
                random.usize(..size),
                random.usize(..size),
                function,
            )
            .unwrap();
        }
        assert_has_plain_weights(&system, scheme, 1e-15);
    }
}
