"""One call to the Rust extension, and its result."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass

from . import _native
from ._keywords import Value, convert
from ._result import Result
from ._warnings import warn


@dataclass(frozen=True)
class Request:
    """The name of a function, with its converted keywords. It can be sent to another process."""

    function: str
    values: Mapping[str, Value]

    @staticmethod
    def of(function: str, keywords: Mapping[str, object]) -> Request:
        """Makes the request of a call with these ``keywords``."""
        return Request(function, convert(function, keywords))

    def with_values(self, **values: Value) -> Request:
        """Returns the same request with some more values, which are already converted."""
        return Request(self.function, {**self.values, **values})

    def run(self) -> Result:
        """Computes the result. A shortfall raises ``RuntimeError``, whose ``result`` is the partial one."""
        try:
            contents = _native.run(self.function, dict(self.values), warn)
        except KeyboardInterrupt as interrupt:
            if hasattr(interrupt, "result"):
                interrupt.result = to_result(interrupt.result)
            raise
        result = to_result(contents)
        if contents.shortfall is not None:
            error = RuntimeError(contents.shortfall)
            error.result = result  # type: ignore[attr-defined]
            raise error
        return result


def to_result(contents: _native.Contents) -> Result:
    """Wraps a table that the Rust extension has computed or read."""
    figure = None if contents.figure is None else to_result(contents.figure)
    return Result(contents.arrays, json.loads(contents.metadata), figure)
