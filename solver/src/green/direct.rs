//! The modes of the direct part of the Green function (Casals, Nolan, Ottewill and Wardell, 2019).

use std::f64::consts::PI;

use rayon::prelude::*;

use super::cone_step::ConeStep;
use super::direct_path::{BaseMove, DirectPath, Target, cotangent_less_pole};
use super::terms::ModeValue;
use crate::control::Control;
use crate::error::{Result, require};
use crate::numerics::legendre::Legendre;
use crate::spacetime::light_ring::{PEAK, via_light_ring};
use crate::wave::problem::points::Points;

/// The cost of finding the geodesic to one field point by shooting, in grid-cell updates.
const SHOOTING_COST: f64 = 1e5;
/// The largest radius accepted. Beyond it, the derivatives of the direct part lose precision.
const FARTHEST: f64 = 1e6;
/// The lag (time before the base point) below which a field point is treated as the base point,
/// since shooting would underflow.
const LEAST_LAG: f64 = 1e-60;
/// The proper time eta at the light ring up to which a geodesic is integrated. Any further lag
/// (time before the base point) is taken to be spent on the light ring.
const LONGEST_ETA_ON_RING: f64 = 12.0;

/// The direct (light-cone) part of the Green function at one field point, the same for every spin.
///
/// Its mode l is `G_l = P_l(cos eta) sqrt(sin(eta) / J) / 2`, where eta is the proper time in the
/// metric `(f/r^2)(-dt^2 + dx^2)` with the lapse f, and J is the Jacobi field. It is 0 outside the
/// cone and past the caustic at eta = pi, toward which its derivatives diverge like
/// `1/sqrt(pi - eta)`.
///
/// ```
/// let [value, _, _] = nullcone::DirectPart::new(6.0, 10.0, 6.0)?.mode(2);
/// assert!((value + 0.188621103463).abs() < 1e-11);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct DirectPart {
    eta: f64,
    /// The coefficient of the Legendre polynomial `P_l(z)` in mode l and in its derivatives. z is
    /// the cosine of the proper time eta between the points.
    with_value: ModeValue,
    /// The coefficient of the Legendre derivative `dP_l/dz` in mode l and in its derivatives. z is
    /// the cosine of the proper time eta between the points.
    with_slope: ModeValue,
    /// The Green function's step at the light cone, which is zero unless a spin above 0 was given.
    pub(super) step: ConeStep,
}

impl DirectPart {
    /// The direct part at the field point `(lag, radius)`. The lag is the time before the base
    /// point.
    pub fn new(base_radius: f64, lag: f64, radius: f64) -> Result<Self> {
        Self::of_spin(0, base_radius, lag, radius)
    }

    fn of_spin(spin: u32, base_radius: f64, lag: f64, radius: f64) -> Result<Self> {
        let points = Points::new(base_radius, [(lag, radius)])?;
        require!(
            base_radius.max(radius) <= FARTHEST,
            "the direct part loses digits past r = {FARTHEST:e}; use smaller radii, or \
             `keep_direct = true`"
        );
        let Some(point) = points.interior.first() else {
            return Ok(Self::default());
        };
        if lag < LEAST_LAG {
            // At the base point, each mode of the direct part tends to 1/2, as the full mode g
            // does.
            let with_value = ModeValue {
                g: 0.5,
                ..ModeValue::default()
            };
            return Ok(Self {
                with_value,
                step: ConeStep::at_base_point(spin, base_radius),
                ..Self::default()
            });
        }
        if is_surely_past_caustic(base_radius, lag, radius) {
            return Ok(Self::default());
        }
        match DirectPath::shoot(Target {
            base_radius,
            lag,
            depth: point.depth,
            side: side_of(base_radius, radius),
            has_integrals: spin > 0,
            last_eta: PI,
        })? {
            Some(path) => Ok(Self {
                step: ConeStep::along(spin, &path, base_radius),
                ..Self::along(&path, base_radius)
            }),
            None => Ok(Self::default()),
        }
    }

    /// The direct part at each of many points `(t, r)`, in parallel.
    pub fn at_points(
        base_radius: f64,
        points: &[(f64, f64)],
        control: &Control,
    ) -> Result<Vec<Self>> {
        Self::of_spin_at_points(0, base_radius, points, control)
    }

    pub(super) fn of_spin_at_points(
        spin: u32,
        base_radius: f64,
        points: &[(f64, f64)],
        control: &Control,
    ) -> Result<Vec<Self>> {
        let cost = |lag: f64, radius: f64| {
            if is_surely_past_caustic(base_radius, lag, radius) {
                0.0
            } else {
                SHOOTING_COST
            }
        };
        let total_cost = points.iter().map(|&(lag, radius)| cost(lag, radius)).sum();
        control.limits().check_cells(total_cost)?;
        control.expect(total_cost);

        let at_point = |&(lag, radius): &(f64, f64)| {
            control.check()?;
            let part = Self::of_spin(spin, base_radius, lag, radius)?;
            control.advance(cost(lag, radius))?;
            Ok(part)
        };
        // Collect every result before looking for an error, so that the error returned does not
        // depend on the order of the threads.
        let parts: Vec<Result<Self>> = points.par_iter().map(at_point).collect();
        parts.into_iter().collect()
    }

    /// The direct part G at the end of a `path`. Let `w = 1/r`, with dots for derivatives in the
    /// proper time eta, and let w0 and p be w and `w.` at the base point. J and A are the Jacobi
    /// fields dw/dp and dw/dw0, and K and N are dJ/dp and dJ/dw0. For a move of the base point:
    ///
    /// ```text
    /// d_p = -(A d_w0 + w. d_eta)/J          d_J = J. d_eta + K d_p + N d_w0
    /// d_G = sqrt(sin(eta)/J)/2 [P_l (cot(eta) d_eta - d_J/J)/2 - sin(eta) dP_l/dz d_eta]
    /// ```
    fn along(path: &DirectPath, base_radius: f64) -> Self {
        let end = &path.end;
        let (eta, jacobi) = (end.eta, end.jacobi());
        let amplitude = (eta.sin() / jacobi).sqrt() / 2.0;
        // `focusing` is `cot(eta) - (dJ/d eta)/J`, for the proper time eta and Jacobi field J, with
        // the 1/eta pole removed from both terms.
        let focusing = cotangent_less_pole(eta)
            - (eta * end.j_less_eta.rate - end.j_less_eta.value) / (eta * jacobi);

        let d_amplitude = |by: BaseMove| {
            let d_log = focusing * by.d_eta - path.change_of_jacobi(by) / jacobi;
            amplitude * d_log / 2.0
        };
        let (in_time, in_radius) = (path.move_in_time(), path.move_in_radius(base_radius));
        let turning = -amplitude * eta.sin();
        Self {
            eta,
            with_value: ModeValue {
                g: amplitude,
                g_t: d_amplitude(in_time),
                g_r0: d_amplitude(in_radius),
            },
            with_slope: ModeValue {
                g: 0.0,
                g_t: turning * in_time.d_eta,
                g_r0: turning * in_radius.d_eta,
            },
            step: ConeStep::default(),
        }
    }

    /// Mode l of the Green function's direct part G, with its derivatives in the base point's time
    /// and radius: `[G, dG/dt0, dG/dr0]`.
    pub fn mode(&self, l: u32) -> [f64; 3] {
        if !self.is_present() {
            return [0.0; 3];
        }
        let ModeValue { g, g_t, g_r0 } = self.mode_with(Legendre::of(l, self.eta));
        [g, g_t, g_r0]
    }

    /// An iterator over the modes of the direct part, for l = 0, 1, 2, ...
    pub(crate) fn modes(self) -> impl Iterator<Item = ModeValue> {
        Legendre::sequence(self.eta).map(move |legendre| self.mode_with(legendre))
    }

    /// Whether the direct part is nonzero: the point is inside the light cone and before the
    /// caustic.
    pub(crate) fn is_present(&self) -> bool {
        self.with_value.g > 0.0
    }

    fn mode_with(&self, Legendre { value, slope, .. }: Legendre) -> ModeValue {
        ModeValue {
            g: self.with_value.g * value,
            g_t: self.with_value.g_t * value + self.with_slope.g_t * slope,
            g_r0: self.with_value.g_r0 * value + self.with_slope.g_r0 * slope,
        }
    }
}

/// The proper time eta and Jacobi field J of the geodesic between two points in the metric
/// `(f/r^2)(-dt^2 + dx^2)`, with f = 1 - 2/r, at any lag (time before the base point), before the
/// caustic or past it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Separation {
    pub eta: f64,
    pub jacobi: f64,
}

impl Separation {
    /// The proper time eta and Jacobi field J from the base point to the point at `radius`, a time
    /// `lag` earlier. Both are zero outside the light cone. At long lags eta is accurate to about
    /// 1e-4.
    pub fn new(base_radius: f64, lag: f64, radius: f64) -> Result<Self> {
        let followed =
            lag.min(via_light_ring(base_radius, radius) + LONGEST_ETA_ON_RING / PEAK.sqrt());
        let points = Points::new(base_radius, [(followed, radius)])?;
        let Some(point) = points.interior.first().filter(|_| lag >= LEAST_LAG) else {
            return Ok(Self::default());
        };
        let path = DirectPath::shoot(Target {
            base_radius,
            lag: followed,
            depth: point.depth,
            side: side_of(base_radius, radius),
            has_integrals: false,
            last_eta: f64::INFINITY,
        })?;
        // On the light ring the Jacobi field obeys `d^2J/d eta^2 = J`, so it grows as exp(eta) in
        // the proper time eta.
        let on_ring = (lag - followed) * PEAK.sqrt();
        Ok(path.map_or_else(Self::default, |path| Self {
            eta: path.end.eta + on_ring,
            jacobi: path.end.jacobi() * on_ring.exp(),
        }))
    }
}

/// The sign of `x - x0`.
fn side_of(base_radius: f64, radius: f64) -> f64 {
    if radius >= base_radius { 1.0 } else { -1.0 }
}

/// A quick sufficient test that the geodesic's proper time eta is past the caustic at pi. A path
/// that waits at the light ring is no longer than the geodesic, so it gives a lower bound on eta.
fn is_surely_past_caustic(base_radius: f64, lag: f64, radius: f64) -> bool {
    (lag - via_light_ring(base_radius, radius)) * PEAK.sqrt() >= PI
}
