"""A result's plot as a matplotlib figure, from the description that the command's own plots use."""

from __future__ import annotations

import math
from collections.abc import Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The width and the height of one panel, in inches.
_PANEL_SIZE = (5.0, 3.6)
# The largest number of points for which a line also gets markers.
_MOST_MARKED = 24


def draw(pyplot: ModuleType, picture: Mapping[str, Any]) -> Figure:
    """Draws a ``picture`` in a new figure. No text is read as mathematics."""
    count = len(picture["panels"])
    across = 3 if count == 3 else min(count, 2)
    down = math.ceil(count / across)
    figure: Figure = pyplot.figure(
        figsize=(across * _PANEL_SIZE[0], down * _PANEL_SIZE[1]), layout="constrained"
    )
    if picture["title"]:
        figure.suptitle(picture["title"], parse_math=False, fontsize="medium", wrap=True)
    for number, panel in enumerate(picture["panels"], 1):
        _draw_panel(figure.add_subplot(down, across, number), panel)
    return figure


def _draw_panel(axes: Axes, panel: Mapping[str, Any]) -> None:
    has_lines = panel["style"] == "Lines"
    for curve in panel["curves"]:
        x, y = (np.array(curve[name], dtype=float) for name in "xy")
        marker = "o" if not has_lines or len(x) <= _MOST_MARKED else ""
        axes.plot(x, y, linestyle="-" if has_lines else "", marker=marker, markersize=3, label=curve["label"])
    for axis, label in zip((axes.xaxis, axes.yaxis), panel["labels"], strict=True):
        axis.set_label_text(label, parse_math=False)
    axes.set(xscale=panel["scales"][0].lower(), yscale=panel["scales"][1].lower())
    if panel["is_to_scale"]:
        axes.set_aspect("equal")
    if len(panel["curves"]) > 1:
        for text in axes.legend(fontsize="small").get_texts():
            text.set_parse_math(False)
