"""The scenarios in which a place is cut off: those whose closed roads leave it no way to any of its goals."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from choquet_gui.core.model import delays, projection
from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Ints

_KEPT_BYTES = 1 << 26
"""For the nodes that lead to the latest goals. With less, trips to the same goals walk the network again."""


class CutOff:
    """Tells for many trips where they are cut off. A closure that counts as a delay is still a closure here."""

    def __init__(self, instance: Instance) -> None:
        network = instance.network
        self._instance = instance
        self._closable = np.union1d(network.closures, delays.marked_arcs(network))
        # Scenarios that close the same arcs share a pattern, and so a walk.
        closed = delays.closed(instance, self._closable).T
        self._patterns, pattern_of = np.unique(closed, axis=0, return_inverse=True)
        self._pattern_of = pattern_of.reshape(-1)
        self._leading_to = functools.lru_cache(1 + _KEPT_BYTES // network.node_count)(self._walk_back)

    @functools.cached_property
    def _lawful(self) -> projection.Projection:
        """Its paths are the lawful routes, and its first nodes are the document's."""
        return projection.unfolded(self._instance)

    @property
    def _network(self) -> Network:
        return self._lawful.instance.network

    def scenarios(self, start: int, goals: tuple[int, ...], route: Sequence[int] | None) -> list[int]:
        """The scenarios without a way. A ``route``, if one is known, settles those in which it is open."""
        if route is None:
            doubtful = np.arange(len(self._pattern_of))
        elif len(self._closable):
            doubtful = np.flatnonzero(delays.closing(self._instance, route))
        else:
            return []
        patterns = self._pattern_of[doubtful]
        cutting = [pattern for pattern in set(patterns.tolist()) if not self._has_way(start, goals, pattern)]
        return doubtful[np.isin(patterns, cutting)].tolist()

    def _has_way(self, start: int, goals: tuple[int, ...], pattern: int) -> bool:
        network = self._network
        leads_to_goal = self._leading_to(goals, pattern)
        if leads_to_goal[start] or network.through[start]:
            return bool(leads_to_goal[start])
        # No path passes through this node, but one may begin there.
        first_arcs = self._is_open(pattern) & (network.tails == start)
        return bool(leads_to_goal[network.heads[first_arcs]].any())

    def _is_open(self, pattern: int) -> Mask:
        is_open = np.ones(self._instance.network.arc_count, dtype=bool)
        is_open[self._closable[self._patterns[pattern]]] = False
        return is_open[self._lawful.document_arcs(np.arange(self._network.arc_count))]

    def _walk_back(self, goals: tuple[int, ...], pattern: int) -> Mask:
        """Whether a path through each node can go on to a goal."""
        from scipy.sparse import csgraph

        network = self._network
        arrivals = np.flatnonzero(np.isin(self._lawful.document_nodes(np.arange(network.node_count)), goals))
        usable = self._is_open(pattern) & network.through[network.tails]
        # One more node, with an arc to each goal, lets a single walk start from all of them.
        root = network.node_count
        sources = np.append(network.heads[usable], np.full(len(arrivals), root))
        targets = np.append(network.tails[usable], arrivals)
        reached = np.zeros(root + 1, dtype=bool)
        reached[csgraph.breadth_first_order(_graph(sources, targets, root + 1), root, return_predecessors=False)] = True
        return reached


def _graph(sources: Ints, targets: Ints, node_count: int) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(sources)), (sources, targets)), shape=(node_count, node_count))
