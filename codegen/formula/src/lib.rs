//! Lapses, potentials and systems of equations that are given as formulas.
//!
//! This crate serves the generator and the solver, and may change in any release. It has no big
//! integers, so the solver may link it.
//!
//! | Module | From | To |
//! |---|---|---|
//! | `tokens`, `parser` | Text | A [`Graph`], in which equal subexpressions are one node |
//! | `equation`, `system`, `complex` | The formulas | A [`System`], or one real [`Equation`] |
//! | `metric` | A metric, or the name of a field | Formulas for the lapse and the potential |
//! | `program` | An equation | A [`Program`]: a list of simple steps |
//! | `expand` | Those steps | Taylor coefficients in x, in any [`Arithmetic`] |
//! | `step_bound` | The series of an exponential's argument | A step size that cannot skip a bump |

mod complex;
mod derivative;
mod equation;
mod error;
mod expand;
mod function;
mod graph;
mod hints;
mod metric;
mod parser;
mod program;
mod scope;
mod step_bound;
mod system;
mod tokens;

pub use equation::{Equation, Geometry, MASS, Setting, looks_like_a_name};
pub use error::{FormulaError, Part};
pub use expand::{Arithmetic, Expansion, Functions, Place, Variable};
pub use function::Function;
pub use graph::{Graph, Node, NodeId};
pub use metric::{TestField, lapse_of_metric};
pub use program::{Operation, Program, Step, Tape};
pub use step_bound::log_step_bound_for_exponential;
pub use system::{Entry, LARGEST_SIZE, Matrix, System, Texts};
