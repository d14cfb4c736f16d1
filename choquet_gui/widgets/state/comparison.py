"""The routes set beside the robust one: alternatives, the user's own, and a sweep."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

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
from choquet_gui.widgets.state.solving import Result, Solving, prepare, wait_for_a_lull

if TYPE_CHECKING:
    from choquet_gui.core.analysis.alternatives import Limited

T = TypeVar("T")
_CHANNELS = "alternatives", "via", "sweep"


def side_solver(job: Job) -> "Limited":
    """On a worker: the solver for side searches, which runs under limits and until the job is stopped."""
    prepare(job, "auto")
    from choquet_gui.core.analysis.alternatives import Limited

    return Limited(job.should_stop)


def _alternatives(result: Result, job: Job) -> list[Route]:
    """On a worker: the routes worth comparing. Those found so far are reported as the job's progress."""
    wait_for_a_lull(result, job)
    solve = side_solver(job)
    from choquet_gui.core.analysis import alternatives

    routes = []
    for route in alternatives.beside(result.instance, result.solution, solve):
        routes.append(route)
        job.report(tuple(routes))
    return routes


class Comparison(QObject):
    """The routes that are compared with the robust route of the fresh result.

    ``changed`` follows a change of the routes, and ``shown_changed`` a change of what the map shows of them.
    ``answered`` follows the scoring of a route that the user asked about.
    """

    changed = Signal()
    shown_changed = Signal()
    answered = Signal()
    refused = Signal(str)

    def __init__(self, solving: Solving, jobs: Jobs) -> None:
        super().__init__(solving)
        self._solving = solving
        self._jobs = jobs
        self.result: Result | None = None
        """The fresh result, if it has a path."""
        self.shown: list[Route] = []
        """The routes that the user has picked out on the map."""
        self.draft: list[int] = []
        """The arcs of a route that is being clicked out."""
        self.stretch: Stretch | None = None
        self.sweep: Sweep | None = None
        self._robust: list[Route] = []
        self._rivals: list[Route] = []
        self._alternatives: list[Route] = []
        self._asked: list[Route] = []
        self._roles: dict[tuple[int, ...], str] = {}
        """The colour given to each path so far. The robust route's is the first."""
        self._lineup: list[Entrant] = []
        self._lined_up: list[Route] = []
        solving.changed.connect(self._follow_result)
        jobs.changed.connect(self._take_progress)

    @property
    def routes(self) -> list[Route]:
        """The robust route, its rival, the alternatives, the user's routes, and any others that win in the sweep."""
        listed = self._robust + self._rivals + self._alternatives + self._asked
        swept = self.sweep.routes if self.sweep else []
        return listed + [route for route in swept if all(route.arcs != other.arcs for other in listed)]

    @property
    def lineup(self) -> list[Entrant]:
        """Each path of ``routes`` once, under the name that it has everywhere."""
        routes = self.routes
        if routes != self._lined_up:
            self._lineup = lineup.lineup(self.result.instance, routes) if self.result else []
            self._lined_up = routes
        return self._lineup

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
        path = tuple(route.arcs)
        if path not in self._roles:
            others = len(self._roles) - 1
            self._roles[path] = ROUTE_ROLES[others % len(ROUTE_ROLES)]
        return self._roles[path]

    @property
    def working(self) -> bool:
        """Whether alternatives are still being sought."""
        return self._jobs.on("alternatives") is not None

    def show(self, shown: list[Route]) -> None:
        """Pick out these routes on the map, in place of whatever was picked out."""
        self.shown = shown
        self.stretch = None
        self.shown_changed.emit()

    def show_stretch(self, stretch: Stretch) -> None:
        """Pick out one stretch on the map, in place of whatever was picked out."""
        self.shown = []
        self.stretch = stretch
        self.shown_changed.emit()

    def _follow_result(self) -> None:
        result = self._solving.fresh
        if result and self.result and result.solution.arcs is self.result.solution.arcs:
            self._rename(result)
        else:
            self._restart(result)
        self.changed.emit()

    def _rename(self, result: Result) -> None:
        """Keep the routes of the same search, under the names that the document now has."""
        self.result = result
        self._robust = self._named(self._robust)
        self._alternatives = self._named(self._alternatives)
        self._asked = self._named(self._asked)
        self.shown = self._named(self.shown)

    def _restart(self, result: Result | None) -> None:
        self._jobs.drop(*_CHANNELS)
        self.result = None
        self.draft = []
        self.sweep = None
        self._robust = []
        self._rivals = []
        self._alternatives = []
        self._asked = []
        self._roles = {(): "robust"}
        if result and result.solution.arcs is not None:
            self.result = result
            self._roles = {tuple(result.solution.arcs): "robust"}
            self._robust = [Route.robust(result.instance, result.solution)]
            self._start("alternatives", title="", work=_alternatives, done=self._take_alternatives)
        self.show([])

    def _named(self, routes: list[Route]) -> list[Route]:
        if self.result is None:
            return routes
        return [route.named(self.result.instance) for route in routes]

    def _start(self, channel: str, title: str, work: Callable[[Result, Job], T], done: Callable[[T], None]) -> None:
        """Start a job on the present result, if there is one."""
        if self.result:
            self._jobs.start(channel, title, partial(work, self.result), done)

    def _take_alternatives(self, routes: list[Route]) -> None:
        self._alternatives = self._named(routes)
        self.changed.emit()

    def _take_progress(self) -> None:
        job = self._jobs.on("alternatives")
        if job and isinstance(job.progress, tuple) and len(job.progress) > len(self._alternatives):
            self._take_alternatives(list(job.progress))

    def _add(self, route: Route | None) -> None:
        if route is None:
            self.refused.emit("No route from the start to a goal passes through that node.")
            return
        self._asked.append(route)
        self.show([route])
        self.changed.emit()
        self.answered.emit()

    def pass_through(self, node: int) -> None:
        """Find the best route through a node on a worker, and add it."""

        def work(result: Result, job: Job) -> Route | None:
            solve = side_solver(job)
            from choquet_gui.core.analysis import alternatives

            return alternatives.via(result.instance, node, solve)

        self._start("via", "Finding the route", work, self._add)

    def extend_draft(self, node: int, arc: int | None = None) -> bool:
        """Take the draft on to a node, and then along an arc if one is given. Says whether it has reached a goal."""
        if self.result is None:
            self.refused.emit("There is no robust path to compare with yet. Solve first.")
            return False
        instance = self.result.instance
        arcs = list(self.draft)
        last_node = instance.path_nodes(arcs)[-1]
        try:
            if node != last_node:
                arcs += clicked.join(instance, arcs, node)
            if arc is not None:
                arcs.append(arc)
            clicked.check_passable(instance, arcs)
        except ChoquetError as error:
            self.refused.emit(str(error))
            return False
        if not arcs or instance.path_nodes(arcs)[-1] not in instance.goals:
            self.set_draft(arcs)
            return False
        self.set_draft([])
        number = 1 + sum(route.kind == "drawn" for route in self._asked)
        self._add(Route.of(instance, "drawn", f"Your route {number}", arcs))
        return True

    def set_draft(self, arcs: list[int]) -> None:
        self.draft = arcs
        self.shown_changed.emit()

    def run_sweep(self, parameter: Parameter | None) -> None:
        """Sweep a parameter on a worker. With None, sweep the first parameter that changes the winner."""

        def done(swept: Sweep) -> None:
            self.sweep = swept
            self.changed.emit()

        def work(result: Result, job: Job) -> Sweep:
            if parameter is None:
                return sweep.telling_sweep(result.instance, result.solution, side_solver(job))
            return sweep.sweep(result.instance, result.solution, parameter, side_solver(job))

        self._start("sweep", "Sweeping", work, done)
