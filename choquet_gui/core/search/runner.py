"""The Python loop around a label kernel: it grows arrays, applies limits and reports progress."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.values import Ints
from choquet_gui.core.search import compiling, records
from choquet_gui.core.search.labels import Store
from choquet_gui.core.search.options import Options, Stop, Watch
from choquet_gui.core.search.problem import UNLIMITED, Problem
from choquet_gui.core.search.records import NONE

LabelKernel = Callable[[Problem, Store, int], int]

_WORK_PER_CALL = 1_000_000
"""In units of about one dominance test: some 10 to 50 ms."""
_FIRST_ROWS = 2048
_MOST_ROWS = 2**31 - 1
"""Labels name each other by 32-bit integers."""
COUNTS = {
    "generated": "generated",
    "expanded": "expanded",
    "rule_1": "pruned_by_rule_1",
    "rule_2": "pruned_by_rule_2",
    "discarded": "loops_and_dead_ends",
    "paths": "paths_found",
}
"""The fields of the state that count labels, and their names in a solution."""


class Runner:
    """One label search, which can be run, stopped and looked at. Up to ``log_rows`` of its events are recorded."""

    def __init__(
        self, kernel: LabelKernel, problem: Problem, options: Options, watch: Watch, log_rows: int = 0
    ) -> None:
        self.problem = problem
        self._kernel = kernel
        self._options = options
        self._watch = watch
        scenarios = len(problem.estimates.p)
        self._row_bytes = records.LABEL.itemsize + records.ENTRY.itemsize + 8 * scenarios
        self._graph_bytes = 0
        rows = min(_FIRST_ROWS, self._most_rows)
        self.store = Store(
            labels=np.empty(rows, dtype=records.LABEL),
            costs=np.empty((rows, scenarios)),
            nodes=_new_nodes(len(problem.role)),
            queue=np.empty(rows, dtype=records.ENTRY),
            log=np.empty(log_rows, dtype=records.LOG_ROW),
            state=np.zeros(1, dtype=records.STATE),
            scratch=np.empty(scenarios),
            # The planes are read four at a time.
            heights=np.zeros(problem.estimates.offsets.shape[1] + 3),
        )
        self.state = self.store.state[0]
        self.state["incumbent"] = self.state["cutoff"] = math.inf
        self.state["best"] = self.state["current"] = NONE
        self.state["recording"] = log_rows > 0

    def carry_over(self, incumbent: float, lower: float, steps: int) -> None:
        """Begin from the bounds that so many earlier steps have found."""
        self.state["incumbent"] = incumbent
        self.state["lower"] = lower
        self.state["step"] = self.state["recorded_steps"] = steps
        if self._options.rule_2:
            self.state["cutoff"] = incumbent * (1 - records.TIE)

    def run(self, step_limit: int | None = None, supply_successors: Callable[[int], None] | None = None) -> Stop | None:
        """Search to the end, and return None, or until something stops it, and return what did."""
        state = self.state
        last_step = UNLIMITED if step_limit is None else step_limit
        while True:
            stopped_by: Stop | None = "steps" if state["step"] >= last_step else self._watch.reason_to_stop()
            # A search that must stop gets one more call, with no work allowed, to see whether it has just finished.
            state["work"] = 0 if stopped_by else compiling.quantum(self._kernel, _WORK_PER_CALL)
            reason = self._kernel(self.problem, self.store, last_step)
            if reason == records.FINISHED:
                return None
            if stopped_by:
                return stopped_by
            if reason == records.GAP_REACHED:
                return "gap"
            if state["count"] > self._most_rows:
                return "memory"
            if reason == records.NEEDS_ROOM and not self._grow():
                return "memory"
            if reason == records.NEEDS_SUCCESSORS:
                assert supply_successors is not None
                supply_successors(int(self.store.labels[state["current"]]["node"]))
            self._watch.report(float(state["incumbent"]), self.lower, int(state["generated"]))

    def replace_problem(self, problem: Problem, graph_bytes: int) -> None:
        """Carry on in a graph that has grown, and whose memory counts against the limit."""
        self.problem = problem
        self._graph_bytes = graph_bytes
        missing = len(problem.role) - len(self.store.nodes)
        if missing:
            nodes = np.concatenate([self.store.nodes, _new_nodes(missing)], dtype=records.NODE)
            self.store = self.store._replace(nodes=nodes)

    @property
    def lower(self) -> float:
        return float(self.state["lower"])

    @property
    def best_label(self) -> int | None:
        """The label behind the incumbent, or None if this search has found no better path."""
        label = int(self.state["best"])
        return None if label == NONE else label

    def arcs_to(self, label: int) -> Ints:
        """A label's path, in the arcs of the graph that was searched."""
        parents = self.store.labels["parent"]
        arcs = self.store.labels["arc"]
        path = []
        while parents[label] != NONE:
            path.append(arcs[label])
            label = parents[label]
        return np.array(path[::-1], dtype=np.int32)

    def counts(self) -> dict[str, int]:
        """The counts of labels, as a solution names them."""
        return {name: int(self.state[field]) for field, name in COUNTS.items()}

    @property
    def _most_rows(self) -> int:
        affordable = int(self._options.memory_limit - self._graph_bytes) // self._row_bytes
        return max(1, min(affordable, _MOST_ROWS))

    def _grow(self) -> bool:
        """Make room for more labels, and say whether there was memory for it."""
        store = self.store
        if len(store.labels) >= self._most_rows:
            return False
        rows = 4 * len(store.labels)
        # Old and new arrays are both held during a copy, so the last step up starts from half the limit or less.
        if 2 * rows > self._most_rows:
            rows = self._most_rows
        try:
            self.store = store._replace(
                labels=grown(store.labels, rows), costs=grown(store.costs, rows), queue=grown(store.queue, rows)
            )
        except MemoryError:
            return False
        return True


def grown(array: NDArray[Any], rows: int) -> NDArray[Any]:
    """A longer array that begins like this one."""
    longer = np.empty((rows, *array.shape[1:]), dtype=array.dtype)
    # As bytes, because records are copied field by field and under the GIL.
    longer[: len(array)].view(np.uint8)[...] = array.view(np.uint8)
    return longer


def _new_nodes(count: int) -> records.Records:
    """Records for so many nodes, with NONE in every field."""
    return np.full((count, records.NODE.itemsize // 4), NONE, dtype=np.int32).view(records.NODE).ravel()
