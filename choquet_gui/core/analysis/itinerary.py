"""A route as a person follows it: street by street."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis import distributions
from choquet_gui.core.model import delays, geometry, names
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats

UNNAMED = "(unnamed road)"


class Stretch(NamedTuple):
    """A run of arcs along one street. ``detour`` says that the usual route does not go this way."""

    street: str
    arcs: list[int]
    costs: Floats
    detour: bool
    closed_in: list[int]
    """The scenarios in which some of it is closed, whether or not that counts as a delay."""
    metres: float | None


def stretches(instance: Instance, arcs: Sequence[int], usual: Sequence[int] | None = None) -> list[Stretch]:
    """A route's stretches, or none if no arc of it has a name. Those that leave the ``usual`` path are detours."""
    network = instance.network
    if not any(network.street(arc) for arc in arcs):
        return []
    usual_arcs = set(arcs if usual is None else usual)

    def street_and_detour(arc: int) -> tuple[str, bool]:
        return network.street(arc) or UNNAMED, arc not in usual_arcs

    listed = []
    for (street, detour), run in itertools.groupby(arcs, street_and_detour):
        along = list(run)
        closed_in = np.flatnonzero(delays.closing(instance, along)).tolist()
        listed.append(Stretch(street, along, instance.path_costs(along), detour, closed_in, metres(instance, along)))
    return listed


def arc_metres(instance: Instance, arcs: Sequence[int]) -> Floats | None:
    """Each arc's length along its bends. None off the globe, or if a node has no place."""
    network = instance.network
    if not network.geographic:
        return None
    lengths = np.array([geometry.arc_metres(network, arc) for arc in arcs])
    return None if np.isnan(lengths).any() else lengths


def metres(instance: Instance, arcs: Sequence[int]) -> float | None:
    """The length of some arcs together, if it is known."""
    lengths = arc_metres(instance, arcs)
    return None if lengths is None else float(lengths.sum())


def titles(instance: Instance) -> tuple[str, ...]:
    """The title of each of the :func:`figures`."""
    return distributions.FIGURES if distributions.applies(instance) else names.scenario_titles(instance)


def figures(instance: Instance, arcs: Sequence[int]) -> list[float]:
    """The cost of some arcs in each scenario or, among many scenarios, its distribution in brief."""
    if distributions.applies(instance):
        return list(distributions.Distribution.of(instance, arcs).figures())
    return instance.path_costs(arcs).tolist()


def closed_figures(instance: Instance, arcs: Sequence[int]) -> list[bool]:
    """Whether each of the :func:`figures` is the cost of a closed road. In a distribution only the worst can be."""
    closed = delays.closing(instance, arcs)
    if distributions.applies(instance):
        return [title == "Worst" and bool(closed.any()) for title in distributions.FIGURES]
    return closed.tolist()
