//! The series at coincidence, `V_k = sum_j v_kj D^j`, with a running bound on its rounding.

use nullcone_generated::series::{Arithmetic, V_0, transport};

use super::series_error::TrackedSeries;
use crate::numerics::estimate::{Estimate, Tracked};
use crate::numerics::series::largest;
use crate::wave::problem::closed_form::HIGHEST_K;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::quantities::{G, G_X0};

/// Terms of each series.
const TERMS: usize = 64;
/// The last terms are judged in groups of this many, since single ones may vanish.
const GROUP: usize = 8;

type Series = Vec<Tracked>;

pub struct SeriesCoefficients {
    base: f64,
    /// For each field and each k: the series of V_k, or of its derivative in x0 at fixed x.
    series: Vec<Vec<Series>>,
    /// The series says nothing of what lies past one of these.
    narrow_features: Vec<NarrowFeature>,
    /// Nor does it say anything if U has underflowed at the base point.
    is_blank: bool,
}

impl SeriesCoefficients {
    pub fn new(potential: &dyn Potential, base: f64, fields: usize) -> Self {
        // Each k uses up two terms, and the derivative in x0 one more.
        let length = TERMS + 2 * HIGHEST_K + 1;
        let u = TrackedSeries::new(potential, base, length);
        let is_blank = u.value.iter().all(|term| term.value == 0.0);
        let values = u.value.into_iter().zip(u.slope);
        let u: Vec<Term> = values.map(|(value, slope)| Term { value, slope }).collect();

        let arithmetic = TermArithmetic {
            has_slopes: fields > G_X0,
        };
        let mut v = vec![Term::default(); length];
        v[0].value = Tracked::exact(V_0);
        let mut series = vec![Vec::new(); fields];
        for k in 0..=HIGHEST_K {
            series[G].push(v[..TERMS].iter().map(|term| term.value).collect());
            if arithmetic.has_slopes {
                // At fixed x, D falls as x0 grows.
                let at_fixed_x =
                    |j: usize| v[j].slope + v[j + 1].value * Tracked::exact(-(j as f64 + 1.0));
                series[G_X0].push((0..TERMS).map(at_fixed_x).collect());
            }
            let mut next = vec![Term::default(); v.len() - 2];
            transport(&arithmetic, k, &u, &v, &mut next);
            v = next;
        }
        Self {
            base,
            series,
            narrow_features: potential.narrow_features(),
            is_blank,
        }
    }

    /// Each V_k at `offset` from the base point, or for the second `field` its derivative in x0.
    pub fn at(&self, offset: f64, field: usize) -> Vec<Estimate> {
        let mut sums: Vec<Estimate> = self.series[field]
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

/// One term of a series about x0, with its derivative in x0.
#[derive(Clone, Copy, Default)]
struct Term {
    value: Tracked,
    slope: Tracked,
}

/// The arithmetic in which the generated recurrence carries errors and derivatives along.
struct TermArithmetic {
    has_slopes: bool,
}

impl Arithmetic for TermArithmetic {
    type Number = Term;

    fn set_product_term(&self, target: &mut Term, u: &[Term], v: &[Term], j: usize) {
        target.value = (0..=j).map(|i| u[i].value * v[j - i].value).sum();
        if self.has_slopes {
            target.slope = (0..=j)
                .map(|i| u[i].value * v[j - i].slope + u[i].slope * v[j - i].value)
                .sum();
        }
    }

    fn subtract_multiple(&self, target: &mut Term, factor: f64, term: &Term) {
        target.value += term.value * Tracked::exact(-factor);
        target.slope += term.slope * Tracked::exact(-factor);
    }

    fn divide(&self, target: &mut Term, divisor: f64) {
        let share = Tracked::rounded(divisor.recip(), 0.5);
        *target = Term {
            value: target.value * share,
            slope: target.slope * share,
        };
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
