//! Where the solver may take the tail for the whole mode.

use std::sync::Arc;

use super::{BranchCut, LATEST, LatePoint};
use crate::control::Control;
use crate::error::Result;
use crate::spacetime::schwarzschild::Place;
use crate::wave::problem::late_tail::{
    DistantRequest, Exponential, LateSpan, LateTail, TailRequest, TailSamples, TailSource,
};

/// From this delay on the ring-down of every mode is under 1e-16.
const END_OF_RINGING: f64 = 400.0;
/// Up to this l the tail is computed however small it is. Past it, that would cost more than the
/// evolution does.
const ALWAYS_UP_TO: u32 = 10;
/// A tail is left at zero if its envelope is under this share of the tolerance. On seeded cases no
/// tail was above its envelope.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// In the envelope, no radius counts as less than this, at which x = r.
const LEAST_RADIUS: f64 = 4.0;

/// The points of a request whose tails are computed.
struct Selected {
    /// The index of each among the interior points of the request.
    slots: Vec<usize>,
    points: Vec<LatePoint>,
}

impl From<BranchCut> for LateTail {
    fn from(cut: BranchCut) -> Self {
        Self(Arc::new(cut))
    }
}

impl TailSource for BranchCut {
    fn span(&self) -> LateSpan {
        LateSpan {
            onset: END_OF_RINGING,
            last_lag: LATEST,
        }
    }

    fn cost(&self, request: &TailRequest) -> f64 {
        let points = self.worth_computing(request).points;
        self.cost(Place::at(request.points.base), &points)
    }

    fn samples(&self, request: &TailRequest, control: &Control) -> Result<TailSamples> {
        let Selected { slots, points } = self.worth_computing(request);
        let base = Place::at(request.points.base);
        let tails = self.tail(base, &points, request.quantities, control)?;

        let mut samples = TailSamples::zeros(request);
        for (slot, tails) in slots
            .into_iter()
            .zip(tails.chunks(request.quantities.len()))
        {
            samples.set(slot, tails);
        }
        Ok(samples)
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
    /// The points of a `request` whose tails may not be left at zero.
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
                || self.envelope(base, late) > NEGLIGIBLE_SHARE * request.tolerance
            {
                slots.push(slot);
                points.push(late);
            }
        }
        Selected { slots, points }
    }

    /// About the largest that the tail can be, from its form in a weak field.
    ///
    /// That goes as the time derivative of `Q_l(chi)`, with `chi = (t^2 - r^2 - r0^2) / (2 r r0)`
    /// and `t = T + r + r0`. It falls with l as `exp(-l acosh(chi))`.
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
    use crate::spacetime::radial::RadialMode;
    use crate::wave::problem::derivative::Derivative;

    #[test]
    fn no_tail_is_above_its_envelope() {
        let mut random = fastrand::Rng::with_seed(1);
        let quantities = Derivative::quantities_for(&[Derivative::NONE]);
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
