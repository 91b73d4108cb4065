//! The radial equation for matrices. Each lane of a SIMD vector holds one frequency.
//!
//! The solutions of N coupled equations that meet the condition at one end form a space of N
//! dimensions. A basis of it is carried by Taylor steps. Its columns grow at different rates, so it
//! is made orthogonal after each step.
//!
//! | Module | Contents |
//! |---|---|
//! | [`basis`] | Such a basis, its orthogonalisation, and the jump at a source |
//! | [`recurrence`] | One Taylor step of any linear system |
//! | [`polynomial`] | The steps for Schwarzschild's systems, in real and complex r |
//! | [`leaving`], [`green`] | The waves that leave any system far out, and its Green function |

pub mod basis;
mod green;
mod leaving;
pub mod polynomial;
mod recurrence;
