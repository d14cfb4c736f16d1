"""The usual aims by their plain names. Each is a capacity, a disutility and a measure."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.capacity_odds import Cvar, Distortion, Probabilistic, Quantile
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.edits import SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import plain, real
from choquet_gui.core.model.vectors import Vector, shares


class Aim(NamedTuple):
    title: str
    meaning: str
    capacity: Callable[[Vector], Capacity]
    exponent: int = 1
    measure: str = "cost"


AIMS = {
    "average": Aim("Best on average", "The least expected cost.", lambda p: Distortion(p, 1)),
    "cautious": Aim(
        "Cautious", "Bad scenarios and long delays weigh more: the paper's v₁ and w(t) = t².", Distortion, 2
    ),
    "bad-days": Aim("Bad days", "The least mean cost over the worst tenth of outcomes.", lambda p: Cvar(p, 0.1)),
    "19-in-20": Aim("19 days in 20", "The least cost that is kept to on 19 days out of 20.", Quantile),
    "worst-case": Aim("Worst case", "The least cost in the route's own worst scenario.", lambda p: WorstCase(len(p))),
    "least-regret": Aim(
        "Least regret",
        "Never far behind the best route of any scenario.",
        lambda p: WorstCase(len(p)),
        measure="regret",
    ),
}


def adopt(instance: Instance, key: str, known: Vector = ()) -> SetFields:
    """The probabilities and the scales stay. A capacity without probabilities takes ``known`` ones, if they fit."""
    aim, capacity = AIMS[key], instance.capacity
    p = known if len(known) == capacity.size and not isinstance(capacity, Probabilistic) else _probabilities(capacity)
    w = Power(aim.exponent, plain(instance.disutility.reach))
    return SetFields(capacity=aim.capacity(p), disutility=w, measure=replace(instance.measure, kind=aim.measure))


def _probabilities(capacity: Capacity) -> Vector:
    return (
        shares(np.ones(capacity.size)) if isinstance(capacity, WorstCase) else Distortion.like(capacity).probabilities
    )


def current(instance: Instance) -> str | None:
    capacity, w = instance.capacity, instance.disutility
    p = capacity.probabilities if isinstance(capacity, Probabilistic) else (0,) * capacity.size
    rest = real(w.exponent) if isinstance(w, Power) else None, instance.measure.kind
    return next(
        (key for key, aim in AIMS.items() if rest == (aim.exponent, aim.measure) and aim.capacity(p) == capacity), None
    )
