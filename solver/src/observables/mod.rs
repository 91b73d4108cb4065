//! What a physicist measures.
//!
//! In: a worldline. Out: numbers with error estimates.
//!
//! Each is an integral of modes over the particle's past. The [`convolution`] makes that integral,
//! with its errors, for any integrand. The [`self_force`] and the [`flux`] each supply their own.
//! [`scattering`] integrates the self-force along a whole encounter. The [`waves`] of any
//! geodesic are the same integral, with the base point at infinity or on the horizon.

mod convolution;
pub mod flux;
pub mod master_function;
mod past;
pub mod scattering;
pub mod self_force;
mod source;
pub mod waves;
