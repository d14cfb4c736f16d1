"""The ends of a trip, which may lie part of the way along a street."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats


class Passage(NamedTuple):
    """An arc that passes a door, and the share of its length that lies before the door."""

    arc: int
    share: float


class Door(NamedTuple):
    """A point between the ends of ``arc``, and of the ``opposite`` arc if the street runs both ways.

    ``share`` is the part of the arc's length that lies before the point: above 0, and below 1.
    """

    arc: int
    share: float
    opposite: int | None = None

    def passages(self) -> list[Passage]:
        passages = [Passage(self.arc, self.share)]
        if self.opposite is not None:
            passages.append(Passage(self.opposite, 1 - self.share))
        return passages


End: TypeAlias = int | Door
"""A node or a door."""


class Ends(NamedTuple):
    """Where a trip starts, and where it may end."""

    start: End
    goals: tuple[End, ...]

    @property
    def has_doors(self) -> bool:
        return any(isinstance(end, Door) for end in (self.start, *self.goals))

    @property
    def departures(self) -> list[Passage]:
        """The passages of the start, if it is a door."""
        return _passages([self.start])

    @property
    def arrivals(self) -> list[Passage]:
        """The passages of those goals that are doors."""
        return _passages(self.goals)

    @property
    def goal_nodes(self) -> list[int]:
        return [goal for goal in self.goals if not isinstance(goal, Door)]


class Leg(NamedTuple):
    """A route to a ``goal``. It ``begins`` at a share of its first arc, and ``ends`` at a share of its last."""

    arcs: list[int]
    goal: End
    begins: float = 0.0
    ends: float = 1.0

    def costs(self, arc_costs: Floats) -> Floats:
        """Its cost in each scenario, given a row for every arc of the network."""
        rows = arc_costs[self.arcs]
        if len(rows) == 1:
            rows[0] = part_of(rows[0], self.ends - self.begins)
        elif len(rows):
            rows[0] = part_of(rows[0], 1 - self.begins)
            rows[-1] = part_of(rows[-1], self.ends)
        return values.added_up(rows)


def _passages(ends: Sequence[End]) -> list[Passage]:
    return [passage for end in ends if isinstance(end, Door) for passage in end.passages()]


def part_of(costs: Floats, share: float) -> Floats:
    """The costs of a share of an arc. Any part of a closed arc is closed."""
    return costs * share if share else np.zeros_like(costs)
