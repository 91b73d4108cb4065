"""Runs the commands of `commands.json`, and holds their output to what commit 3ee7d7d gave.

A case's `columns` must lead the output. Each of its `values` must hold within `absolute`, plus its
error in that release, plus its error now. A `null` stands for NaN.
"""

import csv
import json
import math
import os
import shutil
import subprocess
from pathlib import Path

import nullcone
import pytest

HERE = Path(__file__).resolve().parent
PROGRAMS = Path(os.environ.get("NULLCONE_PROGRAMS", HERE.parents[2] / "target" / "release"))
CASES = json.loads((HERE / "commands.json").read_text())
# These take seconds, so Python runs other cases of the same keywords, or only has them checked.
SLOW = (
    "nullcone scattering",
    "nullcone radiated --energy 1 --angular-momentum 0 --total",
    "nullcone-codegen",
)
# The columns whose error is the column `error`.
SHARING_AN_ERROR = ("omega_real", "omega_imag", "h_real", "h_imaginary", "h_plus", "h_cross")

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "inputs", tmp_path / "inputs"))


def output_of(command):
    program, *words = command.split()
    done = subprocess.run([PROGRAMS / program, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def keywords_of(flags):
    """The keywords for these flags. Lists stay text, which Python takes too."""

    def value_of(text):
        try:
            return json.loads(text)
        except ValueError:
            return text

    keywords = {}
    for flag in f" {flags}".split(" --")[1:]:
        name, _, text = flag.partition(" ")
        if name == "set":
            parameter, values = text.split("=")
            keywords.setdefault("set", {})[parameter] = value_of(values)
        elif name == "anchor":
            keywords[name] = tuple(json.loads(f"[{text}]"))
        else:
            keywords[name.replace("-", "_")] = value_of(text) if text else True
    return keywords


def assert_as_released(found, case):
    assert list(found)[: len(case["columns"])] == case["columns"]
    released = case["values"]
    for name, values in released.items():
        if name.endswith("error"):
            continue
        error = "error" if name in SHARING_AN_ERROR else f"{name}_error"
        for row, (value, expected) in enumerate(zip(found[name], values, strict=True)):
            if expected is None:
                assert math.isnan(value), name
                continue
            allowed = case.get("absolute", 0) + 1e-12 * abs(expected)
            allowed += released[error][row] + found[error][row] if error in released else 0
            assert abs(value - expected) <= allowed < math.inf, f"{name} in row {row}"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_a_command_keeps_its_columns_and_values(case):
    lines = output_of(case["command"]).splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    assert_as_released({name: [float(row[name]) for row in rows] for name in rows[0]}, case)


@pytest.mark.parametrize(
    "case", [case for case in CASES if not case["command"].startswith(SLOW)], ids=lambda case: case["command"]
)
def test_python_takes_the_flags_as_keywords(case):
    _, command, flags = case["command"].split(maxsplit=2)
    frame = getattr(nullcone, command.replace("-", "_"))(**keywords_of(flags)).to_pandas()
    assert_as_released({name: frame[name].tolist() for name in frame}, case)


def test_the_flags_of_files_and_plots():
    output_of("nullcone modes --l 4 --r0 6 --t 0,25 --out bare.csv --no-comments")
    assert Path("bare.csv").read_text().startswith("l,r0,r,t,g\n")
    for scale in ("linear", "log", "log-log"):
        output_of(f"nullcone modes --l 4 --r0 6 --t 1:9 --plot {scale}.svg --scale {scale}")
        assert "<svg" in Path(f"{scale}.svg").read_text()


def test_points_from_standard_input():
    words = [PROGRAMS / "nullcone", *["modes", "--l", "4", "--r0", "6", "--points", "-"]]
    output = subprocess.check_output(words, input="t r\n25 6\n", text=True)
    assert float(output.split(",")[-1]) == pytest.approx(-0.0228366459695981, abs=1e-10)
