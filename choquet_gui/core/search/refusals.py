"""Refusing an answer that rests on values of w too large, too small or too alike to compare."""

import math
import sys
from collections.abc import Callable

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, show_vector, weighted_sum
from choquet_gui.core.search.records import TIE

_TELLS_APART = 1e-4
"""w must tell a path from one that is dearer by this share."""


def overflow(example: str) -> ChoquetError:
    """The error for a w that overflows on every path. ``example`` names some costs on which it does."""
    return ChoquetError(
        f"The disutility overflows: w of {example} is too large to compute. "
        "Raise its scale to about the cost of a path, or lower its exponent or rate."
    )


def within_range(
    solution: Solution,
    v: Capacity,
    w: Disutility,
    is_ideal: Callable[[], bool] | None = None,
    outcomes_of: Callable[[list[float]], Floats] = np.array,
) -> Solution:
    """Return a solution if w can rank its path, and otherwise raise :class:`ChoquetError`.

    A stopped search whose path overflows is returned without that path. ``is_ideal`` says whether the path is the
    cheapest in every scenario, and so the best under any w. ``outcomes_of`` applies the measure to costs.
    """
    if solution.value is None or solution.costs is None:
        return solution
    outcomes = outcomes_of(solution.costs)
    finished = solution.status == "optimal"
    if solution.value == math.inf:
        if finished or solution.lower_bound == math.inf:
            raise overflow(f"the costs {show_vector(outcomes)}")
        return Solution("limit", solution.algorithm, lower_bound=solution.lower_bound, details=solution.details)
    if w.convex and solution.value >= sys.float_info.min:
        # A convex w grows at least in proportion, so it cannot level off.
        return solution
    weights = v.weights_at(outcomes)
    if weighted_sum(outcomes, weights) == 0:
        return solution
    if solution.value < sys.float_info.min:
        raise ChoquetError(
            f"The disutility underflows: w of the costs {show_vector(outcomes)} rounds to zero, so paths cannot "
            "be told apart. Lower its scale to about the cost of a path, or lower its exponent or rate."
        )
    levelled_off = weighted_sum(w(outcomes * (1 + _TELLS_APART)), weights) <= solution.value * (1 + TIE)
    if finished and levelled_off and not (is_ideal and is_ideal()):
        raise ChoquetError(
            f"The disutility has levelled off at the costs {show_vector(outcomes)}, so w cannot tell paths apart. "
            "Raise its scale to about the cost of a path, or let it rise more steeply there."
        )
    return solution
