//! One Taylor step of N coupled equations `P psi'' + Q psi' = R psi`, in a variable u that runs
//! from 0 to 1. It is the [scalar recurrence](crate::radial::solver::taylor_terms) with sparse
//! matrices for P, Q and R, and several columns share each coefficient.

use pulp::Simd;

use super::basis::Basis;
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::real::Real;
use crate::numerics::simd::vectorised;
use crate::radial::path::knot::most_terms;

/// A term `factor psi_n` in the recurrence for the coefficient psi_m of one row, with
/// `n = m - lag`.
#[derive(Clone, Copy)]
pub struct Term<F> {
    pub column: usize,
    pub lag: usize,
    pub factor: F,
}

/// The recurrence of one row, which sets `m (m - 1 + shift) psi_m` to the sum of its terms.
#[derive(Clone)]
pub struct Row<L> {
    /// The terms from R.
    pub plain: Vec<Term<L>>,
    /// The terms from Q and P. The factors a and b stand for `n (a + b (n - 1))`.
    pub weighted: Vec<Term<[L; 2]>>,
    /// The shift, at a regular singular point. The series then starts from psi_0 alone.
    pub shift: Option<L>,
}

/// The equations of one step, with room for its series.
pub struct Step<S: Simd, T: Real> {
    simd: S,
    pub rows: Vec<Row<ComplexLanes<S, T>>>,
    /// Whether the factors of the plain terms are real, which halves their cost.
    pub is_real: bool,
    /// The number of Taylor terms.
    pub terms: usize,
    series: Vec<ComplexLanes<S, T>>,
}

/// A place within a step at which the basis is wanted.
#[derive(Clone, Copy)]
pub struct Output {
    pub u: Complex,
    /// The factor that turns d/du into the slope of a basis.
    pub slope_factor: Complex,
}

impl<S: Simd, T: Real> Step<S, T> {
    pub fn new(simd: S, size: usize) -> Self {
        let row = Row {
            plain: Vec::new(),
            weighted: Vec::new(),
            shift: None,
        };
        Self {
            simd,
            rows: vec![row; size],
            is_real: false,
            terms: most_terms(T::PRECISION),
            series: Vec::new(),
        }
    }

    /// Removes every term.
    pub fn clear(&mut self) {
        for row in &mut self.rows {
            row.plain.clear();
            row.weighted.clear();
            row.shift = None;
        }
    }

    /// The basis at each of the `outputs`, from that at the `start`, whose slopes `slope_factor`
    /// turns into d/du. Any further rows are copied.
    pub fn take(
        &mut self,
        start: &Basis<S, T>,
        slope_factor: Complex,
        outputs: &[Output],
    ) -> Vec<Basis<S, T>> {
        let (mut ends, mut first) = (vec![start.clone(); outputs.len()], 0);
        while first < start.size {
            let columns = Columns {
                start,
                first,
                slope_factor,
                outputs,
            };
            first += match start.size - first {
                1 | 2 => self.take_columns::<1>(columns, &mut ends),
                3 | 6 => self.take_columns::<3>(columns, &mut ends),
                _ => self.take_columns::<4>(columns, &mut ends),
            };
        }
        ends
    }

    /// Carries `COUNT` columns, and returns that number.
    fn take_columns<const COUNT: usize>(
        &mut self,
        columns: Columns<S, T>,
        ends: &mut [Basis<S, T>],
    ) -> usize {
        let (simd, size, terms) = (self.simd, self.rows.len(), self.terms);
        let Columns {
            start,
            first,
            slope_factor,
            outputs,
        } = columns;
        vectorised(
            simd,
            #[inline(always)]
            || {
                let zero = ComplexLanes::splat(simd, Complex::ZERO);
                self.series
                    .resize(self.series.len().max(terms * size * COUNT), zero);
                let (series, _) = self.series.as_chunks_mut::<COUNT>();
                for row in 0..size {
                    let factor = ComplexLanes::splat(simd, slope_factor);
                    for (column, entries) in (first..first + COUNT)
                        .map(|index| start.column(index))
                        .enumerate()
                    {
                        series[row][column] = entries[row];
                        series[size + row][column] = entries[size + row] * factor;
                    }
                }
                for m in if self.rows[0].shift.is_some() { 1 } else { 2 }..terms {
                    for (index, row) in self.rows.iter().enumerate() {
                        series[m * size + index] =
                            row.coefficient(simd, series, size, m, self.is_real);
                    }
                }
                for (end, output) in ends.iter_mut().zip(outputs) {
                    let (u, factor) = (
                        ComplexLanes::splat(simd, output.u),
                        ComplexLanes::splat(simd, output.slope_factor),
                    );
                    for row in 0..size {
                        let (mut values, mut slopes) = ([zero; COUNT], [zero; COUNT]);
                        for m in (0..terms).rev() {
                            for (column, &term) in series[m * size + row].iter().enumerate() {
                                slopes[column] =
                                    values[column].plus_real_product(slopes[column], u);
                                values[column] = term.plus_real_product(values[column], u);
                            }
                        }
                        for column in 0..COUNT {
                            let entries = end.column_mut(first + column);
                            (entries[row], entries[size + row]) = (
                                values[column].normalised(),
                                (slopes[column] * factor).normalised(),
                            );
                        }
                    }
                }
            },
        );
        COUNT
    }
}

/// The columns of a basis from `first` on, and what is wanted of them.
#[derive(Clone, Copy)]
struct Columns<'a, S: Simd, T: Real> {
    start: &'a Basis<S, T>,
    first: usize,
    slope_factor: Complex,
    outputs: &'a [Output],
}

impl<S: Simd, T: Real> Row<ComplexLanes<S, T>> {
    /// Coefficient `m` of this row in each column, from the earlier ones of a `series`.
    #[inline(always)]
    fn coefficient<const COUNT: usize>(
        &self,
        simd: S,
        series: &[[ComplexLanes<S, T>; COUNT]],
        size: usize,
        m: usize,
        is_real: bool,
    ) -> [ComplexLanes<S, T>; COUNT] {
        let mut sums = [ComplexLanes::splat(simd, Complex::ZERO); COUNT];
        for term in self.plain.iter().filter(|term| term.lag <= m) {
            let earlier = &series[(m - term.lag) * size + term.column];
            for column in 0..COUNT {
                sums[column] = match is_real {
                    true => sums[column].plus_real_product(earlier[column], term.factor),
                    false => sums[column] + earlier[column] * term.factor,
                };
            }
        }
        for &Term {
            column,
            lag,
            factor: [a, b],
        } in self.weighted.iter().filter(|term| term.lag < m)
        {
            let n = m - lag;
            let (earlier, factor) = (
                &series[n * size + column],
                a * n as f64 + b * (n * (n - 1)) as f64,
            );
            for column in 0..COUNT {
                sums[column] = sums[column] + earlier[column] * factor;
            }
        }
        for sum in &mut sums {
            *sum = match self.shift {
                Some(shift) => {
                    *sum / ((shift + ComplexLanes::splat(simd, ((m - 1) as f64).into())) * m as f64)
                }
                None => *sum / (m * (m - 1)) as f64,
            };
        }
        sums
    }
}
