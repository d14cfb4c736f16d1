"""The routes that could be the best under some capacity of a family."""

from dataclasses import replace

import numpy as np

from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning.families import Family
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import pareto
from choquet_gui.core.search.options import Options, Watch

_MOST_LISTED = 1500
"""A longer Pareto frontier is not used, as the wait for each question grows with the number of rivals."""
_MOST_CORNERS = 16
"""How many corners are solved at the outset. Each takes a search."""


def disutilities_of(instance: Instance, costs: Floats | tuple[float, ...]) -> Floats:
    """w of a route's outcome in each scenario."""
    return instance.disutility(instance.outcomes(costs))


def are_comparable(disutilities: Floats) -> bool:
    """False for a route that is closed in a scenario, or on which w overflows."""
    return bool(disutilities.max() < 1e300)


def _without_closed_arcs(instance: Instance) -> Instance:
    """The instance in which an arc that is closed in any scenario is closed in all."""
    network = instance.network
    if not len(network.closures):
        return instance
    costs = network.costs.copy()
    costs[network.closures] = np.inf
    return replace(instance, network=replace(network, costs=costs))


class Rivals:
    """The routes that an interview chooses among. Those closed in a scenario, or on which w overflows, take no part.

    A rival is known by its row in ``paths``, ``costs``, ``disutilities`` and ``features``. ``complete`` says that every
    path of the network is a rival, or is dominated by one.
    """

    def __init__(self, instance: Instance, family: Family, solve: Limited) -> None:
        self._instance = instance.pinned()
        self._searched = _without_closed_arcs(self._instance)
        self._family = family
        self._solve = solve
        self._any_left_out = len(instance.network.closures) > 0
        self.paths: list[list[int]] = []
        self.costs = np.zeros((0, family.size))
        self.disutilities = np.zeros((0, family.size))
        self.features = np.zeros((0, family.parameter_count))
        self.complete = False

    def gather(self, corners: Floats) -> None:
        """Find the best routes at the centre and at some corners of the family, then all others if they are few."""
        distinct_corners = np.unique(corners.round(9), axis=0)
        for point in (corners.mean(axis=0), *distinct_corners[:_MOST_CORNERS]):
            self.add_best_under(self._family.capacity(point))
        if not self.paths:
            raise ChoquetError(
                "No route from the start to a goal is open in every scenario, so there is nothing to ask."
            )
        self._add_pareto_frontier()

    def add_best_under(self, capacity: Capacity) -> bool:
        """Solve under a capacity, and say whether that gave a new rival."""
        arcs = self._solve(replace(self._searched, capacity=capacity)).arcs
        return arcs is not None and self._add(arcs)

    def _add_pareto_frontier(self) -> None:
        watch = Watch(Options(time_limit=self._solve.seconds), should_stop=self._solve.should_stop)
        instance = replace(self._searched, capacity=WorstCase(self._family.size))
        frontier = pareto.frontier(instance, self.costs, watch)
        if self._solve.should_stop():
            raise Cancelled
        if frontier is None or len(frontier) > _MOST_LISTED:
            return
        for arcs in frontier:
            self._add(arcs)
        self.complete = not self._any_left_out

    def _add(self, arcs: list[int]) -> bool:
        """Add a path, unless it can take no part or a rival is as cheap in every scenario. Says whether it did."""
        costs = self._instance.path_costs(arcs)
        disutilities = disutilities_of(self._instance, costs)
        if not are_comparable(disutilities):
            self._any_left_out = True
            return False
        if (self.costs <= costs).all(axis=1).any():
            return False
        self.paths.append(arcs)
        self.costs = np.vstack([self.costs, costs])
        self.disutilities = np.vstack([self.disutilities, disutilities])
        self.features = np.vstack([self.features, self._family.features(disutilities)])
        return True
