"""Asking which of two routes a person would take, until the best route is certain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.alternatives import Limited, never
from choquet_gui.core.cancelling import ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning import families
from choquet_gui.core.learning.minimax import Minimax
from choquet_gui.core.learning.polytope import Constraint, Polytope
from choquet_gui.core.learning.rivals import Rivals, are_comparable, disutilities_of
from choquet_gui.core.model import replies, validation, values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.replies import REPLIES, Reply
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats

_ABOUT_THE_SAME = 0.01
"""Two values of ψ within this share of the routes' mean disutility."""
_MOST_WIDENINGS = 6
"""While the rivals are incomplete, how often more are sought before a question. Each time takes a search or more."""
_MOST_CAPACITY_CHECKS = 18
"""While the rivals are incomplete, how often a learnt capacity is solved to see whether a new rival wins under it."""


@dataclass(frozen=True)
class Question:
    """Two routes' costs in each scenario, and their arcs."""

    first: list[float]
    second: list[float]
    first_arcs: list[int]
    second_arcs: list[int]


class _Standing(NamedTuple):
    """What follows from the replies so far. ``best`` is the recommended route's row among the rivals."""

    best: int
    regret: float
    question: Question | None


class Interview:
    """Learns a concave capacity by minimax regret. It uses an instance's network, ends, w and measure.

    It begins from the replies that are saved in the instance. A reply that conflicts with earlier ones is set aside,
    and :attr:`conflict` then names the fewest replies that cannot all be right.

    >>> roads = Instance.from_arrays([0, 0], [1, 1], [[2, 10], [6, 6]], 0, [1])
    >>> interview = Interview(roads)
    >>> question = interview.question()
    >>> interview.answer("first" if question.first == [6, 6] else "second")
    >>> interview.question(), interview.best.costs, interview.regret
    (None, [6.0, 6.0], 0.0)
    """

    def __init__(self, instance: Instance, should_stop: Callable[[], bool] = never) -> None:
        validation.require_unblocked(validation.end_findings(instance))
        size = len(instance.scenarios)
        self._tick = ticker(should_stop)
        self._instance = replace(instance, capacity=WorstCase(size)).pinned(self._tick)
        self._family = families.suited_to(size)
        self._rivals = Rivals(self._instance, self._family, Limited(should_stop, seconds=1))
        self._rivals_gathered = False
        self._replies = replies.saved(instance)
        # The rest is worked out from the replies when it is needed.
        self._applied: list[Reply] = []
        self._constraint_by_reply: dict[int, Constraint] = {}
        self._conflict: list[int] = []
        self._minimax: Minimax | None = None
        self._standing: _Standing | None = None

    @property
    def answers(self) -> list[Reply]:
        """The replies in the order given. Assign a changed list to revise or drop some."""
        return list(self._replies)

    @answers.setter
    def answers(self, given: Sequence[Reply]) -> None:
        self._replies = list(given)
        self._standing = None

    def question(self) -> Question | None:
        """The route to recommend and a rival, or None once nothing is left to ask."""
        return self._now().question

    def answer(self, reply: str) -> None:
        """Reply to the present question with one of "first", "second", "same" and "skip"."""
        if reply not in REPLIES:
            raise ChoquetError(f"answer: {values.quote(reply)} is unknown. Use {', '.join(REPLIES)}.")
        question = self.question()
        if question is None:
            raise ChoquetError("There is no question to answer.")
        self.answers = [*self._replies, reply_to(question, reply, self._instance)]

    def take_back(self) -> None:
        """Forget the last reply."""
        self.answers = self._replies[:-1]

    @property
    def best(self) -> Solution:
        """The route to recommend now, with its ``costs``, ``arcs`` and ``path``."""
        arcs = self._rivals.paths[self._now().best]
        solution = Solution.of_path(self._instance, arcs)
        return replace(solution, algorithm="interview", value=None, certainty_equivalent=None)

    @property
    def regret(self) -> float:
        """The most that ψ of :attr:`best` can exceed the optimum, under any capacity that fits the replies."""
        return self._now().regret

    @property
    def complete(self) -> bool:
        """Whether :attr:`regret` covers every path of the network, and not only those found so far."""
        self._now()
        return self._rivals.complete

    @property
    def family(self) -> str:
        """The capacities that are considered."""
        return self._family.title

    @property
    def conflict(self) -> list[int]:
        """The positions in :attr:`answers` of some that cannot all be right. Empty if the replies agree."""
        self._now()
        return list(self._conflict)

    @property
    def loss(self) -> float | None:
        """:attr:`regret` as a bound on the loss in certainty equivalent. None unless w is convex."""
        best, regret, _ = self._now()
        features = self._rivals.features[best]
        least_value = float(features @ self._polytope().furthest(-features))
        # Under a convex w, a difference in ψ is worth most where ψ is lowest.
        least_optimum = max(least_value - regret, float(self._rivals.disutilities.min()))
        w = self._instance.disutility
        if not w.convex:
            return None
        return w.inverse(least_optimum + regret) - w.inverse(least_optimum)

    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest that v of some events can still be."""
        self._now()
        names = self._family.probe_names(self._instance.scenarios)
        at_corners = self._polytope().corners() @ self._family.probes.T
        lows = at_corners.min(axis=0).tolist()
        highs = at_corners.max(axis=0).tolist()
        return {name: (low, high) for name, low, high in zip(names, lows, highs, strict=True)}

    def capacity(self) -> Capacity:
        """A central capacity that agrees with the replies kept. If any makes :attr:`best` optimal, this one does."""
        best = self._now().best
        for _ in range(_MOST_CAPACITY_CHECKS):
            capacity = self._family.capacity(self._central_point(best))
            if self._rivals.complete or not self._rivals.add_best_under(capacity):
                break
        return capacity

    def _central_point(self, best: int) -> Floats:
        """A point that fits the replies. Where it can, "same" is an exact tie there, and ``best`` is optimal."""
        as_given = list(self._constraint_by_reply.values())
        exact = [_without_band(constraint) for constraint in as_given]
        features = self._rivals.features
        best_wins = [Constraint(features[best] - rival) for rival in features]
        preferences = exact + best_wins, exact, as_given + best_wins, as_given
        polytopes = (Polytope(self._family, constraints, self._tick) for constraints in preferences)
        polytope = next(polytope for polytope in polytopes if not polytope.is_empty())
        return self._rounded(polytope.corners().mean(axis=0), exact + best_wins)

    def _rounded(self, point: Floats, constraints: list[Constraint]) -> Floats:
        """The point to as few decimals as keep it in the family and within the constraints."""
        constraints = [*constraints, *map(Constraint, self._family.inequalities)]
        for digits in (2, 3, 4, 6):
            rounded = point.round(digits)
            adds_up = abs(rounded @ self._family.total - 1) < 1e-12
            if adds_up and all(constraint.holds(rounded) for constraint in constraints):
                return rounded
        return point

    def _polytope(self) -> Polytope:
        assert self._minimax is not None
        return self._minimax.polytope

    def _now(self) -> _Standing:
        """The standing after the present replies, which is worked out once."""
        if self._standing is None:
            minimax = self._apply_replies()
            best, regret = minimax.recommendation()
            for _ in range(_MOST_WIDENINGS):
                if self._rivals.complete or not self._widen_rivals(minimax, best):
                    break
                best, regret = minimax.recommendation()
            question = self._next_question(minimax, best) if regret else None
            self._standing = _Standing(best, regret, question)
        return self._standing

    def _apply_replies(self) -> Minimax:
        """Narrow the polytope by the new replies. If an earlier reply has changed, begin again from the first."""
        minimax = self._minimax
        # It is put back only at the end, so that work which is cancelled half way starts afresh the next time.
        self._minimax = None
        if minimax is None or self._applied != self._replies[: len(self._applied)]:
            self._applied = []
            self._constraint_by_reply = {}
            self._conflict = []
            minimax = Minimax(self._rivals, Polytope(self._family, [], self._tick))
        if not self._rivals_gathered:
            self._rivals.gather(np.array(minimax.points))
            self._rivals_gathered = True
        for position in range(len(self._applied), len(self._replies)):
            self._apply_reply(minimax, position)
        self._minimax = minimax
        return minimax

    def _apply_reply(self, minimax: Minimax, position: int) -> None:
        reply = self._replies[position]
        self._applied.append(reply)
        constraint = self._constraint(reply)
        if constraint is None:
            return
        minimax.polytope.add(constraint)
        if minimax.polytope.is_empty():
            self._set_aside(minimax, position)
        else:
            self._constraint_by_reply[position] = constraint
            minimax.narrow(constraint)

    def _set_aside(self, minimax: Minimax, position: int) -> None:
        """Take the reply that emptied the polytope out of it again. The first such conflict is noted."""
        if not self._conflict:
            reply_of_constraint = [*self._constraint_by_reply, position]
            newest = len(self._constraint_by_reply)
            conflict = minimax.polytope.conflict(suspects=range(newest), culprits=[newest])
            self._conflict = [reply_of_constraint[constraint] for constraint in conflict]
        minimax.polytope = Polytope(self._family, list(self._constraint_by_reply.values()), self._tick)

    def _constraint(self, reply: Reply) -> Constraint | None:
        """What a reply says about θ. None if it was skipped, or its routes cannot be compared."""
        instance = self._instance
        if instance.measure.kind == "regret":
            # The reply may be from another trip, whose regrets were counted from other least costs.
            instance = replace(instance, measure=replace(instance.measure, origins=np.array(reply.least)))
        first = disutilities_of(instance, reply.first)
        second = disutilities_of(instance, reply.second)
        if reply.reply == "skip" or not are_comparable(first) or not are_comparable(second):
            return None
        difference = self._family.features(first) - self._family.features(second)
        if reply.reply == "same":
            return Constraint(difference, band=_ABOUT_THE_SAME * float(np.mean([first, second])))
        return Constraint(-difference if reply.reply == "second" else difference)

    def _widen_rivals(self, minimax: Minimax, best: int) -> bool:
        """Solve where the recommended route does worst, and say whether that gave a new rival.

        If no rival so far can beat the route, every corner is tried before the route is called certain.
        """
        rival = minimax.strongest_challenge(best).rival
        points = minimax.polytope.corners() if rival is None else minimax.worst_point(best, rival)[None]
        widened = False
        for point in np.unique(points.round(11), axis=0):
            widened |= self._rivals.add_best_under(self._family.capacity(point))
        return widened

    def _next_question(self, minimax: Minimax, best: int) -> Question | None:
        costs = [tuple(row) for row in self._rivals.costs.tolist()]
        asked_pairs = {frozenset([reply.first, reply.second]) for reply in self._replies}
        asked_rivals = [rival for rival in range(len(costs)) if {costs[rival], costs[best]} in asked_pairs]
        rival = minimax.rival_to_ask_about(best, barred=asked_rivals)
        if rival is None:
            return None
        # The recommended route is not always shown first, so that its place suggests nothing.
        first, second = (best, rival) if len(self._replies) % 2 else (rival, best)
        return Question(list(costs[first]), list(costs[second]), self._rivals.paths[first], self._rivals.paths[second])


def _without_band(constraint: Constraint) -> Constraint:
    """The constraint with "about the same" read as an exact tie."""
    return constraint if constraint.band is None else constraint._replace(band=0.0)


def reply_to(question: Question, reply: str, instance: Instance) -> Reply:
    """The record of a reply, as it is saved with the document."""
    least = tuple(instance.origins().tolist()) if instance.measure.kind == "regret" else ()
    return Reply(tuple(question.first), tuple(question.second), reply, least)
