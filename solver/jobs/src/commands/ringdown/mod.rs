//! `ringdown`: quasinormal frequencies, fitted to evolved modes or to a series of one's own.

mod figure;
mod fit;

use nullcone::{Complex64, Ringdown};
use rayon::prelude::*;
use serde_json::json;

use self::figure::figure;
use self::fit::RingdownFit;
use crate::command::Command;
use crate::compute::growth::warn_of_growth;
use crate::compute::mode_set::{Mode, ModeSet};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::place::Coordinate;
use crate::memory::{ResultSize, shared_between};
use crate::session::Session;
use crate::settings::Form;
use crate::settings::Group;
use crate::settings::forms::{group, list, list_as, real, settings, whole};
use crate::settings::modes::Family;
use crate::table::{Table, round_error_up};

pub const COMMAND: Command = Command {
    name: "ringdown",
    summary: "Quasinormal frequencies, fitted to the evolved mode or to a series of your own",
    details: "n counts the oscillating poles that were found, least damped first. Poles that only decay or \
              grow follow them, with n = -1. A pole that cannot be trusted is left out, with a warning. \
              `plot` draws each mode against time, and the residual of the fit.",
    columns: "l, n, omega_real, omega_imag and error for each pole, after any parameter that has several \
              values. A series of your own has no l",
    examples: &[
        "--lapse '1-2/r+Q^2/r^2' --potential 'f*(l*(l+1)/r^2+diff(f)/r)' --set Q=0.4,0.8 --l 2:3",
    ],
    optional_axes: &[],
    writes_folder: false,
    settings: Settings::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Settings {
        family: Family = group(),
        /// The highest n. A system gets as many poles for each real field that it has
        overtones: u32 = whole("N").or(2),
        /// Any radius in the static region that is meant
        r0: Option<f64> = real("R").by_default("the outermost region").excludes(&["x0"]),
        /// A tortoise coordinate in that region, in place of `r0`
        x0: Option<f64> = real("X"),
        series: Series = group(),
    }
}

settings! {
    struct Series under "A series of your own" {
        /// Evenly spaced times, in place of a potential
        t: Option<List> = list().excludes(&Family::names()).excludes(&["r0", "x0"]).needs(&["g"]),
        /// The value at each of those times. The fit starts at the largest value, and the series
        /// should end soon after its ringing does. The errors cover noise and a tail, but not the
        /// error of the grid that made the series
        g: Option<List> = list_as(Form::ComplexList).needs(&["t"]),
        /// The imaginary parts of `g`, if it is complex
        g_imag: Option<List> = list().needs(&["g"]),
    }
}

/// The names of the columns that describe a pole. They follow the columns that identify its mode.
const NAMES: [&str; 4] = ["n", "omega_real", "omega_imag", "error"];
/// Upper bounds on the bytes of one mode's samples, and (`FIT_BYTES`) of one running fit.
const SAMPLE_BYTES: f64 = 4e4;
const FIT_BYTES: f64 = 3e7;
/// The maximum number of modes that a warning names.
const MOST_NAMED: usize = 4;

fn run(session: &Session, request: &Settings) -> Result<Table> {
    let overtones = request.overtones;
    let Series { t, g, g_imag } = &request.series;
    let (mut table, fits) = match (t, g) {
        (Some(t), Some(g)) => of_series(session, t, g, g_imag.as_ref(), overtones)?,
        _ => of_modes(session, request, overtones)?,
    };
    table.add_parameters(json!({"overtones": overtones}));
    table.method = "matrix pencil, from five starts and at two orders".to_owned();

    let rows = || fits.iter().flat_map(|fit| &fit.rows);
    let axes = table.all_axes();
    let [n, real, imaginary, error] = NAMES;
    table.add_whole(n, &axes, rows().map(|row| row.n));
    table.add_real(real, &axes, rows().map(|row| row.pole.frequency.re));
    table.add_real(imaginary, &axes, rows().map(|row| row.pole.frequency.im));
    let errors = rows().map(|row| round_error_up(row.pole.error));
    table.add_real(error, &axes, errors);
    table.figure = Some(Box::new(figure(&table, &fits)));
    warn_of_gaps(session, &fits);
    Ok(table)
}

/// Fits the user's own series of `values`, and starts its table.
fn of_series(
    session: &Session,
    times: &List,
    values: &List,
    imaginary_parts: Option<&List>,
    overtones: u32,
) -> Result<(Table, Vec<RingdownFit>)> {
    let times = session.values("`t`", times)?;
    let values = values.values(session.limits())?;
    let ringdown = match imaginary_parts {
        None => Ringdown::of_series(&times, &values)?,
        Some(list) if list.count() != values.len() as f64 => {
            refuse!("`g_imag` must have as many values as `g`")
        }
        Some(list) => {
            let pairs = values.iter().zip(list.values(session.limits())?);
            let values = Vec::from_iter(pairs.map(|(&re, im)| Complex64::new(re, im)));
            Ringdown::of_complex_series(&times, &values)?
        }
    };
    let fit = RingdownFit::new(None, ringdown, overtones);
    let mut table = Table::new("ringdown");
    table.has_own_units = true;
    table.plan = vec![fit.plan()];
    table.add_axis("pole", fit.rows.len());
    Ok((table, vec![fit]))
}

/// Evolves and fits each mode of a `request`, and starts the table with the columns that name them.
fn of_modes(
    session: &Session,
    request: &Settings,
    overtones: u32,
) -> Result<(Table, Vec<RingdownFit>)> {
    let region = Coordinate::of_given(&request.r0, &request.x0)
        .map(|(coordinate, &value)| coordinate.at(value));
    let set = ModeSet::new(session, &request.family, region)?;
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
    let fit = |mode: &Mode| {
        let ringdown = Ringdown::of_system(mode.system, &control);
        session.finish_part();
        Ok(RingdownFit::new(Some(*mode), ringdown?, overtones))
    };
    let fits = set.arrange(session, modes.par_iter().map(fit).collect::<Vec<_>>())?;
    let fits = Vec::from_iter(fits.into_iter().flatten());

    let mut table = set.start_record("ringdown");
    if let Some(region) = region {
        table.add_parameters(json!({region.coordinate.base_name(): region.value}));
    }
    add_modes(&mut table, &set, &fits);
    Ok((table, fits.into_iter().map(|(_, fit)| fit).collect()))
}

/// Adds the axis of the poles to a `table`, with the columns that identify each pole's mode.
fn add_modes(table: &mut Table, set: &ModeSet, fits: &[(Mode, RingdownFit)]) {
    let mut mode_of_row = Vec::new();
    for &(mode, ref fit) in fits {
        table.plan.push(set.plan(mode, fit.plan()));
        mode_of_row.extend(fit.rows.iter().map(|_| mode));
    }
    let axes = [table.add_axis("pole", mode_of_row.len())];
    for (index, parameter) in set.parameters.varied().enumerate() {
        let value = |mode: &Mode| {
            let (_, value) = set.parameters.varied_in(mode.background.combination)[index];
            value
        };
        table.add_real(
            &set.column_of(parameter, &NAMES),
            &axes,
            mode_of_row.iter().map(value),
        );
    }
    table.add_whole("l", &axes, mode_of_row.iter().map(|mode| mode.l));
}

/// Warns of fits that have fewer poles than requested, and of fits that may have skipped a pole.
fn warn_of_gaps(session: &Session, fits: &[RingdownFit]) {
    let (mut short, mut with_gap) = (Vec::new(), Vec::new());
    for fit in fits {
        let (found, wanted) = (fit.oscillating().count() as u64, fit.wanted);
        if found < wanted {
            short.push(format!("found {found} of {wanted} ({})", fit.label));
        }
        if fit.has_gap() {
            with_gap.push(fit.label.clone());
        }
    }
    if !short.is_empty() {
        session.warn(format!(
            "poles that cannot be trusted are left out, since a tail, echoes or noise hide them: \
             {}",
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

/// Joins the first `MOST_NAMED` of the `items` for a message, and gives the number of the rest.
fn listed(mut items: Vec<String>) -> String {
    if items.len() > MOST_NAMED {
        let more = items.len() - MOST_NAMED;
        items.truncate(MOST_NAMED);
        items.push(format!("and {more} other modes"));
    }
    items.join("; ")
}
