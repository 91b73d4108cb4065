//! Arithmetic on a function together with its first two derivatives.

use std::ops::{Add, Mul, Sub};

use super::series::product_term;

/// The first three Taylor coefficients of a function of t. Each differentiation leaves one fewer of
/// them valid.
#[derive(Clone, Copy)]
pub struct Jet(pub [f64; 3]);

impl Jet {
    pub fn constant(value: f64) -> Self {
        Self([value, 0.0, 0.0])
    }

    pub fn value(self) -> f64 {
        self.0[0]
    }

    pub fn derivative(self) -> Self {
        Self([self.0[1], 2.0 * self.0[2], 0.0])
    }

    pub fn power(self, n: f64) -> Self {
        let [value, first, second] = self.0;
        let (first, second) = (first / value, second / value);
        let relative = [
            1.0,
            n * first,
            n * (second + (n - 1.0) * first * first / 2.0),
        ];
        Self(relative.map(|term| term * value.powf(n)))
    }
}

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|j| self.0[j] + other.0[j]))
    }
}

impl Sub for Jet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|j| self.0[j] - other.0[j]))
    }
}

impl Mul for Jet {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(std::array::from_fn(|j| product_term(&self.0, &other.0, j)))
    }
}
