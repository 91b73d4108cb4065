//! The damped poles of one scalar mode, which serve every pair of radii in a range.
//!
//! The mode is the kernel of `sin(t sqrt(H)) / sqrt(H)`, with `H = -d^2/dx^2 + U`. H is
//! diagonalised on a path X(s) that is real over the range, and turns into the complex plane
//! outside it. Then
//!
//! ```text
//! g = Re sum_k (i / w_k) exp(-i w_k t) b_k(x) c_k(x0)
//! ```
//!
//! Derivatives and values between the whole numbers s come from a sinc kernel with a Gaussian
//! taper.

use std::f64::consts::PI;

use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::shells::{LARGEST_WAVENUMBER, RADIUS_OF_SHELLS, total_wavenumber};
use crate::error::{Error, Result};
use crate::spacetime::schwarzschild::tortoise;

/// The radius down to which the path is always real.
pub const LEAST_RADIUS: f64 = 3.0;
/// The distance in x beyond the range at which the path has turned. A margin of 6 would ruin both
/// ends of the range.
const MARGIN: f64 = 15.0;
/// The rate, for each node, at which the path's spacing grows beyond the margin.
const GROWTH: f64 = 0.15;
/// The wavenumber that the nodes resolve beyond that of the fastest pole.
const SPARE_WAVENUMBER: f64 = 3.5;
/// The number of widths of the taper beyond which the kernel is zero to round-off.
const TAPER_WIDTHS: f64 = 9.0;
const NEWTON_STEPS: usize = 30;
/// The largest admixture of another eigenvector that is removed. A larger one means that the two
/// eigenvalues agree to round-off.
const LARGEST_ADMIXTURE: f64 = 1e-5;

/// The path X(s), whose nodes are the whole numbers `-last <= s <= last`.
struct Path {
    centre: f64,
    spacing: f64,
    /// The factor on the part of X that grows. Its argument is the angle of the two rays.
    bend: Complex64,
    /// The width of the kernel's taper, in nodes.
    taper: f64,
    last: usize,
}

impl Path {
    fn new(l: u32, outermost: f64) -> Self {
        let (order, ends) = (f64::from(l), [LEAST_RADIUS, outermost].map(tortoise));
        let fastest =
            (LARGEST_WAVENUMBER.powi(2) - (order + 0.5).powi(2)).sqrt() / RADIUS_OF_SHELLS;
        let spacing = PI / (fastest + SPARE_WAVENUMBER);
        let straight = ((ends[1] - ends[0]) / 2.0 + MARGIN) / spacing;
        // A low l needs a steep ray against echoes, and a long one for its tail.
        let angle = 0.3 + 0.3 * (1.0 - order / 40.0).max(0.0);
        let reach = (1e6 / (order + 1.0).powi(4)).max(10.0 * outermost);
        Self {
            centre: ends[0].midpoint(ends[1]),
            spacing,
            bend: Complex64::from_polar(2.0 * (-GROWTH * straight).exp(), angle),
            taper: (1.8 / spacing).max(5.0),
            last: (straight + (GROWTH * reach / spacing).ln() / GROWTH) as usize,
        }
    }

    fn count(&self) -> usize {
        2 * self.last + 1
    }

    fn node(&self, index: usize) -> Complex64 {
        (index as f64 - self.last as f64).into()
    }

    /// X(s).
    fn place(&self, s: Complex64) -> Complex64 {
        self.centre + self.spacing * (s + self.bend * (GROWTH * s).sinh() / GROWTH)
    }

    /// `J = dX/ds`.
    fn stretch(&self, s: Complex64) -> Complex64 {
        self.spacing * (1.0 + self.bend * (GROWTH * s).cosh())
    }

    /// The symmetric matrix of H. Its diagonal lets a constant pass both ends of the path.
    fn operator(&self, l: u32) -> Mat<Complex64> {
        let stretches =
            Vec::from_iter((0..self.count()).map(|index| self.stretch(self.node(index))));
        let (inverses, roots): (Vec<_>, Vec<_>) = stretches
            .iter()
            .map(|stretch| (stretch.inv(), stretch.sqrt()))
            .unzip();
        let weights = Vec::from_iter((0..self.count()).map(|gap| {
            let (square, width) = ((gap * gap) as f64, self.taper * self.taper);
            match gap == 0 || gap as f64 > TAPER_WIDTHS * self.taper {
                true => 0.0,
                false => {
                    2.0 * (-1_f64).powi(gap as i32)
                        * (1.0 / square + 1.0 / width)
                        * (-square / (2.0 * width)).exp()
                }
            }
        }));
        let mut matrix = Mat::from_fn(self.count(), self.count(), |i, j| {
            weights[i.abs_diff(j)] * inverses[i] * inverses[j]
        });
        for i in 0..self.count() {
            let passed: Complex64 = roots
                .iter()
                .enumerate()
                .map(|(j, root)| matrix[(j, i)] * root)
                .sum();
            matrix[(i, i)] = potential(l, self.place(self.node(i))) - passed / roots[i];
        }
        matrix
    }

    /// The weight of each node in the value at a real `x`.
    fn kernel(&self, x: f64, inverse_stretches: &[Complex64]) -> Vec<Complex64> {
        let mut z = Complex64::from((x - self.centre) / self.spacing);
        for _ in 0..4 {
            z -= (self.place(z) - x) / self.stretch(z);
        }
        let (nearest, root) = (z.re.round(), self.stretch(z).sqrt());
        let sine = (PI * (z - nearest)).sin();
        let weight = |(index, inverse): (usize, &Complex64)| {
            let (gap, whole) = (z - self.node(index), nearest - self.node(index).re);
            if whole.abs() > TAPER_WIDTHS * self.taper {
                return Complex64::ZERO;
            }
            let sinc = if gap == Complex64::ZERO {
                Complex64::ONE
            } else {
                sine * (-1_f64).powi(whole as i32) / (PI * gap)
            };
            sinc * (-gap * gap / (2.0 * self.taper * self.taper)).exp() * root * inverse
        };
        inverse_stretches.iter().enumerate().map(weight).collect()
    }
}

/// The scalar potential at a complex `x`. With `r = 2 + 2 exp(y)`, y solves `y + exp(y) = x/2 - 1`.
fn potential(l: u32, x: Complex64) -> Complex64 {
    let goal = x / 2.0 - 1.0;
    let mut y = if x.re > 4.0 { goal.ln() } else { goal };
    for _ in 0..NEWTON_STEPS {
        y -= (y + y.exp() - goal) / (1.0 + y.exp());
    }
    let inverse = (2.0 + 2.0 * y.exp()).inv();
    2.0 * y.exp() * inverse.powi(3) * (f64::from(l * (l + 1)) + 2.0 * inverse)
}

/// The inverse of the matrix of eigenvectors. H is symmetric, but their transpose in its place
/// would lose three or four digits.
fn inverse_of(vectors: MatRef<Complex64>) -> Mat<Complex64> {
    vectors
        .partial_piv_lu()
        .solve(Mat::<Complex64>::identity(vectors.nrows(), vectors.nrows()))
}

/// The eigenvalues and eigenvectors of an `operator`, after one step of Newton's method from some
/// good `values` and `vectors`. The fit to the shells amplifies their round-off a thousand times.
fn refined(
    operator: &Mat<Complex64>,
    values: Vec<Complex64>,
    vectors: MatRef<Complex64>,
) -> (Vec<Complex64>, Mat<Complex64>) {
    let (count, products) = (values.len(), operator * vectors);
    let residuals = vectors
        .partial_piv_lu()
        .solve(Mat::from_fn(count, count, |s, k| {
            products[(s, k)] - vectors[(s, k)] * values[k]
        }));
    let admixtures = Mat::from_fn(count, count, |j, k| {
        match residuals[(j, k)] / (values[k] - values[j]) {
            admixture if admixture.l1_norm() < LARGEST_ADMIXTURE => admixture,
            _ => Complex64::ZERO,
        }
    });
    (
        (0..count).map(|k| values[k] + residuals[(k, k)]).collect(),
        vectors + vectors * admixtures,
    )
}

/// The poles of one l that belong to some shell.
pub struct Poles {
    path: Path,
    /// Each w_k.
    pub frequencies: Vec<Complex64>,
    /// The functions b_k and c_k at the nodes, as columns.
    vectors: [Mat<Complex64>; 2],
}

impl Poles {
    /// The poles that serve the radii up to `outermost`.
    pub fn new(l: u32, outermost: f64) -> Result<Self> {
        let path = Path::new(l, outermost);
        let failed = |_| {
            Error::Inaccurate(format!(
                "the poles of l = {l} were not found; use another `r_max`"
            ))
        };
        let operator = path.operator(l);
        let eigen = operator.eigen().map_err(failed)?;
        let (squares, vectors) = refined(
            &operator,
            eigen.S().column_vector().iter().copied().collect(),
            eigen.U(),
        );
        let inverse = inverse_of(vectors.as_ref());
        let all = squares.iter().map(|square| square.sqrt()).enumerate();
        let (kept, frequencies): (Vec<usize>, _) = all
            .filter(|&(_, w)| total_wavenumber(l, w).re < LARGEST_WAVENUMBER)
            .unzip();
        let columns = |all: MatRef<Complex64>| {
            Mat::from_fn(path.count(), kept.len(), |s, k| all[(s, kept[k])])
        };
        Ok(Self {
            vectors: [columns(inverse.transpose()), columns(vectors.as_ref())],
            path,
            frequencies,
        })
    }

    /// b_k and c_k at some `places` in x. Each matrix has a row for each place, and a column for
    /// each pole.
    pub fn functions(&self, places: &[f64]) -> [Mat<Complex64>; 2] {
        let path = &self.path;
        let inverses =
            Vec::from_iter((0..path.count()).map(|index| path.stretch(path.node(index)).inv()));
        let kernels = Vec::from_iter(places.iter().map(|&x| path.kernel(x, &inverses)));
        let is_used = |&s: &usize| kernels.iter().any(|kernel| kernel[s] != Complex64::ZERO);
        let used = Vec::from_iter((0..path.count()).filter(is_used));
        let weights = Mat::from_fn(places.len(), used.len(), |place, s| kernels[place][used[s]]);
        self.vectors
            .each_ref()
            .map(|vectors| &weights * vectors.subrows(used[0], used.len()))
    }
}
