"""The service roads by which cars reach a ferry. Other service roads are left out, but most ramps are mapped as one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

_CELL = 0.02
"""In degrees, or about 2 km. A way is looked at if it begins in a landing's cell or in one beside it."""


class Surroundings:
    """The land around some landings, each given by its longitude and latitude."""

    def __init__(self, landings: Iterable[Sequence[float]]) -> None:
        offsets = (-1, 0, 1)
        self._cells = {
            (x // _CELL + east, y // _CELL + north) for x, y in landings for east in offsets for north in offsets
        }

    def holds(self, x: float, y: float) -> bool:
        return (x // _CELL, y // _CELL) in self._cells


def approaches(landings: Iterable[int], ways: Mapping[int, Sequence[int]], road_nodes: set[int]) -> list[int]:
    """Of some ways, given with their nodes, those that can be reached from a landing without crossing a road."""
    ways_at = defaultdict(list)
    for way, nodes in ways.items():
        for node in nodes:
            ways_at[node].append(way)
    reached = set()
    to_visit = list(landings)
    while to_visit:
        for way in ways_at.pop(to_visit.pop(), ()):
            if way not in reached:
                reached.add(way)
                to_visit += [node for node in ways[way] if node not in road_nodes]
    return sorted(reached)
