"""Cutting a graph down to the arcs that a path as good as the incumbent could use."""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heap
from choquet_gui.core.search.compiling import kernel
from choquet_gui.core.search.graph import Arcs, Graph, Tree
from choquet_gui.core.search.records import BLOCKED, ENTRY, GOAL, NONE, Records
from choquet_gui.core.search.scoring import dot


class _Sweep(NamedTuple):
    """A forward search: its room to work in, and the arcs that it keeps, with their tails."""

    distance: Floats
    done: Ints
    queue: Records
    arcs: Ints
    tails: Ints


def reduced(
    graph: Graph, direction: Floats, remaining: Floats, limit: float, worth: float = 1, fewest: int = 0
) -> Graph:
    """Keep the arcs of the paths that cost less than a limit in one direction.

    ``remaining`` is each node's distance to a goal in that direction. If more than the share ``worth`` of the arcs
    would stay, or fewer than ``fewest``, the graph is returned as it is.
    """
    nodes, arcs = len(graph.role), len(graph.heads)
    room = (np.empty(arcs, dtype=np.int32) for _ in range(2))
    sweep = _Sweep(np.full(nodes, math.inf), np.zeros(nodes, np.int8), np.empty(arcs + 1, dtype=ENTRY), *room)
    count = _sweep(graph.outgoing, graph.role, graph.start, direction, remaining, limit, sweep)
    if not fewest <= count <= worth * arcs:
        return graph
    return graph.keeping(sweep.distance < math.inf, sweep.tails[:count], sweep.arcs[:count].copy())


def contracted(graph: Graph, tree: Tree) -> Graph:
    """Join each run of nodes that offer no choice into one arc, so that labels are made only where paths fork.

    The graph must come from :func:`reduced`, and the tree must span it.
    """
    outgoing, alive = graph.outgoing, tree.distance < math.inf
    tails = np.repeat(np.arange(len(alive), dtype=np.int32), outgoing.last - outgoing.first)
    useful = alive[outgoing.head]
    while True:
        forks = np.bincount(tails[useful], minlength=len(alive)) > 1
        forks[graph.start] = forks[graph.goals] = True
        # A node with one way on takes its arc of the tree.
        runs = tree._replace(arc=np.where(forks, np.int32(NONE), tree.arc))
        costs, ends = graph.totals(runs)
        circles = useful & (ends[outgoing.head] == tails)
        if not circles.any():
            break
        useful &= ~circles
    kept = useful & forks[tails]
    firsts, seconds = outgoing.arc[kept], outgoing.head[kept]

    def undo(arcs: Ints) -> Ints:
        pieces = [piece for arc in arcs for piece in (firsts[arc : arc + 1], graph.path(runs, int(seconds[arc])))]
        return np.concatenate([firsts[:0], *pieces])

    rows, joined = np.arange(len(firsts), dtype=np.int32), outgoing.costs[firsts] + costs[seconds]
    return graph.smaller(forks, Arcs(tails[kept], ends[seconds], rows, joined), undo)


@kernel
def _sweep(
    arcs: Outgoing, role: Ints, start: int, direction: Floats, remaining: Floats, limit: float, sweep: _Sweep
) -> int:
    """A Dijkstra from the start that follows only the arcs that it keeps."""
    distance, count = sweep.distance, 0
    distance[start] = 0.0
    size = heap.push(sweep.queue, 0, 0.0, start)
    while size:
        node = sweep.queue[0]["item"]
        size = heap.drop_first(sweep.queue, size)
        if sweep.done[node] or role[node] == GOAL:
            continue
        sweep.done[node] = True
        for slot in range(arcs.first[node], arcs.last[node]):
            head = arcs.head[slot]
            if distance[node] + remaining[head] >= limit or role[head] == BLOCKED or head in (node, start):
                continue
            there = distance[node] + dot(arcs.costs[arcs.arc[slot]], direction)
            if there + remaining[head] < limit:
                sweep.arcs[count], sweep.tails[count] = arcs.arc[slot], node
                count += 1
                if there < distance[head]:
                    distance[head] = there
                    size = heap.push(sweep.queue, size, there, head)
    return count
