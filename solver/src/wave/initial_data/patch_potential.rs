//! The potential, or the matrices of a system, at the Chebyshev nodes of one collocation patch.

use pulp::Simd;

use super::mesh::Rectangle;
use crate::numerics::chebyshev::{Line, NODES, Square, WithBasis, nodes_between};
use crate::numerics::real::Real;
use crate::numerics::scalar::Scalar;
use crate::wave::plan::patch_size::series_terms;
use crate::wave::problem::coordinates::{Axis, Null};
use crate::wave::problem::derivative::HIGHEST_ORDER;
use crate::wave::problem::edge::Edge;
use crate::wave::problem::matrices::{NullForm, real_terms};
use crate::wave::problem::potential::{Potential, expand};
use crate::wave::problem::system::{Entry, Matrix};

/// The size, relative to the potential U, below which a Taylor term of U is lost in round-off and
/// is dropped.
const NEGLIGIBLE_TERM: f64 = 1e-18;
/// The number of SIMD vectors whose Taylor series are summed together, to hide instruction latency.
const VECTORS: usize = 8;

/// The size of one patch, and the equation on it.
pub struct PatchPotential<T: Scalar = f64, const N: usize = NODES> {
    pub half_widths: Null,
    pub form: NullForm,
    /// Each function of the equation at the nodes, and then its derivatives in x. Only those that
    /// are needed are filled in.
    pub functions: Vec<[Square<T, N>; HIGHEST_ORDER + 1]>,
    /// The Taylor series of each function about the patch's centre.
    series: Vec<T::Series>,
}

impl<T: Scalar, const N: usize> PatchPotential<T, N> {
    /// Room for an equation in this null `form`, with this number of `functions`.
    pub fn new(form: NullForm, functions: usize) -> Self {
        Self {
            half_widths: Null::default(),
            form,
            functions: vec![Default::default(); functions],
            series: Vec::new(),
        }
    }

    /// Room for the equation `g_tt = g_xx - U g`.
    pub fn of_one_potential() -> Self {
        let potential = real_terms([Entry::real(Matrix::Potential, 0, 0, 0)], 1);
        Self::new(
            NullForm {
                potential,
                ..NullForm::default()
            },
            1,
        )
    }
}

impl<T: WithBasis<N>, const N: usize> PatchPotential<T, N> {
    /// The offset in x from the patch's centre of the node (i, j).
    #[inline(always)]
    fn offset(&self, nodes: &Line<T, N>, i: usize, j: usize) -> T {
        (nodes[j] * self.half_widths.b - nodes[i] * self.half_widths.a) * 0.5
    }

    /// Evaluates the `functions` and their derivatives, `count` of each in all, on the patch with
    /// these `half_widths`. Each comes from one Taylor series about the patch's centre `x`.
    #[inline(always)]
    pub fn move_to<S: Simd>(
        &mut self,
        simd: S,
        functions: &[&dyn Potential],
        x: T,
        half_widths: Null,
        count: usize,
    ) {
        self.half_widths = half_widths;
        let nodes = T::basis().nodes;
        let mut offsets = Square::default();
        for (i, row) in offsets.0.iter_mut().enumerate() {
            for (j, offset) in row.iter_mut().enumerate() {
                *offset = self.offset(&nodes, i, j);
            }
        }

        self.series.clear();
        for (&function, squares) in functions.iter().zip(&mut self.functions) {
            let mut whole = T::ZERO_SERIES;
            expand(
                function,
                x,
                &mut whole.as_mut()[..series_terms(T::PRECISION)],
            );
            self.series.push(whole);
            let series = &mut whole.as_mut()[..series_terms(T::PRECISION)];
            let mut length = series.len();
            if count == 1 {
                length = significant_terms(series, half_widths.lag());
            }
            for values in &mut squares[..count] {
                sum_series(simd, &series[..length], &offsets, values);
                differentiate(series);
            }
        }
    }

    /// One `function` and its derivative in x, along the patch's starting edge in this `axis`.
    pub fn on_first_edge(&self, function: usize, axis: Axis) -> [Edge<T, N>; 2] {
        let offsets: Line<T, N> = std::array::from_fn(|node| match axis {
            Axis::A => self.offset(&T::basis().nodes, node, 0),
            Axis::B => self.offset(&T::basis().nodes, 0, node),
        });
        let mut whole = self.series[function];
        let series = &mut whole.as_mut()[..series_terms(T::PRECISION)];
        let in_x: [Line<T, N>; HIGHEST_ORDER + 2] = std::array::from_fn(|_| {
            let mut sums = [T::default(); N];
            for &term in series.iter().rev() {
                sums = std::array::from_fn(|node| sums[node] * offsets[node] + term);
            }
            differentiate(series);
            sums
        });
        [0, 1].map(|first| {
            let along =
                |p: usize| in_x[first + p].map(|value| value * axis.x_rate().powi(p as i32));
            Edge {
                derivatives: std::array::from_fn(along),
            }
        })
    }
}

impl PatchPotential {
    /// Evaluates the first `count` of U, U' and U'' on a `rectangle` of any size, by calling the
    /// `potential` at every node, with `x = (b - a)/2` from its null coordinates.
    pub fn sample(&mut self, potential: &dyn Potential, rectangle: Rectangle, count: usize) {
        self.half_widths = rectangle.half_widths();
        let nodes = Null::from_fn(|axis| nodes_between(rectangle.start[axis], rectangle.end[axis]));
        let mut series = [0.0; HIGHEST_ORDER];
        for (i, a) in nodes.a.into_iter().enumerate() {
            for (j, b) in nodes.b.into_iter().enumerate() {
                potential.taylor(Null { a, b }.offset(), &mut series[..count]);
                let mut factorial = 1.0;
                for (order, values) in self.functions[0][..count].iter_mut().enumerate() {
                    values.0[i][j] = factorial * series[order];
                    factorial *= (order + 1) as f64;
                }
            }
        }
    }
}

/// Replaces a Taylor `series` by that of its derivative, whose last term is zero.
#[inline(always)]
fn differentiate<T: Real>(series: &mut [T]) {
    for j in 0..series.len() {
        series[j] = series
            .get(j + 1)
            .map_or(T::default(), |&term| term * (j + 1) as f64);
    }
}

/// The number of terms of a `series` that matter within a `radius` of its centre.
#[inline(always)]
fn significant_terms<T: Real>(mut series: &[T], radius: f64) -> usize {
    // The last two terms are tested together, since every other term may vanish.
    while let [first, .., before_last, last] = *series
        && (last.size() * radius + before_last.size()) * radius.powi(series.len() as i32 - 2)
            < T::PRECISION.scaled(NEGLIGIBLE_TERM) * first.size()
    {
        series = &series[..series.len() - 1];
    }
    series.len()
}

#[inline(always)]
fn sum_series<S: Simd, T: Real, const N: usize>(
    simd: S,
    series: &[T],
    offsets: &Square<T, N>,
    values: &mut Square<T, N>,
) {
    let offsets = offsets
        .0
        .as_flattened()
        .chunks_exact(VECTORS * S::F64_LANES);
    let values = values
        .0
        .as_flattened_mut()
        .chunks_exact_mut(VECTORS * S::F64_LANES);
    for (offsets, values) in offsets.zip(values) {
        let mut sums = [T::zeros(simd); VECTORS];
        for &term in series.iter().rev() {
            for (vector, sum) in sums.iter_mut().enumerate() {
                let offset = T::load(simd, offsets, vector * S::F64_LANES);
                *sum = T::mul_add(simd, *sum, offset, T::splat(simd, term));
            }
        }
        for (vector, sum) in sums.into_iter().enumerate() {
            T::store(simd, values, vector * S::F64_LANES, sum);
        }
    }
}
