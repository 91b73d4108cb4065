//! What a mode becomes once it has rung down, where that is known without an evolution.

use std::fmt::Debug;
use std::sync::Arc;

use super::coordinates::Side;
use super::points::Points;
use super::quantities::{Quantities, Samples};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::estimate::Estimate;

/// The exact form of a mode after its ring-down.
///
/// See [`Potential::late_tail`](crate::Potential::late_tail).
#[derive(Clone, Debug)]
pub struct LateTail(pub(crate) Arc<dyn TailSource>);

/// The points at which a tail is the whole mode.
#[derive(Clone, Copy, PartialEq)]
pub struct LateSpan {
    /// The least [delay](super::points::InteriorPoint::delay).
    pub onset: f64,
    /// The greatest t.
    pub last_lag: f64,
}

/// What is wanted of a tail.
pub struct TailRequest<'a> {
    /// They are all within its span.
    pub points: &'a Points,
    pub quantities: &'a Quantities,
    /// A tail that is far below this may be left at zero.
    pub tolerance: f64,
}

/// A tail at each interior point.
pub struct TailSamples {
    pub values: Samples,
    /// The values plus their errors. These stand in for a checking run.
    pub check: Samples,
}

/// What is wanted of a tail whose base point is infinitely far away.
pub struct DistantRequest<'a> {
    /// The side on which the base point lies.
    pub base: Side,
    /// The x of each field point, in order.
    pub places: &'a [f64],
    /// The greatest delay at which the tail, or its integral from there on, is needed.
    pub last_delay: f64,
    /// A check asks for other rates than its run does.
    pub is_check: bool,
}

/// A value at one point, with its first derivative. That of a mode is in x.
#[derive(Clone, Copy, Debug, Default)]
pub struct WithSlope<T = f64> {
    pub value: T,
    pub slope: T,
}

/// One term of a tail. It falls as `exp(-rate (delay - onset))`.
pub struct Exponential {
    pub rate: f64,
    /// At the onset, for each place.
    pub amplitudes: Vec<WithSlope>,
}

/// What computes a tail.
pub trait TailSource: Debug + Send + Sync {
    fn span(&self) -> LateSpan;

    /// The work of a `request`, in cells.
    fn cost(&self, request: &TailRequest) -> f64;

    fn samples(&self, request: &TailRequest, control: &Control) -> Result<TailSamples>;

    /// Passes each term of the tail that a distant base point has to `visit`.
    fn exponentials(
        &self,
        request: &DistantRequest,
        control: &Control,
        visit: &mut dyn FnMut(Exponential),
    ) -> Result<()>;
}

impl TailSamples {
    pub fn zeros(request: &TailRequest) -> Self {
        let zeros = || Samples::zeros(request.points.interior.len(), request.quantities);
        Self {
            values: zeros(),
            check: zeros(),
        }
    }

    /// Sets each quantity of the point in a `slot`.
    pub fn set(&mut self, slot: usize, quantities: &[Estimate]) {
        for (position, estimate) in quantities.iter().enumerate() {
            self.values.at_mut(slot)[position] = estimate.value;
            self.check.at_mut(slot)[position] = estimate.value + estimate.error;
        }
    }
}
