//! C99 functions. They need no header but `math.h`, or in quad GCC's `quadmath.h`.

use std::cell::Cell;

use super::blocks::{Blocks, Kind, statements};
use super::notation::{Notation, bracketed, broken, index, quad_literal};
use super::{File, comments, wrapped};
use crate::algebra::Rational;
use crate::algebra::number::nearest_f64;
use crate::describe::expression::{Expr, Index};
use crate::describe::program::Main;
use crate::describe::real::Real;
use crate::describe::routine::{Argument, LENGTH, Routine, Statement};
use crate::describe::unused;

struct C {
    real: Real,
    /// Whether the output uses the maths library, and so needs `math.h` or `quadmath.h`.
    needs_mathematics: Cell<bool>,
}

impl C {
    /// Selects the text for the floating-point type in use: `double` or `quad`.
    fn choose<'a>(&self, double: &'a str, quad: &'a str) -> &'a str {
        match self.real {
            Real::Double => double,
            Real::Quad => quad,
        }
    }

    fn real_type(&self) -> &str {
        self.choose("double", "__float128")
    }
}

impl Notation for C {
    fn number(&self, value: &Rational) -> String {
        match self.real {
            Real::Double => format!("{:?}", nearest_f64(value)),
            Real::Quad => quad_literal(value) + "Q",
        }
    }

    fn element(&self, array: &str, at: &Index) -> String {
        format!("{array}[{}]", index(at))
    }

    fn count(&self, count: &Index) -> String {
        format!("({}){}", self.real_type(), bracketed(count))
    }

    fn call(&self, function: &str, argument: &str) -> String {
        self.needs_mathematics.set(true);
        format!("{function}{}({argument})", self.choose("", "q"))
    }

    fn absolute(&self, argument: &str) -> String {
        self.call("fabs", argument)
    }

    fn not_a_number(&self) -> String {
        self.needs_mathematics.set(true);
        self.choose("NAN", "nanq(\"\")").to_owned()
    }

    fn real_power(&self, base: &Expr, exponent: &Expr) -> String {
        let (base, exponent) = (self.expression(base), self.expression(exponent));
        self.call("pow", &format!("{base}, {exponent}"))
    }

    fn floor(&self, argument: &str) -> String {
        format!("(int)({argument})")
    }

    fn least(&self, first: &str, second: &str) -> String {
        format!("{first} < {second} ? {first} : {second}")
    }
}

impl Blocks for C {
    const COMMENT: &'static str = "//";
    const END: &'static str = ";";
    const ELSE: &'static str = "} else {";
    const CLOSE: Option<&'static str> = Some("}");

    fn lay_out(&self, text: &str, depth: usize) -> String {
        broken(text, depth, "")
    }

    fn declare(&self, kind: Kind, name: &str, value: &str) -> String {
        match kind {
            Kind::Constant => format!("const {} {name} = {value}", self.real_type()),
            Kind::Variable => format!("{} {name} = {value}", self.real_type()),
            Kind::Whole => format!("const int {name} = {value}"),
        }
    }

    /// Declares an array of zeros. A variable-length array takes no initialiser, so a loop clears
    /// it.
    fn zeros(&self, name: &str, length: &Index) -> String {
        let (real, count) = (self.real_type(), index(length));
        if length.counters.is_empty() {
            format!("{real} {name}[{count}] = {{0}}")
        } else {
            format!("{real} {name}[{count}]; for (int i = 0; i < {count}; i++) {name}[i] = 0.0")
        }
    }

    fn storage(&self, name: &str, length: &Index) -> String {
        format!("{} *{name} = zeros({})", self.real_type(), index(length))
    }

    fn table(&self, name: &str, numbers: &[String]) -> String {
        format!(
            "static const {} {name}[] = {{ {} }}",
            self.real_type(),
            numbers.join(", ")
        )
    }

    fn open_loop(&self, counter: &str, end: &Index) -> String {
        format!(
            "for (int {counter} = 0; {counter} < {}; {counter}++) {{",
            index(end)
        )
    }

    fn open(&self, keyword: &str, condition: &str) -> String {
        format!("{keyword} ({condition}) {{")
    }

    fn window(&self, array: &str, start: &Index, _length: usize) -> String {
        format!("&{}", self.element(array, start))
    }

    fn series(&self, array: &str, length: usize) -> String {
        format!("{length}, {array}")
    }

    fn print(&self, values: &[String]) -> String {
        format!("print_pair({})", values.join(", "))
    }

    fn stop(&self, message: &str, number: Option<(String, usize)>) -> String {
        match number {
            Some((value, digits)) => {
                format!("STOP(\"{message} %.{digits}g\\n\", (double)({value}))")
            }
            None => format!("STOP(\"{message}\\n\")"),
        }
    }
}

fn function(c: &C, routine: &Routine) -> String {
    let real = c.real_type();
    let arguments = routine.arguments.iter().map(|argument| match argument {
        Argument::Scalar(name) => format!("{real} {name}"),
        Argument::Integer(name) => format!("int {name}"),
        Argument::Input(name, length) => format!("const {real} {name}[{length}]"),
        Argument::Output(name, length) => format!("{real} {name}[{length}]"),
        Argument::Series(name) => format!("int {LENGTH}, {real} {name}[]"),
        Argument::Buffer(name) => format!("{real} {name}[]"),
    });
    let kind = if routine.result.is_some() {
        real
    } else {
        "void"
    };
    let opening = format!(
        "{kind} {}({}) {{",
        routine.name,
        Vec::from_iter(arguments).join(", ")
    );
    let mut text = format!(
        "\n{}{}\n",
        comments(&wrapped(&routine.summary), "// ", ""),
        broken(&opening, 0, "")
    );
    for name in unused::arguments(routine) {
        text += &format!("  (void){name};\n");
    }
    text += &statements(c, 1, &routine.body);
    for statement in &routine.body {
        if let Statement::Storage(name, _) = statement {
            text += &format!("  free({name});\n");
        }
    }
    if let Some(result) = &routine.result {
        text += &(broken(&format!("return {};", c.expression(result)), 1, "") + "\n");
    }
    text + "}\n"
}

/// The C helpers that an exported program uses to stop, to allocate and to print.
fn services(c: &C) -> String {
    let real = c.real_type();
    let print = c.choose(
        r#"  printf("%.17g %.17g\n", t, g);"#,
        r#"  char first[64], second[64];
  quadmath_snprintf(first, sizeof first, "%.36Qg", t);
  quadmath_snprintf(second, sizeof second, "%.36Qg", g);
  printf("%s %s\n", first, second);"#,
    );
    format!(
        r#"#include <stdio.h>
#include <stdlib.h>

#define STOP(...) (fprintf(stderr, "error: " __VA_ARGS__), exit(1))

static {real} *zeros(int length) {{
  {real} *array = calloc(length, sizeof *array);
  if (!array) STOP("there is too little memory; lengthen the step, or lower the last time\n");
  return array;
}}

static void print_pair({real} t, {real} g) {{
{print}
}}
"#
    )
}

fn main_function(c: &C, main: &Main) -> String {
    let (real, read) = (c.real_type(), c.choose("strtod", "strtoflt128"));
    let (most, fewest, complaint) = (main.names.len(), main.fewest, main.complaint());
    let numbers = Vec::from_iter((0..most).map(|place| format!("numbers[{place}]"))).join(", ");
    let routine = Main::ROUTINE;
    format!(
        r#"
// Define NO_MAIN to use the functions in a program of your own.
#ifndef NO_MAIN
int main(int count, char **words) {{
  {real} numbers[{most}] = {{0}};
  int is_good = count > {fewest} && count <= {most} + 1;
  for (int i = 0; is_good && i < count - 1; i++) {{
    char *end;
    numbers[i] = {read}(words[i + 1], &end);
    is_good = end != words[i + 1];
    if (*end == '/') numbers[i] /= {read}(end + 1, &end);
    is_good = is_good && *end == 0 && numbers[i] - numbers[i] == 0;
  }}
  if (!is_good) {{
    fputs("{complaint}\n", stderr);
    return 2;
  }}
  {routine}({numbers});
  if (fflush(stdout) != 0 || ferror(stdout)) STOP("the table could not be written\n");
  return 0;
}}
#endif
"#
    )
}

pub fn source(file: &File) -> String {
    let c = C {
        real: file.real,
        needs_mathematics: Cell::new(false),
    };
    let functions: String = file
        .routines
        .iter()
        .map(|routine| function(&c, routine))
        .collect();
    let mut text = comments(file.notes, "// ", "");
    if c.needs_mathematics.get() {
        text += c.choose(
            "\n#include <math.h>\n",
            "\n// Link with -lquadmath.\n#include <quadmath.h>\n",
        );
    }
    match file.main {
        Some(main) => text + &services(&c) + &functions + &main_function(&c, main),
        None => text + &functions,
    }
}
