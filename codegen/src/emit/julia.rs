//! Julia functions that need no package. Element j of a formula is at the index `j + 1`.

use nullcone_formula::Function;

use super::blocks::{Blocks, Kind, statements};
use super::notation::{Notation, broken, index};
use super::{File, comments, grouped_sum, wrapped};
use crate::describe::error_function;
use crate::describe::expression::{Expr, Index};
use crate::describe::program::Main;
use crate::describe::routine::{Argument, LENGTH, Routine, Statement};

struct Julia<'a> {
    /// The name of the routine that is being written.
    routine: &'a str,
}

impl Notation for Julia<'_> {
    fn sum(&self, terms: Vec<String>) -> String {
        grouped_sum(terms)
    }

    fn element(&self, array: &str, at: &Index) -> String {
        format!("{array}[{}]", index(&at.clone().offset(1)))
    }

    fn count(&self, count: &Index) -> String {
        format!("Float64({})", index(count))
    }

    fn call(&self, function: &str, argument: &str) -> String {
        format!("{function}({argument})")
    }

    fn not_a_number(&self) -> String {
        "NaN".to_owned()
    }

    fn real_power(&self, base: &Expr, exponent: &Expr) -> String {
        format!(
            "(({})^({}))",
            self.expression(base),
            self.expression(exponent)
        )
    }

    fn floor(&self, argument: &str) -> String {
        format!("floor(Int, {argument})")
    }
}

impl Blocks for Julia<'_> {
    const COMMENT: &'static str = "#";
    const END: &'static str = "";
    const ELSE: &'static str = "else";
    const CLOSE: Option<&'static str> = Some("end");

    /// Wraps a statement only after an operator or a comma, where Julia continues the line.
    fn lay_out(&self, text: &str, depth: usize) -> String {
        const TIE: &str = "\u{1}";
        let mut tied = String::new();
        for word in text.split_inclusive(' ') {
            let goes_on = word.ends_with(", ") || ["+ ", "- ", "* ", "/ "].contains(&word);
            tied += &if goes_on {
                word.to_owned()
            } else {
                word.replace(' ', TIE)
            };
        }
        broken(&tied, 2 * depth, "").replace(TIE, " ")
    }

    fn declare(&self, _: Kind, name: &str, value: &str) -> String {
        format!("{name} = {value}")
    }

    fn zeros(&self, name: &str, length: &Index) -> String {
        format!("{name} = zeros({})", index(length))
    }

    /// Refers to a global table printed before the function, so no call allocates the array again.
    fn table(&self, name: &str, _numbers: &[String]) -> String {
        format!("{name} = {}_{name}", self.routine)
    }

    fn open_loop(&self, counter: &str, end: &Index) -> String {
        format!("for {counter} in 0:{}", index(&end.clone().offset(-1)))
    }

    fn open(&self, keyword: &str, condition: &str) -> String {
        format!("{keyword} {condition}")
    }

    fn window(&self, array: &str, start: &Index, length: usize) -> String {
        let [first, last] = [1, length as i64].map(|offset| index(&start.clone().offset(offset)));
        format!("view({array}, {first}:{last})")
    }

    fn print(&self, values: &[String]) -> String {
        format!("println({})", values.join(", \" \", "))
    }

    fn stop(&self, message: &str, number: Option<(String, usize)>) -> String {
        match number {
            Some((value, digits)) => {
                format!("error(\"{message} \", round({value}, sigdigits = {digits}))")
            }
            None => format!("error(\"{message}\")"),
        }
    }
}

fn function(routine: &Routine) -> String {
    let arguments = routine.arguments.iter().map(|argument| match argument {
        Argument::Scalar(name) => format!("{name}::Real"),
        Argument::Integer(name) => format!("{name}::Integer"),
        array => format!("{}::AbstractVector{{Float64}}", array.name()),
    });
    let opening = format!(
        "function {}({})",
        routine.name,
        Vec::from_iter(arguments).join(", ")
    );
    let summary = comments(&wrapped(&routine.summary), "# ", "");
    let (julia, mut text) = (
        Julia {
            routine: &routine.name,
        },
        String::new(),
    );
    for statement in &routine.body {
        if let Statement::Table(name, numbers) = statement {
            let numbers = Vec::from_iter(numbers.iter().map(|number| julia.number(number)));
            let table = format!("const {}_{name} = [{}]", routine.name, numbers.join(", "));
            text += &format!("\n{}\n", julia.lay_out(&table, 0));
        }
    }
    text += &format!("\n{summary}{}\n", julia.lay_out(&opening, 0));
    for argument in &routine.arguments {
        match argument {
            Argument::Series(name) => text += &format!("    {LENGTH} = length({name})\n"),
            // Scalars are converted to Float64, since a product of integers would overflow
            // silently.
            Argument::Scalar(name) => text += &format!("    {name} = Float64({name})\n"),
            _ => {}
        }
    }
    text += &statements(&julia, 1, &routine.body);
    let result = routine
        .result
        .as_ref()
        .map_or("nothing".to_owned(), |value| julia.expression(value));
    text + &julia.lay_out(&format!("return {result}"), 1) + "\nend\n"
}

fn main_function(main: &Main) -> String {
    let (most, fewest, complaint) = (main.names.len(), main.fewest, main.complaint());
    let routine = Main::ROUTINE;
    format!(
        r#"
function main()
    number(word) = something(tryparse(Float64, word), NaN)
    numbers = Float64[mapreduce(number, /, split(word, '/', limit = 2)) for word in ARGS]
    if !({fewest} <= length(numbers) <= {most} && all(isfinite, numbers))
        println(stderr, "{complaint}")
        exit(2)
    end
    try
        {routine}(numbers..., zeros({most} - length(numbers))...)
    catch problem
        problem isa Union{{ErrorException, DomainError}} || rethrow()
        no_value = "U or f has no real value; check the formulas and R0"
        println(stderr, "error: ", problem isa DomainError ? no_value : problem.msg)
        exit(1)
    end
end

if abspath(PROGRAM_FILE) == @__FILE__
    main()
end
"#
    )
}

pub fn source(file: &File) -> String {
    let is_called = |kind: &Function| file.routines.iter().any(|routine| routine.calls(*kind));
    let lacking = [Function::Erf, Function::Erfc]
        .into_iter()
        .filter(is_called);
    let mut text = comments(file.notes, "# ", "");
    text += "# Element j of an array in these notes is at the index j + 1.\n";
    text.extend(lacking.map(|kind| function(&error_function::routine(kind))));
    text.extend(file.routines.iter().map(function));
    text.extend(file.main.map(main_function));
    text
}
