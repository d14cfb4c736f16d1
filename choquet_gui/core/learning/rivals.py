"""The routes that could be the best for the person who is asked."""

from dataclasses import replace

import numpy as np

from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning.families import Family
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.closures import Mask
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


def _without_closed_arcs(instance: Instance, possible: Mask) -> Instance:
    """The instance in which an arc that is closed in any possible scenario is closed in all."""
    network = instance.network
    if not len(network.closures):
        return instance
    costs = network.costs.copy()
    costs[(costs[:, possible] == np.inf).any(axis=1)] = np.inf
    return replace(instance, network=replace(network, costs=costs))


class Rivals:
    """The routes that an interview chooses among. Those closed in a scenario, or on which w overflows, take no part.

    Only the ``possible`` scenarios count; in the others, a disutility is 0. A rival is known by its row in ``paths``,
    ``costs`` and ``disutilities``. ``complete`` says that every path of the network is a rival, or is dominated by one.
    """

    def __init__(self, instance: Instance, possible: Mask, solve: Limited) -> None:
        self.instance = instance.pinned()
        self.possible = possible
        self.solve = solve
        self._searched = _without_closed_arcs(self.instance, possible)
        self._any_left_out = len(instance.network.closures) > 0
        self.paths: list[list[int]] = []
        self.costs = np.zeros((0, len(possible)))
        self.disutilities = np.zeros((0, len(possible)))
        self.complete = False

    def require_some(self) -> None:
        """Raise if the searches so far have found no route."""
        if self.paths:
            return
        reason = "No route from the start to a goal is open in every scenario, so there is nothing to ask."
        if len(self.instance.network.closures):
            raise ChoquetError(f"{reason} Solve to see where the way is cut, and to count closed roads as a delay.")
        raise ChoquetError(f"{reason} Solve to see why.")

    def add_best_under(self, capacity: Capacity) -> bool:
        """Solve under a capacity, and say whether that gave a new rival."""
        arcs = self.solve(replace(self._searched, capacity=capacity)).arcs
        return arcs is not None and self._add(arcs)

    def add_pareto_frontier(self, seconds: float) -> None:
        """Add all the paths that no other dominates, if they are few and can be listed in time."""
        watch = Watch(Options(time_limit=seconds), should_stop=self.solve.should_stop)
        instance = replace(self._searched, capacity=WorstCase(len(self.possible)))
        frontier = pareto.frontier(instance, self.costs, watch)
        if self.solve.should_stop():
            raise Cancelled
        if frontier is None or len(frontier) > _MOST_LISTED:
            return
        for arcs in frontier:
            self._add(arcs)
        self.complete = not self._any_left_out

    def _add(self, arcs: list[int]) -> bool:
        """Add a path, unless it can take no part or a rival is as cheap in every scenario. Says whether it did."""
        costs = self.instance.path_costs(arcs)
        disutilities = np.where(self.possible, disutilities_of(self.instance, costs), 0)
        if not are_comparable(disutilities):
            self._any_left_out = True
            return False
        if (self.costs <= costs)[:, self.possible].all(axis=1).any():
            return False
        self.paths.append(arcs)
        self.costs = np.vstack([self.costs, costs])
        self.disutilities = np.vstack([self.disutilities, disutilities])
        return True


class FamilyRivals(Rivals):
    """Rivals with their ``features`` in a family of capacities, under which every scenario is possible."""

    def __init__(self, instance: Instance, family: Family, solve: Limited) -> None:
        super().__init__(instance, np.ones(family.size, dtype=bool), solve)
        self._family = family
        self.features = np.zeros((0, family.parameter_count))

    def gather_at(self, corners: Floats) -> None:
        """Find the best routes at the centre and at some corners of the family, then all others if they are few."""
        distinct_corners = np.unique(corners.round(9), axis=0)
        for point in (corners.mean(axis=0), *distinct_corners[:_MOST_CORNERS]):
            self.add_best_under(self._family.capacity(point))
        self.require_some()
        self.add_pareto_frontier(self.solve.seconds)

    def _add(self, arcs: list[int]) -> bool:
        is_new = super()._add(arcs)
        if is_new:
            self.features = np.vstack([self.features, self._family.features(self.disutilities[-1])])
        return is_new
