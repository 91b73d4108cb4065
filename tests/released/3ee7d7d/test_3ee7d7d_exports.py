"""The names and arguments of what the generator of commit 3ee7d7d exports from a formula."""

import json
import os
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
PROGRAMS = Path(os.environ.get("NULLCONE_PROGRAMS", HERE.parents[2] / "target" / "release"))
CHARGED = "--lapse 1-2*M/r+Q^2/r^2 --potential f*(l*(l+1)/r^2+diff(f)/r)"
# For M = 1 and Q = 0.8, this is x - x0 from r0 = 6 to r = 7.
OFFSET = "1.414987673472658"
# With l = 2, these are U at r = 6 and V_1 between those radii.
U, V1 = 0.11973552812071331, 2.64128404918598e-2


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def export(words):
    return subprocess.check_output([PROGRAMS / "nullcone-codegen", *words.split()], text=True)


def printed(file, source, *compiler):
    Path(file).write_text(source)
    subprocess.run([*compiler, "-o", "main"], check=True)
    return [float(word) for word in subprocess.check_output("./main").split()]


def test_c():
    exports = [
        f"stencil --order 2 {CHARGED}",
        f"hadamard --k 1 {CHARGED}",
        "hadamard --k 1 --potential general --terms 2",
        "hadamard --k 3 --potential exp(x)",
    ]
    main = rf"""
        #include <stdio.h>
        int main(void) {{
          double U[2], line[2] = {{4, 8}};
          potential_taylor(6, 1, 0.8, 2, 2, U);
          printf("%.17g %.17g ", U[0], potential_radius_step(6, {OFFSET}, 1, 0.8, 2));
          printf("%.17g ", potential_v1_series(6, {OFFSET}, 1, 0.8, 2));
          printf("%.17g ", potential_v1(7, 6, {OFFSET}, 1, 0.8, 2));
          printf("%.17g %.17g\n", general_v1_series(line, 0.5), potential_v3_series(0, 0.001));
        }}
    """
    source = "".join(export(f"{words} --format c") for words in exports) + main
    found = printed("main.c", source, "cc", "main.c", "-lm")
    assert found == pytest.approx([U, 7, V1, V1, 1.5, -0.0006943569189428225], rel=1e-13, abs=0)


def test_fortran():
    source = export(f"taylor {CHARGED} --format fortran") + export(
        f"hadamard --k 1 {CHARGED} --format fortran"
    )
    main = f"""
        program main
          use potential_taylor_module
          use potential_v1_module
          double precision :: u(0:1)
          call potential_taylor(6d0, 1d0, 0.8d0, 2d0, 2, u)
          print *, u(0), potential_v1(7d0, 6d0, {OFFSET}d0, 1d0, 0.8d0, 2d0)
        end program
    """
    assert printed("main.f90", source + main, "gfortran", "main.f90") == pytest.approx([U, V1], rel=1e-13)


def test_rust():
    source = export(f"taylor {CHARGED} --format rust") + export(f"hadamard --k 1 {CHARGED} --format rust")
    main = f"""fn main() {{
        let mut u = [0.0; 2];
        potential_taylor(6.0, 1.0, 0.8, 2.0, &mut u);
        println!("{{}} {{}}", u[0], potential_v1(7.0, 6.0, {OFFSET}, 1.0, 0.8, 2.0));
    }}"""
    assert printed("main.rs", source + main, "rustc", "main.rs") == pytest.approx([U, V1], rel=1e-13)


def test_formulas_keep_their_symbols_and_keys():
    names = {"r0": Fraction(6), "D": Fraction(1), "M": Fraction(1), "Q": Fraction(4, 5), "l": Fraction(2)}
    exec(export(f"taylor {CHARGED} --terms 2 --format sympy"), names)
    assert float(names["U0"]) == pytest.approx(U, rel=1e-15)
    names = {"D": Fraction(1, 2), "U0": Fraction(4), "U1": Fraction(8)}
    exec(export("hadamard --potential general --k 1 --terms 2 --format sympy"), names)
    assert names["V1"] == Fraction(3, 2)
    document = json.loads(export("hadamard --k 2 --abbreviate --format json"))
    assert {"name", "expression"} <= document["definitions"][0].keys()
    assert json.loads(export("taylor --terms 2 --format json"))["coefficients"][1]["j"] == 1
