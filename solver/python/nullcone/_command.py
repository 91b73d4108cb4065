"""From keywords to the words of a command, and from its table to a result."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Columns, numbers, point_columns
from ._result import Result

Number: TypeAlias = float | np.integer[Any] | np.floating[Any]
Path: TypeAlias = str | os.PathLike[str]

_POINT_COLUMNS = {"green": ("t", "r", "gamma")}


class Resources(TypedDict, total=False):
    """Keywords that every computation takes."""

    threads: Number
    portable: bool
    max_l: Number
    max_points: Number
    max_cells: Number
    max_memory: Number


class Common(Resources, total=False):
    """The resources, and files to write beside the result."""

    out: Path
    plot: Path


def _text(name: str, value: object) -> str:
    """A value as the command line writes it. Floats keep every bit."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, range) and value.step > 0 and value[1:]:
        return f"{value[0]}:{value[-1]}:{value.step}"
    if name == "derivatives" and isinstance(value, Sequence | np.ndarray):
        return ",".join(map(str, value))
    array = numbers(name, value)
    if array.ndim > 1:
        raise ValueError(f"{name} must be a number or a flat list, but has shape {array.shape}")
    bad = np.flatnonzero(~np.isfinite(array))
    if array.ndim and bad.size:
        raise ValueError(f"{name} must be finite, but is {array[bad[0]]} at index {bad[0]}")
    return ",".join(repr(number).removesuffix(".0") for number in array.ravel().tolist())


@dataclass(frozen=True)
class Command:
    """A command with its flags. It can be sent to another process."""

    name: str
    flags: Mapping[str, str | None]
    points: Columns | None

    @staticmethod
    def of(name: str, keywords: Mapping[str, object]) -> Command:
        flags: dict[str, str | None] = {}
        points = None
        for keyword, value in keywords.items():
            is_switch = keyword in ("portable", "keep_direct")
            if value is None or (is_switch and not value):
                continue
            if keyword == "points" and not isinstance(value, str | os.PathLike):
                points = point_columns(value, _POINT_COLUMNS.get(name, ("t", "r")), stacklevel=3)
                flags[keyword] = "array"
            elif is_switch:
                flags[keyword] = None
            elif (text := _text(keyword, value)) or keyword != "derivatives":
                flags[keyword] = text
        return Command(name, flags, points)

    def with_flags(self, **flags: str | None) -> Command:
        return Command(self.name, {**self.flags, **flags}, self.points)

    def run(self, stacklevel: int = 3) -> Result:
        words = [
            f"--{name.replace('_', '-')}" + ("" if text is None else f"={text}")
            for name, text in self.flags.items()
        ]

        def warn(note: str) -> None:
            warnings.warn(note, stacklevel=stacklevel + 1)

        (metadata, arrays), shortfall = _native.run([self.name, *words], self.points, warn)
        result = Result(arrays, json.loads(metadata))
        if shortfall is not None:
            error = RuntimeError(shortfall)
            error.result = result  # type: ignore[attr-defined]
            raise error
        return result


def scalar_axes(**arguments: ArrayLike | None) -> list[str]:
    """The names whose argument is one number or is left out. A result has no axis for those."""
    return [
        name
        for name, value in arguments.items()
        if value is None or (not isinstance(value, str | range) and np.ndim(value) == 0)
    ]
