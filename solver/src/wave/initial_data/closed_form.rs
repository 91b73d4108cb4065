//! The generated closed form of V_k, with a running bound on its rounding:
//!
//! ```text
//! V_k = sum_{j=1..k} c_kj A_j / D^(2k-j)        A_j = sum_{i=0..j} (-1)^i alpha_{j-i}(x) alpha_i(x0)
//! ```

use nullcone_generated::RadialFunction;

use crate::numerics::estimate::{Estimate, Tracked};
use crate::numerics::series::horner;
use crate::wave::problem::closed_form::ClosedForm;
use crate::wave::problem::quantities::{G, G_X0};

/// A generated function with one mode's parameters put in.
struct Function {
    /// A polynomial in the closed form's variable.
    numerator: Vec<Tracked>,
    /// The power of the closed form's denominator.
    poles: i32,
}

impl Function {
    fn new(function: &RadialFunction, form: &ClosedForm) -> Self {
        let mut numerator = Vec::new();
        for &(power, first, second, coefficient) in function.terms {
            let power = usize::from(power);
            let parameters =
                form.parameters[0].powi(first.into()) * form.parameters[1].powi(second.into());
            numerator.resize(numerator.len().max(power + 1), Tracked::default());
            numerator[power] += Tracked::rounded(coefficient * parameters, 2.0);
        }
        Self {
            numerator,
            poles: function.poles,
        }
    }

    fn at(&self, form: &ClosedForm, variable: f64) -> Tracked {
        let divisor = horner(&form.denominator, variable).powi(-self.poles);
        Tracked::horner(&self.numerator, Tracked::rounded(variable, 2.0))
            * Tracked::rounded(divisor, 2.0 * f64::from(self.poles))
    }
}

pub struct ClosedCoefficients {
    form: ClosedForm,
    base: f64,
    alpha: Vec<Function>,
    /// `(-1)^i alpha_i` at the base point.
    at_base: Vec<Tracked>,
    /// The derivatives of those in x0.
    slopes_at_base: Vec<Tracked>,
}

impl ClosedCoefficients {
    pub fn new(form: ClosedForm, base: f64) -> Self {
        let variable = (form.variable_at_x)(base);
        let signed_at_base = |functions: &[RadialFunction]| {
            let mut values = Vec::new();
            for (i, function) in functions.iter().enumerate() {
                let sign = Tracked::exact(if i % 2 == 0 { 1.0 } else { -1.0 });
                values.push(Function::new(function, &form).at(&form, variable) * sign);
            }
            values
        };
        Self {
            form,
            base,
            alpha: form
                .table
                .alpha
                .iter()
                .map(|function| Function::new(function, &form))
                .collect(),
            at_base: signed_at_base(form.table.alpha),
            slopes_at_base: signed_at_base(form.table.slope),
        }
    }

    /// Each V_k at `offset` from the base point, or for the second `field` its derivative in x0.
    pub fn at_offset(&self, offset: f64, field: usize) -> Vec<Estimate> {
        self.at(offset, (self.form.variable_at_x)(self.base + offset), field)
    }

    /// Each V_k at a `radius`, which lies at `offset` from the base point.
    pub fn at_radius(&self, offset: f64, radius: f64) -> Vec<Estimate> {
        self.at(offset, (self.form.variable_at_radius)(radius), G)
    }

    fn at(&self, offset: f64, variable: f64, field: usize) -> Vec<Estimate> {
        let alpha: Vec<Tracked> = self
            .alpha
            .iter()
            .map(|function| function.at(&self.form, variable))
            .collect();
        let a = convolution(&alpha, &self.at_base);
        let a_x0 = if field == G_X0 {
            convolution(&alpha, &self.slopes_at_base)
        } else {
            Vec::new()
        };
        let over_d = Tracked::rounded(offset.recip(), 1.0);

        let mut coefficients = Vec::new();
        for (k, factors) in self.form.table.factors.iter().enumerate() {
            // This is Horner's rule in 1/D.
            let mut sum = Tracked::exact(if k == 0 && field == G { 0.5 } else { 0.0 });
            for (j, &c_kj) in (1..).zip(*factors) {
                let term = match field {
                    G => a[j],
                    _ => a_x0[j] + a[j] * over_d * Tracked::exact((2 * k - j) as f64),
                };
                sum = sum * over_d + Tracked::rounded(c_kj, 0.5) * term;
            }
            for _ in 0..k {
                sum = sum * over_d;
            }
            coefficients.push(sum.into());
        }
        coefficients
    }
}

/// `sum_i first[j - i] second[i]` for each j.
fn convolution(first: &[Tracked], second: &[Tracked]) -> Vec<Tracked> {
    let term = |j: usize| (0..=j).map(|i| first[j - i] * second[i]).sum();
    (0..first.len()).map(term).collect()
}
