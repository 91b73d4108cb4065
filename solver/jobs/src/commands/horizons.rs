//! `horizons`: the horizons of a metric, with their temperatures.

use nullcone::{Formula, Horizon};
use serde_json::json;

use crate::cases::{Cases, case_name};
use crate::command::Command;
use crate::compute::parameters::Parameters;
use crate::failure::Result;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group_without, settings};
use crate::settings::modes::Family;
use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "horizons",
    summary: "The horizons of a metric, with their surface gravities and temperatures",
    details: "The outermost comes first. The temperature belongs to the time t of the metric, as it is written.",
    columns: "r, surface_gravity and temperature",
    examples: &["--metric 1-2/r+Q^2/r^2 --set Q=0.2:1:0.2"],
    optional_axes: &[],
    writes_folder: false,
    settings: Horizons::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Horizons {
        family: Family = group_without(&["potential", "mass", "damping", "drift", "anchor", "spin", "l"]),
    }
}

type Part = fn(&Horizon) -> f64;

const COLUMNS: [(&str, Part); 3] = [
    ("r", |horizon| horizon.radius),
    ("surface_gravity", |horizon| horizon.surface_gravity),
    ("temperature", Horizon::temperature),
];

fn run(session: &Session, Horizons { family }: &Horizons) -> Result<Table> {
    let formula = Formula::with_lapse(family.lapse()?.as_deref().unwrap_or("1 - 2/r"), "f")?;
    let parameters = Parameters::new(session, &family.set)?;
    let (mut cases, mut rows) = (Cases::new(session), Vec::new());
    for combination in 0..parameters.count() {
        let values = Vec::from_iter(
            parameters
                .combination(combination)
                .into_iter()
                .map(|(name, value)| (name, value.hi())),
        );
        let label =
            Vec::from_iter(values.iter().map(|&(name, value)| case_name(name, value))).join(", ");
        let found = cases.add(formula.horizons(&values), || label.clone())?;
        if found.as_ref().is_some_and(Vec::is_empty) {
            session.warn(format!(
                "there is no horizon{}{label}",
                if label.is_empty() { "" } else { " for " }
            ));
        }
        rows.extend(
            found
                .into_iter()
                .flatten()
                .map(|horizon| (combination, horizon)),
        );
    }
    cases.finish()?;

    let (mut table, fixed) = (Table::new("horizons"), parameters.fixed(false));
    table.has_own_units = true;
    table.add_parameters(json!({"metric": family.metric, "lapse": family.lapse, "set": (!fixed.is_empty()).then_some(fixed)}));
    let axes = [table.add_axis("horizon", rows.len())];
    for (index, parameter) in parameters.varied().enumerate() {
        let is_taken = ["horizon", "metadata"]
            .into_iter()
            .chain(COLUMNS.map(|(name, _)| name))
            .any(|name| name == parameter.name);
        let name = format!(
            "{}{}",
            if is_taken { "parameter_" } else { "" },
            parameter.name
        );
        table.add_real(
            &name,
            &axes,
            rows.iter()
                .map(|&(combination, _)| parameters.varied_in(combination)[index].1),
        );
    }
    let against = table
        .columns
        .last()
        .map_or("r".to_owned(), |column| column.name.clone());
    for (name, part) in COLUMNS {
        table.add_real(name, &axes, rows.iter().map(|(_, horizon)| part(horizon)));
    }
    let shown = ["r", "temperature"]
        .into_iter()
        .filter(|&name| name != against);
    table.picture = Some(Picture::new(
        &against,
        Style::Scatter,
        shown.map(|name| Panel::linear(name, &[name])),
    ));
    Ok(table)
}
