"""The four-dimensional Green function, self-forces, the redshift, and the results of the paper."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from numpy.typing import ArrayLike

from ._calls import are_scalars, run, scalar_axes
from ._keywords import Common, Number, Path, Resources
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


def green(
    *,
    t: ArrayLike | None = None,
    p: ArrayLike | None = None,
    e: Number | None = None,
    chi: ArrayLike | None = None,
    r0: ArrayLike | None = None,
    moving: Literal["outward", "inward"] | None = None,
    energy: Number | None = None,
    angular_momentum: Number | None = None,
    speed: Number | None = None,
    impact: Number | None = None,
    periapsis: bool = False,
    angular_velocity: Number | None = None,
    worldline: ArrayLike | Mapping[str, ArrayLike] | Path | None = None,
    at: ArrayLike | None = None,
    points: ArrayLike | Mapping[str, ArrayLike] | Path | None = None,
    r: ArrayLike | None = None,
    gamma: ArrayLike | None = None,
    potential: Literal["regge-wheeler", "zerilli"] = "regge-wheeler",
    spin: Number | None = None,
    l_max: Number = 100,
    filter: Literal["sharp", "gaussian"] = "sharp",
    l_cut: Number | None = None,
    keep_direct: bool = False,
    subtract_direct: bool = False,
    tolerance: Number | None = None,
    **common: Unpack[Common],
) -> Result:
    """The filtered sum G over l, and its gradient in the base point.

    Args:
        t: Lags along the orbit.
        p, e: The orbit r = p / (1 + e cos chi). It is circular unless ``e`` is given.
        chi: The base point on an eccentric orbit. Or give ``r0`` and ``moving``.
        energy, angular_momentum, speed, impact, periapsis, angular_velocity, worldline, at: Any other
            worldline, as in `self_force`.
        points: In place of an orbit: rows of (t, r, gamma), or a table or text file with columns of
            those names. It needs ``r0``.
        r, gamma: In place of an orbit: fixed places, at every ``t``. They need ``r0``.
        potential: The sum of Zerilli's modes is not causal.
        spin: 0, 1 or 2. The default is 0, or 2 for Zerilli.
        l_max: The last l.
        filter: exp(-(l/l_cut)^8) or exp(-l^2 / (2 l_cut^2)).
        l_cut: The default is 0.6 l_max if the filter is sharp, and otherwise 0.2 l_max.
        keep_direct: Leaves the direct part in, as a narrow spike at the light cone.
        subtract_direct: Takes it out. This is the default.
        tolerance: The absolute error allowed in each mode. The default is 1e-10.
        **common: As in `modes`.

    Returns:
        ``t``, ``r``, ``gamma``, ``G``, ``G_t0``, ``G_r0`` and ``G_phi0``.
    """
    result = run("green", locals(), common)
    return result._drop(scalar_axes(t=t))


def self_force(
    *,
    p: ArrayLike | None = None,
    e: Number | None = None,
    chi: ArrayLike | None = None,
    r0: ArrayLike | None = None,
    moving: Literal["outward", "inward"] | None = None,
    energy: Number | None = None,
    angular_momentum: Number | None = None,
    speed: Number | None = None,
    impact: Number | None = None,
    periapsis: bool = False,
    angular_velocity: Number | None = None,
    worldline: ArrayLike | Mapping[str, ArrayLike] | Path | None = None,
    at: ArrayLike | None = None,
    method: Literal["mode-sum", "direct-subtraction"] | None = None,
    l_max: Number | None = None,
    filter: Literal["sharp", "gaussian"] | None = None,
    l_cut: Number | None = None,
    tolerance: Number | None = None,
    **common: Unpack[Common],
) -> Result:
    """The scalar self-force of a unit charge.

    Args:
        p, e: The orbit r = p / (1 + e cos chi). It is unbound if e >= 1. Several values of ``p`` add an
            axis and a column.
        chi: Base points on an eccentric orbit. Or give ``r0`` and ``moving``.
        energy, angular_momentum: Any geodesic. Its base points are at ``r0`` with ``moving``, or at its
            ``periapsis``.
        speed, impact: The same, for one that comes from infinity.
        angular_velocity: dphi/dt on a circle at each ``r0``. It is 0 for a particle at rest.
        worldline: Rows of (t, r, phi), or a table or text file with columns of those names.
        at: Base points at these of its times. The default is its last row.
        method: By default both check each other, and the one with the smaller error is given.
        l_max, filter, l_cut: The sum over l. By default they follow from the tolerance.
        tolerance: Relative to |Phi|, and to the length of (F_t, F_r, F_phi/r0). The default is 1e-6.
        **common: As in `modes`.

    Returns:
        ``chi``, ``r0``, ``Phi``, ``F_t``, ``F_r`` and ``F_phi``, then ``Phi_error`` and so on.
        Without ``p``, ``t`` takes the place of ``chi``.

    Raises:
        RuntimeError: The tolerance was missed. Its ``result`` attribute holds what was reached.
    """
    result = run("self_force", locals(), common)
    # A radius that is written as a string has no axis either, if it is one number.
    radius = None if isinstance(r0, str) and result["r0"].shape[-1] == 1 else r0
    has_one_base_point = are_scalars(chi=chi, r0=radius, at=at)
    return result._drop(["chi", "t"] if has_one_base_point else [])


def scattering(
    *, speed: Number, impact: ArrayLike, tolerance: Number | None = None, **common: Unpack[Common]
) -> Result:
    """What the scalar self-force does to a particle that is scattered.

    Args:
        speed: Its speed at infinity.
        impact: Impact parameters.
        tolerance: Relative to the sum of the sizes of the two parts of the change. The default is 1e-4.
        **common: As in `modes`.

    Returns:
        ``speed``, ``impact``, and the geodesic's ``angle``. Then ``angle_change`` with its parts
        ``conservative`` and ``dissipative`` for q^2/m = 1, the ``energy`` and ``angular_momentum`` that
        are lost for q^2 = 1, and an ``_error`` for each of those five.

    Raises:
        RuntimeError: The tolerance was missed. Its ``result`` attribute holds what was reached.
    """
    result = run("scattering", locals(), common)
    return result._drop(scalar_axes(impact=impact))


def redshift(
    *,
    p: ArrayLike,
    e: Number | None = None,
    l_max: Number | None = None,
    tolerance: Number | None = None,
    **common: Unpack[Common],
) -> Result:
    """Detweiler's redshift invariant, or its mean round an eccentric orbit, with mu/M scaled out.

    Args:
        p, e: The orbits r = p / (1 + e cos chi). They are circular unless ``e`` is given.
        l_max: The last l. By default it follows from the tolerance.
        tolerance: The relative error allowed. The default is 1e-9.
        **common: As in `modes`.

    Returns:
        ``p``, ``e``, ``Delta_U`` and ``z_1``, an ``_error`` for each of those two, and ``l_max``.

    Raises:
        RuntimeError: The tolerance was missed. Its ``result`` attribute holds what was reached.
    """
    result = run("redshift", locals(), common)
    return result._drop(scalar_axes(p=p))


def reproduce(*, out: Path, no_comments: bool = False, **resources: Unpack[Resources]) -> Result:
    """Recomputes the tables and figures of arXiv:2010.15818, and writes them as CSV, SVG and PNG.

    Args:
        out: The folder.
        no_comments: Leaves the comments out of the CSV files.
        **resources: ``threads``, ``portable``, and the limits of `modes`.

    Returns:
        The paper's two tables beside our values, with a row for each ``orbit`` and ``quantity``.
    """
    return run("reproduce", {"out": out, "no_comments": no_comments}, resources)
