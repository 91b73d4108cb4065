"""Compiles or runs the generator's exports for users' formulas, and checks their values."""

import json
import math
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
import sympy
from conftest import BINARIES, codegen, reference, run

CHARGED = ["--lapse", "1 - 2*M/r + Q^2/r^2", "--potential", "f*(l*(l+1)/r^2 + diff(f)/r)"]
# A potential that uses every function of the grammar, and parameters q and Q that differ only in case.
WILD = (
    "q*sech(x)^2 + Q*exp(-x^2)*cos(pi*x) + atan(x)*tanh(x)/sqrt(2 + sin(x))"
    " + log(cosh(x))*sinh(x)/(1 + x^2)^1.5 + tan(x)*asinh(x) + atanh(x/2)*erf(x) + erfc(2*x)"
)
LANGUAGES = ["c", "fortran", "rust", "python", pytest.param("julia", marks=pytest.mark.slow)]
FORMATS = [
    "c",
    "fortran",
    "rust",
    "python",
    "julia",
    "text",
    "json",
    "latex",
    "mathematica",
    "sympy",
    "symbolica",
]
TERMS = 8


def generator(*words, status=0):
    return run(words, status, "nullcone-codegen")


def call(language, name, *arguments):
    """The source code of a function call in `language`. String arguments are inserted unchanged."""

    def written(value):
        return repr(float(value)) + "_dp" * (language == "fortran")

    return f"{name}({', '.join(value if isinstance(value, str) else written(value) for value in arguments)})"


def printed(language, source, expressions, series=None):
    """Evaluates `expressions` after `source`. `series` is an optional call that first fills the array u."""
    if language in ("python", "julia"):
        in_python = language == "python"
        lines = [f"u = [0.0] * {TERMS}" if in_python else f"u = zeros({TERMS})", series or ""]
        for expression in expressions:
            lines.append(
                f"print({expression})" if in_python else f"println({expression.replace(']', '+1]')})"
            )
        Path("main").write_text("\n".join([source, *lines]))
        output = subprocess.check_output([sys.executable if in_python else "julia", "main"])
        return [float(word) for word in output.split()]
    if language == "c":
        body = f"double u[{TERMS}]; {series};" if series else ""
        body += "".join(f'printf("%.17g\\n", {expression});' for expression in expressions)
        Path("main.c").write_text(f"{source}\n#include <stdio.h>\nint main(void) {{ {body} }}")
        command = ["gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", "main.c", "-o", "main", "-lm"]
    elif language == "rust":
        body = f"let mut u = [0.0; {TERMS}]; {series};" if series else ""
        body += "".join(f'println!("{{:e}}", {expression});' for expression in expressions)
        Path("main.rs").write_text(f"{source}\nfn main() {{ {body} }}")
        command = ["rustc", "--edition", "2021", "-D", "warnings", "-A", "dead_code", "main.rs"]
    else:
        module = re.search(r"^module (\w+)", source, re.MULTILINE)[1]
        lines = ["program main", f"use {module}", "integer, parameter :: dp = kind(1d0)"]
        lines += [f"real(dp) :: u(0:{TERMS - 1})", f"call {series}" if series else "u = 0"]
        lines += [f"print *, {expression}".replace("[", "(").replace("]", ")") for expression in expressions]
        Path("main.f90").write_text(source + "\n".join([*lines, "end program\n"]))
        command = ["gfortran", "-std=f2008", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fcheck=all"]
        command += ["main.f90", "-o", "main"]
    subprocess.run(command, check=True)
    return [float(word) for word in subprocess.check_output("./main").split()]


def series_argument(language):
    """The arguments that pass the output array u to an exported function in `language`."""
    return {"rust": ["&mut u"], "python": ["u"], "julia": ["u"]}.get(language, [str(TERMS), "u"])


def charged_offset(radius):
    """x - x0 from r0 = 6, with M = 1 and Q = 0.8. The horizons are at 1.6 and 0.4."""
    logarithms = 1.6**2 * math.log((radius - 1.6) / 4.4) - 0.4**2 * math.log((radius - 0.4) / 5.6)
    return radius - 6 + logarithms / 1.2


def evaluated(equation, flags):
    """The Hadamard coefficients V_k from the generator's `evaluate` command."""
    words = [*equation, *flags.split()]
    return [float(line.split(",")[1]) for line in generator("evaluate", *words).stdout.split()[1:]]


@pytest.mark.parametrize("language", LANGUAGES)
def test_compiled_series_give_the_reference_values(language):
    rows = reference("formula-hadamard", name="reissner-nordstrom-scalar")
    source = generator("hadamard", *CHARGED, "--k", "0:12", "--terms", "40", "--format", language).stdout
    calls = [call(language, f"potential_v{row['k']}_series", 6, charged_offset(7), 1, 0.8, 2) for row in rows]
    assert printed(language, source, calls) == pytest.approx(
        [float(row["V"]) for row in rows], rel=1e-11, abs=0
    )


@pytest.mark.parametrize("language", LANGUAGES)
def test_compiled_closed_forms_give_the_marched_values(language):
    source = generator("hadamard", *CHARGED, "--k", "1:12", "--format", language).stdout
    calls = [call(language, f"potential_v{k}", 80, 6, charged_offset(80), 1, 0.8, 2) for k in range(1, 13)]
    expected = evaluated(CHARGED, "--set M=1 --set Q=0.8 --l 2 --r0 6 --r 80 --k 1:12")
    assert printed(language, source, calls) == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_example_crate_gives_the_reference_values():
    found = dict(
        line.rsplit(" = ", 1)
        for line in subprocess.check_output(BINARIES / "charged", text=True).splitlines()
    )
    name = "reissner-nordstrom-scalar"
    for row in reference("formula-modes", name=name):
        assert float(found[f"g(t = {row['t']}, r = {row['r']})"]) == pytest.approx(float(row["g"]), abs=1e-12)
    for row in reference("formula-hadamard", name=name):
        assert float(found[f"V_{row['k']}(r = 7)"]) == pytest.approx(float(row["V"]), rel=1e-11, abs=0)


@pytest.fixture(scope="module")
def wild_taylor():
    x = sympy.Symbol("x")
    potential = sympy.sympify(WILD, {"x": x, "q": 2, "Q": 3}, rational=True)
    with mpmath.workdps(40):
        return [
            float(term) for term in mpmath.taylor(sympy.lambdify(x, potential, "mpmath"), 0.75, TERMS - 1)
        ]


@pytest.mark.parametrize("language", LANGUAGES)
def test_compiled_taylor_coefficients_of_every_function(language, wild_taylor):
    source = generator("taylor", "--potential", WILD, "--format", language).stdout
    target = series_argument(language)
    series = call(language, "potential_taylor", 0.75, 2, 3, *target)
    found = printed(language, source, [f"u[{j}]" for j in range(TERMS)], series)
    assert found == pytest.approx(wild_taylor, rel=1e-12)


@pytest.mark.parametrize("function", ["erf", "erfc"])
def test_rust_exports_bring_their_own_error_functions(function):
    source = generator(
        "hadamard", "--potential", f"4*{function}(x)", *["--k", "1", "--terms", "1", "--format", "rust"]
    )
    places = [0, 1e-200, 1e-5, *(n / 8 for n in range(-60, 200)), 1 - 1e-9, 1e3, -1e200]
    found = printed("rust", source.stdout, [call("rust", "potential_v1_series", x, 0) for x in places])
    assert found == pytest.approx([getattr(math, function)(x) for x in places], rel=2e-15, abs=0)


@pytest.mark.parametrize(
    ("function", "places"),
    [
        ("erf", "0.3 -2 9 14 -40 1e-30"),
        ("erfc", "0.3 -2 9 13 15 16 17 18 19 20 22 -40 200"),
        ("tan", "0.3 -1.5707 100"),
        ("asinh", "1e-30 -0.3 -1e20"),
        ("atanh", "1e-30 -0.3 0.999999"),
    ],
)
def test_evaluate_and_diff_agree_with_mpmath(function, places):
    def at(formula, x):
        # At x = x0, the Hadamard coefficient V_1 is U/4.
        words = ["--potential", f"4*{formula}", *f"--x0={x} --x={x} --k 1 --digits 40".split()]
        return mpmath.mpf(generator("evaluate", *words).stdout.split(",")[-1])

    symbol = sympy.Symbol("x")
    exact = getattr(sympy, function)(symbol)
    with mpmath.workdps(80):
        for formula, value in ((f"{function}(x)", exact), (f"diff({function}(x))", exact.diff(symbol))):
            for x in places.split():
                expected = sympy.lambdify(symbol, value, "mpmath")(mpmath.mpf(x))
                assert abs(at(formula, x) / expected - 1) < 1e-39, (formula, x)


def run_sympy(text, **values):
    names = {name: sympy.Float(value, 30) for name, value in values.items()}
    exec(text, names)
    return names


def test_symbolic_taylor_coefficients_of_every_function(wild_taylor):
    text = generator("taylor", "--potential", WILD, "--terms", str(TERMS), "--format", "sympy").stdout
    names = run_sympy(text, r0=0.75, q=2, Q=3, D=1)
    assert [float(names[f"U{j}"]) for j in range(TERMS)] == pytest.approx(wild_taylor, rel=1e-14)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_stencil_comes_with_the_routines_of_its_potential(language):
    source = generator("stencil", "--order", "4", *CHARGED, "--format", language).stdout
    calls = [
        call(language, "potential_radius_step", 6, charged_offset(6.5), 1, 0.8, 2),
        call(language, "potential_v1_series", 6, charged_offset(7), 1, 0.8, 2),
    ]
    assert printed(language, source, calls) == pytest.approx([6.5, 2.64128404918598e-2], rel=1e-14)
    assert "potential_taylor" in source and "centred_4_weights" in source


@pytest.mark.parametrize("flags", [[], ["--terms", "5"]])
def test_abbreviations_shorten_an_export_and_keep_its_value(flags):
    words = ["hadamard", "--k", "8", *flags, "--format"]
    long, short = (generator(*words, "sympy", *more).stdout for more in ([], ["--abbreviate"]))
    assert max(map(len, short.splitlines())) < max(map(len, long.splitlines())) / 5
    point = {"r": 70, "r0": 5, "D": 0.5, "l": 4, "s": 2}
    expected = run_sympy(long, **point)["V8"]
    assert float(run_sympy(short, **point)["V8"] / expected) == pytest.approx(1, abs=1e-14)

    document = json.loads(generator(*words, "json", "--abbreviate").stdout)
    assert document["definitions"][0].keys() == {"name", "expression"}
    mathematica = generator(*words, "mathematica", "--abbreviate").stdout
    assert "_" not in re.sub(r"\(\*.*\*\)", "", mathematica)


def test_the_general_series_is_the_known_one():
    names = dict(zip(["D", *(f"U{n}" for n in range(6))], sympy.symbols("D U0:6"), strict=True))
    exec(codegen("hadamard --potential general --k 1,2 --terms 2 --format sympy"), names)
    D, U0, U1, U2, U3 = sympy.symbols("D U0:4")
    assert sympy.expand(names["V1"] - U0 / 4 - U1 * D / 8) == 0
    assert sympy.expand(names["V2"] - (U0**2 / 32 - U2 / 96) - (U0 * U1 / 32 - U3 / 192) * D) == 0


def test_a_logarithm_is_named_and_the_series_is_given():
    words = ["hadamard", "--potential", "f*(l*(l+1)/r^2 + mu^2)", "--k", "4"]
    done = generator(*words)
    assert "from k = 3" in done.stderr and "Series at coincidence" in done.stdout
    assert "--form series" in generator(*words, "--form", "closed", status=2).stderr


def test_points_may_be_given_by_x():
    anchored = ["--lapse", "1 - 2/r", "--potential", "f*(6/r^2 + 2/r^3)", "--anchor", "4,4"]
    places = f"--x0 4 --x {6 + 2 * math.log(2)!r} --k 1:3"
    expected = evaluated(["--l", "2"], "--r0 4 --r 6 --k 1:3")
    assert evaluated(anchored, places) == pytest.approx(expected, rel=1e-13)
    assert evaluated(["--l", "2"], places) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("hadamard --potential zerili --k 1", "regge-wheeler, zerilli"),
        ("hadamard --potential zerilli --lapse 1-1/r --k 1", "give --potential a formula, or scalar"),
        ("hadamard --potential f*Q/r^2 --set q=1 --k 1", "spelling"),
        ("hadamard --potential f*V1/r^2 --k 1 --format sympy", "rename"),
        ("hadamard --potential f*lambda/r^2 --k 1 --format sympy", "rename"),
        ("hadamard --potential general --k 30 --terms 300", "--no-limits"),
        ("stencil --order 4 --potential zerilli", "--format c"),
        ("evaluate --potential f*Q/r^2 --r0 6 --r 7 --k 1", "--set Q="),
        ("evaluate --lapse 1-1/r --potential f/r^2 --x0 1 --x 2 --k 1", "--anchor"),
        ("evaluate --lapse 1-1/r --potential f/r^2 --r0 6 --r 0.5 --k 1", "horizon"),
        ("evaluate --potential f/(r-5)^2 --r0 6 --r 4 --k 1", "singularity"),
        ("evaluate --potential sqrt(x^2) --x0 -1 --x 2 --k 1", "singularity"),
        ("evaluate --potential 1-tanh(x) --x0 1e4 --x 1e4 --k 1", "does not cancel"),
        ("evaluate --potential 1-tanh(x)+exp(-3*x) --x0 1e4 --x 10001 --k 1", "does not cancel"),
        ("evaluate --potential tan(x) --x0 1 --x 2 --k 1", "singularity"),
        ("evaluate --l 2 --r0 6/0 --r 7 --k 1", "divides by zero"),
        ("generate --check --max-k 12", "unexpected argument"),
        ("evaluate --potential exp(-x^2) --x0 1e4 --x 1e4 --k 1", "ordinary size"),
        ("evaluate --lapse 1-2/r --potential exp(-r) --r0 1e10 --r 1e10 --k 1", "overflow"),
        ("evaluate --potential exp(exp(exp(r))) --r0 3 --r 4 --k 1", "overflow"),
        ("evaluate --potential sech(x) --x0 1 --x 2 --k 1 --digits 900", "--no-limits"),
    ],
)
def test_a_refusal_names_its_remedy(words, remedy):
    assert remedy in generator(*words.split(), status=2).stderr


@pytest.mark.parametrize("format", FORMATS)
def test_formula_text_stays_in_its_comment(format):
    def export(potential, value):
        words = ["--potential", potential, "--set", f"c={value}", "--k", "1", "--format", format]
        return generator("hadamard", *words).stdout

    assert export("f\n*\r\nc/r^2", "1\n+\n2") == export("f * c/r^2", "1 + 2")
    for attack in ("f *) Exit[] (*", "f */ int x; /*", "f \\", 'f"', "f # x", "f\u2028import os"):
        generator("hadamard", "--potential", attack, "--k", "1", "--format", format, status=2)


@pytest.mark.parametrize(
    ("cancelling", "stable", "places"),
    [
        ("1-tanh(x)", "2/(1+exp(2*x))", "--x0 300 --x 300"),
        ("1-tanh(x)", "2/(1+exp(2*x))", "--x0 20 --x 21"),
        ("1-tanh(x)+exp(-3*x)", "2/(1+exp(2*x))+exp(-3*x)", "--x0 300 --x 302"),
        ("log(cosh(x)-sinh(x))", "-x", "--x0 200 --x 200"),
        ("1-erf(x)", "erfc(x)", "--x0 20 --x 20.5"),
        ("x-1", "x", f"--x0 1.{'0' * 99}1 --x 1.{'0' * 99}3"),
    ],
)
def test_evaluate_gives_a_formula_that_cancels(cancelling, stable, places):
    found = generator("evaluate", "--potential", cancelling, *places.split(), "--k", "1,3")
    assert found.stderr == ""
    places = "--x0 1e-100 --x 3e-100" if stable == "x" else places
    assert found.stdout == generator("evaluate", "--potential", stable, *places.split(), "--k", "1,3").stdout


def test_evaluate_gives_tiny_values_and_true_zeros():
    # At x = x0, the Hadamard coefficient V_1 is U/4.
    (value,) = evaluated(["--potential", "1-tanh(x)"], "--x0 300 --x 300 --k 1")
    assert value == pytest.approx(math.exp(-600) / 2, rel=1e-13, abs=0)
    (value,) = evaluated(["--l", "2"], "--x0 -200 --x -200 --k 1")
    assert value == pytest.approx(math.exp(-101) * (6 / 4 + 2 / 8) / 4, rel=1e-13, abs=0)
    assert evaluated(["--potential", "x-1/3"], "--x0 1/3 --x 1/3 --k 1") == [0]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("potential", "words"),
    [
        ("(1e200)^2*exp(-r^2)", "1e400"),
        ("(1e-200)^2*exp(-r^2)", "1e-400"),
        ("1e200*f/r^2", "1e399"),
        ("exp(1000)*exp(-r^2)", "1e434"),
        ("exp(-400)^2*exp(-r^2)", "1e-347"),
        ("log(-1)*f/r^2", "not a finite real number"),
    ],
)
def test_a_constant_that_no_double_holds_is_refused(language, potential, words):
    equation = ["--lapse", "1-2/r", "--potential", potential]
    assert words in generator("hadamard", *equation, "--k", "2", "--format", language, status=2).stderr


def test_python_compiles_long_sums_and_long_numbers():
    text = codegen("hadamard --k 8 --form series --potential general --terms 24 --format sympy")
    # The general series is evaluated for U = exp(x) about x0 = 0, where every derivative of U is 1.
    names = {"D": Fraction(1, 100), **{f"U{n}": Fraction(1) for n in range(40)}}
    exec(text, names)
    (expected,) = evaluated(["--potential", "exp(x)"], "--x0 0 --x 0.01 --k 8")
    assert float(names["V8"]) == pytest.approx(expected, rel=1e-15, abs=0)

    names = {"r0": Fraction(1), "D": Fraction(1)}
    exec(codegen("taylor --potential (1e300+7)^20*x --terms 1 --format sympy"), names)
    assert names["U0"] == (10**300 + 7) ** 20


def test_latex_tells_every_symbol_apart():
    def body(potential):
        equation = ["--lapse", "1-2/r", "--potential", potential]
        text = generator("taylor", *equation, "--terms", "1", "--format", "latex").stdout
        return text.split(r"\begin", 1)[1]

    assert "g_{1,2}^{2}" in body("g1_2^2*f/r^2")
    assert "Q_{1}" in body("Q_1*f/r^2")
    alike = body("Q1/r + Q_1/r^2 + r_0/r^3 + U_0/r^4 + lam/r^5 + lambda/r^6")
    for name in ("Q1", r"Q\_1", r"r\_0", r"U\_0", "lam", "lambda"):
        assert rf"\mathtt{{{name}}}" in alike


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_taylor_coefficient_that_is_lost_beside_zero_over_zero_is_nan(language):
    source = generator("taylor", "--potential", "sin(x)/x", "--format", language).stdout
    target = series_argument(language)
    for x, kept in ((0.001, 3), (0.5, TERMS)):
        series = call(language, "potential_taylor", x, *target)
        found = printed(language, source, [f"u[{j}]" for j in range(TERMS)], series)
        with mpmath.workdps(80):
            expected = mpmath.taylor(mpmath.sinc, x, TERMS - 1)
        assert not any(map(math.isnan, found[:kept]))
        assert all(
            math.isnan(own) or abs(own - true) < 1e-6 for own, true in zip(found, expected, strict=True)
        )


@pytest.mark.parametrize("language", ["c", "fortran"])
def test_coefficients_in_quad_have_its_digits(language):
    rows = [row for row in reference("hadamard", potential="zerilli") if row["k"] == "4"]
    source = codegen(f"hadamard --potential zerilli --k 4 --real quad --format {language}")
    with mpmath.workdps(50):
        calls = []
        for row in rows:
            r, r0 = mpmath.mpf(row["r"]), mpmath.mpf(row["r0"])
            numbers = (r, r0, r - r0 + 2 * mpmath.log((r - 2) / (r0 - 2)), mpmath.mpf(row["l"]))
            suffix = "Q" if language == "c" else "_dp"
            calls.append("zerilli_v4(" + ", &\n".join(mpmath.nstr(n, 40) + suffix for n in numbers) + ")")
        if language == "c":
            show = 'quadmath_snprintf(text, 64, "%.36Qg", {}); puts(text);'
            body = "".join(show.format(one.replace("&", "")) for one in calls)
            Path("main.c").write_text(
                f"{source}#include <stdio.h>\nint main(void) {{ char text[64]; {body} }}"
            )
            command = ["gcc", "main.c", "-lquadmath"]
        else:
            lines = ["use zerilli_v4_module", "use iso_fortran_env, only: dp => real128"]
            Path("main.f90").write_text(
                "\n".join([source, *lines, *(f"print *, {one}" for one in calls), "end"])
            )
            command = ["gfortran", "main.f90"]
        subprocess.run([*command, "-Wall", "-Wextra", "-Werror"], check=True)
        for word, row in zip(subprocess.check_output("./a.out", text=True).split(), rows, strict=True):
            assert abs(mpmath.mpf(word) / mpmath.mpf(row["V"]) - 1) < 1e-24, row


def test_the_march_of_an_export_gives_initial_data_far_from_the_base_point():
    # Runs the loop under "Initial data" in docs/generator.md, along the front on which x decreases.
    export = {}
    exec(codegen("stencil --order 8 --potential=-2*sech(x)^2 --format python"), export)
    values, u, series, x = [1.0] + [0.0] * 23, [0.0] * 40, [0.0] * 960, 1.0
    while x > -20:
        export["potential_taylor"](x, u)
        in_y = [term * (-1) ** j for j, term in enumerate(u)]
        export["potential_march_series"](in_y, values, float(x == 1), series)
        step = export["potential_march_reach"](series, 0.5, 1.0)
        export["potential_march_sum"](series, step, values)
        x -= step
    exact = 0.5 + math.sinh(0.25) * math.sinh(1.25 - x) / (math.cosh(x) * math.cosh(1))
    assert export["potential_strip_value"](values, 0.5) == pytest.approx(exact, abs=1e-14)
    assert export["potential_strip_error"](values, 0.5) < 1e-14 < export["potential_strip_error"](values, 30)
