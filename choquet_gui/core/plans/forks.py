"""A plan read as a tree: the legs that scenarios travel together, and the places where the traveller learns more."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.plans.sight import Group, Sight


class Leg(NamedTuple):
    """The routes of a group are the same up to their arc number ``end``, and were those of more up to ``begin``.

    There the routes end, or part into ``branches``.
    """

    group: Group
    begin: int
    end: int
    branches: list["Leg"]


class Lesson(NamedTuple):
    """After so many ``steps`` of their common route, what is seen at a ``node`` splits a group into ``parts``."""

    steps: int
    node: int
    parts: list[Group]


def tree(routes: Sequence[Sequence[int]]) -> Leg:
    """The trunk, which may have no arcs."""
    return _leg(routes, tuple(range(len(routes))), begin=0)


def _leg(routes: Sequence[Sequence[int]], group: Group, begin: int) -> Leg:
    end = begin
    while True:
        by_next_arc: dict[int | None, list[int]] = {}
        for scenario in group:
            by_next_arc.setdefault(_arc_at(routes[scenario], end), []).append(scenario)
        if len(by_next_arc) > 1:
            return Leg(group, begin, end, [_leg(routes, tuple(part), end) for part in by_next_arc.values()])
        if None in by_next_arc:
            return Leg(group, begin, end, branches=[])
        end += 1


def _arc_at(route: Sequence[int], index: int) -> int | None:
    return route[index] if index < len(route) else None


def lessons(instance: Instance, sight: Sight, routes: Sequence[Sequence[int]]) -> Iterator[Lesson]:
    """Each place short of a goal where the traveller learns something, before the places that follow from it."""
    waiting = [(tuple(range(len(routes))), 0)]
    while waiting:
        group, begin = waiting.pop()
        for steps, node in enumerate(instance.path_nodes(routes[group[0]])[begin:], begin):
            parts = sight.split(group, node)
            if len(parts) > 1 and node not in instance.goals:
                yield Lesson(steps, node, parts)
                waiting += [(part, steps) for part in reversed(parts) if len(part) > 1]
                break


def untold_parting(instance: Instance, sight: Sight, routes: Sequence[Sequence[int]]) -> Group | None:
    """Scenarios whose routes part although nothing seen has told them apart, if there are any."""
    everything = tuple(range(len(routes)))
    together_until: dict[Group, int | None] = {everything: None}
    for lesson in lessons(instance, sight, routes):
        together_until[tuple(sorted(scenario for part in lesson.parts for scenario in part))] = lesson.steps
        together_until |= dict.fromkeys(lesson.parts)
    for group, steps in together_until.items():
        if len({tuple(routes[scenario][:steps]) for scenario in group}) > 1:
            return group
    return None
