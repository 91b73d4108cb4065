//! `greybody`: the transmission and reflection of a potential, or their sum over l with Hawking's
//! power.

use nullcone::{Control, Emission, Error, Greybody, Statistics};
use nullcone_formula::TestField;
use rayon::prelude::*;
use serde_json::json;

use crate::cases::{Cases, case_name, compute_or_split};
use crate::command::{Command, MODE_AXES};
use crate::compute::equation::Equation;
use crate::compute::mode_set::{Mode, ModeSet, are_good};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::place::Coordinate;
use crate::memory::{ResultSize, shared_between};
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, list, real, settings, switch, whole};
use crate::settings::modes::{Ends, Family};
use crate::table::{Table, round_error_up};

pub const COMMAND: Command = Command {
    name: "greybody",
    summary: "Greybody factors, the absorption cross-section and Hawking's power",
    details: "The error of a mode is that of the smaller of its two fractions. The power is for unit frequency and \
              one polarisation.",
    columns: "transmission, reflection and error, on the axes (l, omega). With `total`, cross_section, power and the \
              error of the power, on the axis omega",
    examples: &[
        "--spin 2 --l 2:4 --omega 0.01:1.2:0.01",
        "--spin 1 --total --omega 0.01:1:0.01",
    ],
    optional_axes: MODE_AXES,
    writes_folder: false,
    settings: Settings::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Settings {
        family: Family = group(),
        /// Positive frequencies
        omega: List = list().required(),
        /// Sum over every l, in place of `l`
        total: bool = switch().excludes(&["l"]),
        /// The first l of that sum
        l_min: Option<u32> = whole("L").by_default("the spin").needs(&["total"]),
        /// Any radius in the static region that is meant
        r0: Option<f64> = real("R").by_default("the outermost region"),
    }
}

const OF_MODE: [&str; 3] = ["transmission", "reflection", "error"];
const OF_TOTAL: [&str; 3] = ["cross_section", "power", "error"];

/// The bytes of one row while the table is assembled.
const ROW_BYTES: f64 = 200.0;

fn run(session: &Session, request: &Settings) -> Result<Table> {
    let mut family = request.family.clone();
    if request.total {
        let equation = Equation::new(&family, request.r0)?;
        if !equation.depends_on_l() {
            refuse!("the formulas have no l to sum over; leave out `total`");
        }
        let first = request.l_min.unwrap_or(equation.least_l());
        family.l = List::from_array(vec![f64::from(first)].into()).ok();
    }
    let set = ModeSet::new(
        session,
        &family,
        request.r0.map(|radius| Coordinate::Radius.at(radius)),
    )?;
    let control = session.reserve(ResultSize {
        points: request.omega.count() * set.count() as f64,
        repeats: 1.0,
        columns: OF_MODE.len(),
        working_bytes: ROW_BYTES,
    })?;
    let (frequencies, modes) = (session.values("`omega`", &request.omega)?, set.modes());
    let control = shared_between(&control, modes.len());
    session.expect_parts("modes", modes.len());
    let compute = |&mode: &Mode| {
        let rows = match request.total {
            true => of_total(&set, mode, &frequencies, &control),
            false => of_mode(mode, &frequencies, &control),
        };
        session.finish_part();
        rows.unwrap_or_else(|failure| vec![Err(failure); frequencies.len()])
    };
    let results: Vec<_> = modes.par_iter().map(compute).collect();

    let (mut cases, mut rows) = (
        Cases::new(session),
        vec![None; set.count() * frequencies.len()],
    );
    for (mode, results) in modes.iter().zip(results) {
        for ((row, &omega), result) in rows[mode.index * frequencies.len()..]
            .iter_mut()
            .zip(&frequencies)
            .zip(results)
        {
            *row = cases.add(result, || {
                format!("{}, {}", mode.label(), case_name("omega", omega))
            })?;
        }
    }
    cases.finish()?;
    Ok(table(&set, request, &frequencies, &rows))
}

fn of_mode(mode: Mode, frequencies: &[f64], control: &Control) -> Result<Vec<Result<[f64; 3]>>> {
    let solver = Ends::default().solver(mode, control)?;
    let row = |factor: Greybody| {
        [
            factor.transmission,
            factor.reflection,
            round_error_up(factor.error),
        ]
    };
    compute_or_split(frequencies, &|some| {
        Ok(solver.greybody(some)?.into_iter().map(row).collect())
    })
}

/// Sums over l, from that of the `first` mode on.
fn of_total(
    set: &ModeSet,
    first: Mode,
    frequencies: &[f64],
    control: &Control,
) -> Result<Vec<Result<[f64; 3]>>> {
    first.potential()?;
    let values = set.parameters.combination(first.background.combination);
    let statistics = if set.equation.field() == Some(TestField::Dirac) {
        Statistics::Fermi
    } else {
        Statistics::Bose
    };
    let system = |l: u32| {
        set.equation
            .system(l, &values)
            .map_err(|failure| Error::Invalid(failure.to_string()))
    };
    let row = |sum: Emission| {
        [
            sum.cross_section.value,
            sum.power.value,
            round_error_up(sum.power.error),
        ]
    };
    compute_or_split(frequencies, &|some| {
        Ok(Emission::sum(system, first.l, statistics, some, control)?
            .into_iter()
            .map(row)
            .collect())
    })
}

fn table(
    set: &ModeSet,
    request: &Settings,
    frequencies: &[f64],
    rows: &[Option<[f64; 3]>],
) -> Table {
    let names = if request.total { OF_TOTAL } else { OF_MODE };
    let mut table = set.start_record("greybody");
    table.add_parameters(json!({"r0": request.r0, "l_min": request.total.then(|| set.l[0])}));
    table.method = "the radial equation, on two paths".to_owned();
    set.add_parameter_axes(&mut table, &[&names[..], &["omega"]].concat());
    if !request.total {
        set.add_l_axis(&mut table);
    }
    table.add_coordinate("omega", frequencies);
    for (index, name) in names.into_iter().enumerate() {
        table.add_real(
            name,
            &table.all_axes(),
            rows.iter()
                .map(|row| row.map_or(f64::NAN, |row| row[index])),
        );
    }
    table.drop_failed(&are_good(rows));
    let shown = if request.total {
        &names[..2]
    } else {
        &names[..1]
    };
    table.picture = Some(Picture::new(
        "omega",
        Style::Lines,
        shown.iter().map(|name| Panel::linear(name, &[name])),
    ));
    table
}
