"""A route that the user gives node by node."""

from collections.abc import Sequence

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import lawful, projection
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network, mean_costs, pair_keys
from choquet_gui.core.model.values import Floats, Ints


def check_passable(instance: Instance, arcs: Sequence[int]) -> None:
    """Refuse the beginning of a route that makes a banned turn, or enters a node where it can neither pass nor end."""
    network = instance.network
    for node in instance.path_nodes(arcs)[1:]:
        if not network.through[node] and node not in instance.goals:
            raise ChoquetError(f"'{network.ids[node]}' is closed to through traffic. Take another way.")
    breach = lawful.first_breach(network, arcs)
    if breach is not None:
        raise ChoquetError(f"That is {lawful.describe_breach(network, arcs, breach)}. Take another way.")


def join(instance: Instance, draft: Sequence[int], node: int) -> list[int]:
    """The arcs on from a lawful draft to a clicked node: one if that will do, or else the way of least mean cost."""
    searched = projection.unfolded(instance)
    network = searched.instance.network
    source = searched.instance.path_nodes(searched.own_arcs(draft))[-1]
    targets = np.flatnonzero(searched.document_nodes(np.arange(network.node_count)) == node)
    weights = mean_costs(network.costs).clip(0, limits.MAGNITUDE)
    direct = _cheapest_arc(network, weights, source, targets)
    if direct is not None:
        return searched.document_arcs([direct]).tolist()
    distances, predecessors = _shortest_paths(network, weights, source)
    head = int(targets[distances[targets].argmin()])
    if predecessors[head] < 0:
        ends = f"from '{network.ids[source]}' to '{instance.network.ids[node]}'"
        raise ChoquetError(f"No path leads {ends}. Click another node.")
    backwards = []
    while head != source:
        arc = _cheapest_arc(network, weights, predecessors[head], [head])
        assert arc is not None
        backwards.append(arc)
        head = predecessors[head]
    return searched.document_arcs(backwards[::-1]).tolist()


def _cheapest_arc(network: Network, weights: Floats, tail: int, heads: Sequence[int] | Ints) -> int | None:
    arcs = [arc for arc in network.arcs_from(tail) if network.heads[arc] in heads]
    return min(arcs, key=weights.item, default=None)


def _shortest_paths(network: Network, weights: Floats, source: int) -> tuple[Floats, Ints]:
    """Each node's distance from the source, and the node before it on the way, which is negative if there is none."""
    from scipy.sparse import csgraph, csr_array

    arcs = np.flatnonzero(network.through[network.tails] | (network.tails == source))
    # A sparse matrix would add up parallel arcs, so only the cheapest of them is kept.
    arcs = arcs[np.argsort(weights[arcs], kind="stable")]
    _, cheapest = np.unique(pair_keys(network.tails[arcs], network.heads[arcs]), return_index=True)
    arcs = arcs[cheapest]
    shape = network.node_count, network.node_count
    matrix = csr_array((weights[arcs], (network.tails[arcs], network.heads[arcs])), shape=shape)
    return csgraph.dijkstra(matrix, indices=source, return_predecessors=True)
