"""Surcharges: a bound above ψ of the ideal point, which lets each scenario take its own way on.

A real path must take one way in all scenarios. Split v into a concave part and a monotone rest. The rest is bounded at
the ideal point f. The concave part is at least q·w(x) for any q in its core, and w(xᵢ) ≥ w(fᵢ) + σᵢ (xᵢ − fᵢ), where σᵢ
is the least slope that w has on the costs of a better path. The least that Σ qᵢ σᵢ (xᵢ − fᵢ) can be depends on the node
alone: it is one Dijkstra.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model import probabilities
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Owa
from choquet_gui.core.model.capacity_odds import Probabilistic
from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search.fast.bounds import Bounds
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options
from choquet_gui.core.search.problem import NO_SURCHARGE, Surcharge
from choquet_gui.core.search.scoring import open_costs

_MARGIN = 1e-9
"""Every term gives way by this share, so that rounding cannot lift the bound too high."""
_LEAST_MASS = 0.01
"""A lighter concave part would add too little to be worth its Dijkstras."""
_MOST_ROUNDS = 12
_STEEPEST = 1e150
"""A steeper slope could overflow, and counts as zero."""


class _Split(NamedTuple):
    """v as ``mass`` times a concave capacity, plus a rest that has a weight for each rank."""

    concave_part: Capacity
    mass: float
    rest_by_rank: Floats


def _split(capacity: Capacity) -> _Split | None:
    """None unless v is concave, or depends on ranks alone and has a concave part of some mass."""
    if capacity.concave:
        return _Split(capacity, mass=1.0, rest_by_rank=np.zeros(capacity.size))
    equally_likely = isinstance(capacity, Probabilistic) and not np.ptp(capacity.p)
    if not (isinstance(capacity, Owa) or equally_likely):
        return None
    by_rank = capacity.marginals(np.arange(capacity.size))
    falling = np.minimum.accumulate(by_rank)
    mass = float(falling.sum())
    if mass <= _LEAST_MASS:
        return None
    return _Split(Owa(tuple((falling / mass).tolist())), mass, by_rank - falling)


def fit_shares(bounds: Bounds) -> Surcharge:
    """A surcharge without its amounts. Its shares q are those that bound the concave part best, found by rounds.

    If the rounds meet a better path, ``bounds`` adopts it.
    """
    instance = bounds.instance
    split = None if bounds.criterion.rounding.sharp else _split(instance.capacity)
    if split is None:
        return NO_SURCHARGE
    concave_instance = replace(instance, capacity=split.concave_part, disutility=Power(1))
    relaxation = Relaxation(concave_instance, Options(step_limit=_MOST_ROUNDS), bounds.watch.silent())
    relaxation.graph = bounds.graph
    relaxation.run(probabilities.max_entropy(split.concave_part).clip(0))
    if relaxation.best_arcs is None:
        return NO_SURCHARGE
    if instance.value(relaxation.best_costs) < bounds.incumbent:
        bounds.adopt_path(relaxation.best_arcs)

    best_and_last_planes = np.array([relaxation.best_plane, *relaxation.planes[-1:]])
    at_incumbent = split.concave_part.weights_at(instance.outcomes(bounds.best_costs))
    shares = np.vstack([best_and_last_planes[:, :-1] * bounds.criterion.scales, at_incumbent])
    return NO_SURCHARGE._replace(by_rank=split.rest_by_rank * (1 - _MARGIN), shares=shares * split.mass * (1 - _MARGIN))


def with_amounts(surcharge: Surcharge, bounds: Bounds, graph: Graph, to_come: Floats) -> Surcharge:
    """The surcharge for each node of a graph, whose distances to a goal in each scenario are ``to_come``."""
    if not len(surcharge.shares):
        return surcharge
    least_costs = to_come[graph.start] * (1 - _MARGIN)
    slopes = _least_slopes(bounds, least_costs, used=np.asarray(surcharge.shares.any(axis=0)))
    amounts = []
    for direction in surcharge.shares * slopes:
        own_ways = open_costs(to_come) @ direction * (1 + _MARGIN) + _MARGIN * (open_costs(least_costs) @ direction)
        single_way = open_costs(graph.tree_under(direction).distance) * (1 - _MARGIN)
        amounts.append(single_way - own_ways)
    return surcharge._replace(amounts=np.column_stack(amounts).clip(0))


def _least_slopes(bounds: Bounds, least_costs: Floats, used: Mask) -> Floats:
    """σ: the least slope of w in each scenario that is used, over the costs that a better path can have there."""
    instance = bounds.instance
    w = instance.disutility
    lowest = instance.outcomes(least_costs)
    with np.errstate(all="ignore"):
        slack = bounds.incumbent * (1 + _MARGIN) - instance.value(least_costs)
        least_weight = instance.capacity.singles()[used].min(initial=1)
        # Any higher, and one scenario alone would use up the slack.
        highest_level = float(w(lowest.max()) + slack / least_weight)
        highest = np.nan_to_num(w.inverse(np.float64(highest_level)), nan=math.inf, posinf=math.inf)
        slopes = w.least_slope(open_costs(lowest), float(highest))
    return np.where(used & (slopes < _STEEPEST), slopes, 0) / bounds.criterion.scales
