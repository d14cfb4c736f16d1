"""Asking which of two routes a person would take, until the best route is certain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.cancelling import ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning import families
from choquet_gui.core.learning.minimax import Minimax
from choquet_gui.core.learning.polytope import Constraint, Polytope
from choquet_gui.core.learning.rivals import Rivals
from choquet_gui.core.model import answers, validation, values
from choquet_gui.core.model.answers import REPLIES, Answer
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats

_ABOUT_THE_SAME = 0.01
"""Two values of ψ within this share of the routes' mean disutility."""
_MOST_SOLVES = 6


@dataclass(frozen=True)
class Question:
    """Two routes' costs in each scenario, and their arcs."""

    first: list[float]
    second: list[float]
    first_arcs: list[int]
    second_arcs: list[int]


class _Standing(NamedTuple):
    best: int
    regret: float
    question: Question | None


class Interview:
    """Learns a concave capacity by minimax regret. It uses an instance's network, ends, w and measure.

    It begins from the answers that are saved in the instance. An answer that conflicts with earlier ones is set aside,
    and :attr:`conflict` then names the fewest answers that cannot all be right.

    >>> roads = Instance.from_arrays([0, 0], [1, 1], [[2, 10], [6, 6]], 0, [1])
    >>> interview = Interview(roads)
    >>> question = interview.question()
    >>> interview.answer("first" if question.first == [6, 6] else "second")
    >>> interview.question(), interview.best.costs, interview.regret
    (None, [6.0, 6.0], 0.0)
    """

    def __init__(self, instance: Instance, should_stop: Callable[[], bool] = bool) -> None:
        validation.require_unblocked(validation.end_findings(instance))
        self._instance = replace(instance, capacity=WorstCase(len(instance.scenarios))).pinned(ticker(should_stop))
        self._family, self._tick = families.suited_to(len(instance.scenarios)), ticker(should_stop)
        self._rivals = Rivals(self._instance, self._family, Limited(should_stop, 1))
        self._answers = answers.saved(instance)
        self._gathered = False
        self._taken: list[Answer] = []
        self._kept: dict[int, Constraint] = {}
        self._conflict: list[int] = []
        self._minimax: Minimax | None = None
        self._standing: _Standing | None = None

    @property
    def answers(self) -> list[Answer]:
        """In the order given. Assign a changed list to revise or drop some."""
        return list(self._answers)

    @answers.setter
    def answers(self, given: Sequence[Answer]) -> None:
        self._answers, self._standing = list(given), None

    def question(self) -> Question | None:
        """The route to recommend and a rival, or None once nothing is left to ask."""
        return self._now().question

    def answer(self, reply: str) -> None:
        """One of "first", "second", "same" and "skip"."""
        if reply not in REPLIES:
            raise ChoquetError(f"answer: {values.quote(reply)} is unknown. Use {', '.join(REPLIES)}.")
        if (question := self.question()) is None:
            raise ChoquetError("There is no question to answer.")
        self.answers = [*self._answers, answer_to(question, reply, self._instance)]

    def take_back(self) -> None:
        """Forget the last answer."""
        self.answers = self._answers[:-1]

    @property
    def best(self) -> Solution:
        """The route to recommend now, with its ``costs``, ``arcs`` and ``path``."""
        arcs = self._rivals.paths[self._now().best]
        return replace(
            Solution.of_path(self._instance, arcs), algorithm="interview", value=None, certainty_equivalent=None
        )

    @property
    def regret(self) -> float:
        """The most that its ψ can exceed the optimum, under any capacity of :attr:`family` that fits the answers."""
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
        """Positions in :attr:`answers`."""
        self._now()
        return list(self._conflict)

    @property
    def loss(self) -> float | None:
        """:attr:`regret` as a bound on the loss in certainty equivalent. None unless w is convex."""
        best, regret, _ = self._now()
        w, features = self._instance.disutility, self._rivals.features[best]
        least = max(float(features @ self._polytope().highest(-features)) - regret, float(self._rivals.levels.min()))
        return w.inverse(least + regret) - w.inverse(least) if w.convex else None

    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest that v of some events can still be."""
        self._now()
        found = self._polytope().corners() @ self._family.probes.T
        ends = zip(found.min(axis=0).tolist(), found.max(axis=0).tolist(), strict=True)
        return dict(zip(self._family.names(self._instance.scenarios), ends, strict=True))

    def capacity(self) -> Capacity:
        """A central one that agrees with the answers kept. If any makes :attr:`best` optimal, this one does."""
        best, rivals = self._now().best, self._rivals
        for _ in range(3 * _MOST_SOLVES):
            kept = list(self._kept.values())
            level = [one if one.band is None else one._replace(band=0.0) for one in kept]
            wins = [Constraint(rivals.features[best] - features) for features in rivals.features]
            tried = (Polytope(self._family, chosen, self._tick) for chosen in (level + wins, level, kept + wins, kept))
            centre = next(one for one in tried if not one.empty).corners().mean(axis=0)
            capacity = self._family.capacity(self._rounded(centre, level + wins))
            if rivals.complete or not rivals.add_best_under(capacity):
                break
        return capacity

    def _rounded(self, point: Floats, constraints: list[Constraint]) -> Floats:
        """To as few decimals as keep it inside."""
        rules = [*constraints, *map(Constraint, self._family.rows)]
        near = (point.round(digits) for digits in (2, 3, 4, 6))
        sound = (one for one in near if abs(one @ self._family.total - 1) < 1e-12)
        return next((one for one in sound if all(rule.holds(one) for rule in rules)), point)

    def _polytope(self) -> Polytope:
        assert self._minimax is not None
        return self._minimax.polytope

    def _constraint(self, answer: Answer) -> Constraint | None:
        asked = self._instance
        if asked.measure.kind == "regret":
            asked = replace(asked, measure=replace(asked.measure, origins=np.array(answer.least)))
        levels = np.array([asked.disutility(asked.outcomes(costs)) for costs in answer[:2]])
        if answer.reply == "skip" or not levels.max() < 1e300:
            return None
        row = self._family.features(levels[0]) - self._family.features(levels[1])
        return Constraint(
            -row if answer.reply == "second" else row,
            _ABOUT_THE_SAME * levels.mean() if answer.reply == "same" else None,
        )

    def _take_answers(self) -> Minimax:
        """Work that is cancelled leaves nothing half done: it starts afresh the next time."""
        minimax, self._minimax = self._minimax, None
        if minimax is None or self._taken != self._answers[: len(self._taken)]:
            self._taken, self._kept, self._conflict = [], {}, []
            minimax = Minimax(self._rivals, Polytope(self._family, [], self._tick))
        if not self._gathered:
            self._rivals.gather(np.array(minimax.points))
            self._gathered = True
        for at, answer in enumerate(self._answers[len(self._taken) :], len(self._taken)):
            self._taken.append(answer)
            if (constraint := self._constraint(answer)) is None:
                continue
            minimax.polytope.add(constraint)
            if not minimax.polytope.empty:
                self._kept[at] = constraint
                minimax.narrow(constraint)
                continue
            places = [*self._kept, at]
            found = minimax.polytope.conflict(len(self._kept), range(len(self._kept)))
            self._conflict = self._conflict or [places[one] for one in found]
            minimax.polytope = Polytope(self._family, list(self._kept.values()), self._tick)
        self._minimax = minimax
        return minimax

    def _now(self) -> _Standing:
        if self._standing is None:
            minimax, rivals = self._take_answers(), self._rivals
            best, regret = minimax.best()
            for _ in range(0 if rivals.complete else _MOST_SOLVES):
                if not self._widen(minimax, best):
                    break
                best, regret = minimax.best()
            self._standing = _Standing(best, regret, self._ask(minimax, best) if regret else None)
        return self._standing

    def _widen(self, minimax: Minimax, best: int) -> bool:
        """Solve where the recommended route does worst. Before calling it certain, try every corner."""
        rival = minimax.strongest(best)[0]
        points = minimax.polytope.corners() if rival is None else minimax.worst_point(best, rival)[None]
        points = np.unique(points.round(11), axis=0)
        return sum(self._rivals.add_best_under(self._family.capacity(point)) for point in points) > 0

    def _ask(self, minimax: Minimax, best: int) -> Question | None:
        costs = [tuple(row) for row in self._rivals.costs.tolist()]
        asked = {frozenset(answer[:2]) for answer in self._answers}
        rival = minimax.most_telling(best, [at for at, one in enumerate(costs) if {one, costs[best]} in asked])
        if rival is None:
            return None
        # The recommended route is not always shown first, so that its place suggests nothing.
        first, second = (best, rival) if len(self._answers) % 2 else (rival, best)
        return Question(list(costs[first]), list(costs[second]), self._rivals.paths[first], self._rivals.paths[second])


def answer_to(question: Question, reply: str, instance: Instance) -> Answer:
    least = tuple(instance.origins().tolist()) if instance.measure.kind == "regret" else ()
    return Answer(tuple(question.first), tuple(question.second), reply, least)
