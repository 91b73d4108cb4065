"""From a user's keywords to the few forms that the native half reads.

Only the form of a value is settled here. The rules on values, and on which keywords go together, are
those of the command, and are applied by the same code.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

from ._arrays import Doubles, doubles, flat
from ._native import Observer
from ._points import Column, point_columns

Number: TypeAlias = float | np.integer[Any] | np.floating[Any]
Path: TypeAlias = str | os.PathLike[str]
Scale: TypeAlias = Literal["linear", "log", "log-log"]

_SWITCHES = (
    "portable",
    "no_comments",
    "keep_direct",
    "subtract_direct",
    "pointwise",
    "time_domain",
    "exact",
    "expansion",
    "total",
    "periapsis",
)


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
    no_comments: bool
    plot: Path
    scale: Scale


@dataclass(frozen=True)
class EvenlySpaced:
    """A ``range`` of at least two numbers, which may be far too long to expand."""

    first: float
    last: float
    step: float


Plain: TypeAlias = str | Doubles | EvenlySpaced


@dataclass(frozen=True)
class Assignment:
    """One parameter of a formula, with its values."""

    name: str
    values: Plain


Value: TypeAlias = Plain | bool | Observer | list[str] | list[Column] | list[Assignment] | tuple[Plain, Plain]


def convert(function: str, keywords: Mapping[str, object]) -> dict[str, Value]:
    """Converts the keywords of a ``function``. One that is None, or a switch that is off, is left out."""
    values: dict[str, Value] = {}
    for keyword, value in keywords.items():
        if value is None:
            continue
        if keyword in _SWITCHES:
            if value:
                values[keyword] = True
        elif keyword == "derivatives":
            values[keyword] = _derivatives(value)
        elif keyword == "points" and not isinstance(value, str | os.PathLike):
            values[keyword] = point_columns(
                value, _choices_of_columns(function, keywords), _parameters(keywords)
            )
        elif keyword == "worldline" and not isinstance(value, str | os.PathLike):
            values[keyword] = point_columns(value, [("t", "r", "phi")])
        elif keyword == "observer" and isinstance(value, Observer):
            values[keyword] = value
        elif keyword in ("lapse", "potential") and not isinstance(value, str):
            raise ValueError(
                f'{keyword} must be a formula as text, such as "1 - 2/r" or the str() of a SymPy expression, '
                f"not {value!r:.60}: nullcone needs its Taylor series, which a function cannot give"
            )
        elif keyword == "g" and np.iscomplexobj(value):  # type: ignore[arg-type]
            series = np.asanyarray(value)
            values["g"], values["g_imag"] = plain("g", series.real), plain("g", series.imag)
        elif keyword == "set":
            values[keyword] = _assignments(value)
        else:
            values[keyword] = plain(keyword, value)
    return values


def plain(keyword: str, value: object) -> Plain:
    """Converts a word, a path, a number or a list. Text stays text, and numbers stay numbers."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    # A slice tells whether a range has a second number, even if it is too long for ``len``.
    if isinstance(value, range) and value[1:]:
        first, last, step = map(float, doubles(keyword, [value[0], value[-1], value.step]))
        return EvenlySpaced(first, last, step)
    return flat(keyword, doubles(keyword, value))


def _choices_of_columns(function: str, keywords: Mapping[str, object]) -> list[tuple[str, ...]]:
    """Lists the columns that a table of points may have, with those of the base point's kind first."""
    if function == "green":
        return [("t", "r", "gamma")]
    if function in ("tail", "direct"):
        return [("t", "r")]
    if keywords.get("observer") is not None:
        return [("depth", "r"), ("depth", "x")]
    if keywords.get("x0") is None:
        return [("t", "r"), ("t", "x")]
    return [("t", "x"), ("t", "r")]


def _parameters(keywords: Mapping[str, object]) -> list[str]:
    """Lists the names of the parameters that are set."""
    given = keywords.get("set")
    return [str(name) for name in given] if isinstance(given, Mapping) else []


def _assignments(value: object) -> list[Assignment]:
    if not isinstance(value, Mapping):
        raise ValueError(f'set must be a dict such as {{"Q": [0.4, 0.8]}}, not {value!r:.60}')
    return [Assignment(str(name), plain(f"{name!s:.40} in set", values)) for name, values in value.items()]


def _derivatives(value: object) -> list[str]:
    """Lists the names in a string such as "t,x0", or in a sequence of such strings."""
    if isinstance(value, str):
        names = value
    elif isinstance(value, Sequence | np.ndarray):
        names = ",".join(map(str, value))
    else:
        raise ValueError(f"derivatives must be a string or a list of names, not {value!r:.60}")
    return names.split(",") if names else []
