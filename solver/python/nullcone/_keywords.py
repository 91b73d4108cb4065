"""Converts a user's keywords to the few types that the Rust extension reads.

This module only converts types. Values and combinations of keywords are validated by the Rust code that the
``nullcone`` command also uses.
"""

from __future__ import annotations

import os
import pathlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _native
from ._arrays import Doubles, doubles, flat, has_more_digits
from ._declarations import Setting, declaration
from ._points import Column, point_columns

Number: TypeAlias = float | np.integer[Any] | np.floating[Any]
Path: TypeAlias = str | os.PathLike[str]
Scale: TypeAlias = Literal["linear", "log", "log-log"]


class Observer(_native.Observer):
    """An observer at infinity, which caches its Green functions from one `waveform` to the next.

    One evolution for each l and parity serves every orbit, every m and every time. An evolution is
    repeated only for an orbit that goes farther out than any before it, or for a tighter tolerance.

    Attributes:
        evolutions: The number of cached evolutions.
    """


@dataclass(frozen=True)
class EvenlySpaced:
    """A ``range`` of at least two numbers, which may be far too long to expand."""

    first: float
    last: float
    step: float


Plain: TypeAlias = str | Doubles | EvenlySpaced
Value: TypeAlias = Plain | bool | pathlib.Path | _native.Observer | list[Column] | dict[str, Plain]


def convert(function: str, keywords: Mapping[str, object]) -> dict[str, Value]:
    """Converts the keywords of a ``function``. A keyword that is None, off or empty is left out."""
    settings = declaration(function).settings
    values: dict[str, Value] = {}
    is_precise = _is_precise(keywords.get("tolerance"))
    for keyword, value in keywords.items():
        if value is None:
            continue
        setting = settings[keyword]
        match setting.kind:
            case "switch":
                if isinstance(value, str):
                    raise ValueError(f"{keyword} must be True or False, not {value!r:.60}")
                if value:
                    values[keyword] = True
            case "names":
                if names := _names(keyword, value):
                    values[keyword] = names
            case "assignments":
                if assignments := _assignments(keyword, value, is_precise):
                    values[keyword] = assignments
            case "path" | "table" if isinstance(value, str | os.PathLike):
                values[keyword] = pathlib.Path(os.fsdecode(value))
            case "table":
                values[keyword] = table = point_columns(
                    value, _columns(setting, keywords), _parameters(keywords)
                )
                if is_precise and any(column.is_rounded for column in table):
                    raise ValueError(f"{keyword} has more digits than doubles hold; give it as a text file")
            case "observer" if isinstance(value, _native.Observer):
                values[keyword] = value
            case "formula" if not isinstance(value, str):
                raise ValueError(
                    f'{keyword} must be a formula as text, such as "1 - 2/r" or the str() of a SymPy '
                    f"expression, not {value!r:.60}: nullcone needs its Taylor series, which a function "
                    "cannot give"
                )
            case "complex_list" if np.iscomplexobj(value):  # type: ignore[arg-type]
                if keywords.get(f"{keyword}_imag") is not None:
                    raise ValueError(f"{keyword} is complex already; leave out {keyword}_imag")
                series = np.asanyarray(value)
                values[keyword] = plain(keyword, series.real)
                values[f"{keyword}_imag"] = plain(keyword, series.imag)
            case _:
                values[keyword] = plain(keyword, value, is_precise)
    return values


def _is_precise(tolerance: object) -> bool:
    """Whether a ``tolerance`` calls for double-double. One that is no number is refused later."""
    try:
        return float(str(tolerance)) < _native.LEAST_TOLERANCE_OF_DOUBLES
    except ValueError:
        return False


def plain(keyword: str, value: object, is_precise: bool = False) -> Plain:
    """Converts a word, a number or a list. Text stays text.

    Numbers become doubles. If that would lose digits from a run that ``is_precise``, they become text.
    """
    if isinstance(value, str):
        return value
    # A slice tells whether a range has a second number, even if it is too long for ``len``.
    if isinstance(value, range) and value[1:]:
        first, last, step = map(float, doubles(keyword, [value[0], value[-1], value.step]))
        return EvenlySpaced(first, last, step)
    numbers = flat(keyword, doubles(keyword, value))
    return ",".join(map(str, np.ravel(value))) if is_precise and has_more_digits(value) else numbers  # type: ignore[call-overload]


def _columns(setting: Setting, keywords: Mapping[str, object]) -> list[list[str]]:
    """Lists the sets of columns that a table may have. Rows without names are read as the first set."""
    choices: list[list[str]] = setting.choices
    if keywords.get("observer") is not None:
        choices = [["depth", place] for _, place in choices]
    return choices if keywords.get("x0") is None else choices[::-1]


def _parameters(keywords: Mapping[str, object]) -> list[str]:
    """Lists the names of the formula parameters in the keyword ``set``."""
    given = keywords.get("set")
    return [str(name) for name in given] if isinstance(given, Mapping) else []


def _assignments(keyword: str, value: object, is_precise: bool) -> dict[str, Plain]:
    if not isinstance(value, Mapping):
        raise ValueError(f'{keyword} must be a dict such as {{"Q": [0.4, 0.8]}}, not {value!r:.60}')
    return {
        str(name): plain(f"{name!s:.40} in {keyword}", values, is_precise) for name, values in value.items()
    }


def _names(keyword: str, value: object) -> str:
    """Joins a sequence of names with commas. A string is already in that form."""
    if isinstance(value, str):
        return value
    if isinstance(value, Sequence | np.ndarray):
        return ",".join(map(str, value))
    raise ValueError(f"{keyword} must be a string or a list of names, not {value!r:.60}")
