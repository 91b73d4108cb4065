//! The step discontinuity at the light cone in the tail term of a Green function with nonzero spin.
//!
//! The filter on the sum over l would smear the step, so the step is subtracted from each mode and
//! added exactly to the sum. With I the integral of `w = 1/r` over the proper time eta along the
//! [direct path](super::direct_path), and J its Jacobi field, the step of height C for spin s at
//! the angle gamma between the points, and its modes, are
//!
//! ```text
//! C / (r r0)  where gamma < eta        C = s^2 I / sqrt(J sin eta)
//! step_l = C (P_{l-1} - P_{l+1})(cos eta) / (2 (2l+1))        P_{-1} = 1
//! ```

use super::direct_path::{BaseMove, DirectPath, cotangent_less_pole};
use super::terms::ModeValue;
use crate::numerics::legendre::Legendre;

/// The Green function's step at the light cone, for one field point. The default is a zero step.
#[derive(Clone, Copy, Debug, Default)]
pub struct ConeStep {
    /// The height C of the Green function's step at the light cone, with its derivatives in the
    /// base point. `eta` holds the same for the angular separation at which the step lies.
    height: ModeValue,
    eta: ModeValue,
}

impl ConeStep {
    /// The light-cone step as the field point tends to the base point, where its height C is the
    /// spin squared times the mean of 1/r at the two points.
    pub fn at_base_point(spin: u32, base_radius: f64) -> Self {
        let g = f64::from(spin * spin) / base_radius;
        Self {
            height: ModeValue {
                g,
                g_t: 0.0,
                g_r0: -g / (2.0 * base_radius),
            },
            eta: ModeValue::default(),
        }
    }

    /// The light-cone step for the field point at the end of a `path`.
    ///
    /// A move of the base point changes the proper time eta and `w0 = 1/r0` as it does for the
    /// [direct part](super::direct). With the path's Jacobi fields J and A, its integral I of 1/r,
    /// and M from its [integrals](super::direct_path::Integrals),
    ///
    /// ```text
    /// d_I = (I + M) d_eta / J + (integral A - A integral J / J) d_w0
    /// ```
    pub fn along(spin: u32, path: &DirectPath, base_radius: f64) -> Self {
        if spin == 0 {
            return Self::default();
        }
        let (end, integrals) = (&path.end, path.end.integrals);
        let (eta, jacobi) = (end.eta, end.jacobi());
        let height = f64::from(spin * spin) * integrals.of_w / (jacobi.sqrt() * eta.sin().sqrt());

        // The derivatives of ln C, for the step's height `C = s^2 I / sqrt(J sin eta)`, with the
        // spin s, proper time eta, Jacobi field J and integral I of 1/r. The 1/eta poles of the
        // three factors cancel, and are removed analytically.
        let of_focusing = (end.j_less_eta.rate + end.j_less_eta.value / eta) / jacobi;
        let in_eta =
            integrals.m / integrals.of_w / jacobi - (of_focusing + cotangent_less_pole(eta)) / 2.0;
        let in_w0 = (integrals.of_a - end.a.value * integrals.of_j / jacobi) / integrals.of_w;
        let d_height = |by: BaseMove| {
            let of_jacobi = path.change_of_jacobi(by) / (2.0 * jacobi);
            height * (in_eta * by.d_eta + in_w0 * by.d_w0 - of_jacobi)
        };

        let (in_time, in_radius) = (path.move_in_time(), path.move_in_radius(base_radius));
        Self {
            height: ModeValue {
                g: height,
                g_t: d_height(in_time),
                g_r0: d_height(in_radius),
            },
            eta: ModeValue {
                g: eta,
                g_t: in_time.d_eta,
                g_r0: in_radius.d_eta,
            },
        }
    }

    /// An iterator over the Legendre modes of the light-cone step, for l = 0, 1, 2, ...
    pub fn modes(self) -> impl Iterator<Item = ModeValue> {
        let Self { height, eta } = self;
        let sine = eta.g.sin();
        Legendre::sequence(eta.g).map(move |Legendre { l, value, slope }| {
            // The mode of a step of unit height, and its derivative in the step's angular position
            // eta.
            let shape = match f64::from(l) {
                0.0 => (eta.g / 2.0).sin().powi(2),
                l => sine * sine * slope / (2.0 * l * (l + 1.0)),
            };
            let widening = height.g * sine * value / 2.0;
            ModeValue {
                g: height.g * shape,
                g_t: height.g_t * shape + widening * eta.g_t,
                g_r0: height.g_r0 * shape + widening * eta.g_r0,
            }
        })
    }

    /// The step at the separation `angle` gamma: its height C inside the light cone, and 0 outside.
    pub fn at(self, angle: f64) -> ModeValue {
        // Allow for the round-off of an angle that includes whole turns of 2 pi.
        let rounding = 2.0 * f64::EPSILON * angle.abs();
        if angle.sin().atan2(angle.cos()).abs() <= self.eta.g + rounding {
            self.height
        } else {
            ModeValue::default()
        }
    }
}
