"""The nodes and arcs of an instance file, read and written many at a time by msgspec.

It serves what is plain. Anything else, a fault included, is left to the standard library and the record-by-record
reader, which know how to word an error.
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
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.network_codec import Batches, PlainArcs, PlainNodes
from choquet_gui.core.model.values import Floats

_BATCH = 1 << 12


class _Node(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    id: str
    x: float = np.nan
    y: float = np.nan


class _Arc(msgspec.Struct, forbid_unknown_fields=True, gc=False, rename={"tail": "from", "head": "to"}):
    tail: str
    head: str
    costs: tuple[float | Literal["closed"], ...]


_NODES, _ARCS = msgspec.json.Decoder(list[_Node]), msgspec.json.Decoder(list[_Arc])


def _colons(text: Any) -> int:
    """msgspec lets a field be given twice. That shows as a colon too many."""
    view = np.frombuffer(text, np.uint8)
    return sum(int(np.count_nonzero(view[at : at + (1 << 22)] == ord(":"))) for at in range(0, len(view), 1 << 22))


def _each(records: Sequence[Any], field: str) -> list[Any]:
    return list(map(operator.attrgetter(field), records))


def _plain_nodes(text: bytes) -> PlainNodes | None:
    nodes = _NODES.decode(text)
    xy = np.array([_each(nodes, "x"), _each(nodes, "y")]).T
    return PlainNodes(_each(nodes, "id"), xy) if _colons(text) == len(nodes) + np.isfinite(xy).sum() else None


def _plain_arcs(text: bytes) -> PlainArcs | None:
    arcs = _ARCS.decode(text)
    rows = _each(arcs, "costs")
    if _colons(text) != 3 * len(arcs) or len(set(map(len, rows))) != 1:
        return None
    flat: Iterator[Any] = itertools.chain.from_iterable(rows)
    if b'"closed"' in text or b"\\" in text:
        flat = (np.inf if type(cost) is str else cost for cost in flat)
    costs = np.fromiter(flat, np.float64, len(rows) * len(rows[0]))
    return PlainArcs(_each(arcs, "tail"), _each(arcs, "head"), costs.reshape(len(rows), -1))


def read(data: bytes, parse: Callable[[bytes], Any], tick: Tick) -> dict[str, Any] | None:
    """The document, with batches for its lists; or None if it must be parsed whole. ``parse`` reads any JSON."""

    def batches(records: list[msgspec.Raw], plain: Callable[[bytes], Any]) -> Iterator[Any]:
        for begin in range(0, len(records), _BATCH):
            tick()
            text = b"[" + b",".join(records[begin : begin + _BATCH]) + b"]"
            try:
                found = plain(text)
            except (ValueError, msgspec.MsgspecError):
                found = None
            yield found or parse(text)
        records.clear()

    try:
        parts = msgspec.json.decode(data, type=dict[str, msgspec.Raw])
        if _colons(data) != sum(_colons(part) + 1 + key.count(":") for key, part in parts.items()):
            return None
        lists = {key: msgspec.json.decode(parts[key], type=list[msgspec.Raw]) for key in ("nodes", "arcs")}
    except (ValueError, KeyError, RecursionError, msgspec.MsgspecError):
        return None
    plain: dict[str, Any] = {"nodes": _plain_nodes, "arcs": _plain_arcs}
    return {
        key: Batches(len(lists[key]), batches(lists[key], plain[key])) if key in lists else parse(bytes(part))
        for key, part in parts.items()
    }


def _rows(matrix: Floats, between: bytes = b", ") -> list[bytes]:
    """Each row's numbers as the standard library would write them, whole ones without a point."""
    size = abs(matrix)
    if (matrix == np.rint(matrix)).all() and size.max() < 1e15:
        text = msgspec.json.encode(matrix.astype(np.int64).tolist())
    elif ((size == 0) | ((size >= 1e-4) & (size < 1e15))).all():
        text = msgspec.json.encode((matrix + 0.0).tolist()).replace(b".0,", b",").replace(b".0]", b"]")
    else:
        text = json.dumps(network_codec.plain_rows(matrix), separators=(",", ":"), allow_nan=False).encode()
    return text[2:-2].replace(b"],[", b"|").replace(b",", between).split(b"|")


def _lines(count: int, *columns: bytes | Sequence[bytes]) -> bytes:
    parts = [b""] * (count * len(columns))
    for at, column in enumerate(columns):
        parts[at :: len(columns)] = [column] * count if isinstance(column, bytes) else column
    return b"".join(parts)


def _rest(fields: dict[str, Any]) -> bytes:
    return f", {encode(fields)[1:-1]}".encode() if fields else b""


class Writer:
    """Lines for a network's records. Each begins with a comma and a line break."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._ids = np.array(list(map(msgspec.json.encode, network.ids.tolist())), dtype=object)

    def nodes(self) -> Iterator[bytes]:
        network = self._network
        for begin in range(0, network.node_count, _BATCH):
            block = slice(begin, begin + _BATCH)
            xy, through, extras = network.xy[block], network.through[block], network.node_extras[block]
            places = [b', "x": ' + row for row in _rows(np.nan_to_num(xy), b', "y": ')]
            for at in np.flatnonzero(np.isnan(xy[:, 0]) | ~through | extras.astype(bool)):
                more = ({} if through[at] else {"through": False}) | (extras[at] or {})
                places[at] = (b"" if np.isnan(xy[at, 0]) else places[at]) + _rest(more)
            yield _lines(len(xy), b',\n    {"id": ', self._ids[block].tolist(), places, b"}")

    def arcs(self) -> Iterator[bytes]:
        network, step = self._network, 1 + 8 * _BATCH // self._network.costs.shape[1]
        for begin in range(0, network.arc_count, step):
            block = slice(begin, begin + step)
            tails, heads = (self._ids[ends[block]].tolist() for ends in (network.tails, network.heads))
            shapes, extras = network.shapes[block], network.arc_extras[block]
            endings: bytes | list[bytes] = b"]}"
            if extras.any() or any(shape is not None for shape in shapes[: None if shapes.strides[0] else 1]):
                endings = [b"]%b%b}" % (_shape(shape), _rest(more)) for shape, more in zip(shapes, extras, strict=True)]
            costs = _rows(network.costs[block])
            yield _lines(len(tails), b',\n    {"from": ', tails, b', "to": ', heads, b', "costs": [', costs, endings)


def _shape(points: Floats | None) -> bytes:
    if points is None:
        return b""
    return b', "shape": [[%b]]' % b"], [".join(_rows(points)) if len(points) else b', "shape": []'
