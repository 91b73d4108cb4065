"""The display of a result and of its plot in a notebook."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass, field

from . import _native
from ._tables import Table

# The number of rows that a notebook shows at each end of a long table.
_ROWS_AT_EACH_END = 6


@dataclass(frozen=True)
class Plot:
    """A plot that a notebook displays. ``svg`` is its SVG source."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def as_html(table: Table, count: int, caption: str) -> str:
    """Returns the first and last of the ``count`` rows of a ``table``, each value rounded to its error."""
    is_cut = count > 2 * _ROWS_AT_EACH_END
    rows = (
        [*range(_ROWS_AT_EACH_END), *range(count - _ROWS_AT_EACH_END, count)] if is_cut else [*range(count)]
    )
    lines = [_row("td", cells) for cells in zip(*_native.cells(table, rows), strict=True)]
    if is_cut:
        lines.insert(_ROWS_AT_EACH_END, _row("td", ["..."] * len(table.columns)))
    head = _row("th", [column.name for column in table.columns])
    body = "\n".join(lines)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table><p>{html.escape(caption)}</p>"
