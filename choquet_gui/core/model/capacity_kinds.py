"""The capacities that have a formula and no probabilities of their own. None needs all 2^m values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity import ENUMERABLE, TOLERANCE, Capacity, Capped, Total, Violations, witness
from choquet_gui.core.model.capacity_odds import probabilities_like
from choquet_gui.core.model.values import Floats, Ints, Typed, reals
from choquet_gui.core.model.vectors import Vector, read_vector, shares, sum_defect, unit_sum


@dataclass(frozen=True)
class Intervals(Capped):
    """v(A) = min(upper(A), 1 − lower(S ∖ A))."""

    lower: Vector
    upper: Vector
    kind = "intervals"
    fields = ("lower", "upper")

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        return cls(read_vector(spec, "lower", len(scenarios)), read_vector(spec, "upper", len(scenarios)))

    @classmethod
    def like(cls, other: Capacity) -> Self:
        upper = np.nan_to_num(other.singles(), nan=1)
        lower = np.nan_to_num(other.least_probabilities())
        return cls._widened(np.minimum(lower, upper), np.maximum(lower, upper))

    @classmethod
    def _widened(cls, lower: Floats, upper: Floats) -> Self:
        """Intervals widened just enough to hold a probability vector."""
        lower = lower.clip(0, 1)
        lower = lower / max(1, lower.sum())
        upper = upper.clip(0, 1)
        upper = upper + max(0, 1 - upper.sum()) / len(upper)
        return cls(tuple(values.tidy_all(lower.tolist())), tuple(values.tidy_all(upper.tolist())))

    @property
    def size(self) -> int:
        return len(self.lower)

    def terms(self) -> tuple[Floats, Floats, float]:
        lower = reals(self.lower)
        slack = reals(self.upper) - lower
        left_over = 1 - float(lower.sum())
        # What is left over by rounding alone must not make an impossible scenario plausible.
        cap = left_over if left_over > values.ROUNDING_ERROR else 0.0
        return lower, slack, cap

    def defect(self, scenarios: Sequence[str]) -> str | None:
        lower, upper = reals(self.lower), reals(self.upper)
        for name, low, high in zip(scenarios, lower, upper, strict=True):
            if low > high + TOLERANCE:
                return f"The lower probability of '{name}', {low:g}, is above its upper one, {high:g}. Swap them."
        if lower.sum() > 1 + TOLERANCE:
            return f"The lower probabilities add up to {lower.sum():.10g}. They must add up to 1 or less."
        if upper.sum() < 1 - TOLERANCE:
            return f"The upper probabilities add up to {upper.sum():.10g}. They must add up to 1 or more."
        return None

    def extended(self, count: int = 1) -> Self:
        added = np.full(count, 1 / (self.size + count))
        kept_share = 1 - added.sum()
        lower = np.append(reals(self.lower) * kept_share, added)
        upper = np.append(reals(self.upper) * kept_share, added)
        return self._widened(lower, upper)

    def without(self, scenario: int, *more: int) -> Self:
        removed = [scenario, *more]
        return self._widened(np.delete(reals(self.lower), removed), np.delete(reals(self.upper), removed))


@dataclass(frozen=True)
class WorstCase(Capped):
    """v(A) = 1: only the dearest scenario counts."""

    scenario_count: int
    kind = "worst_case"
    fields = ()

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        return cls(len(scenarios))

    @classmethod
    def like(cls, other: Capacity) -> Self:
        return cls(other.size)

    @property
    def size(self) -> int:
        return self.scenario_count

    def terms(self) -> tuple[Floats, Floats, float]:
        return np.zeros(self.size), np.ones(self.size), 1.0

    def closed_shapley(self) -> Floats:
        return np.full(self.size, 1 / self.size)

    def extended(self, count: int = 1) -> Self:
        return type(self)(self.size + count)

    def without(self, scenario: int, *more: int) -> Self:
        return type(self)(self.size - 1 - len(more))


@dataclass(frozen=True)
class Owa(Capacity):
    """v(A) is the sum of the first |A| weights."""

    weights: Vector
    kind = "owa"
    fields = ("weights",)

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        return cls(read_vector(spec, "weights", len(scenarios)))

    @classmethod
    def like(cls, other: Capacity) -> Self:
        return cls(shares(np.arange(other.size, 0.0, -1)))

    @property
    def size(self) -> int:
        return len(self.weights)

    @cached_property
    def by_count(self) -> Floats:
        """v of an event of no scenario, of one, of two, and so on."""
        return np.concatenate([[0], np.cumsum(unit_sum(self.weights))])

    def formula(self, total: Total) -> Floats:
        return self.by_count[total(np.ones(self.size)).astype(np.int64)]

    def defect(self, scenarios: Sequence[str]) -> str | None:
        return self._defect

    @cached_property
    def _defect(self) -> str | None:
        return sum_defect(self.weights, "weights")

    @cached_property
    def concavity_violations(self) -> Violations:
        if self.size == 1:
            return Violations()
        # Concavity fails, if anywhere, where the weights rise most.
        rank = int(np.diff(reals(self.weights)).argmax())
        common = events.everything(rank)
        return witness(self, common | (1 << rank), common | (1 << (rank + 1)))

    def closed_shapley(self) -> Floats:
        return np.full(self.size, 1 / self.size)

    def entropy_order(self) -> Ints:
        return np.arange(self.size)

    def _resampled(self, size: int) -> Self:
        """Weights for another number of scenarios, whose running total has the same shape."""
        curve = np.interp(np.linspace(0, self.size, size + 1), np.arange(self.size + 1), self.by_count)
        return type(self)(shares(np.diff(curve)))

    def extended(self, count: int = 1) -> Self:
        return self._resampled(self.size + count)

    def without(self, scenario: int, *more: int) -> Self:
        return self._resampled(self.size - 1 - len(more))


@dataclass(frozen=True)
class Plausibility(Capacity):
    """v(A) is the total mass of the events that meet A: the paper's v₂. ``masses`` pairs events with masses."""

    scenario_count: int
    masses: tuple[tuple[int, Typed], ...]
    kind = "plausibility"
    fields = ("masses",)

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        masses = []
        for index, entry in enumerate(values.items(spec["masses"], "capacity.masses")):
            place = f"capacity.masses[{index}]"
            event = events.read(values.record(entry, place, "event", "mass")["event"], scenarios, place)
            if not event:
                raise ChoquetError(f"{place}: the event is empty. Name at least one scenario.")
            masses.append((event, values.typed(entry["mass"], place, low=0, high=1)))
        return cls(len(scenarios), tuple(masses))

    @classmethod
    def like(cls, other: Capacity) -> Self:
        probabilities = reals(probabilities_like(other))
        masses = {1 << scenario: 0.8 * probability for scenario, probability in enumerate(probabilities)}
        masses[events.everything(other.size)] = 0.2
        return cls._scaled(other.size, masses)

    @classmethod
    def _scaled(cls, size: int, masses: Mapping[int, float]) -> Self:
        """A plausibility whose masses are these, scaled to add up to 1. With none, all mass is on the sure event."""
        masses = masses or {events.everything(size): 1}
        scaled = shares(np.array(list(masses.values())))
        return cls(size, tuple(zip(masses, scaled, strict=True)))

    def to_dict(self, scenarios: Sequence[str]) -> dict[str, Any]:
        rows = [{"event": events.names(event, scenarios), "mass": mass} for event, mass in self.masses]
        return {"kind": self.kind, "masses": rows}

    @property
    def size(self) -> int:
        return self.scenario_count

    @cached_property
    def mass(self) -> Floats:
        """The masses as floats, in the order of ``masses``."""
        return unit_sum([mass for _, mass in self.masses])

    @cached_property
    def inside(self) -> Floats:
        """A row for each mass: 1 where the scenario belongs to its event."""
        return np.array([events.indicator(event, self.size) for event, _ in self.masses]).reshape(-1, self.size)

    @cached_property
    def _table(self) -> Floats:
        masses = np.zeros(1 << self.size)
        np.add.at(masses, [event for event, _ in self.masses], self.mass)
        belief = events.sum_over_subsets(masses)
        # Reversing a table takes each event to its complement.
        return np.subtract(belief[-1], belief[::-1])

    def formula(self, total: Total) -> Floats:
        if self.size <= ENUMERABLE:
            return self._table[total(2.0 ** np.arange(self.size)).astype(np.int64)]
        plausibility = total(np.zeros(self.size))
        for row, mass in zip(self.inside, self.mass, strict=True):
            plausibility += mass * (total(row) > 0)
        return plausibility

    def defect(self, scenarios: Sequence[str]) -> str | None:
        return sum_defect([mass for _, mass in self.masses], "masses")

    def closed_shapley(self) -> Floats:
        return (self.mass / self.inside.sum(axis=1)) @ self.inside

    def _merged(self, new_events: Sequence[int]) -> dict[int, float]:
        """The masses by event, given a new event for each. Equal events merge, and empty ones are dropped."""
        masses: dict[int, float] = {}
        for event, mass in zip(new_events, self.mass, strict=True):
            if event:
                masses[event] = masses.get(event, 0) + mass
        return masses

    def extended(self, count: int = 1) -> Self:
        masses = self._merged([event for event, _ in self.masses])
        for scenario in range(self.size, self.size + count):
            masses[1 << scenario] = 1 / self.size
        return self._scaled(self.size + count, masses)

    def without(self, scenario: int, *more: int) -> Self:
        rows = np.delete(self.inside, [scenario, *more], axis=1)
        return self._scaled(rows.shape[1], self._merged([events.of(row > 0) for row in rows]))
