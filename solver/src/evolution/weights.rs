//! The centred weights `W_m(x) = sum weight(m, k, j) tau^(2k+j) v_kj(x)`.

use nullcone_generated::CentredTable;

use super::grid::Layout;
use crate::error::Result;
use crate::modes::problem::Problem;
use crate::numerics::chebyshev::{BASIS, NODES};
use crate::numerics::series::add_product;
use crate::numerics::simd::vectorised;
use crate::potential::Potential;

/// Over this share of the potential's scale, 16 nodes interpolate the weights to round-off.
const SEGMENT: f64 = 0.4;
/// What the weights of one node cost, in cells of the grid.
const NODE_COST: f64 = 2000.0;
/// What interpolating and packing those of one site costs.
const SITE_COST: f64 = 80.0;

/// What the weights of so many `sites` cost, if they span so many of the potential's `features`.
pub fn cost(sites: f64, features: f64) -> f64 {
    SITE_COST * sites + NODE_COST * sites.min(NODES as f64 * (1.0 + features / SEGMENT))
}

/// Computes weights from the series at coincidence, in units in which tau is 1.
pub struct Weigher<'a> {
    potential: &'a dyn Potential,
    table: &'a CentredTable,
    half_step: f64,
    /// The potential's series, that of one V_k, and their product.
    series: [Vec<f64>; 3],
    /// The sums over even and odd j, for the left half of the nodes.
    halves: [Vec<f64>; 2],
}

impl<'a> Weigher<'a> {
    pub fn new(potential: &'a dyn Potential, table: &'a CentredTable, half_step: f64) -> Self {
        let series = [table.degree - 1, table.degree + 1, table.degree - 1].map(|length| vec![0.0; length]);
        Self { potential, table, half_step, series, halves: [(); 2].map(|()| vec![0.0; table.order / 2]) }
    }

    /// Sets `weights` to those at `x`.
    #[inline(always)]
    pub fn weigh(&mut self, x: f64, weights: &mut [f64]) {
        let [potential, v, product] = &mut self.series;
        self.potential.taylor(x, potential);
        let mut scale = self.half_step * self.half_step;
        for coefficient in potential.iter_mut() {
            *coefficient *= scale;
            scale *= self.half_step;
        }
        v.fill(0.0);
        v[0] = 0.5;
        self.halves.iter_mut().for_each(|half| half.fill(0.0));
        for rows in self.table.rows.chunk_by(|first, second| first.k == second.k) {
            let product = &mut product[..rows.len()];
            product.fill(0.0);
            add_product(product, potential, v);
            for (row, product) in rows.iter().zip(product) {
                let (k, j) = (row.k, row.j);
                v[j] = (*product - ((j + 2) * (j + 1)) as f64 * v[j + 2]) / (2 * k * (j + k)) as f64;
                for (sum, weight) in self.halves[j % 2].iter_mut().zip(row.weights) {
                    *sum += weight * v[j];
                }
            }
        }
        let last = self.table.order - 1;
        for (m, (even, odd)) in self.halves[0].iter().zip(&self.halves[1]).enumerate() {
            (weights[m], weights[last - m]) = (even + odd, even - odd);
        }
    }
}

/// Calls `keep` with the weights of every site. Where sites are dense, most are interpolated.
pub fn for_each_site(
    problem: &Problem,
    layout: &Layout,
    table: &CentredTable,
    mut keep: impl FnMut(i64, &[f64]),
) -> Result<()> {
    let mut weigher = Weigher::new(problem.potential, table, layout.half_step);
    let mut weights = vec![0.0; table.order];
    let mut at_nodes = vec![0.0; NODES * table.order];
    let mut start = layout.sites.start;
    while start < layout.sites.end {
        let x = layout.x(start);
        let guess = SEGMENT * problem.survey.at(x, |sample| sample.scale);
        let length = SEGMENT * problem.survey.extremes(x, x + guess).scale;
        let count = ((length / layout.half_step) as i64).clamp(1, layout.sites.end - start);
        vectorised(
            problem.control.arch(),
            #[inline(always)]
            || {
                let half = (count - 1) as f64 / 2.0;
                let interpolated = count as usize > NODES + NODES / 4;
                if interpolated {
                    for (node, weights) in BASIS.nodes.iter().zip(at_nodes.chunks_exact_mut(table.order)) {
                        weigher.weigh(x + (node + 1.0) * half * layout.half_step, weights);
                    }
                }
                for site in start..start + count {
                    if interpolated {
                        weights.fill(0.0);
                        let shares = BASIS.weights((site - start) as f64 / half - 1.0);
                        for (share, node) in shares.iter().zip(at_nodes.chunks_exact(table.order)) {
                            weights.iter_mut().zip(node).for_each(|(sum, weight)| *sum += share * weight);
                        }
                    } else {
                        weigher.weigh(layout.x(site), &mut weights);
                    }
                    keep(site, &weights);
                }
            },
        );
        problem.control.advance(cost(count as f64, 0.0))?;
        start += count;
    }
    Ok(())
}
