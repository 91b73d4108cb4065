"""A surrogate for the scalar self-force, which is built once and serves many calls."""

from __future__ import annotations

from typing import Any

from . import _commands, _native
from ._result import Result


class Surrogate:
    """A table of poles that gives the scalar self-force on any smooth worldline in a range of radii.

    The first call builds the table, which takes some seconds. It is freed with this object.

    Args:
        r_min: The least radius, from 3.
        r_max: The largest radius, up to 60. The whole past of a worldline must lie in the range.
    """

    def __init__(self, r_min: float = 3, r_max: float = 30) -> None:
        self._range = (float(r_min), float(r_max))
        self._kept = _native.KeptSurrogate(*self._range)

    def __repr__(self) -> str:
        return f"Surrogate(r_min={self._range[0]}, r_max={self._range[1]})"

    def self_force(self, **keywords: Any) -> Result:  # noqa: ANN401
        """Calls `nullcone.self_force` with this surrogate as its method."""
        r_min, r_max = self._range
        return _commands.self_force(method="surrogate", r_min=r_min, r_max=r_max, **keywords)

    def inspiral(self, **keywords: Any) -> Result:  # noqa: ANN401
        """Calls `nullcone.inspiral` with this surrogate."""
        r_min, r_max = self._range
        return _commands.inspiral(r_min=r_min, r_max=r_max, **keywords)
