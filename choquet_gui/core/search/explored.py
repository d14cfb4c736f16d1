"""The part of an implicit graph that a search has met so far, in the arrays that the kernels read."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.network import Outgoing, frozen
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heuristics
from choquet_gui.core.search.options import Stop
from choquet_gui.core.search.problem import Estimates
from choquet_gui.core.search.records import GOAL, NONE, THROUGH
from choquet_gui.core.search.runner import Runner, grown

Successors = Iterable[tuple[Hashable, ArrayLike]]
_NOWHERE = object()
"""The state to which an arc leads if it is closed in a plausible scenario."""
_STATE_BYTES = 250
"""A rough price of one state: the caller's object, and our dictionary entry for it."""
_FIRST_ROWS = 256


class Description(NamedTuple):
    """What the caller's functions say of a state: whether it is a goal, H(n) and h̄(n)."""

    is_goal: bool
    vectors: Floats
    scalar: float


_DEAD_END = Description(is_goal=False, vectors=np.zeros(0), scalar=math.inf)


class _Table:
    """Columns that grow together. Rows past ``count`` are spare."""

    def __init__(self, **columns: NDArray[Any]) -> None:
        self._columns = columns
        self.count = 0

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._columns[name]

    def append(self, **row: ArrayLike) -> int:
        """Add a row, and return its index."""
        for name, column in self._columns.items():
            if self.count == len(column):
                column = grown(column, 2 * len(column))
                self._columns[name] = column
            column[self.count] = row[name]
        self.count += 1
        return self.count - 1

    @property
    def used_bytes(self) -> int:
        row_bytes = sum(column[:1].nbytes for column in self._columns.values())
        return self.count * row_bytes


def _indices() -> Ints:
    return np.empty(_FIRST_ROWS, dtype=np.int32)


class Explored:
    """A graph that grows as it is searched. Its nodes are the states in the order of meeting, the start first."""

    start = 0

    def __init__(
        self,
        start_state: Hashable,
        successors: Callable[[Any], Successors],
        describe: Callable[[Any], Description],
        capacity: Capacity,
    ) -> None:
        self.has_closures = False
        self._successors = successors
        self._describe = describe
        self._scenarios = capacity.size
        self._plausible = capacity.plausible()
        self._states: list[Hashable] = []
        self._node_by_state: dict[Hashable, int] = {}
        self._nodes = _Table(
            first=_indices(),  # NONE until the node's successors have been asked for
            last=_indices(),
            h_first=_indices(),
            h_last=_indices(),
            role=np.empty(_FIRST_ROWS, dtype=np.int8),
            scalar=np.empty(_FIRST_ROWS),
        )
        self._arcs = _Table(head=_indices(), arc=_indices(), costs=np.empty((_FIRST_ROWS, capacity.size)))
        self._vectors = _Table(h=np.empty((_FIRST_ROWS, capacity.size)))
        self._node_of(start_state)

    @property
    def outgoing(self) -> Outgoing:
        arcs = self._arcs
        return Outgoing(self._nodes["first"], self._nodes["last"], arcs["head"], arcs["arc"], frozen(arcs["costs"]))

    @property
    def role(self) -> Ints:
        return self._nodes["role"]

    def estimates(self, p: Floats, *, proposition_1: bool) -> Estimates:
        """The caller's heuristics for the nodes so far."""
        no_vectors = np.zeros((0, 0))
        estimates = heuristics.one_per_node(no_vectors, p, self._nodes["scalar"], proposition_1=proposition_1)
        return self._brought_up_to_date(estimates)

    def _brought_up_to_date(self, estimates: Estimates) -> Estimates:
        nodes = self._nodes
        return estimates._replace(
            first=nodes["h_first"], last=nodes["h_last"], vectors=self._vectors["h"], scalar=nodes["scalar"]
        )

    def run(self, runner: Runner) -> Stop | None:
        """Run a search on this graph, and ask for successors as it needs them."""

        def supply_successors(node: int) -> None:
            self._add_successors(node)
            # A column that has grown is a new array.
            estimates = self._brought_up_to_date(runner.problem.estimates)
            problem = runner.problem._replace(arcs=self.outgoing, role=self.role, estimates=estimates)
            runner.replace_problem(problem, self._used_bytes())

        return runner.run(supply_successors=supply_successors)

    def scored(self, arcs: Ints, v: Capacity, w: Disutility) -> Solution:
        """A path's figures, with its states, and each step's position among the successors."""
        nodes = [self.start, *self._arcs["head"][arcs].tolist()]
        choices = (arcs - self._nodes["first"][nodes[:-1]]).tolist()
        costs = values.added_up(self._arcs["costs"][arcs])
        return Solution.scored([self._states[node] for node in nodes], choices, costs, v, w)

    def _node_of(self, state: Hashable) -> int:
        """A state's node, which is added if the state is new."""
        if state not in self._node_by_state:
            description = _DEAD_END if state is _NOWHERE else self._describe(state)
            h_first = self._vectors.count
            for h in description.vectors:
                self._vectors.append(h=h)
            self._node_by_state[state] = self._nodes.append(
                first=NONE,
                last=NONE,
                h_first=h_first,
                h_last=self._vectors.count,
                role=GOAL if description.is_goal else THROUGH,
                scalar=description.scalar,
            )
            self._states.append(state)
        return self._node_by_state[state]

    def _add_successors(self, node: int) -> None:
        state = self._states[node]
        first = self._arcs.count
        for successor, given_costs in self._successors(state):
            costs = self._read_costs(given_costs, f"successors, arc {values.quote(state)} → {values.quote(successor)}")
            if math.inf in costs:
                self.has_closures = True
                if np.isinf(costs)[self._plausible].any():
                    successor = _NOWHERE
            self._arcs.append(head=self._node_of(successor), arc=self._arcs.count, costs=costs)
        self._nodes["first"][node] = first
        self._nodes["last"][node] = self._arcs.count

    def _read_costs(self, given: ArrayLike, place: str) -> list[float]:
        costs = [values.cost(cost, place) for cost in values.items(given, place)]
        if len(costs) != self._scenarios:
            raise ChoquetError(f"{place}: {len(costs)} costs for {self._scenarios} scenarios. Give one for each.")
        return costs

    def _used_bytes(self) -> int:
        tables = self._nodes.used_bytes + self._arcs.used_bytes + self._vectors.used_bytes
        return _STATE_BYTES * len(self._states) + tables
