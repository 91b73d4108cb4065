"""Systems of equations through the command and Python, and the generator's exports for them."""

import json
import subprocess
from pathlib import Path

import nullcone
import numpy as np
import pytest
import sympy
from conftest import codegen, columns, reference, rows, run

DRIFT = reference("system-modes", name="full-drift")[0]
FORMULAS = [f"--{name}={DRIFT[name]}" for name in ("potential", "damping", "drift")]
FORMULAS += [f"--set={setting}" for setting in DRIFT["parameters"].split(",")]
CHARGED = "--lapse '1-2/r+Q^2/r^2' --damping 'I*q*Q/r' --potential 'f*(l*(l+1)/r^2+diff(f)/r)-(q*Q/r)^2'"
PAIR = "--potential '[[f*6/r^2, f/r^3], [f/r^3, f*2/r^2]]'"
# The first and the third row of W_1 for those formulas, at x = 0.7, h = 0.5 and n = 4, from Taylor's
# series in t.
FIRST_ROW = [-9.202061725864e-2, -6.367403799659e-2, -1.132743865513e-3, 1.796963746226e-3]
THIRD_ROW = [8.859826915954e-4, -1.285080642611e-3, -9.172978140270e-2, -6.415013732738e-2]


def test_a_table_has_rows_and_columns_after_t():
    found = rows(
        run(
            [
                "modes",
                *FORMULAS,
                *["--x0", "0.75", "--x", "-4", "--t", "8", "--column", "2", "--format", "csv"],
            ]
        ).stdout
    )
    assert list(found[0])[-4:] == ["t", "row", "column", "g"]
    expected = reference("system-modes", name="full-drift", t="8", column="2")
    assert [(row["row"], row["column"]) for row in found] == [("1", "2"), ("2", "2")]
    assert [float(row["g"]) for row in found] == pytest.approx(
        [float(row["g_real"]) for row in expected], abs=1e-10
    )


def test_a_scan_stays_complex_where_the_imaginary_part_vanishes():
    words = (
        f"modes {CHARGED} --set Q=0.8 --set q=0,0.5 --l 1 --r0 6 --r 10 --t 25 --derivatives t --format csv"
    )
    found = columns(run(words + " --plot scan.svg").stdout)
    (expected,) = reference("system-modes", parameters="Q=0.8,q=0.5", t="25")
    assert found["g_imag"][0] == 0
    for name in ("g_real", "g_imag", "g_t_real", "g_t_imag"):
        assert found[name][1] == pytest.approx(float(expected[name]), abs=1e-10)


def test_python_gives_the_matrix_as_the_last_two_axes():
    values = {
        name: float(value) for name, value in (each.split("=") for each in DRIFT["parameters"].split(","))
    }
    formulas = {name: DRIFT[name] for name in ("potential", "damping", "drift")}
    result = nullcone.modes(**formulas, set=values, x0=0.75, x=-4, t=[8, 9])
    expected = [float(row["g_real"]) for row in reference("system-modes", name="full-drift", t="8")]
    assert result.g.shape == (2, 2, 2)
    assert result.g[0].ravel() == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("stencil", ["centred", "one-sided"])
def test_convergence_measures_the_order_of_a_system(stencil):
    words = f"--x0 0.75 --t 0:12 --stencil {stencil} --order 4 --steps 0.125,0.0625,0.03125 --format csv"
    (order,) = columns(run(["convergence", *FORMULAS, *words.split()]).stdout)["order"]
    assert order == pytest.approx(4, abs=0.3)


def test_a_sweep_of_a_system_resumes_only_with_its_own_settings():
    sweep = f"sweep {PAIR} --r0 6,7 --t 0:20:5 --out folder --format csv"
    assert [row["computed"] for row in rows(run(f"{sweep} --column 1 --shard 0/2").stdout)] == ["1"]
    assert [row["computed"] for row in rows(run(f"{sweep} --column 1").stdout)] == ["0", "1"]
    for other in ("--column 2", "--column 1 --damping 0.1*f"):
        assert "other parameters" in run(f"{sweep} {other}", status=2).stderr


def test_a_complex_ringdown_lists_both_signs_of_the_frequency():
    found = columns(
        run(f"ringdown {CHARGED} --set Q=0.8 --set q=0.5 --l 1 --overtones 0 --format csv").stdout
    )
    assert found["omega_real"] == pytest.approx([-0.185406632753036, 0.512302638281396], abs=1e-9)


def test_teukolsky_states_its_error_and_has_a_tail_and_a_green_function():
    equation = "--potential teukolsky --spin -2"
    found = columns(run(f"modes {equation} --l 2 --r0 4 --r 100 --t 110,130 --format csv").stdout)
    expected = [float(row["g"]) for row in reference("teukolsky-modes", spin="-2", r="100")]
    assert np.all(abs(found["g"] - expected) < found["g_error"]) and np.all(found["g_error"] < 1e-7)
    tail = f"tail {equation} --l 2 --r0 6 --t 1e6 --format csv"
    assert columns(run(tail).stdout)["g"] == pytest.approx(
        columns(run(f"{tail} --expansion").stdout)["g"], rel=1e-3, abs=0
    )
    assert np.isfinite(columns(run(f"green {equation} --p 6 --t 20:22:0.05 --format csv").stdout)["G"]).all()


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("modes --potential teukolsky --l 2 --r0 6 --t 9", "add --spin"),
        ("modes --spin -2 --l 2 --r0 6 --t 9", "--potential teukolsky"),
        ("modes --damping 1/r --l 2 --r0 6 --t 9", "give --potential a formula"),
        ("modes --column 1 --l 2 --r0 6 --t 9", "is for a system"),
        (f"modes {PAIR} --column 3 --r0 6 --t 9", "from 1 to 2"),
        (f"frequency {PAIR} --r0 6 --omega 1 --time-domain", "one real equation"),
        (
            "modes --potential teukolsky --spin 2 --l 2 --observer infinity --r 6 --depth 9",
            "one real equation",
        ),
        ("green --potential teukolsky --spin 2 --p 6 --t 9 --subtract-direct", "always kept"),
    ],
)
def test_what_a_system_cannot_do_is_refused(words, remedy):
    assert remedy in run(words, status=2).stderr


CALLERS = {
    "c": (
        "#include <stdio.h>\nint main(void) { double a[88], b[88], u[88], w[64], c[4];"
        "system_taylor(0.7, a, b, u);"
        "system_centred_4_weights(0.5, a, b, u, w, c);"
        'for (int i = 16; i < 32; i++) printf("%.17g\\n", w[i]); }',
        "main.c",
        "gcc -std=c99 -Wall -Werror main.c -o main -lm && ./main",
    ),
    "rust": (
        "fn main() { let ([mut a, mut b, mut u], mut w) = ([[0.0; 88]; 3], [0.0; 64]);"
        "system_taylor(0.7, &mut a, &mut b, &mut u);"
        "system_centred_4_weights(0.5, &a, &b, &u, &mut w, &mut [0.0; 4]);"
        'for value in &w[16..32] { println!("{value:e}"); } }',
        "main.rs",
        "rustc -D warnings -A dead_code main.rs && ./main",
    ),
    "python": (
        "a, b, u, w = [0.0] * 88, [0.0] * 88, [0.0] * 88, [0.0] * 64\nsystem_taylor(0.7, a, b, u)\n"
        "system_centred_4_weights(0.5, a, b, u, w, [0.0] * 4)\nprint(*w[16:32])",
        "main.py",
        "python3 main.py",
    ),
}


@pytest.mark.parametrize("language", CALLERS)
def test_exported_weights_have_the_check_values(language):
    caller, file, command = CALLERS[language]
    source = codegen(["stencil", *FORMULAS, *f"--order 4 --degree 20 --format {language}".split()])
    Path(file).write_text(f"{source}\n{caller}\n")
    found = [float(word) for word in subprocess.check_output(command, shell=True).split()]
    assert found[:4] + found[8:12] == pytest.approx(FIRST_ROW + THIRD_ROW, abs=2e-14)


@pytest.mark.parametrize("family", ["centred", "one-sided"])
@pytest.mark.parametrize("equation", [CHARGED, PAIR, "--size 3"])
def test_exports_compile_without_a_warning(family, equation):
    for language, file, compiler in [
        ("c", "a.c", "gcc -std=c99"),
        ("fortran", "a.f90", "gfortran -std=f2008"),
    ]:
        Path(file).write_text(codegen(f"stencil --family {family} --order 6 {equation} --format {language}"))
        subprocess.run(f"{compiler} -Wall -Werror -Wno-unused-function -c {file}", shell=True, check=True)


def test_the_general_series_solves_the_equation_with_matrices_that_do_not_commute():
    t, offset = sympy.symbols("t D")
    symbols = {
        f"{letter}{n}": sympy.Symbol(f"{letter}{n}", commutative=False) for letter in "ABU" for n in range(9)
    }
    names = {**symbols, "D": offset, "one": 1}
    exec(codegen("hadamard --size 2 --k 0:2 --terms 4 --format sympy"), names)
    g = sum((names[f"e{k}"] + t * names[f"o{k}"]) * ((offset**2 - t**2) / 2) ** k for k in range(3))
    a, b, u = (
        sum(symbols[f"{letter}{n}"] * offset**n / sympy.factorial(n) for n in range(2)) for letter in "ABU"
    )
    residual = g.diff(t, 2) + 2 * a * g.diff(t) - g.diff(offset, 2) - 2 * b * g.diff(offset) + u * g
    for derivative in (residual, residual.diff(t), residual.diff(offset)):
        assert sympy.expand(derivative.subs({t: 0, offset: 0})) == 0


def test_the_series_of_given_formulas_sums_to_the_mode():
    names = {"D": 0.5, "r0": 0.75}
    exec(codegen(["hadamard", *FORMULAS, *["--k", "0:4", "--terms", "9", "--format", "sympy"]]), names)
    for row in reference("system-modes", name="full-drift", t="1.125"):
        entry = f"{row['row']}_{row['column']}"
        terms = [names[f"e{k}_{entry}"] + 1.125 * names[f"o{k}_{entry}"] for k in range(5)]
        found = sum(term * ((0.25 - 1.125**2) / 2) ** k for k, term in enumerate(terms))
        assert float(found) == pytest.approx(float(row["g_real"]), abs=1e-6)


def test_the_tables_of_a_system_are_exported_exactly():
    centred = json.loads(codegen("stencil --size 2 --order 2 --format json"))["weights"]
    assert {"d": 1, "m": 1, "j": 0, "weight": "1"} in centred
    one_sided = json.loads(codegen("stencil --size 2 --order 4 --family one-sided --format json"))["weights"]
    assert [each["weight"] for each in one_sided if each["p"] == 1] == ["3/8", "19/24", "-5/24", "1/24"]
    assert (
        "one real equation" in run(f"program --order 4 {PAIR}", status=2, program="nullcone-codegen").stderr
    )
