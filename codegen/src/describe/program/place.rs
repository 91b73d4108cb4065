//! An exported program's routines for the lapse, the potential and the map between r and x.
//!
//! A radial position is stored as both r and the lapse f. Near a horizon, r holds few digits of the
//! distance to the horizon, so the formula for f would lose digits. Advancing f by its own Taylor
//! series does not.

use nullcone_formula::Program;

use super::{values, with_parameters};
use crate::describe::equation::ParameterNames;
use crate::describe::expression::{Expr, Index, element, number, symbol, ten_to};
use crate::describe::march::limit_reach;
use crate::describe::rounding::checked_taylor;
use crate::describe::routine::Statement::{
    self, AddTo, Arrays, Assign, For, Let, Note, Set, Stop, Variable, While,
};
use crate::describe::routine::{
    Actual, Argument, Condition, LENGTH, Routine, if_less, scalar, unless_less,
};
use crate::describe::taylor::ProgramAt;
use crate::evaluate::Position;

/// log10 of the floor on the lapse f, which keeps its logarithm and its roots finite.
const LEAST_LAPSE: i32 = -200;
/// log10 of the largest relative change in the lapse f allowed from rounding a radius that the user
/// gives. Near a horizon, x is then uncertain by about as much.
const LAPSE_TOLERANCE: i32 = -10;
/// The number of perturbed radii that test the lapse f for round-off. At a double root, one may
/// show no change.
const PERTURBATIONS: usize = 4;
/// The maximum number of Taylor steps in converting between r and x.
const MOST_STEPS: i32 = 100_000;
/// The tolerance for reaching a target r or x, in units of `epsilon (|target| + |r0|)`.
const TARGET_TOLERANCE: i32 = 64;

/// The routines for the lapse f, the potential U and the map between r and x, with builders for the
/// statements that call them.
pub struct RadialRoutines<'a> {
    naming: &'a ParameterNames<'a>,
    /// The number of terms in the Taylor series of the lapse f.
    terms: usize,
    anchor: Option<&'a Position>,
    lapse: Routine,
    checked_lapse: Routine,
    lapse_series: Routine,
    lapse_reach: Routine,
    potential_series: Routine,
}

impl<'a> RadialRoutines<'a> {
    pub fn new(naming: &'a ParameterNames<'a>, terms: usize, anchor: Option<&'a Position>) -> Self {
        let lapse = lapse(naming);
        Self {
            naming,
            terms,
            anchor,
            checked_lapse: checked_lapse(naming, &lapse),
            lapse,
            lapse_series: lapse_series(naming),
            lapse_reach: lapse_reach(naming, terms),
            potential_series: potential_series(naming, anchor.is_some()),
        }
    }

    pub fn into_routines(self) -> Vec<Routine> {
        let map = [self.tortoise_distance(), self.radius_at()];
        let own = [
            self.lapse,
            self.checked_lapse,
            self.lapse_series,
            self.lapse_reach,
            self.potential_series,
        ];
        own.into_iter().chain(map).collect()
    }

    /// Defines `result` as the lapse f at a user's `radius`. The program stops unless f is positive
    /// and accurate.
    fn lapse_at(&self, result: &'static str, radius: &str) -> Statement {
        let actuals = with_parameters(self.naming, values([radius]), Vec::new());
        self.checked_lapse.call(Some(result), actuals)
    }

    /// Statements that initialise r and the lapse f at the radius r0, and declare the array F for
    /// f's series.
    pub fn start(&self) -> Vec<Statement> {
        vec![
            self.lapse_at("f0", "r0"),
            Variable("r".into(), symbol("r0")),
            Variable("f".into(), symbol("f0")),
            Arrays(vec!["F".into()], Index::fixed(self.terms)),
        ]
    }

    /// Statements that define the base point's tortoise coordinate x0, if the potential needs it.
    pub fn base_tortoise(&self) -> Vec<Statement> {
        let Some(Position { radius, x }) = self.anchor else {
            return Vec::new();
        };
        let ends = [Expr::Number(radius.clone()), symbol("r0")].map(Actual::Value);
        let from_anchor = Statement::Call {
            result: Some("from_anchor"),
            routine: "tortoise_distance".to_owned(),
            actuals: with_parameters(self.naming, ends.into(), Vec::new()),
        };
        vec![
            from_anchor,
            Let("x0".into(), Expr::Number(x.clone()) + symbol("from_anchor")),
        ]
    }

    /// Statements that fill F with the Taylor series of the lapse f in units of dx, and define
    /// `covers` as the range in those units, at most `most`, over which the series is accurate.
    pub fn expand_lapse(&self, most: Expr) -> [Statement; 2] {
        let series = vec![Actual::Series("F", self.terms)];
        let own = values(["r", "f", "dx"]);
        [
            self.lapse_series
                .call(None, with_parameters(self.naming, own, series)),
            self.lapse_reach
                .call(Some("covers"), vec![Actual::Read("F"), Actual::Value(most)]),
        ]
    }

    /// Fills `series` with the Taylor series of the scaled potential `dx^2 U` about
    /// `x0 + offset dx`, where r is `radius`.
    pub fn expand_potential(&self, radius: Expr, offset: Expr, series: Actual) -> Statement {
        let mut own = vec![Actual::Value(radius)];
        own.extend(values(["f", "dx"]));
        own.extend(
            self.anchor
                .map(|_| Actual::Value(symbol("x0") + offset * symbol("dx"))),
        );
        self.potential_series
            .call(None, with_parameters(self.naming, own, vec![series]))
    }

    /// Statements that advance r and the lapse f by `offset * dx` in x, using the Taylor series F
    /// of f.
    pub fn advance(&self, offset: Expr) -> Vec<Statement> {
        let above = || Index::fixed(self.terms).plus(-1, "k");
        let term = || element("F", above().offset(-1));
        let horner = vec![
            Assign("f".into(), symbol("f") * offset.clone() + term()),
            Assign(
                "mean".into(),
                symbol("mean") * offset.clone() + term() / Expr::Count(above()),
            ),
        ];
        let throat = "write the metric in a radius that passes through its throat; the lapse \
            changes sign near r =";
        let floor = vec![Assign("f".into(), ten_to(LEAST_LAPSE))];
        vec![
            Assign("f".into(), number(0)),
            Variable("mean".into(), number(0)),
            For("k", Index::fixed(self.terms), horner),
            AddTo("r".into(), offset * symbol("dx") * symbol("mean")),
            if_less(
                symbol("f"),
                number(0),
                vec![Stop(throat, Some((symbol("r"), 6)))],
            ),
            if_less(symbol("f"), ten_to(LEAST_LAPSE), floor),
        ]
    }

    /// Statements that integrate r from r0 while a `condition` holds. Each Taylor step covers as
    /// much of the remaining `distance` in x as it can, and adds its length to the variable
    /// D = x - x0.
    fn travel(&self, condition: Condition, distance: Expr) -> Vec<Statement> {
        let lost = "a horizon or a singularity of the lapse is in the way, near r =";
        // The unit dx is capped at about r/f, the distance in x over which r changes by its own
        // size. f = dr/dx is the lapse.
        let scale = (symbol("r").abs() + symbol("D").abs() + symbol("r0").abs()) / symbol("f");
        let shorten = Assign(
            "dx".into(),
            symbol("dx") * symbol("scale") / symbol("dx").abs(),
        );
        let mut step = vec![
            AddTo("steps".into(), number(1)),
            if_less(
                number(MOST_STEPS),
                symbol("steps"),
                vec![Stop(lost, Some((symbol("r"), 6)))],
            ),
            Variable("dx".into(), distance),
            Let("scale".into(), scale),
            if_less(
                symbol("scale"),
                symbol("dx").abs(),
                vec![if_less(number(0), symbol("scale"), vec![shorten])],
            ),
        ];
        step.extend(self.expand_lapse(number(1)));
        step.extend(self.advance(symbol("covers")));
        step.push(AddTo("D".into(), symbol("covers") * symbol("dx")));
        let mut body = self.start();
        body.extend([
            Variable("D".into(), number(0)),
            Variable("steps".into(), number(0)),
            While(condition, step),
        ]);
        body
    }

    /// The condition that the variable `value` still differs from `goal` by more than round-off.
    fn is_short_of(&self, value: &str, goal: &str) -> Condition {
        let size = symbol(goal).abs() + symbol("r0").abs();
        let near = number(TARGET_TOLERANCE) * self.naming.model.real.last_place() * size;
        Condition::NotLess(
            (symbol(goal) - symbol(value)).abs(),
            near + ten_to(f64::MIN_10_EXP),
        )
    }

    fn tortoise_distance(&self) -> Routine {
        let newton = || (symbol("goal") - symbol("r")) / symbol("f");
        let mut body = vec![
            self.lapse_at("f_goal", "goal"),
            Note("Take Newton steps, each limited to the range of the Taylor series of f."),
        ];
        body.extend(self.travel(self.is_short_of("r", "goal"), newton()));
        Routine {
            name: "tortoise_distance".to_owned(),
            summary: "The change in x from the radius r0 to the radius goal.".to_owned(),
            arguments: self.naming.arguments(&["r0", "goal"]),
            body,
            result: Some(symbol("D") + (symbol("goal") - symbol("r")) / symbol("f_goal")),
        }
    }

    fn radius_at(&self) -> Routine {
        let remaining = || symbol("goal") - symbol("D");
        Routine {
            name: "radius_at".to_owned(),
            summary: "The radius at x = x0 + goal.".to_owned(),
            arguments: self.naming.arguments(&["r0", "goal"]),
            body: self.travel(self.is_short_of("D", "goal"), remaining()),
            result: Some(symbol("r") + symbol("f") * remaining()),
        }
    }
}

fn lapse(naming: &ParameterNames) -> Routine {
    let program = Program::for_lapse(&naming.model.equation);
    let (body, values) = ProgramAt::new(&program, naming, symbol("r"), symbol("x")).values();
    Routine {
        name: "lapse".to_owned(),
        summary: "f = dr/dx at the radius r.".to_owned(),
        arguments: naming.arguments(&["r"]),
        body,
        result: Some(values[program.tape().result].clone()),
    }
}

fn checked_lapse(naming: &ParameterNames, lapse: &Routine) -> Routine {
    let real = naming.model.real;
    let lapse_at = |result, radius| {
        lapse.call(
            Some(result),
            with_parameters(naming, vec![Actual::Value(radius)], Vec::new()),
        )
    };
    let stop = |message| vec![Stop(message, Some((symbol("r"), 15)))];
    let roundings = || Expr::Count(Index::counter("k").offset(1));
    let allowed = real.ten_to(LAPSE_TOLERANCE) * roundings() * symbol("f");
    let blurred = "move away from the horizon, or export in quad; rounding leaves f too few digits \
        at r =";
    let nudge = vec![
        lapse_at(
            "nudged",
            symbol("r") + real.last_place() * roundings() * symbol("r"),
        ),
        unless_less(
            (symbol("nudged") - symbol("f")).abs(),
            allowed,
            stop(blurred),
        ),
    ];
    let inside = "choose a radius outside the horizon; the lapse is not positive at r =";
    Routine {
        name: "checked_lapse".to_owned(),
        summary:
            "f at the radius r. Stops unless f is positive and is insensitive to the rounding of \
             r."
            .to_owned(),
        arguments: naming.arguments(&["r"]),
        body: vec![
            lapse_at("f", symbol("r")),
            unless_less(number(0), symbol("f"), stop(inside)),
            For("k", Index::fixed(PERTURBATIONS), nudge),
        ],
        result: Some(symbol("f")),
    }
}

/// Sets up the Taylor expansion of a `program` about the point with radius r and lapse f, in units
/// of dx.
fn in_units_of_dx<'a>(program: &'a Program, naming: &'a ParameterNames<'a>) -> ProgramAt<'a> {
    ProgramAt {
        lapse: Some(symbol("f")),
        scale: symbol("dx"),
        ..ProgramAt::new(program, naming, symbol("r"), symbol("x"))
    }
}

fn lapse_series(naming: &ParameterNames) -> Routine {
    let program = Program::for_lapse(&naming.model.equation);
    let mut arguments = naming.arguments(&["r", "f", "dx"]);
    arguments.push(Argument::Series("F"));
    Routine {
        name: "lapse_series".to_owned(),
        summary: "Sets F to the Taylor series of f(x + z dx) in z, given r and f at x.".to_owned(),
        arguments,
        body: in_units_of_dx(&program, naming).statements("F", Index::counter(LENGTH)),
        result: None,
    }
}

fn lapse_reach(naming: &ParameterNames, terms: usize) -> Routine {
    // The step size is set by a middle term of the series, to avoid cancellation when the lapse f
    // decays.
    let degree = || Index::fixed(terms / 2).plus(-1, "k");
    let size = element("F", degree()).abs() / element("F", Index::fixed(0)).abs();
    let limit = limit_reach(size, Expr::Count(degree()), naming.model.real.last_place());
    Routine {
        name: "lapse_reach".to_owned(),
        summary: "The largest z, up to the argument most, at which the Taylor series F gives f \
            to round-off."
            .to_owned(),
        arguments: vec![Argument::Input("F", terms), scalar("most")],
        body: vec![
            Variable("reach".into(), symbol("most")),
            For("k", Index::fixed(2), limit.into()),
        ],
        result: Some(symbol("reach")),
    }
}

fn potential_series(naming: &ParameterNames, needs_x: bool) -> Routine {
    let program = Program::for_potential(&naming.model.equation);
    let mut arguments = naming.arguments(&["r", "f", "dx", "x"][..3 + usize::from(needs_x)]);
    arguments.push(Argument::Series("U"));
    let (length, j) = (Index::counter(LENGTH), Index::counter("j"));
    let mut body = checked_taylor(in_units_of_dx(&program, naming), "U", length.clone());
    let scaled = symbol("dx").pow(2) * element("U", j.clone());
    body.push(For("j", length, vec![Set("U".into(), j, scaled)]));
    Routine {
        name: "potential_series".to_owned(),
        summary: "Sets U to the Taylor series of dx^2 U(x + z dx) in z, given r and f at x."
            .to_owned(),
        arguments,
        body,
        result: None,
    }
}
