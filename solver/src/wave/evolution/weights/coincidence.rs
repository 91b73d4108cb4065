//! One column of the series at coincidence, `g = sum_k (e_k + t o_k) (-ab/2)^k`, for each cell of a
//! block. The recurrence for its coefficients e_kj and o_kj comes from the generator.

use nullcone_generated::series::{TERMS, Term, V_0};
use pulp::Simd;

use super::block::{Series, add_product_term, differentiate, largest_in};
use super::functions::FunctionSeries;
use crate::numerics::real::Real;
use crate::wave::problem::matrices::Terms;
use crate::wave::scheme::Block;

/// The series e_k of each channel at one k, and then, with damping, the series o_k.
pub type Level<T> = Vec<Vec<Series<T>>>;

pub struct Coincidence<'a, T> {
    /// The damping, the drift and the potential of the system whose series this is.
    matrices: &'a Terms,
    /// The terms of the recurrence that do not vanish for this system, for e_k and for o_k.
    recurrence: Vec<Vec<Term>>,
    pub current: Level<T>,
    previous: Level<T>,
    /// Room for the derivative of one series.
    slope: Series<T>,
}

impl<'a, T: Real> Coincidence<'a, T> {
    /// Room for series in this number of `channels`, up to this `degree`. `parities` is 2 with
    /// damping, and otherwise 1.
    pub fn new(matrices: &'a Terms, channels: usize, parities: usize, degree: usize) -> Self {
        let is_present = |term: &&Term| {
            term.source < parities
                && term
                    .matrix
                    .is_none_or(|matrix| !matrices[matrix].is_empty())
        };
        let zeros = vec![Block::zeros(); degree + 3];
        let level = vec![vec![zeros.clone(); channels]; parities];
        let terms = TERMS[..parities].iter();
        Self {
            matrices,
            recurrence: terms
                .map(|terms| terms.iter().filter(is_present).copied().collect())
                .collect(),
            current: level.clone(),
            previous: level,
            slope: zeros,
        }
    }

    /// Finds the first `count` coefficients of the series of one `k`, for an impulse in `channel`.
    /// k must rise in steps of 1 from 0.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        functions: &FunctionSeries<T>,
        channel: usize,
        k: usize,
        count: usize,
    ) {
        std::mem::swap(&mut self.current, &mut self.previous);
        for series in self.current.iter_mut().flatten() {
            // The next k reads the second derivative, and so two terms past `count`.
            series[..count + 2].fill(Block::zeros());
        }
        if k == 0 {
            self.current[0][channel][0] = Block([V_0.into(); _]);
        } else {
            self.add_previous(simd, functions, k, count);
        }

        for j in 0..count {
            for (parity, terms) in self.recurrence.iter().enumerate() {
                for term in terms
                    .iter()
                    .filter(|term| !term.is_previous && term.shift <= j)
                {
                    let matrix = term.matrix.expect("each term of the same k has a matrix");
                    for entry in &self.matrices[matrix] {
                        let (unit, series) = functions.of(matrix, entry);
                        let mut sum = self.current[parity][entry.to][j];
                        let source = &self.current[term.source][entry.from];
                        add_product_term(
                            simd,
                            &mut sum,
                            unit * term.constant,
                            series,
                            source,
                            j - term.shift,
                        );
                        self.current[parity][entry.to][j] = sum;
                    }
                }
                let reciprocal = T::from(1.0) / (k + j + parity).max(1) as f64;
                for series in &mut self.current[parity] {
                    series[j] = series[j].times(simd, reciprocal);
                }
            }
        }
    }

    /// Adds the terms that come from the series of k - 1.
    #[inline(always)]
    fn add_previous<S: Simd>(
        &mut self,
        simd: S,
        functions: &FunctionSeries<T>,
        k: usize,
        count: usize,
    ) {
        for (terms, sums) in self.recurrence.iter().zip(&mut self.current) {
            for term in terms.iter().filter(|term| term.is_previous) {
                let (factor, sources) = (
                    T::from(term.over_k) / k as f64 + term.constant,
                    &self.previous[term.source],
                );
                let Some(matrix) = term.matrix else {
                    for (sum, source) in sums.iter_mut().zip(sources) {
                        for j in 0..count {
                            let falling: usize = (j + 1..j + 1 + term.derivatives).product();
                            sum[j].add(
                                simd,
                                factor * falling as f64,
                                &source[j + term.derivatives],
                            );
                        }
                    }
                    continue;
                };
                for entry in &self.matrices[matrix] {
                    let mut source = &sources[entry.from];
                    if term.derivatives == 1 {
                        differentiate(simd, source, &mut self.slope[..count]);
                        source = &self.slope;
                    }
                    let (unit, series) = functions.of(matrix, entry);
                    for (j, sum) in sums[entry.to][..count].iter_mut().enumerate() {
                        add_product_term(simd, sum, factor * unit, series, source, j);
                    }
                }
            }
        }
    }

    /// The largest of the first `count` coefficients of the current k.
    #[inline(always)]
    pub fn size<S: Simd>(&self, simd: S, count: usize) -> f64 {
        let mut size: f64 = 0.0;
        for series in self.current.iter().flatten() {
            size = size.max(largest_in(simd, &series[..count]));
        }
        size
    }
}
