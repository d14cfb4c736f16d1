"""NetworkX graphs, to and from the document form."""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.network import Network


class Keys(NamedTuple):
    """The caller's own object for each node, and edge for each arc: (u, v), or (u, v, key) in a multigraph."""

    nodes: Sequence[Hashable]
    edges: Sequence[tuple[Hashable, ...]]


def read_graph(graph: Any, attributes: Sequence[str]) -> tuple[dict[str, Any], Keys]:
    """The document's ``nodes`` and ``arcs``. One attribute may hold a whole vector of costs."""
    # By the nodes themselves and not their text: 1 and 1.0 are one node, and 1 and "1" are two.
    nodes, ids, taken = [], {}, set[str]()
    for node, data in graph.nodes(data=True):
        spellings = itertools.chain([str(node), repr(node)], (f"{node} {count}" for count in itertools.count(2)))
        ids[node] = next(name for name in spellings if name.strip() and name not in taken)
        taken.add(ids[node])
        x, y = data["pos"][:2] if "pos" in data else (data.get("x"), data.get("y"))
        nodes.append({"id": ids[node], "x": x, "y": y, "through": bool(data.get("through", True))})
    arcs, edges = [], []
    for tail, head, *key, data in graph.edges(data=True, **({"keys": True} if graph.is_multigraph() else {})):
        place = f"edge {values.quote((tail, head, *key))}"
        for name in attributes:
            if name not in data:
                raise ChoquetError(f"{place}: it has no attribute '{name}'. Give every edge its costs.")
        given = [(name, cost) for name in attributes for cost in (data[name] if np.ndim(data[name]) else [data[name]])]
        costs = [values.cost(_plain(cost), f"{place}, attribute '{name}'") for name, cost in given]
        for a, b in [(tail, head)] + [(head, tail)] * (not graph.is_directed() and tail != head):
            arcs.append({"from": ids[a], "to": ids[b], "costs": costs})
            edges.append((a, b, *key))
    return {"nodes": nodes, "arcs": arcs}, Keys(list(graph), edges)


def _plain(cost: Any) -> Any:
    """NetworkX adds up anything that acts as a number."""
    cost = cost.item() if isinstance(cost, np.ndarray | np.generic) else cost
    return (
        float(cost) if isinstance(cost, bool) or (hasattr(cost, "__float__") and not isinstance(cost, Number)) else cost
    )


def write_graph(network: Network, scenarios: Sequence[str], keys: Keys | None, facts: Mapping[str, Any]) -> Any:
    import networkx as nx

    graph, nodes = nx.MultiDiGraph(**facts), keys.nodes if keys else network.ids
    for node, (x, y), through in zip(nodes, network.xy.tolist(), network.through, strict=True):
        graph.add_node(node, **({"x": x, "y": y} if x == x else {}), **({} if through else {"through": False}))
    for arc, (tail, head, costs) in enumerate(zip(network.tails, network.heads, network.costs.tolist(), strict=True)):
        key = graph.add_edge(nodes[tail], nodes[head], *(keys.edges[arc][2:] if keys else ()))
        graph[nodes[tail]][nodes[head]][key].update(zip(scenarios, costs, strict=True))
    return graph
