"""NetworkX graphs, to and from a :class:`Network`."""

import itertools
import math
from collections.abc import Hashable, Mapping, Sequence
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import instance_fields, network_codec, values
from choquet_gui.core.model.network import Network

DEGREES = "epsg:4326"
"""The ``crs`` of a graph whose x and y are longitude and latitude."""

Edge = tuple[Hashable, ...]
"""(u, v), or (u, v, key) in a multigraph."""


class Keys(NamedTuple):
    """The caller's object for each node, and the caller's edge for each arc."""

    nodes: Sequence[Hashable]
    edges: Sequence[Edge]


def read_graph(graph: Any, cost_attributes: Sequence[str] | str) -> tuple[Network, tuple[str, ...], Keys]:
    """A graph's network, the names of its scenarios, and its keys.

    Each of the edges' ``cost_attributes`` is a scenario. If one holds a vector of costs, the scenarios are numbered.
    """
    attributes = [cost_attributes] if isinstance(cost_attributes, str) else list(cost_attributes)
    ids = _node_ids(graph)
    nodes = [_node_record(ids[node], data) for node, data in graph.nodes(data=True)]
    arcs, edges = _arc_records(graph, ids, attributes)
    if arcs and len(arcs[0]["costs"]) != len(attributes):
        scenarios = instance_fields.numbered_scenarios(len(arcs[0]["costs"]))
    else:
        scenarios = instance_fields.read_scenarios(attributes)
    geographic = str(graph.graph.get("crs")).casefold() == DEGREES
    network = network_codec.read_network({"nodes": nodes, "arcs": arcs, "geographic": geographic}, scenarios)
    return network, scenarios, Keys(list(graph), edges)


def _node_ids(graph: Any) -> dict[Hashable, str]:
    """An id for each node. Its text alone will not do: 1 and "1" are two nodes, and must have two ids."""
    ids = {}
    taken = set()
    for node in graph:
        numbered = (f"{node} {count}" for count in itertools.count(2))
        spellings = itertools.chain([str(node), repr(node)], numbered)
        ids[node] = next(name for name in spellings if name.strip() and name not in taken)
        taken.add(ids[node])
    return ids


def _node_record(name: str, data: Mapping[str, Any]) -> dict[str, Any]:
    if "pos" in data:
        x, y = data["pos"][:2]
    else:
        x, y = data.get("x"), data.get("y")
    return {"id": name, "x": x, "y": y, "through": bool(data.get("through", True))}


def _arc_records(
    graph: Any, ids: Mapping[Hashable, str], attributes: Sequence[str]
) -> tuple[list[dict[str, Any]], list[Edge]]:
    """The document's ``arcs``, and the edge that each comes from."""
    arcs = []
    edges: list[Edge] = []
    edges_with_data = graph.edges(data=True, keys=True) if graph.is_multigraph() else graph.edges(data=True)
    for u, v, *key, data in edges_with_data:
        costs = _edge_costs(data, attributes, f"edge {values.quote((u, v, *key))}")
        directions = [(u, v)]
        if not graph.is_directed() and u != v:
            directions.append((v, u))
        for tail, head in directions:
            arcs.append({"from": ids[tail], "to": ids[head], "costs": costs})
            edges.append((tail, head, *key))
    return arcs, edges


def _edge_costs(data: Mapping[str, Any], attributes: Sequence[str], place: str) -> list[float]:
    for name in attributes:
        if name not in data:
            raise ChoquetError(f"{place}: it has no attribute '{name}'. Give every edge its costs.")
    costs = []
    for name in attributes:
        vector = data[name] if np.ndim(data[name]) else [data[name]]
        for cost in vector:
            costs.append(values.cost(_as_number(cost), f"{place}, attribute '{name}'"))
    return costs


def _as_number(cost: Any) -> Any:
    """A Python number for anything that acts as a number, since NetworkX takes any such thing as a weight."""
    if isinstance(cost, np.ndarray | np.generic):
        cost = cost.item()
    if isinstance(cost, bool) or (hasattr(cost, "__float__") and not isinstance(cost, Number)):
        return float(cost)
    return cost


def write_graph(network: Network, scenarios: Sequence[str], keys: Keys | None, attributes: Mapping[str, Any]) -> Any:
    """A ``MultiDiGraph`` of a network, with ``attributes`` in its ``graph.graph``."""
    import networkx as nx

    graph = nx.MultiDiGraph(**attributes)
    nodes = keys.nodes if keys else network.ids
    for node, (x, y), through in zip(nodes, network.xy.tolist(), network.through, strict=True):
        data = {} if math.isnan(x) else {"x": x, "y": y}
        if not through:
            data["through"] = False
        graph.add_node(node, **data)
    for arc, (tail, head, costs) in enumerate(zip(network.tails, network.heads, network.costs.tolist(), strict=True)):
        u, v = nodes[tail], nodes[head]
        given_key = keys.edges[arc][2:] if keys else ()
        key = graph.add_edge(u, v, *given_key)
        graph[u][v][key].update(zip(scenarios, costs, strict=True))
    return graph
