"""From a user's arrays and tables to arrays of doubles."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native

Columns: TypeAlias = list[tuple[str, NDArray[np.float64]]]

# A table of points may name these, but they are set by other keywords.
_FIXED_ELSEWHERE = ("r0", "x0", "l", "spin")
_COORDINATES = ("t", "r", "x", "gamma", *_FIXED_ELSEWHERE)


def numbers(name: str, value: object) -> NDArray[np.float64]:
    """The argument ``name`` as doubles, if it holds only real numbers."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO" or np.ma.is_masked(value):
            raise TypeError
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be real numbers with none masked, not {value!r:.60}") from None


def point_columns(points: object, wanted: Sequence[str], stacklevel: int) -> Columns:
    """The columns of a table of points: by their names if it has any, and otherwise by position."""
    table = _as_table(points)
    labels = _labels(table)
    names = [_native.column_name(label) for label in labels]
    if all(name in names for name in wanted):
        return _by_name(table, labels, wanted)
    if labels:
        # A data frame with labels of its own, such as "time" and "radius", is rows in the stated order.
        is_in_order = len(names) == len(wanted) and all(
            name == expected or name not in _COORDINATES for name, expected in zip(names, wanted, strict=True)
        )
        listed = f"{', '.join(labels):.80}"
        if not (is_in_order and hasattr(table, "columns")):
            raise ValueError(f"points must have columns named {', '.join(wanted)}, but has {listed}")
        warnings.warn(
            f"the columns {listed} of points are taken to be {', '.join(wanted)}; give them those names",
            stacklevel=stacklevel + 1,
        )
    rows = numbers("points", table)
    if rows.ndim != 2 or rows.shape[1] != len(wanted) or not rows.size:
        raise ValueError(f"points must be rows of ({', '.join(wanted)}), not shape {rows.shape}")
    return [(name, rows[:, place]) for place, name in enumerate(wanted)]


def _as_table(points: object) -> object:
    """Rows that name their own fields, as a list of dicts or of named tuples does, become columns."""
    if not isinstance(points, list | tuple) or not points:
        return points
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in points]
    if not all(isinstance(row, Mapping) for row in rows):
        return points
    names = [_native.column_name(str(label)) for label in rows[0]]
    if isinstance(points[0], tuple) and not ("t" in names and "r" in names):
        return points
    return {label: [row.get(label) for row in rows] for label in rows[0]}


def _labels(table: Any) -> list[str]:  # noqa: ANN401
    """The labels of the columns of a mapping, a data frame or a record array that are text."""
    labels = getattr(getattr(table, "dtype", None), "names", None)
    if labels is None:
        labels = table if isinstance(table, Mapping) else getattr(table, "columns", ())
    return [label for label in labels if isinstance(label, str)]


def _by_name(table: Any, labels: Sequence[str], wanted: Sequence[str]) -> Columns:  # noqa: ANN401
    columns: Columns = []
    for label in labels:
        name = _native.column_name(label)
        if name in wanted or name in _FIXED_ELSEWHERE:
            values = numbers(f"the column {label} of points", table[label])
            if values.ndim > 1:
                raise ValueError(f"the column {label} of points must be flat, not of shape {values.shape}")
            columns.append((name, values))
    # One number stands for a whole column.
    length = max((values.size for _, values in columns if values.ndim), default=1)
    return [(name, values if values.ndim else np.full(length, values)) for name, values in columns]
