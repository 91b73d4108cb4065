"""The Rust extension's declarations of each command and its settings."""

from __future__ import annotations

import functools
import json
from dataclasses import dataclass
from typing import Any

from . import _native


@dataclass(frozen=True)
class Setting:
    """The form of a setting's value. ``choices`` holds its words, or the sets of columns of a table."""

    kind: str
    choices: Any = None


@dataclass(frozen=True)
class Command:
    """The settings of a command, and the axes that its result has only if one of their settings is a list."""

    settings: dict[str, Setting]
    optional_axes: list[tuple[str, list[str]]]


@functools.cache
def declaration(function: str) -> Command:
    """Returns the declaration of the command that a ``function`` runs."""
    forms, optional_axes = _native.declaration(function)
    return Command({name: Setting(**form) for name, form in json.loads(forms).items()}, optional_axes)
