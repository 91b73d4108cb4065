//! Teukolsky's equation on Schwarzschild, through Chandrasekhar's transformation.
//!
//! A direct evolution amplifies round-off, as `exp(s t/4)` for the spin weight s > 0. So the mode g
//! is formed from the Regge-Wheeler mode v of spin |s|, and Zerilli's vZ. Let V be the potential of
//! each, eps the sign of s, `rho = r/sqrt(f)`, `Y = d/dx + eps d/dt`, and T0 the operator T at the
//! base point:
//!
//! ```text
//! |s| = 1:   g = -rho rho0 T T0 v / (l(l+1))                                  T = Y
//! |s| = 2:   g = (rho rho0)^2 (T T0 v + T T0 vZ) / (2 (l-1) l (l+1) (l+2))    T = V + 2 (w + eps d/dt) Y
//! ```
//!
//! Here `w = (r - 3)/r^2` for v, and `(lam r^2 - 3 lam r - 3)/(r^2 (lam r + 3))` for vZ, with
//! `lam = (l-1)(l+2)/2`. Fourth derivatives would lose too many digits, so the field that is
//! evolved is `T0 v`, which obeys the same equation as v.

use std::sync::Arc;

use super::potentials::{ReggeWheeler, Zerilli};
use super::schwarzschild::Place;
use crate::error::{Result, require};
use crate::wave::problem::edge::Edge;
use crate::wave::problem::late_tail::LateTail;
use crate::wave::problem::potential::taylor;
use crate::wave::problem::quantities::{G, G_X0, Quantity};
use crate::wave::problem::system::{Entry, Function, Matrix, System};
use crate::wave::problem::transformation::{ConePiece, RunningIntegrals, Transformation, Weighted};

/// The least value of `rho^2 = r^2/f`, which it has at the light ring.
const LEAST_RHO_SQUARED: f64 = 27.0;

/// One mode of Teukolsky's equation outside a black hole of unit mass. Convert it to a [`System`]
/// to solve it.
///
/// Let psi be the coefficient of a spin-weighted harmonic in the master function for Kinnersley's
/// tetrad, and `Delta = r^2 f`. The mode is the Green function of `r Delta^(s/2) psi`, which has
/// the damping `A = s (r - 3)/r^2` and the potential `U = f (l(l+1)/r^2 + 2/r^3) + s^2/r^4`. It is
/// symmetric in r and r0.
///
/// Its error is held to the tolerance times the [scale](crate::Solution::scale)
/// `(r r0 / (27 sqrt(f f0)))^|s|`. A derivative may have one of t, x and r, and one of x0 and r0.
/// Its bound is `(l + 1)^|s|` times that of another mode's derivative, in units of the scale.
///
/// ```
/// use nullcone::{Points, Solver, Teukolsky};
///
/// let points = Points::new(6.0, [(20.0, 6.0)])?;
/// let solution = Solver::new().solve_system(&Teukolsky::new(-2, 2)?.into(), &points)?;
/// assert!((solution.values()[0] - 1.72744114500136).abs() < 1e-10 * solution.scale(0));
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Teukolsky {
    pub(crate) spin: i32,
    pub(crate) l: u32,
}

/// A differential operator in t and x, as it acts on a solution of `v_tt = v_xx - V v`. Entry
/// `[q][p]` is the coefficient of the p-th derivative in t of the q-th derivative in x.
pub type Operator = [[f64; 4]; 2];

impl Teukolsky {
    /// The mode of spin weight -2, -1, 1 or 2, and `l >= |spin|`.
    pub fn new(spin: i32, l: u32) -> Result<Self> {
        require!(
            matches!(spin, -2 | -1 | 1 | 2),
            "Teukolsky's equation needs the spin -2, -1, 1 or 2, not {spin}; for spin 0 use the \
             Regge-Wheeler potential"
        );
        require!(
            l >= spin.unsigned_abs(),
            "l must be at least |s|, but l = {l} and s = {spin}"
        );
        Ok(Self { spin, l })
    }

    /// The potential of the first evolved field.
    pub(crate) fn regge_wheeler(self) -> ReggeWheeler {
        ReggeWheeler {
            spin: self.spin.unsigned_abs(),
            l: self.l,
        }
    }

    /// The potential of the second evolved field, if there is one.
    pub(crate) fn zerilli(self) -> Option<Zerilli> {
        (self.order() == 2).then_some(Zerilli { l: self.l })
    }

    /// The factor by which each of the operators T and T0 is scaled. It makes the evolved field
    /// about as large as the mode in units of its scale.
    fn normalisation(self) -> f64 {
        let l = f64::from(self.l);
        match self.order() {
            1 => (LEAST_RHO_SQUARED / (l * (l + 1.0))).sqrt(),
            _ => LEAST_RHO_SQUARED / ((l - 1.0) * l * (l + 1.0) * (l + 2.0)).sqrt(),
        }
    }

    /// The potential V and the function w of one `row` at `x`, each with its derivative in x.
    fn functions(self, row: usize, x: f64) -> [[f64; 2]; 2] {
        let Place {
            radius: r, lapse, ..
        } = Place::at(x);
        let (mut w, mut slope) = ((r - 3.0) / (r * r), (6.0 - r) / (r * r * r));
        let Some(zerilli) = self.zerilli().filter(|_| row == 1) else {
            return [taylor(&self.regge_wheeler(), x), [w, lapse * slope]];
        };
        // Zerilli's w is less than Regge and Wheeler's by 3 (r - 2) / (r^2 (lam r + 3)).
        let (lambda, divisor) = (zerilli.lambda(), zerilli.lambda() * r + 3.0);
        let factor = 3.0 / (r * r * divisor);
        w -= factor * (r - 2.0);
        slope -= factor * (1.0 - (r - 2.0) * (2.0 / r + lambda / divisor));
        [taylor(&zerilli, x), [w, lapse * slope]]
    }

    /// The scaled operator T of one `row` at `x`, and the operator `d/dx T`.
    pub(crate) fn operators(self, row: usize, x: f64) -> [Operator; 2] {
        let ([[v, v_x], [w, w_x]], eps) = (self.functions(row, x), f64::from(self.spin.signum()));
        let operators = match self.order() {
            1 => [
                [[0.0, eps, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0]],
                [[v, 0.0, 1.0, 0.0], [0.0, eps, 0.0, 0.0]],
            ],
            _ => [
                [[v, 2.0 * eps * w, 2.0, 0.0], [2.0 * w, 2.0 * eps, 0.0, 0.0]],
                [
                    [v_x + 2.0 * w * v, 2.0 * eps * (w_x + v), 2.0 * w, 2.0 * eps],
                    [v + 2.0 * w_x, 2.0 * eps * w, 2.0, 0.0],
                ],
            ],
        };
        let factor = self.normalisation();
        operators.map(|operator| operator.map(|in_t| in_t.map(|term| factor * term)))
    }

    /// `d ln(rho^|s|)/dx` at `x`.
    fn log_slope(self, x: f64) -> f64 {
        let r = Place::at(x).radius;
        self.order() as f64 * (r - 3.0) / (r * r)
    }
}

impl Transformation for Teukolsky {
    fn order(&self) -> usize {
        self.spin.unsigned_abs() as usize
    }

    fn scale(&self, x: f64, base: f64) -> f64 {
        let rho = |Place { radius, lapse, .. }| radius / lapse.sqrt();
        (rho(Place::at(x)) * rho(Place::at(base)) / LEAST_RHO_SQUARED).powi(self.order() as i32)
    }

    fn derivative_allowance(&self) -> f64 {
        f64::from(self.l + 1).powi(self.spin.abs())
    }

    fn terms(&self, derivative: Quantity, x: f64, base: f64) -> Vec<Weighted> {
        // A derivative in x or x0 acts either on the operator or on the power of rho before it.
        let factors = |order: usize, x: f64| match order {
            0 => vec![1.0],
            _ => vec![self.log_slope(x), 1.0],
        };
        let (at_field, at_base) = (factors(derivative.x, x), factors(derivative.field, base));
        let of_row = if self.order() == 1 { -1.0 } else { 0.5 };
        let mut terms = Vec::new();
        for row in 0..self.order() {
            let operators = self.operators(row, x);
            for (field, of_base) in [G, G_X0].into_iter().zip(&at_base) {
                for (extra, (operator, of_field)) in operators.iter().zip(&at_field).enumerate() {
                    for (x, in_t) in operator.iter().enumerate() {
                        for (t, term) in in_t[..=self.order() + extra - x].iter().enumerate() {
                            let quantity = Quantity {
                                t: t + derivative.t,
                                x,
                                field,
                            };
                            terms.push(Weighted {
                                row,
                                quantity,
                                weight: of_row * of_base * of_field * term,
                            });
                        }
                    }
                }
            }
        }
        terms
    }

    /// On the front that moves in the direction `-eps`, the field `T0 v` is 0. On the other, with M
    /// the integral of V dx from x0 to x, it is
    ///
    /// ```text
    /// F = -M/2   for |s| = 1        F = (V0 - V)/2 + M^2/4 - w0 M   for |s| = 2
    /// ```
    ///
    /// By the wave equation, its derivative in x0 is `dF/dx0` at the base point over 2 on the first
    /// front, and `dF/dx0 + (dF/dx - integral V F dx)/2` on the other.
    fn on_cone(
        &self,
        row: usize,
        piece: &ConePiece,
        integrals: &mut RunningIntegrals,
    ) -> [Edge; 2] {
        let [[v0, v0_x], [w0, w0_x]] = self.functions(row, piece.base);
        let ([v, v_x], constant) = (piece.potential, Edge::constant);
        let in_x = |integrand: Edge, reached: &mut f64| {
            let integral =
                (integrand * piece.side.along().x_rate()).integral(*reached, piece.half_width);
            *reached = integral.last_value();
            integral
        };
        let is_lit = piece.side.whole_sign() == i64::from(self.spin.signum());
        let values = match (self.order(), is_lit) {
            (1, false) => [constant(0.0), constant(v0 / 4.0)],
            (_, false) => [constant(0.0), constant(v0_x / 4.0 + w0 * v0 / 2.0)],
            (1, true) => {
                let m = in_x(v, &mut integrals[0]);
                [m * -0.5, constant(v0 / 2.0) - v * 0.25 + m * m * 0.125]
            }
            (_, true) => {
                let m = in_x(v, &mut integrals[0]);
                let f = (constant(v0) - v) * 0.5 + m * m * 0.25 - m * w0;
                let f_x0 = constant(v0_x / 2.0 + w0 * v0) - m * (v0 / 2.0 + w0_x);
                let f_x = (m * v - v_x) * 0.5 - v * w0;
                [f, f_x0 + (f_x - in_x(v * f, &mut integrals[1])) * 0.5]
            }
        };
        values.map(|value| value * self.normalisation())
    }
}

impl From<Teukolsky> for System {
    fn from(mode: Teukolsky) -> Self {
        let mut functions: Vec<Function> = vec![Arc::new(mode.regge_wheeler())];
        functions.extend(mode.zerilli().map(|zerilli| Arc::new(zerilli) as Function));
        let entries = (0..functions.len()).map(|row| Entry::real(Matrix::Potential, row, row, row));
        Self {
            transformation: Some(Arc::new(mode)),
            late_tail: Some(LateTail::from(mode)),
            ..Self::of(mode.order(), functions, entries.collect())
        }
    }
}
