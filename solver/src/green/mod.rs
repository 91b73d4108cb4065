//! The four-dimensional Green function, and what is known of its modes by other means.
//!
//! In: modes from [`wave`](crate::wave). Out: the [`sum`] over l, at points of Schwarzschild.
//! Beside it are the [direct part](direct) with its [step](cone_step), and the late-time tail, as
//! an [expansion](tail) or [exactly](exact_tail). An [`observer`] has its base point at infinity or
//! on the horizon.
//!
//! The other modules work for any potential, using its [core](landmarks) and its [`barrier`]:
//!
//! | Module | What it gives |
//! |---|---|
//! | [`frequency`] | A mode at one frequency, from the [`radial`] equation |
//! | [`fourier`] | A mode at given frequencies, from a time evolution |
//! | [`growth`] | The rate at which an unstable mode grows |
//! | [`ringdown`] | Quasinormal frequencies |

mod barrier;
mod cone_step;
pub mod direct;
mod direct_path;
pub mod exact_tail;
pub mod fourier;
pub mod frequency;
pub mod growth;
mod landmarks;
pub mod observer;
mod radial;
pub mod ringdown;
pub mod spike;
pub mod sum;
pub mod tail;
pub mod terms;
