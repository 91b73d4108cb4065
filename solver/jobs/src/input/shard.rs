//! The share of a sweep that one run does.

use std::fmt;
use std::str::FromStr;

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

    /// Makes the shard with this `index`, counted from 0, out of `count` shards.
    pub fn new(index: u32, count: u32) -> Parsed<Self> {
        if index >= count {
            return Err("I counts from 0, so it must be below N".to_owned());
        }
        Ok(Self {
            index: index as usize,
            count: count as usize,
        })
    }

    /// Whether the base point at this `position` in a sweep belongs to the shard.
    pub(crate) fn holds(self, position: usize) -> bool {
        position % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        let (index, count) = text
            .split_once('/')
            .ok_or("a shard is written I/N, as in 0/4")?;
        Self::new(
            number::whole(Given::Text(index))?,
            number::whole(Given::Text(count))?,
        )
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
