"""The answer to the latest search, and how the user looks at it."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import evidence, headlines, terms
from choquet_gui.core.answer.composing import compose
from choquet_gui.core.answer.evidence import Evidence
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.model import precision
from choquet_gui.widgets.common import settings
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.comparison import Comparison, side_solver
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.planning import PlanSeeking
from choquet_gui.widgets.state.solving import Result, Solving, wait_for_a_lull

_MATHEMATICS = "mathematics"
"""The key of the preference for showing the paper's terms."""
_USUAL_LEVEL = 0.95


def _gather(result: Result, job: Job) -> Evidence:
    wait_for_a_lull(result, job)
    return evidence.gather(result.instance, result.solution, side_solver(job), job.tick)


class Answering(QObject):
    """The answer in words, composed as soon as the search ends.

    Its rival, its plan and its route round a cut need side searches on workers. ``completed`` is emitted when
    one arrives, if the user asked for the search. ``judged_changed`` follows a change of the deadline, or of whether
    routes are judged on the scenarios that are held out.
    """

    changed = Signal()
    judged_changed = Signal()
    mathematics_toggled = Signal()
    completed = Signal()

    def __init__(self, document: Document, solving: Solving, comparison: Comparison, jobs: Jobs) -> None:
        super().__init__(solving)
        self._solving = solving
        self._comparison = comparison
        self._jobs = jobs
        self._result: Result | None = None
        self._evidence = Evidence()
        self._requested = False
        self._chosen_deadline: float | None = None
        self.answer: Answer | None = None
        """The answer to the last result, even if it is stale."""
        self.on_held_out = True
        self.shows_mathematics = False
        self.plan_seeking = PlanSeeking(document, solving, jobs)
        self.plan_seeking.changed.connect(self._complete)
        solving.changed.connect(self._follow)
        solving.solved.connect(self._note_request)
        document.replaced.connect(self._forget)

    @property
    def fresh(self) -> Answer | None:
        """The answer, unless the problem has changed since it was found."""
        return None if self._solving.stale else self.answer

    @property
    def is_behind(self) -> bool:
        """Whether a new result has yet to be answered. The comparison hears of it first; ``changed`` follows."""
        result = self._solving.result
        return result is not None and (self.answer is None or self.answer.solution is not result.solution)

    def _forget(self) -> None:
        self.judge(None, on_held_out=True)
        self.show_mathematics(settings.store().value(_MATHEMATICS, False, bool) is True)

    def _follow(self) -> None:
        previous = self._result
        result = self._solving.result
        self._result = result
        # A renaming makes a new result, which shares its solution's details with the old.
        same_search = result and previous and result.solution.details is previous.solution.details
        if not same_search:
            self._gather_anew(result)
        if result is not previous:
            self._compose()
        self._announce()

    def _gather_anew(self, result: Result | None) -> None:
        self._jobs.drop("answer")
        self._requested = False
        self._evidence = Evidence(cut=result.cut if result else None)
        self.plan_seeking.begin(result)
        if result:
            self._jobs.start("answer", title="", work=partial(_gather, result), done=self._take)

    def _take(self, gathered: Evidence) -> None:
        self._evidence = gathered
        self._complete()

    def _complete(self) -> None:
        self._compose()
        self._announce()
        if self._requested and not self._solving.stale:
            self.completed.emit()

    def _note_request(self) -> None:
        self._requested = True

    def _announce(self) -> None:
        self._comparison.include(self.answer.rival if self.answer else None)
        self.changed.emit()

    def _compose(self) -> None:
        result = self._result
        gathered = replace(self._evidence, planned=self.plan_seeking.planned)
        self.answer = compose(result.instance, result.solution, gathered, result.stored) if result else None

    def show_mathematics(self, shown: bool, remember: bool = False) -> None:
        """Unfold or fold the paper's terms. Unless that is remembered, it lasts until another document is opened."""
        self.shows_mathematics = shown
        if remember:
            settings.store().setValue(_MATHEMATICS, shown)
        self.mathematics_toggled.emit()

    def judge(self, deadline: float | None, on_held_out: bool) -> None:
        """Set what routes are judged by. With a ``deadline`` of None, the answer supplies one."""
        self._chosen_deadline = deadline
        self.on_held_out = on_held_out
        self.judged_changed.emit()

    def judge_on(self, held_out: bool) -> None:
        """Judge routes on the held-out scenarios or on the others, and keep the deadline."""
        self.judge(self._chosen_deadline, held_out)

    @property
    def deadline(self) -> float:
        """The user's deadline, or else the time to allow: enough for 19 days in 20, unless the aim names a share."""
        if self._chosen_deadline is not None:
            return self._chosen_deadline or 0.0
        answer = self.answer
        if answer is None or answer.route is None:
            return 0.0
        judged = answer.judged
        level = headlines.level(judged) if terms.terms_of(judged) == terms.Terms.PERCENTILE else _USUAL_LEVEL
        time_to_allow = Distribution.of(judged, answer.route.arcs).quantile(level)
        return precision.rounded(time_to_allow, judged.unit, up=True)

    @property
    def judges_held_out(self) -> bool:
        """Whether there are held-out scenarios, and routes are judged on them."""
        return self.on_held_out and self.answer is not None and bool(self.answer.instance.held_out)

    def spread(self, route: Route) -> Distribution:
        """A route's costs over the scenarios that it is judged on."""
        assert self.answer is not None
        return Distribution.of(self.answer.instance, route.arcs, self.judges_held_out)
