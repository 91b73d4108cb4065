"""From a user's numbers to arrays of doubles."""

from __future__ import annotations

from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Doubles: TypeAlias = NDArray[np.float64]

# NumPy's kinds for signed and unsigned integers, for floats, and for objects such as fractions.
_REAL_KINDS = "iufO"


def doubles(name: str, value: object) -> Doubles:
    """Returns the argument ``name`` as doubles, if it holds only real numbers."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in _REAL_KINDS and not np.ma.is_masked(value):
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} must be real numbers with none masked, not {value!r:.60}")


def has_more_digits(value: object) -> bool:
    """Whether some real number in ``value`` is not the shortest decimal of its double.

    A `Fraction`, a `Decimal` or a long double may not be.
    """
    array = np.asarray(value)
    if array.dtype.kind != "O" and array.dtype.itemsize <= np.dtype(np.float64).itemsize:
        return False
    try:
        return any(Fraction(str(number)) != Fraction(repr(float(number))) for number in array.flat)
    except ValueError:
        return True


def flat(name: str, array: Doubles) -> Doubles:
    """Returns one number or a flat list as an array with one axis."""
    if array.ndim > 1:
        raise ValueError(f"{name} must be a number or a flat list, but has shape {array.shape}")
    return np.atleast_1d(array)
