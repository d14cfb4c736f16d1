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
        lower, upper = lower.clip(0, 1), upper.clip(0, 1)
        lower = lower / max(1, lower.sum())
        upper = upper + max(0, 1 - upper.sum()) / len(upper)
        return cls(tuple(values.tidy_all(lower.tolist())), tuple(values.tidy_all(upper.tolist())))

    @property
    def size(self) -> int:
        return len(self.lower)

    def terms(self) -> tuple[Floats, Floats, float]:
        lower = reals(self.lower)
        # What is left over by rounding alone must not make an impossible scenario plausible.
        left = 1 - float(lower.sum())
        return lower, reals(self.upper) - lower, left if left > 1e-14 else 0.0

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
        return self._widened(*(np.append(reals(side) * (1 - added.sum()), added) for side in (self.lower, self.upper)))

    def without(self, scenario: int, *more: int) -> Self:
        return self._widened(*(np.delete(reals(side), [scenario, *more]) for side in (self.lower, self.upper)))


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
        return np.concatenate([[0], np.cumsum(unit_sum(self.weights))])

    def formula(self, total: Total) -> Floats:
        return self.by_count[total(np.ones(self.size)).astype(np.int64)]

    def defect(self, scenarios: Sequence[str]) -> str | None:
        return sum_defect(self.weights, "weights")

    @cached_property
    def concavity_violations(self) -> Violations:
        if self.size == 1:
            return Violations()
        rank = int(np.diff(reals(self.weights)).argmax())
        common = events.everything(rank)
        return witness(self, common | 1 << rank, common | 2 << rank)

    def closed_shapley(self) -> Floats:
        return np.full(self.size, 1 / self.size)

    def entropy_order(self) -> Ints:
        return np.arange(self.size)

    def _resampled(self, size: int) -> Self:
        curve = np.interp(np.linspace(0, self.size, size + 1), np.arange(self.size + 1), self.by_count)
        return type(self)(shares(np.diff(curve)))

    def extended(self, count: int = 1) -> Self:
        return self._resampled(self.size + count)

    def without(self, scenario: int, *more: int) -> Self:
        return self._resampled(self.size - 1 - len(more))


@dataclass(frozen=True)
class Plausibility(Capacity):
    """v(A) is the total mass of the events that meet A: the paper's v₂."""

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
            masses.append((event, values.typed(entry["mass"], place, 0, 1)))
        return cls(len(scenarios), tuple(masses))

    @classmethod
    def like(cls, other: Capacity) -> Self:
        masses = {1 << i: 0.8 * share for i, share in enumerate(reals(probabilities_like(other)))}
        return cls._scaled(other.size, masses | {events.everything(other.size): 0.2})

    @classmethod
    def _scaled(cls, size: int, masses: Mapping[int, float]) -> Self:
        masses = masses or {events.everything(size): 1}
        return cls(size, tuple(zip(masses, shares(np.array(list(masses.values()))), strict=True)))

    def to_dict(self, scenarios: Sequence[str]) -> dict[str, Any]:
        rows = [{"event": [scenarios[i] for i in events.members(e)], "mass": mass} for e, mass in self.masses]
        return {"kind": self.kind, "masses": rows}

    @property
    def size(self) -> int:
        return self.scenario_count

    @cached_property
    def mass(self) -> Floats:
        return unit_sum([mass for _, mass in self.masses])

    @cached_property
    def inside(self) -> Floats:
        """A row for each mass: 1 where the scenario belongs to its event."""
        return np.array([events.indicator(event, self.size) for event, _ in self.masses]).reshape(-1, self.size)

    @cached_property
    def _table(self) -> Floats:
        masses = np.bincount([event for event, _ in self.masses] + [0], np.append(self.mass, 0), 1 << self.size)
        belief = events.sum_over_subsets(masses.astype(np.float64))
        return np.subtract(belief[-1], belief[::-1])

    def formula(self, total: Total) -> Floats:
        if self.size <= ENUMERABLE:
            return self._table[total(2.0 ** np.arange(self.size)).astype(np.int64)]
        result = total(np.zeros(self.size))
        for row, mass in zip(self.inside, self.mass, strict=True):
            result += mass * (total(row) > 0)
        return result

    def defect(self, scenarios: Sequence[str]) -> str | None:
        return sum_defect([mass for _, mass in self.masses], "masses")

    def closed_shapley(self) -> Floats:
        return (self.mass / self.inside.sum(axis=1)) @ self.inside

    def _merged(self, renamed: Sequence[int]) -> dict[int, float]:
        masses: dict[int, float] = {}
        for event, mass in zip(renamed, self.mass, strict=True):
            if event:
                masses[event] = masses.get(event, 0) + mass
        return masses

    def extended(self, count: int = 1) -> Self:
        masses = self._merged([event for event, _ in self.masses])
        return self._scaled(self.size + count, masses | {1 << self.size + at: 1 / self.size for at in range(count)})

    def without(self, scenario: int, *more: int) -> Self:
        rows = np.delete(self.inside, [scenario, *more], axis=1)
        return self._scaled(rows.shape[1], self._merged([events.of(row > 0) for row in rows]))
