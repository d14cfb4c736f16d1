"""Sets of concave capacities whose ψ is linear in a few parameters."""

from abc import ABC, abstractmethod

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.model import events
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Owa
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.capacity_table import Table, neighbouring_pairs
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.values import Floats, Ints

_MOST_TAILS = 10
"""The parameters of :class:`ByRank` among many scenarios. More would fit a person better, but need more questions."""


class Family(ABC):
    """Capacities on ``size`` scenarios, each given by a vector θ of parameters.

    The parameters lie in [0, 1], with ``inequalities`` @ θ ≤ 0 and ``total`` @ θ = 1. ``probes`` @ θ is v of the
    ``probed_events``, by which a capacity is shown and changes to it are measured.
    """

    title: str
    inequalities: Floats
    total: Floats
    probes: Floats
    probed_events: list[int]

    def __init__(self, size: int) -> None:
        self.size = size

    @property
    def parameter_count(self) -> int:
        return len(self.total)

    @abstractmethod
    def features(self, disutilities: Floats) -> Floats:
        """The vector f for which a route's ψ is f @ θ, given w of its outcome in each scenario."""

    @abstractmethod
    def capacity(self, parameters: Floats) -> Capacity: ...

    def probe_names(self, scenarios: tuple[str, ...]) -> list[str]:
        return [events.show(event, scenarios) for event in self.probed_events]


def _steps(disutilities: Floats) -> tuple[Ints, Floats]:
    """The scenarios worst first, and how far each one's disutility stands above the next."""
    order = np.argsort(-disutilities, kind="stable")
    return order, -np.diff(disutilities[order], append=0)


def concave_table(cells: Floats) -> Capacity:
    """The table of these cells, made concave and monotone if they narrowly miss it.

    A linear program meets its constraints only nearly. Mixing in a trace of a strictly concave capacity mends that.
    """
    size = len(cells).bit_length() - 1
    strictly_concave = Distortion.even(size).table()
    for share in (0, 1e-8, 1e-6, 1e-4):
        table = Table.computed(((1 - share) * cells + share * strictly_concave).clip(0, 1))
        if table.concave and not table.monotonicity_violations.count:
            return table
    return Table.computed(strictly_concave.clip(0, 1))


class AllConcave(Family):
    """Every concave capacity. Parameter A − 1 is v(A), for each event A that is not empty."""

    title = "all concave capacities"

    def __init__(self, size: int) -> None:
        super().__init__(size)
        # Row A of this matrix picks v(A) out of θ.
        v = np.eye(1 << size)[:, 1:]
        everything = events.everything(size)
        all_but_one = everything ^ (1 << np.arange(size))
        monotonicity = v[all_but_one] - v[everything]
        concavity = [v[a | b] + v[a & b] - v[a] - v[b] for a, b in neighbouring_pairs(size)]
        self.inequalities = np.vstack([monotonicity, *concavity])
        self.total = v[everything]
        self.probed_events = events.by_size(size)[:-1].tolist()
        self.probes = v[self.probed_events]

    def features(self, disutilities: Floats) -> Floats:
        order, steps = _steps(disutilities)
        worst_events = np.cumsum(1 << order.astype(np.int64))
        features = np.zeros(self.parameter_count)
        features[worst_events - 1] = steps
        return features

    def capacity(self, parameters: Floats) -> Capacity:
        return concave_table(np.concatenate([[0], parameters[:-1], [1]]))


class ByRank(Family):
    """Mixtures of the means over the worst one, two, … and all of the scenarios.

    Each parameter is the share of one such mean, and ``tails`` has the number of scenarios that the mean is over.
    """

    title = "weights by rank, for scenarios of equal standing"

    def __init__(self, size: int) -> None:
        super().__init__(size)
        if size <= 2 * FEW:
            self.tails = np.arange(1, size + 1)
        else:
            self.tails = np.unique(np.geomspace(1, size, _MOST_TAILS).round().astype(np.int64))
        self._by_count = self.values_of(np.arange(1, size + 1))
        self.inequalities = np.zeros((0, len(self.tails)))
        self.total = np.ones(len(self.tails))
        self.probed_events = [events.everything(tail) for tail in self.tails[:-1].tolist()]
        self.probes = self.values_of(self.tails[:-1])

    def values_of(self, counts: Ints | Floats) -> Floats:
        """v of events that hold so many scenarios: a row for each count, and a column for each tail's mean."""
        return (counts[:, None] / self.tails).clip(0, 1)

    def features(self, disutilities: Floats) -> Floats:
        _, steps = _steps(disutilities)
        return steps @ self._by_count

    def capacity(self, parameters: Floats) -> Capacity:
        weights = np.diff(self._by_count, axis=0, prepend=0) @ parameters.clip(0)
        # Rounding must not leave a weight above the one before it.
        weights = np.minimum.accumulate(weights)
        return Owa(tuple((weights / weights.sum()).tolist()))

    def probe_names(self, scenarios: tuple[str, ...]) -> list[str]:
        return [f"any {tail:,} of {self.size:,}" for tail in self.tails[:-1]]


class Mixed(Family):
    """Mixtures of any probabilities with weights by rank: a parameter for each scenario, then those of ByRank."""

    title = "any probabilities, mixed with weights by rank"

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._by_rank = ByRank(size)
        sure_tables = np.column_stack([events.totals(certainty) for certainty in np.eye(size)])
        rank_tables = self._by_rank.values_of(events.totals(np.ones(size)))
        # A row for each event, and a column for each parameter.
        self._tables = np.hstack([sure_tables, rank_tables])
        self.inequalities = np.zeros((0, self._tables.shape[1]))
        self.total = np.ones(self._tables.shape[1])
        singles = [1 << scenario for scenario in range(size)]
        self.probed_events = singles + [events.everything(size) ^ single for single in singles]
        self.probes = self._tables[self.probed_events]

    def features(self, disutilities: Floats) -> Floats:
        return np.append(disutilities, self._by_rank.features(disutilities))

    def capacity(self, parameters: Floats) -> Capacity:
        shares = parameters.clip(0)
        return concave_table(self._tables @ (shares / shares.sum()))


def suited_to(size: int) -> Family:
    """The widest family that stays manageable with so many scenarios."""
    if size <= limits.INTERVIEW_SCENARIOS:
        return AllConcave(size)
    if size <= FEW:
        return Mixed(size)
    return ByRank(size)
