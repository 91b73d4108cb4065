"""Labelled arrays, with the record of how they were made."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from numpy.typing import NDArray

# The text of a result shows an array of at most so many numbers, and otherwise only its shape.
_MOST_SHOWN = 4


class Result(Mapping[str, NDArray[Any]]):
    """The columns of a command as arrays: ``result["g"]`` or ``result.g``.

    Attributes:
        command: The command that gives this result.
        dimensions: For each array, the names of its axes.
        parameters: Everything that the result depends on, apart from its coordinates.
        plan: How it was computed, with an entry for each mode or base point.
        program_version: The release of nullcone that computed it.
    """

    def __init__(self, arrays: Mapping[str, NDArray[Any]], metadata: Mapping[str, Any]) -> None:
        self._arrays = dict(arrays)
        self.command: str = metadata["command"]
        self.dimensions: dict[str, tuple[str, ...]] = {
            name: tuple(axes) for name, axes in metadata["dimensions"].items()
        }
        self.parameters: dict[str, Any] = metadata["parameters"]
        self.plan: list[dict[str, Any]] = metadata["plan"]
        self.program_version: str = metadata["program_version"]

    def _drop(self, axes: Collection[str]) -> Result:
        """Removes these axes, each of length one, from every array."""
        for name, labels in self.dimensions.items():
            index = tuple(0 if label in axes else slice(None) for label in labels)
            self._arrays[name] = self._arrays[name][index]
            self.dimensions[name] = tuple(label for label in labels if label not in axes)
        return self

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
            is_short = array.size <= _MOST_SHOWN and array.ndim <= 1
            contents = str(array) if is_short else f"shape {array.shape}"
            lines.append(f"  {name}({', '.join(self.dimensions[name])}) {contents}")
        return "\n".join(lines)
