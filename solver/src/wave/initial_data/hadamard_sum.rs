//! Initial data from the Hadamard sum, which is the paper's equation (28).
//!
//! The sum for the mode g is evaluated as `g = (1/2) sum_j A_j a^j / j!`, where a is the depth
//! behind a front (one side of the light cone). Generated routines integrate the coefficients A_j
//! along the front by Taylor steps. The unit of length is the site spacing h/2.

use nullcone_generated::march::{
    COUNT, MAX_STEP_IN_SITES, TERMS, march_reach, march_series, march_sum, strip_error, strip_value,
};

use super::rays::{RayPoint, Rays};
use crate::error::Result;
use crate::numerics::real::Real;
use crate::wave::problem::Problem;
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::potential::{Potential, taylor};
use crate::wave::problem::quantities::{G, G_X0};

/// The shortest Taylor step along the light cone, in half grid steps. Needing a shorter one counts
/// as failure.
const LEAST_REACH: f64 = 1e-4;

type Values = [f64; COUNT];
type Series = [f64; COUNT * TERMS];

/// Fills `rays`, the grid lines of initial data, from the Hadamard sum. Returns false if the
/// integration along the cone fails, or if an error estimate exceeds `allowed_error`.
pub fn fill<T: Real>(
    problem: &Problem,
    potential: &dyn Potential,
    rays: &mut Rays<T>,
    allowed_error: f64,
) -> Result<bool> {
    let depth = |ray: usize| 2.0 * ray as f64;
    for side in Side::BOTH {
        let dx = side.sign() * rays.step / 2.0;
        let mut front = Front::new(
            potential,
            problem.points.base,
            dx,
            depth(rays.rays.end),
            rays.fields,
        );
        // All grid points with `|j - i| = sites` on this side have the same x.
        for sites in 0..rays.lengths[side] - rays.rays.start {
            problem.control.check()?;
            let Some(coefficients) = front.coefficients_at(sites as f64) else {
                return Ok(false);
            };
            let end = rays.rays.end.min(rays.lengths[side] - sites);
            for (field, values) in coefficients[..rays.fields].iter().enumerate() {
                let error = strip_error(values, depth(end - 1));
                if error > allowed_error || error.is_nan() {
                    return Ok(false);
                }
                for ray in rays.rays.start..end {
                    let along = ray + sites;
                    rays.set(
                        RayPoint { side, ray, along },
                        field,
                        strip_value(values, depth(ray)).into(),
                    );
                }
            }
        }
    }
    Ok(true)
}

struct Front<'a> {
    potential: &'a dyn Potential,
    /// The x of the base point.
    base: f64,
    /// The change in x from one grid point to the next along the light cone.
    dx: f64,
    /// The depth behind the cone down to which the Hadamard sum must be accurate.
    depth: f64,
    /// The Taylor series about `centre` of the initial-data coefficients A_j and, with a second
    /// field, of their derivatives B_j with respect to the base point's position. The B_j obey the
    /// same equation.
    series: Vec<Series>,
    centre: f64,
    reach: f64,
}

impl<'a> Front<'a> {
    fn new(potential: &'a dyn Potential, base: f64, dx: f64, depth: f64, fields: usize) -> Self {
        let mut front = Self {
            potential,
            base,
            dx,
            depth,
            series: vec![[0.0; COUNT * TERMS]; fields],
            centre: 0.0,
            reach: 0.0,
        };
        let (u, mut values) = (front.potential(), [0.0; COUNT]);
        values[0] = 1.0;
        march_series(&u, &values, 1.0, &mut front.series[G]);
        if fields > G_X0 {
            // The mode g is symmetric in its two points, so at the base point B_j, the base-point
            // derivative of the initial-data coefficient A_j, is `(-1)^j A_j'`.
            let slopes = &front.series[G][COUNT..];
            values = std::array::from_fn(|j| if j % 2 == 0 { slopes[j] } else { -slopes[j] });
            march_series(&u, &values, 0.0, &mut front.series[G_X0]);
        }
        front.find_reach();
        front
    }

    fn potential(&self) -> [f64; TERMS] {
        let x = self.base + self.centre * self.dx;
        let mut power = self.dx;
        taylor(self.potential, x).map(|term| {
            power *= self.dx;
            term * power
        })
    }

    fn find_reach(&mut self) {
        // The base-point derivatives B_j of the initial-data coefficients A_j are roughly
        // derivatives of the A_j along the front, so one step length serves both.
        self.reach = march_reach(&self.series[G], self.depth, MAX_STEP_IN_SITES);
    }

    /// For each field, the coefficients of `a^j / j!`, where a is the depth behind the light cone,
    /// at `y` half steps along the cone. `y` must not decrease from one call to the next.
    fn coefficients_at(&mut self, y: f64) -> Option<[Values; 2]> {
        let mut values = [[0.0; COUNT]; 2];
        while y > self.centre + self.reach {
            if self.reach < LEAST_REACH {
                return None;
            }
            self.centre += self.reach;
            let u = self.potential();
            for (series, values) in self.series.iter_mut().zip(&mut values) {
                march_sum(series, self.reach, values);
                march_series(&u, values, 0.0, series);
            }
            self.find_reach();
        }
        for (series, values) in self.series.iter().zip(&mut values) {
            march_sum(series, y - self.centre, values);
        }
        // Moving the base point along the cone also increases the depth behind the light cone,
        // which adds the initial-data coefficient A_(j+1) to B_j, the derivative of A_j in the base
        // point.
        let [of_g, of_g_x0] = &mut values;
        for (own, next) in of_g_x0.iter_mut().zip(of_g[1..].iter().chain([&0.0])) {
            *own = (*own + next) / self.dx;
        }
        Some(values)
    }
}
