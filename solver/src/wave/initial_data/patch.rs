//! One rectangular patch of Chebyshev collocation. Its rows run along the null coordinate b, one
//! for each node in the other, a.
//!
//! The wave equation is `4 g_ab + 2 (P g)_a + 2 (Q g)_b + V g = 0`, with the matrices of its
//! [null form](crate::wave::problem::matrices::NullForm). With only a potential U, P and Q vanish
//! and V is U. Over a patch that starts at (a1, b1), the equation integrates to
//!
//! ```text
//! g(a, b) = g(a, b1) + g(a1, b) - g(a1, b1) - (1/4) double integral of V g
//!           - (1/2) integral [P g]_a1^a db - (1/2) integral [Q g]_b1^b da
//! ```
//!
//! Derivatives are also computed from integrals, which avoids any loss of precision. Those in a are
//! as follows, and those in b likewise:
//!
//! ```text
//! [d_a^p g + d_a^(p-1) (Q g) / 2]_b1^b = -integral (d_a^p (P g) / 2 + d_a^(p-1) (V g) / 4) db
//! ```

use pulp::Simd;

use super::patch_potential::PatchPotential;
use crate::numerics::chebyshev::{BAND, BASIS, Basis, NODES, Square, multiply_band};
use crate::numerics::lanes::Lanes;
use crate::numerics::series::largest;
use crate::wave::problem::coordinates::{Axis, Null};
use crate::wave::problem::derivative::HIGHEST_ORDER;
use crate::wave::problem::edge::{BINOMIALS, Edge};
use crate::wave::problem::matrices::Term;

/// The maximum number of Picard iterations. They converge like the series of J0, or with damping
/// like that of an exponential, so far fewer are needed.
pub const MOST_ITERATIONS: usize = 80;
/// The change in a Picard iteration, in ulp of the values, that is attributed to round-off.
pub const SETTLED_ULP: f64 = 4.0;

#[inline(always)]
fn line_along<T: Lanes, const N: usize>(square: &Square<T, N>, axis: Axis, node: usize) -> [T; N] {
    match axis {
        Axis::A => square.column(node),
        Axis::B => square.0[node],
    }
}

/// One real field and its derivatives at the Chebyshev nodes of a patch.
#[derive(Clone, Default)]
pub struct Patch<T: Lanes = f64, const N: usize = NODES> {
    values: Square<T, N>,
    /// `derivatives[axis][p - 1]` is the p-th derivative along that axis.
    derivatives: Null<[Square<T, N>; HIGHEST_ORDER]>,
}

impl Patch {
    /// A truncation error estimate: the size of the last Chebyshev coefficients of the field's
    /// derivative along an `axis`.
    #[inline(always)]
    pub fn truncation_estimate<S: Simd>(&self, simd: S, axis: Axis) -> f64 {
        let slopes = self.derivative(axis, 1);
        let mut sum = 0.0;
        for weights in &BASIS.last_terms {
            sum += largest(match axis {
                Axis::A => slopes.combine_rows(simd, weights),
                Axis::B => slopes.combine_columns(simd, weights),
            });
        }
        sum
    }
}

impl<T: Lanes, const N: usize> Patch<T, N> {
    /// The derivative of this `order` along an `axis`, which for order 0 is the field itself.
    #[inline(always)]
    pub fn derivative(&self, axis: Axis, order: usize) -> &Square<T, N> {
        if order == 0 {
            &self.values
        } else {
            &self.derivatives[axis][order - 1]
        }
    }

    #[inline(always)]
    pub fn values(&self) -> &Square<T, N> {
        &self.values
    }
}

/// The solver of one vector (one solution of the system) on one patch, with its working arrays.
pub struct PatchSolver<T: Lanes = f64, const N: usize = NODES> {
    /// For each channel, the part of the solution that the patch's edges give directly.
    known: Vec<Square<T, N>>,
    /// For each channel, a term that is still to be integrated, or a sum that is being formed.
    integrand: Vec<Square<T, N>>,
    /// For each channel, the integral along b of the term in `P = A + B`.
    from_damping: Vec<Square<T, N>>,
    /// For each channel, a few rows of the product of a matrix and the vector.
    bands: Vec<Band<T, N>>,
    /// For each channel, the first row of `P g`, for the matrix `P = A + B` and the mode g.
    on_first_row: Vec<[T; N]>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Band<T, const N: usize>([[T; N]; BAND]);

/// A patch's Chebyshev basis, and its equation.
#[derive(Clone, Copy)]
pub struct Setting<'a, T: Lanes = f64, const N: usize = NODES> {
    pub basis: &'a Basis<T, N>,
    pub medium: &'a PatchPotential<T, N>,
    /// The change in a Picard iteration at which it stops.
    pub accuracy: f64,
}

impl<T: Lanes, const N: usize> PatchSolver<T, N> {
    pub fn new(channels: usize) -> Self {
        let squares = || vec![Square::default(); channels];
        Self {
            known: squares(),
            integrand: squares(),
            from_damping: squares(),
            bands: vec![Band([[T::default(); N]; BAND]); channels],
            on_first_row: vec![[T::default(); N]; channels],
        }
    }

    /// Solves for the `patches` of each channel, with derivatives up to `order`, from the two
    /// starting `edges` of each. On return, `edges` holds the opposite edges.
    #[inline(always)]
    pub fn solve<S: Simd>(
        &mut self,
        simd: S,
        setting: Setting<T, N>,
        patches: &mut [Patch<T, N>],
        mut edges: Null<&mut [Edge<T, N>]>,
        order: usize,
    ) {
        self.iterate(simd, setting, patches, &edges);
        for axis in Axis::BOTH {
            for p in 1..=order {
                self.differentiate(simd, setting, patches, edges[axis], axis, p);
            }
            for (edge, patch) in edges[axis].iter_mut().zip(&*patches) {
                for p in 0..=order {
                    edge.derivatives[p] = line_along(patch.derivative(axis, p), axis, N - 1);
                }
            }
        }
    }

    /// Solves the integral equation by Picard iteration, until no value changes by more than the
    /// accuracy. The next change would be far smaller. Rows are updated in bands, and each band
    /// uses the newest values of the rows before it.
    #[inline(always)]
    fn iterate<S: Simd>(
        &mut self,
        simd: S,
        setting: Setting<T, N>,
        patches: &mut [Patch<T, N>],
        edges: &Null<&mut [Edge<T, N>]>,
    ) {
        let Setting { basis, medium, .. } = setting;
        let is_damped = !medium.form.along.b.is_empty();
        let mut size: f64 = 0.0;
        for (channel, patch) in patches.iter_mut().enumerate() {
            let [along_a, along_b] = Axis::BOTH.map(|axis| &edges[axis][channel].derivatives[0]);
            size = size.max(without_potential(
                along_a,
                along_b,
                &mut self.known[channel],
            ));
            (patch.values, self.integrand[channel]) = Default::default();
            if is_damped {
                self.from_damping[channel] = Square::default();
            }
        }
        let settled = setting.accuracy.max(SETTLED_ULP * T::EPSILON * size);
        let factor = T::splat(
            simd,
            T::from(-medium.half_widths.a) * medium.half_widths.b / 4.0,
        );
        let of_damping = T::splat(simd, T::from(-medium.half_widths.b / 2.0));

        let mut band = Band([[T::default(); N]; BAND]);
        for _ in 0..MOST_ITERATIONS {
            let mut change = simd.splat_f64s(0.0);
            for first_row in (0..N).step_by(BAND) {
                for (channel, patch) in patches.iter_mut().enumerate() {
                    let (weights, known) = (&basis.integral.0[first_row..], &self.known[channel]);
                    multiply_band(
                        simd,
                        weights,
                        &self.integrand[channel],
                        first_row,
                        &mut band.0,
                    );
                    for (i, row) in (first_row..).zip(&band.0) {
                        for j in (0..N).step_by(T::lanes::<S>()) {
                            let (integral, known) =
                                (T::load(simd, row, j), T::load(simd, &known.0[i], j));
                            let mut g = T::product_plus(simd, [factor, integral], known);
                            if is_damped {
                                let damped = T::load(simd, &self.from_damping[channel].0[i], j);
                                g = T::product_plus(simd, [of_damping, damped], g);
                            }
                            let previous = T::load(simd, &patch.values.0[i], j);
                            change = T::larger_difference(simd, change, [g, previous]);
                            T::store(simd, &mut patch.values.0[i], j, g);
                        }
                    }
                }
                self.multiply(simd, medium, &medium.form.potential, patches, first_row);
                for (band, integrand) in self.bands.iter().zip(&mut self.integrand) {
                    let rows = &mut integrand.0[first_row..];
                    multiply_band(simd, &band.0, &basis.integral_transposed, 0, rows);
                }
                if is_damped {
                    self.add_first_derivatives(simd, setting, patches, first_row);
                }
            }
            if simd.reduce_max_f64s(change) <= settled {
                break;
            }
        }
    }

    /// Sets `bands` to the rows from `first_row` of a matrix times the values of the `patches`.
    #[inline(always)]
    fn multiply<S: Simd>(
        &mut self,
        simd: S,
        medium: &PatchPotential<T, N>,
        terms: &[Term],
        patches: &[Patch<T, N>],
        first_row: usize,
    ) {
        // One real equation is by far the most common case, and needs no sums.
        if let ([term], [band], [patch]) = (terms, &mut self.bands[..], patches)
            && term.factor == 1.0
        {
            let entry = &medium.functions[term.function][term.derivatives].0[first_row..][..BAND];
            let values = &patch.values.0[first_row..][..BAND];
            for (i, products) in band.0.iter_mut().enumerate() {
                for j in (0..N).step_by(T::lanes::<S>()) {
                    let (entry, value) =
                        (T::load(simd, &entry[i], j), T::load(simd, &values[i], j));
                    T::store(simd, products, j, T::product(simd, entry, value));
                }
            }
            return;
        }
        for band in &mut self.bands {
            band.0 = [[T::default(); N]; BAND];
        }
        for term in terms {
            let entry = &medium.functions[term.function][term.derivatives].0[first_row..][..BAND];
            let values = &patches[term.from].values.0[first_row..][..BAND];
            let factor = T::splat(simd, term.factor.into());
            for (i, sums) in self.bands[term.to].0.iter_mut().enumerate() {
                for j in (0..N).step_by(T::lanes::<S>()) {
                    let entry = T::product(simd, factor, T::load(simd, &entry[i], j));
                    let (value, sum) = (T::load(simd, &values[i], j), T::load(simd, sums, j));
                    T::store(simd, sums, j, T::product_plus(simd, [entry, value], sum));
                }
            }
        }
    }

    /// Brings the terms in the damping and the drift up to date, in the band from `first_row`.
    #[inline(always)]
    fn add_first_derivatives<S: Simd>(
        &mut self,
        simd: S,
        setting: Setting<T, N>,
        patches: &[Patch<T, N>],
        first_row: usize,
    ) {
        let Setting { basis, medium, .. } = setting;
        let factor = T::from(2.0) / medium.half_widths.b;
        self.multiply(simd, medium, &medium.form.along.a, patches, first_row);
        for (band, integrand) in self.bands.iter().zip(&mut self.integrand) {
            for (row, sums) in band.0.iter().zip(&mut integrand.0[first_row..]) {
                for j in 0..N {
                    sums[j] = sums[j] + (row[j] - row[0]) * factor;
                }
            }
        }
        self.multiply(simd, medium, &medium.form.along.b, patches, first_row);
        for (channel, band) in self.bands.iter_mut().enumerate() {
            if first_row == 0 {
                self.on_first_row[channel] = band.0[0];
            }
            let first = self.on_first_row[channel];
            for row in &mut band.0 {
                for j in 0..N {
                    row[j] = row[j] - first[j];
                }
            }
            let rows = &mut self.from_damping[channel].0[first_row..];
            multiply_band(simd, &band.0, &basis.integral_transposed, 0, rows);
        }
    }

    /// Finds the p-th derivative along one `axis`, from the lower ones and the starting `edges`
    /// along that axis. With damping or drift it appears in its own integrand, and is iterated.
    #[inline(always)]
    fn differentiate<S: Simd>(
        &mut self,
        simd: S,
        setting: Setting<T, N>,
        patches: &mut [Patch<T, N>],
        edges: &[Edge<T, N>],
        axis: Axis,
        p: usize,
    ) {
        let Setting { basis, medium, .. } = setting;
        let (form, across) = (&medium.form, medium.half_widths[axis.other()]);
        let damping = &form.along[axis.other()];
        let product = |terms, order, factor| Product {
            medium,
            terms,
            axis,
            order,
            factor,
        };

        self.known.fill(Square::default());
        product(&form.along[axis], p - 1, -0.5).add_to(patches, &mut self.known);
        for (known, edge) in self.known.iter_mut().zip(edges) {
            let (given, own) = (edge.derivatives[p], line_along(known, axis, 0));
            for (i, row) in known.0.iter_mut().enumerate() {
                for (j, value) in row.iter_mut().enumerate() {
                    let node = if axis == Axis::A { i } else { j };
                    *value = (*value - own[node]) + given[node];
                }
            }
        }
        for (patch, known) in patches.iter_mut().zip(&self.known) {
            patch.derivatives[axis][p - 1] = *known;
        }

        for _ in 0..MOST_ITERATIONS {
            self.integrand.fill(Square::default());
            product(&form.potential, p - 1, -across / 4.0).add_to(patches, &mut self.integrand);
            product(damping, p, -across / 2.0).add_to(patches, &mut self.integrand);
            let [mut change, mut size] = [simd.splat_f64s(0.0); 2];
            let (zero, one) = (T::splat(simd, T::default()), T::splat(simd, 1.0.into()));
            for (channel, patch) in patches.iter_mut().enumerate() {
                let integral = match axis {
                    Axis::A => self.integrand[channel].times(simd, &basis.integral_transposed),
                    Axis::B => basis.integral.times(simd, &self.integrand[channel]),
                };
                let (integral, known) = (
                    integral.0.as_flattened(),
                    self.known[channel].0.as_flattened(),
                );
                let values = patch.derivatives[axis][p - 1].0.as_flattened_mut();
                for node in (0..N * N).step_by(T::lanes::<S>()) {
                    let (integral, known) =
                        (T::load(simd, integral, node), T::load(simd, known, node));
                    let new = T::product_plus(simd, [one, integral], known);
                    change = T::larger_difference(simd, change, [new, T::load(simd, values, node)]);
                    size = T::larger_difference(simd, size, [new, zero]);
                    T::store(simd, values, node, new);
                }
            }
            let settled = SETTLED_ULP * T::EPSILON * simd.reduce_max_f64s(size);
            if damping.is_empty() || simd.reduce_max_f64s(change) <= settled.max(setting.accuracy) {
                break;
            }
        }
    }
}

/// `factor` times the derivative of this `order`, along a null `axis`, of a matrix times a vector.
struct Product<'a, T: Lanes, const N: usize> {
    medium: &'a PatchPotential<T, N>,
    terms: &'a [Term],
    axis: Axis,
    order: usize,
    factor: f64,
}

impl<T: Lanes, const N: usize> Product<'_, T, N> {
    /// Adds the product with the vector in `patches` to the `sums` of each channel, by Leibniz's
    /// rule.
    #[inline(always)]
    fn add_to(&self, patches: &[Patch<T, N>], sums: &mut [Square<T, N>]) {
        for term in self.terms {
            let mut rate = T::from(self.factor * term.factor);
            for (on_matrix, binomial) in BINOMIALS[self.order].iter().enumerate() {
                let entry = &self.medium.functions[term.function][term.derivatives + on_matrix];
                let field = patches[term.from].derivative(self.axis, self.order - on_matrix);
                let (entry, field) = (entry.0.as_flattened(), field.0.as_flattened());
                for (node, sum) in sums[term.to].0.as_flattened_mut().iter_mut().enumerate() {
                    *sum = *sum + entry[node] * (rate * *binomial) * field[node];
                }
                rate = rate * self.axis.x_rate();
            }
        }
    }
}

/// Sets `free` to `g(a, b1) + g(a1, b) - g(a1, b1)`, the solution with no potential on a patch that
/// starts at the null coordinates (a1, b1). Returns its largest size in the first and last columns.
#[inline(always)]
fn without_potential<T: Lanes, const N: usize>(
    along_a: &[T; N],
    along_b: &[T; N],
    free: &mut Square<T, N>,
) -> f64 {
    let mut size: f64 = 0.0;
    for (row, &on_a) in free.0.iter_mut().zip(along_a) {
        for (value, &on_b) in row.iter_mut().zip(along_b) {
            *value = (on_a - along_a[0]) + on_b;
        }
        // The values on the patch's starting edge are copied exactly. A rounding error there would
        // pass unchanged into all later patches, and would outlast a field that decays.
        row[0] = on_a;
        size = size.max(row[0].size()).max(row[N - 1].size());
    }
    size
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::numerics::double_double::{ComplexDoubleDouble, DoubleDouble};
    use crate::numerics::series::horner;
    use crate::wave::problem::quantities::G_ON_CONE;

    /// Solves the unit square behind the cone for a constant potential `u`, where the mode is
    /// `g = J0(sqrt(u a b))/2` in null coordinates, and compares g and g_a at the far corner with
    /// that series.
    fn reaches_round_off<T: Lanes, const N: usize>(u: T) {
        let mut medium = PatchPotential::<T, N>::of_one_potential();
        medium.half_widths = Null { a: 0.5, b: 0.5 };
        medium.functions[0][0] = Square([[u; N]; N]);
        let (mut a, mut b) = ([Edge::on_cone()], [Edge::on_cone()]);
        let edges = Null {
            a: &mut a[..],
            b: &mut b[..],
        };
        let setting = Setting {
            basis: &Basis::new(),
            medium: &medium,
            accuracy: 0.0,
        };
        PatchSolver::new(1).solve(pulp::Scalar, setting, &mut [Patch::default()], edges, 1);

        let mut series = vec![T::from(G_ON_CONE)];
        for k in 1..30 {
            series.push(-series[k - 1] * u / (4 * k * k) as f64);
        }
        let slopes = crate::numerics::series::derivative(&series);
        for (found, terms) in a[0].derivatives.iter().zip([series, slopes]) {
            let miss = (found[N - 1] - horner(&terms, 1.0)).size();
            assert!(miss < 10.0 * T::EPSILON, "{miss:e} for {u:?}");
        }
    }

    #[test]
    fn a_patch_reaches_the_round_off_of_every_scalar() {
        reaches_round_off::<_, NODES>(3.0);
        reaches_round_off::<_, NODES>(Complex64::new(3.0, -2.0));
        reaches_round_off::<_, 32>(DoubleDouble::new(3.0));
        reaches_round_off::<_, 32>(ComplexDoubleDouble::new(3.0.into(), (-2.0).into()));
    }
}
