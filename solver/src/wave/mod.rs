//! The equation `g_tt = g_xx - U(x) g` on a line. Nothing here knows of a black hole.
//!
//! In the null coordinates `a = t - (x - x0)` and `b = t + (x - x0)` it reads
//!
//! ```text
//! d_a d_b g = -U(x) g / 4        g = 1/2 on the cone, where a = 0 or b = 0
//! ```
//!
//! which is equations (11) and (12) of the paper, arXiv:2010.15818. The lag t runs down this
//! picture:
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
//! Each of these modules uses only those before it, and `solve` drives them:
//!
//! | Module | What it does |
//! |---|---|
//! | [`problem`] | Holds the potential, the points, and the derivatives that are wanted |
//! | [`scheme`] | Holds the rule that gives one cell of the grid from its neighbours |
//! | [`plan`] | Chooses the scheme, the step, the strip and the sides of the grid |
//! | [`initial_data`] | Solves the strip |
//! | [`evolution`] | Applies the scheme to one level after another |
//! | [`sampling`] | Interpolates the levels at the points |
//! | [`solve`] | Makes such a run twice, and compares the two. Start reading at [`solve::run`] |
//! | [`distant`] | Solves the same equation for a base point that is infinitely far away |

pub mod distant;
pub mod evolution;
pub mod initial_data;
pub mod plan;
pub mod problem;
pub mod sampling;
pub mod scheme;
pub mod solve;
