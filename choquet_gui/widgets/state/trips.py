"""Many trips in a worker: from the start to everywhere, or those of a table. Results come in as they are found."""

import collections
import contextlib
import functools
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from choquet_gui.core.analysis.places import corners
from choquet_gui.core.model import editing
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Ints
from choquet_gui.core.search.options import Options
from choquet_gui.core.trips.demand import Demand, Pairing, Place
from choquet_gui.core.trips.results import Trip
from choquet_gui.core.trips.totals import CutOffTotals, Totals
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.solving import Solving, prepare_for, same_problem

if TYPE_CHECKING:
    from choquet_gui.core.trips.running import Solved

MOST_TRIPS = 200_000
PLACE_FILES = "Tables and layers (*.csv *.tsv *.txt *.xlsx *.geojson *.json *.gpkg *.shp *.zip)"
_FEWEST_FOR_PROCESSES = 2000
"""The window cannot fork, and fewer trips than this do not repay the start of new processes."""
_SECONDS_EACH = 10
"""The time limit of each trip, unless the Solver tab sets one."""


class TripRoutes(NamedTuple):
    """The arcs of a trip's two routes. A route that does not exist has none."""

    robust: Ints
    neutral: Ints


class SolvedTrips:
    """The results of many trips. A worker fills them in, so only the first ``done`` rows mean anything.

    ``figures`` has a row for each trip and a column for each of ``FIGURES``, with NaN where a trip lacks one.
    ``statuses`` has each trip's status and, after a colon, its note; ``counts`` has the number of trips by status.
    ``shift`` is the weight of trips that each arc gains when all turn from the neutral route to the robust one.
    ``nodes`` has the node that stands for each trip on the map, or -1: its start or, from the start to ``everywhere``,
    its goal. ``corners`` has those goals' streets once the first is solved.
    """

    FIGURES = "certainty_equivalent", "caution_costs", "caution_saves"

    def __init__(self, instance: Instance, demand: Demand, goal_nodes: Ints | None) -> None:
        self.instance = instance
        self.demand = demand
        self.count = len(demand)
        self.everywhere = goal_nodes is not None
        self.nodes = np.full(self.count, -1) if goal_nodes is None else goal_nodes
        self.corners: list[str] = []
        self.done = 0
        self.starts: list[Place] = []
        self.goals: list[Place] = []
        self.goal_nodes = editing.positions()
        """The goals to choose from, on trips to the nearest."""
        self.weights = np.ones(self.count)
        self.moved = np.full((self.count, 2), np.nan)
        self.figures = np.full((self.count, len(self.FIGURES)), np.nan)
        self.statuses: list[str] = []
        self.counts = collections.Counter[str]()
        self.routes: list[TripRoutes] = []
        self.shift = np.zeros(instance.network.arc_count)
        self.totals = Totals(weighted=demand.weighted)
        self.cut_off = CutOffTotals(demand)
        self.cut_off_in: list[list[str]] = []
        """For each trip, the titles of the scenarios that cut it off."""
        self._scenario_titles = scenario_titles(instance)

    @property
    def to_nearest(self) -> bool:
        return self.demand.pairing is Pairing.NEAREST

    def cut_off_trips(self, scenario: str | None) -> list[int]:
        """The trips so far that are cut off in a scenario or, for None, in any."""
        listed = enumerate(self.cut_off_in[: self.done])
        return [trip for trip, names in listed if names and (scenario is None or scenario in names)]

    def add(self, solved: "Solved") -> None:
        """Take in the next trip. ``done`` rises last, because the window reads while the worker writes."""
        weight = solved.journey.weight
        self.weights[self.done] = weight
        self._add_places(solved)
        self._add_figures(solved.trip, weight)
        self._add_routes(solved.trip, weight)
        self._add_status(solved)
        self.cut_off_in.append([self._scenario_titles[scenario] for scenario in solved.trip.cut_off_in])
        if solved.trip.solution.status != "unknown_place":
            self.cut_off.add(self.cut_off_in[-1], weight)
        self.done += 1

    def _add_places(self, solved: "Solved") -> None:
        self.starts.append(solved.start.place)
        self.goals.append(solved.goal.place if solved.goal else Place(""))
        for end, spot in enumerate((solved.start, solved.goal)):
            if spot and spot.moved is not None:
                self.moved[self.done, end] = spot.moved
        node = solved.start.node_in(self.instance.network)
        if not self.everywhere and node is not None:
            self.nodes[self.done] = node

    def _add_figures(self, trip: Trip, weight: float) -> None:
        if comparison := trip.comparison:
            self.figures[self.done] = trip.certainty_equivalent, comparison.caution_costs, comparison.caution_saves
            self.totals.add(comparison, weight)
        elif trip.certainty_equivalent is not None:
            self.figures[self.done] = trip.certainty_equivalent, np.nan, np.nan

    def _add_routes(self, trip: Trip, weight: float) -> None:
        robust = np.array(trip.solution.arcs or [], dtype=np.int32)
        neutral = robust
        if trip.neutral_arcs != trip.solution.arcs:
            neutral = np.array(trip.neutral_arcs or [], dtype=np.int32)
        if trip.neutral_arcs is not None and neutral is not robust:
            self.shift[np.setdiff1d(robust, neutral)] += weight
            self.shift[np.setdiff1d(neutral, robust)] -= weight
        self.routes.append(TripRoutes(robust, neutral))

    def _add_status(self, solved: "Solved") -> None:
        status = solved.trip.solution.status.replace("_", " ")
        if solved.trip.closures and status == "optimal":
            status = "closed"
        self.counts[status] += 1
        self.statuses.append(f"{status}: {solved.note}" if solved.note else status)


def _solve(trips: SolvedTrips, options: Options, job: Job) -> None:
    """Fill in the trips. This runs on the worker's thread."""
    instance = trips.instance
    prepare_for(job, instance, options.algorithm)
    from choquet_gui.core.trips import locating, running

    locator = locating.Locator(instance, quiet=True)
    if trips.everywhere:
        trips.corners = corners(instance.network, trips.nodes)
    if trips.to_nearest:
        nodes = [spot.node_in(instance.network) for spot in locator.goals(trips.demand.goals).spots]
        trips.goal_nodes = editing.positions(node for node in nodes if node is not None)
    problem = running.shared_problem(instance, options, compare=True)
    pool = running.Pool(jobs=None if trips.count >= _FEWEST_FOR_PROCESSES else 1)
    solving = running.solve_journeys(locator, problem, trips.demand.journeys(), pool, job.tick)
    with contextlib.closing(solving):
        for solved in solving:
            trips.add(solved)
            job.report(f"{trips.done:,} of {trips.count:,}")


class TripSolving(QObject):
    """The latest run of trips, and how it is viewed.

    The map draws the trips while ``shown``, and the routes of the ``picked`` trip. ``colouring`` is the column of
    their figures by which it colours the nodes. It marks the places that are cut off in the scenario ``cut_off_in``
    or, if that is None, in any. Trips are ``adjustable`` if their files can be read with other options.
    """

    changed = Signal()
    begun = Signal()
    wants_options = Signal()

    def __init__(self, document: Document, solving: Solving, jobs: Jobs) -> None:
        super().__init__(document)
        self._document = document
        self._solving = solving
        self._jobs = jobs
        self.trips: SolvedTrips | None = None
        self.shown = False
        self.colouring = 0
        self.cut_off_in: str | None = None
        self.adjustable = False
        self.picked: int | None = None
        self._progress_timer = QTimer(self, interval=300)
        self._progress_timer.timeout.connect(self._show_progress)
        document.replaced.connect(self.close)

    @property
    def working(self) -> bool:
        return self._jobs.on("trips") is not None

    @property
    def stale(self) -> bool:
        """Whether the document has changed in a way that bears on the trips."""
        if self.trips is None:
            return False
        current = self._document.instance
        # Trips have goals of their own, and those of a table have their own starts too.
        solved = replace(self.trips.instance, goals=current.goals)
        if not self.trips.everywhere:
            solved = replace(solved, start=current.start)
        return not same_problem(solved, current)

    def view(self, **changes: bool | int | str | None) -> None:
        """Set ``shown``, ``colouring``, ``cut_off_in`` or ``picked``."""
        for name, value in changes.items():
            setattr(self, name, value)
        self.changed.emit()

    def to_everywhere(self) -> None:
        """Solve from the start to every node. The order is random, so that the whole map fills in at once."""
        instance = self._document.instance
        ids = instance.network.ids
        start = str(ids[instance.start])
        goals = np.random.default_rng(0).permutation(len(ids))[:MOST_TRIPS]
        self.begin(Demand([Place(start)], [Place(goal) for goal in ids[goals]], Pairing.EACH_TO_EACH), goals)

    def begin(self, demand: Demand, nodes: Ints | None = None, *, adjustable: bool = False) -> None:
        """Solve some trips. From the start to everywhere, ``nodes`` has their goals."""
        self.trips = SolvedTrips(self._document.instance, demand, nodes)
        self.adjustable = adjustable
        self.cut_off_in = None
        self.picked = None
        options = self._solving.options
        options = replace(options, step_limit=None, time_limit=options.time_limit or _SECONDS_EACH)
        work = functools.partial(_solve, self.trips, options)
        self._jobs.start("trips", "Solving trips", work, lambda _: self._show_progress())
        self._progress_timer.start()
        self.begun.emit()
        self.changed.emit()

    def _show_progress(self) -> None:
        if not self.working:
            self._progress_timer.stop()
        self.changed.emit()

    def stop(self) -> None:
        """Stop solving, and keep the trips that are solved."""
        self._jobs.drop("trips")
        self._show_progress()

    def close(self) -> None:
        """Stop solving, and forget the trips."""
        self.trips = None
        self.picked = None
        self.stop()
