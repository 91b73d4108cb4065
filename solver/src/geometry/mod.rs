//! The Schwarzschild exterior, with G = c = M = 1: coordinates, points and worldlines.

pub mod geodesic;
pub mod points;
pub mod tortoise;
pub mod worldline;
