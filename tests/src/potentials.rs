//! Shorthands with which tests build potentials and lists of derivatives.

use nullcone::{Derivative, Formula, FormulaPotential, Potential, ReggeWheeler, Zerilli};

/// The potential of a massless scalar field, for any lapse f.
pub const SCALAR: &str = "f*(l*(l+1)/r^2 + diff(f)/r)";

/// One of Schwarzschild's wave equations.
#[derive(Clone, Copy, Debug)]
pub enum Equation {
    /// The Regge-Wheeler equation of this spin.
    Spin(u32),
    /// Zerilli's equation, whose spin is 2.
    Zerilli,
}

impl Equation {
    /// The lowest multipole l of the equation, which equals the spin.
    pub fn least_l(self) -> u32 {
        match self {
            Self::Spin(spin) => spin,
            Self::Zerilli => 2,
        }
    }

    /// The equation's potential for the multipole `l`.
    pub fn potential(self, l: u32) -> Box<dyn Potential> {
        match self {
            Self::Spin(spin) => Box::new(ReggeWheeler::new(spin, l).expect("l >= s")),
            Self::Zerilli => Box::new(Zerilli::new(l).expect("l >= 2")),
        }
    }
}

/// Wraps a potential and hides its exact late-time tail, so that the solver evolves it on a grid to
/// the last time.
pub struct WithoutTail<P>(pub P);

impl<P: Potential> Potential for WithoutTail<P> {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        self.0.taylor(x, coefficients);
    }

    fn is_single_barrier(&self) -> bool {
        self.0.is_single_barrier()
    }
}

/// Builds a potential from formulas, ignoring any `values` of parameters that they do not use. An
/// empty `lapse` means the default lapse.
pub fn formula(lapse: &str, potential: &str, values: &[(&str, f64)]) -> FormulaPotential {
    let formula = match lapse {
        "" => Formula::new(potential),
        _ => Formula::with_lapse(lapse, potential),
    };
    let formula = formula.expect("the formulas can be read");
    let mut values = values.to_vec();
    values.retain(|(name, _)| formula.parameters().iter().any(|used| used == name));
    formula.set(&values).expect("every parameter is set")
}

/// Parses names such as `t_x0` into derivatives of the mode g.
pub fn derivatives(names: &[&str]) -> Vec<Derivative> {
    names
        .iter()
        .map(|name| name.parse().expect("the name is a derivative"))
        .collect()
}
