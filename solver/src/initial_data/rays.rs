//! Values on the grid rays at the inner edge of the strip.

use std::ops::Range;

/// The grid points (i, j), at `a = ih` and `b = jh`, whose smaller index is in `rays`.
///
/// Arm 0 runs along the outgoing front, where a is the small one, and arm 1 along the ingoing.
/// Field 0 is g, and field 1 is its derivative in x0.
pub struct Rays {
    pub step: f64,
    pub rays: Range<usize>,
    /// One past the largest index along each arm.
    pub lengths: [usize; 2],
    pub fields: usize,
    values: [Vec<f64>; 2],
}

impl Rays {
    pub fn new(step: f64, rays: Range<usize>, lengths: [usize; 2], fields: usize) -> Self {
        let values = lengths.map(|length| vec![0.0; length * rays.len() * fields]);
        Self {
            step,
            rays,
            lengths,
            fields,
            values,
        }
    }

    #[inline(always)]
    fn place(&self, field: usize, ray: usize, along: usize) -> usize {
        (along * self.fields + field) * self.rays.len() + ray - self.rays.start
    }

    #[inline(always)]
    pub fn get(&self, arm: usize, field: usize, ray: usize, along: usize) -> f64 {
        self.values[arm][self.place(field, ray, along)]
    }

    #[inline(always)]
    pub fn set(&mut self, arm: usize, field: usize, ray: usize, along: usize, value: f64) {
        let place = self.place(field, ray, along);
        self.values[arm][place] = value;
    }

    /// The `(a, b)` of the far corner of each arm.
    pub fn corners(&self) -> [[f64; 2]; 2] {
        let across = (self.rays.end - 1) as f64 * self.step;
        let [outgoing, ingoing] = self.lengths.map(|length| (length - 1) as f64 * self.step);
        [[across, outgoing], [ingoing, across]]
    }
}
