"""What every capacity can do. The kinds are in ``capacity_odds``, ``capacity_kinds`` and ``capacity_table``."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events, values
from choquet_gui.core.model.values import Floats, Ints

TOLERANCE = 1e-9
"""The error that every check on a capacity allows."""
ENUMERABLE = 20
"""Up to this many scenarios, all 2^m values may be listed."""

Total: TypeAlias = Callable[[Floats], Floats]
"""Sums a weight per scenario over each event of a batch."""


@dataclass(frozen=True)
class Violations:
    """Where a capacity breaks a rule.

    ``count`` is the number of faults. ``worst`` has the pair of events of each of the largest few, largest first.
    ``events`` holds every event that takes part in a fault.
    """

    count: int = 0
    worst: Sequence[tuple[int, int]] = ()
    events: frozenset[int] = frozenset()


class Capacity(ABC):
    """Beliefs about scenarios: v(A) is the plausibility of event A.

    >>> v = Capacity.from_dict({"kind": "owa", "weights": [0.75, 0.25]}, ["dry", "rain"])
    >>> v.integral([2, 10])
    8.0
    """

    kind: ClassVar[str]
    fields: ClassVar[tuple[str, ...]]
    kinds: ClassVar[dict[str, type["Capacity"]]] = {}

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            Capacity.kinds[cls.kind] = cls

    @staticmethod
    def from_dict(spec: Mapping[str, Any], scenarios: Sequence[str]) -> "Capacity":
        """Read the file's form of a capacity over the named scenarios."""
        kind = values.kind_of(spec, "capacity", {name: cls.fields for name, cls in Capacity.kinds.items()})
        cls = Capacity.kinds[kind]
        return cls.read(values.record(spec, "capacity", *cls.fields), list(scenarios))

    def to_dict(self, scenarios: Sequence[str]) -> dict[str, Any]:
        """The file's form, with numbers as they were typed."""
        spec: dict[str, Any] = {"kind": self.kind}
        for field in self.fields:
            value = getattr(self, field)
            spec[field] = list(value) if isinstance(value, tuple) else value
        return spec

    @classmethod
    @abstractmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        """Check the values of this kind's fields, which ``spec`` is known to have, and build the capacity."""

    @classmethod
    @abstractmethod
    def like(cls, other: "Capacity") -> Self:
        """A capacity of this kind that keeps what it can of another's beliefs."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of scenarios."""

    @abstractmethod
    def formula(self, total: Total) -> Floats:
        """v on a batch of non-empty events.

        The events are known only through ``total``, which sums any weights over each of them. So one formula serves a
        single event, a chain of events and the whole table.
        """

    @abstractmethod
    def extended(self, count: int = 1) -> Self:
        """With more scenarios, each of which takes an equal share of belief."""

    @abstractmethod
    def without(self, scenario: int, *more: int) -> Self:
        """With fewer scenarios; the others share their belief."""

    def defect(self, scenarios: Sequence[str]) -> str | None:
        """Why the parameters do not yet make a capacity, if they do not."""
        return None

    @cached_property
    def monotonicity_violations(self) -> Violations:
        """Pairs A ⊂ B with v(A) > v(B)."""
        return Violations()

    @cached_property
    def concavity_violations(self) -> Violations:
        """Pairs A, B with v(A ∪ B) + v(A ∩ B) > v(A) + v(B)."""
        return Violations()

    @property
    def concave(self) -> bool:
        return self.concavity_violations.count == 0

    def closed_shapley(self) -> Floats | None:
        """The Shapley values, where the kind has a formula for them."""
        return None

    def entropy_order(self) -> Ints | None:
        """An order of the scenarios in which Algorithm 1 takes consecutive runs, where one is known."""
        return None

    def of(self, event: int) -> float:
        """v(A)."""
        if not event:
            return 0.0
        inside = events.indicator(event, self.size)
        return float(self.formula(lambda weights: np.array([weights @ inside]))[0])

    def plausible(self) -> NDArray[np.bool_]:
        """Whether each scenario alone has a v above zero."""
        return self.singles() > 0

    def singles(self) -> Floats:
        """v of each scenario alone."""
        return self.formula(lambda weights: weights)

    def least_probabilities(self) -> Floats:
        """1 − v(all the others), for each scenario."""
        return self._least_probabilities.copy()

    @cached_property
    def _least_probabilities(self) -> Floats:
        if self.size <= 1:
            return np.ones(1)
        return 1 - self.formula(lambda weights: weights.sum() - weights)

    def table(self) -> Floats:
        """v on all 2^m events, indexed by bit mask."""
        if self.size > ENUMERABLE:
            raise ChoquetError(f"The events of {self.size} scenarios are too many to list. The limit is {ENUMERABLE}.")
        table = self.formula(events.totals)
        table[0] = 0
        return table

    def dual(self) -> Floats:
        """v̄(A) = 1 − v(S ∖ A), indexed by bit mask."""
        return 1 - self.table()[::-1]

    def mobius(self) -> Floats:
        """The Möbius masses of the dual, indexed by bit mask. For a plausibility they are its masses."""
        return events.sum_over_subsets(self.dual(), sign=-1)

    def chain(self, order: Ints) -> Floats:
        """v of the first scenario in the order, of the first two, and so on."""
        chain = self.formula(lambda weights: np.cumsum(weights[order]))
        chain[-1] = 1
        return chain

    def marginals(self, order: Ints) -> Floats:
        """What each scenario adds to v as they join in this order."""
        by_scenario = np.empty(self.size)
        chain = self.chain(order)
        chain[1:] = chain[1:] - chain[:-1]
        by_scenario[order] = np.maximum(chain, 0)
        return by_scenario

    def weights_at(self, outcomes: Floats) -> Floats:
        """The probabilities whose expectation of these outcomes is their Choquet integral."""
        return self.marginals(np.argsort(-outcomes, kind="stable"))

    def integral(self, outcomes: ArrayLike) -> float:
        """The Choquet integral (Equation 1) of one outcome per scenario."""
        vector = np.asarray(outcomes, dtype=np.float64)
        if vector.shape != (self.size,):
            raise ChoquetError(f"{vector.size} values were given for {self.size} scenarios. Give one for each.")
        weights = self.weights_at(vector)
        counted = weights > 0
        return float(weights[counted] @ vector[counted])


def witness(capacity: Capacity, a: int, b: int) -> Violations:
    """Test concavity at the events A and B alone, for a kind that knows where it would fail first."""
    v = capacity.of
    if v(a | b) + v(a & b) - v(a) - v(b) <= TOLERANCE:
        return Violations()
    return Violations(count=1, worst=[(a, b)], events=frozenset({a, b, a | b, a & b}) - {0})


class Capped(Capacity):
    """The kinds of the form v(A) = base(A) + min(slack(A), cap), which are always concave."""

    @abstractmethod
    def terms(self) -> tuple[Floats, Floats, float]:
        """The base and the slack of each scenario, and the cap."""

    def formula(self, total: Total) -> Floats:
        base, slack, cap = self.terms()
        return total(base) + np.minimum(total(slack), cap)

    def entropy_order(self) -> Ints:
        # The most even point of the core pours the cap onto the bases like water, up to one level.
        # A scenario takes water from when the level reaches its base until its slack is used up.
        base, slack, cap = self.terms()
        ends = np.concatenate([base, base + slack])
        order = np.argsort(ends, kind="stable")
        levels = ends[order]
        scenarios_filling = np.cumsum(np.where(order < len(base), 1, -1))
        poured = np.append(0, np.cumsum(np.diff(levels) * scenarios_filling[:-1]))
        level = np.interp(cap, poured, levels)
        return np.argsort(np.clip(level, base, base + slack), kind="stable")
