"""The paired bars of an answer, for whatever draws them."""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.model import delays, precision, values


class Bar(NamedTuple):
    """``length`` runs from 0 to 1. A road that is closed and counts as no delay has no length."""

    length: float
    text: str
    closed: bool


class Series(NamedTuple):
    route: Route
    bars: list[Bar]


def series(answer: Answer) -> list[Series]:
    """A bar in each scenario for the route, and then for its rival if it has one."""
    instance = answer.instance
    routes = [route for route in (answer.route, answer.rival) if route]
    costs = np.array([route.costs for route in routes])
    lengths = np.where(costs < math.inf, costs, 0) / instance.measure.divisors(len(instance.scenarios))
    lengths /= lengths.max(initial=0) or 1
    drawn = []
    for route, route_lengths in zip(routes, lengths.tolist(), strict=True):
        closed = delays.closing(instance, route.arcs).tolist()
        cells = zip(route_lengths, route.costs.tolist(), closed, strict=True)
        bars = [Bar(length, _text(cost, instance.outcome_unit, shut), shut) for length, cost, shut in cells]
        drawn.append(Series(route, bars))
    return drawn


def _text(cost: float, unit: str, closed: bool) -> str:
    figure = precision.say(cost, unit)
    return f"{values.CLOSED}; {figure}" if closed and cost < math.inf else figure
