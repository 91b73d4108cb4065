"""Reads the files that nullcone writes."""

from __future__ import annotations

import csv
import json
import pathlib
import re
import zipfile
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._keywords import Path
from ._request import to_result
from ._result import Result

_SHORTFALL = "# shortfall: "
# A number with more digits than any double is printed with.
_LONG_NUMBER = re.compile(r"-?\d\.\d{24,}e-?\d+")


def load(path: Path) -> Result:
    """Reads a ``.h5``, ``.npz``, ``.csv`` or ``.json`` file from this or any earlier release.

    HDF5 and NumPy files give arrays with all their axes. CSV and JSON give flat columns.
    """
    file = pathlib.Path(path)
    readers = {".h5": _hdf5, ".hdf5": _hdf5, ".npz": _npz, ".csv": _csv, ".json": _json}
    if file.suffix.lower() not in readers:
        raise ValueError(f"{file} must end in one of {', '.join(readers)}")
    file.stat()
    try:
        return readers[file.suffix.lower()](file)
    except (LookupError, TypeError, EOFError, zipfile.BadZipFile, json.JSONDecodeError) as error:
        raise ValueError(
            f"cannot read {file}: it is damaged, or nullcone did not write it; restore it or compute it again"
        ) from error


def _check_version(file: pathlib.Path, version: int) -> None:
    if version > _native.FORMAT_VERSION:
        raise ValueError(
            f"cannot read {file}: it has format {version}, but this release knows only "
            f"{_native.FORMAT_VERSION}; install a later release"
        )


def _hdf5(file: pathlib.Path) -> Result:
    return to_result(_native.read_hdf5(file))


def _npz(file: pathlib.Path) -> Result:
    with np.load(file) as archive:
        metadata = json.loads(str(archive["metadata"]))
        _check_version(file, metadata["format_version"])
        return Result({name: archive[name] for name in metadata["dimensions"]}, metadata)


def _flat(columns: Mapping[str, NDArray[Any]], **known: object) -> Result:
    """Makes a result of flat ``columns``, with as much of the metadata as is ``known``."""
    unknown = {"command": "", "parameters": {}, "plan": [], "program_version": ""}
    return Result(columns, {**unknown, **known, "dimensions": dict.fromkeys(columns, ("row",))})


def _value(text: str) -> object:
    """Reads the value of a parameter, which is JSON or a bare word."""
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        return text


def _column(cells: Sequence[str]) -> NDArray[Any]:
    """Reads ``cells`` as integers if it can, or else as floats, or else as words."""
    for kind in (int, float):
        try:
            return np.array([kind(cell) for cell in cells])
        except ValueError:
            continue
    return np.array(cells)


def _with_low_words(name: str, cells: Sequence[str]) -> dict[str, NDArray[Any]]:
    """Reads the column ``name``. If it is in double-double, ``name_low`` has what its doubles leave out."""
    high = _column(cells)
    if high.dtype.kind != "f" or not any(map(_LONG_NUMBER.fullmatch, cells)):
        return {name: high}
    low = [
        float(Decimal(cell) - Decimal(word)) if np.isfinite(word) else np.nan
        for cell, word in zip(cells, high, strict=True)
    ]
    return {name: high, f"{name}_low": np.array(low)}


def _comments(file: pathlib.Path, lines: Sequence[str]) -> dict[str, object]:
    """Reads the metadata in the leading comment ``lines`` of a CSV file."""
    banner = re.match(r"# nullcone (?P<program>\S+), format (?P<format>\d+)", lines[0])
    if banner is None:
        raise LookupError("no banner")
    _check_version(file, int(banner["format"]))

    command, _, settings = lines[1].removeprefix("# command: ").partition(" ")
    # A formula that has spaces is between quotes.
    parameters = {name: _value(value) for name, value in re.findall(r'(\w+)=("[^"]*"|\S*)', settings)}
    reasons = [line.removeprefix(_SHORTFALL) for line in lines if line.startswith(_SHORTFALL)]
    return {
        "command": command,
        "parameters": parameters,
        "program_version": banner["program"],
        "shortfall": "\n".join(reasons) or None,
    }


def _csv(file: pathlib.Path) -> Result:
    text = file.read_text(encoding="utf-8-sig")
    if not text.endswith("\n"):
        raise EOFError("the last row was cut short")
    lines = text.splitlines()

    known: dict[str, object] = {}
    if lines[0].startswith("#"):
        known = _comments(file, lines)
    names, *rows = csv.reader(line for line in lines if line and not line.startswith("#"))
    columns: dict[str, NDArray[Any]] = {}
    for position, name in enumerate(names):
        columns |= _with_low_words(name, [row[position] for row in rows])
    # Only a ring-down can have no rows.
    if not known and not rows and "omega_real" not in names:
        raise LookupError("no rows")
    return _flat(columns, **known)


def _json(file: pathlib.Path) -> Result:
    text = file.read_text(encoding="utf-8-sig")
    rows = json.loads(text, parse_float=Decimal if _LONG_NUMBER.search(text) else float)
    # A table with no rows is an object of empty columns.
    if isinstance(rows, dict) and rows and all(column == [] for column in rows.values()):
        return _flat({name: np.array([]) for name in rows})
    columns: dict[str, NDArray[Any]] = {}
    for name in rows[0] if rows else ():
        values = [np.nan if row[name] is None else row[name] for row in rows]
        if any(isinstance(value, Decimal) for value in values):
            columns |= _with_low_words(name, [f"{value:e}".replace("+", "") for value in values])
        else:
            columns[name] = np.array(values)
    return _flat(columns)
