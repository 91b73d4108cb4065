//! The self-force on several worldlines from one surrogate. Base points on the same worldline share
//! their integrals over the past.

use std::collections::BTreeMap;

use super::result::SelfForce;
use super::settings::Settings;
use crate::error::Result;
use crate::observables::surrogate::Surrogate;
use crate::worldline::Worldline;

/// The work of a surrogate's build and of one start of its sums, in grid-cell updates.
const BUILD_COST: f64 = 1e10;
const START_COST: f64 = 2e8;

/// The indices of the `worldlines` that are the same but for their base points, each with its lag
/// behind the latest, which comes first.
fn groups(worldlines: &[&dyn Worldline]) -> Vec<Vec<(usize, f64)>> {
    let mut groups = BTreeMap::<_, Vec<(usize, f64)>>::new();
    for (index, worldline) in worldlines.iter().enumerate() {
        let (key, time) = worldline
            .clock()
            .map_or((Err(index), 0.0), |(key, time)| (Ok(key), time));
        groups.entry(key).or_default().push((index, time));
    }
    let with_lags = |mut group: Vec<(usize, f64)>| {
        group.sort_by(|one, other| other.1.total_cmp(&one.1));
        group
            .iter()
            .map(|&(index, time)| (index, group[0].1 - time))
            .collect()
    };
    groups.into_values().map(with_lags).collect()
}

/// Validates the request, and returns its work in grid cells.
pub fn estimate(settings: &Settings, worldlines: &[&dyn Worldline]) -> Result<f64> {
    let radii = settings
        .surrogate
        .as_ref()
        .map_or_else(|| Surrogate::radii_for(worldlines), Surrogate::radii);
    let cells = Surrogate::plan(radii, &settings.control)?;
    for &worldline in worldlines {
        Surrogate::check(&cells, worldline, &[0.0])?;
    }
    let cost = BUILD_COST + START_COST * groups(worldlines).len() as f64;
    settings.control.limits().check_cells(cost)?;
    Ok(cost)
}

pub fn solve(settings: &Settings, worldlines: &[&dyn Worldline]) -> Result<Vec<SelfForce>> {
    estimate(settings, worldlines)?;
    let control = &settings.control;
    let surrogate = settings.surrogate.clone().map_or_else(
        || Surrogate::new(Surrogate::radii_for(worldlines), control),
        Ok,
    )?;
    control.begin_stage("the forces".to_owned());
    control.expect(worldlines.len() as f64);
    let mut results = vec![None; worldlines.len()];
    for group in groups(worldlines) {
        let (indices, lags): (Vec<usize>, Vec<f64>) = group.into_iter().unzip();
        for (&index, mut found) in
            indices
                .iter()
                .zip(surrogate.along(worldlines[indices[0]], &lags, control)?)
        {
            found.base_radius = worldlines[index].event(0.0).radius;
            results[index] = Some(found);
        }
        control.advance(indices.len() as f64)?;
    }
    Ok(results.into_iter().flatten().collect())
}
