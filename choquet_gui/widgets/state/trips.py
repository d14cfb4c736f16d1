"""Many trips in a worker: from the start to everywhere, or those of a table. Results come in as they are found."""

import collections
import contextlib
import functools
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from choquet_gui.core.analysis.places import corners
from choquet_gui.core.model import editing
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Ints
from choquet_gui.core.search.options import Options
from choquet_gui.core.trips.results import Totals, Trip
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.solving import Solving, prepare_for, same_problem

MOST_TRIPS = 200_000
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
    ``shift`` is the number of trips that each arc gains when all turn from the neutral route to the robust one.
    From the start to everywhere, ``nodes`` has the goals, and ``corners`` their streets once the first is solved.
    """

    FIGURES = "certainty_equivalent", "caution_costs", "caution_saves"

    def __init__(self, instance: Instance, places: Sequence[tuple[str, str]], nodes: Ints | None) -> None:
        self.instance = instance
        self.places = places
        self.everywhere = nodes is not None
        self.nodes = editing.positions() if nodes is None else nodes
        self.corners: list[str] = []
        self.done = 0
        self.figures = np.full((len(places), len(self.FIGURES)), np.nan)
        self.statuses: list[str] = []
        self.counts = collections.Counter[str]()
        self.routes: list[TripRoutes] = []
        self.shift = np.zeros(instance.network.arc_count, dtype=np.int64)
        self.totals = Totals()
        self._remarks_by_place: dict[Hashable, str] = {}

    def remark_on(self, place: Hashable, remark: str) -> None:
        """Put a remark in the note of each trip from or to a place that is added from now on."""
        self._remarks_by_place[place] = remark

    def add(self, trip: Trip) -> None:
        """Take in the next trip. ``done`` rises last, because the window reads while the worker writes."""
        self._add_figures(trip)
        self._add_routes(trip)
        self._add_status(trip)
        self.done += 1

    def _add_figures(self, trip: Trip) -> None:
        if comparison := trip.comparison:
            self.figures[self.done] = trip.certainty_equivalent, comparison.caution_costs, comparison.caution_saves
            self.totals.add(comparison)
        elif trip.certainty_equivalent is not None:
            self.figures[self.done] = trip.certainty_equivalent, np.nan, np.nan

    def _add_routes(self, trip: Trip) -> None:
        robust = np.array(trip.solution.arcs or [], dtype=np.int32)
        neutral = robust
        if trip.neutral_arcs != trip.solution.arcs:
            neutral = np.array(trip.neutral_arcs or [], dtype=np.int32)
        if trip.neutral_arcs is not None:
            self.shift[robust] += 1
            self.shift[neutral] -= 1
        self.routes.append(TripRoutes(robust, neutral))

    def _add_status(self, trip: Trip) -> None:
        status = trip.solution.status.replace("_", " ")
        if trip.closed_sections and status == "optimal":
            status = "closed"
        self.counts[status] += 1
        places = dict.fromkeys(self.places[self.done])
        remarks = [trip.note, *(self._remarks_by_place.get(place) for place in places)]
        note = "; ".join(remark for remark in remarks if remark)
        self.statuses.append(f"{status}: {note}" if note else status)


def _solve(trips: SolvedTrips, options: Options, job: Job) -> None:
    """Fill in the trips. This runs on the worker's thread."""
    instance = trips.instance
    prepare_for(job, instance, options.algorithm)
    from choquet_gui.core.trips import running

    trips.corners = corners(instance.network, trips.nodes)
    problem = running.shared_problem(instance, options, compare=True)
    requests = running.located(instance, trips.places, warn=trips.remark_on)
    pool = running.Pool(jobs=None if len(trips.places) >= _FEWEST_FOR_PROCESSES else 1)
    with contextlib.closing(running.run(problem, requests, pool, job.tick)) as solved:
        for trip in solved:
            trips.add(trip)
            job.report(f"{trips.done:,} of {len(trips.places):,}")


class TripSolving(QObject):
    """The latest run of trips, and how it is viewed.

    The map draws the trips while ``shown``, and the routes of the ``picked`` trip. ``colouring`` is the column of
    their figures by which it colours the nodes.
    """

    changed = Signal()
    begun = Signal()

    def __init__(self, document: Document, solving: Solving, jobs: Jobs) -> None:
        super().__init__(document)
        self._document = document
        self._solving = solving
        self._jobs = jobs
        self.trips: SolvedTrips | None = None
        self.shown = False
        self.colouring = 0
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

    def view(self, **changes: bool | int | None) -> None:
        """Set ``shown``, ``colouring`` or ``picked``."""
        for name, value in changes.items():
            setattr(self, name, value)
        self.changed.emit()

    def to_everywhere(self) -> None:
        """Solve from the start to every node. The order is random, so that the whole map fills in at once."""
        instance = self._document.instance
        ids = instance.network.ids
        start = str(ids[instance.start])
        goals = np.random.default_rng(0).permutation(len(ids))[:MOST_TRIPS]
        self.begin([(start, goal) for goal in ids[goals]], goals)

    def begin(self, places: Sequence[tuple[str, str]], nodes: Ints | None = None) -> None:
        """Solve the trips between pairs of places. From the start to everywhere, ``nodes`` has their goals."""
        self.trips = SolvedTrips(self._document.instance, places, nodes)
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
