"""The interview that allows for slips: it recommends the route of least expected loss, and says how sure it is."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.cancelling import ticker
from choquet_gui.core.learning import pairs, priors
from choquet_gui.core.learning.posterior import Posterior
from choquet_gui.core.learning.priors import Choice
from choquet_gui.core.learning.products import dot
from choquet_gui.core.learning.questions import Method, Question, Standing
from choquet_gui.core.learning.rivals import Rivals, disutilities_of
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.replies import Reply
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import clock

_NEAR_ENOUGH = 0.01
"""A route counts as a person's best if its ψ is within this share of their optimum."""
_SURE_ENOUGH = 0.98
"""The confidence at which the interview stops. A higher one asks more questions, for ever smaller gains."""
_MOST_QUESTIONS = 20
"""For one trip. It bounds the interview of someone whose replies fit nobody."""
_CLEAR_DISSENT = 0.75
"""How likely it must be that the person does not go by their chances, before they are told so."""
_SAMPLE = 1000
"""The people on whom a question is judged."""
_PEOPLE_SOLVED = 3
_PEOPLE_SOLVED_AT_THE_END = 8
"""While the rivals are incomplete, the likely people whose own best route is sought. Each takes a search."""
_MOST_CHECKS = 4
"""While the rivals are incomplete, how often the learnt capacity is solved to see whether a new rival wins."""
_LEAST_SECONDS = 0.05
_SEARCHES_OF_TIME = 3
"""A search for a rival may take this many times as long as the first and easiest, or ``_LEAST_SECONDS``."""
_FRONTIER_SECONDS = 0.15
_ROUTES_AT_ONCE = 128
"""How many routes are scored for everybody in one step, which bounds the memory."""


class Forgiving(Method):
    """Weighs a sample of people by the replies (Viappiani and Boutilier, 2010). A loss is a share of the optimal ψ."""

    def __init__(self, instance: Instance, slips: float, should_stop: Callable[[], bool]) -> None:
        self._instance = instance
        self._tick = ticker(should_stop)
        self._prior = priors.suited_to(instance)
        self._posterior = Posterior(self._prior, instance, slips, self._tick)
        self.title = self._prior.title
        self.rivals = Rivals(instance, self._prior.possible, Limited(should_stop))
        self._rivals_gathered = False
        self._solved: list[Capacity] = []
        people, components = self._prior.people.shape
        self._scores = np.zeros((0, components))
        self._optima = np.full(people, np.inf)
        """Each person's least ψ among the rivals."""

    def consider(self, replies: Sequence[Reply]) -> Standing:
        self._posterior.update(replies)
        if not self._rivals_gathered:
            self._gather_rivals()
        if replies:
            self._solve_for_likely_people(_PEOPLE_SOLVED)
        standing = self._standing(replies)
        # Before it stops, the confidence must survive a harder look for routes that are not yet among the rivals.
        if standing.question is None and self._solve_for_likely_people(_PEOPLE_SOLVED_AT_THE_END):
            standing = self._standing(replies)
        return standing

    def least_optimum(self, standing: Standing) -> float:
        return self._posterior.quantiles(self._optima, [0.05])[0]

    def ranges(self) -> dict[str, tuple[float, float]]:
        ranges = {}
        probes = self._prior.probes(self._instance.scenarios)
        # ψ of an event's indicator is v of the event.
        scores = self._prior.scores(np.array(list(probes.values())))
        for name, row in zip(probes, scores, strict=True):
            low, high = self._posterior.quantiles(self._prior.people @ row, [0.05, 0.95])
            ranges[name] = (low, high)
        return ranges

    def capacity(self, standing: Standing) -> Capacity:
        capacity = self._choice().capacity
        return self._rounded(capacity, standing.best) if isinstance(capacity, Table) else capacity

    def values(self, standing: Standing, costs: Floats) -> Floats:
        disutilities = np.array([disutilities_of(self._instance, row) for row in costs])
        return dot(self._prior.scores(np.where(self._prior.possible, disutilities, 0)), self._mean_mixture())

    def _rounded(self, table: Table, best: int) -> Table:
        """The table to as few decimals as keep it concave, with the same best route."""
        for digits in (2, 3, 4, 6):
            rounded = Table(table.cells.round(digits))
            values = np.array([rounded.integral(row) for row in self.rivals.disutilities])
            is_sound = rounded.concave and not rounded.monotonicity_violations.count
            if is_sound and (values <= values[best]).sum() == 1:
                return rounded
        return table

    def _gather_rivals(self) -> None:
        """Solve for some unlike people, and list all other routes if they are few."""
        easiest, *others = self._prior.landmarks()
        began = clock.charged()
        self.rivals.add_best_under(easiest)
        seconds = max(_SEARCHES_OF_TIME * (clock.charged() - began), _LEAST_SECONDS)
        self.rivals.solve = replace(self.rivals.solve, seconds=seconds)
        for capacity in others:
            self._solve_under(capacity)
        self.rivals.require_some()
        if len(self._instance.scenarios) <= FEW:
            self.rivals.add_pareto_frontier(_FRONTIER_SECONDS)
        self._rivals_gathered = True

    def _solve_under(self, capacity: Capacity) -> bool:
        """Whether the best route under a capacity is a new rival."""
        if self.rivals.complete or any(capacity is solved for solved in self._solved):
            return False
        is_new = self.rivals.add_best_under(capacity)
        self._solved.append(capacity)
        return is_new

    def _solve_for_likely_people(self, count: int) -> bool:
        """Whether any of them has a best route that is a new rival."""
        if self.rivals.complete:
            return False
        _, people = self._posterior.draw(count)
        mixtures = self._prior.people[np.unique(people)].toarray()
        new_rivals = [self._solve_under(self._prior.capacity_near(mixture)) for mixture in mixtures]
        return any(new_rivals)

    def _score_new_rivals(self) -> None:
        while len(self._scores) < len(self.rivals.paths):
            self._tick()
            scores = self._prior.scores(self.rivals.disutilities[len(self._scores) :][:_ROUTES_AT_ONCE])
            self._optima = np.minimum(self._optima, (self._prior.people @ scores.T).min(axis=1))
            self._scores = np.vstack([self._scores, scores])

    def _loss_units(self) -> Floats:
        """What each person's loss is a share of. Under regret an optimum can be 0, so it has a floor."""
        return np.maximum(self._optima, self._optima.mean() / 20) if self._optima.any() else np.ones(len(self._optima))

    def _mean_mixture(self) -> Floats:
        """The mixture whose best route has the least expected loss."""
        weights = self._posterior.weights / self._loss_units()
        return np.asarray(self._prior.people.T @ (weights / weights.sum()))

    def _choice(self) -> Choice:
        self._score_new_rivals()
        return self._prior.choose(self._scores, self._mean_mixture())

    def _checked_choice(self) -> Choice:
        """A choice whose route is also what a search finds under its capacity."""
        choice = self._choice()
        for _ in range(_MOST_CHECKS):
            if not self._solve_under(choice.capacity):
                break
            choice = self._choice()
        return choice

    def _regrets(self, route: int) -> Floats:
        """By how much a route's ψ exceeds each person's optimum."""
        return np.asarray(self._prior.people @ self._scores[route] - self._optima).clip(0)

    def _confidence_in(self, route: int) -> float:
        return self._posterior.share_of(self._regrets(route) <= _NEAR_ENOUGH * self._optima)

    def _standing(self, replies: Sequence[Reply]) -> Standing:
        best = self._checked_choice().route
        # The replies may favour a route that the given chances rule out. Once that is clear, more will not help.
        favourite = int(dot(self._scores, self._mean_mixture()).argmin())
        is_settled = max(map(self._confidence_in, {best, favourite})) >= _SURE_ENOUGH
        may_ask = not is_settled and self._count_about_this_trip(replies) < _MOST_QUESTIONS
        return Standing(
            best=best,
            question=self._next_question(replies) if may_ask else None,
            regret=self._posterior.quantiles(self._regrets(best), [0.95])[0],
            conflict=self._posterior.likely_slips(),
            confidence=self._confidence_in(best),
            contradicts_chances=self._posterior.share_of(self._prior.dissenters) > _CLEAR_DISSENT,
        )

    def _count_about_this_trip(self, replies: Sequence[Reply]) -> int:
        costs = {tuple(row) for row in self.rivals.costs.tolist()}
        return sum(reply.first in costs or reply.second in costs for reply in replies)

    def _next_question(self, replies: Sequence[Reply]) -> Question | None:
        habits, people = self._posterior.draw(_SAMPLE)
        values = (self._prior.people[people] @ self._scores.T).T
        losses = (values - self._optima[people]) / self._loss_units()[people]
        return pairs.next_question(self.rivals, pairs.Sample(habits, values, losses), self._posterior, replies)
