//! A complete exported program: the map between r and x, the potential, the initial data, the
//! scheme, and the table that it prints.
//!
//! Grid point (i, j) is at the null coordinates `a = i h` and `b = j h`. Its time level is `i + j`,
//! and its site is `j - i`. Inside the program lengths are in sites, which are h/2 apart. So no
//! series overflows or underflows because of the user's units.

mod cells;
mod checks;
mod evolve;
mod front;
mod place;

use self::cells::Cells;
use self::place::RadialRoutines;
use super::equation::ParameterNames;
use super::expression::{Expr, Index, element, number, symbol, ten_to};
use super::march::March;
use super::routine::Statement::{For, LetWhole, Print, Stop, Storage};
use super::routine::{Actual, Routine, Whole, if_less, unless_less};
use super::stencil::Stencil;
use super::{notes, routine::Statement};
use crate::evaluate::Position;
use crate::model::Model;
use crate::potentials::BuiltIn;

/// The maximum number of time steps. That is 1e12 cells, and keeps every index within 32 bits.
const MOST_STEPS: i32 = 1_000_000;
/// log10 of the fraction of a step by which a printed time may exceed the requested last time.
const LOG_TIME_SLACK: i32 = -9;

/// The command line of an exported program, whose numbers are passed to [`Main::ROUTINE`].
pub struct Main {
    pub names: Vec<String>,
    /// The number of required arguments. The optional ones default to zero.
    pub fewest: usize,
}

impl Main {
    pub const ROUTINE: &str = "print_mode";

    fn new(model: &Model) -> Self {
        let own = ["R0", "STEP", "LAST"].map(String::from);
        let names = [&own[..], &model.equation.parameters].concat();
        // The spin defaults to 0, as it does in the solver.
        let has_spin = model.built_in == Some(BuiltIn::ReggeWheeler)
            && names.last().is_some_and(|name| name == "s");
        Self {
            fewest: names.len() - usize::from(has_spin),
            names,
        }
    }

    /// The argument list for a usage message, with optional arguments in brackets.
    pub fn usage(&self) -> String {
        let (needed, optional) = self.names.split_at(self.fewest);
        let optional = optional.iter().map(|name| format!(" [{name}]"));
        needed.join(" ") + &String::from_iter(optional)
    }

    /// The error message for an invalid command line.
    pub fn complaint(&self) -> String {
        format!(
            "error: give the numbers {}, such as 6 1/8 100",
            self.usage()
        )
    }
}

/// A language-independent description of a complete program.
pub struct Program {
    pub notes: Vec<String>,
    /// The routines, ordered so that each calls only earlier ones.
    pub routines: Vec<Routine>,
    pub main: Main,
}

impl Program {
    /// The program for one equation. If the potential depends on both r and x, the `anchor` relates
    /// the two.
    pub fn new(model: &Model, stencil: Stencil, anchor: Option<&Position>) -> Self {
        let (naming, main) = (ParameterNames::in_routines(model), Main::new(model));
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
        let place = RadialRoutines::new(&naming, march.terms, anchor);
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
fn with_parameters(naming: &ParameterNames, own: Vec<Actual>, arrays: Vec<Actual>) -> Vec<Actual> {
    let parameters = naming.parameters.iter().cloned().map(Actual::Value);
    own.into_iter().chain(parameters).chain(arrays).collect()
}

fn values<const N: usize>(names: [&str; N]) -> Vec<Actual> {
    names.map(|name| Actual::Value(symbol(name))).into()
}

/// Statements that evolve to the grid point (i, j), and store the mode at its x in a new array `g`.
fn evolve_to(
    naming: &ParameterNames,
    evolve: &Routine,
    [i, j]: [&'static str; 2],
) -> [Statement; 2] {
    let mut own = values(["r0", "h"]);
    own.extend([i, j].map(|name| Actual::Integer(Index::counter(name))));
    [
        Storage("g", Index::counter("last").offset(1)),
        evolve.call(None, with_parameters(naming, own, vec![Actual::Write("g")])),
    ]
}

fn green(naming: &ParameterNames, evolve: &Routine) -> Routine {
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

fn table(naming: &ParameterNames, evolve: &Routine) -> Routine {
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
        LetWhole("last", Whole::Floor(steps + ten_to(LOG_TIME_SLACK))),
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
