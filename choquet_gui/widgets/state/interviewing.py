"""An interview on a worker. Its replies live in the document, so Undo takes one back and Save keeps them."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from choquet_gui.core.answer.composing import compose
from choquet_gui.core.answer.evidence import Evidence
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning import chances
from choquet_gui.core.model import replies
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.replies import Reply
from choquet_gui.core.model.solution import Solution
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.solving import Solving, prepare_for, same_problem

if TYPE_CHECKING:
    from choquet_gui.core.learning.interview import Interview
    from choquet_gui.core.learning.questions import Question

SLIPS = 0.1
"""The share of answers that the window expects to be wrong, unless the user takes every answer as true."""


@dataclass(frozen=True)
class Ending:
    """The recommended route under the capacity learnt, and a sentence about the person, which may be empty."""

    answer: Answer
    capacity: Capacity
    trade_off: str


@dataclass(frozen=True)
class Standing:
    """Where an interview stands, with the instance and the replies that it was worked out from.

    It has an ``ending`` if no question is left, or the user has stopped. ``confidence`` is None if no slip is allowed.
    """

    instance: Instance
    replies: list[Reply]
    question: "Question | None"
    ending: Ending | None
    best: Solution
    confidence: float | None
    regret: float
    loss: float | None
    complete: bool
    family: str
    ranges: dict[str, tuple[float, float]]
    conflict: list[int]
    has_chances: bool
    keeps_chances: bool
    contradicts_chances: bool


def _ending(interview: "Interview", instance: Instance) -> Ending:
    capacity = interview.capacity()
    learnt = replace(instance, capacity=capacity)
    # The route is the best for these beliefs. How likely they are to be the person's is said apart.
    solution = replace(Solution.of_path(learnt, interview.best.arcs or []), status="optimal")
    return Ending(compose(learnt, solution, Evidence()), capacity, interview.trade_off())


class _Conversation:
    """One interview, which one worker at a time may carry on."""

    def __init__(self, instance: Instance, slips: float, keeps_chances: bool) -> None:
        self.instance = instance
        self._slips = slips
        self._keeps_chances = keeps_chances and slips > 0
        self._lock = threading.Lock()
        self._job: Job | None = None
        self._interview: Interview | None = None

    def _should_stop(self) -> bool:
        return self._job is not None and self._job.should_stop()

    def _resume(self, instance: Instance, job: Job) -> "Interview":
        """The interview, now under this job and with the replies that the instance holds."""
        prepare_for(job, instance, "auto")
        from choquet_gui.core.learning.interview import Interview

        self._job = job
        if self._interview is None:
            given = instance if self._keeps_chances else replace(instance, capacity=WorstCase(len(instance.scenarios)))
            self._interview = Interview(given, self._should_stop, slips=self._slips)
        saved = replies.saved(instance)
        if self._interview.answers != saved:
            self._interview.answers = saved
        return self._interview

    def standing(self, instance: Instance, stopped: bool, job: Job) -> Standing:
        with self._lock:
            interview = self._resume(instance, job)
            question = interview.question()
            has_chances = chances.given_in(instance.capacity, instance.scenarios) is not None
            return Standing(
                instance=instance,
                replies=interview.answers,
                question=question,
                best=interview.best,
                confidence=interview.confidence,
                regret=interview.regret,
                loss=interview.loss,
                complete=interview.complete,
                family=interview.family,
                ranges=interview.ranges(),
                conflict=interview.conflict,
                has_chances=has_chances,
                keeps_chances=has_chances and self._keeps_chances,
                contradicts_chances=interview.contradicts_chances,
                ending=_ending(interview, instance) if stopped or question is None else None,
            )


def _same_names(first: Instance, second: Instance) -> bool:
    return first.scenarios == second.scenarios and first.unit == second.unit


class Interviewing(QObject):
    """The window's interview. ``standing`` is None while it is worked out, and ``fault`` says why if it cannot be."""

    changed = Signal()

    def __init__(self, document: Document, solving: Solving, jobs: Jobs) -> None:
        super().__init__(document)
        self._document = document
        self._solving = solving
        self._jobs = jobs
        self._conversation: _Conversation | None = None
        self._asked_of: Instance | None = None
        self.standing: Standing | None = None
        self.fault = ""
        self.forgives = True
        self.keeps_chances = True
        self._stopped = False
        document.replaced.connect(self._forget)
        solving.solved.connect(self.leave)
        document.changed.connect(self._follow)

    @property
    def active(self) -> bool:
        """Whether an interview has begun and has not been left."""
        return self._conversation is not None

    @property
    def working(self) -> bool:
        """Whether a worker is busy with the interview."""
        return self._jobs.on("interview") is not None

    def begin(self) -> None:
        """Begin an interview, or go on with the present one, and work out its next question."""
        if self._conversation is None:
            self._converse_anew()
        self._stopped = False
        self._work_out()

    def stop(self) -> None:
        """End on the best route so far, although questions are left."""
        self._stopped = True
        self._work_out()

    def set_forgiving(self, forgives: bool) -> None:
        """Allow for slips, or take every answer as true."""
        self.forgives = forgives
        self._begin_anew()

    def set_keeping_chances(self, keeps: bool) -> None:
        """Keep the document's chances, or learn those too."""
        self.keeps_chances = keeps
        self._begin_anew()

    def _begin_anew(self) -> None:
        self._converse_anew()
        self.begin()

    def _forget(self) -> None:
        self.forgives = True
        self.keeps_chances = True
        self.leave()

    def leave(self) -> None:
        """End the interview. Its replies stay in the document."""
        self._jobs.drop("interview")
        self._conversation = None
        self.standing = None
        self.changed.emit()

    def _converse_anew(self) -> None:
        self._conversation = _Conversation(self._document.instance, SLIPS if self.forgives else 0, self.keeps_chances)

    def _follow(self) -> None:
        if self._conversation is None or self._asked_of is None:
            return
        instance = self._document.instance
        if not same_problem(self._conversation.instance, instance):
            self._begin_anew()
        elif replies.saved(self._asked_of) != replies.saved(instance):
            self.begin()
        elif not _same_names(self._asked_of, instance):
            # The interview's sentences have the old names.
            self._converse_anew()
            self._work_out()

    def _work_out(self) -> None:
        if self._conversation is None:
            return
        self._asked_of = self._document.instance
        self.standing = None
        self.fault = ""
        work = partial(self._conversation.standing, self._asked_of, self._stopped)
        self._jobs.start("interview", "Choosing a question", work, self._take, self._fail)
        self.changed.emit()

    def _take(self, standing: Standing) -> None:
        self.standing = standing
        self.changed.emit()

    def _fail(self, error: ChoquetError) -> None:
        self.fault = str(error)
        self.changed.emit()

    def reply(self, reply: str) -> None:
        """Reply to the present question, if there is one."""
        standing = self.standing
        if standing and standing.question and not standing.ending:
            from choquet_gui.core.learning.questions import reply_to

            self.revise([*standing.replies, reply_to(standing.question, reply, standing.instance)], "Answer")

    def revise(self, given: Sequence[Reply], title: str) -> None:
        """Replace the document's replies, in an edit that the undo stack lists as ``title``."""
        self._document.set(title, extras=replies.extras_with(self._document.instance, given))

    def finish(self) -> None:
        """Write the ending's capacity into the document, and solve with it."""
        if self.standing and (ending := self.standing.ending):
            self.leave()
            extras = replies.extras_once_learnt(self._document.instance, ending.capacity)
            self._document.set("Use the beliefs learnt", capacity=ending.capacity, extras=extras)
            self._solving.solve()
