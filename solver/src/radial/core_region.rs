//! The *core* of a potential: the range of x that holds all its peaks, wells and steps. Methods
//! that depend on the whole potential need it.

use crate::error::Result;
use crate::numerics::extrema::extrema;
use crate::numerics::series::{largest, radius_of_convergence};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::profile::PotentialProfile;

/// The width of the default core, for a potential that states none. The default is one feature at x
/// = 0, whose extent of 7 widths reaches |x| = 40.
const USUAL_WIDTH: f64 = 40.0 / 7.0;
/// The largest |x| searched for barriers, wells and steps, in a potential that states no core.
const FARTHEST_SEARCHED: f64 = 5000.0;
/// The least prominence of a peak of the potential U or dU/dx, as a fraction of the largest
/// magnitude. A smaller peak is taken for round-off.
const LEAST_PROMINENCE: f64 = 1e-12;
/// The number of Taylor terms used to estimate the length scale of the potential U at each end of
/// the core.
const TERMS: usize = 17;

pub struct CoreRegion {
    /// The two ends of the core (the range of x with all the structure), each as a feature with the
    /// length scale that the potential U has there.
    pub ends: Sides<NarrowFeature>,
    /// The range of x that covers the core's ends and the potential's narrow features, with their
    /// extents.
    pub range: Sides,
}

impl CoreRegion {
    /// Finds the core of a `potential`. It is an error if the potential has a pole, or its domain
    /// ends, anywhere.
    pub fn new(potential: &dyn Potential) -> Result<Self> {
        Self::within(potential, Sides::between(f64::NEG_INFINITY, f64::INFINITY))
    }

    /// Finds the core of the part of a `potential` between two `bounds`. The range reaches each
    /// bound that is finite.
    pub fn within(potential: &dyn Potential, bounds: Sides) -> Result<Self> {
        let clamped = |x: f64| x.clamp(bounds.left, bounds.right);
        let usual = NarrowFeature::new(0.0, USUAL_WIDTH);
        let feature_at = |x: f64| {
            let scale = radius_of_convergence(&taylor::<TERMS>(potential, x));
            NarrowFeature::with_scale(
                x,
                if scale.is_finite() {
                    scale
                } else {
                    usual.scale()
                },
            )
        };
        let ends = if let Some(core) = potential.core() {
            let core = clamped(*core.start())..=clamped(*core.end());
            potential.check_range(core.clone())?;
            Sides {
                left: feature_at(*core.start()),
                right: feature_at(*core.end()),
            }
        } else {
            let found = search_for_core(potential, usual.extent());
            let is_outside = |side: Side| found[side].abs() > usual.extent();
            Sides::from_fn(|side| {
                if is_outside(side) || clamped(0.0) != 0.0 {
                    feature_at(clamped(found[side]))
                } else {
                    usual
                }
            })
        };

        let mut range = Sides::between(ends.left.x, ends.right.x);
        for feature in potential
            .narrow_features()
            .into_iter()
            .chain([ends.left, ends.right])
        {
            range = range
                .including(feature.x - feature.extent())
                .including(feature.x + feature.extent());
        }
        let range = Sides::from_fn(|side| {
            if bounds[side].is_finite() {
                bounds[side]
            } else {
                range[side]
            }
        });
        Ok(Self { ends, range })
    }

    pub fn middle(&self) -> f64 {
        (self.ends.left.x + self.ends.right.x) / 2.0
    }
}

/// A range of x that holds 0, and every peak or trough of the potential U and of its slope.
///
/// A `potential` that cannot be evaluated out to `FARTHEST_SEARCHED`, as when a subexpression
/// overflows, is searched as far as it can be. A single barrier that peaks at |x| < `usual` needs
/// no search.
fn search_for_core(potential: &dyn Potential, usual: f64) -> Sides {
    let mut core = Sides::between(0.0, 0.0);
    let slope = |x: f64| taylor::<2>(potential, x)[1];
    if potential.is_single_barrier() && slope(-usual) > 0.0 && slope(usual) < 0.0 {
        return core;
    }
    for side in Side::BOTH {
        let reaches = std::iter::successors(Some(FARTHEST_SEARCHED), |reach| Some(reach / 2.0));
        let profile = reaches
            .take_while(|&reach| reach > usual)
            .find_map(|reach| {
                let range = Sides::between(-side.sign() * usual, side.sign() * reach);
                PotentialProfile::new(potential, 0.0, range).ok()
            });
        let samples = profile.map_or(Vec::new(), |profile| profile.samples);
        let values = Vec::from_iter(samples.iter().map(|sample| sample.value()));
        let slopes = Vec::from_iter(samples.iter().map(|sample| slope(sample.x)));
        for curve in [values, slopes] {
            for peak in extrema(&curve, LEAST_PROMINENCE * largest(curve.iter().copied())) {
                core = core.including(samples[peak.index].x);
            }
        }
    }
    core
}
