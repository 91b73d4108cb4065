"""Labelled arrays, with the record of how they were made."""

from __future__ import annotations

import importlib
import json
import math
import pathlib
import tempfile
from collections.abc import Collection, Iterator, Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._display import Plot, as_html
from ._keywords import Path, Scale, convert
from ._matplotlib import draw
from ._tables import Table, lengths_of_axes, to_table

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.figure import Figure

# The command whose output settings `save` and `plot` use. Every command has the same output settings.
_ANY_COMMAND = "modes"
# The size of the largest array that a result's repr prints in full. For a larger array it prints the shape.
_MOST_SHOWN = 4


def _optional(module: str) -> ModuleType:
    """Imports a ``module`` that nullcone does not depend on."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"to_{package} needs {package}; run: pip install {package}") from error


class Result(Mapping[str, NDArray[Any]]):
    """The columns of a command as arrays: ``result["g"]`` or ``result.g``.

    Attributes:
        command: The command that gives this result.
        dimensions: For each array, the names of its axes.
        parameters: Everything that the result depends on, apart from its coordinates.
        plan: How the result was computed, with an entry for each mode or base point.
        program_version: The release of nullcone that computed the result.
        shortfall: Why the result does not meet the request, or None if it does.
    """

    def __init__(
        self, arrays: Mapping[str, NDArray[Any]], metadata: Mapping[str, Any], figure: Result | None = None
    ) -> None:
        self._arrays = dict(arrays)
        # The metadata keep every axis, as a file does, even after `_drop` removes axes from the arrays.
        self._metadata = dict(metadata)
        self._figure = figure
        self.command: str = metadata["command"]
        self.dimensions: dict[str, tuple[str, ...]] = {
            name: tuple(axes) for name, axes in metadata["dimensions"].items()
        }
        self.parameters: dict[str, Any] = metadata["parameters"]
        self.plan: list[dict[str, Any]] = metadata["plan"]
        self.program_version: str = metadata["program_version"]
        self.shortfall: str | None = metadata.get("shortfall")

    def _drop(self, axes: Collection[str]) -> Result:
        """Removes these axes, if they have length one, from every array."""
        lengths = lengths_of_axes(self._arrays, self.dimensions)
        axes = [axis for axis in axes if lengths.get(axis) == 1]
        for name, labels in self.dimensions.items():
            index = tuple(0 if label in axes else slice(None) for label in labels)
            self._arrays[name] = self._arrays[name][index]
            self.dimensions[name] = tuple(label for label in labels if label not in axes)
        return self

    def to_pandas(self) -> pandas.DataFrame:
        """Returns the result as a data frame laid out like its CSV. ``attrs`` holds the parameters."""
        lengths = lengths_of_axes(self._arrays, self.dimensions)
        columns = {}
        for name, array in self._arrays.items():
            shape = [length if axis in self.dimensions[name] else 1 for axis, length in lengths.items()]
            columns[name] = np.broadcast_to(np.reshape(array, shape), tuple(lengths.values())).flatten()
        frame: pandas.DataFrame = _optional("pandas").DataFrame(columns)
        frame.attrs.update(self._record())
        return frame

    def to_xarray(self) -> xarray.Dataset:
        """Returns the result's arrays on their named axes. The dataset's ``attrs`` hold the parameters."""
        most_axes = max(map(len, self.dimensions.values()), default=0)
        variables = {name: (self.dimensions[name], np.array(array)) for name, array in self._arrays.items()}
        dataset: xarray.Dataset = _optional("xarray").Dataset(variables, attrs=self._record())
        places = [
            name for name, axes in self.dimensions.items() if len(axes) < most_axes or name in ("l", "m")
        ]
        return dataset.set_coords(places)

    def save(self, path: Path, *, no_comments: bool = False) -> None:
        """Writes the ``.h5``, ``.npz``, ``.csv``, ``.json`` or ``.tex`` file that ``out=path`` would have."""
        _native.write(self._table(), convert(_ANY_COMMAND, {"out": path, "no_comments": no_comments}))

    def plot(
        self, path: Path | None = None, *, scale: Scale | None = None, title: str | None = None
    ) -> Plot | None:
        """Plots the result in an ``.svg`` or ``.png`` file, or without a ``path`` returns a notebook plot.

        Args:
            path: The file.
            scale: The default is whatever suits the result. A log scale shows absolute values.
            title: The default names the settings.
        """
        if path is not None:
            shown = self if self._figure is None else self._figure
            _native.write(
                shown._table(), convert(_ANY_COMMAND, {"plot": path, "scale": scale, "title": title})
            )
            return None
        with tempfile.TemporaryDirectory() as folder:
            file = pathlib.Path(folder, "plot.svg")
            self.plot(file, scale=scale, title=title)
            return Plot(file.read_text(encoding="utf-8"))

    def to_matplotlib(self, *, scale: Scale | None = None, title: str | None = None) -> Figure:
        """Returns the result's plot as a matplotlib figure. The arguments are those of `plot`."""
        shown = self if self._figure is None else self._figure
        return draw(_optional("matplotlib.pyplot"), json.loads(_native.picture(shown._table(), scale, title)))

    def _record(self) -> dict[str, Any]:
        return {"command": self.command, "program_version": self.program_version, **self.parameters}

    def _table(self) -> Table:
        return to_table(self._arrays, self._metadata)

    def _repr_html_(self) -> str:
        count = math.prod(lengths_of_axes(self._arrays, self.dimensions).values())
        settings = "".join(f", {name} = {value}" for name, value in self.parameters.items())
        caption = f"nullcone {self.command}: {count} {'row' if count == 1 else 'rows'}{settings}"
        return as_html(self._table(), count, caption)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._arrays[name]

    def __getattr__(self, name: str) -> NDArray[Any]:
        arrays: dict[str, NDArray[Any]] = self.__dict__.get("_arrays", {})
        if name not in arrays:
            raise AttributeError(f"this result has no {name}; it has {', '.join(arrays)}")
        return arrays[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._arrays]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        lines = [f"nullcone {self.command}"]
        for name, array in self._arrays.items():
            # A column of words is a list, which has no shape of its own.
            is_short = np.size(array) <= _MOST_SHOWN and np.ndim(array) <= 1
            contents = str(array) if is_short else f"shape {np.shape(array)}"
            lines.append(f"  {name}({', '.join(self.dimensions[name])}) {contents}")
        return "\n".join(lines)
