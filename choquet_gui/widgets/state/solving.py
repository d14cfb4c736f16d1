"""Running the search in a worker, and keeping its result with the snapshot that it belongs to."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import closures, validation
from choquet_gui.core.model.closures import Cut
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.search import changeover
from choquet_gui.core.search.options import TRACE_LIMIT, Options
from choquet_gui.core.search.trace import Trace
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.document import Document

COMPILING = "Compiling the search, this first time only"


@dataclass(frozen=True, eq=False)
class Result:
    """``stored`` marks a solution that came from a file. ``cut`` is why there is no path, if closures are."""

    instance: Instance
    solution: Solution
    trace: Trace | None = None
    stored: bool = False
    cut: Cut | None = None

    def named(self, instance: Instance) -> "Result":
        """For the same problem under other names."""
        arcs = self.solution.arcs
        path = None if arcs is None else instance.network.ids[instance.path_nodes(arcs)].tolist()
        return replace(self, instance=instance, solution=replace(self.solution, path=path))


def prepare(job: Job, *algorithms: str) -> None:
    """On a worker: load the algorithms' kernels if they have been compiled. If not, they will run uncompiled."""
    from choquet_gui.core.search import solver

    for algorithm in algorithms:
        job.tick()
        solver.load_if_compiled(algorithm)
    job.tick()


def wait_for_compiler(job: Job) -> None:
    """On a worker: wait for compiled kernels, in a way that shows in the status bar and can be cancelled."""
    if not changeover.is_compiled():
        job.report(COMPILING)
        changeover.wait_for_compiled(job.should_stop)
        job.report(None)
    job.tick()


def prepare_for(job: Job, instance: Instance, algorithm: str) -> None:
    """Like :func:`prepare`, but wait for the compiler if the instance is too large to begin on uncompiled."""
    from choquet_gui.core.search import solver

    if solver.needs_compiled(instance):
        wait_for_compiler(job)
    prepare(job, algorithm)


def preload(job: Job) -> None:
    """On a worker: have every search compiled and loaded while the user looks around. No search waits for this."""
    changeover.fill_cache(job.should_stop)
    if job.should_stop():
        changeover.stop_compiling()
    prepare(job, "2", "auto", "3")


def _search(instance: Instance, options: Options, trace_limit: int, job: Job) -> Result:
    prepare_for(job, instance, options.algorithm)
    from choquet_gui.core.search import solver

    solution, trace = solver.search(instance, options, trace_limit, job.report, job.should_stop)
    cut = closures.why_unreachable(instance) if solution.status == "unreachable" else None
    return Result(instance, solution, None if cut else trace, cut=cut)


def _same(first: Instance, second: Instance, *columns: str) -> bool:
    pairs = ((getattr(first.network, name), getattr(second.network, name)) for name in columns)
    return all(a is b or np.array_equal(a, b) for a, b in pairs)


def same_problem(first: Instance, second: Instance) -> bool:
    """Whether they differ at most in their names and in how they are drawn."""
    fields = ("start", "goals", "capacity", "disutility", "measure")
    alike = all(getattr(first, name) == getattr(second, name) for name in fields)
    return alike and _same(first, second, "tails", "heads", "costs", "through")


class Solving(QObject):
    """``changed`` follows a new result, new names in it or a change of ``stale``; ``solved`` a search by request."""

    changed = Signal()
    solved = Signal()
    options_changed = Signal()
    refused = Signal(str)

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self.options, self.live = Options(), False
        self.own_options = self.options
        """The user's options, which differ from ``options`` while an example's are in force."""
        self.result: Result | None = None
        self.stale, self.drawable = False, False
        self._running_on = document.instance
        self._soon = QTimer(self, interval=40, singleShot=True)
        self._soon.timeout.connect(self._solve_live)
        document.replaced.connect(self._forget)
        document.changed.connect(self._edited)

    @property
    def fresh(self) -> Result | None:
        return None if self.stale else self.result

    @property
    def running(self) -> bool:
        return self._jobs.on("solve") is not None

    def choose(self, **changes: Any) -> None:
        if changes.get("algorithm", self.options.algorithm) != self.options.algorithm:
            changes = {"rule_1": None, "rule_2": True} | changes
        try:
            self.options = replace(self.options, **changes)
            # A rule is switched for one algorithm, which then becomes the user's own too.
            switched: dict[str, Any] = (
                {"algorithm": self.options.algorithm} if changes.keys() & {"rule_1", "rule_2"} else {}
            )
            self.own_options = replace(self.own_options, **changes | switched)
        except ChoquetError as error:
            self.refused.emit(str(error))
        self.options_changed.emit()

    def suggest(self, **changes: Any) -> None:
        """Use some options until another document is opened."""
        self.options = replace(self.own_options, rule_1=None, rule_2=True, **changes) if changes else self.own_options
        self.options_changed.emit()

    def set_live(self, live: bool) -> None:
        self.live = live
        self.options_changed.emit()
        self._soon.start() if live else self._soon.stop()

    def solve(self) -> None:
        try:
            validation.require_solvable(self._document.instance)
        except ChoquetError as error:
            self.refused.emit(str(error))
        else:
            self._start(TRACE_LIMIT)

    def show(self, result: Result | None) -> None:
        self.result = result
        self._judge()
        self.changed.emit()

    def _start(self, trace_limit: int) -> None:
        def done(result: Result) -> None:
            self.show(result)
            if trace_limit:
                self.solved.emit()

        self._running_on = self._document.instance
        self._jobs.start("solve", "Solving", partial(_search, self._running_on, self.options, trace_limit), done)

    def _solve_live(self) -> None:
        if not self.live or self.fresh or self.running:
            return
        if not any(finding.blocks for finding in validation.quick_findings(self._document.instance)):
            self._start(0)

    def _forget(self) -> None:
        self._jobs.drop("solve")
        self.show(None)
        if not self._document.instance.network.arc_count:
            self.suggest(algorithm="2")
        else:
            self.suggest(**{} if self._document.small else {"algorithm": "auto"})

    def _judge(self) -> None:
        now = self._document.instance
        self.stale = self.result is not None and not same_problem(self.result.instance, now)
        self.drawable = self.result is not None and _same(self.result.instance, now, "tails", "heads")
        if (old := self.fresh) and (
            (old.instance.scenarios, old.instance.held_out, old.instance.unit)
            != (now.scenarios, now.held_out, now.unit)
            or not _same(old.instance, now, "ids", "held")
        ):
            self.result = old.named(now)

    def _edited(self) -> None:
        before = self.stale, self.drawable, self.result
        self._judge()
        if before != (self.stale, self.drawable, self.result):
            self.changed.emit()
        if self.live:
            if not same_problem(self._running_on, self._document.instance):
                self._jobs.drop("solve")
            self._soon.start()
