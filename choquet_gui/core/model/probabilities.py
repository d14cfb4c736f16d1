"""The two probability vectors of the paper's Section 3.1. Both lie in the core of a concave capacity."""

import itertools
import math

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events
from choquet_gui.core.model.capacity import ENUMERABLE, Capacity
from choquet_gui.core.model.capacity_kinds import Plausibility
from choquet_gui.core.model.values import Floats, Ints

SAMPLED_ORDERS = 2000
BALANCING_SWEEPS = 100


def shapley(capacity: Capacity) -> Floats:
    """The Shapley values.

    They are exact up to 20 scenarios and wherever the kind has a closed form. Otherwise they are the mean marginal
    vector of 2,000 seeded orders, which stays in the core.
    """
    closed = capacity.closed_shapley()
    if closed is not None:
        return closed
    size = capacity.size
    if size > ENUMERABLE:
        random = np.random.default_rng(0)
        orders = [random.permutation(size) for _ in range(SAMPLED_ORDERS // 2)]
        return np.mean([capacity.marginals(way) for order in orders for way in (order, order[::-1])], axis=0)
    table = capacity.table()
    by_count = np.array([1 / (size * math.comb(size - 1, count)) for count in range(size)])
    weights = by_count[events.totals(np.ones(size - 1)).astype(np.int64)]
    return np.array([weights @ np.diff(table.reshape(-1, 2, 1 << i), axis=1).ravel() for i in range(size)])


def max_entropy(capacity: Capacity) -> Floats:
    """The probabilities of greatest entropy in the core, by Algorithm 1.

    They are exact, except for a plausibility of over 20 scenarios: there each mass is spread in turn as evenly as
    the others allow, which stays in the core and converges to the same point.
    """
    if not capacity.concave:
        raise ChoquetError("The capacity is not concave, so Algorithm 1 does not apply. Make it concave.")
    order = capacity.entropy_order()
    if order is not None:
        return _algorithm_1_in_order(capacity, order)
    if isinstance(capacity, Plausibility) and capacity.size > ENUMERABLE:
        return _balance(capacity)
    return algorithm_1(capacity.table())


def algorithm_1(v: Floats) -> Floats:
    """Algorithm 1 on a table: give the event of least plausibility per scenario its share, then go on with the rest."""
    size = len(v).bit_length() - 1
    counts = events.totals(np.ones(size))
    p = np.zeros(size)
    done = 0
    candidates = np.arange(1, len(v))
    while len(candidates):
        share = (v[candidates | done] - v[done]) / counts[candidates]
        chosen = int(candidates[share.argmin()])
        p[events.members(chosen)] = max(share.min(), 0)
        done |= chosen
        candidates = candidates[candidates & chosen == 0]
    return p


def _algorithm_1_in_order(capacity: Capacity, order: Ints) -> Floats:
    """The slopes of the greatest convex curve below v's chain."""
    chain, corners = [0.0, *capacity.chain(order).tolist()], [0]

    def slope(first: int, last: int) -> float:
        return (chain[last] - chain[first]) / (last - first)

    for end in range(1, len(chain)):
        while len(corners) > 1 and slope(corners[-2], end) < slope(corners[-2], corners[-1]):
            corners.pop()
        corners.append(end)
    p = np.empty(capacity.size)
    p[order] = np.repeat([max(slope(*run), 0) for run in itertools.pairwise(corners)], np.diff(corners))
    return p


def _balance(capacity: Plausibility) -> Floats:
    inside = [np.flatnonzero(row) for row in capacity.inside]
    given = [np.full(len(event), mass / len(event)) for event, mass in zip(inside, capacity.mass, strict=True)]
    p = capacity.closed_shapley()
    for _ in range(BALANCING_SWEEPS):
        before = p.copy()
        for index, event in enumerate(inside):
            others = p[event] - given[index]
            level = np.min((np.cumsum(np.sort(others)) + capacity.mass[index]) / np.arange(1, len(event) + 1))
            given[index] = (level - others).clip(0)
            p[event] = others + given[index]
        if abs(p - before).max() < 1e-13:
            break
    return p.clip(0)
