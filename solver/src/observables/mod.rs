//! What a physicist measures.
//!
//! In: a worldline. Out: numbers with error estimates.
//!
//! Each is an integral of modes over the particle's past. The [`convolution`] makes that integral,
//! with its errors, for any integrand. The [`self_force`] and the [`flux`] each supply their own.

mod convolution;
pub mod flux;
pub mod master_function;
mod past;
pub mod self_force;
mod source;
