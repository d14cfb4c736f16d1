"""All the paths that no other dominates, where they are few enough to list."""

import math

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import build_adjacency
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heuristics, runner, scoring
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.fast import reduction
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.labels import Problem
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.records import GOAL

_MOST_COSTS = 2_000_000
_MOST_STEPS = 60_000


def frontier(instance: Instance, known: Floats, watch: Watch) -> list[list[int]] | None:
    """Paths of which, with some whose costs are ``known``, one is as good as any other. None if there are too many."""
    graph, size = Graph.of(instance), known.shape[1]
    direction, rule = np.full(size, 1 / size), scoring.weighted_sum(np.full(size, 1 / size), len(graph.role))
    if instance.network.costs.size > _MOST_COSTS:
        return None
    tree = graph.tree(graph.weigh(direction))
    graph = reduction.reduced(graph, direction, tree.distance, math.inf)
    if not len(graph.heads):
        return []
    out, to_come = graph.outgoing, heuristics.scenario_distances(graph, watch)
    tails = np.repeat(np.arange(len(graph.role), dtype=np.int32), out.last - out.first)
    so_far = _from_start(graph, tails, watch)
    through = (so_far[tails] + out.costs[out.arc] + to_come[out.head]) * (1 - 1e-9)
    slots = np.arange(len(through))
    for costs in known:
        slots = slots[(through[slots] < costs).any(axis=1)]
    graph = graph.keeping(np.ones(len(graph.role), bool), tails[slots], out.arc[slots])
    remaining = graph.tree(graph.weigh(direction)).distance
    if remaining[graph.start] == math.inf:
        return []
    graph = reduction.reduced(graph, direction, remaining, math.inf)
    graph = reduction.contracted(graph, graph.tree(graph.weigh(direction)))
    options, nothing = Options("2", rule_2=False), np.zeros((len(graph.role), size))
    estimates = heuristics.one_per_node(nothing, direction, np.zeros(len(graph.role)), False)
    run = runner.Runner(
        algorithm_2,
        Problem(graph.outgoing, graph.role, graph.start, rule, estimates, runner.rules(options)),
        options,
        watch,
    )
    if run.run(_MOST_STEPS):
        return None
    ends = np.flatnonzero(graph.role[run.store.labels["node"][: run.state["count"]]] == GOAL)
    return [graph.own_arcs(run.arcs_to(label)).tolist() for label in ends.tolist()]


def _from_start(graph: Graph, tails: Ints, watch: Watch) -> Floats:
    """In each scenario. On a reduced graph, these are the distances to the start once its arcs are turned round."""
    out, role = graph.outgoing, np.zeros_like(graph.role)
    turned = build_adjacency(len(role), out.head, tails, out.costs[out.arc])
    return heuristics.scenario_distances(Graph(*turned, tails, role, 0, np.array([graph.start], dtype=np.int32)), watch)
