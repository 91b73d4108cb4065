//! The stages of one run, each ready to be timed alone by the benchmark.

use crate::evolution::grid::{BLOCK, Grid, Layout};
use crate::evolution::stepper;
use crate::initial_data::collocation::collocate;
use crate::initial_data::rays::Rays;
use crate::modes::problem::{Problem, Reach};
use crate::modes::run::Run;
use crate::numerics::simd::Aligned;
use crate::plan::{Choices, Planner};
use crate::potential::survey::Survey;
use crate::sampling::derivative::{Derivative, Needs};
use crate::sampling::sampler::Sampler;
use crate::{Control, Points, Potential, Result, Scheme};

fn with_problem<T>(
    potential: &dyn Potential,
    points: &Points,
    fields: usize,
    work: impl FnOnce(Problem) -> T,
) -> Result<T> {
    let (needs, control, reach) = (
        Needs::of(&[Derivative::NONE, Derivative::X0][..fields]),
        Control::new(),
        Reach::of(points),
    );
    let survey = Survey::new(
        potential,
        points.base,
        [-2.0, 2.0].map(|share| points.base + share * reach.latest),
    )?;
    Ok(work(Problem {
        potential,
        points,
        needs: &needs,
        control: &control,
        reach,
        survey,
    }))
}

/// g at points that are sorted and inside the cone, from one run with no guard and no check.
pub fn unchecked_run(
    potential: &dyn Potential,
    points: &Points,
    scheme: Scheme,
    step: f64,
) -> Result<Vec<f64>> {
    with_problem(potential, points, 1, |problem| {
        let choices = Choices {
            stencil: Some(scheme.stencil()),
            scheme: Some(scheme),
            ..Choices::default()
        };
        let (_, design) = Planner::new(&problem, choices, 1e-16).with_step(step);
        Ok(Run::new(&problem, &design, &[Derivative::NONE])?
            .columns
            .remove(0))
    })?
}

/// One mode with its plan.
pub struct Stages<'a> {
    problem: Problem<'a>,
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
            let grid = Planner::new(&problem, Choices::default(), accuracy)
                .cheapest(None)
                .grid;
            visit(&Stages {
                problem,
                grid: grid.expect("the benchmark's points need a grid"),
            });
        })
    }

    fn layout(&self, grid: &Grid) -> Layout {
        Layout::new(grid, self.problem.points.base, self.problem.needs.fields())
    }

    fn samples(&self) -> Vec<f64> {
        vec![0.0; self.problem.points.len() * self.problem.needs.len()]
    }

    /// Computes the weights of every site.
    pub fn weights(&self) -> Result<()> {
        stepper(
            &self.problem,
            &self.grid,
            self.grid.scheme,
            &self.layout(&self.grid),
        )
        .map(drop)
    }

    /// Solves the strip.
    pub fn initial_data(&self) -> Result<()> {
        let Self { problem, grid } = self;
        let mut rays = Rays::new(
            grid.step,
            grid.data_rays(),
            grid.arm_lengths(),
            problem.needs.fields(),
        );
        collocate(
            problem,
            grid.accuracy,
            grid.shallowest,
            Some(&mut rays),
            &mut self.samples(),
        )
    }

    /// Samples every point from a field that stands still.
    pub fn sampling(&self) {
        struct Observe<'a>(Sampler<'a>, usize, &'a [f64]);

        impl pulp::WithSimd for Observe<'_> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: pulp::Simd>(mut self, simd: S) {
                for level in 0..=self.1 {
                    self.0.observe(simd, level, self.2);
                }
            }
        }
        let (layout, mut samples) = (self.layout(&self.grid), self.samples());
        let values = vec![0.5; layout.stride * layout.fields];
        let sampler = Sampler::new(&self.problem, &self.grid, &layout, &mut samples);
        self.problem
            .control
            .arch()
            .dispatch(Observe(sampler, self.grid.levels, &values));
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
            sites: [0, 2 * cells as i64 - 1],
            edges: [crate::evolution::edges::Edge::Causal; 2],
            ..self.grid.clone()
        };
        let layout = self.layout(&grid);
        let mut stepper = stepper(&self.problem, &grid, scheme, &layout)?;
        let [mut even, mut odd] = [(); 2].map(|()| Aligned::zeros(layout.stride * layout.fields));
        time(&mut || {
            stepper.advance(0, 0..cells / BLOCK, &odd, &mut even);
            stepper.record(0, 0..cells, &even);
            stepper.advance(1, 0..cells / BLOCK, &even, &mut odd);
            stepper.record(1, 0..cells, &odd);
        });
        Ok(())
    }
}
