"""A recorded search. The picture at any step is a few array comparisons, so playback can go anywhere."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search.records import LOG_ROW, NONE, Event, Records

NEVER = np.iinfo(np.int32).max
"""The step of something that did not happen."""
PRUNINGS = (Event.RULE_1, Event.RULE_2, Event.LOOP, Event.DEAD_END)
_ENDINGS = (Event.TIE_SETTLED, Event.ENDED)
_CLOSINGS = (Event.EXPANDED, Event.PATH_FOUND, Event.INCUMBENT)


class Round(NamedTuple):
    """A step of the fast search before its last labels: one Dijkstra or, if it has ``labels``, a search given up.

    It holds a path and its ψ, then the bounds and the number of arcs still in play.
    """

    arcs: Ints
    value: float
    incumbent: float
    lower: float
    arcs_left: int
    labels: int = 0


class Embedding(NamedTuple):
    """How the small graph of the fast search lies in the network.

    ``network_arcs`` turns its paths into the network's. ``rest_of_way`` is the path that completes a label at a node.
    """

    node_ids: Ints
    network_arcs: Callable[[Ints], Ints]
    rest_of_way: Callable[[int], Ints]


class Estimate(NamedTuple):
    """What went into a label's bound, where the search uses it: h(n), h̄(n), and the highest plane's value."""

    vector: Floats | None
    scalar: float | None
    plane: float | None


@dataclass(frozen=True)
class Recording:
    """What a search leaves behind. It is ``complete`` if the log never filled up."""

    algorithm: str
    rounds: Sequence[Round]
    log: Records
    labels: Records
    costs: Floats
    complete: bool
    embedding: Embedding | None = None
    settled: Ints | None = None
    """The path that took the place of the search's own, which it ties with and dominates."""
    estimate: Callable[[int, Floats], Estimate] | None = None
    """For a node of the search's graph, and a label's costs."""


class _Spans(NamedTuple):
    """Labels or nodes, each of which is in some set from one step until just before another."""

    members: Ints
    since: Ints
    until: Ints

    def at(self, step: int) -> Ints:
        return self.members[(self.since <= step) & (self.until > step)]


class Trace:
    """Steps count from 0, and "at a step" means just after it. A complete trace ends with an ``ENDED`` step.

    For each label: ``node``, ``parent``, ``costs``, ``scalar`` and ``bound``; the steps at which it was ``made``,
    ``closed`` and ``pruned``, at which it ``left_open``, and at which the node that it closed was ``reopened``
    (``NEVER`` if not); ``pruned_by``, an event, and ``pruned_for``, another label. Labels with the same ``state``
    have the same ways on, which under banned turns is not so for all those at one node.

    For each step: ``event``, ``label``, ``incumbent``, ``lower``, ``made_count``, ``open_count`` and
    ``closed_count``. ``improvements`` lists the steps that bring a better incumbent, and ``prunings`` those that prune.
    """

    def __init__(self, recording: Recording, node_count: int, final_value: float, final_lower: float) -> None:
        self.algorithm = recording.algorithm
        self.rounds = recording.rounds
        self.complete = recording.complete
        self.settled = recording.settled
        self.node_count = node_count
        self.log = _full_log(recording, final_value)
        self._embedding = recording.embedding
        self._estimate = recording.estimate
        self._copy_labels(recording)
        self._index_labels()
        self._index_sets()
        self._index_steps()
        self.lower = self._lower_bounds(final_lower)

    def _copy_labels(self, recording: Recording) -> None:
        """Keep the labels that the log mentions, so that the search's own arrays can be freed."""
        count = int(recording.log["label"].max(initial=NONE)) + 1
        labels = recording.labels[:count]
        # These two are the searched graph's, which is not the network in the fast search or under banned turns.
        self.state = labels["node"].copy()
        self._arc = labels["arc"].copy()
        self.node = self._embedding.node_ids[self.state] if self._embedding else self.state
        self.parent = labels["parent"].copy()
        self.scalar = labels["scalar"].copy()
        self.bound = labels["bound"].copy()
        self.costs = recording.costs[:count].copy()

    def _first_logged(self, events: Sequence[Event], field: str = "step", otherwise: int = NEVER) -> Ints:
        """For each label, a field of the first row of the log in which one of these events befalls it."""
        entries = np.full(len(self.node), otherwise, dtype=np.int32)
        # Backwards, so that a label's first row is written last.
        rows = np.flatnonzero(np.isin(self.log["event"], events))[::-1]
        entries[self.log["label"][rows]] = self.log[field][rows]
        return entries

    def _index_labels(self) -> None:
        self.closed = self._first_logged(_CLOSINGS)
        self.pruned = self._first_logged(PRUNINGS)
        self.left_open = np.minimum(self.closed, self.pruned)
        self.made = np.minimum(self._first_logged([Event.OPENED]), self.left_open)
        self.reopened = self._first_logged([Event.NODE_REOPENED])
        self.pruned_by = self._first_logged(PRUNINGS, field="event", otherwise=NONE)
        self.pruned_for = self._first_logged(PRUNINGS, field="other", otherwise=NONE)

    def _index_sets(self) -> None:
        """Prepare OPEN, CLOSED and Algorithm 3's closed nodes to be read at any step."""
        newest_first = np.flatnonzero(self.made < self.left_open)[::-1]
        by_bound = newest_first[np.argsort(self.bound[newest_first], kind="stable")]
        self._open = _Spans(by_bound, since=self.made[by_bound], until=self.left_open[by_bound])
        self._closing_order = np.argsort(self.closed, kind="stable")
        closers = np.zeros(0, dtype=np.intp)
        if self.algorithm == "3":
            closers = np.flatnonzero(self._first_logged([Event.EXPANDED]) != NEVER)
        self._closers = _Spans(closers, since=self.closed[closers], until=self.reopened[closers])

    def _index_steps(self) -> None:
        log = self.log
        first_rows = np.flatnonzero(np.diff(log["step"], prepend=NONE))
        self._row_offsets = np.append(first_rows, len(log))
        self.event = log["event"][first_rows]
        self.label = log["label"][first_rows]
        self.incumbent = log["incumbent"][self._row_offsets[1:] - 1]
        falls = np.flatnonzero(self.incumbent < np.append(math.inf, self.incumbent[:-1]))
        self.improvements = falls[~np.isin(self.event[falls], _ENDINGS)]
        self.prunings = np.flatnonzero(np.bincount(log["step"][np.isin(log["event"], PRUNINGS)]))
        self.made_count = self._running_count(self.made)
        self.closed_count = self._running_count(self.closed)
        self.open_count = self.made_count - self._running_count(self.left_open)

    def _running_count(self, steps: Ints) -> Ints:
        """For each step, how many of these steps have come by then."""
        return np.cumsum(np.bincount(steps[steps != NEVER], minlength=len(self)))

    def _lower_bounds(self, final_lower: float) -> Floats:
        lower = np.zeros(len(self))
        lower[: len(self.rounds)] = [stage.lower for stage in self.rounds]
        # Algorithm 2 meets goals when it makes labels; only a label taken from OPEN is known to be the least.
        takings = _CLOSINGS if self.algorithm == "3" else [Event.EXPANDED]
        steps = np.flatnonzero(np.isin(self.event, takings))
        lower[steps] = self.bound[self.label[steps]]
        if self.complete:
            lower[-1] = final_lower
        return np.minimum(np.maximum.accumulate(lower), self.incumbent)

    def __len__(self) -> int:
        return len(self.event)

    def rows(self, step: int) -> Records:
        """A step's event, and those that it brought about."""
        return self.log[self._row_offsets[step] : self._row_offsets[step + 1]]

    def open_at(self, step: int) -> Ints:
        """The OPEN labels, the least bound first."""
        return self._open.at(step)

    def closed_at(self, step: int) -> Ints:
        """The CLOSED labels, in the order of closing."""
        return self._closing_order[: self.closed_count[step]]

    def closed_nodes_at(self, step: int) -> Ints:
        """Algorithm 3's set C."""
        return np.unique(self.node[self._closers.at(step)])

    def closed_states_at(self, step: int) -> Ints:
        """The same, where a node is closed only to the labels that came to it in the same way."""
        return self.state[self._closers.at(step)]

    def steps_at_node(self, node: int) -> Ints:
        """The steps at which a label is made at a node or leaves OPEN there, or at which the node reopens."""
        here = self.node == node
        steps = np.unique(np.concatenate([self.made[here], self.left_open[here], self.reopened[here]]))
        return steps[steps != NEVER]

    def estimate(self, label: int) -> Estimate:
        assert self._estimate is not None
        return self._estimate(int(self.state[label]), self.costs[label])

    def lineage(self, label: int) -> list[int]:
        """The labels along a label's path, from the start's to itself."""
        ancestors = []
        while label != NONE:
            ancestors.append(int(label))
            label = self.parent[label]
        return ancestors[::-1]

    def path(self, label: int) -> Ints:
        """A label's path, in the network's arcs."""
        return self._network_arcs(self._arc[self.lineage(label)[1:]])

    def last_arcs(self, label: int) -> Ints:
        """The arcs by which a label extends its parent: none at the start, and several only in the fast search."""
        count = 1 if label > 0 else 0
        return self._network_arcs(self._arc[label : label + count])

    def _network_arcs(self, arcs: Ints) -> Ints:
        return self._embedding.network_arcs(arcs) if self._embedding else arcs

    def incumbent_path(self, step: int) -> Ints | None:
        """The best path at a step, in the network's arcs, or None before the first."""
        if self.settled is not None and self.event[step] in _ENDINGS:
            return self.settled
        improvements_so_far = int(np.searchsorted(self.improvements, step, side="right"))
        if not improvements_so_far:
            return None
        latest = int(self.improvements[improvements_so_far - 1])
        if self.event[latest] == Event.ROUND:
            return self.rounds[latest].arcs
        label = int(self.label[latest])
        if self._embedding is None:
            return self.path(label)
        rest = self._embedding.rest_of_way(int(self.state[label]))
        return np.concatenate([self.path(label), self._embedding.network_arcs(rest)])


def _full_log(recording: Recording, final_value: float) -> Records:
    """The kernel's log, with a step for each round before it and, if it is complete, the endings after it."""
    rounds = [(stage.incumbent, step, Event.ROUND, NONE, NONE) for step, stage in enumerate(recording.rounds)]
    endings = []
    if recording.complete:
        next_step = max(len(rounds), recording.log["step"].max(initial=NONE) + 1)
        events = [Event.ENDED] if recording.settled is None else [Event.TIE_SETTLED, Event.ENDED]
        endings = [(final_value, step, event, NONE, NONE) for step, event in enumerate(events, next_step)]
    parts = np.array(rounds, dtype=LOG_ROW), recording.log, np.array(endings, dtype=LOG_ROW)
    # As bytes, because records are copied field by field and under the GIL.
    return np.concatenate([part.view(np.uint8) for part in parts]).view(LOG_ROW)
