"""The exact weights of the generated stencils."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal

from . import _native
from ._keywords import Number


def stencil_weights(
    *, order: Number, family: Literal["centred", "one-sided"] = "centred"
) -> dict[tuple[int, ...], Fraction]:
    """The exact weights of a generated stencil.

    One-sided keys are (i, j), for g^00 = g^10 + g^01 - g^11 - h^2 sum w_ij (U g / 4)^ij.
    Centred keys are (m, k, j), for W_m = sum weight tau^(2k+j) v_kj.
    """
    if family not in ("centred", "one-sided"):
        raise ValueError(f"the family must be one of centred, one-sided, not {family!r}")
    stencils = [each for each in _native.exact_stencils() if each.family == family.replace("-", "_")]
    tables = {stencil.order: stencil.weights for stencil in stencils}
    if order not in tables:
        raise ValueError(
            f"the order must be even and from 2 to {max(tables)}, not {order}; "
            "`nullcone-codegen stencil` gives any even order"
        )

    weights = {}
    for line in tables[int(order)].splitlines():
        *indices, weight = line.split()
        weights[tuple(map(int, indices))] = Fraction(weight)
    return weights
