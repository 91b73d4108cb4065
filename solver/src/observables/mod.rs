//! Physical observables of a particle that moves near the black hole.
//!
//! In: a worldline. Out: numbers with error estimates.
//!
//! Each observable is an integral of Green-function modes over the particle's past. These modules
//! are shared:
//!
//! | Module | Its part |
//! |---|---|
//! | [`past`], [`fade`] | The quadrature nodes of that integral, and a smooth window that ends it |
//! | [`time_scales`] | Where a worldline's own motion needs closer nodes |
//! | [`convolution`] | The integral itself, with its errors, for any integrand |
//! | [`source`] | How a mass drives the master equations |
//! | [`mode_sum`] | The sum over l, with the singular field removed |
//! | [`refinement`] | The loop that adds modes until that sum settles |
//!
//! On a bound geodesic, [`harmonic_field`] gives the same modes from the radial equation. The
//! [`surrogate`] gives the scalar force from a table of poles, fast enough to drive an
//! [`inspiral`].
//!
//! The shared modules serve the [`self_force`] and its effect on a [`scattering`], and the
//! gravitational [`waves`], their [`flux`] and the [`redshift`].

mod convolution;
mod fade;
pub mod flux;
mod harmonic_field;
pub mod inspiral;
mod mode_sum;
mod past;
pub mod redshift;
mod refinement;
pub mod scattering;
pub mod self_force;
mod source;
pub mod surrogate;
mod time_scales;
pub mod waves;
