"""w, ψ and the tangent planes of ψ, for kernels."""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.model import capacity_kinds as kinds
from choquet_gui.core.model.capacity import Capacity, Capped
from choquet_gui.core.model.capacity_kinds import Owa, Plausibility
from choquet_gui.core.model.capacity_odds import Distortion, Quantile
from choquet_gui.core.model.disutility import LARGEST_RATE, Disutility, Exponential, Piecewise, Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints, real
from choquet_gui.core.search import elementary
from choquet_gui.core.search.compiling import kernel_step, stand_in
from choquet_gui.core.search.rounding import Rounding, allowance

_TABLE, _CAPPED, _DISTORTION, _OWA, _MASSES, _QUANTILE = range(6)
_POWER, _EXPONENTIAL, _PIECEWISE = range(3)
_LONGEST_INSERTION = 128
HUGE = 1e290
"""A plane with a greater term could overflow on the way to a finite bound."""


class Beliefs(NamedTuple):
    """A capacity. ``data`` has a row for each of its kind's vectors."""

    kind: int
    parameter: float
    data: Floats


class Curve(NamedTuple):
    """A disutility. ``knots`` has a row (cost, disutility, slope) for each piece."""

    kind: int
    shape: float
    scale: float
    knots: Floats


class Criterion(NamedTuple):
    """ψ, with room to work in: a criterion serves one thread. It is taken of (costs − ``origins``) / ``scales``.

    Only the order of the first ``depth`` outcomes matters. ``levels`` holds w of those that have weight.
    """

    v: Beliefs
    w: Curve
    rounding: Rounding
    origins: Floats
    scales: Floats
    measured: bool
    depth: int
    order: Ints
    weights: Floats
    outcomes: Floats
    levels: Floats


def criterion(capacity: Capacity, w: Disutility, nodes: int) -> Criterion:
    size = capacity.size
    room = np.arange(size, dtype=np.int64), np.zeros(size), np.zeros(size), np.zeros(size)
    return Criterion(
        _beliefs(capacity),
        _curve(w),
        allowance(w, size, nodes),
        np.zeros(size),
        np.ones(size),
        False,
        _depth(capacity),
        *room,
    )


def criterion_of(instance: Instance) -> Criterion:
    rule, measure = criterion(instance.capacity, instance.disutility, instance.network.node_count), instance.measure
    if measure.kind == "regret":
        # A small regret is the difference of two large costs, and has all their error.
        rule = rule._replace(rounding=rule.rounding._replace(shrink=1 - rule.rounding.margin))
    return rule._replace(
        origins=instance.origins(), scales=measure.divisors(len(rule.order)), measured=not measure.plain
    )


def weighted_sum(weights: Floats, nodes: int) -> Criterion:
    """In place of ψ. The weights need not add up to 1."""
    rule = criterion(kinds.WorstCase(len(weights)), Power(1), nodes)
    return rule._replace(v=Beliefs(_CAPPED, 0.0, np.array([weights, 0 * weights])))


def _beliefs(capacity: Capacity) -> Beliefs:
    if isinstance(capacity, Capped):
        base, slack, cap = capacity.terms()
        return Beliefs(_CAPPED, cap, np.array([base, slack]))
    if isinstance(capacity, Distortion):
        return Beliefs(_DISTORTION, real(capacity.exponent), np.array([capacity.p]))
    if isinstance(capacity, Quantile):
        return Beliefs(_QUANTILE, capacity.ignored, np.array([capacity.p]))
    if isinstance(capacity, Owa):
        return Beliefs(_OWA, 0.0, np.array([np.diff(capacity.by_count)]))
    if isinstance(capacity, Plausibility) and capacity.size > limits.TABLE_SCENARIOS:
        return Beliefs(_MASSES, 0.0, np.column_stack([capacity.inside, capacity.mass]))
    return Beliefs(_TABLE, 0.0, capacity.table().reshape(1, -1))


def _depth(capacity: Capacity) -> int:
    if isinstance(capacity, Quantile):
        shares, enough = capacity.p, capacity.ignored
    elif isinstance(capacity, Capped):
        _, shares, enough = capacity.terms()
    else:
        return capacity.size
    depth = 2 + int(np.searchsorted(np.cumsum(np.sort(shares)), enough * (1 + 1e-9)))
    return depth if depth < min(capacity.size, _LONGEST_INSERTION) else capacity.size


def _curve(w: Disutility) -> Curve:
    if isinstance(w, Piecewise):
        xs, ys, slopes = w.knots
        return Curve(_PIECEWISE, 0.0, 1.0, np.column_stack([xs[:-1], ys[:-1], slopes]))
    if isinstance(w, Exponential) and real(w.rate):
        return Curve(_EXPONENTIAL, real(w.rate) / w.reach, math.expm1(real(w.rate)), np.zeros((1, 3)))
    return Curve(_POWER, real(w.exponent) if isinstance(w, Power) else 1.0, w.reach, np.zeros((1, 3)))


@kernel_step
def _power(base: float, exponent: float) -> float:
    if exponent == 2:
        return base * base
    return base if exponent == 1 else elementary.power(base, exponent)


@kernel_step
def _piece(w: Curve, cost: float) -> int:
    piece = len(w.knots) - 1
    while piece > 0 and w.knots[piece, 0] > cost:
        piece -= 1
    return piece


@kernel_step
def disutility(w: Curve, cost: float) -> float:
    if w.kind == _POWER:
        return _power(cost / w.scale, w.shape)
    if w.kind == _EXPONENTIAL:
        power = w.shape * cost
        if cost == math.inf:
            return cost
        if power > LARGEST_RATE:
            return elementary.exp(power - math.log(w.scale))
        return elementary.expm1(power) / w.scale
    piece = _piece(w, cost)
    return float(w.knots[piece, 1] + w.knots[piece, 2] * (cost - w.knots[piece, 0]))


@kernel_step
def slope(w: Curve, cost: float) -> float:
    if w.kind == _POWER:
        return w.shape * _power(cost / w.scale, w.shape - 1) / w.scale
    if w.kind == _EXPONENTIAL:
        return w.shape * (disutility(w, cost) + 1 / w.scale)
    # At a corner, the gentler of the two slopes.
    piece = _piece(w, cost)
    return float(w.knots[piece - (piece > 0 and w.knots[piece, 0] == cost), 2])


@kernel_step
def _sort_worst_first(order: Ints, costs: Floats, depth: int) -> None:
    # Insertion, from the last call's order: successive labels rank the scenarios almost alike.
    # Among hundreds, that would still be quadratic, so Shell's longer strides go first.
    stride = 1 if depth < _LONGEST_INSERTION else depth // 8
    while stride:
        for end in range(stride, len(order)):
            scenario, at = order[end], end
            if end >= depth:
                if costs[scenario] <= costs[order[depth - 1]]:
                    continue
                order[end], at = order[depth - 1], depth - 1
            while at >= stride and costs[order[at - stride]] < costs[scenario]:
                order[at] = order[at - stride]
                at -= stride
            order[at] = scenario
        stride = stride * 3 // 8 | 1 if stride > 1 else 0


@kernel_step
def _marginals(v: Beliefs, order: Ints, weights: Floats) -> None:
    """What each scenario adds to v, as they join in this order."""
    size = len(order)
    if v.kind == _DISTORTION:
        rest, before = 0.0, 0.0
        for rank in range(size - 1, -1, -1):
            rest += v.data[0, order[rank]]
            after = _power(rest, v.parameter)
            weights[order[rank]], before = after - before, after
    elif v.kind == _CAPPED:
        left = v.parameter
        for scenario in order:
            taken = min(left, v.data[1, scenario])
            weights[scenario] = v.data[0, scenario] + taken
            left -= taken
    elif v.kind == _QUANTILE:
        passed, left = 0.0, 1.0
        for scenario in order:
            passed += v.data[0, scenario]
            weights[scenario] = left if passed > v.parameter or scenario == order[-1] else 0.0
            left -= weights[scenario]
    elif v.kind == _TABLE:
        event = 0
        for scenario in order:
            weights[scenario] = v.data[0, event | 1 << scenario] - v.data[0, event]
            event |= 1 << scenario
    else:
        for rank in range(size):
            weights[order[rank]] = v.data[0, rank] if v.kind == _OWA else 0.0
        for row in range(len(v.data) if v.kind == _MASSES else 0):
            rank = 0
            while v.data[row, order[rank]] == 0:
                rank += 1
            weights[order[rank]] += v.data[row, size]


@kernel_step
def psi(rule: Criterion, costs: Floats) -> float:
    """Equation 3. Leaves in ``rule.weights`` the probabilities that it amounts to."""
    for i in range(len(costs)):
        rule.outcomes[i] = costs[i]
    for i in range(len(costs) if rule.measured else 0):
        rule.outcomes[i] = max(costs[i] - rule.origins[i], 0.0) / rule.scales[i]
    _sort_worst_first(rule.order, rule.outcomes, rule.depth)
    _marginals(rule.v, rule.order, rule.weights)
    total = 0.0
    for scenario in rule.order:
        if rule.weights[scenario] > 0:
            rule.levels[scenario] = disutility(rule.w, rule.outcomes[scenario])
            total += rule.weights[scenario] * rule.levels[scenario]
    return total


@kernel_step
def tangent(rule: Criterion, plane: Floats) -> None:
    """After ``psi(rule, costs)``: a and b, with b last, such that ψ(x) ≥ a·x + b, with equality at ``costs``."""
    size = len(rule.order)
    plane[size] = 0.0
    for i in range(size):
        plane[i] = 0.0
        if rule.weights[i] > 0:
            rise, offset = line(rule, rule.outcomes[i], rule.origins[i] / rule.scales[i])
            plane[i] = rule.weights[i] * rise / rule.scales[i]
            plane[size] += rule.weights[i] * offset


@kernel_step
def line(rule: Criterion, outcome: float, origin: float) -> tuple[float, float]:
    """The slope and the offset of a line that touches w(t − origin) at an outcome, or else of the line zero.

    Under a steep w the two terms of the line all but cancel, so it is lowered by what they may be out by.
    """
    rise, cost = slope(rule.w, outcome), outcome + origin
    if not rise * max(cost, 1.0) < HUGE:
        return 0.0, 0.0
    return rise, disutility(rule.w, outcome) - rise * cost * (1 + rule.rounding.margin)


@kernel_step
def opened(cost: float) -> float:
    return cost if cost < math.inf else 0.0


def _dot_of_lists(first: Floats, second: Floats) -> float:
    products = (open_costs(first) * second[: len(first)]).tolist()
    whole = len(products) & ~3
    a = b = c = d = 0.0
    for i in range(0, whole, 4):
        a, b, c, d = a + products[i], b + products[i + 1], c + products[i + 2], d + products[i + 3]
    for product in products[whole:]:
        a += product
    return np.float64((a + b) + (c + d))


@kernel_step
@stand_in(_dot_of_lists)
def dot(first: Floats, second: Floats) -> float:
    """Over the length of the first, which are costs. A closure counts as nothing, which keeps every bound true."""
    # Four sums at once do not wait for each other.
    a = b = c = d = 0.0
    for i in range(0, len(first) - 3, 4):
        a, b = a + opened(first[i]) * second[i], b + opened(first[i + 1]) * second[i + 1]
        c, d = c + opened(first[i + 2]) * second[i + 2], d + opened(first[i + 3]) * second[i + 3]
    for i in range(len(first) & ~3, len(first)):
        a += opened(first[i]) * second[i]
    return (a + b) + (c + d)


def open_costs(costs: Floats) -> Floats:
    """:func:`opened` for Python."""
    return np.where(costs < math.inf, costs, 0.0)
