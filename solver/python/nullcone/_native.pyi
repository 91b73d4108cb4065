from collections.abc import Callable
from os import PathLike
from typing import Any

from ._keywords import Value
from ._tables import Table

VERSION: str
FORMAT_VERSION: int
LEAST_TOLERANCE_OF_DOUBLES: float
FIXED_ELSEWHERE: list[str]

class Contents:
    metadata: str
    arrays: dict[str, Any]
    figure: Contents | None
    shortfall: str | None

class ExactStencil:
    family: str
    order: int
    weights: str

class KeptSurrogate:
    def __init__(self, r_min: float, r_max: float) -> None: ...

class Observer:
    @property
    def evolutions(self) -> int: ...

def declaration(function: str) -> tuple[str, list[tuple[str, list[str]]]]: ...
def run(function: str, keywords: dict[str, Value], warn: Callable[[str], None]) -> Contents: ...
def write(table: Table, keywords: dict[str, Value]) -> None: ...
def picture(table: Table, scale: str | None, title: str | None) -> str: ...
def cells(table: Table, rows: list[int]) -> list[list[str]]: ...
def column_name(label: str) -> str: ...
def read_hdf5(path: str | PathLike[str]) -> Contents: ...
def exact_stencils() -> list[ExactStencil]: ...
