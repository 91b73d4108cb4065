"""Formulas, positions in x and ring-downs, from the command and from Python."""

import json
from pathlib import Path

import nullcone
import numpy as np
import pytest
from conftest import columns, reference, rows, run

SCALAR = "f*(l*(l+1)/r^2 + diff(f)/r)"
CHARGED = {"lapse": "1 - 2*M/r + Q^2/r^2", "potential": SCALAR}
FLAGS = f"--lapse '{CHARGED['lapse']}' --potential '{SCALAR}' --set M=1"
# The reference g of CHARGED for Q = 0.8 and l = 2, at r = r0 = 6 and t = 25, from formula-modes.csv.
AT_25 = -0.07804920033250705
# A potential well with a bound state, whose mode grows exponentially.
WELL = "(x^2 - 1)*exp(-x^2/2)"


def test_a_list_of_values_adds_a_leading_column_and_an_axis():
    table = columns(run(f"modes {FLAGS} --set Q=0,0.8 --l 1:2 --r0 6 --t 5,25").stdout)
    assert list(table) == ["Q", "l", "r0", "r", "t", "g"]
    assert table["Q"].tolist() == [0] * 4 + [0.8] * 4
    assert table["g"][-1] == pytest.approx(AT_25, abs=1e-10)

    result = nullcone.modes(**CHARGED, set={"M": 1, "Q": [0, 0.8]}, l=[1, 2], r0=6, t=[5, 25])
    assert result.dimensions["g"] == ("Q", "l", "t")
    assert result.g.ravel().tolist() == table["g"].tolist()
    assert result.g[0] == pytest.approx(nullcone.modes(l=[1, 2], r0=6, t=[5, 25]).g, abs=1e-10)
    assert result.plan[3]["set"] == {"Q": 0.8}


@pytest.mark.parametrize("ending", ["csv", "npz", "h5"])
def test_files_record_the_formulas(ending):
    run(f"modes {FLAGS} --set Q=0.8 --anchor 6,-2 --l 2 --x0 -2 --t 25 --out m.{ending} --plot m.svg")
    stored = nullcone.load(f"m.{ending}")
    assert stored.parameters == {**CHARGED, "anchor": [6, -2], "set": {"M": 1, "Q": 0.8}, "tolerance": 1e-10}
    assert list(stored) == ["l", "x0", "x", "t", "g"]
    assert stored.g.item() == pytest.approx(AT_25, abs=1e-10)
    assert "t / M" not in Path("m.svg").read_text()


def test_x_serves_in_lists_in_files_and_in_arrays():
    listed = run("modes --l 2 --x0 -100 --x -100,0 --t 210 --derivatives r").stdout
    Path("points.csv").write_text(listed)
    assert rows(run("modes --l 2 --x0 -100 --points points.csv --derivatives r").stdout) == rows(listed)
    g = columns(listed)["g"].tolist()
    for points in ([(210, -100), (210, 0)], {"t": 210, "x": [-100, 0]}):
        assert nullcone.modes(l=2, x0=-100, points=points, derivatives="r").g.tolist() == g
    assert "the column x0 holds -100" in run("modes --l 2 --r0 6 --points points.csv", 2).stderr

    # If a file of points has both r and x, --r0 selects the column r and --x0 selects x.
    Path("both.csv").write_text("t,r,x\n20,4,7\n")
    assert columns(run("modes --l 2 --r0 6 --points both.csv").stdout)["r"] == [4]
    assert columns(run("modes --l 2 --x0 6 --points both.csv").stdout)["x"] == [7]
    mixed = nullcone.modes(l=2, r0=6, x=4, t=20)
    assert mixed.g == pytest.approx(nullcone.modes(l=2, r0=6, r=4, t=20).g, abs=1e-14)


def test_convergence_and_frequency_take_formulas():
    keywords = {**CHARGED, "set": {"M": 1, "Q": [0.4, 0.8]}, "l": 2, "r0": 6}
    orders = nullcone.convergence(**keywords, t=range(30), order=4, steps=[0.2, 0.1, 0.05]).order
    assert orders == pytest.approx([4, 4], abs=0.2)
    radial = nullcone.frequency(**keywords, r=10, omega=[0.5, 1])
    evolved = nullcone.frequency(**keywords, r=10, omega=[0.5, 1], time_domain=True)
    assert radial.dimensions["g_real"] == ("Q", "omega")
    assert evolved.g_real == pytest.approx(radial.g_real, rel=1e-8)

    deep = [
        columns(run(f"frequency --l 2 --x0 -100 --x 5 --omega 0.5 {flag}").stdout)
        for flag in ("", "--time-domain")
    ]
    assert list(deep[0])[:3] == ["l", "x0", "x"]
    assert deep[1]["g_imag"] == pytest.approx(deep[0]["g_imag"], rel=1e-8)


def test_a_sweep_over_x0_goes_on_only_with_the_same_formulas_and_values():
    sweep = "sweep --potential 'V/cosh(x)^2' --t 0:5 --out folder"
    run(f"{sweep} --set V=1,2 --x0 -1")
    listing = rows(run(f"{sweep} --set V=1,2 --x0 -1,1").stdout)
    assert [(row["file"], row["computed"]) for row in listing] == [("x0_-1.0.h5", "0"), ("x0_1.0.h5", "1")]
    files = nullcone.sweep(potential="V/cosh(x)^2", set={"V": [1, 2]}, x0=[-1, 1], t=range(6), out="folder")
    left, right = map(nullcone.load, files)
    assert left.g.shape == (2, 1, 1, 6) and left.g == pytest.approx(right.g, abs=1e-10)

    for other in ("--set V=1,3 --x0 2", "--set V=1 --x0 2", "--set V=1,2 --r0 2"):
        assert "other parameters" in run(f"{sweep} {other}", 2).stderr
    assert "potential differs" in run(f"{sweep.replace('^2', '^4')} --set V=1,2 --x0 2", 2).stderr


def test_an_unstable_potential_is_a_result_with_its_growth_rate():
    done = run(f"modes --potential '{WELL}' --x0 1 --t 100")
    assert "growth rate k is 0.38061124" in done.stderr and columns(done.stdout)["g"] > 1e15
    with pytest.warns(UserWarning, match="unstable"):
        result = nullcone.modes(potential=WELL, x0=1, t=5)
    assert result.plan[0]["growth_rate"] == pytest.approx(0.380611243026, rel=1e-9)
    last_rows = rows(run(f"ringdown --potential '{WELL}' --overtones 0").stdout)[1:]
    assert (last_rows[0]["n"], last_rows[0]["omega_real"]) == ("-1", "0.0")
    assert float(last_rows[0]["omega_imag"]) == pytest.approx(0.380611243026, abs=1e-11)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"modes {FLAGS} --l 2 --r0 6 --t 1", "Q has no value; give it one with --set"),
        (f"modes {FLAGS} --set Q=0 --set q=1 --l 2 --r0 6 --t 1", "no parameter 'q'"),
        (f"modes {FLAGS} --set Q=0,M=1 --l 2 --r0 6 --t 1", "repeat the flag"),
        (f"modes {FLAGS} --set Q=0 --r0 6 --t 1", "add --l"),
        (f"modes {FLAGS} --set Q=0 --set l=2 --l 2 --r0 6 --t 1", "given by --l"),
        (f"modes {FLAGS} --set Q=0 --spin 1 --l 2 --r0 6 --t 1", "--spin sets the parameter s"),
        (f"modes {FLAGS} --set Q=0 --l 2 --x0 6 --t 1", "add --anchor"),
        (f"modes {FLAGS} --set Q=0 --l 2 --r0 6 --x 6 --t 1", "add --anchor"),
        (f"modes {FLAGS} --set Q=0,0.1 --l 2 --r0 6 --r 1.8 --t 1", "r must lie between"),
        (f"modes {FLAGS} --set Q=1.2 --l 2 --r0 6 --t 50", "naked singularity"),
        (f"modes {FLAGS} --set Q=0:1:1e-9 --l 2 --r0 6 --t 1", "--max-memory"),
        (f"ringdown {FLAGS} --set Q=0 --l 2 --r0 1", "past a horizon"),
        ("modes --lapse 1-2/r+r^2 --potential f/r^2 --r0 3 --t 9", "anti-de Sitter"),
        ("ringdown --potential x^2", "grows without limit"),
        ("ringdown --potential 1", "nothing rings"),
        ("modes --potential 'l(l+1)' --l 2 --r0 6 --t 1", "l*(l+1)"),
        ("modes --potential regge --l 2 --r0 6 --t 1", "one of regge-wheeler"),
        ("modes --lapse 1-2/r --l 2 --r0 6 --t 1", "give --potential a formula, or scalar"),
        ("modes --potential f --anchor 4,4 --r0 6 --t 1", "give --lapse"),
        ("modes --l 2 --t 1", "add --r0 or --x0"),
        ("modes --l 2 --r0 6 --x0 6 --t 1", "--r0 cannot be used with --x0"),
        ("frequency --l 2 --r0 6 --r 6 --x 6 --omega 1", "--r cannot be used with --x"),
        (f"frequency --potential '{WELL}' --x0 0 --omega 1 --time-domain", "leave out --time-domain"),
    ],
)
def test_a_refusal_names_its_cause(line, words):
    assert words in run(line, 2).stderr


def test_a_mass_without_its_lapse_is_refused():
    line = "modes --potential '(1 - 2*M/r)*6/r^2' --r0 6 --t 1 --set M="
    assert "add --lapse 1-2*M/r" in run(f"{line}0.5", 2).stderr
    assert not run(f"{line}1").stderr


def test_a_table_of_frequencies_takes_one_command():
    done = run(f"ringdown {FLAGS} --set Q=0.4,0.8 --l 1:2 --overtones 1 --plot fit.png")
    table = columns(done.stdout)
    assert list(table) == ["Q", "l", "n", "omega_real", "omega_imag", "error"]
    assert table["n"].tolist() == [0, 1] * 4 and not done.stderr
    # The last two rows have Q = 0.8 and l = 2, the parameters of the reference frequencies.
    exact = reference("ringdown", name="reissner-nordstrom-scalar")
    for index, row in zip((6, 7), exact[:2], strict=True):
        assert abs(table["omega_imag"][index] - float(row["omega_imag"])) < table["error"][index]

    result = nullcone.ringdown(**CHARGED, set={"M": 1, "Q": [0.4, 0.8]}, l=[1, 2], overtones=1)
    assert result.omega_real.tolist() == table["omega_real"].tolist()
    assert Path("fit.png").stat().st_size > 10_000


@pytest.mark.parametrize("ending", ["csv", "json", "npz", "h5"])
def test_a_ring_down_with_no_pole_gives_a_warning_and_an_empty_file(ending):
    done = run(f"ringdown --potential '1 + tanh(x)' --out none.{ending} --plot none.svg")
    assert "found 0 of 3" in done.stderr
    assert all(column.size == 0 for column in nullcone.load(f"none.{ending}").values())
    if ending == "json":
        assert json.loads(Path("none.json").read_text())["omega_real"] == []


def test_python_fits_a_series_of_ones_own():
    t = np.arange(30, 200, 0.5)
    g = nullcone.modes(spin=2, l=2, r0=10, t=t, tolerance=1e-13).g
    result = nullcone.ringdown(t=t, g=g, overtones=0, plot="fit.svg")
    miss = complex(result.omega_real[0], result.omega_imag[0]) - (0.3736716844180418 - 0.0889623156889357j)
    assert abs(miss) < result.error[0] < 1e-6 and list(result) == ["n", "omega_real", "omega_imag", "error"]

    for keywords, words in [
        ({"t": t, "g": t, "g_imag": t[1:]}, "as many values"),
        ({"t": t}, "t needs g"),
        ({"t": t, "g": g, "l": 2}, "cannot be used with l"),
        ({"potential": "V*sech(x)", "set": "V=1"}, "must be a dict"),
        ({"potential": "V*sech(x)", "set": {"V": [1, np.nan]}}, "set: for V, at index 1"),
    ]:
        with pytest.raises(ValueError, match=words):
            nullcone.ringdown(**keywords)


@pytest.mark.parametrize("name", ["hayward-scalar", "dirac", "massive-scalar"])
def test_hadamard_data_serve_a_formula_with_no_closed_form_to_late_times(name):
    row = reference("formula-modes", name=name)[0]
    values = {key: float(value) for key, value in (pair.split("=") for pair in row["parameters"].split(","))}
    equation = {"lapse": row["lapse"], "potential": row["potential"], "set": values, "l": int(row["l"])}
    request = {
        **equation,
        "r0": 6,
        "r": [4, 9],
        "t": [20, 150],
        "derivatives": "x0",
        "order": 8,
        "step": 0.05,
    }
    summed, collocated = (
        nullcone.modes(**request, strip=0.2, initial_data=source) for source in ("hadamard", "collocation")
    )
    assert summed.g == pytest.approx(collocated.g, abs=1e-12)
    assert summed.g_x0 == pytest.approx(collocated.g_x0, abs=1e-12)


def test_the_potential_command_gives_the_formulas_values():
    r, charges = np.array([1.7, 3, 40]), np.array([[0.8], [0.9]])
    equation = {"lapse": "1 - 2/r + Q^2/r^2", "potential": "f*(l*(l+1)/r^2 + diff(f)/r)"}
    found = nullcone.potential(**equation, set={"Q": charges[:, 0]}, l=2, r=r)
    f = 1 - 2 / r + charges**2 / r**2
    assert found.dimensions["U"] == ("Q", "r")
    np.testing.assert_allclose(found.f, f, rtol=1e-13)
    np.testing.assert_allclose(found.U, f * (6 / r**2 + 2 / r**3 - 2 * charges**2 / r**4), rtol=1e-13)

    found = nullcone.potential(spin=2, l=2, x=[-100, 4])
    assert found.r[1] == pytest.approx(4, rel=1e-15) and found.U[1] == pytest.approx(9 / 64, rel=1e-15)
    assert found.f[0] == pytest.approx(np.exp(-51), rel=1e-13, abs=0)

    done = run("potential --l 2 --r 1,3", 1)
    assert columns(done.stdout)["r"].tolist() == [3] and "r = 1" in done.stderr
    assert "--anchor" in run("potential --lapse 1-1/r --potential f/r^2 --x 0", 2).stderr
    assert "does not reach" in run("potential --potential sech(x) --x 1e20", 2).stderr
    assert "add --r or --x" in run("potential --l 2", 2).stderr
