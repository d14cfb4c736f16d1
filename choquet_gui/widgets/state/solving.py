"""Running the search in a worker, and keeping its result with the snapshot that it belongs to."""

import time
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
DEFAULT_RULES: dict[str, Any] = {"rule_1": None, "rule_2": True}
"""The options that leave each algorithm with its usual pruning rules."""
_MOST_ARCS_FOLLOWED_UP_AT_ONCE = 5000
_LULL_SECONDS = 0.3
_GRACE_SECONDS = 0.2
"""Under Live, a search that an edit has overtaken may run for so long. In a steady drag, none would end otherwise."""


@dataclass(frozen=True, eq=False)
class Result:
    """A solution with the instance that it solves.

    ``stored`` marks a solution that came from a file. ``cut`` holds the closures that leave no path, if any do.
    """

    instance: Instance
    solution: Solution
    trace: Trace | None = None
    stored: bool = False
    cut: Cut | None = None
    fleeting: bool = False
    """Whether Live found it on a large network, where side searches are dear and another edit is likely to follow."""

    def named(self, instance: Instance) -> "Result":
        """This result for an instance that is the same problem under other names."""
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
    if cut:
        trace = None
    fleeting = not trace_limit and instance.network.arc_count > _MOST_ARCS_FOLLOWED_UP_AT_ONCE
    return Result(instance, solution, trace, cut=cut, fleeting=fleeting)


def wait_for_a_lull(result: Result, job: Job) -> None:
    """On a worker: put off a fleeting result's side searches, which would slow a drag and be thrown away."""
    if result.fleeting:
        job.pause(_LULL_SECONDS)


def _same_columns(first: Instance, second: Instance, *columns: str) -> bool:
    for name in columns:
        old = getattr(first.network, name)
        new = getattr(second.network, name)
        if old is not new and not np.array_equal(old, new):
            return False
    return True


def same_problem(first: Instance, second: Instance) -> bool:
    """Whether two instances differ at most in their names and in how they are drawn."""
    fields = ("start", "goals", "capacity", "disutility", "measure")
    same_fields = all(getattr(first, name) == getattr(second, name) for name in fields)
    same_turns = first.network.turns is second.network.turns or first.network.turns == second.network.turns
    return same_fields and same_turns and _same_columns(first, second, "tails", "heads", "costs", "through")


def _same_names(first: Instance, second: Instance) -> bool:
    """Whether two instances agree in what an answer shows but no search reads: names, unit and held-out costs."""
    same_fields = all(getattr(first, name) == getattr(second, name) for name in ("scenarios", "held_out", "unit"))
    return same_fields and _same_columns(first, second, "ids", "held")


class Solving(QObject):
    """The search's options, its worker and its latest result.

    ``changed`` follows a new result, new names in it, or a change of ``stale``. ``solved`` follows a search that the
    user asked for, and not one that Live started.
    """

    changed = Signal()
    solved = Signal()
    options_changed = Signal()
    refused = Signal(str)

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document = document
        self._jobs = jobs
        self.live = False
        """Whether every edit is followed by a search."""
        self.options = Options()
        self.own_options = self.options
        """The user's options, which differ from ``options`` while an example's are in force."""
        self.result: Result | None = None
        self.stale = False
        """Whether the problem has changed since the result was found."""
        self.drawable = False
        """Whether the document still has the result's arcs, so that even a stale route can be drawn."""
        self._running_on = document.instance
        self._running_since = 0.0
        self._live_timer = QTimer(self, interval=20, singleShot=True)
        self._live_timer.timeout.connect(self._solve_live)
        document.replaced.connect(self._forget)
        document.changed.connect(self._edited)

    @property
    def fresh(self) -> Result | None:
        """The result, unless it is stale."""
        return None if self.stale else self.result

    @property
    def running(self) -> bool:
        return self._jobs.on("solve") is not None

    def choose(self, **changes: Any) -> None:
        """Change some fields of the options for the user. Another algorithm begins with its usual rules."""
        if changes.get("algorithm", self.options.algorithm) != self.options.algorithm:
            changes = DEFAULT_RULES | changes
        try:
            self.options = replace(self.options, **changes)
            if changes.keys() & DEFAULT_RULES.keys():
                # A rule is switched for one algorithm, which then becomes the user's own too.
                changes["algorithm"] = self.options.algorithm
            self.own_options = replace(self.own_options, **changes)
        except ChoquetError as error:
            self.refused.emit(str(error))
        self.options_changed.emit()

    def suggest(self, **changes: Any) -> None:
        """Use some options until another document is opened. With none given, go back to the user's own."""
        if changes:
            self.options = replace(self.own_options, **DEFAULT_RULES, **changes)
        else:
            self.options = self.own_options
        self.options_changed.emit()

    def set_live(self, live: bool) -> None:
        self.live = live
        self.options_changed.emit()
        if live:
            self._live_timer.start()
        else:
            self._live_timer.stop()

    def solve(self) -> None:
        """Start a search that records its trace. If the document cannot be solved, ``refused`` says why."""
        try:
            validation.require_solvable(self._document.instance)
        except ChoquetError as error:
            self.refused.emit(str(error))
        else:
            self._start(TRACE_LIMIT)

    def show(self, result: Result | None) -> None:
        """Make this the result that all views show."""
        self.result = result
        self._compare_with_document()
        self.changed.emit()

    def _start(self, trace_limit: int) -> None:
        def done(result: Result) -> None:
            self.show(result)
            if trace_limit:
                self.solved.emit()

        self._running_on = self._document.instance
        self._running_since = time.monotonic()
        work = partial(_search, self._running_on, self.options, trace_limit)
        self._jobs.start("solve", "Solving", work, done)

    def _solve_live(self) -> None:
        if not self.live or self.fresh:
            return
        if self.running:
            if same_problem(self._running_on, self._document.instance):
                return
            if time.monotonic() < self._running_since + _GRACE_SECONDS:
                self._live_timer.start()
                return
            self._jobs.drop("solve")
        if not any(finding.blocks for finding in validation.quick_findings(self._document.instance)):
            self._start(trace_limit=0)

    def _forget(self) -> None:
        self._jobs.drop("solve")
        self.show(None)
        if not self._document.instance.network.arc_count:
            self.suggest(algorithm="2")
        elif self._document.small:
            self.suggest()
        else:
            self.suggest(algorithm="auto")

    def _compare_with_document(self) -> None:
        """Set ``stale`` and ``drawable``, and give a fresh result the document's present names."""
        result = self.result
        instance = self._document.instance
        if result is None:
            self.stale = False
            self.drawable = False
            return
        self.stale = not same_problem(result.instance, instance)
        self.drawable = _same_columns(result.instance, instance, "tails", "heads")
        if not self.stale and not _same_names(result.instance, instance):
            self.result = result.named(instance)

    def _edited(self) -> None:
        before = self.stale, self.drawable, self.result
        self._compare_with_document()
        if before != (self.stale, self.drawable, self.result):
            self.changed.emit()
        if self.live and not self._live_timer.isActive():
            self._live_timer.start()
