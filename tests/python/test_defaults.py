"""The default behaviour of jobs, and input that must not be silently ignored."""

import json
import multiprocessing
import os
import re
from pathlib import Path

import h5py
import nullcone
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import columns, run


def test_the_tail_is_exact_and_warns_of_the_ring_down():
    done = run("tail --spin 2 --l 2 --r0 6 --t 200,1000")
    assert "still has a ring-down" in done.stderr
    tail = columns(done.stdout)
    mode = nullcone.modes(spin=2, l=2, r0=6, t=1000, tolerance=1e-13, step=0.1).g
    assert abs(tail["g"][1] - mode) < 1e-13 and tail["g_error"][1] < 1e-9 * abs(tail["g"][1])
    expansion = nullcone.tail(spin=2, l=2, r0=6, t=1000, expansion=True)
    assert "g_error" not in expansion and 0.8 < expansion.g / tail["g"][1] < 1.2
    run("tail --exact --expansion --l 2 --r0 6 --t 1000", 2)


@pytest.mark.parametrize(("flags", "spin"), [("--spin 1", 1), ("--spin 2", 2), ("--potential zerilli", 2)])
def test_the_direct_part_is_subtracted_for_every_spin(flags, spin):
    # With the direct part subtracted, the Green function G at the base point is -s^2 f / (2 r^2).
    found = columns(run(f"green {flags} --p 6 --t 0 --l-max 20").stdout)["G"]
    assert found == pytest.approx([-(spin**2) * (2 / 3) / 72], abs=1e-10)


@pytest.mark.parametrize(("r", "gamma"), [(10, 0), (10, 1), (3, 0.3)])
def test_the_spacing_that_is_named_resolves_the_spike(r, gamma):
    place = {"r0": 6, "r": r, "gamma": gamma, "l_max": 40, "keep_direct": True, "tolerance": 1e-6}
    with pytest.warns(UserWarning, match="spike") as caught:
        nullcone.green(t="0:30:1", **place)
    numbers = re.search(r"t = (\S+) and (\S+), .* by (\S+) there", str(caught[0].message))
    start, end, spacing = map(float, numbers.groups())

    def integral(step):
        t = np.arange(start - step / 3, end, step)
        return step * nullcone.green(t=t, **place).G.sum()

    assert integral(spacing) == pytest.approx(integral(spacing / 10), rel=0.05)


def test_a_flux_that_misses_its_tolerance_fails_with_its_table():
    done = run("flux --r0 10 --l 5 --method time", 1)
    assert "misses the tolerance" in done.stderr and len(columns(done.stdout)["m"]) == 5
    with pytest.raises(RuntimeError, match="misses the tolerance") as caught:
        nullcone.flux(r0=10, l=5, method="time")
    assert caught.value.result.energy_infinity.shape == (5,)


def test_a_potential_of_another_black_hole_needs_its_lapse():
    potential = "m = r**3/(r**3 + 2*L**2); (1 - 2*m/r)*(l*(l+1)/r**2 - 6*m/r**3)"
    assert (
        "add --lapse" in run(["ringdown", "--potential", potential, "--set", "L=0.3", "--l", "2"], 2).stderr
    )
    for formula in (potential, "f*(6/r^2 + 2*M/r^3)"):
        done = run(["taylor", "--potential", formula], 2, program="nullcone-codegen")
        assert "add --lapse" in done.stderr
    run(["taylor", "--potential", "f^0.01/r^2"], program="nullcone-codegen")


def test_a_table_that_leaves_the_equator_is_refused():
    t = np.arange(-100.0, 1.0)
    table = {"t": t, "r": 10 + 0 * t, "phi": t / 10**1.5}
    plain = nullcone.green(worldline=table, t=9, l_max=4).G
    for theta in (np.pi / 2, 1.5708, 90):
        assert plain == nullcone.green(worldline={**table, "theta": theta}, t=9, l_max=4).G
    for column in ({"theta": np.pi / 2 + 1e-4 * np.sin(t)}, {"theta": 1.0}, {"z": 0.1 * np.sin(t)}):
        with pytest.raises(ValueError, match="plane"):
            nullcone.self_force(worldline={**table, **column})
        pd.DataFrame({**table, **column}).to_csv("w.csv", index=False)
        assert "plane" in run("self-force --worldline w.csv", 2).stderr


def test_a_column_that_contradicts_a_parameter_is_refused():
    Path("points.csv").write_text("t,x,V\n9,0,3\n")
    words = "modes --potential V/cosh(x)^2 --x0 0 --points points.csv --set V="
    run(words + "3")
    assert "remove that column" in run(words + "2", 2).stderr
    with pytest.raises(ValueError, match="remove that column"):
        nullcone.modes(potential="V/cosh(x)^2", x0=0, points=pd.read_csv("points.csv"), set={"V": 2})


@pytest.mark.parametrize(("p", "e"), [(10, 1), (12, 1.2)])
def test_p_and_e_name_an_unbound_orbit(p, e):
    constants = {
        "energy": np.sqrt(((p - 2) ** 2 - 4 * e**2) / (p * (p - 3 - e**2))),
        "angular_momentum": p / np.sqrt(p - 3 - e**2),
    }
    mode = {"l": 2, "m": 2, "tolerance": 1e-4}
    found, expected = (
        nullcone.waveform(u=[-9, 30], **orbit, **mode) for orbit in ({"p": p, "e": e}, constants)
    )
    assert found.h_real == pytest.approx(expected.h_real, abs=2e-4)
    found = nullcone.radiated(p=p, e=e, **mode)
    expected = nullcone.radiated(**constants, r0=30, moving="inward", **mode)
    assert found.energy_infinity == pytest.approx(expected.energy_infinity, rel=2e-4)

    along = {"t": [0, 5, 40], "l_max": 2}
    radius = p / (1 + e * np.cos(1))
    expected = nullcone.green(**constants, r0=radius, moving="outward", **along)
    for base in ({"chi": 1}, {"r0": radius, "moving": "outward"}):
        found = nullcone.green(p=p, e=e, **base, **along)
        assert found.parameters["chi"] == pytest.approx(1)
        assert found.r == pytest.approx(expected.r, rel=1e-12)
        assert found.gamma == pytest.approx(expected.gamma, rel=1e-12)
    assert "radiated" in run(f"flux --p {p} --e {e} --l 2", 2).stderr


def test_the_places_of_a_green_function_are_axes():
    run("green --r0 6 --r 8,10 --gamma 0.1,0.5 --t 0:5 --l-max 8 --out g.h5")
    expected = nullcone.green(r0=6, r=8, gamma=0.5, t="0:5", l_max=8).G
    with xr.open_dataset("g.h5") as dataset:
        assert dataset.G.sel(r=8, gamma=0.5).values == pytest.approx(expected, abs=1e-9)
    dataset = nullcone.green(r0=6, r=[8, 10], gamma=[0.1, 0.5], t="0:5", l_max=8).to_xarray()
    assert dataset.G.sel(r=8, gamma=0.5).values == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("name", ["e.h5", "e.json", "e.npz", "e.csv", "e.csv --no-comments"])
def test_a_table_with_no_rows_opens_with_its_columns(name):
    run(f"ringdown --potential '1 + tanh(x)' --out {name}")
    result = nullcone.load(name.split()[0])
    assert {column: len(result[column]) for column in result} == dict.fromkeys(
        ["l", "n", "omega_real", "omega_imag", "error"], 0
    )
    if name == "e.h5":
        with h5py.File(name) as file, xr.open_dataset(name) as dataset:
            assert file["omega_real"][:].shape == dataset.omega_real.values.shape == (0,)


def test_an_infinite_error_reads_back_from_json():
    run("tail --spin 2 --l 2 --r0 6 --t 30 --out t.json")
    assert nullcone.load("t.json").g_error[0] == np.inf
    assert json.loads(Path("t.json").read_text(), parse_constant=pytest.fail)[0]["g_error"] == np.inf


def test_a_link_is_written_through_even_if_its_target_is_not_there():
    os.mkdir("data")
    os.symlink("g.csv", "data/latest.csv")
    os.symlink("data/latest.csv", "link.csv")
    run("modes --l 2 --r0 6 --t 1 --out link.csv")
    assert os.path.islink("link.csv") and os.path.islink("data/latest.csv")
    assert nullcone.load("data/g.csv").t == [1]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_can_save():
    result = nullcone.modes(l=2, r0=6, t="0:50:0.01")
    result.save("parent.csv")
    for name in ("child.csv", "child.json"):
        child = multiprocessing.get_context("fork").Process(target=result.save, args=(name,), daemon=True)
        child.start()
        child.join(60)
        assert child.exitcode == 0
        assert np.array_equal(nullcone.load(name).g, result.g)


def test_a_panic_is_a_runtime_error():
    table = nullcone.modes(l=2, r0=6, t=1)._table()
    with pytest.raises(RuntimeError, match="fault of its own"):
        nullcone._native.cells(table, [10**6])


def test_a_function_in_place_of_a_formula_is_refused():
    with pytest.raises(ValueError, match="lapse must be a formula"):
        nullcone.modes(lapse=lambda r: 1 - 2 / r, potential="f*6/r^2", r0=6, t=1)


def test_e_is_eulers_number_unless_it_is_set():
    def mode(base, **values):
        return nullcone.modes(potential=f"f*6/r^2*{base}^(-1/r)", set=values, r0=6, t=20).g

    assert mode("E") == pytest.approx(mode("exp(1)"), abs=2e-10)
    assert mode("E", E=2) == pytest.approx(mode("2"), abs=2e-10)


def test_a_rounded_series_and_a_complex_one_give_their_poles():
    t, omega = np.arange(0, 100, 0.1), 0.374 - 0.089j
    wave = np.exp(-1j * omega * t)
    for g, expected in [(np.round(wave.real, 3), omega), (wave, omega), (wave.conj(), -omega.conjugate())]:
        fit = nullcone.ringdown(t=t, g=g, overtones=0)
        assert abs(fit.omega_real[0] + 1j * fit.omega_imag[0] - expected) < fit.error[0] < 1e-3
