"""The part of a network that a trip can use, so that a short trip costs no more on a large map.

Each arc gets one weight, such that a path's weight bounds its ψ from below. One real route then sets a limit on the
weight of every path that is as good, and the arcs of those paths are cut out and searched. docs/algorithms.md has more.
"""

import math
from collections.abc import Callable

import numpy as np

from choquet_gui.core.model import values
from choquet_gui.core.model.doors import Door, Ends, Passage
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.projection import Projection
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints, ranges
from choquet_gui.core.search import sharing
from choquet_gui.core.search.exploring import Explorer, Yardstick, explorer_of
from choquet_gui.core.search.fast.opening import opening
from choquet_gui.core.search.graph import Graph

FEWEST_NODES = 20_000
"""On a smaller network, the passes over all of it take less time than cutting a part out."""
FEWEST_NODES_WITH_TURNS = 2000
"""The same where turns are banned, which makes the whole network some three times as large to search."""
MOST_EXPLORED = 1 / 8
"""A trip that reaches over this share of a plain network is a long one. The exploring so far is then wasted."""
MOST_KEPT = 1 / 2
"""A neighbourhood with a greater share of the nodes is not worth cutting out."""
_MARGINS = (1e-6, 1e-3, 0.03, 0.25, 1.0, 3.0)
"""A limit lies above the certainty equivalent by the first of these shares that shows in w."""
_LEAST_LIMIT = 1e-50
_MOST_WIDENINGS = 6
_WIDENING = 1.5
_NO_SCENARIOS = np.zeros(0, dtype=np.int64)

LimitFor = Callable[[Floats], float]
"""Given a route's costs, the most that a path which matters can weigh. Infinite if that cannot be told."""


def ends_of(instance: Instance) -> Ends:
    assert instance.start is not None
    return Ends(instance.start, instance.goals)


def applies(network: Network, ends: Ends) -> bool:
    """Whether a trip's neighbourhood is looked for."""
    if ends.has_doors:
        return True
    if network.turns:
        return network.node_count >= FEWEST_NODES_WITH_TURNS
    return network.node_count >= FEWEST_NODES and not _looks_long(network, ends)


def _looks_long(network: Network, ends: Ends) -> bool:
    """Whether a circle round the goal, as far as the start, would cover more of the map than is explored."""
    assert not isinstance(ends.start, Door)
    distance = np.hypot(*(network.xy[ends.goal_nodes] - network.xy[ends.start]).T).min()
    return bool(math.pi * distance**2 > MOST_EXPLORED * network.span**2)


def searched(instance: Instance, p: Floats | None, ends: Ends) -> Projection:
    """What the fast search is to run on: it has no banned turns, and holds every route of the least ψ.

    The origins of regret must be pinned. ``p`` is None where Proposition 1 does not hold.
    """
    part = None
    if applies(instance.network, ends):
        part = _part_with_the_best(instance, p, ends)
    return part or Projection(instance).between(ends)


def with_the_cheapest_in(scenario: int, instance: Instance, ends: Ends) -> Projection | None:
    """A part without banned turns that holds one scenario's best route. None if that takes the whole network."""
    factors = np.eye(1, len(instance.scenarios), scenario)[0]
    yardstick = Yardstick(factors, least=False, barring=np.array([scenario], dtype=np.int64))
    return _part(instance, ends, yardstick, lambda costs: float(costs[scenario]) * (1 + _MARGINS[0]))


def _part_with_the_best(instance: Instance, p: Floats | None, ends: Ends) -> Projection | None:
    """Under Proposition 1 a path weighs its expected outcome. Otherwise each arc weighs its least outcome."""
    size = len(instance.scenarios)
    scales = instance.measure.divisors(size)
    origins = instance.origins() / scales
    barring = np.flatnonzero(instance.capacity.plausible()) if len(instance.network.closures) else _NO_SCENARIOS
    if p is None:
        yardstick = Yardstick(1 / scales, least=True, barring=barring)
        centre = float(origins.max())
    else:
        p = opening(instance, p)
        yardstick = Yardstick(p / scales, least=False, barring=barring)
        centre = float(p @ origins)
    return _part(instance, ends, yardstick, lambda costs: _limit_to_match(instance, costs, centre))


def _limit_to_match(instance: Instance, costs: Floats, centre: float) -> float:
    """A weight above which a path is worse than these costs, given that ψ ≥ w(weight − centre)."""
    route = Solution.scored([], [], costs, instance.capacity, instance.disutility, instance.outcomes(costs))
    assert route.value is not None
    assert route.certainty_equivalent is not None
    if route.value == math.inf:
        return math.inf
    for margin in _MARGINS:
        limit = (route.certainty_equivalent + centre) * (1 + margin) + _LEAST_LIMIT
        # A tenth of the least margin is left for rounding, in the weights and in p.
        outcome = max(limit * (1 - _MARGINS[0] / 10) - centre, 0.0)
        if instance.disutility(outcome) > route.value * (1 + 1e-9):
            return limit
    return math.inf


def _part(instance: Instance, ends: Ends, yardstick: Yardstick, limit_for: LimitFor) -> Projection | None:
    """The paths within the limit that some lawful route sets. None if the whole network is to be searched."""
    with explorer_of(instance.network) as explorer:
        trip = _Trip(instance, ends, yardstick, explorer)
        path = trip.shortest_path()
        if path is None:
            return None
        limit = limit_for(trip.costs_round(path))
        if not ends.has_doors and not instance.network.turns.occur_in(path):
            return trip.cut_out(limit)
        # That path was no route, so its limit is only a guess. A route is looked for in ever wider parts.
        for _ in range(_MOST_WIDENINGS):
            part = trip.cut_out(limit)
            if part is None:
                return None
            route = lightest_route(part.instance, yardstick.factors)
            if route is not None:
                needed = limit_for(part.instance.path_costs(route))
                return part if needed <= limit else trip.cut_out(needed)
            limit *= _WIDENING
    return None


def lightest_route(instance: Instance, direction: Floats) -> Ints | None:
    """The shortest path under some weights of the scenarios, in an instance without banned turns."""
    graph = Graph.of(instance)
    tree = sharing.first_tree(instance, graph, direction, stop_at=graph.start)
    return graph.path(tree, graph.start) if tree.distance[graph.start] < math.inf else None


class _Trip:
    """A trip from junction to junction: a door is left at the head of its arc, and is reached from the tail."""

    def __init__(self, instance: Instance, ends: Ends, yardstick: Yardstick, explorer: Explorer) -> None:
        network = instance.network
        self._instance = instance
        self._ends = ends
        self._yardstick = yardstick
        self._explorer = explorer
        self._departures = self._open_arcs(ends.departures)
        self._arrivals = self._open_arcs(ends.arrivals)
        self._start_tails = network.tails[[passage.arc for passage in ends.departures]]
        starts = network.heads[self._departures] if isinstance(ends.start, Door) else [ends.start]
        self._starts = np.unique(np.array(starts, dtype=np.int32))
        self._goals = np.union1d(np.array(ends.goal_nodes, dtype=np.int32), network.tails[self._arrivals])

    def _open_arcs(self, passages: list[Passage]) -> Ints:
        arcs = np.array([passage.arc for passage in passages], dtype=np.int32)
        if not len(arcs):
            return arcs
        return arcs[(self._instance.network.costs[arcs][:, self._yardstick.barring] < math.inf).all(axis=1)]

    def shortest_path(self) -> Ints | None:
        network = self._instance.network
        share = 1 if network.turns or self._ends.has_doors else MOST_EXPLORED
        most_nodes = math.ceil(share * network.node_count)
        return self._explorer.shortest_path(self._starts, self._goals, self._yardstick, most_nodes)

    def costs_round(self, path: Ints) -> Floats:
        """The costs of a path, with the whole of the arcs that join it to doors."""
        network = self._instance.network
        if len(path):
            first_nodes = network.tails[path[:1]]
            last_nodes = network.heads[path[-1:]]
        else:
            first_nodes = last_nodes = np.intersect1d(self._starts, self._goals)[:1]
        before = self._departures[network.heads[self._departures] == first_nodes][:1]
        after = self._arrivals[network.tails[self._arrivals] == last_nodes][:1]
        return values.added_up(network.costs[np.concatenate([before, path, after])])

    def cut_out(self, limit: float) -> Projection | None:
        """What is to be searched for the paths up to a weight, unless that is too much of the network."""
        network = self._instance.network
        if limit == math.inf:
            return None
        most_nodes = math.ceil(MOST_KEPT * network.node_count)
        nodes = self._explorer.nodes_within(self._starts, self._yardstick, limit, most_nodes)
        if nodes is None:
            return None
        nodes = np.union1d(nodes, self._start_tails)
        # Every arc out of these nodes is kept, since whether a U-turn is lawful depends on all the other ways on.
        outgoing = network.adjacency.outgoing
        arcs = np.sort(outgoing.arc[ranges(outgoing.first[nodes], outgoing.last[nodes])])
        return Projection.of_part(self._instance, nodes, arcs).between(self._ends)
