"""Green functions of the Regge-Wheeler and Zerilli equations, self-forces and fluxes.

Units are G = c = M = 1. The functions take the words of the ``nullcone`` command as keywords.
Bad input raises ``ValueError``, and a run that cannot meet its tolerance raises ``RuntimeError``.
A long call releases the GIL, and Ctrl-C stops it.
"""

from ._compute import flux, green, modes, self_force
from ._load import load
from ._native import VERSION as __version__
from ._result import Result
from ._stencil import stencil_weights
from ._sweep import sweep

__all__ = [
    "Result",
    "__version__",
    "flux",
    "green",
    "load",
    "modes",
    "self_force",
    "stencil_weights",
    "sweep",
]
