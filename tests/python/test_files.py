"""Output files: what other programs read from them, and what survives a failed write."""

import json
import os
import resource
import signal
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import h5py
import nullcone
import numpy as np
import pytest
from conftest import ROOT, columns, rows, run

MODES = "modes --l 2,3 --r0 6 --r 5,7,9 --t 0:30:10 --derivatives x0"


@pytest.mark.parametrize(
    "words",
    [
        MODES,
        "green --p 8 --e 0.2 --chi 0,1 --t 0:9 --l-max 5",
        "flux --r0 6 --l 2",
        "self-force --p 9 --tolerance 1e-3",
    ],
)
def test_h5py_and_numpy_get_the_numbers_of_the_csv(words):
    for ending in ("csv", "json", "npz", "h5"):
        run(f"{words} --out result.{ending}")
    expected = columns(Path("result.csv").read_text())
    with h5py.File("result.h5") as file, np.load("result.npz") as archive:
        metadata = json.loads(str(archive["metadata"]))
        assert file.attrs["format_version"] == metadata["format_version"] == 1
        assert file.attrs["program_version"] == metadata["program_version"] == nullcone.__version__
        assert json.loads(file.attrs["parameters"]) == metadata["parameters"]
        assert json.loads(file.attrs["plan"]) == metadata["plan"] != []
        axes = max(metadata["dimensions"].values(), key=len)
        shape = max((file[name].shape for name in file), key=len)
        for name, column in expected.items():
            labels = [dimension.label for dimension in file[name].dims]
            assert labels == metadata["dimensions"][name]
            spread = tuple(slice(None) if axis in labels else None for axis in axes)
            for array in (
                file[name][()],
                archive[name],
                nullcone.load("result.h5")[name],
                nullcone.load("result.npz")[name],
            ):
                assert np.broadcast_to(np.asarray(array)[spread], shape).ravel().tolist() == column.tolist()
    for ending in ("csv", "json"):
        np.testing.assert_equal(dict(nullcone.load(f"result.{ending}")), expected)


def test_a_plan_of_many_modes_fits_in_a_file():
    run("modes --l 0:1200 --r0 6 --t 0.01 --out many.h5")
    with h5py.File("many.h5") as file:
        assert json.loads(file.attrs["plan"]) == nullcone.load("many.h5").plan
        assert len(json.loads(file.attrs["plan"])) == 1201


@pytest.mark.parametrize(
    "file", sorted((ROOT / "tests" / "stored").glob("format-*")), ids=lambda file: file.name
)
def test_files_of_every_released_format_open_whole(file):
    result = nullcone.load(file)
    assert list(result) == ["l", "r0", "r", "t", "g", "g_x0"]
    assert result.g.ravel() == pytest.approx([0.5, -0.0228366459695981], abs=1e-10)
    assert file.suffix == ".json" or result.parameters["potential"] == "regge-wheeler"


def test_files_that_are_newer_damaged_or_foreign_are_refused():
    run(f"{MODES} --out newer.h5")
    with h5py.File("newer.h5", "r+") as file:
        file.attrs["format_version"] = 2
    Path("newer.csv").write_text("# nullcone 9.0.0, format 2\n")
    for name in ("newer.h5", "newer.csv"):
        with pytest.raises(ValueError, match="install a later release"):
            nullcone.load(name)
    np.savez("foreign.npz", x=[1])
    for ending in ("h5", "npz", "json", "csv"):
        run(f"{MODES} --out cut.{ending}")
        os.truncate(f"cut.{ending}", 300)
    for name in ("foreign.npz", "cut.h5", "cut.npz", "cut.json", "cut.csv"):
        with pytest.raises(ValueError, match="cannot read"):
            nullcone.load(name)


@pytest.mark.parametrize("ending", ["csv", "npz", "h5"])
def test_a_full_disk_spares_the_older_file(ending):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    older = Path(f"g.{ending}")
    older.write_text("older")
    assert (
        "cannot write"
        in run(f"modes --l 2 --r0 6 --t 0:30:0.01 --out {older}", 1, preexec_fn=small_disk).stderr
    )
    assert (older.read_text(), os.listdir()) == ("older", [older.name])


def test_plots_have_labels_and_a_legend():
    run(f"{MODES} --plot g.svg")
    texts = {
        element.text.strip() for element in ElementTree.parse("g.svg").iter() if element.tag.endswith("text")
    }
    assert {"t / M", "|g|", "|∂g/∂x₀|", "ℓ = 3, r = 9"} <= texts
    for times in ("0:30", "-5", "7"):
        run(f"modes --l 2 --r0 6 --t {times} --plot g.png")
        assert Path("g.png").read_bytes().startswith(b"\x89PNG")


def test_reproduce_beats_the_paper_and_draws_its_figures():
    table = rows(run("reproduce --out paper").stdout)
    assert len(table) == 10
    assert all(
        abs(float(row["nullcone_difference"])) < abs(float(row["paper_difference"])) / 10 for row in table
    )
    for name in ("convergence", "hadamard", "green", "tail", "frequency", "green-spin-2", "redshift"):
        assert all(Path(f"paper/{name}.{ending}").stat().st_size > 400 for ending in ("csv", "svg", "png"))
    orders = nullcone.load("paper/convergence.csv")
    assert [np.nanmedian(orders[f"order_{n}"]) for n in (2, 4, 6)] == pytest.approx([2, 4, 6], abs=0.2)
    assert nullcone.load("paper/frequency.csv").relative_difference.max() < 1e-8
    redshifts = nullcone.load("paper/redshift.csv")
    assert (abs(redshifts.difference) < redshifts.Delta_U_error).all()
