//! The exact tail of a mode of Schwarzschild, as an integral along its branch cut.
//!
//! In: a potential, a base point, and field points. Out: the tail and its derivatives.
//!
//! Let the delay of a point be `T = t - |x| - |x0|`. For T > 0 a mode is its ring-down plus
//!
//! ```text
//! g_tail = -(1/pi) integral_0^inf dk exp(-k t) F(r) F(r0) Im(y) / |F_x - y F|^2
//! ```
//!
//! F and `y = psi_x / psi` come from two solutions of the [radial equation](super::radial), and the
//! last factors may be taken at any one radius r1. The integrand is smooth in ln k and dies away at
//! both ends, so the trapezoid rule in ln k converges geometrically. One set of k serves all the
//! points.
//!
//! | Module | Its part |
//! |---|---|
//! | [`integrand`] | The factors at one k |
//! | [`sums`] | The trapezoid rule, with its error |
//! | [`for_solver`] | Where the solver may take the tail for the whole mode |
//! | [`for_observer`] | The tail for a base point at infinity or on the horizon |

mod for_observer;
mod for_solver;
mod integrand;
mod sums;

use std::ops::Range;

use self::integrand::{End, Integrand, rounding_of_exponent};
use self::sums::Sums;
use super::radial::far::{self, FarSeries};
use super::radial::steps::STEP_COST;
use super::radial::{RadialMode, Scaled};
use super::schwarzschild::Place;
use crate::control::Control;
use crate::error::Result;
use crate::numerics::estimate::Estimate;
use crate::wave::problem::quantities::{G, Quantities, Quantity};

/// Past this lag, round-off leaves the tail only a few digits.
pub const LATEST: f64 = 1e13;
/// The integral stops at this k, short of the pole of F at 1/4.
const HIGHEST_K: f64 = 0.2;
/// A point needs no k T above the first of these plus the second for each l.
const FADED: f64 = 50.0;
const FADED_PER_L: f64 = 5.0;
/// At low k the integral is cut off where this share of it is left.
const LEFT_OUT: f64 = 1e-17;
/// The step in ln k is this over `sqrt(2l + 6)`, since the integrand's peak narrows so.
const STEP_FACTOR: f64 = 0.42;
/// The solutions take about l plus this many steps for each e-fold of r.
const EXTRA_STEPS: f64 = 10.0;
/// What one term of a sum costs, in cells of the grid.
const TERM_COST: f64 = 10.0;

/// The cut of one mode.
#[derive(Clone, Copy, Debug)]
pub struct BranchCut {
    pub mode: RadialMode,
}

/// A field point.
#[derive(Clone, Copy)]
pub struct LatePoint {
    pub place: Place,
    /// T, which must be positive.
    pub delay: f64,
}

/// The field points that have one x.
struct Column<'a> {
    end: End,
    points: &'a [LatePoint],
    /// For each of those, for each quantity.
    sums: Vec<Sums>,
}

impl BranchCut {
    /// For each of some `points`, which are in the order of x, each of the `quantities` in turn.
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

    /// About how many cells of a grid the tail at these `points` is worth.
    pub fn cost(&self, base: Place, points: &[LatePoint]) -> f64 {
        let farthest = points.last().map_or(0.0, |point| point.place.radius) + base.radius;
        let mut cost = 0.0;
        for k in self.nodes(base, points).map(|node| self.k(node)) {
            cost += self.cost_of_solutions(k, farthest) + TERM_COST * points.len() as f64;
        }
        cost
    }

    /// The same for the two solutions at one `k`, out to the `farthest` radius.
    fn cost_of_solutions(&self, k: f64, farthest: f64) -> f64 {
        let marched = farthest.min(far::least_radius(self.mode.l, k));
        STEP_COST * ((self.l() + EXTRA_STEPS) * (marched + 1.0 / k).ln() + k * marched)
    }

    fn l(&self) -> f64 {
        self.mode.l.into()
    }

    /// The step of the rule in ln k.
    fn step(&self) -> f64 {
        STEP_FACTOR / (2.0 * self.l() + 6.0).sqrt()
    }

    /// The k of a `node`. The nodes are counted down from the highest k.
    fn k(&self, node: usize) -> f64 {
        HIGHEST_K * (-self.step() * node as f64).exp()
    }

    /// The k T past which the integrand has died away.
    fn faded(&self) -> f64 {
        FADED + FADED_PER_L * self.l()
    }

    /// The nodes that any of the `points` needs.
    fn nodes(&self, base: Place, points: &[LatePoint]) -> Range<usize> {
        // At low k the integrand goes as `(k t)^n / n!`, with n = 2l + 3.
        let n = 2.0 * self.l() + 3.0;
        let least_exponent = ((libm::lgamma(n + 1.0) + LEFT_OUT.ln()) / n).exp();
        let (mut lowest, mut highest) = (self.k(2), 0.0_f64);
        for point in points {
            lowest = lowest.min(least_exponent / point.lag(base));
            highest = highest.max(self.faded() / point.delay);
        }
        let node_of = |k: f64| ((HIGHEST_K / k).ln() / self.step()).max(0.0) as usize;
        node_of(highest)..node_of(lowest) + 2
    }

    /// Adds the terms of one `node`, which has this `integrand`, to the sums of a `column`.
    fn add_terms(
        &self,
        node: usize,
        integrand: &mut Integrand,
        column: &mut Column,
        quantities: &Quantities,
    ) -> Result<()> {
        let k = integrand.k;
        let has_faded = |point: &LatePoint| k * point.delay > self.faded();
        if column.points.iter().all(has_faded) {
            return Ok(());
        }
        let (at_field, at_base) = (integrand.at_field(&column.end)?, integrand.at_base);
        let weight = k * self.step() * integrand.density;
        let of_points = column.sums.chunks_exact_mut(quantities.len());
        for (point, sums) in column.points.iter().zip(of_points) {
            if has_faded(point) {
                continue;
            }
            let size = weight * (at_field.log_size + at_base.log_size - k * point.delay).exp();
            let marched = integrand.phase_marched(point.place);
            let share = integrand.rounding + rounding_of_exponent(k * point.delay + marched);
            for (sums, quantity) in sums.iter_mut().zip(quantities.iter()) {
                sums.add(
                    node,
                    size * differentiated(quantity, k, at_field, at_base),
                    share,
                );
            }
        }
        Ok(())
    }
}

/// What is left of `exp(-k t) F(r) F(r0)` in a `quantity`, without the exponentials.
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
    /// Its lag t behind the `base` point.
    fn lag(&self, base: Place) -> f64 {
        self.delay + self.place.x.abs() + base.x.abs()
    }
}
