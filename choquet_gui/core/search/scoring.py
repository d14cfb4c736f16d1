"""w, ψ and the tangent planes of ψ, for kernels.

Kernels cannot call the model's classes, so the first half packs a capacity and a disutility into arrays.
"""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.model.capacity import Capacity, Capped
from choquet_gui.core.model.capacity_kinds import Owa, Plausibility, WorstCase
from choquet_gui.core.model.capacity_odds import Distortion, Quantile
from choquet_gui.core.model.disutility import LARGEST_RATE, Disutility, Exponential, Piecewise, Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints, real
from choquet_gui.core.search import elementary, sums
from choquet_gui.core.search.compiling import kernel, kernel_step, on_lists, stand_in
from choquet_gui.core.search.rounding import Rounding, allowance

_TABLE, _CAPPED, _DISTORTION, _OWA, _MASSES, _QUANTILE = range(6)
_POWER, _EXPONENTIAL, _PIECEWISE = range(3)
_COST, _LEVEL, _SLOPE = range(3)
"""The columns of a piecewise disutility's knots."""
_LONGEST_INSERTION = 128
"""From so many outcomes on, sorting by insertion alone is too slow."""
_HUGE = 1e290
"""A plane with a greater term could overflow on the way to a finite bound."""


class PackedCapacity(NamedTuple):
    """A capacity for kernels. :func:`_pack_capacity` shows what each kind keeps in ``parameter`` and ``data``."""

    kind: int
    parameter: float
    data: Floats


class PackedDisutility(NamedTuple):
    """A disutility for kernels: (t / scale) ** shape, or expm1(shape t) / scale, or a row of ``knots`` a piece."""

    kind: int
    shape: float
    scale: float
    knots: Floats


class Criterion(NamedTuple):
    """ψ for kernels. It has room to work in, so a criterion serves one thread."""

    v: PackedCapacity
    w: PackedDisutility
    rounding: Rounding
    origins: Floats
    scales: Floats
    measured: bool  # whether outcomes are (costs − origins) / scales, or the costs themselves
    depth: int  # only the order of so many worst outcomes matters
    # Each call of psi leaves these behind.
    order: Ints  # the scenarios, worst first
    weights: Floats
    outcomes: Floats
    levels: Floats  # w of the outcomes that have weight


def plain_criterion(capacity: Capacity, w: Disutility, nodes: int) -> Criterion:
    """ψ of the costs themselves, with an allowance for rounding on paths of up to so many nodes."""
    size = capacity.size
    return Criterion(
        v=_pack_capacity(capacity),
        w=_pack_disutility(w),
        rounding=allowance(w, size, nodes),
        origins=np.zeros(size),
        scales=np.ones(size),
        measured=False,
        depth=_sorting_depth(capacity),
        order=np.arange(size, dtype=np.int64),
        weights=np.zeros(size),
        outcomes=np.zeros(size),
        levels=np.zeros(size),
    )


def criterion_of(instance: Instance) -> Criterion:
    """An instance's ψ, under its measure."""
    criterion = plain_criterion(instance.capacity, instance.disutility, instance.network.node_count)
    measure = instance.measure
    rounding = criterion.rounding
    if measure.kind == "regret":
        # A small regret is the difference of two large costs, and has all their error.
        rounding = rounding._replace(shrink=1 - rounding.margin)
    return criterion._replace(
        rounding=rounding,
        origins=instance.origins(),
        scales=measure.divisors(len(criterion.order)),
        measured=not measure.plain,
    )


def weighted_sum(weights: Floats, nodes: int) -> Criterion:
    """A criterion that is a weighted sum of the costs, in place of ψ. The weights need not add up to 1."""
    criterion = plain_criterion(WorstCase(len(weights)), Power(1), nodes)
    return criterion._replace(v=PackedCapacity(_CAPPED, parameter=0.0, data=np.array([weights, 0 * weights])))


def _pack_capacity(capacity: Capacity) -> PackedCapacity:
    if isinstance(capacity, Capped):
        base, slack, cap = capacity.terms()
        return PackedCapacity(_CAPPED, parameter=cap, data=np.array([base, slack]))
    if isinstance(capacity, Distortion):
        return PackedCapacity(_DISTORTION, parameter=real(capacity.exponent), data=np.array([capacity.p]))
    if isinstance(capacity, Quantile):
        return PackedCapacity(_QUANTILE, parameter=capacity.ignored, data=np.array([capacity.p]))
    if isinstance(capacity, Owa):
        return PackedCapacity(_OWA, parameter=0.0, data=np.array([np.diff(capacity.by_count)]))
    if isinstance(capacity, Plausibility) and capacity.size > limits.TABLE_SCENARIOS:
        return PackedCapacity(_MASSES, parameter=0.0, data=np.column_stack([capacity.inside, capacity.mass]))
    return PackedCapacity(_TABLE, parameter=0.0, data=capacity.table().reshape(1, -1))


def _sorting_depth(capacity: Capacity) -> int:
    """How many of the worst outcomes must be in order. A tail of some probability is used up by the first few."""
    if isinstance(capacity, Quantile):
        shares = capacity.p
        tail = capacity.ignored
    elif isinstance(capacity, Capped):
        _, shares, tail = capacity.terms()
    elif isinstance(capacity, Owa):
        # Nor does the order matter among the last ranks, if they have no weight.
        shares = np.ones(capacity.size)
        tail = float(np.flatnonzero(np.diff(capacity.by_count)).max(initial=0))
    else:
        return capacity.size
    depth = 2 + int(np.searchsorted(np.cumsum(np.sort(shares)), tail * (1 + 1e-9)))
    return depth if depth < min(capacity.size, _LONGEST_INSERTION) else capacity.size


def _pack_disutility(w: Disutility) -> PackedDisutility:
    if isinstance(w, Piecewise):
        costs, levels, slopes = w.knots
        knots = np.column_stack([costs[:-1], levels[:-1], slopes])
        return PackedDisutility(_PIECEWISE, shape=0.0, scale=1.0, knots=knots)
    unused = np.zeros((1, 3))
    if isinstance(w, Exponential) and real(w.rate):
        rate = real(w.rate)
        return PackedDisutility(_EXPONENTIAL, shape=rate / w.reach, scale=math.expm1(rate), knots=unused)
    # An exponential of rate zero is a straight line.
    exponent = real(w.exponent) if isinstance(w, Power) else 1.0
    return PackedDisutility(_POWER, shape=exponent, scale=w.reach, knots=unused)


@kernel_step
def psi(criterion: Criterion, costs: Floats) -> float:
    """The paper's Equation 3. Leaves in ``criterion.weights`` the probabilities that it amounts to."""
    outcomes = criterion.outcomes
    if criterion.measured:
        _measure(costs, criterion.origins, criterion.scales, outcomes)
    else:
        sums.copy(costs, outcomes)
    _sort_worst_first(criterion.order, outcomes, criterion.depth)
    _marginals(criterion.v, criterion.order, criterion.weights)
    total = 0.0
    for scenario in _scenarios_to_weigh(criterion.order, criterion.weights):
        if criterion.weights[scenario] > 0:
            criterion.levels[scenario] = disutility(criterion.w, outcomes[scenario])
            total += criterion.weights[scenario] * criterion.levels[scenario]
    return total


@kernel
def score(criterion: Criterion, costs: Floats) -> float:
    """:func:`psi` for Python to call, where its result must match a kernel's to the last bit."""
    return psi(criterion, costs)


def _measure_with_numpy(costs: Floats, origins: Floats, scales: Floats, outcomes: Floats) -> None:
    np.divide(np.maximum(costs - origins, 0.0), scales, outcomes)


@kernel_step
@stand_in(_measure_with_numpy)
def _measure(costs: Floats, origins: Floats, scales: Floats, outcomes: Floats) -> None:
    for scenario in range(len(costs)):
        outcomes[scenario] = max(costs[scenario] - origins[scenario], 0.0) / scales[scenario]


def _only_with_weight(order: Ints, weights: Floats) -> list[int]:
    return order[weights[order] > 0].tolist()


@kernel_step
@stand_in(_only_with_weight)
def _scenarios_to_weigh(order: Ints, weights: Floats) -> Ints:
    """The scenarios in order. Uncompiled, it pays to leave out those of no weight beforehand."""
    return order


@kernel_step
@on_lists(changes=["order"])
def _sort_worst_first(order: Ints, outcomes: Floats, depth: int) -> None:
    """Put the scenarios of the ``depth`` worst outcomes at the front of ``order``, the worst first."""
    # Insertion, from the last call's order: successive labels rank the scenarios almost alike.
    # Among hundreds, that would still be quadratic, so Shell's longer strides go first.
    stride = 1 if depth < _LONGEST_INSERTION else depth // 8
    while stride:
        for end in range(stride, len(order)):
            scenario = order[end]
            rank = end
            if end >= depth:
                # Beyond the front, a scenario matters only if it pushes out the last one there.
                if outcomes[scenario] <= outcomes[order[depth - 1]]:
                    continue
                order[end] = order[depth - 1]
                rank = depth - 1
            while rank >= stride and outcomes[order[rank - stride]] < outcomes[scenario]:
                order[rank] = order[rank - stride]
                rank -= stride
            order[rank] = scenario
        if stride == 1:
            break
        stride = (stride * 3 // 8) | 1


@kernel_step
def _marginals(v: PackedCapacity, order: Ints, weights: Floats) -> None:
    """Set ``weights`` to what each scenario adds to v, as they join in this order."""
    if v.kind == _DISTORTION:
        _distortion_marginals(v.data[0], v.parameter, order, weights)
    elif v.kind == _CAPPED:
        _capped_marginals(v.data[0], v.data[1], v.parameter, order, weights)
    elif v.kind == _QUANTILE:
        _quantile_marginals(v.data[0], v.parameter, order, weights)
    elif v.kind == _TABLE:
        _table_marginals(v.data[0], order, weights)
    elif v.kind == _MASSES:
        _mass_marginals(v.data, order, weights)
    else:
        for rank in range(len(order)):
            weights[order[rank]] = v.data[0, rank]


@kernel_step
@on_lists(changes=["weights"])
def _distortion_marginals(p: Floats, exponent: float, order: Ints, weights: Floats) -> None:
    """v(A) = 1 − p(not A) ** exponent, so the sum runs from the best outcome up."""
    probability = 0.0
    before = 0.0
    for rank in range(len(order) - 1, -1, -1):
        probability += p[order[rank]]
        after = _power(probability, exponent)
        weights[order[rank]] = after - before
        before = after


@kernel_step
@on_lists(changes=["weights"])
def _capped_marginals(base: Floats, slack: Floats, cap: float, order: Ints, weights: Floats) -> None:
    """v(A) = base(A) + min(slack(A), cap)."""
    for scenario in order:
        taken = min(cap, slack[scenario])
        weights[scenario] = base[scenario] + taken
        cap -= taken


@kernel_step
def _quantile_marginals(p: Floats, ignored: float, order: Ints, weights: Floats) -> None:
    """All the weight goes to the first scenario beyond the probability that is ignored, or else to the last."""
    rank = 0
    passed = p[order[0]]
    while passed <= ignored and rank + 1 < len(order):
        rank += 1
        passed += p[order[rank]]
    sums.clear(weights)
    weights[order[rank]] = 1.0


@kernel_step
def _table_marginals(table: Floats, order: Ints, weights: Floats) -> None:
    """The table is indexed by events, with a bit for each scenario."""
    event = 0
    for scenario in order:
        larger_event = event | (1 << scenario)
        weights[scenario] = table[larger_event] - table[event]
        event = larger_event


@kernel_step
def _mass_marginals(masses: Floats, order: Ints, weights: Floats) -> None:
    """Each row marks an event's scenarios and ends with its mass, which goes to the worst of them."""
    size = len(order)
    sums.clear(weights)
    for row in range(len(masses)):
        rank = 0
        while masses[row, order[rank]] == 0:
            rank += 1
        weights[order[rank]] += masses[row, size]


@kernel_step
def disutility(w: PackedDisutility, cost: float) -> float:
    """w(cost), which is infinite where it overflows."""
    if w.kind == _POWER:
        return _power(cost / w.scale, w.shape)
    if w.kind == _EXPONENTIAL:
        if cost == math.inf:
            return cost
        exponent = w.shape * cost
        if exponent > LARGEST_RATE:
            return elementary.exp(exponent - math.log(w.scale))
        return elementary.expm1(exponent) / w.scale
    piece = _piece(w, cost)
    return float(w.knots[piece, _LEVEL] + w.knots[piece, _SLOPE] * (cost - w.knots[piece, _COST]))


@kernel_step
def _slope(w: PackedDisutility, cost: float) -> float:
    """w'(cost). At a corner it is the slope of the piece before."""
    if w.kind == _POWER:
        return w.shape * _power(cost / w.scale, w.shape - 1) / w.scale
    if w.kind == _EXPONENTIAL:
        return w.shape * (disutility(w, cost) + 1 / w.scale)
    piece = _piece(w, cost)
    if piece > 0 and w.knots[piece, _COST] == cost:
        piece -= 1
    return float(w.knots[piece, _SLOPE])


@kernel_step
def _power(base: float, exponent: float) -> float:
    if exponent == 2:
        return base * base
    if exponent == 1:
        return base
    return elementary.power(base, exponent)


@kernel_step
def _piece(w: PackedDisutility, cost: float) -> int:
    piece = len(w.knots) - 1
    while piece > 0 and w.knots[piece, _COST] > cost:
        piece -= 1
    return piece


@kernel_step
def tangent_plane(criterion: Criterion, plane: Floats) -> None:
    """Set ``plane`` to a and then b, such that ψ(x) ≥ a·x + b, with equality where ψ was last taken."""
    size = len(criterion.order)
    plane[size] = 0.0
    for scenario in range(size):
        plane[scenario] = 0.0
        weight = criterion.weights[scenario]
        if weight > 0:
            scale = criterion.scales[scenario]
            slope, offset = tangent_line(criterion, criterion.outcomes[scenario], criterion.origins[scenario] / scale)
            plane[scenario] = weight * slope / scale
            plane[size] += weight * offset


@kernel_step
def tangent_line(criterion: Criterion, outcome: float, origin: float) -> tuple[float, float]:
    """The slope and the offset of a line that touches w(t − origin) at an outcome, or zeros if it is too steep.

    Under a steep w the two terms of the line all but cancel, so it is lowered by what they may be out by.
    """
    slope = _slope(criterion.w, outcome)
    cost = outcome + origin
    if not slope * max(cost, 1.0) < _HUGE:
        return 0.0, 0.0
    return slope, disutility(criterion.w, outcome) - slope * cost * (1 + criterion.rounding.margin)


@kernel_step
def open_cost(cost: float) -> float:
    """A cost, or zero for a closure. Counting a closure as nothing keeps every linear bound true."""
    return cost if cost < math.inf else 0.0


def open_costs(costs: Floats) -> Floats:
    """The costs with zero for each closure: :func:`open_cost` for whole arrays, outside kernels."""
    return np.where(costs < math.inf, costs, 0.0)


def _dot_of_lists(costs: Floats, weights: Floats) -> float:
    products = (open_costs(costs) * weights[: len(costs)]).tolist()
    in_fours = len(products) & ~3
    lane_0 = lane_1 = lane_2 = lane_3 = 0.0
    for index in range(0, in_fours, 4):
        lane_0 += products[index]
        lane_1 += products[index + 1]
        lane_2 += products[index + 2]
        lane_3 += products[index + 3]
    for product in products[in_fours:]:
        lane_0 += product
    return np.float64((lane_0 + lane_1) + (lane_2 + lane_3))


@kernel_step
@stand_in(_dot_of_lists)
def dot(costs: Floats, weights: Floats) -> float:
    """The weighted sum of the open costs. ``weights`` may be longer, as a plane is."""
    # Four sums at once do not wait for each other.
    lane_0 = lane_1 = lane_2 = lane_3 = 0.0
    for index in range(0, len(costs) - 3, 4):
        lane_0 += open_cost(costs[index]) * weights[index]
        lane_1 += open_cost(costs[index + 1]) * weights[index + 1]
        lane_2 += open_cost(costs[index + 2]) * weights[index + 2]
        lane_3 += open_cost(costs[index + 3]) * weights[index + 3]
    in_fours = len(costs) & ~3
    for index in range(in_fours, len(costs)):
        lane_0 += open_cost(costs[index]) * weights[index]
    return (lane_0 + lane_1) + (lane_2 + lane_3)
