"""Joining a position to the nearest point of a street that can be used."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import geometry, precision
from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.doors import Door, End
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints, places_in_runs

WORTH_A_NOTE = 500
"""In metres. A position that moves so far may be wrong, or lie outside the map."""
FARTHEST = 2000
"""In metres. A position further from the network is taken for a mistake, unless the network's arcs are long."""
AT_A_NODE = 0.5
"""In metres. A point so near to a node is that node."""
_DETOUR_FOR_A_WAY_OUT = 500
"""How many metres further a position moves for a street from which the rest of the network can be reached,"""
_DETOUR_FOR_A_KERB = 250
"""and for one on which a person can stop: no motorway, tunnel or ferry."""
FARTHEST_DETOUR = _DETOUR_FOR_A_WAY_OUT + _DETOUR_FOR_A_KERB
_NO_STOPPING = ("motorway", "motorway_link", "freeway", "interstate", "ferry")
_LARGE_NODES = 200
"""A piece of the network with so many nodes is a network of its own, and no stray bit of one."""
_SAMPLE_SPACING = 50.0
_MOST_SAMPLES = 1_000_000
"""Streets are indexed by points so many metres apart, or further apart if that would add more points than this."""


class Snap(NamedTuple):
    """The end that a position stands for, its longitude and latitude, and the metres between the two."""

    end: End
    point: Floats
    moved: float


class _Segments(NamedTuple):
    """The straight pieces of the arcs: their first points, the steps to their last, and the arcs that they are on."""

    starts: Floats
    steps: Floats
    arcs: Ints
    metres: Floats
    metres_before: Floats
    arc_metres: Floats


class _Candidates(NamedTuple):
    """Segments, nearest first, with the share of each that lies before its nearest point, and the metres to that."""

    segments: Ints
    shares: Floats
    metres: Floats


class Snapper:
    """Snaps positions to a network on the globe or, to save indexing all of it, to some ``arcs`` of it."""

    def __init__(self, network: Network, arcs: Ints | None = None) -> None:
        from scipy.spatial import cKDTree

        self._network = network
        self._segments = _segments(network, np.arange(network.arc_count) if arcs is None else arcs)
        self._spacing = max(_SAMPLE_SPACING, self._segments.metres.sum() / _MOST_SAMPLES)
        samples, self._segment_of_sample = _samples(self._segments, self._spacing)
        self._tree = cKDTree(geometry.in_space(samples), balanced_tree=False, compact_nodes=False)

    @property
    def has_streets(self) -> bool:
        return len(self._segments.arcs) > 0

    def snap(self, position: Floats, *, is_start: bool, at_a_node: float = AT_A_NODE, name: str = "That") -> Snap:
        """The end for a longitude and a latitude. If no street is near, it raises an error with their ``name``."""
        if not self.has_streets:
            raise ChoquetError(f"{name} is near no street.")
        place = geometry.in_space(position[None])[0]
        to_sample, _ = self._tree.query(place)
        if to_sample - self._spacing > self._farthest:
            raise ChoquetError(
                f"{name} is {precision.say(to_sample, 'm')} from the nearest street. Give the latitude first; "
                f"as west, south, east and north the network spans {geometry.extent_text(self._network.xy)}."
            )
        near = self._candidates(position, place, radius=to_sample)
        snap = self._snap_to(near, 0, position, at_a_node)
        is_given_exactly = not isinstance(snap.end, Door) and snap.moved <= AT_A_NODE
        nearest_arc = int(self._segments.arcs[near.segments[0]])
        if is_given_exactly or (self._is_connected(nearest_arc, is_start) and self._has_a_kerb(nearest_arc)):
            return snap
        near = self._candidates(position, place, radius=near.metres[0] + FARTHEST_DETOUR)
        return self._snap_to(near, self._most_usable(near, is_start), position, at_a_node)

    @cached_property
    def _farthest(self) -> float:
        return max(FARTHEST, 5 * geometry.typical_length(self._network))

    def _candidates(self, position: Floats, place: Floats, radius: float) -> _Candidates:
        """Every segment within a radius, and a few more."""
        samples = self._tree.query_ball_point(place, 1.01 * radius + self._spacing)
        segments = np.unique(self._segment_of_sample[samples])
        # Near one position the globe is flat enough.
        to_metres = np.array([math.cos(math.radians(position[1])), 1]) * geometry.METRES_PER_DEGREE
        starts = geometry.step_between(position, self._segments.starts[segments]) * to_metres
        steps = self._segments.steps[segments] * to_metres
        shares = (-(starts * steps).sum(axis=1) / (steps**2).sum(axis=1).clip(1e-300)).clip(0, 1)
        metres = np.hypot(*(starts + shares[:, None] * steps).T)
        # Rounded, so that of two arcs along one line the first is taken.
        order = np.argsort(metres.round(6), kind="stable")
        return _Candidates(segments[order], shares[order], metres[order])

    def _most_usable(self, near: _Candidates, is_start: bool) -> int:
        """The nearest candidate that is connected, if one is near enough, and then likewise one that has a kerb."""
        arcs = self._segments.arcs[near.segments].tolist()
        is_near = near.metres <= near.metres[0] + _DETOUR_FOR_A_WAY_OUT
        connected = [index for index in np.flatnonzero(is_near).tolist() if self._is_connected(arcs[index], is_start)]
        choices = connected or list(range(len(arcs)))
        for index in choices:
            if near.metres[index] > near.metres[choices[0]] + _DETOUR_FOR_A_KERB:
                break
            if self._has_a_kerb(arcs[index]):
                return index
        return choices[0]

    def _has_a_kerb(self, arc: int) -> bool:
        extras = self._network.arc_extras[arc] or {}
        return not (extras.get("tunnel") or extras.get("ferry") or extras.get("road") in _NO_STOPPING)

    def _is_connected(self, arc: int, is_start: bool) -> bool:
        """Whether the main part of the network can be reached from a start on an arc, or leads to a goal on it."""
        if is_start:
            return bool(self._leads_to_main_part[self._network.heads[arc]])
        return bool(self._comes_from_main_part[self._network.tails[arc]])

    @cached_property
    def _main_part(self) -> Mask:
        return _main_part(self._network)

    @cached_property
    def _leads_to_main_part(self) -> Mask:
        return _reached(self._network, self._main_part, backward=True)

    @cached_property
    def _comes_from_main_part(self) -> Mask:
        return _reached(self._network, self._main_part, backward=False)

    def _snap_to(self, near: _Candidates, index: int, position: Floats, at_a_node: float) -> Snap:
        network = self._network
        segments = self._segments
        segment = near.segments[index]
        arc = int(segments.arcs[segment])
        before = segments.metres_before[segment] + near.shares[index] * segments.metres[segment]
        after = segments.arc_metres[segment] - before
        end: End
        if min(before, after) <= at_a_node:
            end = int(network.tails[arc] if before <= after else network.heads[arc])
            point = network.xy[end]
        else:
            end = Door(arc, float(before / segments.arc_metres[segment]), _opposite(network, arc))
            point = segments.starts[segment] + near.shares[index] * segments.steps[segment]
        return Snap(end, point, float(geometry.metres_between(position, point)))


def _segments(network: Network, arcs: Ints) -> _Segments:
    """The segments of those arcs that have a position, and are open in some scenario."""
    never_open = network.closures[(network.costs[network.closures] == np.inf).all(axis=1)]
    arcs = np.setdiff1d(arcs, never_open, assume_unique=True)
    arcs = arcs[~np.isnan(network.xy[network.tails[arcs], 0] + network.xy[network.heads[arcs], 0])]
    points, arc_of_point = geometry.polylines(network, arcs)
    firsts = np.flatnonzero(arc_of_point[:-1] == arc_of_point[1:])
    metres = geometry.metres_between(points[firsts], points[firsts + 1])
    _, arc_begins, row = np.unique(arc_of_point[firsts], return_index=True, return_inverse=True)
    so_far = np.cumsum(metres) - metres
    return _Segments(
        starts=points[firsts],
        steps=geometry.step_between(points[firsts], points[firsts + 1]),
        arcs=arc_of_point[firsts],
        metres=metres,
        metres_before=so_far - so_far[arc_begins][row],
        arc_metres=np.add.reduceat(metres, arc_begins)[row],
    )


def _samples(segments: _Segments, spacing: float) -> tuple[Floats, Ints]:
    """The middles of equal pieces of each segment, none longer than the spacing, and the segment of each."""
    counts = (segments.metres // spacing).astype(np.int64) + 1
    owners = np.repeat(np.arange(len(counts)), counts)
    shares = (places_in_runs(counts) + 0.5) / counts[owners]
    return segments.starts[owners] + shares[:, None] * segments.steps[owners], owners


def _opposite(network: Network, arc: int) -> int | None:
    """The arc that runs the other way along the same line, if there is one."""
    backwards = geometry.points_of(network, arc)[::-1]
    for other in network.arcs_from(network.heads[arc]):
        if other != arc and network.heads[other] == network.tails[arc]:
            points = geometry.points_of(network, other)
            if points.shape == backwards.shape and abs(points - backwards).max() < 1e-6:
                return other
    return None


def _main_part(network: Network) -> Mask:
    """The nodes of the large pieces within which one can go anywhere. A map may hold several, such as two islands."""
    ranks = geometry.component_ranks(network, "strong")
    sizes = np.bincount(ranks)
    if sizes[0] == 1 or sizes[0] < network.node_count / 10:
        # Where nearly all roads lead one way only, it is enough to be joined to the rest.
        ranks = geometry.component_ranks(network, "weak")
        sizes = np.bincount(ranks)
    return (ranks == 0) | (sizes[ranks] >= _LARGE_NODES)


def _reached(network: Network, sources: Mask, *, backward: bool) -> Mask:
    """The nodes open to through traffic to which the sources lead or, if ``backward``, which lead to a source."""
    arcs = np.flatnonzero(network.through[network.tails] & network.through[network.heads])
    return geometry.reached(network, arcs, np.flatnonzero(sources & network.through), backward=backward)


def about_the_move(network: Network, snap: Snap, *, is_start: bool) -> str:
    """How far an end was moved, and where to. From ``WORTH_A_NOTE`` on, it also says what that means."""
    if isinstance(snap.end, Door):
        where = network.street(snap.end.arc) or "the nearest street that can be used"
    else:
        where = "a junction"
    end_name = "start" if is_start else "goal"
    sentence = f"The {end_name} was moved {precision.say(round(snap.moved), 'm')}, to {where}."
    if snap.moved >= WORTH_A_NOTE:
        sentence += " That is far, and is not counted in the trip. Check the position."
    return sentence


def about_a_closure(network: Network, end: End) -> str:
    """A caution for a door on a street that some scenario closes, since the cause may lie elsewhere along it."""
    if not isinstance(end, Door) or np.isfinite(network.costs[end.arc]).all():
        return ""
    street = network.street(end.arc) or "that street"
    return f"A scenario closes {street} from junction to junction, even if its hazard does not reach this spot."
