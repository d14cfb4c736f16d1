"""All the paths that no other dominates, where they are few enough to list."""

import numpy as np

from choquet_gui.core.model import lawful, projection
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import build_adjacency
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import heuristics, scoring
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.fast import reduction
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.problem import Problem, Rules
from choquet_gui.core.search.records import GOAL
from choquet_gui.core.search.runner import Runner
from choquet_gui.core.search.scoring import Criterion

_MOST_COSTS = 2_000_000
_MOST_STEPS = 60_000
_MARGIN = 1e-9
"""An ideal point is lowered by this share, since its costs are added out of order."""


def frontier(instance: Instance, known_costs: Floats, watch: Watch) -> list[list[int]] | None:
    """The undominated paths, as lists of arcs, or None if they are too many.

    Every path costs at least as much, in each scenario, as one of these or as a row of ``known_costs``.
    """
    if instance.network.costs.size > _MOST_COSTS:
        return None
    searched = projection.unfolded(instance)
    paths = _frontier(searched.instance, known_costs, watch)
    if paths is None or searched.arcs is None:
        return paths
    return [lawful.without_needless_loops(instance.network, searched.document_arcs(path).tolist()) for path in paths]


def _frontier(instance: Instance, known_costs: Floats, watch: Watch) -> list[list[int]] | None:
    whole = Graph.of(instance)
    scenarios = known_costs.shape[1]
    direction = np.full(scenarios, 1 / scenarios)
    useful = reduction.trimmed(whole, direction)
    if useful is None or not len(useful.heads):
        return []
    promising = reduction.trimmed(_without_dominated_arcs(useful, known_costs, watch), direction)
    if promising is None:
        return []
    graph = reduction.contracted(promising, promising.tree_under(direction))
    return _paths_under_rule_1(graph, scoring.weighted_sum(direction, nodes=len(whole.role)), direction, watch)


def _without_dominated_arcs(graph: Graph, known_costs: Floats, watch: Watch) -> Graph:
    """Drop the arcs whose ideal point is no better in any scenario than some row of known costs."""
    arcs = graph.outgoing
    tails = graph.slot_tails()
    to_come = heuristics.scenario_distances(graph, watch)
    so_far = heuristics.scenario_distances(_turned_round(graph), watch)
    ideal_points = (so_far[tails] + arcs.costs[arcs.arc] + to_come[arcs.head]) * (1 - _MARGIN)
    slots = np.arange(len(ideal_points))
    for costs in known_costs:
        slots = slots[(ideal_points[slots] < costs).any(axis=1)]
    return graph.keeping(np.ones(len(graph.role), dtype=bool), tails[slots], arcs.arc[slots])


def _turned_round(graph: Graph) -> Graph:
    """A reduced graph with its arcs reversed and its start as the goal, so that its distances are from the start."""
    arcs = graph.outgoing
    tails = graph.slot_tails()
    outgoing, incoming = build_adjacency(len(graph.role), arcs.head, tails, arcs.costs[arcs.arc])
    goals = np.array([graph.start], dtype=np.int32)
    return Graph(outgoing, incoming, heads=tails, role=np.zeros_like(graph.role), start=0, goals=goals)


def _paths_under_rule_1(graph: Graph, criterion: Criterion, direction: Floats, watch: Watch) -> list[list[int]] | None:
    """Every path that Algorithm 2 finds without Rule 2 and without heuristics, or None if it is stopped."""
    options = Options("2", rule_2=False)
    nodes = len(graph.role)
    no_vectors = np.zeros((nodes, len(direction)))
    estimates = heuristics.one_per_node(no_vectors, direction, np.zeros(nodes), proposition_1=False)
    runner = Runner(algorithm_2, Problem.on(graph, criterion, estimates, Rules.of(options)), options, watch)
    if runner.run(_MOST_STEPS):
        return None
    label_nodes = runner.store.labels["node"][: runner.state["count"]]
    at_goals = np.flatnonzero(graph.role[label_nodes] == GOAL)
    return [graph.network_arcs(runner.arcs_to(label)).tolist() for label in at_goals.tolist()]
