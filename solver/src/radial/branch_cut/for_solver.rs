//! The late times at which the solver may use the branch-cut tail in place of the whole mode.

use std::sync::Arc;

use super::{BranchCut, LATEST, LatePoint};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::estimate::Estimate;
use crate::spacetime::light_ring::{BARRIER_WIDTH, PEAK_X};
use crate::spacetime::potentials::{ReggeWheeler, Zerilli};
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::late_tail::{
    BarrierSpan, DistantRequest, Exponential, LateSpan, LateTail, TailRequest, TailSamples,
    TailSource,
};

/// The delay `t - |x| - |x0|` after which the ring-down of every mode is under 1e-16.
const END_OF_RINGING: f64 = 400.0;
/// The highest l whose tail is computed however small it is. At higher l, that would cost more than
/// the evolution does.
const ALWAYS_UP_TO: u32 = 10;
/// The fraction of the tolerance below which a tail's estimated bound, `envelope`, lets it be set
/// to zero. In seeded random tests no tail exceeded its envelope.
const NEGLIGIBLE_FRACTION: f64 = 1e-3;
/// The lower limit put on each radius in the estimated bound on a tail. At this radius x = r.
const LEAST_RADIUS: f64 = 4.0;

struct Selected {
    /// The index of each selected point among the interior points of the request.
    slots: Vec<usize>,
    points: Vec<LatePoint>,
}

impl From<ReggeWheeler> for LateTail {
    fn from(potential: ReggeWheeler) -> Self {
        Self(Arc::new(potential.branch_cut()))
    }
}

impl From<Zerilli> for LateTail {
    fn from(potential: Zerilli) -> Self {
        Self(Arc::new(potential.branch_cut()))
    }
}

impl TailSource for BranchCut {
    fn span(&self) -> LateSpan {
        LateSpan {
            onset: END_OF_RINGING,
            last_lag: LATEST,
        }
    }

    fn barrier(&self) -> BarrierSpan {
        BarrierSpan {
            peak: PEAK_X,
            width: BARRIER_WIDTH,
        }
    }

    fn cost(&self, request: &TailRequest) -> f64 {
        let points = self.worth_computing(request).points;
        self.cost(Place::at(request.points.base), &points)
    }

    fn samples(&self, request: &TailRequest, control: &Control) -> Result<TailSamples> {
        let base = Place::at(request.points.base);
        self.samples_by(request, |points| {
            self.tail(base, points, request.quantities, control)
        })
    }

    fn exponentials(
        &self,
        request: &DistantRequest,
        control: &Control,
        visit: &mut dyn FnMut(Exponential),
    ) -> Result<()> {
        self.terms_for_observer(request, END_OF_RINGING, control, visit)
    }
}

impl BranchCut {
    /// The samples of a `request`. `tails` computes them at the points where they are not
    /// negligible.
    pub(super) fn samples_by(
        &self,
        request: &TailRequest,
        tails: impl FnOnce(&[LatePoint]) -> Result<Vec<Estimate>>,
    ) -> Result<TailSamples> {
        let Selected { slots, points } = self.worth_computing(request);
        let mut samples = TailSamples::zeros(request);
        let for_each_point = request.quantities.len() * request.components;
        for (slot, tails) in slots
            .into_iter()
            .zip(tails(&points)?.chunks(for_each_point))
        {
            samples.set(slot, tails);
        }
        Ok(samples)
    }

    fn worth_computing(&self, request: &TailRequest) -> Selected {
        let base = Place::at(request.points.base);
        let (mut slots, mut points) = (Vec::new(), Vec::new());
        let mut place = base;
        for (slot, point) in request.points.interior.iter().enumerate() {
            if point.x != place.x {
                place = Place::at(point.x);
            }
            let late = LatePoint {
                place,
                delay: point.delay(base.x),
            };
            if self.mode.l <= ALWAYS_UP_TO
                || self.envelope(base, late) > NEGLIGIBLE_FRACTION * request.tolerance
            {
                slots.push(slot);
                points.push(late);
            }
        }
        Selected { slots, points }
    }

    /// An approximate upper bound on the tail, from its weak-field form.
    ///
    /// The weak-field tail goes as the time derivative of `Q_l(chi)`, with
    /// `chi = (t^2 - r^2 - r0^2) / (2 r r0)` and `t = T + r + r0` for the time T since the
    /// barrier's first echo. It falls with l as `exp(-l acosh(chi))`.
    fn envelope(&self, base: Place, point: LatePoint) -> f64 {
        const AMPLITUDE: f64 = 8.0;
        let [r, r0] = [point.place, base].map(|end| end.radius.max(LEAST_RADIUS));
        let chi = 1.0 + point.delay * (point.delay + 2.0 * (r + r0)) / (2.0 * r * r0);
        let power = self.l() + 1.0;
        AMPLITUDE * power * (-power * chi.acosh()).exp() / point.delay
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radial::schwarzschild::RadialMode;
    use crate::wave::problem::quantities::{G, Quantities, Quantity};

    #[test]
    fn no_tail_is_above_its_envelope() {
        let mut random = fastrand::Rng::with_seed(1);
        let quantities = Quantities::new(vec![Quantity {
            t: 0,
            x: 0,
            field: G,
        }]);
        for _ in 0..12 {
            let l = random.u32(ALWAYS_UP_TO..40);
            let mode = match random.u32(0..4) {
                3 => RadialMode::zerilli(l),
                spin => RadialMode::regge_wheeler(spin, l),
            };
            let cut = BranchCut { mode };
            let mut place = || Place::at_radius(2.0 + 10_f64.powf(11.0 * random.f64() - 4.0));
            let (base, place) = (place(), place());
            let points = [1.0, 3.0, 100.0].map(|factor| LatePoint {
                place,
                delay: factor * END_OF_RINGING,
            });
            let tails = cut.tail(base, &points, &quantities, &Control::new());
            for (tail, point) in tails.unwrap().into_iter().zip(points) {
                let envelope = cut.envelope(base, point);
                assert!(
                    tail.value.abs() <= envelope,
                    "{cut:?}: {tail:?}, {envelope:e}"
                );
            }
        }
    }
}
