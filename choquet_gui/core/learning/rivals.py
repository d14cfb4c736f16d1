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

_MOST = 1500


class Rivals:
    """Routes that are closed in a scenario, or on which w overflows, take no part. ``complete`` says that every path
    of the network is one of these or is dominated by one.
    """

    def __init__(self, instance: Instance, family: Family, solve: Limited) -> None:
        network, self.family, self.solve = instance.network, family, solve
        self.whole = instance.pinned()
        costs = network.costs.copy()
        costs[network.closures] = np.inf
        self.instance = (
            replace(self.whole, network=replace(network, costs=costs)) if len(network.closures) else self.whole
        )
        self.paths: list[list[int]] = []
        self.costs, self.levels = np.zeros((2, 0, family.size))
        self.features = np.zeros((0, len(family.total)))
        self.complete, self._left_out = False, bool(len(network.closures))

    def levels_of(self, costs: Floats) -> Floats:
        return self.whole.disutility(self.whole.outcomes(costs))

    def add(self, arcs: list[int]) -> bool:
        """Says whether it is new, and dominated by none."""
        levels = self.levels_of(costs := self.whole.path_costs(arcs))
        self._left_out |= not levels.max() < 1e300
        if not levels.max() < 1e300 or (self.costs <= costs).all(axis=1).any():
            return False
        self.paths.append(arcs)
        self.costs, self.levels = np.vstack([self.costs, costs]), np.vstack([self.levels, levels])
        self.features = np.vstack([self.features, self.family.features(levels)])
        return True

    def add_best_under(self, capacity: Capacity) -> bool:
        arcs = self.solve(replace(self.instance, capacity=capacity)).arcs
        return arcs is not None and self.add(arcs)

    def gather(self, corners: Floats) -> None:
        """The best at some corners of the family, and then all others if they can be listed."""
        for point in (corners.mean(axis=0), *np.unique(corners.round(9), axis=0)[:16]):
            self.add_best_under(self.family.capacity(point))
        if not self.paths:
            raise ChoquetError(
                "No route from the start to a goal is open in every scenario, so there is nothing to ask."
            )
        watch = Watch(Options(time_limit=self.solve.seconds), should_stop=self.solve.should_stop)
        found = pareto.frontier(replace(self.instance, capacity=WorstCase(self.family.size)), self.costs, watch)
        if self.solve.should_stop():
            raise Cancelled
        if found is not None and len(found) <= _MOST:
            for arcs in found:
                self.add(arcs)
            self.complete = not self._left_out
