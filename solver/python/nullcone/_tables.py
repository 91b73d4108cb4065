"""Converts a result's arrays to the table that the Rust extension can save, plot or display."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Doubles


@dataclass(frozen=True)
class Column:
    """One flat array, with the indices of its axes. If it has ``words``, its values index those."""

    name: str
    axes: list[int]
    values: Doubles
    is_whole: bool
    words: list[str]


@dataclass(frozen=True)
class Table:
    """A table for the Rust extension: its metadata as JSON, and its columns."""

    metadata: str
    columns: list[Column]


def lengths_of_axes(
    arrays: Mapping[str, NDArray[Any]], dimensions: Mapping[str, Sequence[str]]
) -> dict[str, int]:
    """Returns the length of each axis, in the order in which rows run over them."""
    lengths: dict[str, int] = {}
    for name in sorted(arrays, key=lambda name: -len(dimensions[name])):
        lengths.update(zip(dimensions[name], np.shape(arrays[name]), strict=True))
    return lengths


def to_table(arrays: Mapping[str, NDArray[Any]], metadata: Mapping[str, Any]) -> Table:
    """Makes the table of some ``arrays``. A loaded result gets default display metadata."""
    presentation = {"method": "", "has_own_units": False, **metadata.get("presentation", {})}
    if "axes" not in presentation:
        presentation["axes"] = list(lengths_of_axes(arrays, metadata["dimensions"]).items())
    axes = [name for name, _ in presentation["axes"]]

    columns = []
    for name, array in arrays.items():
        flat = np.ravel(array)
        words = [str(word) for word in flat] if flat.dtype.kind in "UO" else []
        values = np.arange(len(words), dtype=np.float64) if words else flat.astype(np.float64, copy=False)
        own_axes = [axes.index(axis) for axis in metadata["dimensions"][name]]
        columns.append(Column(name, own_axes, values, flat.dtype.kind in "iu", words))
    return Table(json.dumps({**metadata, "presentation": presentation}), columns)
