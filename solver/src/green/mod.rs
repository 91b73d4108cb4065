//! The four-dimensional Green function, and what is known of its modes by other means.
//!
//! In: modes from [`wave`](crate::wave), at points of Schwarzschild. Out: the [sum](sum) over l.
//! Beside it are the [direct part](direct), the late-time [tail](tail), and the frequency domain,
//! both from the [radial equation](frequency) and by [transforming](fourier) a mode.

pub mod direct;
mod direct_path;
pub mod fourier;
pub mod frequency;
pub mod sum;
pub mod tail;
pub mod terms;
