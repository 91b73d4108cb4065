//! The Taylor series `V_k = sum_j v_kj D^j` of the Hadamard coefficients in `D = x - x0`, with a
//! running bound on round-off.

use nullcone_generated::series::{V_0, transport};

use super::series_error::tracked_series;
use crate::numerics::estimate::{Estimate, Tracked};
use crate::numerics::series::{horner, largest, product_term};
use crate::wave::problem::closed_form::HIGHEST_K;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::Potential;

/// The number of terms in the Taylor series of each Hadamard coefficient V_k.
const TERMS: usize = 64;
/// The number of final terms that are examined together to estimate the truncation error, since
/// single terms may vanish.
const GROUP: usize = 8;

pub struct SeriesCoefficients {
    base: f64,
    series: Vec<Vec<Tracked>>,
    /// The potential's narrow features. The series is not valid at or beyond one.
    narrow_features: Vec<NarrowFeature>,
    /// Whether the potential U has underflowed at the base point, so that the series carries no
    /// information.
    is_blank: bool,
}

impl SeriesCoefficients {
    pub fn new(potential: &dyn Potential, base: f64) -> Self {
        // Each step of the recurrence in k shortens the series by two terms.
        let length = TERMS + 2 * HIGHEST_K;
        let u = tracked_series(potential, base, length);
        let is_blank = u.iter().all(|term| term.value == 0.0);
        let mut v = vec![Tracked::default(); length];
        v[0] = Tracked::exact(V_0);
        let mut series = Vec::new();
        for k in 0..=HIGHEST_K {
            series.push(v[..TERMS].to_vec());
            let mut next = vec![Tracked::default(); v.len() - 2];
            transport(k, &u, &v, &mut next, product_term);
            v = next;
        }
        Self {
            base,
            series,
            narrow_features: potential.narrow_features(),
            is_blank,
        }
    }

    pub fn at(&self, offset: f64) -> Vec<Estimate> {
        let mut sums: Vec<Estimate> = self
            .series
            .iter()
            .map(|series| sum(series, offset))
            .collect();
        let range = Sides::between(self.base, self.base + offset);
        let overlaps_range = |feature: &NarrowFeature| feature.overlaps(range);
        if offset != 0.0 && (self.is_blank || self.narrow_features.iter().any(overlaps_range)) {
            for sum in &mut sums[1..] {
                sum.error = f64::INFINITY;
            }
        }
        sums
    }
}

/// Sums a Taylor `series` at `offset`, and estimates the truncation error from its last terms.
fn sum(series: &[Tracked], offset: f64) -> Estimate {
    let sum = horner(series, Tracked::rounded(offset, 0.5));
    let largest_before =
        |end: usize| largest((end - GROUP..end).map(|j| series[j].value * offset.powi(j as i32)));
    let (last, before_last) = (largest_before(TERMS), largest_before(TERMS - GROUP));
    let is_converging = last == 0.0 || last < before_last / 2.0;
    let error = sum.error + GROUP as f64 * last;
    // An error estimate that has overflowed may be NaN, which is reported as infinite.
    let is_known = is_converging && !error.is_nan();
    Estimate::new(sum.value, if is_known { error } else { f64::INFINITY })
}
