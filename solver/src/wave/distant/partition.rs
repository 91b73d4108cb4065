//! The bisection tree of the region, which is used to find the patch that contains a point.

use crate::wave::problem::coordinates::{Axis, Null};

/// One value for each half of an interval. The first half has the smaller coordinate.
#[derive(Clone, Copy)]
pub struct Halves<T> {
    pub first: T,
    pub second: T,
}

/// One rectangle of the bisection tree.
pub enum Part {
    /// A rectangle that was solved as one patch, with its index in the order of solution.
    Patch(usize),
    /// A rectangle that was bisected at `middle` on `axis`. `halves` holds the children's indices.
    Halved {
        axis: Axis,
        middle: f64,
        halves: Halves<usize>,
    },
    /// A rectangle that was not solved, since no requested point lies in it or depends on it.
    Skipped,
}

/// A bisection tree of rectangles. Each is stored after its two halves, so the root is the last.
#[derive(Default)]
pub struct Partition {
    parts: Vec<Part>,
}

impl Partition {
    pub fn add(&mut self, part: Part) {
        self.parts.push(part);
    }

    pub fn last_index(&self) -> usize {
        self.parts.len() - 1
    }

    /// The index, in the order of solution, of the patch that contains the point `place`, in null
    /// coordinates, if any does.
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
