"""Nodes and arcs as immutable columns, and the adjacency arrays that the searches read."""

import itertools
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from choquet_gui.core.model.values import Floats, Ints

Objects = NDArray[np.object_]

NODE_COLUMNS = ("ids", "xy", "through", "node_extras")
ARC_COLUMNS = ("tails", "heads", "costs", "shapes", "arc_extras", "held")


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


def build_adjacency(node_count: int, tails: Ints, heads: Ints, costs: Floats) -> Adjacency:
    def group(ends: Ints) -> tuple[Ints, Ints]:
        offset = np.zeros(node_count + 1, dtype=np.int32)
        np.cumsum(np.bincount(ends, minlength=node_count), out=offset[1:])
        # NumPy sorts 16-bit keys by radix.
        keys = ends.astype(np.uint16) if node_count <= 1 << 16 else ends
        return offset, np.argsort(keys, kind="stable").astype(np.int32)

    out_offset, out_arcs = group(tails)
    in_offset, in_arcs = group(heads)
    by_scenario = np.empty(costs.shape[::-1])
    for begin in range(0, len(costs), 1 << 14):
        block = slice(begin, begin + (1 << 14))
        by_scenario[:, block] = costs.take(in_arcs[block], axis=0).T
    return Adjacency(
        Outgoing(out_offset[:-1], out_offset[1:], heads[out_arcs], out_arcs, frozen(costs)),
        Incoming(in_offset, tails[in_arcs], in_arcs, by_scenario),
    )


def mean_costs(costs: Floats) -> Floats:
    """Each arc's, over the scenarios in which it is open."""
    open_ones = costs < np.inf
    return np.where(open_ones.any(axis=1), costs.sum(axis=1, where=open_ones) / open_ones.sum(axis=1).clip(1), np.inf)


def pair_keys(tails: Ints, heads: Ints) -> Ints:
    """A number for each arc, which only its parallel arcs share."""
    return tails.astype(np.int64) << 32 | heads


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
    return np.fromiter(entries, dtype=object, count=len(entries))


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and arcs are known by their positions in these columns.

    ``xy`` is NaN for a node without a place. ``shapes`` holds, for an arc that is not straight, the points between
    its ends. The extras hold the fields that bear on no search, such as a street's name, and those that mean nothing to
    us, so that saving keeps them. ``held`` has the costs in the scenarios that are held out.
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

    def __post_init__(self) -> None:
        for column in NODE_COLUMNS + ARC_COLUMNS:
            getattr(self, column).flags.writeable = False

    @classmethod
    def build(
        cls, ids: Any, tails: ArrayLike, heads: ArrayLike, costs: Floats, geographic: bool = False, **columns: Any
    ) -> "Network":
        """A network from checked columns, which it takes over. Those left out get their defaults."""
        given = node_rows(ids, **{key: columns.pop(key) for key in NODE_COLUMNS if key in columns})
        return cls(**given, **arc_rows(tails, heads, costs, **columns), geographic=geographic)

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
        """A thousandth if no cost has more than three decimals, so that no two sums differ by less.

        Otherwise 0, and also where the costs are so many that reading them would take longer than a search.
        """
        if self.costs.size > 1 << 20:
            return 0.0
        flat = self.costs.reshape(-1)
        ends = [0, 64, *range(1 << 14, len(flat), 1 << 14), len(flat)]
        return 1e-3 * all((flat[a:b].round(3) == flat[a:b]).all() for a, b in itertools.pairwise(ends))

    def open_in(self, scenarios: NDArray[Any]) -> NDArray[np.bool_]:
        """Whether each arc is open in all of some scenarios."""
        found = np.ones(self.arc_count, dtype=bool)
        found[self.closures] = (self.costs[self.closures][:, scenarios] < np.inf).all(axis=1)
        return found

    def adjacency_open_in(self, scenarios: NDArray[np.bool_]) -> Adjacency:
        """Without the arcs that are closed in one of these scenarios. The others keep their numbers."""
        key = scenarios.tobytes()
        if (last := vars(self).get("_open", (None, None)))[0] != key:
            arcs = np.flatnonzero(self.open_in(scenarios)).astype(np.int32)
            out, into = build_adjacency(self.node_count, self.tails[arcs], self.heads[arcs], self.costs[arcs])
            kept = Adjacency(
                out._replace(arc=arcs[out.arc], costs=frozen(self.costs)), into._replace(arc=arcs[into.arc])
            )
            last = vars(self)["_open"] = key, kept
        return last[1]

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
        extras = self.arc_extras if self.arc_extras.strides[0] else self.arc_extras[:1]
        entries = [fields.get(field) if fields else None for fields in extras.tolist()]
        return np.broadcast_to(objects(entries), self.arc_count)

    def street(self, arc: int) -> str:
        return name if isinstance(name := (self.arc_extras[arc] or {}).get("name"), str) else ""

    def arc_name(self, arc: int) -> str:
        return f"{self.ids[self.tails[arc]]} → {self.ids[self.heads[arc]]}"


def node_rows(ids: Any, xy: Any = None, through: Any = None, node_extras: Any = None) -> dict[str, Any]:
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
    result = np.full(count, None, dtype=object)
    for position, entry in column.items():
        result[position] = entry
    return result
