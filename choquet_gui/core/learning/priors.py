"""A seeded sample of the people who could be answering, before any reply.

Each person's capacity is a mixture of a few simple concave ones, the *components*. ψ is linear in the capacity, so a
route is scored once for each component, and one sparse product then gives its ψ for everybody.
"""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array, vstack

from choquet_gui.core.analysis import routes
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning import chances, families
from choquet_gui.core.learning.chances import Chances
from choquet_gui.core.learning.products import dot
from choquet_gui.core.model import events, precision
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Intervals
from choquet_gui.core.model.capacity_odds import Distortion, Probabilistic
from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.model.vectors import shares

_PEOPLE = 24_000
"""Twenty replies leave about one person in a thousand. With fewer people, those who are left agree too easily."""
_PEOPLE_WITH_CHANCES = 4000
"""Caution alone has fewer ways to vary."""
_DISSENT = 0.1
"""The share of people who do not choose by the chances that they gave. More of them means more questions."""
_MOST_COMPONENTS = 3000
_MOST_CELLS = 2**21
"""The components' tables together hold no more values than this, which bounds the wait for the first question."""
_LANDMARKS = 8
"""How many degrees of caution are solved before the first question. Each takes a search."""
_TIE = 1e-9


class Choice(NamedTuple):
    """A route's row among the rivals, and a capacity under which no rival is better."""

    route: int
    capacity: Capacity


class Prior(ABC):
    """``people`` has a row for each person, with their share of each component. A *mixture* is such a row.

    ``weights`` says how likely each person is, and ``dissenters`` marks those who do not go by the document's chances.
    ``possible`` marks the scenarios that count. Scores are ψ, with a row for each route and a column for each
    component.
    """

    title: str
    people: csr_array
    weights: Floats
    dissenters: Mask
    possible: Mask

    @abstractmethod
    def scores(self, disutilities: Floats) -> Floats:
        """The scores of routes that have a row of disutilities each."""

    @abstractmethod
    def capacity_near(self, mixture: Floats) -> Capacity:
        """A capacity that a search can use, as like the mixture as there is."""

    @abstractmethod
    def landmarks(self) -> list[Capacity]:
        """A few unlike capacities, whose best routes make a first set of rivals. The easiest to solve comes first."""

    @abstractmethod
    def choose(self, scores: Floats, mixture: Floats) -> Choice:
        """The best route for a mixture, among those that a capacity fit for the document makes optimal."""

    def probes(self, scenarios: tuple[str, ...]) -> dict[str, Floats]:
        """The events by whose v a capacity is shown: each one's name and indicator."""
        names = [events.show(1 << scenario, scenarios) for scenario in range(len(scenarios))]
        return dict(zip(names, np.eye(len(scenarios)), strict=True))


def suited_to(instance: Instance) -> Prior:
    """Many scenarios without chances are a sample of days, so they are taken to be equally likely."""
    size = len(instance.scenarios)
    if defect := chances.defect(instance.capacity, instance.scenarios):
        raise ChoquetError(defect)
    if given := chances.given_in(instance.capacity, instance.scenarios):
        kept = KeptChances(given, "the chances that you gave, with any degree of caution")
        return kept if size > FEW else DoubtedChances(kept, _any_beliefs(size))
    if size > FEW:
        return KeptChances(shares(np.ones(size)), "equally likely scenarios, with any degree of caution")
    return _any_beliefs(size)


def _sorted_steps(disutilities: Floats) -> tuple[Ints, Floats]:
    """For each row, the scenarios worst first, and how far each one's disutility stands above the next."""
    order = np.argsort(-disutilities, axis=1, kind="stable")
    return order, -np.diff(np.take_along_axis(disutilities, order, axis=1), axis=1, append=0)


def _rows(columns: Ints, entries: Floats, width: int) -> csr_array:
    """A sparse matrix with as many entries in each row."""
    starts = np.arange(len(columns) + 1) * columns.shape[1]
    return csr_array((entries.ravel(), columns.ravel(), starts), shape=(len(columns), width))


def _mixtures(random: np.random.Generator, count: int, among: range, parts: int, evenness: float) -> csr_array:
    """People who each mix a few of some components. The lower the ``evenness``, the more one part prevails."""
    columns = random.integers(among.start, among.stop, (count, parts))
    return _rows(columns, random.dirichlet(np.full(parts, evenness), count), among.stop)


class AnyBeliefs(Prior):
    """People with any probabilities and any caution, and people whose capacity is a plausibility."""

    title = "concave capacities of many kinds"

    def __init__(self, size: int) -> None:
        random = np.random.default_rng(0)
        count = min(_MOST_COMPONENTS, _MOST_CELLS >> size)
        members = np.array([events.totals(certainty) for certainty in np.eye(size)])
        distorted = _distorted_tables(random, count, members)
        meeting = _meeting_tables(random, count // 3, size)
        # A row for each event, and a column for each component.
        self._tables = np.ascontiguousarray(np.vstack([distorted, meeting]).T)
        self._size = size
        self.possible = np.ones(size, dtype=bool)
        width = self._tables.shape[1]
        groups = [
            _mixtures(random, _PEOPLE // 2, range(count), parts=2, evenness=0.3),
            _mixtures(random, _PEOPLE // 8, range(width), parts=3, evenness=1),
            _mixtures(random, _PEOPLE // 8, range(count, width), parts=2, evenness=1),
            _mixtures(random, _PEOPLE // 8, range(count, width), parts=4, evenness=1),
            _mixtures(random, _PEOPLE // 8, range(count, width), parts=16, evenness=1),
        ]
        for group in groups:
            group.resize((group.shape[0], width))
        self.people = vstack(groups, format="csr")
        self.weights = np.full(_PEOPLE, 1 / _PEOPLE)
        self.dissenters = np.zeros(_PEOPLE, dtype=bool)

    def scores(self, disutilities: Floats) -> Floats:
        order, steps = _sorted_steps(disutilities)
        worst_events = np.cumsum(1 << order, axis=1)
        return np.asarray(_rows(worst_events, steps, len(self._tables)) @ self._tables)

    def capacity_near(self, mixture: Floats) -> Capacity:
        return families.concave_table(dot(self._tables, mixture / mixture.sum()))

    def landmarks(self) -> list[Capacity]:
        even = shares(np.ones(self._size))
        leaning = [shares(certainty + 0.1 / self._size) for certainty in np.eye(self._size)]
        return [*(Distortion(p, exponent=1) for p in (even, *leaning)), Distortion(even, exponent=4)]

    def choose(self, scores: Floats, mixture: Floats) -> Choice:
        return Choice(int(dot(scores, mixture).argmin()), self.capacity_near(mixture))


@lru_cache(maxsize=2)
def _any_beliefs(size: int) -> AnyBeliefs:
    return AnyBeliefs(size)


def _distorted_tables(random: np.random.Generator, count: int, members: Floats) -> Floats:
    """v of random probabilities under a distortion, a tail mean or a contamination, with a row for each.

    ``members`` has a row for each scenario, with a 1 for each event that holds it.
    """
    evenness = random.choice([0.25, 0.5, 1, 1, 3, 100], (count, 1))
    p = random.gamma(evenness, size=(count, len(members)))
    p /= p.sum(axis=1, keepdims=True)
    distortions, tails, contaminations = np.array_split(dot(p, members).clip(0, 1), 3)
    exponents = 8 ** random.random((len(distortions), 1)) ** 2
    tail_sizes = random.uniform(0.1, 1, (len(tails), 1))
    epsilons = random.beta(0.5, 0.7, (len(contaminations), 1))
    tables = np.vstack(
        [
            1 - (1 - distortions) ** exponents,
            np.minimum(tails / tail_sizes, 1),
            (1 - epsilons) * contaminations + epsilons,
        ]
    )
    tables[:, 0] = 0
    tables[:, -1] = 1
    return tables


def _meeting_tables(random: np.random.Generator, count: int, size: int) -> Floats:
    """For each of some random events, the capacity that is 1 on whatever meets it."""
    chance_of_membership = random.uniform(0.05, 0.65, (count, 1))
    inside = random.random((count, size)) < chance_of_membership
    inside[np.arange(count), random.integers(size, size=count)] |= ~inside.any(axis=1)
    chosen = inside @ (1 << np.arange(size))
    return (chosen[:, None] & np.arange(1 << size) > 0).astype(np.float64)


class KeptChances(Prior):
    """People who share the same chances, and differ in their caution."""

    def __init__(self, given: Chances, title: str) -> None:
        random = np.random.default_rng(0)
        self.title = title
        self._given = given
        self._components = chances.cautious_capacities(given, random)
        self.possible = self._components[0].plausible()
        self.people = _mixtures(random, _PEOPLE_WITH_CHANCES, range(len(self._components)), parts=2, evenness=0.3)
        self.weights = np.full(_PEOPLE_WITH_CHANCES, 1 / _PEOPLE_WITH_CHANCES)
        self.dissenters = np.zeros(_PEOPLE_WITH_CHANCES, dtype=bool)

    def scores(self, disutilities: Floats) -> Floats:
        order, steps = _sorted_steps(disutilities)

        def over_worst_events(weights: Floats) -> Floats:
            return np.cumsum(weights[order], axis=1)

        columns = [(component.formula(over_worst_events) * steps).sum(axis=1) for component in self._components]
        return np.column_stack(columns)

    def capacity_near(self, mixture: Floats) -> Capacity:
        return self._components[int(mixture.argmax())]

    def landmarks(self) -> list[Capacity]:
        positions = np.linspace(0, len(self._components) - 1, _LANDMARKS).round().astype(int)
        return [self._components[position] for position in positions]

    def choose(self, scores: Floats, mixture: Floats) -> Choice:
        return self.choose_by(scores, dot(scores, mixture))

    def choose_by(self, scores: Floats, values: Floats) -> Choice:
        """A mixture has no chances to show, so the capacity is the component whose scores are nearest its values."""
        wins = scores <= scores.min(axis=0) * (1 + _TIE)
        route = int(np.where(wins.any(axis=1), values, np.inf).argmin())
        wins_alone = wins[route] & (wins.sum(axis=0) == 1)
        fitting: Ints = np.flatnonzero(wins_alone if wins_alone.any() else wins[route])
        if isinstance(self._given, Intervals):
            fitting = self._most_like_ranges(fitting)
        distances = abs(scores[:, fitting] - values[:, None]).sum(axis=0)
        return Choice(route, self._components[fitting[distances.argmin()]])

    def _most_like_ranges(self, components: Ints) -> Ints:
        """The person's own ranges if they are among these components, or else any that are ranges, or else all."""
        own_ranges = [index for index in components if self._components[index] is self._given]
        any_ranges = [index for index in components if not isinstance(self._components[index], Probabilistic)]
        return np.array(own_ranges or any_ranges or components)

    def probes(self, scenarios: tuple[str, ...]) -> dict[str, Floats]:
        size = len(scenarios)
        if size <= FEW:
            return super().probes(scenarios)
        p = routes.neutral_probabilities(self._components[0])
        counts = np.unique(np.geomspace(1, size / 2, 6).round())
        indicators = [(np.arange(size) < count).astype(np.float64) for count in counts]
        return {f"a chance of {precision.percent(float(p @ indicator))}": indicator for indicator in indicators}


class DoubtedChances(Prior):
    """People who share the given chances, and a few with any beliefs.

    The recommendation always keeps the chances. The dissenters are there so that replies which contradict the chances
    lower the confidence, and are not all taken for slips.
    """

    def __init__(self, kept: KeptChances, others: AnyBeliefs) -> None:
        self._kept = kept
        self._others = others
        self._kept_components = kept.people.shape[1]
        self.title = kept.title
        self.possible = kept.possible
        dissenters = others.people[::2]
        count = dissenters.shape[0]
        self.people = csr_array(block_diag([kept.people, dissenters]))
        self.weights = np.append((1 - _DISSENT) * kept.weights, np.full(count, _DISSENT / count))
        self.dissenters = np.append(kept.dissenters, np.ones(count, dtype=bool))

    def scores(self, disutilities: Floats) -> Floats:
        return np.hstack([self._kept.scores(disutilities), self._others.scores(disutilities)])

    def capacity_near(self, mixture: Floats) -> Capacity:
        kept, others = np.split(mixture, [self._kept_components])
        return self._kept.capacity_near(kept) if kept.sum() >= others.sum() else self._others.capacity_near(others)

    def landmarks(self) -> list[Capacity]:
        return [*self._kept.landmarks(), *self._others.landmarks()]

    def choose(self, scores: Floats, mixture: Floats) -> Choice:
        return self._kept.choose_by(scores[:, : self._kept_components], dot(scores, mixture))
