"""A route that the user gives node by node."""

from collections.abc import Sequence

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import mean_costs, pair_keys


def check_passable(instance: Instance, arcs: Sequence[int]) -> None:
    """Refuse the beginning of a route that enters a node which is neither a goal nor open to through traffic."""
    for node in instance.path_nodes(arcs)[1:]:
        if not instance.network.through[node] and node not in instance.goals:
            raise ChoquetError(f"'{instance.network.ids[node]}' is closed to through traffic. Take another way.")


def join(instance: Instance, tail: int, head: int) -> list[int]:
    """The arcs between two clicked nodes: a direct arc if there is one, or else the least mean cost."""
    from scipy.sparse import csgraph, csr_array

    network, mean = instance.network, mean_costs(instance.network.costs).clip(0, limits.MAGNITUDE)

    def cheapest(a: int, b: int) -> list[int]:
        direct = np.flatnonzero((network.tails == a) & (network.heads == b))
        return [int(direct[mean[direct].argmin()])] if len(direct) else []

    if direct := cheapest(tail, head):
        return direct
    usable = np.flatnonzero(network.through[network.tails] | (network.tails == tail))
    usable = usable[np.argsort(mean[usable], kind="stable")]
    usable = usable[np.unique(pair_keys(network.tails[usable], network.heads[usable]), return_index=True)[1]]
    graph = csr_array((mean[usable], (network.tails[usable], network.heads[usable])), shape=(network.node_count,) * 2)
    before = csgraph.dijkstra(graph, indices=tail, return_predecessors=True)[1]
    if before[head] < 0:
        raise ChoquetError(f"No path leads from '{network.ids[tail]}' to '{network.ids[head]}'. Click another node.")
    arcs: list[int] = []
    while head != tail:
        arcs, head = cheapest(before[head], head) + arcs, before[head]
    return arcs
