"""The command and the package refuse the same requests, naming settings as flags and as keywords."""

import re
from pathlib import Path

import nullcone
import numpy as np
import pytest
from conftest import run

MODES = {"l": 2, "r0": 6, "t": 1}
SWEEP = {**MODES, "out": "s"}
ECCENTRIC = {"p": 10, "e": 0.1}
POINTS = {"r0": 6, "points": "p.csv"}


def flags_of(keywords):
    return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in keywords.items())


def as_keywords(message):
    """Turns the flags in a message of the command into bare keywords."""
    message = message.replace("--potential teukolsky", 'potential="teukolsky"')
    return re.sub(r"--([a-z][a-z0-9-]*)", lambda flag: flag[1].replace("-", "_"), message)


def refusals(function, keywords):
    """The messages with which Python and the command refuse one request."""
    Path("p.csv").write_text("t,r,gamma\n9,6,1\n")
    with pytest.raises(ValueError) as caught:
        getattr(nullcone, function)(**keywords)
    assert not re.search("--[a-z]|`", str(caught.value))
    return str(caught.value), run(f"{function.replace('_', '-')} {flags_of(keywords)}", 2).stderr


@pytest.mark.parametrize(
    ("function", "keywords", "flags"),
    [
        ("modes", {**MODES, "l": 2.5}, ""),
        ("modes", {**MODES, "r0": 2}, ""),
        ("modes", {**MODES, "order": 7}, ""),
        ("modes", {**MODES, "tolerance": 1e-30}, ""),
        ("modes", {**MODES, "spin": 3}, ""),
        ("modes", {**MODES, "spin": -2}, "--potential"),
        ("modes", {**MODES, "l": 5000}, "--max-l"),
        ("modes", {**MODES, "t": "0:1e12"}, "--max-points"),
        ("modes", {**MODES, "t": "0:5e7"}, "--max-memory"),
        ("modes", {**MODES, "t": 1e14}, "--max-cells"),
        ("modes", {**MODES, "threads": 0}, "--threads"),
        ("modes", {**MODES, "out": "g.txt"}, "--out"),
        ("modes", {**MODES, "potential": "zerilli", "spin": 0}, "--spin"),
        ("modes", {"l": 2, "r0": 6}, "--t --points"),
        ("modes", {**MODES, **POINTS}, "--t --points"),
        ("modes", {"l": 2, "r": 7, **POINTS}, "--r --points"),
        ("green", {**POINTS, "t": 1}, "--t --points"),
        ("green", {**POINTS, "p": 6}, "--p --points"),
        ("green", {**POINTS, "chi": 0}, "--chi --r0"),
        ("green", {"points": "p.csv"}, "--points --r0"),
        ("green", {"e": 0.1, "t": 1}, "--e --p"),
        ("green", {"chi": 0, "t": 1}, "--chi --p"),
        ("green", {"r0": 6, "moving": "inward", "t": 1}, "--moving --p"),
        ("self_force", {**ECCENTRIC, "chi": 0, "r0": 10}, "--chi --r0"),
        ("self_force", {**ECCENTRIC, "chi": 0, "moving": "inward"}, "--chi --moving"),
        ("self_force", {**ECCENTRIC, "moving": "inward"}, "--moving --r0"),
        ("flux", {"r0": 10, "l": 2, "m": 3}, "--l --m"),
        ("sweep", {"out": "s"}, "--r0 --p"),
        ("sweep", {**SWEEP, "p": 6}, "--r0 --p"),
        ("sweep", {**SWEEP, "chi": 0}, "--r0 --chi"),
        ("sweep", {**SWEEP, "l_max": 9}, "--r0 --l-max"),
        ("sweep", {**SWEEP, "l_cut": 9}, "--r0 --l-cut"),
        ("sweep", {**SWEEP, "filter": "sharp"}, "--r0 --filter"),
        ("sweep", {**SWEEP, "method": "mode-sum"}, "--r0 --method"),
        ("sweep", {**SWEEP, **POINTS}, "--t --points"),
        ("sweep", {**SWEEP, "plot": "g.svg"}, "--plot"),
        ("sweep", {"out": "s", "p": 6, "initial_data": "auto"}, "--p --initial-data"),
    ],
)
def test_bad_input_raises_the_message_of_the_command_with_keywords(function, keywords, flags):
    in_python, in_command = refusals(function, keywords)
    assert set(flags.split()) <= set(re.findall(r"--[a-z0-9-]+", in_command))
    assert as_keywords(in_command) == f"error: {in_python}\n"


@pytest.mark.parametrize(
    ("keyword", "value", "rule"),
    [
        ("t", float("nan"), "is not finite; NaN and infinity are not allowed"),
        ("tolerance", float("inf"), "is not finite; NaN and infinity are not allowed"),
        ("step", "1,2", "it takes one number, not a list"),
        ("order", 2.5, "it must be a whole number"),
        ("threads", -1, "it must be a whole number"),
        ("spin", 1.5, "the spin must be 0, 1 or 2"),
        ("max_cells", 0, "it must be positive"),
        ("shard", "2/2", "I counts from 0"),
        ("stencil", "square", "must be one of centred, one-sided"),
        ("derivatives", "t_y", "is not a derivative"),
    ],
)
def test_a_bad_value_breaks_the_same_rule_in_both(keyword, value, rule):
    in_python, in_command = refusals("sweep", {**SWEEP, keyword: value})
    assert in_python.startswith(f"invalid value for {keyword}: ") and rule in in_python
    assert as_keywords(in_command).lower() == f"error: {in_python}\n".lower()


def test_a_sweep_refuses_other_keywords_and_bad_shards():
    for keyword in ("tolerence", "keep_direct"):
        with pytest.raises(TypeError, match=keyword):
            nullcone.sweep(**SWEEP, **{keyword: 1})
    with pytest.raises(ValueError, match="shard"):
        nullcone.sweep(**SWEEP, shard=(2, 2))


def test_advice_in_python_names_functions_and_quotes_words():
    assert "nullcone.sweep takes a list" in refusals("modes", {**MODES, "r0": "6,7"})[0]
    assert "nullcone.self_force takes a list" in refusals("sweep", {"p": "6,7", "out": "s"})[0]
    assert 'add moving="outward" or' in refusals("self_force", {**ECCENTRIC, "r0": 10})[0]
    assert "keep_direct=True" in refusals("green", {"p": 1e7, "t": 1, "l_max": 2})[0]


def test_the_keywords_that_an_error_names_work():
    keywords = {"l": 100, "r0": 6, "t": "0:40"}
    message, _ = refusals("modes", {**keywords, "stencil": "one-sided", "order": 8, "step": 0.01})
    advised = eval(f"dict({re.search('Use (.*), or ', message)[1]})")
    assert list(advised) == ["stencil", "order", "step", "strip"]
    np.testing.assert_allclose(
        nullcone.modes(**keywords, **advised).g, nullcone.modes(**keywords).g, rtol=0, atol=1e-10
    )


def test_a_shortfall_names_keywords():
    with pytest.raises(RuntimeError, match="raise tolerance, or leave out l_max, filter and l_cut"):
        nullcone.self_force(p=6, l_max=12)


@pytest.mark.parametrize(
    ("function", "keywords", "words"),
    [
        ("modes", {**MODES, "t": 40, "order": 2, "step": 0.05}, "leave out step to get"),
        ("modes", {**MODES, "t": "0:1:0.5,2:3:9"}, "the range 2:3:9 of t holds"),
        ("green", {"p": 6, "t": 9, "l_max": 10, "l_cut": 100}, "raise l_max or lower l_cut"),
    ],
)
def test_a_warning_names_keywords_and_points_at_the_call(function, keywords, words):
    with pytest.warns(UserWarning, match=words) as caught:
        getattr(nullcone, function)(**keywords)
    (warning,) = caught
    assert not re.search("--[a-z]|`", str(warning.message))
    assert warning.filename == __file__
