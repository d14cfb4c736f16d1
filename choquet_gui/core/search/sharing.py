"""The first tree of a search, which many trips on one network can share.

It depends on the goals and not on the start, so a tree that has reached one start serves every nearer one.
"""

import math
import threading
import weakref
from collections import OrderedDict

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Incoming, Network
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search.graph import Graph, Tree
from choquet_gui.core.search.records import NONE

_KEPT_NODES = 1 << 21
"""In all the trees of one direction together, at 16 bytes each."""


class _Trees:
    """The arcs' weights in one direction, and the trees to the goals that were last asked for."""

    def __init__(self, graph: Graph, direction: Floats) -> None:
        self.incoming: Incoming = graph.incoming
        self._weights, self._lock = graph.weigh(direction), threading.Lock()
        self._latest = OrderedDict[bytes, tuple[Tree, float]]()

    def reaching(self, graph: Graph, stop_at: int) -> Tree:
        key = graph.goals.tobytes()
        tree, radius = self._latest.get(key, (None, 0.0))
        if tree is None or not (radius == math.inf or (stop_at != NONE and _has_reached(tree, radius, stop_at))):
            # A goal that comes twice is likely to come again.
            end = stop_at if tree is None else NONE
            tree = graph.tree(self._weights, end)
            radius = math.inf if end == NONE else float(tree.distance[end])
        with self._lock:
            self._latest[key] = tree, radius
            self._latest.move_to_end(key)
            if len(self._latest) > 1 + _KEPT_NODES // len(graph.role):
                self._latest.popitem(last=False)
        # Cut back to what a search of its own would know, so that no answer depends on the trips before it.
        return tree if stop_at == NONE else tree._replace(distance=np.minimum(tree.distance, tree.distance[stop_at]))


def _has_reached(tree: Tree, radius: float, node: int) -> bool:
    return bool(tree.distance[node] < radius or tree.order[-1] == node)


_shared = weakref.WeakKeyDictionary[Network, dict[bytes, _Trees]]()


def share(instance: Instance, direction: Floats) -> None:
    """Keep trees in this direction, for as long as the instance's network lives."""
    _shared.setdefault(instance.network, {})[direction.tobytes()] = _Trees(Graph.of(instance), direction)


def first_tree(instance: Instance, graph: Graph, direction: Floats, stop_at: int = NONE) -> Tree:
    """``graph.tree`` on an instance's whole graph. It must not be written to."""
    trees = _shared.get(instance.network, {}).get(direction.tobytes())
    if trees is None or trees.incoming is not graph.incoming:
        return graph.tree(graph.weigh(direction), stop_at)
    return trees.reaching(graph, stop_at)
