//! Assembles a derivative of the mode g from the sampled [quantities](super::quantities).
//!
//! The wave equation replaces each second derivative in x, and that of the transposed system each
//! one in x0. With the damping A, the drift B and the potential U,
//!
//! ```text
//! g_xx   = g_tt + 2 A g_t - 2 B g_x + U g
//! g_x0x0 = g_tt + 2 g_t A + 2 g_x0 B + g (U + 2 B')        with the matrices taken at x0
//! ```

use super::derivative::{BothLapses, Derivative, Orders};
use super::matrices::{LocalValues, Matrices};
use super::quantities::{Quantities, Quantity};
use crate::error::{Result, require};
use crate::numerics::real::Real;

/// One real number of the mode g: the real or the imaginary `part` of one entry.
#[derive(Clone, Copy, Default)]
pub struct Component {
    pub row: usize,
    /// The place of the entry's column among those that are computed.
    pub column: usize,
    pub part: usize,
}

/// The equation and the lapse at a field point and at the base point.
pub struct Assembly<'a, T = f64> {
    pub matrices: &'a Matrices<'a>,
    pub at_field: LocalValues<T>,
    pub at_base: LocalValues<T>,
    pub lapses: BothLapses<T>,
}

impl<'a, T: Real> Assembly<'a, T> {
    /// An assembly in which the matrices and the lapses are still zero.
    pub fn new(matrices: &'a Matrices) -> Self {
        Self {
            matrices,
            at_field: matrices.zeros(),
            at_base: matrices.zeros(),
            lapses: BothLapses::default(),
        }
    }
}

impl Assembly<'_> {
    /// The quantities from which these `derivatives` of an equation's mode are assembled.
    pub fn quantities(matrices: &Matrices, derivatives: &[Derivative]) -> Result<Quantities> {
        let (assembly, equation) = (Assembly::<f64>::new(matrices), matrices.equation);
        let mut list = Vec::new();
        for &derivative in derivatives {
            if let Some(transformation) = equation.transformation() {
                let terms = transformation.terms(derivative.of_transformed_mode()?, 0.0, 0.0);
                list.extend(terms.iter().map(|term| term.quantity));
                continue;
            }
            for row in 0..equation.size() {
                let component = Component {
                    row,
                    column: row,
                    part: 0,
                };
                assembly.assemble(derivative, component, &mut |quantity, _| {
                    list.push(quantity);
                    0.0
                });
            }
        }
        Ok(Quantities::new(list))
    }

    /// Refuses a second derivative in x0, which mixes the columns of the mode, unless `columns`
    /// lists them all in order.
    pub fn check_columns(size: usize, columns: &[usize], derivatives: &[Derivative]) -> Result<()> {
        for derivative in derivatives {
            require!(
                !derivative.needs_matrices_at_base() || columns.iter().copied().eq(0..size),
                "g_{derivative} is formed from every column of g; leave out `column`"
            );
        }
        Ok(())
    }
}

impl<T: Real> Assembly<'_, T> {
    /// One `component` of a `derivative`, times the derivative's [divisor](Derivative::divisor).
    pub fn assemble(
        &self,
        derivative: Derivative,
        component: Component,
        sampled: &mut impl FnMut(Quantity, Component) -> T,
    ) -> T {
        derivative.in_tortoise(&self.lapses, |orders| {
            self.reduce(orders, component, sampled)
        })
    }

    /// One `component` of the derivative of the mode g with these `orders`.
    fn reduce(
        &self,
        orders: Orders,
        component: Component,
        sampled: &mut impl FnMut(Quantity, Component) -> T,
    ) -> T {
        let Orders { t, x, x0 } = orders;
        let is_at_field = x >= 2;
        let (local, terms, order, index) = match (x, x0) {
            (2.., _) => (&self.at_field, &self.matrices.terms, x, component.row),
            (_, 2..) => (
                &self.at_base,
                &self.matrices.of_transposed_system,
                x0,
                component.column,
            ),
            _ => return sampled(Quantity { t, x, field: x0 }, component),
        };
        let with = |t: usize, order: usize| match is_at_field {
            true => Orders { t, x: order, x0 },
            false => Orders { t, x, x0: order },
        };
        let parts = self.matrices.equation.parts();
        let in_channel = |channel: usize| {
            let (index, part) = (channel / parts, channel % parts);
            match is_at_field {
                true => Component {
                    row: index,
                    part,
                    ..component
                },
                false => Component {
                    column: index,
                    part,
                    ..component
                },
            }
        };

        let mut sum = self.reduce(with(t + 2, order - 2), component, sampled);
        let channel = index * parts + component.part;
        // A third derivative acts either on the mode or on the matrices.
        for on_matrix in 0..=order - 2 {
            let on_mode = order - 2 - on_matrix;
            let factors = [
                (2.0, with(t + 1, on_mode)),
                (-2.0, with(t, on_mode + 1)),
                (1.0, with(t, on_mode)),
            ];
            for (terms, (factor, orders)) in terms.iter().zip(factors) {
                let column = |from: usize| self.reduce(orders, in_channel(from), sampled);
                sum += local.product(terms, on_matrix, channel, column) * factor;
            }
        }
        sum
    }
}
