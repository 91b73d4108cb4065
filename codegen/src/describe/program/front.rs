//! The routine that integrates along one side of the light cone, and stores each site's initial
//! data and weights. A site is one value of x on the grid.

use super::cells::Cells;
use super::checks::{JUMP, NOISE, PEAK, SUM};
use super::place::RadialRoutines;
use crate::describe::equation::ParameterNames;
use crate::describe::expression::{Expr, Index, element, number, symbol, ten_to};
use crate::describe::march::{MAX_STEP_IN_SITES, March};
use crate::describe::routine::Statement::{
    self, AddTo, Arrays, Assign, For, Increase, Let, LetWhole, Note, Set, Stop, Variable, While,
};
use crate::describe::routine::{
    Actual, Argument, Condition, Routine, Whole, if_less, scalar, unless_less,
};

/// log10 of the smallest Taylor step, in units of half a grid step. A shorter step is taken to mean
/// a singularity.
const LEAST_REACH: i32 = -7;
/// log10 of the sum of |Taylor coefficients| of the potential U and the lapse f at which the
/// program reports an overflow.
const OVERFLOW: i32 = 300;

/// A statement that sets `array[at] = max(array[at], |value|)`.
fn keep_largest(array: &str, at: Index, value: Expr) -> Statement {
    let raise = Set(array.into(), at.clone(), value.clone().abs());
    if_less(element(array, at), value.abs(), vec![raise])
}

pub fn routine(
    naming: &ParameterNames,
    place: &RadialRoutines,
    march: &March,
    cells: &Cells,
) -> Routine {
    let zero = || Index::fixed(0);
    let mut body = place.start();
    body.extend(place.base_tortoise());
    body.extend([
        Let("dx".into(), symbol("side") * symbol("h") / number(2)),
        Arrays(vec!["U".into()], Index::fixed(march.terms)),
        Arrays(vec!["A".into()], Index::fixed(march.count)),
        Arrays(vec!["S".into()], Index::fixed(march.count * march.terms)),
        Note("The series F, U and S are about y = centre. The first step has length 0."),
        Set("F".into(), zero(), symbol("f")),
        Set("S".into(), zero(), number(1)),
        Variable("centre".into(), number(0)),
        Variable("reach".into(), number(0)),
        Variable("at_base".into(), number(1)),
    ]);
    let y = || Expr::Count(Index::counter("y"));
    let is_out_of_reach = Condition::NotLess(y(), symbol("centre") + symbol("reach"));
    let site = Expr::Count(Index::counter("base")) + symbol("side") * y();
    let mut each_site = vec![
        While(is_out_of_reach, move_centre(naming, place, march, cells)),
        LetWhole("site", Whole::Floor(site)),
        Let("dy".into(), y() - symbol("centre")),
    ];
    each_site.extend(fill_site(march, cells));
    body.push(For("y", Index::counter("sites"), each_site));

    let mut arguments = vec![scalar("r0"), scalar("h"), scalar("side")];
    arguments.extend(["base", "sites"].map(Argument::Integer));
    arguments.extend(naming.arguments(&[]));
    arguments.extend(["strip", "medium", "largest", "of_potential"].map(Argument::Buffer));
    Routine {
        name: "march_front".to_owned(),
        summary:
            "Integrates along the front on the side +1 or -1 of the base point, over the given \
             number of sites. At each site it stores the initial data in strip, and the weights \
             or U in medium. For check_step it records the largest |A_j| in largest, and \
             statistics of U in of_potential. Lengths are in units of h/2."
                .to_owned(),
        arguments,
        body,
        result: None,
    }
}

fn sum_at(march: &March, offset: &str) -> Statement {
    let actuals = vec![
        Actual::Read("S"),
        Actual::Value(symbol(offset)),
        Actual::Write("A"),
    ];
    march.sum.call(None, actuals)
}

/// Statements that advance the expansion point by one Taylor step, and compute the series there.
fn move_centre(
    naming: &ParameterNames,
    place: &RadialRoutines,
    march: &March,
    cells: &Cells,
) -> Vec<Statement> {
    let first = |array: &str| element(array, Index::fixed(0));
    let horner = symbol("expected") * symbol("reach")
        + element("U", Index::fixed(march.terms - 1).plus(-1, "k"));
    let mut body = vec![
        sum_at(march, "reach"),
        Variable("expected".into(), number(0)),
        For(
            "k",
            Index::fixed(march.terms),
            vec![Assign("expected".into(), horner)],
        ),
    ];
    body.extend(place.advance(symbol("reach")));
    body.push(AddTo("centre".into(), symbol("reach")));
    body.extend(place.expand_lapse(number(MAX_STEP_IN_SITES)));

    let expand = |radius, series| place.expand_potential(radius, symbol("centre"), series);
    let nudged = symbol("r") + naming.model.real.last_place() * symbol("r");
    let [series, values] = ["U", "A"].map(Actual::Read);
    let at_base = Actual::Value(symbol("at_base"));
    // The depth behind the light cone is one grid line past the initial data, since the weights
    // need the potential U even if that depth is 0.
    let depth = Actual::Value(Cells::depth(number(cells.rays as i32)));
    let limits = vec![Actual::Read("S"), depth, Actual::Value(symbol("covers"))];
    let k = || Index::counter("k");
    let sizes = element("U", k()).abs() + element("F", k()).abs();
    let near_r = || Some((symbol("r"), 6));
    let overflow = "write 1/cosh as sech, and a factor that vanishes at a horizon as f; U or f is \
        singular or overflows near r =";
    let singular = "shorten the step, or the last time if U or f is singular; their series fail \
        near r =";
    body.extend([
        expand(symbol("r"), Actual::Series("U", march.terms)),
        Variable("total".into(), number(0)),
        For(
            "k",
            Index::fixed(march.terms),
            vec![AddTo("total".into(), sizes)],
        ),
        unless_less(
            symbol("total"),
            ten_to(OVERFLOW),
            vec![Stop(overflow, near_r())],
        ),
        Note("Record the error of the previous series of U, and the effect of rounding r."),
        Let(
            "miss".into(),
            (number(1) - symbol("at_base")) * (symbol("expected") - first("U")),
        ),
        keep_largest("of_potential", Index::fixed(JUMP), symbol("miss")),
        Arrays(vec!["nudged".into()], Index::fixed(1)),
        expand(nudged, Actual::Series("nudged", 1)),
        keep_largest(
            "of_potential",
            Index::fixed(NOISE),
            first("nudged") - first("U"),
        ),
        keep_largest("of_potential", Index::fixed(PEAK), first("U")),
        march
            .series
            .call(None, vec![series, values, at_base, Actual::Write("S")]),
        march.reach.call(Some("new_reach"), limits),
        unless_less(
            ten_to(LEAST_REACH),
            symbol("new_reach"),
            vec![Stop(singular, near_r())],
        ),
        Assign("reach".into(), symbol("new_reach")),
        Assign("at_base".into(), number(0)),
    ]);
    body
}

/// Statements that store the initial data and weights of the site (grid value of x) at dy from the
/// expansion point.
fn fill_site(march: &March, cells: &Cells) -> Vec<Statement> {
    let (ray, j) = (|| Index::counter("ray"), || Index::counter("j"));
    let depth = Actual::Value(Cells::depth(Expr::Count(ray())));
    let each_ray = vec![
        march
            .value
            .call(Some("value"), vec![Actual::Read("A"), depth]),
        Set(
            "strip".into(),
            ray().plus(cells.rays as i64, "site"),
            symbol("value"),
        ),
    ];
    let mut body = vec![
        sum_at(march, "dy"),
        For("ray", Index::fixed(cells.rays), each_ray),
        For(
            "j",
            Index::fixed(march.count),
            vec![keep_largest("largest", j(), element("A", j()))],
        ),
    ];
    body.extend(cells.shift_potential(march.terms, symbol("dy")));
    body.extend(cells.store_medium());
    let potential = || element("here", Index::fixed(0));
    body.extend([
        keep_largest("of_potential", Index::fixed(PEAK), potential()),
        Increase("of_potential".into(), Index::fixed(SUM), potential().abs()),
    ]);
    body
}
