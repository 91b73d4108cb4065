//! Regularisation by subtracting the direct part from each mode, and filtering the sum.

use super::flat_filter;
use super::mode_integrals::{ModeIntegral, weighted_sum};
use super::settings::Settings;
use crate::control::Control;
use crate::error::Result;
use crate::green::direct::DirectPart;
use crate::green::terms::{PointPair, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::legendre::Legendre;
use crate::numerics::quadrature::{self, panel};
use crate::observables::past::{Node, Past};
use crate::worldline::Worldline;

/// Light needs `pi sqrt(27)`, which is more than this, to reach the caustic.
const BEFORE_ANY_CAUSTIC: f64 = 16.0;

/// The sum under the best [flat filter](super::flat_filter), unless the `settings` ask for another.
/// The error of another is its distance from that sum, and the error of that sum.
pub fn regularise(
    worldline: &dyn Worldline,
    modes: &[ModeIntegral],
    settings: &Settings,
) -> Result<WithGradient<Estimate>> {
    let modes = less_direct_parts(worldline, modes, &settings.control)?;
    let best = flat_filter::best_sum(&modes);
    if !settings.is_filtered() {
        return Ok(best);
    }

    let (filter, l_max) = (settings.filter.unwrap_or_default(), modes.len() as u32 - 1);
    let weights = filter.weights(l_max, settings.l_cut.unwrap_or(filter.default_cut(l_max)));
    Ok(WithGradient::from_fn(|component| {
        let (chosen, best) = (
            weighted_sum(&modes, component, &weights).value,
            best[component],
        );
        Estimate::new(chosen, (chosen - best.value).abs() + best.error)
    }))
}

/// The modes less the integrals of their direct parts.
fn less_direct_parts(
    worldline: &dyn Worldline,
    modes: &[ModeIntegral],
    control: &Control,
) -> Result<Vec<ModeIntegral>> {
    let base_radius = worldline.event(0.0).radius;
    let past = Past {
        worldline,
        base_radius,
        l: modes.len() as u32 - 1,
        ringing_time: f64::INFINITY,
    };
    let nodes = nodes_to_caustic(&past)?;
    let places: Vec<(f64, f64)> = nodes
        .iter()
        .map(|node| (node.lag, node.event.radius))
        .collect();
    let direct_parts = DirectPart::at_points(base_radius, &places, control)?;

    let mut modes = modes.to_vec();
    for (node, direct_part) in nodes.iter().zip(direct_parts) {
        let points = PointPair::new(base_radius, node.event.radius, node.event.angle);
        let by_multipole = Legendre::sequence(node.event.angle).zip(direct_part.modes());
        for (legendre, direct) in by_multipole.take(modes.len()) {
            modes[legendre.l as usize]
                .integral
                .add(points.term(legendre, direct) * -node.weight);
        }
    }
    Ok(modes)
}

/// The nodes from the base point to the caustic, where the direct part ends.
fn nodes_to_caustic(past: &Past) -> Result<Vec<Node>> {
    let caustic = lag_of_caustic(past)?;
    let last_stretch = past.widest_panel(caustic).min(caustic) / 2.0;
    let mut nodes: Vec<Node> = past
        .nodes(0.0, caustic - last_stretch)
        .collect::<Result<_>>()?;
    // Toward the caustic the derivatives diverge like 1/sqrt(pi - eta), so there t = caustic - s^2.
    for quadrature::Node { place: s, weight } in panel(0.0, last_stretch.sqrt()) {
        nodes.push(past.node(quadrature::Node {
            place: caustic - s * s,
            weight: 2.0 * s * weight,
        })?);
    }
    Ok(nodes)
}

/// The lag at which eta reaches pi along the worldline, by bisection.
fn lag_of_caustic(past: &Past) -> Result<f64> {
    let is_before = |lag: f64| -> Result<bool> {
        Ok(DirectPart::new(past.base_radius, lag, past.worldline.event(lag).radius)?.is_present())
    };
    let (mut before, mut after) = (BEFORE_ANY_CAUSTIC, 2.0 * BEFORE_ANY_CAUSTIC);
    while is_before(after)? {
        before = after;
        after *= 2.0;
    }
    while after - before > f64::EPSILON * after {
        let middle = (before + after) / 2.0;
        if is_before(middle)? {
            before = middle;
        } else {
            after = middle;
        }
    }
    Ok(before)
}
