//! The tail of G at any delay and any x, as polynomials in the logarithms of those.

use pulp::Arch;

use super::Distant;
use super::table::Tile;
use crate::control::Control;
use crate::error::Result;
use crate::numerics::chebyshev::{NODES, nodes_between};
use crate::numerics::grading::Grading;
use crate::wave::problem::late_tail::{Exponential, WithSlope};

/// The table goes to this delay, and to this x.
pub const LATEST: f64 = 1e12;
/// Each tile spans one unit of this coordinate in x, and one e-fold of the delay. The tail is
/// analytic within pi/2 of the real axis in both, so a tile has it to 1e-13 of its size.
const GRADING: Grading = Grading { scale: 4.0 };
/// The first tile starts so many units to the left. The tail no longer depends on x there.
const TILES_ON_LEFT: usize = 4;
/// A term that has fallen by so many e-folds adds nothing.
const FADED: f64 = 50.0;

pub struct TailTable {
    onset: f64,
    /// For each e-fold of the delay, for each unit in x. A tile's rows are its delays.
    tiles: Vec<Vec<Tile>>,
    arch: Arch,
}

/// The nodes of the tile with this `index`, in a coordinate in which tiles have unit length.
fn nodes_of(index: usize) -> [f64; NODES] {
    nodes_between(index as f64, index as f64 + 1.0)
}

/// The index of the tile that holds a `coordinate`, among so `many`, and the position on it.
fn locate(coordinate: f64, many: usize) -> (usize, f64) {
    let coordinate = coordinate.clamp(0.0, many as f64);
    let index = (coordinate as usize).min(many - 1);
    (index, 2.0 * (coordinate - index as f64) - 1.0)
}

impl TailTable {
    pub fn new(distant: &Distant, control: &Control) -> Result<Self> {
        let across = TILES_ON_LEFT + GRADING.coordinate(LATEST).ceil() as usize;
        let e_folds = (LATEST / distant.onset).ln().ceil() as usize;
        let coordinates = (0..across).flat_map(nodes_of);
        let places = Vec::from_iter(coordinates.map(|at| GRADING.place(at - TILES_ON_LEFT as f64)));

        let mut table = Self {
            onset: distant.onset,
            tiles: vec![vec![Tile::default(); across]; e_folds],
            arch: control.arch(),
        };
        distant.exponentials(&places, LATEST, control, &mut |term| table.add(term))?;
        Ok(table)
    }

    fn add(&mut self, Exponential { rate, amplitudes }: Exponential) {
        for (e_fold, tiles) in self.tiles.iter_mut().enumerate() {
            let exponents = nodes_of(e_fold).map(|node| rate * self.onset * node.exp_m1());
            if exponents[0] > FADED {
                return;
            }
            let decays = exponents.map(|exponent| (-exponent).exp());
            for (Tile(tile), amplitudes) in tiles.iter_mut().zip(amplitudes.chunks(NODES)) {
                for (row, decay) in decays.into_iter().enumerate() {
                    for (column, amplitude) in amplitudes.iter().enumerate() {
                        tile.value.0[row][column] += decay * amplitude.value;
                        tile.slope.0[row][column] += decay * amplitude.slope;
                    }
                }
            }
        }
    }

    pub fn bytes(&self) -> f64 {
        (self.tiles.len() * self.tiles[0].len() * size_of::<Tile>()) as f64
    }

    /// G and G_x at a `delay` and an `x`.
    pub fn at(&self, delay: f64, x: f64) -> WithSlope {
        let (e_fold, in_delay) = locate((delay / self.onset).ln(), self.tiles.len());
        let tiles = &self.tiles[e_fold];
        let (unit, in_x) = locate(GRADING.coordinate(x) + TILES_ON_LEFT as f64, tiles.len());
        tiles[unit].at(self.arch, in_delay, in_x)
    }
}
