"""Tables of points, in files and in Python, whose columns are found by name."""

import collections
import warnings
from pathlib import Path

import nullcone
import numpy as np
import pandas as pd
import pytest
from conftest import columns, run

COLUMNS = {"r": [7, 8], "t": [10, 20]}
Point = collections.namedtuple("Point", ["r", "t"])


def mode_at(points):
    return nullcone.modes(l=2, r0=6, points=points).g


@pytest.mark.parametrize(
    "points",
    [
        pd.DataFrame(COLUMNS),
        pd.DataFrame({"note": ["a", "b"], "R": [7, 8], "t (M)": [10, 20], "r0": 6}),
        pd.DataFrame([[10, 7], [20, 8]]),
        COLUMNS,
        pd.DataFrame(COLUMNS).to_records(),
        np.array([(7, 10), (8, 20)], dtype=[("r", float), ("t", int)]),
        [{"r": 7, "t": 10}, {"t": 20, "r": 8}],
        [Point(7, 10), Point(8, 20)],
    ],
)
def test_columns_are_taken_by_name(points):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert mode_at(points) == pytest.approx([-0.170, 0.129], abs=5e-4)
    assert mode_at(points).tolist() == mode_at([[10, 7], [20, 8]]).tolist()


def test_green_and_sweep_take_columns_by_name_too():
    frame = pd.DataFrame({"gamma": [1.8], "r": [6], "t": [26]})
    assert nullcone.green(r0=6, points=frame, l_max=40, filter="gaussian")["G"] == pytest.approx(
        [6.258401305e-3], abs=1e-9
    )
    (file,) = nullcone.sweep(l=2, r0=6, points=pd.DataFrame(COLUMNS), out="s")
    assert nullcone.load(file).t.tolist() == [10, 20]


def test_columns_with_other_names_are_taken_only_if_those_are_plain():
    assert mode_at(pd.DataFrame({"time": [10], "radius": [7]})) == pytest.approx([-0.170], abs=5e-4)
    for points in (
        pd.DataFrame({"r": [7], "time": [10]}),
        pd.DataFrame({"radius": [7], "time": [10]}),
        pd.DataFrame({"time": [10], "rstar": [7]}),
        [collections.namedtuple("Row", "radius time")(7, 10)],
        pd.DataFrame({"t": [10], "gamma": [7]}),
        {"time": [10], "radius": [7]},
        {"t": [10, 20], "r": [7, 8, 9]},
        {"t": [10], "T": [20], "r": [7]},
        {**COLUMNS, "r0": [6, 8]},
    ):
        with pytest.raises(ValueError):
            mode_at(points)


def test_a_named_tuple_is_never_read_against_its_names():
    def rows_of(fields, *values):
        return [collections.namedtuple("Row", fields)(*values)]

    seen = nullcone.modes(l=2, observer="infinity", points=rows_of("r depth", 10, 30))
    assert seen.g == pytest.approx([nullcone.modes(l=2, observer="infinity", r=10, depth=30).g], abs=1e-9)
    assert mode_at(rows_of("time radius", 10, 7)) == pytest.approx([-0.170], abs=5e-4)
    with pytest.raises(ValueError, match="columns named t, r"):
        mode_at(rows_of("r lag", 7, 10))
    with pytest.raises(ValueError, match="columns named depth, r"):
        nullcone.modes(l=2, observer="infinity", points=pd.DataFrame({"radius": [10], "depth": [30]}))


@pytest.mark.parametrize(
    "words", ["modes --l 2", "tail --l 2", "direct --l 2", "convergence --l 2 --steps 0.4,0.2,0.1", "green"]
)
def test_a_column_that_contradicts_the_flags_is_refused(words):
    for name, agrees, differs in [("r0", 6, 12), ("x0", 6 + 2 * np.log(2), 9), ("spin", 0, 1), ("l", 2, 3)]:
        if (words, name) != ("green", "l"):
            Path("p.csv").write_text(f"t,r,gamma,{name}\n30,10,1,{agrees}\n30,10,1,{differs}\n")
            assert f"line 3 of p.csv: the column {name}" in run(f"{words} --r0 6 --points p.csv", 2).stderr


def test_a_line_break_in_a_quoted_note_is_not_a_point():
    Path("p.csv").write_text('t,r,note\n10,7,"was\n15,9,before"\n20,8,\n')
    assert columns(run("modes --l 2 --r0 6 --points p.csv").stdout)["t"].tolist() == [10, 20]


@pytest.mark.parametrize(
    ("words", "row"),
    [
        ("modes --l 2", "30,1.5"),
        ("modes --l 2", "30,1e13"),
        ("green", "30,2"),
        ("sweep --l 2 --out s", "30,-1"),
        ("direct --l 2", "30,1e7"),
        ("tail --l 2", "3,7"),
    ],
)
def test_a_bad_point_is_named_by_its_line(words, row):
    Path("p.csv").write_text(f"# title\nt,r,gamma\n300,7,0\n\n{row},0\n")
    assert "line 5 of p.csv" in run(f"{words} --r0 6 --points p.csv", 2).stderr
