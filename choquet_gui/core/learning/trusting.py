"""The interview that takes every reply for the truth, and asks until the best route is certain."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.cancelling import ticker
from choquet_gui.core.learning import families
from choquet_gui.core.learning.minimax import Minimax
from choquet_gui.core.learning.polytope import Constraint, Polytope
from choquet_gui.core.learning.questions import ABOUT_THE_SAME, Method, Question, Standing, disutilities_in
from choquet_gui.core.learning.rivals import FamilyRivals, are_comparable
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.replies import Reply
from choquet_gui.core.model.values import Floats

_MOST_WIDENINGS = 6
"""While the rivals are incomplete, how often more are sought before a question. Each time takes a search or more."""
_MOST_CAPACITY_CHECKS = 18
"""While the rivals are incomplete, how often a learnt capacity is solved to see whether a new rival wins under it."""


class Trusting(Method):
    """Minimax regret over the capacities that agree with the replies. A reply that leaves none is set aside."""

    rivals: FamilyRivals

    def __init__(self, instance: Instance, should_stop: Callable[[], bool]) -> None:
        self._tick = ticker(should_stop)
        self._instance = instance
        self._family = families.suited_to(len(instance.scenarios))
        self.title = self._family.title
        self.rivals = FamilyRivals(instance, self._family, Limited(should_stop, seconds=1))
        self._rivals_gathered = False
        self._replies: list[Reply] = []
        # The rest is worked out from the replies.
        self._applied: list[Reply] = []
        self._constraint_by_reply: dict[int, Constraint] = {}
        self._conflict: list[int] = []
        self._minimax: Minimax | None = None

    def consider(self, replies: Sequence[Reply]) -> Standing:
        self._replies = list(replies)
        minimax = self._apply_replies()
        best, regret = minimax.recommendation()
        for _ in range(_MOST_WIDENINGS):
            if self.rivals.complete or not self._widen_rivals(minimax, best):
                break
            best, regret = minimax.recommendation()
        question = self._next_question(minimax, best) if regret else None
        return Standing(best, question, regret, list(self._conflict))

    def least_optimum(self, standing: Standing) -> float:
        features = self.rivals.features[standing.best]
        least_value = float(features @ self._polytope().furthest(-features))
        return max(least_value - standing.regret, float(self.rivals.disutilities.min()))

    def ranges(self) -> dict[str, tuple[float, float]]:
        names = self._family.probe_names(self._instance.scenarios)
        at_corners = self._polytope().corners() @ self._family.probes.T
        lows = at_corners.min(axis=0).tolist()
        highs = at_corners.max(axis=0).tolist()
        return {name: (low, high) for name, low, high in zip(names, lows, highs, strict=True)}

    def capacity(self, standing: Standing) -> Capacity:
        for _ in range(_MOST_CAPACITY_CHECKS):
            capacity = self._family.capacity(self._central_point(standing.best))
            if self.rivals.complete or not self.rivals.add_best_under(capacity):
                break
        return capacity

    def values(self, standing: Standing, costs: Floats) -> Floats:
        believed = replace(self._instance, capacity=self._family.capacity(self._central_point(standing.best)))
        return np.array([believed.value(row) for row in costs])

    def _central_point(self, best: int) -> Floats:
        """A point that fits the replies. Where it can, "same" is an exact tie there, and ``best`` is optimal."""
        as_given = list(self._constraint_by_reply.values())
        exact = [_without_band(constraint) for constraint in as_given]
        features = self.rivals.features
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

    def _apply_replies(self) -> Minimax:
        """Narrow the polytope by the new replies. If an earlier reply has changed, begin again from the first."""
        minimax = self._minimax
        # It is put back only at the end, so that work which is cancelled half way starts afresh the next time.
        self._minimax = None
        if minimax is None or self._applied != self._replies[: len(self._applied)]:
            self._applied = []
            self._constraint_by_reply = {}
            self._conflict = []
            minimax = Minimax(self.rivals, Polytope(self._family, [], self._tick))
        if not self._rivals_gathered:
            self.rivals.gather_at(np.array(minimax.points))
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
        first, second = disutilities_in(reply, self._instance)
        if reply.reply == "skip" or not are_comparable(first) or not are_comparable(second):
            return None
        difference = self._family.features(first) - self._family.features(second)
        if reply.reply == "same":
            return Constraint(difference, band=ABOUT_THE_SAME * float(np.mean([first, second])))
        return Constraint(-difference if reply.reply == "second" else difference)

    def _widen_rivals(self, minimax: Minimax, best: int) -> bool:
        """Solve where the recommended route does worst, and say whether that gave a new rival.

        If no rival so far can beat the route, every corner is tried before the route is called certain.
        """
        rival = minimax.strongest_challenge(best).rival
        points = minimax.polytope.corners() if rival is None else minimax.worst_point(best, rival)[None]
        widened = False
        for point in np.unique(points.round(11), axis=0):
            widened |= self.rivals.add_best_under(self._family.capacity(point))
        return widened

    def _next_question(self, minimax: Minimax, best: int) -> Question | None:
        costs = [tuple(row) for row in self.rivals.costs.tolist()]
        asked_pairs = {frozenset([reply.first, reply.second]) for reply in self._replies}
        asked_rivals = [rival for rival in range(len(costs)) if {costs[rival], costs[best]} in asked_pairs]
        rival = minimax.rival_to_ask_about(best, barred=asked_rivals)
        if rival is None:
            return None
        # The recommended route is not always shown first, so that its place suggests nothing.
        first, second = (best, rival) if len(self._replies) % 2 else (rival, best)
        return Question.between(self.rivals, first, second)


def _without_band(constraint: Constraint) -> Constraint:
    """The constraint with "about the same" read as an exact tie."""
    return constraint if constraint.band is None else constraint._replace(band=0.0)
