//! `tail`: the late-time tails of modes, exactly or from their expansion.

use nullcone::{Estimate, ExactTail, ReggeWheeler, Teukolsky, Zerilli, tortoise};
use rayon::prelude::*;
use serde_json::json;

use crate::cases::{Cases, compute_or_split};
use crate::command::{Command, MODE_AXES};
use crate::compute::equation::Equation;
use crate::compute::mode_points::ModePoints;
use crate::compute::mode_set::ModeSet;
use crate::failure::Result;
use crate::input::place::Coordinate;
use crate::picture::Scale;
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, settings, switch};
use crate::settings::modes::BuiltInModes;

use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "tail",
    summary: "The late-time tail of modes on Schwarzschild, with error estimates",
    details: "",
    columns: "g, g_t, g_r and g_r0, and an _error for each unless `expansion` is given",
    examples: &["--l 0:2 --r0 6 --t 500:1000:100"],
    optional_axes: MODE_AXES,
    writes_folder: false,
    settings: Tail::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Tail {
        modes: BuiltInModes = group(),
        /// Integrate along the branch cut, which holds for any r/t. This is the default
        exact: bool = switch().excludes(&["expansion"]),
        /// Give the expansion in 1/t, which needs t far above r + r0 and has no error estimate. It
        /// goes through ln(t)/t^5 for s = l = 0, and is otherwise the leading term
        expansion: bool = switch(),
    }
}

const NAMES: [&str; 4] = ["g", "g_t", "g_r", "g_r0"];
/// The time t - |x| - |x0| since the first echo from the barrier, after which the ring-down is
/// below 1e-14.
const RINGDOWN_END: f64 = 400.0;
/// The memory in bytes of one exact late-time tail value with its temporary duplicates, and
/// (`EXACT_POINT_BYTES`) of one point's sums on each thread.
const EXACT_VALUE_BYTES: f64 = 220.0;
const EXACT_POINT_BYTES: f64 = 350.0;

/// The tails of one built-in potential.
struct Tails<'a> {
    equation: Equation,
    base_radius: f64,
    points: &'a ModePoints,
    lags_and_radii: Vec<(f64, f64)>,
}

fn run(session: &Session, request: &Tail) -> Result<Table> {
    let (modes, is_exact) = (&request.modes, request.exact || !request.expansion);
    let base = Coordinate::Radius.at(modes.r0);
    let equation = Equation::named(modes.potential, modes.family.spin)?;
    let set = ModeSet::new(session, &modes.family, Some(base))?;
    let (columns, working_bytes) = if is_exact {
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
        equation,
        base_radius: base.value,
        points: &points,
        lags_and_radii: points.field.pairs(base),
    };
    let mut table = points.start_table("tail", base, &NAMES);
    if is_exact {
        tails.add_exact(session, &mut table)?;
    } else {
        tails.add_expansion(session, &mut table)?;
    }
    if tails
        .lags_and_radii
        .iter()
        .any(|&pair| tails.delay(pair) < RINGDOWN_END)
    {
        session.warn(format!(
            "before t = |x| + |x0| + {RINGDOWN_END} the mode still has a ring-down, which is no part of \
             the tail; `modes` gives both"
        ));
    }
    // A tail is a power law in t, which is a straight line on log-log axes.
    if let Some(picture) = &mut table.picture
        && picture.against == "t"
    {
        picture.scale = Scale::Log;
    }
    Ok(table)
}

impl Tails<'_> {
    /// Returns the delay `t - |x| - |x0|` since the barrier's first echo, at a lag (time before the
    /// base point) and a radius. The tail begins at zero delay.
    fn delay(&self, (lag, radius): (f64, f64)) -> f64 {
        lag - tortoise(radius).abs() - tortoise(self.base_radius).abs()
    }

    fn add_expansion(&self, session: &Session, table: &mut Table) -> Result<()> {
        let base_radius = self.base_radius;
        table.add_parameters(json!({"expansion": true}));
        self.points.tabulate(session, table, NAMES, |l, index| {
            let (lag, radius) = self.lags_and_radii[index];
            let tail = match self.equation {
                Equation::ReggeWheeler { spin } => {
                    ReggeWheeler::new(spin, l)?.tail(base_radius, lag, radius)
                }
                Equation::Zerilli => Zerilli::new(l)?.tail(base_radius, lag, radius),
                Equation::Teukolsky { spin } => {
                    Teukolsky::new(spin, l)?.tail(base_radius, lag, radius)
                }
                _ => unreachable!("the settings name one built-in equation"),
            }?;
            Ok([tail.g, tail.g_t, tail.g_r, tail.g_r0])
        })
    }

    /// Returns the exact late-time tail of one `l` at some `pairs` of a lag (time before the base
    /// point) and a radius.
    fn exact(&self, l: u32, pairs: &[(f64, f64)]) -> nullcone::Result<Vec<[Estimate; 4]>> {
        let (base_radius, control) = (self.base_radius, &self.points.field.control);
        let tails = match self.equation {
            Equation::ReggeWheeler { spin } => {
                ReggeWheeler::new(spin, l)?.exact_tail(base_radius, pairs, control)
            }
            Equation::Zerilli => Zerilli::new(l)?.exact_tail(base_radius, pairs, control),
            Equation::Teukolsky { spin } => {
                Teukolsky::new(spin, l)?.exact_tail(base_radius, pairs, control)
            }
            _ => unreachable!("the settings name one built-in equation"),
        }?;
        let row = |tail: &ExactTail| [tail.g, tail.g_t, tail.g_r, tail.g_r0];
        Ok(tails.iter().map(row).collect())
    }

    /// Returns the exact late-time tail of one `l` at every field point. Points with
    /// `t - |x| - |x0| <= 0` are refused one by one, so that the other points can still share one
    /// branch-cut integral.
    fn exact_rows(&self, l: u32) -> Result<Vec<Result<[Estimate; 4]>>> {
        let is_late = |pair: &(f64, f64)| self.delay(*pair) > 0.0;
        let late = Vec::from_iter(self.lags_and_radii.iter().copied().filter(is_late));
        let mut late_rows = compute_or_split(&late, &|some| self.exact(l, some))?.into_iter();
        let row = |pair: &(f64, f64)| {
            let late_row = is_late(pair).then(|| late_rows.next()).flatten();
            late_row.unwrap_or_else(|| Ok(self.exact(l, &[*pair])?[0]))
        };
        Ok(self.lags_and_radii.iter().map(row).collect())
    }

    fn add_exact(&self, session: &Session, table: &mut Table) -> Result<()> {
        let multipoles = &self.points.set.l;
        session.expect_parts("modes", multipoles.len());
        let of_mode = |&l: &u32| self.exact_rows(l).inspect(|_| session.finish_part());
        let by_mode: Vec<_> = multipoles.par_iter().map(of_mode).collect();

        let (mut cases, mut rows) = (Cases::new(session), Vec::new());
        for (&l, of_mode) in multipoles.iter().zip(by_mode) {
            for (index, row) in of_mode?.into_iter().enumerate() {
                rows.push(self.points.field.add_case(&mut cases, l, index, row)?);
            }
        }
        table.add_parameters(json!({"exact": true}));
        table.method = "integral along the branch cut".to_owned();
        table.add_optional_estimates(NAMES, rows);
        table.drop_failed(&cases.finish()?);
        table.picture = Some(self.points.field.picture(&NAMES));
        Ok(())
    }
}
