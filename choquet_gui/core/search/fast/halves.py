"""Halves: listing, depth first, the ways from a middle node to one end of the trip that the planes cannot prune.

A path's *slack* under a plane is how far its bound lies below a target, and an arc's *reduced cost* is how much of
that slack it uses up. Both are rows of 16-bit integers, so taking an arc is one subtraction of rows: some fifty times
quicker than making a label.
"""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import sums
from choquet_gui.core.search.compiling import kernel_step, urgent_kernel
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.records import GOAL, NONE, Records, layout

MOST_UNITS = 2**15 - 1
"""The greatest 16-bit integer."""
SHARED_PLANES = 32
"""The first planes are the same on both sides, and halves are paired under them. Their row fills a cache line."""
LANES = 128
"""The compiler's loop takes this many planes at a time."""
_CACHE_LINE_BYTES = 64
_LINKS_PER_HALF = 4
"""Halves share most of their arcs, and seldom need more."""
_LINK = layout(parent="i4", arc="i4")
BYTES_PER_HALF = 2 * SHARED_PLANES + 4 + _LINKS_PER_HALF * _LINK.itemsize
_DIVE_STATE = layout(
    depth="i8",  # NONE once all halves are listed
    linked_depth="i8",  # the depth up to which the path has links
    steps="i8",
    halves="i8",  # the rows of the batch that are in use
    links="i8",
)


class Batch(NamedTuple):
    """Some halves: the slack that each has used under the shared planes, and its last link.

    A link holds an arc and the link before, which is NONE at the middle node.
    """

    used: Ints
    last_link: Ints
    links: Records

    @classmethod
    def with_room(cls, halves: int, longest_half: int) -> "Batch":
        return cls(
            used=aligned_table(halves, SHARED_PLANES),
            last_link=np.empty(halves, dtype=np.int32),
            links=np.empty(_LINKS_PER_HALF * halves + longest_half, dtype=_LINK),
        )

    def arcs(self, half: int) -> Ints:
        """A half's arcs, from the end of the trip to the middle node."""
        parents = self.links["parent"]
        links = []
        link = self.last_link[half]
        while link != NONE:
            links.append(link)
            link = parents[link]
        return self.links["arc"][links]


class _Side(NamedTuple):
    """A graph whose goals are one end of the trip, with a row of reduced costs for each slot."""

    arcs: Outgoing
    role: Ints
    reduced_costs: Ints


class _Path(NamedTuple):
    """The path of a dive: at each depth a node, the slot to try next, the slacks and the link that leads there."""

    nodes: Ints
    next_slots: Ints
    slacks: Ints
    links: Ints
    barred: Mask  # the nodes on the path, and those that no half may enter
    state: Records  # the first record is a _DIVE_STATE


class Diver:
    """Lists the halves on one side of the middle nodes, a batch at a time.

    ``weights`` has a row for each arc and ``distances`` one for each node, with a column for each plane, in units.
    """

    def __init__(self, graph: Graph, weights: Floats, distances: Floats, barred: Mask, batch: Batch) -> None:
        self.batch = batch
        self._barred = barred
        width = math.ceil(weights.shape[1] / LANES) * LANES
        self._side = _Side(graph.outgoing, graph.role, aligned_table(len(weights), width))
        _fill_reduced_costs(self._side, weights, distances)
        depths = len(graph.role) + 1
        # Spare room at the ends of the arrays keeps two threads from writing to one cache line.
        padded = depths + _CACHE_LINE_BYTES
        self._path = _Path(
            nodes=np.zeros(padded, dtype=np.int32),
            next_slots=np.zeros(padded, dtype=np.int32),
            slacks=aligned_table(depths, width),
            links=np.full(padded, NONE, dtype=np.int32),
            barred=np.zeros(padded, dtype=bool),
            state=np.zeros(3, dtype=_DIVE_STATE),
        )
        self._state = self._path.state[0]

    def begin(self, middle: int, slacks: Ints) -> None:
        """Begin at a middle node, with so much slack under each plane."""
        path = self._path
        path.nodes[0] = middle
        path.next_slots[0] = self._side.arcs.first[middle]
        path.slacks[0] = MOST_UNITS
        path.slacks[0, : len(slacks)] = slacks
        path.barred[: len(self._barred)] = self._barred
        path.barred[middle] = True
        self._state["depth"] = 0
        self.empty_batch()

    def empty_batch(self) -> None:
        """Forget the halves listed so far, to make room for the next."""
        self._state["halves"] = self._state["links"] = self._state["linked_depth"] = 0

    def dive(self, steps: int) -> bool:
        """Add to the batch for so many steps. Says whether it is ready: full, or holding the last half."""
        return _dive(self._side, self._path, self.batch, steps)

    def sample(self, count: int) -> Floats:
        """The costs of so many halves, evenly spread over the batch."""
        arc_costs = self._side.arcs.costs
        costs = np.zeros((count, arc_costs.shape[1]))
        _add_up(self.batch, (np.arange(count) * 2 + 1) * self.count // (2 * count), arc_costs, costs)
        return costs

    @property
    def finished(self) -> bool:
        return bool(self._state["depth"] == NONE)

    @property
    def count(self) -> int:
        """The halves in the batch."""
        return int(self._state["halves"])

    @property
    def steps(self) -> int:
        """The arcs tried, from all middle nodes so far."""
        return int(self._state["steps"])


def aligned_table(rows: int, width: int) -> Ints:
    """Room for rows of 16-bit integers that begin on cache lines. A row that straddles them takes twice as long."""
    room = np.empty(rows * width + _CACHE_LINE_BYTES, dtype=np.int16)
    first = -room.ctypes.data % _CACHE_LINE_BYTES // room.itemsize
    return room[first : first + rows * width].reshape(rows, width)


@urgent_kernel
def _fill_reduced_costs(side: _Side, weights: Floats, distances: Floats) -> None:
    """They are rounded down, so that the planes remain true bounds."""
    arcs = side.arcs
    for tail in range(len(side.role)):
        for slot in range(arcs.first[tail], arcs.last[tail]):
            row = side.reduced_costs[slot]
            weight = weights[arcs.arc[slot]]
            from_head = distances[arcs.head[slot]]
            from_tail = distances[tail]
            for plane in range(len(weight)):
                reduced_cost = weight[plane] + from_head[plane] - from_tail[plane]
                row[plane] = np.int32(min(max(reduced_cost, 0.0), MOST_UNITS))
            for plane in range(len(weight), len(row)):
                row[plane] = 0


@urgent_kernel
def _dive(side: _Side, path: _Path, batch: Batch, most_steps: int) -> bool:
    """Search depth first until the steps are spent, and say whether it ended sooner or has listed the last half."""
    arcs = side.arcs
    state = path.state[0]
    depth = state["depth"]
    linked_depth = state["linked_depth"]
    steps = 0
    while depth != NONE and steps < most_steps:
        # Unsigned indices spare the check for negative ones.
        here = np.uint32(depth)
        below = np.uint32(depth + 1)
        node = np.uint32(path.nodes[here])
        slot = np.uint32(path.next_slots[here])
        if slot == arcs.last[node]:
            if side.role[node] == GOAL:
                if state["halves"] == len(batch.last_link) or state["links"] + depth > len(batch.links):
                    break
                _keep_half(arcs, path, batch, linked_depth, depth)
                linked_depth = depth
            path.barred[node] = False
            depth -= 1
            linked_depth = min(linked_depth, depth)
            continue
        path.next_slots[here] = slot + 1
        head = np.uint32(arcs.head[slot])
        steps += 1
        if not path.barred[head] and _has_slack(path.slacks[here], side.reduced_costs[slot], path.slacks[below]):
            depth += 1
            path.nodes[below] = head
            path.next_slots[below] = arcs.first[head]
            path.barred[head] = True
    state["depth"] = depth
    state["linked_depth"] = linked_depth
    state["steps"] += steps
    return bool(steps < most_steps or depth == NONE)


@kernel_step
def _has_slack(before: Ints, reduced_costs: Ints, after: Ints) -> bool:
    """Set the slacks ``after`` an arc, and say whether none is negative."""
    # Without branches, so that it runs on the vector units.
    sign_bits = np.int16(0)
    for plane in range(len(before)):
        slack = np.int16(before[plane] - reduced_costs[plane])
        after[plane] = slack
        sign_bits = np.int16(sign_bits | slack)
    return bool(sign_bits >= 0)


@kernel_step
def _keep_half(arcs: Outgoing, path: _Path, batch: Batch, linked_depth: int, depth: int) -> None:
    """Add the path to the batch, with links for the arcs that it does not share with the half before."""
    state = path.state[0]
    for level in range(linked_depth, depth):
        link = batch.links[state["links"]]
        link["parent"] = path.links[level]
        link["arc"] = arcs.arc[path.next_slots[level] - 1]
        path.links[level + 1] = state["links"]
        state["links"] += 1
    batch.last_link[state["halves"]] = path.links[depth]
    used = batch.used[state["halves"]]
    at_middle = path.slacks[0]
    at_end = path.slacks[depth]
    for plane in range(len(used)):
        used[plane] = at_middle[plane] - at_end[plane]
    state["halves"] += 1


@urgent_kernel
def _add_up(batch: Batch, halves: Ints, arc_costs: Floats, costs: Floats) -> None:
    for index in range(len(halves)):
        add_costs(batch, halves[index], arc_costs, costs[index])


@kernel_step
def add_costs(batch: Batch, half: int, arc_costs: Floats, costs: Floats) -> int:
    """Add a half's costs to ``costs``, and return the number of its arcs."""
    arcs = 0
    link = batch.last_link[half]
    while link != NONE:
        sums.add(costs, arc_costs[batch.links[link]["arc"]], costs)
        link = batch.links[link]["parent"]
        arcs += 1
    return arcs
