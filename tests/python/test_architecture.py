"""Checks the layering of the library: each module may import only from lower layers."""

import re

import pytest
from conftest import ROOT

SOURCE = ROOT / "solver" / "src"
JOBS = ROOT / "solver" / "jobs" / "src"

# The solver's layers, lowest first. A module may import only from its own layer and earlier ones.
ROOMS = [
    "error",
    "names",
    "limits",
    "control",
    "numerics",
    "wave/problem",
    "wave/scheme",
    "wave/plan",
    "wave/initial_data",
    "wave/evolution",
    "wave/sampling",
    "wave/solve",
    "wave/distant",
    "spacetime",
    "radial",
    "worldline",
    "green",
    "observables",
    "stages",
    "vector_paths",
]
FILES = sorted(
    file for file in SOURCE.rglob("*.rs") if file not in (SOURCE / "lib.rs", SOURCE / "wave/mod.rs")
)


def module_of(file):
    crate = JOBS if file.is_relative_to(JOBS) else SOURCE
    return file.relative_to(crate).with_suffix("").as_posix().removesuffix("/mod")


def code_of(file):
    """A file's code, without its comments and its tests."""
    code = re.split(r"^#\[cfg\(test\)\]\nmod tests", file.read_text(), flags=re.MULTILINE)[0]
    return re.sub(r"//.*", "", code)


def modules_used_by(file):
    """The modules that a Rust file imports through `crate::` or `super::`."""
    for supers, path in re.findall(r"(?<!\$)\b(?:crate::|((?:super::)+))(\{[^;]*\}|[\w:]+)", code_of(file)):
        start = module_of(file).split("/")[: -supers.count("super")] if supers else []
        for name in re.findall(r"[\w:]+", path):
            yield "/".join([*start, *name.strip(":").split("::")])


def place_of(module):
    places = [place for place, room in enumerate(ROOMS) if f"{module}/".startswith(f"{room}/")]
    # A name that lib.rs re-exports could come from any layer, so it ranks above all of them.
    return places[0] if places else len(ROOMS)


def test_the_source_and_its_imports_are_found():
    assert any(module for file in FILES for module in modules_used_by(file))


@pytest.mark.parametrize("file", FILES, ids=module_of)
def test_a_room_uses_only_those_before_it(file):
    own = place_of(module_of(file))
    assert own < len(ROOMS), "this module is in no room"
    if module_of(file) != "vector_paths":
        assert [module for module in modules_used_by(file) if place_of(module) > own] == []


def test_a_module_of_jobs_uses_only_those_above_it_in_its_table():
    order = re.findall(r"^//! \| \[?`(\w+)`", (JOBS / "lib.rs").read_text(), flags=re.MULTILINE)
    assert {*order, "lib"} == {path.stem for path in JOBS.iterdir()}
    for file in set(JOBS.rglob("*.rs")) - {JOBS / "lib.rs"}:
        own = order.index(module_of(file).split("/")[0])
        used = {module.split("/")[0] for module in modules_used_by(file)}
        assert used.isdisjoint(order[own + 1 :]), file


def test_the_wave_equation_knows_no_black_hole():
    files = list((SOURCE / "wave").rglob("*.rs"))
    assert files
    for file in files:
        assert not re.search("schwarzschild|regge|zerilli|horizon", code_of(file), re.IGNORECASE), file
