//! A single run of one design: the whole path from a potential to values of the mode g.

use super::columns::{ModeSamples, split_words};
use super::solution::Plan;
use crate::error::Result;
use crate::numerics::chebyshev::{NODES, PRECISE_NODES, WithBasis};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Precision;
use crate::numerics::series::largest;
use crate::wave::evolution::Evolution;
use crate::wave::evolution::layout::Layout;
use crate::wave::initial_data::collocation::collocate;
use crate::wave::initial_data::solve_strip;
use crate::wave::plan::Design;
use crate::wave::plan::grid::Grid;
use crate::wave::problem::Problem;
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::quantities::Samples;
use crate::wave::sampling::Sampler;

pub struct Run {
    /// Each derivative at each interior point. Those in r or r0 are not yet divided by the lapse f.
    pub columns: Vec<Vec<f64>>,
    /// In double-double, the low words of the columns. It is empty in doubles.
    pub low_words: Vec<Vec<f64>>,
    pub plan: Option<Plan>,
}

impl Run {
    pub fn new(problem: &Problem, design: &Design, derivatives: &[Derivative]) -> Result<Self> {
        let ([columns, low_words], plan) = match problem.mode.precision {
            Precision::Double => {
                let (columns, plan) = run::<f64, NODES>(problem, design, derivatives)?;
                ([columns, Vec::new()], plan)
            }
            Precision::DoubleDouble => {
                let (columns, plan) =
                    run::<DoubleDouble, PRECISE_NODES>(problem, design, derivatives)?;
                (split_words(&columns), plan)
            }
        };
        Ok(Self {
            columns,
            low_words,
            plan,
        })
    }

    pub fn differences(&self, other: &Self) -> Vec<f64> {
        let of_column = |column: usize| {
            let (ours, theirs) = (&self.columns[column], &other.columns[column]);
            let high = ours.iter().zip(theirs).map(|(ours, theirs)| ours - theirs);
            match self.low_words.get(column).zip(other.low_words.get(column)) {
                Some((ours, theirs)) => largest(
                    high.zip(ours.iter().zip(theirs))
                        .map(|(high, (ours, theirs))| high + (ours - theirs)),
                ),
                None => largest(high),
            }
        };
        (0..self.columns.len()).map(of_column).collect()
    }

    pub fn sizes(&self) -> Vec<f64> {
        self.columns
            .iter()
            .map(|column| largest(column.iter().copied()))
            .collect()
    }
}

/// Computes the `derivatives` at the interior points, in the real numbers `T`. A collocation patch
/// has `N` nodes each way.
fn run<T: WithBasis<N>, const N: usize>(
    problem: &Problem,
    design: &Design,
    derivatives: &[Derivative],
) -> Result<(Vec<Vec<T>>, Option<Plan>)> {
    let mut samples = problem.mode.samples(problem.points.interior.len());
    let mut plan = None;
    match &design.grid {
        Some(grid) => plan = Some(run_on_grid(problem, design, grid, &mut samples)?),
        None => collocate(problem, design, None, &mut samples)?,
    }
    let sampled = ModeSamples {
        mode: &problem.mode,
        points: problem.points,
        samples: &samples,
    };
    Ok((sampled.columns(derivatives)?, plan))
}

/// Solves the strip of initial data, and evolves the grid. Together these fill in all the
/// `samples`.
fn run_on_grid<T: WithBasis<N>, const N: usize>(
    problem: &Problem,
    design: &Design,
    grid: &Grid,
    samples: &mut Samples<T>,
) -> Result<Plan> {
    let (rays, initial_data) = solve_strip(problem, design, grid, samples)?;

    let layout = Layout::new(grid, problem.points.base_in::<T>().precise(), rays.fields);
    let sampler = Sampler::new(problem, grid, &layout, samples);
    Evolution::new(problem, grid, &layout).evolve(&rays, sampler)?;

    Ok(Plan {
        stencil: grid.scheme.stencil(),
        order: grid.scheme.order() as u32,
        step: grid.step,
        strip: grid.strip(),
        interpolation_width: grid.widths.x as u32,
        initial_data,
        cells: grid.cells().round(),
    })
}
