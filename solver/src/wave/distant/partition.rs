//! The record of how the region was cut, from which the patch at any place is found.

use crate::wave::problem::coordinates::{Axis, Null};

/// One thing for each half of an interval. The first half has the smaller coordinate.
#[derive(Clone, Copy)]
pub struct Halves<T> {
    pub first: T,
    pub second: T,
}

/// What became of one rectangle.
pub enum Part {
    /// It is the patch that was solved after so many others.
    Patch(usize),
    /// It was cut at the `middle` of an `axis`, into the parts with these indices.
    Halved {
        axis: Axis,
        middle: f64,
        halves: Halves<usize>,
    },
    /// No point that is needed lies in it or after it.
    Skipped,
}

/// A tree of rectangles. Each comes after its own halves, so the whole region is the last.
#[derive(Default)]
pub struct Partition {
    parts: Vec<Part>,
}

impl Partition {
    pub fn add(&mut self, part: Part) {
        self.parts.push(part);
    }

    /// The index of the part that was added last.
    pub fn last_index(&self) -> usize {
        self.parts.len() - 1
    }

    /// How many patches were solved before the one that holds a `place`, if one does.
    pub fn patch_at(&self, place: Null) -> Option<usize> {
        let mut index = self.last_index();
        loop {
            match self.parts[index] {
                Part::Patch(number) => return Some(number),
                Part::Skipped => return None,
                Part::Halved {
                    axis,
                    middle,
                    halves,
                } => {
                    let is_past = place[axis] >= middle;
                    index = if is_past { halves.second } else { halves.first };
                }
            }
        }
    }
}
