//! The run-time checks that stop an exported program when its results would be unreliable.

use nullcone_formula::Function;

use super::cells::Cells;
use crate::derive::stability::{most_centred_step, most_growth, one_sided_growth};
use crate::describe::expression::{Expr, Index, call, element, number, symbol};
use crate::describe::march::March;
use crate::describe::real::Real;
use crate::describe::routine::Statement::{self, Assign, Let, Note, Stop, Variable, While};
use crate::describe::routine::{
    Actual, Argument, Condition, Routine, if_less, scalar, unless_less,
};
use crate::request::Family;

/// Indices into the array `of_potential`: max |U| of the potential, the sum of |U| over the grid's
/// x, the largest change in U from rounding r, and the largest mismatch between consecutive Taylor
/// series of U.
pub const PEAK: usize = 0;
pub const SUM: usize = 1;
pub const NOISE: usize = 2;
pub const JUMP: usize = 3;
pub const SIZES_OF_POTENTIAL: usize = 4;

/// log10 of the largest error allowed in the initial data, in doubles.
const STRIP_TOLERANCE: i32 = -12;
/// log10 of the largest change in the potential U allowed from rounding r, relative to max |U|.
const NOISE_TOLERANCE: i32 = -11;
/// log10 of the relative (to max |U|) and absolute tolerances on the mismatch between consecutive
/// Taylor series of the potential U. The absolute one is too small to affect any cell.
const JUMP_TOLERANCES: [i32; 2] = [-9, -13];
/// A step size that fails is repeatedly reduced to this percentage of itself, until it passes.
const REDUCTION_PERCENT: i32 = 95;
/// The step size suggested to the user, as a percentage of the one that passed. The margin covers
/// rounding to two digits, and the higher peaks of the potential U that a finer grid will sample.
const SAFETY_PERCENT: i32 = 85;

/// A statement that stops the program if either of the grid `indices` is negative.
pub fn require_inside_cone(indices: [&'static str; 2]) -> Statement {
    let [first, second] = indices.map(|name| Expr::Count(Index::counter(name)));
    let lesser = first.clone() + second.clone() - (first - second).abs();
    if_less(
        lesser,
        number(0),
        vec![Stop(
            "the indices of a grid point may not be negative",
            None,
        )],
    )
}

pub fn require_positive_step() -> Statement {
    unless_less(
        number(0),
        symbol("h"),
        vec![Stop("the step must be positive", None)],
    )
}

/// Statements that set `share` to the largest stable step over the current step, capped at 1.
fn stable_fraction(real: Real, cells: &Cells) -> Vec<Statement> {
    let size = |place: usize| element("of_potential", Index::fixed(place));
    // `load` is the step over its stability limit, so it may not exceed 1. The step is 2 in the
    // program's units.
    let root = call(Function::Sqrt, size(PEAK));
    let load = number(2) * root / Expr::Number(most_centred_step());
    let mut body = Vec::new();
    if cells.family == Family::Centred {
        body.push(Let("load".into(), load));
    } else {
        body.push(Variable("load".into(), load));
        // The solver checks its error with a second run, but an exported program does not. In
        // doubles it therefore allows only the square root of the solver's error growth factor.
        let most = number(real.scaled(1)) * Expr::Number(most_growth()) / number(2);
        let growth =
            Expr::Number(one_sided_growth(cells.order as u32)) * number(2) * size(SUM) / most;
        body.push(Let("growth".into(), growth));
        body.push(if_less(
            symbol("load"),
            symbol("growth"),
            vec![Assign("load".into(), symbol("growth"))],
        ));
    }
    let shorten = Assign("share".into(), number(1) / symbol("load"));
    body.push(Variable("share".into(), number(1)));
    body.push(if_less(number(1), symbol("load"), vec![shorten]));
    body
}

pub fn routine(real: Real, march: &March, cells: &Cells) -> Routine {
    let hundredths = |count: i32| number(count) / number(100);
    let strip_error = |result: &'static str| {
        let depth = Actual::Value(symbol("share") * cells.strip_depth());
        march
            .error
            .call(Some(result), vec![Actual::Read("largest"), depth])
    };
    let cut = vec![
        Assign(
            "share".into(),
            hundredths(REDUCTION_PERCENT) * symbol("share"),
        ),
        strip_error("new_error"),
        Assign("miss".into(), symbol("new_error")),
    ];
    let stop = |message| {
        vec![Stop(
            message,
            Some((
                hundredths(SAFETY_PERCENT) * symbol("share") * symbol("h"),
                2,
            )),
        )]
    };
    let size = |place: usize| element("of_potential", Index::fixed(place));
    let noisy = "U loses its digits to the rounding of r; write a factor that vanishes at a horizon \
        as f, or lower the last time";

    let jump = real.ten_to(JUMP_TOLERANCES[0]) * size(PEAK) + real.ten_to(JUMP_TOLERANCES[1]);
    let kinked = "U has a kink, or a feature that is narrower than the step; smooth it, or shorten \
        the step";

    let mut body = stable_fraction(real, cells);
    body.extend([
        Note("The error of the initial data falls with the step, as their depth does."),
        strip_error("first_error"),
        Variable("miss".into(), symbol("first_error")),
        While(
            Condition::Less(real.ten_to(STRIP_TOLERANCE), symbol("miss")),
            cut,
        ),
        if_less(
            number(1),
            symbol("load"),
            stop("the scheme is unstable at this step; use a step of"),
        ),
        if_less(
            symbol("share"),
            number(1),
            stop("the initial data cannot be trusted at this step; use a step of"),
        ),
        if_less(
            real.ten_to(NOISE_TOLERANCE) * size(PEAK),
            size(NOISE),
            vec![Stop(noisy, None)],
        ),
        if_less(jump, size(JUMP), vec![Stop(kinked, None)]),
    ]);
    Routine {
        name: "check_step".to_owned(),
        summary: format!(
            "Stops, and suggests a smaller step, if the step h is unstable or the error of the \
             initial data may exceed 1e{}.",
            real.scaled(STRIP_TOLERANCE)
        ),
        arguments: vec![
            scalar("h"),
            Argument::Input("largest", march.count),
            Argument::Input("of_potential", SIZES_OF_POTENTIAL),
        ],
        body,
        result: None,
    }
}
