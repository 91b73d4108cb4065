//! The Taylor series of an equation's functions about each cell of a block, in the offset y in
//! units of half a step.
//!
//! Nearby cells share one series from the function, which is then re-expanded about each cell.

use pulp::Simd;

use super::block::{Series, differentiate};
use crate::numerics::real::Real;
use crate::numerics::series::largest;
use crate::wave::problem::matrices::{Matrices, Term};
use crate::wave::problem::potential::expand;
use crate::wave::problem::system::Matrix;
use crate::wave::scheme::{BLOCK, Block};

/// The distance within which cells share one Taylor series of the potential U, as a fraction of its
/// radius of convergence.
const SHARED_SERIES_RADIUS: f64 = 0.2;
/// The number of Taylor terms of the potential U that reach round-off at `SHARED_SERIES_RADIUS`
/// from the centre, in doubles and in double-double.
const TERMS_FOR_ROUND_OFF: usize = 28;
const PRECISE_TERMS_FOR_ROUND_OFF: usize = 52;
/// The number of Taylor terms of the potential U that are kept beyond the estimate for the target
/// accuracy.
const SPARE_TERMS: usize = 2;
/// An upper bound assumed for the ratio `|v_k,j+1 / v_kj|` of successive Taylor coefficients of the
/// Hadamard coefficient V_k.
const LARGEST_DECAY_RATIO: f64 = 0.5;
/// The least number of Taylor coefficients v_kj kept for each V_k, however fast they decay.
const FEWEST_TERMS: f64 = 2.0;
/// The spacing, in half steps h/2 of x, of the cells of one time level.
pub const SITES_PER_CELL: f64 = 2.0;

pub struct FunctionSeries<'a, T> {
    matrices: &'a Matrices<'a>,
    half_step: f64,
    negligible: f64,
    most_terms: usize,
    /// The number of terms of each series that matter in the current block.
    pub terms: usize,
    /// The Taylor series of one function about the centre of one group of cells.
    shared: Vec<T>,
    /// The distance of each cell, in half steps h/2, from the centre of its group.
    offsets: Block<T>,
    /// For each function, its series and that of its derivative in y. The series is first about the
    /// centre of each cell's group, and then about the cell.
    series: Vec<[Series<T>; 2]>,
}

impl<'a, T: Real> FunctionSeries<'a, T> {
    /// Room for series that serve stencil weights of this `degree`. Terms of a weight that are
    /// under `negligible` may be dropped.
    pub fn new(matrices: &'a Matrices, degree: usize, half_step: f64, negligible: f64) -> Self {
        let needed = (negligible.ln() / SHARED_SERIES_RADIUS.ln()).ceil() as usize + SPARE_TERMS;
        // The potential first enters at degree 2, but the damping and the drift at degree 0.
        let most_terms = if matrices.has_first_derivatives() {
            degree + 1
        } else {
            degree - 1
        };
        let length = (most_terms + 1)
            .max(needed.min(T::PRECISION.choose(TERMS_FOR_ROUND_OFF, PRECISE_TERMS_FOR_ROUND_OFF)));
        let zeros = vec![Block::zeros(); length];
        Self {
            matrices,
            half_step,
            negligible,
            most_terms,
            terms: 0,
            shared: vec![T::default(); length],
            offsets: Block::zeros(),
            series: vec![[zeros.clone(), zeros]; matrices.functions.len()],
        }
    }

    /// The series of a `term` of a `matrix`, and the factor that puts it in units of half a step.
    #[inline(always)]
    pub fn of(&self, matrix: usize, term: &Term) -> (T, &[Block<T>]) {
        let dimension = 1 + usize::from(matrix == Matrix::Potential as usize) - term.derivatives;
        let unit = [
            1.0.into(),
            self.half_step.into(),
            T::from(self.half_step) * self.half_step,
        ][dimension];
        (
            unit * term.factor,
            &self.series[term.function][term.derivatives][..self.terms],
        )
    }

    /// Gives each cell, at `x(lane)`, the series about the centre of its group of nearby cells.
    /// `scale` is the least radius of convergence in the block.
    pub fn expand(&mut self, x: impl Fn(usize) -> T, scale: f64) {
        let sites_served = SHARED_SERIES_RADIUS * scale / self.half_step - 1.0;
        let cells_each_way = (sites_served / SITES_PER_CELL).clamp(0.0, BLOCK as f64) as usize;
        let group = 2 * cells_each_way + 1;
        for first in (0..BLOCK).step_by(group) {
            let lanes = first..(first + group).min(BLOCK);
            let middle = (lanes.start + lanes.end) / 2;
            for (function, [series, _]) in self.matrices.functions.iter().zip(&mut self.series) {
                expand(*function, x(middle), &mut self.shared);
                let mut unit = T::from(1.0);
                for (scaled, &coefficient) in series.iter_mut().zip(&self.shared) {
                    // A huge step can overflow `unit` where the function has underflowed, so avoid
                    // 0 * infinity.
                    scaled.0[lanes.clone()].fill(if coefficient == T::default() {
                        coefficient
                    } else {
                        coefficient * unit
                    });
                    unit = unit * self.half_step;
                }
            }
            for lane in lanes {
                self.offsets.0[lane] = T::from((lane as f64 - middle as f64) * SITES_PER_CELL);
            }
        }
        let ratio = self.decay_ratio(scale).min(LARGEST_DECAY_RATIO);
        let terms = (self.negligible.ln() / ratio.ln()).ceil().max(FEWEST_TERMS) as usize;
        self.terms = self
            .most_terms
            .min(terms + usize::from(self.matrices.has_first_derivatives()));
    }

    /// An estimate of the ratio by which the Taylor coefficients of the series at coincidence decay
    /// from one power of y to the next.
    ///
    /// The ratio is usually `h / scale`, where `scale` is the functions' radius of convergence.
    /// That radius is huge for a polynomial, so the ratio is raised if its own coefficients decay
    /// more slowly. The damping and the drift make the series exponential even where they are
    /// constant.
    fn decay_ratio(&self, scale: f64) -> f64 {
        let (mut ratio, mut of_exponential) = (2.0 * self.half_step / scale, 0.0);
        let at_ends = |block: &Block<T>| largest([block.0[0].high(), block.0[BLOCK - 1].high()]);
        for (matrix, terms) in self.matrices.terms.iter().enumerate() {
            for term in terms {
                let (unit, series) = (
                    self.of(matrix, term).0.size(),
                    &self.series[term.function][0],
                );
                let mut power = 1.0;
                for (j, block) in series.iter().enumerate().skip(1) {
                    power *= ratio;
                    let size = unit * at_ends(block);
                    if size > power.max(self.negligible) {
                        ratio = size.powf(1.0 / j as f64);
                        power = size;
                    }
                }
                if matrix != Matrix::Potential as usize {
                    of_exponential += unit * at_ends(&series[0]);
                }
            }
        }
        ratio + of_exponential
    }

    /// Re-expands each series about its own cell. Each pass of Horner's rule completes one more
    /// coefficient.
    #[inline(always)]
    pub fn shift<S: Simd>(&mut self, simd: S) {
        let needs_slopes = self.matrices.has_first_derivatives();
        for [series, slope] in &mut self.series {
            for finished in 0..self.terms + usize::from(needs_slopes) {
                let mut sum = series[series.len() - 1];
                for coefficient in series[finished..].iter_mut().rev().skip(1) {
                    for lane in (0..BLOCK).step_by(S::F64_LANES) {
                        let (higher, offset) = (
                            T::load(simd, &sum.0, lane),
                            T::load(simd, &self.offsets.0, lane),
                        );
                        let value =
                            T::mul_add(simd, higher, offset, T::load(simd, &coefficient.0, lane));
                        T::store(simd, &mut sum.0, lane, value);
                    }
                    *coefficient = sum;
                }
            }
            if needs_slopes {
                differentiate(simd, series, &mut slope[..self.terms]);
            }
        }
    }
}
