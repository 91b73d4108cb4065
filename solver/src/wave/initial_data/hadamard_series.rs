//! The series at coincidence, `V_k = sum_j v_kj D^j`, with a running bound on its rounding.

use crate::numerics::estimate::{Estimate, Tracked};
use crate::numerics::series::{derivative, largest};
use crate::wave::problem::closed_form::HIGHEST_K;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::quantities::G_X0;

/// Terms of each series.
const TERMS: usize = 64;
/// The last terms are judged in groups of this many, since single ones may vanish.
const GROUP: usize = 8;
/// Coefficient j of U is taken to have been rounded this many times, and j times more.
const ROUNDINGS_OF_U: f64 = 4.0;

type Series = Vec<Tracked>;

pub struct SeriesCoefficients {
    base: f64,
    /// For each field and each k: the series of V_k, or of its derivative in x0 at fixed x.
    series: Vec<Vec<Series>>,
    /// The series says nothing of what lies past one of these.
    narrow_features: Vec<NarrowFeature>,
}

impl SeriesCoefficients {
    pub fn new(potential: &dyn Potential, base: f64, fields: usize) -> Self {
        // Each k uses up two terms, and the derivative in x0 one more.
        let length = TERMS + 2 * HIGHEST_K + 1;
        let mut u = vec![0.0; length + 1];
        potential.taylor(base, &mut u);
        let (u, u_x) = (with_rounding(&u), with_rounding(&derivative(&u)));

        let mut v = vec![Tracked::default(); length];
        // The derivative of each v_kj in x0.
        let mut v_x0 = v.clone();
        v[0] = Tracked::exact(0.5);
        let mut series = vec![Vec::new(); fields];
        for k in 0..=HIGHEST_K {
            series[0].push(v[..TERMS].to_vec());
            if fields > G_X0 {
                // At fixed x, D falls as x0 grows.
                let at_fixed_x = |j: usize| v_x0[j] + v[j + 1] * Tracked::exact(-(j as f64 + 1.0));
                series[G_X0].push((0..TERMS).map(at_fixed_x).collect());
                v_x0 = next_row(k, &v_x0, |j| {
                    product_term(&u, &v_x0, j) + product_term(&u_x, &v, j)
                });
            }
            v = next_row(k, &v, |j| product_term(&u, &v, j));
        }
        Self {
            base,
            series,
            narrow_features: potential.narrow_features(),
        }
    }

    /// Each V_k at `offset` from the base point, or for the second `field` its derivative in x0.
    pub fn at(&self, offset: f64, field: usize) -> Vec<Estimate> {
        let mut sums: Vec<Estimate> = self.series[field]
            .iter()
            .map(|series| sum(series, offset))
            .collect();
        let range = Sides::between(self.base, self.base + offset);
        if offset != 0.0
            && self
                .narrow_features
                .iter()
                .any(|feature| feature.is_felt_in(range))
        {
            for sum in &mut sums[1..] {
                sum.error = f64::INFINITY;
            }
        }
        sums
    }
}

/// A series of U with its rounding. A term that happens to be small carries that of its neighbours.
fn with_rounding(series: &[f64]) -> Series {
    let mut tracked = Vec::new();
    for (j, &value) in series.iter().enumerate() {
        let neighbours = series[j.saturating_sub(1)] * series[(j + 1).min(series.len() - 1)];
        let size = value.abs().max(neighbours.abs().sqrt());
        tracked.push(Tracked {
            value,
            error: (ROUNDINGS_OF_U + j as f64) * f64::EPSILON * size,
        });
    }
    tracked
}

fn product_term(first: &[Tracked], second: &[Tracked], j: usize) -> Tracked {
    (0..=j).map(|i| first[i] * second[j - i]).sum()
}

/// `v_{k+1,j} = (source_j - (j+2)(j+1) v_{k,j+2}) / (2 (k+1)(j+k+1))`, the paper's equation (29).
fn next_row(k: usize, v: &[Tracked], source: impl Fn(usize) -> Tracked) -> Series {
    let mut next = Vec::new();
    for j in 0..v.len() - 2 {
        let curvature = v[j + 2] * Tracked::exact(-(((j + 2) * (j + 1)) as f64));
        let share = Tracked::rounded(0.5 / ((k + 1) * (j + k + 1)) as f64, 0.5);
        next.push((source(j) + curvature) * share);
    }
    next
}

/// The sum of a series, with its last terms standing for those that are left out.
fn sum(series: &[Tracked], offset: f64) -> Estimate {
    let sum = Tracked::horner(series, Tracked::rounded(offset, 0.5));
    let largest_before =
        |end: usize| largest((end - GROUP..end).map(|j| series[j].value * offset.powi(j as i32)));
    let (last, before_last) = (largest_before(TERMS), largest_before(TERMS - GROUP));
    let is_converging = last == 0.0 || last < before_last / 2.0;
    let left_out = if is_converging {
        GROUP as f64 * last
    } else {
        f64::INFINITY
    };
    Estimate::new(sum.value, sum.error + left_out)
}
