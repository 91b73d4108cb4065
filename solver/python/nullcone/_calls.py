"""The shared implementation of the package's functions that run a command."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import ParamSpec

import numpy as np

from ._declarations import Setting, declaration
from ._request import Request
from ._result import Result

Keywords = ParamSpec("Keywords")


def runs_command(signature: Callable[Keywords, Result]) -> Callable[Keywords, Result]:
    """Decorates a stub to run the command of the same name, with only the keywords that the caller gave."""

    @functools.wraps(signature)
    def call(*arguments: Keywords.args, **keywords: Keywords.kwargs) -> Result:
        # Calling the empty stub raises Python's own TypeError for a keyword that is unknown or missing.
        signature(*arguments, **keywords)
        result = Request.of(signature.__name__, keywords).run()
        return result._drop(_unwanted_axes(signature.__name__, keywords))

    return call


def _unwanted_axes(function: str, keywords: Mapping[str, object]) -> list[str]:
    """Lists the optional axes to drop from a result, because none of their keywords was given as a list."""
    command = declaration(function)
    lists = {name for name, value in keywords.items() if _is_list(command.settings[name], value)}
    return [axis for axis, settings in command.optional_axes if lists.isdisjoint(settings)]


def _is_list(setting: Setting, value: object) -> bool:
    if setting.kind == "number_or_list" and isinstance(value, str):
        return "," in value or ":" in value
    if setting.kind in ("list", "number_or_list"):
        return isinstance(value, str | range) or np.ndim(value) > 0  # type: ignore[arg-type]
    return value is not None
