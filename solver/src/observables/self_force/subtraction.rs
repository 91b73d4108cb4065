//! Regularisation by subtracting the direct part from each mode, and filtering the sum.

use super::mode_integrals::{ModeIntegral, weighted_sum};
use crate::control::Control;
use crate::error::Result;
use crate::green::direct::DirectPart;
use crate::green::sum::Filter;
use crate::green::terms::{PointPair, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::legendre::Legendre;
use crate::numerics::quadrature::{self, panel};
use crate::observables::past::{Node, Past};
use crate::worldline::Worldline;

/// The sharp filter errs as l_cut^-8. So at these shares of l_cut its sum moves by 2.7 and by 9
/// times its error, and the second change is divided by 4 to leave a like margin.
const NARROWER: f64 = 0.85;
const NARROWEST: f64 = 0.75;
const NARROWEST_DIVISOR: f64 = 4.0;
/// Light needs `pi sqrt(27)`, which is more than this, to reach the caustic.
const BEFORE_ANY_CAUSTIC: f64 = 16.0;

/// The sum under a `filter` of width `l_cut`. Its error comes from the widest sharp filter that
/// fits.
pub fn regularise(
    worldline: &dyn Worldline,
    modes: &[ModeIntegral],
    filter: Filter,
    l_cut: f64,
    control: &Control,
) -> Result<WithGradient<Estimate>> {
    let l_max = modes.len() as u32 - 1;
    let modes = less_direct_parts(worldline, modes, control)?;
    let widest_cut = Filter::Sharp.default_cut(l_max);
    Ok(WithGradient::from_fn(|component| {
        let sum = |filter: Filter, l_cut: f64| {
            weighted_sum(&modes, component, &filter.weights(l_max, l_cut))
        };
        let widest = sum(Filter::Sharp, widest_cut);
        let change =
            |share: f64| (sum(Filter::Sharp, share * widest_cut).value - widest.value).abs();
        let bias = change(NARROWER).max(change(NARROWEST) / NARROWEST_DIVISOR);
        let chosen = sum(filter, l_cut).value;
        Estimate::new(chosen, (chosen - widest.value).abs() + bias + widest.error)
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
