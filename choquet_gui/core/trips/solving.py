"""Solving one trip after another, each beside the neutral route of least expected cost."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.analysis.routes import expectation, neutral_probabilities
from choquet_gui.core.answer import cautions
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import delays
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, weighted_sum
from choquet_gui.core.search import neighbourhood, sharing, solver
from choquet_gui.core.search.fast.opening import opening
from choquet_gui.core.search.options import Options
from choquet_gui.core.search.outcome import core_vector
from choquet_gui.core.trips.results import Comparison, Figures, Trip


class Problem(NamedTuple):
    """What all the trips share, which is all that a worker needs. ``compare`` asks for the neutral routes too."""

    instance: Instance
    options: Options
    compare: bool


class Ends(NamedTuple):
    """The nodes at which a trip starts and ends."""

    start: int
    goal: int


class UnknownPlace(NamedTuple):
    """Why a trip has no ends."""

    message: str


Request: TypeAlias = Ends | UnknownPlace
"""A trip that has yet to be solved. One with an unknown place travels with the others, so as to keep its turn."""


class TripSolver:
    """Solves the trips of one problem. Trips to the same goal share their first shortest-path tree."""

    def __init__(self, problem: Problem) -> None:
        self._options = problem.options
        self._compare = problem.compare
        # An array that was sent from another process has lost its read-only mark, on which the kernels' types depend.
        # A new Network marks its arrays again.
        network = replace(problem.instance.network)
        self._instance = replace(problem.instance, network=network, start=0, goals=(0,))
        self._has_closures = len(network.closures) > 0 or len(delays.marked_arcs(network)) > 0
        self._probabilities = neutral_probabilities(self._instance.capacity)
        self._scales = self._instance.measure.divisors(len(self._probabilities))
        self._neutral_weights = self._probabilities / self._scales
        self._neutral = expectation(self._instance, self._probabilities)
        if len(network.closures):
            # Which closures count depends on the capacity, and trees are shared by network.
            self._neutral = replace(self._neutral, network=replace(network))
        sharing.share(self._instance, self._first_probabilities() / self._scales)
        if self._compare:
            sharing.share(self._neutral, self._neutral_weights)

    def _first_probabilities(self) -> Floats:
        """The probabilities under which each search grows its first tree."""
        instance = self._instance
        p = core_vector(instance.capacity, instance.disutility, instance.scenarios, self._options)
        if p is None:
            size = len(instance.scenarios)
            return np.full(size, 1 / size)
        if self._options.algorithm == "auto":
            return opening(instance, p)
        return p

    def solve(self, batch: Sequence[Request], should_stop: Callable[[], bool]) -> list[Trip]:
        """The solved trips, in order. Once ``should_stop`` is true, the rest are left out."""
        return [self._solve_trip(request, should_stop) for request in batch if not should_stop()]

    def _solve_trip(self, request: Request, should_stop: Callable[[], bool]) -> Trip:
        if isinstance(request, UnknownPlace):
            return self._failed("unknown_place", request.message)
        instance = _between(self._instance, request)
        try:
            solution, _ = solver.search(instance, self._options, should_stop=should_stop)
        except ChoquetError as error:
            return self._failed("error", str(error))
        closed_sections = ""
        if self._has_closures:
            closed_sections = cautions.about_closed_sections(instance, solution.arcs or [])
        neutral_arcs = None
        if self._compare and solution.arcs is not None:
            neutral_arcs = self._neutral_path(request)
        if neutral_arcs is None:
            return Trip(solution, closed_sections=closed_sections)
        neutral = solution if neutral_arcs == solution.arcs else Solution.of_path(instance, neutral_arcs)
        comparison = Comparison(self._figures(instance, solution), self._figures(instance, neutral))
        return Trip(solution, neutral_arcs, comparison, closed_sections)

    def _failed(self, status: str, message: str) -> Trip:
        return Trip(Solution(status, self._options.algorithm, details={"message": message}))

    def _neutral_path(self, ends: Ends) -> list[int] | None:
        instance = _between(self._neutral, ends)
        searched = neighbourhood.searched(instance, self._probabilities, neighbourhood.ends_of(instance))
        path = neighbourhood.lightest_route(searched.instance, self._neutral_weights)
        return None if path is None else searched.document_arcs(path).tolist()

    def _figures(self, instance: Instance, route: Solution) -> Figures:
        costs = np.array(route.costs) / self._scales
        figures = Figures(
            certainty_equivalent=route.certainty_equivalent or 0.0,
            mean=weighted_sum(costs, self._probabilities),
            worst=float(costs.max()),
        )
        if not instance.held_out:
            return figures
        held_out = Distribution.of(instance, route.arcs or [], held_out=True)
        return figures._replace(held_out_mean=held_out.mean, held_out_worst_tenth=held_out.worst_tenth)


def _between(instance: Instance, ends: Ends) -> Instance:
    return replace(instance, start=ends.start, goals=(ends.goal,))
