from collections.abc import Callable
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Contents: TypeAlias = tuple[str, dict[str, Any]]

VERSION: str
FORMAT_VERSION: int

def run(
    words: list[str], points: list[tuple[str, NDArray[np.float64]]] | None, warn: Callable[[str], None]
) -> tuple[_Contents, str | None]: ...
def column_name(label: str) -> str: ...
def read_hdf5(path: str | PathLike[str]) -> tuple[_Contents, str]: ...
def exact_weights() -> list[tuple[str, int, str]]: ...
