"""What every function that computes does with its arguments."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ._keywords import Common, Resources
from ._request import Request
from ._result import Result


def run(function: str, arguments: Mapping[str, object], common: Resources) -> Result:
    """Runs a ``function``, whose ``arguments`` are its ``locals()`` before it has set any other."""
    for name in common:
        if name not in Common.__annotations__:
            raise TypeError(f"unexpected keyword argument '{name}'")
    own = {name: value for name, value in arguments.items() if name != "common"}
    return Request.of(function, {**own, **common}).run()


def are_scalars(**arguments: ArrayLike | None) -> bool:
    """Whether each argument is one number or is left out."""
    return scalar_axes(**arguments) == list(arguments)


def scalar_axes(**arguments: ArrayLike | None) -> list[str]:
    """Returns the names whose argument is one number or is left out. A result has no axis for those."""
    names = []
    for name, value in arguments.items():
        is_list = isinstance(value, str | range) or (value is not None and np.ndim(value) > 0)
        if not is_list:
            names.append(name)
    return names
