"""Finishes sweeps that commit 3ee7d7d began."""

import os
import shutil
import subprocess
from pathlib import Path

import nullcone
import numpy as np
import pytest

HERE = Path(__file__).resolve().parent
PROGRAMS = Path(os.environ.get("NULLCONE_PROGRAMS", HERE.parents[2] / "target" / "release"))

# The release ran each of these with --shard 0/2. After the keywords come the files of a whole sweep.
CHARGED = {"lapse": "1-2/r+Q^2/r^2", "potential": "f*(l*(l+1)/r^2+diff(f)/r)", "set": {"Q": "0.8"}}
SWEEPS = {
    "formula": (
        {**CHARGED, "l": "1,2", "r0": "6,7", "t": "0:25:5", "derivatives": "t"},
        ["r0_6.0.h5", "r0_7.0.h5"],
    ),
    "line": (
        {"potential": "V/cosh(x)^2", "set": {"V": "2,3"}, "x0": "-1,1", "t": "5,10"},
        ["x0_-1.0.h5", "x0_1.0.h5"],
    ),
    "geodesic": (
        {"speed": 0.2, "impact": 21, "r0": "10,12", "moving": "inward", "tolerance": 1e-2},
        ["r0_10.0.h5", "r0_12.0.h5"],
    ),
    "table": ({"worldline": "worldline.csv", "at": "-5,0", "tolerance": 1e-2}, ["t0_-5.0.h5", "t0_0.0.h5"]),
}
# For the base point that is left: a column's last value in that release, and its error.
EXPECTED = {
    "formula": ("g", -0.05801416192671427, 1e-10),
    "line": ("g", -0.0006598732050794729, 1e-10),
    "geodesic": ("F_r", -5.311079293308701e-05, 2.8e-07),
    "table": ("F_r", -0.0005120195018509737, 3.5e-07),
}


def flags_of(keywords):
    for name, value in keywords.items():
        values = [f"{key}={text}" for key, text in value.items()] if name == "set" else [value]
        yield from (f"--{name}={value}" for value in values)


@pytest.mark.parametrize("finisher", ["command", "python"])
@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_can_be_finished(name, finisher, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "inputs", tmp_path / "inputs"))
    folder = shutil.copytree(HERE / "sweeps" / name, tmp_path / name)
    keywords, (begun, left) = SWEEPS[name]
    contents = (folder / begun).read_bytes()
    if finisher == "command":
        subprocess.run([PROGRAMS / "nullcone", "sweep", *flags_of(keywords), "--out", folder], check=True)
    else:
        nullcone.sweep(out=folder, **keywords)
    assert sorted(file.name for file in folder.iterdir()) == [begun, left]
    assert (folder / begun).read_bytes() == contents

    old, new = nullcone.load(folder / begun), nullcone.load(folder / left)
    assert all(new.dimensions[column] == axes for column, axes in old.dimensions.items())
    column, expected, error = EXPECTED[name]
    error += np.max(new.get(f"{column}_error", 1e-10))
    assert abs(new[column].ravel()[-1] - expected) <= error
