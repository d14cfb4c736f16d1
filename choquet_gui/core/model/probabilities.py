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
"""More orders or sweeps take longer and come nearer the exact vector. Any number gives a point of the core."""
_BALANCED = 1e-13
"""Balancing ends early once a sweep moves no probability by this much."""


def shapley(capacity: Capacity) -> Floats:
    """The Shapley values.

    They are exact up to 20 scenarios and wherever the kind has a closed form. Otherwise they are the mean marginal
    vector of 2,000 seeded orders, which stays in the core.
    """
    closed_form = capacity.closed_shapley()
    if closed_form is not None:
        return closed_form
    if capacity.size > ENUMERABLE:
        return _sampled_shapley(capacity)
    return _exact_shapley(capacity)


def _exact_shapley(capacity: Capacity) -> Floats:
    """The paper's formula: a weighted sum of what a scenario adds to each event K that lacks it."""
    size = capacity.size
    table = capacity.table()
    # (m − |K| − 1)! |K|! / m!, for each |K|.
    by_count = np.array([1 / (size * math.comb(size - 1, count)) for count in range(size)])
    weights = by_count[events.totals(np.ones(size - 1)).astype(np.int64)]
    return np.array([weights @ events.gains(table, scenario) for scenario in range(size)])


def _sampled_shapley(capacity: Capacity) -> Floats:
    """The mean marginal vector of random orders, each taken forwards and backwards."""
    random = np.random.default_rng(0)
    marginals = []
    for _ in range(SAMPLED_ORDERS // 2):
        order = random.permutation(capacity.size)
        marginals.append(capacity.marginals(order))
        marginals.append(capacity.marginals(order[::-1]))
    return np.mean(marginals, axis=0)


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
    """The paper's Algorithm 1: P*, the probabilities of maximum entropy, from a table of v indexed by bit mask.

    Each round takes the event that adds least to v per scenario, and shares what it adds equally among them. The
    comments give the paper's symbols.

    >>> algorithm_1(np.array([0, 0.25, 0.9, 1])).tolist()
    [0.25, 0.75]
    """
    size = events.scenario_count(v)
    event_sizes = events.totals(np.ones(size))
    p = np.zeros(size)
    assigned = 0  # B ← ∅
    candidates = np.arange(1, len(v))  # every E ⊆ S ∖ B but ∅
    while assigned != events.everything(size):  # B ≠ S
        shares = (v[candidates | assigned] - v[assigned]) / event_sizes[candidates]  # (v(B ∪ E) − v(B)) / |E|
        chosen = int(candidates[shares.argmin()])  # A
        # Rounding may leave a share just below zero.
        p[events.members(chosen)] = max(shares.min(), 0)
        assigned |= chosen  # B ← B ∪ A
        candidates = candidates[(candidates & chosen) == 0]
    return p


def _algorithm_1_in_order(capacity: Capacity, order: Ints) -> Floats:
    """Algorithm 1 without a table, where each event that it chooses is known to be the next run of ``order``.

    Plot v of the first k scenarios against k. The runs are the sides of that plot's lower convex hull, and a side's
    slope is the probability of each scenario in its run.
    """
    chain = [0.0, *capacity.chain(order).tolist()]

    def slope(first: int, last: int) -> float:
        return (chain[last] - chain[first]) / (last - first)

    corners = [0]
    for end in range(1, len(chain)):
        while len(corners) > 1 and slope(corners[-2], end) < slope(corners[-2], corners[-1]):
            corners.pop()
        corners.append(end)
    shares = [max(slope(first, last), 0) for first, last in itertools.pairwise(corners)]
    p = np.empty(capacity.size)
    p[order] = np.repeat(shares, np.diff(corners))
    return p


def _balance(capacity: Plausibility) -> Floats:
    """Approach maximum entropy by spreading each mass in turn over its event, lowest probabilities first."""
    members = [np.flatnonzero(row) for row in capacity.inside]
    spreads = [np.full(len(event), mass / len(event)) for event, mass in zip(members, capacity.mass, strict=True)]
    p = capacity.closed_shapley()
    for _ in range(BALANCING_SWEEPS):
        before = p.copy()
        for index, event in enumerate(members):
            from_other_masses = p[event] - spreads[index]
            level = _water_level(from_other_masses, capacity.mass[index])
            spreads[index] = (level - from_other_masses).clip(0)
            p[event] = from_other_masses + spreads[index]
        if abs(p - before).max() < _BALANCED:
            break
    return p.clip(0)


def _water_level(floors: Floats, amount: float) -> float:
    """The level to which an amount raises the lowest of some floors."""
    levels = (np.cumsum(np.sort(floors)) + amount) / np.arange(1, len(floors) + 1)
    return float(levels.min())
