//! Finds the unused arguments and variables of a routine, which would draw compiler warnings.

use std::collections::BTreeSet;

use super::routine::{Actual, Argument, Routine, Statement};

/// The real variables and the arrays that a `routine` reads or passes on.
fn names_read(routine: &Routine) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    routine.values().for_each(|value| value.symbols(&mut names));
    for statement in routine.statements() {
        let Statement::Call { actuals, .. } = statement else {
            continue;
        };
        names.extend(actuals.iter().filter_map(|actual| match *actual {
            Actual::Read(name)
            | Actual::Window(name, ..)
            | Actual::Write(name)
            | Actual::Series(name, _) => Some(name.to_owned()),
            Actual::Value(_) | Actual::Integer(_) => None,
        }));
    }
    names
}

/// The inputs that a `routine` never reads, such as the radius in the routine for the Hadamard
/// coefficient V_0.
pub fn arguments(routine: &Routine) -> Vec<&str> {
    let read = names_read(routine);
    let is_input =
        |argument: &&Argument| matches!(argument, Argument::Scalar(_) | Argument::Input(..));
    let inputs = routine
        .arguments
        .iter()
        .filter(is_input)
        .map(Argument::name);
    inputs.filter(|name| !read.contains(*name)).collect()
}

/// Removes the variables and the arrays of a `routine` that are never read.
pub fn prune(routine: &mut Routine) {
    loop {
        let mut kept = names_read(routine);
        kept.extend((routine.arguments.iter()).map(|argument| argument.name().to_owned()));
        let before = routine.statements().len();
        keep_only(&mut routine.body, &kept);
        if routine.statements().len() == before {
            return;
        }
    }
}

fn keep_only(body: &mut Vec<Statement>, kept: &BTreeSet<String>) {
    body.retain_mut(|statement| match statement {
        Statement::Let(name, _)
        | Statement::Variable(name, _)
        | Statement::AddTo(name, _)
        | Statement::Assign(name, _)
        | Statement::Set(name, ..)
        | Statement::Increase(name, ..) => kept.contains(name),
        Statement::Arrays(names, _) => {
            names.retain(|name| kept.contains(name));
            !names.is_empty()
        }
        Statement::For(_, _, body) | Statement::While(_, body) => {
            keep_only(body, kept);
            !body.is_empty()
        }
        Statement::If(_, body, otherwise) => {
            keep_only(body, kept);
            keep_only(otherwise, kept);
            !body.is_empty() || !otherwise.is_empty()
        }
        _ => true,
    });
}
