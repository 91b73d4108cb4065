//! The modes of the direct part of the scalar Green function (Casals, Nolan, Ottewill and Wardell, 2019).

use std::f64::consts::PI;

use rayon::prelude::*;

use super::ray::{Ray, Target};
use super::{PEAK, via_light_ring};
use crate::control::Control;
use crate::error::{Result, require};
use crate::geometry::points::Points;
use crate::geometry::tortoise::lapse;
use crate::numerics::legendre::{legendre, legendre_of};

/// What shooting for one point costs, in cells of the grid.
const COST: f64 = 1e5;

/// The direct part at one field point, for spin 0. No such formula is known for other spins.
///
/// `G_l = P_l(cos eta) sqrt(sin(eta) / J) / 2`, where eta is the proper time in the metric
/// `(f/r^2)(-dt^2 + dx^2)` and J is the Jacobi field. It is 0 outside the cone and past the caustic at
/// eta = pi, toward which its derivatives diverge like `1/sqrt(pi - eta)`.
///
/// ```
/// let [value, _, _] = nullcone::DirectPart::new(6.0, 10.0, 6.0)?.mode(2);
/// assert!((value + 0.188621103463).abs() < 1e-11);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct DirectPart {
    eta: f64,
    /// The mode and each derivative are `factors[0] P_l + factors[1] dP_l/dz`.
    factors: [[f64; 2]; 3],
}

impl DirectPart {
    /// The direct part at the field point `(lag, radius)`.
    pub fn new(base_radius: f64, lag: f64, radius: f64) -> Result<Self> {
        let points = Points::new(base_radius, [(lag, radius)])?;
        require!(
            base_radius.max(radius) <= 1e6,
            "the direct part loses digits past r = 1e6; use smaller radii, or --keep-direct"
        );
        let Some(point) = points.interior.first() else {
            return Ok(Self::default());
        };
        // At the vertex itself, where a and b vanish, the limit is that of g.
        if lag < 1e-60 {
            return Ok(Self {
                eta: 0.0,
                factors: [[0.5, 0.0], [0.0; 2], [0.0; 2]],
            });
        }
        // A path that waits at the light ring is no longer than the geodesic.
        if (lag - via_light_ring(base_radius, radius)) * PEAK.sqrt() >= PI {
            return Ok(Self::default());
        }
        let side = if radius >= base_radius { 1.0 } else { -1.0 };
        let ray = Ray::shoot(Target {
            base_radius,
            lag,
            depth: point.depth,
            side,
        })?;
        Ok(ray.map_or_else(Self::default, |ray| Self::along(&ray, base_radius)))
    }

    /// The direct part at each of many points `(t, r)`, in parallel.
    pub fn at_points(
        base_radius: f64,
        points: &[(f64, f64)],
        control: &Control,
    ) -> Result<Vec<Self>> {
        let early = |&(lag, radius): &(f64, f64)| {
            (lag - via_light_ring(base_radius, radius)) * PEAK.sqrt() < PI
        };
        let cost = |point: &(f64, f64)| if early(point) { COST } else { 0.0 };
        let total = points.iter().map(cost).sum();
        control.limits().check_cells(total)?;
        control.expect(total);
        let each = points.par_iter().map(|point| {
            control.check()?;
            control.advance(cost(point))?;
            Self::new(base_radius, point.0, point.1)
        });
        each.collect::<Vec<_>>().into_iter().collect()
    }

    /// With (d_eta, d_w0) for a move of the base point in t0 or r0, and `p = w.(0)`:
    ///
    /// ```text
    /// d_p = -(A d_w0 + w. d_eta)/J          d_J = J. d_eta + K d_p + N d_w0
    /// d_G = sqrt(sin(eta)/J)/2 [P_l (cot(eta) d_eta - d_J/J)/2 - sin(eta) dP_l/dz d_eta]
    /// ```
    fn along(ray: &Ray, base_radius: f64) -> Self {
        let end = &ray.end;
        let (eta, jacobi) = (end.eta, end.eta + end.j[0]);
        let amplitude = (eta.sin() / jacobi).sqrt() / 2.0;
        // cot(eta) - J./J, with the 1/eta of each taken out.
        let focusing = cotangent_less_pole(eta) - (eta * end.j[1] - end.j[0]) / (eta * jacobi);
        let derivative = |d_eta: f64, d_w0: f64| {
            let d_p = -(end.a[0] * d_w0 + ray.momenta[1] * d_eta) / jacobi;
            let spread = focusing * d_eta - (end.k[0] * d_p + end.n[0] * d_w0) / jacobi;
            [amplitude * spread / 2.0, -amplitude * eta.sin() * d_eta]
        };
        let radial = derivative(-ray.momenta[0] / lapse(base_radius), -base_radius.powi(-2));
        Self {
            eta,
            factors: [[amplitude, 0.0], derivative(ray.energy, 0.0), radial],
        }
    }

    /// Mode l, with its derivatives in the base point's time and radius: `[G, dG/dt0, dG/dr0]`.
    pub fn mode(&self, l: u32) -> [f64; 3] {
        if self.is_present() {
            self.combine(legendre_of(l, self.eta))
        } else {
            [0.0; 3]
        }
    }

    /// The same for l = 0, 1, 2 and on.
    pub(crate) fn modes(self) -> impl Iterator<Item = [f64; 3]> {
        legendre(self.eta).map(move |functions| self.combine(functions))
    }

    /// Whether the point is inside the cone and before the caustic.
    pub(crate) fn is_present(&self) -> bool {
        self.factors[0][0] > 0.0
    }

    fn combine(&self, (value, slope): (f64, f64)) -> [f64; 3] {
        self.factors
            .map(|[first, second]| first * value + second * slope)
    }
}

/// `cot(eta) - 1/eta`, by its continued fraction where the two would cancel.
fn cotangent_less_pole(eta: f64) -> f64 {
    if eta > 1.0 {
        return eta.tan().recip() - eta.recip();
    }
    -eta / (1..12)
        .rev()
        .fold(25.0, |rest, n| f64::from(2 * n + 1) - eta * eta / rest)
}
