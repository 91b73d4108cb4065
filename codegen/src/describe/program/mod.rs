//! A whole program: the tortoise map, the potential, the strip of initial data, the scheme, and the
//! table that it prints.
//!
//! Grid point (i, j) is at `a = i h` and `b = j h`. Its level is `i + j`, and its site is `j - i`.
//! Inside the program lengths are in sites, which are h/2 apart. So no series overflows or
//! underflows because of the user's units.

mod cells;
mod checks;
mod evolve;
mod front;
mod place;

use self::cells::Cells;
use self::place::Place;
use super::equation::Naming;
use super::expression::{Expr, Index, element, number, symbol, ten_to};
use super::march::March;
use super::routine::Statement::{For, LetWhole, Print, Stop, Storage};
use super::routine::{Actual, Routine, Whole, if_less, unless_less};
use super::stencil::Stencil;
use super::{notes, routine::Statement};
use crate::evaluate::Position;
use crate::model::Model;
use crate::potentials::BuiltIn;

/// The most steps of a table. That is 1e12 cells, and keeps every index within 32 bits.
const MOST_STEPS: i32 = 1_000_000;
/// A time that passes the last one by 10 to this power of a step is still printed.
const SLACK: i32 = -9;

/// The command line of a program. Its numbers are the arguments of the routine [`Main::ROUTINE`].
pub struct Main {
    pub names: Vec<String>,
    /// How many must be given. The rest are zero.
    pub fewest: usize,
}

impl Main {
    pub const ROUTINE: &str = "print_mode";

    fn new(model: &Model) -> Self {
        let own = ["R0", "STEP", "LAST"].map(String::from);
        let names = [&own[..], &model.equation.parameters].concat();
        // The spin is 0 unless it is given, as it is for the solver.
        let has_spin = model.built_in == Some(BuiltIn::ReggeWheeler)
            && names.last().is_some_and(|name| name == "s");
        Self {
            fewest: names.len() - usize::from(has_spin),
            names,
        }
    }

    /// The arguments, as a user is to give them.
    pub fn usage(&self) -> String {
        let (needed, optional) = self.names.split_at(self.fewest);
        let optional = optional.iter().map(|name| format!(" [{name}]"));
        needed.join(" ") + &String::from_iter(optional)
    }

    /// The message for a command line that is not that.
    pub fn complaint(&self) -> String {
        format!(
            "error: give the numbers {}, such as 6 1/8 100",
            self.usage()
        )
    }
}

/// A program that belongs to no language.
pub struct Program {
    pub notes: Vec<String>,
    /// Each calls only earlier ones.
    pub routines: Vec<Routine>,
    pub main: Main,
}

impl Program {
    /// The program for one equation. If U depends on both r and x, the `anchor` relates the two.
    pub fn new(model: &Model, stencil: Stencil, anchor: Option<&Position>) -> Self {
        let (naming, main) = (Naming::in_routines(model), Main::new(model));
        let march = March::new(stencil.order, model.real, "");
        let mut notes = vec![
            format!(
                "The Green function g of g_tt = g_xx - U g, for the {} potential.",
                model.name()
            ),
            format!("Run it with the numbers {}.", main.usage()),
            "It prints t and g at r = R0, for each multiple t of STEP up to LAST.".to_owned(),
            "It does not estimate the error of the scheme: halve STEP, and compare.".to_owned(),
            "The function green gives any grid point, and radius_at gives its radius.".to_owned(),
        ];
        notes.extend(notes::equation(model));
        notes.extend(anchor.map(|at| format!("At r = {}, x is {}.", at.radius, at.x)));
        notes.extend(stencil.notes());
        notes.extend(march.notes());

        let cells = Cells::new(stencil);
        let place = Place::new(&naming, march.terms, anchor);
        let front = front::routine(&naming, &place, &march, &cells);
        let check = checks::routine(model.real, &march, &cells);
        let evolve = evolve::routine(&naming, &march, &cells, &front, &check);
        let (green, table) = (green(&naming, &evolve), table(&naming, &evolve));

        let mut routines = place.into_routines();
        routines.extend(march.into_routines());
        routines.extend(cells.routines);
        routines.extend([front, check, evolve, green, table]);
        Self {
            notes,
            routines,
            main,
        }
    }
}

/// The `own` arguments of a call, then the parameters of the equation, and then its `arrays`.
fn with_parameters(naming: &Naming, own: Vec<Actual>, arrays: Vec<Actual>) -> Vec<Actual> {
    let parameters = naming.parameters.iter().cloned().map(Actual::Value);
    own.into_iter().chain(parameters).chain(arrays).collect()
}

fn values<const N: usize>(names: [&str; N]) -> Vec<Actual> {
    names.map(|name| Actual::Value(symbol(name))).into()
}

/// Evolves to the grid point with these indices, and fills a new array `g`.
fn evolve_to(naming: &Naming, evolve: &Routine, [i, j]: [&'static str; 2]) -> [Statement; 2] {
    let mut own = values(["r0", "h"]);
    own.extend([i, j].map(|name| Actual::Integer(Index::counter(name))));
    [
        Storage("g", Index::counter("last").offset(1)),
        evolve.call(None, with_parameters(naming, own, vec![Actual::Write("g")])),
    ]
}

fn green(naming: &Naming, evolve: &Routine) -> Routine {
    let [i, j] = ["i", "j"].map(Index::counter);
    let mut body = vec![
        checks::require_inside_cone(["i", "j"]),
        LetWhole("last", Whole::Least(i, j)),
    ];
    body.extend(evolve_to(naming, evolve, ["i", "j"]));
    body.push(Statement::Let(
        "value".into(),
        element("g", Index::counter("last")),
    ));
    Routine {
        name: "green".to_owned(),
        summary: "g at the grid point a = i h, b = j h, which is at t = (i + j) h/2 and \
            x = x0 + (j - i) h/2."
            .to_owned(),
        arguments: evolve::arguments(naming, ["i", "j"]),
        body,
        result: Some(symbol("value")),
    }
}

fn table(naming: &Naming, evolve: &Routine) -> Routine {
    let [step, end] = ["h", "last_time"].map(symbol);
    let steps = end.clone() / step.clone();
    let mut body = vec![
        checks::require_positive_step(),
        if_less(
            end,
            number(0),
            vec![Stop("the last time may not be negative", None)],
        ),
        unless_less(
            steps.clone(),
            number(MOST_STEPS),
            vec![Stop(
                "that is a million steps or more; lengthen the step, or lower the last time",
                None,
            )],
        ),
        LetWhole("last", Whole::Floor(steps + ten_to(SLACK))),
    ];
    body.extend(evolve_to(naming, evolve, ["last", "last"]));
    let k = || Index::counter("k");
    let line = Print(vec![Expr::Count(k()) * step, element("g", k())]);
    body.push(For("k", Index::counter("last").offset(1), vec![line]));
    Routine {
        name: Main::ROUTINE.to_owned(),
        summary: "Prints t and g at r = r0, for each multiple of the step h up to the last time."
            .to_owned(),
        arguments: naming.arguments(&["r0", "h", "last_time"]),
        body,
        result: None,
    }
}
