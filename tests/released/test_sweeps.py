"""Finishes sweeps that commit 2c81b22 began."""

import os
import shutil
import subprocess
from pathlib import Path

import nullcone
import numpy as np
import pytest

HERE = Path(__file__).resolve().parent
PROGRAMS = Path(os.environ.get("NULLCONE_PROGRAMS", HERE.parents[1] / "target" / "release"))

# The release ran each of these with --shard 0/2.
FLAGS = {
    "modes": "--l 2:4 --r0 6:7.5:0.5 --t 0:30:0.5 --derivatives t,x0",
    "orbit": "--p 10 --e 0.2 --chi 0,4 --tolerance 1e-4",
}
KEYWORDS = {
    "modes": {"l": [2, 3, 4], "r0": [6, 6.5, 7, 7.5], "t": np.arange(61) / 2, "derivatives": ["t", "x0"]},
    "orbit": {"p": 10, "e": 0.2, "chi": [0, 4], "tolerance": 1e-4},
}


def finished_copy(name, finisher, scratch):
    folder = shutil.copytree(HERE / "sweeps" / name, scratch / name)
    begun = {file: file.read_bytes() for file in folder.iterdir()}
    if finisher == "command":
        subprocess.run([PROGRAMS / "nullcone", "sweep", *FLAGS[name].split(), "--out", folder], check=True)
    else:
        nullcone.sweep(out=folder, **KEYWORDS[name])
    assert all(file.read_bytes() == contents for file, contents in begun.items())
    return {file.name: nullcone.load(file) for file in folder.iterdir()}


@pytest.mark.parametrize("finisher", ["command", "python"])
def test_a_sweep_of_modes_can_be_finished(finisher, tmp_path):
    results = finished_copy("modes", finisher, tmp_path)
    assert sorted(results) == ["r0_6.0.h5", "r0_6.5.h5", "r0_7.0.h5", "r0_7.5.h5"]
    for result in results.values():
        expected = nullcone.modes(**{**KEYWORDS["modes"], "r0": float(result.r0), "r": [float(result.r0)]})
        for name in ("g", "g_t", "g_x0"):
            np.testing.assert_allclose(result[name], expected[name], rtol=0, atol=2e-10)
    assert results["r0_6.0.h5"].g[2, 0, 50] == pytest.approx(-0.0228366459695981, abs=1e-10)


@pytest.mark.parametrize("finisher", ["command", "python"])
def test_a_sweep_of_the_self_force_can_be_finished(finisher, tmp_path):
    results = finished_copy("orbit", finisher, tmp_path)
    assert sorted(results) == ["chi_0.0.h5", "chi_4.0.h5"]
    old, new = results["chi_0.0.h5"], results["chi_4.0.h5"]
    assert all(new.dimensions[name] == axes for name, axes in old.dimensions.items())
    assert abs(new.F_t[0] - 1.544864e-5) <= new.F_t_error[0] + 1e-11
