//! The stages of one run, each ready to be timed alone by the benchmark.

use crate::control::Control;
use crate::error::Result;
use crate::wave::evolution::layout::Layout;
use crate::wave::evolution::{Evolution, LevelReader};
use crate::wave::initial_data::collocation::collocate;
use crate::wave::initial_data::rays::Rays;
use crate::wave::plan::boundary::Boundary;
use crate::wave::plan::grid::Grid;
use crate::wave::plan::planner::Planner;
use crate::wave::plan::{Choices, Design};
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::profile::PotentialProfile;
use crate::wave::problem::quantities::Samples;
use crate::wave::sampling::Sampler;
use crate::wave::scheme::{BLOCK, Scheme};
use crate::wave::solve::run::Run;

/// An unchecked run aims at round-off in all but its step.
const ROUND_OFF: f64 = 1e-16;

/// Hands `work` the problem with so many `fields`. One is g alone, and two are g and g_x0.
fn with_problem<T>(
    potential: &dyn Potential,
    points: &Points,
    fields: usize,
    work: impl FnOnce(Problem) -> T,
) -> Result<T> {
    let quantities = &Derivative::quantities_for(&[Derivative::NONE, Derivative::X0][..fields]);
    let bounds = points.bounds();
    let range = bounds.x_range.widened(2.0 * bounds.latest);
    let profile = PotentialProfile::new(potential, points.base, range)?;
    Ok(work(Problem {
        potential,
        points,
        quantities,
        control: &Control::new(),
        bounds,
        profile,
    }))
}

/// g at points that are sorted and inside the cone, from one run with no guard and no check.
pub fn unchecked_run(
    potential: &dyn Potential,
    points: &Points,
    scheme: Scheme,
    step: f64,
) -> Result<Vec<f64>> {
    let choices = Choices {
        stencil: Some(scheme.stencil()),
        scheme: Some(scheme),
        ..Choices::default()
    };
    with_problem(potential, points, 1, |problem| {
        let design = Planner::new(&problem, choices, ROUND_OFF).with_step(step);
        Ok(Run::new(&problem, &design, &[Derivative::NONE])?
            .columns
            .remove(0))
    })?
}

/// One mode with its plan.
pub struct Stages<'a> {
    problem: Problem<'a>,
    design: Design,
    grid: Grid,
}

impl Stages<'_> {
    /// Plans a mode with so many `fields`, and hands its stages to `visit`.
    pub fn visit(
        potential: &dyn Potential,
        points: &Points,
        accuracy: f64,
        fields: usize,
        visit: impl FnOnce(&Stages),
    ) -> Result<()> {
        with_problem(potential, points, fields, |problem| {
            let design = Planner::new(&problem, Choices::default(), accuracy).cheapest();
            let grid = design
                .grid
                .clone()
                .expect("the benchmark's points need a grid");
            visit(&Stages {
                problem,
                design,
                grid,
            });
        })
    }

    fn layout(&self, grid: &Grid) -> Layout {
        Layout::new(
            grid,
            self.problem.points.base,
            self.problem.quantities.fields(),
        )
    }

    fn samples(&self) -> Samples {
        Samples::zeros(self.problem.points.len(), self.problem.quantities)
    }

    /// Computes the weights of every site.
    pub fn weights(&self) -> Result<()> {
        let layout = self.layout(&self.grid);
        let evolution = Evolution::new(&self.problem, &self.grid, &layout);
        evolution.stepper(self.grid.scheme, 1.0).map(drop)
    }

    /// Solves the strip.
    pub fn initial_data(&self) -> Result<()> {
        let mut rays = Rays::new(&self.grid, self.problem.quantities.fields());
        collocate(
            &self.problem,
            &self.design,
            Some(&mut rays),
            &mut self.samples(),
        )
    }

    /// Samples every point from a field that stands still.
    pub fn sampling(&self) {
        let (layout, mut samples) = (self.layout(&self.grid), self.samples());
        self.problem.control.arch().dispatch(StillField {
            sampler: Sampler::new(&self.problem, &self.grid, &layout, &mut samples),
            last_level: self.grid.last_level,
            values: vec![0.5; layout.stride * layout.fields],
        });
    }

    /// Hands `time` a function that advances two levels of so many `cells` with a `scheme`.
    pub fn kernel(
        &self,
        scheme: Scheme,
        cells: usize,
        time: impl FnOnce(&mut dyn FnMut()),
    ) -> Result<()> {
        let grid = Grid {
            scheme,
            last_site: Sides {
                left: 0,
                right: 2 * cells as i64 - 1,
            },
            boundaries: Boundary::BOTH_CAUSAL,
            ..self.grid.clone()
        };
        let layout = self.layout(&grid);
        let mut stepper = Evolution::new(&self.problem, &grid, &layout).stepper(scheme, 1.0)?;
        let (mut even, mut odd) = (layout.empty_level(), layout.empty_level());
        time(&mut || {
            stepper.advance(0, 0..cells / BLOCK, &odd, &mut even);
            stepper.record(0, 0..cells, &even);
            stepper.advance(1, 0..cells / BLOCK, &even, &mut odd);
            stepper.record(1, 0..cells, &odd);
        });
        Ok(())
    }
}

struct StillField<'a> {
    sampler: Sampler<'a>,
    last_level: usize,
    values: Vec<f64>,
}

impl pulp::WithSimd for StillField<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, simd: S) {
        for level in 0..=self.last_level {
            self.sampler.read(simd, level, &self.values);
        }
    }
}
