"""A route as a person follows it: street by street."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from choquet_gui.core.analysis import distributions
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats

UNNAMED = "(unnamed road)"


class Stretch(NamedTuple):
    """``detour`` says that the usual route does not go this way."""

    street: str
    arcs: list[int]
    costs: Floats
    detour: bool


def stretches(instance: Instance, arcs: Sequence[int], usual: Sequence[int] | None = None) -> list[Stretch]:
    """Nothing, if none of the route's arcs has a name."""
    names = [instance.network.street(arc) or UNNAMED for arc in arcs]
    if set(names) <= {UNNAMED}:
        return []
    shared, found = set(arcs if usual is None else usual), []
    for (street, detour), run in itertools.groupby(
        zip(names, arcs, strict=True), lambda one: (one[0], one[1] not in shared)
    ):
        own = [arc for _, arc in run]
        found.append(Stretch(street, own, instance.path_costs(own), detour))
    return found


def titles(instance: Instance) -> tuple[str, ...]:
    """Those of :func:`figures`."""
    return distributions.FIGURES if distributions.applies(instance) else instance.scenarios


def figures(instance: Instance, stretch: Stretch) -> list[float]:
    if distributions.applies(instance):
        return list(distributions.Distribution.of(instance, stretch.arcs).figures())
    return stretch.costs.tolist()
