"""The origins of regret: each scenario's least cost between a trip's ends.

``Instance.origins`` takes a SciPy Dijkstra over the whole network in each scenario. The ways here are quicker, and
give the same figures to the last bit, since all of them add a path's costs up from its start.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick, stop_by_raising
from choquet_gui.core.model import measures
from choquet_gui.core.model.capacity_kinds import Owa
from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.doors import Door, Ends
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Incoming
from choquet_gui.core.model.projection import Projection
from choquet_gui.core.model.values import Floats, added_up
from choquet_gui.core.search import changeover, ideal_points, neighbourhood, scoring
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.ideal_points import Cutoff
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.records import THROUGH

_FEWEST_SWEPT = 8
"""For fewer scenarios, a Dijkstra in each is as quick as one sweep that carries them all."""


def pinned(instance: Instance, ends: Ends, tick: Tick = no_tick) -> Instance:
    """``instance.pinned()`` for a trip between these ends."""
    measure = instance.measure
    if measure.kind == "cost" or measure.origins is not None:
        return instance
    network = instance.network
    is_many = len(instance.scenarios) >= _FEWEST_SWEPT
    least = None
    if neighbourhood.applies(network, ends) and (network.node_count >= neighbourhood.FEWEST_NODES or not is_many):
        least = _from_neighbourhoods(instance, ends, tick)
    if least is None:
        whole = Projection(instance).between(ends).instance
        if is_many and changeover.is_compiled():
            least = _by_sweeps(whole, tick)
        if least is None:
            least = _by_dijkstras(whole, whole.network.costs, tick)
    if not isinstance(ends.start, Door) and not ends.arrivals:
        # The views ask the document for its origins, and must not have to wait for them.
        measures.remember(network, ends.start, ends.goal_nodes, least)
    return replace(instance, measure=replace(measure, origins=np.nan_to_num(least, posinf=0)))


def _by_dijkstras(trip: Instance, costs: Floats, tick: Tick) -> Floats:
    assert trip.start is not None
    return measures.least_costs(replace(trip.network, costs=costs), trip.start, trip.goals, tick)


def _from_neighbourhoods(instance: Instance, ends: Ends, tick: Tick) -> Floats | None:
    """Each scenario has a neighbourhood of its own. None if one of them needs the whole network."""
    least = np.empty(len(instance.scenarios))
    for scenario in range(len(least)):
        tick()
        part = neighbourhood.with_the_cheapest_in(scenario, instance, ends)
        if part is None:
            return None
        (least[scenario],) = _by_dijkstras(part.instance, part.instance.network.costs[:, [scenario]], tick)
    return least


def _by_sweeps(trip: Instance, tick: Tick) -> Floats | None:
    """All scenarios at once, in the order of the mean distance from the start. None if the sweeps are given up."""
    network = trip.network
    outgoing, incoming = network.adjacency
    # Unlike a search's graph, this keeps the arcs that are closed in some scenario.
    graph = replace(Graph.of(trip), outgoing=outgoing, incoming=incoming)
    tree = _tree_from_the_start(graph)
    nearest_goal = graph.goals[tree.distance[graph.goals].argmin()] if len(graph.goals) else None
    if nearest_goal is None or tree.distance[nearest_goal] == math.inf:
        return np.full(len(trip.scenarios), math.inf)
    backwards = replace(graph, heads=network.tails).path(tree, int(nearest_goal))
    cutoff = _short_of(added_up(network.costs[backwards]), admitted=tree.distance <= tree.distance[nearest_goal])
    watch = Watch(Options(), should_stop=stop_by_raising(tick))
    sources = np.array([graph.start])
    distances = ideal_points.spread(graph, ideal_points.forward(graph), sources, tree.order, cutoff, watch)
    if distances is None:
        return None
    return distances[graph.goals[cutoff.admitted[graph.goals]]].min(axis=0)


def _tree_from_the_start(graph: Graph) -> Tree:
    """The shortest paths under the sum of the scenarios. Each node's arc is the one by which it is reached."""
    outgoing, incoming = graph.outgoing, graph.incoming
    weights = np.empty(len(incoming.arc))
    weights[incoming.arc] = graph.weigh(np.ones(len(incoming.costs)))
    offsets = np.append(outgoing.first, outgoing.last[-1:])
    role = graph.role.copy()
    role[graph.start] = THROUGH
    turned_round = replace(
        graph,
        incoming=Incoming(offsets, tail=outgoing.head, arc=outgoing.arc, costs=incoming.costs),
        role=role,
        goals=np.array([graph.start], dtype=np.int32),
    )
    return turned_round.tree(weights[outgoing.arc])


@cache
def _best_case(size: int) -> Owa:
    return Owa((0.0,) * (size - 1) + (1.0,))


def _short_of(route_costs: Floats, admitted: Mask) -> Cutoff:
    """The test that a node is nearer than a known route's costs in some scenario, which any better route's are."""
    size = len(route_costs)
    if not 0 < route_costs.min() <= route_costs.max() < math.inf:
        return Cutoff.at(scoring.weighted_sum(np.ones(size), nodes=0), math.inf, np.ones_like(admitted))
    best_case = scoring.plain_criterion(_best_case(size), Power(1), nodes=0)
    return Cutoff.at(best_case._replace(scales=route_costs, measured=True), 1 + 1e-9, admitted)
