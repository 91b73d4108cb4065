//! `ringdown`: quasinormal frequencies, from the radial equation or from a fit.

mod figure;
mod poles;
mod report;

use nullcone::{Complex64, Ringdown, Search};
use rayon::prelude::*;
use serde_json::json;

use self::figure::figure;
use self::poles::{Method, Poles, Wanted};
use crate::command::Command;
use crate::compute::growth::warn_of_growth;
use crate::compute::mode_set::{Mode, ModeSet};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::number::positive;
use crate::input::place::{Coordinate, Place};
use crate::memory::{ResultSize, shared_between};

use crate::session::Session;
use crate::settings::Form;
use crate::settings::Group;
use crate::settings::forms::{
    group, list, list_as, number_by, real, settings, switch, whole, word,
};
use crate::settings::modes::{Ends, Family};
use crate::table::{Table, round_error_up};

pub const COMMAND: Command = Command {
    name: "ringdown",
    summary: "Quasinormal frequencies of a potential, or of a series of your own",
    details: "n is the overtone number: it counts the oscillating poles, least damped first. Poles that only decay or \
              grow follow them, with n = -1. The wavenumber k is sqrt(omega^2 - mass^2). The output states the range of k \
              in which every pole was found. A fit leaves out, with a warning, a pole that it cannot trust.",
    columns: "l, n, omega_real, omega_imag and error for each pole, after any parameter that has several values. A \
              series of your own has no l. `residues` adds residue_real and residue_imag",
    examples: &[
        "--spin 2 --l 2 --overtones 8",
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
        overtones: Option<u32> = whole("N").showing(&OVERTONES),
        /// Find every pole with |k| up to this, in place of `overtones`
        up_to: Option<f64> = number_by(positive, "K").excludes(&["overtones"]),
        /// The least |k| that is searched
        down_to: Option<f64> = number_by(positive, "K").by_default("from the potential's longest length"),
        /// Find the quasi-bound states of a massive field, in place of its quasinormal modes
        quasi_bound: bool = switch(),
        /// Add the residue E of each pole at `r0`. A pole adds 2 Re(E exp(-i omega t)) to g there,
        /// or half of that if it does not oscillate
        residues: bool = switch().needs(&["r0", "x0"]),
        /// Find the zeros of the radial equation's Wronskian, or fit the evolved mode
        method: Option<Method> = word(Method::WORDS).by_default("radial where it can, and otherwise fit"),
        /// Any radius in the static region that is meant, and the place of the residues
        r0: Option<f64> = real("R").by_default("the outermost region").excludes(&["x0"]),
        /// A tortoise coordinate in that region, in place of `r0`
        x0: Option<f64> = real("X"),
        ends: Ends = group(),
        series: Series = group(),
    }
}

settings! {
    struct Series under "A series of your own" {
        /// Evenly spaced times, in place of a potential
        t: Option<List> = list().excludes(&Family::names()).excludes(&["r0", "x0"]).excludes(&RADIAL_ONLY).needs(&["g"]),
        /// The value at each of those times. The fit starts at the largest value, and the series
        /// should end soon after its ringing does. The errors cover noise and a tail, but not the
        /// error of the grid that made the series
        g: Option<List> = list_as(Form::ComplexList).needs(&["t"]),
        /// The imaginary parts of `g`, if it is complex
        g_imag: Option<List> = list().needs(&["g"]),
    }
}

/// The names of the columns that describe a pole. They follow the columns that identify its mode.
const NAMES: [&str; 6] = [
    "n",
    "omega_real",
    "omega_imag",
    "error",
    "residue_real",
    "residue_imag",
];

/// The default of `overtones`.
const OVERTONES: u32 = 2;

/// The settings that a fit cannot honour.
const RADIAL_ONLY: [&str; 6] = [
    "up_to",
    "down_to",
    "quasi_bound",
    "residues",
    "inner",
    "outer",
];
/// Upper bounds on the bytes of one mode's samples, and (`FIT_BYTES`) of one running fit.
const SAMPLE_BYTES: f64 = 4e4;
const FIT_BYTES: f64 = 3e7;

impl Settings {
    fn region(&self) -> Option<Place> {
        Coordinate::of_given(&self.r0, &self.x0).map(|(coordinate, &value)| coordinate.at(value))
    }

    fn wanted(&self) -> Result<Wanted> {
        let overtones = self
            .up_to
            .is_none()
            .then(|| self.overtones.unwrap_or(OVERTONES));
        let mut search = self
            .up_to
            .map_or(Search::overtones(overtones.unwrap_or(0)), Search::up_to);
        if let Some(least) = self.down_to {
            search = search.down_to(least);
        }
        if self.quasi_bound {
            search = search.quasi_bound();
        }
        let needs_radial = self.up_to.or(self.down_to).is_some()
            || self.quasi_bound
            || self.residues
            || !self.ends.are_natural();
        if needs_radial && self.method == Some(Method::Fit) {
            refuse!(
                "a fit takes none of `up_to`, `down_to`, `quasi_bound`, `residues`, `inner` and \
                 `outer`; leave out `method`"
            );
        }
        if self.series.t.is_some() && self.method == Some(Method::Radial) {
            refuse!("a series of your own can only be fitted; leave out `method`");
        }
        let method = self.method.or(needs_radial.then_some(Method::Radial));
        Ok(Wanted {
            method,
            search,
            overtones,
            ends: self.ends,
            residues: self.region().filter(|_| self.residues),
        })
    }
}

fn run(session: &Session, request: &Settings) -> Result<Table> {
    let wanted = request.wanted()?;
    let Series { t, g, g_imag } = &request.series;
    let (mut table, all) = match (t, g) {
        (Some(t), Some(g)) => of_series(
            session,
            t,
            g,
            g_imag.as_ref(),
            request.overtones.unwrap_or(OVERTONES),
        )?,
        _ => of_modes(session, request, wanted)?,
    };
    table.add_parameters(json!({
        "overtones": wanted.overtones,
        "up_to": request.up_to,
        "down_to": request.down_to,
        "quasi_bound": request.quasi_bound.then_some(true),
    }));
    table.add_parameters(request.ends.record());
    table.method = report::method(&all);

    let rows = || all.iter().flat_map(|poles| &poles.rows);
    let axes = table.all_axes();
    let [n, real, imaginary, error, residue_real, residue_imag] = NAMES;
    table.add_whole(n, &axes, rows().map(|row| row.n));
    table.add_real(real, &axes, rows().map(|row| row.frequency.re));
    table.add_real(imaginary, &axes, rows().map(|row| row.frequency.im));
    table.add_real(error, &axes, rows().map(|row| round_error_up(row.error)));
    if request.residues {
        table.add_real(
            residue_real,
            &axes,
            rows().map(|row| row.residue.map_or(f64::NAN, |value| value.re)),
        );
        table.add_real(
            residue_imag,
            &axes,
            rows().map(|row| row.residue.map_or(f64::NAN, |value| value.im)),
        );
    }
    table.figure = Some(Box::new(figure(&table, &all)));
    report::warn(session, &all, request.residues);
    Ok(table)
}

/// Fits the user's own series of `values`, and starts its table.
fn of_series(
    session: &Session,
    times: &List,
    values: &List,
    imaginary_parts: Option<&List>,
    overtones: u32,
) -> Result<(Table, Vec<Poles>)> {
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
    let fit = Poles::of_fit(None, ringdown, overtones, None);
    let mut table = Table::new("ringdown");
    table.has_own_units = true;
    table.plan = vec![fit.plan()];
    table.add_axis("pole", fit.rows.len());
    Ok((table, vec![fit]))
}

/// Finds the poles of each mode of a `request`, and starts the table with the columns that name
/// them.
fn of_modes(session: &Session, request: &Settings, wanted: Wanted) -> Result<(Table, Vec<Poles>)> {
    let region = request.region();
    let set = match region {
        Some(_) => ModeSet::new(session, &request.family, region)?,
        None => ModeSet::in_region(session, &request.family, request.ends.region())?,
    };
    if request.residues && set.backgrounds[0].systems[0].as_potential().is_none() {
        refuse!("only one real equation with a potential has `residues`; leave it out");
    }
    let modes = set.modes();
    let control = session.reserve(ResultSize {
        points: modes.len() as f64,
        repeats: 1.0,
        columns: NAMES.len(),
        working_bytes: SAMPLE_BYTES,
    })?;
    let control = shared_between(&control, modes.len());
    control.limits().holding(FIT_BYTES)?;

    request.ends.warn_of_lost_horizon(session, &set);
    warn_of_growth(session, &modes, request.ends, "That pole has n = -1");
    session.expect_parts("modes", modes.len());
    let fit = |mode: &Mode| {
        let poles = Poles::of_mode(*mode, wanted, &control);
        session.finish_part();
        poles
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
fn add_modes(table: &mut Table, set: &ModeSet, fits: &[(Mode, Poles)]) {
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
