//! The late-time tails of modes, from their expansion or exactly.

use nullcone::{Estimate, ReggeWheeler, Zerilli, tortoise};
use rayon::prelude::*;
use serde_json::json;

use super::equation::Equation;
use super::mode_points::ModePoints;
use super::mode_set::{ModeSet, in_order};
use crate::failure::{Result, refuse};
use crate::input::equation::PotentialName;
use crate::input::place::Coordinate;
use crate::picture::Scale;
use crate::request::Tail;
use crate::session::Session;
use crate::table::Table;

const NAMES: [&str; 4] = ["g", "g_t", "g_r", "g_r0"];
/// Until about this lag the ringdown outweighs the tail.
const END_OF_RINGDOWN: f64 = 200.0;
/// The expansion is in (r + r0) / t, and its first terms serve once t is so many times r + r0.
const LATE_FACTOR: f64 = 10.0;
/// The ringdown is under 1e-14 once t is so much later than |x| + |x0|.
const SILENCE: f64 = 400.0;
/// The bytes of one exact value with its copies, and those of a point's sums on each thread.
const EXACT_VALUE_BYTES: f64 = 140.0;
const EXACT_POINT_BYTES: f64 = 350.0;

/// The tails of one built-in potential.
struct Tails<'a> {
    name: PotentialName,
    spin: u32,
    base_radius: f64,
    points: &'a ModePoints,
    lags_and_radii: Vec<(f64, f64)>,
}

pub fn run(session: &Session, request: &Tail) -> Result<Table> {
    let Tail { modes, exact } = request;
    let base = Coordinate::Radius.at(modes.base_radius);
    let set = ModeSet::new(session, &modes.family, Some(base))?;
    let Equation::BuiltIn { name, spin } = set.equation else {
        refuse!(
            "the tail is known only for the built-in potentials; `modes` gives late times for any"
        );
    };
    let (columns, working_bytes) = if *exact {
        let at_once = set.count().min(rayon::current_num_threads());
        (
            2 * NAMES.len(),
            EXACT_VALUE_BYTES * set.count() as f64 + EXACT_POINT_BYTES * at_once as f64,
        )
    } else {
        (NAMES.len(), 0.0)
    };
    let points = ModePoints::new(
        session,
        set,
        &modes.field,
        &[Coordinate::Radius],
        columns,
        working_bytes,
    )?;
    points.check_agrees(&[base])?;

    let tails = Tails {
        name,
        spin,
        base_radius: base.value,
        points: &points,
        lags_and_radii: points.field.pairs(base),
    };
    let mut table = points.start_table("tail", base);
    if *exact {
        tails.add_exact(session, &mut table)?;
    } else {
        tails.add_expansion(session, &mut table)?;
    }
    // A tail is a power of t, which is a straight line on two log scales.
    if let Some(picture) = &mut table.picture
        && picture.against == "t"
    {
        picture.scale = Scale::Log;
    }
    Ok(table)
}

impl Tails<'_> {
    fn add_expansion(&self, session: &Session, table: &mut Table) -> Result<()> {
        let Self {
            name,
            spin,
            base_radius,
            ..
        } = *self;
        // The solver refuses a lag below r + r0, so that needs no warning.
        let is_early = |&(lag, radius): &(f64, f64)| {
            let sum = radius + base_radius;
            lag > sum && lag < END_OF_RINGDOWN.max(LATE_FACTOR * sum)
        };
        if self.lags_and_radii.iter().any(is_early) {
            session.warn(format!(
                "before t = {END_OF_RINGDOWN} or {LATE_FACTOR} (r + r0) the tail is far from the \
                 mode itself; `modes` gives that"
            ));
        }
        self.points.tabulate(session, table, NAMES, |l, index| {
            let (lag, radius) = self.lags_and_radii[index];
            let tail = match name {
                PotentialName::ReggeWheeler => {
                    ReggeWheeler::new(spin, l)?.tail(base_radius, lag, radius)?
                }
                PotentialName::Zerilli => Zerilli::new(l)?.tail(base_radius, lag, radius)?,
            };
            Ok([tail.g, tail.g_t, tail.g_r, tail.g_r0])
        })
    }

    fn add_exact(&self, session: &Session, table: &mut Table) -> Result<()> {
        let Self {
            name,
            spin,
            base_radius,
            ..
        } = *self;
        let (pairs, control) = (&self.lags_and_radii, &self.points.field.control);
        let of_mode = |&l: &u32| -> Result<Vec<[Estimate; 4]>> {
            let tails = match name {
                PotentialName::ReggeWheeler => {
                    ReggeWheeler::new(spin, l)?.exact_tail(base_radius, pairs, control)?
                }
                PotentialName::Zerilli => {
                    Zerilli::new(l)?.exact_tail(base_radius, pairs, control)?
                }
            };
            session.finish_part();
            Ok(tails
                .iter()
                .map(|tail| [tail.g, tail.g_t, tail.g_r, tail.g_r0])
                .collect())
        };
        session.expect_parts("modes", self.points.set.count());
        let rows = in_order(self.points.set.l.par_iter().map(of_mode))?.concat();

        let delay = |&(lag, radius): &(f64, f64)| {
            lag - tortoise(radius).abs() - tortoise(base_radius).abs()
        };
        if pairs.iter().any(|pair| delay(pair) < SILENCE) {
            session.warn(format!(
                "before t = |x| + |x0| + {SILENCE} the mode still has a ring-down, which is no part of \
                 the tail or of its error; `modes` gives both"
            ));
        }
        table.add_parameters(json!({"exact": true}));
        table.method = "integral along the branch cut".to_owned();
        table.add_estimates(NAMES, &rows);
        table.picture = Some(self.points.field.picture(&NAMES));
        Ok(())
    }
}
