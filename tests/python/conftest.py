"""Helpers and fixtures shared by the tests of the commands and of the Python package."""

import csv
import io
import shlex
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARIES = ROOT / "target" / "release"
NULLCONE = str(BINARIES / "nullcone")

# A shell starts background jobs with SIGINT ignored. Restore the handler, or every child would ignore Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Runs each test in an empty folder of its own."""
    monkeypatch.chdir(tmp_path)


def run(words, status=0, program="nullcone", **options):
    """Runs a command, which must exit with this `status`. `words` is a list, or a line as in a shell."""
    arguments = shlex.split(words) if isinstance(words, str) else words
    done = subprocess.run([BINARIES / program, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def codegen(words):
    """Runs `nullcone-codegen` with the arguments `words`, and returns its standard output."""
    return run(words, program="nullcone-codegen").stdout


def rows(text):
    """The rows of a CSV table, each a dict of text."""
    return list(csv.DictReader(line for line in io.StringIO(text) if not line.startswith("#")))


def columns(text):
    """The columns of a CSV table, each an array of numbers."""
    table = rows(text)
    return {name: np.array([float(row[name]) for row in table]) for name in table[0]}


def reference(table, **cells):
    """The rows of a reference table whose columns have the values in `cells`. Fails if there are none."""
    text = (ROOT / "tests" / "reference" / f"{table}.csv").read_text()
    wanted = [row for row in rows(text) if cells.items() <= row.items()]
    assert wanted, f"no row of {table}.csv has {cells}"
    return wanted
