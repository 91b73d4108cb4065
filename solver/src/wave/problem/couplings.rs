//! Which fields of a system act on which others within one step of the centred scheme.
//!
//! With damping, the grid holds the mode g and then `tau g_t`, where tau is half the step. These
//! are its two *halves*, so it has twice as many rows as the system. A row reads another only if a
//! chain of matrix entries leads from the one to the other, and all other stencil weights are zero.

use super::system::{Equation, Matrix};

/// The rows of the grid that one row reads. Each has one real array of weights.
#[derive(Clone, Debug, Default)]
pub struct RowCouplings {
    /// The rows that are read with an imaginary weight, and then those read with a real one.
    pub sources: Vec<usize>,
    /// The number of sources that have an imaginary weight.
    pub imaginary: usize,
}

#[derive(Clone, Debug)]
pub struct Couplings {
    /// The number of halves of the centred scheme's grid: 2 with damping, and otherwise 1.
    pub halves: usize,
    /// The couplings of each row of the grid.
    pub rows: Vec<RowCouplings>,
}

impl Couplings {
    pub fn new(equation: Equation) -> Self {
        let (size, entries) = (equation.size(), equation.entries());
        // Bit j of `reads[i]` is set if a chain of entries leads from row j to row i, and that of
        // `reads_damped[i]` if such a chain holds an entry of the damping.
        let mut reads = Vec::from_iter((0..size).map(|row| 1_u32 << row));
        let mut reads_damped = vec![0_u32; size];
        for entry in (0..2 * size).flat_map(|_| entries) {
            reads[entry.row] |= reads[entry.column];
            reads_damped[entry.row] |= match entry.matrix {
                Matrix::Damping => reads[entry.column],
                _ => reads_damped[entry.column],
            };
        }

        let halves = if reads_damped.iter().any(|&bits| bits != 0) {
            2
        } else {
            1
        };
        let of_row = |row: usize| {
            let is_read = |source: &usize| {
                let pattern = if source / size == row / size {
                    &reads
                } else {
                    &reads_damped
                };
                pattern[row % size] >> (source % size) & 1 == 1
            };
            let sources = Vec::from_iter((0..halves * size).filter(is_read));
            RowCouplings {
                imaginary: sources.len() * (equation.parts() - 1),
                sources: sources.repeat(equation.parts()),
            }
        };
        Self {
            halves,
            rows: (0..halves * size).map(of_row).collect(),
        }
    }

    /// The number of real arrays of weights.
    pub fn count(&self) -> usize {
        self.rows.iter().map(|row| row.sources.len()).sum()
    }
}
