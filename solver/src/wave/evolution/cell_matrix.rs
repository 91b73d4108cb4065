//! A real matrix for each cell of a time level, which mixes the channels of every vector there.

use std::ops::Range;

use pulp::Arch;

use super::layout::Layout;
use crate::numerics::real::Real;
use crate::numerics::simd::add_products;
use crate::wave::problem::fields::Fields;
use crate::wave::problem::matrices::Term;

#[derive(Default)]
pub struct CellMatrix<T = f64> {
    /// The terms of the matrix. The function of each is an index into `values`.
    pub terms: Vec<Term>,
    /// Arrays that each hold one number for every cell of a level.
    pub values: Vec<Vec<T>>,
}

/// The fields of a level that a [`CellMatrix`] acts on, and the instructions that it uses.
#[derive(Clone, Copy)]
pub struct Mixer<'a> {
    pub arch: Arch,
    pub layout: &'a Layout,
    pub fields: &'a Fields,
}

impl CellMatrix {
    /// Adds an entry that has these `values` in the cells, unless they are all zero.
    pub fn add_entry(&mut self, to: usize, from: usize, values: Vec<f64>) {
        if values.iter().any(|&value| value != 0.0) {
            let function = self.values.len();
            self.terms.push(Term {
                to,
                from,
                factor: 1.0,
                function,
                derivatives: 0,
            });
            self.values.push(values);
        }
    }
}

impl Mixer<'_> {
    /// The indices of some `cells` of each field in the array of a level.
    pub fn places(&self, cells: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let layout = self.layout;
        (0..layout.fields)
            .map(move |field| layout.place(field, cells.start)..layout.place(field, cells.end))
    }

    /// Adds a `matrix` times the level `source` to the level `target`, in these `cells`. The matrix
    /// acts on each half of the grid alike.
    pub fn add_product<T: Real>(
        &self,
        matrix: &CellMatrix<T>,
        cells: Range<usize>,
        source: &[T],
        target: &mut [T],
    ) {
        let Self {
            arch,
            layout,
            fields,
        } = *self;
        for first in (0..layout.fields).step_by(fields.count()) {
            for term in &matrix.terms {
                let values = &matrix.values[term.function][cells.clone()];
                for vector in 0..fields.vectors() {
                    let place =
                        |channel| layout.place(first + fields.index(vector, channel), cells.start);
                    let (source, target) =
                        (&source[place(term.from)..], &mut target[place(term.to)..]);
                    add_products(arch, term.factor, values, source, target);
                }
            }
        }
    }

    /// Multiplies these `cells` of a `level` by the unit matrix plus a `change`. `spare` is room
    /// for one level.
    pub fn multiply<T: Real>(
        &self,
        change: &CellMatrix<T>,
        cells: Range<usize>,
        level: &mut [T],
        spare: &mut [T],
    ) {
        for places in self.places(cells.clone()) {
            spare[places.clone()].copy_from_slice(&level[places]);
        }
        self.add_product(change, cells, spare, level);
    }
}
