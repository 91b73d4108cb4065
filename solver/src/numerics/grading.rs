//! Intervals that are even near zero, and grow geometrically far from it.

/// The coordinate `asinh(place / scale)`, in which such intervals are all of one length.
#[derive(Clone, Copy, Debug)]
pub struct Grading {
    pub scale: f64,
}

impl Grading {
    pub fn coordinate(self, place: f64) -> f64 {
        (place / self.scale).asinh()
    }

    pub fn place(self, coordinate: f64) -> f64 {
        self.scale * coordinate.sinh()
    }

    /// The place that is half way from a `start` to an `end` in that coordinate.
    pub fn middle(self, start: f64, end: f64) -> f64 {
        self.place((self.coordinate(start) + self.coordinate(end)) / 2.0)
    }
}
