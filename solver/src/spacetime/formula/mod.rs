//! A lapse and a potential that were given as formulas.
//!
//! In: their text, or the steps that `potential!` has made of it, and the values of their
//! parameters. Out: the Taylor coefficients of the potential U at any x, the map between r and x,
//! and U's shape.
//!
//! | Module | Its job |
//! |---|---|
//! | [`precise`], [`arithmetic`] | Evaluate a formula's operations in double-double |
//! | [`power_sum`], [`root`] | Evaluate a formula near a root of f, without cancellation |
//! | [`anchor`] | Finds the region in which f is positive |
//! | [`march`] | Solves `dr/dx = f` through that region by Taylor steps |
//! | [`map`] | Evaluates r(x) and x(r) from the Taylor steps |
//! | [`horizon`] | Continues U to a horizon by its asymptotic form |
//! | [`parts`], [`walk`] | Sample U and its subexpressions along x, up to any [`obstacle`] |
//! | [`shape`] | Decides from the samples whether U is one barrier, and where its features are |
//! | [`potential`] | Implements the `Potential` trait for a formula |
//! | [`analytic`], [`complex_radius`], [`laurent`] | Continue a formula to complex r, and to the ends of its region |
//! | [`built_in`] | Gives the built-in potentials as formulas |
//! | [`parsed`], [`expanded`] | Make such a potential from text, or from the macro's output |

mod analytic;
mod anchor;
mod arithmetic;
pub mod built_in;
mod complex_radius;
mod expanded;
mod horizon;
pub mod horizons;
mod laurent;
mod map;
mod march;
mod obstacle;
mod parsed;
mod parts;
mod potential;
mod power_sum;
mod precise;
mod root;
mod shape;
mod walk;

pub use analytic::{Analytic, RegionEnd};
pub use anchor::Anchor;
pub use arithmetic::Compiled;
pub use complex_radius::{ComplexFormula, Field, Operators, Values};
pub use expanded::Expanded;
pub use laurent::Laurent;
pub use parsed::Formula;
pub use potential::FormulaPotential;
