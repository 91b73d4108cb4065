//! The curves of a picture, picked out of a table.

use crate::table::{Kind, Panel, Picture, Table, Variable};

/// More curves than this cannot be told apart, so an even selection is drawn.
const MOST_CURVES: usize = 8;

/// One curve. On a log scale its coordinates are the logarithms, and a zero is a gap.
pub struct Series {
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

fn describe(variable: &Variable, place: usize) -> String {
    match (&variable.kind, variable.values[place]) {
        (Kind::Words(words), index) => words[index as usize].clone(),
        (_, value) => format!("{} = {value}", variable.name),
    }
}

/// The axis along the bottom, how many places the other axes have, and at how many of them curves are drawn.
fn groups(table: &Table, picture: &Picture, panel: &Panel) -> (usize, usize, usize) {
    let along = table
        .variable(&picture.against)
        .and_then(|against| against.axes.last().copied())
        .unwrap_or(0);
    let groups = table.rows() / table.axes[along].1.max(1);
    (
        along,
        groups,
        groups.min((MOST_CURVES / panel.variables.len()).max(1)),
    )
}

/// How many of a `panel`'s curves are left out.
pub fn omitted(table: &Table, picture: &Picture, panel: &Panel) -> usize {
    let (_, groups, shown) = groups(table, picture, panel);
    (groups - shown) * panel.variables.len()
}

/// A curve for each of a `panel`'s variables, at each place on the axes that do not run along the bottom.
pub fn of(table: &Table, picture: &Picture, panel: &Panel) -> Vec<Series> {
    let Some(against) = table.variable(&picture.against) else {
        return Vec::new();
    };
    let (along, groups, shown) = groups(table, picture, panel);
    let (length, stride) = (
        table.axes[along].1,
        table.axes[along + 1..]
            .iter()
            .map(|(_, length)| length)
            .product::<usize>(),
    );

    let scaled = |value: f64, is_log: bool| if is_log { value.abs().log10() } else { value };
    let mut all = Vec::new();
    for variable in panel
        .variables
        .iter()
        .filter_map(|name| table.variable(name))
    {
        for group in (0..shown).map(|index| index * (groups - 1) / (shown - 1).max(1)) {
            let first = group / stride * stride * length + group % stride;
            let others = table
                .axes
                .iter()
                .enumerate()
                .filter(|(axis, (_, length))| *axis != along && *length > 1);
            let coordinates = others.filter_map(|(_, (name, _))| table.variable(name));
            let mut words: Vec<String> = coordinates
                .map(|other| describe(other, table.place(other, first)))
                .collect();
            if panel.variables.len() > 1 || words.is_empty() {
                words.insert(0, variable.name.clone());
            }
            let point = |index: usize| {
                let at = |variable: &Variable| {
                    variable.values[table.place(variable, first + index * stride)]
                };
                (
                    scaled(at(against), picture.is_log),
                    scaled(at(variable), panel.is_log),
                )
            };
            let mut points: Vec<_> = (0..length).map(point).collect();
            points.sort_by(|first, second| first.0.total_cmp(&second.0));
            all.push(Series {
                label: words.join(", "),
                points,
            });
        }
    }
    all
}
