//! The exact tail of a mode of Schwarzschild, as an integral along its branch cut.
//!
//! In: a potential, a base point, and field points. Out: the tail and its first derivatives.
//!
//! Let `T = t - |x| - |x0|`. For T > 0 a mode is its ring-down plus
//!
//! ```text
//! g_tail = -(1/pi) integral_0^inf dk exp(-k t) F(r) F(r0) Im(y) / |F_x - y F|^2
//! ```
//!
//! F and `y = psi_x / psi` come from two [`solutions`] of the [`radial`] equation, and the last
//! factors may be taken at any one radius r1. The integrand is smooth in ln k and dies away at both
//! ends, so the trapezoid rule in ln k converges geometrically. One set of k serves all the points.

mod radial;
mod solutions;

use std::f64::consts::PI;

use self::radial::Equation;
use self::solutions::{Ingoing, Marcher, outgoing_log_slope};
use super::schwarzschild::Place;
use crate::control::Control;
use crate::error::Result;
use crate::numerics::estimate::Estimate;

/// The integral stops at this k, short of the pole of F at 1/4.
const HIGHEST_K: f64 = 0.2;
/// A point needs no k T above the first of these plus the second for each l.
const FADED: f64 = 50.0;
const FADED_PER_L: f64 = 5.0;
/// At low k the integral is cut off where this share of it is left.
const LEFT_OUT: f64 = 1e-17;
/// The step in ln k is this over `sqrt(2l + 6)`, since the integrand's peak narrows so.
const STEP_FACTOR: f64 = 0.42;
/// r1 is this times `(l + 1/2)/k`, where the two solutions are of one size, but at least the next.
const MEETING_FACTOR: f64 = 0.662743;
const LEAST_MEETING: f64 = 6.0;
/// The last factors are taken again with r1 longer by this share over l + 1, which is about a tenth
/// of an e-fold. They then differ only by rounding, which is counted so many times.
const SECOND_MEETING: f64 = 0.06;
const SCATTER_SAFETY: f64 = 3.0;
/// Besides, a term has been rounded so many times, and so many more for each l. Im y is only about
/// k times |y|, so the third figure over k is added too.
const ROUNDINGS: f64 = 100.0;
const ROUNDINGS_PER_L: f64 = 40.0;
const ROUNDINGS_OF_PHASE: f64 = 4.0;
/// What a step of the radial equation and a term of a sum cost, in cells of the grid.
const STEP_COST: f64 = 1200.0;
const TERM_COST: f64 = 20.0;

/// g, and its derivatives in t, x and x0.
pub const QUANTITIES: usize = 4;

/// The cut of one mode.
#[derive(Clone, Copy)]
pub struct BranchCut {
    pub spin: u32,
    pub l: u32,
    /// Zerilli's solutions follow from those of spin 2.
    pub is_zerilli: bool,
}

/// One end of the Green function.
pub struct End {
    pub x: f64,
    pub place: Place,
}

/// A field point.
pub struct LatePoint {
    pub end: End,
    /// T, which must be positive.
    pub delay: f64,
}

/// The sums of one quantity at one point.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// Over the even nodes and over the odd ones. Each is half of a rule with twice the step.
    by_parity: [f64; 2],
    rounding: f64,
    /// The sizes of the terms at the two highest k, if the sum reaches up to [`HIGHEST_K`].
    highest_terms: [f64; 2],
}

/// The last factors of the integrand, at one radius r1.
struct Meeting {
    /// `ln F`.
    log_size: f64,
    /// `Im(y) / |F_x / F - y|^2`.
    density: f64,
}

/// F at one end, over `F(r1) exp(k |x|)`, as `exp(log_size)` times a value or a slope in x.
#[derive(Clone, Copy)]
struct Factor {
    log_size: f64,
    value: f64,
    slope: f64,
}

impl BranchCut {
    /// The [quantities](QUANTITIES) at each of some `points`, which are in the order of x.
    pub fn tail(
        &self,
        base: &End,
        points: &[LatePoint],
        control: &Control,
    ) -> Result<Vec<[Estimate; QUANTITIES]>> {
        let nodes = self.nodes(base, points);
        let cost = self.cost(&nodes, base, points);
        control.limits().check_cells(cost)?;
        control.expect(cost);

        let mut sums = vec![[Sums::default(); QUANTITIES]; points.len()];
        for node in nodes.clone() {
            self.add_node(node, base, points, &mut sums, control)?;
            control.advance(cost / nodes.len() as f64)?;
        }
        Ok(sums
            .into_iter()
            .map(|sums| sums.map(Sums::estimate))
            .collect())
    }

    fn step(&self) -> f64 {
        STEP_FACTOR / (2.0 * f64::from(self.l) + 6.0).sqrt()
    }

    fn k(&self, node: usize) -> f64 {
        HIGHEST_K * (-self.step() * node as f64).exp()
    }

    /// The k T past which the integrand has died away.
    fn faded(&self) -> f64 {
        FADED + FADED_PER_L * f64::from(self.l)
    }

    /// The nodes that any of the `points` needs.
    fn nodes(&self, base: &End, points: &[LatePoint]) -> std::ops::Range<usize> {
        // At low k the integrand goes as `(k t)^n / n!`, with n = 2l + 3.
        let n = 2.0 * f64::from(self.l) + 3.0;
        let least_exponent = ((libm::lgamma(n + 1.0) + LEFT_OUT.ln()) / n).exp();
        let (mut lowest, mut highest) = (self.k(2), 0.0_f64);
        for point in points {
            lowest = lowest.min(least_exponent / (point.delay + point.end.x.abs() + base.x.abs()));
            highest = highest.max(self.faded() / point.delay);
        }
        let node_of = |k: f64| ((HIGHEST_K / k).ln() / self.step()).max(0.0) as usize;
        node_of(highest)..node_of(lowest) + 2
    }

    /// About how many cells of a grid these `nodes` are worth.
    fn cost(&self, nodes: &std::ops::Range<usize>, base: &End, points: &[LatePoint]) -> f64 {
        let farthest =
            points.last().map_or(0.0, |point| point.end.place.radius) + base.place.radius;
        let steps = |k: f64| (f64::from(self.l) + 10.0) * (farthest + 1.0 / k).ln() + k * farthest;
        nodes
            .clone()
            .map(|node| STEP_COST * steps(self.k(node)) + TERM_COST * points.len() as f64)
            .sum()
    }

    /// Adds the terms of one `node` to the `sums` of all the `points`.
    fn add_node(
        &self,
        node: usize,
        base: &End,
        points: &[LatePoint],
        sums: &mut [[Sums; QUANTITIES]],
        control: &Control,
    ) -> Result<()> {
        let (k, l) = (self.k(node), f64::from(self.l));
        let equation = Equation {
            separation: l * (l + 1.0),
            beta: 2.0 * (1.0 - f64::from(self.spin * self.spin)),
            k,
        };
        let radius = (MEETING_FACTOR * (l + 0.5) / k).max(LEAST_MEETING);
        let meeting = Meeting::new(equation, radius, control)?;
        let second_radius = radius * (1.0 + SECOND_MEETING / (l + 1.0));
        let scatter = meeting.differs_from(&Meeting::new(equation, second_radius, control)?);
        let weight = -k * self.step() / PI * meeting.density;
        let factor = |marcher: &mut Marcher, end: &End| -> Result<Factor> {
            let mut ingoing = marcher.at(end.x, &end.place)?;
            ingoing.log_size -= meeting.log_size + k * end.x.abs();
            Ok(self.factor(equation, ingoing, &end.place))
        };

        let at_base = factor(&mut Marcher::new(equation, control), base)?;
        let mut marcher = Marcher::new(equation, control);
        let roundings =
            ROUNDINGS + ROUNDINGS_PER_L * l + ROUNDINGS_OF_PHASE / k + meeting.log_size.abs();
        for (points, sums) in same_places(points, sums) {
            if points.iter().all(|point| k * point.delay > self.faded()) {
                continue;
            }
            let at_field = factor(&mut marcher, &points[0].end)?;
            for (point, sums) in points.iter().zip(sums) {
                let size = weight * (at_field.log_size + at_base.log_size - k * point.delay).exp();
                let g = size * at_field.value * at_base.value;
                let terms = [
                    g,
                    -k * g,
                    size * at_field.slope * at_base.value,
                    size * at_field.value * at_base.slope,
                ];
                // The exponent is a difference of terms as large as k t, once for each step.
                let of_exponent = k * (point.delay + point.end.x.abs() + base.x.abs());
                let share = SCATTER_SAFETY * scatter
                    + f64::EPSILON * (roundings + of_exponent * (2.0 + of_exponent.sqrt()));
                for (sums, term) in sums.iter_mut().zip(terms) {
                    sums.add(node, term, share);
                }
            }
        }
        Ok(())
    }

    /// F at a `place`. For Zerilli, with `m = (l-1)(l+2)` and `kappa = m (m+2)`, it becomes
    ///
    /// ```text
    /// (A F + 12 F_x) / sqrt(kappa^2 - 144 k^2)        A = kappa + 72 f / (r (m r + 6))
    /// ```
    fn factor(&self, equation: Equation, ingoing: Ingoing, place: &Place) -> Factor {
        let Ingoing {
            log_size,
            log_slope,
        } = ingoing;
        if !self.is_zerilli {
            return Factor {
                log_size,
                value: 1.0,
                slope: log_slope,
            };
        }
        let (r, f, k) = (place.radius, place.lapse, equation.k);
        let m = equation.separation - 2.0;
        let kappa = m * (m + 2.0);
        let pole = 72.0 / (r * (m * r + 6.0));
        let a = kappa + f * pole;
        let a_x = f * pole * (2.0 / (r * r) - f / r - f * m / (m * r + 6.0));
        let potential = f * (equation.separation + equation.beta / r) / (r * r);
        let divisor = (kappa * kappa - 144.0 * k * k).sqrt();
        Factor {
            log_size,
            value: (a + 12.0 * log_slope) / divisor,
            slope: (a_x + a * log_slope + 12.0 * (potential + k * k)) / divisor,
        }
    }
}

/// Splits some `points`, and their `sums` with them, into those that have one x.
fn same_places<'a, T>(
    points: &'a [LatePoint],
    mut sums: &'a mut [T],
) -> impl Iterator<Item = (&'a [LatePoint], &'a mut [T])> {
    points
        .chunk_by(|one, next| one.end.x == next.end.x)
        .map(move |group| {
            let own = sums.split_off_mut(..group.len()).unwrap_or_default();
            (group, own)
        })
}

impl Meeting {
    fn new(equation: Equation, radius: f64, control: &Control) -> Result<Self> {
        let end = End::at_radius(radius);
        let ingoing = Marcher::new(equation, control).at(end.x, &end.place)?;
        let y = outgoing_log_slope(equation, radius);
        Ok(Self {
            log_size: ingoing.log_size,
            density: y.im / (ingoing.log_slope - y).norm_sqr(),
        })
    }

    /// The share by which `Im(y) / |F_x - y F|^2` differs at an `other` radius.
    fn differs_from(&self, other: &Self) -> f64 {
        let ratio_of_sizes = (2.0 * (self.log_size - other.log_size)).exp();
        (other.density / self.density * ratio_of_sizes - 1.0).abs()
    }
}

impl End {
    pub fn at_radius(radius: f64) -> Self {
        Self {
            x: super::schwarzschild::tortoise(radius),
            place: Place {
                radius,
                inverse_radius: radius.recip(),
                lapse: super::schwarzschild::lapse(radius),
            },
        }
    }
}

impl Sums {
    /// Adds the `term` of a `node`, of which rounding has spoilt this `share`.
    fn add(&mut self, node: usize, term: f64, share: f64) {
        self.by_parity[node % 2] += term;
        self.rounding += share * term.abs();
        if let Some(highest) = self.highest_terms.get_mut(node) {
            *highest = term.abs();
        }
    }

    /// The error has three parts: rounding, the rule's own, and what lies past the highest k.
    fn estimate(self) -> Estimate {
        let [even, odd] = self.by_parity;
        // Halving the step of the rule at least squares its relative error.
        let size = even.abs() + odd.abs();
        let of_rule = if size > 0.0 {
            (even - odd) * ((even - odd) / size)
        } else {
            0.0
        };
        // Past the highest k the terms are taken to go on falling at least half as fast.
        let [last, before] = self.highest_terms;
        let left_out = if last == 0.0 {
            0.0
        } else if last < before {
            2.0 * last / (1.0 - last / before)
        } else {
            f64::INFINITY
        };
        Estimate::new(even + odd, self.rounding + of_rule + left_out)
    }
}
