//! G along one side of a rectangle, which may border several patches.

use crate::numerics::chebyshev::{nodes_between, position_between};
use crate::wave::initial_data::patch::Edge;

/// The edge of one patch, between two values of the coordinate that runs along it.
#[derive(Clone, Copy)]
pub struct Piece {
    pub start: f64,
    pub end: f64,
    pub edge: Edge,
}

/// The pieces of one side, in order.
pub type Pieces = Vec<Piece>;

impl Piece {
    fn part(&self, start: f64, end: f64) -> Self {
        let [first, last] = [start, end].map(|end| position_between(self.start, self.end, end));
        Self {
            start,
            end,
            edge: self.edge.resampled(nodes_between(first, last)),
        }
    }
}

/// Cuts a `side` in two at its `middle`.
///
/// An interval is always cut at the same place, so if there are several pieces then two meet there.
pub fn halves(mut side: Pieces, middle: f64) -> [Pieces; 2] {
    if let [only] = side[..] {
        let [first, second] = [only.part(only.start, middle), only.part(middle, only.end)];
        return [vec![first], vec![second]];
    }
    let second = side.split_off(side.partition_point(|piece| piece.start < middle));
    [side, second]
}
