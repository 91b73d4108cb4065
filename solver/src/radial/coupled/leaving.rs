//! The waves that leave a system at one end of the line, from its coefficients far out.
//!
//! The equation is `psi'' + 2 B psi' = V psi`, with `V = U - omega^2 - 2 i omega A`. The leaving
//! waves have `psi' = Y psi`, where the matrix Y solves `Y' + Y^2 + 2 B Y = V`.

use nalgebra::{DMatrix, DVector, Dyn, LU};
use num_complex::Complex64;

use crate::wave::problem::coordinates::Side;
use crate::wave::problem::system::{Matrix, System};

pub type Square = DMatrix<Complex64>;

/// The number of Taylor terms of the coefficients.
const TERMS: usize = 24;
/// The most stages by which the frequency is brought down to its own value, and the most Newton
/// steps in each.
const MOST_STAGES: usize = 400;
const NEWTON_STEPS: usize = 8;

/// The Taylor series of the damping A, the drift B and the potential U about one x.
pub struct Coefficients {
    pub damping: Vec<Square>,
    pub drift: Vec<Square>,
    pub potential: Vec<Square>,
}

impl Coefficients {
    pub fn new(system: &System, x: f64, count: usize) -> Self {
        let of_functions = Vec::from_iter(system.functions.iter().map(|function| {
            let mut terms = vec![0.0; count + 1];
            function.taylor(x, &mut terms);
            terms
        }));
        let series = |matrix: Matrix| {
            let mut series = vec![Square::zeros(system.size, system.size); count];
            for entry in system.entries.iter().filter(|entry| entry.matrix == matrix) {
                let factor = entry.factor
                    * if entry.is_imaginary {
                        Complex64::I
                    } else {
                        Complex64::ONE
                    };
                for (j, term) in series.iter_mut().enumerate() {
                    let of_slope = if entry.derivatives == 1 {
                        (j + 1) as f64
                    } else {
                        1.0
                    };
                    term[(entry.row, entry.column)] +=
                        factor * of_slope * of_functions[entry.function][j + entry.derivatives];
                }
            }
            series
        };
        Self {
            damping: series(Matrix::Damping),
            drift: series(Matrix::Drift),
            potential: series(Matrix::Potential),
        }
    }

    pub fn far_out(system: &System, x: f64) -> Self {
        Self::new(system, x, TERMS)
    }

    /// Taylor term `j` of V.
    fn forcing(&self, j: usize, omega: Complex64) -> Square {
        let mut term = &self.potential[j] - &self.damping[j] * (2.0 * Complex64::I * omega);
        if j == 0 {
            term.set_diagonal(&term.diagonal().add_scalar(-omega * omega));
        }
        term
    }

    /// A bound on the |omega| below which the coefficients matter.
    pub fn strength(&self) -> f64 {
        self.potential[0].norm().sqrt() + 2.0 * (self.damping[0].norm() + self.drift[0].norm())
    }

    /// The matrix Y of the waves that leave on one `side`, if its asymptotic series reaches
    /// round-off here.
    pub fn leaving(&self, side: Side, omega: Complex64) -> Option<Square> {
        let frozen = self.frozen(side, omega)?;
        let linear = self.linearised(&frozen);
        let mut series = vec![frozen.clone() * Complex64::ZERO; TERMS];
        series[0] = frozen;
        let mut last = f64::INFINITY;
        // Each pass corrects the series by its residual, and loses one term to the derivative.
        for count in (1..TERMS).rev() {
            let corrections: Vec<Square> = (0..count)
                .map(|j| solve(&linear, self.residual(&series, j, omega)))
                .collect::<Option<_>>()?;
            let change = corrections[0].norm();
            for (term, correction) in series.iter_mut().zip(corrections) {
                *term -= correction;
            }
            if count < TERMS - 2 && change.max(last) < 2.0 * f64::EPSILON * series[0].norm() {
                return Some(series.swap_remove(0));
            }
            if count < TERMS - 4 && change > last && change > 1e-13 * series[0].norm() {
                return None;
            }
            last = change;
        }
        None
    }

    /// Taylor term `j` of `Y' + Y^2 + 2 B Y - V`, for the `series` of Y.
    fn residual(&self, series: &[Square], j: usize, omega: Complex64) -> Square {
        let mut sum = -self.forcing(j, omega);
        if let Some(next) = series.get(j + 1) {
            sum += next * Complex64::from((j + 1) as f64);
        }
        for i in 0..=j {
            sum += (&series[i] + &self.drift[i] * Complex64::from(2.0)) * &series[j - i];
        }
        sum
    }

    /// The map `D -> (Y + 2 B) D + D Y`, on the entries of D by columns.
    fn linearised(&self, y: &Square) -> LU<Complex64, Dyn, Dyn> {
        let unit = Square::identity(y.nrows(), y.nrows());
        (unit.kronecker(&(y + &self.drift[0] * Complex64::from(2.0)))
            + y.transpose().kronecker(&unit))
        .lu()
    }

    /// Y for coefficients that are frozen at their values here.
    ///
    /// Which waves leave is settled by causality. Far above the real axis they are those that fall
    /// off outward, and Y is followed down from there.
    fn frozen(&self, side: Side, omega: Complex64) -> Option<Square> {
        let size = self.potential[0].nrows();
        let mut height = if omega.norm() > 4.0 * self.strength() {
            0.0
        } else {
            4.0 * self.strength()
        };
        let free = |height: f64| {
            Square::identity(size, size)
                * (Complex64::I * side.sign() * (omega + Complex64::I * height))
        };
        let mut y = self.newton(free(height), omega + Complex64::I * height)?;
        let mut fall = height / 2.0;
        for _ in 0..MOST_STAGES {
            if height == 0.0 {
                return Some(y);
            }
            let next = if height < 0.01 * omega.norm() && fall >= height / 2.0 {
                0.0
            } else {
                height - fall
            };
            match self.newton(&y + free(next) - free(height), omega + Complex64::I * next) {
                Some(found) => (y, height, fall) = (found, next, (2.0 * fall).min(next / 2.0)),
                None => fall /= 2.0,
            }
        }
        None
    }

    /// The frozen Y near a `guess`, if Newton's method converges to it at once.
    fn newton(&self, guess: Square, omega: Complex64) -> Option<Square> {
        let (mut y, mut last) = (guess, f64::INFINITY);
        for _ in 0..NEWTON_STEPS {
            let correction = solve(
                &self.linearised(&y),
                self.residual(std::slice::from_ref(&y), 0, omega),
            )?;
            let change = correction.norm();
            y -= correction;
            if change < 1e-10 * y.norm() {
                return Some(y);
            }
            last = Some(change).filter(|&change| change < last / 4.0)?;
        }
        None
    }
}

fn solve(linear: &LU<Complex64, Dyn, Dyn>, right: Square) -> Option<Square> {
    let solution = linear.solve(&DVector::from_column_slice(right.as_slice()))?;
    Some(Square::from_column_slice(
        right.nrows(),
        right.ncols(),
        solution.as_slice(),
    ))
}
