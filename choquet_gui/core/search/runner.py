"""The Python loop around a label kernel: it grows arrays, applies limits and reports progress."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.values import Ints
from choquet_gui.core.search import compiling, records
from choquet_gui.core.search.labels import Problem, Rules, Store
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.records import NONE

Kernel = Callable[[Problem, Store, int], int]

UNLIMITED = 2**62
_WORK_PER_CALL = 1_000_000
"""In units of about one dominance test: some 10 to 50 ms."""
_FIRST_ROWS = 2048
COUNTS = {
    "generated": "generated",
    "expanded": "expanded",
    "rule_1": "pruned_by_rule_1",
    "rule_2": "pruned_by_rule_2",
    "discarded": "loops_and_dead_ends",
    "paths": "paths_found",
}


def rules(options: Options, scan_limit: int = UNLIMITED, longest_loop: float = math.inf) -> Rules:
    return Rules(options.uses_rule_1, bool(options.rule_2), scan_limit, longest_loop, 0, float(options.gap))


def grown(array: NDArray[Any], rows: int) -> NDArray[Any]:
    """A longer array that begins like this one."""
    longer = np.empty((rows, *array.shape[1:]), dtype=array.dtype)
    # As bytes, because records are copied field by field and under the GIL.
    longer[: len(array)].view(np.uint8)[...] = array.view(np.uint8)
    return longer


def new_nodes(count: int) -> records.Records:
    return np.full((count, records.NODE.itemsize // 4), NONE, dtype=np.int32).view(records.NODE).ravel()


class Runner:
    """One label search, which can be run, stopped and looked at."""

    def __init__(self, kernel: Kernel, problem: Problem, options: Options, watch: Watch, log_rows: int = 0) -> None:
        self.kernel, self.problem, self.options, self.watch = kernel, problem, options, watch
        size = len(problem.estimates.p)
        self._row_bytes = records.LABEL.itemsize + records.ENTRY.itemsize + 8 * size
        self._graph_bytes = 0
        rows = min(_FIRST_ROWS, self._most_rows)
        self.store = Store(
            labels=np.empty(rows, dtype=records.LABEL),
            costs=np.empty((rows, size)),
            nodes=new_nodes(len(problem.role)),
            queue=np.empty(rows, dtype=records.ENTRY),
            log=np.empty(log_rows, dtype=records.LOG_ROW),
            state=np.zeros(1, dtype=records.STATE),
            scratch=np.empty(size),
            heights=np.zeros(problem.estimates.offsets.shape[1] + 3),
        )
        self.state = self.store.state[0]
        self.state["incumbent"] = self.state["cutoff"] = math.inf
        self.state["best"] = self.state["current"] = NONE
        self.state["recording"] = log_rows > 0

    def carry_over(self, incumbent: float, lower: float, steps: int) -> None:
        """Begin from what earlier steps have found."""
        self.state["incumbent"], self.state["lower"] = incumbent, lower
        self.state["step"] = self.state["recorded_steps"] = steps
        if self.options.rule_2:
            self.state["cutoff"] = incumbent * (1 - records.TIE)

    def run(self, step_limit: int | None, supply_successors: Callable[[int], None] | None = None) -> str | None:
        """Search to the end, and return None, or until something stops it, and return what did."""
        state = self.state
        last_step = UNLIMITED if step_limit is None else step_limit
        while True:
            stop = "steps" if state["step"] >= last_step else self.watch.reason_to_stop()
            state["work"] = 0 if stop else compiling.quantum(_WORK_PER_CALL)
            reason = self.kernel(self.problem, self.store, last_step)
            if reason == records.FINISHED:
                return None
            if stop or reason == records.GAP_REACHED:
                return stop or "gap"
            if state["count"] > self._most_rows or (reason == records.NEEDS_ROOM and not self._grow()):
                return "memory"
            if reason == records.NEEDS_SUCCESSORS:
                assert supply_successors is not None
                supply_successors(int(self.store.labels[state["current"]]["node"]))
            self.watch.report(float(state["incumbent"]), float(state["lower"]), int(state["generated"]))

    def replace_problem(self, problem: Problem, graph_bytes: int) -> None:
        """Carry on in a graph that has grown, and whose memory counts against the limit."""
        self.problem, self._graph_bytes = problem, graph_bytes
        if missing := len(problem.role) - len(self.store.nodes):
            self.store = self.store._replace(
                nodes=np.concatenate([self.store.nodes, new_nodes(missing)], dtype=records.NODE)
            )

    @property
    def _most_rows(self) -> int:
        return max(1, min(int(self.options.memory_limit - self._graph_bytes) // self._row_bytes, 2**31 - 1))

    def _grow(self) -> bool:
        store = self.store
        if len(store.labels) >= self._most_rows:
            return False
        # Old and new arrays are both held during a copy, so the last step up starts from half the limit or less.
        rows = 4 * len(store.labels)
        rows = rows if 2 * rows <= self._most_rows else self._most_rows
        try:
            self.store = store._replace(
                labels=grown(store.labels, rows), costs=grown(store.costs, rows), queue=grown(store.queue, rows)
            )
        except MemoryError:
            return False
        return True

    def arcs_to(self, label: int) -> Ints:
        parents, arcs = self.store.labels["parent"], self.store.labels["arc"]
        path = []
        while parents[label] != NONE:
            path.append(arcs[label])
            label = parents[label]
        return np.array(path[::-1], dtype=np.int32)

    def counts(self) -> dict[str, int]:
        return {name: int(self.state[field]) for field, name in COUNTS.items()}
