//! Solves the equation `g_tt = g_xx - U(x) g` for a mode g and potential U on a line, with no
//! reference to a black hole.
//!
//! In the null coordinates `a = t - (x - x0)` and `b = t + (x - x0)` the equation reads
//!
//! ```text
//! d_a d_b g = -U(x) g / 4        g = 1/2 on the cone, where a = 0 or b = 0
//! ```
//!
//! which is equations (11) and (12) of the paper, arXiv:2010.15818. The lag t, the time before the
//! base point, runs down this picture:
//!
//! ```text
//!                  * the base point (t = 0, x = x0)
//!                 / \
//!       b = 0    / s \    a = 0         The two fronts make up the cone.
//!               / s s \
//!              / s o s \                s: the strip, where g is too steep for a grid.
//!             / s o o s \                  It is solved first, as initial data.
//!            / s o o o s \              o: the grid. Each row of it is a level, and is
//!           / s o o P o s \                computed from the levels above it.
//!          / s o o o o o s \            P: a point, read off the grid by interpolation.
//! ```
//!
//! Each module in this table uses only those above it, and `solve` drives them all:
//!
//! | Module | What it does |
//! |---|---|
//! | [`problem`] | Holds the potential, the points, and the requested derivatives |
//! | [`scheme`] | Holds the finite-difference rules that update one cell of the grid |
//! | [`plan`] | Chooses the scheme, the step, the strip and the boundaries of the grid |
//! | [`initial_data`] | Solves the strip |
//! | [`evolution`] | Applies the scheme to one level after another |
//! | [`sampling`] | Interpolates the levels at the points |
//! | [`solve`] | Makes two such runs, and compares them. Start reading at [`solve::run`] |
//! | [`distant`] | Solves the same equation for a base point that is infinitely far away |

pub mod distant;
pub mod evolution;
pub mod initial_data;
pub mod plan;
pub mod problem;
pub mod sampling;
pub mod scheme;
pub mod solve;
