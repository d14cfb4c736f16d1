"""Algorithms 2 and 3 on a graph that is only ever known by its successor function."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import validation, values
from choquet_gui.core.model.instance import CapacityLike, DisutilityLike, read_capacity, read_disutility, read_scenarios
from choquet_gui.core.model.network import Outgoing, frozen
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import heuristics, runner, scoring
from choquet_gui.core.search.labels import Estimates, Problem
from choquet_gui.core.search.options import MEMORY_LIMIT, Options, Progress, Watch
from choquet_gui.core.search.outcome import Outcome, core_vector, overflow
from choquet_gui.core.search.records import GOAL, NONE, THROUGH
from choquet_gui.core.search.solver import KERNELS, warm_up

_STATE_BYTES = 250
"""A rough price of one state: the caller's object, and our dictionary entry for it."""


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

    def __init__(self, p: Floats, describe: Callable[[Any], tuple[bool, Floats, float]]) -> None:
        def ints() -> NDArray[Any]:
            return np.empty(256, dtype=np.int32)

        self._p, self._describe = p, describe
        self.states: list[Hashable] = []
        self._numbers: dict[Hashable, int] = {}
        self.nodes = _Rows(
            first=ints(), last=ints(), h_first=ints(), h_last=ints(), role=np.empty(256, np.int8), scalar=np.empty(256)
        )
        self.arcs = _Rows(head=ints(), arc=ints(), costs=np.empty((256, len(p))))
        self.vectors = _Rows(h=np.empty((256, len(p))))

    def number(self, state: Hashable) -> int:
        if state not in self._numbers:
            goal, vectors, scalar = self._describe(state)
            begin = self.vectors.count
            for h in vectors:
                self.vectors.append(h=h)
            role = GOAL if goal else THROUGH
            row = {"first": NONE, "last": NONE, "h_first": begin, "h_last": self.vectors.count}
            self._numbers[state] = self.nodes.append(**row, role=role, scalar=scalar)
            self.states.append(state)
        return self._numbers[state]

    def add_successors(self, node: int, successors: Iterable[tuple[Hashable, ArrayLike]]) -> None:
        begin = self.arcs.count
        for state, given in successors:
            place = f"successors, arc {values.quote(self.states[node])} → {values.quote(state)}"
            costs = [values.cost(cost, place) for cost in values.items(given, place)]
            if len(costs) != len(self._p):
                raise ChoquetError(f"{place}: {len(costs)} costs for {len(self._p)} scenarios. Give one for each.")
            self.arcs.append(head=self.number(state), arc=self.arcs.count, costs=costs)
        self.nodes["first"][node], self.nodes["last"][node] = begin, self.arcs.count

    def views(self, proposition_1: bool) -> tuple[Outgoing, NDArray[Any], Estimates]:
        nodes, arcs = self.nodes, self.arcs
        estimates = heuristics.one_per_node(np.zeros((0, 0)), self._p, nodes["scalar"], proposition_1)
        estimates = estimates._replace(first=nodes["h_first"], last=nodes["h_last"], vectors=self.vectors["h"])
        outgoing = Outgoing(nodes["first"], nodes["last"], arcs["head"], arcs["arc"], frozen(arcs["costs"]))
        return outgoing, nodes["role"], estimates

    @property
    def used_bytes(self) -> int:
        return _STATE_BYTES * len(self.states) + sum(rows.used_bytes for rows in (self.nodes, self.arcs, self.vectors))


def solve_implicit(
    start: Hashable,
    successors: Callable[[Any], Iterable[tuple[Hashable, ArrayLike]]],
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

    warm_up(options.algorithm)
    watch, explored = Watch(options, progress, should_stop), _Explored(direction, describe)
    explored.number(start)
    criterion = scoring.criterion(v, w)

    def problem() -> Problem:
        outgoing, role, estimates = explored.views(p is not None)
        return Problem(outgoing, role, 0, criterion, estimates, runner.rules(options))

    def supply(node: int) -> None:
        explored.add_successors(node, successors(explored.states[node]))
        run.replace_problem(problem(), explored.used_bytes)

    run = runner.Runner(KERNELS[options.algorithm], problem(), options, watch)
    stopped_by = run.run(None, supply)
    outcome = Outcome(options.algorithm, None, float(run.state["lower"]), stopped_by, p, run)
    if run.state["best"] == NONE:
        if run.state["rule_2"] and not stopped_by:
            raise overflow("a path's costs")
        return outcome.conclude(None, v, options, watch)
    arcs = run.arcs_to(int(run.state["best"]))
    nodes = [0, *explored.arcs["head"][arcs].tolist()]
    choices = (arcs - explored.nodes["first"][nodes[:-1]]).tolist()
    scored = Solution.scored([explored.states[n] for n in nodes], choices, explored.arcs["costs"][arcs].sum(0), v, w)
    return outcome.conclude(scored, v, options, watch)
