//! One short stretch of a worldline, in the form that every pole shares.

use std::sync::LazyLock;

use num_complex::Complex64;

use super::fade::Fade;
use super::shells::LAST_L;
use super::table::{Cells, TERMS, polynomials};
use crate::error::{Result, require};
use crate::numerics::quadrature::{Node, precise_gauss_rule};
use crate::worldline::Event;

/// The longest panel, in time.
pub const STEP: f64 = 2.0;
pub const NODES: usize = 24;
/// The largest |dx/dt| that those nodes resolve.
const FASTEST: f64 = 0.6;

/// Gauss's rule on [0, 1].
pub static RULE: LazyLock<[Node; NODES]> = LazyLock::new(|| {
    let mut rule = precise_gauss_rule(NODES);
    rule.sort_by(|one, other| one.0.hi().total_cmp(&other.0.hi()));
    std::array::from_fn(|node| Node {
        place: rule[node].0.hi(),
        weight: rule[node].1.hi(),
    })
});

/// The weight of each Chebyshev coefficient at each of N places.
pub type Weights<const N: usize> = [[f64; N]; TERMS];

/// `cos(m phi)`, `sin(m phi)`, and the same for m + 2. These *quartets* are listed for each parity
/// of m.
pub type Quartet = [f64; 4];

/// The number of quartets that multipole `l` needs.
pub fn quartets(l: u32) -> usize {
    l as usize / 4 + 1
}

/// For each parity, the quartets at an azimuth `phi`, as far as multipole `l` needs them.
fn harmonics(phi: f64, l: u32) -> [Vec<Quartet>; 2] {
    let turn = Complex64::cis(phi);
    [Complex64::ONE, turn].map(|mut wave| {
        let mut next = || {
            let present = wave;
            wave *= turn * turn;
            present
        };
        (0..quartets(l))
            .map(|_| [next(), next()])
            .map(|[one, other]| [one.re, one.im, other.re, other.im])
            .collect()
    })
}

pub struct Panel {
    /// For each cell that the particle visits, the weights that give `b_k dtau / r` at the nodes.
    pub cells: Vec<(usize, Weights<NODES>)>,
    /// For each parity and quartet, its values at the nodes.
    pub harmonics: [Vec<[Quartet; NODES]>; 2],
    /// For a panel shorter than a step, the weights that give `exp(-i w t)` from each node to its
    /// end, and across all of it.
    pub phases: Option<Box<(Weights<NODES>, Weights<1>)>>,
    /// While the sums are being started, each [`Fade`] that has begun, with its slope, at the
    /// nodes.
    pub fades: Option<Vec<[[f64; 2]; NODES]>>,
    /// The base point at the end of the panel, if the force is wanted there.
    pub base: Option<Base>,
}

pub struct Base {
    pub event: Event,
    pub cell: usize,
    /// The weights that give c_k and its derivative in x.
    pub weights: Weights<2>,
    pub harmonics: [Vec<Quartet>; 2],
}

impl Panel {
    /// A panel of this `length`, whose nodes have these `events`. The azimuth of each is minus its
    /// angle. The harmonics go as far as multipole `l`.
    pub fn new(cells: &Cells, length: f64, events: &[Event; NODES], l: u32) -> Result<Self> {
        let mut panel = Self {
            cells: Vec::new(),
            harmonics: [(); 2].map(|()| vec![[[0.0; 4]; NODES]; quartets(l)]),
            phases: None,
            fades: None,
            base: None,
        };
        for (node, event) in events.iter().enumerate() {
            let (cell, position) = cells.locate(event.radius)?;
            require!(
                event.velocity().abs() <= FASTEST,
                "the surrogate serves radial speeds dx/dt up to {FASTEST}, and the worldline has {:.3}; leave out `method`",
                event.velocity().abs()
            );
            let slot = panel
                .cells
                .iter()
                .position(|&(other, _)| other == cell)
                .unwrap_or_else(|| {
                    panel.cells.push((cell, [[0.0; NODES]; TERMS]));
                    panel.cells.len() - 1
                });
            let weight = length * RULE[node].weight * event.proper_rate() / event.radius;
            for (weights, [value, _]) in panel.cells[slot].1.iter_mut().zip(polynomials(position)) {
                weights[node] = weight * value;
            }
            for (own, at_node) in panel.harmonics.iter_mut().zip(harmonics(-event.angle, l)) {
                for (own, quartet) in own.iter_mut().zip(at_node) {
                    own[node] = quartet;
                }
            }
        }
        if length != STEP {
            panel.phases = Some(Box::new((
                delayed(RULE.map(|node| length * (1.0 - node.place))),
                delayed([length]),
            )));
        }
        Ok(panel)
    }

    /// Fades a whole step that ends this many `steps` before the sums are to be complete.
    pub fn fade(&mut self, steps: usize) {
        let at_nodes =
            |fade: Fade| RULE.map(|node| fade.at(STEP * (steps as f64 + 1.0 - node.place)));
        self.fades = Some(
            Fade::all()
                .take_while(|fade| fade.steps() > steps)
                .map(at_nodes)
                .collect(),
        );
    }

    /// Asks for the force at the `event` that ends the panel.
    pub fn read_at(&mut self, cells: &Cells, event: Event) -> Result<()> {
        let (cell, position) = cells.locate(event.radius)?;
        self.base = Some(Base {
            event,
            cell,
            weights: polynomials(position),
            harmonics: harmonics(-event.angle, LAST_L),
        });
        Ok(())
    }
}

/// The weights that give a function of time on one step, at these `delays`.
fn delayed<const N: usize>(delays: [f64; N]) -> Weights<N> {
    let values = delays.map(|delay| polynomials(2.0 * delay / STEP - 1.0));
    std::array::from_fn(|term| values.each_ref().map(|values| values[term][0]))
}
