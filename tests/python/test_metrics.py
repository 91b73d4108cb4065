"""From a metric to a paper: named fields, horizons, LaTeX tables and figures."""

import re
import subprocess
from pathlib import Path

import matplotlib
import nullcone
import numpy as np
import pytest
from conftest import BINARIES, columns, run

CHARGED = "1 - 2/r + Q^2/r^2"


def fundamental(**keywords):
    result = nullcone.ringdown(overtones=0, **keywords)
    return complex(result.omega_real[0], result.omega_imag[0])


def test_a_metric_whose_two_functions_differ():
    found = fundamental(metric="A=1-2/r; B=(1-2/r)*(1-1.5/r)", potential="scalar", l=1)
    assert abs(found - (0.28760840851 - 0.06846863662j)) < 1e-11


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("scalar", 0.292936133267 - 0.097659988914j),
        ("electromagnetic", 0.248263264178 - 0.092487717953j),
        ("dirac", 0.380036764833 - 0.096405208085j),
    ],
)
def test_a_shifted_radius_changes_no_frequency(field, expected):
    for geometry in ({"metric": "A=1-2/(r+1); R=r+1"}, {"lapse": "1-2/r"}, {}):
        assert abs(fundamental(potential=field, l=1, **geometry) - expected) < 2e-12


def test_a_mass_is_that_of_the_formula():
    by_name = nullcone.ringdown(
        metric=CHARGED, set={"Q": 0.5}, potential="scalar", mass=[0.1, 0.2], l=2, overtones=0
    )
    by_formula = fundamental(lapse=CHARGED, set={"Q": 0.5}, potential="f*(6/r^2 + diff(f)/r + 0.04)")
    assert by_name.mass.tolist() == [0.1, 0.2]
    assert by_name.omega_real[1] == pytest.approx(by_formula.real, abs=1e-12)


def test_hawkings_power_knows_each_field():
    omega = np.arange(0.002, 1, 0.004)
    for field, power in (("electromagnetic", 3.36385e-5), ("dirac", 8.185e-5)):
        found = nullcone.greybody(metric="1-2/r", potential=field, total=True, omega=omega)
        assert 2 * 0.004 * found.power.sum() == pytest.approx(power, rel=1e-3)


def test_the_generator_takes_a_metric():
    def evaluate(*flags):
        words = [BINARIES / "nullcone-codegen", "evaluate", "--l", "2", "--k", "2", *flags]
        return subprocess.run(words, capture_output=True, text=True, check=True).stdout.split(",")[-1]

    shifted = evaluate("--metric", "A=1-2/(r+1); R=r+1", "--potential", "scalar", "--r0", "5", "--r", "7")
    assert float(shifted) == pytest.approx(float(evaluate("--r0", "6", "--r", "8")), rel=1e-13)


def test_every_horizon_is_found():
    found = nullcone.horizons(metric=CHARGED, set={"Q": [0.8, 1]})
    assert found.Q.tolist() == [0.8, 0.8, 1]
    assert found.r == pytest.approx([1.6, 0.4, 1], abs=1e-14)
    assert found.surface_gravity == pytest.approx([1.2 / (2 * 1.6**2), 1.2 / (2 * 0.4**2), 0], abs=1e-13)
    both = nullcone.horizons(metric="A=1-2/r-0.01*r^2; B=A*(1-1.5/r)")
    assert both.r == pytest.approx(sorted(np.roots([-0.01, 0, 1, -2]))[:0:-1], rel=1e-13)
    slopes = np.abs(2 / both.r**2 - 0.02 * both.r) * np.sqrt(1 - 1.5 / both.r)
    assert both.temperature == pytest.approx(slopes / (4 * np.pi), rel=1e-12)
    assert "no horizon" in run(f"horizons --metric '{CHARGED}' --set Q=1.1").stderr


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("ringdown --metric B=1-2/r --potential scalar --l 1", "needs its A"),
        ("ringdown --metric 1-2/r --l 1", "scalar, electromagnetic or dirac"),
        ("ringdown --metric 1-2/r --lapse 1-2/r --potential scalar --l 1", "--metric"),
        ("ringdown --potential dirac --mass 1 --l 1", "--potential scalar"),
        ("ringdown --potential electromagnetic --l 0", "l >= 1"),
    ],
)
def test_a_refusal_names_its_remedy(words, remedy):
    assert remedy in run(words, 2).stderr


def test_a_latex_table_rounds_each_value_to_its_error():
    words = "ringdown --metric 1-2/r+a_1^2/r^2 --set a_1=0.2,0.4 --potential scalar --l 2"
    found = columns(run(words).stdout)
    run(f"{words} --out table.tex")
    text = Path("table.tex").read_text()
    assert r"a\_1 & $\ell$ & $n$ & $\mathrm{Re}\,\omega$ & $\mathrm{Im}\,\omega$ \\" in text
    cells = re.findall(r"\$(0\.\d+)\((\d+)\)\$", text)
    for (digits, bracket), value, error in zip(cells, found["omega_real"], found["error"], strict=True):
        unit = 10.0 ** (2 - len(digits))
        assert abs(float(digits) - value) <= unit and 0.99 * error <= int(bracket) * unit < 1.2 * error


def test_a_scan_draws_a_track_for_each_overtone():
    matplotlib.use("Agg")
    scan = nullcone.ringdown(metric=CHARGED, set={"Q": "0:0.8:0.2"}, potential="scalar", l=2, overtones=2)
    figure = scan.to_matplotlib(title="$5 and 100%")
    figure.savefig("tracks.png")
    real, _, plane = figure.axes
    assert [line.get_label() for line in plane.lines] == ["n = 0", "n = 1", "n = 2"]
    assert real.lines[1].get_ydata().tolist() == scan.omega_real[scan.n == 1].tolist()
    assert (real.get_xlabel(), figure.get_suptitle()) == ("Q", "$5 and 100%")
