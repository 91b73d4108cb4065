//! The poles of one l in blocks that fill a SIMD vector, with their functions as Chebyshev series.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use faer::Mat;
use num_complex::Complex64;

use super::fade::Fade;
use super::panel::{NODES, RULE, STEP};
use super::poles::Poles;
use super::shells::{SHELLS, share, total_wavenumber};
use crate::error::{Result, require};
use crate::numerics::complex_lanes::ComplexBlock;
use crate::numerics::series::largest;
use crate::numerics::simd::WIDEST_VECTOR;
use crate::spacetime::schwarzschild::tortoise;

/// The most terms of a Chebyshev series.
pub const TERMS: usize = 40;
/// The width of a cell in x. With this one, the position in a cell is x less its middle.
const CELL_WIDTH: f64 = 2.0;
/// The size of a term, a pole or a share that may be left out of a shell.
const NEGLIGIBLE: f64 = 1e-15;
/// The round-off that is allowed in a radius at an end of the range.
const ROUNDING: f64 = 1e-12;

/// The Chebyshev nodes, and the matrix that turns values there into coefficients.
static PLACES: LazyLock<[f64; TERMS]> =
    LazyLock::new(|| std::array::from_fn(|node| (PI * (node as f64 + 0.5) / TERMS as f64).cos()));
static TRANSFORM: LazyLock<Mat<Complex64>> = LazyLock::new(|| {
    let weight = |term: usize| if term == 0 { 1.0 } else { 2.0 } / TERMS as f64;
    Mat::from_fn(TERMS, TERMS, |term, node| {
        (weight(term) * polynomials(PLACES[node])[term][0]).into()
    })
});

/// The Chebyshev polynomials at a `position` between -1 and 1, each with its derivative.
pub fn polynomials(position: f64) -> [[f64; 2]; TERMS] {
    let mut all = [[1.0, 0.0]; TERMS];
    all[1] = [position, 1.0];
    for n in 2..TERMS {
        let ([last, last_slope], [before, before_slope]) = (all[n - 1], all[n - 2]);
        all[n] = [
            2.0 * position * last - before,
            2.0 * (last + position * last_slope) - before_slope,
        ];
    }
    all
}

/// The cells in x that cover a range of radii.
#[derive(Clone)]
pub struct Cells {
    pub radii: RangeInclusive<f64>,
    start: f64,
    pub count: usize,
}

impl Cells {
    pub fn new(radii: RangeInclusive<f64>) -> Self {
        let start = tortoise(*radii.start());
        Self {
            count: ((tortoise(*radii.end()) - start) / CELL_WIDTH) as usize + 1,
            start,
            radii,
        }
    }

    /// Refuses a `radius` that is outside the range.
    pub fn check(&self, radius: f64) -> Result<()> {
        let (least, most) = (*self.radii.start(), *self.radii.end());
        require!(
            (least - ROUNDING..=most + ROUNDING).contains(&radius),
            "the worldline reaches r = {radius:.6}, and the surrogate serves only {least} <= r <= {most}; its whole past \
             must lie in that range. Change `r_min` or `r_max`, or leave out `method`"
        );
        Ok(())
    }

    /// The cell that holds a `radius`, and the position within it.
    pub fn locate(&self, radius: f64) -> Result<(usize, f64)> {
        self.check(radius)?;
        let x = tortoise(radius);
        let cell = (((x - self.start) / CELL_WIDTH) as usize).min(self.count - 1);
        Ok((cell, x - self.middle(cell)))
    }

    fn middle(&self, cell: usize) -> f64 {
        self.start + CELL_WIDTH * (cell as f64 + 0.5)
    }
}

/// A few poles of one l. Any spare lanes have the frequency 1, and no share in any shell.
pub struct Block {
    pub frequencies: ComplexBlock,
    pub fade: Fade,
    /// The series of b_k and of c_k, in each cell.
    pub sources: Vec<Vec<ComplexBlock>>,
    pub fields: Vec<Vec<ComplexBlock>>,
    /// The series of `exp(-i w t)` over one step.
    pub phases: Vec<ComplexBlock>,
    /// Its values from each node of a whole step to the end, and then across all of the step.
    pub of_step: [ComplexBlock; NODES + 1],
    /// The first shell that these poles reach, and `(2l + 1) (i/w)` times their shares from there
    /// on.
    pub first_shell: usize,
    pub shares: Vec<ComplexBlock>,
}

/// What is known of one pole before it joins a block.
struct Pole {
    frequency: Complex64,
    fade: Fade,
    /// Its column in the matrices of coefficients.
    index: usize,
    shares: [Complex64; SHELLS],
    /// The largest coefficient of b_k and of c_k.
    sizes: [f64; 2],
    /// A bound on what a shell gains for each unit of `share b_k c_k`.
    gain: f64,
}

impl Pole {
    /// The most that the pole adds to a shell.
    fn importance(&self) -> f64 {
        self.gain
            * self.sizes[0]
            * self.sizes[1]
            * largest(self.shares.iter().map(|share| share.l1_norm()))
    }
}

/// The blocks of multipole `l`, those with the longest fade first.
pub fn blocks(l: u32, cells: &Cells) -> Result<Vec<Block>> {
    let found = Poles::new(l, *cells.radii.end())?;
    let in_cell = |cell: usize| {
        found
            .functions(&PLACES.map(|place| cells.middle(cell) + place))
            .map(|values| &*TRANSFORM * values)
    };
    let series = Vec::from_iter((0..cells.count).map(in_cell));
    let pole = |(index, &frequency): (usize, &Complex64)| {
        let (factor, wavenumber) = (
            f64::from(2 * l + 1) * Complex64::I / frequency,
            total_wavenumber(l, frequency),
        );
        let size = |which: usize| {
            largest(
                series
                    .iter()
                    .flat_map(|cell| cell[which].col_as_slice(index))
                    .map(|term| term.l1_norm()),
            )
        };
        Pole {
            frequency,
            fade: Fade::for_pole(l, frequency),
            index,
            shares: std::array::from_fn(|shell| factor * share(wavenumber, shell)),
            sizes: [size(0), size(1)],
            gain: frequency.norm().recip().max(1.0),
        }
    };
    let mut poles = Vec::from_iter(
        found
            .frequencies
            .iter()
            .enumerate()
            .map(pole)
            .filter(|pole| pole.importance() > NEGLIGIBLE),
    );
    poles.sort_by(|one, other| {
        one.fade
            .cmp(&other.fade)
            .then(one.frequency.re.total_cmp(&other.frequency.re))
    });
    Ok(poles
        .chunks(WIDEST_VECTOR)
        .map(|poles| Block::new(poles, &series))
        .collect())
}

impl Block {
    fn new(poles: &[Pole], series: &[[Mat<Complex64>; 2]]) -> Self {
        let gathered =
            |value: &dyn Fn(&Pole) -> Complex64| ComplexBlock::from_iter(poles.iter().map(value));
        let floors = Vec::from_iter(poles.iter().map(|pole| NEGLIGIBLE / pole.importance()));
        let cut = |which: usize, cell: &[Mat<Complex64>; 2]| {
            let matters = |&term: &usize| {
                poles.iter().zip(&floors).any(|(pole, floor)| {
                    cell[which][(term, pole.index)].l1_norm() > floor * pole.sizes[which]
                })
            };
            let count = (0..TERMS).rfind(matters).map_or(0, |last| last + 1);
            (0..count)
                .map(|term| gathered(&|pole| cell[which][(term, pole.index)]))
                .collect()
        };
        let phase = |pole: &Pole, delay: f64| (-Complex64::I * pole.frequency * delay).exp();
        let phases = &*TRANSFORM
            * Mat::from_fn(TERMS, poles.len(), |node, pole| {
                phase(&poles[pole], STEP * (1.0 + PLACES[node]) / 2.0)
            });
        let is_reached = |&shell: &usize| {
            poles.iter().any(|pole| {
                pole.shares[shell].l1_norm() * pole.gain * pole.sizes[0] * pole.sizes[1]
                    > NEGLIGIBLE
            })
        };
        let shells =
            (0..SHELLS).find(is_reached).unwrap_or(0)..=(0..SHELLS).rfind(is_reached).unwrap_or(0);
        Self {
            frequencies: poles
                .iter()
                .map(|pole| pole.frequency)
                .chain(std::iter::repeat(Complex64::ONE))
                .collect(),
            fade: poles[0].fade,
            sources: series.iter().map(|cell| cut(0, cell)).collect(),
            fields: series.iter().map(|cell| cut(1, cell)).collect(),
            phases: (0..TERMS)
                .map(|term| (0..poles.len()).map(|pole| phases[(term, pole)]).collect())
                .collect(),
            of_step: std::array::from_fn(|node| {
                gathered(&|pole| {
                    phase(
                        pole,
                        STEP * RULE.get(node).map_or(1.0, |node| 1.0 - node.place),
                    )
                })
            }),
            first_shell: *shells.start(),
            shares: shells
                .map(|shell| gathered(&|pole| pole.shares[shell]))
                .collect(),
        }
    }
}
