//! The Hadamard coefficient V_k from its Taylor series about a centre near the midpoint of x0 and
//! x, with an error estimate.
//!
//! A series about the midpoint converges at twice the separation that the one at coincidence does.
//! It covers the separations at which that one fails and the closed form still suffers
//! cancellation. Let the centre lie at `x0 + h`, and write `V_k = sum_j v_kj z^j` with
//! `x = x0 + h + scale z`. The transport equation becomes
//!
//! ```text
//! v_{k+1,j} = w_j - (h / scale) (j+1)/(j+k+1) v_{k+1,j+1}
//! ```
//!
//! where w_j is what the recurrence at coincidence gives. Solving this downwards from the last term
//! picks the solution that is regular at x0.
//!
//! The series is summed about three centres. Their truncation errors and their rounding errors both
//! differ, so the spread of the sums estimates the whole error.

use nullcone_formula::{Function, Operation, Program};

use super::equation::ParameterNames;
use super::expression::{Expr, Index, element, number, symbol, ten_to};
use super::rounding::relative;
use super::routine::Statement::{self, AddTo, Arrays, Assign, For, Increase, Let, Set, Variable};
use super::routine::if_less;
use super::series::{horner, start, transport};
use super::taylor::{ProgramAt, RADIUS_TERMS, radius_change};

/// The series of the Hadamard coefficient V_k has `TERMS + TERMS_PER_K * k` terms in doubles.
const TERMS: usize = 56;
const TERMS_PER_K: usize = 4;
/// The number of Taylor steps that integrate r from the base point to the centre of the series.
const RADIUS_STEPS: usize = 8;
/// log10 of the largest accepted ratio of the last two Taylor terms of the lapse f to the first, in
/// a step of r.
const STEP_TAIL: i32 = -6;
/// The centre of each of the four sums, as a percentage of D = x - x0. The fourth repeats the first
/// with r0 perturbed.
const CENTRES: [i32; 4] = [50, 48, 52, 50];
/// log10 of the relative perturbation of the base radius r0 that measures the sensitivity of a
/// Hadamard coefficient to r0.
pub const SHIFT: i32 = -12;
/// The largest change in an exponential's argument that the truncated Taylor series resolves.
const RESOLVED_CHANGE: i32 = 30;
/// The |argument| above which a decaying exponential is below round-off, in doubles.
const TAIL: i32 = 60;

/// The statements that sum the series of the Hadamard coefficient V_k about the midpoint, and
/// expressions for the results.
pub struct Midpoint {
    pub body: Vec<Statement>,
    pub value: Expr,
    /// The estimated relative error of the value.
    pub error: Expr,
    /// The relative change of the value when the base radius r0 changes by a fraction 10^[`SHIFT`].
    /// It is at most 1.
    pub sensitivity: Expr,
}

fn run() -> Index {
    Index::counter("run")
}

fn unless_nan(value: Expr, body: Vec<Statement>) -> Statement {
    if_less(number(-1), value.abs(), body)
}

/// The midpoint series of the Hadamard coefficient V_k for k >= 1, from the variables r0 and
/// D = x - x0, and x0 if the potential uses x.
pub fn series(naming: &ParameterNames, k: u32) -> Midpoint {
    let k = k as usize;
    let real = naming.model.real;
    let length = real.scaled(TERMS + TERMS_PER_K * k) + 2 * k;
    let [h, scale, distance] = ["h", "scale", "D"].map(symbol);

    let mut each_run = vec![Let("h".into(), element("centre", run()) * distance.clone())];
    each_run.extend(find_centre(naming));
    let program = Program::for_potential(&naming.model.equation);
    let program_at = ProgramAt {
        scale: scale.clone(),
        jitter: element("jitter", run()),
        ..ProgramAt::new(&program, naming, symbol("radius"), symbol("x0") + h.clone())
    };
    each_run.push(Arrays(vec!["U".into()], Index::fixed(length)));
    each_run.extend(program_at.statements("U", Index::fixed(length)));
    each_run.extend(start(length));
    each_run.push(For("k", Index::fixed(k), transport_from_centre(length)));
    each_run.push(horner("v", length - 2 * k, (distance - h) / scale));
    let keep = Set("sums".into(), run(), element("v", Index::fixed(0)));
    each_run.extend([
        Set("sums".into(), run(), Expr::NotANumber),
        unless_nan(symbol("radius"), vec![keep]),
    ]);
    each_run.extend(refuse_hidden_features(&program_at, length));

    let settings = ["centre", "jitter", "shift", "sums"].map(String::from);
    let mut body = vec![Arrays(settings.to_vec(), Index::fixed(CENTRES.len()))];
    let set = |array: &str, run: usize, value| Set(array.into(), Index::fixed(run), value);
    for (run, centre) in CENTRES.into_iter().enumerate() {
        body.push(set("centre", run, number(centre) / number(100)));
    }
    body.extend([
        set("jitter", 1, number(1)),
        set("jitter", 2, number(-1)),
        set("shift", 3, real.ten_to(SHIFT)),
        For("run", Index::fixed(CENTRES.len()), each_run),
    ]);
    let sum = |run: usize| element("sums", Index::fixed(run));
    let gap = |run: usize| (sum(run) - sum(0)).abs();
    body.extend([
        Let("spread".into(), relative(gap(1) + gap(2), sum(0).abs())),
        Let(
            "sensitivity".into(),
            relative(gap(3), sum(0).abs() + gap(3)),
        ),
    ]);
    Midpoint {
        body,
        value: sum(0),
        error: symbol("spread"),
        sensitivity: symbol("sensitivity"),
    }
}

/// Statements that set `radius` to r at the centre of the series, and `scale` to a unit of x in
/// which the terms neither overflow nor underflow: the distance |h| plus about `1/(1 + |df/dr|)`.
fn find_centre(naming: &ParameterNames) -> Vec<Statement> {
    let [h, base] = ["h", "r0"].map(symbol);
    let lapse = Program::for_lapse(&naming.model.equation);
    let program_at = ProgramAt {
        prefix: "w",
        ..ProgramAt::new(&lapse, naming, symbol("radius"), symbol("x0"))
    };
    let dx = symbol("dx");
    let (mut step, change) = radius_change(&program_at, dx.clone());
    let f = |j: usize| element("f", Index::fixed(j)).abs() + ten_to(f64::MIN_10_EXP);
    // A diverged step in r must be rejected here. It may end anywhere, even where the potential U
    // is so small that the sums about all centres agree.
    let last_term = |j: usize| (element("f", Index::fixed(j)) * dx.clone().pow(j as i32)).abs();
    let real = naming.model.real;
    let terms = real.scaled(RADIUS_TERMS);
    let tail = last_term(terms - 2) + last_term(terms - 1);
    let refuse = vec![Assign("radius".into(), Expr::NotANumber)];
    // Each sum uses a slightly different scale, so that their rounding errors differ even at
    // x = x0.
    let stretch = number(1) + element("jitter", run()) / number(10);
    step.extend([
        if_less(real.ten_to(STEP_TAIL) * f(0), tail, refuse),
        AddTo("radius".into(), change),
        Assign("scale".into(), h.abs() + stretch * f(0) / (f(0) + f(1))),
    ]);
    vec![
        Variable(
            "radius".into(),
            base.clone() + element("shift", run()) * base,
        ),
        Let("dx".into(), symbol("h") / number(RADIUS_STEPS as i32)),
        Variable("scale".into(), number(0)),
        For("part", Index::fixed(RADIUS_STEPS), step),
    ]
}

/// Statements that turn the series of the Hadamard coefficient V_k about the centre into the series
/// of V_(k+1).
fn transport_from_centre(length: usize) -> Vec<Statement> {
    let remaining = Index::fixed(length).plus(-2, "k");
    let mut body = transport(Index::counter("k"), remaining.clone(), symbol("scale"));
    // `above` is the j + 1 of the downward recurrence, and runs from the last term to 1.
    let above = remaining.clone().offset(-3).plus(-1, "j");
    let with_k = Index::fixed(length - 3).plus(-1, "k").plus(-1, "j");
    let carried = symbol("h") / symbol("scale") * Expr::Count(above.clone()) / Expr::Count(with_k)
        * element("v", above.clone());
    body.push(For(
        "j",
        remaining.offset(-3),
        vec![Increase("v".into(), above.offset(-1), -carried)],
    ));
    body
}

/// Statements that set the sum to NaN if the potential's series may miss a bump or a step between
/// x0 and x.
///
/// Such a feature shows in the series of a subexpression of the potential: the argument of an
/// exponential comes near zero, or the derivative of a function with a branch point diverges.
fn refuse_hidden_features(program_at: &ProgramAt, length: usize) -> Vec<Statement> {
    let refuse = || vec![Set("sums".into(), run(), Expr::NotANumber)];
    let (reach, change) = (symbol("h").abs() / symbol("scale"), symbol("change"));
    let term = |step: usize, j: Index| element(program_at.array(step), j).abs();
    // `sum_from` sets `change` to the sum of |term j| over j >= `first`, at the distance h.
    let sum_from = |step: usize, first: usize| {
        let j = Index::fixed(length - 1).plus(-1, "j");
        let raise = |value: Expr| vec![Assign("change".into(), value * reach.clone())];
        let mut body = vec![
            Variable("change".into(), number(0)),
            For(
                "j",
                Index::fixed(length - first),
                raise(change.clone() + term(step, j)),
            ),
        ];
        body.extend((first > 1).then(|| For("j", Index::fixed(first - 1), raise(change.clone()))));
        body
    };

    let mut checks = Vec::new();
    for step in program_at
        .program
        .tape()
        .steps
        .iter()
        .filter(|step| step.varies)
    {
        use Function::{Asinh, Atan, Atanh, Log, Sqrt};
        let (mut check, limit) = match (step.exponent(), step.operation, step.slope) {
            (Some(argument), ..) => {
                let room = term(argument, Index::fixed(0))
                    - number(program_at.naming.model.real.scaled(TAIL));
                let is_unresolved = if_less(number(RESOLVED_CHANGE), change.clone(), refuse());
                (
                    sum_from(argument, 1),
                    if_less(room, change.clone(), vec![is_unresolved]),
                )
            }
            (
                _,
                Operation::Power(..) | Operation::Call(Sqrt | Log | Atan | Asinh | Atanh, _),
                Some(slope),
            ) => {
                let first = term(slope, Index::fixed(0));
                (
                    sum_from(slope, length - 2),
                    if_less(first, change.clone(), refuse()),
                )
            }
            _ => continue,
        };
        check.push(limit);
        checks.push(unless_nan(element("sums", run()), check));
    }
    checks
}
