"""A route by its main streets or by the places that it passes."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from choquet_gui.core.analysis import itinerary, places
from choquet_gui.core.answer import phrases
from choquet_gui.core.model import precision
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import mean_costs

_MOST_NUMBERED = 6
"""Past so many nodes on the way, their numbers tell a person nothing."""
_LONGEST_NAME = 40
_MOST_GOALS = 3
_MOST_IN_A_TITLE = 3
_STREETS_IN_A_TITLE = 2
_LEAST_SHARE_IN_A_TITLE = 0.05
"""Of the length along the main street. A few metres of a side street do not name a route."""


def title(instance: Instance, arcs: Sequence[int]) -> str:
    """Which way to go, such as "Go by Library and Park"."""
    if not arcs:
        return "You are already there"
    goal = node_name(instance, instance.path_nodes(arcs)[-1])
    to_goal = f" to {goal}" if len(instance.goals) > 1 else ""
    if streets := streets_in_order(instance, arcs):
        return f"Go{to_goal} by {phrases.listed(streets)}"
    if passed := landmarks(instance, arcs):
        if len(passed) > _MOST_IN_A_TITLE:
            passed = [passed[(len(passed) - 1) // 3], passed[2 * len(passed) // 3]]
        return f"Go{to_goal} by {phrases.listed(passed)}"
    if len(arcs) == 1:
        which = parallel(instance, arcs[0])
        return f"Go straight to {goal}, by {which}" if which else f"Go straight to {goal}"
    metres = itinerary.metres(instance, arcs)
    length = "" if metres is None else f"{precision.say(metres, 'm')} "
    return f"Take this {length}route{to_goal}"


def trip(instance: Instance) -> str:
    """From where to where, by streets where the nodes have some."""
    assert instance.start is not None
    goals = instance.goals[:_MOST_GOALS]
    nodes = [instance.start, *goals]
    corners = places.corners(instance.network, np.array(nodes))
    start, *ends = (corner or node_name(instance, node) for corner, node in zip(corners, nodes, strict=True))
    if len(instance.goals) > len(goals):
        ends.append("another goal")
    return f"from {start} to {' or '.join(ends)}"


def beside(instance: Instance, arcs: Sequence[int], best: Sequence[int], taken: Collection[str] = ()) -> str:
    """A name that tells a route from the ``best`` one, and from the names ``taken``, such as "By Market"."""
    own_marks = _marks(instance, arcs)
    best_marks = _marks(instance, best)
    shared = set(best)
    if streets_apart := _main_streets(instance, [arc for arc in arcs if arc not in shared]):
        # A street that the best route only touches can still name another that follows it all the way.
        options = [f"By {street}" for street in streets_apart if street not in best_marks[:_STREETS_IN_A_TITLE]]
    else:
        options = [f"By {mark}" for mark in own_marks if mark not in best_marks]
    if options:
        options += [f"{options[0]} and {mark}" for mark in own_marks if f"By {mark}" != options[0]]
    options += [f"Avoiding {mark}" for mark in best_marks if mark not in own_marks]
    if len(arcs) == 1 and not own_marks:
        options.insert(0, f"By {parallel(instance, arcs[0]) or 'the direct arc'}")
    options += ["Another route", *(f"Route {number}" for number in range(len(taken) + 1, 2 * len(taken) + 2))]
    return next(option for option in options if option not in taken)


def _marks(instance: Instance, arcs: Sequence[int]) -> list[str]:
    """What a route may be named after, the most telling first."""
    return _main_streets(instance, arcs) or _middle_first(landmarks(instance, arcs))


def cut_short(name: str) -> str:
    """A name on one line, and short enough for a sentence."""
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def node_name(instance: Instance, node: int) -> str:
    name = str(instance.network.ids[node])
    return f"node {name}" if name.isdigit() else cut_short(name)


def _main_streets(instance: Instance, arcs: Sequence[int]) -> list[str]:
    """The route's streets, with the one that it follows furthest first."""
    return [street for street, _ in _length_by_street(instance, arcs).most_common()]


def _length_by_street(instance: Instance, arcs: Sequence[int]) -> Counter[str]:
    network = instance.network
    named = [arc for arc in arcs if network.street(arc).strip()]
    lengths = itinerary.arc_metres(instance, named)
    if lengths is None:
        lengths = np.nan_to_num(mean_costs(network.costs[named]), posinf=0)
    along: Counter[str] = Counter()
    for arc, length in zip(named, lengths.tolist(), strict=True):
        along[cut_short(network.street(arc))] += length
    return along


def streets_in_order(instance: Instance, arcs: Sequence[int]) -> list[str]:
    """The streets that the route follows furthest, in the order of travel."""
    along = _length_by_street(instance, arcs)
    least = _LEAST_SHARE_IN_A_TITLE * max(along.values(), default=0)
    streets = [street for street, length in along.most_common(_STREETS_IN_A_TITLE) if length >= least]
    passed = [cut_short(instance.network.street(arc)) for arc in arcs]
    return sorted(streets, key=passed.index)


def landmarks(instance: Instance, arcs: Sequence[int]) -> list[str]:
    """The nodes between the ends, if their names mean something to a reader."""
    nodes = instance.path_nodes(arcs)[1:-1]
    numbered = any(is_a_number(str(instance.network.ids[node])) for node in nodes)
    if numbered and (len(nodes) > _MOST_NUMBERED or instance.network.geographic):
        return []
    return [node_name(instance, node) for node in nodes]


def is_a_number(name: str) -> bool:
    """Such as 1042, n17 or 3,4."""
    return sum(letter.isalpha() for letter in name) < 2 and any(letter.isdigit() for letter in name)


def _middle_first(passed: list[str]) -> list[str]:
    middle = (len(passed) - 1) / 2
    return [passed[index] for index in sorted(range(len(passed)), key=lambda index: abs(index - middle))]


def parallel(instance: Instance, arc: int) -> str:
    """Which of several arcs between the same nodes this is. Nothing if it is the only one."""
    network = instance.network
    twins = np.flatnonzero((network.tails == network.tails[arc]) & (network.heads == network.heads[arc])).tolist()
    return f"arc {twins.index(arc) + 1} of {len(twins)}" if len(twins) > 1 else ""
