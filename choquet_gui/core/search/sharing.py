"""The first tree of a search, which many trips on one network can share.

The tree depends on the goals and not on the start, so a tree that has reached one start serves every nearer start.
"""

import math
import threading
import weakref
from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Incoming, Network
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.records import NONE

_KEPT_NODES = 1 << 21
"""In all the trees of one direction together, at 16 bytes each."""


class _KeptTree(NamedTuple):
    """A tree, and the distance at which its Dijkstra stopped, which is infinite if it ran to the end."""

    tree: Tree
    radius: float

    def reaches(self, stop_at: int) -> bool:
        if self.radius == math.inf:
            return True
        if stop_at == NONE:
            return False
        return bool(self.tree.distance[stop_at] < self.radius or self.tree.order[-1] == stop_at)


class _Trees:
    """The arcs' weights in one direction, and the trees to the goals that were last asked for."""

    def __init__(self, graph: Graph, direction: Floats) -> None:
        self.incoming: Incoming = graph.incoming
        self._weights = graph.weigh(direction)
        self._by_goals = OrderedDict[bytes, _KeptTree]()
        self._lock = threading.Lock()

    def reaching(self, graph: Graph, stop_at: int) -> Tree:
        """A tree to the graph's goals that reaches a node, or every node if that is NONE."""
        goals = graph.goals.tobytes()
        kept = self._by_goals.get(goals)
        if kept is None:
            kept = self._grow(graph, stop_at)
        elif not kept.reaches(stop_at):
            # A goal that comes twice is likely to come again, so it gets the whole tree.
            kept = self._grow(graph, stop_at=NONE)
        with self._lock:
            self._by_goals[goals] = kept
            self._by_goals.move_to_end(goals)
            if len(self._by_goals) > 1 + _KEPT_NODES // len(graph.role):
                self._by_goals.popitem(last=False)
        tree = kept.tree
        if stop_at == NONE:
            return tree
        # Cut back to what a search of its own would know, so that no answer depends on the trips before it.
        return tree._replace(distance=np.minimum(tree.distance, tree.distance[stop_at]))

    def _grow(self, graph: Graph, stop_at: int) -> _KeptTree:
        tree = graph.tree(self._weights, stop_at)
        return _KeptTree(tree, radius=math.inf if stop_at == NONE else float(tree.distance[stop_at]))


_shared = weakref.WeakKeyDictionary[Network, dict[bytes, _Trees]]()


def share(instance: Instance, direction: Floats) -> None:
    """Keep trees in this direction, for as long as the instance's network lives. Banned turns rule that out."""
    if instance.network.turns:
        return
    _shared.setdefault(instance.network, {})[direction.tobytes()] = _Trees(Graph.of(instance), direction)


def first_tree(instance: Instance, graph: Graph, direction: Floats, stop_at: int = NONE) -> Tree:
    """``graph.tree_under`` on an instance's whole graph. The tree may be shared, and must not be written to."""
    trees = _shared.get(instance.network, {}).get(direction.tobytes())
    if trees is None or trees.incoming is not graph.incoming:
        return graph.tree_under(direction, stop_at)
    return trees.reaching(graph, stop_at)
