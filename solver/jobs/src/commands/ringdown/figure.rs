//! The plot of a ring-down: its poles in the complex plane, with the tracks of a scan or the
//! signals behind a fit.

use std::collections::BTreeMap;

use super::poles::Poles;
use crate::cases::case_name;
use crate::output::MOST_CURVES;
use crate::picture::{Panel, Picture, Style};
use crate::table::{Column, Table};

const REAL: &str = "omega_real";
const IMAGINARY: &str = "omega_imag";

/// Returns the figure of a ring-down `table`, which lists the poles of these `modes`.
pub fn figure(table: &Table, modes: &[Poles]) -> Table {
    let mut figure = Table::new(&table.command);
    figure.has_own_units = table.has_own_units;
    figure.parameters.clone_from(&table.parameters);
    let parameters = Vec::from_iter(
        table
            .columns
            .iter()
            .take_while(|column| !["l", "n"].contains(&column.name.as_str())),
    );
    let changes = |column: &&&Column| distinct(column).len();
    match parameters
        .iter()
        .max_by_key(changes)
        .filter(|column| column.varies())
    {
        Some(scanned) => add_tracks(&mut figure, table, scanned),
        None => add_modes(&mut figure, modes),
    }
    if let Some(l) = table
        .column("l")
        .filter(|l| !l.varies())
        .and_then(|l| l.values.first())
    {
        figure.add_real("l", &[], [*l]);
    }
    figure
}

fn distinct(column: &Column) -> Vec<f64> {
    let mut values = column.values.clone();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// Adds a curve for each overtone of each mode, along the `scanned` parameter of a `table`.
fn add_tracks(figure: &mut Table, table: &Table, scanned: &Column) {
    let others = table
        .columns
        .iter()
        .take_while(|column| column.name != REAL);
    let names =
        Vec::from_iter(others.filter(|column| {
            column.name != scanned.name && (column.varies() || column.name == "n")
        }));
    let (values, mut tracks, mut labels) = (distinct(scanned), BTreeMap::new(), Vec::new());
    for (row, value) in scanned.values.iter().enumerate() {
        let name = |column: &&Column| {
            case_name(
                if column.name == "l" {
                    "ℓ"
                } else {
                    &column.name
                },
                column.values[row],
            )
        };
        let label = Vec::from_iter(names.iter().map(name)).join(", ");
        let rows = tracks.entry(label.clone()).or_insert_with(|| {
            labels.push(label);
            vec![None; values.len()]
        });
        rows[values.partition_point(|other| other < value)].get_or_insert(row);
    }
    let curves = figure.add_axis("track", labels.len());
    figure.add_words("track", &[curves], &labels);
    let axes = [curves, figure.add_coordinate(&scanned.name, &values)];
    for column in [REAL, IMAGINARY]
        .into_iter()
        .filter_map(|name| table.column(name))
    {
        let rows = labels.iter().flat_map(|label| &tracks[label]);
        figure.add_real(
            &column.name,
            &axes,
            rows.map(|row| row.map_or(f64::NAN, |row| column.values[row])),
        );
    }
    let panels = [
        Panel::linear(REAL, &[REAL]),
        Panel::linear(IMAGINARY, &[IMAGINARY]),
        Panel::plane(REAL, IMAGINARY, None),
    ];
    figure.picture = Some(Picture::new(&scanned.name, Style::Lines, panels));
}

/// Adds the poles of an evenly spaced selection of `modes`. If all of those were fitted, it adds
/// their samples and residuals too.
fn add_modes(figure: &mut Table, modes: &[Poles]) {
    let count = modes.len().min(MOST_CURVES);
    let shown = Vec::from_iter(
        (0..count).map(|index| &modes[index * (modes.len() - 1) / (count - 1).max(1)]),
    );
    if count < modes.len() {
        figure.command += &format!(" of {count} of the {} modes", modes.len());
    }
    let of_rows = |part: fn(&super::poles::Row) -> f64| {
        Vec::from_iter(
            shown
                .iter()
                .map(|poles| poles.rows.iter().map(part).collect()),
        )
    };
    let mut columns = vec![
        (REAL, of_rows(|row| row.frequency.re)),
        (IMAGINARY, of_rows(|row| row.frequency.im)),
    ];
    let mut panels = vec![Panel::plane(REAL, IMAGINARY, Some(Style::Scatter))];
    let fits = shown
        .iter()
        .map(|poles| poles.fit())
        .collect::<Option<Vec<_>>>();
    if let Some(fits) = &fits {
        let sums = Vec::from_iter(
            fits.iter()
                .map(|fit| Vec::from_iter(fit.times().into_iter().map(|time| fit.fitted(time)))),
        );
        let residuals = fits.iter().zip(&sums).map(|(fit, sums)| {
            fit.values()
                .iter()
                .zip(sums)
                .map(|(value, sum)| value - sum)
                .collect()
        });
        columns.push(("residual", residuals.collect()));
        columns.push(("t", fits.iter().map(|fit| fit.times()).collect()));
        columns.push(("g", fits.iter().map(|fit| fit.values().to_vec()).collect()));
        columns.push(("fit", sums));
        panels.retain(|_| shown.iter().any(|poles| !poles.rows.is_empty()));
        // A fit overlaps its time series, so with several series the fits would hide which is
        // which.
        panels.push(Panel::log(
            "g",
            if count == 1 {
                &["g", "fit"][..]
            } else {
                &["g"]
            },
        ));
        panels.push(Panel::size_of("residual"));
    }

    let length = columns
        .iter()
        .flat_map(|(_, lists)| lists)
        .map(Vec::len)
        .max()
        .unwrap_or(0);
    let curves = figure.add_axis("mode", count);
    figure.add_words("mode", &[curves], shown.iter().map(|poles| &poles.legend));
    let axes = [curves, figure.add_axis("sample", length)];
    for (name, lists) in columns {
        let padded = |list: Vec<f64>| {
            list.into_iter()
                .chain(std::iter::repeat(f64::NAN))
                .take(length)
        };
        figure.add_real(name, &axes, lists.into_iter().flat_map(padded));
    }
    figure.picture = Some(Picture::new(
        if fits.is_some() { "t" } else { REAL },
        Style::Lines,
        panels,
    ));
}
