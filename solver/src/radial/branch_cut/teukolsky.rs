//! The exact late-time tail of a mode of [Teukolsky's equation](crate::spacetime::teukolsky), by
//! its transformation from the Regge-Wheeler and Zerilli tails.

use std::sync::Arc;

use super::{BranchCut, LatePoint};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::numerics::estimate::{Estimate, sum_of};
use crate::spacetime::schwarzschild::Place;
use crate::spacetime::teukolsky::Teukolsky;
use crate::wave::problem::late_tail::{
    BarrierSpan, DistantRequest, Exponential, LateSpan, LateTail, TailRequest, TailSamples,
    TailSource,
};
use crate::wave::problem::quantities::{Quantities, Quantity};
use crate::wave::problem::transformation::Transformation;

/// One quantity as a sum of others, each with its weight.
type Sum = Vec<(Quantity, f64)>;

impl Teukolsky {
    /// The branch cut of each evolved field.
    pub(in crate::radial) fn branch_cuts(self) -> Vec<BranchCut> {
        let zerilli = self.zerilli().map(|zerilli| zerilli.branch_cut());
        [self.regge_wheeler().branch_cut()]
            .into_iter()
            .chain(zerilli)
            .collect()
    }

    /// The tails of the evolved fields, in the order of the `points`, then of the `quantities`, and
    /// then of the rows.
    fn evolved_tails(
        self,
        base: Place,
        points: &[LatePoint],
        quantities: &Quantities,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        let rows = self.order();
        let mut tails = vec![Estimate::default(); points.len() * quantities.len() * rows];
        for (row, cut) in self.branch_cuts().into_iter().enumerate() {
            let operators = self.operators(row, base.x);
            let at_base = |quantity: Quantity| -> Sum {
                let mut sum = Sum::new();
                for (field, in_t) in operators[quantity.field].into_iter().enumerate() {
                    let terms = (quantity.t..)
                        .zip(in_t)
                        .filter(|&(_, weight)| weight != 0.0);
                    sum.extend(terms.map(|(t, weight)| {
                        (
                            Quantity {
                                t,
                                field,
                                ..quantity
                            },
                            weight,
                        )
                    }));
                }
                sum
            };
            let sums = Vec::from_iter(quantities.iter().map(at_base));
            let plain = Quantities::new(sums.iter().flatten().map(|term| term.0).collect());
            let of_plain = cut.tail(base, points, &plain, control)?;
            let mut own = tails.iter_mut().skip(row).step_by(rows);
            for values in of_plain.chunks(plain.len()) {
                for (sum, tail) in sums.iter().zip(&mut own) {
                    *tail = sum_of(
                        sum.iter()
                            .map(|&(term, weight)| values[plain.position(term)].times(weight)),
                    );
                }
            }
        }
        Ok(tails)
    }

    /// The tail of the mode and of its derivatives, in the order of the `points` and then of the
    /// `wanted` quantities.
    pub(in crate::radial) fn tails(
        self,
        base: Place,
        points: &[LatePoint],
        wanted: &Quantities,
        control: &Control,
    ) -> Result<Vec<Estimate>> {
        let terms = wanted
            .iter()
            .flat_map(|quantity| self.terms(quantity, base.x, base.x));
        let (evolved, rows) = (
            Quantities::new(terms.map(|term| term.quantity).collect()),
            self.order(),
        );
        let of_evolved = self.evolved_tails(base, points, &evolved, control)?;
        let mut tails = Vec::new();
        for (point, values) in points.iter().zip(of_evolved.chunks(evolved.len() * rows)) {
            for quantity in wanted.iter() {
                let terms = self.terms(quantity, point.place.x, base.x).into_iter();
                let terms = terms.map(|term| {
                    values[evolved.position(term.quantity) * rows + term.row].times(term.weight)
                });
                tails.push(sum_of(terms).times(self.scale(point.place.x, base.x)));
            }
        }
        Ok(tails)
    }
}

impl From<Teukolsky> for LateTail {
    fn from(mode: Teukolsky) -> Self {
        Self(Arc::new(mode))
    }
}

impl TailSource for Teukolsky {
    fn span(&self) -> LateSpan {
        self.regge_wheeler().branch_cut().span()
    }

    fn barrier(&self) -> BarrierSpan {
        self.regge_wheeler().branch_cut().barrier()
    }

    fn cost(&self, request: &TailRequest) -> f64 {
        self.branch_cuts()
            .iter()
            .map(|cut| TailSource::cost(cut, request))
            .sum()
    }

    fn samples(&self, request: &TailRequest, control: &Control) -> Result<TailSamples> {
        let base = Place::at(request.points.base);
        self.regge_wheeler()
            .branch_cut()
            .samples_by(request, |points| {
                self.evolved_tails(base, points, request.quantities, control)
            })
    }

    fn exponentials(
        &self,
        _: &DistantRequest,
        _: &Control,
        _: &mut dyn FnMut(Exponential),
    ) -> Result<()> {
        Err(Error::Invalid(
            "Teukolsky's mode needs a base point at a finite radius".to_owned(),
        ))
    }
}
