"""The paired bars of an answer, for whatever draws them."""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.model import delays, precision, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats
from choquet_gui.core.plans.result import Plan


class Bar(NamedTuple):
    """``length`` runs from 0 to 1. A road that is closed and counts as no delay has no length."""

    length: float
    text: str
    closed: bool


class Series(NamedTuple):
    """``route`` is None for a plan."""

    name: str
    route: Route | None
    bars: list[Bar]


def series(answer: Answer) -> list[Series]:
    """A bar in each scenario for the route, and then for the plan or else the rival, if it has either."""
    instance = answer.instance
    assert answer.route is not None
    if answer.plan:
        plan = answer.plan.plan
        fixed, planned = _lengths(instance, np.array([answer.route.costs, plan.costs]))
        fixed_bars = _route_bars(instance, answer.route, fixed)
        return [
            Series("Fixed route", answer.route, fixed_bars),
            Series("Plan", None, _plan_bars(instance, plan, planned)),
        ]
    named = [("This route", answer.route), *([(answer.rival.name, answer.rival)] if answer.rival else [])]
    lengths = _lengths(instance, np.array([route.costs for _, route in named]))
    rows = zip(named, lengths, strict=True)
    return [Series(name, route, _route_bars(instance, route, row)) for (name, route), row in rows]


def _lengths(instance: Instance, costs: Floats) -> list[list[float]]:
    lengths = np.where(costs < math.inf, costs, 0) / instance.measure.divisors(len(instance.scenarios))
    return (lengths / (lengths.max(initial=0) or 1)).tolist()


def _route_bars(instance: Instance, route: Route, lengths: list[float]) -> list[Bar]:
    cells = zip(lengths, route.costs.tolist(), delays.closing(instance, route.arcs).tolist(), strict=True)
    return [Bar(length, _text(cost, instance.outcome_unit, closed), closed) for length, cost, closed in cells]


def _plan_bars(instance: Instance, plan: Plan, lengths: list[float]) -> list[Bar]:
    drawn = []
    cells = zip(lengths, plan.routes or (), plan.costs or (), plan.arrives or (), strict=True)
    for scenario, (length, route, cost, arrives) in enumerate(cells):
        closed = bool(delays.closing(instance, route)[scenario])
        text = _text(cost, instance.outcome_unit, closed)
        if not arrives:
            text = "stranded" if cost == math.inf else f"give up; {text}"
        drawn.append(Bar(length, text, closed or not arrives))
    return drawn


def _text(cost: float, unit: str, closed: bool) -> str:
    figure = precision.say(cost, unit)
    return f"{values.CLOSED}; {figure}" if closed and cost < math.inf else figure
