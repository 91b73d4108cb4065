//! The series at coincidence, `V_k = sum_j v_kj D^j`, with a running bound on its rounding.

use nullcone_generated::series::{Arithmetic, V_0, transport};

use super::series_error::tracked_series;
use crate::numerics::estimate::{Estimate, Tracked};
use crate::numerics::series::largest;
use crate::wave::problem::closed_form::HIGHEST_K;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::Potential;

/// Terms of each series.
const TERMS: usize = 64;
/// The last terms are judged in groups of this many, since single ones may vanish.
const GROUP: usize = 8;

pub struct SeriesCoefficients {
    base: f64,
    /// The series of each V_k.
    series: Vec<Vec<Tracked>>,
    /// The series says nothing of what lies past one of these.
    narrow_features: Vec<NarrowFeature>,
    /// Nor does it say anything if U has underflowed at the base point.
    is_blank: bool,
}

impl SeriesCoefficients {
    pub fn new(potential: &dyn Potential, base: f64) -> Self {
        // Each k uses up two terms.
        let length = TERMS + 2 * HIGHEST_K;
        let u = tracked_series(potential, base, length);
        let is_blank = u.iter().all(|term| term.value == 0.0);
        let mut v = vec![Tracked::default(); length];
        v[0] = Tracked::exact(V_0);
        let mut series = Vec::new();
        for k in 0..=HIGHEST_K {
            series.push(v[..TERMS].to_vec());
            let mut next = vec![Tracked::default(); v.len() - 2];
            transport(&WithErrors, k, &u, &v, &mut next);
            v = next;
        }
        Self {
            base,
            series,
            narrow_features: potential.narrow_features(),
            is_blank,
        }
    }

    /// Each V_k at `offset` from the base point.
    pub fn at(&self, offset: f64) -> Vec<Estimate> {
        let mut sums: Vec<Estimate> = self
            .series
            .iter()
            .map(|series| sum(series, offset))
            .collect();
        let range = Sides::between(self.base, self.base + offset);
        let is_felt = |feature: &NarrowFeature| feature.is_felt_in(range);
        if offset != 0.0 && (self.is_blank || self.narrow_features.iter().any(is_felt)) {
            for sum in &mut sums[1..] {
                sum.error = f64::INFINITY;
            }
        }
        sums
    }
}

/// The arithmetic in which the generated recurrence carries errors along.
struct WithErrors;

impl Arithmetic for WithErrors {
    type Number = Tracked;

    fn set_product_term(&self, target: &mut Tracked, u: &[Tracked], v: &[Tracked], j: usize) {
        *target = (0..=j).map(|i| u[i] * v[j - i]).sum();
    }

    fn subtract_multiple(&self, target: &mut Tracked, factor: f64, term: &Tracked) {
        *target += *term * Tracked::exact(-factor);
    }

    fn divide(&self, target: &mut Tracked, divisor: f64) {
        *target = *target * Tracked::rounded(divisor.recip(), 0.5);
    }
}

/// The sum of a series, with its last terms standing for those that are left out.
fn sum(series: &[Tracked], offset: f64) -> Estimate {
    let sum = Tracked::horner(series, Tracked::rounded(offset, 0.5));
    let largest_before =
        |end: usize| largest((end - GROUP..end).map(|j| series[j].value * offset.powi(j as i32)));
    let (last, before_last) = (largest_before(TERMS), largest_before(TERMS - GROUP));
    let is_converging = last == 0.0 || last < before_last / 2.0;
    let error = sum.error + GROUP as f64 * last;
    // An error that has overflowed may have become NaN, which would pass no comparison.
    let is_known = is_converging && !error.is_nan();
    Estimate::new(sum.value, if is_known { error } else { f64::INFINITY })
}
