//! The filtered sum over l.

use rayon::prelude::*;

use super::direct::DirectPart;
use crate::error::{Result, require, require_positive};
use crate::geometry::points::Points;
use crate::geometry::tortoise::lapse;
use crate::geometry::worldline::Worldline;
use crate::modes::solver::Solver;
use crate::numerics::legendre::legendre;
use crate::potential::ReggeWheeler;
use crate::sampling::derivative::Derivative;

/// The factor that makes the sum over l converge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// `exp(-(l/l_cut)^8)`. Unless it is set, l_cut is 0.6 l_max.
    #[default]
    Sharp,
    /// `exp(-l^2 / (2 l_cut^2))`, the paper's. Unless it is set, l_cut is 0.2 l_max.
    Gaussian,
}

crate::names::named!(Filter, "filter", Sharp = "sharp", Gaussian = "gaussian");

impl Filter {
    /// The l_cut that goes with `l_max`, unless one is set.
    pub fn default_cut(self, l_max: u32) -> f64 {
        f64::from(l_max.max(1)) * if self == Self::Sharp { 3.0 } else { 1.0 } / 5.0
    }

    pub(crate) fn weight(self, l: u32, cut: f64) -> f64 {
        let ratio = f64::from(l) / cut;
        (-if self == Self::Sharp {
            ratio.powi(8)
        } else {
            ratio * ratio / 2.0
        })
        .exp()
    }
}

/// The Green function at one field point, and its gradient in the base point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GreenValue {
    /// The lag t.
    pub lag: f64,
    /// The field radius r.
    pub radius: f64,
    /// `gamma = phi0 - phi`.
    pub angle: f64,
    /// G.
    pub value: f64,
    /// Its derivatives in t0, r0 and phi0.
    pub gradient: [f64; 3],
}

/// Computes `G = (1 / (r r0)) sum_l (2l+1) P_l(cos gamma) filter(l) g_l`.
///
/// For spin 0 the direct part is taken from each mode, unless it is kept. For other spins no formula
/// for it is known, so it stays in, smeared over early times by the filter.
///
/// ```
/// use nullcone::{Filter, Green};
///
/// let green = Green::new().l_max(40).filter(Filter::Gaussian).at_points(6.0, &[[26.0, 6.0, 1.8]])?;
/// assert!((green[0].value - 6.258401305e-3).abs() < 1e-9);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Green {
    spin: u32,
    l_max: u32,
    filter: Filter,
    l_cut: Option<f64>,
    keep_direct: bool,
    solver: Solver,
}

impl Default for Green {
    fn default() -> Self {
        Self {
            spin: 0,
            l_max: 100,
            filter: Filter::Sharp,
            l_cut: None,
            keep_direct: false,
            solver: Solver::new(),
        }
    }
}

impl Green {
    /// Spin 0, l to 100, the sharp filter, and the direct part subtracted.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the spin: 0, 1 or 2. The sum starts at l = s.
    pub fn spin(self, spin: u32) -> Self {
        Self { spin, ..self }
    }

    /// Sets the last l.
    pub fn l_max(self, l_max: u32) -> Self {
        Self { l_max, ..self }
    }

    /// Sets the filter.
    pub fn filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    /// Sets the filter's width.
    pub fn l_cut(self, l_cut: f64) -> Self {
        Self {
            l_cut: Some(l_cut),
            ..self
        }
    }

    /// Leaves the direct part in.
    pub fn keep_direct(self, keep_direct: bool) -> Self {
        Self {
            keep_direct,
            ..self
        }
    }

    /// Sets the solver of the modes, with its tolerance and its control.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The Green function at these `lags` along a worldline.
    pub fn along(&self, worldline: &dyn Worldline, lags: &[f64]) -> Result<Vec<GreenValue>> {
        self.solver
            .control
            .limits()
            .check_points(lags.len() as f64, f64::from(self.l_max) + 1.0)?;
        let place = |&lag: &f64| {
            require!(lag.is_finite(), "t must be finite, not {lag}");
            worldline
                .event(lag)
                .checked(lag)
                .map(|event| [lag, event.radius, event.angle])
        };
        self.at_points(
            worldline.event(0.0).radius,
            &lags.iter().map(place).collect::<Result<Vec<_>>>()?,
        )
    }

    /// The Green function at points `[t, r, gamma]`.
    pub fn at_points(&self, base_radius: f64, points: &[[f64; 3]]) -> Result<Vec<GreenValue>> {
        let control = &self.solver.control;
        ReggeWheeler::new(self.spin, self.l_max)?;
        control.limits().check_l(self.l_max)?;
        let cut = self.l_cut.unwrap_or(self.filter.default_cut(self.l_max));
        require_positive("l_cut", cut)?;
        for [_, _, angle] in points {
            require!(angle.is_finite(), "gamma must be finite, not {angle}");
        }
        let places: Vec<(f64, f64)> = points
            .iter()
            .map(|&[lag, radius, _]| (lag, radius))
            .collect();
        let potentials = (self.spin..=self.l_max)
            .map(|l| ReggeWheeler::new(self.spin, l))
            .collect::<Result<Vec<_>>>()?;
        let solver = self
            .solver
            .clone()
            .derivatives([Derivative::T, Derivative::X0]);
        let modes = solver.solve_all(
            &potentials,
            &Points::new(base_radius, places.iter().copied())?,
        )?;
        let direct = match self.spin == 0 && !self.keep_direct {
            true => DirectPart::at_points(base_radius, &places, control)?,
            false => vec![DirectPart::default(); points.len()],
        };
        let weights: Vec<f64> = (0..=self.l_max)
            .map(|l| self.filter.weight(l, cut))
            .collect();
        let sum = |(index, (&[lag, radius, angle], direct)): (usize, (&[f64; 3], DirectPart))| {
            control.check()?;
            let geometry = Geometry::new(base_radius, radius, angle);
            let terms = legendre(angle)
                .zip(direct.modes())
                .zip(&weights)
                .zip(0..)
                .skip(self.spin as usize);
            let mut sum = [0.0; 4];
            for ((((functions, direct), weight), l), mode) in terms.zip(&modes) {
                let [g, g_t, g_x0] = [0, 1, 2].map(|column| mode.columns[column][index]);
                let mode = [
                    g - direct[0],
                    g_t - direct[1],
                    g_x0 / lapse(base_radius) - direct[2],
                ];
                sum.iter_mut()
                    .zip(geometry.term(l, functions, mode))
                    .for_each(|(sum, term)| *sum += weight * term);
            }
            let [value, gradient @ ..] = sum;
            Ok(GreenValue {
                lag,
                radius,
                angle,
                value,
                gradient,
            })
        };
        points.par_iter().zip(direct).enumerate().map(sum).collect()
    }
}

/// What turns a mode into its term of G.
#[derive(Clone, Copy)]
pub(crate) struct Geometry {
    base_radius: f64,
    radius: f64,
    sine: f64,
}

impl Geometry {
    pub fn new(base_radius: f64, radius: f64, angle: f64) -> Self {
        Self {
            base_radius,
            radius,
            sine: angle.sin(),
        }
    }

    /// Term l of G and of its gradient, from `(P_l, dP_l/dz)` and `[g, g_t, g_r0]`.
    pub fn term(self, l: u32, (value, slope): (f64, f64), [g, g_t, g_r0]: [f64; 3]) -> [f64; 4] {
        let factor = (2.0 * f64::from(l) + 1.0) / (self.radius * self.base_radius);
        [
            value * g,
            value * g_t,
            value * (g_r0 - g / self.base_radius),
            -self.sine * slope * g,
        ]
        .map(|term| factor * term)
    }
}
