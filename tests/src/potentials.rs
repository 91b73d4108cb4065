//! Short ways to name a potential, and the derivatives that are wanted of its mode.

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
    /// The least l that has a mode, which is the spin.
    pub fn least_l(self) -> u32 {
        match self {
            Self::Spin(spin) => spin,
            Self::Zerilli => 2,
        }
    }

    /// The potential at this `l`.
    pub fn potential(self, l: u32) -> Box<dyn Potential> {
        match self {
            Self::Spin(spin) => Box::new(ReggeWheeler::new(spin, l).expect("l >= s")),
            Self::Zerilli => Box::new(Zerilli::new(l).expect("l >= 2")),
        }
    }
}

/// A potential that does not tell of its tail, so that it is evolved all the way.
pub struct WithoutTail<P>(pub P);

impl<P: Potential> Potential for WithoutTail<P> {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        self.0.taylor(x, coefficients);
    }

    fn is_single_barrier(&self) -> bool {
        self.0.is_single_barrier()
    }
}

/// A potential from its formulas, with those of the `values` that they use. The lapse may be empty.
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

/// Derivatives from their names.
pub fn derivatives(names: &[&str]) -> Vec<Derivative> {
    names
        .iter()
        .map(|name| name.parse().expect("the name is a derivative"))
        .collect()
}
