//! Regularisation by subtracting the Green function's direct part from each mode, and filtering the
//! sum over l.

use super::flat_filter;
use super::one_mode::{ModeIntegral, weighted_sum};
use super::settings::Settings;
use crate::control::Control;
use crate::error::Result;
use crate::green::direct::DirectPart;
use crate::green::terms::{PointPair, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::legendre::Legendre;
use crate::numerics::quadrature::{self, panel};
use crate::observables::past::{Node, Past, Track};

/// A lag (time before the base point) that precedes every caustic: light needs `pi sqrt(27)`, about
/// 16.3, to reach one.
const BEFORE_ANY_CAUSTIC: f64 = 16.0;

/// The regularised sum over l under the best [flat filter](super::flat_filter), unless the
/// `settings` choose another filter. The error is then the difference from the flat filter's sum,
/// plus that sum's error.
///
/// The result is the tail part of the self-force, without the [local term](super::local_term).
pub fn regularise(
    track: &Track,
    modes: &[ModeIntegral],
    settings: &Settings,
) -> Result<WithGradient<Estimate>> {
    let modes = less_direct_parts(track, modes, &settings.control)?;
    let best = flat_filter::best_sum(&modes);
    if !settings.is_filtered() {
        return Ok(best);
    }

    let (filter, l_max) = (settings.filter.unwrap_or_default(), modes.len() as u32 - 1);
    let weights = filter.weights(l_max, settings.l_cut.unwrap_or(filter.default_cut(l_max)));
    Ok(WithGradient::from_fn(|component| {
        let chosen = weighted_sum(&modes, component, &weights).value;
        let best = best[component];
        Estimate::new(chosen, (chosen - best.value).abs() + best.error)
    }))
}

/// The mode integrals, minus the worldline integrals of the Green function's direct part.
fn less_direct_parts(
    track: &Track,
    modes: &[ModeIntegral],
    control: &Control,
) -> Result<Vec<ModeIntegral>> {
    let base_radius = track.base().radius;
    let past = Past {
        track: track.clone(),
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

/// The quadrature nodes from the base point back to the caustic, where the direct part ends.
fn nodes_to_caustic(past: &Past) -> Result<Vec<Node>> {
    let widest = |lag: f64| past.widest_panel(lag);
    let Some(caustic) = lag_of_caustic(past)? else {
        return past
            .lags(0.0..past.track.end, widest)
            .map(|lag| past.node(lag))
            .collect();
    };
    let last_stretch = caustic - widest(caustic).min(caustic) / 2.0..caustic;
    let mut lags = Vec::from_iter(past.lags(0.0..last_stretch.start, widest));
    // Near the caustic the direct part's derivatives diverge like 1/sqrt(pi - eta), in the proper
    // time eta. The substitution t = caustic - s^2 removes that singularity.
    for piece in past.cuts(last_stretch).windows(2) {
        let s_at = |lag: f64| (caustic - lag).sqrt();
        for quadrature::Node { place: s, weight } in panel(s_at(piece[1]), s_at(piece[0])) {
            lags.push(quadrature::Node {
                place: caustic - s * s,
                weight: 2.0 * s * weight,
            });
        }
    }
    lags.into_iter().map(|lag| past.node(lag)).collect()
}

/// The lag (time before the base point) at which the worldline meets the direct part's caustic, at
/// the proper time eta = pi, or `None` if its past ends before that.
fn lag_of_caustic(past: &Past) -> Result<Option<f64>> {
    let is_before = |lag: f64| -> Result<bool> {
        let radius = past.track.worldline.event(lag).radius;
        Ok(DirectPart::new(past.base_radius, lag, radius)?.is_present())
    };
    let end = past.track.end;
    let (mut before, mut after) = (0.0, BEFORE_ANY_CAUSTIC.min(end));
    while is_before(after)? {
        if after == end {
            return Ok(None);
        }
        (before, after) = (after, (2.0 * after).min(end));
    }

    // `is_before` can return an error, so this bisection cannot use `last_where`.
    while after - before > f64::EPSILON * after {
        let middle = (before + after) / 2.0;
        if is_before(middle)? {
            before = middle;
        } else {
            after = middle;
        }
    }
    Ok(Some(before))
}
