"""An interview in a worker. Its answers live in the document, so Undo takes one back and Save keeps them."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import answers
from choquet_gui.core.model.answers import Answer
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.solving import Solving, prepare_for, same_problem

if TYPE_CHECKING:
    from choquet_gui.core.learning.interview import Interview, Question


@dataclass(frozen=True)
class Standing:
    """Where an interview stands, for the instance and the answers that it was worked out from."""

    instance: Instance
    answers: list[Answer]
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
        self.instance, self.lock = instance, threading.Lock()
        self._job: Job | None = None
        self._interview: Interview | None = None

    def resumed(self, instance: Instance, job: Job) -> "Interview":
        prepare_for(job, instance, "auto")
        from choquet_gui.core.learning.interview import Interview

        self._job = job
        self._interview = self._interview or Interview(instance, lambda: bool(self._job and self._job.should_stop()))
        if self._interview.answers != (saved := answers.saved(instance)):
            self._interview.answers = saved
        return self._interview

    def standing(self, instance: Instance, job: Job) -> Standing:
        with self.lock:
            one = self.resumed(instance, job)
            figures = one.regret, one.loss, one.complete, one.family, one.ranges(), one.conflict
            return Standing(instance, one.answers, one.question(), one.best, *figures)

    def capacity(self, instance: Instance, job: Job) -> Capacity:
        with self.lock:
            return self.resumed(instance, job).capacity()


class Interviewing(QObject):
    """``standing`` is None while it is being worked out, and ``fault`` says why if it cannot be."""

    changed = Signal()

    def __init__(self, document: Document, solving: Solving, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._solving, self._jobs = document, solving, jobs
        self._conversation: _Conversation | None = None
        self._asked_of: Instance | None = None
        self.standing: Standing | None = None
        self.fault = ""
        for signal in (document.replaced, solving.solved):
            signal.connect(self.leave)
        document.changed.connect(self._follow)

    @property
    def active(self) -> bool:
        return self._conversation is not None

    @property
    def working(self) -> bool:
        return self._jobs.on("interview") is not None

    def begin(self) -> None:
        self._conversation, self._asked_of = self._conversation or _Conversation(self._document.instance), None
        self._follow()

    def leave(self) -> None:
        self._jobs.drop("interview")
        self._conversation = self.standing = None
        self.changed.emit()

    def _follow(self) -> None:
        now, conversation, before = self._document.instance, self._conversation, self._asked_of
        if conversation is None:
            return
        if not same_problem(replace(conversation.instance, capacity=now.capacity), now):
            conversation = self._conversation = _Conversation(now)
        elif before and (before.scenarios, before.unit, answers.saved(before)) == (
            now.scenarios,
            now.unit,
            answers.saved(now),
        ):
            return
        self._asked_of, self.standing, self.fault = now, None, ""
        self._jobs.start(
            "interview", "Choosing a question", lambda job: conversation.standing(now, job), self._take, self._fail
        )
        self.changed.emit()

    def _take(self, standing: Standing) -> None:
        self.standing = standing
        self.changed.emit()

    def _fail(self, error: ChoquetError) -> None:
        self.fault = str(error)
        self.changed.emit()

    def reply(self, reply: str) -> None:
        if (standing := self.standing) and standing.question:
            from choquet_gui.core.learning.interview import answer_to

            self.revise([*standing.answers, answer_to(standing.question, reply, standing.instance)], "Answer")

    def revise(self, given: Sequence[Answer], title: str) -> None:
        self._document.set(title, extras=answers.extras_with(self._document.instance, given))

    def finish(self) -> None:
        """Write a central capacity into the document, and solve with it."""

        def done(capacity: Capacity) -> None:
            self.leave()
            self._document.set("Use the beliefs learnt", capacity=capacity)
            self._solving.solve()

        if (conversation := self._conversation) and (now := self._document.instance):
            self._jobs.start(
                "interview", "Finding central beliefs", lambda job: conversation.capacity(now, job), done, self._fail
            )
