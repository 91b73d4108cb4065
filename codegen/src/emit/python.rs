//! Python functions on floats and lists. They need only the standard library.
//!
//! Python raises an exception where the other languages give infinity or NaN.

use super::blocks::{Blocks, Kind, statements};
use super::notation::{Notation, bracketed, broken, index};
use super::{File, comments, grouped_sum, wrapped};
use crate::describe::expression::{Expr, Index};
use crate::describe::program::Main;
use crate::describe::routine::{Argument, LENGTH, Routine};

struct Python;

impl Notation for Python {
    fn sum(&self, terms: Vec<String>) -> String {
        grouped_sum(terms)
    }

    fn element(&self, array: &str, at: &Index) -> String {
        format!("{array}[{}]", index(at))
    }

    fn count(&self, count: &Index) -> String {
        bracketed(count)
    }

    fn call(&self, function: &str, argument: &str) -> String {
        format!("math.{function}({argument})")
    }

    fn absolute(&self, argument: &str) -> String {
        format!("abs({argument})")
    }

    fn not_a_number(&self) -> String {
        "math.nan".to_owned()
    }

    /// Uses `math.pow`, which unlike `**` never gives a complex number.
    fn real_power(&self, base: &Expr, exponent: &Expr) -> String {
        let (base, exponent) = (self.expression(base), self.expression(exponent));
        self.call("pow", &format!("{base}, {exponent}"))
    }

    fn floor(&self, argument: &str) -> String {
        format!("int({argument})")
    }

    fn not(&self, condition: &str) -> String {
        format!("not {condition}")
    }
}

impl Blocks for Python {
    const COMMENT: &'static str = "#";
    const END: &'static str = "";
    const ELSE: &'static str = "else:";
    const CLOSE: Option<&'static str> = None;

    fn lay_out(&self, text: &str, depth: usize) -> String {
        broken(text, 2 * depth, " \\")
    }

    fn declare(&self, _: Kind, name: &str, value: &str) -> String {
        format!("{name} = {value}")
    }

    fn zeros(&self, name: &str, length: &Index) -> String {
        format!("{name} = [0.0] * {}", bracketed(length))
    }

    /// Declares a table as a tuple of constants, which Python builds once and not at each call.
    fn table(&self, name: &str, numbers: &[String]) -> String {
        format!("{name} = ({},)", numbers.join(", "))
    }

    fn open_loop(&self, counter: &str, end: &Index) -> String {
        format!("for {counter} in range({}):", index(end))
    }

    fn open(&self, keyword: &str, condition: &str) -> String {
        format!("{keyword} {condition}:")
    }

    fn window(&self, array: &str, start: &Index, length: usize) -> String {
        let end = start.clone().offset(length as i64);
        format!("{array}[{}:{}]", index(start), index(&end))
    }

    fn print(&self, values: &[String]) -> String {
        format!("print({})", values.join(", "))
    }

    fn stop(&self, message: &str, number: Option<(String, usize)>) -> String {
        match number {
            Some((value, digits)) => {
                format!("raise RuntimeError(f\"{message} {{{value}:.{digits}g}}\")")
            }
            None => format!("raise RuntimeError(\"{message}\")"),
        }
    }
}

fn function(routine: &Routine) -> String {
    let arguments = routine.arguments.iter().map(|argument| match argument {
        Argument::Scalar(name) => format!("{name}: float"),
        Argument::Integer(name) => format!("{name}: int"),
        array => format!("{}: list[float]", array.name()),
    });
    let kind = if routine.result.is_some() {
        "float"
    } else {
        "None"
    };
    let opening = format!(
        "def {}({})->{kind}:",
        routine.name,
        Vec::from_iter(arguments).join(", ")
    );
    // `->` gets its spaces after wrapping, since Python allows a break only inside the brackets.
    let opening = broken(&opening, 0, "").replace("->", " -> ");
    let summary = wrapped(&routine.summary).join("\n    ");
    let mut text = format!("\n\n{opening}\n    \"\"\"{summary}\"\"\"\n");
    for argument in &routine.arguments {
        if let Argument::Series(name) = argument {
            text += &format!("    {LENGTH} = len({name})\n");
        }
    }
    text += &statements(&Python, 1, &routine.body);
    if let Some(result) = &routine.result {
        text += &(Python.lay_out(&format!("return {}", Python.expression(result)), 1) + "\n");
    }
    text
}

fn main_function(main: &Main) -> String {
    let (most, fewest, complaint) = (main.names.len(), main.fewest, main.complaint());
    let routine = Main::ROUTINE;
    format!(
        r#"

def main() -> None:
    try:
        fractions = (word.partition("/") for word in sys.argv[1:])
        numbers = [float(above) / float(below if bar else 1) for above, bar, below in fractions]
    except (ArithmeticError, ValueError):
        numbers = []
    if not ({fewest} <= len(numbers) <= {most} and all(map(math.isfinite, numbers))):
        print("{complaint}", file=sys.stderr)
        sys.exit(2)
    try:
        {routine}(*numbers, *[0.0] * ({most} - len(numbers)))
    except RuntimeError as problem:
        sys.exit(f"error: {{problem}}")
    except (ArithmeticError, ValueError) as problem:
        sys.exit(f"error: U or f has no finite value ({{problem}}); check the formulas and R0")


if __name__ == "__main__":
    main()
"#
    )
}

pub fn source(file: &File) -> String {
    let functions: String = file.routines.iter().map(function).collect();
    let mut text = comments(file.notes, "# ", "");
    if functions.contains("math.") {
        text += "\nimport math\n";
    }
    match file.main {
        Some(main) => text + "import sys\n" + &functions + &main_function(main),
        None => text + &functions,
    }
}
