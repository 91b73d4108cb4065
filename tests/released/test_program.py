"""A program that uses every function and keyword of the package, as commit 2c81b22 released it."""

import pathlib
from collections.abc import Mapping
from fractions import Fraction

import nullcone
import numpy as np
import pytest
from distributed import Client

KNOWN_MODE = -0.0228366459695981
RESOURCES = {
    "threads": 2,
    "portable": False,
    "max_l": 500,
    "max_points": 1e7,
    "max_cells": 1e11,
    "max_memory": 2e9,
}


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_modes_and_their_result():
    result = nullcone.modes(
        l=[4, 5],
        r0=6,
        t=np.array([0.0, 25.0]),
        r=(6, 7, 8),
        potential="regge-wheeler",
        spin=0,
        derivatives=["t", "t_x0"],
        tolerance=1e-11,
        **RESOURCES,
    )
    assert isinstance(result, nullcone.Result)
    assert isinstance(result, Mapping)
    assert list(result)[:7] == ["l", "r0", "r", "t", "g", "g_t", "g_t_x0"]
    assert result.g is result["g"]
    assert result.g.shape == (2, 3, 2)
    assert result.l.dtype.kind == "i"
    assert result.dimensions["g"] == ("l", "r", "t")
    assert result.g[0, 0] == pytest.approx([0.5, KNOWN_MODE], abs=1e-11)
    assert result.command == "modes"
    assert result.parameters["tolerance"] == 1e-11
    assert len(result.plan) == 2
    assert result.program_version == nullcone.__version__
    assert repr(result)


def test_the_ways_to_give_points():
    pathlib.Path("points.csv").write_text("r,t\n6,25\n")
    for points in ([[25, 6]], np.array([[25.0, 6.0]]), "points.csv", pathlib.Path("points.csv")):
        result = nullcone.modes(l=range(4, 5), r0=6, points=points)
        assert result.dimensions["g"] == ("l", "point")
        assert result.g[0] == pytest.approx([KNOWN_MODE], abs=1e-10)
    assert nullcone.modes(l=4, r0=6, t=25).g.shape == ()
    assert nullcone.modes(l="4", r0="6", t="0:25:5").g[0, 5] == pytest.approx(KNOWN_MODE, abs=1e-10)
    assert "g_x0" in nullcone.modes(potential="zerilli", l=2, r0=6, t=9, derivatives="t,x0")


def test_settings_made_by_hand():
    with pytest.warns(UserWarning):
        result = nullcone.modes(
            l=4, r0=6, t=25, stencil="one-sided", order=4, step=0.05, strip=0.15, initial_data="hadamard"
        )
    assert result.g == pytest.approx(KNOWN_MODE, abs=result.plan[0]["error"] + 1e-10)


def test_files():
    for ending in ("h5", "npz", "csv", "json"):
        nullcone.modes(l=4, r0=6, t=[0, 25], out=f"mode.{ending}", plot=pathlib.Path("mode.svg"))
        assert nullcone.load(f"mode.{ending}").g.ravel() == pytest.approx([0.5, KNOWN_MODE], abs=1e-10)
    assert nullcone.load(pathlib.Path("mode.h5")).g.shape == (1, 1, 2)
    assert pathlib.Path("mode.svg").exists()


def test_green():
    settings = {"spin": 0, "l_max": 40, "filter": "gaussian", "l_cut": 8, "tolerance": 1e-11}
    result = nullcone.green(r0=6, points=[[26, 6, 1.8]], keep_direct=False, **settings, **RESOURCES)
    assert list(result)[:7] == ["t", "r", "gamma", "G", "G_t0", "G_r0", "G_phi0"]
    assert result["G"] == pytest.approx([6.258401305e-3], abs=1e-9)
    assert result.G_phi0 == pytest.approx([2.719029351e-2], abs=1e-9)

    by_anomaly = nullcone.green(p=7.2, e=0.5, chi=[1.1592794807274085, 3], t=[5, 26, 30], l_max=6)
    by_radius = nullcone.green(p=7.2, e=0.5, r0=6, moving="outward", t=26, l_max=6)
    assert by_anomaly.dimensions["G"] == ("chi", "t")
    assert by_radius.G.shape == ()
    assert by_radius["G"] == pytest.approx(by_anomaly.G[0, 1], abs=1e-9)


def test_self_force():
    result = nullcone.self_force(p=7.2, e=0.5, r0=6, moving="outward", method="mode-sum", tolerance=1e-4)
    names = ["Phi", "F_t", "F_r", "F_phi"]
    assert list(result)[:10] == ["chi", "r0", *names, *(f"{name}_error" for name in names)]
    for name, expected in zip(names, [-7.717296e-3, 6.65342e-4, 1.34624e-4, -7.280527e-3], strict=True):
        assert result[name].shape == ()
        assert abs(result[name] - expected) <= result[f"{name}_error"] + 1e-9
    assert nullcone.self_force(p=10, e=0.2, chi=[4], tolerance=1e-3, **RESOURCES).F_t.shape == (1,)

    with pytest.raises(RuntimeError) as caught:
        nullcone.self_force(p=6, l_max=20, filter="gaussian", l_cut=4)
    reached = caught.value.result
    assert abs(reached.F_r - 1.677283e-4) <= reached.F_r_error


def test_flux():
    one = nullcone.flux(r0=10, l=2, m=2, **RESOURCES)
    assert one.energy_infinity.shape == ()
    assert abs(one.energy_infinity - 2.684397739551e-5) <= one.energy_infinity_error + 1e-17
    assert abs(one.energy_horizon - 5.654138734537e-9) <= one.energy_horizon_error + 1e-21
    several = nullcone.flux(r0=[6], l=2)
    assert several.m.tolist() == [1, 2]
    assert several.dimensions["angular_momentum_infinity"] == ("mode",)


def test_sweeps():
    keywords = {"l": 4, "t": [25], "r0": [6, 7, 8]}
    assert [file.name for file in nullcone.sweep(out="s", shard=(1, 2), **keywords)] == ["r0_7.0.h5"]
    assert len(nullcone.sweep(out="s", shard="0/3", **keywords)) == 1
    with Client(n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as client:
        files = nullcone.sweep(out=pathlib.Path("s"), client=client, **keywords)
    assert [file.name for file in files] == ["r0_6.0.h5", "r0_7.0.h5", "r0_8.0.h5"]
    assert all(file.is_absolute() and file.exists() for file in files)
    assert nullcone.load(files[0]).g.ravel() == pytest.approx([KNOWN_MODE], abs=1e-10)

    (file,) = nullcone.sweep(out="orbit", p=10, e=0.2, chi=4, tolerance=1e-3)
    force = nullcone.load(file)
    assert abs(force.F_t[0] - 1.544864e-5) <= force.F_t_error[0] + 1e-11


def test_stencil_weights():
    assert nullcone.stencil_weights(family="one-sided", order=4)[1, 0] == Fraction(5, 12)
    assert nullcone.stencil_weights(order=4)[0, 1, 0] == Fraction(1, 6)


def test_refusals():
    with pytest.raises(ValueError):
        nullcone.modes(l=2, r0=2, t=1)
    with pytest.raises(ValueError):
        nullcone.modes(l=20, r0=6, t=1, max_l=10)
    with pytest.raises(TypeError):
        nullcone.modes(l=2, r0=6, t=1, no_such_keyword=1)
