//! `modes`: modes g of the Green function, and their derivatives.

use crate::command::{Command, MODE_AXES};
use crate::compute::mode_calculation::{ModeCalculation, Smoothing};
use crate::compute::mode_set::ModeSet;
use crate::compute::observed;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::number::positive;
use crate::input::observer::ObserverName;
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, list, number_by, settings, word};
use crate::settings::modes::{Base, ByHand, Ends, Evolution};
use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "modes",
    summary: "Modes g of the Green function, and their derivatives",
    details: "g is 0 outside the light cone, and 1/2 on it unless there is damping or drift.",
    columns: "g, and g_t and so on for the derivatives, on the axes (l, r, t) or (l, point). A system adds the \
              axes row and column, and a complex value has _real and _imag. teukolsky adds g_error",
    examples: &[
        "--l 2,3 --r0 6 --r 10 --t 0:100:0.5 --derivatives t,x0",
        "--potential '[[f*6/r^2, f/r^3], [f/r^3, f*2/r^2]]' --r0 6 --t 0:50",
    ],
    optional_axes: MODE_AXES,
    writes_folder: false,
    settings: Modes::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Modes {
        base: Base = group(),
        evolution: Evolution = group(),
        /// Convolve g in time with a Gaussian of unit area and this standard deviation. A wall, a
        /// centre and anti-de Sitter space need it
        width: Option<f64> = number_by(positive, "W").excludes(&ByHand::names()).excludes(&["observer"]),
        ends: Ends = group(),
        /// A base point at infinity or on the horizon, in place of `r0`
        observer: Option<ObserverName> = word(ObserverName::WORDS)
            .excludes(&["r0", "x0", "t", "inner", "outer"])
            .excludes(&ByHand::names())
            .under("Observer"),
        /// How far the field points are behind the observer's past light cone, in place of `t`
        depth: Option<List> = list().excludes(&["points"]).needs(&["observer"]).under("Observer"),
    }
}

fn run(session: &Session, request: &Modes) -> Result<Table> {
    let evolution = &request.evolution;
    if let Some(observer) = request.observer {
        return observed::run(session, evolution, observer, request.depth.as_ref());
    }
    let (base, ends) = (request.base.place()?, request.ends);
    let smoothing = request.width.map(|width| Smoothing { width, ends });
    if smoothing.is_none() && !ends.are_natural() {
        refuse!("a wall needs `width`, which smooths g in time; add it, as in `width = 1`");
    }
    if smoothing.is_some() && evolution.is_precise() {
        refuse!(
            "a smoothed g is computed in doubles; use `tolerance = 1e-13` or more, or leave out `width`"
        );
    }
    let set = ModeSet::new(session, &evolution.family, Some(base))?;
    if smoothing.is_some() {
        ends.warn_of_lost_horizon(session, &set);
    }
    let calculation = ModeCalculation::new(session, set, evolution, base, 0.0, smoothing)?;
    calculation.points.check_agrees(&[base])?;
    let (mut table, is_good) = calculation.compute(session, base)?;
    table.drop_failed(&is_good);
    Ok(table)
}
