"""An instance that is searched in place of the document's, and the way back from its nodes and arcs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.doors import Door, Ends, Leg, part_of
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.unfolding import unfold
from choquet_gui.core.model.values import Floats, Ints

_NOWHERE = -1
"""The document's node for a door."""


class Projection(NamedTuple):
    """``nodes`` and ``arcs`` hold the document's for each of the instance's. They are None if it is the document."""

    instance: Instance
    nodes: Ints | None = None
    arcs: Ints | None = None

    @classmethod
    def of_part(cls, instance: Instance, nodes: Ints, arcs: Ints) -> "Projection":
        """Some arcs, in increasing order, with their ends and some more nodes. It has no start and no goals yet."""
        network = instance.network
        heads = network.heads[arcs]
        nodes = np.union1d(nodes, heads)
        part = Network.build(
            network.ids[nodes],
            np.searchsorted(nodes, network.tails[arcs]),
            np.searchsorted(nodes, heads),
            network.costs.take(arcs, axis=0),
            through=network.through[nodes],
            turns=network.turns.among(arcs),
        )
        return cls(_on(instance, part, start=None, goals=()), nodes, arcs)

    def document_nodes(self, nodes: Ints) -> Ints:
        return nodes if self.nodes is None else self.nodes[nodes]

    def document_arcs(self, arcs: Sequence[int] | Ints) -> Ints:
        arcs = np.asarray(arcs, dtype=np.int32)
        return arcs if self.arcs is None else self.arcs[arcs]

    def leg(self, path: Sequence[int] | Ints, ends: Ends) -> Leg:
        """The route in the document for a path of a projection :meth:`between` these ends."""
        arcs = self.document_arcs(path).tolist()
        last_node = int(self.document_nodes(np.array(self.instance.path_nodes(path)))[-1])
        begins = dict(ends.departures)[arcs[0]] if ends.departures else 0.0
        if last_node != _NOWHERE:
            return Leg(arcs, last_node, begins)
        # The goal is the first door that the last arc comes to.
        passed = begins if len(arcs) == 1 else 0.0
        ahead = {
            share: goal
            for goal in ends.goals
            if isinstance(goal, Door)
            for arc, share in goal.passages()
            if arc == arcs[-1] and share >= passed
        }
        share = min(ahead)
        if len(arcs) == 1 and share == begins:
            return Leg([], ahead[share])
        return Leg(arcs, ahead[share], begins, share)

    def own_arcs(self, path: Sequence[int]) -> list[int]:
        """This instance's arcs for a lawful path of the document that leaves the start."""
        if self.arcs is None:
            return list(path)
        network = self.instance.network
        node = self.instance.start
        assert node is not None
        projected = []
        for document_arc in path:
            arc = next(arc for arc in network.arcs_from(node) if self.arcs[arc] == document_arc)
            projected.append(arc)
            node = int(network.heads[arc])
        return projected

    def between(self, ends: Ends) -> "Projection":
        """A projection without banned turns, whose paths are the lawful routes between some ends in the document."""
        searched = self.with_ends(ends).unfolded()
        return searched._with_doors(ends) if ends.has_doors else searched

    def with_ends(self, ends: Ends) -> "Projection":
        """This projection with those of the ends that are its nodes. It must not be unfolded yet."""
        start = None if isinstance(ends.start, Door) else self._own_nodes([ends.start])[0]
        goals = tuple(self._own_nodes(ends.goal_nodes))
        if (start, goals) == (self.instance.start, self.instance.goals):
            return self
        return self._replace(instance=replace(self.instance, start=start, goals=goals))

    def _own_nodes(self, nodes: list[int]) -> list[int]:
        if self.nodes is None:
            return nodes
        places = np.searchsorted(self.nodes, nodes).clip(0, len(self.nodes) - 1)
        return places[self.nodes[places] == nodes].tolist()

    def unfolded(self) -> "Projection":
        """A projection without banned turns, whose paths are the lawful routes of this one."""
        instance = self.instance
        if not instance.network.turns:
            return self
        unfolded = unfold(instance.network)
        searched = _on(instance, unfolded.network, instance.start, unfolded.states_at(instance.goals))
        return Projection(searched, self.document_nodes(unfolded.nodes), self.document_arcs(unfolded.arcs))

    def _with_doors(self, ends: Ends) -> "Projection":
        """Two more nodes, one for a start and one for all goals that are doors, joined on by parts of arcs."""
        instance = self.instance
        network = instance.network
        source = network.node_count
        sink = source + 1
        document_arcs = self.document_arcs(np.arange(network.arc_count))
        stubs = _stubs(network, document_arcs, ends, source, sink)
        copied = np.array([stub.arc for stub in stubs], dtype=np.int32)
        joined = Network.build(
            np.append(network.ids, ["", ""]),
            np.append(network.tails, [stub.tail for stub in stubs]),
            np.append(network.heads, [stub.head for stub in stubs]),
            np.vstack([network.costs, *(stub.costs for stub in stubs)]),
            through=np.append(network.through, [True, True]),
        )
        start = source if instance.start is None else instance.start
        return Projection(
            _on(instance, joined, start, (*instance.goals, sink)),
            nodes=np.append(self.document_nodes(np.arange(network.node_count)), [_NOWHERE, _NOWHERE]),
            arcs=np.append(document_arcs, document_arcs[copied]),
        )


class _Stub(NamedTuple):
    """The part of an ``arc`` that leads from a door or to one."""

    arc: int
    tail: int
    head: int
    costs: Floats


def _stubs(network: Network, document_arcs: Ints, ends: Ends, source: int, sink: int) -> list[_Stub]:
    """An unfolded network has a copy of an arc for each way of coming to it. A path that begins there has the first."""
    stubs = []
    arrivals = ends.arrivals
    for departure in ends.departures:
        arc = int(np.argmax(document_arcs == departure.arc))
        costs = network.costs[arc]
        stubs.append(_Stub(arc, source, int(network.heads[arc]), part_of(costs, 1 - departure.share)))
        for arrival in arrivals:
            if arrival.arc == departure.arc and arrival.share >= departure.share:
                stubs.append(_Stub(arc, source, sink, part_of(costs, arrival.share - departure.share)))
    # Of several goals on one arc, only the first can be the best.
    shares = dict(sorted(arrivals, reverse=True))
    for arc in np.flatnonzero(np.isin(document_arcs, list(shares))).tolist():
        share = shares[int(document_arcs[arc])]
        stubs.append(_Stub(arc, int(network.tails[arc]), sink, part_of(network.costs[arc], share)))
    return stubs


def _on(instance: Instance, network: Network, start: int | None, goals: tuple[int, ...]) -> Instance:
    """The instance's beliefs on another network."""
    return replace(instance, network=network, start=start, goals=goals, keys=None, held_out=())


def unfolded(instance: Instance) -> Projection:
    """The whole of an instance, as a projection without banned turns."""
    return Projection(instance).unfolded()
