"""Asking which of two routes a person would take, until their best route is known."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from choquet_gui.core.analysis.alternatives import never
from choquet_gui.core.cancelling import ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning import trades
from choquet_gui.core.learning.forgiving import Forgiving
from choquet_gui.core.learning.questions import Method, Question, Standing, reply_to
from choquet_gui.core.learning.trusting import Trusting
from choquet_gui.core.model import replies, validation, values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.replies import REPLIES, Reply
from choquet_gui.core.model.solution import Solution


def _read_slips(given: object) -> float:
    slips = values.number(given, "slips")
    if not 0 <= slips < 0.5:
        raise ChoquetError(
            f"slips: {slips:g} is out of range. Give the share of answers that may be wrong, from 0 to below 0.5."
        )
    return slips


class Interview:
    """Learns a concave capacity from choices between routes. It uses an instance's network, ends, w and measure.

    It begins from the replies that are saved in the instance. ``slips`` is the share of replies that may be wrong.

    With 0, every reply is the truth, and the interview goes on until the best route is certain. A reply that conflicts
    with earlier ones is set aside, and :attr:`conflict` then names the fewest replies that cannot all be right.

    >>> roads = Instance.from_arrays([0, 0], [1, 1], [[2, 10], [6, 6]], 0, [1])
    >>> interview = Interview(roads)
    >>> question = interview.question()
    >>> interview.answer("first" if question.first == [6, 6] else "second")
    >>> interview.question(), interview.best.costs, interview.regret
    (None, [6.0, 6.0], 0.0)

    Above 0, no reply rules anything out, and every figure is an estimate. The instance's probabilities are kept, if it
    has its own, and the interview stops once more questions are unlikely to matter.

    >>> interview = Interview(roads, slips=0.1)
    >>> while question := interview.question():
    ...     interview.answer("first" if question.first == [6, 6] else "second")
    >>> interview.best.costs, interview.confidence > 0.95
    ([6.0, 6.0], True)
    """

    def __init__(self, instance: Instance, should_stop: Callable[[], bool] = never, *, slips: float = 0) -> None:
        slips = _read_slips(slips)
        validation.require_unblocked(validation.end_findings(instance))
        self._instance = replace(instance, capacity=WorstCase(len(instance.scenarios))).pinned(ticker(should_stop))
        self._document = instance
        self._method: Method
        if slips:
            self._method = Forgiving(replace(self._instance, capacity=instance.capacity), slips, should_stop)
        else:
            self._method = Trusting(self._instance, should_stop)
        self._replies = replies.saved(instance)
        self._standing: Standing | None = None

    @property
    def answers(self) -> list[Reply]:
        """The replies in the order given. Assign a changed list to revise or drop some."""
        return list(self._replies)

    @answers.setter
    def answers(self, given: Sequence[Reply]) -> None:
        self._replies = list(given)
        self._standing = None

    def question(self) -> Question | None:
        """Two routes to choose between, or None once nothing is left to ask."""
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
        best = self._now().best
        solution = Solution.of_path(self._instance, self._method.rivals.paths[best])
        return replace(solution, algorithm="interview", value=None, certainty_equivalent=None)

    @property
    def confidence(self) -> float | None:
        """The estimated chance that ψ of :attr:`best` is within 1 % of the person's optimum. None without slips."""
        return self._now().confidence

    @property
    def regret(self) -> float:
        """The most that ψ of :attr:`best` can exceed the optimum, under any capacity that fits the replies.

        With slips it is no bound, but an estimate that holds 19 times in 20.
        """
        return self._now().regret

    @property
    def complete(self) -> bool:
        """Whether :attr:`regret` covers every path of the network, and not only those found so far."""
        self._now()
        return self._method.rivals.complete

    @property
    def family(self) -> str:
        """The capacities that are considered."""
        return self._method.title

    @property
    def conflict(self) -> list[int]:
        """The positions in :attr:`answers` of some that cannot all be right or, with slips, that look like slips."""
        return list(self._now().conflict)

    @property
    def contradicts_chances(self) -> bool:
        """Whether the replies fit other probabilities much better than the instance's, which are kept all the same."""
        return self._now().contradicts_chances

    @property
    def loss(self) -> float | None:
        """:attr:`regret` as a loss in certainty equivalent. None unless w is convex."""
        standing = self._now()
        w = self._instance.disutility
        if not w.convex:
            return None
        # Under a convex w, a difference in ψ is worth most where ψ is lowest.
        least_optimum = self._method.least_optimum(standing)
        return w.inverse(least_optimum + standing.regret) - w.inverse(least_optimum)

    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest that v of some events can still be. With slips, each holds 9 times in 10."""
        self._now()
        return self._method.ranges()

    def capacity(self) -> Capacity:
        """A central capacity that agrees with the replies kept. If any makes :attr:`best` optimal, this one does."""
        return self._method.capacity(self._now())

    def trade_off(self) -> str:
        """A sentence about the person, such as "You would give 3 min when dry to save 10 min in a flood."

        It is empty before any reply, and if :attr:`best` rests on no trade that the person clearly makes.
        """
        if all(reply.reply == "skip" for reply in self._replies):
            return ""
        standing = self._now()
        valuing = partial(self._method.values, standing)
        return trades.trade_off(self._document, self._method.rivals, standing.best, valuing)

    def _now(self) -> Standing:
        """The standing after the present replies, which is worked out once."""
        if self._standing is None:
            self._standing = self._method.consider(self._replies)
        return self._standing
