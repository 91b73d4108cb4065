//! The generated closed form of the Hadamard coefficients V_k, with a running bound on round-off.
//! With D = x - x0, numerical factors c_kj and generated functions alpha_j,
//!
//! ```text
//! V_k = sum_{j=1..k} c_kj A_j / D^(2k-j)
//! A_j = sum_{i=0..j} (-1)^i alpha_{j-i}(x) alpha_i(x0)
//! ```

use nullcone_generated::series::V_0;
use nullcone_generated::{Polynomial, RadialFunction};

use crate::numerics::estimate::{Estimate, Tracked};
use crate::numerics::series::horner;
use crate::wave::problem::closed_form::ClosedForm;

/// The number of rounding errors assumed in 1/r, and in each constant of the closed form.
const ROUNDINGS: f64 = 2.0;

struct ModePolynomial {
    /// The power of u that the first coefficient multiplies. It is zero or negative.
    lowest_power: i32,
    coefficients: Vec<Tracked>,
}

impl ModePolynomial {
    fn new(terms: Polynomial, constants: &[f64]) -> Self {
        let lowest_power = terms
            .iter()
            .map(|(powers, _)| i32::from(powers[0]))
            .fold(0, i32::min);
        let mut coefficients = Vec::new();
        for &(powers, number) in terms {
            let mut value = number;
            for (constant, &power) in constants.iter().zip(&powers[1..]) {
                value *= constant.powi(power.into());
            }
            let place = (i32::from(powers[0]) - lowest_power) as usize;
            coefficients.resize(coefficients.len().max(place + 1), Tracked::default());
            coefficients[place] +=
                Tracked::rounded(value, ROUNDINGS * (powers.len() - 1).max(1) as f64);
        }
        Self {
            lowest_power,
            coefficients,
        }
    }

    fn at(&self, u: Tracked) -> Tracked {
        horner(&self.coefficients, u).over_power(u, -self.lowest_power)
    }
}

struct Function {
    numerator: ModePolynomial,
    /// The power of each of the closed form's denominators that divides the numerator.
    poles: &'static [i32],
}

/// The functions alpha_j(x) from which one mode's Hadamard coefficients V_k are built, and their
/// derivatives in x.
pub struct Alphas {
    denominators: Vec<ModePolynomial>,
    alpha: Vec<Function>,
    slope: Vec<Function>,
}

impl Alphas {
    pub fn new(form: &ClosedForm) -> Self {
        let polynomial = |terms: Polynomial| ModePolynomial::new(terms, &form.constants);
        let function = |generated: &RadialFunction| Function {
            numerator: polynomial(generated.terms),
            poles: generated.poles,
        };
        Self {
            denominators: form
                .table
                .denominators
                .iter()
                .copied()
                .map(polynomial)
                .collect(),
            alpha: form.table.alpha.iter().map(function).collect(),
            slope: form.table.slope.iter().map(function).collect(),
        }
    }

    pub fn values(&self, u: f64) -> Vec<Tracked> {
        self.evaluate(&self.alpha, u)
    }

    pub fn slopes(&self, u: f64) -> Vec<Tracked> {
        self.evaluate(&self.slope, u)
    }

    fn evaluate(&self, functions: &[Function], u: f64) -> Vec<Tracked> {
        let u = Tracked::rounded(u, ROUNDINGS);
        let denominators: Vec<Tracked> =
            self.denominators.iter().map(|below| below.at(u)).collect();
        let mut values = Vec::new();
        for function in functions {
            let mut value = function.numerator.at(u);
            for (&denominator, &pole) in denominators.iter().zip(function.poles) {
                value = value.over_power(denominator, pole);
            }
            values.push(value);
        }
        values
    }
}

pub struct ClosedCoefficients {
    form: ClosedForm,
    alphas: Alphas,
    /// `(-1)^i alpha_i` at the base point, for the functions alpha_i that build the Hadamard
    /// coefficients.
    at_base: Vec<Tracked>,
}

impl ClosedCoefficients {
    pub fn new(form: ClosedForm, base_radius: f64) -> Self {
        let alphas = Alphas::new(&form);
        Self {
            form,
            at_base: alternating(alphas.values(base_radius.recip())),
            alphas,
        }
    }

    /// Each Hadamard coefficient V_k at a `radius`, for which `x - x0` is `offset`.
    pub fn at(&self, offset: f64, radius: f64) -> Vec<Estimate> {
        let a = convolution(&self.alphas.values(radius.recip()), &self.at_base);
        let over_d = Tracked::rounded(offset.recip(), 1.0);

        let mut coefficients = Vec::new();
        for (k, factors) in self.form.table.factors.iter().enumerate() {
            // Sum the closed form's terms by Horner's rule in 1/D, where D = x - x0.
            let mut sum = Tracked::exact(if k == 0 { V_0 } else { 0.0 });
            for (j, &c_kj) in (1..).zip(*factors) {
                sum = sum * over_d + Tracked::rounded(c_kj, 0.5) * a[j];
            }
            for _ in 0..k {
                sum = sum * over_d;
            }
            coefficients.push(sum.into());
        }
        coefficients
    }
}

fn alternating(mut values: Vec<Tracked>) -> Vec<Tracked> {
    for odd in values.iter_mut().skip(1).step_by(2) {
        odd.value = -odd.value;
    }
    values
}

fn convolution(first: &[Tracked], second: &[Tracked]) -> Vec<Tracked> {
    let term = |j: usize| (0..=j).map(|i| first[j - i] * second[i]).sum();
    (0..first.len()).map(term).collect()
}
