"""The fast search without convexity. All that it assumes is that ψ never falls as a cost rises.

No path through an arc is better than its ideal point: the least cost to the arc, on it and from it, in each scenario
apart. Arcs whose ideal point cannot beat the incumbent are shaved off. That raises the ideal points of the rest, so
it can be done again.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heuristics, ideal_points, sharing, sums
from choquet_gui.core.search.compiling import kernel, quantum
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.fast import reduction, surcharges
from choquet_gui.core.search.fast.bounds import Bounds
from choquet_gui.core.search.fast.label_search import LabelSearch
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.ideal_points import Cutoff
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import Outcome, TieRegion
from choquet_gui.core.search.problem import NO_SURCHARGE, Estimates, Surcharge
from choquet_gui.core.search.records import TIE
from choquet_gui.core.search.scoring import psi

_FIRST_STEPS = 4000
_MOST_STEPS = 64_000
"""A label search that would be allowed more runs to its end."""
_FIRST_SCAN_LIMIT = 4
_WORTH_SHAVING_AGAIN = 0.8
"""Shaving is repeated while it keeps less than this share of the arcs."""
_SURELY_NEAR = 1.03
"""A node whose mean distance is within this factor of the start's is admitted without the cost of taking ψ."""
_COSTS_PER_CALL = 1 << 20


class _IdealPoints(NamedTuple):
    """Each node's distance to a goal in every scenario, and whether the node is near enough to matter."""

    to_come: Floats
    admitted: Mask


def shaving_search(instance: Instance, options: Options, watch: Watch, log_rows: int) -> Outcome:
    """Find the least ψ where Proposition 1 does not hold."""
    bounds = Bounds(instance, options, watch)
    graph = bounds.graph
    direction = 1 / len(instance.scenarios) / bounds.criterion.scales
    tree = sharing.first_tree(instance, graph, direction)
    if tree.distance[graph.start] == math.inf:
        return Outcome("auto", arcs=None, lower=0.0)
    tie_region = TieRegion.whole(graph, tree, direction)
    bounds.adopt_path(graph.path(tree, graph.start))

    steps = _FIRST_STEPS
    scan_limit = _FIRST_SCAN_LIMIT
    surcharge = NO_SURCHARGE
    labels = 0
    while True:
        # Ideal points.
        ideal = _ideal_points(bounds, graph, tree)
        bounds.end_round(_bound_at_start(bounds, graph, ideal), labels)
        if bounds.proved:
            return replace(bounds.outcome(stopped_by=None), tie_region=tie_region)
        if stopped_by := bounds.reason_to_stop():
            return replace(bounds.outcome(stopped_by), tie_region=tie_region)

        # Labels.
        estimates = _estimates(bounds, graph, tree, ideal, direction, surcharge)
        search = LabelSearch(bounds, graph, tree, estimates, scan_limit)
        if outcome := search.attempt(steps if steps <= _MOST_STEPS else None, log_rows):
            return replace(outcome, tie_region=tie_region)
        labels = search.generated
        bounds.lower = search.lower
        if search.rule_1_pays:
            scan_limit *= 2
        bounds.adopt_path(search.best_arcs())

        # Shaving, after a beam search for a better incumbent.
        labels += search.run_as_beam(2 * steps)
        graph, tree = _shave_while_it_pays(bounds, graph, tree, ideal, direction)

        # Surcharges.
        if steps == _FIRST_STEPS:
            surcharge = surcharges.fit_shares(bounds)
        steps *= 4


def _ideal_points(bounds: Bounds, graph: Graph, tree: Tree) -> _IdealPoints:
    near = tree.distance <= _SURELY_NEAR * tree.distance[graph.start]
    near[tree.distance == math.inf] = False
    cutoff = Cutoff.at(bounds.criterion, bounds.incumbent * (1 + TIE), admitted=near)
    to_come = ideal_points.spread(graph, ideal_points.backward(graph), graph.goals, tree.order, cutoff, bounds.watch)
    if to_come is None:
        return _IdealPoints(heuristics.scenario_distances(graph, bounds.watch, tree.order), tree.distance < math.inf)
    to_come[~cutoff.admitted] = math.inf
    return _IdealPoints(to_come, cutoff.admitted)


def _bound_at_start(bounds: Bounds, graph: Graph, ideal: _IdealPoints) -> float:
    if not ideal.admitted[graph.start]:
        return math.inf
    return bounds.instance.value(ideal.to_come[graph.start] * bounds.criterion.rounding.shrink)


def _estimates(
    bounds: Bounds, graph: Graph, tree: Tree, ideal: _IdealPoints, direction: Floats, surcharge: Surcharge
) -> Estimates:
    """The estimates for ψ(g + h) and the surcharge. A node that was not admitted is a dead end."""
    scalar = np.where(ideal.admitted, tree.distance, math.inf)
    estimates = heuristics.one_per_node(ideal.to_come, direction, scalar, proposition_1=False)
    return estimates._replace(surcharge=surcharges.with_amounts(surcharge, bounds, graph, ideal.to_come))


def _shave_while_it_pays(
    bounds: Bounds, graph: Graph, tree: Tree, ideal: _IdealPoints, direction: Floats
) -> tuple[Graph, Tree]:
    """Shave ``bounds.graph`` down, and return the graph and the tree for the next label search."""
    while True:
        shaved = _shaved(bounds, graph, tree, ideal, direction)
        if shaved is None:
            return graph, tree
        pays = len(shaved.heads) < _WORTH_SHAVING_AGAIN * len(graph.heads)
        bounds.graph = shaved
        graph, tree = bounds.contracted(direction)
        if not pays:
            return graph, tree
        ideal = _ideal_points(bounds, graph, tree)


def _shaved(bounds: Bounds, graph: Graph, tree: Tree, ideal: _IdealPoints, direction: Floats) -> Graph | None:
    """The graph without the arcs whose ideal point cannot beat the incumbent.

    None if shaving was given up, or if rounding has left no path: the next label search then settles that.
    """
    nobody = np.zeros(len(graph.role), dtype=bool)
    cutoff = Cutoff.at(bounds.criterion, bounds.incumbent * (1 + TIE), admitted=nobody, rest=ideal.to_come)
    farthest_first = tree.order[ideal.admitted[tree.order]][::-1].copy()
    sources = np.array([graph.start])
    so_far = ideal_points.spread(graph, ideal_points.forward(graph), sources, farthest_first, cutoff, bounds.watch)
    if so_far is None:
        return None

    arcs = graph.outgoing
    tails = graph.slot_tails()
    slots = np.flatnonzero(cutoff.admitted[tails] & cutoff.admitted[arcs.head])
    kept = np.zeros(len(slots), dtype=bool)
    batch_size = 1 + quantum(_mark_promising, _COSTS_PER_CALL) // len(direction)
    for first in range(0, len(slots), batch_size):
        if bounds.watch.reason_to_stop():
            return None
        batch = slice(first, first + batch_size)
        _mark_promising(arcs, tails, slots[batch], so_far, cutoff, kept[batch])
    if not cutoff.admitted[graph.start]:
        return None
    slots = slots[kept]
    return reduction.trimmed(graph.keeping(cutoff.admitted, tails[slots], arcs.arc[slots]), direction)


@kernel
def _mark_promising(arcs: Outgoing, tails: Ints, slots: Ints, so_far: Floats, cutoff: Cutoff, kept: Mask) -> None:
    """Set ``kept`` for each of the slots: whether ψ of its arc's ideal point is within the cutoff."""
    shrink = cutoff.criterion.rounding.shrink
    for index, slot in enumerate(slots):
        before = so_far[tails[slot]]
        costs = arcs.costs[arcs.arc[slot]]
        after = cutoff.rest[arcs.head[slot]]
        sums.add(before, costs, cutoff.scratch)
        sums.add_shrunk(cutoff.scratch, after, shrink, cutoff.scratch)
        kept[index] = psi(cutoff.criterion, cutoff.scratch) <= cutoff.value
