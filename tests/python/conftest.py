import csv
import io
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARIES = ROOT / "target" / "release"
NULLCONE = str(BINARIES / "nullcone")

# A shell starts background jobs with Ctrl-C ignored, which every process here would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(words, status=0, program="nullcone", **options):
    done = subprocess.run([BINARIES / program, *words.split()], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def codegen(words):
    return run(words, program="nullcone-codegen").stdout


def rows(text):
    return list(csv.DictReader(line for line in io.StringIO(text) if not line.startswith("#")))


def columns(text):
    table = rows(text)
    return {name: np.array([float(row[name]) for row in table]) for name in table[0]}


def reference(name):
    return rows((ROOT / "tests" / "reference" / f"{name}.csv").read_text())
