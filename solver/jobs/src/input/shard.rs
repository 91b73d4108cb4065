//! Shards: the subset of a sweep's base points that one run computes.

use std::fmt;

use super::Parsed;
use super::number::{self, Given};

/// Every N-th base point of a sweep, starting at the I-th. It is written `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// The shard that holds every base point.
    pub(crate) const WHOLE: Self = Self { index: 0, count: 1 };

    /// Accepts the two whole numbers of a shard: every N-th base point, from the I-th. As text they
    /// are `I/N`.
    pub fn read(given: Given<'_>) -> Parsed<Self> {
        let [index, count] = given.split('/')[..] else {
            return Err("a shard is two numbers I/N, as in 0/4".to_owned());
        };
        let (index, count) = (number::whole(index)?, number::whole(count)?);
        if index >= count {
            return Err("I counts from 0, so it must be below N".to_owned());
        }
        Ok(Self {
            index: index as usize,
            count: count as usize,
        })
    }

    /// Whether the base point with the index `position` in a sweep belongs to the shard.
    pub(crate) fn holds(self, position: usize) -> bool {
        position % self.count == self.index
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
