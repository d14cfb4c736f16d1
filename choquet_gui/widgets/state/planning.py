"""The search for a plan, which follows each search for a route where roads may be closed."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from choquet_gui.core.answer import evidence
from choquet_gui.core.answer.evidence import Planned
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.plans.result import Plan
from choquet_gui.core.plans.second_thoughts import Thought, second_thoughts
from choquet_gui.core.search.options import Options
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.solving import Result, Solving, same_problem, wait_for_a_lull

_SECONDS = 30
"""Nobody has asked for this search, so it has a time limit even if the user has set none."""


def _seek(result: Result, planning: Planning, options: Options, job: Job) -> Planned:
    wait_for_a_lull(result, job)
    return evidence.seek_plan(result.instance, planning, result.solution, options, job.report, job.should_stop)


class PlanSeeking(QObject):
    """``planned`` belongs to the latest result, and ``thoughts`` to its plan. Each is None until it is known."""

    changed = Signal()
    thought = Signal()

    def __init__(self, document: Document, solving: Solving, jobs: Jobs) -> None:
        super().__init__(solving)
        self._document = document
        self._solving = solving
        self._jobs = jobs
        self._sought_with: Planning | None = None
        self._from_file: tuple[Instance, Plan] | None = None
        self.planned: Planned | None = None
        self.thoughts: list[Thought] | None = None
        document.changed.connect(self._follow_assumptions)

    def expect(self, instance: Instance, plan: Plan) -> None:
        """Take a file's plan in place of a search, if the next result is for its instance."""
        self._from_file = instance, plan

    def begin(self, result: Result | None) -> None:
        """Forget the last plan, and seek one for a result that calls for it. This emits no signal."""
        self._jobs.drop("plan", "thoughts")
        self.planned = None
        self.thoughts = None
        self._sought_with = self._document.instance.planning
        from_file = self._from_file
        self._from_file = None
        if result is None:
            return
        if from_file and same_problem(from_file[0], result.instance) and from_file[1].planning == self._sought_with:
            self.planned = Planned(from_file[1], stored=True)
        elif evidence.calls_for_plan(replace(result.instance, planning=self._sought_with)):
            options = self._solving.options
            limits = Options(
                time_limit=options.time_limit or _SECONDS, gap=options.gap, memory_limit=options.memory_limit
            )
            work = partial(_seek, result, self._sought_with or Planning(), limits)
            self._jobs.start("plan", "Planning", work, self._take)

    def think_again(self, instance: Instance, plan: Plan) -> None:
        """Work out the second thoughts on the plan, unless that has been done or begun."""
        if self.thoughts is None and not self._jobs.on("thoughts"):
            self._jobs.start(
                "thoughts",
                title="",
                work=lambda job: list(second_thoughts(instance, plan, job.should_stop)),
                done=self._take_thoughts,
            )

    def _take(self, planned: Planned) -> None:
        self.planned = planned
        self.changed.emit()

    def _take_thoughts(self, thoughts: list[Thought]) -> None:
        self.thoughts = thoughts
        self.thought.emit()

    def _follow_assumptions(self) -> None:
        """What a plan assumes changes no fixed route, so the result stands and only the plan is sought again."""
        result = self._solving.fresh
        if result and self._document.instance.planning != self._sought_with:
            self.begin(result)
            self.changed.emit()
