//! The centred scheme for one cell, unoptimised. The optimised update is [`super::centred_kernel`],
//! and the optimised weights are in `evolution/weights`.
//!
//! The scheme steps over the same cell as the paper's scheme, but reads n points of the cell's own
//! time level. With `tau = h/2` and the lag t (time before the base point) running down, order 4
//! reads
//!
//! ```text
//!     t - tau             earlier
//!     t          m=0   m=1       m=2   m=3        at x + y_m, with y_m = (2m - n + 1) tau
//!     t + tau               new
//! ```
#![cfg_attr(
    not(test),
    expect(dead_code, reason = "it is for readers, and for the kernel's test")
)]

use nullcone_generated::CentredTable;
use nullcone_generated::series::{TERMS, V_0};
use num_complex::Complex64;

type Square = nalgebra::DMatrix<Complex64>;
/// The Taylor coefficients of a matrix, lowest power first.
type Series = Vec<Square>;

/// The mode's new value `g(t + tau, x)`, from `level[m] = g(t, x + y_m)` and
/// `earlier = g(t - tau, x)`.
///
/// This is equation (16) of arXiv:2010.15818, with the sum in place of its integral over the cell:
///
/// ```text
/// g(t + tau, x) = g(t, x - tau) + g(t, x + tau) - g(t - tau, x) + sum_m W_m(x) g(t, x + y_m)
/// ```
pub fn new_point(weights: &[f64], level: &[f64], earlier: f64) -> f64 {
    let n = weights.len();
    let mut scattered = 0.0;
    for m in 0..n {
        scattered += weights[m] * level[m];
    }
    level[n / 2 - 1] + level[n / 2] - earlier + scattered
}

/// The weights W_m at one x, from the Taylor coefficients about it of the damping A, the drift B
/// and the potential U.
///
/// With damping the grid holds `u = (g, tau g_t)`, and `u(t - tau)` is multiplied by
/// `c = exp(-2 tau A)`. The weights come from the exact propagator. Its series at coincidence,
/// which for one equation is the paper's equation (28), is that of the transposed system about x.
/// With y in units of tau, `Z = (y^2 - 1)/2`, and `< >` for the integral over -1 < y < 1,
///
/// ```text
/// F = sum_k ((1 - c) e_k + (1 + c) o_k) Z^k
/// K = sum_k ((1 - c) o_k Z^k - k ((1 - c) o_k + (1 + c) e_k) Z^(k-1))
/// X_m = (1 + c) e_0(y_m) + (1 - c) o_0(y_m) - 1 at y_m = -1 and 1, and 0 at the other nodes
///
/// W_m = | <L_m (K + 2 F A)> + X_m                 <L_m F>       |
///       | <L_m'' F + 2 L_m' F B - L_m F U>        <L_m K> + X_m |
/// ```
///
/// L_m is the Lagrange polynomial of node m. With no damping F is 0, and only the first block is
/// used. With only a potential, that block is `-<L_m sum_k 2 k V_k Z^(k-1)>`.
pub fn weights(table: &CentredTable, tau: f64, matrices: &[Series; 3]) -> Vec<Square> {
    let (size, length) = (matrices[0][0].nrows(), table.degree + 1);
    let (one, zero) = (Square::identity(size, size), Square::zeros(size, size));
    let scaled = |matrix: usize, power: usize| -> Series {
        let terms = matrices[matrix].iter().enumerate();
        terms
            .map(|(j, term)| term.scale(tau.powi((j + power) as i32)))
            .collect()
    };
    let [a, b, u] = [scaled(0, 1), scaled(1, 1), scaled(2, 2)];
    let transposed =
        |term: &dyn Fn(usize) -> Square| (0..length).map(|j| term(j).transpose()).collect();
    let [e, o] = coincidence(&[
        transposed(&|j| a[j].clone()),
        transposed(&|j| -&b[j]),
        transposed(&|j| &u[j] + b[j + 1].scale(2.0 * (j + 1) as f64)),
    ]);
    let c = (1..40).rev().fold(one.clone(), |sum, n| {
        &one + (&a[0] * sum).scale(-2.0 / f64::from(n))
    });
    let (less, more) = (&one - &c, &one + &c);

    // F and K are summed by Horner's rule in Z.
    let times_z = |p: &Series| -> Series {
        let lower = |j: usize| if j < 2 { &zero } else { &p[j - 2] };
        (0..length).map(|j| (lower(j) - &p[j]).scale(0.5)).collect()
    };
    let at = |series: &[Series], k: usize, j: usize| {
        series
            .get(k)
            .and_then(|row| row.get(j))
            .map_or(zero.clone(), Square::transpose)
    };
    let [mut f, mut k_sum] = [(); 2].map(|()| vec![zero.clone(); length]);
    let mut x = [-&one, -&one];
    for k in (0..e.len()).rev() {
        (f, k_sum) = (times_z(&f), times_z(&k_sum));
        for j in 0..length {
            let next = &less * at(&o, k + 1, j) + &more * at(&e, k + 1, j);
            f[j] += &less * at(&e, k, j) + &more * at(&o, k, j);
            k_sum[j] += &less * at(&o, k, j) - next.scale((k + 1) as f64);
        }
    }
    for j in 0..length {
        let term = &more * at(&e, 0, j) + &less * at(&o, 0, j);
        x[0] += term.scale((-1.0_f64).powi(j as i32));
        x[1] += term;
    }

    let f_times =
        |matrix: &Series| Vec::from_iter((0..length).map(|j| product_term(&f, matrix, j)));
    let n = table.order;
    let weight = |m: usize| {
        // The table holds the left half of the nodes. The right half is their mirror image.
        let integral = |d: usize, p: &Series| {
            let sign = |j: usize| {
                if m < n / 2 || (j + d).is_multiple_of(2) {
                    1.0
                } else {
                    -1.0
                }
            };
            let term = |j: usize| p[j].scale(sign(j) * table.moments[d][j][m.min(n - 1 - m)]);
            (0..length).rev().fold(zero.clone(), |sum, j| sum + term(j))
        };
        let own = integral(0, &k_sum) + x.get((m + 1).wrapping_sub(n / 2)).unwrap_or(&zero);
        let blocks = [
            [&own + integral(0, &f_times(&a)).scale(2.0), integral(0, &f)],
            [
                integral(2, &f) + integral(1, &f_times(&b)).scale(2.0) - integral(0, &f_times(&u)),
                own,
            ],
        ];
        Square::from_fn(2 * size, 2 * size, |i, j| {
            blocks[i / size][j / size][(i % size, j % size)]
        })
    };
    (0..n).map(weight).collect()
}

/// The series at coincidence, `g = sum_kj (e_kj + t o_kj) y^j (-ab/2)^k`, of the system whose
/// damping, drift and potential have these Taylor coefficients. The recurrence is generated.
fn coincidence(matrices: &[Series; 3]) -> [Vec<Series>; 2] {
    let (size, degree) = (matrices[0][0].nrows(), matrices[0].len() - 1);
    let mut series = [(); 2].map(|()| vec![Series::new(); degree / 2 + 1]);
    for (k, j) in (0..=degree / 2).flat_map(|k| (0..=degree - 2 * k).map(move |j| (k, j))) {
        for (parity, terms) in TERMS.into_iter().enumerate() {
            let mut sum =
                Square::identity(size, size).scale(if k + j + parity == 0 { V_0 } else { 0.0 });
            for term in terms
                .iter()
                .filter(|term| term.shift <= j && (k > 0 || !term.is_previous))
            {
                let mut source = series[term.source][k - usize::from(term.is_previous)].clone();
                for _ in 0..term.derivatives {
                    source = (1..source.len())
                        .map(|i| source[i].scale(i as f64))
                        .collect();
                }
                let product = match term.matrix {
                    Some(matrix) => product_term(&matrices[matrix], &source, j - term.shift),
                    None => source[j - term.shift].clone(),
                };
                sum += product.scale(term.constant + term.over_k / k.max(1) as f64);
            }
            series[parity][k].push(sum.unscale((k + j + parity).max(1) as f64));
        }
    }
    series
}

/// Term `j` of the product of two series of matrices.
fn product_term(left: &Series, right: &Series, j: usize) -> Square {
    (1..=j).fold(&left[0] * &right[j], |sum, i| {
        sum + &left[i] * &right[j - i]
    })
}
