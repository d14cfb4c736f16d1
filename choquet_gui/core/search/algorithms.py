"""Running one of the searches on a listed graph, and the set-up of Algorithms 2 and 3."""

import math
from dataclasses import replace

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import heuristics, scoring, sharing
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.algorithm_3 import algorithm_3
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.fast.search import fast_search
from choquet_gui.core.search.fast.shaving import shaving_search
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.heuristics import NONE_GIVEN, GivenHeuristics
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import Outcome, TieRegion
from choquet_gui.core.search.problem import Problem, Rules
from choquet_gui.core.search.runner import Runner

KERNELS = {"2": algorithm_2, "3": algorithm_3}


def run(
    algorithm: str,
    instance: Instance,
    p: Floats | None,
    options: Options,
    watch: Watch,
    log_rows: int = 0,
    given: GivenHeuristics = NONE_GIVEN,
) -> Outcome:
    """Run a search, and leave its ties unsettled. ``p`` is None where Proposition 1 does not hold."""
    if algorithm in KERNELS:
        return _paper_search(algorithm, instance, p, options, watch, log_rows, given)
    if p is None:
        return shaving_search(instance, options, watch, log_rows)
    return fast_search(instance, p, options, watch, log_rows)


def _paper_search(
    algorithm: str,
    instance: Instance,
    p: Floats | None,
    options: Options,
    watch: Watch,
    log_rows: int,
    given: GivenHeuristics,
) -> Outcome:
    """Algorithm 2 or 3, under γ times the shortest distances or under the caller's heuristics."""
    graph = Graph.of(instance)
    criterion = scoring.criterion_of(instance)
    scenarios = len(instance.scenarios)
    direction = (np.full(scenarios, 1 / scenarios) if p is None else p) / criterion.scales
    tree = sharing.first_tree(instance, graph, direction)

    scalar = heuristics.weighted(tree.distance.copy(), options.heuristic_weight)
    vectors: Floats = np.zeros((0, scenarios))
    if algorithm == "2" and given.vectors is None:
        vectors = heuristics.weighted(heuristics.scenario_distances(graph, watch, tree.order), options.heuristic_weight)
    estimates = heuristics.one_per_node(vectors, direction, scalar, proposition_1=p is not None)
    estimates = estimates._replace(centre=float(direction @ criterion.origins))
    estimates = heuristics.overridden(estimates, instance.node_names, given)

    problem = Problem.on(graph, criterion, estimates, Rules.of(options))
    runner = Runner(KERNELS[algorithm], problem, options, watch, log_rows)
    stopped_by = runner.run(options.step_limit)

    tie_region = TieRegion.whole(graph, tree, direction)
    outcome = Outcome(algorithm, arcs=None, lower=runner.lower, p=p, runner=runner, tie_region=tie_region)
    if tree.distance[graph.start] == math.inf:
        return outcome
    outcome = replace(outcome, stopped_by=stopped_by)
    if p is not None:
        # Proposition 1 at the start, under the true distance: γ or the caller may have made the search's own weaker.
        least = max(tree.distance[graph.start] * criterion.rounding.shrink - estimates.centre, 0)
        outcome.lower = max(float(instance.disutility(least)), outcome.lower)
    if runner.best_label is None:
        return _with_shortest_path(outcome, instance, graph, tree)
    return replace(outcome, arcs=runner.arcs_to(runner.best_label))


def _with_shortest_path(outcome: Outcome, instance: Instance, graph: Graph, tree: Tree) -> Outcome:
    """Give the tree's path to a search that was stopped before its first path, or on all of whose paths w overflows."""
    arcs = graph.path(tree, graph.start)
    if not outcome.stopped_by and instance.value(instance.path_costs(arcs)) < math.inf:
        raise ChoquetError("heuristic: it rules out every path, though a goal can be reached. It must be optimistic.")
    return replace(outcome, arcs=arcs)
