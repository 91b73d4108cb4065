//! The mode g and its derivative g_x0 on the light cone, from which the patches start.
//!
//! Let s be the null coordinate along the front that moves in the direction `sigma = 1` or `-1`.
//! With the damping A, the drift B and the potential U,
//!
//! ```text
//! (d_s + (A + sigma B)/2) g    = 0                      g = 1/2 at the base point
//! (d_s + (A + sigma B)/2) g_x0 = -sigma R g / 4         g_x0 = B/2 at the base point
//! R = U + sigma A' + B' - (A - sigma B)(A + sigma B)
//! ```
//!
//! With only a potential, g stays 1/2, and g_x0 is -1/4 of the integral of U from x0 to x.

use super::patch::{MOST_ITERATIONS, SETTLED_ULP};
use super::patch_potential::PatchPotential;
use crate::numerics::chebyshev::WithBasis;
use crate::numerics::real::same_type;
use crate::numerics::series::largest;
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::derivative::HIGHEST_ORDER;
use crate::wave::problem::edge::Edge;
use crate::wave::problem::matrices::Term;
use crate::wave::problem::quantities::{G_ON_CONE, G_X0};
use crate::wave::problem::system::Matrix;
use crate::wave::problem::transformation::{ConePiece, RunningIntegrals, Transformation};

/// One side of the light cone, which is followed from the base point one patch at a time.
pub struct Front<'a, T, const N: usize> {
    problem: &'a Problem<'a>,
    side: Side,
    /// The value that each channel of each vector has reached.
    reached: Vec<T>,
    /// For a transformed mode, the integrals that each row has reached.
    integrals: Vec<RunningIntegrals>,
}

impl<'a, T: WithBasis<N>, const N: usize> Front<'a, T, N> {
    pub fn new(problem: &'a Problem, side: Side) -> Self {
        let (matrices, fields) = (&problem.mode.matrices, &problem.mode.fields);
        let (channels, drift) = (fields.channels(), &matrices.terms[Matrix::Drift as usize]);
        let at_base = if drift.is_empty() {
            matrices.zeros()
        } else {
            matrices.at(problem.points.base_in::<T>())
        };
        let mut reached = Vec::new();
        for kind in 0..fields.kinds {
            for column in &fields.columns {
                let g = |channel: usize| {
                    if channel == column * fields.parts {
                        G_ON_CONE.into()
                    } else {
                        T::default()
                    }
                };
                reached.extend((0..channels).map(|channel| match kind {
                    G_X0 => at_base.product(drift, 0, channel, g),
                    _ => g(channel),
                }));
            }
        }
        Self {
            problem,
            side,
            reached,
            integrals: vec![RunningIntegrals::default(); fields.size],
        }
    }

    /// Fills in the `edges` of every channel of every vector, on the next patch along the front.
    /// `medium` describes that patch.
    pub fn advance(&mut self, medium: &PatchPotential<T, N>, edges: &mut [Edge<T, N>]) {
        let (matrices, fields) = (&self.problem.mode.matrices, &self.problem.mode.fields);
        if let Some(transformation) = matrices.equation.transformation() {
            return self.advance_transformed(transformation, same_type(medium), edges);
        }
        for (edge, &start) in edges.iter_mut().zip(&self.reached) {
            *edge = Edge::constant(start);
        }
        if fields.kinds == 1 && !matrices.has_first_derivatives() {
            return;
        }

        let (axis, form) = (self.side.along(), &matrices.null_form);
        let piece = Piece {
            functions: Vec::from_iter(
                (0..matrices.functions.len()).map(|function| medium.on_first_edge(function, axis)),
            ),
            damping: &form.along[axis],
            half_width: medium.half_widths[axis],
        };
        let channels = fields.channels();
        let (of_g, of_g_x0) = edges.split_at_mut(channels * fields.columns.len());
        let mut of_g_x0 = of_g_x0.chunks_mut(channels);
        for g in of_g.chunks_mut(channels) {
            piece.transport(g, &vec![Edge::default(); channels]);
            if let Some(g_x0) = of_g_x0.next() {
                let sign = self.side.sign();
                let from_potential =
                    piece.product(&matrices.terms[Matrix::Potential as usize], 0, g);
                let from_slope = piece.product(piece.damping, 1, g);
                let damped = piece.product(piece.damping, 0, g);
                let from_square = piece.product(&form.along[axis.other()], 0, &damped);
                let source = |channel: usize| {
                    let scattered = from_potential[channel] - from_square[channel];
                    (scattered + from_slope[channel] * sign) * (-sign / 4.0)
                };
                piece.transport(g_x0, &Vec::from_iter((0..channels).map(source)));
            }
        }
        for (reached, edge) in self.reached.iter_mut().zip(edges) {
            *reached = edge.last_value();
        }
    }

    fn advance_transformed(
        &mut self,
        transformation: &dyn Transformation,
        medium: &PatchPotential,
        edges: &mut [Edge<T, N>],
    ) {
        let (axis, rows) = (self.side.along(), self.integrals.len());
        for (row, integrals) in self.integrals.iter_mut().enumerate() {
            let piece = ConePiece {
                base: self.problem.points.base,
                side: self.side,
                half_width: medium.half_widths[axis],
                potential: medium.on_first_edge(row, axis),
            };
            let values = transformation.on_cone(row, &piece, integrals);
            for (vector, value) in edges.chunks_mut(rows).zip(values) {
                vector[row] = *same_type(&value);
            }
        }
    }
}

/// The equation along the piece of a front that is one patch's edge.
struct Piece<'a, T, const N: usize> {
    /// Each function of the equation, and its derivative in x.
    functions: Vec<[Edge<T, N>; 2]>,
    /// The terms of `A + sigma B`, for the damping A, the drift B and the front's direction sigma.
    damping: &'a [Term],
    half_width: f64,
}

impl<T: WithBasis<N>, const N: usize> Piece<'_, T, N> {
    /// The product of a matrix, differentiated `order` times in x, and the channels of a `vector`.
    fn product(&self, terms: &[Term], order: usize, vector: &[Edge<T, N>]) -> Vec<Edge<T, N>> {
        let mut product = vec![Edge::default(); vector.len()];
        for term in terms {
            let entry = self.functions[term.function][term.derivatives + order] * term.factor;
            product[term.to] = product[term.to] + entry * vector[term.from];
        }
        product
    }

    /// Solves `(d_s + (A + sigma B)/2) y = source` by Picard iteration. On entry, each channel of
    /// the vector `y` is constant at its starting value.
    fn transport(&self, y: &mut [Edge<T, N>], source: &[Edge<T, N>]) {
        let starts = Vec::from_iter(y.iter().map(Edge::last_value));
        for _ in 0..MOST_ITERATIONS {
            let mut slopes = Vec::from_iter(source.iter().map(|edge| edge.derivatives[0]));
            for term in self.damping {
                let entry = &self.functions[term.function][0].derivatives[0];
                for (node, slope) in slopes[term.to].iter_mut().enumerate() {
                    *slope -= entry[node] * (term.factor / 2.0) * y[term.from].derivatives[0][node];
                }
            }
            let (mut change, mut size) = (0.0, 0.0);
            for ((edge, slopes), start) in y.iter_mut().zip(&slopes).zip(&starts) {
                for (value, integral) in edge.derivatives[0]
                    .iter_mut()
                    .zip(T::basis().integrate(slopes))
                {
                    let new = *start + integral * self.half_width;
                    (change, size, *value) = (
                        largest([change, (new - *value).high()]),
                        new.size().max(size),
                        new,
                    );
                }
            }
            if self.damping.is_empty() || change <= SETTLED_ULP * T::EPSILON * size {
                break;
            }
        }
        // The equation gives each derivative from the lower ones.
        for order in 0..HIGHEST_ORDER {
            let damped = self.product(self.damping, 0, y);
            for ((edge, damped), &source) in y.iter_mut().zip(damped).zip(source) {
                edge.derivatives[order + 1] = (source - damped * 0.5).derivatives[order];
            }
        }
    }
}
