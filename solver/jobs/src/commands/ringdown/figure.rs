//! The plot of a ring-down: each time series, and its residual after the fitted poles are
//! subtracted.

use super::poles::Poles;
use crate::output::MOST_CURVES;
use crate::picture::{Panel, Picture, Style};
use crate::table::Table;

/// Returns the figure of a ring-down `table`, from an evenly spaced selection of its `fits`.
pub fn figure(table: &Table, fits: &[Poles]) -> Table {
    let count = fits.len().min(MOST_CURVES);
    let pick = |index: usize| &fits[index * (fits.len() - 1) / (count - 1).max(1)];
    let shown: Vec<&Poles> = (0..count).map(pick).collect();

    let mut figure = Table::new(&title(&table.command, fits));
    figure.has_own_units = table.has_own_units;
    figure.parameters.clone_from(&table.parameters);
    add_signals(&mut figure, &shown);

    // A fit overlaps its time series, so with several series the fits would hide which is which.
    let signals: &[&str] = if count == 1 { &["g", "fit"] } else { &["g"] };
    let panels = [
        Panel::log("g", signals),
        Panel::log("residual", &["residual"]),
    ];
    figure.picture = Some(Picture::new("t", Style::Lines, panels));
    figure
}

fn title(command: &str, fits: &[Poles]) -> String {
    match fits {
        [only] => format!("{command} of {}", only.legend),
        _ if fits.len() > MOST_CURVES => {
            format!("{command} of {MOST_CURVES} of the {} modes", fits.len())
        }
        _ => command.to_owned(),
    }
}

/// Adds the samples, fitted values and residuals of the `fits`. Shorter series are padded with NaN.
fn add_signals(figure: &mut Table, fits: &[&Poles]) {
    let lengths = fits
        .iter()
        .filter_map(|poles| Some(poles.fit()?.values().len()));
    let length = lengths.max().unwrap_or(0);
    let (mut times, mut values, mut sums) = (Vec::new(), Vec::new(), Vec::new());
    for ringdown in fits.iter().filter_map(|poles| poles.fit()) {
        let end = times.len() + length;
        for time in ringdown.times() {
            times.push(time);
            sums.push(ringdown.fitted(time));
        }
        values.extend(ringdown.values());
        for column in [&mut times, &mut values, &mut sums] {
            column.resize(end, f64::NAN);
        }
    }

    let modes = figure.add_axis("mode", fits.len());
    figure.add_words("mode", &[modes], fits.iter().map(|fit| &fit.legend));
    let axes = [modes, figure.add_axis("sample", length)];
    let residuals = values.iter().zip(&sums).map(|(value, sum)| value - sum);
    figure.add_real("residual", &axes, residuals);
    figure.add_real("t", &axes, times);
    figure.add_real("g", &axes, values);
    figure.add_real("fit", &axes, sums);
}
