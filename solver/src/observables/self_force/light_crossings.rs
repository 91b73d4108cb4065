//! The truncation error of the sum over l, for a brief event on the worldline near a light
//! crossing.
//!
//! The Green function is singular where a light ray from the worldline reaches the base point after
//! going round the hole. With the proper time eta and Jacobi field J of the
//! [direct part](crate::DirectPart), and the angle gamma between the points, that is where
//! `psi = eta +- gamma` is a positive multiple of 2 pi, and the singularity has the strength
//!
//! ```text
//! G = delta(psi) / (r r0 sqrt(J |sin gamma|))        or the same with 1 / (pi psi)
//! ```
//!
//! Modes up to l resolve psi only to about 1/l. An event that is narrower than that, and as close
//! to the crossing, adds terms that are still growing at l_max. No comparison of fits or filters
//! reveals how far they extend, so their sum is estimated from the formula above.

use std::f64::consts::TAU;

use super::fitted;
use crate::error::Result;
use crate::green::direct::Separation;
use crate::green::terms::{Covector, WithGradient};
use crate::observables::past::Track;
use crate::observables::time_scales::BriefPiece;
use crate::spacetime::light_ring::{ringing_time, via_light_ring};
use crate::spacetime::schwarzschild::lapse;

/// The ring-down amplitude below which a brief event no longer contributes to the self-force.
const NEGLIGIBLE_RINGING: f64 = 1e-15;

/// The contributions of a worldline's brief events that the low-l modes cannot resolve.
#[derive(Clone)]
pub struct LightCrossings {
    base_radius: f64,
    parts: Vec<Part>,
}

/// The contribution of one piece of a brief event, through the nearest light crossing in one
/// direction round the black hole.
#[derive(Clone)]
struct Part {
    /// The l from which the modes resolve this piece of the brief event.
    resolving_l: f64,
    /// The estimated size of the piece's contribution to the field Phi.
    field: f64,
    /// The estimated size of the piece's contribution to the force.
    force: f64,
}

impl LightCrossings {
    pub fn along(track: &Track) -> Result<Self> {
        let base_radius = track.base().radius;
        let mut parts = Vec::new();
        for piece in track.detail.brief_pieces() {
            let lag = piece.lags.start;
            let travel = via_light_ring(base_radius, track.worldline.event(lag).radius);
            if lag - travel > ringing_time(NEGLIGIBLE_RINGING) {
                break;
            }
            parts.extend(parts_of(&piece, track)?);
        }
        Ok(Self { base_radius, parts })
    }

    /// The estimated contribution of the brief events to all modes past `l_max`.
    pub fn unresolved(&self, l_max: u32) -> WithGradient {
        let (mut field, mut force) = (0.0, 0.0);
        for part in &self.parts {
            if part.resolving_l > f64::from(l_max) {
                (field, force) = (field + part.field, force + part.force);
            }
        }
        WithGradient {
            value: field,
            gradient: Covector::each_of_length(force, self.base_radius),
        }
    }
}

/// The contributions of one `piece` of a brief event, for light rays in both directions round the
/// black hole.
fn parts_of(piece: &BriefPiece, track: &Track) -> Result<[Part; 2]> {
    let base_radius = track.base().radius;
    let at = |lag: f64| -> Result<_> {
        let event = track.worldline.event(lag).checked(lag)?;
        Ok((event, Separation::new(base_radius, lag, event.radius)?))
    };
    let ((first, to_first), (last, to_last)) = (at(piece.lags.start)?, at(piece.lags.end)?);
    let duration = piece.lags.end - piece.lags.start;

    Ok([1.0, -1.0].map(|sign| {
        let (start, end) = (
            to_first.eta + sign * first.angle,
            to_last.eta + sign * last.angle,
        );
        let (middle, width) = ((start + end) / 2.0, (end - start).abs().max(f64::EPSILON));
        // The crossing at the phase psi = 0 (proper time +- angle between the points) is the direct
        // light ray, which the regularisation removes, so the first is 2 pi.
        let crossing = TAU * (middle / TAU).round().max(1.0);
        let distance = (middle - crossing).abs();
        let reach = width.max(2.0 * distance);

        let focusing = to_last.jacobi * last.angle.sin().abs().max(reach.min(1.0));
        let strength = duration / width / (base_radius * last.radius * focusing.sqrt());
        let field = fitted::CROSSING_FACTOR * strength * piece.kick * width / reach;
        Part {
            resolving_l: fitted::RESOLVING_PHASE / width.max(distance),
            field,
            force: field * width / (reach * duration * lapse(base_radius)),
        }
    }))
}
