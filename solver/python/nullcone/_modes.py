"""Single modes: in time and in frequency, with their quasinormal frequencies and their tails."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

from numpy.typing import ArrayLike

from ._calls import are_scalars, run, scalar_axes
from ._keywords import Common, Number, Path
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _place_axes(r: ArrayLike | None, x: ArrayLike | None) -> list[str]:
    """Returns both names of the axis of places, if there is just one place."""
    return ["r", "x"] if are_scalars(r=r, x=x) else []


def modes(
    *,
    l: ArrayLike | None = None,
    r0: Number | None = None,
    x0: Number | None = None,
    t: ArrayLike | None = None,
    r: ArrayLike | None = None,
    x: ArrayLike | None = None,
    observer: Literal["infinity", "horizon"] | None = None,
    depth: ArrayLike | None = None,
    points: ArrayLike | Mapping[str, ArrayLike] | Path | None = None,
    potential: str = "regge-wheeler",
    lapse: str | None = None,
    set: Mapping[str, ArrayLike] | None = None,
    anchor: ArrayLike | None = None,
    spin: Number | None = None,
    derivatives: str | Sequence[str] = (),
    tolerance: Number | None = None,
    stencil: Literal["centred", "one-sided"] | None = None,
    order: Number | None = None,
    step: Number | None = None,
    strip: Number | None = None,
    initial_data: Literal["auto", "hadamard", "collocation"] | None = None,
    **common: Unpack[Common],
) -> Result:
    """Modes g of the Green function, which is 1/2 on the light cone and 0 outside it.

    Args:
        l: Multipole numbers. Like ``t`` and ``r``, it may be a range such as ``"0:240:0.1"``. A formula
            with no l needs none.
        r0, x0: The radius of the base point, which is the later one, or its tortoise coordinate.
        t: Lags behind the base point.
        r, x: The field points, by their radii or their tortoise coordinates. The default is the base point.
        observer, depth: In place of ``r0`` and ``t``: a base point at infinity or on the horizon, and how
            far the field points are behind its past light cone.
        points: In place of ``t`` and ``r``: rows of (t, r), or a data frame, dict, record array or text
            file with the columns t and r, or t and x. With ``x0``, bare rows are (t, x).
        potential: ``"regge-wheeler"``, ``"zerilli"``, or a formula for U in r, x, l, f and parameters.
        lapse: A formula for f = dr/dx. The default is 1 - 2/r, or 1 if the potential is in x alone.
        set: The parameters, as in ``{"M": 1, "Q": [0.4, 0.8]}``. Several values add a first axis.
        anchor: A radius and its x, which a lapse of your own needs wherever x is used.
        spin: 0, 1 or 2. The default is 0, or 2 for Zerilli. In a formula it is s.
        derivatives: Names such as ``"t"`` and ``"t_x0"``, from t, x, x0, r and r0, to third order.
        tolerance: The absolute error allowed in g at every point. The default is 1e-10.
        stencil, order, step, strip, initial_data: Settings by hand, as in the command.
        **common: ``threads``, ``out``, ``no_comments``, ``plot``, ``scale``, ``portable``, and limits such as
            ``max_cells``.

    Returns:
        ``g``, and ``g_t`` and so on, with the axes (l, r, t) or (l, point). An argument that is one
        number gives no axis.
    """
    result = run("modes", locals(), common)
    return result._drop(scalar_axes(l=l, t=t, depth=depth) + _place_axes(r, x))


def convergence(
    *,
    steps: ArrayLike,
    l: ArrayLike | None = None,
    r0: Number | None = None,
    x0: Number | None = None,
    t: ArrayLike | None = None,
    r: ArrayLike | None = None,
    x: ArrayLike | None = None,
    points: ArrayLike | Mapping[str, ArrayLike] | Path | None = None,
    potential: str = "regge-wheeler",
    lapse: str | None = None,
    set: Mapping[str, ArrayLike] | None = None,
    anchor: ArrayLike | None = None,
    spin: Number | None = None,
    derivatives: str | Sequence[str] = (),
    stencil: Literal["centred", "one-sided"] | None = None,
    order: Number | None = None,
    strip: Number | None = None,
    initial_data: Literal["auto", "hadamard", "collocation"] | None = None,
    pointwise: bool = False,
    **common: Unpack[Common],
) -> Result:
    """The order at which modes converge, measured from three steps.

    Args:
        steps: The three steps.
        pointwise: Gives an order for each point, not one from the largest differences over t.
        **common: As in `modes`, and so are the other arguments.

    Returns:
        ``order``, ``coarse_difference`` and ``fine_difference``, and the same for each derivative.
    """
    result = run("convergence", locals(), common)
    # Without `pointwise`, a table of points gives an axis of its distinct places.
    places = _place_axes(r, x) if points is None else []
    return result._drop(scalar_axes(l=l, t=t) + places)


def frequency(
    *,
    omega: ArrayLike,
    l: ArrayLike | None = None,
    r0: Number | None = None,
    x0: Number | None = None,
    r: ArrayLike | None = None,
    x: ArrayLike | None = None,
    potential: str = "regge-wheeler",
    lapse: str | None = None,
    set: Mapping[str, ArrayLike] | None = None,
    anchor: ArrayLike | None = None,
    spin: Number | None = None,
    time_domain: bool = False,
    **common: Unpack[Common],
) -> Result:
    """Modes at given frequencies: the integral of g exp(i omega t) dt.

    Args:
        omega: Frequencies, of either sign or zero.
        time_domain: Transforms the evolved mode, instead of integrating the radial equation.
        **common: As in `modes`, and so are the other arguments.

    Returns:
        ``g_real`` and ``g_imag``, with the axes (l, r, omega).
    """
    result = run("frequency", locals(), common)
    return result._drop(scalar_axes(l=l, omega=omega) + _place_axes(r, x))


def ringdown(
    *,
    l: ArrayLike | None = None,
    r0: Number | None = None,
    x0: Number | None = None,
    potential: str | None = None,
    lapse: str | None = None,
    set: Mapping[str, ArrayLike] | None = None,
    anchor: ArrayLike | None = None,
    spin: Number | None = None,
    overtones: Number = 2,
    t: ArrayLike | None = None,
    g: ArrayLike | None = None,
    **common: Unpack[Common],
) -> Result:
    """Quasinormal frequencies, fitted to the evolved mode or to a series of your own.

    A pole that cannot be trusted is left out, with a warning. ``plot`` draws each mode against time, and
    what the fit leaves of it.

    Args:
        r0, x0: Any place in the static region that is meant. The default is the outermost region.
        overtones: The highest n.
        t, g: In place of a potential: evenly spaced times, and a real or complex value at each. The fit
            starts at the largest value, and the series should end soon after its ringing does. The errors
            then cover noise and a tail, but not the error of the grid that made the series.
        **common: As in `modes`, and so are the other arguments.

    Returns:
        For each pole ``l``, ``n``, ``omega_real``, ``omega_imag`` and ``error``, after any parameter that
        has several values. n counts the oscillating poles that were found, least damped first. Poles that
        only decay or grow follow them, with n = -1. A series of your own has no ``l``.
    """
    return run("ringdown", locals(), common)


def tail(
    *,
    l: ArrayLike,
    r0: Number,
    t: ArrayLike | None = None,
    r: ArrayLike | None = None,
    points: ArrayLike | Mapping[str, ArrayLike] | Path | None = None,
    potential: Literal["regge-wheeler", "zerilli"] = "regge-wheeler",
    spin: Number | None = None,
    exact: bool = False,
    expansion: bool = False,
    **common: Unpack[Common],
) -> Result:
    """The late-time tail of modes on Schwarzschild.

    Args:
        exact: Integrates along the branch cut, which holds for any r/t. This is the default.
        expansion: Gives the first terms of the expansion in 1/t, which need t far above r + r0 and have no
            error estimate.
        **common: As in `modes`, and so are the other arguments.

    Returns:
        ``g``, ``g_t``, ``g_r`` and ``g_r0``, and unless it is the expansion an ``_error`` for each.
    """
    result = run("tail", locals(), common)
    return result._drop(scalar_axes(l=l, r=r, t=t))


def direct(
    *,
    l: ArrayLike,
    r0: Number,
    t: ArrayLike | None = None,
    r: ArrayLike | None = None,
    points: ArrayLike | Mapping[str, ArrayLike] | Path | None = None,
    potential: Literal["regge-wheeler", "zerilli"] = "regge-wheeler",
    spin: Number | None = None,
    **common: Unpack[Common],
) -> Result:
    """Modes of the direct part of the Green function. They are the same for every spin.

    Args:
        **common: As in `modes`, and so are the other arguments.

    Returns:
        ``G``, ``G_t0`` and ``G_r0``, which are 0 past the caustic.
    """
    result = run("direct", locals(), common)
    return result._drop(scalar_axes(l=l, r=r, t=t))
