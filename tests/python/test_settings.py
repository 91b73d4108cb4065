"""The command and the package offer the same settings, with the same defaults."""

import inspect
import re
import subprocess

import nullcone
import pytest
from conftest import BINARIES, ROOT, columns, run

COMMANDS = re.findall(r"^  ([a-z-]+)  ", run("-h").stdout.split("Options:")[0], re.M)
JOBS = [name for name in COMMANDS if name not in ("completions", "help")]
# Standard output exists only for the command, and Python objects only for the package.
ONLY_FLAGS = {"format", "help"}
ONLY_KEYWORDS = {"sweep": {"client"}, "waveform": {"observer"}}


def flags_of(command):
    """For each flag in a command's help: whether it takes a value, and the text of its default."""
    flags = {}
    for name, value, rest in re.findall(
        r"^ +(?:-h, )?--([\w-]+)( <\S+>)?(.*)", run(f"{command} -h").stdout, re.M
    ):
        default = re.search(r"\[default: (.*?)\]( \[possible values|$)", rest)
        flags[name.replace("-", "_")] = (bool(value), default and default[1])
    return flags


def as_number(text):
    try:
        return float(text)
    except ValueError:
        return text


def test_every_command_is_a_function():
    helpers = {"Observer", "Surrogate", "Result", "__version__", "load", "stencil_weights"}
    assert len(JOBS) >= 15
    assert {name.replace("-", "_") for name in JOBS} == set(nullcone.__all__) - helpers


@pytest.mark.parametrize("command", JOBS)
def test_flags_and_keywords_have_the_same_names_and_defaults(command):
    function = getattr(nullcone, command.replace("-", "_"))
    keywords, flags = inspect.signature(function).parameters, flags_of(command)
    assert set(flags) - ONLY_FLAGS == set(keywords) - ONLY_KEYWORDS.get(command, set())

    usage = re.search(r"Usage: .*", run(f"{command} -h").stdout)[0]
    docstring = " ".join(function.__doc__.split())
    for name in set(flags) - ONLY_FLAGS:
        (takes_value, default), found = flags[name], keywords[name].default
        assert (found is inspect.Parameter.empty) == (f"--{name.replace('_', '-')} " in usage), name
        if not takes_value:
            assert found is False, name
        elif default is None:
            assert found in (None, inspect.Parameter.empty), name
        elif found is not None:
            assert found == as_number(default), name
        elif "`" not in default:
            # A default that depends on other settings is described in the same words.
            described = re.sub(r"--([\w-]+)", lambda flag: flag[1].replace("-", "_"), default)
            assert f"Default: {described}." in docstring, name


@pytest.mark.parametrize(
    ("command", "given"),
    [
        ("modes", {"l": 2, "r0": 6, "t": 30}),
        ("green", {"p": 6, "t": 9}),
        ("flux", {"p": 9, "l": 2}),
        ("ringdown", {"l": 2}),
        ("waveform", {"p": 9, "l": 2, "theta": 1, "u": 0}),
    ],
)
def test_the_defaults_that_are_shown_are_those_that_are_used(command, given):
    function = getattr(nullcone, command)
    shown = {name: keyword.default for name, keyword in inspect.signature(function).parameters.items()}
    if command == "green":
        # An angle belongs to fixed places, and cannot be given with an orbit.
        del shown["gamma"]
    plain = columns(run([command, *(f"--{name}={value}" for name, value in given.items())]).stdout)
    explicit = function(**{**shown, **given}).to_pandas()
    assert {name: explicit[name].tolist() for name in plain} == {name: plain[name].tolist() for name in plain}


def test_the_generated_functions_are_current():
    printed = subprocess.check_output([BINARIES / "examples" / "python_functions"], text=True)
    remedy = "see solver/jobs/examples/python_functions.rs for the command that regenerates them"
    assert printed == (ROOT / "solver/python/nullcone/_commands.py").read_text(), remedy
