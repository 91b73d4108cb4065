//! A lapse and a potential that were given as formulas.
//!
//! In: their text, or the steps that `potential!` has made of it, and the values of their
//! parameters. Out: the Taylor coefficients of U at any x, the map between r and x, and U's shape.
//!
//! | Module | Its job |
//! |---|---|
//! | [`decimal`], [`precise`], [`arithmetic`] | Run the steps, with their values in double-double |
//! | [`power_sum`], [`root`] | Keep those values exact beside a root of f, and show their form there |
//! | [`anchor`] | Finds the region in which f is positive |
//! | [`march`] | Solves `dr/dx = f` through that region by Taylor steps |
//! | [`map`] | Reads r(x) and x(r) from those steps |
//! | [`horizon`] | Carries U on to a horizon, once its form is known |
//! | [`parts`], [`walk`] | Follow U and each of its parts along the line, up to any [`obstacle`] |
//! | [`shape`] | Tells from that whether U is one barrier, and where its features are |
//! | [`potential`] | Offers all this to the solver |
//! | [`parsed`], [`expanded`] | Make such a potential from text, or from the macro's output |

mod anchor;
mod arithmetic;
mod decimal;
mod expanded;
mod horizon;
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

pub use anchor::Anchor;
pub use arithmetic::Compiled;
pub use expanded::Expanded;
pub use parsed::Formula;
pub use potential::FormulaPotential;
