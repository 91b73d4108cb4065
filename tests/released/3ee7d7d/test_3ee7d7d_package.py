"""What only the Python package of commit 3ee7d7d has, and the files that this release wrote."""

import csv
from pathlib import Path

import nullcone
import numpy as np
import pandas as pd
import pytest

STORED = Path(__file__).resolve().parents[2] / "stored" / "3ee7d7d"
KNOWN_MODE = -0.0228366459695981
CHARGED = {"lapse": "1-2/r+Q^2/r^2", "potential": "f*(l*(l+1)/r^2+diff(f)/r)"}
# For each stored result: its command, a column with its axes, and some of its parameters.
RECORDS = {
    "varied": ("modes", "g_t", {"Q": 2, "l": 2, "r": 2, "t": 2}, CHARGED),
    "tail": ("tail", "g_error", {"l": 1, "r": 1, "t": 2}, {"spin": 2}),
    "green": ("green", "G", {"r": 2, "gamma": 3, "t": 2}, {"r0": 6, "l_max": 10}),
    "ringdown": ("ringdown", "omega_real", {"pole": 2}, CHARGED),
    "radiated": ("radiated", "energy_horizon", {"mode": 3}, {"energy": 1}),
}


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("ending", ["h5", "npz", "csv", "json"])
@pytest.mark.parametrize("name", RECORDS)
def test_a_stored_file_opens_whole(name, ending):
    lines = (STORED / f"{name}.csv").read_text().splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    result = nullcone.load(STORED / f"{name}.{ending}")
    frame = result.to_pandas()
    assert list(result) == list(frame) == list(rows[0])
    for column in frame:
        found, expected = frame[column].to_numpy(float), np.array([float(row[column]) for row in rows])
        if ending == "json":
            # That release wrote null for both NaN and infinity.
            found, expected = (np.where(np.isfinite(part), part, np.nan) for part in (found, expected))
        np.testing.assert_array_equal(found, expected)

    command, column, axes, parameters = RECORDS[name]
    assert ending == "json" or result.command == command
    if ending in ("h5", "npz"):
        assert dict(zip(result.dimensions[column], result[column].shape, strict=True)) == axes
        assert parameters.items() <= result.parameters.items()


def test_a_result_converts_saves_and_plots():
    result = nullcone.modes(l=[3, 4], r0=6, t="0:25:5", out="bare.csv", no_comments=True)
    assert result.to_xarray().g.sel(l=4, t=25).item() == pytest.approx(KNOWN_MODE, abs=1e-10)
    assert pd.read_csv("bare.csv").g.iloc[-1] == pytest.approx(KNOWN_MODE, abs=1e-10)
    result.save("modes.h5")
    assert nullcone.load("modes.h5").g[1, 0, 5] == result.g[1, 5]
    result.plot("modes.png", scale="log")
    assert Path("modes.png").read_bytes().startswith(b"\x89PNG")


def test_parameters_as_lists_and_points_by_name():
    varied = nullcone.modes(**CHARGED, set={"Q": [0, 0.8]}, l=4, r0=6, t=np.array([0, 25]))
    assert varied.dimensions["g"] == ("Q", "t")
    assert varied.g[0, 1] == pytest.approx(KNOWN_MODE, abs=1e-10)
    named = {"r": [6.0], "t": [25.0]}
    for points in (named, pd.DataFrame(named), pd.DataFrame(named).to_records(index=False)):
        assert nullcone.modes(l=4, r0=6, points=points).g == pytest.approx([KNOWN_MODE], abs=1e-10)


def test_a_worldline_as_a_dict_a_frame_or_rows():
    t = np.arange(-40.0, 10.0)
    table = {"t": t, "r": np.full_like(t, 10), "phi": t / 10**1.5}
    expected = nullcone.green(p=10, t=[30], l_max=6).G
    for worldline in (table, pd.DataFrame(table), np.column_stack(list(table.values()))):
        found = nullcone.green(worldline=worldline, at=0, t=[30], l_max=6).G
        assert found == pytest.approx(expected, abs=1e-9)


def test_the_ring_down_of_a_series():
    t = np.linspace(0, 60, 600)
    fit = nullcone.ringdown(t=t, g=np.exp(-0.1 * t) * np.cos(0.7 * t), overtones=0)
    assert abs(fit.omega_real[0] + 1j * fit.omega_imag[0] - (0.7 - 0.1j)) <= fit.error[0] + 1e-12


def test_an_observer_is_kept_between_orbits():
    observer = nullcone.Observer()
    keywords = {"l": 2, "m": 2, "u": [0], "tolerance": 1e-6, "observer": observer}
    nullcone.waveform(p=10, e=0.5, **keywords)
    evolutions = observer.evolutions
    h = nullcone.waveform(p=7.2, e=0.5, **keywords)
    assert observer.evolutions == evolutions > 0
    assert abs(h.h_real[0] + 1.307324185413) <= h.error[0] + 2.7e-8


def test_the_keywords_of_the_slow_functions():
    # An unknown keyword would be a TypeError.
    with pytest.raises(ValueError, match="speed"):
        nullcone.scattering(speed=2, impact=21, tolerance=0.1)
    with pytest.raises(ValueError, match="energy"):
        nullcone.radiated(energy=-1, angular_momentum=0, total=True)
    with pytest.raises(ValueError):
        nullcone.reproduce(out="paper", no_comments=True, threads=0)
