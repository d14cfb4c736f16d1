"""The ``nodes`` and ``arcs`` lists of a document, to and from a :class:`Network`."""

import math
from array import array
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats

_NODE_FIELDS = {"id", "x", "y", "through"}
_ARC_FIELDS = {"from", "to", "costs", "shape"}
_BLOCK = 1 << 14


class PackedArc(NamedTuple):
    """A plain arc, which a reader may pass in place of its dictionary to save memory."""

    tail: str
    head: str
    costs: "array[float]"


def read_network(document: Mapping[str, Any], scenarios: Sequence[str]) -> Network:
    nodes = values.items(document["nodes"], "nodes")
    arcs = values.items(document["arcs"], "arcs")
    limits.check_size(len(nodes), len(arcs), len(scenarios))
    positions, node_columns = _read_nodes(nodes)
    geographic = _flag(document.get("geographic", False), "geographic")
    network = Network.build(
        list(positions), geographic=geographic, **node_columns, **_read_arcs(arcs, positions, scenarios)
    )
    check_costs(network, scenarios)
    return network


def find_node(given: object, positions: Mapping[str, int], place: str) -> int:
    name = values.name(given, place)
    if name not in positions:
        raise ChoquetError(f"{place}: there is no node {values.quote(name)}. Use the id of one of the nodes.")
    return positions[name]


def check_costs(network: Network, scenarios: Sequence[str]) -> None:
    costs = network.costs
    if costs.size and not (costs.min() >= 0 and costs.max() <= limits.MAGNITUDE):
        arc, scenario = np.argwhere(~((costs >= 0) & (costs <= limits.MAGNITUDE)))[0]
        values.cost(costs[arc, scenario], f"arcs[{arc}] ({network.arc_name(arc)}), scenario '{scenarios[scenario]}'")


def _flag(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise ChoquetError(f"{place}: {values.quote(value)} is neither true nor false. Write one of them, unquoted.")
    return value


def _read_nodes(nodes: Sequence[Any]) -> tuple[dict[str, int], dict[str, Any]]:
    positions: dict[str, int] = {}
    xy = np.full((len(nodes), 2), np.nan)
    through = np.ones(len(nodes), dtype=bool)
    extras = {}
    for index, node in enumerate(nodes):
        place = f"nodes[{index}]"
        name = values.name(values.record(node, place, "id")["id"], place)
        if positions.setdefault(name, index) != index:
            raise ChoquetError(
                f"{place}: the id {values.quote(name)} is a duplicate of nodes[{positions[name]}]. Ids must differ."
            )
        if node.get("x") is not None or node.get("y") is not None:
            values.record(node, place, "x", "y")
            xy[index] = values.number(node["x"], f"{place}.x"), values.number(node["y"], f"{place}.y")
        if "through" in node:
            through[index] = _flag(node["through"], f"{place}.through")
        if not node.keys() <= _NODE_FIELDS:
            extras[index] = {key: node[key] for key in node if key not in _NODE_FIELDS}
    return positions, {"xy": xy, "through": through, "node_extras": extras}


def _read_arcs(arcs: Sequence[Any], positions: Mapping[str, int], scenarios: Sequence[str]) -> dict[str, Any]:
    tails, heads, costs = array("i"), array("i"), array("d")
    shapes, extras = {}, {}
    for index, arc in enumerate(arcs):
        if type(arc) is PackedArc:
            tail, head, row = arc
            if tail in positions and head in positions and len(row) == len(scenarios):
                tails.append(positions[tail])
                heads.append(positions[head])
                costs.extend(row)
                continue
            arc = {"from": tail, "to": head, "costs": list(row)}
        place = f"arcs[{index}]"
        values.record(arc, place, "from", "to", "costs")
        tails.append(find_node(arc["from"], positions, f"{place}.from"))
        heads.append(find_node(arc["to"], positions, f"{place}.to"))
        place += f" ({arc['from']} → {arc['to']})"
        costs.extend(_read_costs(arc["costs"], scenarios, place))
        if arc.get("shape") is not None:
            shapes[index] = _read_shape(arc["shape"], f"{place}, shape")
        if not arc.keys() <= _ARC_FIELDS:
            extras[index] = {key: arc[key] for key in arc if key not in _ARC_FIELDS}
    matrix = np.array(costs, dtype=np.float64).reshape(len(arcs), len(scenarios))
    return {"tails": tails, "heads": heads, "costs": matrix, "shapes": shapes, "arc_extras": extras}


def _read_costs(given: object, scenarios: Sequence[str], place: str) -> list[float]:
    row = values.items(given, f"{place}, costs")
    if len(row) != len(scenarios):
        raise ChoquetError(
            f"{place}: {len(row)} costs for {len(scenarios)} scenarios. Give one cost for each scenario."
        )
    return [
        cost if type(cost) is float else values.cost(cost, f"{place}, scenario '{name}'")
        for cost, name in zip(row, scenarios, strict=True)
    ]


def _read_shape(given: object, place: str) -> Floats | None:
    points = [[values.number(part, place) for part in values.items(at, place)] for at in values.items(given, place)]
    if any(len(point) != 2 for point in points):
        raise ChoquetError(f"{place}: a point has not two coordinates. Write each as [x, y].")
    return np.array(points) if points else None


def plain_rows(matrix: Floats) -> list[list[float]]:
    """A matrix as lists, with whole numbers as integers."""
    whole = (matrix == np.rint(matrix)) & (abs(matrix) < 1e15)
    if whole.all():
        return list(matrix.astype(np.int64).tolist())
    mixed = matrix.astype(object)
    mixed[whole] = matrix[whole].astype(np.int64)
    return list(mixed.tolist())


def node_records(network: Network) -> Iterator[dict[str, Any]]:
    for begin in range(0, network.node_count, _BLOCK):
        block = slice(begin, begin + _BLOCK)
        columns = network.ids[block], plain_rows(network.xy[block]), network.through[block], network.node_extras[block]
        for name, (x, y), through, extras in zip(*columns, strict=True):
            node = {"id": name} if math.isnan(x) else {"id": name, "x": x, "y": y}
            if not through:
                node["through"] = False
            yield node | extras if extras else node


def arc_records(network: Network) -> Iterator[dict[str, Any]]:
    for begin in range(0, network.arc_count, _BLOCK):
        block = slice(begin, begin + _BLOCK)
        ends = network.ids[network.tails[block]], network.ids[network.heads[block]]
        rows, shapes = plain_rows(network.costs[block]), network.shapes[block]
        for tail, head, costs, shape, extras in zip(
            ends[0], ends[1], rows, shapes, network.arc_extras[block], strict=True
        ):
            arc = {"from": tail, "to": head, "costs": costs}
            if shape is not None:
                arc["shape"] = plain_rows(shape)
            yield arc | extras if extras else arc
