"""One trip after another, each beside the route of least expected cost."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.analysis.routes import expectation, neutral_probabilities
from choquet_gui.core.answer import cautions
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import delays
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import weighted_sum
from choquet_gui.core.search import sharing, solver
from choquet_gui.core.search.fast.opening import opening
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options
from choquet_gui.core.search.outcome import core_vector
from choquet_gui.core.trips.results import Ends, Trip


class Plan(NamedTuple):
    """All that a worker needs. Without ``compare``, a trip has only its solution."""

    instance: Instance
    options: Options
    compare: bool


class Planner:
    def __init__(self, plan: Plan) -> None:
        instance, self.options, self.compare = plan
        # An array that was sent from another process has lost its read-only mark, on which the kernels' types depend.
        self.instance = instance = replace(instance, network=replace(instance.network), start=0, goals=(0,))
        self._p = neutral_probabilities(instance.capacity)
        self._neutral = replace(
            expectation(instance, self._p),
            network=replace(instance.network) if len(instance.network.closures) else instance.network,
        )
        self._has_closures = len(instance.network.closures) + len(delays.marked_arcs(instance.network)) > 0
        self._scales = instance.measure.divisors(len(self._p))
        p = core_vector(instance.capacity, instance.disutility, instance.scenarios, self.options)
        p = opening(instance, p) if p is not None and self.options.algorithm == "auto" else p
        sharing.share(instance, (np.full(len(self._p), 1 / len(self._p)) if p is None else p) / self._scales)
        if self.compare:
            sharing.share(self._neutral, self._p / self._scales)

    def solve(self, batch: Sequence[Ends], should_stop: Callable[[], bool]) -> list[Trip]:
        return [self._trip(ends, should_stop) for ends in batch if not should_stop()]

    def _trip(self, ends: Ends, should_stop: Callable[[], bool]) -> Trip:
        if isinstance(ends, str):
            return Trip(Solution("unknown_place", self.options.algorithm, details={"message": ends}))
        instance = replace(self.instance, start=ends[0], goals=ends[1:])
        try:
            solution = solver.search(instance, self.options, should_stop=should_stop)[0]
        except ChoquetError as error:
            return Trip(Solution("error", self.options.algorithm, details={"message": str(error)}))
        closed = cautions.about_closed_sections(instance, solution.arcs or []) if self._has_closures else ""
        neutral = self._neutral_path(ends) if self.compare and solution.arcs is not None else None
        if neutral is None or solution.arcs is None:
            return Trip(solution, closed_sections=closed)
        other = solution if neutral == solution.arcs else Solution.of_path(instance, neutral)
        return Trip(solution, neutral, self._figures(instance, solution) + self._figures(instance, other), closed)

    def _neutral_path(self, ends: tuple[int, int]) -> list[int] | None:
        graph = Graph.of(trip := replace(self._neutral, start=ends[0], goals=ends[1:]))
        tree = sharing.first_tree(trip, graph, self._p / self._scales, graph.start)
        return graph.path(tree, graph.start).tolist() if tree.distance[graph.start] < math.inf else None

    def _figures(self, instance: Instance, route: Solution) -> tuple[float, ...]:
        costs = np.array(route.costs) / self._scales
        found = route.certainty_equivalent or 0.0, weighted_sum(costs, self._p), float(costs.max())
        if not instance.held_out:
            return found
        held = Distribution.of(instance, route.arcs or [], held_out=True)
        return *found, held.mean, held.worst_tenth
