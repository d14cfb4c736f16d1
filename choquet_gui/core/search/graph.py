"""The graph as the searches see it, and shortest paths to its goals under one cost per arc."""

import heapq
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Incoming, Outgoing, frozen
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import changeover, heap
from choquet_gui.core.search.compiling import kernel, kernel_step, stand_in
from choquet_gui.core.search.records import BLOCKED, ENTRY, GOAL, NONE, THROUGH, Records
from choquet_gui.core.search.scoring import open_costs

Item = TypeVar("Item")
_WORTH_A_THREAD = 200_000
"""Arcs to visit, below which starting a second thread costs more than it saves."""
_BLOCK = 32
"""So many arcs' costs stay in the nearest cache while they are turned from rows into columns."""


class Tree(NamedTuple):
    """For each node: its distance to a goal, and the first arc on the way. ``order`` lists nodes nearest first."""

    distance: Floats
    arc: Ints
    order: Ints


class Arcs(NamedTuple):
    """The arcs of a graph to be. ``rows`` says where in ``costs`` each has its own."""

    tails: Ints
    heads: Ints
    rows: Ints
    costs: Floats


@dataclass(frozen=True)
class Graph:
    """A whole network, or a smaller graph made from one.

    ``own_arcs`` turns a path of this graph into the network's arcs; ``node_ids`` are the network's own positions.
    """

    outgoing: Outgoing
    incoming: Incoming
    heads: Ints
    role: Ints
    start: int
    goals: Ints
    own_arcs: Callable[[Ints], Ints] = np.asarray
    node_ids: Ints | None = None

    @classmethod
    def of(cls, instance: Instance) -> "Graph":
        """Without the arcs that are closed in a plausible scenario, since any path along one has an infinite ψ."""
        network = instance.network
        assert instance.start is not None
        goals = np.array(instance.goals, dtype=np.int32)
        role = np.int8(BLOCKED) - network.through.view(np.int8) * np.int8(BLOCKED - THROUGH)
        role[goals] = GOAL
        closed = len(network.closures)
        adjacency = network.adjacency_open_in(instance.capacity.plausible()) if closed else network.adjacency
        return cls(*adjacency, network.heads, role, instance.start, goals)

    def smaller(self, stays: NDArray[np.bool_], arcs: Arcs, undo: Callable[[Ints], Ints]) -> "Graph":
        """A graph on some of these nodes. ``undo`` turns a path of its arcs into a path of ours."""
        old, own_arcs = stays.nonzero()[0], self.own_arcs
        number, role = np.empty(len(stays), dtype=np.int32), self.role[old]
        count, size = len(arcs.rows), arcs.costs.shape[1]
        heads, out_heads, out_arcs, in_tails, in_arcs = np.empty((5, count), dtype=np.int32)
        first, last, offset = np.zeros((3, len(old) + 1), dtype=np.int32)
        outgoing = Outgoing(first[:-1], last[:-1], out_heads, out_arcs, np.empty((count, size)))
        incoming = Incoming(offset, in_tails, in_arcs, np.empty((size, count)))
        _regroup(old, number, arcs._replace(costs=frozen(arcs.costs)), heads, outgoing, incoming)
        outgoing = outgoing._replace(costs=frozen(outgoing.costs))
        ends = int(number[self.start]), (role == GOAL).nonzero()[0].astype(np.int32)
        node_ids = old if self.node_ids is None else self.node_ids[old]
        return Graph(outgoing, incoming, frozen(heads), role, *ends, lambda path: own_arcs(undo(path)), node_ids)

    def keeping(self, stays: NDArray[np.bool_], tails: Ints, arcs: Ints) -> "Graph":
        """With only these arcs, which leave those tails."""
        return self.smaller(stays, Arcs(tails, self.heads[arcs], arcs, self.outgoing.costs), arcs.take)

    def weigh(self, direction: Floats) -> Floats:
        """Each arc's cost under a weight per scenario, in the order of ``incoming``. A closure counts as nothing."""
        weights = np.empty(len(self.incoming.arc))
        if len(weights) < _WORTH_A_THREAD:
            weigh_arcs(self.incoming.costs, direction, weights, 0, len(weights))
        else:
            halves = [(0, len(weights) // 2), (len(weights) // 2, len(weights))]
            self.for_each(lambda half: weigh_arcs(self.incoming.costs, direction, weights, *half), halves)
        return weights

    def room_for_tree(self) -> tuple[Tree, Records]:
        count = len(self.role)
        tree = Tree(np.empty(count), np.empty(count, dtype=np.int32), np.empty(count, dtype=np.int32))
        return tree, np.empty(len(self.heads) + count, dtype=ENTRY)

    def tree(self, weights: Floats, stop_at: int = NONE) -> Tree:
        """A reverse Dijkstra. If it stops at a node, all farther nodes are given that node's distance."""
        tree, queue = self.room_for_tree()
        settled = reverse_dijkstra(self.incoming, self.role, self.goals, weights, stop_at, tree, queue)
        return Tree(tree.distance, tree.arc, tree.order[:settled])

    def path(self, tree: Tree, node: int) -> Ints:
        """The arcs from a node to its goal."""
        arcs = np.empty(len(tree.order), dtype=np.int32)
        return arcs[: _follow(tree.arc, self.heads, node, arcs)].copy()

    def totals(self, tree: Tree) -> tuple[Floats, Ints]:
        """For each node, the costs of its path in a tree and the node where that path ends."""
        costs, ends = (
            np.zeros((len(self.role), self.outgoing.costs.shape[1])),
            np.arange(len(self.role), dtype=np.int32),
        )
        _add_up(tree, self.heads, self.outgoing.costs, costs, ends)
        return costs, ends

    def for_each(self, work: Callable[[Item], Any], items: Sequence[Item]) -> None:
        """Make one pass over the arcs for each item, on two threads where that pays."""
        if len(items) * len(self.heads) < _WORTH_A_THREAD or len(items) < 2:
            for item in items:
                work(item)
        else:
            on_two_threads(work, items)


def on_two_threads(work: Callable[[Item], Any], items: Sequence[Item]) -> None:
    """Do the work for every item. Uncompiled kernels hold the GIL, so they stay on this thread and its clock."""
    if not changeover.is_compiled():
        for item in items:
            work(item)
        return
    with ThreadPoolExecutor(1, "search") as pool:
        other_half = pool.submit(lambda: [work(item) for item in items[1::2]])
        for item in items[::2]:
            work(item)
        other_half.result()


@kernel
def _regroup(nodes: Ints, number: Ints, arcs: Arcs, heads: Ints, out: Outgoing, into: Incoming) -> None:
    """Number the nodes anew, and fill what ``build_adjacency`` would build. The offsets begin as zeros."""
    for at in range(len(nodes)):
        number[nodes[at]] = at
    for arc in range(len(heads)):
        heads[arc] = number[arcs.heads[arc]]
        out.first[number[arcs.tails[arc]]] += 1
        into.offset[heads[arc]] += 1
    leaving = entering = 0
    for node in range(len(nodes)):
        leaving, entering = leaving + out.first[node], entering + into.offset[node]
        out.first[node], out.last[node], into.offset[node] = leaving, leaving, entering
    into.offset[len(nodes)] = entering
    for arc in range(len(heads) - 1, -1, -1):
        tail, head = number[arcs.tails[arc]], heads[arc]
        out.first[tail] -= 1
        into.offset[head] -= 1
        out.arc[out.first[tail]], out.head[out.first[tail]] = arc, head
        into.arc[into.offset[head]], into.tail[into.offset[head]] = arc, tail
    _copy_costs(arcs, out, into)


def _copy_costs_with_numpy(arcs: Arcs, out: Outgoing, into: Incoming) -> None:
    out.costs[:] = arcs.costs[arcs.rows]
    into.costs[:] = out.costs[into.arc].T


@kernel_step
@stand_in(_copy_costs_with_numpy)
def _copy_costs(arcs: Arcs, out: Outgoing, into: Incoming) -> None:
    count = len(arcs.rows)
    for arc in range(count):
        row, copy = arcs.costs[arcs.rows[arc]], out.costs[arc]
        for i in range(len(row)):
            copy[i] = row[i]
    for begin in range(0, count, _BLOCK):
        for i in range(len(into.costs)):
            for slot in range(np.uint64(begin), np.uint64(min(begin + _BLOCK, count))):
                into.costs[i, slot] = out.costs[np.uint64(into.arc[slot]), i]


def _weigh_arcs_with_numpy(costs: Floats, direction: Floats, weights: Floats, begin: int, end: int) -> None:
    # A matrix product would add in another order.
    weights[begin:end] = 0.0
    for scenario in np.flatnonzero(direction[: len(costs)]):
        weights[begin:end] += direction[scenario] * open_costs(costs[scenario, begin:end])


@kernel
@stand_in(_weigh_arcs_with_numpy)
def weigh_arcs(costs: Floats, direction: Floats, weights: Floats, begin: int, end: int) -> None:
    for first in range(begin, end, 2048):
        block = weights[first : min(first + 2048, end)]
        for at in range(len(block)):
            block[at] = 0.0
        for scenario in range(len(costs)):
            row, factor = costs[scenario, first:], direction[scenario]
            for at in range(len(block) if factor else 0):
                block[at] += factor * (row[at] if row[at] < math.inf else 0.0)


def _elements(array: NDArray[Any]) -> Any:
    """A view that gives Python's own numbers, several times sooner than the array gives NumPy's."""
    return array.data


def _reverse_dijkstra_with_heapq(
    arcs: Incoming, role: Ints, goals: Ints, weights: Floats, stop_at: int, tree: Tree, queue: Records
) -> int:
    """Nodes are queued with a minus sign, so that of equal keys the greatest comes first, as in :mod:`heap`."""
    tree.distance[:] = math.inf
    tree.distance[goals] = 0.0
    tree.arc[:] = NONE
    distance, next_arc, order = map(_elements, tree)
    offset, tails, arc_ids, lengths = map(_elements, (arcs.offset, arcs.tail, arcs.arc, weights))
    waiting = sorted((0.0, -goal) for goal in goals.tolist())
    settled = 0
    while waiting:
        here, negated = heapq.heappop(waiting)
        node = -negated
        if here > distance[node]:
            continue
        order[settled] = node
        settled += 1
        if node == stop_at:
            np.minimum(tree.distance, here, out=tree.distance)
            break
        if role[node] == BLOCKED:
            continue
        for slot in range(offset[node], offset[node + 1]):
            tail, through_here = tails[slot], here + lengths[slot]
            if through_here < distance[tail]:
                distance[tail], next_arc[tail] = through_here, arc_ids[slot]
                heapq.heappush(waiting, (through_here, -tail))
    return settled


@kernel
@stand_in(_reverse_dijkstra_with_heapq)
def reverse_dijkstra(
    arcs: Incoming, role: Ints, goals: Ints, weights: Floats, stop_at: int, tree: Tree, queue: Records
) -> int:
    distance = tree.distance
    for node in range(len(role)):
        distance[node], tree.arc[node] = math.inf, NONE
    size = settled = 0
    for goal in goals:
        distance[goal] = 0.0
        size = heap.push(queue, size, 0.0, goal)
    while size:
        here, node = queue[0]["key"], queue[0]["item"]
        size = heap.drop_first(queue, size)
        if here > distance[node]:
            continue
        tree.order[settled] = node
        settled += 1
        if node == stop_at:
            for other in range(len(role)):
                distance[other] = min(distance[other], here)
            break
        if role[node] == BLOCKED:
            continue
        # Unsigned indices spare the check for negative ones.
        for slot in range(np.uint64(arcs.offset[node]), np.uint64(arcs.offset[node + 1])):
            tail, through_here = np.uint64(arcs.tail[slot]), here + weights[slot]
            if through_here < distance[tail]:
                distance[tail], tree.arc[tail] = through_here, arcs.arc[slot]
                size = heap.push(queue, size, through_here, arcs.tail[slot])
    return settled


@kernel
def _follow(next_arc: Ints, heads: Ints, node: int, arcs: Ints) -> int:
    length = 0
    while next_arc[node] != NONE:
        arcs[length] = next_arc[node]
        node = heads[next_arc[node]]
        length += 1
    return length


@kernel
def _add_up(tree: Tree, heads: Ints, costs: Floats, totals: Floats, ends: Ints) -> None:
    for node in tree.order:
        arc = tree.arc[node]
        if arc != NONE:
            ends[node] = ends[heads[arc]]
            _add_rows(costs[arc], totals[heads[arc]], totals[node])


@kernel_step
@stand_in(np.add)
def _add_rows(first: Floats, second: Floats, total: Floats) -> None:
    for i in range(len(total)):
        total[i] = first[i] + second[i]
