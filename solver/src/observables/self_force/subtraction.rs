//! Regularisation by subtracting the direct part from each mode, and filtering the sum.

use super::Components;
use super::convolution::{Mode, weighted_sum};
use super::history::History;
use crate::control::Control;
use crate::error::Result;
use crate::geometry::worldline::Worldline;
use crate::green::direct::DirectPart;
use crate::green::sum::{Filter, Geometry};
use crate::numerics::estimate::Estimate;
use crate::numerics::legendre::legendre;
use crate::numerics::quadrature::{PANEL_PHASE, panels};

pub fn regularise(
    worldline: &dyn Worldline,
    modes: &[Mode],
    filter: Filter,
    cut: f64,
    control: &Control,
) -> Result<Components<Estimate>> {
    let l_max = modes.len() as u32 - 1;
    let modes = subtract(worldline, modes, control)?;
    Ok([0, 1, 2, 3].map(|component| {
        let sum = |filter: Filter, cut: f64| {
            weighted_sum(
                &modes,
                component,
                &(0..=l_max)
                    .map(|l| filter.weight(l, cut))
                    .collect::<Vec<_>>(),
            )
        };
        // The sharp filter errs as l_cut^-8, so each of these is at least twice the error of the widest.
        let [widest, narrower, narrowest] = [1.0, 0.85, 0.75]
            .map(|share| sum(Filter::Sharp, share * Filter::Sharp.default_cut(l_max)));
        let bias = (widest.value - narrower.value)
            .abs()
            .max((widest.value - narrowest.value).abs() / 4.0);
        let chosen = sum(filter, cut).value;
        Estimate::new(chosen, (chosen - widest.value).abs() + bias + widest.error)
    }))
}

/// The modes less the integrals of their direct parts.
fn subtract(worldline: &dyn Worldline, modes: &[Mode], control: &Control) -> Result<Vec<Mode>> {
    let base_radius = worldline.event(0.0).radius;
    let history = History {
        worldline,
        base_radius,
        l: modes.len() as u32 - 1,
        ringing: f64::INFINITY,
    };
    let caustic = caustic(worldline, base_radius)?;
    // Toward the caustic the derivatives diverge like 1/sqrt(pi - eta), so there t = caustic - s^2.
    let last = (0.5 * PANEL_PHASE / history.frequency(caustic)).min(caustic / 2.0);
    let early = panels(0.0, caustic - last, |lag| {
        PANEL_PHASE / history.frequency(lag)
    });
    let late = panels(0.0, last.sqrt(), |_| f64::INFINITY)
        .map(|(s, weight)| (caustic - s * s, 2.0 * s * weight));
    let nodes = early
        .chain(late)
        .map(|(lag, weight)| history.node(lag, weight))
        .collect::<Result<Vec<_>>>()?;
    let places: Vec<_> = nodes
        .iter()
        .map(|node| (node.lag, node.event.radius))
        .collect();
    let mut modes = modes.to_vec();
    for (node, direct) in nodes
        .iter()
        .zip(DirectPart::at_points(base_radius, &places, control)?)
    {
        let geometry = Geometry::new(base_radius, node.event.radius, node.event.angle);
        for (((mode, functions), direct), l) in modes
            .iter_mut()
            .zip(legendre(node.event.angle))
            .zip(direct.modes())
            .zip(0..)
        {
            for (i, term) in geometry.term(l, functions, direct).into_iter().enumerate() {
                mode.values[i] -= node.weight * term;
                mode.noise[i] += f64::EPSILON * (node.weight * term).abs();
            }
        }
    }
    Ok(modes)
}

/// The lag at which eta reaches pi along the worldline. Light needs at least `pi sqrt(27)` for that.
fn caustic(worldline: &dyn Worldline, base_radius: f64) -> Result<f64> {
    let is_before = |lag: f64| {
        DirectPart::new(base_radius, lag, worldline.event(lag).radius).map(|part| part.is_present())
    };
    let (mut before, mut after) = (16.0, 32.0);
    while is_before(after)? {
        (before, after) = (after, 2.0 * after);
    }
    while after - before > f64::EPSILON * after {
        let middle = (before + after) / 2.0;
        *(if is_before(middle)? {
            &mut before
        } else {
            &mut after
        }) = middle;
    }
    Ok(before)
}
