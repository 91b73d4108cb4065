//! The four-dimensional Green function on Schwarzschild.
//!
//! In: modes from [`wave`](crate::wave). Out: the [`sum`] over l at given points, less its
//! [direct part](direct) and that part's [step at the light cone](cone_step). An [`observer`] has
//! its base point at infinity or on the horizon.

mod cone_step;
pub mod direct;
mod direct_path;
pub mod observer;
pub mod spike;
pub mod sum;
pub mod terms;
