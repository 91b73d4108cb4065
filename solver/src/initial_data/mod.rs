//! The solution beside the cone, which starts the evolution and gives the points that lie there.

pub mod collocation;
pub mod hadamard;
pub mod mesh;
pub mod patch;
pub mod rays;

/// Where the rays beside the cone get their values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InitialData {
    /// The Hadamard sum where its error estimate meets the tolerance and it is not far slower, and
    /// otherwise collocation.
    #[default]
    Auto,
    /// The Hadamard sum `g = sum V_k (-ab/2)^k`, as in the paper. It needs a narrow strip.
    Hadamard,
    /// Chebyshev collocation of the integral equation on patches.
    Collocation,
}

crate::names::named!(
    InitialData,
    "initial data",
    Auto = "auto",
    Hadamard = "hadamard",
    Collocation = "collocation"
);
