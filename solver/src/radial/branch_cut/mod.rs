//! The exact tail of a mode of Schwarzschild, as an integral along its branch cut.
//!
//! In: a potential, a base point, and field points. Out: the tail and its derivatives.
//!
//! Let the delay of a point be `T = t - |x| - |x0|`, the time since the barrier's first echo. For
//! T > 0 a mode is its ring-down plus
//!
//! ```text
//! g_tail = -(1/pi) integral_0^inf dk exp(-k t) F(r) F(r0) Im(y) / |F_x - y F|^2
//! ```
//!
//! k is a decay rate, F is the ingoing solution of the [radial equation](super::schwarzschild), and
//! `y = psi_x / psi` comes from the outgoing one, psi. `Im(y) / |F_x - y F|^2` may be evaluated at
//! any *matching radius* r1. The integrand is smooth in ln k and decays at both ends, so the
//! trapezoid rule in ln k converges geometrically. One set of k serves all the points.
//!
//! | Module | Contents |
//! |---|---|
//! | [`integrand`] | The factors at one k |
//! | [`sums`] | The trapezoid rule, with its error |
//! | [`for_solver`] | Where the solver may take the tail for the whole mode |
//! | [`teukolsky`] | The tail of Teukolsky's equation, from these |
//! | [`for_observer`] | The tail for a base point at infinity or on the horizon |

mod for_observer;
mod for_solver;
mod integrand;
mod sums;
mod teukolsky;

use std::ops::Range;

use self::integrand::{End, Integrand, rounding_of_exponent};
use self::sums::Sums;
use super::schwarzschild::equation::STEP_COST;
use super::schwarzschild::far::{self, FarSeries};
use super::schwarzschild::{RadialMode, Scaled};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::estimate::Estimate;
use crate::spacetime::potentials::{ReggeWheeler, Zerilli};
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::quantities::{G, Quantities, Quantity};

/// The largest lag (time before the base point) accepted. Beyond it, round-off leaves the tail only
/// a few correct digits.
pub const LATEST: f64 = 1e13;
/// The upper cutoff of the integral over the decay rate k, below the pole of the ingoing solution
/// at k = 1/4.
const HIGHEST_K: f64 = 0.2;
/// A point a time T after the barrier's first echo needs no decay rate k with
/// `k T > CUTOFF_EXPONENT + CUTOFF_EXPONENT_PER_L l`.
const CUTOFF_EXPONENT: f64 = 50.0;
const CUTOFF_EXPONENT_PER_L: f64 = 5.0;
/// The fraction of the branch-cut integral that the cutoff at low k leaves out.
const TRUNCATION_ERROR: f64 = 1e-17;
/// Sets the quadrature step in the logarithm of the decay rate, `STEP_FACTOR / sqrt(2l + 6)`, which
/// scales as the width of the integrand's peak.
const STEP_FACTOR: f64 = 0.42;
/// In the cost model, a radial solution takes about `l + EXTRA_STEPS` Taylor steps per e-fold of r.
const EXTRA_STEPS: f64 = 10.0;
/// The cost of one term of the quadrature at one point, in units of one grid-cell update.
const TERM_COST: f64 = 10.0;

/// The branch cut of one Schwarzschild mode in the frequency plane, which gives its late-time tail.
#[derive(Clone, Copy, Debug)]
pub struct BranchCut {
    pub mode: RadialMode,
}

impl ReggeWheeler {
    pub(super) fn branch_cut(self) -> BranchCut {
        let mode = RadialMode::regge_wheeler(self.spin, self.l);
        BranchCut { mode }
    }
}

impl Zerilli {
    pub(super) fn branch_cut(self) -> BranchCut {
        let mode = RadialMode::zerilli(self.l);
        BranchCut { mode }
    }
}

#[derive(Clone, Copy)]
pub struct LatePoint {
    pub place: Place,
    /// The delay `T = t - |x| - |x0|` since the barrier's first echo, which must be positive.
    pub delay: f64,
}

/// The field points that share one tortoise coordinate x, with their quadrature sums.
struct Column<'a> {
    end: End,
    points: &'a [LatePoint],
    /// The quadrature sums, ordered by point and then by quantity.
    sums: Vec<Sums>,
}

impl BranchCut {
    /// The tail's `quantities` (the mode g and its derivatives) at the `points`, which must be
    /// sorted by x. The results are ordered by point and then by quantity.
    pub fn tail(
        &self,
        base: Place,
        points: &[LatePoint],
        quantities: &Quantities,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        let mut columns = Vec::new();
        for points in points.chunk_by(|one, next| one.place.x == next.place.x) {
            columns.push(Column {
                end: End::at(points[0].place),
                points,
                sums: vec![Sums::default(); points.len() * quantities.len()],
            });
        }

        let (nodes, cost) = (self.nodes(base, points), self.cost(base, points));
        let (base, far_series) = (End::at(base), FarSeries::new(self.mode));
        for node in nodes.clone() {
            let mut integrand =
                Integrand::new(self.mode, self.k(node), &base, &far_series, control)?;
            for column in &mut columns {
                self.add_terms(node, &mut integrand, column, quantities)?;
            }
            control.advance(cost / nodes.len() as f64)?;
        }
        let sums = columns.into_iter().flat_map(|column| column.sums);
        Ok(sums.map(Sums::estimate).collect())
    }

    /// The approximate cost of the tail at these `points`, in grid-cell updates.
    pub fn cost(&self, base: Place, points: &[LatePoint]) -> f64 {
        let farthest = points.last().map_or(0.0, |point| point.place.radius) + base.radius;
        let mut cost = 0.0;
        for k in self.nodes(base, points).map(|node| self.k(node)) {
            cost += self.cost_of_solutions(k, farthest) + TERM_COST * points.len() as f64;
        }
        cost
    }

    /// The approximate cost, in grid-cell updates, of integrating both radial solutions at one `k`
    /// out to the `farthest` radius.
    fn cost_of_solutions(&self, k: f64, farthest: f64) -> f64 {
        let marched = farthest.min(far::least_radius(self.mode.l, k));
        STEP_COST * ((self.l() + EXTRA_STEPS) * (marched + 1.0 / k).ln() + k * marched)
    }

    fn l(&self) -> f64 {
        self.mode.l.into()
    }

    /// The step of the trapezoid rule in ln k.
    fn step(&self) -> f64 {
        STEP_FACTOR / (2.0 * self.l() + 6.0).sqrt()
    }

    /// The decay rate k of a quadrature `node`. Node 0 has the highest k.
    fn k(&self, node: usize) -> f64 {
        HIGHEST_K * (-self.step() * node as f64).exp()
    }

    /// The value of k T, for a decay rate k and a time T since the barrier's first echo, above
    /// which the integrand is negligible.
    fn cutoff_exponent(&self) -> f64 {
        CUTOFF_EXPONENT + CUTOFF_EXPONENT_PER_L * self.l()
    }

    /// The range of quadrature nodes that covers the decay rates needed by all the `points`.
    fn nodes(&self, base: Place, points: &[LatePoint]) -> Range<usize> {
        // At low k the integrand goes as `(k t)^n / n!`, with n = 2l + 3.
        let n = 2.0 * self.l() + 3.0;
        let least_exponent = ((libm::lgamma(n + 1.0) + TRUNCATION_ERROR.ln()) / n).exp();
        let (mut lowest, mut highest) = (self.k(2), 0.0_f64);
        for point in points {
            lowest = lowest.min(least_exponent / point.lag(base));
            highest = highest.max(self.cutoff_exponent() / point.delay);
        }
        let node_of = |k: f64| ((HIGHEST_K / k).ln() / self.step()).max(0.0) as usize;
        node_of(highest)..node_of(lowest) + 2
    }

    fn add_terms(
        &self,
        node: usize,
        integrand: &mut Integrand,
        column: &mut Column,
        quantities: &Quantities,
    ) -> Result<()> {
        let k = integrand.k;
        let is_negligible = |point: &LatePoint| k * point.delay > self.cutoff_exponent();
        if column.points.iter().all(is_negligible) {
            return Ok(());
        }
        let (at_field, at_base) = (integrand.at_field(&column.end)?, integrand.at_base);
        let weight = k * self.step() * integrand.density;
        let of_points = column.sums.chunks_exact_mut(quantities.len());
        for (point, sums) in column.points.iter().zip(of_points) {
            if is_negligible(point) {
                continue;
            }
            let size = weight * (at_field.log_size + at_base.log_size - k * point.delay).exp();
            let marched = integrand.phase_marched(point.place);
            let relative_error =
                integrand.rounding + rounding_of_exponent(k * point.delay + marched);
            for (sums, quantity) in sums.iter_mut().zip(quantities.iter()) {
                sums.add(
                    node,
                    size * differentiated(quantity, k, at_field, at_base),
                    relative_error,
                );
            }
        }
        Ok(())
    }
}

/// The derivative of `exp(-k t) F(r) F(r0)` that `quantity` names, without its exponential factors.
/// F is the ingoing solution at the decay rate k.
fn differentiated(quantity: Quantity, k: f64, field: Scaled<f64>, base: Scaled<f64>) -> f64 {
    let mut factor = if quantity.x == 0 {
        field.value
    } else {
        field.slope
    };
    factor *= if quantity.field == G {
        base.value
    } else {
        base.slope
    };
    for _ in 0..quantity.t {
        factor *= -k;
    }
    factor
}

impl LatePoint {
    /// The time lag `t = T + |x| + |x0|` of this point behind the `base` point, where T is the time
    /// since the barrier's first echo.
    fn lag(&self, base: Place) -> f64 {
        self.delay + self.place.x.abs() + base.x.abs()
    }
}
