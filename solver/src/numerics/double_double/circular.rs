//! The sine, the cosine, the tangent and its inverse in double-double.

use std::f64::consts::{FRAC_PI_2, PI};

use super::DoubleDouble;

/// pi/2 as the sum of three doubles.
const HALF_PI_WORDS: [f64; 3] = [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];
/// The largest |angle| that `HALF_PI_WORDS` can reduce modulo pi/2 to full precision.
const LARGEST_PLAIN_ANGLE: f64 = 1e4;
/// The binary digits of 2/pi after the point: enough to reduce the largest double with 256 bits to
/// spare.
const TWO_OVER_PI: [u64; 21] = [
    0xa2f9_836e_4e44_1529,
    0xfc27_57d1_f534_ddc0,
    0xdb62_9599_3c43_9041,
    0xfe51_63ab_debb_c561,
    0xb724_6e3a_424d_d2e0,
    0x0649_2eea_09d1_921c,
    0xfe1d_eb1c_b129_a73e,
    0xe882_35f5_2ebb_4484,
    0xe99c_7026_b45f_7e41,
    0x3991_d639_8353_39f4,
    0x9c84_5f8b_bdf9_283b,
    0x1ff8_97ff_de05_980f,
    0xef2f_118b_5a0a_6d1f,
    0x6d36_7ecf_27cb_09b7,
    0x4f46_3f66_9e5f_ea2d,
    0x7527_bac7_ebe5_f17b,
    0x3d07_39f7_8a52_92ea,
    0x6bfb_5fb1_1f8d_5d08,
    0x5603_3046_fc7b_6bab,
    0xf0cf_bc20_9af4_361d,
    0xa9e3_9161_5ee6_1b08,
];

/// An angle as a whole number of quarter turns, and a remainder of at most about pi/4.
struct ReducedAngle {
    quarter_turns: i64,
    remainder: DoubleDouble,
}

impl DoubleDouble {
    /// pi in double-double.
    pub const PI: Self = Self {
        hi: PI,
        lo: 2.0 * HALF_PI_WORDS[1],
    };

    /// The sine and the cosine.
    pub fn sin_cos(self) -> (Self, Self) {
        let angle = self.reduced();
        let sin = angle.remainder.small_sin();
        let cos = (1.0 - sin * sin).sqrt();
        match angle.quarter_turns.rem_euclid(4) {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }

    /// The sine.
    pub fn sin(self) -> Self {
        self.sin_cos().0
    }

    /// The cosine.
    pub fn cos(self) -> Self {
        self.sin_cos().1
    }

    /// The tangent.
    pub fn tan(self) -> Self {
        let (sin, cos) = self.sin_cos();
        sin / cos
    }

    /// The inverse tangent, computed in doubles and then corrected by the small remaining angle.
    pub fn atan(self) -> Self {
        if self.abs() > 1.0 {
            return (Self::PI * 0.5).times_sign_of(self) - self.recip().atan();
        }
        let guess = Self::new(self.hi.atan());
        let (sin, cos) = guess.sin_cos();
        guess + (self * cos - sin) / (cos + self * sin)
    }

    /// The Taylor series of the sine, for |x| up to about pi/4.
    fn small_sin(self) -> Self {
        const TERMS: u32 = 14;
        /// The number of terms of the sine series summed in double-double. Later terms are under
        /// 1e-16 of the first, so doubles suffice for them.
        const PRECISE_TERMS: u32 = 8;

        let square = self * self;
        let divisor = |j: u32| f64::from(2 * j * (2 * j + 1));
        let mut small_terms = 1.0;
        for j in (PRECISE_TERMS + 1..TERMS).rev() {
            small_terms = 1.0 - small_terms * square.hi / divisor(j);
        }
        let mut sum = Self::new(small_terms);
        for j in (1..=PRECISE_TERMS).rev() {
            sum = 1.0 - sum * square / divisor(j);
        }
        sum * self
    }

    fn reduced(self) -> ReducedAngle {
        if self.hi.abs() > LARGEST_PLAIN_ANGLE && self.hi.is_finite() {
            return Turns::of(self.hi).plus(Turns::of(self.lo)).reduced();
        }
        let quarter_turns = (self.hi / FRAC_PI_2).round();
        ReducedAngle {
            quarter_turns: quarter_turns as i64,
            remainder: self.less_multiple(quarter_turns, HALF_PI_WORDS),
        }
    }
}

/// An angle as a 256-bit fraction of a turn, highest word first. Integer overflow drops whole
/// turns.
///
/// The type implements Payne and Hanek's argument reduction, which works for an angle of any size.
#[derive(Clone, Copy)]
struct Turns([u64; 4]);

impl Turns {
    /// The fractional part of `angle / (2 pi)`. With `|angle| = m 2^e`, it is m times the bits of
    /// 2/pi from position e - 2 on, since the earlier bits give whole turns.
    fn of(angle: f64) -> Self {
        let (fraction, exponent) = libm::frexp(angle.abs());
        let bits = f64::MANTISSA_DIGITS as i32;
        let mantissa = libm::scalbn(fraction, bits) as u128;
        let first_place = exponent - bits - 2;

        let (mut words, mut carry) = ([0; 4], 0);
        for index in (0..4).rev() {
            let digits = digits_of_two_over_pi(first_place + 64 * index as i32);
            let product = mantissa * u128::from(digits) + carry;
            (words[index], carry) = (product as u64, product >> 64);
        }
        if angle < 0.0 {
            Self(words).negated()
        } else {
            Self(words)
        }
    }

    /// The opposite angle, to within the last bit.
    fn negated(self) -> Self {
        Self(self.0.map(|word| !word))
    }

    fn plus(self, other: Self) -> Self {
        let (mut words, mut carry) = ([0; 4], 0);
        for index in (0..4).rev() {
            let sum = u128::from(self.0[index]) + u128::from(other.0[index]) + carry;
            (words[index], carry) = (sum as u64, sum >> 64);
        }
        Self(words)
    }

    fn reduced(mut self) -> ReducedAngle {
        const QUARTER: u64 = 1 << 62;
        let quarter_turns = self.0[0].wrapping_add(QUARTER / 2) / QUARTER;
        self.0[0] = self.0[0].wrapping_sub(quarter_turns * QUARTER);
        let is_negative = self.0[0] >= 2 * QUARTER;
        let size = if is_negative { self.negated() } else { self };

        // Convert 32 bits at a time, since a double holds those exactly.
        let mut turns = DoubleDouble::ZERO;
        for word in size.0.into_iter().rev() {
            for half in [word as u32, (word >> 32) as u32] {
                turns = (turns + f64::from(half)).times_power_of_two(-32);
            }
        }
        let remainder = turns * DoubleDouble::PI * 2.0;
        ReducedAngle {
            quarter_turns: quarter_turns as i64,
            remainder: if is_negative { -remainder } else { remainder },
        }
    }
}

/// The 64 binary digits of 2/pi from this `place` on. Place 0 is the first after the point.
fn digits_of_two_over_pi(place: i32) -> u64 {
    let word = |index: i32| usize::try_from(index).map_or(0, |index| TWO_OVER_PI[index]);
    let (index, shift) = (place.div_euclid(64), place.rem_euclid(64));
    let pair = u128::from(word(index)) << 64 | u128::from(word(index + 1));
    (pair << shift >> 64) as u64
}
