//! One run of one design. This is the whole path from a potential to values of g.

use super::solution::Plan;
use crate::error::Result;
use crate::numerics::series::largest;
use crate::wave::evolution::evolve;
use crate::wave::evolution::layout::Layout;
use crate::wave::initial_data::collocation::collocate;
use crate::wave::initial_data::solve_strip;
use crate::wave::plan::Design;
use crate::wave::plan::grid::Grid;
use crate::wave::problem::Problem;
use crate::wave::problem::derivative::{BothPoints, Derivative, Surroundings};
use crate::wave::problem::potential::taylor;
use crate::wave::problem::quantities::Samples;
use crate::wave::sampling::Sampler;

/// What a run gives.
pub struct Run {
    /// Each derivative at each interior point, before the division by f.
    pub columns: Vec<Vec<f64>>,
    pub plan: Option<Plan>,
}

impl Run {
    pub fn new(problem: &Problem, design: &Design, derivatives: &[Derivative]) -> Result<Self> {
        let mut samples = Samples::zeros(problem.points.interior.len(), problem.quantities);
        let mut plan = None;
        match &design.grid {
            Some(grid) => plan = Some(run_on_grid(problem, design, grid, &mut samples)?),
            None => collocate(problem, design, None, &mut samples)?,
        }
        let columns = derivatives
            .iter()
            .map(|&derivative| column(problem, derivative, &samples));
        Ok(Self {
            columns: columns.collect(),
            plan,
        })
    }

    /// The largest difference from `other` in each column.
    pub fn differences(&self, other: &Self) -> Vec<f64> {
        let mut differences = Vec::new();
        for (ours, theirs) in self.columns.iter().zip(&other.columns) {
            differences.push(largest(
                ours.iter().zip(theirs).map(|(ours, theirs)| ours - theirs),
            ));
        }
        differences
    }

    /// The largest size in each column.
    pub fn sizes(&self) -> Vec<f64> {
        self.columns
            .iter()
            .map(|column| largest(column.iter().copied()))
            .collect()
    }
}

/// Solves the strip, and evolves it through the grid. Between them they fill in all the `samples`.
fn run_on_grid(
    problem: &Problem,
    design: &Design,
    grid: &Grid,
    samples: &mut Samples,
) -> Result<Plan> {
    let (rays, initial_data) = solve_strip(problem, design, grid, samples)?;

    let layout = Layout::new(grid, problem.points.base, rays.fields);
    let sampler = Sampler::new(problem, grid, &layout, samples);
    evolve(problem, grid, &layout, &rays, sampler)?;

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

/// One derivative at every interior point.
fn column(problem: &Problem, derivative: Derivative, samples: &Samples) -> Vec<f64> {
    let Some(quantity) = derivative.as_quantity() else {
        return assembled_column(problem, derivative, samples);
    };
    let (position, is_g) = (
        problem.quantities.position(quantity),
        derivative == Derivative::NONE,
    );
    let mut values = Vec::with_capacity(problem.points.interior.len());
    for (slot, point) in problem.points.interior.iter().enumerate() {
        // On the cone g is 1/2 exactly.
        values.push(if is_g && point.depth == 0.0 {
            0.5
        } else {
            samples.at(slot)[position]
        });
    }
    values
}

/// The same for a derivative that is made up of several samples.
fn assembled_column(problem: &Problem, derivative: Derivative, samples: &Samples) -> Vec<f64> {
    let Problem {
        potential,
        points,
        quantities,
        ..
    } = problem;
    let surroundings = |x: f64| {
        let [potential, potential_slope] = taylor(*potential, x);
        Surroundings {
            potential,
            potential_slope,
            ..Surroundings::default()
        }
    };
    let mut at = BothPoints {
        base: surroundings(points.base),
        ..BothPoints::default()
    };
    if let Some(radii) = &points.radii {
        at.base.lapse = radii.lapse_at_base();
    }

    let mut values = Vec::with_capacity(points.interior.len());
    let mut last_x = None;
    for (slot, point) in points.interior.iter().enumerate() {
        if derivative.needs_potential() && last_x != Some(point.x) {
            at.field = surroundings(point.x);
            last_x = Some(point.x);
        }
        if let Some(radii) = &points.radii {
            at.field.lapse = radii.lapse_at(point);
        }
        let sampled = samples.at(slot);
        values
            .push(derivative.assemble(&at, &mut |quantity| sampled[quantities.position(quantity)]));
    }
    values
}
