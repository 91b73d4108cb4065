"""Runs the commands of `commands.json`, and holds their output to what commit 2c81b22 gave.

A case has a `command`, and may have `inputs` to write first, an exit `status`, and `files` that must
then exist. Its `columns` must lead the output. Each of its `values` must hold within `absolute`, plus
`relative` times the value, plus the `_error` column that goes with it.
"""

import csv
import json
import os
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
PROGRAMS = Path(os.environ.get("NULLCONE_PROGRAMS", HERE.parents[1] / "target" / "release"))
CASES = json.loads((HERE / "commands.json").read_text())


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def output_of(command, status=0):
    program, *words = command.split()
    done = subprocess.run([PROGRAMS / program, *words], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stdout


def rows_of(text):
    if text.startswith("["):
        return json.loads(text)
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_a_command_keeps_its_columns_and_values(case):
    for name, text in case.get("inputs", {}).items():
        Path(name).write_text(text)
    output = output_of(case["command"], case.get("status", 0))
    for name in case.get("files", []):
        assert Path(name).stat().st_size > 0
    if "columns" not in case:
        return
    rows = rows_of(output)
    assert list(rows[0])[: len(case["columns"])] == case["columns"]
    for name, values in case["values"].items():
        for row, expected in zip(rows, values, strict=True):
            if isinstance(expected, str):
                assert row[name] == expected
                continue
            allowed = case.get("absolute", 0) + case.get("relative", 1e-14) * abs(expected)
            allowed += float(row.get(f"{name}_error", 0))
            assert abs(float(row[name]) - expected) <= allowed, f"{name} in {row}"


def test_the_table_format_names_the_same_columns():
    header = output_of("nullcone modes --l 4 --r0 6 --t 25 --format table").splitlines()[0]
    assert header.split() == ["l", "r0", "r", "t", "g"]


def test_json_exports_keep_their_keys():
    stencil = json.loads(output_of("nullcone-codegen stencil --family one-sided --order 4 --format json"))
    assert {"i": 1, "j": 0, "weight": "5/12"} in stencil["weights"]
    stencil = json.loads(output_of("nullcone-codegen stencil --order 4 --degree 6 --format json"))
    assert {"m": 0, "k": 1, "j": 0, "weight": "1/6"} in stencil["weights"]
    (first,) = json.loads(output_of("nullcone-codegen hadamard --k 1 --format json"))["coefficients"]
    assert first["k"] == 1
    point = {"r": Fraction(7), "r0": Fraction(5), "D": Fraction(3), "l": Fraction(2), "s": Fraction(1)}
    assert eval(first["expression"].replace("^", "**"), dict(point)) == Fraction(1, 35)
    exec(output_of("nullcone-codegen hadamard --k 1 --format sympy"), point)
    assert point["V1"] == Fraction(1, 35)


def test_c_exports_keep_their_functions():
    exports = [
        "stencil --order 2",
        "stencil --family one-sided --order 2",
        "hadamard --k 1",
        "hadamard --k 1 --form series --terms 20",
        "hadamard --k 1 --potential zerilli --l 2",
    ]
    main = r"""
        #include <stdio.h>
        int main(void) {
          double U[1] = {2}, W[2], level[2] = {1, 3}, g[4] = {0, 1, 2, 4}, near[3] = {8, 0, 16};
          centred_2_weights(1, U, W);
          printf("%.17g %.17g ", centred_2_step(W, level, 0.5), one_sided_2_step(2, g, near));
          printf("%.17g %.17g ", regge_wheeler_v1(7, 5, 3, 2, 1), regge_wheeler_v1_series(6, 0, 2, 0));
          printf("%.17g\n", zerilli_v1(7, 5, 3));
        }
    """
    source = "".join(output_of(f"nullcone-codegen {export} --format c") for export in exports)
    Path("main.c").write_text(source + main)
    subprocess.run(["cc", "main.c", "-o", "main"], check=True)
    found = [float(word) for word in subprocess.check_output("./main").split()]
    assert found == pytest.approx([2.5, -21, 1 / 35, 19 / 648, 5972 / 270725], rel=1e-13)
