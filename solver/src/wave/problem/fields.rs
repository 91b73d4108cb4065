//! The real fields that a run evolves, and their order in its arrays.
//!
//! A *vector* is one solution of the system: a column of the mode g, or of its derivative g_x0. It
//! has one real field for each [channel](super::matrices). Fields that share their stencil weights
//! are adjacent, so the order is by row, then by vector, and then by real or imaginary part.

use super::matrices::Matrices;
use super::quantities::Quantities;
use super::system::Equation;
use crate::error::{Result, require};

#[derive(Clone, Debug)]
pub struct Fields {
    /// The number of rows of the system.
    pub size: usize,
    /// The number of real parts of each value: 1, or 2 if the system is complex.
    pub parts: usize,
    /// The columns of the mode g that are computed.
    pub columns: Vec<usize>,
    /// The number of evolved quantities: 1 for the mode g alone, and 2 with its derivative g_x0.
    pub kinds: usize,
}

/// The columns of an `equation`'s mode that are computed: those that are `chosen`, or else all.
pub fn columns_of(equation: Equation, chosen: Option<&[usize]>) -> Result<Vec<usize>> {
    let size = if equation.transformation().is_some() {
        1
    } else {
        equation.size()
    };
    let columns = chosen.map_or_else(|| (0..size).collect(), <[usize]>::to_vec);
    require!(
        !columns.is_empty(),
        "no column is chosen; choose at least one"
    );
    for (place, column) in columns.iter().enumerate() {
        require!(
            *column < size,
            "the mode has no column {column}; its {size} count from 0"
        );
        require!(
            !columns[..place].contains(column),
            "the column {column} is chosen twice; choose it only once"
        );
    }
    Ok(columns)
}

impl Fields {
    pub fn new(matrices: &Matrices, columns: Vec<usize>, quantities: &Quantities) -> Self {
        Self {
            size: matrices.equation.size(),
            parts: matrices.equation.parts(),
            columns,
            kinds: quantities.fields(),
        }
    }

    #[inline(always)]
    pub fn channels(&self) -> usize {
        self.size * self.parts
    }

    /// The number of vectors. Those of the mode g come first, and then those of g_x0.
    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.kinds * self.columns.len()
    }

    /// The number of real fields in each row, all of which have the same stencil weights.
    #[inline(always)]
    pub fn in_row(&self) -> usize {
        self.vectors() * self.parts
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.size * self.in_row()
    }

    /// The index of the field that is one `channel` of a `vector`.
    #[inline(always)]
    pub fn index(&self, vector: usize, channel: usize) -> usize {
        let (row, part) = self.row_and_part(channel);
        (row * self.vectors() + vector) * self.parts + part
    }

    #[inline(always)]
    pub fn row_and_part(&self, channel: usize) -> (usize, usize) {
        if self.parts == 1 {
            (channel, 0)
        } else {
            (channel / 2, channel % 2)
        }
    }

    /// The number of real *components* of one sampled quantity at one point. They are in the order
    /// of row, column and part.
    #[inline(always)]
    pub fn components(&self) -> usize {
        self.channels() * self.columns.len()
    }

    /// The index of the component that is one `channel` of the computed column with this `place`.
    #[inline(always)]
    pub fn component(&self, place: usize, channel: usize) -> usize {
        let (row, part) = self.row_and_part(channel);
        (row * self.columns.len() + place) * self.parts + part
    }
}
