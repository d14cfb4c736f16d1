"""The routes set beside the robust one: alternatives, the user's own, and a sweep."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from choquet_gui.core.analysis import clicked, sweep
from choquet_gui.core.analysis.itinerary import Stretch
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.analysis.sweep import Parameter, Sweep
from choquet_gui.core.answer import lineup
from choquet_gui.core.answer.lineup import Entrant
from choquet_gui.core.errors import ChoquetError
from choquet_gui.widgets.common.theme import ROUTE_ROLES
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.solving import Result, Solving, prepare

if TYPE_CHECKING:
    from choquet_gui.core.analysis.alternatives import Limited

_CHANNELS = "alternatives", "via", "sweep"


def side_solver(job: Job) -> "Limited":
    """On a worker: what solves side questions, under limits and until the job is stopped."""
    prepare(job, "auto")
    from choquet_gui.core.analysis.alternatives import Limited

    return Limited(job.should_stop)


def _alternatives(result: Result, job: Job) -> list[Route]:
    solve, found = side_solver(job), []
    from choquet_gui.core.analysis import alternatives

    for route in alternatives.beside(result.instance, result.solution, solve):
        found.append(route)
        job.report(tuple(found))
    return found


class Comparison(QObject):
    """``routes`` begins with the robust one. ``shown`` are on the map; ``draft`` is a route being clicked out.

    ``answered`` follows the scoring of a route that the user asked about.
    """

    changed = Signal()
    shown_changed = Signal()
    answered = Signal()
    refused = Signal(str)

    def __init__(self, solving: Solving, jobs: Jobs) -> None:
        super().__init__(solving)
        self._solving, self._jobs = solving, jobs
        self.result: Result | None = None
        self._found: list[Route] = []
        self._asked: list[Route] = []
        self._rivals: list[Route] = []
        self.shown: list[Route] = []
        self.draft: list[int] = []
        self.stretch: Stretch | None = None
        self.sweep: Sweep | None = None
        self._paths: dict[tuple[int, ...], int] = {}
        self._lineup: tuple[list[Route], list[Entrant]] = [], []
        solving.changed.connect(self._restart)
        jobs.changed.connect(self._take_progress)

    @property
    def routes(self) -> list[Route]:
        listed = self._found[:1] + self._rivals + self._found[1:] + self._asked
        swept = self.sweep.routes if self.sweep else []
        return listed + [route for route in swept if all(route.arcs != other.arcs for other in listed)]

    @property
    def lineup(self) -> list[Entrant]:
        """Each path of ``routes`` once, under the name that it has everywhere."""
        listed = self.routes
        if listed != self._lineup[0]:
            self._lineup = listed, lineup.lineup(self.result.instance, listed) if self.result else []
        return self._lineup[1]

    def include(self, rival: Route | None) -> None:
        """List the answer's rival next to the best route."""
        rivals = [rival] if rival and self.result else []
        if rivals != self._rivals:
            self._rivals = rivals
            self.changed.emit()

    def listed(self, route: Route) -> Route:
        """The same path as it stands in the lineup."""
        return next((entrant.route for entrant in self.lineup if entrant.route.arcs == route.arcs), route)

    def role(self, route: Route) -> str:
        """A path's colour, the same in the answer, in the table, in the sweep and on the map."""
        if route.kind == "robust":
            return "robust"
        at = self._paths.setdefault(tuple(route.arcs), len(self._paths))
        return ROUTE_ROLES[(at - 1) % len(ROUTE_ROLES)] if at else "robust"

    @property
    def working(self) -> bool:
        return self._jobs.on("alternatives") is not None

    def show(self, shown: list[Route]) -> None:
        self.shown, self.stretch = shown, None
        self.shown_changed.emit()

    def show_stretch(self, stretch: Stretch) -> None:
        self.shown, self.stretch = [], stretch
        self.shown_changed.emit()

    def _restart(self) -> None:
        result = self._solving.fresh
        if result and self.result and result.solution.arcs is self.result.solution.arcs:
            self.result = result
            self._found, self._asked = self._named(self._found), self._named(self._asked)
            self.shown = self._named(self.shown)
            self.changed.emit()
            return
        self._jobs.drop(*_CHANNELS)
        self.result = result if result and result.solution.arcs is not None else None
        self._found, self._rivals, self._asked, self.draft = [], [], [], []
        self.sweep = None
        self._paths = {tuple(self.result.solution.arcs or ()) if self.result else (): 0}
        if result and self.result:
            self._found = [Route.robust(result.instance, result.solution)]
            self._start("alternatives", "", _alternatives, self._take)
        self.show([])
        self.changed.emit()

    def _named(self, found: list[Route]) -> list[Route]:
        return [route.named(self.result.instance) for route in found] if self.result else found

    def _start(self, channel: str, title: str, work: Callable[[Result, Job], Any], done: Callable[[Any], None]) -> None:
        if result := self.result:
            self._jobs.start(channel, title, lambda job: work(result, job), done)

    def _take(self, found: list[Route]) -> None:
        self._found[1:] = self._named(found)
        self.changed.emit()

    def _take_progress(self) -> None:
        job = self._jobs.on("alternatives")
        if job and isinstance(job.progress, tuple) and len(job.progress) >= len(self._found):
            self._take(list(job.progress))

    def _add(self, route: Route | None) -> None:
        if route is None:
            self.refused.emit("No route from the start to a goal passes through that node.")
            return
        self._asked.append(route)
        self.show([route])
        self.changed.emit()
        self.answered.emit()

    def pass_through(self, node: int) -> None:
        def work(result: Result, job: Job) -> Route | None:
            solve = side_solver(job)
            from choquet_gui.core.analysis import alternatives

            return alternatives.via(result.instance, node, solve)

        self._start("via", "Finding the route", work, self._add)

    def extend_draft(self, node: int, arc: int | None = None) -> bool:
        """Go on to a node, and then along an arc if one is given. Says whether the route is now whole."""
        if self.result is None:
            self.refused.emit("There is no robust path to compare with yet. Solve first.")
            return False
        instance = self.result.instance
        here = instance.path_nodes(self.draft)[-1]
        try:
            arcs = (
                self.draft
                + ([] if node == here else clicked.join(instance, here, node))
                + ([] if arc is None else [arc])
            )
            clicked.check_passable(instance, arcs)
        except ChoquetError as error:
            self.refused.emit(str(error))
            return False
        whole = bool(arcs) and instance.path_nodes(arcs)[-1] in instance.goals
        self.set_draft([] if whole else arcs)
        if whole:
            count = 1 + sum(route.kind == "drawn" for route in self._asked)
            self._add(Route.of(instance, "drawn", f"Your route {count}", arcs))
        return whole

    def set_draft(self, arcs: list[int]) -> None:
        self.draft = arcs
        self.shown_changed.emit()

    def run_sweep(self, parameter: Parameter | None) -> None:
        """Without a parameter, the first that changes the winner."""

        def done(swept: Sweep) -> None:
            self.sweep = swept
            self.changed.emit()

        def work(result: Result, job: Job) -> Sweep:
            if parameter is None:
                return sweep.telling_sweep(result.instance, result.solution, side_solver(job))
            return sweep.sweep(result.instance, result.solution, parameter, side_solver(job))

        self._start("sweep", "Sweeping", work, done)
