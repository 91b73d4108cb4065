//! The exact Green function of the Poschl-Teller potential, with its derivatives to third order.

use std::ops::Mul;

/// A dual number for automatic differentiation, with three infinitesimals that each square to zero.
///
/// Entry s is the coefficient of the product of the infinitesimals whose bits are set in s.
#[derive(Clone, Copy)]
struct Dual([f64; 8]);

impl Mul for Dual {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let term = |set: usize| {
            (0..8)
                .filter(|part| part | set == set)
                .map(|part| self.0[part] * other.0[set & !part])
                .sum()
        };
        Self(std::array::from_fn(term))
    }
}

impl Dual {
    /// Evaluates a function at this dual number, given its Taylor `series` about the real part.
    fn apply(mut self, series: [f64; 4]) -> Self {
        self.0[0] = 0.0;
        series.into_iter().rev().fold(Self([0.0; 8]), |sum, term| {
            let mut sum = sum * self;
            sum.0[0] += term;
            sum
        })
    }

    fn sinh(self) -> Self {
        let (sinh, cosh) = (self.0[0].sinh(), self.0[0].cosh());
        self.apply([sinh, cosh, sinh / 2.0, cosh / 6.0])
    }

    fn sech(self) -> Self {
        let (sech, tanh) = (self.0[0].cosh().recip(), self.0[0].tanh());
        self.apply(
            [
                1.0,
                -tanh,
                tanh * tanh - 0.5,
                tanh * (5.0 / 6.0 - tanh * tanh),
            ]
            .map(|term| sech * term),
        )
    }
}

/// The first four Taylor coefficients of `F = 2F1(-nu, nu+1; 1; z)` about z = `target` <= 0, where
/// `nu (nu+1) = -height`.
///
/// F is summed from its series at 0, then continued by Taylor steps along the equation
/// `z(1-z) F'' + (1-2z) F' = height F`.
fn hypergeometric(height: f64, target: f64) -> [f64; 4] {
    let mut z = target.max(-0.2 / (1.0 + height.abs()));
    let (mut series, mut coefficient) = ([0.0; 4], 1.0);
    for n in 0..60 {
        let mut binomial = 1.0;
        for (k, sum) in (0..=n).zip(&mut series) {
            *sum += coefficient * binomial * z.powi(n - k);
            binomial *= f64::from(n - k) / f64::from(k + 1);
        }
        coefficient *= (f64::from(n * (n + 1)) + height) / f64::from((n + 1) * (n + 1));
    }
    // The recurrence for term n + 2 of the Taylor series of the hypergeometric function F about z,
    // times `step^(n+2)`.
    let next = |z: f64, step: f64, n: f64, [lower, upper]: [f64; 2]| {
        ((n * (n + 1.0) + height) * lower * step - (n + 1.0).powi(2) * (1.0 - 2.0 * z) * upper)
            * step
            / (z * (1.0 - z) * (n + 1.0) * (n + 2.0))
    };
    while z > target {
        let end = target.max(z * (1.0 + 1.0 / (3.0 + height.abs().sqrt())));
        let step = end - z;
        let mut pair = [series[0], series[1] * step];
        let (mut value, mut slope) = (pair[0] + pair[1], pair[1]);
        for n in (0..50).map(f64::from) {
            pair = [pair[1], next(z, step, n, pair)];
            (value, slope) = (value + pair[1], slope + (n + 2.0) * pair[1]);
        }
        z = end;
        let second = next(z, 1.0, 0.0, [value, slope / step]);
        series = [
            value,
            slope / step,
            second,
            next(z, 1.0, 1.0, [slope / step, second]),
        ];
    }
    series
}

/// The exact Green function g for the potential `U = height / cosh(x)^2` and x0 = `base`,
/// differentiated in up to three `variables` among t, x and x0.
pub fn poschl_teller(height: f64, base: f64, (lag, x): (f64, f64), variables: &[&str]) -> f64 {
    // The dual number `factors[0] t + factors[1] x + factors[2] x0`.
    let combine = |factors: [f64; 3]| {
        let mut dual = Dual([0.0; 8]);
        dual.0[0] = factors[0] * lag + (factors[1] * x + factors[2] * base);
        for (part, variable) in variables.iter().enumerate() {
            dual.0[1 << part] = factors[["t", "x", "x0"]
                .iter()
                .position(|name| name == variable)
                .expect("it is t, x or x0")];
        }
        dual
    };
    let z = combine([-0.5, 0.5, -0.5]).sinh()
        * combine([0.5, 0.5, -0.5]).sinh()
        * combine([0.0, 1.0, 0.0]).sech()
        * combine([0.0, 0.0, 1.0]).sech();
    z.apply(hypergeometric(height, z.0[0])).0[(1 << variables.len()) - 1] / 2.0
}
