"""The capacities given by a formula. None of them needs all 2^m values."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity import ENUMERABLE, TOLERANCE, Capacity, Total, Violations
from choquet_gui.core.model.values import Floats, Ints, Typed, real, reals

Vector = tuple[Typed, ...]


def shares(weights: Floats) -> Vector:
    """Weights scaled to add up to 1; equal shares if they are all zero."""
    weights = weights if weights.sum() > 0 else np.ones(len(weights))
    return tuple(values.tidy_all((weights / weights.sum()).tolist()))


def _read_vector(spec: Mapping[str, Any], field: str, size: int) -> Vector:
    given = values.items(spec[field], f"capacity.{field}")
    if len(given) != size:
        raise ChoquetError(f"capacity.{field}: {len(given)} values for {size} scenarios. Give one for each scenario.")
    return tuple(values.typed(value, f"capacity.{field}[{i}]", 0, 1) for i, value in enumerate(given))


def _sum_defect(vector: Sequence[Typed], what: str) -> str | None:
    total = reals(vector).sum()
    if abs(total - 1) <= TOLERANCE:
        return None
    return f"The capacity's {what} add up to {total:.10g}. They must add up to 1; fractions such as 1/3 are allowed."


def _unit(vector: Sequence[Typed]) -> Floats:
    """The floats of a vector, less the rounding error that the tolerance lets through."""
    found = reals(vector)
    return found / found.sum() if abs(found.sum() - 1) <= TOLERANCE else found


def _probabilities_like(other: Capacity) -> Vector:
    if isinstance(other, Probabilistic):
        return other.probabilities
    return shares(np.nan_to_num(other.singles(), nan=1 / other.size).clip(0))


def _witness(capacity: Capacity, a: int, b: int) -> Violations:
    v = capacity.of
    if v(a | b) + v(a & b) - v(a) - v(b) <= TOLERANCE:
        return Violations()
    return Violations(1, [(a, b)], frozenset({a, b, a | b, a & b}) - {0})


class Capped(Capacity):
    """The kinds of the form v(A) = base(A) + min(slack(A), cap), which are always concave."""

    @abstractmethod
    def terms(self) -> tuple[Floats, Floats, float]:
        """base, slack and cap."""

    def formula(self, total: Total) -> Floats:
        base, slack, cap = self.terms()
        return total(base) + np.minimum(total(slack), cap)

    def entropy_order(self) -> Ints:
        # The most even point of the core pours the cap onto the bases like water, up to one level.
        base, slack, cap = self.terms()
        ends = np.concatenate([base, base + slack])
        order = np.argsort(ends, kind="stable")
        levels, filling = ends[order], np.cumsum(np.where(order < len(base), 1, -1))
        poured = np.append(0, np.cumsum(np.diff(levels) * filling[:-1]))
        return np.argsort(np.clip(np.interp(cap, poured, levels), base, base + slack), kind="stable")


@dataclass(frozen=True)
class Probabilistic(Capacity):
    probabilities: Vector

    @cached_property
    def p(self) -> Floats:
        return _unit(self.probabilities)

    @property
    def size(self) -> int:
        return len(self.probabilities)

    def defect(self, scenarios: Sequence[str]) -> str | None:
        return None if abs(self.p.sum() - 1) <= TOLERANCE else _sum_defect(self.probabilities, "probabilities")

    def closed_shapley(self) -> Floats | None:
        return None if np.ptp(self.p) else np.full(self.size, 1 / self.size)

    def extended(self, count: int = 1) -> Self:
        share = self.p.mean() if np.ptp(self.p) else self.p[0]
        return replace(self, probabilities=shares(np.append(self.p, np.full(count, share))))

    def without(self, scenario: int, *more: int) -> Self:
        return replace(self, probabilities=shares(np.delete(self.p, [scenario, *more])))


@dataclass(frozen=True)
class Distortion(Probabilistic):
    """v(A) = 1 − (1 − P(A))ʳ. With r = 2 it is the paper's v₁."""

    exponent: Typed = 2
    kind = "distortion"
    fields = ("probabilities", "exponent")

    @classmethod
    def even(cls, size: int) -> Self:
        return cls(shares(np.ones(size)))

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        exponent = values.positive(spec["exponent"], "capacity.exponent")
        return cls(_read_vector(spec, "probabilities", len(scenarios)), exponent)

    @classmethod
    def like(cls, other: Capacity) -> Self:
        return cls(_probabilities_like(other))

    def formula(self, total: Total) -> Floats:
        # Below exponent 1 a rounding error in 1 − P(A) is magnified, so a sure event is found by counting.
        possible = (self.p > 0).astype(np.float64)
        rest = np.where(total(possible) == possible.sum(), 0, (1 - total(self.p)).clip(0))
        return 1 - rest ** real(self.exponent)

    @cached_property
    def concavity_violations(self) -> Violations:
        if real(self.exponent) >= 1:
            return Violations()
        likeliest = 1 << int(self.p.argmax())
        return _witness(self, likeliest, events.everything(self.size) ^ likeliest)

    def closed_shapley(self) -> Floats | None:
        return self.p.copy() if real(self.exponent) in (1, 2) else super().closed_shapley()

    def entropy_order(self) -> Ints:
        return np.argsort(self.p, kind="stable")


@dataclass(frozen=True)
class Cvar(Probabilistic, Capped):
    """v(A) = min(1, P(A) / α)."""

    tail: Typed = 0.5
    kind = "cvar"
    fields = ("probabilities", "tail")

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        tail = values.positive(spec["tail"], "capacity.tail", 1)
        return cls(_read_vector(spec, "probabilities", len(scenarios)), tail)

    @classmethod
    def like(cls, other: Capacity) -> Self:
        return cls(_probabilities_like(other))

    def terms(self) -> tuple[Floats, Floats, float]:
        return np.zeros(self.size), np.minimum(self.p / real(self.tail), 1), 1.0


@dataclass(frozen=True)
class Quantile(Probabilistic):
    """v(A) is 1 if P(A) > 1 − q or A is everything, and else 0. So ψ is w of the q-quantile."""

    level: Typed = 0.95
    kind = "quantile"
    fields = ("probabilities", "level")

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        level = values.positive(spec["level"], "capacity.level", 1)
        return cls(_read_vector(spec, "probabilities", len(scenarios)), level)

    @classmethod
    def like(cls, other: Capacity) -> Self:
        return cls(_probabilities_like(other))

    @property
    def ignored(self) -> float:
        """The most probability that does not count."""
        return 1 - real(self.level) + TOLERANCE

    def formula(self, total: Total) -> Floats:
        return ((total(self.p) > self.ignored) | (total(np.ones(self.size)) == self.size)).astype(np.float64)

    @cached_property
    def concavity_violations(self) -> Violations:
        """There are none if the scenarios that do not count alone do not count together."""
        order = np.argsort(self.p, kind="stable")
        first = int(self.chain(order).argmax())
        before = np.isin(np.arange(self.size), order[:first])
        return _witness(self, events.of(before), 1 << int(order[first]))

    def entropy_order(self) -> Ints:
        return np.argsort(self.p, kind="stable")


@dataclass(frozen=True)
class Contamination(Probabilistic, Capped):
    """v(A) = (1 − ε) P(A) + ε."""

    epsilon: Typed = 0.2
    kind = "contamination"
    fields = ("probabilities", "epsilon")

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        epsilon = values.typed(spec["epsilon"], "capacity.epsilon", 0, 1)
        return cls(_read_vector(spec, "probabilities", len(scenarios)), epsilon)

    @classmethod
    def like(cls, other: Capacity) -> Self:
        return cls(_probabilities_like(other))

    def terms(self) -> tuple[Floats, Floats, float]:
        epsilon = real(self.epsilon)
        return (1 - epsilon) * self.p, np.full(self.size, epsilon), epsilon

    def closed_shapley(self) -> Floats:
        base, _, epsilon = self.terms()
        return base + epsilon / self.size


@dataclass(frozen=True)
class Intervals(Capped):
    """v(A) = min(upper(A), 1 − lower(S ∖ A))."""

    lower: Vector
    upper: Vector
    kind = "intervals"
    fields = ("lower", "upper")

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        return cls(_read_vector(spec, "lower", len(scenarios)), _read_vector(spec, "upper", len(scenarios)))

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
        return cls(_read_vector(spec, "weights", len(scenarios)))

    @classmethod
    def like(cls, other: Capacity) -> Self:
        return cls(shares(np.arange(other.size, 0.0, -1)))

    @property
    def size(self) -> int:
        return len(self.weights)

    @cached_property
    def by_count(self) -> Floats:
        return np.concatenate([[0], np.cumsum(_unit(self.weights))])

    def formula(self, total: Total) -> Floats:
        return self.by_count[total(np.ones(self.size)).astype(np.int64)]

    def defect(self, scenarios: Sequence[str]) -> str | None:
        return _sum_defect(self.weights, "weights")

    @cached_property
    def concavity_violations(self) -> Violations:
        if self.size == 1:
            return Violations()
        rank = int(np.diff(reals(self.weights)).argmax())
        common = events.everything(rank)
        return _witness(self, common | 1 << rank, common | 2 << rank)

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
        masses = {1 << i: 0.8 * share for i, share in enumerate(reals(_probabilities_like(other)))}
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
        return _unit([mass for _, mass in self.masses])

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
        return _sum_defect([mass for _, mass in self.masses], "masses")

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
