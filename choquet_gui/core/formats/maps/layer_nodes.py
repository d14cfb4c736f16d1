"""Where the lines of a layer meet: at the nodes that their attributes name, or else where their geometry says."""

from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import junctions, levels, side_joins
from choquet_gui.core.formats.maps.junctions import Pieces
from choquet_gui.core.formats.maps.layer_lines import Roads
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions, places
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model import geometry, values
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.values import Ints

TOLERANCE = 0.5
"""In metres or, without a coordinate system, in the layer's units."""
_SHARED_NODE_TOLERANCE = 0.001
"""For OpenStreetMap's ways, which meet only at a node that they share. Two nodes are at least 1 cm apart."""
_NEAR_MISS_METRES = 3
"""A dead end this near another line is counted. Any further, and true dead ends beside a road would be counted too."""
_END_SLACK_METRES = 25
"""How far a line's end may always lie from the node that its id names."""
_MOST_STRAY_SHARE = 0.1
"""The share of lines that may end away from their nodes, before the columns are taken to hold no ids."""


class Cut(NamedTuple):
    """The roads with a vertex at every junction, their pieces, and the columns of the pieces' ends."""

    roads: Roads
    pieces: Pieces
    end_columns: dict[str, Column]


def has_ids(columns: dict[str, Column], roads: Roads, reading: Reading) -> bool:
    """Whether two attributes hold the ids of each feature's ends. Columns called from and to may hold anything."""
    # The columns that cutting adds can be named too, as the dialog does when it confirms or swaps them.
    added = [unused_name(name, columns) for name in ("from", "to")]
    if tail_name := reading.options.end_column(Role.FROM):
        return tail_name not in added
    names = conventions.find_ends(columns)
    if not names:
        return False
    tail_name, head_name = names
    if _lines_meet_at_ids(columns[tail_name], columns[head_name], roads):
        return True
    reading.remarks.append(
        f"'{tail_name}' and '{head_name}' do not tell where lines meet, so the geometry does (--from, --to)."
    )
    return False


def _lines_meet_at_ids(tails: Column, heads: Column, roads: Roads) -> bool:
    """Whether no id is blank, and nearly all the features that share an id also end near one place."""
    points = roads.lines.points
    pieces = roads.by_feature().uncut()
    features = roads.features(pieces)
    codes, ids = Column.of([*tails.take(features).cells(), *heads.take(features).cells()]).coded()
    if "" in ids:
        return False
    end_nodes = codes.reshape(2, -1)
    node_xy = places.from_lines(end_nodes[0], end_nodes[1], pieces.shapes(points), len(ids))
    end_points = points[np.stack(pieces)]
    # A line may be drawn from its head to its tail.
    gap_as_drawn = geometry.distances(node_xy[end_nodes], end_points, roads.degrees).max(axis=0)
    gap_reversed = geometry.distances(node_xy[end_nodes], end_points[::-1], roads.degrees).max(axis=0)
    slack = np.maximum(roads.lengths(pieces) / 4, _END_SLACK_METRES if roads.degrees else 0)
    strays = np.minimum(gap_as_drawn, gap_reversed) > slack
    return bool(strays.mean() < _MOST_STRAY_SHARE)


def part_ids_by_level(source: Source, reading: Reading) -> None:
    """Where a bridge and the road beneath name one node at different levels, give the upper ends another node."""
    stated = levels.of_ends(source.columns)
    names = _id_columns(source, reading)
    if stated is None or names is None:
        return
    ids = [cell for name in names for cell in source.columns[name].cells()]
    nodes, _ = Column.of(ids).coded()
    end_levels = np.append(stated.first, stated.last)
    lowest = np.full(nodes.max() + 1, np.nan)
    np.fmin.at(lowest, nodes, end_levels)
    upper_ends = np.flatnonzero(end_levels - lowest[nodes] >= levels.least_gap(end_levels))
    if not _heeds_levels(len(np.unique(nodes[upper_ends])), stated.columns, reading):
        return
    for end in upper_ends.tolist():
        ids[end] += f" level {end_levels[end]:.0f}"
    tail_name, head_name = names
    source.columns[tail_name] = Column.of(ids[: len(stated.first)])
    source.columns[head_name] = Column.of(ids[len(stated.first) :])


def _id_columns(source: Source, reading: Reading) -> tuple[str, str] | None:
    tail, head = (reading.options.end_column(role) for role in (Role.FROM, Role.TO))
    tail_name = conventions.find(source.columns, [conventions.simplified(tail or "")])
    head_name = conventions.find(source.columns, [conventions.simplified(head or "")])
    if tail_name and head_name:
        return tail_name, head_name
    return conventions.find_ends(source.columns)


def _heeds_levels(place_count: int, told_by: list[str], reading: Reading) -> bool:
    """Whether there are places to part by level, and the user lets them be parted. Either way, the user is told."""
    if not place_count:
        return False
    reading.extra_options.add("ignore_levels")
    fate = "joined all the same" if reading.options.ignore_levels else "kept apart"
    reading.remarks.append(
        f"Places where lines pass at different levels (going by {values.some(told_by)}), "
        f"{fate} (--ignore-levels): {place_count:,}."
    )
    return not reading.options.ignore_levels


def cut_at_junctions(source: Source, roads: Roads, reading: Reading, *, shares_nodes: bool) -> Cut:
    """Find the junctions from the geometry, and give them to the source as its nodes.

    ``shares_nodes`` says that the lines are OpenStreetMap's own ways, which have a vertex at every junction.
    """
    tolerance = _tolerance(roads, reading, shares_nodes=shares_nodes)
    unit = " m" if roads.degrees else ""
    reading.extra_options.add("tolerance")
    reading.remarks.append(
        f"Lines meet where they share a vertex, within {tolerance:g}{unit} (--tolerance). "
        "Those that merely cross stay apart."
    )
    metres = geometry.in_space(roads.lines.points) if roads.degrees else roads.lines.points
    place_ids = junctions.snap(roads.lines, metres, tolerance)
    reading.tick()
    side_vertices: Ints = np.zeros(0, dtype=np.int64)
    if not shares_nodes or reading.options.tolerance is not None:
        touches = _touches_to_join(roads, place_ids, tolerance, reading)
        roads, place_ids = side_joins.with_vertices(roads, place_ids, touches)
        side_vertices = side_joins.new_vertices(touches)
    parted = levels.part(roads, place_ids, source.columns, shares_nodes=shares_nodes)
    if _heeds_levels(parted.place_count, parted.told_by, reading):
        place_ids = parted.place_ids
    if joined_count := np.count_nonzero(np.bincount(place_ids)[place_ids[side_vertices]] > 1):
        reading.remarks.append(f"Ends that lie on another line's side, joined to it (--loose-ends): {joined_count:,}.")

    pieces = junctions.cut(roads.lines, place_ids)
    if not len(pieces.first):
        raise ChoquetError(f"{source.name}: all its lines are shorter than the tolerance (--tolerance).")
    return Cut(roads, pieces, _number_nodes(source, roads, pieces, place_ids))


def _tolerance(roads: Roads, reading: Reading, *, shares_nodes: bool) -> float:
    if reading.options.tolerance is not None:
        return reading.options.tolerance
    if roads.degrees:
        return _SHARED_NODE_TOLERANCE if shares_nodes else TOLERANCE
    # The unit is unknown, so the tolerance must also be small beside a typical line.
    typical_length = float(np.median(roads.lengths(roads.lines.uncut())))
    return min(TOLERANCE, typical_length / 100)


def _touches_to_join(roads: Roads, place_ids: Ints, tolerance: float, reading: Reading) -> side_joins.Touches:
    """The ends that are to be joined to another line's side. Those that are near one and stay loose are counted."""
    near = side_joins.find(roads, place_ids, max(tolerance, _NEAR_MISS_METRES if roads.degrees else 0))
    touches = near.only(near.gap <= tolerance)
    is_dead_end = np.bincount(place_ids)[place_ids[near.end]] == 1
    if misses := len(np.setdiff1d(near.end[is_dead_end], touches.end)):
        reading.remarks.append(
            f"Dead ends within {_NEAR_MISS_METRES} m of another line, which a wider tolerance would join "
            f"(--tolerance {_NEAR_MISS_METRES}): {misses:,}."
        )
    if len(touches.end):
        reading.extra_options.add("loose_ends")
        if reading.options.loose_ends:
            reading.remarks.append(f"Ends that lie on another line's side, left loose: {len(touches.end):,}.")
            return touches.only(np.zeros(0, dtype=np.int64))
    return touches


def _number_nodes(source: Source, roads: Roads, pieces: Pieces, place_ids: Ints) -> dict[str, Column]:
    """Give the source its nodes, and return the columns of the pieces' tails and heads."""
    end_vertices = np.concatenate(pieces)
    _, first_end, node_of_end = np.unique(place_ids[end_vertices], return_index=True, return_inverse=True)
    tails, heads = node_of_end.reshape(2, -1)
    ids = [str(node + 1) for node in range(len(first_end))]
    source.nodes = Nodes(ids, roads.lines.points[end_vertices[first_end]])
    source.exact_ids = True
    tail_name = unused_name("from", source.columns)
    head_name = unused_name("to", source.columns)
    source.roles |= {tail_name: Role.FROM, head_name: Role.TO}
    id_column = Column.of(ids)
    return {tail_name: id_column.take(tails), head_name: id_column.take(heads)}
