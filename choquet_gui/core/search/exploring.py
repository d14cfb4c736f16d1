"""Two Dijkstras that touch only the nodes near a trip: back from its goals, and then on from its start.

Their arrays are as long as the network, but are made once and never cleared. An entry counts only if it bears the
number of the present trip.
"""

import contextlib
import math
import weakref
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.network import Incoming, Network, Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heap
from choquet_gui.core.search.compiling import kernel, kernel_step
from choquet_gui.core.search.records import ENTRY, NONE, Records, layout
from choquet_gui.core.search.scoring import dot

_MARK = layout(
    to_goal="f8",
    from_start="f8",
    next_arc="i4",
    backward_pass="i4",  # the pass that set to_goal and next_arc
    forward_pass="i4",  # the pass that set from_start
    start_of_pass="i4",  # the latest backward pass that had this node for a start
)


class Yardstick(NamedTuple):
    """An arc's one weight: the sum of its costs times the ``factors`` or, if ``least``, the least of those products.

    An arc that is closed in one of the ``barring`` scenarios is not taken.
    """

    factors: Floats
    least: bool
    barring: Ints


class _Room(NamedTuple):
    """A ``_MARK`` for each node, a heap, and room for a list of nodes or arcs."""

    marks: Records
    queue: Records
    listed: Ints


class _Roads(NamedTuple):
    outgoing: Outgoing
    incoming: Incoming
    heads: Ints
    through: Mask


class Explorer:
    """Explores one network for one thread at a time. Get one from :func:`explorer_of`."""

    def __init__(self, network: Network) -> None:
        self._roads = _Roads(*network.adjacency, network.heads, network.through)
        self._room = _Room(
            marks=np.zeros(network.node_count, dtype=_MARK),
            queue=np.empty(network.arc_count + network.node_count, dtype=ENTRY),
            listed=np.empty(network.node_count, dtype=np.int32),
        )
        self._passes = 0
        self._backward_pass = 0
        self._radius = 0.0

    def _next_pass(self) -> int:
        self._passes += 1
        return self._passes

    def shortest_path(self, starts: Ints, goals: Ints, yardstick: Yardstick, most_nodes: int) -> Ints | None:
        """The arcs from a start to a goal, heedless of turns. None if there are none among so many nodes."""
        self._backward_pass = self._next_pass()
        start = _search_back(self._roads, yardstick, starts, goals, most_nodes, self._backward_pass, self._room)
        if start == NONE:
            return None
        self._radius = float(self._room.marks["to_goal"][start])
        return self._room.listed[: _follow_back(self._roads, start, self._room)].copy()

    def nodes_within(self, starts: Ints, yardstick: Yardstick, limit: float, most_nodes: int) -> Ints | None:
        """The nodes of every path that weighs up to a limit, and some more. None if they are too many.

        It is for the trip that :meth:`shortest_path` was last given.
        """
        bounds = _Reach(limit, self._radius, most_nodes, self._backward_pass, forward_pass=self._next_pass())
        count = _search_forward(self._roads, yardstick, starts, bounds, self._room)
        return None if count == NONE else self._room.listed[:count].copy()


class _Reach(NamedTuple):
    """``radius`` is the distance at which the backward pass stopped. No node that it left is nearer to a goal."""

    limit: float
    radius: float
    most_nodes: int
    backward_pass: int
    forward_pass: int


_idle = weakref.WeakKeyDictionary[Network, list[Explorer]]()


@contextlib.contextmanager
def explorer_of(network: Network) -> Iterator[Explorer]:
    """Lend an explorer. It is kept for the next trip, for as long as the network lives."""
    idle = _idle.setdefault(network, [])
    try:
        explorer = idle.pop()
    except IndexError:
        explorer = Explorer(network)
    yield explorer
    idle.append(explorer)


@kernel_step
def _weight(costs: Floats, yardstick: Yardstick) -> float:
    for scenario in yardstick.barring:
        if costs[scenario] == math.inf:
            return math.inf
    if not yardstick.least:
        return dot(costs, yardstick.factors)
    least = math.inf
    for scenario in range(len(costs)):
        least = min(least, costs[scenario] * yardstick.factors[scenario])
    return least


@kernel
def _search_back(
    roads: _Roads, yardstick: Yardstick, starts: Ints, goals: Ints, most_nodes: int, this_pass: int, room: _Room
) -> int:
    """Settle nodes from the goals outwards. Returns the first start that is settled, or NONE."""
    marks = room.marks
    for start in starts:
        marks[start]["start_of_pass"] = this_pass
    queued = 0
    for goal in goals:
        marks[goal]["to_goal"] = 0.0
        marks[goal]["next_arc"] = NONE
        marks[goal]["backward_pass"] = this_pass
        queued = heap.push(room.queue, queued, 0.0, goal)
    settled = 0
    while queued and settled < most_nodes:
        node = room.queue[0]["item"]
        distance = room.queue[0]["key"]
        queued = heap.drop_first(room.queue, queued)
        if distance > marks[node]["to_goal"]:
            continue
        if marks[node]["start_of_pass"] == this_pass:
            return int(node)
        settled += 1
        is_goal = marks[node]["next_arc"] == NONE
        if not roads.through[node] and not is_goal:
            continue
        for slot in range(roads.incoming.offset[node], roads.incoming.offset[node + 1]):
            tail = marks[roads.incoming.tail[slot]]
            known = tail["to_goal"] if tail["backward_pass"] == this_pass else math.inf
            # Half of the arcs fail before their costs need be read.
            if known <= distance:
                continue
            arc = roads.incoming.arc[slot]
            by_arc = distance + _weight(roads.outgoing.costs[arc], yardstick)
            if by_arc < known:
                tail["to_goal"] = by_arc
                tail["next_arc"] = arc
                tail["backward_pass"] = this_pass
                queued = heap.push(room.queue, queued, by_arc, roads.incoming.tail[slot])
    return NONE


@kernel
def _follow_back(roads: _Roads, node: int, room: _Room) -> int:
    """List the arcs from a settled node to its goal, and return their number."""
    length = 0
    while room.marks[node]["next_arc"] != NONE:
        room.listed[length] = room.marks[node]["next_arc"]
        node = roads.heads[room.listed[length]]
        length += 1
    return length


@kernel
def _search_forward(roads: _Roads, yardstick: Yardstick, starts: Ints, reach: _Reach, room: _Room) -> int:
    """List the nodes by way of which a goal may be within the limit. Returns their number, or NONE for too many."""
    marks = room.marks
    queued = 0
    for start in starts:
        marks[start]["from_start"] = 0.0
        marks[start]["forward_pass"] = reach.forward_pass
        queued = heap.push(room.queue, queued, 0.0, start)
    count = 0
    while queued:
        node = room.queue[0]["item"]
        distance = room.queue[0]["key"]
        queued = heap.drop_first(room.queue, queued)
        if distance > marks[node]["from_start"]:
            continue
        if count == reach.most_nodes:
            return NONE
        room.listed[count] = node
        count += 1
        if not roads.through[node] and marks[node]["start_of_pass"] != reach.backward_pass:
            continue
        for slot in range(roads.outgoing.first[node], roads.outgoing.last[node]):
            head = marks[roads.outgoing.head[slot]]
            known = head["from_start"] if head["forward_pass"] == reach.forward_pass else math.inf
            to_goal = reach.radius
            if head["backward_pass"] == reach.backward_pass:
                to_goal = min(to_goal, head["to_goal"])
            if known <= distance or distance + to_goal > reach.limit:
                continue
            by_arc = distance + _weight(roads.outgoing.costs[roads.outgoing.arc[slot]], yardstick)
            if by_arc < known and by_arc + to_goal <= reach.limit:
                head["from_start"] = by_arc
                head["forward_pass"] = reach.forward_pass
                queued = heap.push(room.queue, queued, by_arc, roads.outgoing.head[slot])
    return count
