"""The kernels for shortest paths to the goals under one weight per arc. ``Graph`` calls them."""

import heapq
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.network import Incoming
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heap, sums
from choquet_gui.core.search.compiling import kernel, stand_in
from choquet_gui.core.search.records import BLOCKED, NONE, Records
from choquet_gui.core.search.scoring import open_cost, open_costs

_WEIGHTS_PER_BLOCK = 2048
"""So many weights stay in the processor's cache while every scenario is added to them."""


class Tree(NamedTuple):
    """For each node: its distance to a goal, and the first arc on the way. ``order`` lists nodes nearest first."""

    distance: Floats
    arc: Ints
    order: Ints


def _weigh_arcs_with_numpy(costs: Floats, direction: Floats, weights: Floats, begin: int, end: int) -> None:
    # A matrix product would add in another order.
    weights[begin:end] = 0.0
    for scenario in np.flatnonzero(direction[: len(costs)]):
        weights[begin:end] += direction[scenario] * open_costs(costs[scenario, begin:end])


@kernel
@stand_in(_weigh_arcs_with_numpy)
def weigh_arcs(costs: Floats, direction: Floats, weights: Floats, begin: int, end: int) -> None:
    """Set ``weights[begin:end]`` to the arcs' open costs in a direction. ``costs`` has a row for each scenario."""
    for first in range(begin, end, _WEIGHTS_PER_BLOCK):
        block = weights[first : min(first + _WEIGHTS_PER_BLOCK, end)]
        for index in range(len(block)):
            block[index] = 0.0
        for scenario in range(len(costs)):
            factor = direction[scenario]
            if factor:
                row = costs[scenario, first:]
                for index in range(len(block)):
                    block[index] += factor * open_cost(row[index])


def _elements(array: NDArray[Any]) -> Any:
    """A view that gives Python's own numbers, several times sooner than the array gives NumPy's."""
    return array.data


def _reverse_dijkstra_with_heapq(
    arcs: Incoming, role: Ints, goals: Ints, weights: Floats, stop_at: int, tree: Tree, queue: Records
) -> int:
    tree.distance[:] = math.inf
    tree.distance[goals] = 0.0
    tree.arc[:] = NONE
    distance, next_arc, order = map(_elements, tree)
    offset, tails, arc_ids, lengths = map(_elements, (arcs.offset, arcs.tail, arcs.arc, weights))
    # Nodes are queued with a minus sign, so that of equal keys the greatest comes first, as in the kernels' heap.
    waiting = sorted((0.0, -goal) for goal in goals.tolist())
    settled = 0
    while waiting:
        from_node, negated = heapq.heappop(waiting)
        node = -negated
        if from_node > distance[node]:
            continue
        order[settled] = node
        settled += 1
        if node == stop_at:
            np.minimum(tree.distance, from_node, out=tree.distance)
            break
        if role[node] == BLOCKED:
            continue
        for slot in range(offset[node], offset[node + 1]):
            tail = tails[slot]
            from_tail = from_node + lengths[slot]
            if from_tail < distance[tail]:
                distance[tail] = from_tail
                next_arc[tail] = arc_ids[slot]
                heapq.heappush(waiting, (from_tail, -tail))
    return settled


@kernel
@stand_in(_reverse_dijkstra_with_heapq)
def reverse_dijkstra(
    arcs: Incoming, role: Ints, goals: Ints, weights: Floats, stop_at: int, tree: Tree, queue: Records
) -> int:
    """Fill ``tree`` from the goals outwards, as far as the node ``stop_at``. Returns the number of nodes settled."""
    distance = tree.distance
    for node in range(len(role)):
        distance[node] = math.inf
        tree.arc[node] = NONE
    queued = 0
    for goal in goals:
        distance[goal] = 0.0
        queued = heap.push(queue, queued, 0.0, goal)
    settled = 0
    while queued:
        node = queue[0]["item"]
        from_node = queue[0]["key"]
        queued = heap.drop_first(queue, queued)
        if from_node > distance[node]:
            continue
        tree.order[settled] = node
        settled += 1
        if node == stop_at:
            for other in range(len(role)):
                distance[other] = min(distance[other], from_node)
            break
        if role[node] == BLOCKED:
            continue
        # Unsigned indices spare the check for negative ones.
        for slot in range(np.uint64(arcs.offset[node]), np.uint64(arcs.offset[node + 1])):
            tail = np.uint64(arcs.tail[slot])
            from_tail = from_node + weights[slot]
            if from_tail < distance[tail]:
                distance[tail] = from_tail
                tree.arc[tail] = arcs.arc[slot]
                queued = heap.push(queue, queued, from_tail, arcs.tail[slot])
    return settled


@kernel
def follow(next_arc: Ints, heads: Ints, node: int, arcs: Ints) -> int:
    """Write a node's path in a tree to ``arcs``, and return its length."""
    length = 0
    while next_arc[node] != NONE:
        arcs[length] = next_arc[node]
        node = heads[next_arc[node]]
        length += 1
    return length


@kernel
def add_up(tree: Tree, heads: Ints, costs: Floats, totals: Floats, ends: Ints) -> None:
    """Give each node that has an arc in the tree the ``totals`` of its path's costs, and that path's end."""
    for node in tree.order:
        arc = tree.arc[node]
        if arc != NONE:
            ends[node] = ends[heads[arc]]
            sums.add(costs[arc], totals[heads[arc]], totals[node])
