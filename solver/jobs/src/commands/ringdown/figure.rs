//! What the plot of a ring-down shows: each signal, and what the sum of its poles leaves of it.

use super::fitted::Fitted;
use crate::output::MOST_CURVES;
use crate::picture::{Panel, Picture, Style};
use crate::table::Table;

/// Returns the figure of a `table`, from an even selection of its `fits`.
pub fn figure(table: &Table, fits: &[Fitted]) -> Table {
    let count = fits.len().min(MOST_CURVES);
    let pick = |index: usize| &fits[index * (fits.len() - 1) / (count - 1).max(1)];
    let shown: Vec<&Fitted> = (0..count).map(pick).collect();

    let mut figure = Table::new(&title(&table.command, fits));
    figure.has_own_units = table.has_own_units;
    figure.parameters.clone_from(&table.parameters);
    add_signals(&mut figure, &shown);

    // A fit lies on its signal, so among several it would only hide which signal is which.
    let signals: &[&str] = if count == 1 { &["g", "fit"] } else { &["g"] };
    let panels = [
        Panel::log("g", signals),
        Panel::log("residual", &["residual"]),
    ];
    figure.picture = Some(Picture::new("t", Style::Lines, panels));
    figure
}

fn title(command: &str, fits: &[Fitted]) -> String {
    match fits {
        [only] => format!("{command} of {}", only.legend),
        _ if fits.len() > MOST_CURVES => {
            format!("{command} of {MOST_CURVES} of the {} modes", fits.len())
        }
        _ => command.to_owned(),
    }
}

/// Adds the samples of each of some `fits`. NaN fills up those that have fewer than the longest.
fn add_signals(figure: &mut Table, fits: &[&Fitted]) {
    let lengths = fits.iter().map(|fit| fit.ringdown.values().len());
    let length = lengths.max().unwrap_or(0);
    let (mut times, mut values, mut sums) = (Vec::new(), Vec::new(), Vec::new());
    for Fitted { ringdown, .. } in fits {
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
