"""Green functions and quasinormal frequencies of static black holes, self-forces and waves.

Units are G = c = 1, and M = 1 unless a lapse says otherwise. The functions take the flags of the
``nullcone`` command as keywords.
Bad input raises ``ValueError``, and a run that cannot meet its tolerance raises ``RuntimeError``.
A long call releases the GIL, and Ctrl-C stops it.
"""

from . import _commands
from ._commands import *  # noqa: F403
from ._keywords import Observer
from ._load import load
from ._native import VERSION as __version__
from ._result import Result
from ._stencil import stencil_weights
from ._surrogate import Surrogate

__all__ = ["Observer", "Result", "Surrogate", "__version__", "load", "stencil_weights"]
__all__ += _commands.__all__
