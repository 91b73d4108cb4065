//! The report of modes whose fluxes are lost in noise or miss the tolerance.

use nullcone::Radiation;

use super::Row;
use crate::session::Session;

/// The relative error above which a flux counts as noise.
const NOISE_FRACTION: f64 = 0.1;
/// The most ranges of m that a message names.
const MOST_NAMED_RANGES: usize = 6;

/// Reports the `rows` whose flux to infinity or into the horizon is noise or misses the
/// `tolerance`. `name` is the coordinate that labels the orbits, r0 or p.
pub fn report_misses(session: &Session, rows: &[Row], name: &str, tolerance: f64) {
    let report_side = |side: &str, radiation: fn(&Row) -> Radiation| {
        let (mut noisy, mut inaccurate) = (Vec::new(), Vec::new());
        for row in rows {
            let energy = radiation(row).energy;
            if energy.error > NOISE_FRACTION * energy.value {
                noisy.push(row);
            } else if !radiation(row).meets(tolerance) {
                inaccurate.push(row);
            }
        }
        for (missed, fault) in [
            (noisy, "is below the noise"),
            (inaccurate, "misses the tolerance"),
        ] {
            if !missed.is_empty() {
                session.fall_short(format!(
                    "the flux {side} {fault} in {} of {} modes ({}); the error columns say how good they are, and `tolerance` what is asked",
                    missed.len(),
                    rows.len(),
                    name_modes(&missed, name)
                ));
            }
        }
    };
    report_side("to infinity", |row| row.infinity);
    report_side("into the horizon", |row| row.horizon);
}

/// Names the modes of some `rows`, with consecutive m as one range.
fn name_modes(rows: &[&Row], size_name: &str) -> String {
    let ranges =
        rows.chunk_by(|one, next| one.size == next.size && one.l == next.l && one.m + 1 == next.m);
    let mut names = Vec::new();
    for range in ranges {
        if names.len() == MOST_NAMED_RANGES {
            names.push("and more".to_owned());
            break;
        }
        let first = range[0];
        let mut name = format!(
            "{size_name} = {}, l = {}, m = {}",
            first.size, first.l, first.m
        );
        if let [_, .., last] = range {
            name += &format!(" to {}", last.m);
        }
        names.push(name);
    }
    names.join("; ")
}
