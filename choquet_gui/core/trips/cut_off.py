"""The scenarios in which a place is cut off: those whose closed roads leave it no way to any of its goals."""

import functools
from collections.abc import Sequence

import numpy as np

from choquet_gui.core.model import delays, geometry, projection
from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.doors import Door, End, Ends, Passage
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network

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

    def scenarios(self, ends: Ends, route: Sequence[int] | None) -> list[int]:
        """The scenarios without a way. A ``route``, if one is known, settles those in which it is open."""
        if route is None:
            doubtful = np.arange(len(self._pattern_of))
        elif len(self._closable):
            doubtful = np.flatnonzero(delays.closing(self._instance, route))
        else:
            return []
        patterns = self._pattern_of[doubtful]
        cutting = [pattern for pattern in set(patterns.tolist()) if not self._has_way(ends, pattern)]
        return doubtful[np.isin(patterns, cutting)].tolist()

    def _has_way(self, ends: Ends, pattern: int) -> bool:
        leads_to_goal = self._leading_to(ends.goals, pattern)
        if isinstance(ends.start, Door):
            departures = ends.departures
        elif ends.start in ends.goals:
            return True
        else:
            departures = [Passage(arc, 0.0) for arc in self._instance.network.arcs_from(ends.start)]
        closed = self._closable[self._patterns[pattern]]
        for arc, share in departures:
            if arc in closed:
                continue
            passes_a_goal = any(arrival.arc == arc and arrival.share >= share for arrival in ends.arrivals)
            if passes_a_goal or leads_to_goal[self._state_after(arc)]:
                return True
        return False

    def _state_after(self, arc: int) -> int:
        """Where a route that begins with an arc of the document has come to."""
        own_arcs = self._network.arcs_from(self._instance.network.tails[arc])
        own_arc = own_arcs[self._lawful.document_arcs(own_arcs).tolist().index(arc)]
        return int(self._network.heads[own_arc])

    def _walk_back(self, goals: tuple[End, ...], pattern: int) -> Mask:
        """Whether a path that comes to each node is at a goal, or can go on to one."""
        network = self._network
        ends = Ends(0, goals)
        document_arcs = self._lawful.document_arcs(np.arange(network.arc_count))
        is_open = np.ones(self._instance.network.arc_count, dtype=bool)
        is_open[self._closable[self._patterns[pattern]]] = False
        usable = is_open[document_arcs] & network.through[network.tails]
        at_goals = np.flatnonzero(np.isin(self._lawful.document_nodes(np.arange(network.node_count)), ends.goal_nodes))
        before_doors = network.tails[usable & np.isin(document_arcs, [arrival.arc for arrival in ends.arrivals])]
        return geometry.reached(network, usable, np.append(at_goals, before_doors), backward=True)
