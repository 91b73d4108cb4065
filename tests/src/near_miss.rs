//! Random mode requests with a few points shortly behind the light cone, where the solver's planner
//! has the most choices of method.

use nullcone::{Points, Solver, tortoise};

use crate::{Equation, random_for, scaled_error};

/// The largest allowed ratio of a returned mode's true error to the requested tolerance.
pub const ALLOWED: f64 = 0.2;

/// One random request for a mode: its equation, points and tolerance.
#[derive(Debug)]
pub struct Case {
    equation: Equation,
    l: u32,
    base_radius: f64,
    tolerance: f64,
    places: Vec<(f64, f64)>,
}

impl Case {
    /// Draws the random mode request for a `seed`.
    pub fn new(seed: u64) -> Self {
        let mut random = random_for(seed);
        let base_radius = 2.0 + 0.3 * 100_f64.powf(random.f64());
        let deepest = 0.5 * 60_f64.powf(random.f64());
        let scatter = 0.5 * 1e-3_f64.powf(random.f64());
        let mut places = Vec::new();
        for _ in 0..random.usize(1..5) {
            let radius = 2.0 + (base_radius - 2.0) * (1.0 + scatter * (2.0 * random.f64() - 1.0));
            let arrival = (tortoise(radius) - tortoise(base_radius)).abs();
            places.push((arrival + deepest * random.f64(), radius));
        }
        Self {
            equation: if random.bool() {
                Equation::Zerilli
            } else {
                Equation::Spin(0)
            },
            l: (2.0 * 60_f64.powf(random.f64())) as u32,
            base_radius,
            tolerance: 10_f64.powf(-4.0 - 7.0 * random.f64()),
            places,
        }
    }
}

/// Solves the random mode request for a `seed`, and returns its error divided by its tolerance.
///
/// The error is measured against a run at 1e-13, the smallest tolerance that the solver accepts.
pub fn error_over_tolerance(seed: u64) -> f64 {
    let case = Case::new(seed);
    let potential = case.equation.potential(case.l);
    let points =
        Points::new(case.base_radius, case.places).expect("the points are outside the horizon");
    let solve = |tolerance: f64| {
        let solution = Solver::new()
            .tolerance(tolerance)
            .solve(&potential, &points);
        solution.unwrap_or_else(|error| panic!("seed {seed}: {error}"))
    };
    scaled_error(solve(case.tolerance).values(), solve(1e-13).values()) / case.tolerance
}
