"""The bounds that Rule 2 puts on a label beside Proposition 1's: ψ(g + h), the planes and the surcharge."""

import math

import numpy as np

from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import sums
from choquet_gui.core.search.compiling import kernel_step, stand_in
from choquet_gui.core.search.labels import Store
from choquet_gui.core.search.problem import Problem, Surcharge
from choquet_gui.core.search.records import GOAL
from choquet_gui.core.search.scoring import Criterion, disutility, dot, open_cost, open_costs, psi


@kernel_step
def least_psi(problem: Problem, store: Store, label: int) -> float:
    """The least ψ(g + h) over the vectors h of H(n) that keep under the ceiling."""
    estimates = problem.estimates
    rounding = problem.criterion.rounding
    node = store.labels[label]["node"]
    # A whole path's costs are exact. Any other sum may be too high by rounding.
    ceiling_shrink = 1.0 if problem.role[node] == GOAL else 1 - rounding.worst
    least = math.inf
    for row in range(estimates.first[node], estimates.last[node]):
        h = estimates.vectors[row]
        if _is_under(estimates.ceiling, store.costs[label], h, ceiling_shrink):
            least = min(least, psi_with(problem.criterion, store, label, h, rounding.shrink))
    return least


@kernel_step
def _is_under(ceiling: Floats, costs: Floats, rest: Floats, shrink: float) -> bool:
    for scenario in range(len(ceiling)):  # noqa: SIM110 (Numba compiles no generators)
        if (costs[scenario] + rest[scenario]) * shrink > ceiling[scenario]:
            return False
    return True


@kernel_step
def psi_with(criterion: Criterion, store: Store, label: int, rest: Floats, shrink: float) -> float:
    """ψ of ``shrink`` times the sum of a label's costs and those of the rest of the way."""
    sums.add_shrunk(store.costs[label], rest, shrink, store.scratch)
    store.state[0]["work"] -= len(rest) + len(criterion.v.data)
    return psi(criterion, store.scratch)


@kernel_step
def highest_plane(store: Store, label: int, slopes: Floats, offsets: Floats) -> float:
    """The greatest a·g + b over the planes, given their offsets at the label's node."""
    heights = store.heights
    _fill_heights(store.costs[label], slopes, offsets, heights)
    store.state[0]["work"] -= slopes.size >> 6
    # Four maxima at once do not wait for each other. ``heights`` ends in three spare zeros.
    lane_0 = lane_1 = lane_2 = lane_3 = 0.0
    for plane in range(0, len(offsets), 4):
        lane_0 = max(lane_0, heights[plane])
        lane_1 = max(lane_1, heights[plane + 1])
        lane_2 = max(lane_2, heights[plane + 2])
        lane_3 = max(lane_3, heights[plane + 3])
    return max(lane_0, lane_1, lane_2, lane_3)


def _fill_heights_with_numpy(costs: Floats, slopes: Floats, offsets: Floats, heights: Floats) -> None:
    # Unlike a plain sum, a running sum adds strictly in order.
    terms = np.vstack([offsets, open_costs(costs)[:, None] * slopes])
    heights[: len(offsets)] = terms.cumsum(axis=0)[-1]


@kernel_step
@stand_in(_fill_heights_with_numpy)
def _fill_heights(costs: Floats, slopes: Floats, offsets: Floats, heights: Floats) -> None:
    # In this order the loops run on the processor's vector units.
    for plane in range(len(offsets)):
        heights[plane] = offsets[plane]
    for scenario in range(len(costs)):
        cost = open_cost(costs[scenario])
        row = slopes[scenario]
        for plane in range(len(offsets)):
            heights[plane] += cost * row[plane]


@kernel_step
def surcharged(criterion: Criterion, surcharge: Surcharge, node: int) -> float:
    """The bound with the surcharge. It reads what ψ of the label's ideal point has just left in the criterion."""
    levels = criterion.levels
    rest = 0.0
    for rank, scenario in enumerate(criterion.order):
        # ψ takes w only of the outcomes that have weight.
        if not criterion.weights[scenario] > 0:
            levels[scenario] = open_cost(disutility(criterion.w, criterion.outcomes[scenario]))
        rest += surcharge.by_rank[rank] * levels[scenario]
    concave_part = 0.0
    for row in range(len(surcharge.shares)):
        concave_part = max(concave_part, dot(levels, surcharge.shares[row]) + surcharge.amounts[node, row])
    return rest + concave_part
