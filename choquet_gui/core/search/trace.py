"""A recorded search. The picture at any step is a few array comparisons, so playback can go anywhere."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search.records import LOG_ROW, NONE, Event, Records

NEVER = np.iinfo(np.int32).max
PRUNINGS = (Event.RULE_1, Event.RULE_2, Event.LOOP, Event.DEAD_END)
_ENDINGS = (Event.TIE_SETTLED, Event.ENDED)
_CLOSINGS = (Event.EXPANDED, Event.PATH_FOUND, Event.INCUMBENT)


class Round(NamedTuple):
    """A step of the fast search before its labels: one Dijkstra or, if it has ``labels``, a trial search.

    It holds a path and its ψ, then the bounds and the number of arcs still in play.
    """

    arcs: Ints
    value: float
    incumbent: float
    lower: float
    arcs_left: int
    labels: int = 0


class Shortcuts(NamedTuple):
    """How the small graph of the fast search lies in the network.

    ``own_arcs`` turns its paths into the network's; ``rest_of_way`` is the path that completes a label at a node.
    """

    node_ids: Ints
    own_arcs: Callable[[Ints], Ints]
    rest_of_way: Callable[[int], Ints]


class Estimate(NamedTuple):
    """What went into a label's bound, where the search uses it: h(n), h̄(n), and the highest plane's value."""

    vector: Floats | None
    scalar: float | None
    plane: float | None


@dataclass(frozen=True)
class Recording:
    """What a search leaves behind."""

    algorithm: str
    rounds: Sequence[Round]
    log: Records
    labels: Records
    costs: Floats
    complete: bool
    shortcuts: Shortcuts | None = None
    settled: Ints | None = None
    """The path that took the place of the search's own, which it ties with and dominates."""
    estimate: Callable[[int, Floats], Estimate] | None = None
    """For a node of the search's graph, and a label's costs."""


class Trace:
    """Steps count from 0, and "at a step" means just after it. A complete trace ends with an ``ENDED`` step.

    For each label: ``node``, ``parent``, ``costs``, ``scalar`` and ``bound``; the steps at which it was
    ``made``, ``closed`` and ``pruned``, and at which the node that it closed was ``reopened`` (``NEVER`` if not);
    ``pruned_by``, an event, and ``pruned_for``, another label. For each step: ``event``, ``label``, ``incumbent``,
    ``lower``, ``open_count`` and ``closed_count``.
    """

    def __init__(self, recording: Recording, node_count: int, final: tuple[float, float]) -> None:
        self.algorithm, self.rounds, self.complete = recording.algorithm, recording.rounds, recording.complete
        self.node_count = node_count
        self._shortcuts, self.settled = recording.shortcuts, recording.settled
        self._estimate = recording.estimate
        self.log = _full_log(recording, final[0])
        count = int(recording.log["label"].max(initial=NONE)) + 1
        self._node, self.parent, self._arc, self.scalar, self.bound = (
            recording.labels[field][:count].copy() for field in ("node", "parent", "arc", "scalar", "bound")
        )
        self.node = self._shortcuts.node_ids[self._node] if self._shortcuts else self._node
        self.costs = recording.costs[:count].copy()
        self._index_labels(count)
        self._index_steps(final[1])

    def _index_labels(self, count: int) -> None:
        log = self.log

        def first_time(events: Sequence[Event], field: str = "step", otherwise: int = NEVER) -> Ints:
            found = np.full(count, otherwise, dtype=np.int32)
            rows = np.flatnonzero(np.isin(log["event"], events))[::-1]
            found[log["label"][rows]] = log[field][rows]
            return found

        self.closed, self.pruned = first_time(_CLOSINGS), first_time(PRUNINGS)
        self.left_open = np.minimum(self.closed, self.pruned)
        self.made = np.minimum(first_time([Event.OPENED]), self.left_open)
        self.reopened = first_time([Event.NODE_REOPENED])
        self.pruned_by, self.pruned_for = first_time(PRUNINGS, "event", NONE), first_time(PRUNINGS, "other", NONE)
        expanded = first_time([Event.EXPANDED])
        closers = np.flatnonzero((expanded != NEVER) & (self.algorithm == "3"))
        self._closers = self.node[closers], self.closed[closers], self.reopened[closers]
        order = np.flatnonzero(self.made < self.left_open)[::-1]
        order = order[np.argsort(self.bound[order], kind="stable")]
        self._by_bound = order, self.made[order], self.left_open[order]
        self._closing_order = np.argsort(self.closed, kind="stable")

    def _index_steps(self, final_lower: float) -> None:
        log = self.log
        self._rows = np.append(np.flatnonzero(np.diff(log["step"], prepend=NONE)), len(log))
        self.event, self.label = log["event"][self._rows[:-1]], log["label"][self._rows[:-1]]
        self.incumbent = log["incumbent"][self._rows[1:] - 1]
        self.improvements = np.flatnonzero(self.incumbent < np.append(math.inf, self.incumbent[:-1]))
        self.improvements = self.improvements[~np.isin(self.event[self.improvements], _ENDINGS)]
        self.prunings = np.flatnonzero(np.bincount(log["step"][np.isin(log["event"], PRUNINGS)]))
        lower = np.zeros(len(self))
        lower[: len(self.rounds)] = [one.lower for one in self.rounds]
        # Algorithm 2 meets goals when it makes labels; only a label taken from OPEN is known to be the least.
        taken = np.flatnonzero(np.isin(self.event, _CLOSINGS if self.algorithm == "3" else [Event.EXPANDED]))
        lower[taken] = self.bound[self.label[taken]]
        if self.complete:
            lower[-1] = final_lower
        self.lower = np.minimum(np.maximum.accumulate(lower), self.incumbent)

        def so_far(steps: Ints) -> Ints:
            return np.cumsum(np.bincount(steps[steps != NEVER], minlength=len(self)))

        self.made_count, self.closed_count = so_far(self.made), so_far(self.closed)
        self.open_count = self.made_count - so_far(self.left_open)

    def __len__(self) -> int:
        return len(self.event)

    def rows(self, step: int) -> Records:
        """A step's event, and those that it brought about."""
        return self.log[self._rows[step] : self._rows[step + 1]]

    def open_at(self, step: int) -> Ints:
        """The least bound first."""
        order, made, left = self._by_bound
        return order[(made <= step) & (left > step)]

    def closed_at(self, step: int) -> Ints:
        """In the order of closing."""
        return self._closing_order[: self.closed_count[step]]

    def closed_nodes_at(self, step: int) -> Ints:
        """Algorithm 3's set C."""
        nodes, closed, reopened = self._closers
        return nodes[(closed <= step) & (reopened > step)]

    def steps_at_node(self, node: int) -> Ints:
        here = self.node == node
        steps = np.unique(np.concatenate([self.made[here], self.left_open[here], self.reopened[here]]))
        return steps[steps != NEVER]

    def estimate(self, label: int) -> Estimate:
        assert self._estimate is not None
        return self._estimate(int(self._node[label]), self.costs[label])

    def lineage(self, label: int) -> list[int]:
        """The labels along a label's path, from the start's to itself."""
        line = []
        while label != NONE:
            line.append(int(label))
            label = self.parent[label]
        return line[::-1]

    def path(self, label: int) -> Ints:
        return self._own(self._arc[self.lineage(label)[1:]])

    def last_arcs(self, label: int) -> Ints:
        """The arcs by which a label extends its parent: one, but for the fast search."""
        return self._own(self._arc[label : label + (label > 0)])

    def _own(self, arcs: Ints) -> Ints:
        return self._shortcuts.own_arcs(arcs) if self._shortcuts else arcs

    def incumbent_path(self, step: int) -> Ints | None:
        if self.settled is not None and self.event[step] in _ENDINGS:
            return self.settled
        earlier = int(np.searchsorted(self.improvements, step, side="right"))
        if not earlier:
            return None
        found = int(self.improvements[earlier - 1])
        if self.event[found] == Event.ROUND:
            return self.rounds[found].arcs
        label = int(self.label[found])
        if self._shortcuts is None:
            return self.path(label)
        rest = self._shortcuts.rest_of_way(int(self._node[label]))
        return np.concatenate([self.path(label), self._shortcuts.own_arcs(rest)])


def _full_log(recording: Recording, final_value: float) -> Records:
    rows = [(one.incumbent, step, Event.ROUND, NONE, NONE) for step, one in enumerate(recording.rounds)]
    steps = max(len(rows), recording.log["step"].max(initial=NONE) + 1)
    endings = _ENDINGS[recording.settled is None :]
    ending = [(final_value, step, event, NONE, NONE) for step, event in enumerate(endings, steps)]
    parts = np.array(rows, dtype=LOG_ROW), recording.log, np.array(ending * recording.complete, dtype=LOG_ROW)
    # As bytes, because records are copied field by field and under the GIL.
    return np.concatenate([part.view(np.uint8) for part in parts]).view(LOG_ROW)
