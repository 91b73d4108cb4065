"""Gravitational waves: their form, their fluxes, and what a whole encounter radiates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from numpy.typing import ArrayLike

from . import _native
from ._calls import are_scalars, run, scalar_axes
from ._keywords import Common, Number
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Observer(_native.Observer):
    """An observer at infinity, which keeps its Green functions from one `waveform` to the next.

    One evolution for each l and parity serves every orbit, every m and every time. It is made again
    only for an orbit that goes farther out than any before it, or for a sharper tolerance.

    Attributes:
        evolutions: How many it is keeping.
    """


def _mode_axis(l: ArrayLike | None, m: ArrayLike | None, **others: ArrayLike | None) -> list[str]:
    """Returns the name of the axis of modes, if every argument is one number."""
    return ["mode"] if m is not None and are_scalars(l=l, m=m, **others) else []


def waveform(
    *,
    u: ArrayLike,
    l: ArrayLike,
    m: ArrayLike | None = None,
    theta: Number | None = None,
    phi: Number | None = None,
    p: ArrayLike | None = None,
    e: Number | None = None,
    energy: Number | None = None,
    angular_momentum: Number | None = None,
    speed: Number | None = None,
    impact: Number | None = None,
    r0: ArrayLike | None = None,
    moving: Literal["outward", "inward"] | None = None,
    observer: Observer | None = None,
    tolerance: Number | None = None,
    **common: Unpack[Common],
) -> Result:
    """The gravitational waveform of a geodesic at infinity, with mu/r scaled out.

    t = phi = 0 at periapsis, or for a plunge at r = 3.

    Args:
        u: The observer's times, t - x.
        l: Multipole numbers, from 2.
        m: Azimuthal numbers. The default is 0 to l. Pairs with |m| > l are skipped.
        theta, phi: A direction, in which ``l`` and every m are summed. ``phi`` is 0 unless it is given.
        p, e: The orbit r = p / (1 + e cos chi), which is unbound if e >= 1. Several values of ``p`` add an
            axis and a column.
        energy, angular_momentum: The geodesic that comes from infinity, or that is bound.
        speed, impact: The same, by its speed at infinity and its impact parameter.
        r0, moving: A place that it passes, if it is another geodesic. Alone, ``r0`` is a circular orbit.
        observer: One that keeps its Green functions for the next call.
        tolerance: The absolute error allowed. The default is 1e-8.
        **common: As in `modes`.

    Returns:
        ``l``, ``m``, ``u``, ``h_real``, ``h_imaginary`` and ``error``, with the axes (mode, u). With
        ``theta`` they are ``u``, ``h_plus``, ``h_cross`` and ``error``.
    """
    result = run("waveform", locals(), common)
    return result._drop(scalar_axes(u=u) + _mode_axis(l, m))


def flux(
    *,
    r0: ArrayLike | None = None,
    p: ArrayLike | None = None,
    e: Number | None = None,
    l: ArrayLike | None = None,
    m: ArrayLike | None = None,
    total: bool = False,
    method: Literal["time", "frequency"] | None = None,
    tolerance: Number | None = None,
    **common: Unpack[Common],
) -> Result:
    """Gravitational fluxes from bound orbits, for one sign of m and with (mu/M)^2 scaled out.

    Args:
        r0: Radii of circular orbits.
        p, e: In place of ``r0``: orbits r = p / (1 + e cos chi), whose fluxes are averaged over time.
        l: Multipole numbers, from 2.
        m: Azimuthal numbers. The default is 1 to l, or with ``p`` 0 to l. Pairs with |m| > l are skipped.
        total: Sums over all l and both signs of m, in place of ``l`` and ``m``.
        method: The Green function, or the radial equation. That is the default, and keeps its digits
            however weak a mode is.
        tolerance: The relative error allowed in each flux. The default is 1e-9.
        **common: As in `modes`.

    Returns:
        For each mode ``r0`` (or ``p`` and ``e``), ``l``, ``m``, ``energy_infinity``, ``energy_horizon``,
        the same for ``angular_momentum``, and an ``_error`` for each. Three single numbers give no axis.
        A total has no ``l`` or ``m``, and has the last l that it used as ``l_max``.

    Raises:
        RuntimeError: The tolerance was missed. Its ``result`` attribute holds what was reached.
    """
    result = run("flux", locals(), common)
    return result._drop(scalar_axes(r0=r0, p=p) if total else _mode_axis(l, m, r0=r0, p=p))


def radiated(
    *,
    p: ArrayLike | None = None,
    e: Number | None = None,
    energy: Number | None = None,
    angular_momentum: Number | None = None,
    speed: Number | None = None,
    impact: Number | None = None,
    r0: ArrayLike | None = None,
    moving: Literal["outward", "inward"] | None = None,
    l: ArrayLike | None = None,
    m: ArrayLike | None = None,
    total: bool = False,
    tolerance: Number | None = None,
    **common: Unpack[Common],
) -> Result:
    """The energy and angular momentum that a whole encounter or plunge radiates, with mu^2 scaled out.

    Args:
        p, e, energy, angular_momentum, speed, impact, r0, moving: The geodesic, as in `waveform`. It must
            come from infinity.
        l, m, total: The modes, as in `flux`. The default m is 0 to l.
        tolerance: The error allowed, relative to the largest mode. The default is 1e-6.
        **common: As in `modes`.

    Returns:
        The arrays of `flux`, from ``l`` and ``m`` on. A plunge has NaN for the horizon.

    Raises:
        RuntimeError: The tolerance was missed. Its ``result`` attribute holds what was reached.
    """
    result = run("radiated", locals(), common)
    return result._drop(["orbit", *_mode_axis(l, m)])
