"""From keywords to the words of a command, and from its table to a result."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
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


def _numbers(name: str, value: object) -> NDArray[np.float64]:
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO" or np.ma.is_masked(value):
            raise TypeError
        return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be real numbers with none masked, not {value!r:.60}") from None


def _text(name: str, value: object) -> str:
    """A value as the command line writes it. Floats keep every bit."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, range) and value.step > 0 and value:
        return f"{value[0]}:{value[-1]}:{value.step}"
    if name == "derivatives" and isinstance(value, Sequence | np.ndarray):
        return ",".join(map(str, value))
    array = _numbers(name, value)
    if array.ndim > 1:
        raise ValueError(f"{name} must be a number or a flat list, but has shape {array.shape}")
    return ",".join(repr(number).removesuffix(".0") for number in array.ravel().tolist())


@dataclass(frozen=True)
class Command:
    """A command with its flags. It can be sent to another process."""

    name: str
    flags: Mapping[str, str | None]
    points: NDArray[np.float64] | None

    @staticmethod
    def of(name: str, keywords: Mapping[str, object]) -> Command:
        flags: dict[str, str | None] = {}
        points = None
        for keyword, value in keywords.items():
            is_switch = keyword in ("portable", "keep_direct")
            if value is None or (is_switch and not value):
                continue
            if keyword == "points" and not isinstance(value, str | os.PathLike):
                columns = _POINT_COLUMNS.get(name, ("t", "r"))
                points = _numbers(keyword, value)
                if points.ndim != 2 or points.shape[1] != len(columns) or not points.size:
                    raise ValueError(
                        f"points must be rows of ({', '.join(columns)}), not shape {points.shape}"
                    )
                flags[keyword] = "array"
            elif is_switch:
                flags[keyword] = None
            elif (text := _text(keyword, value)) or keyword != "derivatives":
                flags[keyword] = text
        return Command(name, flags, None if points is None else points.ravel())

    def with_flags(self, **flags: str | None) -> Command:
        return Command(self.name, {**self.flags, **flags}, self.points)

    def run(self, stacklevel: int = 3) -> Result:
        words = [
            f"--{name.replace('_', '-')}" + ("" if text is None else f"={text}")
            for name, text in self.flags.items()
        ]
        (metadata, arrays), notes, shortfall = _native.run([self.name, *words], self.points)
        for note in notes:
            warnings.warn(note, stacklevel=stacklevel)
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
