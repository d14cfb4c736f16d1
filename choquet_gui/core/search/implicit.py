"""Algorithms 2 and 3 on a graph that is only ever known by its successor function."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import validation, values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.instance_fields import (
    CapacityLike,
    DisutilityLike,
    read_capacity,
    read_disutility,
    read_scenarios,
)
from choquet_gui.core.model.network import Outgoing, frozen
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heuristics, runner, scoring, ties
from choquet_gui.core.search.labels import Estimates, Problem
from choquet_gui.core.search.options import MEMORY_LIMIT, Options, Progress, Watch
from choquet_gui.core.search.outcome import Outcome, Tie, core_vector, overflow, within_range
from choquet_gui.core.search.records import GOAL, NONE, THROUGH
from choquet_gui.core.search.solver import KERNELS, load_if_compiled

Successors = Iterable[tuple[Hashable, ArrayLike]]
_NOWHERE = object()
"""Where an arc leads that is closed in a plausible scenario."""
_STATE_BYTES = 250
"""A rough price of one state: the caller's object, and our dictionary entry for it."""
_LONGEST_PATH = 2000
"""The arcs that rounding is allowed for, as there is no count of nodes to go by."""


class _Rows:
    """Columns that grow together. Rows past ``count`` are spare."""

    def __init__(self, **columns: NDArray[Any]) -> None:
        self.columns, self.count = columns, 0

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def append(self, **row: Any) -> int:
        for name, column in self.columns.items():
            if self.count == len(column):
                column = self.columns[name] = runner.grown(column, 2 * len(column))
            column[self.count] = row[name]
        self.count += 1
        return self.count - 1

    @property
    def used_bytes(self) -> int:
        return self.count * sum(column[:1].nbytes for column in self.columns.values())


class _Explored:
    """The part of the graph met so far, in the arrays that the kernels read."""

    def __init__(
        self,
        p: Floats,
        plausible: NDArray[np.bool_],
        describe: Callable[[Any], tuple[bool, Floats, float]],
        successors: Callable[[Any], Successors],
    ) -> None:
        def ints() -> NDArray[Any]:
            return np.empty(256, dtype=np.int32)

        self._p, self._describe, self._successors = p, describe, successors
        self._plausible, self.has_closures = plausible, False
        self.states: list[Hashable] = []
        self._numbers: dict[Hashable, int] = {}
        self.nodes = _Rows(
            first=ints(), last=ints(), h_first=ints(), h_last=ints(), role=np.empty(256, np.int8), scalar=np.empty(256)
        )
        self.arcs = _Rows(head=ints(), arc=ints(), costs=np.empty((256, len(p))))
        self.vectors = _Rows(h=np.empty((256, len(p))))

    def number(self, state: Hashable) -> int:
        if state not in self._numbers:
            goal, vectors, scalar = (False, np.zeros(0), math.inf) if state is _NOWHERE else self._describe(state)
            begin = self.vectors.count
            for h in vectors:
                self.vectors.append(h=h)
            role = GOAL if goal else THROUGH
            row = {"first": NONE, "last": NONE, "h_first": begin, "h_last": self.vectors.count}
            self._numbers[state] = self.nodes.append(**row, role=role, scalar=scalar)
            self.states.append(state)
        return self._numbers[state]

    def _add_successors(self, node: int, successors: Successors) -> None:
        begin = self.arcs.count
        for state, given in successors:
            place = f"successors, arc {values.quote(self.states[node])} → {values.quote(state)}"
            costs = [values.cost(cost, place) for cost in values.items(given, place)]
            if len(costs) != len(self._p):
                raise ChoquetError(f"{place}: {len(costs)} costs for {len(self._p)} scenarios. Give one for each.")
            if math.inf in costs:
                self.has_closures = True
                state = _NOWHERE if np.isinf(costs)[self._plausible].any() else state
            self.arcs.append(head=self.number(state), arc=self.arcs.count, costs=costs)
        self.nodes["first"][node], self.nodes["last"][node] = begin, self.arcs.count

    @property
    def graph(self) -> tuple[Outgoing, Ints, int]:
        """The arcs, the nodes' roles and the start."""
        nodes, arcs = self.nodes, self.arcs
        outgoing = Outgoing(nodes["first"], nodes["last"], arcs["head"], arcs["arc"], frozen(arcs["costs"]))
        return outgoing, nodes["role"], 0

    def estimates(self, p: Floats, proposition_1: bool, **more: Any) -> Estimates:
        nodes = self.nodes
        estimates = heuristics.one_per_node(np.zeros((0, 0)), p, nodes["scalar"], proposition_1)
        return estimates._replace(first=nodes["h_first"], last=nodes["h_last"], vectors=self.vectors["h"], **more)

    def finish(self, run: runner.Runner, estimates: Callable[[], Estimates]) -> str | None:
        """Run a search, and ask for successors as it needs them."""

        def supply(node: int) -> None:
            self._add_successors(node, self._successors(self.states[node]))
            arcs, role = self.graph[:2]
            run.replace_problem(run.problem._replace(arcs=arcs, role=role, estimates=estimates()), self.used_bytes)

        return run.run(None, supply)

    def scored(self, run: runner.Runner, v: Capacity, w: Disutility) -> Solution:
        arcs = run.arcs_to(int(run.state["best"]))
        nodes = [0, *self.arcs["head"][arcs].tolist()]
        choices = (arcs - self.nodes["first"][nodes[:-1]]).tolist()
        costs = values.added_up(self.arcs["costs"][arcs])
        return Solution.scored([self.states[node] for node in nodes], choices, costs, v, w)

    @property
    def used_bytes(self) -> int:
        return _STATE_BYTES * len(self.states) + sum(rows.used_bytes for rows in (self.nodes, self.arcs, self.vectors))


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
    options = Options(algorithm, bound, 1, time_limit, gap, memory_limit, rule_1)
    if options.algorithm not in KERNELS:
        raise ChoquetError("algorithm: the fast search needs the whole graph. Choose '2' or '3'.")
    names = read_scenarios(scenarios)
    v, w = read_capacity(capacity, names), read_disutility(disutility)
    validation.require_unblocked(validation.capacity_findings(v, names))
    p = core_vector(v, w, names, options)
    direction = np.full(v.size, 1 / v.size) if p is None else p

    def describe(state: Any) -> tuple[bool, Floats, float]:
        vectors = heuristics.read_set(heuristic(state) if heuristic else 0, v.size, state)
        scalar = heuristics.scalar_of_set(vectors, direction)
        if scalar_heuristic:
            scalar = max(scalar, heuristics.read_scalar(scalar_heuristic(state), state))
        return bool(is_goal(state)), vectors, scalar

    load_if_compiled(options.algorithm)
    watch, explored = Watch(options, progress, should_stop), _Explored(direction, v.plausible(), describe, successors)
    explored.number(start)
    criterion = scoring.criterion(v, w, _LONGEST_PATH)
    estimates = partial(explored.estimates, direction, p is not None)
    problem = Problem(*explored.graph, criterion, estimates(), runner.rules(options))
    run = runner.Runner(KERNELS[options.algorithm], problem, options, watch)
    stopped_by = explored.finish(run, estimates)
    outcome = Outcome(options.algorithm, None, float(run.state["lower"]), stopped_by, p, run)
    if run.state["best"] == NONE:
        if run.state["rule_2"] and not stopped_by and not (explored.has_closures and not v.concave):
            raise overflow("a path's costs")
        return outcome.conclude(None, options, watch)
    found = explored.scored(run, v, w)

    def below(costs: Floats, ceiling: Floats) -> tuple[tuple[Solution, Floats] | None, str | None]:
        # Weights no less than p keep h̄ optimistic, and those above zero make every open scenario count.
        weights = np.where(costs < math.inf, np.where(direction < 1e-6, 1 / v.size, direction), 0)
        estimates = partial(explored.estimates, weights, bool((weights >= direction).all()), ceiling=ceiling)
        search = ties.search_below(explored.graph, estimates(), costs, options, watch)
        stopped_by = explored.finish(search, estimates)
        better = None if search.state["best"] == NONE else explored.scored(search, v, w)
        return None if better is None else (better, np.array(better.costs)), stopped_by

    if not stopped_by:
        first, outcome.lower = found, found.value or 0.0
        found, outcome.stopped_by = ties.undominated(first, np.array(first.costs), criterion, below)
        outcome.tie = None if found is first else Tie(first.arcs or [], first.costs or [], True)
    return within_range(outcome.conclude(found, options, watch), v, w, bool)
