"""From an extract's turn restrictions to banned runs of arcs."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from choquet_gui.core.formats.maps import osm_restrictions
from choquet_gui.core.formats.maps.osm_extract import Extract, Relation, Vertices, Way
from choquet_gui.core.formats.maps.osm_restrictions import Course, Leg, Malformed
from choquet_gui.core.formats.maps.osm_rules import AGAINST, ALONG, BOTH_WAYS
from choquet_gui.core.formats.maps.osm_streets import Streets, reverse
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import Mask
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.turns import Run, Turns
from choquet_gui.core.model.values import Ints


class Fate(Enum):
    """What became of a relation that binds the mode."""

    APPLIED = auto()
    APPLIED_AT_ALL_HOURS = auto()
    CONDITIONAL = auto()
    MALFORMED = auto()
    IDLE = auto()
    """It bans nothing that the network would allow."""


class _Groups:
    """The positions at which each number occurs in an array."""

    def __init__(self, numbers: Ints) -> None:
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._order]

    def __getitem__(self, number: int) -> list[int]:
        begin = self._sorted.searchsorted(number, side="left")
        end = self._sorted.searchsorted(number, side="right")
        return self._order[begin:end].tolist()


@dataclass(frozen=True)
class StepBans:
    """Banned runs of steps, and the step of each of the source's rows."""

    runs: list[Run]
    step_of_row: Ints
    u_turns: bool

    def turns(self, network: Network, rows: Ints, backward: Mask, reading: Reading) -> Turns:
        """The same bans on arcs. A step has no arc if it is not lawful, and two if its rows were made two-way."""
        steps = self.step_of_row[rows]
        arcs_of_step = _Groups(np.where(backward, reverse(steps), steps))
        banned = []
        for run in self.runs:
            for arcs in itertools.product(*(arcs_of_step[step] for step in run)):
                # A barrier may stand between two steps.
                if all(network.heads[arc] == network.tails[next_arc] for arc, next_arc in itertools.pairwise(arcs)):
                    banned.append(arcs)
        return Turns(tuple(sorted(set(banned))), self.u_turns)


class Restrictions:
    """Finds the steps that an extract's relations speak of. ``vertices`` has the whole ways, before any cutting."""

    def __init__(self, extract: Extract, vertices: Vertices, streets: Streets) -> None:
        self._extract = extract
        self._vertex_ids = vertices.ids
        self._way_ends = np.cumsum(extract.sizes)
        self._streets = streets
        self._tail = streets.tail_ids()
        way_ids = np.array(extract.way_ids)
        self._way = streets.way_of_steps()
        self._positions = _Groups(way_ids)
        self._steps_of_way = _Groups(way_ids[self._way])
        self._leaving = _Groups(self._tail)
        self.fates: defaultdict[Fate, list[int]] = defaultdict(list)
        """The ids of the relations, once :meth:`banned_runs` has gone through them."""

    def banned_runs(self) -> list[Run]:
        """The runs of steps that the relations ban."""
        banned = []
        mode = self._extract.mode
        for relation in self._extract.restrictions:
            if osm_restrictions.is_conditional(mode, relation):
                self.fates[Fate.CONDITIONAL].append(relation.id)
            try:
                if rule := osm_restrictions.rule(mode, relation):
                    runs = self._runs(relation, rule)
                    self.fates[self._fate(relation, runs)].append(relation.id)
                    banned += runs
            except Malformed:
                self.fates[Fate.MALFORMED].append(relation.id)
        return banned

    def turns_at_the_edge(self) -> list[Run]:
        """The U-turns where the box or the file cuts a street off. The street goes on, so it has no dead end there."""
        steps = np.flatnonzero(np.isin(self._tail, self._streets.cut_off))
        return [(reverse(step), step) for step in steps.tolist()]

    def _fate(self, relation: Relation, runs: list[Run]) -> Fate:
        if not any(all(map(self._is_open, run)) for run in runs):
            return Fate.IDLE
        return Fate.APPLIED_AT_ALL_HOURS if osm_restrictions.has_hours(relation) else Fate.APPLIED

    def _runs(self, relation: Relation, rule: str) -> list[Run]:
        runs: list[Run] = []
        for course in osm_restrictions.courses(relation, rule, self._way_of):
            arrivals = self._steps_at(course.from_way, course.entry, arriving=True)
            departures = self._steps_at(course.to_way, course.exit, arriving=False)
            via, is_whole = self._via_steps(course)
            for arrival in arrivals:
                exits = departures if is_whole else []
                if rule.endswith("_u_turn") and course.from_way == course.to_way and not course.legs:
                    exits = [reverse(arrival)]
                if rule.startswith("no_"):
                    runs += [(arrival, *via, step) for step in exits]
                elif self._can_be_followed(course):
                    runs += self._deviations((arrival, *via), exits)
        return runs

    def _deviations(self, approach: Run, exits: list[int]) -> Iterator[Run]:
        """Each way of leaving a course that must be followed to one of its exits."""
        for length in range(1, len(approach) + 1):
            so_far = approach[:length]
            lawful = approach[length : length + 1] or exits
            for step in self._leaving[self._head(so_far[-1])]:
                if step not in lawful:
                    yield (*so_far, step)

    def _can_be_followed(self, course: Course) -> bool:
        """An order to take a footway, or to go against a one-way street, is out of date or meant for others."""
        departures = [(leg.way, leg.tail) for leg in course.legs] + [(course.to_way, course.exit)]
        for way_id, node in departures:
            way = self._way_of(way_id)
            if way is None or way.direction is None:
                return False
            far_end = {ALONG: way.last, AGAINST: way.first, BOTH_WAYS: None}[way.direction]
            if node == far_end and way.first != way.last:
                return False
        return True

    def _steps_at(self, way_id: int, node: int, *, arriving: bool) -> list[int]:
        """The steps of a way that arrive at a node, or that leave it. Raises ``Malformed``."""
        way = self._way_of(way_id)
        steps = [step for step in self._steps_of_way[way_id] if self._tail[step] == node]
        if arriving:
            steps = [reverse(step) for step in steps]
        if way is not None and node in (way.first, way.last):
            return steps
        # A way should end at the turn. If it passes through, only a one-way street shows which side is meant.
        if way is None or way.direction == BOTH_WAYS or node not in self._nodes_of(way_id):
            raise Malformed
        return [step for step in steps if self._is_open(step)]

    def _via_steps(self, course: Course) -> tuple[Run, bool]:
        """The steps along the via ways as far as the network has them, and whether that is to their end."""
        via: list[int] = []
        node = course.entry
        for leg in course.legs:
            for step in self._steps_along(leg):
                if self._tail[step] != node:
                    return tuple(via), False
                via.append(step)
                node = self._head(step)
            if node != leg.head:
                return tuple(via), False
        return tuple(via), True

    def _steps_along(self, leg: Leg) -> list[int]:
        way = self._way_of(leg.way)
        steps = self._steps_of_way[leg.way]
        return steps[::2] if way is not None and leg.tail == way.first else steps[::-2]

    def _head(self, step: int) -> int:
        return int(self._tail[reverse(step)])

    def _is_open(self, step: int) -> bool:
        forbidding = ALONG if step % 2 else AGAINST
        return self._extract.directions[self._way[step]] != forbidding

    def _nodes_of(self, way_id: int) -> list[int]:
        """The nodes of a way that the mode uses. Any other way has none."""
        for position in self._positions[way_id]:
            end = self._way_ends[position]
            return self._vertex_ids[end - self._extract.sizes[position] : end].tolist()
        return []

    def _way_of(self, way_id: int) -> Way | None:
        nodes = self._nodes_of(way_id)
        if not nodes:
            return self._extract.unused.get(way_id)
        return Way(nodes[0], nodes[-1], self._extract.directions[self._positions[way_id][0]])
