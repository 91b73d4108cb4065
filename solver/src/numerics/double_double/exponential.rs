//! The exponential and the logarithm in double-double, and the functions that are made of them.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::DoubleDouble;

/// ln 2 as the sum of three doubles.
const LN_2_WORDS: [f64; 3] = [LN_2, 2.3190468138462996e-17, 5.707708438416212e-34];
/// The |x| above which `exp(x)` overflows or underflows in a double.
const LARGEST_EXPONENT: f64 = 750.0;
/// The |x| above which `exp(-|x|)` is negligible compared with `exp(|x|)` in double-double.
const ONE_EXPONENTIAL: f64 = 40.0;
/// The |x| above which `1 + x^2` rounds to x^2 in double-double.
const LARGE: f64 = 1e17;

impl DoubleDouble {
    /// The natural logarithm of 2.
    pub(crate) const LN_2: Self = Self {
        hi: LN_2_WORDS[0],
        lo: LN_2_WORDS[1],
    };

    /// `exp(x) = 2^k exp(x - k ln 2)`, with k the nearest whole number to `x / ln 2`.
    pub fn exp(self) -> Self {
        self.exp_times_power_of_two(0)
    }

    /// `2^exponent exp(x)`, which overflows only if the product does.
    fn exp_times_power_of_two(self, exponent: i32) -> Self {
        if self.hi.abs() > LARGEST_EXPONENT || self.hi.is_nan() {
            return Self::new(self.hi.exp());
        }
        let k = (self.hi / LN_2).round();
        let reduced = self.less_multiple(k, LN_2_WORDS);
        (reduced.small_exp_m1() + 1.0).times_power_of_two(k as i32 + exponent)
    }

    /// `self - k c`, for a constant c given as the sum of three doubles, `words`. The two leading
    /// products are exact.
    pub(super) fn less_multiple(self, k: f64, words: [f64; 3]) -> Self {
        self - Self::product(k, words[0]) - Self::product(k, words[1]) - k * words[2]
    }

    /// `exp(x) - 1`, without cancellation at small x.
    pub fn exp_m1(self) -> Self {
        if self.hi.abs() < LN_2 / 2.0 {
            self.small_exp_m1()
        } else {
            self.exp() - 1.0
        }
    }

    /// `exp(x) - 1` for |x| up to about 0.35.
    ///
    /// The Taylor series gives `e(y) = exp(y) - 1` at `y = x / 16`. The identity
    /// `e(2y) = e(y) (e(y) + 2)` is then applied four times.
    fn small_exp_m1(self) -> Self {
        const HALVINGS: i32 = 4;
        const TERMS: u32 = 14;
        /// The number of terms of the exponential series summed in double-double. Later terms are
        /// under 1e-16 of the first, so doubles suffice for them.
        const PRECISE_TERMS: u32 = 8;
        /// The |x| below which `exp(x) - 1` equals `x + x^2/2` to round-off.
        const TINY: f64 = 1e-17;

        if self.hi.abs() < TINY {
            return self + self.hi * self.hi / 2.0;
        }
        // Horner's rule on the whole numbers TERMS!/j!, which are exact in a double.
        let y = self * 0.5_f64.powi(HALVINGS);
        let (mut coefficient, mut small_terms) = (1.0, 0.0);
        for j in (PRECISE_TERMS + 1..=TERMS).rev() {
            small_terms = (small_terms + coefficient) * y.hi;
            coefficient *= f64::from(j);
        }
        let mut sum = Self::new(small_terms);
        for j in (1..=PRECISE_TERMS).rev() {
            sum = (sum + coefficient) * y;
            coefficient *= f64::from(j);
        }
        sum /= coefficient;
        for _ in 0..HALVINGS {
            sum = sum * sum + sum * 2.0;
        }
        sum
    }

    /// `ln(2^k m) = k ln 2 + ln m`, with m between `1/sqrt(2)` and `sqrt(2)`.
    pub fn ln(self) -> Self {
        if !(self.hi > 0.0 && self.hi.is_finite()) {
            return Self::new(self.hi.ln());
        }
        let (fraction, exponent) = libm::frexp(self.hi);
        let k = exponent - i32::from(fraction < FRAC_1_SQRT_2);
        let of_mantissa = (self.times_power_of_two(-k) - 1.0).small_ln_1p();
        of_mantissa.less_multiple(-f64::from(k), LN_2_WORDS)
    }

    /// `ln(1 + x)`, without cancellation at small x.
    pub fn ln_1p(self) -> Self {
        if self.hi.abs() < 1.0 - FRAC_1_SQRT_2 {
            self.small_ln_1p()
        } else {
            (self + 1.0).ln()
        }
    }

    /// `ln(1 + x)` for a result up to about 0.35 in size, by one step of Newton's method.
    fn small_ln_1p(self) -> Self {
        let guess = Self::new(self.hi.ln_1p());
        let reached = guess.small_exp_m1();
        guess + (self - reached) / (reached + 1.0)
    }

    /// `self` to the power `exponent`. A negative base needs an integer exponent.
    pub fn powf(self, exponent: Self) -> Self {
        if !(self.hi.is_finite() && exponent.hi.is_finite()) || self.hi == 0.0 {
            return Self::new(self.hi.powf(exponent.hi));
        }
        let size = (self.abs().ln() * exponent).exp();
        if self.hi > 0.0 {
            return size;
        }
        size * ((-1.0_f64).powf(exponent.hi) * (-1.0_f64).powf(exponent.lo))
    }

    /// The hyperbolic sine.
    pub fn sinh(self) -> Self {
        if self.hi.abs() > ONE_EXPONENTIAL {
            return self.cosh().times_sign_of(self);
        }
        let rise = self.abs().exp_m1();
        ((rise + rise / (rise + 1.0)) * 0.5).times_sign_of(self)
    }

    /// The hyperbolic cosine.
    pub fn cosh(self) -> Self {
        let half = self.abs().exp_times_power_of_two(-1);
        half + 0.25 / half
    }

    /// The hyperbolic secant.
    pub fn sech(self) -> Self {
        let twice = (-self.abs()).exp_times_power_of_two(1);
        twice / (twice * twice * 0.25 + 1.0)
    }

    /// The hyperbolic tangent. At large |x|, the low word holds `1 - |tanh x|` in full.
    pub fn tanh(self) -> Self {
        let exponent = self.abs() * -2.0;
        let size = if exponent < -1.0 {
            let decay = exponent.exp();
            1.0 - decay * 2.0 / (decay + 1.0)
        } else {
            let fall = exponent.exp_m1();
            -fall / (fall + 2.0)
        };
        size.times_sign_of(self)
    }

    /// The inverse hyperbolic sine, `ln(x + sqrt(1 + x^2))`.
    pub fn asinh(self) -> Self {
        let x = self.abs();
        let size = if x > LARGE {
            x.ln().less_multiple(-1.0, LN_2_WORDS)
        } else {
            (x + x * x / ((x * x + 1.0).sqrt() + 1.0)).ln_1p()
        };
        size.times_sign_of(self)
    }

    /// The inverse hyperbolic tangent, `ln((1 + x)/(1 - x))/2`.
    pub fn atanh(self) -> Self {
        let x = self.abs();
        ((x * 2.0 / (1.0 - x)).ln_1p() * 0.5).times_sign_of(self)
    }
}
