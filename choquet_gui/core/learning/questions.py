"""A question, the record of its reply, and what a method of asking must offer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from choquet_gui.core.learning.rivals import Rivals, disutilities_of
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.replies import Reply
from choquet_gui.core.model.values import Floats

ABOUT_THE_SAME = 0.01
"""The share by which two values of ψ may differ and still be about the same."""


@dataclass(frozen=True)
class Question:
    """Two routes' costs in each scenario, and their arcs."""

    first: list[float]
    second: list[float]
    first_arcs: list[int]
    second_arcs: list[int]

    @classmethod
    def between(cls, rivals: Rivals, first: int, second: int) -> "Question":
        costs = rivals.costs
        return cls(costs[first].tolist(), costs[second].tolist(), rivals.paths[first], rivals.paths[second])

    def repeats(self, reply: Reply) -> bool:
        """Whether a reply was about the same two routes, in either order."""
        return {tuple(self.first), tuple(self.second)} == {reply.first, reply.second}


def reply_to(question: Question, reply: str, instance: Instance) -> Reply:
    """The record of a reply, as it is saved with the document."""
    least = tuple(instance.origins().tolist()) if instance.measure.kind == "regret" else ()
    return Reply(tuple(question.first), tuple(question.second), reply, least)


def disutilities_in(reply: Reply, instance: Instance) -> Floats:
    """w of the outcomes of a reply's two routes, a row for each."""
    if instance.measure.kind == "regret":
        # The reply may be from another trip, whose regrets were counted from other least costs.
        instance = replace(instance, measure=replace(instance.measure, origins=np.array(reply.least)))
    return np.array([disutilities_of(instance, reply.first), disutilities_of(instance, reply.second)])


@dataclass(frozen=True)
class Standing:
    """What follows from the replies so far. ``best`` is the recommended route's row among the rivals.

    :class:`~interview.Interview` describes the other fields.
    """

    best: int
    question: Question | None
    regret: float
    conflict: list[int]
    confidence: float | None = None
    contradicts_chances: bool = False


class Method(ABC):
    """A way to learn from replies. The other calls are about the replies last given to :meth:`consider`."""

    title: str
    rivals: Rivals

    @abstractmethod
    def consider(self, replies: Sequence[Reply]) -> Standing:
        """Work out the standing. Work that is cancelled can be taken up again."""

    @abstractmethod
    def least_optimum(self, standing: Standing) -> float:
        """How low the person's optimal ψ may be."""

    @abstractmethod
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest that v of some events may be."""

    @abstractmethod
    def capacity(self, standing: Standing) -> Capacity:
        """A capacity that fits the replies and, if it can, makes the recommended route optimal."""

    @abstractmethod
    def values(self, standing: Standing, costs: Floats) -> Floats:
        """The ψ that the person is thought to give to each row of costs."""
