"""Solving one trip after another, each beside the neutral route of least expected cost."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.analysis.routes import expectation, neutral_probabilities
from choquet_gui.core.answer import cautions, phrases
from choquet_gui.core.cancelling import Cancelled, ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import delays
from choquet_gui.core.model.doors import Ends, Leg
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.projection import Projection
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, weighted_sum
from choquet_gui.core.search import neighbourhood, origins, sharing, solver
from choquet_gui.core.search.fast.opening import opening
from choquet_gui.core.search.options import Options
from choquet_gui.core.search.outcome import core_vector
from choquet_gui.core.trips.cut_off import CutOff
from choquet_gui.core.trips.results import Figures, Trip


class Problem(NamedTuple):
    """What all the trips share, which is all that a worker needs. ``compare`` asks for the neutral routes too."""

    instance: Instance
    options: Options
    compare: bool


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
        self._cut_off = CutOff(self._instance)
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
        try:
            instance = origins.pinned(self._instance, request, ticker(should_stop))
            solution, leg = self._search(instance, request, should_stop)
        except ChoquetError as error:
            return self._failed("error", str(error))
        except Cancelled:
            return self._failed("limit", "cancelled")
        cut_off_in = self._cut_off.scenarios(request, solution.arcs)
        trip = Trip(solution, leg, closures=self._about_closures(instance, solution, cut_off_in), cut_off_in=cut_off_in)
        if not self._compare or leg is None:
            return trip
        trip = trip._replace(figures=self._figures(instance, solution, leg))
        neutral_leg = self._neutral_leg(request)
        if neutral_leg is None:
            return trip
        if neutral_leg == leg:
            return trip._replace(neutral_leg=leg, neutral_figures=trip.figures)
        costs = neutral_leg.costs(instance.network.costs)
        neutral = Solution.scored([], [], costs, instance.capacity, instance.disutility, instance.outcomes(costs))
        return trip._replace(neutral_leg=neutral_leg, neutral_figures=self._figures(instance, neutral, neutral_leg))

    def _search(self, instance: Instance, ends: Ends, should_stop: Callable[[], bool]) -> tuple[Solution, Leg | None]:
        """Between doors, the solution names the first and the last arc, but costs only the parts that are travelled."""
        if ends.has_doors:
            p = core_vector(instance.capacity, instance.disutility, instance.scenarios, self._options)
            searched = neighbourhood.searched(instance, p, ends)
        else:
            searched = Projection(instance).with_ends(ends)
        solution, _ = solver.search(searched.instance, self._options, should_stop=should_stop)
        if solution.arcs is None:
            return solution, None
        leg = searched.leg(solution.arcs, ends)
        return (_in_document(instance, solution, leg) if ends.has_doors else solution), leg

    def _about_closures(self, instance: Instance, solution: Solution, cut_off_in: list[int]) -> str:
        if not self._has_closures:
            return ""
        if solution.arcs is not None:
            return cautions.about_closed_sections(instance, solution.arcs)
        if len(cut_off_in) == len(instance.scenarios):
            return "There is no way in any scenario."
        if cut_off_in:
            return f"There is no open way {phrases.whenever(instance, cut_off_in)}."
        if solution.status == "unreachable":
            return "Each scenario leaves a way, but no one route stays open in all of them."
        return ""

    def _failed(self, status: str, message: str) -> Trip:
        return Trip(Solution(status, self._options.algorithm, details={"message": message}))

    def _neutral_leg(self, ends: Ends) -> Leg | None:
        searched = neighbourhood.searched(self._neutral, self._probabilities, ends)
        path = neighbourhood.lightest_route(searched.instance, self._neutral_weights)
        return None if path is None else searched.leg(path, ends)

    def _figures(self, instance: Instance, route: Solution, leg: Leg) -> Figures:
        costs = np.array(route.costs) / self._scales
        figures = Figures(
            certainty_equivalent=route.certainty_equivalent or 0.0,
            mean=weighted_sum(costs, self._probabilities),
            worst=float(costs.max()),
        )
        if not instance.held_out:
            return figures
        count = len(instance.held_out)
        held_out = Distribution(instance.held_out, leg.costs(instance.network.held), np.full(count, 1 / count))
        return figures._replace(
            held_out_mean=held_out.mean,
            held_out_worst_tenth=held_out.worst_tenth,
            held_out_closed=cautions.closed_days_held_out(instance, leg.arcs),
        )


def _in_document(instance: Instance, solution: Solution, leg: Leg) -> Solution:
    """The solution of a trip between doors. A path that ties is left out, since it may have other doors."""
    network = instance.network
    nodes = [*network.tails[leg.arcs[:1]].tolist(), *network.heads[leg.arcs].tolist()]
    details = {key: detail for key, detail in solution.details.items() if key != "tied_with"}
    return replace(
        solution,
        arcs=leg.arcs,
        path=[instance.node_names[node] for node in nodes],
        edges=[instance.keys.edges[arc] for arc in leg.arcs] if instance.keys else None,
        details=details | {"begins": leg.begins, "ends": leg.ends},
    )
