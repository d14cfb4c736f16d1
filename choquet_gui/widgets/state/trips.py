"""Many trips in a worker: from the start to everywhere, or those of a table. Results come in as they are found."""

import collections
import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from choquet_gui.core.analysis.places import corners
from choquet_gui.core.model import editing
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Ints
from choquet_gui.core.trips.results import Totals, Trip
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.solving import Solving, prepare_for, same_problem

MOST_TRIPS = 200_000
_WORTH_PROCESSES = 2000
_SECONDS_EACH = 10


class SolvedTrips:
    """A worker fills it in; only the first ``done`` rows mean anything.

    From the start to everywhere, ``nodes`` has the goals, and ``corners`` their streets once the first is solved.
    ``shift`` is the number of trips that each arc gains when all turn from the least expected cost to the robust route.
    """

    FIGURES = "certainty_equivalent", "caution_costs", "caution_saves"

    def __init__(self, instance: Instance, places: Sequence[tuple[str, str]], nodes: Ints | None) -> None:
        self.instance, self.places, self.everywhere = instance, places, nodes is not None
        self.nodes, self.corners = editing.positions() if nodes is None else nodes, list[str]()
        self.figures, self.counts = np.full((len(places), 3), np.nan), collections.Counter[str]()
        self.shift, self.totals, self.done = np.zeros(instance.network.arc_count, dtype=np.int64), Totals(), 0
        self.statuses: list[str] = []
        self.routes: list[tuple[Any, Any]] = []

    def add(self, trip: Trip) -> None:
        record, at = trip.record(), self.done
        robust, neutral = (np.array(arcs or [], dtype=np.int32) for arcs in (trip.solution.arcs, trip.neutral))
        self.figures[at] = [np.nan if record.get(key) is None else record[key] for key in self.FIGURES]
        if trip.neutral is not None:
            self.shift[robust] += 1
            self.shift[neutral] -= 1
        status = record["status"].replace("_", " ")
        if trip.closed_sections and status == "optimal":
            status = "closed"
        self.counts[status] += 1
        self.statuses.append(": ".join(filter(None, (status, record["note"]))))
        self.routes.append((robust, robust if trip.neutral == trip.solution.arcs else neutral))
        self.totals.add(record)
        self.done += 1


class TripSolving(QObject):
    """``colouring`` is a column of the figures. The map shows the trips while ``shown``, and the ``picked`` trip."""

    changed = Signal()
    begun = Signal()

    def __init__(self, document: Document, solving: Solving, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._solving, self._jobs = document, solving, jobs
        self.trips: SolvedTrips | None = None
        self.shown, self.colouring = False, 0
        self.picked: int | None = None
        self._pulse = QTimer(self, interval=300)
        self._pulse.timeout.connect(self._beat)
        document.replaced.connect(self.close)

    @property
    def working(self) -> bool:
        return self._jobs.on("trips") is not None

    @property
    def stale(self) -> bool:
        if self.trips is None:
            return False
        old, now = self.trips.instance, self._document.instance
        return not same_problem(
            replace(old, goals=now.goals, start=old.start if self.trips.everywhere else now.start), now
        )

    def view(self, **changes: Any) -> None:
        vars(self).update(changes)
        self.changed.emit()

    def to_everywhere(self) -> None:
        """In a random order, so that the whole map fills in at once."""
        instance = self._document.instance
        ids = instance.network.ids
        goals = np.random.default_rng(0).permutation(len(ids))[:MOST_TRIPS]
        self.begin([(str(ids[instance.start]), goal) for goal in ids[goals]], goals)

    def begin(self, places: Sequence[tuple[str, str]], nodes: Ints | None = None) -> None:
        trips = self.trips = SolvedTrips(self._document.instance, places, nodes)
        options = replace(
            self._solving.options, step_limit=None, time_limit=self._solving.options.time_limit or _SECONDS_EACH
        )

        def work(job: Job) -> None:
            prepare_for(job, trips.instance, options.algorithm)
            from choquet_gui.core.trips import running

            trips.corners = corners(trips.instance.network, trips.nodes)
            plan, ends = running.plan_for(trips.instance, options, True), running.located(trips.instance, places)
            with contextlib.closing(
                running.run(plan, ends, None if len(places) >= _WORTH_PROCESSES else 1, tick=job.tick)
            ) as found:
                for trip in found:
                    trips.add(trip)
                    job.report(f"{trips.done:,} of {len(places):,}")

        self.picked = None
        self._jobs.start("trips", "Solving trips", work, lambda _: self._beat())
        self._pulse.start()
        self.begun.emit()
        self.changed.emit()

    def _beat(self) -> None:
        if not self.working:
            self._pulse.stop()
        self.changed.emit()

    def stop(self) -> None:
        self._jobs.drop("trips")
        self._beat()

    def close(self) -> None:
        self.trips = self.picked = None
        self.stop()
