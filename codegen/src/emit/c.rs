//! C99 functions. They need no header but `math.h`.

use std::cell::Cell;
use std::fmt::Write;

use super::comments;
use super::notation::{Notation, broken, index};
use crate::describe::expression::{Expr, Index};
use crate::describe::routine::{Argument, LENGTH, Routine, Statement};

#[derive(Default)]
struct C {
    /// Whether a function of `math.h` has been written.
    needs_mathematics: Cell<bool>,
}

impl Notation for C {
    fn number(&self, value: f64) -> String {
        format!("{value:?}")
    }

    fn name(&self, name: &str) -> String {
        name.to_owned()
    }

    fn element(&self, array: &str, at: &Index) -> String {
        format!("{array}[{}]", index(at))
    }

    fn count(&self, count: &Index) -> String {
        format!("(double)({})", index(count))
    }

    fn call(&self, function: &str, argument: &str) -> String {
        self.needs_mathematics.set(true);
        format!("{function}({argument})")
    }

    fn absolute(&self, argument: &str) -> String {
        self.call("fabs", argument)
    }

    fn not_a_number(&self) -> String {
        self.needs_mathematics.set(true);
        "NAN".to_owned()
    }

    fn real_power(&self, base: &Expr, exponent: &Expr) -> String {
        self.call(
            "pow",
            &format!("{}, {}", self.expression(base), self.expression(exponent)),
        )
    }
}

fn line(out: &mut String, depth: usize, text: &str) {
    *out += "\n";
    *out += &broken(text, depth, "");
}

/// Declares an array of zeros. One whose length is not fixed can have no initialiser.
fn zeros(name: &str, length: &Index) -> String {
    let count = index(length);
    if length.counters.is_empty() {
        format!("double {name}[{count}] = {{0}};")
    } else {
        format!("double {name}[{count}]; for (int i = 0; i < {count}; i++) {name}[i] = 0.0;")
    }
}

fn statements(c: &C, out: &mut String, depth: usize, body: &[Statement]) {
    let expression = |value: &Expr| c.expression(value);
    for statement in body {
        let text = match statement {
            Statement::Let(name, value) => format!("const double {name} = {};", expression(value)),
            Statement::Variable(name, value) => format!("double {name} = {};", expression(value)),
            Statement::AddTo(name, value) => format!("{name} += {};", expression(value)),
            Statement::Assign(name, value) => format!("{name} = {};", expression(value)),
            Statement::Arrays(names, length) => {
                for name in names {
                    line(out, depth, &zeros(name, length));
                }
                continue;
            }
            Statement::Set(array, at, value) => {
                format!("{array}[{}] = {};", index(at), expression(value))
            }
            Statement::Increase(array, at, value) => {
                format!("{array}[{}] += {};", index(at), expression(value))
            }
            Statement::IfLess(lesser, greater, body) => {
                let (lesser, greater) = (expression(lesser), expression(greater));
                line(out, depth, &format!("if ({lesser} < {greater}) {{"));
                statements(c, out, depth + 1, body);
                "}".to_owned()
            }
            Statement::For(counter, end, body) => {
                line(
                    out,
                    depth,
                    &format!(
                        "for (int {counter} = 0; {counter} < {}; {counter}++) {{",
                        index(end)
                    ),
                );
                statements(c, out, depth + 1, body);
                "}".to_owned()
            }
        };
        line(out, depth, &text);
    }
}

/// A file of `routines`, under its `notes`.
pub fn source(notes: &[String], routines: &[Routine]) -> String {
    let (c, mut out) = (C::default(), String::new());
    for routine in routines {
        let arguments = routine.arguments.iter().map(|argument| match argument {
            Argument::Scalar(name) => format!("double {name}"),
            Argument::Input(name, length) => format!("const double {name}[{length}]"),
            Argument::Output(name, length) => format!("double {name}[{length}]"),
            Argument::Series(name) => format!("int {LENGTH}, double {name}[]"),
        });
        let kind = if routine.result.is_some() {
            "double"
        } else {
            "void"
        };
        let arguments = arguments.collect::<Vec<_>>().join(", ");
        let _ = write!(
            out,
            "\n// {}\n{kind} {}({arguments}) {{",
            routine.summary, routine.name
        );
        statements(&c, &mut out, 1, &routine.body);
        if let Some(result) = &routine.result {
            line(&mut out, 1, &format!("return {};", c.expression(result)));
        }
        out += "\n}\n";
    }
    let header = if c.needs_mathematics.get() {
        "\n#include <math.h>\n"
    } else {
        ""
    };
    comments(notes, "// ", "") + header + &out
}
