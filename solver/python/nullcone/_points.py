"""From a user's table of points to its named columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._arrays import Doubles, doubles, has_more_digits

# Synonyms that are accepted for a column's name, if the columns are in the usual order.
_WORDS = {"t": ("time", "lag"), "r": ("radius",), "gamma": ("angle",), "phi": ("angle",)}


@dataclass(frozen=True)
class Column:
    """One column of a table of points."""

    name: str
    values: Doubles
    # Whether the doubles have lost some of the digits that were given.
    is_rounded: bool = False


def point_columns(
    points: object, choices: Sequence[Sequence[str]], parameters: Sequence[str] = ()
) -> list[Column]:
    """Finds the first of these ``choices`` of columns that a table names, or else takes them by position.

    Columns that could contradict other keywords, or these ``parameters``, are kept for a check.
    """
    table = _rows_as_columns(points, choices[0])
    labels = _labels(table)
    names = [_native.column_name(label) for label in labels]
    for wanted in choices:
        if all(name in names for name in wanted):
            return _by_name(
                table, labels, [*wanted, *_native.FIXED_ELSEWHERE, *map(_native.column_name, parameters)]
            )

    wanted = choices[0]
    if labels:
        listed = f"{', '.join(labels):.80}"
        is_data_frame = hasattr(table, "columns")
        if not (is_data_frame and _are_words_for(names, wanted)):
            raise ValueError(f"points must have columns named {', '.join(wanted)}, but has {listed}")
    return _by_position(table, wanted)


def _rows_as_columns(points: object, by_position: Sequence[str]) -> object:
    """Turns rows that name their own fields, as dicts and named tuples do, into a dict of columns.

    Named tuples whose fields are synonyms of the columns ``by_position`` are returned unchanged.
    """
    if not isinstance(points, list | tuple) or not points:
        return points
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in points]
    if not all(isinstance(row, Mapping) for row in rows):
        return points

    names = [_native.column_name(str(label)) for label in rows[0]]
    if isinstance(points[0], tuple) and _are_words_for(names, by_position):
        return points
    return {label: [row.get(label) for row in rows] for label in rows[0]}


def _labels(table: Any) -> list[str]:  # noqa: ANN401
    """Returns those labels of a record array, a mapping or a data frame that are text."""
    labels = getattr(getattr(table, "dtype", None), "names", None)
    if labels is None:
        labels = table if isinstance(table, Mapping) else getattr(table, "columns", ())
    return [label for label in labels if isinstance(label, str)]


def _are_words_for(names: Sequence[str], wanted: Sequence[str]) -> bool:
    """Whether ``names`` such as "time" and "radius" are synonyms of the ``wanted`` columns, in order."""
    return len(names) == len(wanted) and all(
        name == column or name in _WORDS.get(column, ()) for name, column in zip(names, wanted, strict=True)
    )


def _by_name(table: Any, labels: Sequence[str], wanted: Sequence[str]) -> list[Column]:  # noqa: ANN401
    found = []
    for label in labels:
        name = _native.column_name(label)
        if name in wanted:
            values = doubles(f"the column {label} of points", table[label])
            if values.ndim > 1:
                raise ValueError(f"the column {label} of points must be flat, not of shape {values.shape}")
            found.append(Column(name, values, has_more_digits(table[label])))

    # A scalar is broadcast to a whole column.
    length = max((column.values.size for column in found if column.values.ndim == 1), default=1)
    columns = []
    for column in found:
        values = column.values if column.values.ndim == 1 else np.full(length, column.values)
        columns.append(Column(column.name, values, column.is_rounded))
    return columns


def _by_position(table: object, wanted: Sequence[str]) -> list[Column]:
    rows = doubles("points", table)
    if rows.ndim != 2 or rows.shape[1] != len(wanted) or not rows.size:
        raise ValueError(f"points must be rows of ({', '.join(wanted)}), not shape {rows.shape}")
    is_rounded = has_more_digits(table)
    return [Column(name, rows[:, position], is_rounded) for position, name in enumerate(wanted)]
