//! What a physicist measures.
//!
//! In: a worldline. Out: numbers with error estimates.
//!
//! Each is an integral of modes over the particle's past. These parts are shared:
//!
//! | Module | Its part |
//! |---|---|
//! | [`past`], [`fade`] | The nodes of such an integral, and a smooth end to it |
//! | [`detail`] | Where a worldline's own motion needs closer nodes |
//! | [`convolution`] | The integral itself, with its errors, for any integrand |
//! | [`source`] | How a mass drives the master equations |
//! | [`mode_sum`] | The sum over l, less the singular field |
//!
//! On them rest the scalar [`self_force`] and its effect on a [`scattering`], and the gravitational
//! [`waves`], their [`flux`] and the [`redshift`].

mod convolution;
mod detail;
mod fade;
pub mod flux;
pub mod master_function;
mod mode_sum;
mod past;
pub mod redshift;
pub mod scattering;
pub mod self_force;
mod source;
pub mod waves;
