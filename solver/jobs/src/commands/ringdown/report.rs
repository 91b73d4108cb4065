//! What a ring-down says beside its table: its method, its range, and the poles that are missing.

use nullcone::Coverage;

use super::poles::{Poles, Source};
use crate::session::Session;
use crate::table::round_to_digits;
use crate::wording::listed;

const BY_FIT: &str = "fit by the matrix pencil, from five starts and at two orders";

/// Describes the range in which a count is complete.
fn range(coverage: Coverage) -> String {
    // Each bound is rounded toward the inside of the range.
    let shown = |value: f64, inward: f64| {
        let rounded = round_to_digits(value, 3);
        if inward * (rounded - value) >= 0.0 {
            rounded
        } else {
            round_to_digits(value * (1.0 + 0.005 * inward), 3)
        }
    };
    let mut text = format!(
        "{:?} <= |k| <= {:?}",
        shown(coverage.least, 1.0),
        shown(coverage.largest, -1.0)
    );
    if coverage.depth < coverage.largest {
        text += &format!(" and Im k >= {:?}", -shown(coverage.depth, -1.0));
    }
    if let Some(angle) = coverage.lowest_angle {
        text += &format!(" and arg k >= {:.0} degrees", angle.to_degrees());
    }
    text
}

/// Returns the method of a table, with the range that all its counts share.
pub fn method(all: &[Poles]) -> String {
    let shared = all
        .iter()
        .filter_map(Poles::coverage)
        .reduce(|mut one, other| {
            (one.least, one.largest) = (one.least.max(other.least), one.largest.min(other.largest));
            (one.depth, one.lowest_angle) = (
                one.depth.min(other.depth),
                one.lowest_angle.or(other.lowest_angle),
            );
            one
        });
    let Some(shared) = shared else {
        return BY_FIT.to_owned();
    };
    let mut text = format!(
        "radial equation; the count is complete for {}",
        range(shared)
    );
    if all.len() > 1 {
        text += " at least";
    }
    let fitted = Vec::from_iter(
        all.iter()
            .filter(|poles| poles.fit().is_some())
            .map(|poles| poles.label.clone()),
    );
    if !fitted.is_empty() {
        text += &format!("; {BY_FIT}, for {}", listed(fitted, "modes"));
    }
    text
}

/// Warns of poles or residues that are missing, and of fits that replaced the radial equation.
pub fn warn(session: &Session, all: &[Poles], has_residues: bool) {
    let warn = |describe: &dyn Fn(&Poles) -> Option<String>, opening: &str| {
        let items = Vec::from_iter(all.iter().filter_map(describe));
        if !items.is_empty() {
            session.warn(format!("{opening} {}", listed(items, "modes")));
        }
    };
    let shortage = |poles: &Poles| {
        let found = poles.oscillating().count() as u64;
        (found < poles.wanted)
            .then(|| format!("found {found} of {} ({})", poles.wanted, poles.label))
    };
    let reason = all.iter().find_map(|poles| match &poles.source {
        Source::Fit(_, reason) => reason.as_deref(),
        Source::Radial(_) => None,
    });
    if let Some(reason) = reason {
        let label = |poles: &Poles| {
            matches!(poles.source, Source::Fit(_, Some(_))).then(|| poles.label.clone())
        };
        warn(
            &label,
            &format!("{reason}. The poles come from a fit to the evolved mode, for"),
        );
    }
    warn(
        &|poles| poles.fit().and(shortage(poles)),
        "poles that cannot be trusted are left out, since a tail, echoes or noise hide them:",
    );
    warn(
        &|poles| poles.has_gap().then(|| poles.label.clone()),
        "a pole that is less damped than one of these may have been left out, so n need not be the overtone number for",
    );
    warn(
        &|poles| {
            let (coverage, what) = (
                poles.coverage()?,
                shortage(poles).unwrap_or(poles.label.clone()),
            );
            coverage
                .is_cut_short
                .then(|| format!("{what} in {}", range(coverage)))
        },
        "round-off stopped the search, even in double-double, so it is complete only in part:",
    );
    warn(
        &|poles| {
            let coverage = poles.coverage().filter(|coverage| !coverage.is_cut_short)?;
            Some(format!("{} in {}", shortage(poles)?, range(coverage)))
        },
        "there are fewer poles that oscillate than were asked for; `up_to` and `down_to` search a range of your own:",
    );
    warn(
        &|poles| {
            poles
                .rows
                .iter()
                .any(|row| has_residues && row.residue.is_none())
                .then(|| poles.label.clone())
        },
        "a residue is NaN where its pole is multiple, or `r0` is too far out for 9 digits, for",
    );
}
