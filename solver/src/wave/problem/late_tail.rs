//! The late-time tail of a mode after its ring-down, where it is known without an evolution.

use std::fmt::Debug;
use std::sync::Arc;

use super::coordinates::Side;
use super::points::Points;
use super::quantities::{Quantities, Samples};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::estimate::Estimate;
use crate::numerics::runs::Runs;
use crate::numerics::series::WithSlope;

/// The exact form of a mode after its ring-down.
///
/// See [`Potential::late_tail`](crate::Potential::late_tail).
#[derive(Clone, Debug)]
pub struct LateTail(pub(crate) Arc<dyn TailSource>);

/// The range of times in which the ring-down has died away, and the tail equals the whole mode.
#[derive(Clone, Copy, PartialEq)]
pub struct LateSpan {
    /// The least [delay](super::points::InteriorPoint::delay) `t - |x| - |x0|` in the range.
    pub onset: f64,
    /// The greatest lag t (time before the base point) in the range.
    pub last_lag: f64,
}

/// A request for the late-time tail at a set of points.
pub struct TailRequest<'a> {
    /// The points, which must all lie within the tail's [`LateSpan`].
    pub points: &'a Points,
    pub quantities: &'a Quantities,
    /// The number of real components of each quantity, which is one for each evolved equation.
    pub components: usize,
    /// The absolute tolerance. A tail that is far smaller may be returned as zero.
    pub tolerance: f64,
}

/// The values of the late-time tail at each interior point. In place of a second run, `check` holds
/// the values plus their error estimates.
pub type TailSamples = Runs<Samples>;

/// The position and the extent of a potential's single barrier.
#[derive(Clone, Copy, Debug)]
pub struct BarrierSpan {
    /// The approximate x of the peak of the potential U.
    pub peak: f64,
    /// The width in x of a range round the peak that holds the whole barrier.
    pub width: f64,
}

/// A request for the late-time tail of a mode whose base point is at x0 = +infinity or -infinity.
pub struct DistantRequest<'a> {
    /// The side on which the base point lies.
    pub base: Side,
    /// The x of each field point, in ascending order.
    pub places: &'a [f64],
    /// The greatest time since the barrier's first echo at which the tail, or its integral from
    /// there on, is needed.
    pub last_delay: f64,
    /// Whether the request is for the checking run, which uses other decay rates than the main run.
    pub is_check: bool,
}

/// One term of a late-time tail, which decays as `exp(-rate (delay - onset))`. The delay is the
/// time since the barrier's first echo, and from the onset the tail is the whole mode.
pub struct Exponential {
    pub rate: f64,
    /// The term's value and x derivative at the time from which the tail is the whole mode, for
    /// each requested x.
    pub amplitudes: Vec<WithSlope>,
}

pub trait TailSource: Debug + Send + Sync {
    fn span(&self) -> LateSpan;

    fn barrier(&self) -> BarrierSpan;

    /// The estimated cost of a `request`, in grid-cell updates.
    fn cost(&self, request: &TailRequest) -> f64;

    fn samples(&self, request: &TailRequest, control: &Control) -> Result<TailSamples>;

    /// Passes to `visit` each exponential term of the tail for an infinitely distant base point.
    fn exponentials(
        &self,
        request: &DistantRequest,
        control: &Control,
        visit: &mut dyn FnMut(Exponential),
    ) -> Result<()>;
}

impl TailSamples {
    pub fn zeros(request: &TailRequest) -> Self {
        let for_each_point = request.quantities.len() * request.components;
        let zeros = || Samples::zeros(request.points.interior.len(), for_each_point);
        Self {
            run: zeros(),
            check: zeros(),
        }
    }

    pub fn set(&mut self, slot: usize, quantities: &[Estimate]) {
        for (position, estimate) in quantities.iter().enumerate() {
            self.run.at_mut(slot)[position] = estimate.value;
            self.check.at_mut(slot)[position] = estimate.value + estimate.error;
        }
    }
}
