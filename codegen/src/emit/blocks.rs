//! Prints statements for C, Python and Julia, which share their structure and differ in syntax.

use super::notation::Notation;
use crate::describe::expression::{Expr, Index};
use crate::describe::routine::{Actual, Condition, Statement};

/// The type of a new variable.
#[derive(Clone, Copy)]
pub enum Kind {
    Constant,
    Variable,
    Whole,
}

/// The statement syntax of a language. Each method returns one statement, without indentation.
pub trait Blocks: Notation {
    /// The comment marker, and the terminator of a simple statement.
    const COMMENT: &'static str;
    const END: &'static str;
    /// The `else` line of a branch, and the line that closes a block, if the language has one.
    const ELSE: &'static str;
    const CLOSE: Option<&'static str>;

    /// Indents one statement to the nesting `depth`, and wraps it if it is too long.
    fn lay_out(&self, text: &str, depth: usize) -> String;
    fn declare(&self, kind: Kind, name: &str, value: &str) -> String;
    fn zeros(&self, name: &str, length: &Index) -> String;
    fn storage(&self, name: &str, length: &Index) -> String {
        self.zeros(name, length)
    }
    fn table(&self, name: &str, numbers: &[String]) -> String;
    fn open_loop(&self, counter: &str, end: &Index) -> String;
    /// Opens a block with `if` or `while`.
    fn open(&self, keyword: &str, condition: &str) -> String;
    fn window(&self, array: &str, start: &Index, length: usize) -> String;
    fn series(&self, array: &str, _length: usize) -> String {
        array.to_owned()
    }
    fn print(&self, values: &[String]) -> String;
    /// A statement that stops with an error. The `message` holds no quote, `$`, brace or `%`.
    fn stop(&self, message: &str, number: Option<(String, usize)>) -> String;
}

fn actual(language: &impl Blocks, actual: &Actual) -> String {
    match actual {
        Actual::Value(value) => language.expression(value),
        Actual::Integer(value) => super::notation::index(value),
        Actual::Read(array) | Actual::Write(array) => (*array).to_owned(),
        Actual::Window(array, start, length) => language.window(array, start, *length),
        Actual::Series(array, length) => language.series(array, *length),
    }
}

/// The lines of a `body`, each of which ends in a newline.
pub fn statements<L: Blocks>(language: &L, depth: usize, body: &[Statement]) -> String {
    let lines = body.iter().map(|one| statement(language, depth, one));
    lines.collect()
}

fn statement<L: Blocks>(language: &L, depth: usize, statement: &Statement) -> String {
    let line = |text: &str| language.lay_out(text, depth) + "\n";
    // Strings and comments are never wrapped, since they cannot continue on the next line.
    let whole_line = |text: String| format!("{}{text}\n", language.lay_out("", depth));
    let simple = |text: String| line(&(text + L::END));
    let value = |value: &Expr| language.expression(value);
    let declare = |kind, name: &str, value: String| simple(language.declare(kind, name, &value));
    let inside = |body: &[Statement]| statements(language, depth + 1, body);
    let open = |keyword, test: &Condition| line(&language.open(keyword, &language.condition(test)));
    let close = || L::CLOSE.map(line).unwrap_or_default();
    match statement {
        Statement::Note(text) => whole_line(format!("{} {text}", L::COMMENT)),
        Statement::Let(name, start) => declare(Kind::Constant, name, value(start)),
        Statement::LetWhole(name, start) => declare(Kind::Whole, name, language.whole(start)),
        Statement::Variable(name, start) => declare(Kind::Variable, name, value(start)),
        Statement::AddTo(name, term) => simple(format!("{name} += {}", value(term))),
        Statement::Assign(name, new) => simple(format!("{name} = {}", value(new))),
        Statement::Arrays(names, length) => {
            let arrays = names
                .iter()
                .map(|name| simple(language.zeros(name, length)));
            arrays.collect()
        }
        Statement::Table(name, numbers) => {
            let numbers = Vec::from_iter(numbers.iter().map(|number| language.number(number)));
            simple(language.table(name, &numbers))
        }
        Statement::Storage(name, length) => simple(language.storage(name, length)),
        Statement::Set(array, at, new) => {
            simple(format!("{} = {}", language.element(array, at), value(new)))
        }
        Statement::Increase(array, at, term) => simple(format!(
            "{} += {}",
            language.element(array, at),
            value(term)
        )),
        Statement::For(counter, end, body) => {
            line(&language.open_loop(counter, end)) + &inside(body) + &close()
        }
        Statement::If(test, body, otherwise) if otherwise.is_empty() => {
            open("if", test) + &inside(body) + &close()
        }
        Statement::If(test, body, otherwise) => {
            open("if", test) + &inside(body) + &line(L::ELSE) + &inside(otherwise) + &close()
        }
        Statement::While(test, body) => open("while", test) + &inside(body) + &close(),
        Statement::Call {
            result,
            routine,
            actuals,
        } => {
            let actuals = Vec::from_iter(actuals.iter().map(|one| actual(language, one)));
            let call = format!("{routine}({})", actuals.join(", "));
            match result {
                Some(name) => declare(Kind::Constant, name, call),
                None => simple(call),
            }
        }
        Statement::Print(values) => {
            whole_line(language.print(&Vec::from_iter(values.iter().map(value))) + L::END)
        }
        Statement::Stop(message, number) => {
            let number = number
                .as_ref()
                .map(|(number, digits)| (value(number), *digits));
            whole_line(language.stop(message, number) + L::END)
        }
    }
}
