//! The error function and its complement in double-double.

use super::DoubleDouble;

/// `1 / sqrt(pi)`.
const INVERSE_ROOT_OF_PI: DoubleDouble = DoubleDouble {
    hi: std::f64::consts::FRAC_2_SQRT_PI / 2.0,
    lo: 7.66772980658294e-18,
};
/// The |x| at which erf and erfc switch from the power series to the continued fraction. Below it,
/// computing erfc as `1 - erf(x)` loses at most a digit and a half.
const END_OF_SERIES: f64 = 1.5;
/// The x above which erfc(x) underflows to zero in a double.
const END_OF_RANGE: f64 = 28.0;

impl DoubleDouble {
    /// The error function.
    pub fn erf(self) -> Self {
        if self.hi.abs() < END_OF_SERIES {
            self.erf_by_series()
        } else {
            (1.0 - self.abs().erfc_by_fraction()).times_sign_of(self)
        }
    }

    /// `1 - erf(x)`, without cancellation at large x.
    pub fn erfc(self) -> Self {
        if self.hi < END_OF_SERIES {
            1.0 - self.erf()
        } else {
            self.erfc_by_fraction()
        }
    }

    /// `erf(x) = (2/sqrt(pi)) exp(-x^2) sum_n 2^n x^(2n+1) / (2n+1)!!`, whose terms have one sign.
    fn erf_by_series(self) -> Self {
        let square = self * self;
        let (mut term, mut sum, mut odd) = (self, self, 1.0);
        while term.hi.abs() > Self::EPSILON / 16.0 * sum.hi.abs() {
            odd += 2.0;
            term = term * square * 2.0 / odd;
            sum += term;
        }
        sum * (-square).exp() * INVERSE_ROOT_OF_PI * 2.0
    }

    /// The even part of Laplace's continued fraction, for a positive x:
    ///
    /// ```text
    /// erfc(x) = (x exp(-x^2)/sqrt(pi)) / d_0        d_n = x^2 + 2n + 1/2 - (n+1)(n + 1/2)/d_{n+1}
    /// ```
    fn erfc_by_fraction(self) -> Self {
        /// Sets the depth of the continued fraction, `LEVELS_TIMES_SQUARE / x^2 + LEAST_LEVELS`.
        /// The truncation error at depth n is about `exp(-4 x sqrt(n))` for n above x^2.
        const LEVELS_TIMES_SQUARE: f64 = 400.0;
        const LEAST_LEVELS: u32 = 16;

        if self.hi > END_OF_RANGE {
            return Self::ZERO;
        }
        let square = self * self;
        let levels = (LEVELS_TIMES_SQUARE / square.hi) as u32 + LEAST_LEVELS;
        let mut divisor = square + f64::from(levels);
        for n in (0..levels).rev().map(f64::from) {
            divisor = square + (2.0 * n + 0.5) - (n + 1.0) * (n + 0.5) / divisor;
        }
        self / divisor * INVERSE_ROOT_OF_PI * (-square).exp()
    }
}
