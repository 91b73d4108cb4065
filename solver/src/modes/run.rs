//! One run of one design: initial data, evolution and sampling.

use super::problem::Problem;
use super::solution::Plan;
use crate::error::{Error, Result};
use crate::evolution::evolve;
use crate::evolution::grid::Grid;
use crate::initial_data::InitialData;
use crate::initial_data::collocation::collocate;
use crate::initial_data::hadamard::{self, Hadamard};
use crate::initial_data::rays::Rays;
use crate::numerics::series::largest;
use crate::plan::Design;
use crate::potential::taylor;
use crate::sampling::derivative::{Derivative, End};

/// What a run gives.
pub struct Run {
    /// Each derivative at each interior point, before the division by f.
    pub columns: Vec<Vec<f64>>,
    pub plan: Option<Plan>,
}

impl Run {
    pub fn new(problem: &Problem, design: &Design, derivatives: &[Derivative]) -> Result<Self> {
        let mut samples = vec![0.0; problem.points.interior.len() * problem.needs.len()];
        let plan = match &design.grid {
            Some(grid) => Some(on_grid(problem, design, grid, &mut samples)?),
            None => collocate(
                problem,
                design.mesh_accuracy,
                f64::INFINITY,
                None,
                &mut samples,
            )
            .map(|()| None)?,
        };
        let columns = derivatives
            .iter()
            .map(|&derivative| assemble(problem, derivative, &samples))
            .collect();
        Ok(Self { columns, plan })
    }

    /// The largest difference from `other` in each column.
    pub fn differences(&self, other: &Self) -> Vec<f64> {
        let pairs = self.columns.iter().zip(&other.columns);
        pairs
            .map(|(ours, theirs)| largest(ours.iter().zip(theirs).map(|(a, b)| a - b)))
            .collect()
    }

    /// The largest size in each column.
    pub fn sizes(&self) -> Vec<f64> {
        self.columns
            .iter()
            .map(|column| largest(column.iter().copied()))
            .collect()
    }
}

fn on_grid(problem: &Problem, design: &Design, grid: &Grid, samples: &mut [f64]) -> Result<Plan> {
    let mut rays = Rays::new(
        grid.step,
        grid.data_rays(),
        grid.arm_lengths(),
        problem.needs.fields(),
    );
    let strip = grid.strip as f64 * grid.step;
    let base = problem.points.base;
    // The Hadamard sum knows U only by its series about the base point, which can miss a narrow feature.
    let [right, left] = rays.corners().map(|[a, b]| base + (b - a) / 2.0);
    let feature = problem.survey.feature_between(left, right);
    let allowed = match design.initial_data {
        InitialData::Hadamard => {
            if let Some(feature) = feature {
                return Err(Error::Invalid(format!(
                    "the Hadamard sum cannot see the narrow feature of the potential near x = {:.3}; \
                     use --initial-data collocation",
                    feature.x
                )));
            }
            Some(f64::INFINITY)
        }
        InitialData::Collocation => None,
        InitialData::Auto if feature.is_some() => None,
        InitialData::Auto => {
            let crossed = largest(
                rays.corners()
                    .map(|[a, b]| problem.survey.area(base, base + (b - a) / 2.0)),
            );
            (strip <= hadamard::widest_strip(crossed, design.accuracy))
                .then_some(design.accuracy / 100.0)
        }
    };
    let summed = match allowed {
        Some(allowed) => Hadamard::about(problem.potential, base, rays.fields).fill(
            &mut rays,
            allowed,
            problem.control,
        )?,
        None => false,
    };
    collocate(
        problem,
        design.mesh_accuracy,
        grid.shallowest,
        (!summed).then_some(&mut rays),
        samples,
    )?;
    evolve(problem, grid, &rays, samples)?;
    Ok(Plan {
        stencil: grid.scheme.stencil(),
        order: grid.scheme.order() as u32,
        step: grid.step,
        strip,
        interpolation_width: grid.widths[0] as u32,
        initial_data: if summed {
            InitialData::Hadamard
        } else {
            InitialData::Collocation
        },
        cells: grid.cells().round(),
    })
}

/// One derivative at every interior point.
fn assemble(problem: &Problem, derivative: Derivative, samples: &[f64]) -> Vec<f64> {
    let Problem {
        potential,
        points,
        needs,
        ..
    } = problem;
    let rows = points
        .interior
        .iter()
        .zip(samples.chunks_exact(needs.len()));
    if let Some(need) = derivative.as_need() {
        let (place, is_g) = (needs.position(need), derivative == Derivative::NONE);
        return rows
            .map(|(point, row)| {
                if is_g && point.depth == 0.0 {
                    0.5
                } else {
                    row[place]
                }
            })
            .collect();
    }
    let base_radius = points.radii.as_ref().map_or(f64::NAN, |(base, _)| *base);
    let mut ends = [
        End::default(),
        End {
            potential: taylor(*potential, points.base),
            radius: base_radius,
        },
    ];
    let mut last_x = f64::NAN;
    let values = rows.map(|(point, row)| {
        if derivative.needs_potential() && point.x != last_x {
            (ends[0].potential, last_x) = (taylor(*potential, point.x), point.x);
        }
        ends[0].radius = points
            .radii
            .as_ref()
            .map_or(f64::NAN, |(_, radii)| radii[point.index]);
        derivative.assemble(&ends, &mut |need| row[needs.position(need)])
    });
    values.collect()
}
