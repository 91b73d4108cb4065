//! Prints a Fortran 2008 module. Procedures are pure where possible, and arrays start at index 0.

use std::collections::{BTreeSet, HashMap};

use super::notation::{Notation, broken, index, quad_literal};
use super::{File, comments, wrapped};
use crate::algebra::Rational;
use crate::algebra::number::nearest_f64;
use crate::describe::expression::{Expr, Index, symbol};
use crate::describe::program::Main;
use crate::describe::real::Real;
use crate::describe::routine::{Actual, Argument, LENGTH, Routine, Statement};
use crate::describe::unused;

/// The most operands in one statement. Longer sums are split, since Fortran allows only 255 lines.
const LARGEST_SUM: usize = 150;
/// The longest local array in a non-recursive procedure. A compiler may share longer ones among
/// threads.
const LARGEST_ARRAY: i64 = 2000;
/// The length to which names are cut. Fortran allows 63, and a suffix may be needed for uniqueness.
const LONGEST_NAME: usize = 56;
/// The most characters of comment text on a line. Fortran allows 132 per line, comments included.
const LONGEST_COMMENT: usize = 120;
/// The most characters of an error message on a line, to stay within Fortran's limit of 132.
const MESSAGE_WIDTH: usize = 70;

/// A Fortran procedure under construction. Declarations are collected apart, as they must come
/// first.
#[derive(Default)]
struct Procedure {
    real: Real,
    /// The Fortran spelling of each name. Fortran ignores case, so `L` or `l` may have to change.
    spellings: HashMap<String, String>,
    taken: BTreeSet<String>,
    declarations: Vec<String>,
    lines: Vec<String>,
}

impl Notation for Procedure {
    fn number(&self, value: &Rational) -> String {
        match self.real {
            Real::Double => format!("{:e}_dp", nearest_f64(value)),
            Real::Quad => quad_literal(value) + "_dp",
        }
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

    fn floor(&self, argument: &str) -> String {
        self.call("int", argument)
    }

    fn remainder(&self, whole: &Index, divisor: usize) -> String {
        format!("mod({}, {divisor})", index(whole))
    }

    fn not(&self, condition: &str) -> String {
        format!(".not. ({condition})")
    }

    /// A quiet NaN, from its bit pattern. In quad, all ones is a NaN whatever the order of the
    /// words.
    fn not_a_number(&self) -> String {
        match self.real {
            Real::Double => "transfer(9221120237041090560_int64, 1e0_dp)".to_owned(),
            Real::Quad => "transfer([-1_int64, -1_int64], 1e0_dp)".to_owned(),
        }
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
    /// Declares a variable of this `kind` and `shape` if it is new, and returns its Fortran
    /// spelling.
    fn declare(&mut self, kind: &str, name: &str, shape: &str) -> String {
        if !self.spellings.contains_key(name) {
            let mut spelling: String = name.chars().take(LONGEST_NAME).collect();
            while !self.taken.insert(spelling.to_lowercase()) {
                spelling.push('_');
            }
            self.declarations
                .push(broken(&format!("{kind} :: {spelling}{shape}"), 2, " &"));
            self.spellings.insert(name.to_owned(), spelling);
        }
        self.name(name)
    }

    /// Declares an argument, and returns its text for the procedure's argument list.
    fn argument(&mut self, argument: &Argument) -> String {
        const IN: &str = "real(dp), intent(in)";
        const OUT: &str = "real(dp), intent(out)";
        match argument {
            Argument::Scalar(name) => self.declare(IN, name, ""),
            Argument::Integer(name) => self.declare("integer, intent(in)", name, ""),
            Argument::Buffer(name) => self.declare("real(dp), intent(inout)", name, "(0:*)"),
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

    /// Shortens an expression by assigning partial sums of each long sum to temporary variables.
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
            Statement::Note(text) => self.lines.push(format!("{}! {text}", "  ".repeat(depth))),
            Statement::LetWhole(name, value) => {
                self.declare("integer", name, "");
                self.line(depth, &format!("{name} = {}", self.whole(value)));
            }
            Statement::Table(name, numbers) => self.table(name, numbers),
            Statement::Storage(name, length) => {
                let name = self.declare("real(dp), allocatable", name, "(:)");
                self.line(
                    depth,
                    &format!("allocate({name}{}, source=0e0_dp)", shape(length)),
                );
            }
            Statement::If(condition, body, otherwise) => {
                self.block(
                    depth,
                    &format!("if ({}) then", self.condition(condition)),
                    body,
                );
                if !otherwise.is_empty() {
                    self.block(depth, "else", otherwise);
                }
                self.line(depth, "end if");
            }
            Statement::While(condition, body) => {
                self.block(
                    depth,
                    &format!("do while ({})", self.condition(condition)),
                    body,
                );
                self.line(depth, "end do");
            }
            Statement::For(counter, end, body) => {
                self.declare("integer", counter, "");
                let last = index(&end.clone().offset(-1));
                self.block(depth, &format!("do {counter} = 0, {last}"), body);
                self.line(depth, "end do");
            }
            Statement::Call {
                result,
                routine,
                actuals,
            } => {
                let actuals = Vec::from_iter(actuals.iter().map(|actual| self.actual(actual)));
                let start = match result {
                    Some(name) => self.declare("real(dp)", name, "") + " =",
                    None => "call".to_owned(),
                };
                self.line(depth, &format!("{start} {routine}({})", actuals.join(", ")));
            }
            Statement::Print(values) => {
                let values = Vec::from_iter(values.iter().map(|value| self.expression(value)));
                let digits = match self.real {
                    Real::Double => "es25.16e3",
                    Real::Quad => "es45.35e4",
                };
                self.line(
                    depth,
                    &format!("print '(*({digits}))', {}", values.join(", ")),
                );
            }
            Statement::Stop(message, number) => self.stop(depth, message, number.as_ref()),
        }
    }

    /// Declares an array of constants, in parts that each fit in one statement.
    fn table(&mut self, name: &str, numbers: &[Rational]) {
        const KIND: &str = "real(dp), parameter";
        let mut parts = Vec::new();
        for (place, part) in numbers.chunks(LARGEST_SUM).enumerate() {
            let part = Vec::from_iter(part.iter().map(|number| self.number(number)));
            let value = format!("(*) = [ {} ]", part.join(", "));
            parts.push(self.declare(KIND, &format!("{name}{place}"), &value));
        }
        self.declare(KIND, name, &format!("(0:*) = [ {} ]", parts.join(", ")));
    }

    fn block(&mut self, depth: usize, opening: &str, body: &[Statement]) {
        self.line(depth, opening);
        for inner in body {
            self.statement(depth + 1, inner);
        }
    }

    fn actual(&self, actual: &Actual) -> String {
        match actual {
            Actual::Value(value) => self.expression(value),
            Actual::Integer(value) => index(value),
            Actual::Read(array) | Actual::Write(array) => self.name(array),
            // Passing an element passes the part of the array that starts there (sequence
            // association).
            Actual::Window(array, start, _) => self.element(array, start),
            Actual::Series(array, length) => format!("{length}, {}", self.name(array)),
        }
    }

    fn stop(&mut self, depth: usize, message: &str, number: Option<&(Expr, usize)>) {
        let (format, last) = match number {
            Some((value, digits)) => (
                format!("(a, es{}.{})", digits + 7, digits - 1),
                format!(", {}", self.expression(value)),
            ),
            None => ("(a)".to_owned(), String::new()),
        };
        let (indent, message) = (
            "  ".repeat(depth),
            quoted(&format!("error: {message}"), depth),
        );
        self.lines.push(format!(
            "{indent}write (error_unit, '{format}') &\n{message}{last}"
        ));
        self.line(depth, "stop 1");
    }
}

/// A Fortran string literal, split over continuation lines and indented for this `depth`.
fn quoted(text: &str, depth: usize) -> String {
    let characters: Vec<char> = text.chars().collect();
    let indent = "  ".repeat(depth + 2);
    let piece = |piece: &[char]| format!("{indent}'{}'", String::from_iter(piece));
    Vec::from_iter(characters.chunks(MESSAGE_WIDTH).map(piece)).join(" // &\n")
}

fn shape(length: &Index) -> String {
    format!("(0:{})", index(&length.clone().offset(-1)))
}

/// The Fortran text of a `routine`. If it prints, stops or calls an impure routine, its name is
/// added to `impure`.
fn procedure<'a>(routine: &'a Routine, real: Real, impure: &mut Vec<&'a str>) -> String {
    let mut procedure = Procedure {
        real,
        ..Procedure::default()
    };
    let is_pure = routine
        .statements()
        .into_iter()
        .all(|statement| match statement {
            Statement::Print(_) | Statement::Stop(..) => false,
            Statement::Call { routine, .. } => !impure.contains(&routine.as_str()),
            _ => true,
        });
    impure.extend((!is_pure).then_some(routine.name.as_str()));
    let arguments: Vec<String> = routine
        .arguments
        .iter()
        .map(|argument| procedure.argument(argument))
        .collect();
    for name in unused::arguments(routine) {
        let text = format!(
            "associate (unused => {}); end associate",
            procedure.name(name)
        );
        procedure.line(2, &text);
    }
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
    let has_large_array = routine.statements().into_iter().any(
        |statement| matches!(statement, Statement::Arrays(_, length) if length.constant > LARGEST_ARRAY),
    );
    let opening = format!(
        "{}{}{returns}{kind} {}({})",
        if is_pure { "pure " } else { "" },
        if has_large_array { "recursive " } else { "" },
        routine.name,
        arguments.join(", ")
    );
    format!(
        "\n{}{}\n{}\n{}\n  end {kind}\n",
        comments(&wrapped(&routine.summary), "  ! ", ""),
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

fn main_program(main: &Main, module: &str, kind: &str) -> String {
    let (most, fewest, routine) = (main.names.len(), main.fewest, Main::ROUTINE);
    let numbers = Vec::from_iter((1..=most).map(|place| format!("numbers({place})"))).join(", ");
    let call = broken(&format!("call {routine}({numbers})"), 1, " &");
    let complaint = quoted(&main.complaint(), 2);
    format!(
        r"
program main
  use, intrinsic :: iso_fortran_env, only: dp => {kind}, error_unit
  use {module}
  implicit none
  real(dp) :: numbers({most})
  character(200) :: word
  integer :: i, bar
  if (command_argument_count() < {fewest} .or. command_argument_count() > {most}) call complain()
  numbers = 0
  do i = 1, command_argument_count()
    call get_command_argument(i, word)
    bar = index(word, '/')
    if (bar == 0) numbers(i) = decimal(word)
    if (bar /= 0) numbers(i) = decimal(word(:bar - 1)) / decimal(word(bar + 1:))
    if (.not. abs(numbers(i)) <= huge(numbers)) call complain()
  end do
{call}
contains
  real(dp) function decimal(text)
    character(*), intent(in) :: text
    integer :: status
    read (text, *, iostat=status) decimal
    if (status /= 0 .or. verify(trim(text), '0123456789+-.eEdD') /= 0) call complain()
  end function

  subroutine complain()
    write (error_unit, '(a)') &
{complaint}
    stop 2
  end subroutine
end program
"
    )
}

/// A Fortran file. Its module is `green_module` in a program, and else named after the first
/// routine.
pub fn source(file: &File) -> String {
    let mut text: String = file.notes.iter().map(|note| comment(note, "! ")).collect();
    let (name, unit) = match (file.main, file.routines.first()) {
        (None, Some(first)) => (first.name.as_str(), ""),
        _ => ("green", ", error_unit"),
    };
    let kind = match file.real {
        Real::Double => "real64",
        Real::Quad => "real128",
    };
    let module = format!("{name}_module");
    text += &format!(
        "\nmodule {module}\n  use, intrinsic :: iso_fortran_env, only: dp => {kind}, \
         int64{unit}\n  implicit none\n  private :: dp, int64{unit}\ncontains\n"
    );
    let mut impure = Vec::new();
    for routine in file.routines {
        text += &procedure(routine, file.real, &mut impure);
    }
    text += "end module\n";
    text.extend(file.main.map(|main| main_program(main, &module, kind)));
    text
}
