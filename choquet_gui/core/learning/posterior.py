"""How likely each person of a prior is to be the one who gave the replies."""

from collections.abc import Sequence

import numpy as np

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.learning.priors import Prior
from choquet_gui.core.learning.questions import ABOUT_THE_SAME, disutilities_in
from choquet_gui.core.learning.rivals import are_comparable
from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.replies import Reply
from choquet_gui.core.model.values import Floats, Ints

_HABIT = np.dtype([("slips", float), ("blur", float), ("share", float)])
_HABITS = np.array([(0.3, 0.001, 0.2), (1, 0.001, 0.4), (2, 0.001, 0.2), (0.5, 0.03, 0.2)], dtype=_HABIT)
"""Ways to err, with the share of people who have each. Nobody's rate is known, so it is learnt with the rest.

``slips`` is a multiple of the stated rate. ``blur`` is the relative difference in ψ that is felt only dimly.
"""
_MOST_SLIPS = 0.45
"""A rate of one half would say nothing, and a higher one would turn the replies round."""
_LIKELY_SLIP = 0.6
"""Above one half, so that of two replies which merely contradict each other, neither is blamed."""


def leads(first: Floats, second: Floats) -> Floats:
    """How much lower the first ψ is than the second, as a share of their mean."""
    mean = (first + second) / 2
    return (second - first) / np.where(mean > 0, mean, 1)


class Posterior:
    """A weight for each person with each habit of erring. ``weights`` sums over the habits, and adds up to 1."""

    def __init__(self, prior: Prior, instance: Instance, slips: float, tick: Tick) -> None:
        self._prior = prior
        self._instance = instance
        self._tick = tick
        self._slips = np.minimum(_HABITS["slips"] * slips, max(slips, _MOST_SLIPS))
        self._begin()

    def _begin(self) -> None:
        self._replies: list[Reply] = []
        self._disagreeing: list[Mask | None] = []
        # A row for each habit, and a column for each person.
        self._joint = np.outer(_HABITS["share"], self._prior.weights)
        self.weights: Floats = self._joint.sum(axis=0)

    def update(self, replies: Sequence[Reply]) -> None:
        """Take in the new replies. If an earlier reply has changed, begin again from the first."""
        if self._replies != list(replies[: len(self._replies)]):
            self._begin()
        for reply in replies[len(self._replies) :]:
            self._tick()
            self._take_in(reply)

    def _take_in(self, reply: Reply) -> None:
        disutilities = np.where(self._prior.possible, disutilities_in(reply, self._instance), 0)
        disagreeing = None
        if reply.reply != "skip" and are_comparable(disutilities):
            first, second = (self._prior.people @ self._prior.scores(disutilities).T).T
            lead = leads(second, first) if reply.reply == "second" else leads(first, second)
            habits = np.arange(len(_HABITS))[:, None]
            if reply.reply == "same":
                self._joint *= self._chance_of_same(lead, habits)
            else:
                self._joint *= self.chance_of_choosing(lead, habits)
                disagreeing = lead < 0
            self._joint /= self._joint.sum()
            self.weights = self._joint.sum(axis=0)
        self._replies.append(reply)
        self._disagreeing.append(disagreeing)

    def chance_of_choosing(self, lead: Floats, habits: Ints) -> Floats:
        """The chance that someone with a habit picks a route that has this lead for them."""
        return 0.5 + (0.5 - self._slips[habits]) * np.tanh(lead / _HABITS["blur"][habits])

    def _chance_of_same(self, lead: Floats, habits: Ints) -> Floats:
        slips = self._slips[habits]
        band = ABOUT_THE_SAME + _HABITS["blur"][habits]
        return slips / 2 + (1 - slips) * np.exp(-((lead / band) ** 2) / 2)

    def share_of(self, people: Mask) -> float:
        """The chance that the person is one of these."""
        return min(float((self.weights * people).sum()), 1.0)

    def likely_slips(self) -> list[int]:
        """The positions of the replies that the person probably did not mean."""
        return [
            position
            for position, disagreeing in enumerate(self._disagreeing)
            if disagreeing is not None and self.share_of(disagreeing) > _LIKELY_SLIP
        ]

    def draw(self, count: int) -> tuple[Ints, Ints]:
        """The habits and the people of a sample in which all count alike. It is evenly spaced, so not random."""
        reached = np.cumsum(self._joint.T)
        drawn = np.searchsorted(reached, reached[-1] * (np.arange(count) + 0.5) / count)
        people, habits = np.divmod(drawn, len(_HABITS))
        return habits, people

    def quantiles(self, figures: Floats, levels: Sequence[float]) -> list[float]:
        """The quantiles of a figure that each person has."""
        return list(np.quantile(figures, levels, weights=self.weights, method="inverted_cdf").tolist())
