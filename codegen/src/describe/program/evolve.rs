//! An exported program's loop over the cells, by time level. Only the last few levels are stored.

use super::cells::Cells;
use super::checks::{SIZES_OF_POTENTIAL, require_inside_cone, require_positive_step};
use super::{values, with_parameters};
use crate::describe::equation::ParameterNames;
use crate::describe::expression::{Expr, Index, element, number, symbol, ten_to};
use crate::describe::march::March;
use crate::describe::routine::Statement::{
    self, Arrays, For, If, LetWhole, Note, Set, Stop, Storage,
};
use crate::describe::routine::{Actual, Argument, Condition, Routine, Whole, scalar, unless_less};

fn named(name: &'static str) -> Index {
    Index::counter(name)
}

/// The arguments of `evolve` and `green`: the base radius r0, the step h, two grid `indices`, and
/// the parameters.
pub fn arguments(naming: &ParameterNames, indices: [&'static str; 2]) -> Vec<Argument> {
    let mut arguments = vec![scalar("r0"), scalar("h")];
    arguments.extend(indices.map(Argument::Integer));
    arguments.extend(naming.arguments(&[]));
    arguments
}

pub fn routine(
    naming: &ParameterNames,
    march: &March,
    cells: &Cells,
    front: &Routine,
    check: &Routine,
) -> Routine {
    let is = |name, value: Index| LetWhole(name, Whole::Is(value));
    let times = |factor: usize, name| Index::fixed(0).plus(factor as i64, name);
    let march_front = |side: i32, last: &'static str| {
        let mut own = values(["r0", "h"]);
        own.push(Actual::Value(number(side)));
        own.extend([named("top_i"), named(last).offset(1)].map(Actual::Integer));
        let arrays = ["strip", "medium", "largest", "of_potential"].map(Actual::Write);
        front.call(None, with_parameters(naming, own, arrays.into()))
    };
    let sizes = vec![
        Actual::Value(symbol("h")),
        Actual::Read("largest"),
        Actual::Read("of_potential"),
    ];
    let levels = named("last_i").plus(1, "last_j").offset(1);
    let body = vec![
        require_positive_step(),
        require_inside_cone(["last_i", "last_j"]),
        Note("The point (i, j) is on the level i + j, at the site top_i + j - i."),
        is("top_i", named("last_i").offset(cells.margin as i64)),
        is("top_j", named("last_j").offset(cells.margin as i64)),
        is("sites", named("top_i").plus(1, "top_j").offset(1)),
        is("width", named("top_j").offset(cells.order as i64)),
        Storage("strip", times(cells.rays, "sites")),
        Storage("medium", times(cells.per_site, "sites")),
        Storage("field", times(cells.rows, "width")),
        Arrays(vec!["largest".into()], Index::fixed(march.count)),
        Arrays(
            vec!["of_potential".into()],
            Index::fixed(SIZES_OF_POTENTIAL),
        ),
        march_front(-1, "top_i"),
        march_front(1, "top_j"),
        check.call(None, sizes),
        LetWhole("last", Whole::Least(named("last_i"), named("last_j"))),
        is("gap", named("last_i").plus(1, "last_j").plus(-2, "last")),
        For("level", levels, level(cells)),
    ];
    let mut arguments = arguments(naming, ["last_i", "last_j"]);
    arguments.push(Argument::Buffer("g"));
    Routine {
        name: "evolve".to_owned(),
        summary:
            "Evolves to the grid point a = last_i h, b = last_j h. It fills g with the mode at \
            that x, at times h apart from the front to that point: min(last_i, last_j) + 1 values."
                .to_owned(),
        arguments,
        body,
        result: None,
    }
}

fn level(cells: &Cells) -> Vec<Statement> {
    let store = |value: Expr| Set("field".into(), named("now").plus(1, "j"), value);
    let from_strip = store(element(
        "strip",
        named("ray").plus(cells.rays as i64, "site"),
    ));
    let mut by_scheme = cells.step();
    by_scheme.push(store(symbol("value")));
    let each_point = vec![
        LetWhole("j", Whole::Is(named("first").plus(1, "point"))),
        LetWhole(
            "site",
            Whole::Is(named("top_i").plus(2, "j").plus(-1, "level")),
        ),
        LetWhole(
            "ray",
            Whole::Least(named("j"), named("level").plus(-1, "j")),
        ),
        If(
            Condition::Below(named("ray"), Index::fixed(cells.rays)),
            vec![from_strip],
            by_scheme,
        ),
    ];
    let mut body = vec![cells.row("now", Index::fixed(0))];
    body.extend(cells.start_level());
    body.extend([
        LetWhole("first_i", Whole::Least(named("level"), named("top_i"))),
        LetWhole("first", Whole::Is(named("level").plus(-1, "first_i"))),
        LetWhole("highest", Whole::Least(named("level"), named("top_j"))),
        For(
            "point",
            named("highest").plus(-1, "first").offset(1),
            each_point,
        ),
        Note("For level >= gap, every second level has a point at the output x."),
        If(
            Condition::Below(named("gap"), named("level").offset(1)),
            record(),
            Vec::new(),
        ),
    ]);
    body
}

fn record() -> Vec<Statement> {
    let k = || named("k");
    let half = Expr::Count(named("level").plus(-1, "gap")) / number(2);
    let place = named("now").plus(1, "k").plus(1, "last_j").plus(-1, "last");
    let overflow = vec![Stop(
        "the mode has grown past the range of the numbers; lower the last time",
        None,
    )];
    let keep = vec![
        Set("g".into(), k(), element("field", place)),
        unless_less(
            element("g", k()).abs(),
            ten_to(f64::MAX_10_EXP - 1),
            overflow,
        ),
    ];
    let is_even = Condition::Below(named("level"), named("gap").plus(2, "k").offset(1));
    vec![
        LetWhole("k", Whole::Floor(half)),
        If(is_even, keep, Vec::new()),
    ]
}
