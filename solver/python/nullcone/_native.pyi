from collections.abc import Callable
from os import PathLike
from typing import Any

from ._keywords import Value

VERSION: str
FORMAT_VERSION: int

class Contents:
    metadata: str
    arrays: dict[str, Any]
    program_version: str
    shortfall: str | None

class ExactStencil:
    family: str
    order: int
    weights: str

class Observer:
    @property
    def evolutions(self) -> int: ...

def run(function: str, keywords: dict[str, Value], warn: Callable[[str], None]) -> Contents: ...
def column_name(label: str) -> str: ...
def read_hdf5(path: str | PathLike[str]) -> Contents: ...
def exact_stencils() -> list[ExactStencil]: ...
