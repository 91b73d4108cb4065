//! Another wave equation, with a stencil of an order that is not among the generated ones.

use nullcone::{Points, Potential, Scheme, Solver};

const ORDER_28: Scheme = nullcone::centred_scheme!(28);

/// The Gaussian potential `U = exp(-x^2)`.
struct Bump;

impl Potential for Bump {
    /// The Taylor coefficients follow by recurrence from `U' = -2 x U`.
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        coefficients[0] = (-x * x).exp();
        for j in 1..coefficients.len() {
            let before = if j > 1 { coefficients[j - 2] } else { 0.0 };
            coefficients[j] = -2.0 * (x * coefficients[j - 1] + before) / j as f64;
        }
    }
}

fn main() -> nullcone::Result<()> {
    let points = Points::on_line(-3.0, [(8.0, 1.0), (20.0, 1.0)])?;
    let solution = Solver::new().scheme(ORDER_28).solve(&Bump, &points)?;
    println!(
        "g = {:?}, within {:.0e}",
        solution.values(),
        solution.error()
    );
    Ok(())
}
