"""Keeping a bridge apart from the road beneath, where the two have a vertex in one place.

A layer may tell them apart in three ways: by a level for each end of a line, by a level for the whole line, or by the
heights of the vertices.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from choquet_gui.core.formats.maps.layer_lines import Roads
from choquet_gui.core.formats.tabular import conventions
from choquet_gui.core.formats.tabular.columns import Column, Kind
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.model.values import Floats, Ints

_END_WORDS = [("f", "t"), ("from", "to"), ("fr", "to"), ("start", "end"), ("ref", "nref")]
_LEVEL_WORDS = ["zlev", "zlevel", "zlvl", "level", "lev", "lvl", "elev", "elevation", "gradeseparation", "z"]
_WHOLE_LINE = ["layer", "zlevel", "zlev", "level", "possol", "positionparrapportausol"]
_STRUCTURES = {"bridge": 1, "isbridge": 1, "tunnel": -1, "istunnel": -1}
_HEADROOM = 2.0
"""Heights that differ by more than this are two levels. Less would part roads that were merely surveyed apart."""
_HIGHEST_LEVEL = 9
"""Whole numbers up to this are levels, of which any two differ. Other figures are heights."""


class Stated(NamedTuple):
    """Each feature's level at its first and its last vertex, and the columns that say so."""

    first: Floats
    last: Floats
    columns: list[str]


class Parted(NamedTuple):
    """The vertices' new places, how many places were parted, and what told the levels."""

    place_ids: Ints
    place_count: int
    told_by: list[str]


class _Visit(NamedTuple):
    """A line at a place. ``bearings`` are those in which it leaves: one at its end, and otherwise two."""

    vertex: int
    level: float
    bearings: list[float]


_Group = list[_Visit]


def of_ends(columns: Mapping[str, Column]) -> Stated | None:
    """The levels in a pair of columns such as F_ZLEV and T_ZLEV, if there is one. A blank is NaN."""
    for level, (start, end) in itertools.product(_LEVEL_WORDS, _END_WORDS):
        first = find(columns, [start + level, level + start])
        last = find(columns, [end + level, level + end])
        if first and last and Kind.NUMBERS in (columns[first].kind, columns[last].kind):
            return Stated(*_blanks_as_ground(columns[first].numbers(), columns[last].numbers()), [first, last])
    return None


def _blanks_as_ground(first: Floats, last: Floats) -> tuple[Floats, Floats]:
    """Among levels, a blank is the ground. Among heights it stays unknown."""
    if _are_levels(np.append(first, last)):
        return np.nan_to_num(first), np.nan_to_num(last)
    return first, last


def of_lines(columns: Mapping[str, Column]) -> Stated | None:
    """The level of each whole line: its number, or else 1 for a bridge and -1 for a tunnel."""
    levels = np.zeros(len(next(iter(columns.values()))))
    names = []
    for spelling, level in _STRUCTURES.items():
        if name := find(columns, [spelling]):
            levels[~columns[name].missing() & ~columns[name].matches(conventions.NO)] = level
            names.append(name)
    if name := find(columns, conventions.STRUCTURE):
        levels[columns[name].matches(conventions.ON_A_BRIDGE)] = 1
        levels[columns[name].matches(conventions.IN_A_TUNNEL)] = -1
        names.append(name)
    if name := find(columns, _WHOLE_LINE):
        numbers = columns[name].numbers()
        is_level = abs(numbers) <= _HIGHEST_LEVEL
        levels = np.where(is_level & (numbers != 0), numbers, levels)
        if is_level.any():
            names.append(name)
    return Stated(levels, levels, names) if names else None


def _are_levels(figures: Floats) -> bool:
    known = figures[np.isfinite(figures)]
    return bool((known == known.round()).all() and (abs(known) <= _HIGHEST_LEVEL).all())


def least_gap(figures: Floats) -> float:
    """By how much two of these figures must differ to be on different levels."""
    return 0.5 if _are_levels(figures) else _HEADROOM


def part(roads: Roads, place_ids: Ints, columns: Mapping[str, Column], *, shares_nodes: bool) -> Parted:
    """Give the lines that pass one another at different levels a place each.

    ``shares_nodes`` says that the lines are OpenStreetMap's ways, where one that ends on a bridge does join it.
    """
    place_ids = place_ids.copy()
    parted = Parted(place_ids, 0, [])
    if ends := of_ends(columns):
        levels = _vertex_levels(roads, ends)
        parted = _parted(parted, roads, levels, lambda groups: groups, ends.columns)
    if np.isfinite(roads.heights).any():
        parted = _parted(parted, roads, _known_heights(roads), _unless_a_road_goes_on, ["the vertices' heights"])
    # A bridge's ends may be on the ground, so the ends' own levels know better.
    if not ends and (whole := of_lines(columns)):
        levels = whole.first[roads.vertex_features()]
        parted = _parted(parted, roads, levels, lambda groups: _if_crossing(groups, shares_nodes), whole.columns)
    return parted


def _vertex_levels(roads: Roads, ends: Stated) -> Floats:
    """Each vertex's level. Between the ends of a ramp it is that of neither, and between two heights it is unknown."""
    features = roads.vertex_features()
    first = ends.first[features]
    last = ends.last[features]
    by_feature = roads.by_feature()
    between = (first + last) / 2 if _are_levels(np.append(first, last)) else np.nan
    levels = np.where(by_feature.ends(), last, between)
    return np.where(by_feature.begins(), first, levels)


def _known_heights(roads: Roads) -> Floats:
    """The vertices' heights. Among lines high above the sea, a line that is all zeros was drawn without any."""
    heights = np.where(np.isfinite(roads.heights), roads.heights, np.nan)
    line = roads.lines.line
    is_flat = np.bincount(line, weights=np.nan_to_num(heights) != 0)[line] == 0
    others = heights[~is_flat]
    if len(others) and np.nanmin(others) > 10 * _HEADROOM:
        heights[is_flat] = np.nan
    return heights


def _parted(
    so_far: Parted, roads: Roads, levels: Floats, settle: Callable[[list[_Group]], list[_Group]], told_by: list[str]
) -> Parted:
    """Part each place among its levels. ``settle`` may first merge some of them."""
    place_ids = so_far.place_ids
    gap = least_gap(levels)
    next_id = int(place_ids.max()) + 1
    count = 0
    for visits in _visits_on_several_levels(roads, place_ids, levels, gap):
        groups = settle(_by_level(visits, gap))
        if len(groups) > 1:
            count += 1
        for group in groups[1:]:
            place_ids[[visit.vertex for visit in group]] = next_id
            next_id += 1
    if not count:
        return so_far
    return Parted(place_ids, so_far.place_count + count, so_far.told_by + told_by)


def _visits_on_several_levels(roads: Roads, place_ids: Ints, levels: Floats, gap: float) -> Iterator[list[_Visit]]:
    order = np.argsort(place_ids, kind="stable")
    starts = np.flatnonzero(np.diff(place_ids[order], prepend=-1))
    stops = np.append(starts[1:], len(order))
    spans = np.fmax.reduceat(levels[order], starts) - np.fmin.reduceat(levels[order], starts)
    mixed = spans >= gap
    places = [order[start:stop].tolist() for start, stop in zip(starts[mixed], stops[mixed], strict=True)]
    for vertices in places:
        yield [_Visit(vertex, levels[vertex], _bearings(roads, vertex, vertices)) for vertex in vertices]


def _bearings(roads: Roads, vertex: int, vertices_here: list[int]) -> list[float]:
    line = roads.lines.line
    bearings = []
    for neighbour in (vertex - 1, vertex + 1):
        if 0 <= neighbour < len(line) and line[neighbour] == line[vertex] and neighbour not in vertices_here:
            east, north = roads.drawn[neighbour] - roads.drawn[vertex]
            bearings.append(math.atan2(north, east))
    return bearings


def _by_level(visits: list[_Visit], gap: float) -> list[_Group]:
    """The visits in groups, from the lowest level up. Those of unknown level go with the lowest."""
    known = sorted((visit for visit in visits if not math.isnan(visit.level)), key=lambda visit: visit.level)
    groups = [[known[0]]]
    for lower, visit in itertools.pairwise(known):
        if visit.level - lower.level >= gap:
            groups.append([])
        groups[-1].append(visit)
    groups[0] += [visit for visit in visits if math.isnan(visit.level)]
    return groups


def _arms(group: _Group) -> list[float]:
    """The bearings in which roads leave. Two lines that are the directions of one road count once."""
    return sorted({bearing for visit in group for bearing in visit.bearings})


def _passes_through(group: _Group) -> bool:
    return any(len(visit.bearings) > 1 for visit in group)


def _merged(groups: list[_Group]) -> _Group:
    return list(itertools.chain(*groups))


def _unless_a_road_goes_on(groups: list[_Group]) -> list[_Group]:
    """Where every level has only a dead end, the lines are one road, whose heights jump."""
    if all(len(_arms(group)) < 2 for group in groups):
        return [_merged(groups)]
    return groups


def _if_crossing(groups: list[_Group], shares_nodes: bool) -> list[_Group]:
    """Whole lines change level where they meet, as at either end of a bridge. So only those that cross stay apart."""
    parts: list[_Group] = []
    # The groups that go on come first, so that a line which ends here finds them all.
    for group in sorted(groups, key=lambda group: (len(_arms(group)) < 2, abs(group[0].level))):
        joinable = [other for other in parts if not _stay_apart(group, other, shares_nodes)]
        if joinable:
            min(joinable, key=lambda other: abs(other[0].level - group[0].level)).extend(group)
        else:
            parts.append(list(group))
    return parts


def _stay_apart(group: _Group, other: _Group, shares_nodes: bool) -> bool:
    if _passes_through(group) and _passes_through(other):
        return True
    nearer_ground, further = sorted((group, other), key=lambda visits: abs(visits[0].level))
    ends_under_a_span = _passes_through(further) and nearer_ground[0].level == 0
    if ends_under_a_span and not shares_nodes:
        return True
    # Two roads cross if their arms take turns round the place.
    arms = sorted([(bearing, 0) for bearing in _arms(group)] + [(bearing, 1) for bearing in _arms(other)])
    turns = sum(side != next_side for (_, side), (_, next_side) in itertools.pairwise(arms))
    return turns > 2
