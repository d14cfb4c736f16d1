"""The usual aims by their plain names. Each is a capacity, a disutility and a measure."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.capacity import TOLERANCE, Capacity
from choquet_gui.core.model.capacity_kinds import Intervals, WorstCase
from choquet_gui.core.model.capacity_odds import Cvar, Distortion, Probabilistic, Quantile
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.edits import SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import plain, real, reals
from choquet_gui.core.model.vectors import Vector, shares


class Aim(NamedTuple):
    """``capacity`` makes the aim's capacity from the scenarios' probabilities. ``exponent`` is that of w."""

    title: str
    meaning: str
    capacity: Callable[[Vector], Capacity]
    exponent: int = 1
    measure: str = "cost"


def _worst_case(p: Vector) -> Capacity:
    return WorstCase(len(p))


AIMS = {
    "average": Aim("Best on average", "The least expected cost.", lambda p: Distortion(p, exponent=1)),
    "cautious": Aim(
        "Cautious", "Bad scenarios and long delays weigh more: the paper's v₁ and w(t) = t².", Distortion, exponent=2
    ),
    "bad-days": Aim("Bad days", "The least mean cost over the worst tenth of outcomes.", lambda p: Cvar(p, tail=0.1)),
    "19-in-20": Aim("19 days in 20", "The least that you must allow, to be in time 19 days in 20.", Quantile),
    "worst-case": Aim("Worst case", "The least cost in the route's own worst scenario.", _worst_case),
    "least-regret": Aim(
        "Least regret", "Never far behind the best route of any scenario.", _worst_case, measure="regret"
    ),
}


def adopt(instance: Instance, key: str, remembered: Vector = ()) -> SetFields:
    """The edit that gives an instance an aim. Its probabilities and its scales stay.

    A capacity without probabilities takes the ``remembered`` ones, if there is one for each scenario.
    """
    aim = AIMS[key]
    return SetFields(
        capacity=aim.capacity(_probabilities(instance.capacity, remembered)),
        disutility=Power(aim.exponent, plain(instance.disutility.reach)),
        measure=replace(instance.measure, kind=aim.measure),
    )


def _probabilities(capacity: Capacity, remembered: Vector) -> Vector:
    if len(remembered) == capacity.size and not isinstance(capacity, Probabilistic):
        return remembered
    if isinstance(capacity, WorstCase):
        return shares(np.ones(capacity.size))
    probabilities = Distortion.like(capacity).probabilities
    return _within(capacity, probabilities) if isinstance(capacity, Intervals) else probabilities


def _within(ranges: Intervals, probabilities: Vector) -> Vector:
    """The probabilities if they lie in the ranges, and otherwise some that do, each as far along its own range."""
    lower, slack, left_over = ranges.terms()
    above_lower = reals(probabilities) - lower
    if ((above_lower >= -TOLERANCE) & (above_lower <= slack + TOLERANCE)).all():
        return probabilities
    return shares(lower + left_over * reals(shares(slack)))


def current(instance: Instance) -> str | None:
    """The key of the aim that an instance has, or None if its beliefs are the user's own."""
    w = instance.disutility
    if not isinstance(w, Power):
        return None
    capacity = instance.capacity
    p = capacity.probabilities if isinstance(capacity, Probabilistic) else (0,) * capacity.size
    for key, aim in AIMS.items():
        if aim.exponent == real(w.exponent) and aim.measure == instance.measure.kind and aim.capacity(p) == capacity:
            return key
    return None
