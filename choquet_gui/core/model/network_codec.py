"""The ``nodes`` and ``arcs`` lists of a document, to and from a :class:`Network`.

A list is read in batches. A plain batch is copied as whole arrays. If anything is wrong with one, it is read again
record by record, which is where errors are worded.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.network import Network, blocks
from choquet_gui.core.model.values import Floats, Ints

_NODE_FIELDS = {"id", "x", "y", "through"}
_ARC_FIELDS = {"from", "to", "costs", "shape"}


class PlainNodes(NamedTuple):
    """Nodes that have an id, perhaps a place, and nothing else."""

    ids: list[str]
    xy: Floats

    def records(self) -> list[dict[str, Any]]:
        """The same nodes in the file's form."""
        records = []
        for name, (x, y) in zip(self.ids, self.xy.tolist(), strict=True):
            record = {"id": name}
            if not math.isnan(x):
                record["x"] = x
            if not math.isnan(y):
                record["y"] = y
            records.append(record)
        return records


class PlainArcs(NamedTuple):
    """Arcs that have the ids of their ends, a row of costs, and nothing else."""

    tails: list[str]
    heads: list[str]
    costs: Floats

    def records(self) -> list[dict[str, Any]]:
        """The same arcs in the file's form."""
        rows = zip(self.tails, self.heads, self.costs.tolist(), strict=True)
        return [{"from": tail, "to": head, "costs": costs} for tail, head, costs in rows]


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
    """The checked network of a document's ``nodes``, ``arcs`` and ``geographic``."""
    node_batches = _batches(document["nodes"], "nodes")
    arc_batches = _batches(document["arcs"], "arcs")
    limits.check_size(node_batches.size, arc_batches.size, len(scenarios))
    nodes = _NodeReader(node_batches.size)
    for batch in node_batches.parts:
        nodes.read(batch)
    geographic = _flag(document.get("geographic", False), "geographic")
    arcs = _ArcReader(arc_batches.size, nodes.positions, scenarios)
    for batch in arc_batches.parts:
        arcs.read(batch)
    network = Network.build(
        list(nodes.positions),
        arcs.tails,
        arcs.heads,
        arcs.costs,
        geographic=geographic,
        xy=nodes.xy,
        through=nodes.through,
        node_extras=nodes.extras,
        shapes=arcs.shapes,
        arc_extras=arcs.extras,
    )
    check_costs(network, scenarios)
    # Filling the cached property spares building the same mapping again.
    vars(network)["positions"] = nodes.positions
    return network


def find_node(given: object, positions: Mapping[str, int], place: str) -> int:
    """The position of the node that has a given id."""
    name = values.name(given, place)
    if name not in positions:
        raise ChoquetError(f"{place}: there is no node {values.quote(name)}. Use the id of one of the nodes.")
    return positions[name]


def are_costs(numbers: Floats) -> NDArray[np.bool_]:
    """Whether each number may be a cost: from zero to the limit, or infinity for a closure."""
    return (numbers >= 0) & ((numbers <= limits.MAGNITUDE) | (numbers == math.inf))


def check_costs(network: Network, scenarios: Sequence[str]) -> None:
    """Raise :class:`ChoquetError` for the first of a network's costs that may not be one."""
    costs = network.costs
    if not costs.size or (costs.min() >= 0 and costs.max() <= limits.MAGNITUDE):
        return
    faulty = np.argwhere(~are_costs(costs))
    if len(faulty):
        arc, scenario = faulty[0]
        # This raises, in the words that fit the fault.
        values.cost(costs[arc, scenario], f"arcs[{arc}] ({network.arc_name(arc)}), scenario '{scenarios[scenario]}'")


def _flag(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise ChoquetError(f"{place}: {values.quote(value)} is neither true nor false. Write one of them, unquoted.")
    return value


class _NodeReader:
    """Fills the nodes' columns, one batch after another."""

    def __init__(self, count: int) -> None:
        self.positions: dict[str, int] = {}
        self.xy = np.full((count, 2), np.nan)
        self.through = np.ones(count, dtype=bool)
        self.extras: dict[int, dict[str, Any]] = {}

    def read(self, batch: PlainNodes | Sequence[Any]) -> None:
        if isinstance(batch, PlainNodes):
            if self._copy_plain(batch):
                return
            batch = batch.records()
        for record in batch:
            self._read_record(record)

    def _copy_plain(self, batch: PlainNodes) -> bool:
        """Take the whole batch if nothing is wrong with it, and say whether it was taken."""
        begin = len(self.positions)
        positions = dict(zip(batch.ids, itertools.count(begin)))
        ids_differ = len(positions) == len(batch.ids) and self.positions.keys().isdisjoint(positions)
        if not ids_differ or not all(map(str.strip, positions)):
            return False
        lacks_x, lacks_y = np.isnan(batch.xy).T
        if (lacks_x != lacks_y).any() or (abs(batch.xy) > limits.MAGNITUDE).any():
            return False
        self.positions |= positions
        self.xy[begin : len(self.positions)] = batch.xy
        return True

    def _read_record(self, given: object) -> None:
        node = len(self.positions)
        place = f"nodes[{node}]"
        record = values.record(given, place, "id")
        name = values.name(record["id"], place)
        if name in self.positions:
            raise ChoquetError(
                f"{place}: the id {values.quote(name)} is a duplicate of nodes[{self.positions[name]}]. "
                "Ids must differ."
            )
        self.positions[name] = node
        if record.get("x") is not None or record.get("y") is not None:
            values.record(record, place, "x", "y")
            self.xy[node] = values.number(record["x"], f"{place}.x"), values.number(record["y"], f"{place}.y")
        if "through" in record:
            self.through[node] = _flag(record["through"], f"{place}.through")
        if not record.keys() <= _NODE_FIELDS:
            self.extras[node] = {key: record[key] for key in record if key not in _NODE_FIELDS}


class _ArcReader:
    """Fills the arcs' columns, one batch after another. The range of the costs is left to :func:`check_costs`."""

    def __init__(self, count: int, positions: Mapping[str, int], scenarios: Sequence[str]) -> None:
        self._positions = positions
        self._scenarios = scenarios
        self._next_arc = 0
        self.tails = np.empty(count, dtype=np.int32)
        self.heads = np.empty(count, dtype=np.int32)
        self.costs = np.empty((count, len(scenarios)))
        self.shapes: dict[int, Floats | None] = {}
        self.extras: dict[int, dict[str, Any]] = {}

    def read(self, batch: PlainArcs | Sequence[Any]) -> None:
        if isinstance(batch, PlainArcs):
            if self._copy_plain(batch):
                return
            batch = batch.records()
        for arc, record in enumerate(batch, self._next_arc):
            self._read_record(arc, record)
        self._next_arc += len(batch)

    def _copy_plain(self, batch: PlainArcs) -> bool:
        """Take the whole batch if nothing is wrong with it, and say whether it was taken."""
        if batch.costs.shape[1] != len(self._scenarios):
            return False
        rows = slice(self._next_arc, self._next_arc + len(batch.tails))
        try:
            self.tails[rows] = self._nodes(batch.tails)
            self.heads[rows] = self._nodes(batch.heads)
        except KeyError:
            return False
        self.costs[rows] = batch.costs
        self._next_arc = rows.stop
        return True

    def _nodes(self, ids: list[str]) -> Ints:
        return np.fromiter(map(self._positions.__getitem__, ids), dtype=np.int32, count=len(ids))

    def _read_record(self, arc: int, given: object) -> None:
        place = f"arcs[{arc}]"
        record = values.record(given, place, "from", "to", "costs")
        self.tails[arc] = find_node(record["from"], self._positions, f"{place}.from")
        self.heads[arc] = find_node(record["to"], self._positions, f"{place}.to")
        place += f" ({record['from']} → {record['to']})"
        self.costs[arc] = _read_costs(record["costs"], self._scenarios, place)
        if record.get("shape") is not None:
            self.shapes[arc] = _read_shape(record["shape"], f"{place}, shape")
        if not record.keys() <= _ARC_FIELDS:
            self.extras[arc] = {key: record[key] for key in record if key not in _ARC_FIELDS}


def _read_costs(given: object, scenarios: Sequence[str], place: str) -> list[float]:
    row = values.items(given, f"{place}, costs")
    if len(row) != len(scenarios):
        raise ChoquetError(
            f"{place}: {len(row)} costs for {len(scenarios)} scenarios. Give one cost for each scenario."
        )
    # Plain numbers skip the full check, which is slow. Their range is checked later, for all arcs at once.
    return [
        cost
        if type(cost) is float or (type(cost) is int and 0 <= cost < 2**63)
        else values.cost(cost, f"{place}, scenario '{name}'")
        for cost, name in zip(row, scenarios, strict=True)
    ]


def _read_shape(given: object, place: str) -> Floats | None:
    """The points between an arc's ends, or None if there are none."""
    if _is_pairs_of_floats(given):
        shape = np.array(given)
        if len(shape) and (abs(shape) <= limits.MAGNITUDE).all():
            return shape
    points = []
    for point in values.items(given, place):
        points.append([values.number(coordinate, place) for coordinate in values.items(point, place)])
    if any(len(point) != 2 for point in points):
        raise ChoquetError(f"{place}: a point has not two coordinates. Write each as [x, y].")
    return np.array(points) if points else None


def _is_pairs_of_floats(given: object) -> bool:
    if type(given) is not list:
        return False
    return all(type(point) is list and list(map(type, point)) == [float, float] for point in given)


def plain_rows(matrix: Floats) -> list[list[float]]:
    """A matrix as lists, with whole numbers as integers and closures as words."""
    whole = (matrix == np.rint(matrix)) & (abs(matrix) < values.LARGEST_WHOLE)
    if whole.all():
        return list(matrix.astype(np.int64).tolist())
    mixed = matrix.astype(object)
    mixed[matrix == math.inf] = values.CLOSED
    mixed[whole] = matrix[whole].astype(np.int64)
    return list(mixed.tolist())


def node_records(network: Network) -> Iterator[dict[str, Any]]:
    """The nodes in the file's form."""
    for block in blocks(network.node_count):
        rows = zip(
            network.ids[block],
            plain_rows(network.xy[block]),
            network.through[block],
            network.node_extras[block],
            strict=True,
        )
        for name, (x, y), through, extras in rows:
            record = {"id": name} if math.isnan(x) else {"id": name, "x": x, "y": y}
            if not through:
                record["through"] = False
            if extras:
                record |= extras
            yield record


def arc_records(network: Network) -> Iterator[dict[str, Any]]:
    """The arcs in the file's form."""
    for block in blocks(network.arc_count):
        rows = zip(
            network.ids[network.tails[block]],
            network.ids[network.heads[block]],
            plain_rows(network.costs[block]),
            network.shapes[block],
            network.arc_extras[block],
            strict=True,
        )
        for tail, head, costs, shape, extras in rows:
            record = {"from": tail, "to": head, "costs": costs}
            if shape is not None:
                record["shape"] = plain_rows(shape)
            if extras:
                record |= extras
            yield record
