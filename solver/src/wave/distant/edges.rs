//! The mode G of an infinitely distant base point, along one border of a rectangle. A border may
//! span several patches.

use super::partition::Halves;
use crate::numerics::chebyshev::{nodes_between, position_between};
use crate::wave::problem::edge::Edge;

/// The edge of one patch, between two values of the coordinate that runs along it.
#[derive(Clone, Copy)]
pub struct Piece {
    pub start: f64,
    pub end: f64,
    pub edge: Edge,
}

/// One border of a rectangle, as a list of patch edges in ascending order.
pub type Border = Vec<Piece>;

impl Piece {
    fn between(&self, start: f64, end: f64) -> Self {
        let position = |place: f64| position_between(self.start, self.end, place);
        let nodes = nodes_between(position(start), position(end));
        Self {
            start,
            end,
            edge: self.edge.resampled(nodes),
        }
    }
}

/// Cuts a `border` in two at its `middle`.
///
/// An interval is always bisected at the same point, so in a border of several pieces two of them
/// meet at `middle`.
pub fn halve(mut border: Border, middle: f64) -> Halves<Border> {
    if let [only] = border[..] {
        return Halves {
            first: vec![only.between(only.start, middle)],
            second: vec![only.between(middle, only.end)],
        };
    }
    let second = border.split_off(border.partition_point(|piece| piece.start < middle));
    Halves {
        first: border,
        second,
    }
}
