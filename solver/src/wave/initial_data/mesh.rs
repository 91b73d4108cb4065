//! The division of the region near the light cone into collocation patches.
//!
//! The region is a union of rectangles that start at the base point. The patches are the cells of
//! one set of cuts in each of the null coordinates a and b. A row of patches runs along b.

use crate::numerics::chebyshev::position_between;
use crate::numerics::real::Real;
use crate::wave::plan::fitted::PATCH_DAMPING_WEIGHT;
use crate::wave::plan::patch_size::PatchSize;
use crate::wave::problem::coordinates::{Axis, Null, Sides};
use crate::wave::problem::profile::PotentialProfile;

/// A union of rectangles in the null coordinates (a, b), each from the base point to one of the far
/// `corners`.
#[derive(Clone, Default)]
pub struct Region {
    pub corners: Vec<Null>,
}

impl Region {
    /// The region's extent in the other null coordinate, where the null coordinate `axis` equals
    /// `position`. It is `None` if the region does not reach that position.
    pub fn breadth_at(&self, axis: Axis, position: f64) -> Option<f64> {
        let long_enough = self
            .corners
            .iter()
            .filter(|corner| corner[axis] >= position);
        long_enough
            .map(|corner| corner[axis.other()])
            .reduce(f64::max)
    }
}

/// The rectangle in the null coordinates (a, b) that one collocation patch covers.
#[derive(Clone, Copy)]
pub struct Rectangle {
    pub start: Null,
    pub end: Null,
}

impl Rectangle {
    #[inline(always)]
    pub fn half_widths(&self) -> Null {
        Null::from_fn(|axis| (self.end[axis] - self.start[axis]) / 2.0)
    }

    /// The coordinates of the point `place` in the rectangle, scaled to run from -1 to 1 along each
    /// axis.
    #[inline(always)]
    pub fn position_of(&self, place: Null) -> Null {
        Null::from_fn(|axis| position_between(self.start[axis], self.end[axis], place[axis]))
    }

    /// The x of the corner `start`. The larger null coordinate is added first, since it is the one
    /// that may cancel x0.
    #[inline(always)]
    pub fn x_at_start<T: Real>(&self, base: T) -> T {
        let Null { a, b } = self.start;
        if a > b {
            (base - a / 2.0) + b / 2.0
        } else {
            (base + b / 2.0) - a / 2.0
        }
    }
}

pub struct Mesh {
    /// The values of each null coordinate, a and b, at which patches meet, in ascending order from
    /// 0.
    cuts: Null<Vec<f64>>,
    region: Region,
}

impl Mesh {
    pub fn new(profile: &PotentialProfile, base: f64, region: Region, size: PatchSize) -> Self {
        let cutter = Cutter {
            profile,
            base,
            region: &region,
            size,
        };
        Self {
            cuts: Null::from_fn(|axis| cutter.cuts(axis)),
            region,
        }
    }

    pub fn intervals(&self, axis: Axis) -> usize {
        self.cuts[axis].len() - 1
    }

    pub fn patches_in_row(&self, row: usize) -> usize {
        let breadth = self.region.breadth_at(Axis::A, self.cuts.a[row]);
        self.interval(Axis::B, breadth.unwrap_or(0.0)) + 1
    }

    #[inline(always)]
    pub fn rectangle(&self, index: Null<usize>) -> Rectangle {
        Rectangle {
            start: Null::from_fn(|axis| self.cuts[axis][index[axis]]),
            end: Null::from_fn(|axis| self.cuts[axis][index[axis] + 1]),
        }
    }

    pub fn patch_at(&self, place: Null) -> Null<usize> {
        Null::from_fn(|axis| self.interval(axis, place[axis]))
    }

    /// The index of the patch along an `axis` that holds the null coordinate `position`. On an
    /// edge, it is the lower.
    fn interval(&self, axis: Axis, position: f64) -> usize {
        let cuts = &self.cuts[axis];
        cuts.partition_point(|&cut| cut < position)
            .clamp(1, cuts.len() - 1)
            - 1
    }
}

/// The end of a patch with this `start`, and about this `width`.
///
/// The difference of the two ends must be exact, for a run in double-double. It is so for a narrow
/// patch, and for any other once the last 20 bits of each end are zero.
fn end_of_patch(start: f64, width: f64) -> f64 {
    let end = (start + width).max(start.next_up());
    match width > 1e-6 * start {
        true => f64::from_bits(end.to_bits() >> 20 << 20),
        false => end,
    }
}

struct Cutter<'a> {
    profile: &'a PotentialProfile,
    base: f64,
    region: &'a Region,
    size: PatchSize,
}

impl Cutter<'_> {
    fn cuts(&self, axis: Axis) -> Vec<f64> {
        let end = self.region.breadth_at(axis.other(), 0.0).unwrap_or(0.0);
        let mut cuts = vec![0.0];
        let mut position = 0.0;
        while position <= end {
            // Estimate the patch's width from the potential U at its start, then again from U over
            // that whole first width.
            let first_width = self.widest_interval(axis, position, 0.0);
            let width = self.widest_interval(axis, position, first_width);
            position = end_of_patch(position, width);
            cuts.push(position);
        }
        cuts
    }

    /// The widest patch that may start at the null coordinate `position` on an `axis`, given the
    /// potential U up to a distance `ahead`.
    fn widest_interval(&self, axis: Axis, position: f64, ahead: f64) -> f64 {
        let breadth = self.region.breadth_at(axis, position).unwrap_or(0.0);
        let far_end = self.base + axis.x_rate() * (position - breadth);
        let near_end = self.base + axis.x_rate() * (position + ahead);
        let extremes = self.profile.extremes(Sides::between(far_end, near_end));

        // `for_ringing`, `for_front` and `for_potential` are densities, in patches per unit length.
        let for_damping = (PATCH_DAMPING_WEIGHT - 1.0) * (extremes.damping + extremes.drift);
        let mut for_ringing = (extremes.height.sqrt() + for_damping) / self.size.phase;
        let mut for_front = 0.0;
        if breadth > position {
            // This axis runs away from the light cone, where the mode g has the phase
            // `sqrt(2 I depth)` at a depth behind the cone, with I the integral of the potential U
            // along the light cone.
            let integral = self.profile.integral_of_u(self.base, far_end);
            let gain_in_root = self.size.phase / (2.0 * integral).sqrt();
            for_front = (gain_in_root * (gain_in_root + 2.0 * position.sqrt())).recip();
        } else {
            // Along the initial-data strip the wavelength is twice that across it, but the damping
            // and the drift act in full.
            for_ringing = (for_ringing + for_damping / self.size.phase) / 2.0;
        }
        let for_potential = (self.size.fraction_of_scale * extremes.scale).recip();
        for_ringing.hypot(for_front).hypot(for_potential).recip()
    }
}
