//! A Fortran 2008 module of pure procedures. Its arrays start at 0, as those of the formulas do.

use std::collections::{BTreeSet, HashMap};

use super::comments;
use super::notation::{Notation, broken, index};
use crate::describe::expression::{Expr, Index, symbol};
use crate::describe::routine::{Argument, LENGTH, Routine, Statement};

/// A longer sum is added up in parts, since a statement may have only 255 lines.
const LARGEST_SUM: usize = 150;
/// A name may have 63 characters. This leaves room to tell two apart.
const LONGEST_NAME: usize = 56;
/// A line may have 132 characters, comments too.
const LONGEST_COMMENT: usize = 120;

/// One procedure while it is being written. Its declarations must all come before its statements.
#[derive(Default)]
struct Procedure {
    /// Fortran does not tell `L` from `l`, so some names must change.
    spellings: HashMap<String, String>,
    taken: BTreeSet<String>,
    declarations: Vec<String>,
    lines: Vec<String>,
}

impl Notation for Procedure {
    fn number(&self, value: f64) -> String {
        format!("{value:e}_dp")
    }

    fn name(&self, name: &str) -> String {
        self.spellings[name].clone()
    }

    fn element(&self, array: &str, at: &Index) -> String {
        format!("{}({})", self.name(array), index(at))
    }

    fn count(&self, count: &Index) -> String {
        format!("real({}, dp)", index(count))
    }

    fn call(&self, function: &str, argument: &str) -> String {
        format!("{function}( {argument} )")
    }

    fn absolute(&self, argument: &str) -> String {
        self.call("abs", argument)
    }

    /// These are the bits of a quiet NaN.
    fn not_a_number(&self) -> String {
        "transfer(9221120237041090560_int64, 1e0_dp)".to_owned()
    }

    fn real_power(&self, base: &Expr, exponent: &Expr) -> String {
        format!(
            "(({}) ** ({}))",
            self.expression(base),
            self.expression(exponent)
        )
    }
}

impl Procedure {
    /// Declares a variable of this `kind` and `shape`, unless that is done. Returns its spelling.
    fn declare(&mut self, kind: &str, name: &str, shape: &str) -> String {
        if !self.spellings.contains_key(name) {
            let mut spelling: String = name.chars().take(LONGEST_NAME).collect();
            while !self.taken.insert(spelling.to_lowercase()) {
                spelling.push('_');
            }
            self.declarations
                .push(format!("    {kind} :: {spelling}{shape}"));
            self.spellings.insert(name.to_owned(), spelling);
        }
        self.name(name)
    }

    /// Declares an argument, and returns what stands for it in the list of arguments.
    fn argument(&mut self, argument: &Argument) -> String {
        const IN: &str = "real(dp), intent(in)";
        const OUT: &str = "real(dp), intent(out)";
        match argument {
            Argument::Scalar(name) => self.declare(IN, name, ""),
            Argument::Input(name, length) => self.declare(IN, name, &shape(&Index::fixed(*length))),
            Argument::Output(name, length) => {
                self.declare(OUT, name, &shape(&Index::fixed(*length)))
            }
            Argument::Series(name) => {
                let length = self.declare("integer, intent(in)", LENGTH, "");
                format!(
                    "{length}, {}",
                    self.declare(OUT, name, &shape(&Index::counter(LENGTH)))
                )
            }
        }
    }

    fn line(&mut self, depth: usize, text: &str) {
        self.lines.push(broken(text, depth, " &"));
    }

    fn assign(&mut self, depth: usize, target: &str, value: &Expr) {
        let value = self.shortened(depth, value);
        self.line(depth, &format!("{target} = {}", self.expression(&value)));
    }

    /// The same value, with the start of each long sum computed beforehand.
    fn shortened(&mut self, depth: usize, value: &Expr) -> Expr {
        if value.size() <= LARGEST_SUM {
            return value.clone();
        }
        let shorter = value.map_parts(&mut |part| self.shortened(depth, part));
        let Expr::Sum(terms) = shorter else {
            return shorter;
        };
        let mut sum = Expr::sum([]);
        for term in terms {
            sum = sum + term;
            if sum.size() > LARGEST_SUM {
                let name = format!("part{}", self.spellings.len());
                let spelling = self.declare("real(dp)", &name, "");
                self.line(depth, &format!("{spelling} = {}", self.expression(&sum)));
                sum = symbol(name);
            }
        }
        sum
    }

    fn statement(&mut self, depth: usize, statement: &Statement) {
        match statement {
            Statement::Let(name, value) | Statement::Variable(name, value) => {
                let name = self.declare("real(dp)", name, "");
                self.assign(depth, &name, value);
            }
            Statement::AddTo(name, value) => {
                self.assign(depth, &self.name(name), &(symbol(name) + value.clone()))
            }
            Statement::Assign(name, value) => self.assign(depth, &self.name(name), value),
            Statement::Arrays(names, length) => {
                for name in names {
                    let name = self.declare("real(dp)", name, &shape(length));
                    self.line(depth, &format!("{name} = 0"));
                }
            }
            Statement::Set(array, at, value) => self.assign(depth, &self.element(array, at), value),
            Statement::Increase(array, at, value) => {
                let sum = Expr::Element(array.clone(), at.clone()) + value.clone();
                self.assign(depth, &self.element(array, at), &sum);
            }
            Statement::IfLess(lesser, greater, body) => {
                let (lesser, greater) = (self.expression(lesser), self.expression(greater));
                self.line(depth, &format!("if ({lesser} < {greater}) then"));
                for inner in body {
                    self.statement(depth + 1, inner);
                }
                self.line(depth, "end if");
            }
            Statement::For(counter, end, body) => {
                self.declare("integer", counter, "");
                self.line(
                    depth,
                    &format!("do {counter} = 0, {}", index(&end.clone().offset(-1))),
                );
                for inner in body {
                    self.statement(depth + 1, inner);
                }
                self.line(depth, "end do");
            }
        }
    }
}

fn shape(length: &Index) -> String {
    format!("(0:{})", index(&length.clone().offset(-1)))
}

fn procedure(routine: &Routine) -> String {
    let mut procedure = Procedure::default();
    let arguments: Vec<String> = routine
        .arguments
        .iter()
        .map(|argument| procedure.argument(argument))
        .collect();
    for statement in &routine.body {
        procedure.statement(2, statement);
    }
    let kind = if let Some(result) = &routine.result {
        procedure.assign(2, &routine.name, result);
        "function"
    } else {
        "subroutine"
    };
    let returns = if routine.result.is_some() {
        "real(dp) "
    } else {
        ""
    };
    let opening = format!(
        "pure {returns}{kind} {}({})",
        routine.name,
        arguments.join(", ")
    );
    format!(
        "\n{}{}\n{}\n{}\n  end {kind}\n",
        comment(&routine.summary, "  ! "),
        broken(&opening, 1, " &"),
        procedure.declarations.join("\n"),
        procedure.lines.join("\n")
    )
}

fn comment(text: &str, opening: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let lines: Vec<String> = characters
        .chunks(LONGEST_COMMENT)
        .map(String::from_iter)
        .collect();
    comments(&lines, opening, "")
}

/// A module that is named after its first routine.
pub fn source(notes: &[String], routines: &[Routine]) -> String {
    let mut text: String = notes.iter().map(|note| comment(note, "! ")).collect();
    let name = routines.first().map_or("empty", |routine| &routine.name);
    text += &format!(
        "\nmodule {name}_module\n  use, intrinsic :: iso_fortran_env, only: dp => \
         real64, int64\n  implicit none\n  private :: dp, int64\ncontains\n"
    );
    text.extend(routines.iter().map(procedure));
    text + "end module\n"
}
