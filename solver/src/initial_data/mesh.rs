//! How the region beside the cone is cut into patches.
//!
//! The region is a union of rectangles that start at the vertex, and the patches are the cells of
//! one set of cuts in a and one in b. Behind a front that has crossed `I = integral U dx`, g is close to
//! `J0(sqrt(2 I a))/2`, so the wavenumber across the strip is at most `sqrt(max U + I/(2a))`. Along
//! the strip it is at most half of `sqrt(U)`.

use super::patch::TAYLOR_TERMS;
use crate::numerics::chebyshev::NODES;
use crate::potential::survey::Survey;

/// The loosest accuracy. It gives 11.5 radians, past which the iteration grows too much on its way.
pub const LOOSEST: f64 = 5e-9;

/// How much one patch may hold.
#[derive(Clone, Copy)]
pub struct Fineness {
    /// Radians of oscillation in each direction.
    phase: f64,
    /// The share of the potential's scale.
    share: f64,
}

impl Fineness {
    pub fn new(accuracy: f64) -> Self {
        let accuracy = accuracy.min(LOOSEST);
        // The first Chebyshev term left out of a wave is about (phase/4)^16 / 16!, of which a two-
        // hundredth is measured to reach the grid.
        let phase = 4.0 * (accuracy * 4e15).powf(1.0 / NODES as f64);
        Self {
            phase,
            share: 2.0 * (accuracy / 100.0).powf(1.0 / TAYLOR_TERMS as f64),
        }
    }

    /// About how many patches cover the rectangle with this far `corner`.
    pub fn patches(self, survey: &Survey, base: f64, corner: [f64; 2]) -> f64 {
        let [a, b] = corner;
        let (depth, far) = (a.min(b), base + (b - a) / 2.0);
        let extremes = survey.extremes(base - a / 2.0, base + b / 2.0);
        let phase = (extremes.height * depth * depth + 2.0 * survey.area(base, far) * depth).sqrt();
        let across = 1.0 + (phase / self.phase).max(depth / (self.share * extremes.scale));
        let along = (survey.integral(base, far, |sample| sample.phase) / self.phase)
            .max(2.0 * survey.integral(base, far, |sample| sample.features) / self.share);
        across * (across + along)
    }
}

/// The patches.
pub struct Mesh {
    /// The cuts in a, then those in b. Each starts at 0.
    pub cuts: [Vec<f64>; 2],
    corners: Vec<[f64; 2]>,
}

impl Mesh {
    /// Covers the rectangles with these far `corners`, of which there is at least one.
    pub fn new(survey: &Survey, base: f64, corners: Vec<[f64; 2]>, fineness: Fineness) -> Self {
        let cuts = [0, 1].map(|axis| cuts(survey, base, &corners, axis, fineness));
        Self { cuts, corners }
    }

    /// The number of patches in the row that starts at the cut `row` in a.
    pub fn columns(&self, row: usize) -> usize {
        self.interval(1, reach(&self.corners, 0, self.cuts[0][row])) + 1
    }

    /// The interval on an `axis` that holds `position`. A cut belongs to the interval before it.
    pub fn interval(&self, axis: usize, position: f64) -> usize {
        let cuts = &self.cuts[axis];
        cuts.partition_point(|&cut| cut < position)
            .clamp(1, cuts.len() - 1)
            - 1
    }
}

/// How far the region goes in the other coordinate, at `position` on an `axis`.
pub fn reach(corners: &[[f64; 2]], axis: usize, position: f64) -> f64 {
    corners
        .iter()
        .filter(|corner| corner[axis] >= position)
        .map(|corner| corner[1 - axis])
        .fold(0.0, f64::max)
}

fn cuts(
    survey: &Survey,
    base: f64,
    corners: &[[f64; 2]],
    axis: usize,
    fineness: Fineness,
) -> Vec<f64> {
    let end = reach(corners, 1 - axis, 0.0);
    // x moves by this for each unit along the axis.
    let slope = if axis == 0 { -0.5 } else { 0.5 };
    let mut cuts = vec![0.0];
    let mut position = 0.0;
    loop {
        let other = reach(corners, axis, position);
        let far = base + slope * (position - other);
        let (crossed, steepness) = if other > position {
            (survey.area(base, far), 1.0)
        } else {
            (0.0, 0.5)
        };
        let widest = |ahead: f64| {
            let extremes = survey.extremes(far, base + slope * (position + ahead));
            let ringing = steepness * extremes.height.sqrt() / fineness.phase;
            let root = fineness.phase / (2.0 * crossed).sqrt();
            let front = root * (root + 2.0 * position.sqrt());
            ringing
                .hypot(front.recip())
                .hypot((fineness.share * extremes.scale).recip())
                .recip()
        };
        // The second look takes in all that the first would have covered.
        position = (position + widest(widest(0.0))).max(position.next_up());
        cuts.push(position);
        if position > end {
            return cuts;
        }
    }
}
