"""The nodes and arcs of an instance file, read and written many at a time by msgspec.

Only plain records are read this way: a node with an id and perhaps a place, an arc with its ends and costs. A batch
with anything else in it, a fault included, goes to the standard library and the record-by-record reader, which word
the errors.
"""

import itertools
import json
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

import msgspec
import numpy as np

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.formats.json_text import encode
from choquet_gui.core.model import network_codec
from choquet_gui.core.model.network import Network, is_unset
from choquet_gui.core.model.network_codec import Batches, PlainArcs, PlainNodes
from choquet_gui.core.model.values import Floats

_BATCH = 1 << 12
"""Records that are handled at once."""
_COSTS_PER_BATCH = 8 * _BATCH
_SCAN_BYTES = 1 << 22
"""Bytes that are compared at once, which bounds the temporary array."""


class _Node(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    id: str
    x: float = np.nan
    y: float = np.nan


class _Arc(msgspec.Struct, forbid_unknown_fields=True, gc=False, rename={"tail": "from", "head": "to"}):
    tail: str
    head: str
    costs: tuple[float | Literal["closed"], ...]


_NODES = msgspec.json.Decoder(list[_Node])
_ARCS = msgspec.json.Decoder(list[_Arc])


def _count_colons(text: bytes | msgspec.Raw) -> int:
    """Count the colons in JSON text. msgspec accepts a field that is given twice, which shows as a colon too many."""
    characters = np.frombuffer(text, np.uint8)
    count = 0
    for begin in range(0, len(characters), _SCAN_BYTES):
        count += int(np.count_nonzero(characters[begin : begin + _SCAN_BYTES] == ord(":")))
    return count


def _column(records: Sequence[msgspec.Struct], field: str) -> list[Any]:
    return list(map(operator.attrgetter(field), records))


def _plain_nodes(text: bytes) -> PlainNodes | None:
    nodes = _NODES.decode(text)
    xy = np.array([_column(nodes, "x"), _column(nodes, "y")]).T
    field_count = len(nodes) + np.isfinite(xy).sum()
    if _count_colons(text) != field_count:
        return None
    return PlainNodes(_column(nodes, "id"), xy)


def _plain_arcs(text: bytes) -> PlainArcs | None:
    arcs = _ARCS.decode(text)
    rows = _column(arcs, "costs")
    field_count = 3 * len(arcs)
    row_lengths = set(map(len, rows))
    if _count_colons(text) != field_count or len(row_lengths) != 1:
        return None
    cells: Iterator[float | str] = itertools.chain.from_iterable(rows)
    # With a backslash in the text, "closed" could be spelled by escapes.
    if b'"closed"' in text or b"\\" in text:
        cells = (np.inf if type(cost) is str else cost for cost in cells)
    costs = np.fromiter(cells, np.float64, count=len(rows) * len(rows[0]))
    return PlainArcs(_column(arcs, "tail"), _column(arcs, "head"), costs.reshape(len(rows), -1))


_PLAIN_READERS: dict[str, Callable[[bytes], PlainNodes | PlainArcs | None]] = {
    "nodes": _plain_nodes,
    "arcs": _plain_arcs,
}


def read(data: bytes, parse: Callable[[bytes], Any], tick: Tick) -> dict[str, Any] | None:
    """The document, with :class:`Batches` for its nodes and arcs, or None if it must be parsed whole.

    ``parse`` reads any JSON, and is given whatever is not plain.
    """
    try:
        parts = msgspec.json.decode(data, type=dict[str, msgspec.Raw])
        expected_colons = sum(key.count(":") + 1 + _count_colons(part) for key, part in parts.items())
        if _count_colons(data) != expected_colons:
            return None
        records = {key: msgspec.json.decode(parts[key], type=list[msgspec.Raw]) for key in _PLAIN_READERS}
    except (ValueError, KeyError, RecursionError, msgspec.MsgspecError):
        return None
    document: dict[str, Any] = {}
    for key, part in parts.items():
        if key in records:
            document[key] = Batches(len(records[key]), _batches(key, records[key], parse, tick))
        else:
            document[key] = parse(bytes(part))
    return document


def _batches(key: str, records: list[msgspec.Raw], parse: Callable[[bytes], Any], tick: Tick) -> Iterator[Any]:
    """Decode the nodes or the arcs a batch at a time. ``records`` is emptied at the end, to free its memory."""
    for begin in range(0, len(records), _BATCH):
        tick()
        text = b"[" + b",".join(records[begin : begin + _BATCH]) + b"]"
        try:
            plain = _PLAIN_READERS[key](text)
        except (ValueError, msgspec.MsgspecError):
            plain = None
        yield plain or parse(text)
    records.clear()


def _number_rows(matrix: Floats, separator: bytes = b", ") -> list[bytes]:
    """Each row's numbers as the standard library would write them, whole ones without a point."""
    size = abs(matrix)
    if (matrix == np.rint(matrix)).all() and size.max() < 1e15:
        text = msgspec.json.encode(matrix.astype(np.int64).tolist())
    elif ((size == 0) | ((size >= 1e-4) & (size < 1e15))).all():
        # In this range neither library writes an exponent, so they agree. Adding zero turns -0.0 into 0.0.
        text = msgspec.json.encode((matrix + 0.0).tolist())
        text = text.replace(b".0,", b",").replace(b".0]", b"]")
    else:
        text = json.dumps(network_codec.plain_rows(matrix), separators=(",", ":"), allow_nan=False).encode()
    rows = text[2:-2].replace(b"],[", b"|")
    return rows.replace(b",", separator).split(b"|")


def _interleaved(count: int, *columns: bytes | Sequence[bytes]) -> bytes:
    """The text of ``count`` records, each a piece from every column. A column of plain bytes is the same in all."""
    pieces = [b""] * (count * len(columns))
    for index, column in enumerate(columns):
        pieces[index :: len(columns)] = [column] * count if isinstance(column, bytes) else column
    return b"".join(pieces)


def _more_fields(fields: dict[str, Any] | None) -> bytes:
    """Fields to append to a record: after a comma, and without braces."""
    return f", {encode(fields)[1:-1]}".encode() if fields else b""


def _shape_field(points: Floats | None) -> bytes:
    if points is None:
        return b""
    if not len(points):
        return b', "shape": []'
    return b', "shape": [[%b]]' % b"], [".join(_number_rows(points))


class Writer:
    """A network's records as blocks of lines for ``json_text.Lines``. Each line begins with a comma and a break."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._ids = np.array(list(map(msgspec.json.encode, network.ids.tolist())), dtype=object)

    def nodes(self) -> Iterator[bytes]:
        for begin in range(0, self._network.node_count, _BATCH):
            block = slice(begin, begin + _BATCH)
            ids = self._ids[block].tolist()
            yield _interleaved(len(ids), b',\n    {"id": ', ids, self._node_fields(block), b"}")

    def _node_fields(self, block: slice) -> list[bytes]:
        """What follows each node's id. All get a place at first, and those that are not plain are then corrected."""
        xy = self._network.xy[block]
        through = self._network.through[block]
        extras = self._network.node_extras[block]
        unplaced = np.isnan(xy[:, 0])
        fields = [b', "x": ' + row for row in _number_rows(np.nan_to_num(xy), separator=b', "y": ')]
        for row in np.flatnonzero(unplaced | ~through | extras.astype(bool)):
            if unplaced[row]:
                fields[row] = b""
            zone = {} if through[row] else {"through": False}
            fields[row] += _more_fields(zone | (extras[row] or {}))
        return fields

    def arcs(self) -> Iterator[bytes]:
        network = self._network
        step = 1 + _COSTS_PER_BATCH // network.costs.shape[1]
        for begin in range(0, network.arc_count, step):
            block = slice(begin, begin + step)
            tails = self._ids[network.tails[block]].tolist()
            heads = self._ids[network.heads[block]].tolist()
            costs = _number_rows(network.costs[block])
            endings = self._arc_endings(block)
            yield _interleaved(
                len(tails), b',\n    {"from": ', tails, b', "to": ', heads, b', "costs": [', costs, endings
            )

    def _arc_endings(self, block: slice) -> bytes | list[bytes]:
        """What follows each arc's costs, or a single ending if no arc in the block has a shape or extras."""
        shapes = self._network.shapes[block]
        extras = self._network.arc_extras[block]
        # A column without a stride repeats one value.
        distinct_shapes = shapes[:1] if is_unset(shapes) else shapes
        if not extras.any() and all(shape is None for shape in distinct_shapes):
            return b"]}"
        return [
            b"]%b%b}" % (_shape_field(shape), _more_fields(fields))
            for shape, fields in zip(shapes, extras, strict=True)
        ]
