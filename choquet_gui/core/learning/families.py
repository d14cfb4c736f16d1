"""Sets of concave capacities whose ψ is linear in a few parameters."""

from abc import ABC, abstractmethod

import numpy as np

from choquet_gui.core.model import events
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Owa
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.capacity_table import Table, neighbouring_pairs
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.values import Floats, Ints

MOST_FOR_ALL = 6
_MOST_TAILS = 10


class Family(ABC):
    """The parameters lie in [0, 1], with ``rows`` @ θ ≤ 0 and ``total`` @ θ = 1.

    ``probes`` @ θ is v of the events in ``probed``, by which a capacity is shown and changes to it are measured.
    """

    title: str
    rows: Floats
    total: Floats
    probes: Floats
    probed: list[int]

    def __init__(self, size: int) -> None:
        self.size = size

    @abstractmethod
    def features(self, levels: Floats) -> Floats:
        """The f for which ψ = f @ θ, given w of a route's outcomes."""

    @abstractmethod
    def capacity(self, parameters: Floats) -> Capacity: ...

    def names(self, scenarios: tuple[str, ...]) -> list[str]:
        return [events.show(event, scenarios) for event in self.probed]


def _steps(levels: Floats) -> tuple[Ints, Floats]:
    """The scenarios worst first, and how far each stands above the next."""
    order = np.argsort(-levels, kind="stable")
    return order, -np.diff(levels[order], append=0)


def _table(cells: Floats) -> Capacity:
    """A linear program meets its constraints only nearly, so a trace of a strictly concave capacity may be mixed in."""
    inner = Distortion.even(len(cells).bit_length() - 1).table()
    tables = (Table.computed(((1 - share) * cells + share * inner).clip(0, 1)) for share in (0, 1e-8, 1e-6, 1e-4, 1))
    return next(table for table in tables if table.concave and not table.monotonicity_violations.count)


class AllConcave(Family):
    """A parameter for each event that is not empty."""

    title = "all concave capacities"

    def __init__(self, size: int) -> None:
        super().__init__(size)
        unit, sure = np.eye(1 << size), events.everything(size)
        rows = [unit[sure ^ (1 << np.arange(size))] - unit[sure]]
        rows += [unit[a | b] + unit[a & b] - unit[a] - unit[b] for a, b in neighbouring_pairs(size)]
        self.rows, self.total = np.vstack(rows)[:, 1:], unit[sure, 1:]
        self.probed = events.by_size(size)[:-1].tolist()
        self.probes = unit[self.probed, 1:]

    def features(self, levels: Floats) -> Floats:
        (order, steps), found = _steps(levels), np.zeros(len(self.total))
        found[np.cumsum(1 << order.astype(np.int64)) - 1] = steps
        return found

    def capacity(self, parameters: Floats) -> Capacity:
        return _table(np.concatenate([[0], parameters[:-1], [1]]))


class ByRank(Family):
    """Mixtures of the means over the worst one, two, … and all of the scenarios."""

    title = "weights by rank, for scenarios of equal standing"

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.tails = np.unique(np.geomspace(1, size, _MOST_TAILS).round().astype(np.int64))
        self.tails = np.arange(1, size + 1) if size <= 2 * FEW else self.tails
        self.chains = (np.arange(1, size + 1)[:, None] / self.tails).clip(0, 1)
        self.rows, self.total = np.zeros((0, len(self.tails))), np.ones(len(self.tails))
        self.probed, self.probes = (
            [events.everything(tail) for tail in self.tails[:-1].tolist()],
            self.chains[self.tails[:-1] - 1],
        )

    def features(self, levels: Floats) -> Floats:
        return _steps(levels)[1] @ self.chains

    def capacity(self, parameters: Floats) -> Capacity:
        weights = np.minimum.accumulate(np.diff(self.chains, axis=0, prepend=0) @ parameters.clip(0))
        return Owa(tuple((weights / weights.sum()).tolist()))

    def names(self, scenarios: tuple[str, ...]) -> list[str]:
        return [f"any {tail:,} of {self.size:,}" for tail in self.tails[:-1]]


class Mixed(Family):
    """Mixtures of any probabilities with weights by rank."""

    title = "any probabilities, mixed with weights by rank"

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._ranks, counts = ByRank(size), events.totals(np.ones(size))
        sure = np.column_stack([events.totals(one) for one in np.eye(size)])
        self._tables = np.hstack([sure, (counts[:, None] / self._ranks.tails).clip(0, 1)])
        self.rows, self.total = np.zeros((0, self._tables.shape[1])), np.ones(self._tables.shape[1])
        self.probed = [1 << at for at in range(size)] + [events.everything(size) ^ 1 << at for at in range(size)]
        self.probes = self._tables[self.probed]

    def features(self, levels: Floats) -> Floats:
        return np.append(levels, self._ranks.features(levels))

    def capacity(self, parameters: Floats) -> Capacity:
        return _table(self._tables @ (parameters.clip(0) / parameters.clip(0).sum()))


def suited_to(size: int) -> Family:
    return (AllConcave if size <= MOST_FOR_ALL else Mixed if size <= FEW else ByRank)(size)
