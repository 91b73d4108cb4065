//! One multipole of a mass's field, by convolution of the Lorenz-gauge Green function over its
//! past.
//!
//! The base point is on the particle, so the transposed system is evolved. With its mode G, the
//! source S, the angle gamma back to the past event, and the speed `v = dx/dt` at the base point,
//!
//! ```text
//! psi   = integral G S exp(i m gamma) dt
//! psi_t = the same with G_t,  plus S / (2 (1 - v^2)) at the base point
//! psi_x = the same with G_x0, less v times that term
//! ```
//!
//! On a circle the two points have the same radius, so the system itself serves, with its
//! derivative in x. That needs no second evolution, and only the columns that have a source.
//!
//! This shares only the equations with the sum over harmonics, so each checks the other. It does
//! not serve l < 2, whose Green functions do not decay.

use num_complex::Complex64;
use rayon::prelude::*;

use super::field::{Field, Sector, Sums, multiplicity};
use super::multipole::{Mode, mode};
use super::orbit::State;
use crate::control::Control;
use crate::error::Result;
use crate::green::terms::Component;
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::quadrature::{Node, PANEL_PHASE, panels};
use crate::numerics::scalar::Scalar;
use crate::spacetime::schwarzschild::lapse;
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::system::{Matrix, System};
use crate::wave::solve::solver::Solver;
use crate::worldline::geodesic::Geodesic;
use crate::worldline::{Event, Worldline};

/// The integral lasts for `SEPARATION / (l gap)`, where gap is the least angular velocity of light
/// relative to the particle, or for `TAIL r / l^2` at the largest radius r, whichever is longer.
const SEPARATION: f64 = 140.0;
const TAIL: f64 = 640.0;
/// The width of the error function that fades the integral out, as a fraction of its length.
const FADE_WIDTH: f64 = 0.088;
/// The length of the shorter integral whose difference is the error of that fade.
const SHORTER: f64 = 0.88;
/// The factor on that difference. It covers a tail that falls as slowly as 1/t^2.
const SHORTER_FACTOR: f64 = 4.0;
/// The round-off of the sum over m.
const NOISE: f64 = 1e-14;

const FIELD: Field = Field::Gravity;

/// The past of a geodesic, as far as one multipole needs it.
pub struct Past<'a> {
    l: u32,
    geodesic: &'a Geodesic,
    length: f64,
    /// The tolerance of the Green function.
    tolerance: f64,
    nodes: Vec<(Node, Event)>,
    control: &'a Control,
}

/// Some columns of a system, with the rows that they reach.
struct Block {
    system: System,
    /// The row in the sector of each row of the block, and the block's rows that are columns.
    rows: Vec<usize>,
    columns: Vec<usize>,
}

/// Divides some `columns` of a `system` by the rows that each reaches. The equations are almost
/// triangular, so most columns need only some of the rows.
fn blocks(system: &System, columns: impl Iterator<Item = usize>) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    for column in columns {
        let mut rows = vec![column];
        while let Some(entry) = system.entries.iter().find(|entry| {
            entry.matrix == Matrix::Potential
                && rows.contains(&entry.column)
                && !rows.contains(&entry.row)
        }) {
            rows.push(entry.row);
        }
        rows.sort_unstable();
        // Columns share the loads of the weights, which is worth one needless row.
        let suits = |block: &&mut Block| {
            block.rows.len() <= rows.len() + 1 && rows.iter().all(|row| block.rows.contains(row))
        };
        let own = rows.partition_point(|&row| row < column);
        match blocks.iter_mut().find(suits) {
            Some(block) => block
                .columns
                .push(block.rows.partition_point(|&row| row < column)),
            None => blocks.push(Block {
                system: system.block(&rows),
                rows,
                columns: vec![own],
            }),
        }
    }
    blocks
}

impl<'a> Past<'a> {
    pub fn new(
        geodesic: &'a Geodesic,
        l: u32,
        tolerance: f64,
        control: &'a Control,
    ) -> Result<Self> {
        let (orbit, order) = (geodesic.orbit(), f64::from(l));
        let radii = [orbit.periapsis(), orbit.apoapsis()];
        let gap = radii
            .map(|radius| lapse(radius).sqrt() / radius - orbit.angular_velocity(radius))
            .into_iter()
            .fold(f64::INFINITY, f64::min);
        let length = (SEPARATION / (order * gap)).max(TAIL * radii[1] / (order * order));
        let fastest = (order + 3.0) * (27_f64.sqrt().recip() + orbit.angular_velocity(radii[0]));
        control.limits().check_points(length * fastest, 300.0)?;
        let width = (PANEL_PHASE / (1.3 * fastest))
            .min(geodesic.period() * orbit.analytic_width().min(1.0) / 4.0);
        let nodes = panels(0.0, length, |lag| width.min(2.0 * radii[0] + lag))
            .map(|node| (node, geodesic.event(node.place)));
        Ok(Self {
            l,
            geodesic,
            length,
            tolerance,
            nodes: nodes.collect(),
            control,
        })
    }

    fn is_circle(&self) -> bool {
        self.geodesic.orbit().e == 0.0
    }

    fn points(&self) -> Result<Points> {
        Points::new(
            self.geodesic.base_radius(),
            self.nodes
                .iter()
                .map(|(node, event)| (node.place, event.radius)),
        )
    }

    fn solver(&self, block: &Block) -> Solver {
        let solver = Solver::new()
            .control(self.control)
            .keeping_check(self.tolerance);
        solver
            .derivatives([
                Derivative::T,
                if self.is_circle() {
                    Derivative::X
                } else {
                    Derivative::X0
                },
            ])
            .columns(block.columns.iter().copied())
    }

    /// The multipole, less its large-l limit.
    pub fn mode(&self) -> Result<Mode> {
        let (state, points) = (State::at(self.geodesic.event(0.0)), self.points()?);
        let mut runs = [(); 3].map(|()| vec![Sums::default(); FIELD.count()]);
        for sector in FIELD.sectors(self.l) {
            let system = System::from(sector.lorenz.expect("gravity has this form"));
            let system = if self.is_circle() {
                system
            } else {
                system.transposed()
            };
            let is_needed = |&column: &usize| {
                !self.is_circle() || FIELD.sources(&state)[sector.fields[column]] != 0.0
            };
            let parts = blocks(&system, (0..system.size).filter(is_needed))
                .into_par_iter()
                .map(|block| self.integrate(&sector, &block, &points));
            for part in parts.collect::<Result<Vec<_>>>()? {
                for (own, added) in runs.iter_mut().flatten().zip(part.into_iter().flatten()) {
                    *own = own.plus(added);
                }
            }
            for (&index, half) in sector.fields.iter().zip(sector.half_jumps(FIELD, &state)) {
                for sums in &mut runs {
                    sums[index].t += half;
                    sums[index].x -= half * state.radial_speed / state.energy;
                }
            }
        }
        let [mut found, shorter] =
            [1, 2].map(|other| mode(FIELD, self.l, &state, [&runs[0], &runs[other]], NOISE));
        for component in Component::ALL {
            found[component].truncation =
                SHORTER_FACTOR * shorter[component].integral.check_difference.abs();
        }
        Ok(found)
    }

    /// The sums for the fields of one `block`: from the main run, from the checking run, and with
    /// the shorter fade.
    fn integrate(&self, sector: &Sector, block: &Block, points: &Points) -> Result<[Vec<Sums>; 3]> {
        let solution = self.solver(block).solve_system(&block.system, points)?;
        let fade = |lag: f64, length: f64| libm::erfc((lag / length - 0.5) / FADE_WIDTH) / 2.0;
        let mut runs = [(); 3].map(|()| vec![Sums::default(); FIELD.count()]);
        let harmonics = Vec::from_iter(
            sector
                .orders
                .iter()
                .map(|(_, angular)| Vec::from_iter(angular.iter().map(|value| value.rounded()))),
        );
        let mut sources = vec![Complex64::ZERO; block.rows.len()];
        let (all, is_circle) = (Vec::from_iter(0..block.rows.len()), self.is_circle());
        let [receivers, senders] = if is_circle {
            [&all, &block.columns]
        } else {
            [&block.columns, &all]
        };
        for (point, (node, event)) in self.nodes.iter().enumerate() {
            let strengths = FIELD.sources(&State::at(*event));
            let weights = [1.0, 1.0, SHORTER]
                .map(|fraction| node.weight * fade(node.place, fraction * self.length));
            for ((m, _), angular) in sector.orders.iter().zip(&harmonics) {
                let turn = Complex64::cis(f64::from(*m) * event.angle);
                for (source, &row) in sources.iter_mut().zip(&block.rows) {
                    *source = strengths[sector.fields[row]].hi() * angular[row].conj() * turn;
                }
                for &receiver in receivers {
                    let own = block.rows[receiver];
                    let [main, check] = [&solution.columns, &solution.check].map(|columns| {
                        std::array::from_fn(|part| {
                            let terms = senders.iter().map(|&sender| {
                                let [row, column] = if is_circle {
                                    [receiver, sender]
                                } else {
                                    [sender, receiver]
                                };
                                sources[sender]
                                    * solution.entry_in(&columns[part], point, row, column).re
                            });
                            Complex::of_doubles(angular[own] * terms.sum::<Complex64>())
                        })
                    });
                    for ((sums, weight), parts) in
                        runs.iter_mut().zip(weights).zip([main, check, main])
                    {
                        sums[sector.fields[own]].add(*m, weight * multiplicity(*m), parts);
                    }
                }
            }
        }
        Ok(runs)
    }
}
