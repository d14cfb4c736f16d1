"""Planes fitted to labels that the earlier planes could not prune.

The best plane for the start says little about a label that has already drifted towards some scenarios. Running the
relaxation again from such a label gives the plane that is best for it, and good for the many labels like it.
"""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import changeover
from choquet_gui.core.search import graph as graphs
from choquet_gui.core.search.compiling import kernel, kernel_step
from choquet_gui.core.search.fast import master
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.labels import Store
from choquet_gui.core.search.records import GOAL, NONE, PRUNED
from choquet_gui.core.search.scoring import Criterion, criterion_of, dot

_ROUNDS = 24
_MOST_PASSES = 3
_MOST_ARCS_UNCOMPILED = 10_000
"""On more, one uncompiled fit, which cannot be cancelled, would take over a second."""


class _Workspace(NamedTuple):
    """A graph, and room for one search after another. ``cone`` lists the nodes that a label can reach, heads first."""

    arcs: Outgoing
    by_scenario: Floats
    role: Ints
    weights: Floats
    distance: Floats
    slot: Ints
    cone: Ints
    stack: Ints
    plane: Floats
    path: Floats


def fitted_planes(known: Relaxation, graph: Graph, store: Store, count: int) -> Floats:
    """A plane for each of some labels, spread over a search on this graph."""
    if len(graph.heads) > _MOST_ARCS_UNCOMPILED:
        changeover.wait_for_compiled(known.watch.reason_to_stop)
    labels = store.labels[: store.state[0]["count"]]
    kept = np.flatnonzero(labels["status"] != PRUNED)
    chosen = np.unique(kept[np.linspace(len(kept) / 10, len(kept) - 1, count).astype(np.int64)])
    size = len(known.best_costs)
    planes, tolerance = np.tile(known.best_plane, (len(chosen), 1)), known.slack / 20

    out = graph.outgoing
    by_scenario = np.ascontiguousarray(out.costs[out.arc].T)

    def fit(part: slice) -> None:
        slot, cone, stack = np.empty((3, len(graph.role)), dtype=np.int32)
        room = np.empty(len(out.arc)), np.empty(len(graph.role)), slot, cone, stack
        space = _Workspace(out, by_scenario, graph.role, *room, np.empty(size + 1), np.empty(size))
        rule = criterion_of(known.instance)
        for plane, label in zip(planes[part], chosen[part], strict=True):
            if not known.watch.reason_to_stop():
                start = int(labels[label]["node"]), store.costs[label]
                _fit(space, master.new_game(size, known.incumbent), rule, start, known.best_costs, tolerance, plane)

    graphs.on_two_threads(fit, [slice(0, None, 2), slice(1, None, 2)])
    return planes


@kernel
def _fit(
    space: _Workspace,
    game: master.Game,
    rule: Criterion,
    label: tuple[int, Floats],
    anchor: Floats,
    tolerance: float,
    best: Floats,
) -> None:
    """Improve the plane ``best`` for a label, given as its node and its costs."""
    highest, count = -math.inf, _list_cone(space, label[0])
    for i in range(len(best)):
        space.plane[i] = best[i]
    for _ in range(_ROUNDS):
        if not _complete(space, count, label[1]):
            break
        bound = dot(space.path, space.plane) + space.plane[-1]
        for i in range(len(best) if bound > highest else 0):
            best[i] = space.plane[i]
        highest = max(highest, bound)
        if master.play(game, rule, space.path, anchor, tolerance) - highest <= 2 * tolerance:
            break
        for i in range(len(best)):
            space.plane[i] = (best[i] + game.mixture[i]) / 2


@kernel_step
def _list_cone(space: _Workspace, first: int) -> int:
    """Depth first, each node once all that follow it are listed. Returns their number."""
    for node in range(len(space.role)):
        space.slot[node] = NONE
    space.stack[0], space.slot[first] = first, space.arcs.first[first]
    depth = count = 0
    while depth >= 0:
        node = space.stack[depth]
        if space.slot[node] == space.arcs.last[node]:
            space.cone[count] = node
            count, depth = count + 1, depth - 1
            continue
        head = space.arcs.head[space.slot[node]]
        space.slot[node] += 1
        if space.slot[head] == NONE:
            depth += 1
            space.stack[depth], space.slot[head] = head, space.arcs.first[head]
    return count


@kernel_step
def _complete(space: _Workspace, count: int, so_far: Floats) -> bool:
    """Set ``path`` to a label's costs plus those of a short way on under ``plane``. Says whether one was found.

    A reduced graph has few cycles, so a few passes nearly always find the shortest, much sooner than Dijkstra's
    method. A longer one makes a weaker plane and never a false one, as its distances are worked out afresh.
    """
    arcs, distance = space.arcs, space.distance
    graphs.weigh_arcs(space.by_scenario, space.plane, space.weights, 0, len(space.weights))
    for node in space.cone[:count]:
        distance[node] = 0.0 if space.role[node] == GOAL else math.inf
    for _ in range(_MOST_PASSES):
        lowered = False
        for at in range(count):
            node = np.uint32(space.cone[at])
            least, best = distance[node], space.slot[node]
            for slot in range(np.uint32(arcs.first[node]), np.uint32(arcs.last[node])):
                through = space.weights[slot] + distance[np.uint32(arcs.head[slot])]
                best, least = np.int32(slot) if through < least else best, min(through, least)
            lowered |= least < distance[node]
            distance[node], space.slot[node] = least, best
        if not lowered:
            break
    for i in range(len(so_far)):
        space.path[i] = so_far[i]
    node = space.cone[count - 1]
    for _ in range(count if distance[node] < math.inf else 0):
        if space.role[node] == GOAL:
            return True
        for i in range(len(so_far)):
            space.path[i] += arcs.costs[arcs.arc[space.slot[node]], i]
        node = arcs.head[space.slot[node]]
    return False
