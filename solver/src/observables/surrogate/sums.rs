//! The running sums, which hold all that the force needs of the past.
//!
//! Each pole has the integral over the past of `exp(-i w t) b_k(x) dtau / r`, times each
//! `cos(m phi)` and `sin(m phi)` of the Legendre polynomial
//!
//! ```text
//! P_l(cos gamma) = sum_m a_((l+m)/2) a_((l-m)/2) cos(m gamma)        a_n = (2n-1)!! / (2n)!!
//! ```
//!
//! where m runs from -l to l in steps of 2. A step multiplies the sums by a phase, and adds one
//! panel.

use std::f64::consts::PI;

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::panel::{Base, NODES, Panel, Weights, quartets};
use super::shells::{SHELLS, Shells};
use super::table::Block;
use crate::green::terms::{Covector, WithGradient};
use crate::numerics::complex_lanes::{ComplexBlock, ComplexLanes};
use crate::numerics::legendre::equatorial_harmonic;
use crate::numerics::simd::WIDEST_VECTOR;
use crate::spacetime::schwarzschild::lapse;

type Lanes<S> = ComplexLanes<S, f64>;
/// For each shell, `r0 Phi` and its derivatives in t, x and phi.
type RawShells = [[f64; 4]; SHELLS];

/// The poles of one l.
pub struct Multipole {
    pub l: u32,
    pub blocks: Vec<Block>,
    /// For each quartet, its two m, each with its coefficient in P_l.
    orders: Vec<[[f64; 2]; 2]>,
}

impl Multipole {
    pub fn new(l: u32, blocks: Vec<Block>) -> Self {
        let order = |m: u32| {
            [
                f64::from(m),
                if m == 0 { 4.0 } else { 8.0 } * PI * equatorial_harmonic(l, m).powi(2)
                    / f64::from(2 * l + 1),
            ]
        };
        let orders = (0..quartets(l) as u32)
            .map(|quartet| [0, 2].map(|shift| order(l % 2 + 4 * quartet + shift)));
        Self {
            l,
            blocks,
            orders: orders.collect(),
        }
    }
}

/// The running sums of every pole.
#[derive(Clone)]
pub struct Sums(Vec<OfMultipole>);

#[derive(Clone)]
struct OfMultipole {
    /// For each block and then each quartet, its four sums.
    sums: Vec<[ComplexBlock; 4]>,
    /// For each block of l = 0, the mean of its source, weighted by the slope of its fade.
    means: Vec<ComplexBlock>,
}

impl Sums {
    pub fn zeros(multipoles: &[Multipole]) -> Self {
        let zeros = |multipole: &Multipole| OfMultipole {
            sums: vec![Default::default(); multipole.blocks.len() * multipole.orders.len()],
            means: vec![
                Default::default();
                if multipole.l == 0 {
                    multipole.blocks.len()
                } else {
                    0
                }
            ],
        };
        Self(multipoles.iter().map(zeros).collect())
    }

    /// Adds some consecutive `panels`, and returns the shells at each of their base points.
    pub fn advance(
        &mut self,
        arch: Arch,
        multipoles: &[Multipole],
        panels: &[Panel],
    ) -> Vec<Shells> {
        let advance = |(own, multipole): (&mut OfMultipole, &Multipole)| {
            arch.dispatch(Advance {
                own,
                multipole,
                panels,
            })
        };
        let parts: Vec<Vec<RawShells>> = self
            .0
            .par_iter_mut()
            .zip(multipoles)
            .with_max_len(1)
            .map(advance)
            .collect();
        let shells = |(index, base): (usize, &Base)| {
            let mut totals = [[0.0; 4]; SHELLS];
            for part in &parts {
                for (total, added) in totals
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(part[index].as_flattened())
                {
                    *total += added;
                }
            }
            let radius = base.event.radius;
            totals.map(|[value, t, x, phi]| {
                WithGradient {
                    value,
                    gradient: Covector {
                        t,
                        r: x / lapse(radius) - value / radius,
                        phi,
                    },
                } * radius.recip()
            })
        };
        panels
            .iter()
            .filter_map(|panel| panel.base.as_ref())
            .enumerate()
            .map(shells)
            .collect()
    }

    /// Ends the start. The monopole has a steady source, and gets back what the fades took from it.
    pub fn restore_monopole(&mut self, multipoles: &[Multipole]) {
        let OfMultipole { sums, means } = &mut self.0[0];
        for ((sums, means), block) in sums.iter_mut().zip(means).zip(&multipoles[0].blocks) {
            sums[0] = (0..WIDEST_VECTOR)
                .map(|lane| {
                    sums[0].get(lane)
                        + means.get(lane) * block.fade.removed(block.frequencies.get(lane))
                })
                .collect();
        }
    }
}

struct Advance<'a> {
    own: &'a mut OfMultipole,
    multipole: &'a Multipole,
    panels: &'a [Panel],
}

impl WithSimd for Advance<'_> {
    type Output = Vec<RawShells>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (multipole, mut found) = (self.multipole, Vec::new());
        for panel in self.panels {
            let begun = panel.fades.as_ref().map_or(usize::MAX, Vec::len);
            let blocks = multipole
                .blocks
                .iter()
                .zip(self.own.sums.chunks_exact_mut(multipole.orders.len()));
            for (index, (block, sums)) in blocks
                .take_while(|(block, _)| block.fade.0 < begun)
                .enumerate()
            {
                for lane in (0..WIDEST_VECTOR).step_by(S::F64_LANES) {
                    step(
                        simd,
                        lane,
                        block,
                        panel,
                        multipole.l,
                        sums,
                        self.own.means.get_mut(index),
                    );
                }
            }
            if let Some(base) = &panel.base {
                found.push(read(simd, multipole, &self.own.sums, base));
            }
        }
        found
    }
}

/// Adds the values of a Chebyshev `series` at N places to the `sums`, `CHUNK` places at a time.
#[inline(always)]
fn add_series<S: Simd, const N: usize, const CHUNK: usize>(
    simd: S,
    lane: usize,
    series: &[ComplexBlock],
    weights: &Weights<N>,
    sums: &mut [Lanes<S>; N],
) {
    for (chunk, sums) in sums.as_chunks_mut::<CHUNK>().0.iter_mut().enumerate() {
        let mut totals = *sums;
        for (term, weights) in series.iter().zip(weights) {
            let term = term.load(simd, lane);
            for place in 0..CHUNK {
                totals[place] = totals[place].plus_multiple(term, weights[chunk * CHUNK + place]);
            }
        }
        *sums = totals;
    }
}

/// Carries the `sums` of one vector of poles across a `panel`.
#[inline(always)]
fn step<S: Simd>(
    simd: S,
    lane: usize,
    block: &Block,
    panel: &Panel,
    l: u32,
    sums: &mut [[ComplexBlock; 4]],
    mean: Option<&mut ComplexBlock>,
) {
    let zero = ComplexBlock::default().load(simd, 0);
    let mut sources = [zero; NODES];
    for (cell, weights) in &panel.cells {
        add_series::<S, NODES, 6>(simd, lane, &block.sources[*cell], weights, &mut sources);
    }
    if let Some(fades) = &panel.fades {
        let mut total = zero;
        for (source, &[value, slope]) in sources.iter_mut().zip(&fades[block.fade.0]) {
            (total, *source) = (total.plus_multiple(*source, slope), *source * value);
        }
        if let Some(mean) = mean {
            mean.store(lane, mean.load(simd, lane) + total);
        }
    }
    let mut across = [zero];
    if let Some(weights) = &panel.phases {
        let mut phases = [zero; NODES];
        add_series::<S, NODES, 6>(simd, lane, &block.phases, &weights.0, &mut phases);
        add_series::<S, 1, 1>(simd, lane, &block.phases, &weights.1, &mut across);
        for (source, &phase) in sources.iter_mut().zip(&phases) {
            *source = *source * phase;
        }
    } else {
        across[0] = block.of_step[NODES].load(simd, lane);
        for (source, phase) in sources.iter_mut().zip(&block.of_step) {
            *source = *source * phase.load(simd, lane);
        }
    }
    for (sums, harmonics) in sums.iter_mut().zip(&panel.harmonics[l as usize % 2]) {
        let mut added = [zero; 4];
        for (&source, quartet) in sources.iter().zip(harmonics) {
            for which in 0..4 {
                added[which] = added[which].plus_multiple(source, quartet[which]);
            }
        }
        for (sum, added) in sums.iter_mut().zip(added) {
            sum.store(lane, sum.load(simd, lane) * across[0] + added);
        }
    }
}

/// What one `multipole` adds to each shell at a `base` point.
#[inline(always)]
fn read<S: Simd>(
    simd: S,
    multipole: &Multipole,
    sums: &[[ComplexBlock; 4]],
    base: &Base,
) -> RawShells {
    let zero = ComplexBlock::default().load(simd, 0);
    let minus_i = ComplexBlock::from_iter([-Complex64::I; WIDEST_VECTOR]).load(simd, 0);
    // The weight of each sum in P_l, and in its derivative in the base point's azimuth.
    let weights = |(&[[m, a], [next, b]], quartet): (&[[f64; 2]; 2], &[f64; 4])| {
        let [c, s, next_c, next_s] = *quartet;
        [
            [a * c, -a * m * s],
            [a * s, a * m * c],
            [b * next_c, -b * next * next_s],
            [b * next_s, b * next * next_c],
        ]
    };
    let weights = Vec::from_iter(
        multipole
            .orders
            .iter()
            .zip(&base.harmonics[multipole.l as usize % 2])
            .map(weights),
    );
    let mut totals = [[zero; 4]; SHELLS];
    for (block, sums) in multipole
        .blocks
        .iter()
        .zip(sums.chunks_exact(weights.len()))
    {
        for lane in (0..WIDEST_VECTOR).step_by(S::F64_LANES) {
            let (mut past, mut turned, mut fields) = (zero, zero, [zero; 2]);
            for (sum, &[of_value, of_slope]) in
                sums.as_flattened().iter().zip(weights.as_flattened())
            {
                let sum = sum.load(simd, lane);
                (past, turned) = (
                    past.plus_multiple(sum, of_value),
                    turned.plus_multiple(sum, of_slope),
                );
            }
            add_series::<S, 2, 2>(
                simd,
                lane,
                &block.fields[base.cell],
                &base.weights,
                &mut fields,
            );
            let value = fields[0] * past;
            let terms = [
                value,
                value * minus_i * block.frequencies.load(simd, lane),
                fields[1] * past,
                fields[0] * turned,
            ];
            for (totals, share) in totals[block.first_shell..].iter_mut().zip(&block.shares) {
                let share = share.load(simd, lane);
                for which in 0..4 {
                    totals[which] = totals[which].plus_products_of_parts(terms[which], share);
                }
            }
        }
    }
    let mut shells = [[0.0; 4]; SHELLS];
    for (shell, total) in shells
        .as_flattened_mut()
        .iter_mut()
        .zip(totals.as_flattened())
    {
        let total = total.total();
        *shell = total.re - total.im;
    }
    shells
}
