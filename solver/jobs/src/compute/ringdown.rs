//! Quasinormal frequencies, fitted to evolved modes or to a series of one's own.

use nullcone::{Pole, Ringdown};
use rayon::prelude::*;
use serde_json::json;

use super::growth::warn_of_growth;
use super::mode_set::{Mode, ModeSet, in_order};
use crate::failure::Result;
use crate::memory::{ResultSize, shared_between};
use crate::output::MOST_CURVES;
use crate::picture::{Panel, Picture, Style};
use crate::request::{self, Series};
use crate::session::Session;
use crate::table::{Table, round_error_up};

/// The columns after those that say which mode a pole belongs to.
const NAMES: [&str; 4] = ["n", "omega_real", "omega_imag", "error"];
const DEFAULT_OVERTONES: u32 = 2;
/// The n of a pole that only decays or grows.
const NOT_OSCILLATING: i32 = -1;
/// The most bytes that the samples of one mode take, and that one fit takes while it runs.
const SAMPLE_BYTES: f64 = 4e4;
const FIT_BYTES: f64 = 3e7;
/// A warning names at most so many modes.
const MOST_NAMED: usize = 4;

/// One ring-down, with the poles of it that are shown.
struct Fitted {
    /// What a message and a legend call it.
    label: String,
    ringdown: Ringdown,
    rows: Vec<Row>,
}

struct Row {
    n: i32,
    pole: Pole,
}

pub fn run(session: &Session, request: &request::Ringdown) -> Result<Table> {
    let overtones = request.overtones.unwrap_or(DEFAULT_OVERTONES);
    let (mut table, fits) = match &request.series {
        Some(series) => of_series(session, series, overtones)?,
        None => of_modes(session, request, overtones)?,
    };
    table.add_parameters(json!({"overtones": overtones}));
    table.method = "matrix pencil, from five starts and at two orders".to_owned();

    let rows = || fits.iter().flat_map(|fit| &fit.rows);
    let axes = table.all_axes();
    table.add_whole(NAMES[0], &axes, rows().map(|row| row.n));
    table.add_real(NAMES[1], &axes, rows().map(|row| row.pole.frequency.re));
    table.add_real(NAMES[2], &axes, rows().map(|row| row.pole.frequency.im));
    table.add_real(
        NAMES[3],
        &axes,
        rows().map(|row| round_error_up(row.pole.error)),
    );
    table.figure = Some(Box::new(figure(&table, &fits)));
    warn_of_gaps(session, &fits, overtones);
    Ok(table)
}

/// Fits a `series`, and starts its table.
fn of_series(session: &Session, series: &Series, overtones: u32) -> Result<(Table, Vec<Fitted>)> {
    let times = session.values("`t`", &series.times)?;
    let values = series.values.values(session.limits())?;
    let fit = Fitted::new(
        "the series".to_owned(),
        Ringdown::of_series(&times, &values)?,
        overtones,
    );
    let mut table = Table::new("ringdown");
    table.has_own_units = true;
    table.plan = vec![fit.plan()];
    table.add_axis("pole", fit.rows.len());
    Ok((table, vec![fit]))
}

/// Evolves and fits each mode of a `request`, and starts the table with the columns that name them.
fn of_modes(
    session: &Session,
    request: &request::Ringdown,
    overtones: u32,
) -> Result<(Table, Vec<Fitted>)> {
    let region = request
        .region
        .given()
        .map(|(coordinate, &value)| coordinate.at(value));
    let set = ModeSet::new(session, &request.family, region)?;
    set.check_names(&NAMES)?;
    let modes = set.modes();
    let control = session.reserve(ResultSize {
        points: modes.len() as f64,
        repeats: 1.0,
        columns: NAMES.len(),
        working_bytes: SAMPLE_BYTES,
    })?;
    let control = shared_between(&control, modes.len());
    control.limits().holding(FIT_BYTES)?;

    warn_of_growth(session, &modes, "That pole has n = -1");
    session.expect_parts("modes", modes.len());
    let fits = in_order(modes.par_iter().map(|mode| {
        let ringdown = Ringdown::new(mode.potential, &control)
            .map_err(|error| mode.background.blame(error))?;
        session.finish_part();
        Ok(Fitted::new(mode.label(), ringdown, overtones))
    }))?;

    let mut table = set.start_record("ringdown");
    if let Some(region) = region {
        table.add_parameters(json!({region.coordinate.base_name(): region.value}));
    }
    let mut mode_of_row = Vec::new();
    for (&mode, fit) in modes.iter().zip(&fits) {
        table.plan.push(set.plan(mode, fit.plan()));
        mode_of_row.extend(fit.rows.iter().map(|_| mode));
    }
    let axes = [table.add_axis("pole", mode_of_row.len())];
    for (index, parameter) in set.parameters.varied().enumerate() {
        let value = |mode: &Mode| set.parameters.varied_in(mode.combination)[index].1;
        table.add_real(&parameter.name, &axes, mode_of_row.iter().map(value));
    }
    table.add_whole("l", &axes, mode_of_row.iter().map(|mode| mode.l));
    Ok((table, fits))
}

impl Fitted {
    fn new(label: String, ringdown: Ringdown, overtones: u32) -> Self {
        let mut rows = Vec::new();
        // The poles that oscillate come first.
        for (index, &pole) in (0..).zip(ringdown.poles()) {
            if pole.frequency.re == 0.0 {
                rows.push(Row {
                    n: NOT_OSCILLATING,
                    pole,
                });
            } else if index <= overtones {
                rows.push(Row {
                    n: index as i32,
                    pole,
                });
            }
        }
        Self {
            label,
            ringdown,
            rows,
        }
    }

    fn oscillating(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.n != NOT_OSCILLATING)
    }

    /// Whether a pole that was left out may be less damped than one that is shown.
    fn has_gap(&self) -> bool {
        self.oscillating()
            .any(|row| self.ringdown.may_have_passed_over(&row.pole))
    }

    /// Returns where and when it was sampled.
    fn plan(&self) -> serde_json::Value {
        let times = self.ringdown.times();
        json!({
            "x": self.ringdown.x(),
            "first_time": times.first(),
            "last_time": times.last(),
            "samples": times.len(),
        })
    }
}

/// Warns of the fits that have fewer poles than were asked for, and of those that skip one.
fn warn_of_gaps(session: &Session, fits: &[Fitted], overtones: u32) {
    let (mut short, mut with_gap) = (Vec::new(), Vec::new());
    for fit in fits {
        let found = fit.oscillating().count();
        if found <= overtones as usize {
            short.push(format!("{found} for {}", fit.label));
        }
        if fit.has_gap() {
            with_gap.push(fit.label.clone());
        }
    }
    if !short.is_empty() {
        session.warn(format!(
            "poles that cannot be trusted are left out, since a tail, echoes or noise hide them. \
             Of the {} oscillating ones that were asked for, there are {}",
            u64::from(overtones) + 1,
            listed(short)
        ));
    }
    if !with_gap.is_empty() {
        session.warn(format!(
            "a pole that is less damped than one of these may have been left out, so n need not \
             be the overtone number for {}",
            listed(with_gap)
        ));
    }
}

fn listed(mut items: Vec<String>) -> String {
    if items.len() > MOST_NAMED {
        let more = items.len() - MOST_NAMED;
        items.truncate(MOST_NAMED);
        items.push(format!("and {more} more"));
    }
    items.join("; ")
}

/// Returns what the plot of a `table` shows: each signal, the sum of its poles, and what is left.
fn figure(table: &Table, fits: &[Fitted]) -> Table {
    // A signal and its fit are two curves.
    let count = fits.len().min(MOST_CURVES / 2);
    let pick = |index: usize| &fits[index * (fits.len() - 1) / (count - 1).max(1)];
    let shown: Vec<&Fitted> = (0..count).map(pick).collect();
    let length = shown
        .iter()
        .map(|fit| fit.ringdown.values().len())
        .max()
        .unwrap_or(0);

    let (mut times, mut values, mut sums) = (Vec::new(), Vec::new(), Vec::new());
    for Fitted { ringdown, .. } in &shown {
        let end = times.len() + length;
        times.extend(ringdown.times());
        values.extend(ringdown.values());
        sums.extend(
            ringdown
                .times()
                .into_iter()
                .map(|time| ringdown.fitted(time)),
        );
        for column in [&mut times, &mut values, &mut sums] {
            column.resize(end, f64::NAN);
        }
    }

    let mut figure = match fits {
        [only] => Table::new(&format!("{} of {}", table.command, only.label)),
        _ if count < fits.len() => Table::new(&format!(
            "{} of {count} of the {} modes",
            table.command,
            fits.len()
        )),
        _ => Table::new(&table.command),
    };
    figure.has_own_units = table.has_own_units;
    figure.parameters.clone_from(&table.parameters);
    let modes = figure.add_axis("mode", count);
    figure.add_words("mode", &[modes], shown.iter().map(|fit| &fit.label));
    let axes = [modes, figure.add_axis("sample", length)];
    figure.add_real(
        "residual",
        &axes,
        values.iter().zip(&sums).map(|(value, sum)| value - sum),
    );
    figure.add_real("t", &axes, times);
    figure.add_real("g", &axes, values);
    figure.add_real("fit", &axes, sums);
    let panels = [
        Panel::log("g", &["g", "fit"]),
        Panel::log("residual", &["residual"]),
    ];
    figure.picture = Some(Picture::new("t", Style::Lines, panels));
    figure
}
