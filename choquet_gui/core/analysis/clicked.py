"""A route that the user gives node by node."""

from collections.abc import Sequence

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network, mean_costs, pair_keys
from choquet_gui.core.model.values import Floats, Ints


def check_passable(instance: Instance, arcs: Sequence[int]) -> None:
    """Refuse the beginning of a route that enters a node which is neither a goal nor open to through traffic."""
    for node in instance.path_nodes(arcs)[1:]:
        if not instance.network.through[node] and node not in instance.goals:
            raise ChoquetError(f"'{instance.network.ids[node]}' is closed to through traffic. Take another way.")


def join(instance: Instance, tail: int, head: int) -> list[int]:
    """The arcs between two clicked nodes: a direct arc if there is one, or else the path of least mean cost."""
    network = instance.network
    weights = mean_costs(network.costs).clip(0, limits.MAGNITUDE)
    direct = _cheapest_arc(network, weights, tail, head)
    if direct is not None:
        return [direct]
    predecessors = _predecessors(network, weights, source=tail)
    if predecessors[head] < 0:
        raise ChoquetError(f"No path leads from '{network.ids[tail]}' to '{network.ids[head]}'. Click another node.")
    backwards = []
    node = head
    while node != tail:
        arc = _cheapest_arc(network, weights, predecessors[node], node)
        assert arc is not None
        backwards.append(arc)
        node = predecessors[node]
    return backwards[::-1]


def _cheapest_arc(network: Network, weights: Floats, tail: int, head: int) -> int | None:
    arcs = np.flatnonzero((network.tails == tail) & (network.heads == head))
    return int(arcs[weights[arcs].argmin()]) if len(arcs) else None


def _predecessors(network: Network, weights: Floats, source: int) -> Ints:
    """The node before each node on its shortest path from the source. Negative where there is none."""
    from scipy.sparse import csgraph, csr_array

    arcs = np.flatnonzero(network.through[network.tails] | (network.tails == source))
    # A sparse matrix would add up parallel arcs, so only the cheapest of them is kept.
    arcs = arcs[np.argsort(weights[arcs], kind="stable")]
    _, cheapest = np.unique(pair_keys(network.tails[arcs], network.heads[arcs]), return_index=True)
    arcs = arcs[cheapest]
    shape = network.node_count, network.node_count
    matrix = csr_array((weights[arcs], (network.tails[arcs], network.heads[arcs])), shape=shape)
    _, predecessors = csgraph.dijkstra(matrix, indices=source, return_predecessors=True)
    return predecessors
