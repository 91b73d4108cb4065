//! The centred stencil's exact table, at any even order n. It advances the mode g by one cell of
//! side h.
//!
//! With `tau = h/2`, nodes `y_m = (2m - n + 1) tau` and their Lagrange polynomials L_m,
//!
//! ```text
//! g(t+tau, x) + g(t-tau, x) = g(t, x+tau) + g(t, x-tau) + sum_m W_m(x) g(t, x + y_m)
//! W_m = 2 integral_{-tau}^{tau} L_m(y) d/dtau sum_k V_k(x+y; x) (-(tau^2 - y^2)/2)^k dy
//! ```
//!
//! Putting `V_k = sum_j v_kj y^j` and `y = tau s` gives `W_m = sum weight tau^(2k+j) v_kj`, with
//!
//! ```text
//! weight(m, k, j) = 4k (-1/2)^k integral_{-1}^{1} L_m s^j (1 - s^2)^(k-1) ds
//! ```
//!
//! A system's weights are integrals of L_m, L_m' and L_m'' against polynomials in y, so its table
//! is their [`Moments`]. The solver uses that form for one equation too.

use crate::algebra::{Rational, factorial, power, ratio, whole};

/// The lowest order whose table gets extra degrees 2k + j. Steps at such orders are so large that a
/// table of degree n does not reach round-off.
const LOWEST_COARSE_ORDER: u32 = 12;
/// The number of degrees 2k + j that a high-order table has beyond its order.
const EXTRA_DEGREES: u32 = 4;

/// One row of a centred table: the weights that multiply one `tau^(2k+j) v_kj`.
#[derive(Clone, Debug)]
pub struct Row {
    /// The index of V_k.
    pub k: u32,
    /// The power j of the offset y in `V_k = sum_j v_kj y^j`.
    pub j: u32,
    /// One weight for each node m.
    pub weights: Vec<Rational>,
}

/// The exact weights of the centred stencil of one order.
#[derive(Clone, Debug)]
pub struct Centred {
    /// The order n.
    pub order: u32,
    /// The table holds every row with k >= 1 and 2k + j <= degree.
    pub degree: u32,
    /// The rows, in the order of k and then j.
    pub rows: Vec<Row>,
}

impl Centred {
    /// Derives the table of an even `order`.
    pub fn derive(order: u32) -> Self {
        Self::with_degree(order, usual_degree(order))
    }

    /// Derives the rows with 2k + j <= `degree`.
    pub fn with_degree(order: u32, degree: u32) -> Self {
        let nodes = nodes(order);
        let basis: Vec<_> = (0..nodes.len() / 2).map(|m| lagrange(&nodes, m)).collect();
        let mut rows = Vec::new();
        for k in 1..=degree / 2 {
            let factor = whole(4 * k) * ratio(-1, 2).pow(k.into());
            let moments: Vec<_> = moments(k, order + degree)
                .iter()
                .map(|m| m * &factor)
                .collect();
            for j in 0..=degree - 2 * k {
                let left: Vec<_> = basis
                    .iter()
                    .map(|l| dot(l, &moments[j as usize..]))
                    .collect();
                // The weight of node n - 1 - m is (-1)^j times that of node m.
                let right = left
                    .iter()
                    .rev()
                    .map(|w| if j % 2 == 1 { w.neg() } else { w.clone() });
                rows.push(Row {
                    k,
                    j,
                    weights: left.iter().cloned().chain(right).collect(),
                });
            }
        }
        Self {
            order,
            degree,
            rows,
        }
    }

    /// The C in `C h^(n+2) U d_x^n g`, the leading error of one cell from interpolating the mode g.
    /// U is the potential, h the step and n the order.
    pub fn error_constant(&self) -> Rational {
        let remainder = dot(
            &with_roots(nodes(self.order).iter()),
            &moments(1, self.order + 1),
        );
        -remainder * power(&whole(2), -i64::from(self.order) - 3) / factorial(self.order)
    }
}

/// The largest degree 2k + j that a centred table of this `order` has by default.
///
/// Order n needs the degree n. High orders get `EXTRA_DEGREES` more.
pub fn usual_degree(order: u32) -> u32 {
    if order >= LOWEST_COARSE_ORDER {
        order + EXTRA_DEGREES
    } else {
        order
    }
}

/// The exact table of the centred stencil for a system: the integrals over -1 < y < 1 of y^j times
/// each Lagrange polynomial L_m and its first two derivatives, with y in units of half a step.
#[derive(Clone, Debug)]
pub struct Moments {
    /// The order n.
    pub order: u32,
    /// The highest power j, which is also the largest degree 2k + j of the series at coincidence.
    pub degree: u32,
    /// `integrals[d][j][m]` is the integral of y^j times the d-th derivative of L_m.
    pub integrals: [Vec<Vec<Rational>>; 3],
}

impl Moments {
    /// Derives the table of an even `order`, for its usual degree.
    pub fn derive(order: u32) -> Self {
        Self::with_degree(order, usual_degree(order))
    }

    /// Derives the integrals for j <= `degree`.
    pub fn with_degree(order: u32, degree: u32) -> Self {
        let (nodes, of_powers) = (nodes(order), moments(1, order + degree));
        let mut basis = Vec::from_iter((0..nodes.len()).map(|m| lagrange(&nodes, m)));
        let integrals = std::array::from_fn(|_| {
            let row = |j: usize| Vec::from_iter(basis.iter().map(|l| dot(l, &of_powers[j..])));
            let rows = Vec::from_iter((0..=degree as usize).map(row));
            for polynomial in &mut basis {
                let terms = polynomial.iter().zip(0..).skip(1);
                *polynomial = terms.map(|(term, p)| term * &whole(p)).collect();
            }
            rows
        });
        Self {
            order,
            degree,
            integrals,
        }
    }
}

/// The interpolation nodes `y_m / tau = 2m - n + 1`, for order n.
fn nodes(order: u32) -> Vec<Rational> {
    (0..order)
        .map(|m| whole(2 * i64::from(m) + 1 - i64::from(order)))
        .collect()
}

/// The coefficients of the monic polynomial with these roots, lowest power first.
fn with_roots<'a>(roots: impl Iterator<Item = &'a Rational>) -> Vec<Rational> {
    let mut product = vec![Rational::one()];
    for root in roots {
        product.insert(0, Rational::zero());
        for p in 0..product.len() - 1 {
            let lowered = root * &product[p + 1];
            product[p] -= lowered;
        }
    }
    product
}

/// The coefficients of the Lagrange polynomial L_m, lowest power first.
fn lagrange(nodes: &[Rational], m: usize) -> Vec<Rational> {
    let others = || nodes.iter().filter(|node| **node != nodes[m]);
    let scale = others().fold(Rational::one(), |product, node| {
        product * (&nodes[m] - node)
    });
    with_roots(others())
        .into_iter()
        .map(|coefficient| coefficient / &scale)
        .collect()
}

/// `integral_{-1}^{1} s^p (1 - s^2)^(k-1) ds` for p below `count`.
fn moments(k: u32, count: u32) -> Vec<Rational> {
    let mut even = (1..k).fold(whole(2), |product, i| product * ratio(2 * i, 2 * i + 1));
    let mut moments = vec![Rational::zero(); count as usize];
    for p in (0..count).step_by(2) {
        moments[p as usize] = even.clone();
        even *= ratio(p + 1, p + 2 * k + 1);
    }
    moments
}

fn dot(first: &[Rational], second: &[Rational]) -> Rational {
    let products = first
        .iter()
        .zip(second)
        .filter(|(_, b)| !b.is_zero())
        .map(|(a, b)| a * b);
    products.fold(Rational::zero(), |sum, product| sum + product)
}
