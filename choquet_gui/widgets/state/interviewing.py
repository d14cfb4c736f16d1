"""An interview on a worker. Its replies live in the document, so Undo takes one back and Save keeps them."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import replies
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.replies import Reply
from choquet_gui.core.model.solution import Solution
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.solving import Solving, prepare_for, same_problem

if TYPE_CHECKING:
    from choquet_gui.core.learning.interview import Interview, Question


@dataclass(frozen=True)
class Standing:
    """Where an interview stands, with the instance and the replies that it was worked out from."""

    instance: Instance
    replies: list[Reply]
    question: "Question | None"
    best: Solution
    regret: float
    loss: float | None
    complete: bool
    family: str
    ranges: dict[str, tuple[float, float]]
    conflict: list[int]


class _Conversation:
    """One interview, which one worker at a time may carry on."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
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
            self._interview = Interview(instance, self._should_stop)
        saved = replies.saved(instance)
        if self._interview.answers != saved:
            self._interview.answers = saved
        return self._interview

    def standing(self, instance: Instance, job: Job) -> Standing:
        with self._lock:
            interview = self._resume(instance, job)
            return Standing(
                instance=instance,
                regret=interview.regret,
                loss=interview.loss,
                complete=interview.complete,
                family=interview.family,
                ranges=interview.ranges(),
                conflict=interview.conflict,
                replies=interview.answers,
                question=interview.question(),
                best=interview.best,
            )

    def capacity(self, instance: Instance, job: Job) -> Capacity:
        with self._lock:
            return self._resume(instance, job).capacity()


def _same_replies_and_names(first: Instance, second: Instance) -> bool:
    same_names = first.scenarios == second.scenarios and first.unit == second.unit
    return same_names and replies.saved(first) == replies.saved(second)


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
        document.replaced.connect(self.leave)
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
            self._conversation = _Conversation(self._document.instance)
        self._asked_of = None
        self._follow()

    def leave(self) -> None:
        """End the interview. Its replies stay in the document."""
        self._jobs.drop("interview")
        self._conversation = None
        self.standing = None
        self.changed.emit()

    def _follow(self) -> None:
        if self._conversation is None:
            return
        instance = self._document.instance
        # The capacity is what the interview learns, so a change of it does not make another problem.
        if not same_problem(replace(self._conversation.instance, capacity=instance.capacity), instance):
            self._conversation = _Conversation(instance)
        elif self._asked_of and _same_replies_and_names(self._asked_of, instance):
            return
        self._asked_of = instance
        self.standing = None
        self.fault = ""
        work = partial(self._conversation.standing, instance)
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
        if standing and standing.question:
            from choquet_gui.core.learning.interview import reply_to

            self.revise([*standing.replies, reply_to(standing.question, reply, standing.instance)], "Answer")

    def revise(self, given: Sequence[Reply], title: str) -> None:
        """Replace the document's replies, in an edit that the undo stack lists as ``title``."""
        self._document.set(title, extras=replies.extras_with(self._document.instance, given))

    def finish(self) -> None:
        """Write a central capacity into the document, and solve with it."""

        def done(capacity: Capacity) -> None:
            self.leave()
            self._document.set("Use the beliefs learnt", capacity=capacity)
            self._solving.solve()

        if self._conversation:
            work = partial(self._conversation.capacity, self._document.instance)
            self._jobs.start("interview", "Finding central beliefs", work, done, self._fail)
