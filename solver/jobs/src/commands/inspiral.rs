//! `inspiral`: a scalar charge that is driven by the force from its own past.

use nullcone::{Error, Geodesic, InspiralPoint, InspiralSolver};
use serde_json::json;

use crate::command::Command;
use crate::failure::{Failure, Result, refuse};
use crate::input::list::List;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, list, real, settings};
use crate::settings::orbit::SurrogateRange;
use crate::table::{Table, round_error_up};

pub const COMMAND: Command = Command {
    name: "inspiral",
    summary: "A scalar charge that spirals in under the force from its own past",
    details: "The rest mass starts at 1, and the force is switched on smoothly about t = 0. The run ends at r = 3 or at \
              the last time. If it is stopped, it keeps what it had reached.",
    columns: "t, r, phi, E, L, m, the force F_t, F_r and F_phi on a unit charge, r_error and phi_error",
    examples: &["--p 7 --q2 0.1 --t 0:300:10"],
    optional_axes: &[("t", &["t"])],
    writes_folder: false,
    settings: Inspiral::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Inspiral {
        /// The semi-latus rectum of the first orbit, r = p / (1 + e cos chi)
        p: f64 = real("P").required(),
        /// Its eccentricity
        e: f64 = real("E").or(0.0),
        /// The anomaly that the charge would have at t = 0 with no force
        chi: f64 = real("ANGLE").or(0.0),
        /// The squared charge over the mass, up to 0.1
        q2: f64 = real("Q").required(),
        /// The times of the rows, from -60 on
        t: List = list().required(),
        range: SurrogateRange = group(),
    }
}

type Part = fn(&InspiralPoint) -> f64;

const COLUMNS: [(&str, Part); 11] = [
    ("t", |point| point.time),
    ("r", |point| point.radius.value),
    ("phi", |point| point.phi.value),
    ("E", |point| point.energy),
    ("L", |point| point.angular_momentum),
    ("m", |point| point.mass),
    ("F_t", |point| point.force.t),
    ("F_r", |point| point.force.r),
    ("F_phi", |point| point.force.phi),
    ("r_error", |point| round_error_up(point.radius.error)),
    ("phi_error", |point| round_error_up(point.phi.error)),
];
/// The columns of the figure.
const DRAWN: [(&str, Part); 6] = [
    COLUMNS[0],
    COLUMNS[1],
    COLUMNS[3],
    COLUMNS[4],
    ("r cos(phi)", |point| {
        point.radius.value * point.phi.value.cos()
    }),
    ("r sin(phi)", |point| {
        point.radius.value * point.phi.value.sin()
    }),
];

fn run(session: &Session, request: &Inspiral) -> Result<Table> {
    let control = session.reserve(ResultSize {
        points: request.t.count(),
        repeats: 1.0,
        columns: COLUMNS.len() + DRAWN.len(),
        working_bytes: 2.0 * size_of::<InspiralPoint>() as f64,
    })?;
    let (geodesic, times) = (
        Geodesic::new(request.p, request.e, request.chi)?,
        session.values("`t`", &request.t)?,
    );
    let solver = InspiralSolver::new().control(&control);
    solver.estimate(&geodesic, request.q2, &times)?;
    let surrogate = request.range.surrogate(&[&geodesic], &control)?;
    session.allow_early_end();
    let inspiral = solver
        .surrogate(&surrogate)
        .best_effort(&geodesic, request.q2, &times)?;

    let least = *surrogate.radii().start();
    match (&inspiral.failure, inspiral.plunge, inspiral.points.last()) {
        (Some(failure), _, None) => return Err(Failure::from(failure.clone())),
        (None, Some(time), None) => refuse!(
            "the charge reaches r = {least} at t = {time:.1}, before the first `t`; ask for earlier times"
        ),
        (Some(failure), _, Some(last)) => {
            let cause = if *failure == Error::Cancelled {
                "it was stopped".to_owned()
            } else {
                failure.to_string()
            };
            session.fall_short(format!(
                "the rows end at t = {} and the direct solver has not checked them, since {cause}",
                last.time
            ));
        }
        (None, Some(time), _) => session.warn(format!(
            "the charge reaches r = {least} at t = {time:.1}, so the rows end there"
        )),
        (None, None, _) => {}
    }

    let tabulate = |columns: &[(&str, Part)]| {
        let mut table = Table::new("inspiral");
        table.add_parameters(
            json!({"p": request.p, "e": request.e, "chi": request.chi, "q2": request.q2}),
        );
        table.add_parameters(json!({"r_min": request.range.r_min, "r_max": request.range.r_max}));
        let axes = [table.add_axis("t", inspiral.points.len())];
        for (name, part) in columns {
            table.add_real(name, &axes, inspiral.points.iter().map(part));
        }
        table
    };
    let (mut table, mut figure) = (tabulate(&COLUMNS), tabulate(&DRAWN));
    table.plan =
        vec![json!({"plunge": inspiral.plunge, "relative_difference_from_direct": inspiral.check})];
    table.method = match inspiral.check {
        Some(check) => format!(
            "self-consistent, from {surrogate:?}; the direct solver's force differs by {check:.1e}"
        ),
        None => format!("self-consistent, from {surrogate:?}"),
    };
    let panels = ["r", "E", "L"].map(|name| Panel::linear(name, &[name]));
    figure.picture = Some(Picture::new(
        "t",
        Style::Lines,
        [Panel::path("r cos(phi)", "r sin(phi)")]
            .into_iter()
            .chain(panels),
    ));
    table.figure = Some(Box::new(figure));
    Ok(table)
}
