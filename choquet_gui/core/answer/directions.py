"""A plan as directions: the main line, and what to do at each fork."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis import itinerary, verdicts
from choquet_gui.core.answer import phrases, signs, terms
from choquet_gui.core.model import delays, precision
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.plans import forks
from choquet_gui.core.plans.forks import Leg
from choquet_gui.core.plans.result import Plan
from choquet_gui.core.plans.sight import Group

_MOST_ALTERNATIVES = 3
_MOST_NODES_NAMED = 14
NEGLIGIBLE = 0.005
"""Of the cost of the trip. A smaller difference is not worth a figure."""


class Line(NamedTuple):
    """Arcs that the ``scenarios`` follow from a fork, or from the start, to the end of their trip."""

    scenarios: Group
    arcs: list[int]


class Turning(NamedTuple):
    """A way off a line, at the fork of this ``number``, which lies at a ``node``.

    All the scenarios of the ``group`` turn off here. Some may leave its ``line`` again, at a greater ``depth``.
    """

    number: int
    node: int
    depth: int
    group: Group
    line: Line
    text: str


class Directions(NamedTuple):
    """The ``main`` line is the likeliest scenario's. Its first arcs, the ``trunk``, are travelled in all scenarios."""

    trunk: list[int]
    main: Line
    turnings: list[Turning]


def directions(instance: Instance, plan: Plan) -> Directions:
    """The turnings are in the order of reading: each is followed by those off its own line."""
    return _Reader(instance, plan).read()


class _Reader:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        assert plan.routes is not None
        self._instance = instance
        self._plan = plan
        self._routes = plan.routes
        self._costs = np.array(plan.costs)
        self._arrives = np.array(plan.arrives)
        self._likelihoods = terms.likelihoods(instance).round(9)
        self._fork_count = 0
        self._usual = self._lead(tuple(range(len(plan.routes))))

    def read(self) -> Directions:
        trunk = forks.tree(self._routes)
        main = self._line(trunk)
        return Directions(main.arcs[: trunk.end], main, list(self._turnings_off(trunk, depth=0)))

    def _lead(self, group: Group) -> int:
        """The likeliest scenario of those that arrive, if any does. Of several, the first."""
        return max(group, key=lambda scenario: (self._arrives[scenario], self._likelihoods[scenario]))

    def _line(self, leg: Leg) -> Line:
        route = self._routes[self._lead(leg.group)]
        return Line(tuple(scenario for scenario in leg.group if self._routes[scenario] == route), route[leg.begin :])

    def _turnings_off(self, leg: Leg, depth: int) -> Iterator[Turning]:
        lead = self._lead(leg.group)
        route = self._routes[lead]
        while leg.branches:
            self._fork_count += 1
            number = self._fork_count
            node = self._instance.path_nodes(route)[leg.end]
            onward = next(branch for branch in leg.branches if lead in branch.group)
            for branch in leg.branches:
                if branch is not onward:
                    line = self._line(branch)
                    text = self._sentence(leg, branch, line, route)
                    yield Turning(number, node, depth, branch.group, line, text)
                    yield from self._turnings_off(branch, depth + 1)
            leg = onward

    def _sentence(self, leg: Leg, branch: Leg, line: Line, route: list[int]) -> str:
        """``route`` is that of the line which the branch leaves."""
        instance = self._instance
        sees = self._plan.planning.sees
        so_far = route[: leg.end]
        others = tuple(scenario for scenario in leg.group if scenario not in branch.group)
        ahead = route[leg.end] if leg.end < len(route) else None
        alternatives = signs.telling_signs(instance, sees, so_far, branch.group, others, ahead)
        conditions = [
            " and ".join(signs.sign_text(instance, sees, so_far, sign) for sign in seen) for seen in alternatives
        ]
        if len(conditions) > _MOST_ALTERNATIVES:
            conditions[_MOST_ALTERNATIVES:] = [
                f"what you saw shows otherwise that it is {_one_of(instance, branch.group)}"
            ]
        action = self._action(so_far, line)
        if any(seen[-1].steps < len(so_far) for seen in alternatives):
            action = f"then {signs.place(instance, so_far)} {action}"
        return f"If {', or '.join(conditions)}, {action}{self._outcome(so_far, line)}."

    def _action(self, so_far: list[int], line: Line) -> str:
        network = self._instance.network
        if not line.arcs:
            return "you are stranded" if self._plan.planning.give_up is None else "give up"
        retraced = 0
        for arc, earlier in zip(line.arcs, reversed(so_far), strict=False):
            if network.heads[arc] != network.tails[earlier]:
                break
            retraced += 1
        if not retraced:
            return signs.onward(self._instance, line.arcs, so_far)
        if retraced == len(line.arcs):
            return "turn back"
        back = [*so_far, *line.arcs[:retraced]]
        return f"turn back and {signs.onward(self._instance, line.arcs[retraced:], back)}"

    def _outcome(self, so_far: list[int], line: Line) -> str:
        """What the trip then costs beside the main line's, or where it ends short."""
        instance = self._instance
        if not self._arrives[line.scenarios[0]]:
            return f", and {stopping(instance, self._plan, [*so_far, *line.arcs])}" if line.arcs else ""
        if instance.measure.scales:
            return ""
        extra = self._costs[list(line.scenarios)] - self._costs[self._usual]
        extra[abs(extra) <= 1e-9 * self._costs[self._usual]] = 0
        least, most = (precision.say(abs(amount), instance.unit) for amount in (extra.min(), extra.max()))
        if not extra.any():
            return ", at no extra cost"
        if abs(extra).max() < NEGLIGIBLE * self._costs[self._usual]:
            return ", at about the same cost"
        if extra.min() >= 0:
            return f": {least} more" if least == most else f": {least} to {most} more"
        if extra.max() <= 0:
            return f": {least} less" if least == most else f": {most} to {least} less"
        return f": from {least} less to {most} more"


def _one_of(instance: Instance, group: Group) -> str:
    """Such as "dry weather or a jam"."""
    return " or ".join(phrases.noun(instance, scenario) for scenario in group)


def as_listed(instance: Instance, way: Directions, turning: Turning) -> str:
    """One of several turnings has its fork's number, as on the map, and the scenarios in which it is taken."""
    if len(way.turnings) == 1:
        return turning.text
    return f"{turning.number}. {turning.text.removesuffix('.')} ({phrases.whenever(instance, turning.group)})."


def stopping(instance: Instance, plan: Plan, route: Sequence[int]) -> str:
    """How a route ends short of a goal, such as "give up at 17th Street"."""
    verb = "you are stranded" if plan.planning.give_up is None else "give up"
    return f"{verb} {signs.place(instance, route)}"


def story(instance: Instance, plan: Plan, scenario: int) -> str:
    """What happens in one scenario: the way, and what it costs."""
    assert plan.routes is not None
    assert plan.arrives is not None
    route = plan.routes[scenario]
    when = phrases.when(instance, scenario)
    opening = f"{when[0].upper()}{when[1:]}"
    spent = float(instance.path_costs(route)[scenario]) if route else 0.0
    amount = precision.say(spent, instance.outcome_unit)
    if not route:
        return f"{opening}: {'you are already there' if plan.arrives[scenario] else stopping(instance, plan, route)}."
    sentences = [f"{opening}: {spelt_out(instance, route)}."]
    if plan.arrives[scenario]:
        sentences.append(f"You arrive after {amount}." if instance.outcome_unit else f"That costs {amount}.")
    else:
        sentences.append(f"Then {stopping(instance, plan, route)}, having spent {amount}.")
    if count := int(delays.delayed(instance, route)[:, scenario].sum()):
        sentences.append(f"You pass {phrases.counted(count, 'closed section')}, counted as a delay.")
    return " ".join(sentences)


def spelt_out(instance: Instance, route: Sequence[int]) -> str:
    """A route by its streets or, if they have no names, by its nodes. On the globe its length follows."""
    network = instance.network
    nodes = instance.path_nodes(route)
    metres = itinerary.metres(instance, route)
    if any(network.street(arc) for arc in route):
        listed = _by_street(instance, route)
    elif metres is not None and len(nodes) > _MOST_NODES_NAMED:
        return f"a way of {precision.say(metres, 'm')}"
    else:
        listed = verdicts.route_text(network.ids[nodes].tolist(), _MOST_NODES_NAMED)
    return listed if metres is None else f"{listed} ({precision.say(metres, 'm')})"


def _by_street(instance: Instance, route: Sequence[int]) -> str:
    nodes = instance.path_nodes(route)
    turns_back = [index for index in range(1, len(route)) if nodes[index + 1] == nodes[index - 1]]
    pieces = np.split(np.array(route), turns_back)
    streets = [[stretch.street for stretch in itinerary.stretches(instance, piece.tolist())] for piece in pieces]
    return " → turn back → ".join(" → ".join(names) or itinerary.UNNAMED for names in streets)
