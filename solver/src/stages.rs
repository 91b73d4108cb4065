//! The stages of one run, each ready to be timed alone by the benchmark.

use crate::control::Control;
use crate::error::Result;
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::Precision;
use crate::wave::evolution::layout::Layout;
use crate::wave::evolution::{Evolution, LevelReader};
use crate::wave::initial_data::collocation::collocate;
use crate::wave::initial_data::rays::Rays;
use crate::wave::plan::boundary::Boundary;
use crate::wave::plan::grid::Grid;
use crate::wave::plan::planner::Planner;
use crate::wave::plan::{Choices, Design};
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::derivative::Derivative;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::quantities::Samples;
use crate::wave::problem::system::Equation;
use crate::wave::problem::{Mode, Problem};
use crate::wave::sampling::Sampler;
use crate::wave::scheme::{BLOCK, Scheme};
use crate::wave::solve::run::Run;
use crate::wave::solve::solver::Solver;

/// The target for all errors of an unchecked run other than that of its step size.
const ROUND_OFF: f64 = 1e-16;

/// Builds a problem and passes it to `work`. `fields` is 1 for the mode g alone, or 2 for g and
/// dg/dx0.
fn with_problem<T>(
    potential: &dyn Potential,
    points: &Points,
    fields: usize,
    precision: Precision,
    work: impl FnOnce(Problem) -> T,
) -> Result<T> {
    let derivatives = &[Derivative::NONE, Derivative::X0][..fields];
    let mode = Mode {
        precision,
        ..Mode::new(Equation::Scalar(potential), None, derivatives)?
    };
    let bounds = points.bounds();
    let range = bounds.x_range.widened(2.0 * bounds.latest);
    Ok(work(Problem::new(mode, points, range, &Control::new())?))
}

/// The mode g at sorted points inside the cone, from one run with no stability check and no error
/// estimate. The `solver` gives the stencil, the order and, by its tolerance, the kind of number.
pub fn unchecked_run(
    solver: &Solver,
    potential: &dyn Potential,
    points: &Points,
    step: f64,
) -> Result<Vec<DoubleDouble>> {
    let settings = solver.checked_settings()?;
    let precision = settings.precision;
    let placed = match precision {
        Precision::Double => None,
        Precision::DoubleDouble => points.placed_precisely(None)?,
    };
    let points = placed.as_ref().unwrap_or(points);
    with_problem(potential, points, 1, precision, |problem| {
        let design =
            Planner::new(&problem, settings.choices, precision.scaled(ROUND_OFF)).with_step(step);
        let run = Run::new(&problem, &design, &[Derivative::NONE])?;
        let low = |index: usize| run.low_words.first().map_or(0.0, |low| low[index]);
        Ok((0..)
            .zip(&run.columns[0])
            .map(|(index, &high)| DoubleDouble::sum(high, low(index)))
            .collect())
    })?
}

/// One planned mode, whose stages can be run separately for timing.
pub struct Stages<'a> {
    problem: Problem<'a>,
    design: Design,
    grid: Grid,
}

impl Stages<'_> {
    /// Plans a mode, and passes its stages to `visit`. `fields` is 1 for the mode g alone, or 2
    /// with its derivative g_x0.
    pub fn visit(
        potential: &dyn Potential,
        points: &Points,
        accuracy: f64,
        fields: usize,
        visit: impl FnOnce(&Stages),
    ) -> Result<()> {
        with_problem(potential, points, fields, Precision::Double, |problem| {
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
            self.problem.points.base.into(),
            self.problem.mode.fields.count(),
        )
    }

    fn samples(&self) -> Samples {
        self.problem.mode.samples(self.problem.points.len())
    }

    /// Computes the stencil weights of every site (grid value of x).
    pub fn weights(&self) -> Result<()> {
        let layout = self.layout(&self.grid);
        let evolution = Evolution::new(&self.problem, &self.grid, &layout);
        evolution.stepper::<f64>(self.grid.scheme, 1.0).map(drop)
    }

    /// Solves the strip of initial data by collocation.
    pub fn initial_data(&self) -> Result<()> {
        let mut rays = Rays::new(&self.grid, &self.problem.mode);
        collocate(
            &self.problem,
            &self.design,
            Some(&mut rays),
            &mut self.samples(),
        )
    }

    /// Interpolates a constant field at every point, to time the interpolation alone.
    pub fn sampling(&self) {
        let (layout, mut samples) = (self.layout(&self.grid), self.samples());
        self.problem.control.arch().dispatch(ConstantField {
            sampler: Sampler::new(&self.problem, &self.grid, &layout, &mut samples),
            last_level: self.grid.last_level,
            values: vec![0.5; layout.stride * layout.fields],
        });
    }

    /// Passes to `time` a function that advances two time levels of width `cells` with a `scheme`.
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
        let mut stepper =
            Evolution::new(&self.problem, &grid, &layout).stepper::<f64>(scheme, 1.0)?;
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

struct ConstantField<'a> {
    sampler: Sampler<'a, f64>,
    last_level: usize,
    values: Vec<f64>,
}

impl pulp::WithSimd for ConstantField<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, simd: S) {
        for level in 0..=self.last_level {
            self.sampler.read(simd, level, &self.values);
        }
    }
}
