"""Reduction: cutting a graph down to the arcs that a path as good as the incumbent could use."""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heap
from choquet_gui.core.search.compiling import kernel
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.graph import Arcs, Graph
from choquet_gui.core.search.records import BLOCKED, ENTRY, GOAL, NONE, Records
from choquet_gui.core.search.scoring import dot


class _ForwardSearch(NamedTuple):
    """A Dijkstra from the start: its room to work in, and the arcs that it keeps, with their tails."""

    distance: Floats
    settled: Ints
    queue: Records
    kept_arcs: Ints
    kept_tails: Ints


def reduced(
    graph: Graph, direction: Floats, remaining: Floats, limit: float, *, most_share: float = 1, fewest_arcs: int = 0
) -> Graph:
    """Keep the arcs of the paths that cost less than a limit in one direction.

    ``remaining`` is each node's distance to a goal in that direction. If more than ``most_share`` of the arcs would
    stay, or fewer than ``fewest_arcs``, the graph is returned as it is.
    """
    node_count = len(graph.role)
    arc_count = len(graph.heads)
    search = _ForwardSearch(
        distance=np.full(node_count, math.inf),
        settled=np.zeros(node_count, dtype=np.int8),
        queue=np.empty(arc_count + 1, dtype=ENTRY),
        kept_arcs=np.empty(arc_count, dtype=np.int32),
        kept_tails=np.empty(arc_count, dtype=np.int32),
    )
    kept = _keep_arcs_within(graph.outgoing, graph.role, graph.start, direction, remaining, limit, search)
    if not fewest_arcs <= kept <= most_share * arc_count:
        return graph
    return graph.keeping(search.distance < math.inf, search.kept_tails[:kept], search.kept_arcs[:kept].copy())


def trimmed(graph: Graph, direction: Floats) -> Graph | None:
    """Keep the arcs that lie on some way from the start to a goal. None if there is no such way."""
    remaining = graph.tree_under(direction).distance
    if remaining[graph.start] == math.inf:
        return None
    return reduced(graph, direction, remaining, limit=math.inf)


def contracted(graph: Graph, tree: Tree) -> Graph:
    """Join each run of nodes that offer no choice into one arc, so that labels are made only where paths fork.

    The graph must come from :func:`reduced`, and the tree must span it.
    """
    outgoing = graph.outgoing
    tails = graph.slot_tails()
    useful = (tree.distance < math.inf)[outgoing.head]
    # Dropping a run that comes back to its own fork may leave that fork with no choice, so this is repeated.
    while True:
        is_fork = np.bincount(tails[useful], minlength=len(graph.role)) > 1
        is_fork[graph.start] = True
        is_fork[graph.goals] = True
        # A node with one way on takes its arc of the tree, as far as the next fork.
        runs = tree._replace(arc=np.where(is_fork, np.int32(NONE), tree.arc))
        run_costs, run_ends = graph.totals(runs)
        loops = useful & (run_ends[outgoing.head] == tails)
        if not loops.any():
            break
        useful &= ~loops

    # A joined arc is an arc out of a fork, and then the run that begins at its head.
    kept = useful & is_fork[tails]
    first_arcs = outgoing.arc[kept]
    run_starts = outgoing.head[kept]
    joined = Arcs(
        tails=tails[kept],
        heads=run_ends[run_starts],
        rows=np.arange(len(first_arcs), dtype=np.int32),
        costs=outgoing.costs[first_arcs] + run_costs[run_starts],
    )

    def unjoined(path: Ints) -> Ints:
        # Memory views give Python's own numbers, several times sooner than arrays give NumPy's.
        next_arc, heads = runs.arc.data, graph.heads.data
        arcs = []
        for arc in first_arcs[path].tolist():
            while arc != NONE:
                arcs.append(arc)
                arc = next_arc[heads[arc]]
        return np.array(arcs, dtype=np.int32)

    return graph.smaller(is_fork, joined, unjoined)


@kernel
def _keep_arcs_within(
    arcs: Outgoing, role: Ints, start: int, direction: Floats, remaining: Floats, limit: float, search: _ForwardSearch
) -> int:
    """Run a Dijkstra from the start that follows only the arcs that it keeps. Returns their number."""
    distance = search.distance
    distance[start] = 0.0
    queued = heap.push(search.queue, 0, 0.0, start)
    kept = 0
    while queued:
        node = search.queue[0]["item"]
        queued = heap.drop_first(search.queue, queued)
        if search.settled[node] or role[node] == GOAL:
            continue
        search.settled[node] = True
        for slot in range(arcs.first[node], arcs.last[node]):
            head = arcs.head[slot]
            # Most arcs fail before their costs need be read.
            if distance[node] + remaining[head] >= limit or role[head] == BLOCKED or head in (node, start):
                continue
            to_head = distance[node] + dot(arcs.costs[arcs.arc[slot]], direction)
            if to_head + remaining[head] < limit:
                search.kept_arcs[kept] = arcs.arc[slot]
                search.kept_tails[kept] = node
                kept += 1
                if to_head < distance[head]:
                    distance[head] = to_head
                    queued = heap.push(search.queue, queued, to_head, head)
    return kept
