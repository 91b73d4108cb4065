//! Graded intervals, which are uniform near zero and grow geometrically far from it.

/// The coordinate `asinh(place / scale)`. Equal steps in it give intervals that are uniform near
/// zero and grow geometrically beyond `scale`.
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

    pub fn middle(self, start: f64, end: f64) -> f64 {
        self.place((self.coordinate(start) + self.coordinate(end)) / 2.0)
    }
}
