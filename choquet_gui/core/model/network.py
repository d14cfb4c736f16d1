"""Nodes and arcs as immutable columns, and the adjacency arrays that the searches read."""

import itertools
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from choquet_gui.core.model.turns import ALL_ALLOWED, Turns
from choquet_gui.core.model.values import Floats, Ints

Objects = NDArray[np.object_]

NODE_COLUMNS = ("ids", "xy", "through", "node_extras")
ARC_COLUMNS = ("tails", "heads", "costs", "shapes", "arc_extras", "held")

_BLOCK = 1 << 14
"""Long columns are worked through this many entries at a time, which keeps the temporaries small."""
_MOST_COSTS_FOR_GRAIN = 1 << 20
"""Reading more costs than this for their decimals would take longer than a search."""


class Outgoing(NamedTuple):
    """The arcs that leave node n are ``arc[first[n]:last[n]]``; ``costs`` has a row for each arc."""

    first: Ints
    last: Ints
    head: Ints
    arc: Ints
    costs: Floats


class Incoming(NamedTuple):
    """The arcs that enter node n are ``arc[offset[n]:offset[n + 1]]``.

    ``costs`` has a row for each scenario, in the order of ``arc``, so that a reverse Dijkstra reads memory in order.
    """

    offset: Ints
    tail: Ints
    arc: Ints
    costs: Floats


class Adjacency(NamedTuple):
    outgoing: Outgoing
    incoming: Incoming


class _OpenAdjacency(NamedTuple):
    """The adjacency of the arcs that are open in some scenarios, with the bytes of those scenarios' mask."""

    scenarios: bytes
    adjacency: Adjacency


def build_adjacency(node_count: int, tails: Ints, heads: Ints, costs: Floats) -> Adjacency:
    """Index the arcs by the node that they leave, and by the node that they enter."""
    out_offset, out_arcs = _group_by_node(tails, node_count)
    in_offset, in_arcs = _group_by_node(heads, node_count)
    arc_count, scenario_count = costs.shape
    by_scenario = np.empty((scenario_count, arc_count))
    for block in blocks(arc_count):
        by_scenario[:, block] = costs.take(in_arcs[block], axis=0).T
    return Adjacency(
        Outgoing(first=out_offset[:-1], last=out_offset[1:], head=heads[out_arcs], arc=out_arcs, costs=frozen(costs)),
        Incoming(offset=in_offset, tail=tails[in_arcs], arc=in_arcs, costs=by_scenario),
    )


def _group_by_node(ends: Ints, node_count: int) -> tuple[Ints, Ints]:
    """Sort the arcs by one of their ends. Returns where each node's arcs begin, and the sorted arcs."""
    offset = np.zeros(node_count + 1, dtype=np.int32)
    np.cumsum(np.bincount(ends, minlength=node_count), out=offset[1:])
    # NumPy sorts 16-bit keys by radix, which is quicker.
    keys = ends.astype(np.uint16) if node_count <= 1 << 16 else ends
    return offset, np.argsort(keys, kind="stable").astype(np.int32)


def blocks(count: int) -> Iterator[slice]:
    """Slices that cover a column of ``count`` entries, a block at a time."""
    for begin in range(0, count, _BLOCK):
        yield slice(begin, begin + _BLOCK)


def mean_costs(costs: Floats) -> Floats:
    """Each arc's mean cost over the scenarios in which it is open, or infinity if it is open in none."""
    is_open = costs < np.inf
    means = costs.sum(axis=1, where=is_open) / is_open.sum(axis=1).clip(1)
    return np.where(is_open.any(axis=1), means, np.inf)


def pair_keys(tails: Ints, heads: Ints) -> Ints:
    """A number for each arc, which only its parallel arcs share."""
    return (tails.astype(np.int64) << 32) | heads


def _occurrences(keys: Iterable[Hashable]) -> Iterable[tuple[Hashable, int]]:
    """Each key with how often it has come so far, which tells parallel arcs apart."""
    seen: Counter[Hashable] = Counter()
    for key in keys:
        seen[key] += 1
        yield key, seen[key]


def match_rows(wanted: Iterable[Hashable], offered: Iterable[Hashable]) -> list[int]:
    """For each wanted key its position among those offered, or -1. Equal keys are matched in order."""
    positions = {key: row for row, key in enumerate(_occurrences(offered))}
    return [positions.get(key, -1) for key in _occurrences(wanted)]


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """A read-only view."""
    view = array.view()
    view.flags.writeable = False
    return view


def objects(entries: Any) -> Objects:
    """A column with one Python object per entry, even where the entries are tuples or arrays."""
    if isinstance(entries, np.ndarray) and entries.dtype == object and entries.ndim == 1:
        return entries.copy()
    return np.fromiter(entries, dtype=object, count=len(entries))


def is_unset(column: Objects) -> bool:
    """Whether an optional column was left out. It is then a single None, broadcast so as to take no memory."""
    return column.strides[0] == 0


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and arcs are known by their positions in these columns.

    ``xy`` is NaN for a node without a place. ``shapes`` holds, for an arc that is not straight, the points between
    its ends. The extras hold the fields that bear on no search, such as a street's name, and those that mean nothing to
    us, so that saving keeps them. ``held`` has the costs in the scenarios that are held out. A path may begin or end at
    a node whose ``through`` is false, but not pass through it.
    """

    ids: Objects
    xy: Floats
    through: NDArray[np.bool_]
    node_extras: Objects
    tails: Ints
    heads: Ints
    costs: Floats
    shapes: Objects
    arc_extras: Objects
    held: Floats
    geographic: bool = False
    turns: Turns = ALL_ALLOWED

    def __post_init__(self) -> None:
        for column in NODE_COLUMNS + ARC_COLUMNS:
            getattr(self, column).flags.writeable = False

    @classmethod
    def build(
        cls,
        ids: Any,
        tails: ArrayLike,
        heads: ArrayLike,
        costs: Floats,
        geographic: bool = False,
        turns: Turns = ALL_ALLOWED,
        **columns: Any,
    ) -> "Network":
        """A network from checked columns, which it takes over. Those left out get their defaults."""
        of_nodes = {name: column for name, column in columns.items() if name in NODE_COLUMNS}
        of_arcs = {name: column for name, column in columns.items() if name not in NODE_COLUMNS}
        all_columns = node_rows(ids, **of_nodes) | arc_rows(tails, heads, costs, **of_arcs)
        return cls(**all_columns, geographic=geographic, turns=turns)

    @property
    def node_count(self) -> int:
        return len(self.ids)

    @property
    def arc_count(self) -> int:
        return len(self.tails)

    @cached_property
    def adjacency(self) -> Adjacency:
        return build_adjacency(self.node_count, self.tails, self.heads, self.costs)

    @cached_property
    def closures(self) -> Ints:
        """The arcs that are closed in some scenario."""
        if not self.costs.size or self.costs.max() < np.inf:
            return np.zeros(0, dtype=np.int64)
        return np.flatnonzero(self.costs.max(axis=1) == np.inf)

    @cached_property
    def grain(self) -> float:
        """The least amount by which two paths' costs can differ, or 0 if that is not known.

        It is a thousandth if no cost has more than three decimals, unless the costs are too many to read.
        """
        if self.costs.size > _MOST_COSTS_FOR_GRAIN:
            return 0.0
        costs = self.costs.reshape(-1)
        # The first block is short, since a few costs are usually enough to show that there is no grain.
        ends = [0, 64, *range(_BLOCK, len(costs), _BLOCK), len(costs)]
        for begin, end in itertools.pairwise(ends):
            block = costs[begin:end]
            if (block.round(3) != block).any():
                return 0.0
        return 1e-3

    @cached_property
    def span(self) -> float:
        """The longer side of the box round a sample of the nodes, in their coordinates. NaN if none has a place."""
        sample = self.xy[np.linspace(0, self.node_count - 1, min(self.node_count, _BLOCK)).astype(np.int64)]
        sides = np.fmax.reduce(sample, initial=np.nan) - np.fmin.reduce(sample, initial=np.nan)
        return float(sides.max())

    def arcs_from(self, node: int) -> list[int]:
        """The arcs that leave a node."""
        outgoing = self.adjacency.outgoing
        return outgoing.arc[outgoing.first[node] : outgoing.last[node]].tolist()

    def arcs_into(self, node: int) -> list[int]:
        """The arcs that enter a node."""
        incoming = self.adjacency.incoming
        return incoming.arc[incoming.offset[node] : incoming.offset[node + 1]].tolist()

    def passable_from(self, start: int | None) -> NDArray[np.bool_]:
        """Whether a path from ``start`` may take each arc: its tail is the start, or is open to through traffic."""
        return self.through[self.tails] | (self.tails == start)

    def open_in(self, scenarios: NDArray[Any]) -> NDArray[np.bool_]:
        """Whether each arc is open in all of some scenarios."""
        is_open = np.ones(self.arc_count, dtype=bool)
        is_open[self.closures] = (self.costs[self.closures][:, scenarios] < np.inf).all(axis=1)
        return is_open

    def adjacency_open_in(self, scenarios: NDArray[np.bool_]) -> Adjacency:
        """The adjacency without the arcs that are closed in one of these scenarios. The others keep their numbers."""
        # The latest is kept as a cached property would be, since the dataclass is frozen.
        latest: _OpenAdjacency | None = vars(self).get("_open")
        if latest is None or latest.scenarios != scenarios.tobytes():
            arcs = np.flatnonzero(self.open_in(scenarios)).astype(np.int32)
            latest = _OpenAdjacency(scenarios.tobytes(), self._adjacency_of(arcs))
            vars(self)["_open"] = latest
        return latest.adjacency

    def _adjacency_of(self, arcs: Ints) -> Adjacency:
        """The adjacency of some arcs, under the numbers that they have in the whole network."""
        outgoing, incoming = build_adjacency(self.node_count, self.tails[arcs], self.heads[arcs], self.costs[arcs])
        return Adjacency(
            outgoing._replace(arc=arcs[outgoing.arc], costs=frozen(self.costs)),
            incoming._replace(arc=arcs[incoming.arc]),
        )

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each id's position."""
        return dict(zip(self.ids.tolist(), range(self.node_count), strict=True))

    def full_shape(self, arc: int) -> Floats | None:
        """All the points of an arc that is not straight, its ends included."""
        shape = self.shapes[arc]
        return None if shape is None else np.vstack([self.xy[self.tails[arc]], shape, self.xy[self.heads[arc]]])

    def arc_field(self, field: str) -> Objects:
        """One of the arcs' extras, with None where an arc lacks it."""
        extras = self.arc_extras[:1] if is_unset(self.arc_extras) else self.arc_extras
        entries = [fields.get(field) if fields else None for fields in extras.tolist()]
        return np.broadcast_to(objects(entries), self.arc_count)

    def street(self, arc: int) -> str:
        """The name of an arc's street, or an empty string."""
        name = (self.arc_extras[arc] or {}).get("name")
        return name if isinstance(name, str) else ""

    def arc_name(self, arc: int) -> str:
        """An arc by its ends' ids, such as "a → b"."""
        return f"{self.ids[self.tails[arc]]} → {self.ids[self.heads[arc]]}"


def node_rows(ids: Any, xy: Any = None, through: Any = None, node_extras: Any = None) -> dict[str, Any]:
    """The ``NODE_COLUMNS`` of some nodes, by name. Columns that are left out get their defaults."""
    count = len(ids)
    return {
        "ids": objects(ids),
        "xy": np.full((count, 2), np.nan) if xy is None else np.asarray(xy, dtype=np.float64).reshape(count, 2),
        "through": np.ones(count, dtype=bool) if through is None else np.asarray(through, dtype=bool),
        "node_extras": _optional(node_extras, count),
    }


def arc_rows(
    tails: Any, heads: Any, costs: Any, shapes: Any = None, arc_extras: Any = None, held: Any = None
) -> dict[str, Any]:
    """The ``ARC_COLUMNS`` of some arcs, by name. Columns that are left out get their defaults."""
    return {
        "tails": np.ascontiguousarray(tails, dtype=np.int32),
        "heads": np.ascontiguousarray(heads, dtype=np.int32),
        "costs": np.ascontiguousarray(costs, dtype=np.float64),
        "shapes": _optional(shapes, len(tails)),
        "arc_extras": _optional(arc_extras, len(tails)),
        "held": np.zeros((len(tails), 0)) if held is None else held,
    }


def _optional(column: Any, count: int) -> Objects:
    """A column that is mostly None, given whole, as a mapping of positions, or not at all."""
    if column is not None and not isinstance(column, dict):
        return objects(column)
    if not column:
        return np.broadcast_to(np.array(None, dtype=object), count)
    entries = np.full(count, None, dtype=object)
    for position, entry in column.items():
        entries[position] = entry
    return entries
