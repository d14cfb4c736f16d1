"""The ``nodes`` and ``arcs`` lists of a document, to and from a :class:`Network`."""

import contextlib
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats

_NODE_FIELDS = {"id", "x", "y", "through"}
_ARC_FIELDS = {"from", "to", "costs", "shape"}
_BLOCK = 1 << 14


class PlainNodes(NamedTuple):
    """Nodes that have an id, perhaps a place, and nothing else."""

    ids: list[str]
    xy: Floats

    def records(self) -> list[dict[str, Any]]:
        places = (zip("xy", place, strict=True) for place in self.xy.tolist())
        return [
            {"id": name} | {axis: at for axis, at in place if at == at}
            for name, place in zip(self.ids, places, strict=True)
        ]


class PlainArcs(NamedTuple):
    tails: list[str]
    heads: list[str]
    costs: Floats

    def records(self) -> list[dict[str, Any]]:
        return [{"from": a, "to": b, "costs": row} for a, b, row in zip(*self[:2], self.costs.tolist(), strict=True)]


class Batches(NamedTuple):
    """What a reader may pass in place of a long list: its length, and its records as lists or in plain form."""

    size: int
    parts: Iterable[Any]


def _batches(given: object, place: str) -> Batches:
    if isinstance(given, Batches):
        return given
    records = values.items(given, place)
    return Batches(len(records), [records])


def read_network(document: Mapping[str, Any], scenarios: Sequence[str]) -> Network:
    nodes, arcs = _batches(document["nodes"], "nodes"), _batches(document["arcs"], "arcs")
    limits.check_size(nodes.size, arcs.size, len(scenarios))
    positions, node_columns = _read_nodes(nodes)
    geographic = _flag(document.get("geographic", False), "geographic")
    network = Network.build(
        list(positions), geographic=geographic, **node_columns, **_read_arcs(arcs, positions, scenarios)
    )
    check_costs(network, scenarios)
    vars(network)["positions"] = positions
    return network


def find_node(given: object, positions: Mapping[str, int], place: str) -> int:
    name = values.name(given, place)
    if name not in positions:
        raise ChoquetError(f"{place}: there is no node {values.quote(name)}. Use the id of one of the nodes.")
    return positions[name]


def are_costs(numbers: Floats) -> NDArray[np.bool_]:
    return (numbers >= 0) & ((numbers <= limits.MAGNITUDE) | (numbers == math.inf))


def check_costs(network: Network, scenarios: Sequence[str]) -> None:
    costs = network.costs
    if not costs.size or (costs.min() >= 0 and costs.max() <= limits.MAGNITUDE):
        return
    for arc, scenario in np.argwhere(~are_costs(costs))[:1]:
        values.cost(costs[arc, scenario], f"arcs[{arc}] ({network.arc_name(arc)}), scenario '{scenarios[scenario]}'")


def _flag(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise ChoquetError(f"{place}: {values.quote(value)} is neither true nor false. Write one of them, unquoted.")
    return value


def _read_nodes(nodes: Batches) -> tuple[dict[str, int], dict[str, Any]]:
    positions: dict[str, int] = {}
    xy, through, extras = np.full((nodes.size, 2), np.nan), np.ones(nodes.size, dtype=bool), {}
    for part in nodes.parts:
        begin = len(positions)
        if isinstance(part, PlainNodes):
            found = dict(zip(part.ids, itertools.count(begin)))
            fresh = len(found) == len(part.ids) and positions.keys().isdisjoint(found) and all(map(str.strip, found))
            if fresh and not (abs(part.xy) > limits.MAGNITUDE).any() and np.equal(*np.isnan(part.xy).T).all():
                positions |= found
                xy[begin : len(positions)] = part.xy
                continue
            part = part.records()
        for index, node in enumerate(part, begin):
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


def _read_arcs(arcs: Batches, positions: Mapping[str, int], scenarios: Sequence[str]) -> dict[str, Any]:
    tails, heads = np.empty(arcs.size, dtype=np.int32), np.empty(arcs.size, dtype=np.int32)
    costs, shapes, extras, end = np.empty((arcs.size, len(scenarios))), {}, {}, 0
    for part in arcs.parts:
        begin, end = end, end + len(part.tails if isinstance(part, PlainArcs) else part)
        if isinstance(part, PlainArcs):
            with contextlib.suppress(KeyError):
                for ends, names in ((tails, part.tails), (heads, part.heads)):
                    ends[begin:end] = np.fromiter(map(positions.__getitem__, names), np.int32, len(names))
                if part.costs.shape[1] == len(scenarios):
                    costs[begin:end] = part.costs
                    continue
            part = part.records()
        for index, arc in enumerate(part, begin):
            place = f"arcs[{index}]"
            values.record(arc, place, "from", "to", "costs")
            tails[index] = find_node(arc["from"], positions, f"{place}.from")
            heads[index] = find_node(arc["to"], positions, f"{place}.to")
            place += f" ({arc['from']} → {arc['to']})"
            costs[index] = _read_costs(arc["costs"], scenarios, place)
            if arc.get("shape") is not None:
                shapes[index] = _read_shape(arc["shape"], f"{place}, shape")
            if not arc.keys() <= _ARC_FIELDS:
                extras[index] = {key: arc[key] for key in arc if key not in _ARC_FIELDS}
    return {"tails": tails, "heads": heads, "costs": costs, "shapes": shapes, "arc_extras": extras}


def _read_costs(given: object, scenarios: Sequence[str], place: str) -> list[float]:
    row = values.items(given, f"{place}, costs")
    if len(row) != len(scenarios):
        raise ChoquetError(
            f"{place}: {len(row)} costs for {len(scenarios)} scenarios. Give one cost for each scenario."
        )
    return [
        cost
        if type(cost) is float or (type(cost) is int and 0 <= cost < 2**63)
        else values.cost(cost, f"{place}, scenario '{name}'")
        for cost, name in zip(row, scenarios, strict=True)
    ]


def _read_shape(given: object, place: str) -> Floats | None:
    floats = type(given) is list and all(type(at) is list and list(map(type, at)) == [float, float] for at in given)
    if floats and given and (abs(plain := np.array(given)) <= limits.MAGNITUDE).all():
        return plain
    points = [[values.number(part, place) for part in values.items(at, place)] for at in values.items(given, place)]
    if any(len(point) != 2 for point in points):
        raise ChoquetError(f"{place}: a point has not two coordinates. Write each as [x, y].")
    return np.array(points) if points else None


def plain_rows(matrix: Floats) -> list[list[float]]:
    """A matrix as lists, with whole numbers as integers and closures as words."""
    whole = (matrix == np.rint(matrix)) & (abs(matrix) < 1e15)
    if whole.all():
        return list(matrix.astype(np.int64).tolist())
    mixed = matrix.astype(object)
    mixed[matrix == math.inf] = values.CLOSED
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
