//! A wave equation whose Green function is known, in multiple precision.
//!
//! The base point is x0, and the null coordinates are `a = t - (x - x0)` and `b = t + (x - x0)`.
//! The equation `d_a d_b g = -U g / 4` for the mode g and potential U, with g = 1/2 on the cone, is
//! solved by
//!
//! ```text
//! U = -2 / cosh(x)^2        g = 1/2 + sinh(a/2) sinh(b/2) / (cosh(x) cosh(x0))
//! ```

use std::collections::BTreeMap;

use rug::ops::Pow;
use rug::{Float, Integer};

/// The base point x0. About x = 0 the potential is even, so every v_kj of odd j would vanish and
/// hide the weights that it multiplies. About any other rational point none of them vanishes.
const BASE_POINT: f64 = 0.5;

/// The grid point at the null coordinates `a = i h`, `b = j h`.
#[derive(Clone, Copy)]
pub struct Point {
    pub i: usize,
    pub j: usize,
}

impl Point {
    /// The site index j - i of the point, which lies at `x = x0 + site h/2`.
    pub fn site(self) -> isize {
        self.j as isize - self.i as isize
    }
}

/// The test problem on a grid with one step size. The slow hyperbolic functions are tabulated.
pub struct Problem {
    step: Float,
    /// `sinh(i h/2)` for each grid index i of a null coordinate.
    sinh: Vec<Float>,
    /// `1 / cosh(x)` for each site (grid value of x).
    sech: BTreeMap<isize, Float>,
}

impl Problem {
    /// Prepares the points with i + j <= `last_level`, in the precision of `step`.
    pub fn new(step: Float, last_level: usize) -> Self {
        let half_steps = |count: isize| step.clone() * count / 2u32;
        let last = last_level as isize;
        let sinh = (0..=last).map(|ray| half_steps(ray).sinh()).collect();
        let sech = (-last..=last)
            .map(|site| (site, (half_steps(site) + BASE_POINT).sech()))
            .collect();
        Self { step, sinh, sech }
    }

    /// The potential U.
    pub fn potential(&self, site: isize) -> Float {
        self.sech[&site].clone().square() * -2
    }

    /// The exact Green function g at a grid point.
    pub fn solution(&self, point: Point) -> Float {
        let numerator = self.sinh[point.i].clone() * &self.sinh[point.j];
        numerator * &self.sech[&point.site()] * &self.sech[&0] + 0.5
    }

    /// The Hadamard coefficients about `x = x0 + site h/2`, for j <= `last_power`.
    pub fn hadamard(&self, site: isize, last_power: u32) -> Hadamard {
        let x = self.step.clone() * site / 2u32 + BASE_POINT;
        let tanh = x.tanh();

        // The derivatives of s follow by Leibniz's rule, as s(y) (cosh(y) + tanh(x) sinh(y)) is
        // constant.
        let mut derivatives = vec![self.sech[&site].clone().square()];
        for count in 1..=last_power {
            let mut from_cosh = Float::new(tanh.prec());
            let mut from_sinh = Float::new(tanh.prec());
            for q in 1..=count {
                let term = derivatives[(count - q) as usize].clone() * binomial(count, q);
                if q % 2 == 0 {
                    from_cosh += term;
                } else {
                    from_sinh += term;
                }
            }
            derivatives.push(-(from_cosh + from_sinh * &tanh));
        }
        Hadamard { derivatives }
    }
}

/// The Hadamard coefficients in the mode `g = sum_k V_k (-ab/2)^k`, with the base point at x and
/// the field at x + y. Here a and b are the null coordinates.
///
/// Since `2 sinh(a/2) sinh(b/2) = cosh(t) - cosh(y)` and `t^2 = y^2 + ab`, for k >= 1
///
/// ```text
/// V_k = sum_j v_kj y^j = s(y) ((-2)^k / 2) sum_p C(k + p, k) y^(2p) / (2k + 2p)!
/// s(y) = 1 / (cosh(x) cosh(x + y))
/// ```
pub struct Hadamard {
    /// `derivatives[q]` is s_q, the q-th derivative of s at y = 0.
    derivatives: Vec<Float>,
}

impl Hadamard {
    /// The coefficient v_kj, to a precision of `bits`.
    ///
    /// ```text
    /// v_kj = (-2)^k / (2 (2k + j)!) sum_p C(k + p, k) C(2k + j, 2k + 2p) s_(j-2p)
    /// ```
    pub fn coefficient(&self, k: u32, j: u32, bits: u32) -> Float {
        let mut sum = Float::new(bits);
        for p in 0..=j / 2 {
            let derivative = Float::with_val(bits, &self.derivatives[(j - 2 * p) as usize]);
            sum += derivative * (binomial(k + p, k) * binomial(2 * k + j, 2 * k + 2 * p));
        }
        sum * Integer::from(-2).pow(k) / (factorial(2 * k + j) * 2u32)
    }
}

pub fn factorial(n: u32) -> Integer {
    Integer::factorial(n).into()
}

fn binomial(n: u32, k: u32) -> Integer {
    Integer::binomial_u(n, k).into()
}
