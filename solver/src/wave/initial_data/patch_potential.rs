//! The potential, or the matrices of a system, at the Chebyshev nodes of one collocation patch.

use pulp::Simd;

use super::mesh::Rectangle;
use crate::numerics::chebyshev::{BASIS, Line, NODES, Square, nodes_between};
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::{load, store};
use crate::wave::plan::patch_size::PATCH_SERIES_TERMS;
use crate::wave::problem::coordinates::{Axis, Null};
use crate::wave::problem::derivative::HIGHEST_ORDER;
use crate::wave::problem::edge::Edge;
use crate::wave::problem::matrices::{NullForm, real_terms};
use crate::wave::problem::potential::{Potential, taylor};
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
    series: Vec<[f64; PATCH_SERIES_TERMS]>,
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

impl PatchPotential {
    /// The offset in x from the patch's centre of the node (i, j).
    #[inline(always)]
    fn offset(&self, nodes: &Line, i: usize, j: usize) -> f64 {
        (self.half_widths.b * nodes[j] - self.half_widths.a * nodes[i]) / 2.0
    }

    /// Evaluates the `functions` and their derivatives, `count` of each in all, on the patch with
    /// these `half_widths`. Each comes from one Taylor series about the patch's centre `x`.
    #[inline(always)]
    pub fn move_to<S: Simd>(
        &mut self,
        simd: S,
        functions: &[&dyn Potential],
        x: f64,
        half_widths: Null,
        count: usize,
    ) {
        self.half_widths = half_widths;
        let nodes = BASIS.nodes;
        let mut offsets = Square::default();
        for (i, row) in offsets.0.iter_mut().enumerate() {
            for (j, offset) in row.iter_mut().enumerate() {
                *offset = self.offset(&nodes, i, j);
            }
        }

        self.series.clear();
        for (&function, squares) in functions.iter().zip(&mut self.functions) {
            let mut series = taylor(function, x);
            self.series.push(series);
            let mut length = series.len();
            if count == 1 {
                length = significant_terms(&series, half_widths.lag());
            }
            for values in &mut squares[..count] {
                sum_series(simd, &series[..length], &offsets, values);
                differentiate(&mut series);
            }
        }
    }

    /// One `function` and its derivative in x, along the patch's starting edge in this `axis`.
    pub fn on_first_edge(&self, function: usize, axis: Axis) -> [Edge; 2] {
        let offsets: Line = std::array::from_fn(|node| match axis {
            Axis::A => self.offset(&BASIS.nodes, node, 0),
            Axis::B => self.offset(&BASIS.nodes, 0, node),
        });
        let mut series = self.series[function];
        let in_x: [Line; HIGHEST_ORDER + 2] = std::array::from_fn(|_| {
            let mut sums = Line::default();
            for term in series.iter().rev() {
                sums = std::array::from_fn(|node| sums[node] * offsets[node] + term);
            }
            differentiate(&mut series);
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
fn differentiate(series: &mut [f64; PATCH_SERIES_TERMS]) {
    *series = std::array::from_fn(|j| series.get(j + 1).map_or(0.0, |term| term * (j + 1) as f64));
}

/// The number of terms of a `series` that matter within a `radius` of its centre.
#[inline(always)]
fn significant_terms(mut series: &[f64], radius: f64) -> usize {
    // The last two terms are tested together, since every other term may vanish.
    while let [first, .., before_last, last] = *series
        && (last.abs() * radius + before_last.abs()) * radius.powi(series.len() as i32 - 2)
            < NEGLIGIBLE_TERM * first.abs()
    {
        series = &series[..series.len() - 1];
    }
    series.len()
}

#[inline(always)]
fn sum_series<S: Simd>(simd: S, series: &[f64], offsets: &Square, values: &mut Square) {
    let offsets = offsets
        .0
        .as_flattened()
        .chunks_exact(VECTORS * S::F64_LANES);
    let values = values
        .0
        .as_flattened_mut()
        .chunks_exact_mut(VECTORS * S::F64_LANES);
    for (offsets, values) in offsets.zip(values) {
        let mut sums = [simd.splat_f64s(0.0); VECTORS];
        for &term in series.iter().rev() {
            for (vector, sum) in sums.iter_mut().enumerate() {
                let offset = load::<S>(offsets, vector * S::F64_LANES);
                *sum = simd.mul_add_e_f64s(*sum, offset, simd.splat_f64s(term));
            }
        }
        for (vector, sum) in sums.into_iter().enumerate() {
            store::<S>(values, vector * S::F64_LANES, sum);
        }
    }
}
