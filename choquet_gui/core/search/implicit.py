"""Algorithms 2 and 3 on a graph that is only ever known by its successor function."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import validation
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.instance_fields import (
    CapacityLike,
    DisutilityLike,
    read_capacity,
    read_disutility,
    read_scenarios,
)
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import heuristics, refusals, scoring, ties
from choquet_gui.core.search.algorithms import KERNELS
from choquet_gui.core.search.explored import Description, Explored, Successors
from choquet_gui.core.search.options import MEMORY_LIMIT, Options, Progress, Stop, Watch
from choquet_gui.core.search.outcome import Outcome, Tie, core_vector
from choquet_gui.core.search.problem import Problem, Rules
from choquet_gui.core.search.runner import Runner
from choquet_gui.core.search.solver import load_if_compiled
from choquet_gui.core.search.ties import Candidate

_LONGEST_PATH = 2000
"""The arcs that rounding is allowed for, as there is no count of nodes to go by."""
_NEGLIGIBLE_WEIGHT = 1e-6


def solve_implicit(
    start: Hashable,
    successors: Callable[[Any], Successors],
    is_goal: Callable[[Any], bool],
    *,
    scenarios: Sequence[str],
    capacity: CapacityLike = None,
    disutility: DisutilityLike = None,
    heuristic: Callable[[Any], Any] | None = None,
    scalar_heuristic: Callable[[Any], float] | None = None,
    algorithm: str = "2",
    bound: str = "max-entropy",
    time_limit: float | None = None,
    gap: float = 0.0,
    memory_limit: int = MEMORY_LIMIT,
    rule_1: bool | None = None,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Solution:
    """Like :func:`solve`, where ``successors(state)`` gives pairs (next state, costs) and is asked once per state.

    The solution's ``path`` holds states, and its ``arcs`` each step's position among the successors.

    >>> def moves(n):
    ...     return [(n + 1, [1, 3]), (2 * n, [3, 1])]
    >>> solve_implicit(1, moves, lambda n: n == 6, scenarios=["dry", "rain"]).path
    [1, 2, 3, 6]
    """
    options = Options(algorithm, bound, time_limit=time_limit, gap=gap, memory_limit=memory_limit, rule_1=rule_1)
    if options.algorithm not in KERNELS:
        raise ChoquetError("algorithm: the fast search needs the whole graph. Choose '2' or '3'.")
    names = read_scenarios(scenarios)
    v = read_capacity(capacity, names)
    w = read_disutility(disutility)
    validation.require_unblocked(validation.capacity_findings(v, names))
    p = core_vector(v, w, names, options)
    direction = np.full(v.size, 1 / v.size) if p is None else p

    def describe(state: Hashable) -> Description:
        vectors = heuristics.read_set(heuristic(state) if heuristic else 0, v.size, state)
        scalar = heuristics.scalar_of_set(vectors, direction)
        if scalar_heuristic:
            scalar = max(scalar, heuristics.read_scalar(scalar_heuristic(state), state))
        return Description(bool(is_goal(state)), vectors, scalar)

    load_if_compiled(options.algorithm)
    watch = Watch(options, progress, should_stop)
    graph = Explored(start, successors, describe, v)
    return _ImplicitSearch(graph, v, w, direction, options, watch).solve(p)


@dataclass(frozen=True)
class _ImplicitSearch:
    """The search for the least ψ, and then those that settle ties, on one growing graph."""

    graph: Explored
    v: Capacity
    w: Disutility
    direction: Floats
    """The weights under which h̄ is optimistic."""
    options: Options
    watch: Watch

    def solve(self, p: Floats | None) -> Solution:
        options = self.options
        criterion = scoring.plain_criterion(self.v, self.w, _LONGEST_PATH)
        estimates = self.graph.estimates(self.direction, proposition_1=p is not None)
        problem = Problem.on(self.graph, criterion, estimates, Rules.of(options))
        runner = Runner(KERNELS[options.algorithm], problem, options, self.watch)
        stopped_by = self.graph.run(runner)
        outcome = Outcome(options.algorithm, arcs=None, lower=runner.lower, stopped_by=stopped_by, p=p, runner=runner)

        first = self._best_path(runner)
        if first is None:
            # Without an incumbent, Rule 2 prunes only infinite bounds, which come from overflow or from closures.
            closures_may_explain = self.graph.has_closures and not self.v.concave
            if runner.state["rule_2"] and not stopped_by and not closures_may_explain:
                raise refusals.overflow("a path's costs")
            return outcome.conclude(None, options, self.watch)

        best = first
        if not stopped_by:
            best, stopped_by = ties.undominated(first, criterion, self._find_better)
            outcome = replace(outcome, lower=first.path.value or 0.0, stopped_by=stopped_by)
        if best is not first:
            outcome.tie = Tie(first.path.arcs or [], first.path.costs or [], replaced=True)
        return refusals.within_range(outcome.conclude(best.path, options, self.watch), self.v, self.w)

    def _find_better(
        self, current: Candidate[Solution], ceiling: Floats
    ) -> tuple[Candidate[Solution] | None, Stop | None]:
        # Weights no less than p keep h̄ optimistic, and those above zero make every open scenario count.
        weights = np.where(self.direction < _NEGLIGIBLE_WEIGHT, 1 / self.v.size, self.direction)
        weights = np.where(current.costs < math.inf, weights, 0)
        estimates = self.graph.estimates(weights, proposition_1=bool((weights >= self.direction).all()))
        estimates = estimates._replace(ceiling=ceiling)
        runner = ties.search_below(self.graph, estimates, current.costs, self.options, self.watch)
        stopped_by = self.graph.run(runner)
        return self._best_path(runner), stopped_by

    def _best_path(self, runner: Runner) -> Candidate[Solution] | None:
        if runner.best_label is None:
            return None
        scored = self.graph.scored(runner.arcs_to(runner.best_label), self.v, self.w)
        return Candidate(scored, np.array(scored.costs))
