//! Exported routines for the Taylor coefficients of the potential U in x, with one array for each
//! step (intermediate result) of its formula.
//!
//! Pass j of the main loop finds coefficient `m = j + 1` of every step. For a step w with operands
//! a and b, the lapse f, and `s = dw/da`:
//!
//! ```text
//! r' = f           r_m = f_j / m
//! w = a b          w_m = a_0 b_m + a_m b_0 + sum a_i b_{m-i}
//! w = a / b        w_m = (a_m - w_0 b_m - sum w_i b_{m-i}) / b_0
//! w' = s a'        w_m = a_m s_0 + sum i a_i s_{m-i} / m
//! ```
//!
//! The sums run over `0 < i < m`, so they read only earlier passes. One inner loop forms them all,
//! which lets the processor overlap them.

use nullcone_formula::{Operation, Program, Step};

use super::Sheet;
use super::equation::ParameterNames;
use super::expression::{Expr, Index, element, number, symbol};
use super::recurrence::Symbolic;
use super::rounding::checked_taylor;
use super::routine::Statement::{AddTo, Arrays, For, Increase, Let, Set, Variable};
use super::routine::{Argument, LENGTH, Routine, Statement};
use crate::model::Model;

/// The number of Taylor terms of the lapse f with which exported code advances the radius, in
/// doubles.
pub const RADIUS_TERMS: usize = 24;

/// A formula's list of operations, with the point about which to expand it in a Taylor series.
pub struct ProgramAt<'a> {
    pub program: &'a Program,
    pub naming: &'a ParameterNames<'a>,
    pub radius: Expr,
    pub tortoise: Expr,
    /// The value of the lapse f, if the caller has it more accurately than its formula would give
    /// it.
    pub lapse: Option<Expr>,
    /// The unit of x in which the series are written.
    pub scale: Expr,
    /// Each non-constant value is perturbed by 1 to 3 times `jitter * epsilon`, to estimate
    /// round-off.
    pub jitter: Expr,
    /// The prefix of the arrays' names. Two expansions in one routine need different prefixes.
    pub prefix: &'static str,
}

/// The recurrence for Taylor coefficient m of one step: a value, and the summand of any sum in it.
struct Rule {
    summand: Option<Expr>,
    value: Expr,
}

fn sum(step: usize) -> String {
    format!("sum{step}")
}

fn m() -> Index {
    Index::counter("j").offset(1)
}

impl<'a> ProgramAt<'a> {
    /// An unscaled, unperturbed expansion in x, about a `radius` and its `tortoise` coordinate.
    pub fn new(
        program: &'a Program,
        naming: &'a ParameterNames<'a>,
        radius: Expr,
        tortoise: Expr,
    ) -> Self {
        Self {
            program,
            naming,
            radius,
            tortoise,
            lapse: None,
            scale: number(1),
            jitter: number(0),
            prefix: "t",
        }
    }

    /// The name of the array that holds the Taylor coefficients of a non-constant `step`.
    pub fn array(&self, step: usize) -> String {
        format!("{}{step}", self.prefix)
    }

    /// Statements that fill the array `target` with the first `length` Taylor coefficients of the
    /// result.
    pub fn statements(&self, target: &str, length: Index) -> Vec<Statement> {
        let tape = self.program.tape();
        let (mut body, values) = self.values();
        let array = |step: usize| self.array(step);
        let has_array = |&step: &usize| match step {
            _ if step == tape.result => true,
            _ if step == tape.radius || step == tape.lapse => self.reads_radius(),
            _ => tape.steps[step].varies,
        };
        let with_arrays: Vec<usize> = (0..tape.steps.len()).filter(has_array).collect();
        // Each array has one extra element, since coefficient 1 of x is set even if `length` is 1.
        body.push(Arrays(
            with_arrays.iter().copied().map(array).collect(),
            length.clone().offset(1),
        ));
        for &step in &with_arrays {
            body.push(Set(array(step), Index::fixed(0), values[step].clone()));
            if tape.steps[step].operation == Operation::Tortoise {
                body.push(Set(array(step), Index::fixed(1), self.scale.clone()));
            }
        }
        body.push(For("j", length.clone().offset(-1), self.pass(&values)));
        let result = element(array(tape.result), Index::counter("j"));
        body.push(For(
            "j",
            length,
            vec![Set(target.to_owned(), Index::counter("j"), result)],
        ));
        body
    }

    /// Whether any step reads r. If none does, an array for it would draw a compiler's warning.
    fn reads_radius(&self) -> bool {
        let tape = self.program.tape();
        let reads = |step: &Step| match step.operation {
            Operation::Sum(a, b)
            | Operation::Difference(a, b)
            | Operation::Product(a, b)
            | Operation::Quotient(a, b)
            | Operation::Power(a, b) => a == tape.radius || b == tape.radius,
            Operation::Call(_, a) => a == tape.radius,
            _ => false,
        };
        [tape.result, tape.lapse].contains(&tape.radius) || tape.steps.iter().any(reads)
    }

    /// The statements that compute the value of each step, and those values.
    pub fn values(&self) -> (Vec<Statement>, Vec<Expr>) {
        let mut symbolic = Symbolic {
            sheet: Sheet::default(),
        };
        let values = symbolic.values(
            self.program,
            self.naming,
            self.radius.clone(),
            self.tortoise.clone(),
        );
        let mut body = Vec::new();
        let tape = self.program.tape();
        for definition in symbolic.sheet.definitions {
            let is_it =
                |value: &Expr| matches!(value, Expr::Symbol(name) if *name == definition.name);
            let value = match (values.iter().position(is_it), &self.lapse) {
                (_, Some(known)) if is_it(&values[tape.lapse]) => known.clone(),
                // Each step is perturbed by 1, 2 or 3 machine epsilons, so that the perturbations
                // do not cancel.
                (Some(step), _) if tape.steps[step].varies => {
                    let share = number(1 + step as i32 % 3) * self.naming.model.real.last_place();
                    definition.value * (number(1) + share * self.jitter.clone())
                }
                _ => definition.value,
            };
            body.push(Let(definition.name, value));
        }
        (body, values)
    }

    /// The body of the loop over j, which finds Taylor coefficient j + 1 of every step.
    fn pass(&self, values: &[Expr]) -> Vec<Statement> {
        let (mut body, mut additions, mut results) = (Vec::new(), Vec::new(), Vec::new());
        for step in 0..values.len() {
            let Some(Rule { summand, value }) = self.rule(step, values) else {
                continue;
            };
            if let Some(summand) = summand {
                body.push(Variable(sum(step), number(0)));
                additions.push(AddTo(sum(step), summand));
            }
            results.push(Set(self.array(step), m(), value));
        }
        if !additions.is_empty() {
            body.push(For("i", Index::counter("j"), additions));
        }
        body.extend(results);
        body
    }

    /// The Taylor recurrence for the step `own`, or `None` if the loop need not compute it.
    fn rule(&self, own: usize, values: &[Expr]) -> Option<Rule> {
        let tape = self.program.tape();
        let array = |step: usize| self.array(step);
        let varies = |step: usize| tape.steps[step].varies;
        let first = |step: usize| values[step].clone();
        let latest = |step: usize| {
            if varies(step) {
                element(array(step), m())
            } else {
                number(0)
            }
        };
        // The sum's index i starts at 1, and the loop counter starts at 0.
        let i = || Index::counter("i").offset(1);
        let pair = |a: usize, b: usize| {
            element(array(a), i()) * element(array(b), Index::counter("j").plus(-1, "i"))
        };
        let plain = |value: Expr| {
            Some(Rule {
                summand: None,
                value,
            })
        };
        let with_sum = |summand: Expr, value: Expr| {
            Some(Rule {
                summand: Some(summand),
                value,
            })
        };
        let total = symbol(sum(own));

        let Step {
            operation, slope, ..
        } = *tape.steps.get(own).filter(|step| step.varies)?;
        match operation {
            Operation::Radius if self.reads_radius() => {
                let lapse = element(array(tape.lapse), Index::counter("j"));
                plain(self.scale.clone() * lapse / Expr::Count(m()))
            }
            Operation::Sum(a, b) => plain(latest(a) + latest(b)),
            Operation::Difference(a, b) => plain(latest(a) - latest(b)),
            Operation::Product(a, b) => {
                let ends = first(a) * latest(b) + latest(a) * first(b);
                if varies(a) && varies(b) {
                    with_sum(pair(a, b), total + ends)
                } else {
                    plain(ends)
                }
            }
            Operation::Quotient(a, b) if varies(b) => with_sum(
                pair(own, b),
                (latest(a) - total - first(own) * latest(b)) / first(b),
            ),
            Operation::Quotient(a, b) => plain(latest(a) / first(b)),
            Operation::Power(a, _) | Operation::Call(_, a) => with_sum(
                Expr::Count(i()) * pair(a, slope?),
                latest(a) * first(slope?) + total / Expr::Count(m()),
            ),
            _ => None,
        }
    }
}

/// The routine with this `name` for the Taylor coefficients of the potential U. `place` names its
/// coordinates, and `lapse` is the value of f if the caller passes that.
pub fn taylor_routine(model: &Model, name: String, place: &[&str], lapse: Option<Expr>) -> Routine {
    let (naming, program) = (
        ParameterNames::in_routines(model),
        Program::for_potential(&model.equation),
    );
    let program_at = ProgramAt {
        lapse,
        ..ProgramAt::new(&program, &naming, symbol("r"), symbol("x"))
    };
    let mut arguments = naming.arguments(place);
    arguments.push(Argument::Series("U"));
    Routine {
        name,
        summary: "Sets element j of U to the j-th derivative of U in x at r, divided by j!. U may \
            not be empty."
            .to_owned(),
        arguments,
        body: checked_taylor(program_at, "U", Index::counter(LENGTH)),
        result: None,
    }
}

/// The solver's routine for the potential's Taylor coefficients. It takes the lapse f as an
/// argument, since `1 - 2/r` loses its digits near the horizon.
pub fn solver_routine(model: &Model) -> Routine {
    taylor_routine(model, "taylor".to_owned(), &["r", "f"], Some(symbol("f")))
}

/// The routines of an export: the potential's Taylor coefficients at a radius, and the radius of
/// the next cell.
pub fn routines(model: &Model) -> Vec<Routine> {
    let place: &[&str] = if model.equation.uses_both_coordinates() {
        &["r", "x"]
    } else {
        &["r"]
    };
    vec![
        taylor_routine(model, format!("{}_taylor", model.identifier()), place, None),
        radius_step(model),
    ]
}

/// The statements and the expression for the change in r over a step `dx`. The statements leave the
/// Taylor series of the lapse in the array `f`.
pub fn radius_change(program_at: &ProgramAt, dx: Expr) -> (Vec<Statement>, Expr) {
    let terms = program_at.naming.model.real.scaled(RADIUS_TERMS);
    let mut body = vec![Arrays(
        vec!["f".into(), "mean".into()],
        Index::fixed(terms + 1),
    )];
    body.extend(program_at.statements("f", Index::fixed(terms)));
    // Horner's rule for the mean of the lapse f over the step, `sum f_i dx^i / (i + 1)`, from its
    // Taylor coefficients f_i.
    let above = || Index::fixed(terms).plus(-1, "j");
    let term = element("f", above().offset(-1)) / Expr::Count(above())
        + dx.clone() * element("mean", above());
    body.push(For(
        "j",
        Index::fixed(terms),
        vec![Increase("mean".into(), above().offset(-1), term)],
    ));
    (body, dx * element("mean", Index::fixed(0)))
}

pub fn radius_step(model: &Model) -> Routine {
    let (naming, program) = (
        ParameterNames::in_routines(model),
        Program::for_lapse(&model.equation),
    );
    let program_at = ProgramAt::new(&program, &naming, symbol("r"), symbol("x"));
    let (body, change) = radius_change(&program_at, symbol("dx"));
    Routine {
        name: format!("{}_radius_step", model.identifier()),
        summary: "The radius at x + dx, from r at x. It reaches round-off if dx is under a fifth \
            of the scale of f."
            .to_owned(),
        arguments: naming.arguments(&["r", "dx"]),
        body,
        result: Some(symbol("r") + change),
    }
}
