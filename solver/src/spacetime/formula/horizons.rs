//! Every horizon of a lapse: the roots that bound its static regions.

use super::anchor::Anchor;
use super::map::TortoiseMap;
use super::obstacle::Cause;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::radial_map::RadialMap;

/// The radii that are tried for further static regions, as powers of 2 about the scale of the map.
const OCTAVES: i32 = 30;
const TRIALS_PER_OCTAVE: i32 = 64;
/// The relative distance within which two roots are the same.
const SAME_ROOT: f64 = 1e-13;

/// A root of the lapse that lies at infinite x.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Horizon {
    /// Its coordinate r.
    pub radius: f64,
    /// `kappa = |df/dr| / 2`, for the time t of the metric. It is zero at an extremal horizon.
    pub surface_gravity: f64,
}

impl Horizon {
    /// Hawking's temperature, `kappa / (2 pi)`.
    pub fn temperature(&self) -> f64 {
        self.surface_gravity / std::f64::consts::TAU
    }
}

impl TortoiseMap {
    /// The horizon that ends this region on one `side`, if one does.
    fn bounding_horizon(&self, side: Side) -> Option<Horizon> {
        let is_infinitely_far = self
            .end(side)
            .is_none_or(|end| end.cause == Cause::Farthest);
        let radius = self.last_root(side).filter(|_| is_infinitely_far)?.hi();
        Some(Horizon {
            radius,
            surface_gravity: self
                .horizon(side)
                .map_or(0.0, |knot| knot.rate().hi().abs() / 2.0),
        })
    }

    /// The horizons of this region and of every other one at a positive radius, from the outermost
    /// in.
    pub fn all_horizons(&self) -> Vec<Horizon> {
        let (mut horizons, mut regions) = (Vec::new(), Vec::new());
        let mut add = |map: &Self, regions: &mut Vec<[f64; 2]>| {
            horizons.extend(
                Side::BOTH
                    .into_iter()
                    .filter_map(|side| map.bounding_horizon(side)),
            );
            regions.push(Side::BOTH.map(|side| map.last_radius(side).hi()));
        };
        add(self, &mut regions);
        for trial in (-OCTAVES * TRIALS_PER_OCTAVE..=OCTAVES * TRIALS_PER_OCTAVE).rev() {
            let radius = self.length_scale()
                * ((f64::from(trial) + 0.37) / f64::from(TRIALS_PER_OCTAVE)).exp2();
            let is_known = regions
                .iter()
                .any(|&[inner, outer]| (inner..=outer).contains(&radius));
            if !is_known && self.formula().lapse(radius.into()) > 0.0 {
                add(
                    &Self::new(self.formula().clone(), Some(Anchor::at(radius).decimal())),
                    &mut regions,
                );
            }
        }
        horizons.sort_by(|one, other| other.radius.total_cmp(&one.radius));
        horizons.dedup_by(|one, other| {
            (one.radius - other.radius).abs() <= SAME_ROOT * one.radius.abs()
        });
        horizons
    }
}
