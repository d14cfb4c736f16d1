"""How far rounding can move a sum of costs, and what the searches do about it.

A path's costs are the sums of its arcs' in order. A bound adds the same numbers in another order, so it may be a
little too high, and w magnifies that by its steepness.
"""

import math
from typing import NamedTuple

from choquet_gui.core.model.disutility import Disutility

_GENTLE = 8
"""Up to this steepness the error stays inside the tolerance for ties."""
_SHARP = 2000
"""Above this steepness, as at a hard deadline, the last bit of a cost matters."""
_UNIT = 2.0**-52
"""The relative spacing of floats."""


class Rounding(NamedTuple):
    """``margin`` is the relative error allowed for, and ``worst`` the most that any loopless path can have.

    A label's bound is taken at ``shrink`` times its costs. Under a ``sharp`` w the last bit of a cost matters, so
    costs may be added out of order only to make a bound.
    """

    margin: float
    worst: float
    shrink: float
    sharp: bool


def allowance(w: Disutility, scenarios: int, nodes: int) -> Rounding:
    """The allowance for rounding under w, on paths of up to so many nodes."""
    worst = _UNIT * (16 + scenarios + nodes)
    sharp = w.steepness > _SHARP
    # Errors of either sign grow as the root of their number, as does the length of a path across a map.
    margin = worst if sharp else _UNIT * (16 + scenarios + math.sqrt(nodes))
    shrink = 1.0 if w.steepness <= _GENTLE else 1 - margin
    return Rounding(margin, worst, shrink, sharp)
