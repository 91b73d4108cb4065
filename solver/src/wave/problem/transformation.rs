//! Modes that are a differential operator applied to evolved fields, as Teukolsky's are.
//!
//! The fields are the rows of one column of a system. They start from their own values on the light
//! cone, and not from an impulse.

use super::coordinates::Side;
use super::edge::Edge;
use super::quantities::Quantity;

/// One term of a mode: a `weight` times a sampled `quantity` of the evolved field of one `row`.
#[derive(Clone, Copy, Debug)]
pub struct Weighted {
    pub row: usize,
    pub quantity: Quantity,
    pub weight: f64,
}

/// The piece of the light cone that is the edge of one collocation patch.
pub struct ConePiece {
    /// The x of the base point.
    pub base: f64,
    pub side: Side,
    /// Half the piece's length in the null coordinate that runs along it.
    pub half_width: f64,
    /// The potential of the row in question along the piece, and its derivative in x.
    pub potential: [Edge; 2],
}

/// The integrals along the light cone from the base point that one row's initial values need.
pub type RunningIntegrals = [f64; 2];

pub trait Transformation: Send + Sync {
    /// The order of the differential operator.
    fn order(&self) -> usize;

    /// The unit in which the mode's error is measured, at the field point `x`.
    fn scale(&self, x: f64, base: f64) -> f64;

    /// The factor by which the error allowed in a derivative exceeds that of an ordinary mode. The
    /// operator amplifies round-off, and the more so with a further derivative.
    fn derivative_allowance(&self) -> f64;

    /// The terms of a `derivative` of the mode at `x`, in units of the [scale](Self::scale). The
    /// derivative has at most one t or x, and at most one x0.
    fn terms(&self, derivative: Quantity, x: f64, base: f64) -> Vec<Weighted>;

    /// The evolved field of one `row` on a `piece` of the light cone, and its derivative in x0.
    ///
    /// The `integrals` are zero at the base point, and are advanced to the end of the piece.
    fn on_cone(&self, row: usize, piece: &ConePiece, integrals: &mut RunningIntegrals)
    -> [Edge; 2];
}
