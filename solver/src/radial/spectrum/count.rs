//! Counts the zeros of the Wronskian W in a cell by the argument principle, and finds them all.
//!
//! A cell is a rectangle in `t = ln k`. The change of ln W round its edge is `2 pi i` times the
//! number of zeros, and the moments of `d ln W` are the sums of their powers.

use std::collections::HashMap;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::roots::{Root, refine, roots_from_power_sums};
use super::wronskian::Wronskian;
use crate::error::Result;
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::scalar::Scalar;

/// The longest and the shortest piece of an edge.
const LONGEST_PIECE: f64 = 0.45;
const SHORTEST_PIECE: f64 = 1e-5;
/// The relative step of the difference quotient for `d ln W / dt`.
const DIFFERENCE_STEP: f64 = 1e-5;
/// On each half of a piece, the largest miss of the trapezium rule for the change of ln W, and the
/// largest change of its derivative times the length. The values alone could skip a whole turn.
const LARGEST_MISS: f64 = 0.2;
const LARGEST_BEND: f64 = 1.0;
/// The most zeros that are found from the moments of one rectangle.
const MOST_AT_ONCE: usize = 4;
const MOST_HALVINGS: usize = 24;
const MOST_SAMPLES: usize = 20_000;
/// The margins by which a rectangle is widened if a zero lies on its edge.
const MARGINS: [f64; 3] = [0.0, 0.003, 0.007];

/// A rectangle in `t = ln k`, by its lowest and highest corner.
#[derive(Clone, Copy)]
pub struct Rectangle(pub Complex64, pub Complex64);

impl Rectangle {
    fn holds(self, t: Complex64) -> bool {
        (self.0.re..self.1.re).contains(&t.re) && (self.0.im..self.1.im).contains(&t.im)
    }

    fn widened(self, margin: f64) -> Self {
        let margin = Complex64::new(margin, margin);
        Self(self.0 - margin, self.1 + margin)
    }

    fn halves(self) -> [Self; 2] {
        let (Self(low, high), middle) = (self, (self.0 + self.1) / 2.0);
        match high.re - low.re > high.im - low.im {
            true => [
                Self(low, Complex64::new(middle.re, high.im)),
                Self(Complex64::new(middle.re, low.im), high),
            ],
            false => [
                Self(low, Complex64::new(high.re, middle.im)),
                Self(Complex64::new(low.re, middle.im), high),
            ],
        }
    }

    /// The four edges, anticlockwise.
    fn edges(self) -> [[Complex64; 2]; 4] {
        let corners = [
            self.0,
            Complex64::new(self.1.re, self.0.im),
            self.1,
            Complex64::new(self.0.re, self.1.im),
        ];
        std::array::from_fn(|index| [corners[index], corners[(index + 1) % 4]])
    }
}

/// ln W at one t, on any branch, and its derivative.
#[derive(Clone, Copy)]
struct Sample {
    log: Complex64,
    slope: Complex64,
}

/// The search of one cell.
pub struct Counter<'a> {
    wronskian: &'a Wronskian<'a>,
    /// The relative round-off of W.
    noise: f64,
    samples: HashMap<[u64; 2], Sample>,
}

fn key(t: Complex64) -> [u64; 2] {
    [t.re.to_bits(), t.im.to_bits()]
}

impl<'a> Counter<'a> {
    pub fn new(wronskian: &'a Wronskian, noise: f64) -> Self {
        Self {
            wronskian,
            noise,
            samples: HashMap::new(),
        }
    }

    /// Every zero in a `rectangle`, or `None` if they cannot all be found.
    pub fn zeros(&mut self, rectangle: Rectangle) -> Result<Option<Vec<Root>>> {
        self.zeros_within(rectangle, MOST_HALVINGS)
    }

    /// Whether a `rectangle` is shown to hold no zero.
    pub fn is_empty(&mut self, rectangle: Rectangle) -> Result<bool> {
        Ok(self
            .power_sums(rectangle)?
            .is_some_and(|sums| sums[0].norm() < 0.5))
    }

    fn zeros_within(&mut self, rectangle: Rectangle, halvings: usize) -> Result<Option<Vec<Root>>> {
        for contour in MARGINS.map(|margin| rectangle.widened(margin)) {
            let Some(sums) = self.power_sums(contour)? else {
                continue;
            };
            if let Some(mut roots) = self.roots(contour, &sums)? {
                roots.retain(|root| rectangle.holds(root.place.rounded().ln()));
                return Ok(Some(roots));
            }
            let mut roots = Vec::new();
            for half in rectangle.halves() {
                match halvings
                    .checked_sub(1)
                    .map(|left| self.zeros_within(half, left))
                    .transpose()?
                    .flatten()
                {
                    Some(found) => roots.extend(found),
                    None => return Ok(None),
                }
            }
            return Ok(Some(roots));
        }
        Ok(None)
    }

    /// The zeros within a `contour`, from the `sums` of their powers, if there are few enough.
    fn roots(&self, contour: Rectangle, sums: &[Complex64]) -> Result<Option<Vec<Root>>> {
        let count = sums[0].re.round();
        if !(0.0..=MOST_AT_ONCE as f64).contains(&count) {
            return Ok(None);
        }
        let (centre, size) = (
            (contour.0 + contour.1) / 2.0,
            (contour.1 - contour.0).norm(),
        );
        let guesses = roots_from_power_sums(&sums[1..=count as usize]);
        let guesses = Vec::from_iter(
            guesses
                .into_iter()
                .map(|offset| Complex::of_doubles((centre + offset).exp())),
        );
        let is_right = |roots: &Vec<Root>| {
            let places = roots.iter().map(|root| root.place.rounded().ln());
            places.clone().all(|t| contour.holds(t))
                && (places.map(|t| t - centre).sum::<Complex64>() - sums[1]).norm() < 0.05 * size
        };
        Ok(refine(self.wronskian, &guesses, self.noise, 0.0)?.filter(is_right))
    }

    /// The sums over the zeros within a `contour` of each power of their offset from its centre. It
    /// is `None` if ln W cannot be followed round it.
    fn power_sums(&mut self, contour: Rectangle) -> Result<Option<[Complex64; MOST_AT_ONCE + 1]>> {
        let (centre, mut sums) = (
            (contour.0 + contour.1) / 2.0,
            [Complex64::ZERO; MOST_AT_ONCE + 1],
        );
        let mut pieces = contour.edges().to_vec();
        while !pieces.is_empty() {
            let is_short = |[start, end]: &[Complex64; 2]| (end - start).norm() <= LONGEST_PIECE;
            self.evaluate(
                pieces
                    .iter()
                    .filter(|piece| is_short(piece))
                    .flat_map(|&[start, end]| [start, (start + end) / 2.0, end]),
            )?;
            let mut rest = Vec::new();
            for [start, end] in pieces {
                let halves = [[start, (start + end) / 2.0], [(start + end) / 2.0, end]];
                match halves
                    .map(|half| is_short(&[start, end]).then(|| self.change(half)).flatten())
                {
                    [Some(first), Some(second)] => {
                        self.add_moments(&mut sums, centre, halves[0], first);
                        self.add_moments(&mut sums, centre, halves[1], second);
                    }
                    _ if (end - start).norm() < SHORTEST_PIECE
                        || self.samples.len() > MOST_SAMPLES =>
                    {
                        return Ok(None);
                    }
                    _ => rest.extend(halves),
                }
            }
            pieces = rest;
        }
        Ok(Some(sums.map(|sum| sum / (Complex64::I * TAU))))
    }

    fn evaluate(&mut self, points: impl Iterator<Item = Complex64>) -> Result<()> {
        let mut new = Vec::from_iter(points.filter(|&t| !self.samples.contains_key(&key(t))));
        new.sort_by_key(|&t| key(t));
        new.dedup();
        let pairs = new
            .iter()
            .flat_map(|t| [t.exp(), (t + DIFFERENCE_STEP).exp()].map(Complex::of_doubles));
        for (&t, pair) in new
            .iter()
            .zip(self.wronskian.at(&Vec::from_iter(pairs))?.chunks(2))
        {
            let slope =
                (pair[0].over_change_to(pair[1]).rounded().finv() + 1.0).ln() / DIFFERENCE_STEP;
            self.samples.insert(
                key(t),
                Sample {
                    log: pair[0].ln(),
                    slope,
                },
            );
        }
        Ok(())
    }

    /// The change of ln W from `start` to `end`, if its samples there resolve it.
    fn change(&self, [start, end]: [Complex64; 2]) -> Option<Complex64> {
        let (first, last) = (self.samples[&key(start)], self.samples[&key(end)]);
        let foretold = (first.slope + last.slope) / 2.0 * (end - start);
        let mut change = last.log - first.log;
        change.im += TAU * ((foretold.im - change.im) / TAU).round();
        let bend = (last.slope - first.slope) * (end - start);
        ((change - foretold).norm() < LARGEST_MISS && bend.norm() < LARGEST_BEND).then_some(change)
    }

    /// Adds the integrals of `(t - centre)^m d ln W` from `start` to `end`. ln W is the cubic with
    /// this `change` and the sampled slopes, and the rule is Gauss's with three nodes.
    fn add_moments(
        &self,
        sums: &mut [Complex64],
        centre: Complex64,
        [start, end]: [Complex64; 2],
        change: Complex64,
    ) {
        let [first, last] = [start, end].map(|t| self.samples[&key(t)].slope * (end - start));
        let offset = 0.15_f64.sqrt();
        for (u, weight) in [
            (0.5 - offset, 5.0 / 18.0),
            (0.5, 8.0 / 18.0),
            (0.5 + offset, 5.0 / 18.0),
        ] {
            let mut term = weight
                * (6.0 * u * (1.0 - u) * change
                    + (1.0 - u) * (1.0 - 3.0 * u) * first
                    + u * (3.0 * u - 2.0) * last);
            for sum in sums.iter_mut() {
                *sum += term;
                term *= start + (end - start) * u - centre;
            }
        }
    }
}
