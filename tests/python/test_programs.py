"""Builds whole exported programs with every compiler warning on, runs them, and checks their values."""

import math
import re
import resource
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import mpmath
import numpy as np
import pytest
from conftest import ROOT, codegen, columns, reference, rows, run

LANGUAGES = ["c", "fortran", "rust", "python", pytest.param("julia", marks=pytest.mark.slow)]
WARNINGS = ["-Wall", "-Wextra", "-Werror"]
SCALAR = "f*(l*(l+1)/r^2 + diff(f)/r)"
REGGE_WHEELER = ["--spin", "2", "--l", "2"]


def reference_cases():
    """The flags and the base radius of each stable equation of the reference table."""
    cases = {"spin-2": (REGGE_WHEELER, 6), "zerilli": (["--potential", "zerilli", "--l", "2"], 6)}
    for row in rows((ROOT / "tests/reference/formula-modes.csv").read_text()):
        flags = ["--potential", row["potential"], *(["--lapse", row["lapse"]] if row["lapse"] else [])]
        for setting in row["parameters"].split(","):
            flags += ["--set", setting]
        if re.search(r"\bl\b", row["potential"]):
            flags += ["--l", row["l"]]
        cases.setdefault(row["name"], (flags, row["r0"]))
    del cases["well-unstable"]
    return cases


CASES = reference_cases()


def build(language, flags, order=12, real="double", driver=""):
    """Exports and builds a program, and returns its command. In C, a `driver` replaces its main function."""
    source = codegen(["program", "--order", str(order), "--format", language, "--real", real, *flags])
    file = "mode." + {"c": "c", "fortran": "f90", "rust": "rs", "python": "py", "julia": "jl"}[language]
    Path(file).write_text(f"#define NO_MAIN\n{source}{driver}" if driver else source)
    if language == "python":
        return [sys.executable, "-W", "error", file]
    if language == "julia":
        return ["julia", "--depwarn=error", "--warn-overwrite=yes", file]
    library = "-lquadmath" if real == "quad" else "-lm"
    compilers = {
        "c": ["gcc", "-std=c99", "-O2", *WARNINGS, file, library],
        "fortran": ["gfortran", "-std=f2008", "-O1", "-fcheck=bounds", *WARNINGS, file],
        "rust": ["rustc", "--edition", "2021", "-O", "-D", "warnings", file],
    }
    subprocess.run([*compilers[language], "-o", "mode"], check=True)
    return ["./mode"]


def start(program, *numbers, status=0, **options):
    done = subprocess.run([*program, *map(str, numbers)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    assert not (done.stdout if status else done.stderr)
    return done


def table(program, *numbers, kind=float):
    """The times and the values that a program prints."""
    lines = start(program, *numbers).stdout.splitlines()
    return np.array([[kind(word) for word in line.split()] for line in lines]).T


def solved(flags, r0, times, r=None):
    """The mode g from `nullcone modes` at the tolerance 1e-13, as a reference for exported programs."""
    in_x = any(re.search(r"\bx\b", flag) for flag in flags) and not any("r" in flag for flag in flags[1::2])
    place = ["--x0" if in_x else "--r0", str(r0), *(["--r", str(r)] if r else [])]
    return columns(run(["modes", *flags, *place, "--t", times, "--tolerance", "1e-13"]).stdout)["g"]


@pytest.mark.parametrize("name", CASES)
def test_the_program_of_order_12_in_c_matches_the_solver(name):
    flags, r0 = CASES[name]
    t, g = table(build("c", flags), r0, "1/20", 100)
    assert t == pytest.approx(np.arange(2001) / 20, abs=1e-13)
    assert g == pytest.approx(solved(flags, r0, "0:100:0.05"), abs=1e-11)


@pytest.mark.parametrize("language", LANGUAGES[1:])
@pytest.mark.parametrize(("name", "step"), [("hayward-scalar", 0.25), ("dirac", 0.25), ("ellis", 0.1)])
def test_every_language_agrees_with_c(language, name, step):
    flags, r0 = CASES[name]
    expected = table(build("c", flags), r0, step, 100)
    assert table(build(language, flags), r0, step, 100) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_one_sided_family_runs_on_a_potential_in_r_and_x(language):
    potential = "f*6/r^2 + c*erfc(x^2/20)/pi"
    flags = ["--lapse", "1 - 2/r + 0.5/r^2", "--anchor", "3,1", "--potential", potential]
    _, g = table(build(language, [*flags, "--family", "one-sided"], order=6), 5, 0.05, 20, "1/10")
    assert g == pytest.approx(solved([*flags, "--set", "c=0.1"], 5, "0:20:0.05"), abs=1e-9)


@pytest.mark.parametrize("family", ["centred", "one-sided"])
@pytest.mark.parametrize("order", [2, 4, 8])
def test_a_program_converges_at_its_order(family, order):
    flags, r0 = CASES["hayward-scalar"]
    program, exact = build("c", [*flags, "--family", family], order), solved(flags, r0, "0:40")
    coarse, fine = (abs(table(program, r0, 1 / n, 40)[1][::n] - exact).max() for n in (4, 8))
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.5)


@pytest.mark.parametrize("order", [16, 24, 32])
def test_high_orders_show_in_quad(order):
    # With U = 1, g is J0(t)/2. At the finer step, order 32 is still above round-off.
    program = build("c", ["--potential", "1 + 0*x"], order, "quad")
    with mpmath.workdps(50):
        runs = [table(program, 0, step, 12, kind=mpmath.mpf) for step in ("1/3", "1/4")]
        coarse, fine = (max(abs(g - mpmath.besselj(0, t) / 2) for t, g in one.T) for one in runs)
    assert math.log(coarse / fine) / math.log(4 / 3) == pytest.approx(order, abs=1)


@pytest.mark.parametrize("language", ["c", "fortran"])
def test_quad_gives_the_precise_reference(language):
    program = build(language, ["--spin", "2"], 32, "quad")
    wanted = reference("precise-modes", name="regge-wheeler", l="4", r="6")
    with mpmath.workdps(50):
        _, g = table(program, 6, "0.2", 60, 4, kind=mpmath.mpf)
        misses = [g[5 * int(row["t"])] - mpmath.mpf(row["g"]) for row in wanted if int(row["t"]) <= 60]
    assert len(misses) == 3 and max(map(abs, misses)) < 1e-25


@pytest.mark.parametrize(
    ("family", "order", "step", "cause"),
    [
        ("centred", 12, 0.1, "cannot be trusted"),
        ("centred", 12, 0.5, "unstable"),
        ("centred", 12, 20, "unstable"),
        ("one-sided", 10, 0.01, "unstable"),
    ],
)
def test_a_step_that_is_too_long_gets_a_better_one(family, order, step, cause):
    program = build("c", ["--family", family], order)
    message = start(program, 6, step, 20, 50, status=1).stderr
    better = message.split()[-1]
    assert cause in message and step / 5000 < float(better) < step
    _, g = table(program, 6, better, 20, 50)
    assert g == pytest.approx(solved(["--l", "50"], 6, f"0:20:{better}"), abs=1e-9)


@pytest.mark.parametrize("language", LANGUAGES)
def test_bad_numbers_get_their_messages(language):
    program = build(language, ["--spin", "0"], order=2 if language == "rust" else 4)
    for numbers in ["6 0.1 10", "6 0.1 10 2 2", "6 0,1 10 2", "6 1/0 10 2", "6 nan 10 2", "six 0.1 10 2"]:
        assert "R0 STEP LAST l" in start(program, *numbers.split(), status=2).stderr
    for numbers, words in [
        ("6 0 10 2", "must be positive"),
        ("6 0.1 -1 2", "negative"),
        ("6 1e-9 10 2", "million"),
        ("1.5 0.1 10 2", "outside the horizon"),
        ("2.000000001 0.1 10 2", "quad"),
    ]:
        assert words in start(program, *numbers.split(), status=1).stderr
    better = re.search(r"step of +(\S+)", start(program, 6, 1, 10, 50, status=1).stderr)[1]
    assert table(program, 6, better, 0, 50).tolist() == [[0], [0.5]]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--lapse", "1 - 2/r + r^2", "--potential", "f/r^2"], "near r ="),
        (["--lapse", "1 - 2/r + 4/r^2", "--potential", "f*2/r^2"], "near r ="),
        (["--lapse", "sqrt(1 - 4/r^2)", "--potential", "2/r^2"], "near r ="),
        (["--potential", "1/x^2"], "near r ="),
        (["--potential", "sqrt((x - 0.03)^2)*exp(-x^2/9)"], "singular"),
        (["--potential", "sqrt(r - 2)/r^3"], "as f"),
    ],
)
def test_a_formula_that_cannot_be_followed_stops_the_program(flags, words):
    assert words in start(build("c", flags), 6, 0.1, 200, status=1).stderr


def test_a_root_of_the_lapse_keeps_its_digits_far_inside():
    flags, r0 = CASES["dirac"]
    assert table(build("c", flags), r0, 0.25, 1000)[1] == pytest.approx(
        solved(flags, r0, "0:1000:0.25"), abs=1e-11
    )


def test_quad_places_a_base_point_beside_the_horizon():
    flags, r0 = ["--potential", "f*6/r^2 + exp(-(x + 55)^2/4)"], 2 + 2**-43
    _, g = table(build("c", flags, real="quad"), Decimal(r0), "1/8", 12)
    assert g == pytest.approx(solved(flags, r0, "0:12:0.125"), abs=1e-11)


def test_a_grid_point_outside_the_cone_is_refused():
    program = build("c", REGGE_WHEELER, driver="int main(void) { print_pair(0, green(6, 0.5, -1, 5)); }")
    assert "negative" in start(program, status=1).stderr


@pytest.mark.parametrize("step", ["1/16", "1/32", "1/64"])
def test_a_kink_between_two_series_is_found(step):
    program = build("c", ["--potential", "sqrt(x^2)*exp(-x^2)"], order=8)
    assert "kink" in start(program, 1.03, step, 10, status=1).stderr


def test_the_units_of_length_do_not_matter():
    program = build("c", ["--lapse", "1 - 2*M/r", "--potential", SCALAR])
    _, expected = table(program, 6, 0.25, 50, 1, 2)
    for mass in (1e-12, 1e12):
        assert table(program, 6 * mass, mass / 4, 50 * mass, mass, 2)[1] == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(("i", "j"), [(100, 160), (200, 90), (3, 70), (0, 0)])
def test_the_function_for_a_grid_point_gives_the_mode_there(i, j):
    driver = f"""int main(void) {{
        const double r = radius_at(6, {j - i} / 16.0);
        print_pair(r, green(6, 0.125, {i}, {j}));
        print_pair(tortoise_distance(6, r), 0);
    }}"""
    (r, distance), (g, _) = table(build("c", REGGE_WHEELER, driver=driver))
    assert distance == pytest.approx((j - i) / 16, abs=1e-13)
    assert r + 2 * math.log(r / 2 - 1) == pytest.approx(6 + 2 * math.log(2) + distance, abs=1e-13)
    assert g == pytest.approx(solved(REGGE_WHEELER, 6, str((i + j) / 16), r)[0], abs=1e-11)


def test_memory_grows_as_the_last_time():
    # The program must run in 30 MB, whereas storing the whole grid would take 800 MB.
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (30_000_000, 30_000_000))

    assert (
        start(build("c", REGGE_WHEELER, order=2), 6, 0.5, 5000, preexec_fn=limit).stdout.count("\n") == 10_001
    )


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("--format latex", "c, fortran, rust, python or julia"),
        ("--format python --real quad", "c or fortran"),
        ("--lapse 1-2/r --potential f*sech(x)", "--anchor"),
        ("--anchor 4,4", "give --lapse"),
    ],
)
def test_a_refusal_names_its_remedy(words, remedy):
    assert remedy in run(f"program --order 4 {words}", 2, "nullcone-codegen").stderr
