"""Whether someone who thought again on the way, with updated beliefs, would keep to a plan."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.cancelling import ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.plans import forks
from choquet_gui.core.plans.forks import Lesson
from choquet_gui.core.plans.result import Plan
from choquet_gui.core.plans.sight import Group, Sight
from choquet_gui.core.search.options import Options

_SECONDS_EACH = 3
_ZERO = 1e-12
"""A denominator below this is zero, but for rounding."""
_TIE = 1e-9


class Verdict(Enum):
    KEEPS = auto()
    DEPARTS = auto()
    UNDEFINED = auto()
    """The rule divides zero by zero."""
    TOO_MANY = auto()
    """The updated beliefs would not fit in a table."""
    UNSETTLED = auto()
    """The search was stopped, or could not rank the plans, before it had found a better one."""


class Thought(NamedTuple):
    """The second thought of someone who has learned, at a ``lesson``, that the scenario is one of a ``group``.

    ``kept`` is the rest of the plan and ``best`` the best way on, both judged by the updated beliefs, with what has
    been spent. They cover the group's scenarios alone. ``undefined_for`` is an event on which the rule fails.
    """

    lesson: Lesson
    group: Group
    verdict: Verdict
    kept: Plan | None = None
    best: Plan | None = None
    undefined_for: Group = ()


class Undefined(Exception):
    """The generalised Bayes rule gives 0 / 0 for this event."""

    def __init__(self, event: Group) -> None:
        self.event = event


def updated(v: Capacity, group: Group) -> Table:
    """v(A | E) = v(A ∩ E) / (v(A ∩ E) + 1 − v(A ∪ Eᶜ)) over the scenarios of E. Raises :class:`Undefined`.

    v(∅ | E) is 0 by definition, whatever the rule gives.

    >>> v = Capacity.from_dict({"kind": "distortion", "probabilities": ["1/3"] * 3, "exponent": 2}, "abc")
    >>> updated(v, (0, 1)).table().round(4).tolist()
    [0.0, 0.8333, 0.8333, 1.0]
    """
    members = list(group)
    alone = v.formula(lambda weights: events.totals(weights[members]))[1:]
    with_the_rest = v.formula(lambda weights: events.totals(weights[members]) + np.delete(weights, members).sum())[1:]
    with_the_rest[-1] = 1
    denominators = alone + (1 - with_the_rest).clip(0)
    if len(failing := np.flatnonzero(denominators < _ZERO)):
        raise Undefined(tuple(group[member] for member in events.members(int(failing[0]) + 1)))
    return Table.computed(np.append(0, alone / denominators))


def second_thoughts(instance: Instance, plan: Plan, should_stop: Callable[[], bool] | None = None) -> Iterator[Thought]:
    """A thought for each thing that can be learned on the way. Each takes a search. Raises Cancelled."""
    assert plan.routes is not None
    tick = ticker(should_stop)
    instance = instance.pinned(tick)
    for lesson in forks.lessons(instance, Sight(instance, plan.planning.sees), plan.routes):
        for group in lesson.parts:
            thought = _think_again(instance, plan, lesson, group, should_stop)
            tick()
            yield thought


def _think_again(
    instance: Instance, plan: Plan, lesson: Lesson, group: Group, should_stop: Callable[[], bool] | None
) -> Thought:
    from choquet_gui.core.plans import search

    assert plan.routes is not None
    if len(group) > limits.TABLE_SCENARIOS:
        return Thought(lesson, group, Verdict.TOO_MANY)
    try:
        beliefs = updated(instance.capacity, group)
    except Undefined as undefined:
        return Thought(lesson, group, Verdict.UNDEFINED, undefined_for=undefined.event)
    so_far = plan.routes[group[0]][: lesson.steps]
    rest = [plan.routes[scenario][lesson.steps :] for scenario in group]
    ahead = _from_here(instance, group, so_far, beliefs)
    kept = Plan.of_routes(ahead, plan.planning, rest)
    try:
        options = Options(time_limit=_SECONDS_EACH)
        best = search.search(ahead, plan.planning, options, should_stop=should_stop, routes=rest, so_far=so_far)
    except ChoquetError:
        return Thought(lesson, group, Verdict.UNSETTLED, kept)
    assert kept.value is not None
    if best.value is not None and best.value < kept.value * (1 - _TIE):
        return Thought(lesson, group, Verdict.DEPARTS, kept, best)
    return Thought(lesson, group, Verdict.UNSETTLED if best.status == "limit" else Verdict.KEEPS, kept, best)


def _from_here(instance: Instance, group: Group, so_far: list[int], beliefs: Capacity) -> Instance:
    """The rest of the trip, for a group's scenarios. What has been spent lowers the origins, so it still counts."""
    members = list(group)
    network = instance.network
    origins = (instance.origins() - instance.path_costs(so_far))[members]
    return replace(
        instance,
        network=replace(network, costs=np.ascontiguousarray(network.costs[:, members])),
        scenarios=tuple(instance.scenarios[scenario] for scenario in group),
        start=instance.path_nodes(so_far)[-1],
        capacity=beliefs,
        measure=Measure("regret", instance.measure.among(members).scales, origins),
    )
