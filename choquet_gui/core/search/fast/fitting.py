"""Planes fitted to labels that the earlier planes could not prune.

The best plane for the start says little about a label that has already drifted towards some scenarios. Running the
relaxation again from such a label gives the plane that is best for it, and good for the many labels like it.
"""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.network import Incoming
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import graph as graphs
from choquet_gui.core.search.compiling import kernel, kernel_step
from choquet_gui.core.search.fast import master
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.graph import Graph, Tree
from choquet_gui.core.search.labels import Store
from choquet_gui.core.search.records import NONE, PRUNED, Records
from choquet_gui.core.search.scoring import Criterion, dot

_ROUNDS = 14


class _Workspace(NamedTuple):
    """A graph, and room for one Dijkstra after another."""

    incoming: Incoming
    heads: Ints
    costs: Floats
    role: Ints
    goals: Ints
    weights: Floats
    tree: Tree
    queue: Records
    plane: Floats
    path: Floats


def fitted_planes(known: Relaxation, graph: Graph, store: Store, count: int) -> Floats:
    """A plane for each of some labels, spread over a search on this graph."""
    labels = store.labels[: store.state[0]["count"]]
    kept = np.flatnonzero(labels["status"] != PRUNED)
    chosen = np.unique(kept[np.linspace(len(kept) / 10, len(kept) - 1, count).astype(np.int64)])
    size = len(known.best_costs)
    room = np.empty(len(graph.incoming.arc)), *graph.room_for_tree(), np.empty(size + 1), np.empty(size)
    space = _Workspace(graph.incoming, graph.heads, graph.outgoing.costs, graph.role, graph.goals, *room)
    planes = np.tile(known.best_plane, (len(chosen), 1))
    tolerance = known.slack / 20
    for plane, label in zip(planes, chosen, strict=True):
        if known.watch.reason_to_stop():
            break
        game = master.new_game(size, known.incumbent)
        start = int(labels[label]["node"]), store.costs[label]
        _fit(space, game, known.criterion, start, known.best_costs, tolerance, plane)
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
    highest = -math.inf
    for i in range(len(best)):
        space.plane[i] = best[i]
    for _ in range(_ROUNDS):
        _complete(space, label[0], label[1])
        bound = dot(space.path, space.plane) + space.plane[-1]
        for i in range(len(best) if bound > highest else 0):
            best[i] = space.plane[i]
        highest = max(highest, bound)
        if master.play(game, rule, space.path, anchor, tolerance) - highest <= 2 * tolerance:
            break
        for i in range(len(best)):
            space.plane[i] = (best[i] + game.mixture[i]) / 2


@kernel_step
def _complete(space: _Workspace, node: int, so_far: Floats) -> None:
    """Set ``path`` to a label's costs plus those of its shortest way on under ``plane``."""
    graphs.weigh_arcs(space.incoming.costs, space.plane, space.weights, 0, len(space.weights))
    graphs.reverse_dijkstra(space.incoming, space.role, space.goals, space.weights, node, space.tree, space.queue)
    for i in range(len(so_far)):
        space.path[i] = so_far[i]
    while space.tree.arc[node] != NONE:
        for i in range(len(so_far)):
            space.path[i] += space.costs[space.tree.arc[node], i]
        node = space.heads[space.tree.arc[node]]
