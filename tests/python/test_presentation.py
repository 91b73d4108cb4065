"""The presentation of results in a terminal, a notebook, a plot, and other analysis tools."""

import io
import pickle
import subprocess
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import h5py
import nbclient
import nbformat
import nullcone
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT, columns, rows, run

MODES = "modes --l 2,3 --r0 6 --r 5,7,9 --t 0:30:10"
KEYWORDS = {"l": [2, 3], "r0": 6, "r": [5, 7, 9], "t": "0:30:10"}


def texts_of(svg):
    root = ElementTree.fromstring(Path(svg).read_text())
    return {element.text.strip() for element in root.iter() if element.tag.endswith("text")}


@pytest.mark.parametrize(
    "words",
    [
        "flux --p 10 --e 0.1 --l 2",
        "self-force --p 9,10 --e 0.1 --chi pi/3 --tolerance 1e-2",
        "green --p 8 --e 0.2 --chi 0,1 --t 3,9 --l-max 5",
        f"{MODES} --derivatives t,x,x0,t_t,t_x,r_r0",
        "ringdown --potential V*sech(x/w)^2 --set V=2,3 --set w=0.7,pi/3",
    ],
)
def test_a_terminal_table_fits_and_drops_no_column(words):
    text, exact = run(f"{words} --format table").stdout, columns(run(words).stdout)
    assert max(map(len, text.splitlines())) <= 80
    shown = {}
    for block in text.split("\n\n"):
        names, *cells = (line.split() for line in block.splitlines())
        shown.update(zip(names, np.array(cells, dtype=float).T, strict=True))
    assert set(shown) == set(exact)
    for name, values in shown.items():
        error = exact.get(f"{name}_error", exact["error"] if name.startswith("omega_") else 1e-10)
        assert (abs(values - exact[name]) <= error / 10).all(), name


def test_a_value_is_rounded_to_its_error():
    _, row = run("redshift --p 10 --tolerance 1e-6 --format table").stdout.splitlines()
    value, error = row.split()[2], float(row.split()[4])
    assert len(value.split(".")[1]) == 1 - np.floor(np.log10(error))


def test_csv_opens_in_pandas_and_numpy_with_or_without_its_comments():
    run(f"{MODES} --out full.csv")
    run(f"{MODES} --out bare.csv --no-comments")
    expected = columns(Path("full.csv").read_text())["g"].tolist()
    assert Path("bare.csv").read_text() == run(f"{MODES} --no-comments").stdout
    assert pd.read_csv("full.csv", comment="#").g.tolist() == pytest.approx(expected, rel=1e-13)
    assert np.genfromtxt("bare.csv", delimiter=",", names=True)["g"].tolist() == expected
    assert nullcone.load("bare.csv").g.tolist() == expected


@pytest.mark.parametrize(
    ("words", "name", "axes"),
    [
        (MODES, "g", ("l", "r", "t")),
        ("flux --r0 6 --l 2", "energy_infinity", ("mode",)),
        ("green --p 8,9 --e 0.2 --chi 0,1 --t 3,9 --l-max 5", "G", ("p", "chi_index", "t")),
    ],
)
@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_sees_the_axes_of_an_hdf5_file(words, name, axes, engine):
    run(f"{words} --out result.h5")
    with xr.open_dataset("result.h5", engine=engine) as dataset:
        assert dataset[name].dims == axes
        assert dataset[name].values.tolist() == nullcone.load("result.h5")[name].tolist()
        assert set(axes) - {"mode", "chi_index"} <= set(dataset.indexes)


def test_h5py_finds_the_scales_and_can_add_to_the_file():
    run(f"{MODES} --out result.h5")
    with h5py.File("result.h5", "r+") as file:
        assert [axis[0].name for axis in file["g"].dims] == ["/l", "/r", "/t"]
        file["twice"] = 2 * file["g"][()]
        file["twice"].dims[2].attach_scale(file["t"])
        file.attrs["note"] = "mine"
    assert nullcone.load("result.h5").g.shape == (2, 3, 4)


def test_points_may_come_from_standard_input():
    piped = run("modes --l 4 --r0 6 --points -", input="t,r\n25,6\n")
    assert columns(piped.stdout)["g"] == pytest.approx(-0.0228366459695981, abs=1e-10)
    run("sweep --l 4 --r0 6,7 --points - --out s", input="t,r\n25,6\n")
    assert nullcone.load("s/r0_7.0.h5").t == [25]


@pytest.mark.parametrize("flag", ["", "--time-domain"])
def test_frequency_takes_zero_and_negative_omega(flag):
    found = columns(run(f"frequency --l 0,1 --r0 6 --r 10 --omega -0.3,0,0.3 {flag}").stdout)
    real, imaginary = (found[name].reshape(2, 3) for name in ("g_real", "g_imag"))
    assert real[:, 0].tolist() == real[:, 2].tolist()
    assert imaginary[:, 0].tolist() == (-imaginary[:, 2]).tolist()
    # The static scalar Green function is r r0 P_l(r0 - 1) Q_l(r - 1).
    q_0 = np.arctanh(1 / 9)
    assert real[:, 1] == pytest.approx([60 * q_0, 60 * 5 * (9 * q_0 - 1)], rel=1e-9 if flag else 1e-12)
    assert imaginary[:, 1].tolist() == [0, 0]


def test_the_static_limit_of_a_formula():
    massive = nullcone.frequency(potential="4 + 0*sech(x)^2", x0=0, x=1, omega=0)
    assert massive.g_real == pytest.approx(np.exp(-2) / 4, rel=1e-12)
    keywords = {"lapse": "1 - 2/r + 0.25/r^2", "potential": "f*(6/r^2 + diff(f)/r)", "r0": 6}
    static, slow = nullcone.frequency(**keywords, omega=[0, 1e-6]).g_real
    assert static == pytest.approx(slow, rel=1e-9)


def test_a_result_becomes_a_frame_and_a_dataset():
    result = nullcone.modes(**KEYWORDS)
    expected = pd.read_csv(io.StringIO(run(MODES).stdout), comment="#")
    pd.testing.assert_frame_equal(result.to_pandas(), expected)
    assert result.to_xarray().g.sel(l=3, r=7, t=20) == result.g[1, 1, 2]
    assert nullcone.flux(r0=10, l=2, m=2).to_pandas().shape == (1, 11)
    assert nullcone.green(p=[8, 9], e=0.2, chi=[0, 1], t=3, l_max=4).to_xarray().G.shape == (2, 2)


def test_pandas_and_xarray_are_optional():
    program = """
import sys
sys.modules["pandas"] = sys.modules["xarray"] = None
import nullcone
result = nullcone.modes(l=2, r0=6, t=[1, 2])
result._repr_html_(), result.plot(), result.save("g.h5")
try:
    result.to_pandas()
except ImportError as error:
    print(error)
"""
    assert b"pip install pandas" in subprocess.check_output([sys.executable, "-c", program])


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        ("modes", {**KEYWORDS, "l": 2}),
        ("ringdown", {"l": 2, "spin": 2}),
        ("direct", {"l": 2, "r0": 6, "t": [1, 5]}),
    ],
)
@pytest.mark.parametrize("ending", ["csv", "h5"])
def test_saving_and_plotting_later_give_the_same_files(function, keywords, ending):
    result = getattr(nullcone, function)(**keywords, out=f"first.{ending}", plot="first.svg")
    copy = pickle.loads(pickle.dumps(result))
    copy.save(f"second.{ending}")
    assert Path(f"first.{ending}").read_bytes() == Path(f"second.{ending}").read_bytes()
    assert copy.plot()._repr_svg_() == Path("first.svg").read_text()


@pytest.mark.parametrize("ending", ["csv", "json", "npz", "h5"])
def test_a_loaded_result_can_be_saved_drawn_and_shown(ending):
    run(f"{MODES} --out first.{ending}")
    loaded = nullcone.load(f"first.{ending}")
    loaded.save("second.npz")
    assert nullcone.load("second.npz").g.tolist() == loaded.g.tolist()
    assert "t / M" in loaded.plot().svg
    assert "24 rows" in loaded._repr_html_()


def test_a_notebook_shows_a_formula_as_text():
    result = nullcone.modes(potential="V*sech(x)^2", set={"V": 2}, x0=0, t=range(100))
    result.parameters["note"] = "<b>"
    shown = result._repr_html_()
    assert shown.count("<tr>") == 14 and "&lt;b&gt;" in shown and "<b>" not in shown


def test_reproduce_is_a_function_too():
    with pytest.raises(ValueError, match="max_cells"):
        nullcone.reproduce(out="paper", max_cells=10)


def test_a_result_with_a_list_of_words_can_be_printed():
    record = {"command": "reproduce", "parameters": {}, "plan": [], "program_version": ""}
    result = nullcone.Result({"orbit": ["circular"] * 5}, {**record, "dimensions": {"orbit": ["row"]}})
    assert repr(result) == "nullcone reproduce\n  orbit(row) shape (5,)"


def test_a_plot_takes_its_scales_and_marks_what_is_not_sure():
    late = "modes --spin 2 --l 2 --r0 6 --t 0:500"
    run(f"{late} --plot log.svg")
    assert {"|g|", "below the tolerance"} <= texts_of("log.svg")
    run(f"{late} --plot signed.svg --scale linear")
    assert "g" in texts_of("signed.svg") and "below the tolerance" not in texts_of("signed.svg")
    run("tail --l 1 --r0 6 --t 1e3:1e6:1e3 --plot tail.svg")
    assert {"10³", "10⁶"} <= texts_of("tail.svg")
    run("flux --r0 30 --l 9 --m 1,9 --method time --plot flux.svg", 1)
    assert "below its error" in texts_of("flux.svg")
    run("waveform --p 10 --l 3 --m 0 --u 0:100 --plot flat.svg")
    assert "below its error" not in texts_of("flat.svg")
    assert "ignored" in run(f"{late} --scale log").stderr
    assert len(rows(run(f"{late} --plot both.png --scale log-log").stdout)) == 501


def test_a_title_says_what_the_curves_share_and_a_legend_what_differs():
    formulas = "--lapse 1-2/r+Q^2/r^2 --potential f*(l*(l+1)/r^2+a) --set Q=0.8 --set a=1e-30"
    run(f"modes {formulas} --l 1,2 --r0 6 --t 0:5 --plot modes.svg")
    title = " ".join(texts_of("modes.svg"))
    assert all(part in title for part in ("f = 1-2/r+Q^2/r^2", "Q = 0.8", "a = 1e-30"))
    run("waveform --p 10 --l 2 --m 1,2 --u 0:5 --tolerance 1e-4 --plot waveform.svg")
    assert {"m = 1", "m = 2"} <= texts_of("waveform.svg")
    assert any(text.endswith("ℓ = 2") for text in texts_of("waveform.svg"))
    run("flux --r0 6:9 --l 2,3 --plot flux.svg")
    assert {"ℓ = 2, m = 1", "ℓ = 3, m = 3"} <= texts_of("flux.svg")
    run("ringdown --spin 2 --l 2,3 --plot ringdown.svg")
    assert {"ℓ = 2", "ℓ = 3"} <= texts_of("ringdown.svg")


def test_a_title_of_ones_own_stays_text():
    title = r"<b> & $x^2$ \$ \alpha 'ω'"
    run([*MODES.split(), "--plot", "own.svg", "--title", title])
    assert title in texts_of("own.svg") and not any("Regge" in text for text in texts_of("own.svg"))
    nullcone.modes(**KEYWORDS, plot="same.svg", title=title)
    assert Path("same.svg").read_text() == Path("own.svg").read_text()
    assert nullcone.modes(**KEYWORDS).plot(title=title).svg == Path("own.svg").read_text()
    run([*MODES.split(), "--plot", "odd.svg", "--title", "a\x01b"])
    assert "a b" in texts_of("odd.svg")
    assert "needs --plot" in run(f"{MODES} --title a", 2).stderr


def test_the_example_notebook_runs():
    notebook = nbformat.read(ROOT / "solver/python/examples/first_hour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, kernel_name="python3", timeout=300).execute()
    shown = {
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for kind in output.get("data", {})
    }
    assert {"text/html", "image/svg+xml"} <= shown
