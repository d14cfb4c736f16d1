"""The graph as the searches see it: a whole network, or a smaller graph made from one.

A *slot* is an arc's place in the lists of ``Outgoing`` or ``Incoming``, where a node's arcs stand together. A
*direction* is a weight for each scenario, under which every arc has a single cost.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Incoming, Outgoing, frozen
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import changeover, dijkstra, sums
from choquet_gui.core.search.compiling import kernel, kernel_step, stand_in
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.records import BLOCKED, ENTRY, GOAL, NONE, THROUGH

Item = TypeVar("Item")
_WORTH_A_THREAD = 200_000
"""Arcs to visit, below which starting a second thread costs more than it saves."""
_BLOCK = 32
"""So many arcs' costs stay in the nearest cache while they are turned from rows into columns."""


class Arcs(NamedTuple):
    """The arcs for a smaller graph, between nodes of the larger. ``rows`` says which row of ``costs`` each has."""

    tails: Ints
    heads: Ints
    rows: Ints
    costs: Floats


@dataclass(frozen=True)
class Graph:
    """Arcs in both directions, the role of each node, a start and goals.

    ``network_arcs`` turns a path of this graph into the network's arcs. ``node_ids`` holds each node's position in
    the network, and is None for the whole network.
    """

    outgoing: Outgoing
    incoming: Incoming
    heads: Ints
    role: Ints
    start: int
    goals: Ints
    network_arcs: Callable[[Ints], Ints] = np.asarray
    node_ids: Ints | None = None

    @classmethod
    def of(cls, instance: Instance) -> "Graph":
        """An instance's whole graph, less the arcs that are closed in a plausible scenario, where ψ is infinite."""
        network = instance.network
        assert instance.start is not None
        assert not network.turns, "a network with banned turns is searched through its projection"
        goals = np.array(instance.goals, dtype=np.int32)
        # THROUGH or BLOCKED, by arithmetic on bytes, which is quicker than np.where.
        role = np.int8(BLOCKED) - network.through.view(np.int8) * np.int8(BLOCKED - THROUGH)
        role[goals] = GOAL
        if len(network.closures):
            outgoing, incoming = network.adjacency_open_in(instance.capacity.plausible())
        else:
            outgoing, incoming = network.adjacency
        return cls(outgoing, incoming, network.heads, role, instance.start, goals)

    def smaller(self, kept_nodes: Mask, arcs: Arcs, to_our_arcs: Callable[[Ints], Ints]) -> "Graph":
        """A graph on some of these nodes. ``to_our_arcs`` turns a path of its arcs into a path of this graph's."""
        old_nodes = kept_nodes.nonzero()[0]
        new_number = np.empty(len(kept_nodes), dtype=np.int32)
        heads, outgoing, incoming = _room_for_arcs(len(old_nodes), len(arcs.rows), scenarios=arcs.costs.shape[1])
        _regroup(old_nodes, new_number, arcs._replace(costs=frozen(arcs.costs)), heads, outgoing, incoming)
        role = self.role[old_nodes]
        # The smaller graph must not hold ``self``, or it would keep this graph's arrays alive.
        network_arcs = self.network_arcs
        return Graph(
            outgoing=outgoing._replace(costs=frozen(outgoing.costs)),
            incoming=incoming,
            heads=frozen(heads),
            role=role,
            start=int(new_number[self.start]),
            goals=(role == GOAL).nonzero()[0].astype(np.int32),
            network_arcs=lambda path: network_arcs(to_our_arcs(path)),
            node_ids=old_nodes if self.node_ids is None else self.node_ids[old_nodes],
        )

    def keeping(self, kept_nodes: Mask, tails: Ints, arcs: Ints) -> "Graph":
        """A graph with only these nodes and these arcs, whose tails are given."""
        return self.smaller(kept_nodes, Arcs(tails, self.heads[arcs], arcs, self.outgoing.costs), arcs.take)

    def slot_tails(self) -> Ints:
        """The tail of each slot of ``outgoing``."""
        return np.repeat(np.arange(len(self.role), dtype=np.int32), self.outgoing.last - self.outgoing.first)

    def weigh(self, direction: Floats) -> Floats:
        """Each arc's cost in a direction, in the order of ``incoming``. A closure counts as nothing."""
        costs = self.incoming.costs
        count = len(self.incoming.arc)
        weights = np.empty(count)
        if count < _WORTH_A_THREAD:
            dijkstra.weigh_arcs(costs, direction, weights, 0, count)
        else:
            halves = [(0, count // 2), (count // 2, count)]
            self.for_each(lambda half: dijkstra.weigh_arcs(costs, direction, weights, *half), halves)
        return weights

    def tree(self, weights: Floats, stop_at: int = NONE) -> Tree:
        """The shortest paths to the goals. If the search stops at a node, all farther nodes get its distance."""
        count = len(self.role)
        tree = Tree(np.empty(count), np.empty(count, dtype=np.int32), np.empty(count, dtype=np.int32))
        queue = np.empty(len(self.heads) + count, dtype=ENTRY)
        settled = dijkstra.reverse_dijkstra(self.incoming, self.role, self.goals, weights, stop_at, tree, queue)
        return Tree(tree.distance, tree.arc, tree.order[:settled])

    def tree_under(self, direction: Floats, stop_at: int = NONE) -> Tree:
        """The :meth:`tree` of the arcs' costs in a direction."""
        return self.tree(self.weigh(direction), stop_at)

    def path(self, tree: Tree, node: int) -> Ints:
        """The arcs from a node to its goal."""
        arcs = np.empty(len(tree.order), dtype=np.int32)
        length = dijkstra.follow(tree.arc, self.heads, node, arcs)
        return arcs[:length].copy()

    def totals(self, tree: Tree) -> tuple[Floats, Ints]:
        """For each node, the costs of its path in a tree and the node where that path ends."""
        costs = np.zeros((len(self.role), self.outgoing.costs.shape[1]))
        ends = np.arange(len(self.role), dtype=np.int32)
        dijkstra.add_up(tree, self.heads, self.outgoing.costs, costs, ends)
        return costs, ends

    def for_each(self, work: Callable[[Item], None], items: Sequence[Item]) -> None:
        """Do work that takes one pass over the arcs for each item, on two threads where that pays."""
        if len(items) * len(self.heads) < _WORTH_A_THREAD or len(items) < 2:
            _in_turn(work, items)
        else:
            on_two_threads(work, items)


def on_two_threads(work: Callable[[Item], None], items: Sequence[Item]) -> None:
    """Do the work for every item. Uncompiled kernels hold the GIL, so they stay on this thread and its clock."""
    if not changeover.is_compiled():
        _in_turn(work, items)
        return
    with ThreadPoolExecutor(1, "search") as pool:
        other_half = pool.submit(_in_turn, work, items[1::2])
        _in_turn(work, items[::2])
        other_half.result()


def _in_turn(work: Callable[[Item], None], items: Sequence[Item]) -> None:
    for item in items:
        work(item)


def _room_for_arcs(nodes: int, arcs: int, scenarios: int) -> tuple[Ints, Outgoing, Incoming]:
    """The heads and the two adjacencies for :func:`_regroup` to fill, with their offsets at zero."""
    heads, out_heads, out_arcs, in_tails, in_arcs = np.empty((5, arcs), dtype=np.int32)
    first, last, offset = np.zeros((3, nodes + 1), dtype=np.int32)
    outgoing = Outgoing(first[:-1], last[:-1], out_heads, out_arcs, np.empty((arcs, scenarios)))
    incoming = Incoming(offset, in_tails, in_arcs, np.empty((scenarios, arcs)))
    return heads, outgoing, incoming


@kernel
def _regroup(
    old_nodes: Ints, new_number: Ints, arcs: Arcs, heads: Ints, outgoing: Outgoing, incoming: Incoming
) -> None:
    """Number the nodes anew, and fill what ``build_adjacency`` would build, by a counting sort."""
    for node in range(len(old_nodes)):
        new_number[old_nodes[node]] = node
    # Count each node's arcs.
    for arc in range(len(heads)):
        heads[arc] = new_number[arcs.heads[arc]]
        outgoing.first[new_number[arcs.tails[arc]]] += 1
        incoming.offset[heads[arc]] += 1
    # Turn the counts into the ends of the nodes' slots.
    leaving = entering = 0
    for node in range(len(old_nodes)):
        leaving += outgoing.first[node]
        entering += incoming.offset[node]
        outgoing.first[node] = outgoing.last[node] = leaving
        incoming.offset[node] = entering
    incoming.offset[len(old_nodes)] = entering
    # Fill the slots backwards, which leaves each offset at its node's first slot.
    for arc in range(len(heads) - 1, -1, -1):
        tail = new_number[arcs.tails[arc]]
        head = heads[arc]
        outgoing.first[tail] -= 1
        outgoing.arc[outgoing.first[tail]] = arc
        outgoing.head[outgoing.first[tail]] = head
        incoming.offset[head] -= 1
        incoming.arc[incoming.offset[head]] = arc
        incoming.tail[incoming.offset[head]] = tail
    _copy_costs(arcs, outgoing, incoming)


def _copy_costs_with_numpy(arcs: Arcs, outgoing: Outgoing, incoming: Incoming) -> None:
    outgoing.costs[:] = arcs.costs[arcs.rows]
    incoming.costs[:] = outgoing.costs[incoming.arc].T


@kernel_step
@stand_in(_copy_costs_with_numpy)
def _copy_costs(arcs: Arcs, outgoing: Outgoing, incoming: Incoming) -> None:
    count = len(arcs.rows)
    for arc in range(count):
        sums.copy(arcs.costs[arcs.rows[arc]], outgoing.costs[arc])
    for begin in range(0, count, _BLOCK):
        for scenario in range(len(incoming.costs)):
            for slot in range(np.uint64(begin), np.uint64(min(begin + _BLOCK, count))):
                incoming.costs[scenario, slot] = outgoing.costs[np.uint64(incoming.arc[slot]), scenario]
