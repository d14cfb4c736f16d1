"""The trips that are asked for: between which places, and how much each counts."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple


class Place(NamedTuple):
    """One end of a trip. Its own ``id`` and ``name`` are carried into the results, and never stand for a node."""

    given: Hashable
    """What it is found by: a node, a street, a town, or "latitude, longitude"."""
    id: str = ""
    name: str = ""
    point: tuple[float, float] | None = None
    """Its x and y, if it is found by those on a network that is not on the globe."""
    fault: str = ""
    """Why it cannot be found, if its file shows that already."""

    @property
    def title(self) -> str:
        """What a person calls it."""
        return self.name or self.id or str(self.given)


class Journey(NamedTuple):
    """A trip that is asked for: from a start to the best of some goals, of which there is usually one."""

    start: Place
    goals: Sequence[Place]
    weight: float = 1.0
    id: str = ""


class Pairing(Enum):
    """How starts and goals make trips."""

    ROW_BY_ROW = auto()
    EACH_TO_EACH = auto()
    NEAREST = auto()


@dataclass(frozen=True)
class Demand:
    """Many journeys, each made when it is asked for.

    ``weights`` and ``ids`` have an entry for each start, and ``goal_weights`` one for each goal, if they have any.
    """

    starts: Sequence[Place]
    goals: Sequence[Place]
    pairing: Pairing = Pairing.ROW_BY_ROW
    weights: Sequence[float] = ()
    goal_weights: Sequence[float] = ()
    ids: Sequence[str] = ()

    @classmethod
    def between(cls, pairs: Sequence[Sequence[Hashable]]) -> "Demand":
        """A trip for each start and goal."""
        return cls([Place(start) for start, _ in pairs], [Place(goal) for _, goal in pairs])

    @property
    def weighted(self) -> bool:
        return bool(self.weights or self.goal_weights)

    @cached_property
    def own_fields(self) -> list[str]:
        """Which ids and names the trips bring with them, by their columns in the results."""
        fields = ["trip_id"] if self.ids else []
        for end, places in (("from", self.starts), ("to", self.goals)):
            if any(place.id for place in places):
                fields.append(f"{end}_id")
            if any(place.name for place in places):
                fields.append(f"{end}_name")
        return fields

    def __len__(self) -> int:
        if self.pairing is Pairing.EACH_TO_EACH:
            return len(self.starts) * len(self.goals)
        return len(self.starts)

    def __getitem__(self, trip: int) -> Journey:
        start = goal = trip
        if self.pairing is Pairing.EACH_TO_EACH:
            start, goal = divmod(trip, len(self.goals))
        goals = self.goals if self.pairing is Pairing.NEAREST else (self.goals[goal],)
        weight = self.weights[start] if self.weights else 1.0
        if self.goal_weights:
            weight *= self.goal_weights[goal]
        return Journey(self.starts[start], goals, weight, id=self.ids[start] if self.ids else "")

    def journeys(self, first: int = 0) -> Iterator[Journey]:
        return (self[trip] for trip in range(first, len(self)))
