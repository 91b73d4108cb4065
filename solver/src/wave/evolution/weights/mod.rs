//! The optimised form of [`centred::weights`](crate::wave::scheme::centred::weights), which has the
//! formulas.
//!
//! The weights of a whole block are computed at once, one cell in each SIMD lane, in units with
//! tau = 1. A matrix is held as its rows, and a row as one array for each channel. Row i of the
//! series at coincidence is column i of that of the transposed system.

mod block;
mod coincidence;
mod functions;

use nullcone_generated::CentredTable;
use pulp::{Arch, Simd, WithSimd};

use self::block::{Series, add_combination, add_product_term, largest_in};
use self::coincidence::Coincidence;
use self::functions::FunctionSeries;
use crate::numerics::real::{Precision, Real};
use crate::wave::problem::Mode;
use crate::wave::problem::matrices::Terms;
use crate::wave::problem::system::Matrix;
use crate::wave::scheme::{Block, PreciseTable};

/// The fraction of the target accuracy below which a term of a stencil weight is dropped. It is
/// small because an error in a weight accumulates over all time levels.
const NEGLIGIBLE_FRACTION: f64 = 1e-6;
/// The most terms of the exponential series of the damping. A stable step needs about 20.
const MOST_EXPONENTIAL_TERMS: usize = 60;

/// The polynomials in y from which one real part of one entry of the weights is formed.
#[derive(Clone)]
struct Polynomials<T> {
    /// K, the time derivative of the propagator.
    k: Series<T>,
    /// F, the propagator, which is zero unless there is damping.
    f: Series<T>,
    /// The values at y = -1 and y = 1 of X, the weight of the cell's two nearest nodes.
    x: [Block<T>; 2],
}

/// The workspace for computing the centred stencil weights of one order and step size.
pub struct WeightCalculator<'a, T> {
    mode: &'a Mode<'a>,
    table: &'a CentredTable,
    /// The low words of the table's moments. In doubles they are not read.
    low_words: [&'a [&'a [f64]]; 3],
    negligible: f64,
    functions: FunctionSeries<'a, T>,
    coincidence: Coincidence<'a, T>,
    /// The terms of `A^T`, `B^T` and `U^T`, which multiply a row from the right.
    transposes: Terms,
    /// `powers[k][i]` is the coefficient of y^(2i) in `Z^k`, where `Z = (y^2 - 1)/2`.
    powers: Vec<Vec<f64>>,
    /// For each row and channel, the polynomials as they are for `c = 1`, and in the end in full.
    polynomials: Vec<Polynomials<T>>,
    /// With damping, the parts of the polynomials that `c - 1` multiplies.
    damped: Vec<Polynomials<T>>,
    /// For each row and channel, `c - 1`, where `c = exp(-2 tau A)` for the damping A.
    pub decay: Vec<Block<T>>,
    /// The weight of each node, for each coupling of the mode in turn.
    pub weights: Vec<Block<T>>,
}

impl<'a, T: Real> WeightCalculator<'a, T> {
    pub fn new(mode: &'a Mode, table: &'a CentredTable, half_step: f64, accuracy: f64) -> Self {
        let (matrices, degree, halves) = (&mode.matrices, table.degree, mode.couplings.halves);
        let negligible = NEGLIGIBLE_FRACTION * accuracy;
        let (channels, entries) = (matrices.channels(), matrices.channels() * mode.fields.size);
        let zeros = Polynomials {
            k: vec![Block::zeros(); degree + 1],
            f: vec![Block::zeros(); (degree + 1) * (halves - 1)],
            x: [Block::zeros(); 2],
        };
        let times_z = |power: &Vec<f64>| {
            let at = |i: usize| power.get(i).copied().unwrap_or(0.0);
            Some(
                (0..=power.len())
                    .map(|i| (at(i.wrapping_sub(1)) - at(i)) / 2.0)
                    .collect(),
            )
        };
        Self {
            mode,
            table,
            low_words: PreciseTable::of_order(table.order)
                .map_or([&[]; 3], |precise| precise.low_words),
            negligible,
            functions: FunctionSeries::new(matrices, degree, half_step, negligible),
            coincidence: Coincidence::new(&matrices.of_transposed_system, channels, halves, degree),
            transposes: matrices.transposes(),
            powers: std::iter::successors(Some(vec![1.0]), times_z)
                .take(degree / 2 + 1)
                .collect(),
            damped: vec![zeros.clone(); entries * (halves - 1)],
            polynomials: vec![zeros; entries],
            decay: vec![Block::zeros(); entries * (halves - 1)],
            weights: vec![Block::zeros(); mode.couplings.count() * table.order],
        }
    }

    /// Computes the weights and the decay of a block of cells at `x(lane)`. `scale` is the least
    /// radius of convergence of the equation's Taylor series in the block.
    pub fn compute(&mut self, arch: Arch, x: impl Fn(usize) -> T, scale: f64) {
        self.functions.expand(x, scale);
        arch.dispatch(self);
    }

    /// Sums the series at coincidence of one `row` into its polynomials.
    ///
    /// With `d = c - 1`, and with E, O, E1 and O1 for the sums over k of `e_k Z^k`, `o_k Z^k`,
    /// `k e_k Z^(k-1)` and `k o_k Z^(k-1)`,
    ///
    /// ```text
    /// F = 2 O + d (O - E)        K = -2 E1 + d (O1 - E1 - O)        X = 2 e_0 - 1 + d (e_0 - o_0)
    /// ```
    #[inline(always)]
    fn sum_series<S: Simd>(&mut self, simd: S, row: usize) {
        let (channels, degree) = (self.mode.fields.channels(), self.table.degree);
        let impulse = row * self.mode.fields.parts;
        for k in 0..=degree / 2 {
            let count = self.functions.terms.min(degree - 2 * k + 1);
            self.coincidence
                .advance(simd, &self.functions, impulse, k, count);
            let (power, lower, k_times) = (&self.powers[k], &self.powers[k.max(1) - 1], k as f64);
            for channel in 0..channels {
                let own = &mut self.polynomials[row * channels + channel];
                let even = &self.coincidence.current[0][channel][..count];
                match k {
                    0 => add_at_ends(simd, &mut own.x, 2.0, &even[1..], 1),
                    _ => add_times_power(simd, &mut own.k, -2.0 * k_times, lower, even),
                }
                let Some(damped) = self.damped.get_mut(row * channels + channel) else {
                    continue;
                };
                let odd = &self.coincidence.current[1][channel][..count];
                add_times_power(simd, &mut own.f, 2.0, power, odd);
                add_times_power(simd, &mut damped.f, 1.0, power, odd);
                add_times_power(simd, &mut damped.f, -1.0, power, even);
                add_times_power(simd, &mut damped.k, -1.0, power, odd);
                if k == 0 {
                    add_at_ends(simd, &mut damped.x, 1.0, even, 0);
                    add_at_ends(simd, &mut damped.x, -1.0, odd, 0);
                } else {
                    add_times_power(simd, &mut damped.k, k_times, lower, odd);
                    add_times_power(simd, &mut damped.k, -k_times, lower, even);
                }
            }
            if self.coincidence.size(simd, count) < self.negligible {
                break;
            }
        }
    }

    /// Finds one `row` of `c - 1 = exp(-2 tau A) - 1` from its series, and adds its product with
    /// the damped parts to the row's polynomials.
    #[inline(always)]
    fn add_decay<S: Simd>(&mut self, simd: S, row: usize) {
        let (channels, parts) = (self.mode.fields.channels(), self.mode.fields.parts);
        let decay = &mut self.decay[row * channels..][..channels];
        let (mut term, mut next) = (
            vec![Block::zeros(); channels],
            vec![Block::zeros(); channels],
        );
        term[row * parts] = Block([1.0.into(); _]);
        decay.fill(Block::zeros());
        for power in 1..=MOST_EXPONENTIAL_TERMS {
            next.fill(Block::zeros());
            for entry in &self.transposes[Matrix::Damping as usize] {
                let (unit, series) = self.functions.of(Matrix::Damping as usize, entry);
                let factor = unit * -2.0 / power as f64;
                add_product_term(
                    simd,
                    &mut next[entry.to],
                    factor,
                    series,
                    &term[entry.from..],
                    0,
                );
            }
            std::mem::swap(&mut term, &mut next);
            for (sum, term) in decay.iter_mut().zip(&term) {
                sum.add(simd, 1.0.into(), term);
            }
            if largest_in(simd, &term) < f64::EPSILON * T::EPSILON {
                break;
            }
        }

        for (inner, factor) in decay.chunks(1).enumerate() {
            if largest_in(simd, factor) == 0.0 {
                continue;
            }
            let (inner_row, is_imaginary) = self.mode.fields.row_and_part(inner);
            for channel in 0..channels {
                // The product of two imaginary parts is real and negative.
                let sign = if channel & is_imaginary == 1 {
                    -1.0
                } else {
                    1.0
                };
                let source = &self.damped[inner_row * channels + channel];
                let own = &mut self.polynomials[row * channels + (channel ^ is_imaginary)];
                let sums = own.k.iter_mut().chain(&mut own.f).chain(&mut own.x);
                for (sum, term) in sums.zip(source.k.iter().chain(&source.f).chain(&source.x)) {
                    add_product_term(
                        simd,
                        sum,
                        sign.into(),
                        factor,
                        std::slice::from_ref(term),
                        0,
                    );
                }
            }
        }
    }

    /// One `channel` of one `row` of `factor` times F times a `matrix`, added to `product`.
    #[inline(always)]
    fn add_f_times<S: Simd>(
        &self,
        simd: S,
        factor: f64,
        matrix: Matrix,
        at: (usize, usize),
        product: &mut [Block<T>],
    ) {
        let ((row, channel), channels) = (at, self.mode.fields.channels());
        for entry in self.transposes[matrix as usize]
            .iter()
            .filter(|entry| entry.to == channel)
        {
            let (unit, series) = self.functions.of(matrix as usize, entry);
            let f = &self.polynomials[row * channels + entry.from].f;
            for (j, sum) in product.iter_mut().enumerate() {
                add_product_term(simd, sum, unit * factor, series, f, j);
            }
        }
    }

    /// Forms the `weights` of each node for one real part of one entry, `at` a row and a channel.
    /// `halves` says which half of the grid is written and which is read.
    #[inline(always)]
    fn form<S: Simd>(
        &self,
        simd: S,
        at: (usize, usize),
        halves: (usize, usize),
        product: &mut [Block<T>],
        weights: &mut [Block<T>],
    ) {
        let own = &self.polynomials[at.0 * self.mode.fields.channels() + at.1];
        let [of_value, of_slope, of_curvature] = [0, 1, 2].map(|order| Moments {
            table: self.table,
            low_words: self.low_words[order],
            order,
        });
        match halves {
            (0, 1) => of_value.add(simd, &own.f, weights),
            (1, 0) => {
                of_curvature.add(simd, &own.f, weights);
                for (moments, factor, matrix) in [
                    (of_slope, 2.0, Matrix::Drift),
                    (of_value, -1.0, Matrix::Potential),
                ] {
                    if !self.transposes[matrix as usize].is_empty() {
                        product.fill(Block::zeros());
                        self.add_f_times(simd, factor, matrix, at, product);
                        moments.add(simd, product, weights);
                    }
                }
            }
            (0, _) if !own.f.is_empty() => {
                product.copy_from_slice(&own.k);
                self.add_f_times(simd, 2.0, Matrix::Damping, at, product);
                of_value.add(simd, product, weights);
            }
            _ => of_value.add(simd, &own.k, weights),
        }
        if halves.0 == halves.1 {
            for (weight, x) in weights[self.table.order / 2 - 1..].iter_mut().zip(&own.x) {
                weight.add(simd, 1.0.into(), x);
            }
        }
    }
}

impl<T: Real> WithSimd for &mut WeightCalculator<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Mode {
            fields, couplings, ..
        } = self.mode;
        self.functions.shift(simd);
        for own in self.polynomials.iter_mut().chain(&mut self.damped) {
            own.k.fill(Block::zeros());
            own.f.fill(Block::zeros());
            own.x = [Block::zeros(); 2];
        }
        for row in 0..fields.size {
            self.sum_series(simd, row);
        }
        for row in 0..fields.size * (couplings.halves - 1) {
            self.add_decay(simd, row);
        }

        let mut weights = std::mem::take(&mut self.weights);
        weights.fill(Block::zeros());
        let mut product = self.polynomials[0].f.clone();
        let mut of_each = weights.chunks_mut(self.table.order);
        for (row, own) in couplings.rows.iter().enumerate() {
            for ((index, source), weights) in own.sources.iter().enumerate().zip(&mut of_each) {
                let channel =
                    source % fields.size * fields.parts + usize::from(index < own.imaginary);
                let halves = (row / fields.size, source / fields.size);
                self.form(
                    simd,
                    (row % fields.size, channel),
                    halves,
                    &mut product,
                    weights,
                );
            }
        }
        self.weights = weights;
    }
}

/// The integrals of y^j times the derivatives of one `order` of the Lagrange polynomials.
#[derive(Clone, Copy)]
struct Moments<'a> {
    table: &'a CentredTable,
    low_words: &'a [&'a [f64]],
    order: usize,
}

impl Moments<'_> {
    /// Adds the integral of a `polynomial` for each node to its weight. The even and the odd powers
    /// are summed apart, since a node's mirror image has the same sums up to their signs.
    #[inline(always)]
    fn add<S: Simd, T: Real>(self, simd: S, polynomial: &[Block<T>], weights: &mut [Block<T>]) {
        let (moments, nodes) = (self.table.moments[self.order], self.table.order);
        for m in 0..nodes / 2 {
            for parity in 0..2 {
                let mut sum = Block::zeros();
                add_combination(
                    simd,
                    &mut sum,
                    1.0.into(),
                    (polynomial.len() + 1 - parity) / 2,
                    #[inline(always)]
                    |i| {
                        let j = 2 * i + parity;
                        let low = if T::PRECISION == Precision::Double {
                            0.0
                        } else {
                            self.low_words[j][m]
                        };
                        (T::from_words(moments[j][m], low), &polynomial[j])
                    },
                );
                weights[m].add(simd, 1.0.into(), &sum);
                let sign = if (parity + self.order).is_multiple_of(2) {
                    1.0
                } else {
                    -1.0
                };
                weights[nodes - 1 - m].add(simd, sign.into(), &sum);
            }
        }
    }
}

/// Adds `factor` times the product of a `series` and a `power` of Z to a `polynomial`. The power is
/// given by its coefficients of y^0, y^2 and so on.
#[inline(always)]
fn add_times_power<S: Simd, T: Real>(
    simd: S,
    polynomial: &mut [Block<T>],
    factor: f64,
    power: &[f64],
    series: &[Block<T>],
) {
    for (j, sum) in polynomial[..series.len() + 2 * (power.len() - 1)]
        .iter_mut()
        .enumerate()
    {
        let first = (j + 2).saturating_sub(series.len()) / 2;
        let count = power.len().min(j / 2 + 1).saturating_sub(first);
        add_combination(
            simd,
            sum,
            factor.into(),
            count,
            #[inline(always)]
            |i| (power[first + i].into(), &series[j - 2 * (first + i)]),
        );
    }
}

/// Adds `factor` times the values at y = -1 and y = 1 of a series, whose `terms` start at the power
/// `first`.
#[inline(always)]
fn add_at_ends<S: Simd, T: Real>(
    simd: S,
    ends: &mut [Block<T>; 2],
    factor: f64,
    terms: &[Block<T>],
    first: usize,
) {
    for (j, term) in terms.iter().enumerate().rev() {
        let at_left = if (first + j).is_multiple_of(2) {
            factor
        } else {
            -factor
        };
        ends[0].add(simd, at_left.into(), term);
        ends[1].add(simd, factor.into(), term);
    }
}

#[cfg(test)]
mod tests;
